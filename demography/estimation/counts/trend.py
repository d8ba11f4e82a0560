"""The trend of a series of counts and its variance between years (Dennis, Munholland and Scott 1991).

Over a gap of τ years, ln(N'/N) is normal with mean μ τ and variance σ² τ. Regressing ln(N'/N) / √τ on √τ
through the origin gives μ as the slope, and σ² as the mean squared residual on q − 1 degrees of freedom.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import chdtri, stdtrit

from ...arrays import Array
from ..record_fits import ParameterEstimate, RecordFit
from .reading import CountSeries, read_counts

_ENOUGH_STEPS = 10


@dataclass(frozen=True, eq=False)
class CountFit(RecordFit):
    years: Array
    counts: Array
    mean_log_growth: float  # μ
    variance: float  # σ²

    _shown = ("mean_log_growth", "variance")

    def fits_growth(self, yearly_lambda: float) -> bool:
        """Whether a model's λ for a year lies in the 95% interval of the counts' own."""
        own = self.of("lambda")[0]
        return (own.lower or 0) * (1 - 1e-9) <= yearly_lambda <= (own.upper or math.inf) * (1 + 1e-9)


def fit_counts(data: Any, *, answers: Mapping[str, str] = {}) -> CountFit:
    """The mean and the variance of yearly log growth, from counts of one population. Years may be missing.

    Args:
        data: A path or a DataFrame, with a row for each count: its year or date, and the number.
            Or a row for each site, and a column for each year.
        answers: "year-column" and "count-column" correct a guess. "species" and "series" choose among
            several series, and "zeros" is "drop" or "end".
    """
    return regress_counts(read_counts(data, answers))


def regress_counts(series: CountSeries) -> CountFit:
    years, counts = series.years, series.counts
    gaps, changes, freedom = np.diff(years), np.diff(np.log(counts)), len(years) - 2
    mean = float(changes.sum() / gaps.sum())
    residuals = (changes - mean * gaps) / np.sqrt(gaps)
    variance = float(residuals @ residuals / freedom)
    se = math.sqrt(variance / gaps.sum())
    half = float(stdtrit(freedom, 0.975)) * se
    lower, upper = (variance * freedom / chdtri(freedom, [0.025, 0.975])).tolist()
    growth, slowest, fastest = np.exp(np.minimum([mean, mean - half, mean + half], 700)).tolist()
    estimates = (
        ParameterEstimate("mean_log_growth", mean, se, mean - half, mean + half, "year"),
        ParameterEstimate("variance", variance, variance * math.sqrt(2 / freedom), lower, upper, "year"),
        ParameterEstimate("lambda", growth, growth * se, slowest, fastest, "year"),
    )
    return CountFit(estimates, series.reading, _warnings(gaps, residuals), years, counts, mean, variance)


def _warnings(gaps: Array, residuals: Array) -> tuple[str, ...]:
    found, squares = [], residuals @ residuals
    if len(gaps) < _ENOUGH_STEPS:
        found.append(f"With only {len(gaps) + 1} counts, the variance between years is poorly known.")
    elif squares > 1e-20 and residuals[1:] @ residuals[:-1] / squares < -1.645 / math.sqrt(len(gaps)):
        found.append(
            "Rises tend to be followed by falls. That points to error in the counts or to crowding, and "
            "either makes the variance too high as a measure of good and bad years."
        )
    if gaps.min() < 0.5:
        found.append("Some counts are under half a year apart, so changes with the season count as variance.")
    return tuple(found)
