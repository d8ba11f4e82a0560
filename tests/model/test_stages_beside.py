"""Discrete stages beside a kernel, against the same operator written out by hand."""

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import norm

from demography import InputError, Scenario, analyze, forecast
from demography.wording.growth import elasticity_sentence
from tests.linked import eggs, eggs_data
from tests.support import dense_lambda, warned

SIZES, WIDTH = np.arange(60) * 0.2 + 0.1, 0.2


def by_hand(hatching=0.3):
    survival, fertility = np.zeros((2, 61, 61))
    survival[0, 0], fertility[0, 1:] = 0.1, 0.6 * SIZES
    survival[1:, 0] = hatching * norm.pdf(SIZES, 3, 0.5) * WIDTH
    survival[1:, 1:] = expit(0.3 * SIZES - 1) * norm.pdf(SIZES[:, None], 2 + 0.7 * SIZES, 0.6) * WIDTH
    return survival, fertility


def test_the_stage_comes_before_the_cells():
    result = analyze(eggs())
    assert result.projection.survival == pytest.approx(by_hand()[0], abs=1e-12)
    assert result.projection.fertility == pytest.approx(by_hand()[1])
    assert result.lambda_ == pytest.approx(dense_lambda(sum(by_hand())))
    slope = (dense_lambda(sum(by_hand(0.3 + 1e-6))) - result.lambda_) / 1e-6
    assert result.rates["hatching"].sensitivity == pytest.approx(slope, rel=1e-4)
    assert np.isnan(result.functions["alive"].value[0])
    assert result.functions["alive"].value[1:] == pytest.approx(expit(0.3 * SIZES - 1))
    assert not result.warnings


def _hatching_at(density, **kernel):
    transitions = eggs_data()["transitions"]
    transitions[2]["survival"] = f"hatching * {density}"
    return analyze(eggs(kernel, transitions=transitions))


@pytest.mark.parametrize("density", ["normal(z1, 0, 1)", "lognormal(z1, log(12), 0.5)"])
def test_hatchlings_that_fall_outside_the_limits_are_warned_of_and_can_be_kept(density):
    lost, kept = _hatching_at(density), _hatching_at(density, eviction="truncate")
    assert lost.projection.survival[1:, 0].sum() == pytest.approx(0.15, abs=1e-3)
    assert warned(lost, 'loses 50% of the survivors from "Egg"')
    assert kept.projection.survival[1:, 0].sum() == pytest.approx(0.3, abs=1e-3)
    assert warned(lost, f"λ is {kept.lambda_:.3f}")


def test_a_narrow_density_from_a_stage_keeps_its_mass():
    assert _hatching_at("normal(z1, 3.03, 0.01)").projection.survival[1:, 0].sum() == pytest.approx(0.3)


def test_removal_takes_the_stage_only_where_it_says_so():
    methods = {"trap": {"catchability": "0.01 * z"}, "dig": {"catchability": [0.5, 0]}}
    matrix = Scenario(eggs(removal=methods), efforts={"trap": 2, "dig": 1}).projection.matrix
    assert matrix == pytest.approx(sum(by_hand()) * np.exp(-np.append(0.5, 0.02 * SIZES)), abs=1e-12)
    matrix = Scenario(
        eggs(), efforts={"share": 0.5}, removal_stages=[], removal_sizes=[6, 12]
    ).projection.matrix
    assert matrix == pytest.approx(sum(by_hand()) * np.append(1, np.where(SIZES > 6, 0.5, 1)), abs=1e-12)


def test_a_forecast_starts_from_eggs_and_sizes_and_counts_either():
    start = np.zeros(61)
    start[[0, 26]] = 10, 2
    expected = np.linalg.matrix_power(sum(by_hand()), 3) @ start
    for count, chosen in [("all", expected), (["Egg"], expected[:1]), (["sizes"], expected[1:])]:
        found = forecast(eggs(), "Egg=10, 5.1=2", 3, count=count).known_rates
        assert found.mean[-1] == pytest.approx(chosen.sum())
        assert found.simulation.mean[-1] == pytest.approx(chosen.sum(), rel=0.06)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"to": "Seed"}, ["transitions, item 2", '"Seed"', "sizes"]),
        ({"survival": "0.1 * z"}, ["item 2", "cannot use z"]),
        ({"survival": "normal(z1, 1, 1)"}, ["item 2", "cannot use z1"]),
        ({"to": "sizes", "survival": None, "fertility": 0.1}, ["item 2", "density in z1"]),
        ({"to": "sizes"}, ["item 3", "twice"]),
        ({"from": "sizes", "to": "sizes"}, ["item 2", "[kernel]"]),
        ({"survival": None}, ["item 2", "survival or fertility"]),
    ],
)
def test_faults_are_named(change, words):
    transitions = eggs_data()["transitions"]
    transitions[1] |= change
    with pytest.raises(InputError) as error:
        eggs(transitions=transitions)
    assert all(word in str(error.value) for word in words), error.value


def test_without_named_rates_the_finding_takes_the_sizes_together():
    result = analyze(
        eggs(rates={}, formulas={"alive": "logistic(0.3 * z - 1)", "hatching": 0.3, "clutch": 0.6})
    )
    matrix = sum(by_hand())
    raised = matrix.copy()
    raised[1:, 1:] *= 1 + 1e-6
    share = (dense_lambda(raised) / dense_lambda(matrix) - 1) / 1e-6
    assert f"among the sizes matters most: 1% more of it raises λ by {share:.2f}%" in elasticity_sentence(
        result
    )
