"""Guesses at the dominant eigenvectors of several large non-negative matrices, by restarted Arnoldi iteration.

Each round takes plain power steps, which are cheap and leave only a few modes, and then separates
those modes in a small Krylov space. ARPACK does one matrix at a time, and its cost for each call
would be most of the time taken.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Array, Index

# Multiplies row k of its first argument by the matrix whose number is entry k of the second.
Product = Callable[[Array, Index], Array]

_POWER_STEPS = 4
_KRYLOV_STEPS = 12
_RESIDUAL = 1e-11


def iterate(product: Product, count: int, size: int) -> tuple[Array, Array]:
    """For each matrix, a guess x that sums to 1, and A x. Both are in shape (size, count).

    It stops once the residual is small, which proves nothing, or once squaring would have been as quick.
    """
    vectors, images = np.ones((2, count, size))
    pending = np.arange(count)
    for _ in range(2 + size // 40):
        trial = vectors[pending]
        for _ in range(_POWER_STEPS):
            trial = product(trial, pending)
        trial /= trial.sum(axis=1, keepdims=True)
        # One more step gives the smallest parts their digits back.
        trial = product(np.abs(_ritz_vectors(product, trial, pending)), pending)
        trial /= trial.sum(axis=1, keepdims=True)
        vectors[pending], images[pending] = trial, (image := product(trial, pending))
        error = np.abs(image / image.sum(axis=1, keepdims=True) - trial).sum(axis=1)
        pending = pending[error >= _RESIDUAL]  # a NaN, as when λ is 0, will not mend
        if not len(pending):
            break
    return vectors.T, images.T


def _ritz_vectors(product: Product, starts: Array, which: Index) -> Array:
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
