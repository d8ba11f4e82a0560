"""What one step does to a whole female that removal has spared.

A female of class j lives into class i with chance U_ij. She can breed with chance b_j, and then has a brood with
chance c_j, of Poisson numbers of daughters with the means L_ij = F_ij / (b_j c_j).

    before a pre-breeding census, or where none survives    b_j = 1, whether or not she lives on
    after a post-breeding census                            b_j = Σ_i U_ij: she must survive
    and there, in a stage that the model calls immature     b_j = Σ_i U_ij m_i: she must mature too

Let p_j be the chance that she, or a descendant, is alive at some horizon. It is 1 there, and a step earlier
the generating function (Caswell 2001, chapter 15) gives

    p_j ← a_j + c_j (b_j − g_j) (1 − exp(−Σ_i L_ij p_i)),    a_j = Σ_i U_ij p_i

where g_j is the part of a_j in which she can breed. No term is a difference from 1, so a small p keeps its digits.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array, Index, Mask
from ..errors import InputError, quoted
from ..lazy import cached_property
from ..model.projection import Projection

ROUNDED_SURVIVAL = 1.005  # a stated total up to this is taken for 1

_GATHERED_UP_TO = 12  # classes, for which each population gets its own copy of a pair
_ENTRYWISE_UP_TO = 6  # classes, for which it is faster to have the populations side by side in memory
_SLOTS = 512  # of the table that turns a uniform number into a class without a search
_ROWS_AT_ONCE = 200  # of that table


class Fates:
    """One or more pairs of U and F without removal, each of shape (pairs, classes, classes).

    `like` gives the census and the mature classes. Each array here has one row for each class of each pair.
    A class whose survival passes 1 is held at 1, and `capped` says in which pairs.
    """

    def __init__(
        self, like: Projection, survival: Array, fertility: Array, broods: Array | None = None
    ) -> None:
        self.classes = size = like.classes
        self.pairs, self.female = len(survival), like.axis.female
        totals = survival.sum(axis=1)
        self.capped = (totals > ROUNDED_SURVIVAL).any(axis=1)
        totals = totals.ravel()
        lives = totals > 1e-250
        self.alive = np.where(lives, np.minimum(totals, 1), 0)
        self.survivors_breed = lives & (like.census == "post")
        self.moves = survival.transpose(0, 2, 1).reshape(-1, size) / np.where(lives, totals, 1)[:, None]
        self.breeds = np.where(self.survivors_breed, self.alive, 1)
        self.mature, self.must_mature = like.mature, None
        if like.census == "post" and like.mature is not None:
            immature = (like.mature == 0) & np.isnan(like.axis.sizes) & fertility.any(axis=(0, 1))
            if immature.any():
                maturing = self.moves @ like.mature
                self.must_mature = np.tile(immature, len(survival)) & (maturing > 1e-250)
                self.breeds *= np.where(self.must_mature, maturing, 1)
        broods = like.brood_chance if broods is None else broods
        self.broods = None
        if broods is not None and broods.min() < 1:
            self.broods = np.maximum(np.broadcast_to(broods, (len(survival), size)).ravel(), 1e-12)
        self.mothers = self.breeds if self.broods is None else self.breeds * self.broods  # b c
        self.newborn = np.flatnonzero(fertility.any(axis=(0, 2)))
        litters = fertility[:, self.newborn].transpose(0, 2, 1).reshape(len(totals), len(self.newborn))
        self.litters = litters / self.mothers[:, None]
        self._shares: dict[bytes | None, list[Array]] = {}

    @classmethod
    def of(cls, projection: Projection) -> "Fates":
        check_survival(projection)
        return cls(projection, projection.survival[None], projection.fertility[None])

    def later(self, numbers: Array, which: Index | None = None) -> tuple[Array, Array]:
        """The expected survivors, and the expected young in each `newborn` class.

        `numbers` is in shape (populations, classes, columns). Each population meets the pair `which`.
        By default there is one pair for each, or one for all.
        """
        survivors = self._times("moves", numbers * self._each(self.alive, which), which, True)
        return survivors, self._times("litters", numbers * self._each(self.mothers, which), which, True)

    def earlier(self, lasting: Array, which: Index | None = None, young: Array | None = None) -> Array:
        """p from p a step later, in shape (populations, classes, columns).

        `young` is a newborn's p, where that differs. It repeats along the columns.
        """
        alive = self._each(self.alive, which)
        itself = breeding = alive * self._times("moves", lasting, which)
        if self.must_mature is not None and self.mature is not None:
            matured = alive * self._times("moves", lasting * self.mature[:, None], which)
            breeding = np.where(self._each(self.must_mature, which), matured, itself)
        daughters = np.expm1(
            -self._times("litters", (lasting if young is None else young)[:, self.newborn], which)
        )
        if self.broods is not None:
            daughters *= self._each(self.broods, which)
        if young is not None:
            daughters = np.tile(daughters, lasting.shape[2] // young.shape[2])
        return itself + (breeding - self._each(self.breeds, which)) * daughters

    def _each(self, rows: NDArray, which: Index | None) -> NDArray:
        by_pair = rows.reshape(-1, self.classes, 1)
        by_pair = by_pair if which is None else by_pair[which]
        return np.asfortranarray(by_pair) if self.classes <= _ENTRYWISE_UP_TO else by_pair

    def _times(self, table: str, columns: Array, which: Index | None, forwards: bool = False) -> Array:
        size, rows = self.classes, getattr(self, table)
        pairs = rows.reshape(len(rows) // size, size, rows.shape[1])
        if size <= _ENTRYWISE_UP_TO and len(pairs) > 1:
            pairs = (
                self._side_by_side[table] if which is None else self._side_by_side[table].take(which, axis=2)
            )
            columns = np.ascontiguousarray(columns.transpose(1, 2, 0))
            return np.einsum("jin,jkn->ikn" if forwards else "ijn,jkn->ikn", pairs, columns).transpose(
                2, 0, 1
            )
        pairs = pairs.transpose(0, 2, 1) if forwards else pairs
        if which is None and (len(pairs) == len(columns) or size <= _GATHERED_UP_TO):
            return pairs @ columns
        which = np.zeros(len(columns), int) if which is None else which
        if size <= _GATHERED_UP_TO:
            return pairs[which] @ columns
        product = np.empty((len(columns), pairs.shape[1], columns.shape[2]))
        for pair in np.unique(which):
            product[which == pair] = np.tensordot(pairs[pair], columns[which == pair], (1, 1)).swapaxes(0, 1)
        return product

    @cached_property
    def _side_by_side(self) -> dict[str, Array]:
        """`moves` and `litters`, with the pairs along the last axis."""
        count, tables = len(self.alive) // self.classes, {"moves": self.moves, "litters": self.litters}
        return {
            name: rows.reshape(count, self.classes, rows.shape[1]).transpose(1, 2, 0).copy()
            for name, rows in tables.items()
        }

    @cached_property
    def width(self) -> int:
        """The most classes that any one leads to."""
        return max(int(np.count_nonzero(self.moves, axis=1).max()), 1)

    def in_groups(
        self, random: np.random.Generator, rows: Index, survivors: Index
    ) -> Iterator[tuple[Index, Index, Index]]:
        """Batches of groups, a class for each, and how many go there: a multinomial, as a binomial at a time."""
        groups = np.flatnonzero(survivors)
        rows, left = rows[groups], survivors[groups]
        for classes, chances in zip(*self._band, strict=True):
            chance, moved = chances[rows], left.copy()
            unsure = np.flatnonzero(chance < 1)
            moved[unsure] = random.binomial(left[unsure], chance[unsure])
            yield groups, classes[rows], moved
            on = unsure[moved[unsure] < left[unsure]]
            if not len(on):
                return
            groups, rows, left = groups[on], rows[on], left[on] - moved[on]

    def one_by_one(self, random: np.random.Generator, rows: Index) -> NDArray[np.int16]:
        """The next class of one survivor from each of `rows`."""
        ladder, slots = self._lookup
        draws = np.minimum(random.random(len(rows)), 1 - 1e-9)
        found = slots[rows * _SLOTS + (draws * _SLOTS).astype(np.intp)]
        unsure = np.flatnonzero(found < 0)
        firsts, places = rows[unsure] * self.classes, rows[unsure] + draws[unsure]
        rungs = firsts + ~found[unsure]
        rungs += ladder[rungs] <= places
        far = np.flatnonzero(ladder[rungs] <= places)
        rungs[far] = np.searchsorted(ladder, places[far], side="right")
        found[unsure] = rungs - firsts
        return found

    def shares_that_matter(self, counted: Array | None) -> list[Array]:
        """The share of each row's survivors that end in a class that breeds, and in one that is `counted`."""
        key = None if counted is None else counted.tobytes()
        if key not in self._shares:
            breeding = self.fertile.reshape(-1, self.classes).any(axis=0)
            shares = [self.moves @ (group > 0) for group in (breeding, counted) if group is not None]
            self._shares[key] = [share for share in shares if share.any()]
        return self._shares[key]

    @cached_property
    def fertile(self) -> Mask:
        return np.asarray(self.litters.any(axis=1))

    @cached_property
    def in_single_precision(self) -> dict[str, NDArray[np.float32]]:
        """`moves` and `litters`, without the tiny numbers that slow a processor."""
        tables = {"moves": self.moves, "litters": self.litters}
        return {name: np.multiply(table, table > 1e-20, dtype=np.float32) for name, table in tables.items()}

    @cached_property
    def _band(self) -> tuple[Index, Array]:
        """The classes that each row leads to, likeliest first; and the chance of each, if none before it is taken."""
        classes = np.argsort(self.moves, axis=1)[:, -self.width :]
        chances = np.take_along_axis(self.moves, classes, axis=1)
        chances /= np.maximum(np.cumsum(chances, axis=1), 1e-300)
        return classes.T[::-1].copy(), chances.T[::-1].copy()

    @cached_property
    def _lookup(self) -> tuple[Array, NDArray[np.int16]]:
        """Row r's cumulative chances, raised by r; and each slot's first class c, as −1 − c if it spans several."""
        ladder, slots = np.empty(self.moves.shape), np.empty((len(self.moves), _SLOTS), np.int16)
        for first in range(0, len(ladder), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            rising = np.minimum(np.cumsum(self.moves[rows], axis=1), 1)
            rising[:, -1] = 1
            ladder[rows] = rising + np.arange(first, first + len(rising))[:, None]
            edges = (ladder[rows].ravel() - first) * _SLOTS
            classes = np.tile(np.arange(self.classes, dtype=np.int16), len(rising))
            found = np.repeat(classes, np.diff(np.ceil(edges), prepend=0).astype(np.intp))
            split = edges[edges != np.floor(edges)].astype(np.intp)
            found[split] = ~found[split]
            slots[rows] = found.reshape(-1, _SLOTS)
        return ladder.ravel(), slots.ravel()


def check_survival(projection: Projection) -> None:
    """Refuses stated rates that whole animals cannot follow. Drawn ones are capped instead."""
    totals = projection.survival.sum(axis=0)
    if totals.max() > ROUNDED_SURVIVAL:
        mend = "Use a finer mesh, or lower survival." if projection.mesh else "Is a birth counted in it?"
        raise InputError(
            f"Survival of {quoted(projection.class_name(int(totals.argmax())))} animals is {totals.max():.10g}, "
            f"but whole animals cannot survive with a chance above 1. {mend}"
        )
