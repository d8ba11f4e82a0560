"""A table of field records while it is read: a faulty row is lost with its reason, and doubt becomes a question.

The answers are "ROLE-column" for each role, "species", "dates", and "fates", which is "WORD=MEANING; ...".
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..arrays import Array, Mask
from ..errors import InputError, Question, answered, quoted, require
from ..files.tables import Sheet
from ..files.tables.columns import Role, guess_columns, header_words, unused_columns, used_columns
from ..files.tables.numbers import is_absent, kind_of, readings
from ..formats import listed
from .dates import is_year, read_dates
from .field_tables import is_simulated, table_of
from .record_fits import RowsRead

YEAR_DAYS = 365.25
SPECIES = Role(
    "species", (r"^(species|spp?|taxon|(common|scientific) name)( (id|code|name))?$",), optional=True
)
SITE = Role("site", (r"^(site|plot|colony|study area|population)( (id|code|name))?$",), optional=True)
DAY_PARTS = {part: Role(part, names=(part,), optional=True) for part in ("month", "day")}

_TABLE_ANSWERS = ("sheet", "decimal", "separator", "encoding", "dates", "species")
_MOST_CHOICES = 30
_MOST_LISTED = 5


def _is_date(text: str) -> bool:
    try:
        read_dates([text], str, {})
    except InputError as error:
        return isinstance(error, Question)
    return True


def holds_times(sheet: Sheet, column: int) -> bool:
    """Whether half of the first filled cells are dates or numbers."""
    cells = [text for row in sheet.cells[1:400] if not is_absent(text := row[column])][:30]
    return 2 * sum(kind_of(text) == "number" or _is_date(text) for text in cells) >= max(len(cells), 1)


def holds_no_dates(sheet: Sheet, column: int) -> bool:
    return not any(_is_date(row[column]) for row in sheet.cells[1:30])


def names_in(given: str | Sequence[str]) -> list[str]:
    """From a list, or from "A, B"."""
    names = given.split(",") if isinstance(given, str) else given
    return list(dict.fromkeys(name.strip() for name in names if name.strip()))


def answer_names(roles: Mapping[str, Role], asks: Sequence[str]) -> list[str]:
    """All that a reader with these roles and questions of its own can be told."""
    return [*_TABLE_ANSWERS, *asks, *(f"{role}-column" for role in ("species", *roles))]


def _word(text: str) -> str:
    if kind_of(text) == "number":
        return re.sub(r"[.,]0+$", "", text)
    return header_words(text) or re.sub("[;=]", "", text) or "blank"


class FieldLog:
    """Arrays have an item for each row below the header; `kept` marks those that still count."""

    def __init__(
        self, data: Any, roles: Mapping[str, Role], answers: Mapping[str, str], asks: Sequence[str] = ()
    ) -> None:
        """`asks` names the reader's own questions."""
        roles = {"species": SPECIES, **roles}
        for key in answers:
            require(key, answer_names(roles, asks), "answer", "Answers")
        self.sheet, self.roles, self.answers = table_of(data, answers), roles, answers
        given = {role: name for role in roles if (name := answers.get(f"{role}-column"))}
        corrections = {role: None if name == "none" else name for role, name in given.items()}
        self.columns = guess_columns(self.sheet, roles, corrections)
        self.kept: Mask = np.ones(self.sheet.shape[0] - 1, bool)
        self.remarks: list[str] = []
        self._left_out: dict[str, tuple[int, ...]] = {}
        if not len(self.kept):
            raise InputError(f"{self.sheet.source} has a header but no records.")

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Checks the columns and the rows as a whole. An error within says how the file was read."""
        try:
            self._check()
            yield
        except Question:
            raise
        except InputError as error:
            raise InputError(" ".join([str(error), *self._account()])) from None

    def _check(self) -> None:
        for name, role in self.roles.items():
            if not role.optional and name not in self.columns:
                raise self.which_column(name)
        taken = list(self.columns.values())
        if twice := [column for column in taken if taken.count(column) > 1]:
            raise InputError(f"{self.sheet.source}: {quoted(self.sheet.header[twice[0]])} is chosen twice.")
        rows, total = self.sheet.cells[1:], re.compile(r"(?i)(grand )?(total|sum|mean|average)s?:?")
        self.leave_out([row == self.sheet.header for row in rows], "the header again")
        self.leave_out([bool(total.fullmatch(row[0])) for row in rows], "a total, not a record")
        if "species" in self.columns:
            self.choose("species", self.columns["species"], {"all": "Pool them all"})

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

    def choose(self, name: str, column: int, more: Mapping[str, str] = {}) -> None:
        """Where a column has several values, keeps the rows of the one that the answer `name` gives."""
        labels, header = self.labels(column), quoted(self.sheet.header[column])
        levels = [level for level in dict.fromkeys(labels[self.kept].tolist()) if level]
        if len(levels) < 2 and not self.answers.get(name):
            return
        if not (answer := answered(self.answers, name, [*levels, *more])):
            choices = {level: f"Only {level}" for level in levels[:_MOST_CHOICES]} | dict(more)
            message = f"{self.sheet.source}: {header} has {len(levels):,} values. Which is to be fitted?"
            raise Question(message, name, choices)
        if answer in levels:
            self.leave_out(labels != answer, f"{header} is not {quoted(answer)}")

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

    def also(self, header: str) -> int:
        """Takes a further column, such as a group, by its header."""
        column = self.sheet.index(header)
        if column not in self.columns.values():
            self.columns[f"covariate {quoted(header)}"] = column
        return column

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
            values[cell] = value if value is not None and abs(value) < 1e15 else np.nan
        return np.array([values[cell] for cell in cells])

    def times(self, *roles: str) -> tuple[Array, bool]:
        """A row of times for each role, NaN where there is none, and whether they are dates.

        Dates become days since 1970, with one order of day and month for all. Plain numbers stay as they are.
        """
        columns, rows = [self.columns[role] for role in roles], len(self.kept)
        cells = [text for column in columns for text in self._with_day_parts(column)]
        distinct = dict.fromkeys(
            text for text, kept in zip(cells, np.tile(self.kept, len(roles)), strict=True) if kept
        )
        dated = [text for text in distinct if _is_date(text)]
        if len(dated) < sum(kind_of(text) == "number" for text in distinct.keys() - set(dated)):
            return np.array([self.numbers(column) for column in columns]), False

        def place(index: int) -> str:
            which, row = divmod(cells.index(dated[index]), rows)
            return self.sheet.place(row + 1, columns[which])

        found = read_dates(dated, place, self.answers).astype(float) if dated else np.empty(0)
        days = dict(zip(dated, found, strict=True))
        return np.array([days.get(text, np.nan) for text in cells]).reshape(len(roles), rows), True

    def _with_day_parts(self, column: int) -> list[str]:
        """A column of years is joined to those of month and day, where the reader has such roles."""
        cells = self.sheet.column(column)
        if "month" not in self.columns or not any(map(is_year, cells[:30])):
            for part in DAY_PARTS:
                if self.columns.get(part) != column:
                    self.columns.pop(part, None)
            return cells
        days = self.sheet.column(self.columns["day"]) if "day" in self.columns else ["15"] * len(cells)
        return list(map("-".join, zip(cells, self.sheet.column(self.columns["month"]), days, strict=True)))

    def meanings(self, role: str, understood: Callable[[str], str | None], choices: Mapping[str, str]) -> Any:
        """What each row's cell means, as a key of `choices`. A word that is not `understood` is asked about."""
        told = {}
        for item in filter(str.strip, self.answers.get("fates", "").split(";")):
            word, equals, meaning = item.rpartition("=")
            if not equals:
                raise InputError(f"fates: write {quoted(item)} as WORD=MEANING, with {' or '.join(choices)}.")
            told[_word(word.strip())] = require(meaning.strip().lower(), choices, "meaning", "fates")
        cells = self.sheet.column(self.columns[role])
        words = {cell: _word(cell) for cell in set(cells)}
        used = dict.fromkeys(words[cell] for cell, kept in zip(cells, self.kept, strict=True) if kept)
        found = {word: told.get(word) or understood(word) for word in used}
        if unclear := [word for word, meaning in found.items() if not meaning]:
            row = next(at for at, cell in enumerate(cells) if words[cell] == unclear[0] and self.kept[at])
            others = listed([quoted(word) for word in unclear[1:11]])
            before = "".join(f"{word}={meaning};" for word, meaning in told.items())
            raise Question(
                f"{self.sheet.place(row + 1, self.columns[role])}: what does "
                f"{quoted(cells[row]) if cells[row] else 'an empty cell'} mean in {quoted(self.header(role))}?"
                + f" Also not understood: {others}."
                * bool(others),
                "fates",
                {f"{before}{unclear[0]}={meaning}": label for meaning, label in choices.items()},
            )
        for meaning, label in choices.items():
            if taken := [quoted(word) for word in found if found[word] == meaning]:
                self.remarks.append(f"{label}: {', '.join(taken[:20])}{', …' * (len(taken) > 20)}.")
        return np.array([found.get(words[cell]) or "" for cell in cells])

    def _account(self) -> list[str]:
        named = {
            self.roles[r].label if r in self.roles else "a covariate": at for r, at in self.columns.items()
        }
        used = [
            used_columns(self.sheet, {label: at}) for label, at in named.items() if label != "a covariate"
        ]
        used += [role for role in self.columns if role not in self.roles]
        notes = [f"The table gives {', '.join(used)}."] * bool(used)
        for reason, rows in self._left_out.items():
            shown = ", ".join(map(str, sorted(rows)[:_MOST_LISTED])) + ", …" * (len(rows) > _MOST_LISTED)
            count = f"Row {shown} is" if len(rows) == 1 else f"{len(rows):,} rows ({shown}) are"
            notes.append(f"{count} left out: {reason}.")
        return notes

    def reading(self) -> RowsRead:
        sheet = self.sheet
        notes = (*self._account(), *self.remarks, *unused_columns(sheet, self.columns.values()), *sheet.notes)
        columns = {role: self.header(role) for role in self.columns if role in self.roles}
        return RowsRead(columns, dict(self._left_out), notes, is_simulated(sheet), tuple(sheet.header))
