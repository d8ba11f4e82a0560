"""Remakes the pictures of the README and the guide, by taking the guide's steps in Chromium."""

import io
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.browser.driver import Tab, launch, serving

_FOLDER = Path(__file__).parent / "images"
_SHARES = [0.74 - 0.02 * step for step in range(8)] + [0.6 + 0.02 * step for step in range(14)]
_SHARES += [0.86 - 0.02 * step for step in range(6)]


def drag(tab: Any) -> None:
    """One picture for each move of the mouse, with its button held throughout."""
    tab.open().page.locator(".welcome button").last.click()
    tab.settle().page.mouse.move(*tab.place("adult_survival"))
    tab.page.mouse.down()
    frames = []
    for share in _SHARES:
        tab.page.mouse.move(*tab.place("adult_survival", share))
        tab.page.wait_for_timeout(300)
        frames.append(_screen(tab).resize((1024, 576), Image.Resampling.LANCZOS))
    tab.page.mouse.up()
    palette = frames[0].quantize(128, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(_FOLDER / "drag.gif", save_all=True, append_images=rest, duration=110, loop=0)


def reintroduce(tab: Any) -> None:
    tab.open().click("Recover a population")
    _save(tab, "reintroduce")


def eradicate(tab: Any) -> None:
    tab.open().click("Control an invader")
    _save(tab, "eradicate")


def choose(tab: Any) -> None:
    tab.open().click("Add my species").click("Lays eggs")
    animal = {
        "name": "Pond turtle",
        "litter_size_last": "8",
        "nest_survival": "0.2",
        "survival_1": "0.3",
        "survival_2": "0.75",
        "age_2": "9",
        "survival_last": "0.93",
        "breeding_probability_last": "70%",
    }
    _fill(tab, "build", animal)
    _save(tab, "build")
    tab.click("Use this model").click("Plan", "#top").click("Help it to recover")
    _fill(tab, "plan", {"start1.amount": "60", "years": "30"})
    tab.page.get_by_role("button", name="is of adults only").click()
    tab.settle().click("Change a rate").choose("plan.action1.effect1.target", "Nest survival")
    _fill(tab, "plan.action1", {"label": "Cages", "effect1.amount": "0.8", "yearly": "$5,000"})
    tab.click("Change a rate").choose("plan.action2.effect1.kind", "Add to a rate")
    tab.choose("plan.action2.effect1.target", "Adult survival")
    _fill(tab, "plan.action2", {"label": "Fence", "effect1.amount": "0.03", "once": "$60,000"})
    tab.click("Release animals").choose("plan.action3.effect1.target", "age 1")
    _fill(tab, "plan.action3", {"label": "Head start", "effect1.amount": "15", "yearly": "$15,000"})
    tab.click("Compare every mix")
    _save(tab, "choose")


def _fill(tab: Any, prefix: str, cells: dict[str, str]) -> None:
    for key, text in cells.items():
        tab.type(f"{prefix}.{key}", text)


def _screen(tab: Any) -> Image.Image:
    return Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB")


def _save(tab: Any, name: str) -> None:
    tab.finish().page.evaluate("for (const part of document.querySelectorAll('*')) part.scrollTop = 0")
    _screen(tab).quantize(256, dither=Image.Dither.NONE).save(_FOLDER / f"{name}.png", optimize=True)


_ALL: dict[str, Callable[[Any], None]] = {one.__name__: one for one in (drag, reintroduce, eradicate, choose)}

if __name__ == "__main__":
    with serving() as (address, _), sync_playwright() as playwright:
        browser = launch(playwright)
        for wanted in sys.argv[1:] or _ALL:
            opened = Tab(browser, address)
            _ALL[wanted](opened)
            opened.context.close()
