"""Von Bertalanffy growth straight from a capture log: each measurement is paired with the tag's next."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import stdtrit

from ...arrays import Array
from ...errors import InputError, quoted
from ...files.tables.columns import Columns, Role
from ..curves import CurveFit, grown, growth_gradient
from ..field_log import DAY_PARTS, YEAR_DAYS, FieldLog
from ..record_fits import ParameterEstimate, RecordFit
from ..records.log_columns import ROLES as LOG_ROLES
from ..records.log_columns import log_columns
from ..records.tags import Tags
from .bertalanffy import fit_bertalanffy
from .size_records import SizeRecords

ROLES = {
    "tag": replace(LOG_ROLES["tag"], label="tag"),
    "date": Role("date"),
    "length": replace(LOG_ROLES["length"], optional=False),
    **DAY_PARTS,
}
ASKS = ("no-tag", "marks-within")
_FAR = 6  # robust SDs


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
    log = FieldLog(data, ROLES, answers, ASKS)
    columns = log_columns(log.sheet, answers)
    log.columns |= {role: columns[role] for role in ("date", "species") if role in columns}
    if "date" in columns:
        Tags(log.sheet, columns, answers).confirm()
    with log.explained():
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
        spans = years[second] - years[first]
        curve = fit_pairs(sizes[first], sizes[second], spans, animals[first])
    residuals = sizes[second] - grown(sizes[first], spans, *curve.coefficients)
    warnings = list(curve.cautions)
    spread = max(
        1.4826 * np.median(np.abs(residuals - np.median(residuals))), 0.005 * np.median(sizes[first])
    )
    if abs(residuals[worst := int(np.abs(residuals).argmax())]) > _FAR * spread:
        warnings.append(
            f"{log.place(second[worst])}: a change from {sizes[first[worst]]:g} to {sizes[second[worst]]:g} is far "
            "from the curve, and pulls it. Check the sizes and the tag."
        )
    halves = (curve.ses * stdtrit(curve.freedom, 0.975)).tolist()
    figures = zip(curve.coefficients.tolist(), curve.ses.tolist(), halves, strict=True)
    estimates = tuple(
        ParameterEstimate(name, value, se, value - half, value + half, period)
        for (name, period), (value, se, half) in zip(
            [("asymptotic_size", ""), ("growth_rate", "year")], figures, strict=True
        )
    )
    records = SizeRecords("bertalanffy", sizes[first], sizes[second], spans, None, ())
    return GrowthFit(
        estimates, log.reading(), tuple(warnings), len(set(animals[first])), len(first), curve, records
    )


def _measurements(log: FieldLog, columns: Columns) -> tuple[Any, Array, Array]:
    """A number for each row's animal, its time in years, and its size."""
    log.require_rows()
    rows, sizes = np.flatnonzero(log.kept), log.numbers(log.columns["length"])
    animals = np.full(len(sizes), -1)
    animals[rows], remarks = Tags(log.sheet.with_rows((rows + 1).tolist()), columns, log.answers).animals()
    log.remarks += remarks
    log.leave_out(animals < 0, "no tag, or a placeholder")
    (times,), dated = log.times("date")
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
