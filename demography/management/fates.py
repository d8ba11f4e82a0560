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

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array, Index
from ..errors import InputError, quoted
from ..lazy import cached_property
from ..model.projection import Projection

ROUNDED_SURVIVAL = 1.005  # a stated total up to this is taken for 1

_GATHERED_UP_TO = 12  # classes, for which each population gets its own copy of a pair
_SLOTS = 512  # of the table that turns a uniform number into a class without a search


class Fates:
    """One or more pairs of U and F without removal, each of shape (pairs, classes, classes).

    `like` gives the census and the mature classes. Each array here has one row for each class of each pair.
    A class whose survival passes 1 is held at 1, and `capped` says in which pairs.
    """

    def __init__(
        self, like: Projection, survival: Array, fertility: Array, broods: Array | None = None
    ) -> None:
        self.classes = size = like.classes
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

    @classmethod
    def of(cls, projection: Projection) -> "Fates":
        check_survival(projection)
        return cls(projection, projection.survival[None], projection.fertility[None])

    def later(self, numbers: Array, which: Index | None = None) -> tuple[Array, Array]:
        """The expected survivors, and the expected young in each `newborn` class.

        `numbers` is in shape (populations, classes, columns). Each population meets the pair `which`.
        By default there is one pair for each, or one for all.
        """
        survivors = self._times(self.moves, numbers * self._each(self.alive, which), which, True)
        return survivors, self._times(self.litters, numbers * self._each(self.mothers, which), which, True)

    def earlier(self, lasting: Array, which: Index | None = None, young: Array | None = None) -> Array:
        """p from p a step later, in shape (populations, classes, columns).

        `young` is a newborn's p, where that differs. It repeats along the columns.
        """
        alive = self._each(self.alive, which)
        itself = breeding = alive * self._times(self.moves, lasting, which)
        if self.must_mature is not None and self.mature is not None:
            matured = alive * self._times(self.moves, lasting * self.mature[:, None], which)
            breeding = np.where(self._each(self.must_mature, which), matured, itself)
        daughters = np.expm1(
            -self._times(self.litters, (lasting if young is None else young)[:, self.newborn], which)
        )
        if self.broods is not None:
            daughters *= self._each(self.broods, which)
        if young is not None:
            daughters = np.tile(daughters, lasting.shape[2] // young.shape[2])
        return itself + (breeding - self._each(self.breeds, which)) * daughters

    def _each(self, rows: NDArray, which: Index | None) -> NDArray:
        by_pair = rows.reshape(-1, self.classes, 1)
        return by_pair if which is None else by_pair[which]

    def _times(self, rows: Array, columns: Array, which: Index | None, forwards: bool = False) -> Array:
        size = self.classes
        pairs = rows.reshape(len(rows) // size, size, rows.shape[1])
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
    def width(self) -> int:
        """The most classes that any one leads to."""
        return max(int(np.count_nonzero(self.moves, axis=1).max()), 1)

    def in_groups(self, random: np.random.Generator, rows: Index, survivors: Index) -> tuple[Index, Index]:
        """The classes that each group can reach, and how many go to each."""
        classes, chances = self._band
        if self.width == 1:
            return classes[rows], survivors[:, None]
        return classes[rows], random.multinomial(survivors, chances[rows])

    def one_by_one(self, random: np.random.Generator, rows: Index) -> NDArray[np.int16]:
        """The next class of one survivor from each of `rows`."""
        ladder, slots = self._lookup
        places = rows + np.minimum(random.random(len(rows)), 1 - 1e-9)
        found = slots[(places * _SLOTS).astype(np.intp)]
        unsure = np.flatnonzero(found < 0)
        found[unsure] = np.searchsorted(ladder, places[unsure], side="right") % self.classes
        return found

    @cached_property
    def _band(self) -> tuple[Index, Array]:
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


def check_survival(projection: Projection) -> None:
    """Refuses stated rates that whole animals cannot follow. Drawn ones are capped instead."""
    totals = projection.survival.sum(axis=0)
    if totals.max() > ROUNDED_SURVIVAL:
        mend = "Use a finer mesh, or lower survival." if projection.mesh else "Is a birth counted in it?"
        raise InputError(
            f"Survival of {quoted(projection.class_name(int(totals.argmax())))} animals is {totals.max():.10g}, "
            f"but whole animals cannot survive with a chance above 1. {mend}"
        )
