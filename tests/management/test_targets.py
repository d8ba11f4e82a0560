"""The value of a rate that reaches a target. For the bird, λ = young × daughters + adult."""

import numpy as np
import pytest
from pytest import approx

from demography import InputError, Scenario, load_model, read_model
from demography.analysis.batch import lambdas_over
from demography.management.targets import rank_rates, solve_rate, survival_multiplier, survival_target
from demography.numerics.roots import Search
from tests.support import BIRD, TWO_STAGES, kernel_model, matrix_model


@pytest.mark.parametrize(
    ("rate", "target", "expected"),
    [
        ("adult_survival", 1, 0.4),
        ("young_survival", 1, 0.1),
        ("daughters", 30.8, 100),
        ("adult_survival", 2, None),
        ("daughters", 0.5, None),
        ("adult_survival", 1.4, 0.8),
        ("adult_survival", 1.6, 1),
        ("adult_survival", 0.6, 0),
        ("daughters", 0.8, 0),
    ],
)
def test_solving_for_a_rate(rate, target, expected):
    assert solve_rate(Scenario(read_model(BIRD)), rate, target) == approx(expected)


def test_survival_multiplier():
    assert survival_multiplier(Scenario(read_model(BIRD))) == approx(1 / 1.4)


def test_a_negative_target_is_refused():
    with pytest.raises(InputError, match="target"):
        solve_rate(Scenario(read_model(BIRD)), "daughters", -1)


@pytest.mark.parametrize(
    ("formula", "rate", "expected"),
    [
        ("8 * x * (1 - x)", {"value": 0.6}, 0.5 + 0.125**0.5),  # the nearer of two
        ("1.000001 - (x - 0.5037)^2", {"value": 0.1}, 0.5027),  # a peak between samples
        ("1.00000001 - (x - 0.998)^2", {"value": 0.1}, 0.9979),  # and within the last step
        ("0.99 - (x - 0.5)^2", {"value": 0.1}, None),
        ("0.5 + above(x, 0.5)", {"value": 0.1}, None),  # λ jumps over the target
        ("min(3 * x, 1)", {"value": 0.1}, 1 / 3),
        ("0.99 + sqrt(x - 0.2037)", {"value": 0.9}, 0.2038),  # beside where the formula fails
        ("0.5 + x", {"value": 0, "kind": "switch", "choices": ["a", "b"]}, None),
        ("0.5 + x / 2", {"value": 0, "kind": "switch", "choices": ["a", "b"]}, 1),
        ("0.5 + 0 * x", {"value": 0.3}, None),
        ("1", {"value": 0.3}, 0.3),
    ],
)
def test_awkward_rates(formula, rate, expected):
    model = matrix_model([[0]], [[formula]], rates={"x": {"kind": "probability", **rate}})
    assert solve_rate(Scenario(model), "x") == approx(expected, abs=1e-6)


def test_a_kernel():
    model = kernel_model({"fertility": "f * normal(z1, 4, 0.5)"}, rates={"f": {"value": 0.7}})
    assert solve_rate(Scenario(model), "f", 30) == approx(29.5)


def test_the_transfer_function_agrees_with_popdemo(reference):
    case = reference("vital_rates.json")["Tort_transfer_function"]
    cells, (row, column) = [list(row) for row in case["A"]], case["perturbed_cell_1_based"]
    cells[row - 1][column - 1] = f"{cells[row - 1][column - 1]} + p"
    scenario = Scenario(matrix_model(cells, rates={"p": {"value": 0}}))
    assert lambdas_over(scenario, {"p": case["p"]}) == approx(case["lambda"])
    assert [solve_rate(scenario, "p", value) for value in case["lambda"]] == approx(case["p"])


def test_ranking():
    ranked = rank_rates(Scenario(read_model(BIRD)), 1.3)
    assert (ranked[0].rate, ranked[0].plausible) == ("adult_survival", True)
    assert ranked[0].share_of_range == approx(0.1 / 0.4)
    last = rank_rates(Scenario(read_model(BIRD)), 2)[-1]
    assert (last.rate, last.value, last.closest_lambda) == ("adult_survival", None, approx(1.6))


def test_a_value_that_breaks_the_biology_is_flagged():
    (found,) = rank_rates(Scenario(matrix_model([["x"]], rates={"x": {"value": 0.5}})), 1.2)
    assert "above 1" in found.warnings[0]


def test_before_breeding_the_multiplier_leaves_fertility_alone():
    """λ = 1 needs 0.5 k + 2 × 0.3 k = 1."""
    assert survival_multiplier(Scenario(matrix_model(*TWO_STAGES))) == approx(1 / 1.1)
    assert survival_multiplier(Scenario(matrix_model([[0.5]], [[1.2]]))) is None
    assert survival_multiplier(Scenario(matrix_model([[0]], [[0.5]]))) is None


def test_a_multiplier_that_needs_survival_above_1_is_not_possible():
    concho = survival_target(Scenario(load_model("concho")))
    assert (concho.factor, concho.possible) == (approx(1.4955, abs=5e-5), True)
    bird = survival_target(Scenario(read_model(BIRD), efforts={"share": 0.5}))
    assert (bird.best_class, bird.best_survival, bird.possible) == ("adult", approx(0.8 / 0.7), False)


@pytest.mark.parametrize("roots", [(0.3, -0.35), (-0.2, 0.22, 0.24), (0.21, 0.23, -0.24), (0.97,), (5,)])
def test_searching_outwards_finds_the_nearest_root(roots):
    search = Search(lambda x: np.prod([x - root for root in roots], axis=0), 0.0, 1e-14)
    nearest = min(roots, key=abs)
    assert search.outwards(np.linspace(-1, 1, 17)) == (pytest.approx(nearest) if nearest < 1 else None)
    assert (-1 in search.seen) == (nearest > 0.75)
