"""The dates in a table of any records: in one column, or in columns of year, month and day."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ..errors import InputError, quoted
from ..files.tables import Sheet
from ..files.tables.columns import Role, guess_columns, mostly
from .dates import Days, first_year, is_date, is_whole_date, is_year, month_number, read_dates

_YEAR_MONTH = re.compile(r"(\d{4})[-/ ](\w{1,9})|(\w{1,9})[-/ ](\d{4})")


def _whole(cell: str) -> str:
    """A data frame with a gap in it writes 2020 as 2020.0."""
    return cell.removesuffix(".0")


def holds_years(sheet: Sheet, column: int) -> bool:
    return mostly(sheet, column, lambda cell: is_year(_whole(cell)))


def holds_dates(sheet: Sheet, column: int) -> bool:
    """Beyond doubt: a spreadsheet's day numbers could be anything."""
    return mostly(sheet, column, lambda cell: not cell.isdecimal() and is_whole_date(cell, bare=False))


def years_across(sheet: Sheet) -> list[int]:
    """The columns that are headed by years, if three or more are, in order."""
    years = {at: year for at, header in enumerate(sheet.header) if (year := first_year(bare_year(header)))}
    steps = np.diff(list(years.values()))
    return list(years) if len(years) > 2 and ((steps > 0).all() or (steps < 0).all()) else []


def bare_year(header: str) -> str:
    """R writes the header 2001 as X2001."""
    return re.sub(r"(?i)^(year|yr|y|x)[ _.]?", "", header)


def _holds_months(sheet: Sheet, column: int) -> bool:
    return mostly(sheet, column, lambda cell: bool(month_number(_whole(cell))))


DAY_PARTS = {
    "month": Role(
        "month",
        (r"^(month|mo|mon|mth|mnth|mm|m)$", r"\b(month|mo)\b(?!.*\b(age|old)\b)(?<!age mo)"),
        suits=_holds_months,
        optional=True,
        shows=lambda sheet, at: mostly(sheet, at, lambda cell: cell.isalpha() and bool(month_number(cell))),
    ),
    "day": Role(
        "day",
        (r"^(day|dy|dd|d)$", r"\bday\b"),
        suits=lambda sheet, at: mostly(sheet, at, lambda x: bool(re.fullmatch(r"[0-2]?\d|3[01]", _whole(x)))),
        optional=True,
    ),
}


def date_parts(sheet: Sheet, column: int, answers: Mapping[str, str] = {}) -> dict[str, int]:
    """The columns of month and day that go with a column of years."""
    given = {part: name for part in DAY_PARTS if (name := answers.get(f"{part}-column"))}
    corrections = {part: None if name == "none" else name for part, name in given.items()}
    parts = guess_columns(sheet, DAY_PARTS, corrections) if holds_years(sheet, column) else {}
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


def read_days(
    sheet: Sheet,
    columns: Sequence[int],
    texts: Sequence[str],
    answers: Mapping[str, str],
    strict: bool = False,
) -> Days:
    """The `day_texts` of these columns, one after another, with one order of day and month for all.

    NaT where a date is missing or incomplete. So is an impossible one, such as 30 February, unless `strict`.
    """
    readable = list(filter(is_whole_date if strict else is_date, dict.fromkeys(texts)))

    def place(index: int) -> str:
        which, row = divmod(texts.index(readable[index]), sheet.shape[0] - 1)
        return sheet.place(row + 1, columns[which])

    days = np.append(read_dates(readable, place, answers), np.datetime64("NaT"))
    positions = {text: index for index, text in enumerate(readable)}
    return days[[positions.get(text, -1) for text in texts]]


def dates(sheet: Sheet, column: int, answers: Mapping[str, str]) -> Days:
    """Of a column that must hold dates in most rows."""
    texts, _ = day_texts(sheet, column, answers)
    days = read_days(sheet, [column], texts, answers, strict=True)
    if 2 * np.isnat(days).sum() > len(days):
        row = int(np.isnat(days).argmax()) + 1
        raise InputError(
            f"{sheet.place(row, column)}: {quoted(sheet.cells[row][column])} is not a date, and most rows have "
            "none. Write each as 2020-04-25, or choose another column with --date-column."
        )
    return days
