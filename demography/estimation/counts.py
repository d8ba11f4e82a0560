"""The trend of a series of counts and its variance between years (Dennis, Munholland and Scott 1991).

Over a gap of τ years, ln(N'/N) is normal with mean μ τ and variance σ² τ. Regressing ln(N'/N) / √τ on √τ
through the origin gives μ as the slope, and σ² as the mean squared residual on q − 1 degrees of freedom.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import chdtri, stdtrit

from ..arrays import Array
from ..errors import InputError, Question, answered, quoted
from ..files.tables.columns import Role, holds_numbers
from .field_log import YEAR_DAYS, FieldLog
from .record_fits import ParameterEstimate, RecordFit, RowsRead

_NO_SPREAD = r"^(?!.*\b(se|sd|cv|ci|lcl|ucl|lower|upper|var|variance|log|ln|id|effort|site|plot)\b)"
ROLES = {
    "year": Role("year", (r"^(year|yr)s?$", r"\b(year|yr)\b", r"\bdate\b", r"^(time|t|season|winter)$")),
    "count": Role(
        "count",
        (_NO_SPREAD + r".*\b(n|counts?|counted|number|abundance|population|total|size|estimate|index)\b",),
        suits=holds_numbers,
    ),
}
ASKS = ("zeros", "series")
ZEROS = {
    "skip": "Animals were there but missed, or no count was made: leave those years out",
    "end": "The population was gone: fit the years before the first 0",
}
_ENOUGH_STEPS = 10
_TWO_YEARS = re.compile(r"(\d{4}) ?[-/–] ?(\d\d|\d{4})")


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
        answers: "year-column" and "count-column" correct a guess. "species" and "series" choose among
            several series, and "zeros" is "skip" or "end".
    """
    log = FieldLog(data, ROLES, answers, ASKS)
    _settle_count(log)
    with log.explained():
        years, counts = _years(log), log.numbers(log.columns["count"])
        log.leave_out(np.isnan(years), "no readable year")
        log.leave_out(np.isnan(counts), "no readable count")
        log.leave_out(counts < 0, "a negative count")
        _one_series(log, years, counts)
        _zeros(log, years, counts)
        rows = np.flatnonzero(log.kept)[np.argsort(years[log.kept])]
        return regress_counts(years[rows], counts[rows], log.reading())


def regress_counts(years: Array, counts: Array, reading: RowsRead) -> CountFit:
    """`years` rise, and `counts` are above 0."""
    if len(years) < 3:
        raise InputError(f"A trend with its variance needs counts in 3 years or more, not {len(years)}.")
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
    return CountFit(estimates, reading, _warnings(gaps, residuals), years, counts, mean, variance)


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


def _settle_count(log: FieldLog) -> None:
    """One column of numbers beside the years is the count, whatever its name. Among several alike, it asks."""
    if not log.is_guessed("count") or "year" not in log.columns:
        return
    sheet, others = log.sheet, {at for role, at in log.columns.items() if role != "count"}
    named = [at for at in ROLES["count"].candidates(sheet) if at not in others]
    likely = named or [at for at in range(sheet.shape[1]) if at not in others and holds_numbers(sheet, at)]
    if len(likely) > 1:
        raise log.which_column("count", likely)
    if likely:
        log.columns["count"] = likely[0]


def _years(log: FieldLog) -> Array:
    """A winter such as 2001–02 is its first year."""
    cells = log.sheet.column(log.columns["year"])
    spans = [_TWO_YEARS.fullmatch(cell) for cell in cells]
    if any(spans) and all((int(s[2]) - int(s[1])) % 100 == 1 for s in spans if s):
        return np.where(
            [bool(s) for s in spans], [int(s[1]) if s else 0 for s in spans], log.numbers(log.columns["year"])
        )
    (times,), dated = log.times("year")
    return 1970 + times / YEAR_DAYS if dated else times


def _one_series(log: FieldLog, years: Array, counts: Array) -> None:
    def repeats(*more: Any) -> list[int]:
        first: dict[tuple[Any, ...], int] = {}
        keys = zip(years.tolist(), *more, strict=True)
        return [row for row, key in enumerate(keys) if log.kept[row] and first.setdefault(key, row) != row]

    if repeats():
        free = (at for at in range(log.sheet.shape[1]) if at not in log.columns.values())
        for column in free:
            labels = log.labels(column)
            if 1 < len(set(labels[log.kept])) <= log.kept.sum() / 2 and not repeats(labels):
                log.choose("series", column)
                break
    log.leave_out_rows(repeats(counts.tolist()), "the same count again")
    if twice := repeats():
        year = quoted(log.sheet.cells[twice[0] + 1][log.columns["year"]])
        raise InputError(f"{log.place(twice[0])}: {year} has two counts. Give one count for each year.")


def _zeros(log: FieldLog, years: Array, counts: Array) -> None:
    answer = answered(log.answers, "zeros", ZEROS)
    if not (zeros := log.kept & (counts == 0)).any():
        return
    if not answer:
        raise Question(
            f"{log.place(int(zeros.argmax()))}: the count is 0. This method takes the log of each count, and "
            "a population cannot grow from zero. What does it mean?",
            "zeros",
            ZEROS,
        )
    log.leave_out(zeros, "a count of 0, without which the trend looks better than it was")
    if answer == "end":
        log.leave_out(years > years[zeros].min(), "after the first count of 0")
