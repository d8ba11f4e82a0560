import json

import pytest

from components.links import scenario_from
from tests.components.pages import Shown, text_of, uploaded

EXAMPLE = "Try a simulated example"
CATCHES = "day,catch,effort\n1,400,100\n2,200,100\n3,100,100"


@pytest.mark.parametrize(
    ("fit", "rate", "truth"),
    [
        ("bertalanffy", "asymptotic_size", 941),
        ("growth", "growth_rate", 7.15e-4),
        ("survival", "yearly_survival", 0.5225),
        ("litter", "litter_size", 12.35),
    ],
)
def test_the_example_gives_back_the_rates_that_made_it(fit, rate, truth):
    shown = Shown(f"study=watersnake&view=sizes&sizes.fit={fit}").press(EXAMPLE).check()
    assert "Simulated data." in shown.text and len(shown.figures) == 2
    found = scenario_from(shown.press("Use these estimates").sound().state).definition.rates[rate]
    assert found.origin == "estimated"
    assert found.value == pytest.approx(truth, abs=3 * found.se)


def test_a_stage_model_shows_the_fit_and_offers_a_size_model():
    shown = Shown("study=indigo&view=sizes").press(EXAMPLE).check()
    assert "Use these estimates" in shown.press("Open Common watersnake (invasive)").text


@pytest.mark.parametrize("view", ["sizes", "catches"])
@pytest.mark.parametrize("end", ["set.yearly_survival=0", "set.growing_days=0&set.trap_catchability=0"])
def test_a_fit_shows_at_the_ends_of_the_sliders(view, end):
    assert Shown(f"study=watersnake&view={view}&{end}").press(EXAMPLE).check().figures


@pytest.mark.parametrize("view", ["sizes", "catches"])
def test_unknown_headers_are_asked_about(view):
    shown = Shown({"view": view, f"{view}._file": uploaded("a.csv", b"a,b\n1,2\n3,4")}).check()
    assert "which column holds the" in shown.text


def test_catches_reach_the_slider_and_the_planner():
    shown = Shown({"study": "watersnake", "view": "catches", "catches._text": CATCHES}).check()
    after = scenario_from(shown.press("Use these estimates").state)
    assert after.values["trap_catchability"] == pytest.approx(0.693147 / 100)
    # Leslie's line is exact here: 800 animals, of which 700 are caught.
    shown = shown.then("catches.estimator=leslie&catches.ricker=no")
    plan = next(
        node for node in shown.nodes("Button") if text_of(node) == "Plan the eradication of the 100 left"
    )
    assert "That is 50 females" in shown.then(json.loads(plan["props"]["data-edits"])).text


def test_a_formula_that_cannot_take_the_fit_is_replaced_in_plain_sight():
    rows = "\n".join(f"{size},{1.01 * size + 5 + 20 * (-1) ** size}" for size in range(200, 900, 7))
    shown = Shown({"study": "watersnake", "view": "sizes", "sizes._text": f"size,next size\n{rows}"}).check()
    assert "will replace it" in shown.text and "from 1.002" in shown.text
    values = scenario_from(shown.press("Use these estimates").state).values
    assert values["next_size_slope"] == pytest.approx(1.01, abs=0.005) and "growing_days" not in values


def test_a_catchability_says_what_it_changes():
    text = Shown({"study": "watersnake", "view": "catches", "catches._text": CATCHES}).text
    assert "to 0.00693" in text and "each unit of effort" in text and "would go" not in text


@pytest.mark.parametrize("view", ["captures", "sizes", "catches", "yearly-estimates"])
def test_every_view_of_field_data_opens_alike(view):
    shown = Shown({"study": "indigo", "view": view}).check()
    assert all(words in shown.text for words in ("Choose a file", "Or paste", "not kept"))
    assert "simulated" in shown.press(EXAMPLE).check().text.lower()


def test_captures_may_be_pasted():
    shown = Shown({"view": "captures", "captures._text": "111 10;\n110 10;\n100 20;"}).check()
    assert "40 animals over 3 occasions" in shown.text
