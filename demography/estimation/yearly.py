"""A table of yearly estimates with their standard errors, as a paper or MARK prints it."""

import re
from dataclasses import dataclass
from itertools import count

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..files.tables import Sheet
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


def example_years() -> str:
    """Twenty years of a survival with a known mean and SD, as CSV under a title that says so."""
    mean, sd, random = 0.73, 0.08, np.random.default_rng(1)
    ses = random.uniform(0.03, 0.05, 20)
    values = random.normal(mean, np.hypot(sd, ses))
    rows = (f"{year},{value:.3f},{se:.3f}" for year, value, se in zip(count(2005), values, ses))
    return "\n".join([f"Simulated with mean {mean} and true SD {sd}", "", "year,adult survival,se", *rows])


def read_yearly(sheet: Sheet) -> list[YearlyEstimates]:
    """One series for each column of SEs, which belongs to the column on its left."""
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
    return YearlyEstimates(name, years[kept].tolist(), values[kept], ses[kept], sheet.source, tuple(skipped))
