"""Whether a table's first row is a header or a record, and names for the columns of one that has none."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby

from ...errors import Question, answered, quoted
from ...files.tables import Sheet
from ...files.tables.columns import mostly, sample, values_of
from ...files.tables.numbers import is_absent, is_number
from ..dates import is_whole_date, is_year
from ..log_dates import holds_dates, holds_years, years_across
from ..summary import Caution
from .log_columns import holds_sexes

HEADER = {"yes": "It names the columns", "no": "It is a record like the others"}

_HISTORY = re.compile(r"(?!\d\.\d+$)[01.]{3,}")
_PAIRS = {"10", "11", "00"}


def with_header(sheet: Sheet, answers: Mapping[str, str] = {}) -> Sheet:
    """The sheet as it is, or under a header of our own if its first row is a record."""
    if not answers.get("header") and (lower := _under_a_banner(sheet)):
        return lower
    answer = answered(answers, "header", HEADER) or _has_header(sheet)
    if answer == "yes":
        return sheet
    named = sheet.with_header([""] * sheet.shape[1])
    names = _names(named)
    note = f"Row {sheet.row_numbers[0]} is a record, not a header. The columns are called {', '.join(names[:40])}."
    return replace(
        named,
        cells=[names, *sheet.cells],
        remarks=(*sheet.remarks, note if answers.get("header") else Caution(note)),
    )


def _under_a_banner(sheet: Sheet) -> Sheet | None:
    """Without a first row whose few words each span several columns, if the next row names them all."""
    if sheet.shape[0] < 3 or all(sheet.header) or len(set(filter(None, sheet.cells[1]))) < sheet.shape[1]:
        return None
    note = f"Row {sheet.row_numbers[0]}, above the header, is skipped: {quoted(' '.join(filter(None, sheet.header)))}."
    lower = replace(
        sheet, cells=sheet.cells[1:], row_numbers=sheet.row_numbers[1:], remarks=(*sheet.remarks, note)
    )

    def is_value(cell: str) -> bool:
        return is_number(cell) or is_whole_date(cell, bare=False)

    named = not any(is_value(cell) or is_absent(cell) for cell in lower.header)
    measured = named and sum(mostly(lower, at, is_value) for at in range(sheet.shape[1])) >= 2
    return lower if measured or (years_across(lower) and not years_across(sheet)) else None


def is_unnamed(header: str) -> bool:
    return bool(re.fullmatch(r"column [A-Z]+", header))


def _code_run(sheet: Sheet) -> list[int]:
    """The longest run of columns whose cells are single codes, or known fates' pairs."""

    def coded(column: int) -> bool:
        cells = set(sample(sheet, column))
        single = all(len(cell) == 1 for cell in cells) and (
            bool(cells & {"0", "1"}) or not holds_sexes(sheet, column)
        )
        return single or cells <= _PAIRS | {"0"}

    runs = [list(run) for key, run in groupby(range(sheet.shape[1]), coded) if key]
    run = max(runs, key=len, default=[])
    while run[2:] and _stands_apart(sheet, run[0], run[1:]):
        run.pop(0)
    while run[2:] and _stands_apart(sheet, run[-1], run[:-1]):
        run.pop()
    return run


def _stands_apart(sheet: Sheet, column: int, others: list[int]) -> bool:
    """A column of groups, numbers or counts beside the codes: it has no 0, and values that they lack."""
    own = set(sample(sheet, column))
    theirs = {cell for at in others for cell in sample(sheet, at)}
    return "0" not in own and not own <= _PAIRS and len(own - theirs - {"1"}) > (0 if "1" in theirs else 1)


def _has_header(sheet: Sheet) -> str:
    first = sheet.header
    if set(first) <= {"0", "1", "."} | _PAIRS and tuple(first) not in (("0", "1"), ("10", "11")):
        return "no"
    if any(_HISTORY.fullmatch(cell) for cell in first) or (
        len(first) == 1 and re.fullmatch("[01.]+", first[0])
    ):
        return "no"
    if sheet.shape[0] < 2 or years_across(sheet):
        return "yes"
    for column, cell in enumerate(first):
        if is_whole_date(cell, bare=False) and holds_dates(sheet, column):
            return "no"
        if is_year(cell) and holds_years(sheet, column):
            return "no"
    if not any(len(cell) <= 2 for cell in first) or len(run := _code_run(sheet)) < 2:
        return "yes"
    cells = [first[at] for at in run if not is_absent(first[at])]
    codes = {cell for at in run for cell in sample(sheet, at)}
    if len(cells) < 2 or not set(cells) <= codes | {"0", "1"} or not codes & {"0", "00"}:
        return "yes"
    if len(set(cells)) < len(cells):
        return "no"
    if cells[2:] and cells == [str(number + 1) for number in range(len(cells))]:
        return "yes"
    raise Question(
        f"{sheet.place(0)}: is {quoted(' '.join(first))} a header, or the first animal?", "header", HEADER
    )


def _names(sheet: Sheet) -> list[str]:
    width = sheet.shape[1]
    names = [f"column {_letters(number)}" for number in sheet.column_numbers]
    histories = [
        at for at in range(width) if width == 1 or mostly(sheet, at, lambda x: bool(_HISTORY.fullmatch(x)))
    ]
    run = histories[:1] or _code_run(sheet)
    if histories:
        names[run[0]] = "ch"
    elif run[1:]:
        for number, at in enumerate(run, 1):
            names[at] = str(number)
    for at in range(width):
        values = values_of(sheet, at)
        if not is_unnamed(names[at]) or not values:
            continue
        if holds_sexes(sheet, at):
            name = "sex"
        elif holds_dates(sheet, at) or (not run[1:] and not histories and holds_years(sheet, at)):
            name = "date"
        else:
            serial = values == [str(number) for number in range(1, len(values) + 1)] and at == 0
            unique = len(values) == sheet.shape[0] - 1 > 3 and (serial or not any(map(is_number, values)))
            name = "id" if unique else names[at]
        names[at] = names[at] if name in names else name
    return names


def _letters(number: int) -> str:
    """As a spreadsheet names its columns: 1 is A, and 27 is AA."""
    rest, last = divmod(number - 1, 26)
    return (_letters(rest) if rest else "") + chr(ord("A") + last)
