"""Many runs of whole animals, kept as summaries.

Each step goes: census, removal by effort, removal of set numbers, releases, any catastrophe, then survival
and births (`fates`). The rates of each step come from a `Source`, which is all that density dependence or
variable years need to replace.
"""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import InputError, whole_number
from ..model.classes import ClassAxis
from ..model.counts import MOST_ANIMALS
from ..model.projection import Projection
from ..progress import Progress, quiet
from .branching import Start, Step
from .catastrophes import Catastrophe
from .fates import Conditions, Fates, Whole, advance

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)

_CELLS_AT_ONCE = 100_000  # runs × classes
_MOST_STEPS = 12 * limits.YEARS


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
class Plan:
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

    def censuses(self, time_step: float) -> Whole:
        """For each year from 0, how many steps have ended by then."""
        if self.years / time_step > _MOST_STEPS:
            raise InputError(
                f"{self.years} years in steps of {time_step:g} years is over the limit of "
                f"{_MOST_STEPS:,} steps. Forecast fewer years."
            )
        return np.floor(np.arange(self.years + 1) / time_step + 1e-3).astype(np.int64)

    def effort_steps(self, time_step: float) -> int:
        """How many steps the removal effort lasts."""
        years = self.years if self.effort_years is None else min(self.effort_years, self.years)
        return int(self.censuses(time_step)[years])


@dataclass(frozen=True, eq=False)
class Simulation:
    """Each array runs over the years from 0. What a run that has outgrown counting decides is infinite."""

    runs: int
    seed: int
    mean: Array
    quantiles: dict[float, Array]
    extinct: Array  # the share of runs with no female in that year
    quasi_extinct: Array  # the share that has been at or below the threshold at any census so far
    catch: Array  # mean females removed in the year that ends then
    outgrown: Array  # the share that has passed `fates.MOST_COUNTED`
    pooled: bool  # whether any run's growth was drawn in the approximate way


def checked_runs(runs: object) -> int:
    return whole_number(runs, "The number of runs", 1, limits.RUNS)


