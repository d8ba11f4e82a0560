"""The sizes of a non-negative matrix's eigenvalues beyond the dominant one."""

from contextlib import suppress

import numpy as np
import scipy

from ..arrays import Array
from .eigen import dominant, dominant_value
from .graphs import components, phases
from .squaring import balanced

_ARPACK_ABOVE = 100  # classes
_ZERO = 1e-12  # of the dominant eigenvalue


def subdominant_size(matrix: Array) -> float:
    """|λ₂|; exactly 0 where every other eigenvalue is."""
    sizes = sorted(size for part in components(matrix) for size in _sizes(matrix[np.ix_(part, part)]))
    return sizes[-2] if len(sizes) > 1 and sizes[-2] > _ZERO * sizes[-1] else 0.0


def _sizes(irreducible: Array) -> list[float]:
    """The largest two at least, if as many are above 0."""
    if len(irreducible) == 1:
        return [float(irreducible[0, 0])]
    if phases(irreducible).any():
        return [dominant_value(irreducible)] * 2
    if len(irreducible) > _ARPACK_ABOVE and irreducible.diagonal().any() and (irreducible > 0).mean() > 0.1:
        found = dominant(irreducible)
        with suppress(scipy.sparse.linalg.ArpackError):
            if (v := found.left) is not None and v.min() > 1e-100:  # in these units, every column sums to λ
                scaled, start = v[:, None] * irreducible / v, np.linspace(1, 2, len(v))
                roots = scipy.sparse.linalg.eigs(scaled.T, 4, v0=start, maxiter=50, return_eigenvectors=False)
                return np.minimum(np.abs(roots), found.value).tolist()
    value, _, reduced = balanced(irreducible)
    # Rounding turns a k-fold root at 0 into roots of size ε^(1/k), so the null space is taken out first.
    while True:
        left, sizes, right = np.linalg.svd(reduced)
        kept = sizes > _ZERO * value
        if kept.all():
            return np.minimum(np.abs(np.linalg.eigvals(reduced)), value).tolist()
        reduced = sizes[kept, None] * right[kept] @ left[:, kept]
