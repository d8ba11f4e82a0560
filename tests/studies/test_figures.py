"""The matrix studies, against their papers and an independent recomputation from the printed tables."""

import pytest
from pytest import approx

from demography.management.targets import solve_rate, survival_multiplier
from tests.support import analyze_study


@pytest.mark.parametrize(
    ("study", "population", "expected"),
    [
        ("indigo", "georgia", 1.0308),
        ("concho", "five-sites", 0.6687),
        ("concho", "river-sites", 0.6745),
        ("concho", "intensive-years", 0.7477),
        ("viper", "A-E", 0.8761),
        ("viper", "F", 1.0643),
    ],
)
def test_lambda(study, population, expected):
    assert analyze_study(study, population).lambda_ == approx(expected, abs=5e-5)


def test_indigo_perturbations():
    result = analyze_study("indigo")
    assert analyze_study("indigo", rates={"maturation": 0.5}).lambda_ == approx(0.9563, abs=5e-5)
    assert (result.elasticity[2, 2], result.elasticity[1, 0]) == approx((0.4015, 0.2198), abs=5e-5)
    assert result.rates["adult_survival"].elasticity == approx(0.5593, abs=5e-5)
    assert result.rates["subadult_survival"].elasticity == approx(0.2209, abs=5e-5)
    one_more_daughter = analyze_study("indigo", rates={"clutch_size": 9.5 + 2})
    assert one_more_daughter.lambda_ - result.lambda_ == approx(0.046, abs=5e-4)


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        ("maturation", 0.7516),
        ("subadult_survival", 0.451),
        ("juvenile_survival", 0.512),
        ("hatchling_survival", 0.425),
        ("nest_survival", 0.650),
    ],
)
def test_indigo_break_even(rate, expected):
    assert solve_rate(analyze_study("indigo").scenario, rate) == approx(expected, abs=5e-4)


def test_concho_keeps_survival_and_fertility_apart():
    result = analyze_study("concho")
    assert result.projection.survival[0, 0] == approx(0.14 * (1 - 0.61))
    assert result.projection.fertility[0, 0] == approx(0.14 * 0.61 * 0.85 * 11.1 / 2)
    assert survival_multiplier(result.scenario) == approx(1.4955, abs=5e-5)


@pytest.mark.parametrize(("population", "others", "adult"), [("A-E", 0.094, 0.530), ("F", 0.114, 0.430)])
def test_viper_elasticities(population, others, adult):
    cells = analyze_study("viper", population).elasticity
    assert cells[cells > 0] == approx([others] * 5 + [adult], abs=5e-4)


@pytest.mark.parametrize(
    ("population", "stages", "lambda_", "generation_time"),
    [
        ("L1", 3, 0.809, 4.3),
        ("L2", 3, 0.911, 4.3),
        ("L3", 3, 1.223, 6.3),
        ("M1", 5, 0.954, 8.1),
        ("M2", 5, 1.052, 8.6),
        ("M3", 5, 0.990, 7.2),
    ],
)
def test_garter(population, stages, lambda_, generation_time):
    result = analyze_study("garter", population)
    assert result.projection.classes == stages
    assert result.lambda_ == approx(lambda_, abs=5e-4)
    assert result.generation_time.r0 == approx(generation_time, abs=0.05)


def test_garter_elasticity_ratios():
    def elasticity(population, rate="proportion_gravid"):
        return analyze_study("garter", population).rates[rate].elasticity

    meadows = ["M1", "M2", "M3"]
    within = [elasticity(meadow, "adult_survival") / elasticity(meadow) for meadow in meadows]
    between = [elasticity(lake) / elasticity(meadow) for lake in ["L1", "L2"] for meadow in meadows]
    assert (min(within), max(within), min(between), max(between)) == approx((2.2, 3.4, 1.6, 1.9), abs=0.05)
