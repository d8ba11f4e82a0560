"""Removal, against closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from demography import InputError, Scenario, analyze, load_model, removal_curve
from demography.management.removal import effort_for, lambdas_at, selectivity
from tests.support import (
    TWO_STAGE_LAMBDA,
    TWO_STAGES,
    analyze_study,
    dense_lambda,
    kernel_model,
    life_cycles,
    matrix_model,
)


@pytest.mark.parametrize(("stages", "expected"), [(None, 0.5320), (["s2"], 0.6868), ([], 1.0639)])
def test_removing_half(stages, expected):
    scenario = Scenario(matrix_model(*TWO_STAGES), efforts={"share": 0.5}, removal_stages=stages)
    assert analyze(scenario).lambda_ == approx(expected, abs=5e-5)


def test_the_effort_that_reaches_a_target():
    scenario = Scenario(matrix_model(*TWO_STAGES))
    assert effort_for(scenario, "share", 1) == approx(1 - 1 / TWO_STAGE_LAMBDA)
    assert effort_for(scenario, "share", 2) == 0
    assert effort_for(Scenario(load_model("watersnake")), "funnel_trap", 0.4) is None


def test_a_mistyped_method_is_named():
    scenario = Scenario(load_model("watersnake"))
    for call in (removal_curve, lambda s, m: effort_for(s, m, 1), lambda s, m: selectivity(s, {m: 1})):
        with pytest.raises(InputError, match='Did you mean "funnel_trap"'):
            call(scenario, "funel_trap")


def test_a_cell_on_the_edge_of_a_size_window_counts_by_its_share():
    scenario = Scenario(kernel_model({"mesh": 5}), removal_sizes=[3, 6.5])
    assert selectivity(scenario, {"share": 0.8}) == approx([0, 0.4, 0.8, 0.2, 0])


def test_methods_act_independently():
    methods = {"net": {"catchability": [0.1, 0.2]}, "gun": {"catchability": 0.3, "reach": [0, 0.5]}}
    scenario = Scenario(matrix_model(*TWO_STAGES, removal=methods), efforts={"net": 2, "gun": 1})
    spared = np.array([math.exp(-0.2), math.exp(-0.4) * (0.5 + 0.5 * math.exp(-0.3))])
    expected = dense_lambda(np.add(*TWO_STAGES) * spared)
    assert analyze(scenario).lambda_ == approx(expected)
    assert lambdas_at(scenario, scenario.efforts) == approx([expected])


def test_a_curve_can_build_on_the_other_efforts():
    scenario = Scenario(load_model("watersnake"), efforts={"hand_capture": 800})
    curve = removal_curve(scenario, "funnel_trap", points=3, alone=False)
    matrices = [scenario.with_efforts(funnel_trap=effort).projection.matrix for effort in curve.efforts]
    assert curve.lambdas == approx([dense_lambda(matrix) for matrix in matrices], abs=1e-9)


@given(life_cycles(), st.sets(st.sampled_from(["s1", "s2"])))
def test_more_removal_never_raises_a_matrix_lambda(parts, stages):
    curve = removal_curve(Scenario(matrix_model(*parts), removal_stages=sorted(stages)), "share")
    assert np.all(np.diff([*curve.lambdas, curve.floor]) <= 1e-9)


@given(
    st.sampled_from(list(load_model("watersnake").populations)),
    st.sampled_from(["funnel_trap", "hand_capture"]),
    st.fixed_dictionaries({"funnel_trap": st.floats(0, 6000), "hand_capture": st.floats(0, 6000)}),
)
def test_more_removal_never_raises_a_kernel_lambda(population, method, efforts):
    scenario = analyze_study("watersnake", population, efforts=efforts, mesh=100).scenario
    curve = removal_curve(scenario, method, points=10, alone=False)
    assert np.all(np.diff([*curve.lambdas, curve.floor]) <= 1e-8)
