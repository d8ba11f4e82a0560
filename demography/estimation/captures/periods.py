"""A fit's rates over a whole year, and over one interval, with SEs by the delta method.

With φₜ the survival for a length of 1 in interval t, dₜ the part of that interval that lies in the year,
and Ψₜ its matrix of moves:

    survival over the year = Π φₜ^dₜ        moves over the year = Π Ψₜ

Years run from the first occasion, and a move belongs to the year that holds the middle of its interval.
Survival is that of an animal that stays in its state.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from ...arrays import Array
from ...formats import number, years
from .design import Rows
from .ranking import inflated, with_se
from .results import NEAR_A_YEAR, CaptureFit, Family, Flag, Prediction, RealEstimate, Scope, parameter_name

_SLACK = 0.05  # of a year, that the records may lack and still cover it
_COMPOUNDED: tuple[Family, ...] = ("phi", "psi", "lambda")
_MOST_LENGTHS = 2

Levels = dict[str, str]


@dataclass(frozen=True, eq=False)
class _Part:
    """A value, and its slope on each estimate. The last slope is on whatever the fit does not list."""

    value: float
    slopes: Array


def span_words(length: float) -> str:
    """Such as "1 year", "9 months" or "7 days", from years."""
    if length > 1 - 1 / 48:
        return years(length)
    count, unit = (length * 12, "month") if length > 1 / 13 else (length * 365.25, "day")
    return f"{number(count, 2)} {unit}{'s' * (number(count, 2) != '1')}"


def covered(scope: Scope) -> float:
    """How much of a year the records span: 1, unless the study is shorter."""
    span = sum(scope.intervals)
    return span if span < 1 - _SLACK and scope.seasonal else 1


def move_span(scope: Scope) -> float:
    """The years that a move in `over_years` is for."""
    if scope.seasonal:
        return covered(scope)
    usual = float(np.median(scope.intervals))
    return 1 if abs(usual - 1) <= NEAR_A_YEAR else usual


def yearly_rates(fit: CaptureFit, c_hat: float = 1.0) -> Prediction:
    """Survival, moves and λ over a whole year: seasons are multiplied, and moves compounded.

    A rate that varies by time has a value for each year from the first occasion. Intervals are taken to be
    in years. Where none is under nine months, these are the fit's own rates.

    Args:
        fit: From `fit_captures`.
        c_hat: The overdispersion, by which every variance is multiplied.
    """
    return over_years(fit.scope, inflated(fit, c_hat))


def over_years(scope: Scope, found: Prediction) -> Prediction:
    if not scope.seasonal:
        kept = [at for at, one in enumerate(found.estimates) if one.family in _COMPOUNDED]
        return Prediction(tuple(found.estimates[at] for at in kept), found.covariance[np.ix_(kept, kept)])
    flags = np.array([*(one.flag for one in found.estimates), "confounded"])
    estimates, rows = [], []
    for family, levels, parts in _by_year(scope, found):
        period = span_words(move_span(scope)).removeprefix("1 ") if family == "psi" else "year"
        for own, part in parts if "time" in parts[0][0] else [({}, _mean([p for _, p in parts], flags))]:
            flag, named = _flag(part, flags), levels | own
            row = part.slopes[:-1] * (not flag)
            one = RealEstimate(
                parameter_name(family, named), family, named, part.value, None, None, None, flag
            )
            if flag in ("", "fixed"):
                used = np.flatnonzero(row)
                variance = float(row[used] @ found.covariance[np.ix_(used, used)] @ row[used])
                one = with_se(one, math.sqrt(max(variance, 0)))
            estimates.append(replace(one, period=period))
            rows.append(row)
    slopes = np.reshape(rows, (len(rows), len(found.estimates)))
    return Prediction(tuple(estimates), slopes @ found.covariance @ slopes.T)


def _flag(part: _Part, flags: Array) -> Flag:
    """A season on the boundary is taken as known, so long as another in that year is sound."""
    behind = set(flags[np.abs(part.slopes) > 1e-9].tolist())
    order: tuple[Flag, ...] = ("unconverged", "confounded", "", "boundary")
    return next((flag for flag in order if flag in behind), "fixed")


def _mean(parts: Sequence[_Part], flags: Array) -> _Part:
    known = [part for part in parts if _flag(part, flags) != "confounded"] or parts
    return _Part(float(np.mean([p.value for p in known])), np.mean([p.slopes for p in known], axis=0))


def _by_year(scope: Scope, found: Prediction) -> Iterator[tuple[Family, Levels, list[tuple[Levels, _Part]]]]:
    """Each rate's value in each year, which is named only if the rate varies by time."""
    groups: dict[tuple[Family, tuple[tuple[str, str], ...]], list[int]] = {}
    for position, one in enumerate(found.estimates):
        if one.family in _COMPOUNDED:
            apart = ("time", *scope.occasion_factors, *(("state", "to") if one.family == "psi" else ()))
            rest = tuple(item for item in one.levels.items() if item[0] not in apart)
            groups.setdefault((one.family, rest), []).append(position)
    values = np.array([*(one.estimate for one in found.estimates), 0.5])
    times, length = np.cumsum([0.0, *scope.intervals]), covered(scope)
    starts = np.arange(max(math.floor(times[-1] + _SLACK), 1))
    firsts = np.searchsorted(times, starts + _SLACK * length, side="right") - 1
    for (family, rest), positions in groups.items():
        timed = any("time" in found.estimates[at].levels for at in positions)
        names = [
            _year_name(scope, times, *pair) if timed else {} for pair in zip(starts, firsts, strict=True)
        ]
        table = _positions(scope, found, positions, len(scope.states) if family == "psi" else 1)
        if family != "psi":
            spans = np.diff(np.clip(times, starts[:, None], starts[:, None] + 1), axis=1)
            parts = [_multiplied(values, table[:, 0, 0], span / span.sum()) for span in spans]
            yield family, dict(rest), list(zip(names, parts, strict=True))
            continue
        year = np.floor((times[1:] + times[:-1]) / 2)
        matrices = [_compounded(values, table[year == start]) for start in starts]
        for start, end in permutations(range(len(scope.states)), 2):
            parts = [_Part(float(moves[start, end]), slopes[start, end]) for moves, slopes in matrices]
            move = {"state": scope.states[start], "to": scope.states[end]}
            yield family, dict(rest) | move, list(zip(names, parts, strict=True))


