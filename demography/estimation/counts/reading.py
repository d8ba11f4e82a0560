"""One series of counts, from a row for each count, or from a row for each site with the years across."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import InputError, Question, answered, quoted
from ...files.tables import Sheet
from ...files.tables.columns import Role, holds_numbers
from ..dates import YEAR_DAYS, first_year
from ..field_log import FieldLog, table_of
from ..log_dates import bare_year, holds_years, years_across
from ..record_fits import RowsRead
from ..summary import Caution, ColumnUse, tally

_NO_SPREAD = r"^(?!.*\b(se|sd|cv|ci|lcl|ucl|lower|upper|var|variance|log|ln|id|effort|site|plot)\b)"
ROLES = {
    "year": Role(
        "year",
        (r"^(year|yr)s?$", r"\b(year|yr)\b", r"\bdate\b", r"^(time|t|season|winter)$"),
        shows=holds_years,
    ),
    "count": Role(
        "count",
        (_NO_SPREAD + r".*\b(n|counts?|counted|number|abundance|population|total|size|estimate|index)\b",),
        suits=holds_numbers,
    ),
}
ASKS = ("zeros", "series")
ZEROS = {
    "drop": "Animals were there but missed, or no count was made: leave those years out",
    "end": "The population was gone: fit the years before the first 0",
}
_MOST_SERIES = 30
_MOST_YEARS = 12  # that a note names


@dataclass(frozen=True, eq=False)
class CountSeries:
    years: Array  # rising
    counts: Array  # above 0
    reading: RowsRead


def read_counts(data: Any, answers: Mapping[str, str]) -> CountSeries:
    table = table_of(data, answers)
    sheet = by_year(table)
    layout = "A row for each count" if sheet is table else "A column for each year"
    log = FieldLog(sheet, layout, ROLES, answers, ASKS)
    with log.explained(first=lambda: _settle_count(log)):
        years, counts = _years(log), log.numbers(log.columns["count"])
        log.leave_out(np.isnan(years), "no readable year")
        series = _series(log, years, counts)
        for faulty, reason in ((np.isnan(counts), "no readable count"), (counts < 0, "a negative count")):
            gaps = "" if sheet is table else f" in {_named(years[log.kept & faulty])}"
            log.leave_out(faulty, reason + gaps)
        _repeats(log, years, counts, series)
        if series is not None:
            counts = _summed(log, years, counts, series)
        _zeros(log, years, counts)
        years, first = np.unique(years[log.kept], return_index=True)
        if len(years) < 3:
            raise InputError(f"A trend with its variance needs counts in 3 years or more, not {len(years)}.")
    totals = f"{tally(len(years), 'count')} ({np.floor(years[0]):.0f} to {np.floor(years[-1]):.0f})"
    reading = log.reading(totals)
    if sheet is not table:
        across = ColumnUse("counts", tuple(table.header[at] for at in years_across(table)), "", several=True)
        reading = replace(reading, uses=(across, *(use for use in reading.uses if use.role not in ROLES)))
    return CountSeries(years, counts[log.kept][first], reading)


def by_year(sheet: Sheet) -> Sheet:
    """With a row for each count, if the years are across the columns. Each count keeps the number of its row."""
    if not (across := years_across(sheet)):
        return sheet
    others = [at for at in range(sheet.shape[1]) if at not in across]
    names = [
        "series" if re.fullmatch(r"(?i)years?|yr|count|", sheet.header[at]) else sheet.header[at]
        for at in others
    ]
    for at in across:
        sheet.column(at)  # refuses a cell that a spreadsheet did not save
    rows = [
        [*(row[at] for at in others), bare_year(sheet.header[year]), row[year]]
        for row in sheet.cells[1:]
        for year in across
    ]
    return replace(
        sheet,
        cells=[[*names, "year", "count"], *rows],
        row_numbers=[sheet.row_numbers[0], *(number for number in sheet.row_numbers[1:] for _ in across)],
        column_numbers=[*(sheet.column_numbers[at] for at in others), *[sheet.column_numbers[across[0]]] * 2],
        faults={},
    )


def _named(years: Array) -> str:
    distinct = np.unique(years)
    return ", ".join(f"{year:g}" for year in distinct[:_MOST_YEARS]) + ", …" * (len(distinct) > _MOST_YEARS)


def _settle_count(log: FieldLog) -> None:
    """One column of numbers beside the years is the count, whatever its name. Among several alike, it asks."""
    if not log.is_guessed("count") or "year" not in log.columns or log.sheet.header[-2:] == ["year", "count"]:
        return
    sheet, others = log.sheet, {at for role, at in log.columns.items() if role != "count"}
    named = [at for at in ROLES["count"].candidates(sheet) if at not in others]
    likely = named or [at for at in range(sheet.shape[1]) if at not in others and holds_numbers(sheet, at)]
    if len(likely) > 1:
        raise log.which_column("count", likely)
    if likely:
        log.columns["count"] = likely[0]


def _years(log: FieldLog) -> Array:
    spans = np.array([first_year(cell) or np.nan for cell in log.sheet.column(log.columns["year"])])
    if not holds_years(log.sheet, log.columns["year"]) and 2 * np.isnan(spans).sum() < len(spans):
        return spans
    (times,), dated = log.times("year")
    return 1970 + times / YEAR_DAYS if dated else np.where(np.isnan(times), spans, times)


def _again(log: FieldLog, *keys: Any) -> list[int]:
    """The kept rows that repeat an earlier one in all of these."""
    first: dict[tuple[Any, ...], int] = {}
    rows = enumerate(zip(*(key.tolist() for key in keys), strict=True))
    return [row for row, key in rows if log.kept[row] and first.setdefault(key, row) != row]


def _series(log: FieldLog, years: Array, counts: Array) -> Any:
    """Keeps the series that is chosen. If all are, gives each row's."""
    if not _again(log, years) and not log.answers.get("series"):
        return None
    copies = set(_again(log, years, counts))
    for column in (at for at in range(log.sheet.shape[1]) if at not in log.columns.values()):
        labels, header = log.labels(column), quoted(log.sheet.header[column])
        levels = [level for level in dict.fromkeys(labels[log.kept].tolist()) if level]
        if not 1 < len(levels) <= log.kept.sum() / 2 or set(_again(log, years, labels)) - copies:
            continue
        log.also(column)
        if not (answer := answered(log.answers, "series", [*levels, "all"])):
            choices = {level: f"Only {level}" for level in levels[:_MOST_SERIES]}
            message = f"{log.sheet.source}: {header} has {len(levels):,} values. Which is to be fitted?"
            raise Question(
                message, "series", choices | {"all": "Their sum, in the years when all were counted"}
            )
        if answer not in levels:
            return labels
        log.leave_out(labels != answer, f"{header} is not {quoted(answer)}")
        break
    return None


