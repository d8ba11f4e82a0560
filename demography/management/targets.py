"""The value of a rate, or the common change in survival, that reaches a chosen λ."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from ..analysis.eigen import dominant_value
from ..errors import InputError, in_range, require
from ..model.scenario import Scenario

# Distances tried from the present value, as multiples of the rate's slider: close steps, then ever wider.
_DISTANCES = np.concatenate([np.linspace(0.05, 1, 20), 2.0 ** np.arange(1, 21)])


def solve_rate(scenario: Scenario, name: str, target: float = 1.0) -> float | None:
    """The value nearest the present one at which λ is `target`, or None if the rate cannot get there."""
    rates = scenario.definition.rates
    rate = rates[require(name, rates, "rate", scenario.model.name)]
    target = in_range(target, "The target λ", 0)
    present = scenario.values[name]

    def gap(value: float) -> float:
        try:
            return dominant_value(scenario.with_rates(**{name: value}).projection.matrix) - target
        except InputError:  # the formulas do not hold there
            return math.nan

    span = rate.slider[1] - rate.slider[0]
    roots = [
        _first_root(
            gap, np.unique(np.clip(present + side * span * np.append(0, _DISTANCES), *rate.bounds))[::side]
        )
        for side in (1, -1)
    ]
    return min(
        (root for root in roots if root is not None), key=lambda root: abs(root - present), default=None
    )


def _first_root(gap: Callable[[float], float], values: np.ndarray) -> float | None:
    before = gap(values[0])
    for low, high in pairwise(values):
        after = gap(high)
        if before * after <= 0:
            return float(brentq(gap, low, high, xtol=1e-14))
        before = after
    return None


def survival_multiplier(scenario: Scenario, target: float = 1.0) -> float | None:
    """The factor on every survival that brings λ to `target`."""
    value = dominant_value(scenario.projection.matrix)
    return target / value if value > 0 else None
