"""A table of yearly estimates with their standard errors, as a paper or MARK prints it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError, Question, answered
from ..files.tables import Sheet, read_tables
from .variance import VarianceComponents, variance_components

_SE = re.compile(r"(?<![a-z])(s\.?e\.?|std\.?[ _]?err(or)?|standard[ _]error)(?![a-z])", re.IGNORECASE)
_YEAR = ("year", "years", "time", "occasion", "interval", "period", "season")
_LAYOUT = "Use a row for each year, under the headings year, estimate and se."


@dataclass(frozen=True, eq=False)
class YearlyEstimates:
    name: str  # the column's heading
    years: list[str]
    values: Array
    ses: Array
    source: str
    notes: tuple[str, ...]

    def components(self) -> VarianceComponents:
        """Such a table gives no covariances, so the years' errors are taken as independent."""
        return variance_components(self.values, np.diag(self.ses**2), self.source)


def read_yearly(content: bytes, source: str, answers: Mapping[str, str] = {}) -> list[YearlyEstimates]:
    """One series for each column of SEs, which belongs to the column on its left."""
    sheets = read_tables(content, source, answers)
    if len(sheets) > 1:
        names = {sheet.name: sheet.name for sheet in sheets}
        if not (chosen := answered(answers, "sheet", names)):
            raise Question(f"{source} has several sheets. Which holds the yearly estimates?", "sheet", names)
        sheets = [sheet for sheet in sheets if sheet.name == chosen]
    sheet = sheets[0]
    errors = [column for column, name in enumerate(sheet.header) if _SE.search(name)]
    if not errors:
        raise InputError(f"{sheet.place(0)}: no column is headed se. {_LAYOUT}")
    year = sheet.find(*_YEAR)
    for column in errors:
        if column == 0 or column - 1 in (*errors, year):
            raise InputError(
                f"{sheet.place(0, column)}: these SEs have no estimates on their left. {_LAYOUT}"
            )
    if year is None and errors[0] > 1:
        year = 0
    labels = [str(row) for row in range(1, sheet.shape[0])] if year is None else sheet.column(year)
    series = [_series(sheet, column, labels) for column in errors]
    if len({each.name for each in series}) < len(series):
        raise InputError(f"{sheet.place(0)}: two columns of estimates have the same heading. Rename one.")
    return series


def _series(sheet: Sheet, column: int, labels: list[str]) -> YearlyEstimates:
    name = sheet.header[column - 1] or "Estimate"
    values, ses = (sheet.numbers(each, allow_missing=True) for each in (column - 1, column))
    kept = ~np.isnan(values)
    if len(bad := np.flatnonzero(kept & ~(ses > 0))):
        raise InputError(
            f"{sheet.place(int(bad[0]) + 1, column)}: an estimate needs an SE above 0. "
            "Enter one, or empty the estimate to leave that year out."
        )
    years = np.array(labels, dtype=str)
    skipped = [f"{name} has no estimate for {', '.join(years[~kept][:20])}."] * (not kept.all())
    notes = (*sheet.notes, *skipped)
    return YearlyEstimates(name, years[kept].tolist(), values[kept], ses[kept], sheet.source, notes)
