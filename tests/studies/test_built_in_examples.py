"""The examples beside the studies: their figures, and that each opens by name wherever a study does."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.linalg import block_diag

from components.frame.shell import picker
from components.views import available
from demography import (
    Scenario,
    analyze,
    check_claims,
    evaluate_plan,
    examples,
    load_model,
    load_plan,
    read_scenario,
    studies,
)
from tests.components.pages import Shown, text_of, walk
from tests.support import dense_lambda

# Crouse, Crowder and Caswell (1987), Table 4.
LOGGERHEAD = np.diag([0, 0.7370, 0.6610, 0.6907, 0, 0, 0.8089])
LOGGERHEAD += np.diag([0.6747, 0.0486, 0.0147, 0.0518, 0.8091, 0.8091], -1)
LOGGERHEAD[0, 4:] = 127, 4, 80


def test_examples_are_apart_from_the_studies():
    assert list(examples()) == ["loggerhead", "soay", "ponds"]
    assert not examples().keys() & studies().keys()


@pytest.mark.parametrize("name", examples())
def test_an_example_opens_by_name(name):
    model = load_model(name)
    assert model is examples()[name]
    assert read_scenario(Scenario(model).to_json()).model is model
    assert analyze(model).warnings == []


@pytest.mark.parametrize("name", examples())
def test_every_slider_is_described_and_works_at_both_ends(name):
    base = Scenario(load_model(name))
    for key, rate in base.definition.rates.items():
        assert rate.label and rate.explanation and rate.source, key
        assert rate.slider[0] <= rate.range[0] <= rate.value <= rate.range[1] <= rate.slider[1], key
        for end in rate.slider:
            assert 0 <= analyze(base.with_rates(**{key: end})).lambda_ < np.inf


@pytest.mark.parametrize(
    ("name", "view"),
    [(name, view.name) for name, model in examples().items() for view in available(Scenario(model))],
)
def test_every_view_draws(name, view):
    shown = Shown(f"study={name}&view={view}").check()
    assert shown.state["study"] == name


def test_the_picker_lists_the_examples_after_the_studies():
    species = next(node for node in walk(picker(Scenario(load_model("soay")))) if node["type"] == "Dropdown")
    labels = {option["value"]: option["label"] for option in species["props"]["options"]}
    assert (list(labels), species["props"]["value"]) == ([*studies(), *examples()], "soay")
    assert [name for name, label in labels.items() if label.startswith("Example: ")] == list(examples())


def test_the_loggerhead_has_its_papers_matrix_and_claims():
    result = analyze(load_model("loggerhead"))
    assert_allclose(result.projection.matrix, LOGGERHEAD, atol=1.5e-4)
    assert result.lambda_ == approx(0.945, abs=5e-4)
    differing = [claim for claim in check_claims(load_model("loggerhead")) if claim.status == "differs"]
    assert [claim.published for claim in differing] == [0.7370]


def test_turtles_that_never_die_leave_a_stage_at_its_own_pace():
    scenario = Scenario(load_model("loggerhead"), rates={"large_juvenile_survival": 1})
    assert scenario.projection.matrix[2:4, 2] == approx([7 / 8, 1 / 8], abs=1e-5)


def test_excluders_beat_nests_at_the_same_cost():
    plan = load_plan("loggerhead")
    found = evaluate_plan(load_model("loggerhead"), plan, runs=100)
    costs = {one.alternative: one.cost for one in found.standings}
    assert (found.choice, "invented" in plan.notes) == ("Excluders in trawls", True)
    assert costs["Excluders in trawls"] == costs["Guard every nest"] == 6_000_000


def test_the_soay_sheep_has_the_figures_of_ipmr_and_rage():
    result = analyze(load_model("soay"))
    found = result.lambda_, result.net_reproductive_rate, result.generation_time.r0
    assert found == approx((1.020260806, 1.264012321, 11.68051118))
    assert [claim.status for claim in check_claims(load_model("soay"))] == ["reproduced"]


def test_the_ponds_are_a_source_a_sink_and_an_empty_site():
    def pond(tadpoles=0.024, froglets=0.3, adults=0.65):
        return np.array([[0, 0, 200 * tadpoles * froglets], [0.65, 0, 0], [0, 0.65, adults]])

    ponds = [pond(adults=0.6), pond(tadpoles=0.007), pond(froglets=0.21)]
    moves = np.eye(9)
    moves[::3, ::3] = [[0.85, 0.15, 0], [0.15, 0.849, 0.001], [0, 0.001, 0.999]]  # of yearlings
    assert_allclose(Scenario(load_model("ponds")).projection.matrix, moves @ block_diag(*ponds))
    assert dense_lambda(ponds[0]) > dense_lambda(ponds[2]) > 1 > dense_lambda(ponds[1])


def test_the_plan_for_the_ponds_mends_the_sink_first():
    found = evaluate_plan(load_model("ponds"), load_plan("ponds"), runs=200)
    assert found.choice == "Mill pond: remove the fish"


def test_invented_rates_are_never_called_published():
    shown = Shown("study=ponds&set.adult_survival=0.7")
    said = " ".join(map(text_of, shown.regions.values())) + str(shown.figures)
    assert "invented" in said
    assert "published" not in said.lower() and "study's" not in said
