"""A table as a rectangle of text that knows the place of each cell."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise, takewhile
from operator import itemgetter

import numpy as np

from ...arrays import Array
from ...errors import InputError, Question, quoted, unknown
from ...lazy import cached_property
from .layout import Row, block_starts, table_span, words
from .numbers import Kind, Spelling, is_number, kind_of, readings


@dataclass(frozen=True, eq=False, repr=False)
class Sheet:
    """A rectangle of trimmed text, header included, without titles, notes, or empty rows and columns."""

    source: str  # the file, with the sheet's name if it has several
    name: str  # of a workbook's sheet
    title: str  # the lines above the table
    cells: list[Row]
    row_numbers: Sequence[int]
    column_numbers: Sequence[int]
    spelling: Spelling
    remarks: tuple[str, ...] = ()
    faults: Mapping[tuple[int, int], str] = field(default_factory=dict)
    overlong: int | None = None  # the file's first row that has more cells than its header

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.cells), len(self.column_numbers)

    @property
    def header(self) -> Row:
        return self.cells[0]

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was detected and skipped, in words."""
        return (*self.remarks, *self.spelling.notes())

    def place(self, row: int, column: int | None = None) -> str:
        place = f"{self.source}, row {self.row_numbers[row]}"
        return place if column is None else f"{place}, column {self.column_numbers[column]}"

    def kind(self, row: int, column: int) -> Kind:
        """ "number", "blank", "missing" (NA and its like) or "text"."""
        return kind_of(self.cells[row][column])

    def number(self, row: int, column: int, mend: str = "Enter a number.") -> float:
        """The cell's finite value. Anything else is an error that ends with `mend`: a blank or NA is never 0."""
        text = self.cells[row][column]
        if (value := self.spelling.value(text)) is not None:
            return value
        self._check_saved(row, column)
        place = self.place(row, column)
        if values := readings(text):
            raise Question(
                f"{place}: {quoted(text)} could be {values['point']:g} or {values['comma']:g}. "
                "Which mark does this file use for decimals?",
                "decimal",
                {name: f"Decimal {name}: {text} is {value:g}" for name, value in values.items()},
            )
        raise InputError(
            f"{place}: {quoted(text)} is not a number. {mend}" if text else f"{place} is empty. {mend}"
        )

    def find(self, *names: str) -> int | None:
        """The column headed by the first of `names` that is there, whatever its case, spaces, dots or dashes."""
        keys = list(map(_key, self.header))
        for name in names:
            if len(columns := [index for index, key in enumerate(keys) if key == _key(name)]) > 1:
                raise InputError(
                    f"{self.place(0, columns[1])}: two columns are called {quoted(name)}. Rename one."
                )
            if columns:
                return columns[0]
        return None

    def index(self, column: str | int) -> int:
        found = column if isinstance(column, int) else self.find(column)
        if found is None:
            raise InputError(
                f"{self.place(0)}: {unknown('column', str(column), [*filter(None, self.header)])}"
            )
        return found

    def column(self, column: str | int) -> list[str]:
        """The text below the header, by name or position. Item `i` is in row `i + 1`."""
        if self.overlong:
            raise InputError(
                f"{self.source}, row {self.overlong} has more cells than the header. "
                "Name every column, and put quotes around a cell that holds the separator."
            )
        index = self.index(column)
        if self.faults:
            for row in range(len(self.cells)):
                self._check_saved(row, index)
        return list(map(itemgetter(index), self.cells))[1:]

    def numbers(self, column: str | int, allow_missing: bool = False) -> Array:
        """The numbers below the header. Blanks and NA are errors, or NaN with `allow_missing`."""
        texts = self.column(column)
        values = {}
        for text in dict.fromkeys(texts):
            if (value := self.spelling.value(text)) is None:
                absent = allow_missing and kind_of(text) in ("blank", "missing")
                value = math.nan if absent else self.number(texts.index(text) + 1, self.index(column))
            values[text] = value
        return np.fromiter(map(values.__getitem__, texts), float, len(texts))

    def with_columns(self, columns: Sequence[int]) -> "Sheet":
        cells = [[row[column] for column in columns] for row in self.cells]
        return replace(self, cells=cells, column_numbers=[self.column_numbers[at] for at in columns])

    def with_rows(self, rows: Sequence[int]) -> "Sheet":
        """The header and these rows, which keep their places."""
        kept = [0, *rows]
        return replace(
            self, cells=[self.cells[at] for at in kept], row_numbers=[self.row_numbers[at] for at in kept]
        )

    def with_header(self, header: Row) -> "Sheet":
        """For a table that has none."""
        return replace(
            self, cells=[header, *self.cells], row_numbers=[self.row_numbers[0], *self.row_numbers]
        )

    def blocks(self, every_gap: bool = False) -> list["Sheet"]:
        """The tables of a sheet that holds several, one above another, each with its own `title`.

        A table begins at a title or a repeated header; with `every_gap`, also after any empty row.
        """
        starts = block_starts(self.cells, self.row_numbers, bool(self.title), every_gap)
        if len(starts) == 1:
            return [self]
        blocks = []
        for start, stop in pairwise([*starts, len(self.cells)]):
            block = replace(self, cells=self.cells[start:stop], row_numbers=self.row_numbers[start:stop])
            blocks.append(framed(replace(block, title="" if start else self.title, overlong=None)))
        return blocks

    def _check_saved(self, row: int, column: int) -> None:
        if fault := self.faults.get((self.row_numbers[row], self.column_numbers[column])):
            raise InputError(f"{self.place(row, column)}: {fault}")


