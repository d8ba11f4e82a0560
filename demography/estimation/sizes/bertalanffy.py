"""Von Bertalanffy growth from recaptures of animals of unknown age, by Fabens' least squares.

At a given k the growth is linear in L∞, so k is found on a grid and refined: no starting values are needed.
"""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from ...arrays import Array
from ...errors import InputError
from ..curves import CurveFit, growth_gradient
from .size_regression import check_enough


def fit_bertalanffy(first: Array, second: Array, years: Array, span: float = 1.0) -> CurveFit:
    """From each animal's two sizes and the years between them. The curve is drawn over `span` years."""
    check_enough(first, 2)
    if not np.all(years > 0):
        raise InputError("The time between two captures must be above 0.")
    gain, rows = second - first, len(first)
    if gain.sum() <= 0:
        raise InputError("On average these animals did not grow. Are the two size columns swapped?")

    def profile(log_rate: float) -> tuple[float, float]:
        share = -np.expm1(-math.exp(log_rate) * years)
        asymptote = float(share @ (gain + first * share) / (share @ share))
        return float(np.sum((gain - (asymptote - first) * share) ** 2)), asymptote

    grid = np.linspace(math.log(1e-4), math.log(10), 60) - math.log(np.median(years))
    best = int(np.argmin([profile(point)[0] for point in grid]))
    if best == 0:
        raise InputError(
            "Growth does not slow with size in these records, so no full-grown size can be estimated. "
            "Add larger animals, or fit next size as a line."
        )
    if best == len(grid) - 1:
        raise InputError(
            "The second size does not rise with the first, so no growth rate can be estimated. Check the columns."
        )
    ends = (grid[best - 1], grid[best + 1])
    found = minimize_scalar(lambda x: profile(x)[0], bounds=ends, method="bounded", options={"xatol": 1e-11})
    (squares, asymptote), rate = profile(found.x), math.exp(found.x)
    variance = max(squares, 1e-300) / (rows - 2)
    inverse = np.linalg.pinv(growth_gradient(first, years, asymptote, rate))
    cautions = []
    if asymptote > 1.5 * second.max() > 0:
        cautions.append(
            "The full-grown size is far beyond the largest animal measured, so it is poorly known."
        )
    return CurveFit(
        "bertalanffy",
        np.array([asymptote, rate]),
        variance * inverse @ inverse.T,
        rows,
        -rows / 2 * (math.log(2 * math.pi * variance * (rows - 2) / rows) + 1),
        freedom=rows - 2,
        sd=math.sqrt(variance),
        cautions=tuple(cautions),
        years=span,
    )
