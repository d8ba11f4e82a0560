"""The fates of animals at linked sites: each site's own step, and then the moves.

No matrix over all sites is built, so the work grows with the sites and the links and not with their square.
Moving thins Poisson births into Poisson births, so this is the same process as `Fates` of the whole U and F.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array, Index, Mask
from ..lazy import cached_property
from ..model.links import Links
from .fates import Fates


@dataclass(frozen=True, eq=False)
class LinkedFates:
    """Answers as `Fates` does. A `which` may give each population a pair for each site."""

    local: Fates  # each pair's sites, in turn
    links: Links
    shares: Array  # (pairs, links, classes of a site)

    @property
    def pairs(self) -> int:
        return len(self.shares)

    @property
    def sites(self) -> int:
        return self.local.pairs // self.pairs

    @property
    def female(self) -> Mask:
        return np.tile(self.local.female, self.sites)

    @property
    def capped(self) -> Mask:
        return np.asarray(self.local.capped.reshape(self.pairs, -1).any(axis=1))

    @cached_property
    def newborn(self) -> Index:
        return (self.local.classes * np.arange(self.sites)[:, None] + self.local.newborn).ravel()

    def later(self, numbers: Array, which: Index | None = None) -> tuple[Array, Array]:
        count, _, columns = numbers.shape
        shares = self._shares(which)[..., None]
        apart = self.local.later(
            numbers.reshape(count * self.sites, -1, columns), self.local_pairs(which, count)
        )

        def arrived(before: Array, shares: Array) -> Array:
            by_site = before.reshape(count, self.sites, *before.shape[1:])
            after = self.links.arriving(shares * by_site[:, self.links.start], 1)
            return after.reshape(count, self.sites * before.shape[1], columns)

        return arrived(apart[0], shares), arrived(apart[1], shares[:, :, self.local.newborn])

    def earlier(self, lasting: Array, which: Index | None = None, young: Array | None = None) -> Array:
        count, shares = len(lasting), self._shares(which)[..., None]

        def before_moving(after: Array) -> Array:
            by_site = after.reshape(count, self.sites, self.local.classes, after.shape[2])
            own = self.links.leaving(shares * by_site[:, self.links.to], 1)
            return own.reshape(count * self.sites, *own.shape[2:])

        newborns = None if young is None else before_moving(young)
        found = self.local.earlier(before_moving(lasting), self.local_pairs(which, count), newborns)
        return found.reshape(lasting.shape)

    def local_pairs(self, which: Index | None, count: int) -> Index | None:
        """The pair of `local` for each population's sites in turn; None where that is each of them in order."""
        if which is None and count == self.pairs:
            return None
        which = np.zeros(count, np.intp) if which is None else which
        return (which.reshape(count, -1) * self.sites + np.arange(self.sites)).ravel()

    def moved(self, random: np.random.Generator, counts: NDArray, which: Index, classes: Index) -> NDArray:
        """Whole animals after the moves. `counts` is in shape (runs × sites, `classes`)."""
        after, (rows, columns) = counts.copy(), np.nonzero(counts)
        sites, staying = rows % self.sites, counts[rows, columns]
        pairs = np.broadcast_to(which.reshape(len(which), -1), (len(which), self.sites)).ravel()[rows]
        onward, cells, room = np.arange(len(rows)), after.reshape(-1), np.ones(len(rows))
        for links in self._rounds:
            onward = onward[(links[sites[onward]] >= 0) & (staying[onward] > 0)]
            link = links[sites[onward]]
            share = self.shares[pairs[onward], link, classes[columns[onward]]]
            going = random.binomial(staying[onward], np.minimum(share / np.maximum(room[onward], 1e-300), 1))
            staying[onward] -= going
            room[onward] -= share
            places = rows[onward] * len(classes) + columns[onward]
            cells[places] -= going
            np.add.at(cells, places + (self.links.to[link] - sites[onward]) * len(classes), going)
        return after

    @cached_property
    def _rounds(self) -> Index:
        """Each site's first link to another, then its second, and so on; −1 once it has no more."""
        away = np.flatnonzero(self.links.start != self.links.to)
        starts = self.links.start[away]
        turns = np.arange(len(away)) - np.searchsorted(starts, starts)
        rounds = np.full((turns.max(initial=-1) + 1, self.sites), -1)
        rounds[turns, starts] = away
        return rounds

    def _shares(self, which: Index | None) -> Array:
        if which is None or which.ndim == 1:
            return self.shares if which is None else self.shares[which]
        return self.shares[which[:, self.links.start], np.arange(len(self.links))]


AnyFates = Fates | LinkedFates
