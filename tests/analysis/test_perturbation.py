"""Sensitivities and elasticities, against finite differences and their own identities."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from demography import Scenario, analyze, load_model
from tests.support import POPULATIONS, analyze_matrix, analyze_study, dense_lambda, life_cycles


def assert_matches_differences(scenario):
    for name, effect in analyze(scenario).rates.items():
        rate = scenario.definition.rates[name]
        if rate.kind == "switch":
            assert effect.sensitivity is effect.elasticity is None
            continue
        step = 1e-6 * (rate.slider[1] - rate.slider[0])
        low, high = (analyze(scenario.with_rates(**{name: effect.value + s})).lambda_ for s in (-step, step))
        assert effect.sensitivity * step == approx((high - low) / 2, rel=1e-4, abs=1e-11), name


@given(life_cycles())
def test_elasticities_sum_to_one_and_balance(parts):
    cells = analyze_matrix(*parts).elasticity
    assert cells.sum() == approx(1)
    assert cells.sum(axis=0) == approx(cells.sum(axis=1))


@given(life_cycles(), st.data())
def test_cell_sensitivity_matches_differences(parts, data):
    matrix = sum(parts)
    cell = data.draw(st.sampled_from([tuple(cell) for cell in np.argwhere(matrix).tolist()]))
    step = np.zeros_like(matrix)
    step[cell] = 1e-6
    slope = (dense_lambda(matrix + step) - dense_lambda(matrix - step)) / 2e-6
    assert analyze_matrix(*parts).sensitivity[cell] == approx(slope, rel=1e-4, abs=1e-7)


@pytest.mark.parametrize(("study", "population"), POPULATIONS)
def test_rate_sensitivity_matches_differences(study, population):
    assert_matches_differences(Scenario(load_model(study), population))


def test_rate_sensitivity_with_removal_and_the_eviction_correction():
    efforts = {"funnel_trap": 900, "hand_capture": 500}
    assert_matches_differences(Scenario(load_model("watersnake"), efforts=efforts, eviction="truncate"))


@pytest.mark.parametrize(
    "formula",
    [
        "x^x + 2^-x",
        "(x - 3)^2 + (x - 3)^-2",
        "sqrt(x) * exp(-x) / (1 + log(1 + x))",
        "logistic(3 * logit(x / 2)) + logistic(-x)",
        "min(x, 2 * x, 5) + max(x^2, 0)",
        "normal(x, 1, 2) + normal(1, x, 2) + normal(2, 1, x)",
        "lognormal(x, 1, 2) + lognormal(1, x, 2) + lognormal(2, 1, x) + lognormal(-x, 1, x)",
        "gamma(x, 0.5, 2) + gamma(1, x, 2) + gamma(2, 3, x) + gamma(-x, x, x) + gamma(1, 2000 + x, 2000)",
        "normal_below(x, 1, 2) + 3 * normal_below(1, x, 2) + normal_below(2, 1, x)",
        "abs(x - 1) + 3 * abs(-x)",
    ],
)
@pytest.mark.parametrize("value", [0.3, 1.7])
def test_every_function_has_its_derivative(formula, value):
    assert_matches_differences(analyze_matrix([[0.5]], [[formula]], rates={"x": value}).scenario)


@pytest.mark.parametrize("formula", ["sqrt(x)", "x^0.5"])
def test_an_infinite_slope_is_not_reported_as_a_number(formula):
    assert analyze_matrix([[0.5]], [[formula]], rates={"x": 0}).rates["x"].sensitivity is None


@pytest.mark.parametrize(
    ("formula", "value", "slope"),
    [("logistic(logit(x))", 0, 1), ("logistic(logit(x))", 1, 1), ("logistic(logit(x) + 1)", 1, np.exp(-1))],
)
def test_slopes_at_the_ends_of_a_probability(formula, value, slope):
    assert analyze_matrix([[0.5]], [[formula]], rates={"x": value}).rates["x"].sensitivity == approx(slope)


def test_function_elasticities_add_up():
    result = analyze_study("watersnake")
    assert result.functions["alive"].elasticity.sum() == approx(1)  # survival multiplies the whole kernel
    assert result.functions["young"].elasticity.sum() == approx(1 / result.generation_time.parent_age)
