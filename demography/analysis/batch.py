"""λ at many values of the rates at once: along one rate, over a grid of two, or at any others."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..errors import InputError, require
from ..model.scenario import Scenario, Subject, as_scenario
from ..model.stacks import RateStack
from ..numerics.eigen import stack_eigens as stack_eigens  # scripts import it from here
from ..numerics.eigen import stack_lambdas
from ..progress import Progress, quiet

_MOST_POINTS, _FEWEST_POINTS = 60, 12  # along a side
_PATIENCE = 0.7  # seconds for a map, within those limits


def lambdas_over(scenario: Subject, rates: Mapping[str, ArrayLike], progress: Progress = quiet) -> Array:
    """λ at many values of some rates, with every other rate held still and any removal included.

    Args:
        scenario: A scenario, or a model at its own rates.
        rates: Values for each named rate, in arrays that broadcast together.
        progress: Called with the share of the work that is done.

    Returns:
        λ in the arrays' common shape. NaN where a formula fails, or the rate's kind refuses the value.
    """
    scenario = as_scenario(scenario)
    known = scenario.definition.rates
    names = [require(name, known, "rate", scenario.model.name) for name in rates]
    try:
        arrays = np.broadcast_arrays(*(np.asarray(rates[name], dtype=float) for name in names))
    except ValueError:
        raise InputError(f"{', '.join(names)}: give arrays of numbers whose shapes fit together.") from None
    lambdas = np.full(arrays[0].shape if arrays else (), np.nan)
    allowed = np.ones(lambdas.shape, bool)
    for name, values in zip(names, arrays, strict=True):
        low, high = known[name].bounds
        allowed &= np.isfinite(values) & (values >= low) & (values <= high)
        if known[name].kind == "switch":
            allowed &= (values == 0) | (values == 1)
    columns = {name: values[allowed] for name, values in zip(names, arrays, strict=True)}
    found = np.empty(int(allowed.sum()))
    for where, some in RateStack(scenario, columns, len(found)).chunks(progress):
        found[where] = stack_lambdas(some.matrices())
    lambdas[allowed] = found
    return lambdas


def seconds_each(scenario: Scenario) -> float:
    """Roughly what one λ costs in `lambdas_over`, for choosing a grid and deciding on a background job."""
    size = len(scenario.axis)
    return 1e-6 + 5e-8 * size**2 * max(1, size / 100) if scenario.axis.vectorized else 3e-4 + 2e-8 * size**2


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
