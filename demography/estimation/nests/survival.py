"""Daily nest survival by maximum likelihood (Dinsmore, White and Knopf 2002).

A nest survives from day t to t + 1 with the chance s(t), whose logit is linear in its groups, its covariates
and t. Found on day i and last active on day j, it gives ∏ s(t) over i ≤ t < j; if it had failed by day k,
also 1 − ∏ s(t) over j ≤ t < k.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_expit, logit

from ... import limits
from ...analysis.uncertainty.draws import Z95
from ...arrays import Array
from ...errors import InputError, quoted, require, whole_number
from ...results import Frame, frame
from ..field_log import names_in
from ..record_fits import ParameterEstimate, RecordFit
from ..summary import keeping
from .checks import LONGEST, NestChecks
from .reading import read_nests

SEASONS = {"constant": "No change", "linear": "A trend", "quadratic": "A curve"}
_MOST_TERMS = 50
_UNBOUNDED = 25.0  # an SE of a logit above this comes from a rate of 0 or 1
_FEW = 10


@dataclass(frozen=True, eq=False)
class NestDesign:
    """The terms of the logit. Numbers are standardised by their centre and scale."""

    levels: Mapping[str, Sequence[str]]
    scales: Mapping[str, tuple[float, float]]
    season: tuple[float, float]
    powers: int  # of the day

    def rows(self, groups: Mapping[str, Any], covariates: Mapping[str, Array], days: Array) -> Array:
        """A covariate that is not given is at its mean."""
        columns = [
            1,
            *(groups[name] == level for name, levels in self.levels.items() for level in levels[1:]),
        ]
        columns += [
            (covariates.get(name, mean) - mean) / scale for name, (mean, scale) in self.scales.items()
        ]
        columns += [((days - self.season[0]) / self.season[1]) ** (power + 1) for power in range(self.powers)]
        return np.column_stack([np.broadcast_to(column, days.shape) for column in columns]).astype(float)

    @property
    def terms(self) -> list[str]:
        levels = (f"{name}={level}" for name, levels in self.levels.items() for level in levels[1:])
        return ["intercept", *levels, *self.scales, *["season", "season^2"][: self.powers]]

    def to_raw_units(self) -> Array:
        """The matrix that turns the coefficients into those for the covariates' own units, and for days."""
        back, first = np.eye(len(self.terms)), len(self.terms) - self.powers
        for at, (mean, scale) in enumerate(self.scales.values(), first - len(self.scales)):
            back[[0, at], at] = -mean / scale, 1 / scale
        (mean, scale), places = self.season, [0, *range(first, len(back))]
        shift = np.array([[1, -mean, mean**2], [0, 1, -2 * mean], [0, 0, 1]]) / scale ** np.arange(3)
        back[np.ix_(places, places)] = shift[: len(places), : len(places)]
        return back


@dataclass(frozen=True, eq=False)
class NestFit(RecordFit):
    model: str
    nests: int
    failures: int
    n: int  # the days survived, and one for each failure
    neg2loglik: float
    days: int | None  # of the nesting period
    coefficients: tuple[ParameterEstimate, ...]  # of the logit
    season_days: tuple[float, float]  # the first and last with a nest
    _design: NestDesign
    _beta: Array
    _covariance: Array

    _shown = ("model", "nests", "failures", "neg2loglik")

    @property
    def k(self) -> int:
        return len(self.coefficients)

    @property
    def aicc(self) -> float | None:
        return self.neg2loglik + 2 * self.k * self.n / (self.n - self.k - 1) if self.n > self.k + 1 else None

    @property
    def coefficient_table(self) -> Frame:
        columns = {
            key: [getattr(one, key) for one in self.coefficients]
            for key in ("estimate", "se", "lower", "upper")
        }
        return frame("term", [one.family for one in self.coefficients], columns)

    def daily(self, levels: Mapping[str, str], days: Array) -> tuple[Array, Array, Array]:
        """Daily survival on these days of the season, and its 95% band."""
        rows = self._design.rows(levels, {}, days)
        centre, half = rows @ self._beta, Z95 * np.sqrt(np.sum(rows @ self._covariance * rows, axis=1))
        return expit(centre), expit(centre - half), expit(centre + half)


