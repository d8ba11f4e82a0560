"""Densities that are narrower than a cell, or that pass the limits, against closed forms."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.stats import norm

from demography import Scenario, analyze
from tests.support import kernel_model, warned


def kinds(result):
    return [warning.kind for warning in result.warnings]


@pytest.mark.parametrize("sd", [1e-6, 1e-3, 0.02, 0.04, 0.06, 0.3])
@pytest.mark.parametrize("mean", [2, 2.013])
def test_one_size_at_birth_keeps_every_newborn(sd, mean):
    result = analyze(kernel_model({"fertility": f"0.7 * normal(z1, {mean}, {sd})"}))
    assert (result.lambda_, result.warnings) == (approx(1.2, abs=3e-4), [])


def test_a_narrow_density_that_is_written_out_keeps_its_mass():
    written = "0.7 * exp(-((z1 - 2) / 0.01)^2 / 2) / (0.01 * sqrt(2 * 3.14159265))"
    assert analyze(kernel_model({"fertility": written})).lambda_ == approx(1.2, abs=1e-3)


def test_growth_of_less_than_a_cell_a_year_keeps_its_pace():
    """Growing 0.021 a year from 1, an animal passes 3 in its 96th year: the Euler–Lotka equation gives λ."""
    kernel = {
        "limits": [0, 10],
        "survival": "0.97 * normal(z1, z + 0.021 * (1 - above(z, 5)), 0.002)",
        "fertility": "2 * above(z, 3) * normal(z1, 1, 0.01)",
    }
    ages = np.arange(96, 3000)
    expected = brentq(lambda x: np.sum(2 * 0.97**ages / x ** (ages + 1.0)) - 1, 0.98, 1.1)
    result = analyze(Scenario(kernel_model(kernel), mesh=200))
    assert result.lambda_ == approx(expected, abs=1e-3)
    assert result.life_expectancy == approx(1 / 0.03, rel=1e-3)


def test_midpoints_that_lose_a_narrow_density_say_so():
    result = analyze(kernel_model({"fertility": "0.7 * normal(z1, 2, 0.001)", "integration": "midpoint"}))
    assert result.lambda_ == approx(0.5)
    assert warned(result, "loses 100% of the newborns")


@pytest.mark.parametrize("density", ["normal(z1, 9.5, 1)", "normal(9.5, z1, 1)", "normal(z1 - 9.5, 0, 1)"])
def test_eviction_is_the_same_however_the_normal_is_written(density):
    model = kernel_model({"survival": f"0.5 * {density}"})
    lossy, corrected = (analyze(Scenario(model, eviction=eviction)) for eviction in ("none", "truncate"))
    assert (lossy.lambda_, corrected.lambda_) == approx((0.7 + 0.5 * norm.cdf(0.5), 1.2), abs=1e-4)
    assert (kinds(lossy), kinds(corrected)) == (["eviction"], [])


def test_a_density_that_truncation_cannot_correct_says_so():
    result = analyze(kernel_model({"fertility": "0.7 * 0.2 * exp(-0.2 * z1)", "eviction": "truncate"}))
    assert result.lambda_ == approx(0.5 + 0.7 * (1 - np.exp(-2)), abs=1e-4)
    assert warned(result, "cannot correct this density")
    assert warned(result, "λ is about 1.200")
