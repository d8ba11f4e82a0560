"""The mathematics behind a formula's functions.

Each works on real or complex arrays. A derivative is taken by adding a tiny imaginary step to one
input (Squire & Trapp 1998), so every comparison here looks at real parts alone.
"""

from functools import reduce

import numpy as np
from scipy.special import expit, ndtr

from ..arrays import Value

# The normal density is exactly 0 beyond 20 SDs. Subnormal numbers would slow every product after it.
_FARTHEST = 20**2 / 2


def logistic(x: Value) -> Value:
    if not np.iscomplexobj(x):
        return expit(x)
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


def normal_mass(one_end: Value, other_end: Value, mean: Value, sd: Value) -> Value:
    """The chance that a normal value lies between two ends, accurate far into either tail."""
    a, b = (one_end - mean) / sd, (other_end - mean) / sd
    flip = np.where(np.real(a + b) > 0, -1, 1)
    mass = _normal_below(flip * b) - _normal_below(flip * a)
    return np.where(np.real(mass) < 0, -mass, mass)


def _normal_below(score: Value) -> Value:
    below = ndtr(np.real(score))
    return below + 1j * np.imag(score) * normal(np.real(score), 0.0, 1.0) if np.iscomplexobj(score) else below


def share_above(one_edge: Value, other_edge: Value, threshold: Value) -> Value:
    """The share of the span between two edges that is at or above `threshold`."""
    if np.iscomplexobj(one_edge) or np.iscomplexobj(other_edge):
        low, high = smallest(one_edge, other_edge), largest(one_edge, other_edge)
    else:
        low, high = np.minimum(one_edge, other_edge), np.maximum(one_edge, other_edge)
    inside = (np.real(low) <= np.real(threshold)) & (np.real(threshold) < np.real(high))
    share = np.where(inside, (high - threshold) / (high - low), np.real(low) >= np.real(threshold))
    return np.where(np.isnan(low) | np.isnan(threshold), np.nan, share)
