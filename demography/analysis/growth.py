"""Long-run growth: λ, the stable structure w, reproductive value v, and projection through time.

Caswell (2001), Matrix Population Models, chapter 4.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import ArpackError, eigs

from .. import limits
from ..arrays import Array, Value
from ..errors import InputError, whole_number
from ..model.projection import Projection
from ..numerics.eigen import dominant

_LARGEST_POPULATION = 1e300


@dataclass(frozen=True, eq=False)
class Growth:
    """The vectors are None when λ is 0, or when separate parts of the life cycle share it."""

    lambda_: float
    stable_structure: Array | None  # sums to 1
    # 1 for the first stage that has any; in an IPM, 1 for the average animal in the stable structure.
    reproductive_value: Array | None

    @property
    def sensitivity(self) -> Array | None:
        """∂λ/∂a_ij = v_i w_j / (v · w)."""
        w, v = self.stable_structure, self.reproductive_value
        return None if w is None or v is None else np.einsum("i,j", v / (v @ w), w)


def growth(projection: Projection) -> Growth:
    eigen = dominant(projection.matrix)
    w, v = eigen.right, eigen.left
    if w is None or v is None:
        return Growth(eigen.value, None, None)
    return Growth(eigen.value, w, v / (v @ w if projection.mesh else v[v > 1e-200][0]))


def per_year(lambda_: float, time_step: float) -> float:
    with np.errstate(over="ignore"):
        return float(np.float64(lambda_) ** (1 / time_step))


def damping_ratio(projection: Projection) -> float | None:
    """λ over the size of the next eigenvalue: how fast the structure settles.

    1 for a cyclic life cycle, infinite when it settles at once, and None when λ is 0.
    """
    sizes = np.sort(np.abs(_leading_eigenvalues(projection.matrix)))[::-1]
    if sizes[0] == 0:
        return None
    return float(sizes[0] / sizes[1]) if len(sizes) > 1 and sizes[1] > 1e-14 * sizes[0] else np.inf


def _leading_eigenvalues(matrix: Array) -> Value:
    if len(matrix) > 100:
        try:
            return eigs(matrix, k=4, v0=np.ones(len(matrix)), maxiter=50, return_eigenvectors=False)
        except ArpackError:
            pass
    return np.linalg.eigvals(matrix)


def project(projection: Projection, start: Array, steps: int) -> Array:
    """Expected numbers by class, one row for each step from 0.

    Ends early, with fewer rows, if the population outgrows what a number can hold.
    """
    numbers = [np.asarray(start, dtype=float)]
    if numbers[0].shape != (projection.classes,) or not np.all(np.isfinite(numbers[0]) & (numbers[0] >= 0)):
        raise InputError(f"Start: give a number of 0 or more for each of the {projection.classes} classes.")
    for _ in range(whole_number(steps, "The number of steps", 0, limits.YEARS)):
        with np.errstate(over="ignore", invalid="ignore"):
            following = projection.matrix @ numbers[-1]
            if not following.sum() < _LARGEST_POPULATION:
                break
        numbers.append(following)
    return np.array(numbers)
