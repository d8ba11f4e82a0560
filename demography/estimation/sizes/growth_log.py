"""Von Bertalanffy growth straight from a capture log: each measurement is paired with the tag's next."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import stdtrit

from ...arrays import Array
from ...errors import InputError, quoted
from ...files.tables.columns import Columns
from ..curves import CurveFit, grown, growth_gradient
from ..dates import YEAR_DAYS
from ..field_log import FieldLog
from ..log_dates import date_parts
from ..record_fits import ParameterEstimate, RecordFit, RowsRead
from ..records.log_columns import ROLES as LOG_ROLES
from ..records.log_columns import log_columns
from ..records.tags import Tags
from ..summary import keeping, tally
from .bertalanffy import fit_bertalanffy
from .size_records import SizeRecords

ROLES = {
    "tag": replace(LOG_ROLES["tag"], label="tag"),
    "date": replace(LOG_ROLES["date"], label="date"),
    "length": replace(LOG_ROLES["length"], optional=False),
}
ASKS = ("no-tag", "marks-within", "tag-case")
_FAR = 6  # robust SDs


@dataclass(frozen=True, eq=False)
class SizePairs:
    """Each measurement with the same animal's next."""

    records: SizeRecords
    animals: Any
    rows: list[int]  # of the file, for each second measurement

    @property
    def reading(self) -> RowsRead:
        return self.records.reading


@dataclass(frozen=True, eq=False)
class GrowthFit(RecordFit):
    animals: int
    pairs: int
    curve: CurveFit  # next size after a year
    records: SizeRecords

    _shown = ("animals", "pairs")


def fit_growth(data: Any, *, answers: Mapping[str, str] = {}) -> GrowthFit:
    """The full-grown size and the yearly growth rate, from the successive captures of each tag.

    Args:
        data: A path or a DataFrame, with a row for each capture: its tag, date and size.
        answers: "tag-column", "date-column" and "length-column" correct a guess. "species" chooses among
            several, "no-tag" lists placeholders, and "marks-within" the columns within which a tag is one animal.
    """
    pairs = read_pairs(data, answers)
    with keeping(pairs.reading.summary.lines):
        return fit_recaptures(pairs)


def read_pairs(data: Any, answers: Mapping[str, str]) -> SizePairs:
    log = FieldLog(data, "A row for each capture", ROLES, answers, ASKS)
    columns = log_columns(log.sheet, answers)
    log.columns |= {role: columns[role] for role in ("date", "species") if role in columns}
    if "date" in columns:
        log.columns |= date_parts(log.sheet, columns["date"], answers)
    with log.explained(
        first=lambda: Tags(log.sheet, columns, answers).confirm() if "date" in columns else None
    ):
        lengths = list(dict.fromkeys(ROLES["length"].candidates(log.sheet)))
        if log.is_guessed("length") and lengths[1:]:
            raise log.which_column("length", lengths)
        animals, years, sizes = _measurements(log, columns)
        rows = np.flatnonzero(log.kept)
        rows = rows[np.lexsort((years[rows], animals[rows]))]
        again = (np.diff(animals[rows]) == 0) & (np.diff(years[rows]) == 0)
        log.leave_out_rows(rows[1:][again], "measured already on that date")
        rows = rows[log.kept[rows]]
        paired = np.diff(animals[rows]) == 0
        first, second = rows[:-1][paired], rows[1:][paired]
        log.leave_out_rows(np.setdiff1d(rows, np.r_[first, second]), "the animal was measured only once")
        if len(first) < 5:
            raise InputError(
                f"{log.sheet.source}: growth needs 5 recaptures with sizes, and there are {len(first)}."
            )
    totals = f"{tally(len(first), 'recapture')} of {tally(len(set(animals[first])), 'animal')}"
    spans, places = years[second] - years[first], [log.sheet.row_numbers[row + 1] for row in second.tolist()]
    records = SizeRecords("bertalanffy", sizes[first], sizes[second], spans, None, log.reading(totals))
    return SizePairs(records, animals[first], places)


def fit_recaptures(pairs: SizePairs) -> GrowthFit:
    records = pairs.records
    first, second, spans = records.sizes, records.outcome, records.years
    assert spans is not None
    curve = fit_pairs(first, second, spans, pairs.animals)
    residuals = second - grown(first, spans, *curve.coefficients)
    warnings = list(curve.cautions)
    spread = max(1.4826 * np.median(np.abs(residuals - np.median(residuals))), 0.005 * np.median(first))
    if abs(residuals[worst := int(np.abs(residuals).argmax())]) > _FAR * spread:
        warnings.append(
            f"{pairs.reading.source}, row {pairs.rows[worst]}: a change from {first[worst]:g} to {second[worst]:g} "
            "is far from the curve, and pulls it. Check the sizes and the tag."
        )
    halves = (curve.ses * stdtrit(curve.freedom, 0.975)).tolist()
    figures = zip(curve.coefficients.tolist(), curve.ses.tolist(), halves, strict=True)
    estimates = tuple(
        ParameterEstimate(name, value, se, value - half, value + half, period)
        for (name, period), (value, se, half) in zip(
            [("asymptotic_size", ""), ("growth_rate", "year")], figures, strict=True
        )
    )
    return GrowthFit(
        estimates, pairs.reading, tuple(warnings), len(set(pairs.animals)), len(first), curve, records
    )


def _measurements(log: FieldLog, columns: Columns) -> tuple[Any, Array, Array]:
    """A number for each row's animal, its time in years, and its size."""
    log.require_rows()
    rows, sizes = np.flatnonzero(log.kept), log.numbers(log.columns["length"])
    (times,), dated = log.times("date")
    days = np.nan_to_num(times[rows] * (1 if dated else YEAR_DAYS)).astype(np.int64).astype("datetime64[D]")
    animals, table = np.full(len(sizes), -1), log.sheet.with_rows((rows + 1).tolist())
    animals[rows], remarks = Tags(table, columns, log.answers).animals(days)
    log.remarks += remarks
    log.leave_out(animals < 0, "no tag, or a placeholder")
    log.leave_out(np.isnan(times), "no readable date")
    log.leave_out(~(sizes > 0), "no readable size")
    log.require_rows()
    if not dated:
        if not 1800 <= np.median(times[log.kept]) < 2200:
            raise InputError(
                f"{log.sheet.source}: {quoted(log.header('date'))} holds neither dates nor years."
            )
        log.remarks.append("Captures are dated by the year alone, so the times between them are rough.")
    return animals, times / YEAR_DAYS if dated else times, sizes


def fit_pairs(first: Array, second: Array, years: Array, animals: Any) -> CurveFit:
    """An animal's pairs are not independent. The sandwich covariance by animal is used where it is the wider."""
    curve = fit_bertalanffy(first, second, years)
    names, animal = np.unique(animals, return_inverse=True)
    if not 3 <= len(names) < len(animals):
        return curve
    residuals = second - grown(first, years, *curve.coefficients)
    gradient = growth_gradient(first, years, *curve.coefficients)
    scores = np.array([np.bincount(animal, residuals * column) for column in gradient.T])
    pulls = np.linalg.pinv(gradient.T @ gradient) @ scores
    covariance = pulls @ pulls.T * len(names) / (len(names) - 2)
    if np.prod(np.diag(covariance)) <= np.prod(np.diag(curve.covariance)):
        return curve
    return replace(curve, covariance=covariance, freedom=len(names) - 1)
