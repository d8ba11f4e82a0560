"""One fixed regime of releases and removals, and `simulate`, which runs it on rates from any source."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .. import limits
from ..arrays import Array, Index
from ..errors import InputError, whole_number
from ..model.counts import MOST_ANIMALS
from ..model.projection import Projection
from ..progress import Progress, quiet
from .branching import Step
from .catastrophes import Catastrophe, Strikes
from .fates import Fates
from .random_step import Conditions, Whole
from .runs import Simulation, Tally
from .schedule import Changes, Schedule, Task, censuses_of, in_steps
from .starts import Cohorts, Start

_CELLS_AT_ONCE = 100_000  # runs × classes


@dataclass(frozen=True, eq=False)
class RunState:
    """What a source is told. Runs that have died out are left out."""

    step: int  # from 0, and from 0 again for each chunk of runs
    runs: Whole  # each run's place among all the runs
    numbers: Whole  # each run's females, after removals, releases and any catastrophe
    random: np.random.Generator


class Source(Protocol):
    """Gives U and F, without removal, for each step."""

    @property
    def most_runs(self) -> int:
        """How many runs it can serve at once."""

    def __call__(self, state: RunState) -> Conditions: ...


class Constant:
    """The same rates for every run and step."""

    most_runs = limits.RUNS

    def __init__(self, projection: Projection) -> None:
        self._conditions = Conditions(Fates.of(projection))

    def __call__(self, state: RunState) -> Conditions:
        return self._conditions


@dataclass(frozen=True, eq=False)
class Regime:
    """What is done, and for how long. Each `_years` counts from the start; None is throughout.

    `releases` and `removals` are females a year, by class. `threshold` is the number at or below
    which a population counts as quasi-extinct.
    """

    start: Start
    years: int
    threshold: int = 0
    effort_years: int | None = None
    releases: Array | None = None
    release_years: int | None = None
    removals: Array | None = None
    removal_years: int | None = None

    def __post_init__(self) -> None:
        checked: dict[str, object] = {
            "years": whole_number(self.years, "The number of years", 1, limits.YEARS),
            "threshold": whole_number(self.threshold, "The threshold", 0, MOST_ANIMALS),
        }
        for kind in ("effort", "release", "removal"):
            if (years := getattr(self, f"{kind}_years")) is not None:
                checked[f"{kind}_years"] = whole_number(years, f"The years of {kind}", 0, limits.YEARS)
        for kind in ("release", "removal"):
            given = getattr(self, f"{kind}s")
            counts = [
                whole_number(n, f"A yearly {kind}", 0, MOST_ANIMALS) for n in ([] if given is None else given)
            ]
            happens = any(counts) and checked.get(f"{kind}_years") != 0
            checked[f"{kind}s"] = np.array(counts, dtype=float) if happens else None
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def schedule(self, time_step: float, efforts: Mapping[str, float]) -> Schedule:
        """With these efforts in each step."""
        censuses, tasks = censuses_of(self.years, time_step), []
        steps, years = np.arange(censuses[-1]), np.arange(self.years)
        if efforts:
            last = self.years if self.effort_years is None else min(self.effort_years, self.years)
            tasks.append(Task("effort", (steps < censuses[last]) * 1.0, efforts=efforts))
        for kind in ("removal", "release"):
            if (counts := getattr(self, f"{kind}s")) is not None:
                due = in_steps(
                    np.outer(years < (getattr(self, f"{kind}_years") or self.years), counts), censuses
                )
                tasks.append(Task(kind, due.any(axis=1) * 1.0, **{f"{kind}s": due}))  # type: ignore[arg-type]
        return Schedule(self.start, censuses, tuple(tasks), threshold=self.threshold)


Plan = Regime


def simulate(
    step: Step,
    plan: Regime,
    runs: int = 1000,
    seed: int = 1,
    source: Source | None = None,
    progress: Progress = quiet,
    catastrophe: Catastrophe | None = None,
) -> Simulation:
    """`step` gives the removal effort, and without a `source` the rates too."""
    runs, seed = (
        whole_number(runs, "The number of runs", 1, limits.RUNS),
        whole_number(seed, "The seed", 0, 2**32 - 1),
    )
    projection, random = step.projection, np.random.default_rng(seed)
    for counts in (plan.start.mean, plan.releases, plan.removals):
        if counts is not None and len(counts) != projection.classes:
            raise InputError(f"The plan counts {len(counts)} classes; the model has {projection.classes}.")
    source = source or Constant(projection)
    schedule = plan.schedule(projection.time_step, {"": 1.0} if step.spared.min() < 1 else {})
    tally, most = (
        Tally(schedule, projection.axis, runs, seed),
        min(_CELLS_AT_ONCE // projection.classes, source.most_runs),
    )
    for first in range(0, runs, max(most, 1)):
        some = range(first, min(first + max(most, 1), runs))
        strikes = Strikes(catastrophe, random.spawn(1)[0], len(some), projection.time_step, projection.axis)
        tally.follow(_FromSource(some, step, source, strikes, random), random, progress)
    progress(1.0)
    return tally.result()


@dataclass(eq=False)
class _FromSource:
    runs: range
    step: Step
    source: Source
    strikes: Strikes
    random: np.random.Generator

    def start(self, start: Start) -> Cohorts:
        return start.cohorts

    def kept(self, now: int) -> Array | None:
        return self.strikes.kept(now)

    def spared(self, schedule: Schedule, now: int, efforts: Mapping[str, float]) -> Array:
        return np.broadcast_to(self.step.spared[:, None], (len(self.runs), len(self.step.spared), 1))

    def conditions(self, now: int, changes: Changes, live: Index, numbers: Array) -> Conditions:
        whole = numbers.reshape(len(live), -1).sum(axis=1).astype(np.int64)
        return self.source(RunState(now, self.runs.start + live, whole, self.random))
