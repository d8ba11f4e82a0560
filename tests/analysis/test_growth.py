"""λ and its vectors, against closed forms and the dense solver."""

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose
from pytest import approx

from demography import InputError, Scenario, analyze, read_model
from demography.analysis.coarsening import merge_classes
from demography.numerics.eigen import dominant, dominant_value, scaled_lambdas
from tests.support import (
    BIRD,
    TWO_STAGE_LAMBDA,
    TWO_STAGES,
    analyze_matrix,
    dense_lambda,
    kernel_model,
    life_cycles,
    warned,
)


def test_two_stages():
    result, root = analyze_matrix(*TWO_STAGES), TWO_STAGE_LAMBDA
    assert result.lambda_ == approx(root)
    assert result.stable_structure == approx(np.array([2, root]) / (2 + root))
    assert result.reproductive_value == approx([1, root / 0.3])
    assert result.damping_ratio == approx(root / (root - 0.5))
    assert result.warnings == []


def test_a_cycle_takes_the_positive_root():
    result = analyze_matrix([[0, 0], [0.5, 0]], [[0, 2], [0, 0]])
    assert (result.lambda_, result.damping_ratio) == approx((1, 1))
    assert warned(result, "period 2")


def test_stages_past_breeding_have_no_reproductive_value():
    fertility = np.zeros((4, 4))
    fertility[0, 1] = 4
    result = analyze_matrix([[0, 0, 0, 0], [0.5, 0.5, 0, 0], [0, 0.3, 0, 0], [0, 0, 0.2, 0]], fertility)
    assert result.lambda_ == approx(1.6861, abs=5e-5)
    assert result.reproductive_value == approx([1, 3.372, 0, 0], abs=5e-4)
    assert result.elasticity.sum() == approx(1)
    assert warned(result, "reducible")


@pytest.mark.parametrize("size", [1, 2, 120])
def test_all_zeros(size):
    result = analyze_matrix(np.zeros((size, size)))
    assert result.lambda_ == result.net_reproductive_rate == 0
    assert result.stable_structure is result.elasticity is result.damping_ratio is None
    assert warned(result, "λ is 0")


@pytest.mark.parametrize("size", [2, 60])
def test_separate_parts_that_tie_have_no_stable_structure(size):
    result = analyze_matrix(np.eye(size) / 2)
    assert result.lambda_ == approx(0.5)
    assert result.stable_structure is None


def test_a_half_year_step():
    assert analyze_matrix([[0.5]], [[0.6]], time_step=0.5).yearly_lambda == approx(1.21)


def test_either_census_gives_one_lambda():
    assert analyze(Scenario(read_model(BIRD))).lambda_ == approx(1.4)
    assert analyze_matrix([[0, 0], [0.8, 0.8]], [[0.6, 0.6], [0, 0]]).lambda_ == approx(1.4)


def test_a_kernel_in_which_size_changes_nothing():
    result = analyze(Scenario(kernel_model()))
    assert (result.lambda_, result.life_expectancy, result.net_reproductive_rate) == approx((1.2, 2, 1.4))
    assert_allclose(result.reproductive_value, 1)


def test_projection_through_time():
    result = analyze_matrix(*TWO_STAGES)
    assert_allclose(result.project([10, 0], 3), [[10, 0], [0, 3], [6, 1.5], [3, 2.55]])
    assert np.isfinite(analyze_matrix([[0]], [[1e20]]).project([1], 500)).all()
    for start, steps in [([1], 3), ([-1, 1], 3), ([np.inf, 1], 3), ([1, 1], 501)]:
        with pytest.raises(InputError):
            result.project(start, steps)


@given(life_cycles(41, 70))
def test_iteration_agrees_with_the_dense_solver(parts):
    matrix = sum(parts)
    expected, found = dense_lambda(matrix), dominant(matrix)
    assert (found.value, dominant_value(matrix)) == approx((expected, expected), rel=1e-9)
    assert_allclose(matrix @ found.right, expected * found.right, atol=1e-9)
    assert_allclose(found.left @ matrix, expected * found.left, atol=1e-9)
    scales = np.linspace(np.ones(len(matrix)), np.linspace(0.1, 1, len(matrix)), 3)
    assert scaled_lambdas(matrix, scales.T) == approx([dense_lambda(matrix * s) for s in scales], rel=1e-7)


@pytest.mark.parametrize("ages", [45, 100, 300])
def test_a_long_life_that_ends_in_one_litter(ages):
    matrix = np.eye(ages, k=-1) * 0.5
    matrix[0, -1] = 1000
    expected = (1000 * 0.5 ** (ages - 1)) ** (1 / ages)
    assert (dominant(matrix).value, dominant_value(matrix)) == approx((expected, expected), rel=1e-9)


@given(life_cycles(3))
def test_merging_classes_keeps_lambda(parts):
    result = analyze_matrix(*parts)
    merged = merge_classes(result.projection, [0, 2], ["young", "old"], result.stable_structure)
    assert dense_lambda(merged.matrix) == approx(result.lambda_)


@pytest.mark.parametrize(
    ("ages", "alive", "first", "lambda_"),
    [(300, 0.95, 10, 1.01), (300, 0.999, 200, 1.002), (60, 0.7, 30, 0.85)],
)
def test_a_long_chain_of_ages_needs_no_dense_solver(ages, alive, first, lambda_, monkeypatch):
    shares = (alive / lambda_) ** np.arange(ages)
    matrix = np.eye(ages, k=-1) * alive
    matrix[0, first:] = lambda_ / shares[first:].sum()  # the Euler–Lotka equation
    monkeypatch.delattr(np.linalg, "eigvals")
    found = dominant(matrix)
    assert (found.value, dominant_value(matrix)) == approx((lambda_, lambda_), rel=1e-10)
    assert found.right == approx(shares / shares.sum(), rel=1e-8, abs=1e-12)
