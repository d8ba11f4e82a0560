"""Many runs of whole animals through a schedule, kept as summaries."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from ..arrays import Array, Index, Mask
from ..model.classes import ClassAxis
from ..progress import Progress
from ..results import ResultDict
from .caps import Caps
from .random_step import Conditions, Whole, advance, binomial, totals
from .schedule import Changes, Schedule, Task
from .site_runs import SiteOutcome, SiteTally
from .starts import Cohorts, Start

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


class Surroundings(Protocol):
    """What some of the runs meet; see `worlds.World`."""

    runs: range

    def start(self, start: Start) -> Cohorts: ...
    def kept(self, now: int) -> Array | None: ...
    def spared(self, schedule: Schedule, now: int, efforts: Mapping[str, float]) -> Array: ...
    def conditions(self, now: int, changes: Changes, live: Index, numbers: Array) -> Conditions: ...


@dataclass(frozen=True, eq=False)
class Simulation:
    """What a run that has outgrown counting decides is infinite. Numbers are of the classes that are counted."""

    runs: int
    seed: int
    # For each year from 0:
    mean: Array
    quantiles: dict[float, Array]
    extinct: Array  # the share of runs with no female of any class
    quasi_extinct: Array  # the share that has been at or below the threshold at any census so far
    fallen_since_releases: Array  # the same, from the end of the last release's year
    fallen_while_judged: Array  # the same, from the schedule's `risk_from`
    catch: Array  # mean females removed in the year that ends then
    costs: Array  # the mean, undiscounted
    outgrown: Array  # the share that has passed `MOST_COUNTED`
    # For each run:
    finals: Array
    left: Mask  # whether any female is left at the end
    lowest: Array  # from the schedule's `risk_from`
    stopped: Index  # the year in which the last action with a stopping rule ended by it; 0 if it did not
    left_at_stop: Mask
    males: Array | None = None  # the mean in each year, where the model has them
    sites: ResultDict[SiteOutcome] = field(default_factory=ResultDict)


@dataclass(eq=False)
class Tally:
    """Follows the runs a few at a time, and keeps only each run's yearly total and a few sums."""

    schedule: Schedule
    axis: ClassAxis
    runs: int
    seed: int

    def __post_init__(self) -> None:
        schedule, runs = self.schedule, self.runs
        self.totals = np.zeros((schedule.years + 1, runs), np.float32)
        self.extinct, self.costs = np.zeros((2, schedule.years + 1))
        self.fallen, self.caught = np.zeros((3, schedule.steps + 1)), np.zeros(schedule.steps)
        self.watched_from = schedule.censuses[[0, schedule.releases_end, schedule.risk_from]]  # for each row
        self.taken = np.zeros((len(schedule.tasks), schedule.steps))
        self.lowest, self.stopped = np.full((3, runs), np.inf), np.zeros(runs, np.intp)
        self.left, self.left_at_stop = np.zeros((2, runs), bool)
        self.males = np.zeros(schedule.years + 1)
        self.sites = SiteTally(self.axis, schedule, runs) if self.axis.sites else None

    def follow(self, world: Surroundings, random: np.random.Generator, progress: Progress) -> None:
        schedule, herd = self.schedule, _Herd(self, world, random)
        for now in range(schedule.steps + 1):
            herd.census(now)
            if now < schedule.steps:
                herd.step(now)
                progress((world.runs.start + len(world.runs) * (now + 1) / schedule.steps) / self.runs)

    def result(self) -> Simulation:
        schedule, yearly, runs = self.schedule, self.totals, self.runs
        ranks = np.ceil(np.round(np.array(QUANTILES) * runs, 6)).astype(int) - 1
        quantiles = np.array([np.sort(year)[ranks] for year in yearly], dtype=float)
        each = np.array([task.each_taken for task in schedule.tasks])
        ever, since, judged = self.fallen[:, schedule.censuses] / runs
        return Simulation(
            runs,
            self.seed,
            mean=yearly.mean(axis=1, dtype=float),
            quantiles=dict(zip(QUANTILES, quantiles.T, strict=True)),
            extinct=self.extinct / runs,
            quasi_extinct=ever,
            fallen_since_releases=since,
            fallen_while_judged=judged,
            catch=schedule.by_year(self.caught) / runs,
            costs=(self.costs + schedule.by_year(each @ self.taken)) / runs,
            outgrown=np.isinf(yearly).mean(axis=1),
            finals=yearly[-1].astype(float),
            left=self.left,
            lowest=self.lowest[2],
            stopped=self.stopped,
            left_at_stop=self.left_at_stop,
            males=self.males / runs if self.axis.has_males else None,
            sites=self.sites.result() if self.sites else ResultDict(),
        )


