"""Catchability q and the starting number N of a closed population, from a series of removals.

With catch C and effort E in a period, and K and F their totals before it:

    Leslie   C / E = q (N − K)
    DeLury   ln(C / E) = ln(q N) − q F

Ricker's variant counts half of the period's own catch or effort in K or F. A model removes the share
1 − exp(−q E); with equal efforts DeLury's slope is that q, and plain Leslie's is (1 − exp(−q E)) / E.
"""

import re
from collections.abc import Mapping
from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np
from scipy.special import stdtrit

from ..arrays import Array, Mask
from ..errors import InputError, require
from ..files.tables.columns import Role, header_words
from ..files.tables.numbers import is_absent
from ..formats import number
from ..model.scenario import Scenario
from ..results import Frame, Result, frame
from .curves import CurveFit
from .field_log import FieldLog
from .record_fits import RowsRead
from .summary import keeping, tally

ESTIMATORS = {"delury": "DeLury", "leslie": "Leslie"}
_WEIGHT = r"\b(kg|g|lbs?|tonnes?|tons?|weight|biomass)\b"
_BY_WEIGHT = (
    "The catches are weights or other amounts, not counts. The starting number and what is left are in their "
    "unit, and are not numbers of animals."
)
ROLES = {
    "catch": Role(
        "catch",
        (
            r"^(?!.*(\bper\b|cum|rate)).*(catch|caught|remov|captur|kill|cull|harvest)",
            rf"^(?!.*(\b(per|mean)\b|cum)).*({_WEIGHT}|yield|landings)",
        ),
    ),
    "effort": Role(
        "effort", (r"^(?!.*(\bper\b|cum)).*(effort|trap ?(night|day)|hours|traps)",), optional=True
    ),
}


@dataclass(frozen=True, eq=False)
class CatchSeries:
    """By period, in order. One of a period's two values may be NaN: the other still counts in the totals."""

    catch: Array
    effort: Array
    by_weight: bool
    cautions: tuple[str, ...]
    reading: RowsRead


@dataclass(frozen=True)
class IntervalEstimate:
    """An estimate with its SE and 95% interval."""

    value: float
    se: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class DepletionFit(Result):
    estimator: str
    ricker: bool
    catchability: IntervalEstimate
    start: IntervalEstimate
    caught: float
    spent: Array  # K or F, for each period
    success: Array  # C / E
    line: CurveFit  # of `success` on `spent`
    cautions: tuple[str, ...]
    notes: tuple[str, ...] = ()  # on how the table was read
    by_weight: bool = False  # then `start`, `caught` and `left` are in the unit of the catch

    _shown = ("name", "caught", "left")

    @property
    def summary(self) -> Frame:
        """The starting number and the catchability q, with 95% intervals."""
        rows = astuple(self.start), astuple(self.catchability)
        columns = zip(("estimate", "se", "lower", "upper"), zip(*rows, strict=True), strict=True)
        return frame("parameter", ["start", "catchability"], dict(columns))

    @property
    def left(self) -> float:
        return self.start.value - self.caught

    @property
    def is_clear(self) -> bool:
        """Whether the fall in the catches is beyond chance."""
        return self.catchability.lower > 0

    @property
    def name(self) -> str:
        return ESTIMATORS[self.estimator] + " with Ricker's variant" * self.ricker


def regress_catches(
    catch: Array, effort: Array, estimator: str = "delury", ricker: bool = True
) -> DepletionFit:
    """Periods are in order of time. SEs are by the delta method, and intervals use Student's t.

    A period with a NaN gives no point. In the totals, that value follows from its neighbours' catch per effort.
    """
    leslie = require(estimator, ESTIMATORS, "estimator", "Depletion") == "leslie"
    known = ~np.isnan(catch + effort)
    every, every_effort = _filled(catch, effort, known)
    catch, effort = catch[known], effort[known]
    if not (np.all(catch >= 0) and np.all(effort > 0)):
        raise InputError("Each period needs a catch of 0 or more, and an effort above 0.")
    if len(catch) < 3:
        raise InputError(f"The number is not estimable from {len(catch)} periods: it takes 3 or more.")
    if not catch.any():
        raise InputError("Nothing was caught, so catchability and the number are not estimable.")
    if not (leslie or catch.all()):
        raise InputError("DeLury's estimator takes the log of each catch, and one is 0. Choose Leslie's.")
    own, success, freedom = every if leslie else every_effort, catch / effort, len(catch) - 2
    spent = (np.cumsum(own) - own * (0.5 if ricker else 1))[known]
    design, height = np.vander(spent, 2, increasing=True), success if leslie else np.log(success)
    inverse = np.linalg.pinv(design)
    intercept, slope = coefficients = inverse @ height
    if np.ptp(spent) == 0 or -slope * np.ptp(spent) <= 1e-9 * (success.max() if leslie else 1):
        raise InputError(
            "These catches show no depletion: the catch per unit of effort does not fall. Too small a share "
            "was removed, or animals arrived, or catchability changed. The number cannot be estimated."
        )
    covariance = np.sum((height - design @ coefficients) ** 2) / freedom * inverse @ inverse.T
    q = -slope
    start = (intercept if leslie else np.exp(intercept)) / q

    def figure(value: float, *gradient: float) -> IntervalEstimate:
        se = float(np.sqrt(max(np.array(gradient) @ covariance @ gradient, 0)))
        half = float(stdtrit(freedom, 0.975)) * se
        return IntervalEstimate(float(value), se, float(value - half), float(value + half))

    line = CurveFit("growth" if leslie else "litter", coefficients, covariance, len(catch), None, freedom)
    initial = figure(start, 1 / q if leslie else start, start / q)
    found = DepletionFit(estimator, ricker, figure(q, 0, 1), initial, every.sum(), spent, success, line, ())
    return replace(found, cautions=_cautions(found, float(effort.max())))


