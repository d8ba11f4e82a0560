"""What the histories hold, before any model: the m-array, and a digest."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Mask
from .histories import Histories, Integers, totals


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
