"""λ along one rate, or over a grid of two, with every other rate held still."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..model.scenario import Scenario
from ..progress import Progress, quiet
from .batch import lambdas_over, seconds_each

_MOST_POINTS, _FEWEST_POINTS = 60, 12  # along a side
_PATIENCE = 0.7  # seconds for a map, within those limits


@dataclass(frozen=True, eq=False)
class Surface:
    """NaN marks values at which the formulas fail."""

    x: Array
    y: Array
    lambdas: Array  # a row for each y, a column for each x


def points_for(scenario: Scenario) -> int:
    """How many values of each rate to try: fewer where each λ is costly."""
    return int(np.clip(math.sqrt(_PATIENCE / seconds_each(scenario)), _FEWEST_POINTS, _MOST_POINTS))


def values_of(scenario: Scenario, name: str, points: int, plausible: bool = False) -> Array:
    """Even steps over a rate's slider or its plausible range, stretched to hold its present value."""
    rate, present = scenario.definition.rates[name], scenario.values[name]
    low, high = rate.range if plausible and rate.range and rate.range[0] < rate.range[1] else rate.slider
    return np.linspace(min(low, present), max(high, present), points)


def surface(
    scenario: Scenario, across: str, up: str, plausible: bool = False, progress: Progress = quiet
) -> Surface:
    x, y = (values_of(scenario, name, points_for(scenario), plausible) for name in (across, up))
    return Surface(x, y, lambdas_over(scenario, {across: x, up: y[:, None]}, progress))
