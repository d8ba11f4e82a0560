"""True variation between years, from a capture model or from a table of estimates as a paper or MARK prints it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..files.tables.columns import Role
from .captures.capture_rates import series_of
from .captures.periods import yearly_rates
from .captures.results import CaptureFit
from .field_log import FieldLog
from .record_fits import RowsRead
from .summary import ColumnUse, keeping, tally
from .variance import FEWEST_YEARS, VarianceComponents, variance_components

_SE = Role("SE", (r"(?<![a-z])(s ?e|std ?err(or)?|standard error)(?![a-z])",))
ROLES = {
    "year": Role(
        "year", names=("year", "years", "time", "occasion", "interval", "period", "season"), optional=True
    )
}
_LAYOUT = "Use a row for each year, under the headings year, estimate and se."


@dataclass(frozen=True, eq=False)
class YearlyEstimates:
    rates: Mapping[
        str, tuple[tuple[str, ...], Array, Array]
    ]  # by name: the years, the estimates and their SEs
    reading: RowsRead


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
        answers: For a file, "year-column" corrects a guess, and "species" chooses among several.
    """
    if not isinstance(data, CaptureFit):
        if c_hat != 1:
            raise InputError("ĉ is for a fitted model. A table's SEs are taken as they stand.")
        table = read_estimates(data, answers)
        with keeping(table.reading.summary.lines):
            return components_of(table)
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


def components_of(table: YearlyEstimates) -> dict[str, VarianceComponents]:
    read = table.reading
    return {
        name: replace(
            variance_components(values, np.diag(ses**2), read.source), years=years, notes=read.notes
        )
        for name, (years, values, ses) in table.rates.items()
    }


def read_estimates(data: Any, answers: Mapping[str, str]) -> YearlyEstimates:
    """A year with no estimate of a rate, or no SE above 0, is left out of that rate."""
    log = FieldLog(data, "A row for each year's estimates", ROLES, answers)
    sheet, rates = log.sheet, {}
    with log.explained():
        errors = _errors(log)
        if (
            "year" not in log.columns
            and errors[0] > 1
            and log.is_guessed("year")
            and 0 not in log.columns.values()
        ):
            log.columns["year"] = 0
        year = log.columns.get("year")
        labels = np.array(
            [str(row) for row in range(1, sheet.shape[0])] if year is None else sheet.column(year)
        )
        sound = {}
        for column in errors:
            values, ses = log.numbers(log.also(column - 1)), log.numbers(log.also(column))
            name, kept = sheet.header[column - 1] or "Estimate", log.kept & ~np.isnan(values) & (ses > 0)
            rates[name], sound[name] = (tuple(labels[kept].tolist()), values[kept], ses[kept]), kept
        log.leave_out(~np.any(list(sound.values()), axis=0), "no estimate with an SE above 0")
        for name, kept in sound.items():
            if len(lacking := labels[log.kept & ~kept]):
                log.remarks.append(
                    f"{name} has no estimate with an SE above 0 for {', '.join(lacking[:20])}."
                )
    read = log.reading(f"{tally(len(rates), 'rate')} over {tally(int(log.kept.sum()), 'year')}")
    taken = (
        ColumnUse(role, tuple(sheet.header[column - back] for column in errors), "", several=True)
        for role, back in (("estimates", 1), ("their SEs", 0))
    )
    return YearlyEstimates(rates, replace(read, uses=(*read.uses, *taken)))


def _errors(log: FieldLog) -> list[int]:
    """The columns of SEs, each with its estimates on its left."""
    sheet = log.sheet
    if not (errors := list(_SE.candidates(sheet))):
        raise InputError(f"{sheet.place(0)}: no column is headed se. {_LAYOUT}")
    for column in errors:
        if column == 0 or column - 1 in (*errors, log.columns.get("year")):
            raise InputError(
                f"{sheet.place(0, column)}: these SEs have no estimates on their left. {_LAYOUT}"
            )
    if len({sheet.header[column - 1] for column in errors}) < len(errors):
        raise InputError(f"{sheet.place(0)}: two columns of estimates have the same heading. Rename one.")
    return errors
