"""A drag from end to end in Chromium, with 100 ms of delay, against a bare range input.

DRAG_VIEWS, such as "kernel,forecast", limits it to those views.
"""

import os
import time
from collections.abc import Iterable
from typing import Any

import psutil
from playwright.sync_api import sync_playwright

from components.views import available
from demography import Scenario
from demography.files.studies import built_in
from tests.browser.driver import Tab, launch, serving

from .harness import Result

_ONLY = set(filter(None, os.environ.get("DRAG_VIEWS", "").split(",")))
_MOVES = 100  # one for each step of a slider from 0 to 1
_RATES = {"indigo": "adult_survival", "watersnake": "yearly_survival"}
_TARGETS = [
    ("indigo", "overview"),
    ("watersnake", "overview"),
    ("indigo", "elasticity"),
    ("watersnake", "elasticity"),
    ("watersnake", "kernel"),
    ("watersnake", "removal"),
    ("indigo", "forecast"),
]
_BARE = """<div data-control="bare"><input type="range" min="0" max="1" step="0.01" value="0"
  style="--thumb: 16px; --filled: 0; width: 190px" oninput="requestAnimationFrame(() => pen.clearRect(0, 0, 9, 9))">
  </div><canvas></canvas><script>pen = document.querySelector("canvas").getContext("2d")</script>"""
# A figure is cleared only to be painted differently. Those of one animation frame make one picture.
# Words change only with an exact frame, and are all that moves in a view whose figures do not depend on the rate.
_COUNT = """() => {
  const clear = CanvasRenderingContext2D.prototype.clearRect;
  window.pictures = new Set();
  window.wordings = 0;
  const view = document.getElementById("view");
  if (view) new MutationObserver(() => wordings++).observe(view, { subtree: true, characterData: true });
  CanvasRenderingContext2D.prototype.clearRect = function (...area) {
    pictures.add(document.timeline.currentTime);
    clear.apply(this, area);
  };
}"""


def run() -> Iterable[Result]:
    with serving() as (address, process), sync_playwright() as playwright:
        tab, server = Tab(launch(playwright), address), psutil.Process(process.pid)
        tab.page.set_content(_BARE)
        bare, _ = _dragged(tab, "bare")
        tab.page.mouse.up()
        for study, view in _TARGETS:
            if _ONLY and view not in _ONLY:
                continue
            pictures, requests, costs = _in_view(tab, server, study, view)
            detail = f"{pictures:.0f} a second against {bare:.0f}; {costs}"
            yield Result(
                f"{view}, {study}: pictures, over a bare input's", pictures / bare, 0.5, "×", detail=detail
            )
            yield Result("  requests, those at rest included", requests, 30, at_most=True)
        done = {view for _, view in _TARGETS}
        for study, model in built_in().items():
            for other in available(Scenario(model)):
                wanted = other.name in _ONLY if _ONLY else other.is_result and other.has_sliders
                if wanted and other.name not in done:
                    done.add(other.name)
                    pictures, requests, costs = _in_view(tab, server, study, other.name)
                    wordings = tab.page.evaluate("wordings")
                    detail = (
                        f"{pictures:.0f} a second, {wordings} changes of words, {requests} requests; {costs}"
                    )
                    yield Result(f"{other.name}, {study} (no target)", pictures / bare, 0, "×", detail=detail)


def _in_view(tab: Any, server: psutil.Process, study: str, view: str) -> tuple[float, int, str]:
    """Pictures a second, requests, and the CPU time, which says more than the rate does on a busy machine."""
    network, rate = tab.context.new_cdp_session(tab.page), _RATES.get(study, "adult_survival")
    conditions = {"offline": False, "downloadThroughput": -1, "uploadThroughput": -1}
    tab.open(f"study={study}&view={view}&set.{rate}=0").finish().page.wait_for_timeout(500)
    network.send("Network.emulateNetworkConditions", conditions | {"latency": 100})
    network.send("Performance.enable", {"timeDomain": "threadTicks"})

    def spent() -> tuple[float, float]:
        metrics = {each["name"]: each["value"] for each in network.send("Performance.getMetrics")["metrics"]}
        return metrics["TaskDuration"], sum(server.cpu_times()[:2])

    start = spent()
    pictures, before = _dragged(tab, rate)
    browser, served = (now - then for now, then in zip(spent(), start, strict=True))
    tab.page.mouse.up()
    tab.settle().page.wait_for_timeout(300)
    network.send("Network.emulateNetworkConditions", conditions | {"latency": 0})
    return (
        pictures,
        len(tab.requests) - before,
        f"CPU {browser:.1f} s in the page, {served:.1f} s in the server",
    )


def _dragged(tab: Any, name: str) -> tuple[float, int]:
    """Pictures a second, and how many requests came before. The slider is left held."""
    tab.page.evaluate(_COUNT)
    (x, y), (end, _), before = tab.place(name, 0), tab.place(name, 1), len(tab.requests)
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    start = time.perf_counter()
    tab.page.mouse.move(end, y, steps=_MOVES)
    rate = tab.page.evaluate("pictures.size") / (time.perf_counter() - start)
    return rate, before
