"""The kernel view in Chromium, and the server's memory."""

import json
import random
import statistics
import time
import urllib.request
from collections.abc import Iterable
from typing import Any

import psutil
from playwright.sync_api import sync_playwright

from tests.browser.driver import Tab, launch, serving

from .harness import Result

_RATE = "yearly_survival"
_SCENARIOS = 2_000

# From a key press on the slider until the frame after the last figure is drawn, with the part of
# that time in which the browser was waiting for the server's answer.
_ONE_STEP = """async (thumb) => {
  performance.clearResourceTimings();
  let painted = 0;
  const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const plots = [...document.querySelectorAll(".js-plotly-plot")];
  const drawn = async () => { await frame(); painted = performance.now(); };
  plots.forEach((plot) => plot.once("plotly_afterplot", drawn));
  const start = performance.now();
  thumb.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowLeft", bubbles: true }));
  while (!painted || performance.now() - painted < 400) await frame();
  const [request] = performance.getEntriesByType("resource").filter((r) => r.name.includes("update-component"));
  return [request.responseStart - request.requestStart, painted - start];
}"""
_COUNT_PICTURES = """() => {
  window.pictures = 0;
  document.querySelector(".js-plotly-plot").on("plotly_react", () => window.pictures++);
}"""


def run() -> Iterable[Result]:
    with serving() as (address, _), sync_playwright() as playwright:
        tab = Tab(launch(playwright), address).open("study=watersnake&view=kernel")
        yield _servers_share(tab)
        yield from _slow_drag(tab)
    yield _memory()


def _servers_share(tab: Any) -> Result:
    thumb = tab.control(_RATE).get_by_role("slider")
    steps = [thumb.evaluate(_ONE_STEP) for _ in range(20)]
    server, whole = (statistics.median(times) for times in zip(*steps, strict=True))
    detail = f"{server:.0f} of {whole:.0f} ms"
    return Result("server's share of slider to paint", server / whole, 0.25, at_most=True, detail=detail)


def _slow_drag(tab: Any) -> Iterable[Result]:
    conditions = {"offline": False, "latency": 100, "downloadThroughput": -1, "uploadThroughput": -1}
    tab.context.new_cdp_session(tab.page).send("Network.emulateNetworkConditions", conditions)
    tab.page.evaluate(_COUNT_PICTURES)
    pictures, elapsed, apart = 0, 0.0, 0
    for share in (0.9, 0.1, 0.7, 0.2, 0.8):
        start, before = time.perf_counter(), tab.page.evaluate("pictures")
        tab.drag(_RATE, share, steps=40, pause=20)
        pictures += tab.page.evaluate("pictures") - before
        elapsed += time.perf_counter() - start
        drawn = tab.settle().page.evaluate(
            "document.querySelectorAll('.js-plotly-plot')[3]._fullData[1].y[0]"
        )
        apart += abs(drawn - tab.thumb(_RATE)) > 1e-6
    yield Result("pictures a second in a drag, 100 ms delay", pictures / elapsed, 2)
    yield Result("drags that ended away from the slider, of 5", apart, 0, at_most=True)


def page_request(edits: dict[str, str], number: int = 1) -> bytes:
    """The body that the page posts to `_dash-update-component`."""
    request = {
        "id": "page-request",
        "property": "data",
        "value": {"number": number, "good": {}, "edits": edits},
    }
    reply = {"id": "page-reply", "property": "data"}
    body = {"output": "page-reply.data", "outputs": reply, "inputs": [request]}
    return json.dumps(body | {"changedPropIds": ["page-request.data"]}).encode()


def _memory() -> Result:
    draw, peak = random.Random(1), 0
    with serving() as (address, process):
        for turn in range(_SCENARIOS):
            view = ("kernel", "elasticity", "kernel", "overview")[turn % 4]
            edits = {"study": "watersnake", "view": view, f"set.{_RATE}": str(draw.random())}
            headers = {"Content-Type": "application/json"}
            request = urllib.request.Request(f"{address}_dash-update-component", page_request(edits), headers)
            with urllib.request.urlopen(request) as response:
                response.read()
            peak = max(peak, psutil.Process(process.pid).memory_info().rss)
    return Result(f"server's memory over {_SCENARIOS:,} scenarios", peak / 1e6, 400, " MB", at_most=True)
