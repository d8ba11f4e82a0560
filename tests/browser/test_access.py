"""No serious or critical finding by axe-core, with all of its rules, on any view."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from components.views import VIEWS, available
from demography import Scenario, examples, studies

# The buttons that take a view from its invitation to its results.
PRESSED = {
    "import": ["Try an example"],
    "captures": ["Try a simulated example", "Fit standard models"],
}


def findings(tab, within=None):
    if not tab.page.evaluate("Boolean(window.axe)"):
        tab.page.evaluate(Axe().axe_script)
    run = "within => axe.run(within ?? document, {resultTypes: ['violations']}).then(r => r.violations)"
    return [
        f"{rule['id']}: {node['html'][:200]} {node['failureSummary'][:250]}"
        for rule in tab.page.evaluate(run, within)
        if rule["impact"] in ("serious", "critical")
        for node in rule["nodes"][:2]
    ]


def unfold(tab):
    tab.page.evaluate("document.querySelectorAll('details:not(.menu)').forEach(fold => fold.open = true)")
    return tab.settle()


def first_study(view):
    models = {**studies(), **examples()}
    return next(name for name in ("concho", *models) if view in available(Scenario(models[name])))


@pytest.mark.parametrize("group", dict.fromkeys(view.place for view in VIEWS.values()))
def test_every_view_passes_axe(tab, group):
    found, opened = {}, None
    for study, view in sorted(
        ((first_study(view), view) for view in VIEWS.values() if view.place == group),
        key=lambda pair: pair[0],
    ):
        within = "main" if study == opened else None  # the rest of the page has not changed
        if within:
            tab.go(view)
        else:
            tab.open(f"study={study}&view={view.name}")
        opened = study
        if view.name in PRESSED:
            found[f"{view.name}, empty"] = findings(tab, "main")
        for text in PRESSED.get(view.name, []):
            tab.click(text).finish()
        found[view.name] = findings(unfold(tab.finish()), within)
    assert {name: each for name, each in found.items() if each} == {}


@pytest.mark.parametrize("name", VIEWS["captures"].formerly)
def test_the_other_examples_of_field_data_pass_axe(tab, name):
    tab.open(f"study=watersnake&view={name}").click("Try a simulated example")
    assert findings(unfold(tab.finish()), "main") == []


def test_lists_menus_messages_and_lessons_pass_axe(tab):
    tab.open("study=watersnake&projector=1").type("litter_size", "many")
    tab.page.locator(".menu summary").first.click()
    assert findings(tab) == []
    tab.control("study").locator("button").click()
    tab.page.locator(".dash-dropdown-option").first.wait_for()
    assert findings(tab) == []
    tab.open("view=lessons").click("Start: Eggs or adults?")
    assert findings(tab) == []
    assert findings(tab.click("A tenth more eggs")) == []


def test_a_phone_passes_axe(new_tab):
    assert findings(new_tab(width=360, height=640, touch=True).open("study=garter&view=paper")) == []


def test_controls_are_named_for_what_they_set(tab):
    tab.open("study=indigo").choose("study", "Concho water snake")
    assert tab.page.get_by_role("button", name="Species: Concho water snake").count() == 1
    assert tab.page.get_by_role("slider", name="Maturation ψ").input_value() == "0.61"
    assert tab.page.get_by_role("checkbox", name="Juvenile").is_checked()
