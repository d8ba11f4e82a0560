"""The mathematics behind a formula's functions.

Each works on real or complex arrays. A derivative is taken by adding a tiny imaginary step to one
input (Squire & Trapp 1998), so every comparison here looks at real parts alone.
"""

from functools import reduce

import numpy as np
import scipy

from ..arrays import Value

# The normal density is exactly 0 beyond 20 SDs. Subnormal numbers would slow every product after it.
_FARTHEST = 20**2 / 2


def logistic(x: Value) -> Value:
    positive = np.real(x) > 0
    tail = np.exp(np.where(positive, -x, x))
    return np.where(positive, 1, tail) / (1 + tail)


def logit(p: Value) -> Value:
    """Infinite at 0 and 1, which `logistic` turns back into 0 and 1."""
    return np.log(p) - np.log(1 - p)


def smallest(*values: Value) -> Value:
    return reduce(lambda a, b: np.where((np.real(b) < np.real(a)) | np.isnan(b), b, a), values)


def largest(*values: Value) -> Value:
    return -smallest(*(-value for value in values))


def normal(x: Value, mean: Value, sd: Value) -> Value:
    if any(map(np.iscomplexobj, (x, mean, sd))):
        # To first order in the step, which is exact here and spares a complex exponential.
        score = np.real(x - mean) / np.real(sd)
        slope = ((score**2 - 1) * np.imag(sd) - score * np.imag(x - mean)) / np.real(sd)
        return normal(np.real(x), np.real(mean), np.real(sd)) * (1 + 1j * slope)
    # In place: on a kernel, each pass over the array and each new array shows in the time taken.
    scale = np.sqrt(0.5) / sd
    density = np.asarray(x * scale - mean * scale)
    np.square(density, out=density)
    near = ~(density > _FARTHEST)
    np.minimum(density, _FARTHEST, out=density)
    np.subtract(np.log(scale / np.sqrt(np.pi)), density, out=density)
    np.exp(density, out=density)
    density *= near
    return density


def size_of(x: Value) -> Value:
    """|x|, keeping the imaginary step."""
    return np.where(np.real(x) < 0, -x, x)


def normal_mass(one_score: Value, other_score: Value) -> Value:
    """The chance that a standard normal value lies between two others, accurate far into either tail."""
    flip = np.where(np.real(one_score + other_score) > 0, -1, 1)
    return size_of(_normal_below(flip * other_score) - _normal_below(flip * one_score))


def normal_cell_masses(scores: Value) -> Value:
    """The chance of landing in each cell (rows), from anywhere in each cell (columns).

    `scores` holds (x − mean) / sd at the cells' corners, and is taken as straight between them. The mean of Φ
    along a column is then a difference of its integral Ψ(s) = s Φ(s) + φ(s). That is split into max(s, 0)
    and a tail Ψ(−|s|), so that nothing cancels far from the mean.
    """

    def tail(s: Value) -> Value:
        return np.where(np.real(s) ** 2 / 2 > _FARTHEST, 0, s * _normal_below(s) + normal(s, 0.0, 1.0))

    run, middle = np.diff(scores), (scores[:, 1:] + scores[:, :-1]) / 2
    level, side = np.abs(np.real(run)) < 1e-4, np.real(middle) > 0
    near = np.where(np.real(middle) ** 2 / 2 > _FARTHEST, 0, _normal_below(-size_of(middle)))
    ramps = np.where(level, side, np.diff(np.where(np.real(scores) > 0, scores, 0)) / run)
    tails = np.where(level, np.where(side, -near, near), np.diff(tail(-size_of(scores))) / run)
    return size_of(np.diff(ramps, axis=0) + np.diff(tails, axis=0))


def _normal_below(score: Value) -> Value:
    below = scipy.special.ndtr(np.real(score))
    return below + 1j * np.imag(score) * normal(np.real(score), 0.0, 1.0) if np.iscomplexobj(score) else below


def share_above(one_edge: Value, other_edge: Value, threshold: Value) -> Value:
    """The share of the span between two edges that is at or above `threshold`."""
    if np.iscomplexobj(one_edge) or np.iscomplexobj(other_edge):
        low, high = smallest(one_edge, other_edge), largest(one_edge, other_edge)
    else:
        low, high = np.minimum(one_edge, other_edge), np.maximum(one_edge, other_edge)
    inside = (np.real(low) <= np.real(threshold)) & (np.real(threshold) < np.real(high))
    share = np.where(
        inside, (high - threshold) / np.where(inside, high - low, 1), np.real(low) >= np.real(threshold)
    )
    return np.where(np.isnan(low) | np.isnan(threshold), np.nan, share)
