"""Which column of a table plays which role: the one guesser that every reader uses.

A reader states its roles. `Role.candidates` weighs the evidence for one of them, and `guess_columns`
shares the columns out. Headers and values are evidence; position is none.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter

from ...errors import InputError, quoted, require
from .numbers import is_absent, kind_of
from .sheet import Sheet

Columns = Mapping[str, int]  # a column for each role that has one
Correction = str | int | None  # a header, a position, or None for no column

_MOST_NAMED = 80
_SAMPLED_ROWS = 300


@dataclass(frozen=True)
class Role:
    label: str
    patterns: tuple[str, ...] = ()  # searched for in `header_words`, from the surest to the weakest
    names: tuple[str, ...] = ()  # whole headers, which come before any pattern
    suits: Callable[[Sheet, int], bool] | None = None  # whether a column's values could be of this role
    optional: bool = False
    shows: Callable[[Sheet, int], bool] | None = None  # whether its values give it away, whatever its header

    def candidates(self, sheet: Sheet) -> Iterator[int]:
        """The columns that could play this role, the likeliest first."""
        if self.names and (named := sheet.find(*self.names)) is not None:
            yield named
        for pattern in self.patterns:
            for column, header in enumerate(sheet.header):
                if re.search(pattern, header_words(header)) and (not self.suits or self.suits(sheet, column)):
                    yield column
        if self.shows:
            yield from (column for column in range(sheet.shape[1]) if self.shows(sheet, column))

    def column_in(self, sheet: Sheet) -> int | None:
        return next(self.candidates(sheet), None)


def header_words(header: str) -> str:
    """In lower case with spaces between words: "TagID_2" is "tag id 2"."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200]).casefold()))


def values_of(sheet: Sheet, column: int) -> list[str]:
    """A column's different values, in order of appearance, without blanks and NA."""
    cells = dict.fromkeys(map(itemgetter(column), islice(sheet.cells, 1, None)))
    return [cell for cell in cells if not is_absent(cell)]


def sample(sheet: Sheet, column: int) -> list[str]:
    """The filled cells of a few hundred rows, spread evenly over the table."""
    rows = sheet.cells[1 :: max(1, sheet.shape[0] // _SAMPLED_ROWS)]
    return [row[column] for row in rows if not is_absent(row[column])]


def mostly(sheet: Sheet, column: int, test: Callable[[str], bool]) -> bool:
    """Whether two in three of the filled cells pass the test, so that a few slips do not hide a column."""
    cells = sample(sheet, column)
    allowed = len(cells) // 3
    failures = (cell for cell in cells if not test(cell))
    return bool(cells) and next(islice(failures, allowed, None), None) is None


def holds_numbers(sheet: Sheet, column: int) -> bool:
    return any(kind_of(row[column]) == "number" for row in sheet.cells[1:])


def guess_columns(
    sheet: Sheet, roles: Mapping[str, Role], corrections: Mapping[str, Correction] = {}
) -> dict[str, int]:
    """The likeliest free column for each role, taking the roles in order; then the user's corrections."""
    guessed: dict[str, int] = {}
    for name, role in roles.items():
        free = next((at for at in role.candidates(sheet) if at not in guessed.values()), None)
        if free is not None:
            guessed[name] = free
    for name, column in corrections.items():
        require(name, roles, "role", "Columns")
        if isinstance(column, int) and not 0 <= column < sheet.shape[1]:
            raise InputError(
                f"{sheet.source} has no column at position {column}. Give the header for {name}."
            )
    chosen = {name: sheet.index(column) for name, column in corrections.items() if column is not None}
    return {n: at for n, at in guessed.items() if n not in corrections and at not in chosen.values()} | chosen


def unused_columns(sheet: Sheet, used: Collection[int | None]) -> list[str]:
    """A note that names the other columns, if there are any."""
    unused = [
        quoted(header) if header else f"column {sheet.column_numbers[column]}"
        for column, header in enumerate(sheet.header)
        if column not in used
    ]
    more = f" and {len(unused) - _MOST_NAMED:,} more" * (len(unused) > _MOST_NAMED)
    return [f"{sheet.source}: not used: {', '.join(unused[:_MOST_NAMED])}{more}."] * bool(unused)


def used_columns(sheet: Sheet, columns: Columns) -> str:
    """Such as 'tag from "Ring", date from "Day"'."""
    return ", ".join(f"{role} from {quoted(sheet.header[column])}" for role, column in columns.items())
