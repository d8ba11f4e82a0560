"""A drag in Firefox. Playwright drives only its own build, so this speaks Marionette, Firefox's own protocol."""

import json
import os
import shutil
import socket

import pytest

from tests.browser.test_page import concho_lambda
from tests.processes import processes, wait_for

PREFERENCES = {
    "marionette.port": 0,
    "network.dns.disabled": True,
}  # so that it reaches nothing but our server
READY = "document.body.dataset.state === 'ready' && !document.querySelector('.range:empty, canvas.painted')"
SLIDER = "document.querySelector('[data-control=adult_survival] input[type=range]')"
INKED = """[...document.querySelectorAll('canvas.painted')].filter((canvas) =>
  canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean)).length"""


class Firefox:
    """Each message is its length, a colon, and JSON."""

    def __init__(self, stream):
        self.stream = stream
        self.receive()
        self.call("NewSession")

    def receive(self):
        length = b""
        while (byte := self.stream.read(1)) not in (b":", b""):
            length += byte
        return json.loads(self.stream.read(int(length)))

    def call(self, command, **arguments):
        message = json.dumps([0, 1, f"WebDriver:{command}", arguments]).encode()
        self.stream.write(b"%d:%s" % (len(message), message))
        self.stream.flush()
        *_, error, result = self.receive()
        assert not error, error
        return result

    def value(self, expression):
        return self.call("ExecuteScript", script=f"return {expression}", args=[])["value"]

    def mouse(self, *actions):
        self.call("PerformActions", actions=[{"type": "pointer", "id": "mouse", "actions": actions}])


@pytest.fixture
def firefox(tmp_path):
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("FIREFOX TEST NOT RUN: install firefox-esr.")
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});" for name, value in PREFERENCES.items())
    (tmp_path / "user.js").write_text("\n".join(lines))
    with processes() as start:
        start(program, "--headless", "--marionette", "--no-remote", "--profile", tmp_path, HOME=str(tmp_path))
        port = int(wait_for((tmp_path / "MarionetteActivePort").read_text))
        with socket.create_connection(("127.0.0.1", port), 120) as link, link.makefile("rwb") as stream:
            yield Firefox(stream)


def test_a_drag_is_painted_and_ends_on_the_exact_result(firefox, address):
    def to(x):
        return {
            "type": "pointerMove",
            "x": round(x),
            "y": round(box["y"] + box["height"] / 2),
            "duration": 30,
        }

    firefox.call("SetWindowRect", width=1366, height=900)
    firefox.call("Navigate", url=f"{address}?study=concho&set.adult_survival=0.5")
    wait_for(lambda: firefox.value(f"{READY} && !!document.querySelector('.main-svg .trace')"))
    box = firefox.value(f"{SLIDER}.getBoundingClientRect().toJSON()")
    places = [to(box["x"] + box["width"] * share / 100) for share in range(50, 80, 2)]
    firefox.mouse(places[0], {"type": "pointerDown", "button": 0}, *places[1:])

    value = float(firefox.value(f"{SLIDER}.value"))
    assert value == pytest.approx(0.8, abs=0.04)
    wait_for(lambda: firefox.value(INKED) >= 2)
    shown = "document.getElementById('lambda').textContent"
    wait_for(lambda: abs(float(firefox.value(shown)) - concho_lambda(value)) < 0.002)
    assert "adult_survival=0.5" in firefox.value("location.search")

    firefox.mouse({"type": "pointerUp", "button": 0})
    wait_for(lambda: firefox.value(f"{READY} && location.search.includes('adult_survival={value:g}')"))
    assert firefox.value(shown) == f"{concho_lambda(value):.3f}"
