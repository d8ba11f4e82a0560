"""One random step of whole animals, by the rules in `fates`, for many runs at once.

Survivors are binomial and births are Poisson. Where a class leads to few others, the survivors' next classes
are one multinomial for each occupied class, which is exact at any size. Otherwise each survivor is looked up
in a table, which is exact too, unless the run is so large that it moves in packs:

    Of the n animals of a class, n / w² packs of w each (rounded at random) share one animal's fate.
    The others move as expected, and are rounded at random to whole animals.

A pack has w² times the variance of one animal, so every mean, variance and covariance is the model's own,
among survivors and young alike. The last rounding adds a variance of at most 1/4 to any run of classes.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ..arrays import Array, Index, Mask
from .fates import Fates
from .linked import AnyFates, LinkedFates

Whole = NDArray[np.int64]

MOST_COUNTED = 1e15  # a little under 2^53, past which a float no longer holds every whole number
NARROW = 16  # destinations of a class, up to which a multinomial beats drawing each animal
EXACT_UP_TO = 400  # expected survivors of a run, or two for each class if that is more
FEWEST_PACKS = 20  # expected to end among the breeders, and among the classes that are counted
MOST_PACKS = 5_000  # expected to survive, however few end there

_ANIMALS_AT_ONCE = 200_000
_SINGLE_PRECISION_UP_TO = 10_000  # animals in a class, whose mean is then right to about 0.001
# Evenly spread, to round numbers of packs by. Each is too coarse for a sum to be itself rounded up.
_SHIFTS = (np.floor(np.arange(16_384) * 0.6180339887 % 1 * 1024) / 1024).astype(np.float32)


@dataclass(frozen=True, eq=False)
class Conditions:
    """What each run meets in one step: the pair `which` of `fates`, or without `which` the first.

    With `blend`, each animal instead meets the next pair with that chance. At linked sites, each array may have a
    column for each site.
    """

    fates: AnyFates
    which: Whole | None = None
    blend: Array | None = None
    births: Array | None = None  # a factor on each run's F
    lives: Array | None = None  # a factor on each run's U and F
    next_pair: int = 1  # how far on the next one is


@dataclass(frozen=True, eq=False)
class Advanced:
    survivors: Whole
    young: Whole  # in each of `Fates.newborn`
    outgrown: Mask  # the runs that passed `MOST_COUNTED`, whose counts mean nothing


def advance(
    random: np.random.Generator, counts: Whole, conditions: Conditions, counted: Array | None = None
) -> Advanced:
    """The next census, from `counts` of shape (runs, classes) after any removal.

    A run is drawn exactly while few of its survivors will be in the classes that are `counted`.
    """
    fates, size, lives = conditions.fates, len(counts), conditions.lives
    which = np.zeros(size, np.int64) if conditions.which is None else conditions.which
    if isinstance(fates, LinkedFates):
        return _at_sites(random, counts, fates, replace(conditions, which=which), counted)
    if conditions.blend is not None:  # each run goes as two
        upper, occupied = np.zeros_like(counts), np.nonzero(counts)
        upper[occupied] = binomial(random, counts[occupied], conditions.blend[occupied[0]])
        counts, which = (
            np.vstack([counts - upper, upper]),
            np.concatenate([which, which + conditions.next_pair]),
        )
        lives = None if lives is None else np.tile(lives, 2)
    step = _Step(random, fates, which, lives)
    by_group = fates.width <= NARROW or fates.must_mature is not None
    after, expected = step.in_groups(counts) if by_group else step.in_packs(counts, counted)
    if conditions.blend is not None:
        after, expected = after[:size] + after[size:], expected[:size] + expected[size:]
    if conditions.births is not None:
        expected *= conditions.births[:, None]
    outgrown = ~(totals(after) + totals(expected) <= MOST_COUNTED)
    expected[outgrown] = 0
    return Advanced(after, _poisson(random, expected), outgrown)


def _at_sites(
    random: np.random.Generator,
    counts: Whole,
    fates: LinkedFates,
    conditions: Conditions,
    counted: Array | None,
) -> Advanced:
    """Each site of each run goes as a run of its own, and then its animals move."""
    runs, local, which = len(counts), fates.local, conditions.which
    assert which is not None
    each = {
        name: np.broadcast_to(values.reshape(runs, -1), (runs, fates.sites)).ravel()
        for name in ("blend", "births", "lives")
        if (values := getattr(conditions, name)) is not None
    }
    own = Conditions(local, fates.local_pairs(which, runs), **each, next_pair=fates.sites)
    counted = None if counted is None else counted.reshape(fates.sites, -1).max(axis=0)
    after = advance(random, counts.reshape(-1, local.classes), own, counted)
    after.survivors[after.outgrown] = 0
    return Advanced(
        fates.moved(random, after.survivors, which, np.arange(local.classes)).reshape(runs, -1),
        fates.moved(random, after.young, which, local.newborn).reshape(runs, len(fates.newborn)),
        np.asarray(after.outgrown.reshape(runs, -1).any(axis=1)),
    )


def totals(counts: NDArray) -> NDArray:
    """Each run's sum, several times faster than `sum` gives it for few classes."""
    flat = counts.reshape(len(counts), counts[:1].size)
    return (
        reduce(np.add, flat.T[1:], flat[:, 0].copy()) if 0 < flat.shape[1] <= 6 else np.einsum("ij->i", flat)
    )


