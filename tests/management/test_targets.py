"""The value of a rate that reaches a target. For the bird, λ = young × daughters + adult."""

import pytest
from pytest import approx

from demography import InputError, Scenario, read_model
from demography.management.targets import solve_rate, survival_multiplier
from tests.support import BIRD


@pytest.mark.parametrize(
    ("rate", "target", "expected"),
    [
        ("adult_survival", 1, 0.4),
        ("young_survival", 1, 0.1),
        ("daughters", 30.8, 100),
        ("adult_survival", 2, None),
        ("daughters", 0.5, None),
    ],
)
def test_solving_for_a_rate(rate, target, expected):
    assert solve_rate(Scenario(read_model(BIRD)), rate, target) == approx(expected)


def test_survival_multiplier():
    assert survival_multiplier(Scenario(read_model(BIRD))) == approx(1 / 1.4)


def test_a_negative_target_is_refused():
    with pytest.raises(InputError, match="target"):
        solve_rate(Scenario(read_model(BIRD)), "daughters", -1)
