"""What each study says about managing it: its goal, its broods, its methods and its example plan."""

import numpy as np
import pytest

from demography import Scenario, evaluate_plan, load_model, load_plan, studies
from demography.wording.plans.cautions import cautions
from tests.support import POPULATIONS


def test_only_the_invader_is_to_be_controlled():
    goals = {name: model.file.goal for name, model in studies().items()}
    assert goals == dict.fromkeys(["indigo", "concho", "viper", "garter"], "recover") | {
        "watersnake": "control"
    }


@pytest.mark.parametrize("name", studies())
def test_each_example_fits_its_study_and_says_what_is_invented(name):
    model, plan = load_model(name), load_plan(name)
    assert (plan.model, plan.goal) == (model.name, model.file.goal)
    assert "invented" in plan.notes
    found = evaluate_plan(model, plan, runs=100)
    assert list(found.outcomes) == list(plan.compared) and found.choice != "Do nothing"
    assert [text for text in cautions(found) if "standard error" not in text] == []


@pytest.mark.parametrize(("start", "objects"), [(350, False), (100_000, True)])
def test_a_catch_that_no_trap_could_hold_draws_an_objection(start, objects):
    traps = {"traps": {"effort": {"funnel_trap": 1200}}}
    plan = load_plan({"goal": "control", "years": 2, "start": start, "area": 6, "actions": traps})
    said = cautions(evaluate_plan(load_model("watersnake"), plan, runs=20))
    assert any("is the most that one could" in text for text in said) == objects


def test_the_area_is_the_papers_count_over_its_density():
    methods = load_model("watersnake").population().methods.values()
    assert [method.area for method in methods] == [round(340 / 56)] * 2


@pytest.mark.parametrize(
    ("name", "population", "chance"),
    [
        ("indigo", "georgia", 0.75 * 0.75),
        ("concho", "five-sites", 0.85),
        ("viper", "A-E", 0.44),
        ("viper", "F", 0.46),
        ("garter", "L1", 0.318),
        ("garter", "M3", 0.326),
    ],
)
def test_the_chance_of_a_brood_is_the_papers(name, population, chance):
    projection = Scenario(load_model(name), population).projection
    assert projection.brood_chance[projection.fertility.any(axis=0)] == pytest.approx(chance, abs=0.001)


@pytest.mark.parametrize(("name", "population"), [each for each in POPULATIONS if each[0] != "watersnake"])
def test_a_brood_is_a_chance_wherever_the_sliders_go(name, population):
    base = Scenario(load_model(name), population)
    for key, rate in base.definition.rates.items():
        for end in rate.slider:
            projection = base.with_rates(**{key: end}).projection
            assert np.all(projection.brood_chance[projection.fertility.any(axis=0)] > 0)
