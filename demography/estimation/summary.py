"""How a file was read, as the page and the command show it before any fit."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from ..errors import InputError, quoted
from ..files.tables import Sheet
from ..files.tables.numbers import is_absent
from ..formats import capital


class Caution(str):
    """A note that needs a look: a guess, or a loss of records."""


class OnColumns(str):
    """A note that says in words what a summary's `columns` hold, for those who have only the histories."""


class LeftOut(Caution):
    """A note on records that are not used. `answer` names the option that could bring them back, if one can."""

    reason = ""
    records = 0
    first_row = 0  # in the file, from 1
    answer = ""


def left_out(note: str, reason: str, records: int, first_row: int, answer: str = "") -> LeftOut:
    found = LeftOut(note)
    found.reason, found.records, found.first_row, found.answer = reason, int(records), int(first_row), answer
    return found


@dataclass(frozen=True)
class ColumnUse:
    """`answers={answer: header}` corrects it, and "none" drops it. With `several`, commas join the headers."""

    role: str
    headers: tuple[str, ...]  # empty if no column has this role
    answer: str
    given: bool = False  # by the user, and so no guess
    several: bool = False
    examples: tuple[str, ...] = ()  # its first few values


def column_use(
    sheet: Sheet,
    role: str,
    columns: Sequence[int],
    answer: str,
    answers: Mapping[str, str],
    several: bool = False,
) -> ColumnUse:
    values = dict.fromkeys(row[columns[0]] for row in sheet.cells[1:200]) if len(columns) == 1 else {}
    headers, examples = (
        tuple(sheet.header[at] for at in columns),
        tuple(x for x in values if not is_absent(x))[:3],
    )
    return ColumnUse(role, headers, answer, bool(answers.get(answer)), several, examples)


@dataclass(frozen=True)
class ReadingSummary:
    source: str
    layout: str  # in words
    totals: str  # such as "14 animals, 20 captures, 4 occasions (2019 to 2022)"
    columns: tuple[ColumnUse, ...]
    left_out: tuple[LeftOut, ...]
    notes: tuple[str, ...]  # all the others; those that need a look are `Caution`s

    def lines(self) -> list[str]:
        return [
            f"{self.source}: {self.layout[:1].lower()}{self.layout[1:]}. {self.totals}.",
            *column_lines(self.columns),
            *note_lines([*self.left_out, *self.notes]),
        ]


def tally(count: int, what: str) -> str:
    """Such as "2 intervals at risk"."""
    first, space, rest = what.partition(" ")
    return f"{count:,} {first}{'s' * (count != 1)}{space}{rest}"


@contextmanager
def keeping(lines: Callable[[], Iterable[str]]) -> Iterator[None]:
    """An error inside takes these lines with it, in its `notes`."""
    try:
        yield
    except InputError as error:
        error.notes = tuple(dict.fromkeys([*error.notes, *lines()]))
        raise


def note_lines(notes: Iterable[str]) -> list[str]:
    return [
        f"Note: {note}" + (f" (--{note.answer})" if isinstance(note, LeftOut) and note.answer else "")
        for note in notes
    ]


def column_lines(columns: Sequence[ColumnUse]) -> list[str]:
    """A line for each role that has a column, with the option that corrects it."""
    return [
        f"{capital(use.role)} from {', '.join(map(quoted, use.headers[:12]))}{', …' * (len(use.headers) > 12)}"
        + f", such as {', '.join(quoted(value, 24) for value in use.examples)}" * bool(use.examples)
        + f" (--{use.answer})" * bool(use.answer)
        for use in columns
        if use.headers
    ]
