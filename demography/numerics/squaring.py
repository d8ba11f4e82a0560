"""Dominant eigenvectors of irreducible non-negative matrices, by repeated squaring.

(A + sI)^(2^k) tends to a multiple of w vᵀ, and the shift s > 0 makes that hold for cyclic matrices too.
Nothing is subtracted, so the smallest parts of a vector keep their digits. The last axis of a stack runs
over its matrices.
"""

import numpy as np

from ..arrays import Array
from ..errors import InputError

GAP = 1e-11  # between the bounds on λ, as a share of it
_SQUARINGS = (7, 2, 2, 3, 6, 12)  # before each check
_CACHED_CELLS = 50_000  # at a time, to stay in the processor's cache
_ENTRYWISE_UP_TO = 8  # classes; larger matrices repay a call to BLAS for each
_MOST_SQUARINGS = 600


def bounds_gap(image: Array, vector: Array) -> Array:
    """How far apart the least and the greatest (A x)_i / x_i are, as a share. Infinite or NaN unless x > 0.

    λ lies between those two for any x > 0 (Collatz–Wielandt), so a small gap proves an answer. A small
    residual does not: a long chain of ages has many x with A x ≈ μ x, for μ far from any eigenvalue.
    """
    ratios = image / np.where(vector > 1e-290, vector, np.nan)
    return ratios.max(axis=0) / ratios.min(axis=0) - 1


def squared(stack: Array) -> tuple[Array, Array, Array]:
    """λ, w and v of each matrix; NaN where the bounds do not meet."""
    size, _, count = stack.shape
    values, (right, left) = np.full(count, np.nan), np.full((2, size, count), np.nan)
    chunk = max(1, _CACHED_CELLS // size**2)
    for start in range(0, count, chunk):
        matrices = stack[..., start : start + chunk]
        pending = np.arange(start, start + matrices.shape[2])
        matrices = _laid_out(matrices)
        power = matrices / matrices.sum(axis=(0, 1))
        power[np.arange(size), np.arange(size)] += 1 / (4 * size)
        for squarings in _SQUARINGS:
            power = _raised(power, squarings)
            w, v = power.sum(axis=1), power.sum(axis=0)
            forward, back = np.einsum("ijn,jn->in", matrices, w), np.einsum("ijn,in->jn", matrices, v)
            gap = np.maximum(bounds_gap(forward, w), bounds_gap(back, v))
            values[pending] = np.where(gap < GAP, (v * forward).sum(axis=0) / (v * w).sum(axis=0), np.nan)
            right[:, pending], left[:, pending] = w, v
            again = gap >= GAP  # a NaN will not mend
            if not again.any():
                break
            if not again.all():
                pending, matrices, power = (a.compress(again, axis=-1) for a in (pending, matrices, power))
    return values, right, left


def balanced(matrix: Array) -> tuple[float, Array, Array]:
    """λ, w, and diag(w)⁻¹ A diag(w), whose rows each sum to λ. For one matrix, however badly it is scaled.

    Each squaring is followed by a change to the units of the vector so far, which is kept as logarithms.
    """
    with np.errstate(all="ignore"):
        cells, logs, shift = np.log(matrix), np.zeros(len(matrix)), np.inf
        for _ in range(_MOST_SQUARINGS):
            scaled = np.exp(cells + (logs - logs[:, None]))
            sums = scaled.sum(axis=1)
            if np.ptp(sums) <= GAP * sums.min():
                return float(sums.mean()), np.exp(logs), scaled
            if sums.max() < shift:  # λ is far below the shift, which would drown it
                shift = sums.max() / 4
                power = scaled / shift + np.eye(len(matrix))
            power = power @ power
            units = power.sum(axis=1)
            power, units = power / units.max(), units / units.max()
            if units.min() < 1e-100:  # the next squaring could lose a row: take this step, and start again
                units, shift = np.maximum(units, 1e-100), np.inf
            power *= units / units[:, None]
            logs += np.log(units)
            logs -= logs.max()
    raise InputError("The matrix's cells differ too widely in size for λ to be found. Check their units.")


def _laid_out(stack: Array) -> Array:
    """In memory as `_raised` reads it fastest."""
    if len(stack) <= _ENTRYWISE_UP_TO:
        return np.ascontiguousarray(stack)
    return np.ascontiguousarray(stack.transpose(2, 0, 1)).transpose(1, 2, 0)


def _raised(power: Array, squarings: int) -> Array:
    """Each matrix squared that many times, and scaled to sum to 1."""
    for left in range(squarings - 1, -1, -1):
        if len(power) <= _ENTRYWISE_UP_TO:
            power = np.einsum("ijn,jkn->ikn", power, power)
        else:
            matrices = np.ascontiguousarray(power.transpose(2, 0, 1))
            power = (matrices @ matrices).transpose(1, 2, 0)
        if left % 3 == 0:
            power *= 1 / power.sum(axis=(0, 1))
    return power
