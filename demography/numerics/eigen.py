"""The dominant eigenvalue λ of a non-negative matrix A, with A w = λ w and vᵀ A = λ vᵀ.

λ is real and no eigenvalue is larger in size (Perron–Frobenius). Large matrices are solved by
iteration; an answer is kept only if it passes a check, and the dense solver is the fallback.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
from scipy.sparse.csgraph import connected_components

from ..arrays import Array, Mask
from .iteration import inverse_iterate, iterate

DENSE_UP_TO = 40  # classes; above this, iteration is faster
_RESIDUAL = 1e-11
_BOUNDING_STEPS = 16


@dataclass(frozen=True, eq=False)
class Eigen:
    """Each vector sums to 1. Both are None when λ is 0, or is shared by separate parts of A."""

    value: float
    right: Array | None
    left: Array | None


def dominant(matrix: Array) -> Eigen:
    if len(matrix) > DENSE_UP_TO:
        sides = (matrix, matrix.T)
        values, (right, left) = iterate(
            lambda rows, which: np.array([sides[side] @ row for side, row in zip(which, rows, strict=True)]),
            count=2,
            size=len(matrix),
            residual=_RESIDUAL,
        )
        if np.isnan(values).any():
            found = [inverse_iterate(side, _RESIDUAL) for side in sides]
            values, (right, left) = map(np.array, zip(*found, strict=True))
        overlap = left @ right
        agree = abs(values[0] - values[1]) < 1e-9 * values[0] and overlap > 1e-7 / len(matrix)
        if agree and _is_one_part(matrix, left * right / overlap):
            return Eigen(float(left @ (matrix @ right) / overlap), right, left)
    return _dense(matrix)


def dominant_value(matrix: Array) -> float:
    """λ alone."""
    if len(matrix) > DENSE_UP_TO:
        (value,), _ = iterate(lambda rows, _: rows @ matrix.T, 1, len(matrix), _RESIDUAL)
        if value > 0:
            return float(value)
    return stubborn_value(matrix)


def stubborn_value(matrix: Array) -> float:
    """λ of a matrix that is small, or that `iterate` could not solve."""
    if len(matrix) > DENSE_UP_TO and (value := inverse_iterate(matrix.T, _RESIDUAL)[0]) > 0:
        return value
    return float(np.abs(np.linalg.eigvals(matrix)).max())


def lies_within(matrix: Array, left: Array, low: float, high: float) -> bool:
    """Whether a few steps from a guess at v prove that λ lies from `low` to `high`. False proves nothing.

    For any v > 0, λ lies between the least and the greatest (vᵀ A)_j / v_j (Collatz–Wielandt).
    """
    with np.errstate(all="ignore"):
        for _ in range(_BOUNDING_STEPS):
            following = left @ matrix
            ratios = following / left  # not finite where v is 0, so that nothing is proved
            if low <= ratios.min() and ratios.max() <= high:
                return True
            left = following / following.max()
    return False


def reachable(matrix: Array, start: Mask) -> Mask:
    """The classes that the `start` classes lead to, themselves included."""
    found = frontier = start
    while frontier.any():
        frontier = (matrix @ frontier > 0) & ~found
        found = found | frontier
    return found


def loops(matrix: Array) -> list[Mask]:
    """The strongly connected parts of the life cycle: within each, every class leads to every other."""
    count, labels = connected_components(matrix > 0, connection="strong")
    return [labels == label for label in range(count)]


def _is_one_part(matrix: Array, shares: Array) -> bool:
    """Whether the classes with a share in λ all lead to each other. Iteration alone cannot see a tie."""
    leader = np.arange(len(matrix)) == shares.argmax()
    return bool(shares[~(reachable(matrix, leader) & reachable(matrix.T, leader))].sum() < 1e-7)


def _dense(matrix: Array) -> Eigen:
    parts = loops(matrix)
    # Part by part, λ is a simple root and so is found to full precision, and 0 is exactly 0.
    roots = np.array([np.abs(np.linalg.eigvals(matrix[np.ix_(part, part)])).max() for part in parts])
    value = float(roots.max())
    if value == 0 or np.sum(roots >= value * (1 - 1e-11)) > 1:
        return Eigen(value, None, None)
    values, left, right = scipy.linalg.eig(matrix, left=True)
    index, leader = np.abs(values - value).argmin(), parts[roots.argmax()]
    w = np.abs(right[:, index]) * reachable(matrix, leader)
    v = np.abs(left[:, index]) * reachable(matrix.T, leader)
    return Eigen(value, w / w.sum(), v / v.sum()) if v @ w > 0 else Eigen(value, None, None)
