"""What we do not know: the exact constant-years curves, at many draws of the rates from their SEs."""

from dataclasses import dataclass, replace
from itertools import repeat

import numpy as np

from ..analysis.uncertainty.draws import estimates
from ..arrays import Array
from ..errors import InputError
from ..formats import percent
from ..model.scenario import Scenario
from ..model.stacks import RateStack
from ..progress import Progress, part_of, quiet
from . import sequences
from .branching import Start
from .fates import Fates, Whole
from .sequences import SequenceStep, follow

NO_BAND = "No rate has a standard error, so there is no band for what we do not know."

_CELLS = 500_000  # at a time


@dataclass(frozen=True, eq=False)
class Band:
    """The 95% band: its lower ends, then its upper ends, at each census from the start."""

    extinct: Array
    mean: Array
    draws: int
    rates: tuple[str, ...]  # those that have an SE

    def at(self, censuses: Whole) -> "Band":
        return replace(self, extinct=self.extinct[:, censuses], mean=self.mean[:, censuses])

    def chances(self, census: int) -> str:
        low, high = (percent(min(max(end, 1e-9), 1 - 1e-9)) for end in self.extinct[:, census])
        return low if low == high else f"{low} to {high}"


def has_errors(scenario: Scenario) -> bool:
    rates = scenario.definition.rates
    return any(scenario.ses.get(name, rate.se or rate.interval) for name, rate in rates.items())


def seconds(scenario: Scenario, work: int, horizon: int) -> float:
    if not has_errors(scenario):
        return 0.0
    classes, count = scenario.projection.classes, _count(scenario)
    work = work if scenario.efforts else horizon
    return sequences.seconds(classes, count, work, horizon) + count * classes**2 * 8e-8


def band(
    scenario: Scenario, start: Start, work: int, horizon: int, seed: int = 1, progress: Progress = quiet
) -> Band | None:
    """With the scenario's efforts for `work` steps of `horizon`. None when no rate has an SE."""
    uncertain, count = estimates(scenario), _count(scenario)
    if not uncertain.names:
        return None
    drawn = RateStack(scenario, uncertain.draw(np.random.default_rng(seed), (count,)), count, strict=True)
    work, classes = work if scenario.efforts else horizon, scenario.projection.classes
    parts = min(count, 1 + count * classes * (classes + horizon - work) // _CELLS)
    paths = []
    for index, some in enumerate(np.array_split(np.arange(count), parts)):
        try:
            stack = drawn[some]
            step = SequenceStep(Fates.of_stack(stack), stack.spared().T, np.ones(len(some)))
        except InputError as error:
            raise InputError(f"At some rates that their standard errors allow: {error}") from None
        paths.append(follow(repeat(step), start, len(some), work, horizon, part_of(progress, index, parts)))
    ends = [int(0.025 * count), -1 - int(0.025 * count)]
    extinct = np.sort(np.vstack([path.extinct for path in paths]), axis=0)[ends]
    mean = np.sort(np.vstack([path.numbers for path in paths]), axis=0)[ends]
    return Band(extinct, mean, count, tuple(uncertain.names))


def _count(scenario: Scenario) -> int:
    return 1000 if scenario.projection.classes <= 20 else 200