class _Herd:
    """The animals of some runs. `counts`, in shape (live runs, types, classes), drops runs that are over."""

    def __init__(self, tally: Tally, world: Surroundings, random: np.random.Generator) -> None:
        self.tally, self.schedule, self.world, self.random = tally, tally.schedule, world, random
        size, tasks = len(world.runs), self.schedule.tasks
        self.runs, self.live = slice(world.runs.start, world.runs.stop), np.arange(size)
        self.outgrown, self.going = np.zeros(size, bool), np.ones((len(tasks), size), bool)
        self.empty_years, self.year_catch = np.zeros((len(tasks), size), int), np.zeros(size, np.int64)
        self.captive: dict[
            tuple[int, int, int], Whole
        ] = {}  # by task, and the step and class of their release
        schedule, axis, density = self.schedule, tally.axis, self.schedule.density
        self.female: Mask | slice = axis.female if axis.has_males else slice(None)
        self.watched = self.female if schedule.watched is None else schedule.watched
        self.caps = [schedule.caps] if schedule.caps else []
        self.caps += [Caps.on(axis, density.scales, schedule.counted)] if density and density.is_cap else []
        start, counts = world.start(self.schedule.start), np.zeros((size, len(tally.axis)), np.int64)
        for numbers, chances in zip(start.numbers.T.astype(np.int64), start.chances, strict=True):
            order = np.flatnonzero(chances)[np.argsort(chances[chances > 0])]
            counts[:, order] += random.multinomial(np.broadcast_to(numbers, size), chances[order])
        self.counts = self._typed(counts)

    def census(self, now: int) -> None:
        tally, schedule = self.tally, self.schedule
        for caps in self.caps:
            self.counts = caps.applied(self.random, self.counts, tally.axis)
        everyone = np.where(self.outgrown, np.inf, 0)
        counted = everyone.copy()
        everyone[self.live] = totals(self.counts[..., self.watched])
        counted[self.live] = (
            everyone[self.live]
            if schedule.counted is None
            else totals(self.counts[..., schedule.counted > 0])
        )
        for row in np.flatnonzero(tally.watched_from <= now):
            lowest = tally.lowest[row, self.runs]
            np.minimum(lowest, counted, out=lowest)
            tally.fallen[row, now] += np.count_nonzero(lowest <= schedule.threshold)
        for year in np.flatnonzero(schedule.censuses == now).tolist():
            tally.totals[year, self.runs], tally.left[self.runs] = counted, everyone > 0
            tally.extinct[year] += np.count_nonzero(everyone == 0)
            if tally.axis.has_males:
                tally.males[year] += (
                    np.inf if self.outgrown.any() else self.counts[..., ~tally.axis.female].sum(dtype=float)
                )
            if year:
                self._end_year(year, everyone > 0)
        if tally.sites:
            tally.sites.census(now, self.runs, self.live, self.outgrown, self.counts.sum(axis=1))
        if now >= schedule.last_release and schedule.invaders is None:
            self._keep((everyone[self.live] if isinstance(self.watched, slice) else totals(self.counts)) > 0)

    def step(self, now: int) -> None:
        schedule, random = self.schedule, self.random
        removes = schedule.efforts(now) or any(
            t.removals is not None and t.removals[now].any() for t in schedule.tasks
        )
        if removes and self.outgrown.any():
            self.tally.caught[now] = np.inf
            self.year_catch += self.outgrown
        if not len(self.live):
            return
        if removes:
            self._remove(now)
        for number, task in enumerate(schedule.tasks):
            if task.releases is not None:
                self._release(now, number, task, task.releases)
        if schedule.invaders is not None:
            self.counts += self._typed(random.poisson(schedule.invaders, self.counts[:, 0].shape))
        if (kept := self.world.kept(now)) is not None:
            struck = (kept[self.live] < 1).any(axis=1)
            self.counts[struck] = random.binomial(self.counts[struck], kept[self.live][struck, None])
        shape, numbers = self.counts.shape, self._at_sites(self.female).astype(float)
        conditions = self.world.conditions(now, schedule.changes[now], self.live, numbers)
        if schedule.mates is not None:
            births = 1.0 if conditions.births is None else conditions.births
            conditions = replace(conditions, births=np.where(self._at_sites(schedule.mates) > 0, births, 0.0))
        if shape[1] > 1:
            each = {
                name: values.repeat(shape[1], 0)
                for name, values in vars(conditions).items()
                if np.ndim(values)
            }
            conditions = replace(conditions, **each)
        after = advance(random, self.counts.reshape(-1, shape[2]), conditions, schedule.counted)
        self.counts = after.survivors.reshape(shape)
        young = after.young.reshape(*shape[:2], after.young.shape[1]).sum(axis=1)
        self.counts[..., conditions.fates.newborn] += self._typed(young)
        self.outgrown[self.live] = after.outgrown.reshape(shape[:2]).any(axis=1)
        self._keep(~self.outgrown[self.live])

    def _at_sites(self, classes: Mask | slice) -> Whole:
        """Each run's animals of these classes; with sites, a column for each."""
        axis = self.tally.axis
        if not axis.sites:
            return totals(self.counts[..., classes])
        counts = self.counts if isinstance(classes, slice) else self.counts * classes
        return np.einsum("rtsc->rs", axis.by_site(counts, 2))

    def _keep(self, which: Mask) -> None:
        if not which.all():
            self.counts, self.live = self.counts.compress(which, axis=0), self.live[which]

    def _typed(self, counts: Whole) -> Whole:
        types = self.schedule.types
        return (
            counts[:, None]
            if len(types) == 1
            else self.random.multinomial(counts, types).swapaxes(1, 2).copy()
        )

    def _remove(self, now: int) -> None:
        schedule, going, before = (
            self.schedule,
            self.going[:, self.live],
            totals(self.counts[..., self.female]),
        )
        for pattern in going.T[:1] if going.all() else np.unique(going.T, axis=0):
            if efforts := schedule.efforts(now, pattern.tolist()):
                spared = self.world.spared(schedule, now, efforts).swapaxes(1, 2)
                present = np.nonzero((self.counts > 0) & (pattern == going.T).all(axis=1)[:, None, None])
                chances = spared[self.live[present[0]], present[1], present[2]]
                self.counts[present] = binomial(self.random, self.counts[present], chances)
        for number, task in enumerate(schedule.tasks):
            for index in np.flatnonzero(task.removals[now]) if task.removals is not None else ():
                wanted = task.removals[now, index] * going[number]  # type: ignore[index]
                self._charge(now, number, int(index), self._take(int(index), wanted))
        caught = before - totals(self.counts[..., self.female])
        self.tally.caught[now] += caught.sum(dtype=float)
        self.year_catch[self.live] += caught

    def _take(self, index: int, wanted: Array) -> Whole:
        """Removes up to `wanted` from a class, or from those that can stand in for it. Gives how many."""
        types, nearest = np.flatnonzero(self.schedule.catchabilities), self.tally.axis.substitutes(index)
        places = np.s_[:, np.tile(types, len(nearest)), nearest.repeat(len(types))]
        taken = np.minimum(np.cumsum(self.counts[places], axis=1), wanted.astype(np.int64)[:, None])
        self.counts[places] -= np.diff(taken, axis=1, prepend=0)
        return taken[:, -1] if len(types) else 0 * wanted.astype(np.int64)

    def _charge(self, now: int, number: int, index: int, taken: Whole) -> None:
        if (unpaid := self.schedule.tasks[number].unpaid) is None or not unpaid[index]:
            self.tally.taken[number, now] += taken.sum()

    def _release(self, now: int, number: int, task: Task, releases: Array) -> None:
        if task.taken_from is None:
            classes = np.flatnonzero(releases[now]).tolist()
            freed = np.broadcast_to(releases[now, classes].astype(np.int64), (len(self.live), len(classes)))
        else:
            for index in np.flatnonzero(releases[now]).tolist():
                taken = self.captive[number, now + task.delay, index] = np.zeros(len(self.outgrown), np.int64)
                taken[self.live] = self._take(
                    task.taken_from[index], np.full(len(self.live), releases[now, index])
                )
                self._charge(now, number, index, taken)
            classes = [index for index in task.taken_from if (number, now, index) in self.captive]
            freed = np.array([self.captive.pop((number, now, index))[self.live] for index in classes]).T
        if classes:
            self.counts[..., classes] += self._typed(self.random.binomial(freed, task.release_survival))

    def _end_year(self, year: int, left: Mask) -> None:
        """Pays for the year, and then applies the stopping rules."""
        tally, (first, last) = self.tally, self.schedule.censuses[year - 1 : year + 1]
        for task, going, empty in zip(self.schedule.tasks, self.going, self.empty_years, strict=True):
            tally.costs[year] += 0 if task.costs is None else task.costs[year] * np.count_nonzero(going)
            if task.stop_after_empty and task.active[first:last].any():
                empty[:] = (empty + 1) * (self.year_catch == 0)
                ends = going & (empty >= task.stop_after_empty)
                going &= ~ends
                tally.stopped[self.runs][ends], tally.left_at_stop[self.runs][ends] = year, left[ends]
        self.year_catch[:] = 0
