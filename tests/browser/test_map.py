"""Clicking a figure sets the sliders."""

from pytest import approx


def click(tab, figure, across, up):
    box = tab.page.locator(".nsewdrag").nth(figure).bounding_box()
    x, y = box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]
    tab.page.mouse.move(x, y)
    tab.page.wait_for_timeout(150)
    tab.page.mouse.click(x, y)
    tab.page.wait_for_timeout(400)
    tab.settle()


def test_clicks_set_the_sliders(tab):
    tab.open("study=indigo&view=map")
    click(tab, 1, 0.3, 0.6)
    assert (tab.thumb("maturation"), tab.thumb("adult_survival")) == approx((0.3, 0.6), abs=0.02)
    click(tab, 0, 0.8, 0.9)
    assert (tab.thumb("maturation"), tab.thumb("adult_survival")) == approx((0.8, 0.6), abs=0.02)
    tab.choose("map.y", "Clutch size")
    assert (tab.thumb("maturation"), tab.thumb("clutch_size")) == approx((0.8, 9.5), abs=0.02)
    for _ in range(2):  # the same spot works again
        tab.type("clutch_size", "5")
        click(tab, 1, 0.5, 0.75)
        assert tab.thumb("clutch_size") == approx(15, abs=0.4)
