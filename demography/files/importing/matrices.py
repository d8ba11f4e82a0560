"""One square matrix of numbers with its stage names, from a table or from a notation."""

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ... import limits
from ...arrays import Array
from ...errors import InputError, in_range, quoted
from ...model.evaluator import Evaluator, Steps
from ...model.formula import parse
from ..imported import ImportLog
from ..tables import Sheet
from ..tables.columns import Role, holds_numbers, unused_columns
from ..tables.numbers import Spelling, kind_of
from .written import Written

_MEND = "Enter 0 if this transition does not occur."
_ZERO = {"zero": "Read them as 0: these transitions do not occur"}
_SUMMARIES = {"total", "totals", "sum", "mean", "average", "note", "notes"}
REMARKS = Role("Notes", (r"^(note|comment|remark|source|reference|description|total|sum)s?$",))
TIME_STEP = Role(
    "Time step", (r"^(projection ?interval|annual ?periodicity|time ?step)( (in )?(years|yr))?$",)
)
_POINT = Spelling((), "point")


@dataclass(frozen=True, eq=False)
class Matrix:
    names: tuple[str, ...]  # what it goes by, the nearest first: its title, its sheet, its file
    source: str
    values: Array
    stages: tuple[str, ...]  # empty if it has no labels
    corner: str = ""
    time_step: float | None = None  # in years, where the file gives it
    ends: tuple[str, ...] = ()  # the rows' labels, which are `stages` unless it is a season


def name_key(text: str) -> str:
    """A name without its case, spaces or punctuation, which R and spreadsheets change."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def without_summaries(sheet: Sheet, log: ImportLog) -> Sheet:
    """Without last rows such as Total or Mean, which would pass for a stage, a year or a population."""
    stop, header = sheet.shape[0], set(map(name_key, sheet.header)) - {"total", "totals"}
    while stop > 2 and name_key(sheet.cells[stop - 1][0]) in _SUMMARIES - header:
        stop -= 1
        log.notes.append(f"{sheet.place(stop)}: the row {quoted(sheet.cells[stop][0])} is skipped.")
    return replace(sheet, cells=sheet.cells[:stop], row_numbers=sheet.row_numbers[:stop])


def without_remarks(sheet: Sheet, headed: Collection[int | None] = ()) -> tuple[Sheet, list[int]]:
    """Without columns of words, or those `headed` as something else; and which columns are kept."""
    labels = {name_key(row[0]) for row in sheet.cells[1:]} - {""}
    kept = [
        column
        for column, header in enumerate(sheet.header)
        if name_key(header) in labels or not (column in headed or (column and _is_text(sheet, column)))
    ]
    if not 1 < len(kept) < sheet.shape[1]:
        return sheet, list(range(sheet.shape[1]))
    return sheet.with_columns(kept), kept


def _labels_first(sheet: Sheet) -> Sheet:
    """A later column of words that repeat the header holds the rows' labels, and is no remark."""
    header, every = set(map(name_key, sheet.header)), range(sheet.shape[1])
    naming = (at for at in every if all(row[at] and name_key(row[at]) in header for row in sheet.cells[1:]))
    if (first := next(naming, 0)) and _is_text(sheet, first):
        return sheet.with_columns([first, *every[:first], *every[first + 1 :]])
    return sheet


def _is_text(sheet: Sheet, column: int) -> bool:
    """Words, and no number: a column with a few words among its numbers has faults to be named."""
    cells = [row[column] for row in sheet.cells]
    worded = any(kind_of(cell) == "text" and not re.match(r"[\W\d]*\d", cell) for cell in cells[1:])
    return worded and kind_of(cells[0]) != "number" and not holds_numbers(sheet, column)


def checked_step(years: object, place: str = "The time step, in years,") -> float:
    return in_range(years, place, 0.001, 100)


def time_step_in(sheet: Sheet, column: int | None, rows: Sequence[int], log: ImportLog) -> float | None:
    """The years in a step that these rows give. What the user says comes first."""
    if column is None:
        return None
    header = quoted(sheet.header[column])
    given = [row for row in rows if sheet.kind(row, column) not in ("blank", "missing")]
    if log.answers.get("time-step"):
        log.notes.append(f"{sheet.source}: the time step is the one that you gave, not that under {header}.")
        return None
    mend = "Enter the time step in years."
    steps = {checked_step(sheet.number(row, column, mend), sheet.place(row, column)) for row in given}
    if len(steps) > 1:
        raise InputError(f"{sheet.place(0, column)}: a matrix has one time step. Give it once.")
    step = min(steps, default=None)
    log.notes.append(
        f"The time step, in years, is {step:g}, as {header} says."
        if steps
        else f"{sheet.place(rows[0], column)}: {header} has no value. Unless another row has one, a step is a year."
    )
    return step