def fit_nests(
    data: Any,
    *,
    days: int | str | None = None,
    groups: str | Sequence[str] = (),
    covariates: str | Sequence[str] = (),
    season: str = "constant",
    answers: Mapping[str, str] = {},
) -> NestFit:
    """The daily survival of nests, and their survival over the nesting period.

    Args:
        data: A path or a DataFrame, with a row for each visit or for each nest; or MARK's file.
        days: The length of the nesting period, from the first egg to success.
        groups: Columns of classes, such as habitat. For MARK's file, names for its groups.
        covariates: Columns of numbers. For MARK's file, names for the columns after the count.
        season: "constant", "linear" or "quadratic": how the logit changes with the day of the season.
        answers: "nest-column", "date-column", "fate-column" and so on correct a guess. "fates" says what
            words mean, as in "empty=dead; gone=censored", where "dead" is failed and "censored" succeeded.
    """
    require(season, SEASONS, "season", "Nests")
    period = nesting_days(days)
    checks = read_nests(data, names_in(groups), names_in(covariates), answers)
    with keeping(checks.reading.summary.lines):
        return fit_checks(checks, season, period)


def nesting_days(given: int | str | None) -> int | None:
    blank = given is None or not str(given).strip()
    return None if blank else whole_number(given, "The days of nesting", 1, LONGEST)


def fit_checks(checks: NestChecks, season: str = "constant", days: int | None = None) -> NestFit:
    design = _design(checks, list(SEASONS).index(season))
    beta, covariance, neg2loglik = _maximum(checks, design)
    cells: dict[tuple[str, ...], list[int]] = {}
    for nest in range(len(checks.found)):
        cells.setdefault(tuple(str(labels[nest]) for labels in checks.groups.values()), []).append(nest)
    limits.at_most(len(cells), limits.POPULATIONS, "groups", "Nests")
    span = float(checks.found.min()), float(np.where(checks.failed, checks.checked, checks.active).max())
    survived, estimates = (checks.active - checks.found) * checks.counts, []
    for family, length in [("daily_survival", 1), *([("nest_survival", days)] if days else [])]:
        for cell, nests in sorted(cells.items()):
            levels = dict(zip(checks.groups, cell, strict=True))
            rows = design.rows(levels, {}, _middle_days(design.season[0], length, span))
            safe_days = 0.0 if checks.failed[nests].any() else float(survived[nests].sum())
            estimates.append(_survival(family, levels, rows, beta, covariance, safe_days))
    back = design.to_raw_units()
    values, ses = (back @ beta).tolist(), np.sqrt(np.diag(back @ covariance @ back.T)).tolist()
    coefficients = [
        ParameterEstimate(term, value, se, value - Z95 * se, value + Z95 * se)
        if own < _UNBOUNDED**2
        else ParameterEstimate(term, value, None, None, None, flag="boundary")
        for term, value, se, own in zip(design.terms, values, ses, np.diag(covariance), strict=True)
    ]
    failures = round(checks.counts[checks.failed].sum())
    warnings = [f"With only {failures} failed nest{'s' * (failures > 1)}, the intervals are rough."] * (
        0 < failures < _FEW
    )
    if any(one.flag for one in estimates):
        warnings.append(
            "Where no nest failed, or none lasted, there is no SE. That often means too few nests."
        )
    if days and design.powers and days > span[1] - span[0]:
        warnings.append(
            "The nesting period outlasts the season seen, so its other days take the rates of the season's ends."
        )
    terms = [*checks.groups, *checks.covariates, *["season", "season^2"][: design.powers]]
    return NestFit(
        tuple(estimates),
        checks.reading,
        tuple(warnings),
        f"S({' + '.join(terms) or '.'})",
        round(checks.counts.sum()),
        failures,
        round(survived.sum()) + failures,
        neg2loglik,
        days,
        tuple(coefficients),
        span,
        design,
        beta,
        covariance,
    )


def _middle_days(middle: float, length: int, span: tuple[float, float]) -> Array:
    """A run of days as near the middle as the season allows. A trend is never carried past the season's ends."""
    start = max(min(middle - (length - 1) / 2, span[1] - length), span[0])
    spare = max(length - (span[1] - span[0]), 0)
    return np.clip(start - spare / 2 + np.arange(length), span[0], span[1] - 1)


def _design(checks: NestChecks, powers: int) -> NestDesign:
    """The season's centre is the mean day on which a nest was at risk."""
    end = np.where(checks.failed, checks.checked, checks.active)
    middle = float(np.average((checks.found + end - 1) / 2, weights=checks.counts * (end - checks.found)))
    scales = {}
    for name, values in checks.covariates.items():
        if not np.ptp(values):
            raise InputError(
                f"Every nest has the same {quoted(name)}, so it can have no effect. Leave it out."
            )
        scales[name] = float(np.average(values, weights=checks.counts)), float(values.std())
    levels = {name: np.unique(labels).tolist() for name, labels in checks.groups.items()}
    design = NestDesign(levels, scales, (middle, float(end.max() - checks.found.min()) / 4), powers)
    limits.at_most(len(design.terms), _MOST_TERMS, "parameters", "Nests")
    return design