def binomial(random: np.random.Generator, numbers: Whole, chances: Array) -> Whole:
    """For a list of occupied classes. Where most hold one animal, a uniform number for each is much the faster."""
    several = np.flatnonzero(numbers > 1)
    if len(several) > 0.7 * len(numbers):
        return random.binomial(numbers, chances)
    found = (random.random(len(numbers)) < chances).astype(np.int64)
    found[several] = random.binomial(numbers[several], chances[several])
    return found


def pack_sizes(survivors: Array, scarcest: Array, classes: int) -> Array:
    """w for each run, from its expected survivors: in all, and in the smallest group that matters."""
    squares = np.maximum(scarcest / FEWEST_PACKS, survivors / MOST_PACKS)
    return np.where(survivors > max(EXACT_UP_TO, 2 * classes), np.floor(np.sqrt(np.maximum(squares, 1))), 1)


@dataclass(frozen=True, eq=False)
class _Groups:
    """The occupied classes, in the order of the runs."""

    places: Whole  # in the flattened counts
    runs: Whole
    rows: Whole  # of `Fates`
    numbers: NDArray  # these two are masks where each animal is a group
    survivors: NDArray

    def each_survivor(self) -> Iterator[Index]:
        """The group of each survivor, a bounded number at a time."""
        if self.survivors.dtype == bool:
            yield np.flatnonzero(self.survivors)
            return
        so_far = np.cumsum(self.survivors)
        cuts = np.searchsorted(so_far, np.arange(_ANIMALS_AT_ONCE, self.survivors.sum(), _ANIMALS_AT_ONCE))
        for first, last in pairwise([0, *cuts, len(so_far)]):
            yield np.arange(first, last).repeat(self.survivors[first:last])