def from_sheet(sheet: Sheet, names: Sequence[str], log: ImportLog) -> Matrix:
    whole = _labels_first(without_summaries(sheet, log))
    step = TIME_STEP.column_in(whole) if whole.shape[0] > 1 else None
    time_step = time_step_in(whole, step, range(1, whole.shape[0]), log)
    sheet, kept = without_remarks(whole, {step, *REMARKS.candidates(whole)})
    top, left = _label_lines(sheet)
    square = sheet.shape[0] - top == sheet.shape[1] - left
    if not (square or log.uneven) and whole.shape[0] >= whole.shape[1]:
        sheet, (top, left) = whole, _label_lines(whole)  # they were stages after all
    else:
        log.notes.extend(unused_columns(whole, {step, *kept}))
    rows, columns = sheet.shape[0] - top, sheet.shape[1] - left
    _check_square(rows, columns, sheet.source, log)
    values = _numbers(
        [row[left:] for row in sheet.cells[top:]],
        lambda row, column: sheet.place(row + top, column + left),
        lambda row, column: sheet.number(row + top, column + left, _MEND),
        log,
    )
    row_labels = [row[0] for row in sheet.cells[top:]] if left else []
    values, stages, ends = _staged(values, row_labels, sheet.header[left:] if top else [], sheet.source, log)
    return Matrix(
        tuple(names), sheet.source, values, stages, sheet.header[0] if top and left else "", time_step, ends
    )


def from_written(written: Written, source: str, names: Sequence[str], log: ImportLog) -> Matrix:
    rows, source = written.rows, f"{source}, {written.name}" if written.name else source
    for position, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"{source}, row {position + 1} has {len(row)} cells, but row 1 has {len(rows[0])}."
            )
    width = len(rows[0]) if rows else 0
    _check_square(len(rows), width, source, log)
    for labels, count in [(written.row_labels, len(rows)), (written.column_labels, width)]:
        if labels and len(labels) != count:
            raise InputError(f"{source} has {count} stages, but {len(labels)} names for them.")

    def place(row: int, column: int) -> str:
        return f"{source}, row {row + 1}, column {column + 1}"

    def number(row: int, column: int) -> float:
        text = rows[row][column]
        if (value := _POINT.value(text)) is not None:
            return value
        if not re.fullmatch(r"[\d. ]+([*/][\d. ]+)+", text):
            raise InputError(f"{place(row, column)}: {quoted(text)} is not a number. {_MEND}")
        return float(Evaluator(Steps({}), {})(parse(text, place(row, column))))

    values = _numbers(rows, place, number, log)
    values, stages, ends = _staged(values, written.row_labels, written.column_labels, source, log)
    return Matrix((written.name, *names), source, values, stages, ends=ends)


def _label_lines(sheet: Sheet) -> tuple[int, int]:
    """Whether the first row, and the first column, hold labels."""
    rows, columns = sheet.shape
    across, down = sheet.header[1:], [row[0] for row in sheet.cells[1:]]
    top, left = (2 * sum(kind_of(cell) == "text" for cell in line) > len(line) for line in (across, down))
    corner = sheet.kind(0, 0)
    if corner != "blank":
        if rows == columns + 1 and not left and (top or _are_ages(sheet.header)):
            return 1, 0
        if columns == rows + 1 and not top and (left or _are_ages([sheet.header[0], *down])):
            return 0, 1
    if corner in ("blank", "text"):
        if corner == "text" and top != left and rows != columns:
            return int(top), int(left)
        # Labels may be ages, but 0.3 is no label: there the corner is a cell that was left out.
        if top or left or (across and all(re.fullmatch(r"\d+|.*[^\d.,% ].*", x) for x in across + down)):
            return 1, 1
    return (1, 1) if top and left else (0, 0)


