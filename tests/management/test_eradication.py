import math

import numpy as np
import pytest

from demography import Scenario
from demography.management.branching import Start
from demography.management.eradication import campaign, catch_shares
from tests.support import matrix_model

HUNDRED = Start.exactly(np.array([100]))


def two_methods(reach=1):
    removal = {"a": {"reach": reach, "catchability": 1}, "b": {"reach": 1, "catchability": 1}}
    return Scenario(matrix_model([[0.5]], [[1]], removal=removal), efforts={"a": 0.6, "b": 0.2})


def test_catch_follows_baranovs_equation_and_numbers_rebound():
    plan, spared = campaign(two_methods(), HUNDRED, 2, 3), math.exp(-0.8)
    numbers = 100 * np.cumprod([1, 1.5 * spared, 1.5 * spared, 1.5])
    assert plan.numbers == pytest.approx(numbers)
    assert plan.catch["a"] == pytest.approx(numbers[:2] * (1 - spared) * 0.75)
    assert plan.catch["b"] == pytest.approx(numbers[:2] * (1 - spared) * 0.25)


def test_a_method_that_reaches_half_competes_only_for_that_half():
    expected = 0.5 * 0.75 * -math.expm1(-0.8)
    assert catch_shares(two_methods(0.5))["a"] == pytest.approx(expected, rel=1e-3)


def test_overflow_ends_the_numbers_but_not_the_chances():
    plan = campaign(Scenario(matrix_model([[0]], [[1e30]]), efforts={"share": 0.5}), HUNDRED, 20, 20)
    assert plan.overflows
    assert np.isfinite(plan.numbers).all()
    assert plan.extinction[-1] == pytest.approx(0.5**100, rel=1e-9, abs=0)
