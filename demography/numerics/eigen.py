"""The dominant eigenvalue λ of non-negative matrices A, with A w = λ w and vᵀ A = λ vᵀ.

λ is real and no eigenvalue is larger in size (Perron–Frobenius). It is the greatest λ of A's strongly
connected components, so each is solved alone: a matrix without a loop gives exactly 0, and classes that
lead nowhere cannot disturb the rest. A component's answer is kept only if `squaring.bounds_gap` proves it.

The last axis of a stack runs over its matrices. Every function here goes through `_solve`.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Index
from ..progress import checkpoint
from .graphs import components
from .inverse import inverted
from .iteration import iterate
from .squaring import balanced, bounds_gap, squared

_ITERATED_ABOVE = 64  # classes; below this, squaring is faster
_INVERTED_ABOVE = 100
_ITERATED_GAP = 1e-9
_TIE = 1e-11
_SCALED_CELLS = 400_000  # at a time, to bound memory
_BOUNDING_STEPS = 16


@dataclass(frozen=True, eq=False)
class Eigen:
    """Each vector sums to 1. Both are None when λ is 0, or is shared by separate parts of A."""

    value: float
    right: Array | None
    left: Array | None


@dataclass(frozen=True, eq=False)
class Eigens:
    """λ in shape (count,), and vectors in shape (classes, count) that each sum to 1.

    All are NaN for a matrix that holds a NaN. The vectors are NaN too where an `Eigen`'s are None.
    """

    values: Array
    right: Array
    left: Array

    @property
    def sensitivity(self) -> Array:
        """∂λ/∂a_ij = v_i w_j / (v · w), in the shape of the stack."""
        return (self.left / (self.left * self.right).sum(axis=0))[:, None] * self.right

    def elasticity(self, stack: Array) -> Array:
        return self.sensitivity * stack / self.values


def dominant(matrix: Array) -> Eigen:
    found = stack_eigens(matrix[..., None])
    value, right, left = float(found.values[0]), found.right[:, 0], found.left[:, 0]
    return Eigen(value, None, None) if np.isnan(right[0]) else Eigen(value, right, left)


def dominant_value(matrix: Array) -> float:
    return float(stack_lambdas(matrix[..., None])[0])


def stack_lambdas(stack: Array) -> Array:
    """λ of each matrix in `stack`, which has shape (classes, classes, count); NaN for one that holds a NaN."""
    return _solve(stack, vectors=False).values


def stack_eigens(stack: Array) -> Eigens:
    """λ and both dominant vectors of each matrix in `stack`, which has shape (classes, classes, count)."""
    return _solve(stack, vectors=True)


def scaled_lambdas(matrix: Array, scales: Array) -> Array:
    """λ of A diag(s) for each column s of `scales`. Iteration needs none of those matrices to be built."""
    size, count = scales.shape
    values = np.full(count, np.nan)
    if _mixes_fast(matrix):
        rows = np.ascontiguousarray(scales.T)
        with np.errstate(all="ignore"):
            left, image = iterate(lambda vectors, which: vectors @ matrix * rows[which], count, size)
            values = _proved(image, left)
    rest = np.flatnonzero(np.isnan(values))
    for some in np.array_split(rest, 1 + len(rest) * size**2 // _SCALED_CELLS):
        values[some] = stack_lambdas(matrix[:, :, None] * scales[:, some])
    return values


def lies_within(matrix: Array, left: Array, low: float, high: float) -> bool:
    """Whether a few steps from a guess at v prove that λ lies from `low` to `high`. False proves nothing."""
    with np.errstate(all="ignore"):
        for _ in range(_BOUNDING_STEPS):
            following = left @ matrix
            ratios = following / left  # not finite where v is 0, so that nothing is proved
            if low <= ratios.min() and ratios.max() <= high:
                return True
            left = following / following.max()
    return False


def _solve(stack: Array, vectors: bool) -> Eigens:
    """Matrices are solved together, by the components of all their links; any that are left, by their own."""
    stack = np.asarray(stack, dtype=float)
    size, _, count = stack.shape
    with np.errstate(all="ignore"):
        usable = np.isfinite(stack.sum(axis=(0, 1)))
        if not (count and usable.all()):
            found = Eigens(np.full(count, np.nan), *np.full((2, size, count), np.nan))
            return _filled(found, usable, _solve(stack[..., usable], vectors)) if usable.any() else found
        links = stack.max(axis=2) if count > 1 else stack[..., 0]
        parts = components(links)
        found = _reducible(stack, links, parts, vectors) if parts[1:] else _irreducible(stack, links, vectors)
        for some in _alike(stack, np.flatnonzero(np.isnan(found.values)), links) if count > 1 else ():
            _filled(found, some, _solve(stack[..., some], vectors))
        if vectors:
            for side in (found.right, found.left):
                side /= side.sum(axis=0)
            undefined = ~((found.values > 0) & ((found.right * found.left).sum(axis=0) > 1e-290))
            found.right[:, undefined] = found.left[:, undefined] = np.nan
    return found


def _alike(stack: Array, which: Index, tried: Array) -> Iterator[Index]:
    """Those matrices in groups with the same links. Any with all the links that were `tried` comes alone."""
    if not len(which):
        return
    groups: dict[bytes, list[int]] = {}
    for index in which.tolist():
        groups.setdefault(np.packbits(stack[..., index] > 0).tobytes(), []).append(index)
    yield from np.array(groups.pop(np.packbits(tried > 0).tobytes(), []), np.intp)[:, None]
    yield from map(np.array, groups.values())


def _filled(whole: Eigens, where: object, part: Eigens) -> Eigens:
    for name, array in vars(whole).items():
        array[..., where] = getattr(part, name)
    return whole


def _irreducible(stack: Array, links: Array, vectors: bool) -> Eigens:
    checkpoint()
    size, _, count = stack.shape
    if size == 1:
        return Eigens(stack[0, 0].copy(), *np.ones((2, 1, count)))
    ways: list[Callable[[Array], Eigens]] = [lambda some: _iterated(some, vectors)] * _mixes_fast(links)
    ways += [lambda some: Eigens(*inverted(some))] * (size > _INVERTED_ABOVE)
    first, *others = [*ways, lambda some: Eigens(*squared(some))]
    found = first(stack)
    for way in others:
        if (rest := np.isnan(found.values)).any():
            _filled(found, rest, way(stack[..., rest]))
    if count == 1 and np.isnan(found.values[0]):
        found.values[0], found.right[:, 0], _ = balanced(stack[..., 0])
        if vectors:
            found.left[:, 0] = balanced(stack[..., 0].T)[1]
    return found


def _reducible(stack: Array, links: Array, parts: list[Index], vectors: bool) -> Eigens:
    """The leading component's w spreads to the classes that it leads to, and its v to those that lead to it."""
    size, _, count = stack.shape
    roots, (right, left) = np.empty((len(parts), count)), np.zeros((2, size, count))
    for number, part in enumerate(parts):
        own = _irreducible(stack[part[:, None], part], links[part[:, None], part], vectors)
        roots[number], right[part], left[part] = own.values, own.right, own.left
    values = roots.max(axis=0)
    if vectors:
        leads = roots >= values * (1 - _TIE)
        alone = (leads.sum(axis=0) == 1) & (values > 0)
        for side, matrices, order in ((right, stack, 1), (left, stack.transpose(1, 0, 2), -1)):
            own_side, side[:] = side.copy(), 0
            for part, leading in list(zip(parts, leads, strict=True))[::order]:
                inflow, inner = np.einsum("ijn,jn->ni", matrices[part], side), matrices[part[:, None], part]
                fed = alone & ~leading
                system = values[fed, None, None] * np.eye(len(part)) - inner.transpose(2, 0, 1)[fed]
                inflow[fed] = np.abs(np.linalg.solve(system, inflow[fed, :, None])[..., 0])
                side[part] = np.where(leading, own_side[part], inflow.T)
                side /= np.maximum(side.max(axis=0), 1)
            side[:, ~alone] = np.nan
    return Eigens(values, right, left)


