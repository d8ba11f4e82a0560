"""A non-negative matrix as a graph, with a link from column j to row i wherever A_ij > 0."""

import numpy as np

from ..arrays import Array, Index, Mask


def reachable(matrix: Array, start: Mask) -> Mask:
    """The classes that the `start` classes lead to, themselves included."""
    found = frontier = start
    while frontier.any():
        frontier = (matrix @ frontier > 0) & ~found
        found = found | frontier
    return found


def components(matrix: Array | Mask) -> list[Index]:
    """The strongly connected components, within each of which every class leads to every other.

    None leads to an earlier one. This is Kosaraju's method on sets of bits: scipy's does not promise
    that order, and takes longer to read a dense matrix than λ takes to find.
    """
    if matrix.diagonal(1).all() and matrix.diagonal(-1).all():
        return [np.arange(len(matrix))]
    links = matrix > 0
    finished = [node for tree in _depth_first(links.T, list(range(len(links)))) for node in tree]
    return [np.sort(tree) for tree in _depth_first(links, finished[::-1])]


def phases(irreducible: Array) -> Index:
    """Each class's place in the cycle, from 0. All are 0 unless every loop's length has a common divisor."""
    depth, frontier = np.full(len(irreducible), -1), np.arange(len(irreducible)) == 0
    while frontier.any():
        depth[frontier] = depth.max() + 1
        frontier = (irreducible @ frontier > 0) & (depth < 0)
    rows, columns = np.nonzero(irreducible)
    return depth % max(np.gcd.reduce(depth[columns] + 1 - depth[rows]), 1)


def _depth_first(links: Mask, roots: list[int]) -> list[list[int]]:
    """The trees of a search along the rows of `links`, each in the order in which its nodes are finished."""
    packed = np.packbits(np.ascontiguousarray(links), axis=1, bitorder="little")
    following = [int.from_bytes(row.tobytes(), "little") for row in packed]
    unseen, trees = (1 << len(links)) - 1, list[list[int]]()
    for root in roots:
        if unseen >> root & 1:
            unseen ^= 1 << root
            path = [root]
            trees.append([])
            while path:
                if ahead := following[path[-1]] & unseen:
                    path.append(ahead.bit_length() - 1)
                    unseen ^= 1 << path[-1]
                else:
                    trees[-1].append(path.pop())
    return trees
