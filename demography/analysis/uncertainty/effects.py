"""95% intervals for sensitivities and elasticities, by the parametric bootstrap.

Each draw has its own matrix, vectors and derivatives: ∂λ/∂x = Σ (∂λ/∂a_ij)(∂a_ij/∂x), with ∂A/∂x
by a complex step through the formulas.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...errors import require
from ...model.scenario import Scenario, Subject, as_scenario
from ...numerics.eigen import stack_eigens
from ...progress import Progress, quiet
from ...results import Frame, Result, ResultDict
from .bootstrap import default_draws, draw_seconds, scores_for, stack_at, tails
from .draws import estimates
from .intervals import rates_behind

MOST_STAGES = 30  # for which each cell gets an interval
_STORED_CELLS = 2_000_000  # values of cells over all draws; past this, the cells use the first draws


@dataclass(frozen=True)
class Limits:
    """NaN if no draw has a derivative."""

    lower: float
    median: float
    upper: float


@dataclass(frozen=True, eq=False)
class CellLimits:
    lower: Array
    median: Array
    upper: Array
    draws: int


@dataclass(frozen=True)
class RateLimits:
    sensitivity: Limits
    elasticity: Limits


@dataclass(frozen=True, eq=False)
class EffectIntervals(Result):
    """The cells' limits are None for a kernel, and past `MOST_STAGES`."""

    rates: ResultDict[RateLimits]
    sensitivity: CellLimits | None
    elasticity: CellLimits | None
    draws: int
    undefined: int  # draws left out of some interval, as a formula fails or λ has no derivative

    @property
    def summary(self) -> Frame:
        """A row for each rate."""
        return self.rates.summary


def effect_seconds(scenario: Scenario, rates: int) -> float:
    """Roughly what `effect_intervals` costs for this many rates, with its default draws."""
    return _draws(scenario) * draw_seconds(scenario) * (2 + rates / 2)


def effect_intervals(
    scenario: Subject,
    names: Sequence[str] | None = None,
    draws: int | None = None,
    seed: int = 1,
    progress: Progress = quiet,
) -> EffectIntervals:
    """95% intervals for the sensitivity and the elasticity of λ to each rate and each cell.

    Args:
        scenario: A scenario, or a model at its own rates.
        names: The rates. By default all behind λ, since an exact rate's effect is uncertain too.
        draws: How many sets of rates to draw. By default a fifth as many as `bootstrap_interval`.
        seed: The same seed gives the same answer.
        progress: Called with the share of the work that is done.
    """
    scenario = as_scenario(scenario)
    size, joint, known = scenario.projection.classes, estimates(scenario), scenario.definition.rates
    names = rates_behind(scenario) if names is None else [require(n, known, "rate", "Rates") for n in names]
    scores = scores_for(joint, _draws(scenario) if draws is None else draws, seed)
    count = scores.shape[1]
    with_cells = scenario.axis.vectorized and size <= MOST_STAGES
    stored = min(count, _STORED_CELLS // size**2) if with_cells else 0
    by_rate, by_cell = np.empty((2, len(names), count)), np.empty((2, size, size, stored))
    undefined = np.zeros(count, bool)
    with np.errstate(all="ignore"):
        for where, some in stack_at(scenario, joint, scores).chunks(progress):
            stack = some.matrices()
            eigens = stack_eigens(stack)
            cells = eigens.sensitivity
            undefined[where] = np.isnan(cells[0, 0])
            for row, name in enumerate(names):
                slope = np.einsum("ijn,ijn->n", cells, some.derivatives(name))
                slope[np.isinf(slope)] = np.nan
                value = some.rates.get(name, scenario.values[name])
                by_rate[:, row, where] = slope, slope * value / eigens.values
            if room := by_cell[..., where].shape[-1]:
                by_cell[0, ..., where] = cells[..., :room]
                by_cell[1, ..., where] = (cells * stack / eigens.values)[..., :room]
    undefined |= np.isnan(by_rate).any(axis=(0, 1))
    rates = {
        name: RateLimits(*(Limits(*map(float, tails(kind[row]))) for kind in by_rate))
        for row, name in enumerate(names)
    }
    sensitivity, elasticity = (_cell_limits(kind) if stored else None for kind in by_cell)
    return EffectIntervals(ResultDict(rates), sensitivity, elasticity, count, int(undefined.sum()))


def _draws(scenario: Scenario) -> int:
    return default_draws(scenario) // 5


def _cell_limits(values: Array) -> CellLimits:
    lower, median, upper = tails(values)
    return CellLimits(lower, median, upper, values.shape[-1])