def _are_ages(labels: Sequence[str]) -> bool:
    """Such as 0, 1, 2+."""
    return kind_of(labels[-1]) == "text" and all(x.isdecimal() or kind_of(x) == "text" for x in labels)


def _check_square(rows: int, columns: int, source: str, log: ImportLog) -> None:
    if (rows != columns and not log.uneven) or not (rows and columns):
        raise InputError(
            f"{source} has {rows:,} rows and {columns:,} columns of numbers, but a matrix is square. Is one "
            "missing, or wholly blank? If the first row and column are labels, leave their corner empty."
        )
    limits.at_most(max(rows, columns), limits.STAGES, "stages", source)


def _numbers(
    cells: Sequence[Sequence[str]],
    place: Callable[[int, int], str],
    number: Callable[[int, int], float],
    log: ImportLog,
) -> Array:
    values = np.zeros((len(cells), len(cells[0])))
    absent: dict[str, list[tuple[int, int]]] = {"blank": [], "missing": []}
    known: dict[str, float] = {}
    for row, line in enumerate(cells):
        for column, text in enumerate(line):
            if text not in known:
                if (kind := kind_of(text)) in absent:
                    absent[kind].append((row, column))
                    continue
                known[text] = number(row, column)
                if not 0 <= known[text] <= limits.CELL_VALUE:
                    fault = "is negative" if known[text] < 0 else "is too large"
                    raise InputError(
                        f"{place(row, column)}: {quoted(text)} {fault}. A cell is a rate, 0 or more."
                    )
            values[row, column] = known[text]
    for kind, name in (("missing", "na"), ("blank", "blank")):
        if found := absent[kind]:
            (row, column), more = found[0], len(found) - 1
            what = f": {quoted(cells[row][column])} is not a number" if name == "na" else " is empty"
            others = f", and {more:,} more cell{' is' if more == 1 else 's are'} like it" if more else ""
            said = f"{place(row, column)}{what}{others}."
            log.ask(f"{said} If a rate is unknown, put an estimate in its place.", name, _ZERO)
            log.notes.append(f"{said} Read as 0.")
    return values


def _staged(
    values: Array, rows: Sequence[str], columns: Sequence[str], source: str, log: ImportLog
) -> tuple[Array, tuple[str, ...], tuple[str, ...]]:
    """The matrix with its columns in the order of its rows, and the names of its columns and of its rows."""
    rows, columns = _without(rows, "to"), _without(columns, "from")
    counted = [str(number + 1) for number in range(max(values.shape))]
    if [re.sub(r"^[VX]", "", label) for label in columns] == counted[
        : len(columns)
    ]:  # R's stand-ins for names
        columns = []
    if rows == counted[: len(rows)]:
        rows = []
    if log.uneven:
        return values, _named(columns, source), _named(rows, source)
    down, across = [[name_key(re.sub(r"^X(?=[\d.])", "", x)) or x for x in side] for side in (rows, columns)]
    if rows and columns and down != across:
        if sorted(down) == sorted(across) and len(set(down)) == len(down):
            values = values[:, list(map(across.index, down))]
            log.notes.append(f"{source}: the columns were put in the order of the rows, by their labels.")
        else:
            at = next(i for i, pair in enumerate(zip(down, across, strict=True)) if pair[0] != pair[1])
            side = log.ask(
                f"{source}: stage {at + 1} is {quoted(rows[at])} among the rows, but {quoted(columns[at])} "
                "among the columns. If both are in the same order, which names are right?",
                "labels",
                {"rows": "The rows' names", "columns": "The columns' names"},
            )
            rows = rows if side == "rows" else []
    stages = _named(rows or columns, source)
    return values, stages, stages


def _named(labels: Sequence[str], source: str) -> tuple[str, ...]:
    stages = [" ".join(label.split()) for label in labels]
    for position, stage in enumerate(stages):
        if not stage or stage in stages[:position]:
            fault = f"is called {quoted(stage)}, like an earlier one" if stage else "has no label"
            raise InputError(f"{source}: stage {position + 1} {fault}. Give each its own name.")
    return tuple(stages)


def _without(labels: Sequence[str], word: str) -> list[str]:
    """Labels without a "from" or "to" that all of them start with."""
    cut = [re.sub(rf"(?i)^{word}[\s_.:]+", "", label) for label in labels]
    return cut if all(map(str.__ne__, cut, labels)) else list(labels)
