"""What a removal campaign does: numbers, catch, the chance that none is left, and the rebound.

Times are in steps, and all numbers are of females.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import repeat, takewhile

import numpy as np

from .. import limits
from ..analysis.growth import expected_numbers
from ..arrays import Array
from ..errors import in_range, whole_number
from ..model.scenario import Scenario
from ..progress import Progress, quiet
from .branching import Start, Step, expected_by_class, extinction_curve, log_extinction_curve
from .sequences import Sequences

SEARCHED = 100  # steps, for the time needed when years vary
_SEASON = np.append(0, np.geomspace(1e-6, 1, 48))  # the shares of a step's effort at which catch is divided
_USUAL_STEPS = 40


@dataclass(frozen=True, eq=False)
class Campaign:
    """`numbers` ends early, and `catch` with it, if the population passes `MOST_EXPECTED`."""

    numbers: Array  # expected at each census, from the start
    catch: Mapping[str, Array]  # expected by each method in each step of the work
    extinction: Array  # the chance that none is left at each census, from the start
    error: float = 0.0  # when years vary, the Monte Carlo SE of the chance at the end of the work

    @property
    def overflows(self) -> bool:
        return len(self.numbers) < len(self.extinction)


@dataclass(frozen=True)
class Rebound:
    """What follows if the work stops after `stop` steps."""

    stop: int
    chance: float  # that none is left by then
    left: float | None  # expected then, given that some are; None if none can be, infinite on overflow
    recovery: int | None  # steps until those are expected to regain the starting number, if they do


def females_among(animals: Start, share: float) -> Start:
    """The females in a count of both sexes. Rounded up, so that the task is never understated."""
    share = in_range(share, "The share of females", 0, 1)
    if animals.counts is not None:
        return Start.exactly(np.ceil(np.round(animals.counts * share, 6)))
    return Start(math.ceil(round(animals.total * share, 6)), animals.shares)


def catch_shares(scenario: Scenario) -> dict[str, Array]:
    """The share of each class that each method takes in a step. No animal is counted twice.

    Methods work side by side through the season, and divide each part of it by their hazards.
    """
    spared = {
        name: scenario.spared(scenario.evaluator, {name: effort * _SEASON}, _SEASON.shape)
        for name, effort in scenario.efforts.items()
    }
    if not spared:
        return {}
    each = np.array(list(spared.values()))
    hazards = -np.diff(np.log(np.maximum(each, 1e-300)))
    taken, total = -np.diff(each.prod(axis=0)), hazards.sum(axis=0)
    shares = (taken * hazards / np.where(total > 0, total, 1)).sum(axis=-1)
    return dict(zip(spared, shares, strict=True))


def campaign(scenario: Scenario, start: Start, work: int, horizon: int) -> Campaign:
    """The scenario's efforts for `work` steps, and then none until `horizon`."""
    work = whole_number(work, "The steps of work", 0, limits.YEARS)
    horizon = whole_number(horizon, "The steps to follow", work, limits.YEARS)
    working = Step.of(scenario)
    steps = [working] * work + [working.without_removal()] * (horizon - work)
    by_class = _expected(steps, start)
    catch = {name: by_class[:work] @ share for name, share in catch_shares(scenario).items()}
    return Campaign(by_class.sum(axis=1), catch, np.append(start.total == 0, extinction_curve(steps, start)))


def varied_campaign(
    scenario: Scenario, start: Start, work: int, horizon: int, years: Sequences, progress: Progress = quiet
) -> Campaign:
    """`campaign`, averaged over sequences of years."""
    work = whole_number(work, "The steps of work", 0, limits.YEARS)
    horizon = whole_number(horizon, "The steps to follow", work, limits.YEARS)
    paths = years.follow(Step.of(scenario), start, work if scenario.efforts else horizon, horizon, progress)
    numbers = paths.numbers.mean(axis=0)
    numbers = numbers[np.isfinite(numbers)]
    by_class = paths.by_class[: min(work, len(numbers))]
    catch = {name: by_class @ share for name, share in catch_shares(scenario).items()}
    # Each horizon meets the years in its own order, so sampling alone could make the curve dip.
    extinction = np.maximum.accumulate(paths.extinct.mean(axis=0))
    return Campaign(
        numbers, catch, extinction, float(paths.extinct[:, work].std() / len(paths.extinct) ** 0.5)
    )


def varied_steps_needed(
    scenario: Scenario, start: Start, chance: float, years: Sequences, most: int = SEARCHED
) -> int | None:
    """`steps_needed` over the same sequences as `varied_campaign`; None if over `most`."""
    chance = in_range(chance, "The target chance", 0, 1)
    if start.total == 0:
        return 0
    curve = zip(range(1, most + 1), years.chances(Step.of(scenario), start), strict=False)
    return next((steps for steps, reached in curve if reached >= chance), None)


def steps_needed(scenario: Scenario, start: Start, chance: float = 0.95) -> int | None:
    """The fewest steps of the scenario's efforts that give `chance`; None if over `limits.YEARS`."""
    chance, step = in_range(chance, "The target chance", 0, 1), Step.of(scenario)
    if start.total == 0:
        return 0
    for steps in (_USUAL_STEPS, limits.YEARS):
        reached = extinction_curve([step] * steps, start) >= chance
        if reached.any():
            return int(reached.argmax()) + 1
    return None


def rebounds(scenario: Scenario, start: Start, stops: Sequence[int]) -> list[Rebound]:
    """For each stop. Given that some are left, the expected numbers are E[n] / P(some are left)."""
    stops = [whole_number(stop, "The steps of work", 1, limits.YEARS) for stop in stops]
    step = Step.of(scenario)
    steps = [step] * max(stops, default=0)
    by_class, log_chances = _expected(steps, start), log_extinction_curve(steps, start)
    found = []
    for stop in stops:
        chance, some = math.exp(log_chances[stop - 1]), -math.expm1(log_chances[stop - 1])
        if stop >= len(by_class):
            found.append(Rebound(stop, chance, math.inf, 0))
        elif some < 1e-150:
            found.append(Rebound(stop, chance, None, None))
        else:
            left = by_class[stop] / some
            found.append(Rebound(stop, chance, float(left.sum()), _recovery(step, left, start.total)))
    return found


def _recovery(step: Step, numbers: Array, goal: int) -> int | None:
    censuses = expected_numbers(numbers, repeat(step.projection.matrix.dot, limits.YEARS))
    totals = takewhile(lambda total: total >= 1e-12, map(np.sum, censuses))
    return next((count for count, total in enumerate(totals) if total >= goal * (1 - 1e-9)), None)


def _expected(steps: Sequence[Step], start: Start) -> Array:
    """`expected_by_class`, for as long as it is finite."""
    rows = expected_by_class(steps, start)
    return rows[np.isfinite(rows[:, 0])]
