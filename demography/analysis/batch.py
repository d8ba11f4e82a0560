"""λ for many matrices at once. The last axis of every array runs over the matrices.

Each answer is checked by its residual; those that fail are solved one by one.
"""

import numpy as np

from ..arrays import Array
from .eigen import DENSE_UP_TO, dominant_value
from .iteration import iterate

_RESIDUAL = 1e-9


def scaled_lambdas(matrix: Array, scales: Array) -> Array:
    """λ of A diag(s) for each column s of `scales`."""
    rows = np.ascontiguousarray(scales.T)
    if len(matrix) <= DENSE_UP_TO:
        return np.abs(np.linalg.eigvals(matrix * rows[:, None, :])).max(axis=1)
    count, size = rows.shape
    values, _ = iterate(lambda vectors, which: (vectors * rows[which]) @ matrix.T, count, size, _RESIDUAL)
    for index in np.flatnonzero(np.isnan(values)):
        values[index] = dominant_value(matrix * rows[index])
    return values
