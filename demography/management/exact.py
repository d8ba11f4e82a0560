"""The exact branching process in each future, averaged. There is no noise from the fates of single animals."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..analysis.growth import expected_numbers
from ..arrays import Array, Index, Mask
from .branching import WholeStep, log_extinction
from .futures import Futures
from .schedule import Schedule
from .starts import Cohorts
from .worlds import World

_LARGE_FUTURES = 300  # that are followed for a large model


@dataclass(frozen=True, eq=False)
class Curves:
    """A row for each future that was followed, and a column for each year from 0. Numbers may be infinite."""

    weights: Index  # how many of the runs, in order, each future stands for
    extinct: Array  # NaN in the years that were not asked for
    numbers: Array  # those counted
    by_class: Array  # summed over the runs, in shape (censuses, classes)
    catch: Array  # summed over the runs, in each step


def stride(futures: Futures) -> int:
    """How many runs of one draw each followed future stands for."""
    if not (futures.environment or futures.catastrophe or futures.start_cv):
        return futures.runs
    return max(1, futures.runs // _LARGE_FUTURES) if futures.large else 1


def seconds(futures: Futures, schedule: Schedule, every_year: bool = True) -> float:
    """Roughly how long `curves` takes for all the runs, once their pairs are built."""
    count, size = max(futures.draws, futures.runs // stride(futures)), len(futures.base.axis)
    columns = 1.0  # the horizons that a step carries, on average
    if every_year and (futures.environment or futures.catastrophe):
        columns += schedule.years / 2
    elif every_year:  # a spell of like steps carries those that come after it
        spells = groupby((changes, schedule.efforts(now)) for now, changes in enumerate(schedule.changes))
        lengths = np.array([len(list(spell)) for _, spell in spells])
        columns += (
            schedule.years
            * float(lengths @ (schedule.steps - lengths.cumsum()))
            / max(schedule.steps, 1) ** 2
        )
    pairs = min(count, futures.draws * len(futures.pool[1])) if futures.large and futures.pool else 0
    each = (columns + 2) * len(schedule.types) * size * (1e-8 + 6e-11 * futures.cells / size)
    return schedule.steps * (
        1.5e-4 + count * each + pairs * (5e-5 * bool(futures.environment) + 1.5e-9 * futures.cells)
    )


def _followed(world: World, schedule: Schedule) -> tuple[Index, list[WholeStep], Cohorts]:
    """How many runs each followed future stands for, and their steps and starts."""
    groups = world.draw * world.futures.runs + np.array(world.runs) // stride(world.futures)
    _, followed, weights = np.unique(groups, return_index=True, return_counts=True)
    start = world.start(schedule.start)
    own = Cohorts(start.numbers[followed % len(start.numbers)], start.chances)
    return weights, _steps(world, schedule, followed), own


def _extinct(steps: list[WholeStep], start: Cohorts, schedule: Schedule, years: Index, female: Mask) -> Array:
    horizons, places = np.unique(schedule.censuses[years], return_inverse=True)
    watched = female if schedule.watched is None else schedule.watched
    return np.exp(log_extinction(steps, start, len(start.numbers), horizons.tolist(), watched))[:, places]


def extinction(world: World, schedule: Schedule, years: Index) -> Array:
    """The chance in each of `years`, summed over the runs. This is quicker than `curves`."""
    weights, steps, start = _followed(world, schedule)
    return weights @ _extinct(steps, start, schedule, years, world.futures.base.axis.female)


def curves(world: World, schedule: Schedule, years: Index | None = None) -> Curves:
    """For a schedule that `branches`. The chance of extinction is for `years`; by default, for all."""
    (weights, steps, start), female = _followed(world, schedule), world.futures.base.axis.female
    years = np.arange(schedule.years + 1) if years is None else years
    watched = female if schedule.watched is None else schedule.watched
    extinct = np.full((len(weights), schedule.years + 1), np.nan)
    extinct[:, years] = _extinct(steps, start, schedule, years, female)

    first = start.mean[..., None] * schedule.types
    moves = (
        lambda flat, step=step: step.later(flat.reshape(first.shape)).reshape(flat.shape) for step in steps
    )
    counted = (
        schedule.counted > 0 if schedule.counted is not None else slice(None) if watched.all() else watched
    )
    totals, by_class, catch = [], [], np.zeros(schedule.steps)
    for now, flat in enumerate(expected_numbers(first.reshape(len(first), -1), moves)):
        numbers = flat.reshape(first.shape)
        totals.append(np.einsum("ijk->i", numbers[:, counted]))
        by_class.append((weights @ flat).reshape(first.shape[1:]).sum(axis=1))
        if now < len(steps) and (spared := steps[now].spared) is not None:
            caught = np.where((spared < 1) & female[:, None], numbers, 0) * (1 - spared)
            catch[now] = weights @ caught.sum(axis=(1, 2))
    return Curves(weights, extinct, np.array(totals)[schedule.censuses].T, np.array(by_class), catch)


def _steps(world: World, schedule: Schedule, followed: Index) -> list[WholeStep]:
    """Steps that are the same are one object."""
    steps: list[WholeStep] = []
    varies, before = world.futures.environment or world.futures.catastrophe, None
    for now, changes in enumerate(schedule.changes):
        efforts = schedule.efforts(now)
        due = [
            (task.releases[now], task.release_survival)
            for task in schedule.tasks
            if task.releases is not None
        ]
        signature = changes, efforts, [counts.tobytes() for counts, _ in due]
        if signature == before and not varies:
            steps.append(steps[-1])
            continue
        fates, which, kept = world.pairs(now, changes).fates, world.which(now)[followed], world.kept(now)
        steps.append(
            WholeStep(
                fates,
                None if fates.pairs == 1 or np.array_equal(which, np.arange(fates.pairs)) else which,
                world.spared(schedule, now, efforts)[followed] if efforts else None,
                [Cohorts.of(counts, chance) for counts, chance in due if counts.any()],
                schedule.invaders,
                None if kept is None else kept[followed],
                schedule.types,
            )
        )
        before = signature
    return steps
