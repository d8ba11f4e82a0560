"""Every way of finding λ agrees with LAPACK on seeded awkward matrices, and with closed forms where LAPACK fails."""

import numpy as np
import pytest
from pytest import approx
from scipy.sparse.csgraph import connected_components

import demography
from demography import Scenario
from demography.analysis.batch import stack_eigens, stack_lambdas
from demography.management.mixes import LowLambda, Planner
from tests.support import dense_lambda, matrix_model, warned

SIZES = [1, 2, 3, 8, 9, 40, 41, 48, 65, 130]


def chain(random, size):
    return np.diag(random.uniform(0.6, 0.98, size - 1), -1)


def long_tail(random, size):
    matrix = chain(random, size)
    matrix[0, : 1 + size // 8] = random.uniform(0.001, 0.1, 1 + size // 8)
    return matrix


def nilpotent(random, size):
    return np.tril(random.random((size, size)), -1) / size


def cyclic(random, size):
    matrix = chain(random, size)
    matrix[0, -1] = random.uniform(0.5, 50)
    return matrix


def reducible(random, size):
    blocks = np.sort(random.integers(0, 4, size))
    order = random.permutation(size)
    return (random.random((size, size)) * (blocks[:, None] >= blocks) / size)[np.ix_(order, order)]


def sparse(random, size):
    return random.random((size, size)) * (random.random((size, size)) < 1.3 / size)


def tiny(random, size):
    return random.random((size, size)) * 1e-12


def expected_lambda(matrix):
    """By blocks: LAPACK turns a k-fold root at 0 into roots of size ε^(1/k), which can pass a small λ."""
    labels = connected_components(matrix > 0, connection="strong")[1]
    return max(dense_lambda(matrix[np.ix_(labels == one, labels == one)]) for one in set(labels))


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("kind", [long_tail, nilpotent, cyclic, reducible, sparse, tiny])
def test_every_route_agrees_with_the_dense_solver(kind, size):
    matrix = kind(np.random.default_rng(size), size)
    cells = [[f"scale * {cell!r}" if cell else 0 for cell in row] for row in matrix[:1].tolist()]
    rates = {"scale": {"value": 1, "kind": "positive", "se": 1e-9}}
    below = np.vstack([0 * matrix[:1], matrix[1:]])
    scenario = Scenario(matrix_model(below, cells + [[0] * size] * (size - 1), rates=rates))
    expected, stack = expected_lambda(matrix), np.stack([matrix] * 35, axis=-1)
    interval = demography.bootstrap_interval(scenario, 100)
    routes = {
        "analyze": demography.analyze(scenario).lambda_,
        "one": stack_lambdas(stack[..., :1])[0],
        "many": stack_lambdas(stack)[-1],
        "vectors": stack_eigens(stack).values[-1],
        "rates": demography.lambdas_over(scenario, {"scale": [2, 1]})[1],
        "removal": demography.removal_curve(scenario, "share", 6).lambdas[1] / 0.8,
        "planner": Planner(scenario, LowLambda()).best(0.5).outcome / 0.5,
        "compare": demography.compare(scenario, scenario).first,
        "interval": interval.median if interval else expected,  # none where the first row is empty
    }
    assert routes == approx(dict.fromkeys(routes, expected), rel=1e-7, abs=0)


@pytest.mark.parametrize("ages", [48, 300])
def test_a_target_behind_a_long_barren_tail(ages):
    """Only the third age breeds, so λ³ = 0.9² × births."""
    fertility = np.zeros((ages, ages)).tolist()
    fertility[0][2] = "births"
    model = matrix_model(
        np.eye(ages, k=-1) * 0.9, fertility, rates={"births": {"value": 0.1, "kind": "positive"}}
    )
    assert demography.analyze(model).lambda_ == approx(0.081 ** (1 / 3))
    assert demography.solve_rate(model, "births", 0.7) == approx(0.7**3 / 0.81)


def test_a_structure_that_settles_in_two_steps_has_an_infinite_damping_ratio():
    matrix = np.outer([0.2, 0.3, 0.5], np.ones(3)) + np.outer([0.05, -0.05, 0], [1, 1, -1])
    assert np.linalg.matrix_power(matrix, 2) == approx(np.linalg.matrix_power(matrix, 3))
    assert demography.analyze(matrix_model(0 * matrix, matrix)).damping_ratio == np.inf


def test_a_model_in_which_nothing_breeds_says_so():
    result = demography.analyze(matrix_model([[0, 0], [0.5, 0.8]]))
    assert warned(result, "Nothing breeds")
    assert "no-births" in [warning.kind for warning in result.warnings]
