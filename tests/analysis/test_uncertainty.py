"""Intervals against Altwegg et al. (2005), and against models in which λ has a known distribution."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit, ndtr

from demography import InputError, Scenario, load_model
from demography.analysis.uncertainty.effects import effect_intervals
from demography.analysis.uncertainty.intervals import bootstrap_interval, delta_se, quick_interval
from demography.analysis.uncertainty.measure_next import halvings, swings, variance_shares
from demography.management.removal_bands import removal_bands
from demography.wording.uncertainty import faults
from tests.support import kernel_model, matrix_model

Z = 1.959964


def summed(correlation=0.0, ses=(0.03, 0.04), **settings):
    """λ = a + b, with both normal."""
    rates = {"a": {"value": 0.5, "se": ses[0]}, "b": {"value": 0.55, "se": ses[1]}}
    correlations = [{"rates": ["a", "b"], "value": correlation}]
    return Scenario(matrix_model([["a"]], [["b"]], rates=rates, correlations=correlations), **settings)


def sized(**keys):
    """An IPM in which λ = 0.5 + b."""
    kernel = {"fertility": "b * normal(z1, 4, 0.5)", "mesh": 80}
    return Scenario(kernel_model(kernel, rates={"b": {"value": 0.7, "se": 0.05}}, **keys))


@pytest.mark.parametrize(("population", "printed"), [("A-E", (0.811, 0.936)), ("F", (0.943, 1.152))])
def test_the_vipers_published_intervals(population, printed):
    scenario = Scenario(load_model("viper"), population)
    found = bootstrap_interval(scenario)
    assert (found.lower, found.upper) == approx(printed, abs=0.012)
    assert found.without_uncertainty == ()
    assert quick_interval(scenario) == found


def test_the_vipers_published_sensitivity_limits():
    found = effect_intervals(Scenario(load_model("viper")), draws=10_000)
    rate = found.rates["subadult_survival_1"].sensitivity
    assert (rate.lower, rate.upper) == approx((0.107, 0.210), abs=0.005)
    assert (found.sensitivity.lower[2, 1], found.sensitivity.upper[2, 1]) == approx((0.107, 0.210), abs=0.005)


@pytest.mark.parametrize("correlation", [0, 0.6, -0.9, 1])
def test_a_sum_of_correlated_normals(correlation):
    scenario, covariance = summed(correlation), correlation * 0.03 * 0.04
    sd = math.sqrt(0.0025 + 2 * covariance)
    found = bootstrap_interval(scenario, 40_000)
    assert (found.lower, found.upper) == approx((1.05 - Z * sd, 1.05 + Z * sd), abs=0.05 * sd)
    assert found.chance_of_decline == approx(ndtr(-0.05 / sd), abs=0.007)
    assert delta_se(scenario) == approx(sd)
    shares = {one.rate: one.share for one in variance_shares(scenario)}
    assert shares == approx({"a": (0.0009 + covariance) / sd**2, "b": (0.0016 + covariance) / sd**2})
    halved_sd = math.sqrt(0.0009 + 0.0004 + covariance)
    assert halvings(scenario, found, ["b"])["b"].shrinks_by == approx(1 - halved_sd / sd, abs=0.012)


def test_errors_that_cancel_leave_no_shares():
    assert variance_shares(summed(-1, (0.03, 0.03))) == []


def test_draws_that_fail_or_survive_above_one_are_counted():
    found = bootstrap_interval(summed(ses=(0.5, 0.01)))
    assert found.failed == approx(10_000 * ndtr(-1), rel=0.07)
    assert found.survival_above_one == approx(10_000 * ndtr(-1), rel=0.07)
    assert len(found.lambdas) + found.failed == 10_000
    assert f"{found.failed:,} of 10,000" in faults(found)[0]
    assert f"{found.survival_above_one:,} of 10,000" in faults(found)[1]
    assert effect_intervals(summed(ses=(0.5, 0.01)), draws=10_000).undefined == found.failed


def test_nearly_all_draws_failing_is_refused():
    model = matrix_model([["sqrt(0.0001 - a^2)"]], rates={"a": {"value": 0, "se": 1}})
    with pytest.raises(InputError, match="too few for an interval"):
        bootstrap_interval(Scenario(model))


def test_the_same_draws_follow_a_slider():
    moved = bootstrap_interval(summed(rates={"b": 0.65}))
    assert moved.lambdas == approx(bootstrap_interval(summed()).lambdas + 0.1)


def test_an_ipm_by_bootstrap_and_by_the_delta_method():
    scenario = sized()
    found, quick = bootstrap_interval(scenario, 400), quick_interval(scenario)
    assert (found.lower, found.upper) == approx((1.2 - Z * 0.05, 1.2 + Z * 0.05), abs=0.02)
    assert quick.approximate
    assert quick.upper == approx(1.2 * math.exp(Z * 0.05 / 1.2))
    effect = effect_intervals(scenario).rates["b"]
    assert (effect.sensitivity.lower, effect.sensitivity.upper) == approx((1, 1))
    assert effect.elasticity.median == approx(0.7 / 1.2, abs=0.01)


def test_a_catchability_counts_only_under_effort():
    scenario = Scenario(load_model("watersnake"), ses={"trap_catchability": 1e-4})
    assert quick_interval(scenario) is None
    found = quick_interval(scenario.with_efforts(funnel_trap=1200))
    assert found.lower < 0.6 < found.upper


def test_a_swing_spans_the_plausible_range():
    model = matrix_model([["a"]], [[0.5]], rates={"a": {"value": 0.5, "range": [0.2, 0.6]}})
    (swing,) = swings(Scenario(model))
    assert (swing.lowest, swing.highest) == approx((0.7, 1.1))


@pytest.mark.parametrize("kernel", [False, True])
def test_a_band_from_the_catchability_alone(kernel):
    """λ = 1.2 exp(−q E), and q is logit-normal with an SD of 0.025 / 0.25."""
    keys = {
        "rates": {"q": {"value": 0.5, "kind": "probability", "se": 0.025}},
        "removal": {"net": {"reach": 1, "catchability": "q"}},
    }
    model = kernel_model({"mesh": 80}, **keys) if kernel else matrix_model([[0.5]], [[0.7]], **keys)
    band = removal_bands(Scenario(model), {"net": 3})["net"]
    for end, sign in [(band.lower, 1), (band.upper, -1)]:
        assert end == approx(1.2 * np.exp(-expit(sign * Z * 0.1) * band.efforts), rel=0.04)
    assert band.upper[-1] > 1.25 * band.lower[-1]
