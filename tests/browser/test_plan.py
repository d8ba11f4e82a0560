"""A plan is typed in, kept, and taken away."""

import json

from demography import read_plan

TOP = "document.activeElement.getBoundingClientRect().top"


def test_a_release_is_planned_by_keyboard_and_the_form_holds_still(tab):
    page = tab.open("study=indigo&view=plan&plan.runs=100").click("Start an empty plan").page
    page.get_by_role("button", name="Release animals").press("Enter")
    page.wait_for_function("document.activeElement.id.includes('action1.label')")
    top = page.evaluate(TOP)
    for text in ["Head start", "", "", "15", "", "5", "-1", "$2,000"]:
        page.keyboard.type(text, delay=60)
        page.keyboard.press("Tab")
    assert "one-off cost: -1 is not allowed" in tab.settle().text(".actions")
    tab.type("plan.action1.once", "").finish()
    assert json.loads(page.evaluate("document.activeElement.id"))["key"] == "plan.action1.once"
    assert abs(page.evaluate(TOP) - top) < 5
    assert "$10,000" in page.get_by_role("row", name="Head start").first.inner_text()
    action = next(iter(read_plan(tab.download("Download the plan").decode()).actions.values()))
    assert (action.release, action.years, action.cost.yearly) == ({"Adult": 15}, [1, 5], 2000)


def test_a_plan_outlasts_a_population_another_species_and_a_reload(tab):
    tab.open("study=watersnake&view=plan").type("plan.yearly_budget", "$12,000").choose(
        "population", "Lake Erie"
    )
    assert "Over budget" in tab.text()
    tab.choose("study", "viper")
    assert tab.field("plan.yearly_budget").input_value() != "$12,000"
    tab.choose("study", "Common watersnake").page.wait_for_timeout(400)
    tab.page.reload()
    assert tab.settle().field("plan.yearly_budget").input_value() == "$12,000"
