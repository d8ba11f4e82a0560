"""One step of whole animals, by the rules in `branching`: exactly, or at random for many runs at once.

Only the occupied classes of each run are visited. Survivors are binomial, births are Poisson, and
the survivors' next classes are drawn in the cheapest of three ways:

- where a class leads to few others, one multinomial over those;
- otherwise animal by animal, from a table of the cumulative chances;
- and in such a model, for a run with over `POOLED_ABOVE` survivors, one multinomial over their mean
  destinations. That alone is approximate: it keeps the total and every mean, but scatters the
  classes more than the model does.
"""

from dataclasses import dataclass
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ..arrays import Array, Mask
from ..errors import InputError, quoted
from ..lazy import cached_property
from ..model.projection import Projection
from ..model.stacks import RateStack

Whole = NDArray[np.int64]

MOST_COUNTED = 1e15  # a little under 2^53, past which a float no longer holds every whole number
POOLED_ABOVE = 10_000
NARROW = 16  # destinations of a class, up to which a multinomial beats drawing each animal

_SLOTS = 512  # of the table that turns a uniform number into a class without a search
_ANIMALS_AT_ONCE = 200_000


class Fates:
    """One or more pairs of U and F without removal, each of shape (pairs, classes, classes).

    `like` gives the census and the names. Each array here has one row for each class of each pair.
    """

    def __init__(self, like: Projection, survival: Array, fertility: Array) -> None:
        self.classes = size = like.classes
        totals = survival.sum(axis=1)
        if totals.max() > like.axis.highest_survival:
            _refuse(like, totals.max(axis=0))
        totals = totals.ravel()
        lives = totals > 1e-250
        self.alive = np.where(lives, np.minimum(totals, 1), 0)
        self.survivors_breed = lives & (like.census == "post")
        self.moves = survival.transpose(0, 2, 1).reshape(-1, size) / np.where(lives, totals, 1)[:, None]
        self.newborn = np.flatnonzero(fertility.any(axis=(0, 2)))
        litters = fertility[:, self.newborn].transpose(0, 2, 1).reshape(len(totals), len(self.newborn))
        self.litters = litters / np.where(self.survivors_breed, self.alive, 1)[:, None]
        self.width = max(int(np.count_nonzero(self.moves, axis=1).max()), 1)

    @classmethod
    def of(cls, projection: Projection) -> "Fates":
        return cls(projection, projection.survival[None], projection.fertility[None])

    @classmethod
    def of_stack(cls, stack: RateStack) -> "Fates":
        survival, fertility = (np.moveaxis(part, -1, 0) for part in stack.parts())
        return cls(stack.scenario.without_removal().projection, survival, fertility)

    def later(self, numbers: Array, which: Whole | None = None) -> Array:
        """Expected numbers at the next census, from those after removal, in shape (populations, classes).

        Each population meets the pair `which`. By default there is one pair for each, or one for all.
        """
        after = self._times(self.moves, (numbers * self._each(self.alive, which))[..., None], which, True)
        breeding = numbers * self._each(self.breeds, which)
        after[:, self.newborn] += self._times(self.litters, breeding[..., None], which, True)
        return after[..., 0]

    def earlier(self, lasting: Array, which: Whole | None = None) -> Array:
        """p just after removal, from p at the next census, in shape (populations, classes, horizons)."""
        itself = self._each(self.alive, which)[..., None] * self._times(self.moves, lasting, which)
        daughters = -np.expm1(-self._times(self.litters, lasting[:, self.newborn], which))
        return itself + (self._each(self.breeds, which)[..., None] - itself) * daughters

    @cached_property
    def breeds(self) -> Array:
        """The chance of living to breed."""
        return np.where(self.survivors_breed, self.alive, 1)

    def _each(self, rows: Array, which: Whole | None) -> Array:
        by_pair = rows.reshape(-1, self.classes)
        return by_pair if which is None else by_pair[which]

    def _times(self, rows: Array, columns: Array, which: Whole | None, forwards: bool = False) -> Array:
        size = self.classes
        pairs = rows.reshape(len(rows) // size, size, rows.shape[1])
        pairs = pairs.transpose(0, 2, 1) if forwards else pairs
        if which is None and (len(pairs) == len(columns) or size <= 12):
            return pairs @ columns
        which = np.zeros(len(columns), int) if which is None else which
        if size <= 12:
            return pairs[which] @ columns
        product = np.empty((len(columns), pairs.shape[1], columns.shape[2]))
        for pair in np.unique(which):
            product[which == pair] = np.tensordot(pairs[pair], columns[which == pair], (1, 1)).swapaxes(0, 1)
        return product

    def in_groups(self, random: np.random.Generator, rows: Whole, survivors: Whole) -> tuple[Whole, Whole]:
        """The classes that each group can reach, and how many go to each."""
        classes, chances = self._band
        if self.width == 1:
            return classes[rows], survivors[:, None]
        return classes[rows], random.multinomial(survivors, chances[rows])

    def one_by_one(self, random: np.random.Generator, rows: Whole) -> NDArray[np.int16]:
        """The next class of one survivor from each of `rows`."""
        ladder, slots = self._lookup
        places = rows + np.minimum(random.random(len(rows)), 1 - 1e-9)
        found = slots[(places * _SLOTS).astype(np.intp)]
        unsure = np.flatnonzero(found < 0)
        found[unsure] = np.searchsorted(ladder, places[unsure], side="right") % self.classes
        return found

    @cached_property
    def _band(self) -> tuple[Whole, Array]:
        # The likeliest class comes last, since numpy gives the last whatever rounding leaves over.
        classes = np.argsort(self.moves, axis=1)[:, -self.width :]
        return classes, np.take_along_axis(self.moves, classes, axis=1)

    @cached_property
    def _lookup(self) -> tuple[Array, NDArray[np.int16]]:
        """Row r's cumulative chances, raised by r; and each slot's class, or −1 if it spans several."""
        rising = np.minimum(np.cumsum(self.moves, axis=1), 1)
        rising[:, -1] = 1
        ladder = (rising + np.arange(len(rising), dtype=float)[:, None]).ravel()
        edges = ladder * _SLOTS
        classes = np.tile(np.arange(self.classes, dtype=np.int16), len(rising))
        slots = np.repeat(classes, np.diff(np.ceil(edges), prepend=0).astype(np.intp))
        slots[edges[edges % 1 > 0].astype(np.intp)] = -1
        return ladder, slots


def _refuse(like: Projection, totals: Array) -> NoReturn:
    own = like.survival.sum(axis=0)
    if own.max() > like.axis.highest_survival:
        totals, reaches = own, f"is {own.max():.10g}"
        mend = "Use a finer mesh, or lower survival." if like.mesh else "Is a birth counted in it?"
    else:
        reaches = f"reaches {totals.max():.10g} as rates vary"
        mend = "Write total survival as one probability, and split it among the fates."
    raise InputError(
        f"Survival of {quoted(like.class_name(int(totals.argmax())))} animals {reaches}, but whole animals "
        f"cannot survive with a chance above 1. {mend}"
    )


@dataclass(frozen=True, eq=False)
class Conditions:
    """What each run meets in one step: the pair `which` of `fates`, or without `which` the first.

    With `blend`, each animal instead meets the next pair with that chance.
    """

    fates: Fates
    which: Whole | None = None
    blend: Array | None = None


@dataclass(frozen=True, eq=False)
class Advanced:
    counts: Whole
    outgrown: Mask  # the runs that passed `MOST_COUNTED`, whose counts mean nothing
    pooled: bool


def advance(random: np.random.Generator, counts: Whole, conditions: Conditions) -> Advanced:
    """The next census, from `counts` of shape (runs, classes) after any removal."""
    fates, size = conditions.fates, len(counts)
    runs, rows, numbers = _groups(random, counts, conditions)
    survivors = random.binomial(numbers, fates.alive[rows])
    starts = np.searchsorted(runs, np.arange(size + 1))

    def summed(weights: Whole, table: Array) -> Array:
        return csr_array((weights.astype(float), rows, starts), shape=(size, len(table))) @ table

    living = np.bincount(runs, survivors, size)
    expected = summed(np.where(fates.survivors_breed[rows], survivors, numbers), fates.litters)
    outgrown = ~(living + expected.sum(axis=1) <= MOST_COUNTED)
    expected[outgrown] = 0
    after = np.zeros_like(counts)
    crowded = (living > POOLED_ABOVE) & (fates.width > NARROW)
    if fates.width <= NARROW:
        classes, moved = fates.in_groups(random, rows, survivors)
        places = (runs[:, None] * fates.classes + classes).ravel()
        after += np.bincount(places, moved.ravel(), after.size).reshape(after.shape).astype(np.int64)
    else:
        _move_singly(random, fates, after, runs, rows, survivors * ~crowded[runs])
    if crowded.any():
        shares = summed(survivors * crowded[runs], fates.moves)[crowded]
        order = np.argsort(shares.sum(axis=0))
        shares = shares[:, order] / shares.sum(axis=1, keepdims=True)
        after[np.ix_(crowded, order)] = random.multinomial(living[crowded].astype(np.int64), shares)
    after[:, fates.newborn] += random.poisson(expected)
    return Advanced(after, outgrown, bool(crowded.any()))


def _groups(random: np.random.Generator, counts: Whole, conditions: Conditions) -> tuple[Whole, Whole, Whole]:
    """The run, the row of `Fates` and the size of each group of like animals, in the order of the runs."""
    size = conditions.fates.classes
    places = np.flatnonzero(counts > 0)
    runs, rows = np.divmod(places, size)
    numbers = counts.ravel()[places]
    if conditions.which is not None:
        rows = rows + conditions.which[runs] * size
    if conditions.blend is None:
        return runs, rows, numbers
    upper = random.binomial(numbers, conditions.blend[runs])
    numbers = np.column_stack([numbers - upper, upper]).ravel()
    kept = numbers > 0
    return np.repeat(runs, 2)[kept], np.column_stack([rows, rows + size]).ravel()[kept], numbers[kept]


def _move_singly(
    random: np.random.Generator, fates: Fates, after: Whole, runs: Whole, rows: Whole, survivors: Whole
) -> None:
    """Adds each survivor to `after`, a bounded number at a time."""
    so_far = np.cumsum(survivors)
    cuts = np.searchsorted(so_far, np.arange(_ANIMALS_AT_ONCE, survivors.sum(), _ANIMALS_AT_ONCE))
    for run, row, count in zip(*(np.split(part, cuts) for part in (runs, rows, survivors)), strict=True):
        if len(run):
            block = after[run[0] : run[-1] + 1]
            places = np.repeat((run - run[0]) * fates.classes, count)
            places += fates.one_by_one(random, np.repeat(row, count))
            block += np.bincount(places, minlength=block.size).reshape(block.shape)
