"""Whole animals as a branching process, and its exact chance of extinction.

A `Step` is U and F *without* removal, and beside them the share s_j of each class that removal
spares. In one step a female of class j

1. is removed with chance 1 − s_j, and then neither survives nor breeds;
2. otherwise lives into class i with chance U_ij, and so survives with σ_j = Σ_i U_ij;
3. has Poisson numbers of daughters, with the means litters_ij. After a post-breeding census,
   where σ_j > 0, only a survivor does, with means F_ij / σ_j.
   Elsewhere every spared female does, with means F_ij, whether or not she survives.

Let p_j be the chance that a female of class j, or a descendant, is alive at the horizon. It is 1 at
the horizon, and one step earlier the generating function (Caswell 2001, chapter 15) gives

    p_j ← s_j [a_j + (b_j − a_j) (1 − exp(−Σ_i litters_ij p_i))],    a_j = Σ_i U_ij p_i

where b_j, the chance of breeding, is σ_j or 1. No term is a difference from 1, so a small p keeps its digits.

    step, start = Step.of(scenario), read_start(scenario, "170", "Start")
    extinction_curve([step] * 10 + [step.without_removal()] * 20, start)
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from ..analysis.growth import expected_numbers, growth
from ..arrays import Array
from ..errors import InputError, whole_number
from ..lazy import cached_property
from ..model.counts import MOST_ANIMALS, Counts, counts_by_class, how_to_count
from ..model.projection import Projection
from ..model.scenario import Scenario
from .fates import Fates


@dataclass(frozen=True, eq=False)
class Start:
    """`total` females, each of a class drawn independently from `shares`; or exactly `counts`."""

    total: int
    shares: Array | None = None
    counts: Array | None = None

    @classmethod
    def exactly(cls, counts: Array) -> "Start":
        return cls(int(np.sum(counts)), counts=np.asarray(counts, dtype=float))

    @cached_property
    def mean(self) -> Array:
        """Expected numbers by class."""
        return self.total * np.asarray(self.shares) if self.counts is None else self.counts

    def draw(self, rng: np.random.Generator, runs: int) -> NDArray[np.int64]:
        """Whole numbers, in shape (runs, classes)."""
        if self.counts is None:
            return rng.multinomial(self.total, np.asarray(self.shares), size=runs)
        return np.tile(self.counts.astype(np.int64), (runs, 1))

    def log_extinction(self, lasting: Array) -> Array:
        """ln of the chance that every line dies out, for each column of `lasting`, which holds p."""
        if self.counts is None:
            numbers, lasting = np.array([self.total]), (np.asarray(self.shares) @ lasting)[None]
        else:
            numbers = self.counts
        with np.errstate(divide="ignore"):
            return numbers[numbers > 0] @ np.log1p(-np.minimum(lasting[numbers > 0], 1))


def read_start(scenario: Scenario, text: Counts | int, place: str) -> Start:
    """From a total, spread as the stable structure without removal, or from counts by class.

    A total is refused where there is no stable structure (λ is 0, or separate parts share it).
    """
    projection = scenario.without_removal().projection
    if not isinstance(text, int | float | np.number) and (
        not isinstance(text, str) or set(text) & set(",;=")
    ):
        return Start.exactly(counts_by_class(scenario.axis, text, place))
    if projection.classes == 1:
        return Start.exactly(np.array([whole_number(text, place, 0, MOST_ANIMALS)]))
    total, shares = whole_number(text, place, 0, MOST_ANIMALS), growth(projection).stable_structure
    if total == 0:
        return Start.exactly(np.zeros(projection.classes))
    if shares is None:
        raise InputError(
            f"{place}: at these rates there is no stable structure to spread {total:,} females over. "
            f"{how_to_count(scenario.axis)}"
        )
    shares = np.maximum(shares, 0)
    return Start(total, shares / shares.sum())


@dataclass(frozen=True, eq=False)
class Step:
    """One step's rates without removal, and the share of each class that removal spares."""

    projection: Projection
    spared: Array

    @classmethod
    def of(cls, scenario: Scenario) -> "Step":
        spared = scenario.spared(scenario.evaluator, scenario.efforts)
        return cls(scenario.without_removal().projection, spared)

    def without_removal(self) -> "Step":
        return replace(self, spared=np.ones(self.projection.classes))

    @cached_property
    def fates(self) -> Fates:
        return Fates.of(self.projection)

    def later(self, numbers: Array) -> Array:
        """Expected numbers by class, one step on."""
        return self.projection.matrix @ (self.spared * numbers)

    def earlier(self, lasting: Array, spared: Array | None = None) -> Array:
        """p one step earlier, for each column of `lasting`. `spared` may give each column its own s."""
        return (self.spared[:, None] if spared is None else spared) * self.fates.earlier(lasting[None])[0]


def expected_by_class(steps: Sequence[Step], start: Start) -> Array:
    """A row for each census from the start; infinite once numbers have outgrown counting."""
    return np.array(list(expected_numbers(start.mean, (step.later for step in steps))))


def extinction_curve(steps: Sequence[Step], start: Start) -> Array:
    """The chance that no female is left after each of `steps`.

    Repeat the same `Step` object while rates hold: such a run needs one recursion for all its horizons.
    """
    return np.exp(log_extinction_curve(steps, start))


def log_extinction_curve(steps: Sequence[Step], start: Start) -> Array:
    """ln of `extinction_curve`, from which `-expm1` gives even a tiny chance that some are left."""
    if not steps:
        return np.empty(0)
    classes = steps[0].projection.classes
    later = np.empty((classes, 0))  # p for each horizon beyond the run in hand
    for step, run in groupby(reversed(steps)):
        lasting, within = np.hstack([np.ones((classes, 1)), later]), []
        for _ in run:
            lasting = step.earlier(lasting)
            within.append(lasting[:, 0].copy())
        later = np.column_stack([*within, lasting[:, 1:]])
    return start.log_extinction(later)
