import math
from urllib.parse import urlencode

import pytest

from components import links
from demography import Scenario, read_model
from tests.support import BIRD


def cell(tab, sheet, row, column):
    return tab.page.locator(f'#grid-{sheet} [row-id="{row}"] [col-id="{column}"]')


def enter(tab, sheet, row, column, keys, delay=15):
    cell(tab, sheet, row, column).click()
    # The grid opens a cell a frame or two after the click: sooner than a person types, but not a script.
    tab.page.evaluate("async () => { for (let n = 0; n < 6; n++) await new Promise(requestAnimationFrame) }")
    for position, text in enumerate(keys.split("\t")):
        if position:
            tab.page.keyboard.press("Tab")
        tab.page.keyboard.type(text, delay=delay)
    return tab.settle()


def test_a_study_is_edited_into_a_model_of_ones_own(tab):
    # Once no subadult matures, λ is the larger of the two stages' chances of staying.
    published = tab.open("study=indigo&view=edit").lambda_
    enter(tab, "survival", 2, 2, "0\n")
    assert "(my copy)" in tab.text("#picker")
    tab.page.go_back()
    assert tab.settle().lambda_ == published
    tab.page.go_forward()
    enter(tab.settle(), "survival", 2, 3, "stay\n")
    assert cell(tab, "survival", 2, 3).inner_text() == "stay"
    tab.page.get_by_role("button", name="Add the rate stay").click()
    tab.settle().click("Rates", "#view")
    tab.page.evaluate(
        "dash_ag_grid.getApiAsync('grid-rates').then(a => a.ensureIndexVisible(a.getDisplayedRowCount() - 1))"
    )
    last = tab.page.locator('#grid-rates [role=row]:has([col-id="0"]:text-is("stay"))').get_attribute(
        "row-id"
    )
    assert enter(tab, "rates", last, 1, "0.95\n").lambda_ == "0.950"
    enter(
        tab.click("Removal methods", "#view"), "methods", 0, 0, "traps\t0.020000\n", delay=90
    )  # a reply comes meanwhile
    tab.type("traps", "10").page.reload()
    assert tab.settle().lambda_ == f"{0.95 * math.exp(-0.2):.3f}"


def test_quick_edits_all_apply_and_a_refused_one_keeps_its_text(tab):
    model = read_model(BIRD.replace('"young",', '"<b>young</b>",'))
    tab.open(urlencode(links.state_of(Scenario(model)) | {"view": "edit", "edit.section": "rates"}))
    assert enter(tab, "rates", 0, 1, "0.2\n0.5\n3\n").lambda_ == "1.100"  # the trace, 0.2 × 3 + 0.5
    assert tab.page.evaluate("Boolean(document.activeElement.closest('#grid-rates'))")
    assert enter(tab, "rates", 0, 1, "20\n").lambda_ == "1.100"
    assert "For 20%, enter 0.2" in tab.text(".refusals")
    assert cell(tab, "rates", 0, 1).inner_text() == "20"
    assert "refused" in cell(tab, "rates", 0, 1).get_attribute("class")
    assert cell(tab.click("Stages", "#view"), "stages", 0, 0).inner_text() == "<b>young</b>"
    cell(tab, "stages", 0, "remove").click()
    assert tab.settle().lambda_ == "0.500"


def test_a_table_of_years_starts_from_a_list_of_rates(tab):
    cell(tab.open("study=indigo&view=edit&edit.section=years"), "yearly_rates", 0, 0).click()
    tab.page.get_by_role("option", name="adult_survival", exact=True).click()
    enter(tab.settle(), "years", 2, 0, "2020\t0.9\tbad\n", delay=0)
    assert [cell(tab, "years", row, 1).inner_text() for row in range(3)] == ["0.74", "0.74", "0.9"]
    assert cell(tab, "years", 2, 2).inner_text() == "bad"


def test_sites_are_typed_into_build_and_changed_in_edit(tab):
    # A tenth of one pond's animals leave for good, to a pond where adults die.
    tab.open("view=build").click("Add sites or males")
    enter(tab, "sites", 0, 0, "North\t40\n")
    enter(tab, "sites", 1, 0, "South\n")
    cell(tab, "moves", 0, 0).click()
    tab.page.get_by_role("option", name="North", exact=True).click()
    alone = float(tab.settle().text(".draft-lambda").split()[-1])
    enter(tab, "moves", 0, 2, "0.1\n")
    enter(tab, "site_rates", 2, 2, "0\n")
    tab.click("Add males with the same rates").click("Use this model")
    assert tab.page.evaluate("document.getElementById('view').scrollTop") == 0
    assert float(tab.lambda_) == pytest.approx(0.9 * alone, abs=0.001)
    tab.click("My model", "#top").click("Edit", "#view").click("Sites and males", "#view")
    assert cell(tab, "sites", 0, 1).inner_text() == "40"
    assert "Needs a mature male" in tab.text()
    assert float(enter(tab, "moves", 0, 2, "0\n").lambda_) == alone
