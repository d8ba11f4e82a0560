"""What is done in each step. Every forecast and every alternative of a plan becomes one of these.

Each step goes: census, removal by effort, removal of set numbers, releases and invaders, any catastrophe,
then survival and births. Year t runs from census t − 1 to census t.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from .. import limits
from ..arrays import Array, Index, Mask, Value
from ..errors import InputError
from ..lazy import cached_property
from ..model.rate import without_site
from .caps import Caps
from .crowding import Density
from .starts import Start

_MOST_STEPS = 12 * limits.YEARS


@dataclass(frozen=True)
class Change:
    """What an action does to one rate."""

    action: str
    rate: str
    how: Literal["set", "add", "multiply"]
    amount: float
    se: float = 0.0

    def applied(self, values: Value, amount: Value) -> Value:
        return (
            amount + 0 * values
            if self.how == "set"
            else values + amount
            if self.how == "add"
            else values * amount
        )


Changes = tuple[tuple[Change, float], ...]  # in order, each with the share of the animals that it reaches


@dataclass(frozen=True, eq=False)
class Task:
    """One action, step by step."""

    name: str
    active: Array  # the share of each step in which it acts
    changes: tuple[Change, ...] = ()
    share: float = 1.0
    efforts: Mapping[str, float] = field(default_factory=dict)  # in a whole step
    removals: Array | None = None  # (steps, classes)
    releases: Array | None = None  # (steps, classes)
    release_survival: float = 1.0
    taken_from: Mapping[int, int] | None = (
        None  # for each class released, that which gives up an animal for each
    )
    delay: int = 0  # steps from that to her release
    stop_after_empty: int | None = None
    costs: Array | None = None  # in each year from 0 for as long as it goes on, but for `each_taken`
    each_taken: float = 0.0  # the cost of each female removed or taken
    unpaid: Mask | None = None  # the classes of males that go with the females, at no cost of their own


@dataclass(frozen=True, eq=False)
class Schedule:
    start: Start
    censuses: Index  # for each year from 0, how many steps have ended by then
    tasks: tuple[Task, ...] = ()
    counted: Array | None = None  # 1 for each class that numbers and the threshold count; None is all females
    threshold: int = 0
    density: Density | None = None
    control: bool = False  # whether the aim is that none is left
    types: Array = field(
        default_factory=lambda: np.ones(1)
    )  # shares of the females, the most catchable first
    catchabilities: Array = field(default_factory=lambda: np.ones(1))  # of each type, against the model's
    thinning: Mapping[str, float] = field(default_factory=dict)  # a method's own area, over the area worked
    invaders: Array | None = None  # the mean in each class in a step
    discount: float = 0.0
    watched: Mask | None = (
        None  # the females that must all be gone for none to be left; None is those of every site
    )
    caps: Caps | None = None  # the sites' own
    mates: Mask | None = None  # the classes of mature males, if there are no births without one
    rivals_release: int = 0  # the latest `last_release` of the schedules that it is compared with

    @property
    def years(self) -> int:
        return len(self.censuses) - 1

    @property
    def steps(self) -> int:
        return int(self.censuses[-1])

    @property
    def limited(self) -> bool:
        """Whether something checks growth at every site."""
        return bool(self.density or (self.caps and np.isfinite(self.caps.most).all()))

    def thinned(self, effort: str) -> float:
        """The factor on a method's effort, wherever it is used."""
        return self.thinning.get(without_site(effort), 1)

    @cached_property
    def branches(self) -> bool:
        """Whether females' lines are independent, so that the branching process is exact."""
        return not (self.density or self.caps or self.mates is not None) and not any(
            task.removals is not None or task.taken_from is not None or task.stop_after_empty
            for task in self.tasks
        )

    @cached_property
    def changes(self) -> list[Changes]:
        """For each step."""
        changing = [(task, task.active.tolist()) for task in self.tasks if task.changes]
        return [
            tuple(
                (one, task.share * active[now])
                for task, active in changing
                if active[now]
                for one in task.changes
            )
            for now in range(self.steps)
        ]

    def efforts(self, now: int, going: Sequence[bool] | None = None) -> dict[str, float]:
        """By method, from the tasks that are still `going`."""
        found: dict[str, float] = {}
        for task, goes in zip(self.tasks, going or [True] * len(self.tasks), strict=True):
            for method, effort in task.efforts.items() if goes and task.active[now] else ():
                found[method] = found.get(method, 0.0) + effort * float(task.active[now])
        return found

    @cached_property
    def last_release(self) -> int:
        """The census that ends the step of the last release; 0 without any."""
        ends = [
            int(np.flatnonzero(task.releases.any(axis=1)).max(initial=-1 - task.delay)) + 1 + task.delay
            for task in self.tasks
            if task.releases is not None
        ]
        return min(max(ends, default=0), self.steps)

    @cached_property
    def releases_end(self) -> int:
        """The year in which the last release falls."""
        return int(np.searchsorted(self.censuses, self.last_release))

    @cached_property
    def risk_from(self) -> int:
        """The year from which a fall to the threshold is a failure. It is the same for all that are compared.

        Numbers that start above the threshold are watched from year 0. Others are given until the releases end.
        """
        if self.starts_above:
            return 0
        return int(np.searchsorted(self.censuses, max(self.last_release, self.rivals_release)))

    @property
    def starts_above(self) -> bool:
        """Whether more than the threshold are expected to be counted at the start."""
        among = self.watched if self.counted is None else self.counted
        return bool((self.start.total if among is None else self.start.mean @ among) > self.threshold + 1e-9)

    def by_year(self, by_step: Array) -> Array:
        """Sums over the steps that end in each year, with 0 for year 0."""
        return np.array([0.0, *(part.sum() for part in np.split(by_step, self.censuses[1:-1]))])[
            : self.years + 1
        ]

    def present_value(self, costs: Array) -> float:
        return float(costs @ (1 + self.discount) ** (1.0 - np.arange(len(costs))))


def censuses_of(years: int, time_step: float) -> Index:
    if years / time_step > _MOST_STEPS:
        raise InputError(
            f"{years} years in steps of {time_step:g} years is over the limit of {_MOST_STEPS:,} steps. "
            "Forecast fewer years."
        )
    return np.floor(np.arange(years + 1) / time_step + 1e-3).astype(np.intp)


def in_steps(by_year: Array, censuses: Index) -> Array:
    """Numbers for each year from 1, each put in the step that starts its year."""
    by_step = np.zeros((censuses[-1] + 1, by_year.shape[1]))
    np.add.at(by_step, censuses[:-1], by_year)
    return by_step[:-1]
