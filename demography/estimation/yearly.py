"""True variation between years, from a capture model or from a table of estimates as a paper or MARK prints it."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from ..errors import InputError
from ..files.tables import Sheet
from ..files.tables.columns import Role, unused_columns
from .captures.capture_rates import series_of
from .captures.periods import yearly_rates
from .captures.results import CaptureFit
from .field_tables import reading_notes, refuse_totals, table_of
from .variance import FEWEST_YEARS, VarianceComponents, variance_components

_SE = Role("SE", (r"(?<![a-z])(s ?e|std ?err(or)?|standard error)(?![a-z])",))
_YEAR = Role("Year", names=("year", "years", "time", "occasion", "interval", "period", "season"))
_LAYOUT = "Use a row for each year, under the headings year, estimate and se."


def example_years() -> str:
    """Twenty years of a survival with a known mean and SD, as CSV under a title that says so."""
    mean, sd, random = 0.73, 0.08, np.random.default_rng(1)
    ses = random.uniform(0.03, 0.05, 20)
    values = random.normal(mean, np.hypot(sd, ses))
    rows = (f"{year},{value:.3f},{se:.3f}" for year, value, se in zip(count(2005), values, ses))
    return "\n".join([f"Simulated with mean {mean} and true SD {sd}", "", "year,adult survival,se", *rows])


def fit_variance_components(
    data: Any, *, c_hat: float = 1.0, answers: Mapping[str, str] = {}
) -> dict[str, VarianceComponents]:
    """Each rate's mean and true SD between years, apart from sampling error, by the rate's name.

    Args:
        data: A capture model's fit in which survival or a move varies by time. Or a path or a DataFrame
            with a row for each year, and a column "se" on the right of each column of estimates;
            such years' errors are taken as independent.
        c_hat: For a fit, the overdispersion by which its variances are multiplied.
        answers: For a file, "sheet", "decimal", "separator" or "encoding", where it leaves that open.
    """
    if not isinstance(data, CaptureFit):
        if c_hat != 1:
            raise InputError("ĉ is for a fitted model. A table's SEs are taken as they stand.")
        sheet = table_of(data, answers)
        return _from_table(sheet, reading_notes(data, sheet))
    found = {}
    for series in series_of(yearly_rates(data, c_hat)):
        notes = tuple(
            f"{each.parameter} is flagged {each.flag}, and is left out." for each in series.left_out
        )
        if series.components:
            found[series.name] = replace(series.components, notes=notes)
    if not found:
        raise InputError(
            f"{data.name} has no rate with its own sound estimate in {FEWEST_YEARS} years or more. "
            "Fit one whose survival varies by time."
        )
    return found


def _from_table(sheet: Sheet, notes: list[str]) -> dict[str, VarianceComponents]:
    refuse_totals(sheet)
    errors = list(_SE.candidates(sheet))
    if not errors:
        raise InputError(f"{sheet.place(0)}: no column is headed se. {_LAYOUT}")
    year = _YEAR.column_in(sheet)
    for column in errors:
        if column == 0 or column - 1 in (*errors, year):
            raise InputError(
                f"{sheet.place(0, column)}: these SEs have no estimates on their left. {_LAYOUT}"
            )
    if year is None and errors[0] > 1:
        year = 0
    labels = [str(row) for row in range(1, sheet.shape[0])] if year is None else sheet.column(year)
    names = {sheet.header[column - 1] or "Estimate": column for column in errors}
    if len(names) < len(errors):
        raise InputError(f"{sheet.place(0)}: two columns of estimates have the same heading. Rename one.")
    unused = unused_columns(sheet, {year, *errors, *(column - 1 for column in errors)})
    return {name: _series(sheet, name, column, labels, unused + notes) for name, column in names.items()}


def _series(sheet: Sheet, name: str, column: int, labels: list[str], notes: list[str]) -> VarianceComponents:
    values, ses = (sheet.numbers(each, allow_missing=True) for each in (column - 1, column))
    kept = ~np.isnan(values)
    if len(bad := np.flatnonzero(kept & ~(ses > 0))):
        raise InputError(
            f"{sheet.place(int(bad[0]) + 1, column)}: an estimate needs an SE above 0. "
            "Enter one, or empty the estimate to leave that year out."
        )
    years = np.array(labels, dtype=str)
    skipped = [f"{name} has no estimate for {', '.join(years[~kept][:20])}."] * (not kept.all())
    found = variance_components(values[kept], np.diag(ses[kept] ** 2), sheet.source)
    return replace(found, years=tuple(years[kept].tolist()), notes=(*skipped, *notes))