def _repeats(log: FieldLog, years: Array, counts: Array, series: Any) -> None:
    keys = [years] if series is None else [years, series]
    log.leave_out_rows(_again(log, *keys, counts), "the same count again")
    if twice := _again(log, *keys):
        year = quoted(log.sheet.cells[twice[0] + 1][log.columns["year"]])
        raise InputError(f"{log.place(twice[0])}: {year} has two counts. Give one count for each year.")


def _summed(log: FieldLog, years: Array, counts: Array, series: Any) -> Array:
    """Each row's total for its year. A year that lacks a series would look like a fall."""
    year, whole = np.unique(np.nan_to_num(years), return_inverse=True)[1], len(set(series[log.kept]))
    partial = np.bincount(year, log.kept)[year] < whole
    log.leave_out(partial, f"not every series was counted in {_named(years[log.kept & partial])}")
    log.remarks.append(Caution(f"Each count is the sum of {whole:,} series."))
    return np.asarray(np.bincount(year, np.where(log.kept, counts, 0))[year], float)


def _zeros(log: FieldLog, years: Array, counts: Array) -> None:
    answer = answered(log.answers, "zeros", ZEROS)
    if not (zeros := log.kept & (counts == 0)).any():
        return
    if not answer:
        raise Question(
            f"{log.place(int(zeros.argmax()))}: the count is 0 in {_named(years[zeros])}. This method takes the "
            "log of each count, and a population cannot grow from zero. What does it mean?",
            "zeros",
            ZEROS,
        )
    log.leave_out(zeros, "a count of 0, without which the trend looks better than it was")
    if answer == "end":
        log.leave_out(years > years[zeros].min(), "after the first count of 0")
