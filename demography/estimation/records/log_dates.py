"""The dates of a log: in one column, or in columns of year, month and day."""

import re
from collections.abc import Mapping

import numpy as np

from ...errors import InputError, quoted
from ...files.tables import Sheet
from ...files.tables.columns import Role, guess_columns, mostly
from ..dates import Days, is_whole_date, is_year, month_number, read_dates
from .occasions import cut_of

_YEAR_MONTH = re.compile(r"(\d{4})[-/ ](\w{1,9})|(\w{1,9})[-/ ](\d{4})")


def _whole(cell: str) -> str:
    """A data frame with a gap in it writes 2020 as 2020.0."""
    return cell.removesuffix(".0")


def holds_years(sheet: Sheet, column: int) -> bool:
    return mostly(sheet, column, lambda cell: is_year(_whole(cell)))


def holds_dates(sheet: Sheet, column: int) -> bool:
    """Beyond doubt: a spreadsheet's day numbers could be anything."""
    return mostly(sheet, column, lambda cell: not cell.isdecimal() and is_whole_date(cell, bare=False))


def _holds_months(sheet: Sheet, column: int) -> bool:
    return mostly(sheet, column, lambda cell: bool(month_number(_whole(cell))))


_PARTS = {
    "month": Role(
        "month",
        (r"^(month|mo|mon|mth|mnth|mm|m)$", r"\b(month|mo)\b(?!.*\b(age|old)\b)(?<!age mo)"),
        suits=_holds_months,
        shows=lambda sheet, at: mostly(sheet, at, lambda cell: cell.isalpha() and bool(month_number(cell))),
    ),
    "day": Role(
        "day",
        (r"^(day|dy|dd|d)$", r"\bday\b"),
        suits=lambda sheet, at: mostly(sheet, at, lambda x: bool(re.fullmatch(r"[0-2]?\d|3[01]", _whole(x)))),
    ),
}


def date_parts(sheet: Sheet, column: int, answers: Mapping[str, str] = {}) -> dict[str, int]:
    """The columns of month and day that go with a column of years."""
    given = {part: name for part in _PARTS if (name := answers.get(f"{part}-column"))}
    corrections = {part: None if name == "none" else name for part, name in given.items()}
    parts = guess_columns(sheet, _PARTS, corrections) if holds_years(sheet, column) else {}
    return parts if "month" in parts else {}


def day_texts(sheet: Sheet, column: int, answers: Mapping[str, str] = {}) -> tuple[list[str], bool]:
    """Each row's date as one text, and whether it names the very day. Else it is the middle of the period."""
    texts = sheet.column(column)
    if not holds_years(sheet, column):
        if not mostly(sheet, column, lambda cell: bool(_YEAR_MONTH.fullmatch(cell))):
            return texts, True
        found = {text: _YEAR_MONTH.fullmatch(text) for text in set(texts)}
        middles = {text: f"{m[1] or m[4]}-{m[2] or m[3]}-15" for text, m in found.items() if m}
        return [middles.get(text, text) for text in texts], False
    years, parts = map(_whole, texts), date_parts(sheet, column, answers)
    if not parts:
        return [f"{year}-7-1" if is_year(year) else year for year in years], False
    days = sheet.column(parts["day"]) if "day" in parts else [""] * len(texts)
    cells = zip(years, map(_whole, sheet.column(parts["month"])), map(_whole, days), strict=True)
    return [
        f"{year}-{month}-{day if day.isdecimal() else 15}" if is_year(year) and month_number(month) else ""
        for year, month, day in cells
    ], "day" in parts


def dates(sheet: Sheet, column: int, answers: Mapping[str, str]) -> Days:
    """NaT where the date is missing or incomplete. Years alone can only be cut into years."""
    calendar = cut_of(answers) == "years" and month_number(answers.get("year-start") or "1") == 1
    if not calendar and holds_years(sheet, column) and not date_parts(sheet, column, answers):
        raise InputError(
            f"{sheet.place(0, column)} holds only years, so occasions are calendar years. "
            "If another column holds the month, name it with --month-column."
        )
    texts, _ = day_texts(sheet, column, answers)
    whole = set(filter(is_whole_date, set(texts)))
    rows = [row for row, text in enumerate(texts) if text in whole]
    if 2 * len(rows) < len(texts):
        row = next(row for row, text in enumerate(texts, 1) if text not in whole)
        raise InputError(
            f"{sheet.place(row, column)}: {quoted(sheet.cells[row][column])} is not a date, and most rows have "
            "none. Write each as 2020-04-25, or choose another column with --date-column."
        )
    days = np.full(len(texts), np.datetime64("NaT"), "datetime64[D]")
    days[rows] = read_dates(
        [texts[row] for row in rows], lambda at: sheet.place(rows[at] + 1, column), answers
    )
    return days
