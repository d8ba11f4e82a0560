"""Dominant eigenpairs of several large non-negative matrices together, by restarted Arnoldi iteration.

Each round takes plain power steps, which are cheap and leave only a few modes, and then separates
those modes in a small Krylov space. ARPACK does one matrix at a time, and its cost for each call
would be most of the time taken.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array

# Multiplies row k of its first argument by the matrix whose number is entry k of the second.
Product = Callable[[Array, NDArray[np.intp]], Array]

_POWER_STEPS = 4
_KRYLOV_STEPS = 12
_ROUNDS = 16
_INVERSE_STEPS = 40


def iterate(product: Product, count: int, size: int, residual: float) -> tuple[Array, Array]:
    """For each matrix, λ and a vector that sums to 1. λ is NaN unless |A w − λ w| < `residual` × λ."""
    values, vectors = np.full(count, np.nan), np.ones((count, size))
    pending = np.arange(count)
    with np.errstate(all="ignore"):
        for _ in range(_ROUNDS):
            trial = vectors[pending]
            for _ in range(_POWER_STEPS):
                trial = product(trial, pending)
            trial /= trial.sum(axis=1, keepdims=True)
            # One more step restores the exact zeros of classes that nothing enters.
            trial = product(np.abs(_ritz_vectors(product, trial, pending)), pending)
            trial /= trial.sum(axis=1, keepdims=True)
            images = product(trial, pending)
            found = images.sum(axis=1)
            error = np.abs(images - found[:, None] * trial).sum(axis=1) / found
            vectors[pending] = trial
            values[pending] = np.where(error < residual, found, np.nan)
            pending = pending[error >= residual]  # a NaN, as when λ is 0, will not mend
            if not len(pending):
                break
    return values, vectors


def inverse_iterate(matrix: Array, residual: float) -> tuple[float, Array]:
    """λ and w of one matrix, for when other eigenvalues crowd λ, as in a long chain of ages.

    For w > 0, λ lies between the least and the greatest (A w)_i / w_i. Each step solves a linear system
    shifted by the greatest, until the two meet. λ is NaN if they do not, as when w holds a 0.
    """
    vector = ones = np.ones(len(matrix))
    identity = np.diag(ones)
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        for _ in range(_INVERSE_STEPS):
            ratios = matrix @ vector / vector
            low, high = ratios.min(), ratios.max()
            if not (low > 0 and vector.min() > 0):
                break
            if high - low < residual * low:
                return float((low + high) / 2), vector / vector.sum()
            # In units of w, so that its smallest parts keep their digits.
            vector = vector * np.linalg.solve(high * identity - matrix * vector / vector[:, None], ones)
            vector /= vector.max()
    return np.nan, vector


def _ritz_vectors(product: Product, starts: Array, which: NDArray[np.intp]) -> Array:
    count, size = starts.shape
    basis = np.empty((count, _KRYLOV_STEPS + 1, size))
    hessenberg = np.zeros((count, _KRYLOV_STEPS + 1, _KRYLOV_STEPS))
    basis[:, 0] = starts / np.sqrt(np.vecdot(starts, starts))[:, None]
    for step in range(_KRYLOV_STEPS):
        known, following = basis[:, : step + 1], product(basis[:, step], which)
        hessenberg[:, : step + 1, step] = weights = (known @ following[:, :, None])[:, :, 0]
        following -= (weights[:, None] @ known)[:, 0]
        hessenberg[:, step + 1, step] = length = np.sqrt(np.vecdot(following, following))
        # Once the space is complete, what is left over is rounding: go on with zeros.
        basis[:, step + 1] = (
            following * np.where(length > 1e-13 * hessenberg[:, 0, 0], 1 / length, 0)[:, None]
        )
    values, vectors = np.linalg.eig(np.nan_to_num(hessenberg[:, :-1]))
    leading = vectors[np.arange(count), :, values.real.argmax(axis=1)].real
    return (leading[:, None] @ basis[:, :-1])[:, 0]
