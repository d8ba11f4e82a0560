"""Finding the table among the titles, notes and gaps of a sheet."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from .numbers import is_number

Row = list[str]

_REMARK = re.compile(r"[#*(†]|.*:(\s|$)|\S+ \S+ \S")
_SAMPLE = 200


@dataclass
class RawSheet:
    """The filled rows of a sheet as a format's reader finds them, with their original numbers from 1.

    Rows of a text file may differ in length. `typed`, `stored` and `usual` are those of `Spelling`.
    """

    rows: list[Row]
    row_numbers: list[int]
    typed: Collection[str]
    notes: list[str]
    name: str = ""
    column_numbers: Sequence[int] | None = None
    usual: str | None = None
    stored: Collection[str] = ()
    faults: dict[tuple[int, int], str] = field(default_factory=dict)  # why a cell has no value


def filled(row: Row) -> int:
    return len(row) - row.count("")


def words(row: Row) -> str:
    return ", ".join(filter(None, row))


def table_span(rows: Sequence[Row], numbers: Sequence[int]) -> tuple[int, int]:
    """The first row of the table and the row after its last: the rest are titles and notes."""
    sample = [*rows[:_SAMPLE], *rows[_SAMPLE:][-_SAMPLE:]]
    if len(rows) < 2:
        return 0, len(rows)
    counts = Counter(count for count in map(filled, sample) if count > 1)
    if not counts or (counts.total() == 1 and len(rows) > 4):
        return _column_span(rows, numbers)
    width = max(counts, key=lambda count: (counts[count] * count, count))
    start, stop = 0, len(rows)
    while start < min(stop - 1, _SAMPLE) and _is_title(rows, numbers, start, width):
        start += 1
    for index in range(stop - 1, max(start, stop - _SAMPLE), -1):
        row = rows[index]
        if is_number(_first(row)) or (filled(row) > 1 and not _is_prose(row, rows[start], width)):
            break
        if _first(row) in rows[start]:  # a stage whose row is blank
            break
        if numbers[index] > numbers[index - 1] + 1 or _REMARK.match(_first(row)):
            stop = index
    return start, stop


def _first(row: Row) -> str:
    return next(filter(None, row))


def _is_prose(row: Row, header: Row, width: int) -> bool:
    """A remark that separators have cut up, or a pair such as `Source: | Doak`."""
    first = _first(row)
    if first.startswith("# ") or (first.endswith(":") and not _first(header).endswith(":")):
        return True
    return len(row) != len(header) and filled(row) < width and bool(_REMARK.match(first))


def _is_title(rows: Sequence[Row], numbers: Sequence[int], index: int, width: int) -> bool:
    row, below = rows[index], rows[index + 1]
    first, count = _first(row), filled(row)
    gap = numbers[index + 1] > numbers[index] + 1
    if count == 1:
        heads_a_column = filled(below) == 2 == width and row.index(first) > below.index(_first(below))
        is_year = bool(re.fullmatch(r"(19|20)\d\d", first))
        return not heads_a_column and (is_year or not is_number(first))
    if is_number(first):
        return False
    if first.endswith(":") and count < max(width, 3) and not all(_first(r).endswith(":") for r in rows[-2:]):
        return True
    header_follows = filled(below) >= max(2, width - 1) and not any(map(is_number, below))
    if first.startswith("#") and (header_follows or _first(below).startswith("#") or count < width - 1):
        return True
    if header_follows and count < width - 1 and (gap or count <= 3 or len(row) < len(below)):
        return True
    # A row about as wide as the table is its header, even over a gap, unless a clearer header follows.
    has_corner = not below[0] and bool(row[0])
    if (
        header_follows
        and gap
        and (has_corner or filled(below) < width or (count < width and _REMARK.match(first)))
    ):
        return count < filled(below) or _heads_numbers(rows, index + 1)
    # A preamble of short rows, such as `Site | Mojave`, ends at a gap.
    for later in range(index, min(index + 20, len(rows) - 1)):
        if filled(rows[later]) >= width - 1 or is_number(_first(rows[later])):
            break
        if numbers[later + 1] > numbers[later] + 1:
            return True
    return len(row) < width - 1 and not is_number(row[-1])


def _heads_numbers(rows: Sequence[Row], index: int) -> bool:
    return index + 1 < len(rows) and sum(map(is_number, rows[index + 1])) >= filled(rows[index])


def _column_span(rows: Sequence[Row], numbers: Sequence[int]) -> tuple[int, int]:
    """In a table of one column, only a gap or a # sets a remark apart."""
    start, stop = 0, len(rows)
    while start < min(stop - 1, _SAMPLE) and not is_number(text := _first(rows[start])):
        if not (text.startswith("#") or (" " in text and numbers[start + 1] > numbers[start] + 1)):
            break
        start += 1
    while stop - 1 > start and numbers[stop - 1] > numbers[stop - 2] + 1:
        if is_number(text := _first(rows[stop - 1])) or text[0] == "[" or not _REMARK.match(text):
            break
        stop -= 1
    return start, stop


def block_starts(rows: Sequence[Row], numbers: Sequence[int], titled: bool, every_gap: bool) -> list[int]:
    """Where each table of a sheet begins: at a title, or at a gap after which the header comes again."""
    starts = [0]
    if len(rows[0]) < 2 and not every_gap:
        return starts
    in_title, labels = False, set(rows[0][1:])
    for index in range(1, len(rows)):
        row = rows[index]
        gap = numbers[index] > numbers[index - 1] + 1
        lone = len(row) > 1 and filled(row) == 1 and index + 1 < len(rows)
        if lone:
            text = _first(row)
            is_year = bool(re.fullmatch(r"(19|20)\d\d", text))
            is_label = text in labels and bool(row[0])
            lone = (gap or titled or in_title) and (is_year or not is_number(text)) and not is_label
        repeated = gap and row[1:] == rows[0][1:] and not all(map(is_number, filter(None, row)))
        if not in_title and (lone or repeated or (gap and every_gap)):
            starts.append(index)
        in_title = lone
    return starts
