"""The simple form's model, against the Euler–Lotka equation."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from demography import InputError, Scenario, analyze, forecast
from demography.analysis.uncertainty.intervals import bootstrap_interval, delta_interval
from demography.model.recipes.animal import AnimalRecipe
from demography.model.recipes.entry import Ranged

TURTLE = {
    **{"nest_survival": 0.2, "clutch_size": 8, "hatchling_survival": 0.3, "juvenile_survival": 0.75},
    **{"age_at_maturity": 9, "adult_survival": 0.93, "breeding_probability": "70%"},
    **{"female_fraction": 0.5, "hatching_success": 1},
}


def turtle(census="post", **rates):
    return Scenario(AnimalRecipe("Turtle", True, TURTLE | rates, census).model())


def euler_lotka(ages, adult=0.93):
    """`ages` gives the share that mature at each. Adults' births are a geometric series."""

    def excess(growth):
        matured = sum(share * 0.3 * 0.75 ** (age - 1) * growth**-age for age, share in ages.items())
        return matured * 0.7 * 0.2 * 8 * 0.5 / (1 - adult / growth) - 1

    return brentq(excess, adult + 1e-12, 3, xtol=1e-14)


@pytest.mark.parametrize("census", ["pre", "post"])
@pytest.mark.parametrize(
    ("built", "age"), [(9, 9), (9, 1), (9, 2), (9, 5), (9, 12), (1, 1), (1, 3), (40, 40)]
)
def test_lambda_is_the_root_at_every_age_on_the_slider(census, built, age):
    found = analyze(turtle(census, age_at_maturity=built).with_rates(age_at_maturity=age))
    assert found.lambda_ == approx(euler_lotka({age: 1}), abs=1e-10)
    assert not found.warnings


def test_a_fraction_is_a_mix_of_two_ages():
    assert analyze(turtle(age_at_maturity=9.3)).lambda_ == approx(euler_lotka({9: 0.7, 10: 0.3}))


def test_past_the_slider_the_mean_age_is_kept():
    ages = {12 + wait: 0.25 * 0.75**wait for wait in range(300)}
    assert sum(age * share for age, share in ages.items()) == approx(15)
    assert analyze(turtle().with_rates(age_at_maturity=15)).lambda_ == approx(euler_lotka(ages))


def test_a_life_cycle_that_is_really_cut_still_draws_its_warning():
    assert "reducible" in [one.kind for one in analyze(turtle(juvenile_survival=0)).warnings]


def test_whole_nests_fail():
    """An adult leaves no one if she dies, and has no nest that lasts or no daughter that lives from it."""
    scenario = turtle("pre")
    found = forecast(scenario, {"Adult": 1}, 1, runs=10).overall.extinction_probability[-1]
    assert found == approx(0.07 * (1 - 0.14 + 0.14 * math.exp(-4 * 0.3)))


def test_low_and_high_values_reach_lambda_and_the_risk():
    unsure = turtle(adult_survival=Ranged(0.93, 0.85, 0.97))
    found = bootstrap_interval(unsure)
    assert [found.lower, found.upper] == approx([euler_lotka({9: 1}, s) for s in (0.85, 0.97)], abs=0.004)
    sure, wide = (forecast(one, {"Adult": 60}, 40, runs=200).overall for one in (turtle(), unsure))
    assert wide.extinction_probability[-1] > 2 * sure.extinction_probability[-1]


def test_an_unsure_age_widens_the_interval():
    unsure = turtle(age_at_maturity=Ranged(9, 7, 14))
    found = bootstrap_interval(unsure)
    assert [found.lower, found.upper] == approx([euler_lotka({age: 1}) for age in (14, 7)], abs=0.002)
    assert np.ptp([delta_interval(unsure).lower, delta_interval(unsure).upper]) > 0.01


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ({"age_at_maturity": 0.5}, "Age at maturity cannot be 0.5"),
        ({"age_at_maturity": Ranged(9, 0, 12)}, "Age at maturity, low value cannot be 0"),
        ({"nest_survival": Ranged(0.2, 0.3, 0.1)}, "must lie between the low value, 0.3"),
        ({"nest_survival": Ranged(0.2, 0.1, 30)}, "Nest survival, high value cannot be 30"),
        ({"nest_survival": Ranged(1, 0.9, 1)}, "exactly 1 cannot be unsure"),
        ({"nest_survival": "120%"}, "cannot be 1.2"),
    ],
)
def test_bad_values_are_named(rates, message):
    with pytest.raises(InputError, match=message):
        turtle(**rates)
