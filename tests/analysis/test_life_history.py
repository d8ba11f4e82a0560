"""Lifespan, maturity and generation time, against closed forms."""

import math
from dataclasses import astuple

import numpy as np
from hypothesis import given
from pytest import approx

from tests.support import (
    TWO_STAGE_LAMBDA,
    TWO_STAGES,
    analyze_matrix,
    analyze_study,
    dense_lambda,
    life_cycles,
    warned,
)


def test_two_stages():
    result, root = analyze_matrix(*TWO_STAGES), TWO_STAGE_LAMBDA
    assert result.net_reproductive_rate == approx(0.3 * 2 / 0.5)
    assert astuple(result.maturity) == approx((0.3, 2))
    by_r0, parent_age = math.log(1.2) / math.log(root), 1 + root / (root - 0.5)
    assert astuple(result.generation_time) == approx((by_r0, parent_age, 3))


def test_breeders_that_never_die():
    result = analyze_matrix([[0, 0], [0.5, 1]], [[0, 1], [0, 0]])
    assert result.lambda_ == approx((1 + 3**0.5) / 2)
    assert result.life_expectancy == result.net_reproductive_rate == math.inf
    assert warned(result, "life expectancy and R0 are infinite")


def test_generation_time_where_lambda_is_one():
    result = analyze_matrix([[0, 0], [0.5, 0.5]], [[0, 1], [0, 0]])
    assert result.lambda_ == approx(1)
    assert astuple(result.generation_time) == approx((3, 3, 3))


def test_lifespan():
    assert astuple(analyze_matrix([[0, 0], [0.5, 0.8]]).lifespan) == approx((3.5, 16.25))


def test_survivorship():
    assert analyze_matrix([[0, 0, 0], [0.5, 0, 0], [0, 0.4, 0]]).survivorship(3) == approx([1, 0.5, 0.2, 0])


def test_a_breeding_stage_that_no_newborn_reaches():
    result = analyze_matrix([[0.5, 0], [0, 0.8]], [[0, 2], [0, 0]])
    assert astuple(result.maturity) == (0, None)
    assert result.net_reproductive_rate == 0


@given(life_cycles())
def test_r0_is_the_cut_in_fertility_that_holds_numbers_steady(parts):
    survival, fertility = parts
    assert dense_lambda(survival + fertility / analyze_matrix(*parts).net_reproductive_rate) == approx(1)


@given(life_cycles())
def test_life_expectancy_is_the_sum_of_survivorship(parts):
    result = analyze_matrix(*parts)
    assert np.sum(result.survivorship(400)) == approx(result.life_expectancy)


def test_a_stage_that_matures_by_chance_is_mature_only_once_it_has():
    """Indigo at ψ = 0.5: a subadult waits a geometric time, staying with 0.52 × 0.5 each year."""
    maturity = analyze_study("indigo", rates={"maturation": 0.5}).maturity
    assert maturity.age == approx(1 + 1 / (1 - 0.26))
    assert maturity.chance == approx(0.49 * 0.59 * 0.26 / (1 - 0.26))
