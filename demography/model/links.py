"""The moves between sites, as arrays. After survival and births, each animal takes one link from its site."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Index, Value
from ..lazy import cached_property
from .population import Move


@dataclass(frozen=True, eq=False)
class Links:
    """Each pair of sites that a move joins, and each site with itself for those that stay; in order of `start`.

    Their shares are in shape (links, classes of a site, ...), and those from a site sum to 1.
    """

    start: Index
    to: Index

    @classmethod
    def of(cls, sites: int, moves: Sequence[Move]) -> "Links":
        pairs = {(move.start, move.to) for move in moves} | {(site, site) for site in range(sites)}
        return cls(*np.array(sorted(pairs)).T)

    def __len__(self) -> int:
        return len(self.start)

    @cached_property
    def places(self) -> dict[tuple[int, int], int]:
        return {
            pair: link for link, pair in enumerate(zip(self.start.tolist(), self.to.tolist(), strict=True))
        }

    @cached_property
    def staying(self) -> Index:
        """Each site's link to itself."""
        return np.flatnonzero(self.start == self.to)

    @cached_property
    def firsts(self) -> Index:
        """Each site's first link."""
        return np.flatnonzero(np.diff(self.start, prepend=-1))

    def leaving(self, by_link: Value, axis: int = 0) -> Value:
        """Sums over the links from each site."""
        return np.add.reduceat(by_link, self.firsts, axis)

    def arriving(self, by_link: Value, axis: int = 0) -> Value:
        """Sums over the links to each site."""
        order = np.argsort(self.to, kind="stable")
        return np.add.reduceat(
            by_link.take(order, axis), np.flatnonzero(np.diff(self.to[order], prepend=-1)), axis
        )

    def joined(self, blocks: Value, shares: Value) -> Value:
        """The whole matrix, from each site's own in shape (sites, classes, classes, ...)."""
        sites, size, _, *batch = blocks.shape
        whole = np.zeros((sites, size, sites, size, *batch), np.result_type(blocks, shares))
        whole[self.to, :, self.start] = shares[:, :, None] * blocks[self.start]
        return whole.reshape(sites * size, sites * size, *batch)
