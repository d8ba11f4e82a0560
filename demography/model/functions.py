"""The mathematics behind a formula's functions.

Each works on real or complex arrays. A derivative is taken by adding a tiny imaginary step to one
input (Squire & Trapp 1998), so every comparison here looks at real parts alone.
"""

from functools import reduce

import numpy as np
import scipy

from ..arrays import Value

# A density is exactly 0 where it has fallen as far as the normal at 20 SDs. Subnormal numbers would slow every
# product after it.
FARTHEST = 20**2 / 2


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
    near = ~(density > FARTHEST)
    np.minimum(density, FARTHEST, out=density)
    np.subtract(np.log(scale / np.sqrt(np.pi)), density, out=density)
    np.exp(density, out=density)
    density *= near
    return density


def lognormal(x: Value, meanlog: Value, sdlog: Value) -> Value:
    outside = np.real(x) <= 0
    x = np.where(outside, 1, x)
    return np.where(outside, 0, normal(np.log(x), meanlog, sdlog) / x)


def gamma(x: Value, shape: Value, rate: Value) -> Value:
    """0 at x = 0 too, where a shape below 1 would make it infinite."""
    outside = np.real(x) <= 0
    x = np.where(outside, 1, x)
    y, k = x * rate, np.real(shape)
    ratio = np.real(y) / k
    # Measured from the mean, with Stirling's series: for a large shape the usual terms cancel to nothing.
    fall = k * (ratio - 1 - np.log(ratio))
    peak = np.where(
        k > 1e3, np.log(k / (2 * np.pi)) / 2 - 1 / (12 * k), k * np.log(k) - k - scipy.special.gammaln(k)
    )
    density = np.exp(peak - np.minimum(fall, FARTHEST))
    if any(map(np.iscomplexobj, (y, shape))):
        by_shape = np.log(np.real(y)) - scipy.special.digamma(k)
        density = density * (1 + 1j * (np.imag(y) * (1 / ratio - 1) + np.imag(shape) * by_shape))
    return np.where(outside | (fall > FARTHEST) | np.isinf(ratio), 0, density / x)


def gamma_tail(x: Value, shape: Value, upper: Value) -> Value:
    """The chance that a gamma value with a rate of 1 is below x, or above it where `upper`."""
    density = gamma(np.real(x), np.real(shape), 1.0)
    points, shapes, upper = np.broadcast_arrays(np.real(x), np.real(shape), upper)
    sides = [
        (scipy.special.gammainc, (density != 0) & ~upper),
        (scipy.special.gammaincc, (density != 0) & upper),
    ]

    def tail(shapes: Value) -> Value:
        chance = np.zeros(points.shape)
        for function, where in sides:
            chance[where] = function(shapes[where], points[where])
        return chance

    if not any(map(np.iscomplexobj, (x, shape))):
        return tail(shapes)
    slope = np.imag(x) * np.where(upper, -density, density)
    if np.any(np.imag(shape)):
        # The slope in the shape has no closed form. This central difference is good to about 8 digits.
        step = 2e-5 * np.minimum(shapes, np.sqrt(shapes))
        slope = slope + np.imag(shape) * (tail(shapes + step) - tail(shapes - step)) / (2 * step)
    return tail(shapes) + 1j * slope


def normal_below(x: Value, mean: Value = 0.0, sd: Value = 1.0) -> Value:
    score = (x - mean) / sd
    below = scipy.special.ndtr(np.real(score))
    return below + 1j * np.imag(score) * normal(np.real(score), 0.0, 1.0) if np.iscomplexobj(score) else below


def size_of(x: Value) -> Value:
    """|x|, keeping the imaginary step."""
    return np.where(np.real(x) < 0, -x, x)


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
