"""The dashboard with no mouse."""

from pathlib import Path

import pytest

from tests.browser.test_page import concho_lambda


def press(tab, *keys):
    for key in keys:
        tab.page.keyboard.press(key)
    return tab.settle()


def focused(tab):
    return tab.page.evaluate(
        "(e => e.getAttribute('aria-label') ?? (e.id || e.innerText))(document.activeElement)"
    )


def reach(tab, start, key="Tab"):
    """Tabs on to the element whose name starts so, which must show that it has the focus."""
    for _ in range(120):
        if focused(tab).startswith(start):
            assert tab.page.evaluate("getComputedStyle(document.activeElement).outlineStyle") != "none"
            return tab
        tab.page.keyboard.press(key)
    pytest.fail(f"The keyboard does not reach {start}")


def test_from_a_species_to_a_file_of_numbers(tab):
    assert focused(press(tab.open("study=indigo"), "Tab", "Enter")) == "view"
    press(reach(tab, "Species", "Shift+Tab"), "Enter")
    press(press(tab, "ArrowDown"), "Enter")
    assert (tab.lambda_, focused(tab)) == ("0.669", "Species: Concho water snake")

    assert focused(press(reach(tab, "What matters"), "Enter")) == "What matters"
    press(reach(tab, "Adult survival", "Shift+Tab"))
    while not tab.page.locator("[data-control=adult_survival] [type=range]:focus").count():
        tab.page.keyboard.press("Shift+Tab")
    press(tab, *["ArrowRight"] * 12)  # from 0.23, in steps of 0.01
    assert tab.thumb("adult_survival") == float(tab.field("adult_survival").input_value()) == 0.35
    assert tab.lambda_ == f"{concho_lambda(0.35):.3f}"

    menu = focused(reach(tab, "Download"))
    assert focused(press(tab, "Enter", "Tab", "Escape")) == menu
    assert focused(press(tab, "Enter", "Tab", "Enter")) == menu
    assert "Adult survival" in tab.text(".card:focus-within table")
    with tab.page.expect_download() as started:
        press(reach(press(tab, "Enter"), "Download CSV"), "Enter")
    assert b"Adult survival" in Path(started.value.path()).read_bytes()


def test_a_lesson_keeps_the_focus_and_hides_its_answer(tab):
    press(reach(press(tab.open("view=lessons"), "Tab", "Enter"), "Start: Eggs or"), "Enter")
    assert (focused(tab), tab.page.locator("#view[inert]").count()) == ("lesson", 1)
    press(reach(tab, "A tenth more eggs"), "Enter")
    assert (focused(tab), tab.page.locator("#view[inert]").count()) == ("lesson", 0)


def test_uploads_and_grids_are_in_reach(tab):
    with tab.page.expect_file_chooser():
        press(reach(press(tab.open("view=import"), "Tab", "Enter"), "Choose a file"), "Enter")
    tab.open("study=indigo&view=edit").page.locator(".ag-cell").first.wait_for()
    reach(press(tab, "Tab", "Enter"), "Download Survival")
    assert press(tab, "Tab").page.locator(".grid:focus-within").count() == 1
