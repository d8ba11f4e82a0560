"""The watersnake's kernel and its removal (Rose & Todd 2020), against an independent recomputation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from demography import removal_curve
from demography.claims.measures import age_at_size, crossover, effort_for_cut
from tests.support import analyze_study


@pytest.mark.parametrize(
    ("population", "lambda_", "age_in_cell", "age_past_size"),
    [
        ("average", 1.00247, 4.00, 3.32),
        ("california", 0.48031, 4.23, 3.46),
        ("ontario", 1.02885, 3.19, 2.55),
        ("lake-erie", 1.39413, 3.78, 3.14),
    ],
)
def test_growth_and_maturity(population, lambda_, age_in_cell, age_past_size):
    result = analyze_study("watersnake", population)
    assert result.lambda_ == approx(lambda_, abs=1e-4)
    assert age_at_size(result.scenario, "maturity_size") == approx(age_in_cell, abs=0.02)
    assert result.maturity.age == approx(age_past_size + 1, abs=0.02)  # the first litter is a year later


def test_the_kernel_written_from_table_1():
    def normal(x, mean, sd):
        return np.exp(-(((x - mean) / sd) ** 2) / 2) / (sd * np.sqrt(2 * np.pi))

    width = (1200 - 120) / 200
    z = 120 + width * (np.arange(200) + 0.5)
    alive = 1 / (1 + np.exp(1.30 - 5.62e-3 * z + 5.13e-6 * z**2))
    growth = normal(z[:, None], z + (929 - z) * (1 - np.exp(-0.0020 * 160)), 45.78)
    mature = np.clip((z - 554) / width + 0.5, 0, 1)
    births = np.exp(0.61 + 0.00309 * z) * mature * 0.5 * normal(z[:, None], 169, 7.6)
    projection = analyze_study("watersnake", "ontario").projection
    assert_allclose(projection.survival, alive * growth * width, atol=1e-12)
    assert_allclose(projection.fertility, alive * births * width, atol=1e-12)


def test_lambda_is_steady_as_the_mesh_changes():
    lambdas = [analyze_study("watersnake", mesh=cells).lambda_ for cells in (100, 137, 200, 333, 1000)]
    assert lambdas == approx([1.00247] * 5, abs=1e-4)


def test_where_elasticity_peaks():
    result = analyze_study("watersnake")
    sizes = result.projection.mesh.sizes
    after, before = np.unravel_index(result.elasticity.argmax(), result.elasticity.shape)
    assert sizes[before] == approx(179, abs=10)
    assert 330 <= sizes[after] <= 420
    peaks = {name: sizes[effect.elasticity.argmax()] for name, effect in result.functions.items()}
    assert (peaks["alive"], peaks["next_size"]) == approx((179, 179), abs=10)
    assert 600 <= peaks["young"] <= 700


def test_trapping_levels_off():
    base = analyze_study("watersnake")
    trapped = [analyze_study("watersnake", efforts={"funnel_trap": nights}) for nights in (1200, 2000)]
    assert [1 - result.lambda_ / base.lambda_ for result in trapped] == approx([0.40, 0.48], abs=5e-3)
    assert 1 - removal_curve(base.scenario, "funnel_trap").floor / base.lambda_ == approx(0.493, abs=5e-4)


@pytest.mark.parametrize(("equal", "multiple", "overtakes"), [(0, 2.25, 3635), (1, 1.05, 1400)])
def test_hand_capture_under_both_readings(equal, multiple, overtakes):
    scenario = analyze_study("watersnake", rates={"equal_catchability": equal}).scenario
    assert effort_for_cut(scenario, "hand_capture", 0.4) / 1200 == approx(multiple, abs=5e-3)
    assert crossover(scenario, "funnel_trap", "hand_capture") == approx(overtakes, rel=0.02)