def _year_name(scope: Scope, times: Array, start: float, first: int) -> Levels:
    later = start - times[first]
    return {"time": scope.occasions[first] + f" + {span_words(later)}" * bool(later > 2 * _SLACK)}


def _steps(scope: Scope, estimate: RealEstimate) -> list[int]:
    """The intervals to which an estimate applies."""
    levels = estimate.levels
    if "time" in levels and "time" not in scope.factors:
        return [
            step
            for step, name in enumerate(scope.occasions[: len(scope.intervals)])
            if name == levels["time"]
        ]
    return [
        step
        for step in range(len(scope.intervals))
        if all(levels.get(name, own[step]) == own[step] for name, own in scope.occasion_factors.items())
    ]


def _positions(scope: Scope, found: Prediction, positions: Sequence[int], states: int) -> Rows:
    """The position of the estimate for each (interval, from, to), or −1."""
    table = np.full((len(scope.intervals), states, states), -1)
    for position in positions:
        one = found.estimates[position]
        move = [scope.states.index(one.levels[end]) if states > 1 else 0 for end in ("state", "to")]
        table[_steps(scope, one), move[0], move[1]] = position
    return table


def _multiplied(values: Array, positions: Rows, spans: Array) -> _Part:
    within = spans > 1e-9
    rates, slopes = np.maximum(values[positions[within]], 1e-100), np.zeros(len(values))
    value = float(np.prod(rates ** spans[within]))
    np.add.at(slopes, positions[within], spans[within] * value / rates)
    return _Part(value, slopes)


def _compounded(values: Array, table: Rows) -> tuple[Array, Array]:
    """The product of the intervals' matrices of moves, and its slopes as (from, to, estimate)."""
    count = table.shape[1]
    whole, slopes = np.eye(count), np.zeros((count, count, len(values)))
    for positions in table:
        moves = values[positions] * (1 - np.eye(count))
        moves += np.diag(1 - moves.sum(axis=1))
        slopes = moves.T @ slopes
        for start, end in permutations(range(count), 2):
            slopes[:, end, positions[start, end]] += whole[:, start]
            slopes[:, start, positions[start, end]] -= whole[:, start]
        whole = whole @ moves
    return np.clip(whole, 0, 1), slopes


def over_intervals(scope: Scope, found: Prediction) -> list[RealEstimate]:
    """Each sound survival over the length of its own intervals, where those are parts of a year."""
    rates = []
    for one in found.estimates if scope.seasonal else ():
        if one.family != "phi" or not one.se or one.lower is None or one.upper is None:
            continue
        lengths = np.round([scope.intervals[step] for step in _steps(scope, one)], 6)
        distinct, counts = np.unique(lengths[lengths != 1], return_counts=True)
        for length in np.sort(distinct[np.argsort(-counts, kind="stable")[:_MOST_LENGTHS]]).tolist():
            value = one.estimate**length
            figures = (value, length * value / one.estimate * one.se, one.lower**length, one.upper**length)
            period = span_words(length) if scope.dated else f"{length:g} units of time"
            rates.append(RealEstimate(one.parameter, one.family, one.levels, *figures, one.flag, period))
    return rates
