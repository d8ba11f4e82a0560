"""What the histories hold, before any model: the m-array, and counts by occasion and state."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Mask
from .coding import Integers
from .histories import DIED, Histories


@dataclass(frozen=True, eq=False)
class MArray:
    """`recaptured[i, j]` of the animals released at occasion i were next caught at occasion j + 1, in any state."""

    released: Integers
    recaptured: Integers

    @property
    def never(self) -> Integers:
        return np.asarray(self.released - self.recaptured.sum(axis=1))


@dataclass(frozen=True, eq=False)
class Counts:
    """By occasion. For known fates `caught` is the number at risk, and `lost` the deaths."""

    caught: Integers
    new: Integers
    lost: Integers
    by_state: Integers  # states × occasions


def m_array(histories: Histories, rows: Mask | None = None) -> MArray:
    """Of live captures: all, or those in `rows`. An animal lost on capture is not released."""
    chosen = slice(None) if rows is None else rows
    seen, counts = histories.codes[chosen] > 0, histories.counts[chosen]
    size = seen.shape[1]
    row, occasion = np.nonzero(seen)
    again = np.r_[row[1:] == row[:-1], False][: len(row)]
    freed = again | ~histories.lost[chosen][row]
    pairs = occasion[again] * size + occasion[np.flatnonzero(again) + 1]
    recaptured = _totals(pairs, counts[row[again]], size * size).reshape(size, size)
    return MArray(_totals(occasion[freed], counts[row[freed]], size)[:-1], recaptured[:-1, 1:])


def m_arrays(histories: Histories, factor: str) -> dict[str, MArray]:
    """One for each level of the factor."""
    levels = histories.factors[factor]
    return {level: m_array(histories, levels == level) for level in np.unique(levels).tolist()}


def counts_by_occasion(histories: Histories) -> Counts:
    seen, counts = histories.codes > 0, histories.counts
    size, states = seen.shape[1], len(histories.states)
    row, occasion = np.nonzero(seen)
    codes = histories.codes[row, occasion].astype(np.int64)
    last = np.r_[row[1:] != row[:-1], True]
    first = np.roll(last, 1)
    lost = last & histories.lost[row] if histories.kind == "live" else codes == DIED
    cells = (np.minimum(codes, states) - 1) * size + occasion
    by_state = _totals(cells, counts[row], states * size).reshape(states, size)
    new, gone = (_totals(occasion[which], counts[row[which]], size) for which in (first, lost))
    return Counts(by_state.sum(axis=0), new, gone, by_state)


def digest(histories: Histories) -> str:
    """Changes with anything that a fit could depend on."""
    arrays: list[NDArray[Any]] = [histories.codes, histories.counts, histories.lost, histories.intervals]
    tables: list[Mapping[str, NDArray[Any]]] = [
        histories.factors,
        histories.covariates,
        histories.occasion_factors,
        histories.occasion_covariates,
    ]
    names = [list(table) for table in tables]
    found = hashlib.sha256(repr((histories.kind, histories.states, histories.occasions, names)).encode())
    for array in [*arrays, *(values for table in tables for values in table.values())]:
        found.update(repr((array.shape, array.dtype.str)).encode() + array.tobytes())
    return found.hexdigest()[:16]


def _totals(index: Integers, counts: Integers, size: int) -> Integers:
    return np.bincount(index, counts, size).astype(np.int64)
