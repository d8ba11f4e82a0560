"""Implausible biology draws a warning, and still runs."""

from pytest import approx

from demography import Scenario, analyze, read_model
from tests.support import BIRD, TWO_STAGE_LAMBDA, analyze_matrix, kernel_model, warned


def test_survival_above_one_though_no_cell_is():
    assert warned(analyze_matrix([[0.6, 0], [0.5, 0.8]]), '"s1" animals survive with probability 1.10')


def test_every_stage_with_survival_above_one_is_named():
    assert warned(analyze_matrix([[0.6, 0.6], [0.5, 0.5]]), 'So do "s2"')


def test_swapped_rows_and_columns():
    result = analyze_matrix([[0, 0], [2, 0.5]], [[0, 0.3], [0, 0]])
    assert result.lambda_ == approx(TWO_STAGE_LAMBDA)
    assert warned(result, "swapped")


def test_leaving_the_plausible_range():
    assert warned(analyze(Scenario(read_model(BIRD), rates={"adult_survival": 0.95})), "plausible range")


def test_eviction_and_its_correction():
    model = kernel_model({"survival": "0.5 * normal(z1, 10, 1)"})  # half the survivors pass the limit
    lossy, corrected = (analyze(Scenario(model, eviction=eviction)) for eviction in ("none", "truncate"))
    assert (lossy.lambda_, corrected.lambda_) == approx((0.95, 1.2))
    assert warned(lossy, "Eviction")
    assert corrected.warnings == []


def test_a_coarse_mesh():
    by_size = {"survival": "logistic(3 * (z - 5)) * normal(z1, z + 0.5, 0.6)", "eviction": "truncate"}
    assert warned(analyze(Scenario(kernel_model(by_size), mesh=4)), "too coarse")
    assert analyze(Scenario(kernel_model({"integration": "cells"}), mesh=4)).lambda_ == approx(1.2)


def test_the_spent_last_class_of_a_fixed_life_is_not_called_reducible():
    survival, fertility = [[0, 0, 0], [0.5, 0, 0], [0, 0.6, 0]], [[1, 1.2, 0], [0, 0, 0], [0, 0, 0]]
    assert analyze_matrix(survival, fertility, census="post").warnings == []
    assert warned(analyze_matrix(survival, fertility), "reducible")  # counted before breeding, it is barren
    survival[2][1] = 0
    assert warned(analyze_matrix(survival, fertility, census="post"), "cannot be reached")


def test_eviction_is_found_in_sizes_that_the_stable_structure_never_holds():
    # Animals above 9 stay there. Half leave the mesh each step; with the correction they outlast the rest.
    survival = "0.2 * (1 - above(z, 9)) * normal(z1, 5, 0.3) + 0.99 * above(z, 9) * normal(z1, 10, 0.2)"
    result = analyze(Scenario(kernel_model({"survival": survival, "fertility": "0.4 * normal(z1, 4, 0.3)"})))
    assert result.lambda_ == approx(0.6)
    assert warned(result, "λ is 0.990")
