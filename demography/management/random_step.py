"""One random step of whole animals, by the rules in `fates`, for many runs at once.

Only the occupied classes of each run are visited. Survivors are binomial, births are Poisson, and
the survivors' next classes are drawn in the cheapest of three ways:

- where a class leads to few others, one multinomial over those;
- otherwise animal by animal, from a table of the cumulative chances;
- and in such a model, for a run with over `POOLED_ABOVE` survivors, one multinomial over their mean
  destinations. That alone is approximate: it keeps the total and every mean, but scatters the
  classes more than the model does.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ..arrays import Array, Mask
from .fates import Fates

Whole = NDArray[np.int64]

MOST_COUNTED = 1e15  # a little under 2^53, past which a float no longer holds every whole number
POOLED_ABOVE = 10_000
NARROW = 16  # destinations of a class, up to which a multinomial beats drawing each animal

_ANIMALS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Conditions:
    """What each run meets in one step: the pair `which` of `fates`, or without `which` the first.

    With `blend`, each animal instead meets the next pair with that chance.
    """

    fates: Fates
    which: Whole | None = None
    blend: Array | None = None
    births: Array | None = None  # a factor on each run's F
    lives: Array | None = None  # a factor on each run's U and F


@dataclass(frozen=True, eq=False)
class Advanced:
    survivors: Whole
    young: Whole  # in each of `Fates.newborn`
    outgrown: Mask  # the runs that passed `MOST_COUNTED`, whose counts mean nothing
    pooled: bool


def advance(random: np.random.Generator, counts: Whole, conditions: Conditions) -> Advanced:
    """The next census, from `counts` of shape (runs, classes) after any removal."""
    fates, size = conditions.fates, len(counts)
    runs, rows, numbers = _groups(random, counts, conditions)
    lives = 1.0 if conditions.lives is None else conditions.lives[runs]
    survivors = random.binomial(numbers, np.minimum(fates.alive[rows] * lives, 1))
    starts = np.searchsorted(runs, np.arange(size + 1))

    def summed(weights: NDArray, table: Array) -> Array:
        return csr_array((weights.astype(float), rows, starts), shape=(size, len(table))) @ table

    living, mothers = (
        np.bincount(runs, survivors, size),
        np.where(fates.survivors_breed[rows], survivors, numbers),
    )
    after, by_group = np.zeros_like(counts), fates.width <= NARROW or fates.must_mature is not None
    crowded = (living > POOLED_ABOVE) & (not by_group)
    if by_group:
        classes, moved = fates.in_groups(random, rows, survivors)
        places = (runs[:, None] * fates.classes + classes).ravel()
        after += np.bincount(places, moved.ravel(), after.size).reshape(after.shape).astype(np.int64)
        if fates.must_mature is not None and fates.mature is not None:
            matured = (moved * (fates.mature > 0)[classes]).sum(axis=1)
            mothers = np.where(fates.must_mature[rows], matured, mothers)
    else:
        _move_singly(random, fates, after, runs, rows, survivors * ~crowded[runs])
    if crowded.any():
        shares = summed(survivors * crowded[runs], fates.moves)[crowded]
        order = np.argsort(shares.sum(axis=0))
        shares = shares[:, order] / shares.sum(axis=1, keepdims=True)
        after[np.ix_(crowded, order)] = random.multinomial(living[crowded].astype(np.int64), shares)
    if fates.broods is not None:
        mothers = random.binomial(mothers, fates.broods[rows])
    expected = summed(mothers * np.where(fates.survivors_breed[rows], 1, lives), fates.litters)
    if conditions.births is not None:
        expected *= conditions.births[:, None]
    outgrown = ~(living + expected.sum(axis=1) <= MOST_COUNTED)
    expected[outgrown] = 0
    return Advanced(after, random.poisson(expected), outgrown, bool(crowded.any()))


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
