"""The sizes of a non-negative matrix's eigenvalues beyond the dominant one."""

from contextlib import suppress

import numpy as np
import scipy

from ..arrays import Array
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
    value, _, reduced = balanced(irreducible)
    if phases(irreducible).any():
        return [value, value]
    if len(reduced) > _ARPACK_ABOVE and reduced.diagonal().any() and (reduced > 0).mean() > 0.1:
        with suppress(scipy.sparse.linalg.ArpackError):
            start = np.linspace(1, 2, len(reduced))
            roots = scipy.sparse.linalg.eigs(reduced, 4, v0=start, maxiter=50, return_eigenvectors=False)
            return np.minimum(np.abs(roots), value).tolist()
    # Rounding turns a k-fold root at 0 into roots of size ε^(1/k), so the null space is taken out first.
    while True:
        left, sizes, right = np.linalg.svd(reduced)
        kept = sizes > _ZERO * value
        if kept.all():
            return np.minimum(np.abs(np.linalg.eigvals(reduced)), value).tolist()
        reduced = sizes[kept, None] * right[kept] @ left[:, kept]