def _filled(catch: Array, effort: Array, known: Mask) -> tuple[Array, Array]:
    if known.all() or not known.any():
        return catch, effort
    success = np.interp(np.arange(len(catch)), np.flatnonzero(known), catch[known] / effort[known])
    needed = np.divide(catch, success, out=np.full_like(catch, effort[known].mean()), where=success > 0)
    return np.where(np.isnan(catch), success * effort, catch), np.where(np.isnan(effort), needed, effort)


def _cautions(found: DepletionFit, effort: float) -> tuple[str, ...]:
    cautions = []
    if not found.is_clear:
        cautions.append(
            "The fall in the catches could be chance, so there may be far more animals than this."
        )
    if found.left < 0:
        cautions.append(
            "The estimate is below the number caught, so the line fits badly. Do not conclude that none is left."
        )
    elif found.start.lower < found.caught:
        cautions.append("The interval reaches below the number caught, which is the true lower limit.")
    if found.estimator == "leslie" and found.catchability.value * effort > (0.6 if found.ricker else 0.1):
        cautions.append("Each period removed a large share, so Leslie's q is too low for the model's slider.")
    return tuple(cautions)


def catchability_rate(scenario: Scenario, method: str) -> str | None:
    """The rate that is this method's catchability for every animal, if there is one."""
    formulas = scenario.method(method).catchability

    def is_it(name: str, trial: float) -> bool:
        evaluator = replace(scenario.evaluator, rates={**scenario.values, name: trial}, strict=False)
        values = np.concatenate([np.ravel(evaluator(formula)) for formula in formulas])
        return bool(values.any() and np.allclose(values[values != 0], trial, rtol=1e-9, atol=0))

    return next(
        (n for n in scenario.definition.rates_in(formulas) if is_it(n, 0.0123) and is_it(n, 0.31)), None
    )


def share_within_reach(scenario: Scenario, method: str, structure: Array) -> float:
    """The share of a population with this structure that unlimited effort would catch."""
    return float(structure @ (1 - scenario.spared(scenario.evaluator, {method: 1e100})))


def fit_depletion(
    data: Any,
    estimator: str = "auto",
    *,
    ricker: bool = True,
    answers: Mapping[str, str] = {},
) -> DepletionFit:
    """The starting number and catchability of a closed population, from catches that fall as it is removed.

    Args:
        data: A path or a DataFrame, with a row for each period in order of time. Give every period:
            the animals that it removed are missing from every later one.
        estimator: "delury" or "leslie". "auto" is DeLury's, unless a catch is 0 or only efforts are missing.
        ricker: Counts half of each period's own catch or effort as already taken.
        answers: "catch-column" and "effort-column" correct a guess. With no column of effort, or "none",
            each period is one unit of effort. "species" chooses among several.
    """
    series = data if isinstance(data, CatchSeries) else read_catches(data, answers)
    catch, effort = series.catch, series.effort
    suited = "leslie" if (catch == 0).any() or np.isnan(effort).any() > np.isnan(catch).any() else "delury"
    with keeping(lambda: () if series is data else series.reading.summary.lines()):
        fit = regress_catches(catch, effort, suited if estimator == "auto" else estimator, ricker)
    cautions = (*[_BY_WEIGHT] * series.by_weight, *fit.cautions, *series.cautions)
    return replace(fit, cautions=cautions, by_weight=series.by_weight, notes=series.reading.notes)


def read_catches(data: Any, answers: Mapping[str, str]) -> CatchSeries:
    log = FieldLog(data, "A row for each period, in order of time", ROLES, answers)
    with log.explained():
        catch = log.numbers(log.columns["catch"])
        catch[catch < 0] = np.nan
        effort = np.ones_like(catch)
        cautions = ["No column of effort is chosen, so every period counts as the same effort."]
        if "effort" in log.columns:
            effort, cautions = log.numbers(log.columns["effort"]), []
            log.leave_out((effort == 0) & ~(catch > 0), "no effort was made")
            effort[effort < 1e-9] = np.nan
        written = np.array([not is_absent(cell) for cell in log.sheet.column(log.columns["catch"])])
        empty = log.kept & np.isnan(catch) & (np.isnan(effort) | (~written & ("effort" not in log.columns)))
        log.leave_out(empty, "neither catch nor effort")
        periods = log.kept.copy()
        log.leave_out(np.isnan(catch), "no readable catch")
        log.leave_out(np.isnan(effort), "no readable effort")
        log.require_rows()
    if empty.any():
        cautions.append(
            f"{log.place(int(empty.argmax()))}: a period with no catch or effort counts as one in which nothing "
            "was removed. If something was, the starting number is too low."
        )
    if (gaps := periods & ~log.kept).any():
        cautions.append(
            f"{log.place(int(gaps.argmax()))}: a period that lacks its catch or its effort gives no point to the "
            "line. In the totals, what it lacks is estimated from the periods beside it."
        )
    by_weight = bool((catch[log.kept] % 1).any() or re.search(_WEIGHT, header_words(log.header("catch"))))
    totals = f"{tally(int(log.kept.sum()), 'period')}, with a catch of {number(np.nansum(catch[periods]), 6)}"
    return CatchSeries(catch[periods], effort[periods], by_weight, tuple(cautions), log.reading(totals))