def _maximum(checks: NestChecks, design: NestDesign) -> tuple[Array, Array, float]:
    """The coefficients, their covariance and −2lnL, by Newton's method with exact derivatives."""
    failed = np.flatnonzero(checks.failed)
    # Each nest has a stretch that it survived, and a failed one also has the stretch in which it failed.
    nest = np.r_[np.arange(len(checks.found)), failed]
    start, stop = np.r_[checks.found, checks.active[failed]], np.r_[checks.active, checks.checked[failed]]
    counts, fatal = checks.counts[nest], np.arange(len(nest)) >= len(checks.found)
    stretch, days, lengths = np.arange(len(nest)), start, stop - start
    if design.powers:  # a row for each day
        whole = lengths.astype(int)
        limits.at_most(
            int(whole.sum()) * len(design.terms), 10 * limits.TABLE_CELLS, "nest-days by terms", "Nests"
        )
        stretch = np.repeat(stretch, whole)
        days, lengths = (
            start[stretch] + np.arange(len(stretch)) - (np.cumsum(whole) - whole)[stretch],
            np.ones(len(stretch)),
        )
    groups, covariates = (
        {k: v[nest[stretch]] for k, v in each.items()} for each in (checks.groups, checks.covariates)
    )
    rows = design.rows(groups, covariates, days)
    if np.linalg.matrix_rank(rows.T * lengths @ rows, hermitian=True, rtol=1e-10) < rows.shape[1]:
        raise InputError(
            "These groups, covariates and season cannot be told apart in the records. Leave one out."
        )

    def parts(beta: Array) -> tuple[float, Array, Array]:
        logits = rows @ beta
        dying = expit(-logits)
        logs = np.minimum(np.bincount(stretch, lengths * log_expit(logits), len(nest)), -1e-100)
        slopes = np.array([np.bincount(stretch, lengths * dying * column, len(nest)) for column in rows.T])
        failing = -np.expm1(logs)
        odds = np.where(fatal, np.exp(logs) / failing, 0)
        first = counts * np.where(fatal, -odds, 1)
        curvature = rows.T * (first[stretch] * lengths * dying * (1 - dying)) @ rows
        value = counts @ np.where(fatal, np.log(failing), logs)
        return -float(value), -slopes @ first, curvature + slopes * (counts * odds * (1 + odds)) @ slopes.T

    guess = np.zeros(rows.shape[1])
    guess[0] = math.log((counts @ (stop - start) + 1) / (counts @ fatal + 1))
    found = minimize(
        lambda b: parts(b)[:2],
        guess,
        jac=True,
        hess=lambda b: parts(b)[2],
        method="trust-exact",
        options={"gtol": 1e-7},
    )
    value, slope, information = parts(found.x)
    if not np.abs(slope).max() < 1e-4 * math.sqrt(counts.sum()):
        raise InputError("The fit did not settle. Leave out a group, a covariate or the season.")
    sizes, axes = np.linalg.eigh(information)
    return found.x, axes / np.maximum(sizes, 1e-12) @ axes.T, 2 * value


def _survival(
    family: str, levels: Mapping[str, str], rows: Array, beta: Array, covariance: Array, safe_days: float
) -> ParameterEstimate:
    """Over as many days as there are rows. The interval is that of the logit of the mean daily rate, raised."""
    length, logits = len(rows), rows @ beta
    period = "day" if length == 1 else f"{length} days"
    daily = math.exp(log_expit(logits).mean())
    slope = expit(-logits) @ rows / length  # of ln daily
    se = math.sqrt(max(slope @ covariance @ slope, 0))
    if se >= _UNBOUNDED * (1 - daily):
        if daily < 0.5:
            return ParameterEstimate(family, 0.0, None, 0.0, None, period, levels, "no nest lasted")
        lowest = 0.025 ** (length / safe_days) if safe_days else None
        return ParameterEstimate(family, 1.0, None, lowest, 1.0, period, levels, "no failures")
    lower, upper = (expit(logit(daily) + np.array([-Z95, Z95]) * se / (1 - daily)) ** length).tolist()
    return ParameterEstimate(family, daily**length, daily**length * length * se, lower, upper, period, levels)
