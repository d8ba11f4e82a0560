"""Starting the dashboard, and using it in Chromium as a person would. The benchmarks use this too."""

import contextlib
import copy
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
READY = "document.body.dataset.state === 'ready'"


@contextlib.contextmanager
def serving(command=(sys.executable, "app.py"), port=0, cwd=ROOT, env=None):
    """The address of a running dashboard, and its process."""
    process = subprocess.Popen(
        [*command, "--port", str(port), "--no-browser"],
        cwd=cwd,
        env={**os.environ, **(env or {})},
        stdout=subprocess.PIPE,
        text=True,
    )
    try:
        yield re.search(r"http://\S+", process.stdout.readline())[0], process
    finally:
        process.kill()
        process.communicate()


def launch(playwright):
    """The system's Chromium if there is one, or else Playwright's own."""
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    return playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


class Tab:
    def __init__(self, browser, address, width=1366, height=768, touch=False):
        self.address = address
        self.context = browser.new_context(
            viewport={"width": width, "height": height}, has_touch=touch, is_mobile=touch
        )
        self.errors, self.requests = [], []
        self._start()

    def beside(self):
        """Another tab of the same browser, which shares its storage."""
        other = copy.copy(self)
        other._start()
        return other

    def _start(self):
        self.page = self.context.new_page()
        self.page.set_default_timeout(30_000)
        self.page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", lambda request: self.requests.append(request.url))

    def open(self, query=""):
        self.page.goto(query if query.startswith("http") else f"{self.address}?{query}")
        return self.settle()

    def settle(self):
        """Waits until the page shows its present state, with every figure drawn. `finish` waits for jobs."""
        drawn = "[...document.querySelectorAll('.dash-graph')].every(g => g.querySelector('.main-svg'))"
        loaded = "!document.querySelector('.range:empty, .dash-graph--pending, canvas.painted')"
        for _ in range(2):
            self.page.wait_for_timeout(60)
            self.page.wait_for_function(f"{READY} && {drawn} && {loaded}")
        return self

    def finish(self):
        """Waits for the view's background job too."""
        self.settle().page.wait_for_function("document.body.dataset.job === 'none'", timeout=120_000)
        return self.settle()

    def control(self, name):
        return self.page.locator(f'[data-control="{name}"], [data-option="{name}"]').first

    def field(self, name):
        return self.control(name).locator("input").first

    def type(self, name, text):
        self.field(name).fill(text)
        self.field(name).press("Enter")
        return self.settle()

    def click(self, text, within="body"):
        self.page.locator(within).get_by_role("button", name=text, exact=True).first.click()
        return self.settle()

    def go(self, view):
        """By the list of places, and then by its question or its way."""
        if self.text("#top [aria-current=page]") != view.place:
            self.click(view.place, "#top")
        if not self.page.locator(f"#view-{view.name}").count():
            self.click(view.question if view.is_result else view.label, "#view")
        return self

    def choose(self, name, label):
        self.control(name).locator("button").first.click()
        self.page.locator(".dash-dropdown-option", has_text=label).first.click()
        return self.settle()

    def slider(self, name):
        return self.control(name).get_by_role("slider")

    def place(self, name, share=None):
        """Where the thumb is, or would be at `share` of its track."""
        slider = self.slider(name)
        slider.scroll_into_view_if_needed()
        box = slider.bounding_box()
        size, now = slider.evaluate(
            "s => ['--thumb', '--filled'].map(n => parseFloat(getComputedStyle(s).getPropertyValue(n)))"
        )
        return box["x"] + size / 2 + (now if share is None else share) * (box["width"] - size), box[
            "y"
        ] + box["height"] / 2

    def drag(self, name, share, steps=8, pause=0, let_go=True):
        """Drags a slider's thumb to `share` of its track. Does not wait for the page."""
        (x, y), (end, _) = self.place(name), self.place(name, share)
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        for step in range(1, steps + 1):
            self.page.mouse.move(x + (end - x) * step / steps, y)
            self.page.wait_for_timeout(pause)
        if let_go:
            self.page.mouse.up()
        return self

    def upload(self, name, *paths):
        self.control(name).locator("input[type=file]").set_input_files(list(paths))
        self.page.wait_for_timeout(300)
        return self.settle()

    def download(self, text, within="body"):
        """The bytes of the file that a button gives."""
        with self.page.expect_download(timeout=120_000) as started:
            self.page.locator(within).get_by_role("button", name=text, exact=True).first.click()
        return Path(started.value.path()).read_bytes()

    def thumb(self, name):
        return float(self.slider(name).get_attribute("aria-valuetext"))

    def text(self, selector="#view"):
        return self.page.locator(selector).inner_text()

    @property
    def lambda_(self):
        return self.text("#lambda")
