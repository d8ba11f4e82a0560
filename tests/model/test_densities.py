"""Lognormal and gamma densities in kernels, against scipy.stats and kernels built by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

from demography import InputError, Scenario, analyze
from demography.model.evaluator import Evaluator, Steps
from demography.model.formula import parse
from tests.support import analyze_matrix, dense_lambda, kernel_model, warned

EDGES = np.linspace(0, 10, 101)
SIZES = (EDGES[1:] + EDGES[:-1]) / 2


def gamma(shape, rate, start=0):
    return stats.gamma(shape, start, 1 / rate)


def lognormal(meanlog, sdlog, start=0):
    return stats.lognorm(sdlog, start, np.exp(meanlog))


WIDE = {
    "lognormal(z1, 1 + 0.05 * z, 0.2)": lambda z: lognormal(1 + 0.05 * z, 0.2),
    "gamma(z1, 20 + z, 6)": lambda z: gamma(20 + z, 6),
}
ROUGH = {
    "gamma(z1, 0.4, 0.5)": lambda z: gamma(0.4 + 0 * z, 0.5),
    "gamma(z1, 0.3 + 0.1 * z, 1)": lambda z: gamma(0.3 + 0.1 * z, 1),
    "gamma(z1 - z, 0.05, 0.5)": lambda z: gamma(0.05, 0.5, z),
    "gamma(z1 - z, 0.5, 1 + 0.2 * z)": lambda z: gamma(0.5, 1 + 0.2 * z, z),
    "gamma(z1 - z, 1, 2)": lambda z: gamma(1, 2, z),
    "gamma(z1 - z, 4, 200)": lambda z: gamma(4, 200, z),
    "gamma(z1 - 0.9 * z - 0.33, 0.7, 3)": lambda z: gamma(0.7, 3, 0.9 * z + 0.33),
    "gamma(z1, (z + 1.02)^2 / 0.0001, (z + 1.02) / 0.0001)": lambda z: gamma(
        (z + 1.02) ** 2 / 1e-4, (z + 1.02) / 1e-4
    ),
    "lognormal(z1 - z, -3, 1)": lambda z: lognormal(-3, 1, z),
    "lognormal(z1 - z, -1 - 0.1 * z, 1.5)": lambda z: lognormal(-1 - 0.1 * z, 1.5, z),
    "lognormal(z1, log(z + 1.02), 0.002)": lambda z: lognormal(np.log(z + 1.02), 0.002),
}


def survivors(density, **kernel):
    return Scenario(kernel_model({"survival": density, "mesh": 100, **kernel})).projection.survival


def kinds(result):
    return [warning.kind for warning in result.warnings]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lognormal(x, 0.3, 0.8)", lognormal(0.3, 0.8).pdf),
        ("gamma(x, 0.4, 2)", gamma(0.4, 2).pdf),
        ("gamma(x, 1, 2)", gamma(1, 2).pdf),
        ("gamma(x, 7.5, 2)", gamma(7.5, 2).pdf),
        ("gamma(x, 5000, 2500)", gamma(5000, 2500).pdf),
        ("normal_below(x, 1, 2)", stats.norm(1, 2).cdf),
        ("abs(x)", np.abs),
    ],
)
def test_values(text, expected):
    x = np.array([-30, -1, 1e-9, 0.5, 1.97, 2, 30])
    assert_allclose(Evaluator(Steps({}), {"x": x})(parse(text)), expected(x), rtol=1e-9, atol=1e-80)


@pytest.mark.parametrize("text", ["gamma(0, 0.5, 1)", "gamma(0, 1, 1)", "lognormal(0, 0, 1)"])
def test_nothing_lies_at_zero(text):
    assert Evaluator(Steps({}), {})(parse(text)) == 0


@pytest.mark.parametrize("density", WIDE)
def test_a_wide_density_keeps_its_midpoints(density):
    by_hand = WIDE[density](SIZES).pdf(SIZES[:, None]) * 0.1
    assert_allclose(survivors(density), by_hand, atol=1e-12)
    assert_allclose(
        survivors(density, eviction="truncate"), by_hand / WIDE[density](SIZES).cdf(10), atol=1e-12
    )


@pytest.mark.parametrize(
    ("density", "integration"), [*((d, "cells") for d in WIDE | ROUGH), *((d, "auto") for d in ROUGH)]
)
def test_cells_hold_the_chance_of_landing_in_them(density, integration):
    sources = (np.arange(100 * 200) + 0.5) / 2000
    below = (WIDE | ROUGH)[density](sources).cdf(EDGES[:, None])
    by_hand = np.diff(below, axis=0).reshape(100, 100, 200).mean(axis=2)
    assert_allclose(survivors(density, integration=integration), by_hand, atol=4e-3)


@pytest.mark.parametrize("integration", ["auto", "cells"])
@pytest.mark.parametrize(
    "density", [*WIDE, *(d for d in ROUGH if "1.02" not in d), "gamma(z1 - z, 6, 3)", "gamma(z - z1, 2, 1)"]
)
def test_truncation_keeps_every_animal(density, integration):
    kept = survivors(density, integration=integration, eviction="truncate").sum(axis=0)
    assert_allclose(kept, 1, atol=2e-4)


@pytest.mark.parametrize("density", [d for d in ROUGH if "z1 - z," in d])
def test_an_increment_never_shrinks_an_animal(density):
    assert not np.triu(survivors(density), 1).any()


@pytest.mark.parametrize("density", ["gamma(z1 - z, 0.5, 25)", "lognormal(z1 - z, log(0.02) - 0.125, 0.5)"])
def test_growth_of_less_than_a_cell_keeps_its_pace(density):
    assert (SIZES @ survivors(density) - SIZES)[:80] == approx(0.02, rel=1e-6)


@pytest.mark.parametrize("cv", [1e-6, 1e-3, 0.01, 0.02, 0.03, 0.2])
@pytest.mark.parametrize("density", ["lognormal(z1, log(2.013), cv)", "gamma(z1, cv^-2, cv^-2 / 2.013)"])
def test_one_size_at_birth_keeps_every_newborn(density, cv):
    result = analyze(kernel_model({"fertility": f"0.7 * {density}"}, rates={"cv": cv}))
    assert (result.lambda_, result.warnings) == (approx(1.2, abs=2e-4), [])


@pytest.mark.parametrize(
    ("density", "within"),
    [
        ("lognormal(z1, 2, 0.4)", lognormal(2, 0.4).cdf(10)),
        ("gamma(z1, 0.5, 0.1)", gamma(0.5, 0.1).cdf(10)),
        ("gamma(z1 + 1, 3, 1)", gamma(3, 1).cdf(11) - gamma(3, 1).cdf(1)),
        ("gamma(10 - z1, 2, 0.3)", gamma(2, 0.3).cdf(10)),
    ],
)
def test_eviction_is_found_and_corrected(density, within):
    model = kernel_model({"survival": f"0.5 * {density}"})
    lossy, corrected = (analyze(Scenario(model, eviction=eviction)) for eviction in ("none", "truncate"))
    assert (lossy.lambda_, corrected.lambda_) == approx((0.7 + 0.5 * within, 1.2), abs=1e-4)
    assert (kinds(lossy), kinds(corrected)) == (["eviction"], [])
    assert warned(lossy, "With the eviction correction, λ is 1.200")


def test_limits_below_zero_lose_nothing():
    result = analyze(kernel_model({"limits": [-1.03, 10], "fertility": "0.7 * gamma(z1, 0.5, 2)"}))
    assert (result.lambda_, result.warnings) == (approx(1.2, abs=1e-6), [])


def test_midpoints_that_miss_the_start_of_a_gamma_say_so():
    result = analyze(kernel_model({"fertility": "0.7 * gamma(z1, 0.3, 2)", "integration": "midpoint"}))
    sizes = result.projection.mesh.sizes
    assert result.lambda_ == approx(0.5 + 0.7 * 0.05 * gamma(0.3, 2).pdf(sizes).sum())
    assert warned(result, "too narrow for its cells")


@pytest.mark.parametrize("eviction", ["none", "truncate"])
def test_a_normal_that_is_truncated_by_hand_is_not_corrected_again(eviction):
    formulas = {"within": "normal_below(10, 9 + 0.1 * z, 1) - normal_below(0, 9 + 0.1 * z, 1)"}
    kernel = {"survival": "0.5 * normal(z1, 9 + 0.1 * z, 1) / within", "eviction": eviction}
    result = analyze(kernel_model(kernel, formulas=formulas))
    assert (result.lambda_, result.warnings) == (approx(1.2, abs=1e-4), [])


def test_a_density_of_another_size_is_a_plain_function():
    by_hand = gamma(1 + SIZES[:, None], 2).pdf(SIZES) * 0.1
    found = survivors("gamma(z, 1 + z1, 2)", eviction="truncate", integration="midpoint")
    assert_allclose(found, by_hand, atol=1e-12)


@pytest.mark.parametrize("eviction", ["none", "truncate"])
@pytest.mark.parametrize("integration", ["auto", "midpoint", "cells"])
@pytest.mark.parametrize(
    ("density", "rates"),
    [
        ("gamma(z1 - z - c, a, b + 0.1 * z)", {"a": 0.6, "b": 1.1, "c": 0.013}),
        ("gamma(z1 - c * z, a, b)", {"a": 3.2, "b": 1.5, "c": 0.83}),
        ("gamma(z1, a, a / (b + c * z))", {"a": 4000, "b": 2, "c": 0.71}),
        ("gamma(z1, a + c * z, b)", {"a": 2.5, "b": 1, "c": 0}),
        ("normal(z1, a + b * z, c)", {"a": 2, "b": 0.5, "c": 0.05}),  # its mean falls on corners of cells
        ("gamma(z1 - 0.5 * z, a, b)", {"a": 800, "b": 400}),  # and so does this one's
        ("lognormal(z1 - z - c, a, b)", {"a": -1, "b": 1.1, "c": 0.013}),
        ("lognormal(z1, a + c * log(z), b)", {"a": 0.8, "b": 0.02, "c": 0.6}),
    ],
)
def test_sensitivities_match_differences(density, rates, integration, eviction):
    kernel = {"survival": f"0.8 * {density}", "fertility": "0.1 * z * normal(z1, 2, 0.5)", "mesh": 60}
    scenario = Scenario(kernel_model(kernel | {"integration": integration}, rates=rates), eviction=eviction)
    for name, effect in analyze(scenario).rates.items():
        step = 1e-6 * max(abs(effect.value), 0.1)
        low, high = (
            dense_lambda(scenario.with_rates(**{name: effect.value + s}).projection.matrix)
            for s in (-step, step)
        )
        assert effect.sensitivity * step == approx((high - low) / 2, rel=1e-4, abs=1e-13), name


def test_a_shape_that_fails_at_some_sizes_names_its_formula():
    model = kernel_model({"survival": "grows"}, formulas={"grows": "gamma(z1 - z, a - z, 2)"}, rates={"a": 8})
    with pytest.raises(InputError, match=r"grows.*gamma\(z1 - z, a - z, 2\).*shape or rate of 0.*a = 8"):
        analyze(model)


def test_rates_and_formulas_may_have_the_names_of_functions():
    rates, formulas = {"gamma": 0.2, "abs": -0.3}, {"lognormal": "gamma + abs(abs)", "normal_below": "2"}
    assert analyze_matrix([["lognormal"]], [["normal_below"]], rates=rates, formulas=formulas).lambda_ == 2.5
