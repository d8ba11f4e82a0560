"""A table of field records while it is read: a faulty row is lost with its reason, and doubt becomes a question.

The answers are "ROLE-column" for each role, those of any table, and the reader's own.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..arrays import Array, Mask
from ..errors import InputError, Question, answered, quoted, require
from ..files.tables import Sheet, read_table
from ..files.tables.columns import Columns, Role, guess_columns, mostly, unused_columns
from ..files.tables.numbers import is_absent, is_number, readings
from ..files.text import content_of
from .dates import is_date
from .fates import fate_notes, settled
from .log_dates import date_parts, day_texts, holds_years, read_days
from .record_fits import RowsRead
from .records.headers import with_header
from .species import SPECIES, chosen_species, pooled_kinds
from .summary import Caution, ColumnUse, column_use, keeping

_TABLE_ANSWERS = ("sheet", "decimal", "separator", "encoding", "header", "dates", "species")
_MORE_ROLES = ("species", "month", "day")
_MARKS = ("tag", "animal", "nest")  # roles that say which rows belong together
_TOTAL = re.compile(r"(?i)(grand )?(total|sum|mean|average)s?:?")
_DAY_AND_MONTH = re.compile(r"(?i)\d\d?[-/ ](\d\d?|[a-z]{3,9})|[a-z]{3,9}[- ]\d\d?")
_MOST_CHOICES = 30


def table_of(data: Any, answers: Mapping[str, str]) -> Sheet:
    """From a path or a DataFrame, unless it has been read already."""
    if isinstance(data, Sheet):
        return data
    source, content = content_of(data)
    return with_header(read_table(content, source, answers), answers)


def holds_times(sheet: Sheet, column: int) -> bool:
    """Whether half of the first filled cells are dates or numbers."""
    cells = [text for row in sheet.cells[1:400] if not is_absent(text := row[column])][:30]
    timed = sum(is_number(text) or is_date(text) or bool(_DAY_AND_MONTH.fullmatch(text)) for text in cells)
    return 2 * timed >= max(len(cells), 1)


def holds_no_dates(sheet: Sheet, column: int) -> bool:
    return not any(is_date(row[column]) for row in sheet.cells[1:30])


def names_in(given: str | Sequence[str]) -> list[str]:
    """From a list, or from "A, B"."""
    names = given.split(",") if isinstance(given, str) else given
    return list(dict.fromkeys(name.strip() for name in names if name.strip()))


def answer_names(roles: Mapping[str, Role], asks: Sequence[str]) -> list[str]:
    """All that a reader with these roles and questions of its own can be told."""
    return [*_TABLE_ANSWERS, *asks, *(f"{role}-column" for role in (*_MORE_ROLES, *roles))]


def columns_for(sheet: Sheet, roles: Mapping[str, Role], answers: Mapping[str, str]) -> dict[str, int]:
    """The guesses for these roles and for species, as the answers correct them."""
    roles = {"species": SPECIES, **roles}
    given = {role: name for role in roles if (name := answers.get(f"{role}-column"))}
    return guess_columns(
        sheet, roles, {role: None if name == "none" else name for role, name in given.items()}
    )


def column_uses(
    sheet: Sheet, roles: Mapping[str, Role], columns: Columns, answers: Mapping[str, str]
) -> tuple[ColumnUse, ...]:
    labels = {name: role.label for name, role in roles.items()} | {"species": SPECIES.label}
    labels |= {part: part for part in _MORE_ROLES if part in columns}
    return tuple(
        column_use(sheet, label, [columns[name]] if name in columns else [], f"{name}-column", answers)
        for name, label in labels.items()
    )


class FieldLog:
    """Arrays have an item for each row below the header; `kept` marks those that still count."""

    def __init__(
        self,
        data: Any,
        layout: str,
        roles: Mapping[str, Role],
        answers: Mapping[str, str],
        asks: Sequence[str] = (),
    ) -> None:
        """`layout` says what a row is, and `asks` names the reader's own questions."""
        for key in answers:
            require(key, answer_names(roles, asks), "answer", "Answers")
        self.sheet, self.layout, self.roles, self.answers = table_of(data, answers), layout, roles, answers
        self.columns = columns_for(self.sheet, roles, answers)
        self.kept: Mask = np.ones(self.sheet.shape[0] - 1, bool)
        self.remarks: list[str] = []
        self._further: list[int] = []
        self._left_out: dict[str, tuple[int, ...]] = {}
        if not len(self.kept):
            raise InputError(f"{self.sheet.source} has a header but no records.")

    @contextmanager
    def explained(self, first: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Checks the columns and the rows as a whole, after `first`. An error within keeps how the file was read."""
        with keeping(lambda: self.reading().summary.lines()[1:]):
            first()
            self._check()
            yield
            if (marks := self._marks) is not None:
                rows = zip(self.labels(marks).tolist(), self.kept, strict=True)
                who = [name if name and kept else None for name, kept in rows]
                self.remarks += pooled_kinds(
                    self.sheet, self._used, who, self.answers, "species" in self.columns
                )

    @property
    def _marks(self) -> int | None:
        return next((self.columns[role] for role in _MARKS if role in self.columns), None)

    @property
    def _used(self) -> set[int]:
        return {*self.columns.values(), *self._further}

    def _check(self) -> None:
        for name, role in self.roles.items():
            if not role.optional and name not in self.columns:
                raise self.which_column(name)
        taken = list(self.columns.values())
        if twice := [column for column in taken if taken.count(column) > 1]:
            raise InputError(f"{self.sheet.source}: {quoted(self.sheet.header[twice[0]])} is chosen twice.")
        rows = self.sheet.cells[1:]
        self.leave_out([row == self.sheet.header for row in rows], "the header again")
        self.leave_out([bool(_TOTAL.fullmatch(row[0])) for row in rows], "a total, not a record")
        species, records = self.columns.get("species"), np.flatnonzero(self.kept)
        table = self.sheet if self.kept.all() else self.sheet.with_rows((records + 1).tolist())
        wanted, said = chosen_species(table, species, self._marks, self.answers, species in self._further)
        if wanted:
            self.leave_out_rows(records[~np.array(wanted)], said)
        elif said:
            self.remarks.append(said)

    def which_column(self, role: str, among: Sequence[int] = (), why: str = "") -> InputError:
        header, label = self.sheet.header, self.roles[role].label
        free = among or [at for at in range(len(header)) if at not in self.columns.values()]
        names = [header[at] for at in free if header[at]][:_MOST_CHOICES]
        if not names:
            return InputError(f"{self.sheet.place(0)}: no column holds the {label}. Add one.")
        message = f"{self.sheet.place(0)}: {why}which column holds the {label}?"
        return Question(message, f"{role}-column", {name: name for name in names})

    def is_guessed(self, role: str) -> bool:
        return not self.answers.get(f"{role}-column")

    def sites_apart(self, names: Any, question: str, what: str, choices: Mapping[str, str]) -> list[Any]:
        """The sites, if names recur between them and the answer is "no": they are then not the same."""
        sites = self.labels(self.columns["site"])
        given = self.kept & (sites != "")
        if len(set(zip(names[given], sites[given], strict=True))) == len(set(names[given])):
            return []
        if not (answer := answered(self.answers, question, choices)):
            message = f"{self.sheet.source}: some {what} occur at several sites. Are they the same {what}?"
            raise Question(message, question, choices)
        return [sites] * (answer == "no")

    def leave_out(self, faulty: Mask | Sequence[bool], reason: str) -> None:
        if len(rows := np.flatnonzero(self.kept & np.asarray(faulty, bool))):
            numbers = (self.sheet.row_numbers[row + 1] for row in rows.tolist())
            self._left_out[reason] = (*self._left_out.get(reason, ()), *numbers)
            self.kept[rows] = False

    def leave_out_rows(self, rows: Any, reason: str) -> None:
        faulty = np.zeros(len(self.kept), bool)
        faulty[np.asarray(rows, int)] = True
        self.leave_out(faulty, reason)

    def require_rows(self) -> None:
        if not self.kept.any():
            raise InputError(f"{self.sheet.source}: no row can be used.")

    def place(self, row: int) -> str:
        return self.sheet.place(int(row) + 1)

    def header(self, role: str) -> str:
        return self.sheet.header[self.columns[role]]

    def also(self, column: str | int) -> int:
        """Takes a further column, such as a group."""
        self._further.append(self.sheet.index(column))
        return self._further[-1]

    def labels(self, column: int) -> Any:
        """Spellings that differ only in case are one label, and what is absent is ""."""
        cells, spelled = self.sheet.column(column), dict[str, str]()
        labels = {
            cell: "" if is_absent(cell) else spelled.setdefault(cell.casefold(), cell[:100])
            for cell in dict.fromkeys(cells)
        }
        return np.array([labels[cell] for cell in cells])

    def numbers(self, column: int) -> Array:
        """NaN where a cell is not a number."""
        cells, values = self.sheet.column(column), {}
        for cell in dict.fromkeys(cells):
            value = self.sheet.spelling.value(cell)
            if value is None and readings(cell):
                self.sheet.number(cells.index(cell) + 1, column)  # asks for the decimal mark
            values[cell] = value if value is not None and abs(value) <= 1e12 else np.nan
        return np.array([values[cell] for cell in cells])

    def times(self, *roles: str) -> tuple[Array, bool]:
        """A row of times for each role, NaN where there is none, and whether they are dates.

        Dates become days since 1970, with one order of day and month for all. Plain numbers stay as they are.
        """
        columns, kept = [self.columns[role] for role in roles], np.tile(self.kept, len(roles))
        cells = [text for column in columns for text in self._day_texts(column)]
        texts = [text if wanted else "" for text, wanted in zip(cells, kept, strict=True)]
        dated = set(filter(is_date, distinct := set(texts)))
        if len(dated) < sum(map(is_number, distinct - dated)):
            return np.array([self.numbers(column) for column in columns]), False
        days = read_days(self.sheet, columns, texts, self.answers)
        return np.where(np.isnat(days), np.nan, days.astype(float)).reshape(len(roles), -1), True

    def _day_texts(self, column: int) -> list[str]:
        """Joined to the other columns that hold parts of the date. Years alone stay numbers."""
        sheet, parts = self.sheet, date_parts(self.sheet, column, self.answers)
        if holds_years(sheet, column) and not parts:
            return sheet.column(column)
        self.columns |= parts
        yearless = mostly(sheet, column, lambda cell: bool(_DAY_AND_MONTH.fullmatch(cell)))
        if yearless and (year := sheet.find("year", "yr")) is not None:
            return list(map(" ".join, zip(sheet.column(column), sheet.column(self.also(year)), strict=True)))
        texts, exact = day_texts(sheet, column, self.answers)
        self.remarks += [Caution("A date with no day counts as the 15th of its month.")] * (not exact)
        return texts

    def fates(self, understood: Callable[[str, str], str], labels: Mapping[str, str]) -> Any:
        """Each row's meaning in the column of fates. `understood` takes a cell and its header."""
        column, header = self.columns["fate"], self.header("fate")
        cells = self.sheet.column(column)
        used = list(dict.fromkeys(cell for cell, kept in zip(cells, self.kept, strict=True) if kept))
        meanings = settled(
            self.sheet, column, used, lambda cell: understood(cell, header), labels, self.answers
        )
        meanings = {cell: fate if fate in labels else "alive" for cell, fate in meanings.items()}
        self.remarks += fate_notes(header, meanings, labels)
        return np.array([meanings.get(cell, "") for cell in cells])

    def reading(self, totals: str = "") -> RowsRead:
        sheet = self.sheet
        return RowsRead(
            sheet.source,
            self.layout,
            totals,
            column_uses(sheet, self.roles, self.columns, self.answers),
            dict(self._left_out),
            tuple(dict.fromkeys([*self.remarks, *unused_columns(sheet, self._used), *sheet.notes])),
            sheet.title.casefold().startswith("simulated"),
        )
