"""The scenario's own efforts for a set time: numbers of females, the catch, and the chance that none is left.

Times are in steps.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import whole_number
from ..model.scenario import Scenario
from ..progress import Progress, quiet
from .exact import Curves, curves
from .fates import check_survival
from .futures import Futures
from .schedule import Schedule, Task
from .sequences import Sequences
from .starts import Start
from .worlds import worlds

_SEASON = np.append(0, np.geomspace(1e-6, 1, 48))  # the shares of a step's effort at which catch is divided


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
    return varied_campaign(scenario, start, work, horizon, Sequences())


def varied_campaign(
    scenario: Scenario, start: Start, work: int, horizon: int, years: Sequences, progress: Progress = quiet
) -> Campaign:
    """`campaign`, averaged over sequences of years."""
    work = whole_number(work, "The steps of work", 0, limits.YEARS)
    horizon = whole_number(horizon, "The steps to follow", work, limits.YEARS)
    futures = Futures(scenario, years.environment, years.catastrophe, known_rates=True, seed=years.seed)
    found = follow(futures, start, work, horizon, progress)
    by_class = np.sum([each.by_class for each in found], axis=0) / futures.runs
    by_class = by_class[np.isfinite(by_class[:, 0])][:, futures.base.axis.female]
    extinct, weights = (
        np.vstack([each.extinct for each in found]),
        np.hstack([each.weights for each in found]),
    )
    catch = {name: by_class[:work] @ share for name, share in catch_shares(scenario).items()}
    error = float(extinct[:, work].std() / len(extinct) ** 0.5)
    return Campaign(by_class.sum(axis=1), catch, np.average(extinct, axis=0, weights=weights), error)


def follow(futures: Futures, start: Start, work: int, horizon: int, progress: Progress) -> list[Curves]:
    check_survival(futures.base.projection)
    task = Task("effort", (np.arange(horizon) < work).astype(float), efforts=futures.scenario.efforts)
    schedule, found = Schedule(start, np.arange(horizon + 1), (task,)), []
    for world in worlds(futures, horizon):
        found.append(curves(world, schedule))
        progress(world.runs.stop / futures.runs)
    return found
