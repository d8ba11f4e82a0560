"""Dominant eigenvectors of a large irreducible non-negative matrix, by inverse iteration (Noda 1971).

The greatest (A x)_i / x_i is a shift σ ≥ λ, so (σI − A)⁻¹ is positive and has A's vectors. This separates roots that
crowd λ, as those of weakly linked sites do, for a few factorizations in place of a dozen products of matrices.
"""

import numpy as np
import scipy

from ..arrays import Array
from .squaring import GAP, bounds_gap

_FACTORIZATIONS = 12
_SOLVES = 8  # with each, before the bounds are looked at
_MARGIN = 1e-10  # above the bound, so that σI − A is never singular


def inverted(stack: Array) -> tuple[Array, Array, Array]:
    """λ, w and v of each matrix along the last axis; NaN where the bounds do not meet."""
    found = [_one(np.ascontiguousarray(matrix)) for matrix in np.moveaxis(stack, -1, 0)]
    values, right, left = (np.array(part).T for part in zip(*found, strict=True))
    return values, right, left


def _one(matrix: Array) -> tuple[float, Array, Array]:
    """In the units of w so far, every row of σI − A is dominated by its diagonal, so small parts keep their digits."""
    lapack, (w, v) = scipy.linalg.lapack, np.ones((2, len(matrix)))
    for _ in range(_SOLVES):
        w += matrix @ w
    for _ in range(_FACTORIZATIONS):
        units = w / w.max()
        shifted = matrix * -units
        shifted /= units[:, None]
        shifted.flat[:: len(matrix) + 1] -= shifted.sum(axis=1).min() * (1 + _MARGIN)
        factors, pivots, _ = lapack.dgetrf(shifted.T, overwrite_a=True)
        w, v = np.ones(len(matrix)), v * units
        for _ in range(_SOLVES):
            w, v = lapack.dgetrs(factors, pivots, w, trans=1)[0], lapack.dgetrs(factors, pivots, v)[0]
        w, v = w / w.max() * units, v / v.max() / units
        gap = np.maximum(bounds_gap(forward := matrix @ w, w), bounds_gap(v @ matrix, v))
        if not gap >= GAP:
            return float(v @ forward / (v @ w)) if gap < GAP else np.nan, w, v
    return np.nan, w, v