@dataclass(frozen=True, eq=False)
class _Step:
    """Both ways give the survivors by class, and the expected young of the females that turn out to breed."""

    random: np.random.Generator
    fates: Fates
    which: Whole
    lives: Array | None

    def in_groups(self, counts: Whole) -> tuple[Whole, Array]:
        fates, groups = self.fates, self._groups(counts)
        after, firsts = np.zeros(counts.shape, np.int64), groups.runs * fates.classes
        matured = None if fates.must_mature is None else np.zeros(len(firsts), np.int64)
        for some, classes, moved in fates.in_groups(self.random, groups.rows, groups.survivors):
            np.add.at(after.ravel(), firsts[some] + classes, moved)
            if matured is not None and fates.mature is not None:
                matured[some] += moved * (fates.mature > 0)[classes]
        return after, self._summed(groups, self._mothers(groups, matured), fates.litters)

    def in_packs(self, counts: Whole, counted: Array | None) -> tuple[Whole, Array]:
        fates, alive = self.fates, self._of_runs(self.fates.alive)
        alive = alive if self.lives is None else np.minimum(alive * self.lives[:, None], 1)
        rest: NDArray = counts.astype(float)
        ending = [alive * share for share in [1.0, *map(self._of_runs, fates.shares_that_matter(counted))]]
        groups = np.array(
            [rest @ one[0] if len(one) == 1 else np.einsum("ij,ij->i", rest, one) for one in ending]
        )
        largest = pack_sizes(groups[0], groups.min(axis=0), fates.classes)
        if (largest == 1).all():
            each = self._groups(counts, singly=True)
            return self._moved(each, None), self._summed(each, self._mothers(each), fates.litters)
        rest = rest.astype(np.float32) if rest.max() <= _SINGLE_PRECISION_UP_TO else rest
        sizes = np.maximum(np.minimum(rest, largest.astype(rest.dtype)[:, None]), 1)
        shifts = sliding_window_view(_SHIFTS, fates.classes)
        packs = np.floor(rest / (sizes * sizes) + shifts[self.random.integers(len(shifts), size=len(rest))])
        rest -= sizes * packs
        each = self._groups(packs, singly=True)
        sizes = sizes.ravel()[each.places].astype(float)
        mothers = surviving = rest * alive.astype(rest.dtype)
        after = _rounded(self.random, self._product(surviving, "moves"))
        after += self._moved(each, sizes)
        if not fates.survivors_breed.all():
            rest *= 1 if self.lives is None else self.lives[:, None]
            mothers = np.where(self._of_runs(fates.survivors_breed), surviving, rest)
        if fates.broods is not None:
            mothers *= self._of_runs(fates.broods)
        np.add.at(mothers.ravel(), each.places, (sizes * self._mothers(each)).astype(rest.dtype))
        return after.astype(np.int64), self._product(mothers, "litters").astype(float, copy=False)

    def _groups(self, counts: NDArray, singly: bool = False) -> _Groups:
        """With `singly`, each animal is a group of its own where that is the faster."""
        size, places = self.fates.classes, np.flatnonzero(counts > 0)
        numbers = counts.ravel()[places].astype(np.int64, copy=False)
        if singly := singly and numbers.sum(dtype=float) < 5 * len(numbers):
            places = places.repeat(numbers)
            numbers = np.ones(len(places), bool)
        runs = places // size
        rows = places + ((self.which - np.arange(len(counts))) * size)[runs]
        alive = self.fates.alive[rows]
        alive = alive if self.lives is None else np.minimum(alive * self.lives[runs], 1)
        survivors = self.random.random(len(rows)) < alive if singly else self.random.binomial(numbers, alive)
        return _Groups(places, runs, rows, numbers, survivors)

    def _mothers(self, groups: _Groups, matured: Whole | None = None) -> NDArray:
        """Those of each group that have a brood, times any factor on it."""
        fates, rows, mothers = self.fates, groups.rows, groups.survivors
        must_survive = None if fates.survivors_breed.all() else fates.survivors_breed[rows]
        if must_survive is not None:
            mothers = np.where(must_survive, mothers, groups.numbers)
        if matured is not None and fates.must_mature is not None:
            mothers = np.where(fates.must_mature[rows], matured, mothers)
        if fates.broods is not None:
            some, able = np.flatnonzero(fates.fertile[rows] & (mothers > 0)), mothers
            mothers = np.zeros(len(rows), np.int64)
            mothers[some] = self.random.binomial(able[some], fates.broods[rows[some]])
        if self.lives is None or must_survive is None:
            return mothers
        return mothers * np.where(must_survive, 1, self.lives[groups.runs])

    def _moved(self, groups: _Groups, sizes: Array | None) -> NDArray:
        """Where the survivors go, each standing for its group's size of pack."""
        classes = self.fates.classes

        def moved(each: Index) -> NDArray:
            places = groups.runs[each] * classes + self.fates.one_by_one(self.random, groups.rows[each])
            return np.bincount(places, None if sizes is None else sizes[each], len(self.which) * classes)

        return reduce(np.add, map(moved, groups.each_survivor())).reshape(-1, classes)

    def _of_runs(self, by_row: NDArray) -> NDArray:
        """In shape (runs or 1, classes)."""
        by_pair = by_row.reshape(-1, self.fates.classes)
        return by_pair if len(by_pair) == 1 else by_pair[self.which]

    def _summed(self, groups: _Groups, weights: NDArray, table: Array) -> Array:
        """For each run, the weighted sum of its groups' rows of `table`."""
        size, runs, rows = len(self.which), groups.runs, groups.rows
        if table.shape[1] == 1:
            return np.bincount(runs, weights * table[rows, 0], size).astype(float, copy=False)[:, None]
        some = np.flatnonzero((weights > 0) & self.fates.fertile[rows])
        starts = np.searchsorted(runs[some], np.arange(size + 1))
        return csr_array((weights[some].astype(float), rows[some], starts), shape=(size, len(table))) @ table

    def _product(self, weights: NDArray, name: str) -> NDArray:
        """Each run's weights, times its own pair's part of a table of `Fates`."""
        size = self.fates.classes
        table = self.fates.in_single_precision[name] if weights.itemsize == 4 else getattr(self.fates, name)
        if len(table) == size:
            return weights @ table
        product, order = np.empty((len(weights), table.shape[1])), np.argsort(self.which, kind="stable")
        for runs in np.split(order, np.flatnonzero(np.diff(self.which[order])) + 1):
            first = self.which[runs[0]] * size
            product[runs] = weights[runs] @ table[first : first + size]
        return product


def _rounded(random: np.random.Generator, numbers: NDArray) -> Array:
    """Each up or down, keeping its mean, so that every running total along a row is within 1 of what it was."""
    so_far = numbers.astype(float, copy=False)
    so_far[:, 0] += random.random(len(numbers))
    np.floor(np.cumsum(so_far, axis=1, out=so_far), out=so_far)
    rounded = np.empty_like(so_far)
    np.subtract(so_far.ravel()[1:], so_far.ravel()[:-1], out=rounded.ravel()[1:])
    rounded[:, 0] = so_far[:, 0]
    return rounded


def _poisson(random: np.random.Generator, means: Array) -> Whole:
    """Exactly. The classes that are seldom born into, as in a kernel's tails, share one draw."""
    rare = means.sum(axis=0) < 0.02 * len(means)
    if np.count_nonzero(rare) < 8:
        return random.poisson(means)
    found = np.zeros(means.shape, np.int64)
    found[:, ~rare] = random.poisson(means[:, ~rare])
    together = means @ rare
    runs = np.arange(len(means)).repeat(random.poisson(together))
    rising = np.cumsum(means[runs] * rare, axis=1)
    np.add.at(found, (runs, (rising > random.random((len(runs), 1)) * rising[:, -1:]).argmax(axis=1)), 1)
    return found