def _mixes_fast(links: Array) -> bool:
    """Whether iteration is worth trying, as for a kernel. It is not for a chain, whose roots crowd λ."""
    return len(links) > _ITERATED_ABOVE and int(np.count_nonzero(links[::4])) > links.size / 40


def _iterated(stack: Array, vectors: bool) -> Eigens:
    """v proves λ, since a kernel's w has tails too thin for iteration to get their digits."""
    size, _, count = stack.shape
    matrices = np.ascontiguousarray(stack.transpose(2, 0, 1))
    sides = [*matrices, *(matrices.transpose(0, 2, 1) if vectors else ())]
    found, images = iterate(
        lambda rows, which: np.array([row @ sides[k] for k, row in zip(which, rows, strict=True)]),
        len(sides),
        size,
    )
    left, right = found[:, :count], found[:, -count:]
    values = _proved(images[:, :count], left)
    if vectors:
        overlap, forward = (left * right).sum(axis=0), images[:, count:]
        settled = (left * np.abs(forward - values * right)).sum(axis=0) < _ITERATED_GAP * values * overlap
        values = np.where(settled, (left * forward).sum(axis=0) / overlap, np.nan)
    return Eigens(values, right, left)


def _proved(images: Array, vectors: Array) -> Array:
    return np.where(bounds_gap(images, vectors) < _ITERATED_GAP, images.sum(axis=0), np.nan)
