"""95% bands for λ against removal effort, from the uncertainty in the rates and the catchabilities."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..analysis.uncertainty.bootstrap import default_draws, draw_seconds, scores_for, stack_at, tails
from ..analysis.uncertainty.draws import estimates
from ..analysis.uncertainty.intervals import check_enough
from ..arrays import Array
from ..model.scenario import Scenario, Subject, as_scenario
from ..model.stacks import RateStack
from ..numerics.eigen import scaled_lambdas, stack_lambdas
from ..progress import Progress, quiet
from ..results import Frame, Result, ResultDict, frame

_PLACES = np.linspace(0, 1, 13) ** 1.5  # closest at low effort, where a curve bends most


@dataclass(frozen=True, eq=False)
class RemovalBand(Result):
    efforts: Array
    lower: Array
    upper: Array
    draws: int
    failed: int  # draws left out, as a formula fails for them

    @property
    def summary(self) -> Frame:
        return frame("effort", self.efforts.tolist(), {"lower": self.lower, "upper": self.upper})


def band_seconds(scenario: Scenario, methods: int) -> float:
    """Roughly what `removal_bands` costs with its default draws."""
    solves = len(_PLACES) if scenario.axis.vectorized else 3  # a kernel's efforts are solved together
    return _draws(scenario) * draw_seconds(scenario) * solves * methods


def removal_bands(
    scenario: Subject,
    tops: Mapping[str, float],
    draws: int | None = None,
    seed: int = 1,
    progress: Progress = quiet,
) -> ResultDict[RemovalBand]:
    """95% bands for λ against each method's effort alone. Every effort has the same draws.

    Args:
        scenario: A scenario, or a model at its own rates.
        tops: The highest effort of each method that is wanted.
        draws: How many sets of rates to draw. By default 2,000, or 300 for a kernel or a large matrix.
        seed: The same seed gives the same answer.
        progress: Called with the share of the work that is done.
    """
    scenario = as_scenario(scenario)
    joint = estimates(scenario)
    scores = scores_for(joint, _draws(scenario) if draws is None else draws, seed)
    count = scores.shape[1]
    lambdas = {name: np.empty((len(_PLACES), count)) for name in tops}
    for where, some in stack_at(scenario, joint, scores).chunks(progress):
        stack = some.matrices({})
        for name, top in tops.items():
            lambdas[name][:, where] = _along(some, stack, name, top * _PLACES)
    bands = ResultDict[RemovalBand]()
    for name, found in lambdas.items():
        usable = found[:, np.isfinite(found).all(axis=0)]
        check_enough(usable.shape[1], count)
        lower, _, upper = tails(usable)
        bands[name] = RemovalBand(tops[name] * _PLACES, lower, upper, count, count - usable.shape[1])
    return bands


def _draws(scenario: Scenario) -> int:
    return max(default_draws(scenario) // 5, 300)


def _along(some: RateStack, stack: Array, method: str, efforts: Array) -> Array:
    """λ in shape (efforts, draws)."""
    spared = np.array([some.spared({method: effort}) for effort in efforts])
    if some.scenario.axis.vectorized:
        return np.array([stack_lambdas(stack * each) for each in spared])
    return np.transpose([scaled_lambdas(stack[..., draw], spared[..., draw].T) for draw in range(some.count)])
