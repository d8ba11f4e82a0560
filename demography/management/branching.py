"""Whole animals as a branching process: their exact chance of extinction, and their expected numbers.

`fates` gives p, the chance that a female or a descendant is alive at the horizon, a step at a time. Lines are
independent, so none is left with chance Π (1 − p) over every female at the start and every one that arrives.

    step, start = Step.of(scenario), read_start(scenario, "170", "Start")
    extinction_curve([step] * 10 + [step.without_removal()] * 20, start)
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from ..arrays import Array, Index, Mask
from ..lazy import cached_property
from ..model.projection import Projection
from ..model.scenario import Scenario
from .fates import Fates
from .linked import AnyFates
from .starts import Cohorts, Start
from .starts import read_start as read_start  # scripts import it from here


@dataclass(frozen=True, eq=False)
class Step:
    """One step's rates without removal, and the share of each class that removal spares."""

    projection: Projection
    spared: Array

    @classmethod
    def of(cls, scenario: Scenario) -> "Step":
        scenario = scenario.both_sexes
        spared = scenario.spared(scenario.evaluator, scenario.efforts)
        return cls(scenario.without_removal().projection, spared)

    def without_removal(self) -> "Step":
        return replace(self, spared=np.ones(self.projection.classes))

    @cached_property
    def fates(self) -> Fates:
        return Fates.of(self.projection)

    def earlier(self, lasting: Array, spared: Array | None = None) -> Array:
        """p one step earlier, for each column of `lasting`. `spared` may give each column its own s."""
        return (self.spared[:, None] if spared is None else spared) * self.fates.earlier(lasting[None])[0]

    @cached_property
    def whole(self) -> "WholeStep":
        return WholeStep(self.fates, spared=self.spared[None, :, None])


@dataclass(frozen=True, eq=False)
class WholeStep:
    """All of one step, for many populations: removal, arrivals, any catastrophe, then survival and births.

    Females are of lifelong types that differ in how easily they are caught. Numbers are in shape
    (populations, classes, types), and p has a further axis of horizons.
    """

    fates: AnyFates
    which: Index | None = None
    spared: Array | None = None  # by removal, in shape (populations or 1, classes, types)
    releases: Sequence[Cohorts] = ()
    invaders: Array | None = None  # the Poisson mean in each class
    kept: Array | None = None  # by a catastrophe, in shape (populations, classes or 1)
    types: Array = field(default_factory=lambda: np.ones(1))  # the share of newborns and arrivals in each

    def later(self, numbers: Array) -> Array:
        """Expected numbers at the next census."""
        numbers = numbers if self.spared is None else numbers * self.spared
        for arrivals in [*(each.mean for each in self.releases), self.invaders]:
            numbers = numbers if arrivals is None else numbers + np.multiply.outer(arrivals, self.types)
        numbers = numbers if self.kept is None else numbers * self.kept[..., None]
        after, young = self.fates.later(numbers, self.which)
        after[:, self.fates.newborn] += young.sum(axis=2, keepdims=True) * self.types
        return after

    def earlier(self, lasting: Array) -> tuple[Array, Array | float]:
        """p at the census before; and ln of the chance that the lines of this step's arrivals all die out."""
        lasting = self.joining(lasting)
        logs = self.arrivals(lasting)
        return lasting if self.spared is None else lasting * self.spared[..., None], logs

    def joining(self, lasting: Array) -> Array:
        """p just after removal, when arrivals join."""
        young = self.types @ lasting if len(self.types) > 1 else None
        flat = lasting.reshape(*lasting.shape[:2], -1)
        lasting = self.fates.earlier(flat, self.which, young).reshape(lasting.shape)
        return lasting if self.kept is None else lasting * self.kept[..., None, None]

    def arrivals(self, joining: Array) -> Array | float:
        """ln of the chance that their lines all die out."""
        if not self.releases and self.invaders is None:
            return 0.0
        joining = _of_any_type(self.types, joining)
        logs: Array | float = sum(each.log_extinction(joining) for each in self.releases)
        return logs if self.invaders is None else logs - self.invaders @ joining

    def differs_only_in_arrivals(self, other: "WholeStep") -> bool:
        return self is other or (
            self.fates is other.fates
            and all(
                ours is theirs or bool(np.all(ours == theirs))
                for ours, theirs in [
                    (self.which, other.which),
                    (self.spared, other.spared),
                    (self.kept, other.kept),
                ]
            )
        )