def _key(name: str) -> str:
    return re.sub(r"[\s_.\-]+", " ", name.casefold()).strip()


def framed(sheet: Sheet) -> Sheet:
    """The sheet cut down to its table, as a rectangle."""
    start, stop = table_span(sheet.cells, sheet.row_numbers)
    notes = list(sheet.remarks)
    for what, skipped in (("above", range(start)), ("below", range(stop, len(sheet.cells)))):
        notes += [
            f"Row {sheet.row_numbers[row]}, {what} the table, is skipped: {quoted(words(sheet.cells[row]))}."
            for row in skipped
        ]
    rows, numbers = sheet.cells[start:stop], sheet.row_numbers[start:stop]
    if numbers[-1] - numbers[0] >= len(rows):
        notes.append("Empty rows inside the table are skipped.")
    if _lacks_corner(rows):
        rows = [["", *row] if row == rows[0] else row for row in rows]  # the header, and each repeat of it
        notes.append("The header is one cell short, so the first column is taken as row labels.")
    width, named = max(map(len, rows)), len(rows[0])
    overlong = None
    if width > named:
        overlong = next((n for n, row in zip(numbers, rows, strict=True) if any(row[named:])), None)
    if min(map(len, rows)) < width:
        rows = [row + [""] * (width - len(row)) for row in rows]
    kept = [column for column in range(width) if any(map(itemgetter(column), rows))]
    if len(kept) < width:
        rows = [[row[column] for column in kept] for row in rows]
    if kept[-1] - kept[0] >= len(kept):
        notes.append("Empty columns inside the table are skipped.")
    return replace(
        sheet,
        title="\n".join(filter(None, [sheet.title, *map(words, sheet.cells[:start])])),
        cells=rows,
        row_numbers=numbers,
        column_numbers=[sheet.column_numbers[column] for column in kept],
        remarks=tuple(dict.fromkeys(notes)),
        overlong=overlong,
    )


def _lacks_corner(rows: list[Row]) -> bool:
    """R writes no header over its row names, which are all different."""
    header, width = rows[0], len(rows[0]) + 1
    body = list(takewhile(lambda row: len(row) == width, islice(rows, 1, None)))
    if not body or not header[0] or not any(row[-1] for row in body):
        return False
    if len(body) < len(rows) - 1 and len(body) != len(header):  # only a whole matrix may have more below it
        return False
    names = [row[0] for row in body]
    counted = all(name.isdecimal() and name[0] != "0" for name in names)
    labelled = not any(map(is_number, names[:200])) or (counted and not any(map(is_number, header)))
    return labelled and len(set(names)) == len(names)
