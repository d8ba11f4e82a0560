"""With a step shorter than a year, a year's rates hold for all its steps."""

import math
from dataclasses import replace
from itertools import groupby, islice

import numpy as np
import pytest
from pytest import approx

from demography import Scenario, stochastic_growth
from demography.analysis.stochastic.approximation import approximate, yearly_effects
from demography.analysis.stochastic.environments import environment_for, from_scenarios
from demography.analysis.stochastic.simulation import cell_elasticities, simulate
from demography.analysis.stochastic.years import by_step
from tests.support import matrix_model

# Years of rank one, A_t = u_t x_tᵀ, grow by x_t · u_s in a step that follows one of the year s.
U, X = np.array([[0.6, 0.4], [0.5, 0.5]]), np.array([[1.1, 0.9], [0.8, 1.2]])


def rank_one(time_step, persistence=0.0, us=U, xs=X):
    models = [
        matrix_model([[0, 0], [0, 0]], np.outer(u, x).tolist(), time_step=time_step)
        for u, x in zip(us, xs, strict=True)
    ]
    years = from_scenarios([Scenario(model) for model in models])
    return replace(years, states=("a", "b"), persistence=persistence) if persistence else years


def successions(time_step, persistence=0.0):
    """The chance of each pair of years in two steps running."""
    change = time_step * (1 - persistence) / 2
    return np.array([[1 - change, change], [change, 1 - change]]) / 2


def drawn(time_step, means=(0.5, 1.2), sds=(0.06, 0.25)):
    rates = {
        "lives": {"value": means[0], "kind": "probability", "yearly_sd": sds[0]},
        "births": {"value": means[1], "kind": "positive", "yearly_sd": sds[1]},
    }
    model = matrix_model(
        [[0, 0], ["lives", 0.3]], [[0, "births * lives"], [0, 0]], rates=rates, time_step=time_step
    )
    return environment_for(Scenario(model))


@pytest.mark.parametrize(
    ("time_step", "lengths"), [(0.25, [4] * 4), (0.4, [2, 3, 2, 3]), (1, [1] * 4), (2, [1] * 4)]
)
def test_a_year_lasts_a_year(time_step, lengths):
    steps = list(islice(by_step(rank_one(time_step), np.random.default_rng(1), 3), sum(lengths)))
    assert [len(list(same)) for _, same in groupby(steps)] == lengths


@pytest.mark.parametrize("time_step", [1, 0.25, 1 / 12])
def test_one_class_grows_by_its_geometric_mean_however_long_a_year_lasts(time_step):
    rates = {"births": {"value": 1.1, "kind": "positive", "yearly_sd": 0.22}}
    found = stochastic_growth(matrix_model([[0]], [["births"]], rates=rates, time_step=time_step), cells=True)
    assert found.lambda_s == approx(1.1 / math.sqrt(1.04), abs=4 * found.simulated.error)  # of a log-normal
    assert found.approximation.lambda_s == approx(1.1 * math.exp(-0.02))
    assert found.rates["births"].sd_elasticity == approx(-0.04)
    assert found.rates["births"].mean_elasticity == approx(1.04)
    assert found.cell_elasticity == approx(1)


@pytest.mark.parametrize("persistence", [0, 0.6, -0.5])
@pytest.mark.parametrize("time_step", [1, 0.5, 0.4, 1 / 12])
def test_years_of_rank_one_against_their_exact_rate(time_step, persistence):
    exact = math.exp((successions(time_step, persistence) * np.log(X @ U.T)).sum())
    years = rank_one(time_step, persistence)
    found = simulate(years, error=1e-4)
    assert found.lambda_s == approx(exact, abs=4 * found.error)
    # A tenth of the variation leaves a hundredth of the effect, and next to nothing of higher orders.
    us, xs = 0.5 + (U - 0.5) / 10, 1 + (X - 1) / 10
    exact = math.exp((successions(time_step, persistence) * np.log(xs @ us.T)).sum())
    assert approximate(rank_one(time_step, persistence, us, xs)).lambda_s == approx(exact, abs=1e-7)


def test_cell_elasticities_of_years_of_rank_one():
    """In a year t between r and s, v is x_s and w is u_r."""
    following, expected = 2 * successions(0.25), np.zeros((2, 2))
    lone = (1 - 2 * 0.125) * np.eye(2)  # a year of four steps has no change of year on both sides of one step
    for t, other in [(0, 1), (1, 0)]:
        for r, s, chance in [
            (t, t, lone[t, t]),
            (other, t, following[t, other]),
            (t, other, following[t, other]),
        ]:
            terms = np.outer(X[s] * U[t], X[t] * U[r])
            expected += chance / 2 * terms / terms.sum()
    assert cell_elasticities(rank_one(0.25), steps=200_000) == approx(expected, abs=0.001)


def test_the_approximation_follows_what_holding_drawn_rates_adds():
    short, whole = (simulate(drawn(step), error=5e-5).lambda_s for step in (0.25, 1))
    assert whole - short > 0.001
    added = approximate(drawn(0.25)).lambda_s - approximate(drawn(1)).lambda_s
    assert added == approx(short - whole, rel=0.15)


def test_effects_are_the_derivatives_of_that_approximation():
    effects = yearly_effects(drawn(0.25))
    for name, step in zip(("lives", "births"), 1e-5 * np.eye(2), strict=True):
        for key, usual, found in [
            ("means", (0.5, 1.2), effects[name].mean_sensitivity),
            ("sds", (0.06, 0.25), effects[name].sd_sensitivity),
        ]:
            ahead, behind = (
                approximate(drawn(0.25, **{key: (usual + by).tolist()})).lambda_s for by in (step, -step)
            )
            assert found == approx((ahead - behind) / 2e-5, rel=1e-4)