def _of_any_type(types: Array, lasting: Array) -> Array:
    return types @ lasting if len(types) > 1 else lasting[:, :, 0]


def log_extinction(
    steps: Sequence[WholeStep],
    start: Cohorts,
    count: int,
    horizons: Collection[int],
    watched: Mask | None = None,
) -> Array:
    """ln of the chance that no female is left, in shape (`count` populations, distinct horizons in order).

    Only the classes that are `watched` count as left; by default, the female ones.
    Repeat the same object while steps are the same: such a run needs one recursion for all its horizons.
    """
    types = steps[0].types if steps else np.ones(1)
    ones, zeros = np.ones((count, start.chances.shape[1], len(types), 1)), np.zeros((count, 1))
    if steps or watched is not None:
        ones[:, ~(steps[0].fates.female if watched is None else watched)] = 0
    if max(horizons) and all(steps[0].differs_only_in_arrivals(step) for step in steps):
        return _at_steady_rates(steps[: max(horizons)], start, ones, np.unique(list(horizons)))
    lasting, logs, now, horizons = ones[..., :0], zeros[:, :0], max(horizons), set(horizons)
    for step, run in groupby(reversed(steps[:now])):
        length = len(list(run))
        now -= length
        if fresh := any(now + done in horizons for done in range(1, length + 1)):
            lasting, logs = np.concatenate([ones, lasting], axis=-1), np.hstack([zeros, logs])
        within: list[tuple[Array, Array]] = []
        for done in range(1, length + 1):
            lasting, arrivals = step.earlier(lasting)
            logs = logs + arrivals
            if now + done in horizons:
                within.append((lasting[..., :1].copy(), logs[:, :1].copy()))
        if fresh and length > 1:
            columns = [*within, (lasting[..., 1:], logs[:, 1:])]
            lasting, logs = (np.concatenate(side, axis=-1) for side in zip(*columns, strict=True))
    if 0 in horizons:
        lasting, logs = np.concatenate([ones, lasting], axis=-1), np.hstack([zeros, logs])
    return logs + start.log_extinction(_of_any_type(types, lasting))


def _at_steady_rates(steps: Sequence[WholeStep], start: Cohorts, lasting: Array, horizons: Index) -> Array:
    """Then p depends only on how far off the horizon is, so one recursion serves every horizon and arrival."""
    rates, wanted, now = steps[0], set(horizons.tolist()), 0
    arriving = []  # each run of like steps that has arrivals, with its first step and its end
    for step, run in groupby(steps):
        first, now = now, now + len(list(run))
        if step.releases or step.invaders is not None:
            arriving.append((step, first, now))
    logs, at_start = np.zeros((len(horizons), len(lasting))), [lasting] * (0 in wanted)
    for ahead in range(1, len(steps) + 1):
        lasting = rates.joining(lasting)
        for step, first, end in arriving:
            low, high = horizons.searchsorted([first + ahead, end + ahead])
            if low < high:
                logs[low:high] += np.transpose(step.arrivals(lasting))
        lasting = lasting if rates.spared is None else lasting * rates.spared[..., None]
        at_start += [lasting] * (ahead in wanted)
    return logs.T + start.log_extinction(_of_any_type(rates.types, np.concatenate(at_start, axis=-1)))


def extinction_curve(steps: Sequence[Step], start: Start) -> Array:
    """The chance that no female is left after each of `steps`. Repeat the same `Step` object while rates hold."""
    logs = log_extinction([step.whole for step in steps], start.cohorts, 1, range(len(steps) + 1))
    return np.exp(logs[0, 1:])
