"""Marked animals' histories: what every reader of capture data gives, and every fit takes."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ...arrays import Array, Mask
from ...results import Frame, Result, frame
from ..summary import Caution

NOT_SAMPLED = -1  # MARK's "."
SURVIVED, DIED = 1, 2  # known-fate codes; 0 is not at risk
GROUP = "group"  # the factor that an .inp file's count columns make
FIRST_AGE = "first_age"  # the covariate that holds the age at first capture, in the intervals' unit

Labels = NDArray[np.str_]
Integers = NDArray[np.int64]


class Unusable(Caution):
    """A note on a column that could not be made a group or a covariate."""

    name = ""  # that it would have had in formulas


@dataclass(frozen=True, eq=False)
class OccasionCounts:
    """By occasion. For known fates `caught` is the number at risk, and `lost` the deaths."""

    caught: Integers
    new: Integers
    lost: Integers
    by_state: Integers  # states × occasions


@dataclass(frozen=True, eq=False)
class Histories(Result):
    """One row for each history, which `counts` animals share. Rows need not be distinct.

    Live captures have a column of `codes` for each occasion: 0 for not seen, or the state in which
    the animal was seen, from 1. Known fates have a column for each interval.
    Every name in the four tables is distinct and can stand in a formula.
    """

    codes: NDArray[np.int8]
    counts: NDArray[np.int64]  # 1 or more
    lost: Mask  # removed at its last capture
    intervals: Array  # the length of each interval; survival is estimated for a length of 1
    kind: Literal["live", "known-fate"] = "live"
    states: tuple[str, ...] = ("1",)
    occasions: tuple[str, ...] = ()  # a name for each column of `codes`; empty means 1, 2, …
    factors: Mapping[str, Labels] = field(default_factory=dict)  # by row, such as group or sex
    covariates: Mapping[str, Array] = field(default_factory=dict)  # by row, such as size; NaN if missing
    # By column of `codes`. An interval takes the value of the occasion at which it starts.
    occasion_factors: Mapping[str, Labels] = field(default_factory=dict)  # such as season
    occasion_covariates: Mapping[str, Array] = field(default_factory=dict)  # such as effort; NaN if missing
    lines: NDArray[np.int64] | None = None  # each row's line in `source`, for messages
    source: str = "captures"
    calendar: str = ""  # if the intervals come from dates: "years", "seasons", "months" or "ranges"
    notes: tuple[str, ...] = ()  # what the reader guessed or skipped, in words

    _shown = ("source", "kind", "animals")

    @property
    def summary(self) -> Frame:
        """By occasion: animals caught (for known fates, at risk), those new, and those lost or dead."""
        counts = self.by_occasion()
        columns = {"caught": counts.caught, "new": counts.new, "lost": counts.lost}
        if self.states[1:]:
            columns |= {f"in {state}": n for state, n in zip(self.states, counts.by_state, strict=True)}
        return frame("occasion", self.occasion_names, columns)

    @property
    def animals(self) -> int:
        return int(self.counts.sum())

    @property
    def occasion_names(self) -> tuple[str, ...]:
        return self.occasions or tuple(str(column + 1) for column in range(self.codes.shape[1]))

    @property
    def tables(self) -> list[Mapping[str, NDArray[Any]]]:
        return [self.factors, self.covariates, self.occasion_factors, self.occasion_covariates]

    def place(self, row: int) -> str:
        where = f"history {row + 1}" if self.lines is None else f"line {self.lines[row]}"
        return f"{self.source}, {where}"

    def take(self, rows: Integers, **changes: Any) -> "Histories":
        """These rows, which may repeat, with any other `changes`."""
        taken: dict[str, Any] = {
            "codes": self.codes[rows],
            "counts": self.counts[rows],
            "lost": self.lost[rows],
            "factors": {name: values[rows] for name, values in self.factors.items()},
            "covariates": {name: values[rows] for name, values in self.covariates.items()},
            "lines": None if self.lines is None else self.lines[rows],
        }
        return replace(self, **taken | changes)

    def by_occasion(self) -> OccasionCounts:
        seen, counts = self.codes > 0, self.counts
        size, states = seen.shape[1], len(self.states)
        row, occasion = np.nonzero(seen)
        codes = self.codes[row, occasion].astype(np.int64)
        last = np.r_[row[1:] != row[:-1], True]
        first = np.roll(last, 1)
        lost = last & self.lost[row] if self.kind == "live" else codes == DIED
        cells = (np.minimum(codes, states) - 1) * size + occasion
        by_state = totals(cells, counts[row], states * size).reshape(states, size)
        new, gone = (totals(occasion[which], counts[row[which]], size) for which in (first, lost))
        return OccasionCounts(by_state.sum(axis=0), new, gone, by_state)


def totals(index: Integers, counts: Integers, size: int) -> Integers:
    return np.bincount(index, counts, size).astype(np.int64)


@dataclass(frozen=True, eq=False)
class MArray:
    """`recaptured[i, j]` of the animals released at occasion i were next caught at occasion j + 1, in any state."""

    released: Integers
    recaptured: Integers

    @property
    def never(self) -> Integers:
        return np.asarray(self.released - self.recaptured.sum(axis=1))


def m_array(histories: Histories, rows: Mask | None = None) -> MArray:
    """Of live captures: all, or those in `rows`. An animal lost on capture is not released."""
    chosen = slice(None) if rows is None else rows
    seen, counts = histories.codes[chosen] > 0, histories.counts[chosen]
    size = seen.shape[1]
    row, occasion = np.nonzero(seen)
    again = np.r_[row[1:] == row[:-1], False][: len(row)]
    freed = again | ~histories.lost[chosen][row]
    pairs = occasion[again] * size + occasion[np.flatnonzero(again) + 1]
    recaptured = totals(pairs, counts[row[again]], size * size).reshape(size, size)
    return MArray(totals(occasion[freed], counts[row[freed]], size)[:-1], recaptured[:-1, 1:])


def m_arrays(histories: Histories, factor: str) -> dict[str, MArray]:
    """One for each level of the factor."""
    levels = histories.factors[factor]
    return {level: m_array(histories, levels == level) for level in np.unique(levels).tolist()}


def digest(histories: Histories) -> str:
    """Changes with anything that a fit could depend on."""
    arrays: list[NDArray[Any]] = [histories.codes, histories.counts, histories.lost, histories.intervals]
    names = [list(table) for table in histories.tables]
    found = hashlib.sha256(repr((histories.kind, histories.states, histories.occasions, names)).encode())
    for array in [*arrays, *(values for table in histories.tables for values in table.values())]:
        found.update(repr((array.shape, array.dtype.str)).encode() + array.tobytes())
    return found.hexdigest()[:16]
