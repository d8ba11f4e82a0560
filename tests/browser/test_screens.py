"""Phones, small laptops and the projector."""

import pytest


def test_a_finger_drags_a_slider_and_folds_the_panel(new_tab):
    tab = new_tab(width=360, height=640, touch=True).open("study=concho")
    x, y = tab.place("maturation")
    touch = tab.context.new_cdp_session(tab.page)
    for step, kind in enumerate(["touchStart", *["touchMove"] * 6, "touchEnd"]):
        points = [] if kind == "touchEnd" else [{"x": x - 10 * step, "y": y - 12 * step}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    assert tab.settle().thumb("maturation") < 0.5
    panel = tab.page.locator("#sidebar")
    assert panel.evaluate("panel => panel.scrollTop") == 0
    assert tab.field("maturation").evaluate("field => getComputedStyle(field).fontSize") == "16px"
    assert tab.click("Sliders") and not panel.is_visible()
    assert tab.click("Sliders") and panel.is_visible()
    assert tab.click("My model") and not panel.is_visible()
    assert tab.page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.parametrize(("width", "query"), [(1024, ""), (1366, "&projector=1")])
def test_the_top_bar_keeps_to_one_line(new_tab, width, query):
    tab = new_tab(width=width).open(f"study=garter{query}")
    picker, groups = (tab.page.locator(name).bounding_box() for name in ("#picker", "#actions"))
    assert picker["x"] + picker["width"] <= groups["x"]
