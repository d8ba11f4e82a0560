"""True yearly variance, apart from sampling error: Burnham and White's random effects, by moments.

The k yearly estimates S have the sampling covariance W, and the true values vary about a mean μ with
variance σ². With D = σ² I + W, μ is the generalised least-squares mean, and σ² solves

    (S − μ)' D⁻¹ (S − μ) = k − 1.

The ends of its interval set the same sum to quantiles of χ² on k − 1 degrees of freedom.
The shrunk estimates are μ + σ D^(−1/2) (S − μ).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtri

from .. import limits
from ..analysis.uncertainty.draws import Z95
from ..arrays import Array
from ..errors import InputError
from ..formats import number, percent
from ..results import Frame, Result, frame

FEWEST_YEARS = 3
ENOUGH_YEARS = 10


@dataclass(frozen=True, eq=False)
class VarianceComponents(Result):
    estimates: Array
    ses: Array
    variance: float  # σ²; negative if the estimates differ less than sampling error alone would make them
    variance_interval: tuple[float, float]  # 95%
    mean: float
    mean_se: float
    shrunk: Array
    weights: Array  # of each year in the mean
    years: tuple[str, ...] = ()  # a label for each estimate
    notes: tuple[str, ...] = ()  # on what was left out

    _shown = ("mean", "mean_se", "sd", "raw_sd")

    @property
    def summary(self) -> Frame:
        """The mean and the true SD between years, with 95% intervals."""
        half, (lower, upper) = Z95 * self.mean_se, self.sd_interval
        ends = {"lower": [self.mean - half, lower], "upper": [self.mean + half, upper]}
        columns = {"estimate": [self.mean, self.sd], "se": [self.mean_se, None], **ends}
        return frame("parameter", ["mean", "sd"], columns)

    @property
    def year_table(self) -> Frame:
        return frame("year", self.years, {"estimate": self.estimates, "se": self.ses, "shrunk": self.shrunk})

    @property
    def sd(self) -> float:
        return math.sqrt(max(self.variance, 0))

    @property
    def sd_interval(self) -> tuple[float, float]:
        lower, upper = (math.sqrt(max(end, 0)) for end in self.variance_interval)
        return lower, upper

    @property
    def raw_sd(self) -> float:
        """Of the estimates as they stand, sampling error included."""
        return float(self.estimates.std(ddof=1))


def variance_components(estimates: Array, covariance: Array, place: str = "Estimates") -> VarianceComponents:
    """`covariance` is the k × k sampling covariance. The mean and the shrinkage take a negative σ² as 0."""
    count = len(estimates)
    limits.at_most(count, limits.YEARS, "years", place)
    if count < FEWEST_YEARS:
        raise InputError(
            f"{place}: true variation needs {FEWEST_YEARS} years or more, and there are {count}."
        )
    if not (np.abs(estimates).max() < limits.CELL_VALUE and np.abs(covariance).max() < limits.CELL_VALUE):
        raise InputError(f"{place}: an estimate or its SE is missing or too large. Leave that year out.")
    spreads, axes = np.linalg.eigh(covariance)
    if spreads[0] <= 1e-12 * spreads[-1] or spreads[0] < 1 / limits.CELL_VALUE:
        raise InputError(f"{place}: a year has next to no sampling error of its own. Leave that year out.")
    # Along W's own axes, D is diagonal.
    values, ones = axes.T @ estimates, axes.sum(axis=0)

    def fitted(variance: float) -> tuple[float, float, Array]:
        weights = 1 / (spreads + variance)
        precision = weights @ ones**2
        mean = weights @ (ones * values) / precision
        return mean, precision, (values - mean * ones) * np.sqrt(weights)

    def solved(target: float) -> float:
        def excess(variance: float) -> float:
            return float((fitted(variance)[2] ** 2).sum() - target)

        lowest, highest = -spreads[0] * (1 - 1e-9), 2 * count * estimates.var() / target + spreads[0]
        if excess(lowest) <= 0:
            return float(-spreads[0])
        return float(brentq(excess, lowest, highest, xtol=1e-12 * spreads[0], maxiter=500))

    variance, lower, upper = map(solved, [count - 1, *chdtri(count - 1, [0.025, 0.975])])
    mean, precision, residuals = fitted(max(variance, 0))
    shrunk = mean + math.sqrt(max(variance, 0)) * (axes @ residuals)
    weights = axes @ (ones / (spreads + max(variance, 0))) / precision
    ses, mean_se = np.sqrt(np.diag(covariance)), float(precision**-0.5)
    return VarianceComponents(estimates, ses, variance, (lower, upper), float(mean), mean_se, shrunk, weights)


def variance_sentence(found: VarianceComponents, what: str) -> str:
    lower, upper = (number(end, 2) for end in found.sd_interval)
    mean = f"{what} averages {number(found.mean)} (SE {number(found.mean_se, 2)})."
    if not found.sd:
        hidden = f", though a true SD of up to {upper} could be hidden in it" * (found.sd_interval[1] > 0)
        return f"{mean} Sampling error can explain all the differences between years{hidden}."
    noise = 1 - (found.sd / found.raw_sd) ** 2
    share = f": {percent(noise)} of their variance is sampling error" * (noise > 0)
    return (
        f"{mean} Its true SD between years is {number(found.sd, 2)} (95% interval {lower} to {upper}). "
        f"The raw estimates have an SD of {number(found.raw_sd, 2)}{share}."
    )