def simulate(
    step: Step,
    plan: Plan,
    runs: int = 1000,
    seed: int = 1,
    source: Source | None = None,
    progress: Progress = quiet,
    catastrophe: Catastrophe | None = None,
) -> Simulation:
    """`step` gives the removal effort, and without a `source` the rates too."""
    runs, seed = checked_runs(runs), whole_number(seed, "The seed", 0, 2**32 - 1)
    projection = step.projection
    for counts in (plan.start.mean, plan.releases, plan.removals):
        if counts is not None and len(counts) != projection.classes:
            raise InputError(f"The plan counts {len(counts)} classes; the model has {projection.classes}.")
    source = source or Constant(projection)
    tally = _Tally(step, plan, source, runs, np.random.default_rng(seed), catastrophe)
    chunk = max(1, min(_CELLS_AT_ONCE // projection.classes, source.most_runs))
    for first in range(0, runs, chunk):
        tally.follow(np.arange(first, min(first + chunk, runs)), progress)
    progress(1.0)
    totals, censuses = tally.totals, tally.censuses
    ranks = np.ceil(np.round(np.array(QUANTILES) * runs, 6)).astype(int) - 1
    quantiles = np.array([np.sort(year)[ranks] for year in totals], dtype=float)
    return Simulation(
        runs,
        seed,
        mean=np.array([year.mean(dtype=float) for year in totals]),
        quantiles=dict(zip(QUANTILES, quantiles.T, strict=True)),
        extinct=np.array([np.mean(year == 0) for year in totals]),
        quasi_extinct=np.cumsum(tally.fallen)[censuses] / runs,
        catch=by_year(tally.caught, censuses) / runs,
        outgrown=np.array([np.isinf(year).mean() for year in totals]),
        pooled=tally.pooled,
    )


def by_year(by_step: Array, censuses: Whole) -> Array:
    """Sums over the steps that end in each year, with 0 for year 0."""
    return np.array([0, *(by_step[censuses[y] : censuses[y + 1]].sum() for y in range(len(censuses) - 1))])


@dataclass(eq=False)
class _Tally:
    """Follows chunks of runs, and keeps only each run's yearly total and a few sums."""

    step: Step
    plan: Plan
    source: Source
    runs: int
    random: np.random.Generator
    catastrophe: Catastrophe | None
    pooled: bool = field(default=False, init=False)

    def __post_init__(self) -> None:
        plan, time_step = self.plan, self.step.projection.time_step
        self.censuses = plan.censuses(time_step)
        self.steps = int(self.censuses[-1])
        self.effort_steps = plan.effort_steps(time_step) if self.step.spared.min() < 1 else 0
        self.releasing = self._due(plan.releases, plan.release_years)
        self.removing = self._due(plan.removals, plan.removal_years)
        self.totals = np.zeros((plan.years + 1, self.runs), np.float32)
        self.fallen, self.caught = np.zeros(self.steps + 1), np.zeros(self.steps)

    def _due(self, counts: Array | None, years: int | None) -> Whole:
        """How many years' worth falls in each step."""
        due = self.censuses[:-1][: 0 if counts is None else years]
        return np.bincount(due, minlength=self.steps + 1)[: self.steps]

    def follow(self, runs: Whole, progress: Progress) -> None:
        first, size = int(runs[0]), len(runs)
        counts, above = self.plan.start.draw(self.random, size), np.ones(size, bool)
        strikes = self.random.spawn(1)[
            0
        ]  # apart from the animals' fates, so that a slider does not move them
        for now in range(self.steps + 1):
            numbers = counts.sum(axis=1)
            self.totals[np.ix_(self.censuses == now, runs)] = numbers
            falls = above & (numbers <= self.plan.threshold)
            self.fallen[now] += falls.sum()
            above &= ~falls
            if not numbers.all() and not self.releasing[now:].any():
                counts, runs, above = (values[numbers > 0] for values in (counts, runs, above))
            if now == self.steps or not len(runs):
                return
            self._manage(counts, now)
            if self.catastrophe:
                kept = self.catastrophe.spared(strikes, size, self.step.projection.time_step)[runs - first]
                counts[kept < 1] = self.random.binomial(counts[kept < 1], kept[kept < 1, None])
            state = RunState(now, runs, counts.sum(axis=1), self.random)
            after = advance(self.random, counts, self.source(state))
            counts, self.pooled = after.counts, self.pooled or after.pooled
            if after.outgrown.any():
                self.totals[np.ix_(self.censuses > now, runs[after.outgrown])] = np.inf
                self.caught[now + 1 : self.effort_steps] = np.inf
                if self.plan.removals is not None:
                    self.caught[now + 1 :][self.removing[now + 1 :] > 0] = np.inf
                counts, runs, above = (values[~after.outgrown] for values in (counts, runs, above))
            progress((first + size * (now + 1) / self.steps) / self.runs)

    def _manage(self, counts: Whole, now: int) -> None:
        plan, before = self.plan, counts.sum(axis=1)
        if now < self.effort_steps:
            present = np.nonzero(counts > 0)
            counts[present] = self.random.binomial(counts[present], self.step.spared[present[1]])
        if plan.removals is not None and self.removing[now]:
            _take(counts, plan.removals * self.removing[now], self.step.projection.axis)
        self.caught[now] += (before - counts.sum(axis=1)).sum(dtype=float)
        if plan.releases is not None and self.releasing[now]:
            counts += plan.releases.astype(np.int64) * self.releasing[now]


def _take(counts: Whole, wanted: Array, axis: ClassAxis) -> None:
    """Removes up to `wanted` of each class, or of the classes that can stand in for it."""
    for index in np.flatnonzero(wanted):
        nearest = axis.substitutes(int(index))
        taken = np.minimum(np.cumsum(counts[:, nearest], axis=1), int(wanted[index]))
        counts[:, nearest] -= np.diff(taken, axis=1, prepend=0)
