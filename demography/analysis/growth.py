"""Long-run growth: λ, the stable structure w, reproductive value v, and projection through time.

Caswell (2001), Matrix Population Models, chapter 4.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import InputError, whole_number
from ..model.projection import Projection
from ..numerics.eigen import dominant
from ..numerics.spectrum import subdominant_size

MOST_EXPECTED = 1e100  # expected numbers are followed no further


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


def damping_ratio(projection: Projection, lambda_: float) -> float | None:
    """λ over the size of the next eigenvalue: how fast the structure settles.

    1 for a cyclic life cycle, infinite when it settles in a few steps, and None when λ is 0.
    """
    if lambda_ == 0:
        return None
    following = subdominant_size(projection.matrix)
    return max(lambda_ / following, 1.0) if following else np.inf


def expected_numbers(
    start: Array, steps: Iterable[Callable[[Array], Array]], most: float = MOST_EXPECTED
) -> Iterator[Array]:
    """Numbers at the start and after each step. The last axis runs over classes, and any other over populations.

    A population that passes `most` is infinite from then on.
    """
    numbers, outgrown = start, np.zeros((*start.shape[:-1], 1), bool)
    yield start
    for step in steps:
        with np.errstate(over="ignore", invalid="ignore"):
            numbers = step(numbers)
            outgrown |= ~(numbers.sum(axis=-1, keepdims=True) <= most)
        if outgrown.any():
            numbers = np.where(outgrown, 0, numbers)
        yield np.where(outgrown, np.inf, numbers)


def project(projection: Projection, start: Array, steps: int) -> Array:
    """Expected numbers by class, one row for each step from 0.

    Ends early, with fewer rows, if the population outgrows what a number can hold.
    """
    start = np.asarray(start, dtype=float)
    if start.shape != (projection.classes,) or not np.all(np.isfinite(start) & (start >= 0)):
        raise InputError(f"Start: give a number of 0 or more for each of the {projection.classes} classes.")
    each = repeat(projection.matrix.dot, whole_number(steps, "The number of steps", 0, limits.YEARS))
    numbers = np.array(list(expected_numbers(start, each, 1e300)))
    return numbers[np.isfinite(numbers[:, 0])]
