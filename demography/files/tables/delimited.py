"""Cutting text into cells, at commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice

import numpy as np

from ... import limits
from ...errors import InputError, Question, answered, quoted
from ..text import decode_noting
from .layout import RawSheet, Row, filled
from .numbers import is_number, kind_of

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " ", "none": ""}

_DECLARED = re.compile(r'"?sep=([\t;,| ])"?[\t;, ]*\n', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"|\[[^\][\n]*\]')
_WORD = re.compile(r'"[^"]*"(?!\S)|\S+')
_PHRASE = re.compile(r"\S+(?: \S+)*")
_OTHER_SEPARATOR = re.compile(r"[\t;,|]|^\d+ +\d+$")
_GUARDED = re.compile(r"'\s*[=+\-@]")
_RULE = re.compile(r"[-=+:| ]*[-=]{3}[-=+:| ]*")
_INVISIBLE = "\ufeff\u200b\u200e\u200f"


class Trimmed(dict[str, str]):
    """Each cell without stray spaces. Equal cells share one string, which keeps a long log small."""

    def __missing__(self, cell: str) -> str:
        text = cell.replace("\xa0", " ").strip().strip(_INVISIBLE).strip()
        if text.startswith("'") and _GUARDED.match(text):  # it kept a spreadsheet from running the text
            text = text[1:].lstrip()
        elif text.startswith('="') and text.endswith('"') and text.count('"') == 2:  # it kept leading zeros
            text = text[2:-1]
        self[cell] = text
        return text


def read_text(content: bytes, source: str, answers: Mapping[str, str]) -> RawSheet:
    text, encoding = decode_noting(content, source, answers)
    limits.at_most(text.count("\n"), limits.TABLE_ROWS, "rows", source)
    if re.match(r"\s*<(!doctype|html|\?xml|table)|%PDF|{\\rtf", text[:200], re.IGNORECASE):
        raise InputError(f"{source} is a web page or a document, not a table. Save the table as CSV or xlsx.")
    if "```" in text:  # pasted from Markdown
        text = re.sub(r"(?m)^```\w*$", "", text)
    name = answered(answers, "separator", SEPARATORS)
    if declared := _DECLARED.match(text):
        name = name or next(key for key, sign in SEPARATORS.items() if sign == declared[1])
        text = text[declared.end() - 1 :]
    name = name or _separator(text, source)
    sign = SEPARATORS[name]
    if name == "space":
        numbered = _spaced(text, source)
    elif name == "none":
        numbered = enumerate(([_unquoted(line.strip())] for line in text.split("\n")), 1)
    else:
        limits.at_most(text.count(sign) + text.count("\n"), limits.TABLE_CELLS, "cells", source)
        numbered = _delimited(text, sign, source)
    trimmed = Trimmed()
    trim = trimmed.__getitem__
    rows, numbers, width = [], [], 0
    for number, cells in numbered:
        if len(cells) > width:
            width = len(cells)
            limits.at_most(width, limits.TABLE_COLUMNS, "columns", f"{source}, row {number}")
        if any(row := list(map(trim, cells))):
            rows.append(row)
            numbers.append(number)
            if len(rows) * width > limits.TABLE_CELLS:
                limits.at_most(len(rows) * width, limits.TABLE_CELLS, "cells", f"{source}, to row {number}")
    notes = [] if encoding == "UTF-8" else [f"The text is encoded as {encoding}."]
    notes.append(f"Columns are separated by {name}s." if sign else "Each line is one cell.")
    if name == "tab" and _padded_with_tabs(rows):
        rows = [list(filter(None, row)) for row in rows]
        notes.append("Several tabs in a row count as one.")
    usual = None if name in ("semicolon", "tab") else "point"
    return RawSheet(rows, numbers, trimmed.values(), notes, usual=usual)


def _separator(text: str, source: str) -> str:
    """The separator that cuts the first lines most cleanly: into numbers, with no other separator left over."""
    sample = _QUOTED.sub("x", text.lstrip()[:100_000]).split("\n")
    lines = [line[:300] for line in islice(filter(str.strip, sample), 100) if not line.startswith("# ")]
    votes = {}
    for name, sign in SEPARATORS.items():
        if name == "none":
            lone = [line for line in lines if not re.search(r"[\t;,| ]", line.strip())]
            votes[name] = sum(2 if is_number(line.strip()) else 1 for line in lone)
        elif name == "space":
            cut = [row for line in lines if len(row := line.split()) > 1 and " " in line.strip()]
            common = Counter(map(len, cut)).most_common(1)
            matching = [row for row in cut if len(row) == common[0][0] or sum(map(is_number, row)) > 1]
            votes[name] = sum(map(_vote, matching))
        else:
            votes[name] = sum(_vote(line.split(sign)) for line in lines if sign in line)
    # Dates such as 11 Dec 2020 hold numbers between spaces, but a header that is cut like every row settles it.
    if any(_heads_every_row(lines, sign) for sign in "\t;,|"):
        del votes["space"]
    best = max(votes, key=votes.__getitem__)
    if not votes[best]:
        return "none"
    with_comma = [line.strip() for line in lines if "," in line]
    if best == "comma" and "," not in lines[0] and all(re.fullmatch(r"-?\d+,\d+", x) for x in with_comma):
        raise Question(
            f"{source}: is {quoted(with_comma[0])} one number or two?",
            "separator",
            {"none": "One number, with a decimal comma", "comma": "Two columns"},
        )
    return best


def _heads_every_row(lines: list[str], sign: str) -> bool:
    cuts = Counter(line.count(sign) for line in lines)
    header = lines[0].split(sign) if lines else []
    worded = len(header) > 1 and all(re.search(r"[^\W\d_]{2}", cell) for cell in header)
    return worded and cuts[len(header) - 1] >= 0.9 * len(lines)


def _vote(cells: Row) -> int:
    others = [text for cell in cells if not is_number(text := cell.strip())]
    return 2 + 2 * (len(others) < len(cells)) - any(map(_OTHER_SEPARATOR.search, others))


def _delimited(text: str, sign: str, source: str) -> Iterator[tuple[int, Row]]:
    """Rows, numbered as a spreadsheet would. A quote left open is refused: it would swallow the rows below."""
    reader = csv.reader(io.StringIO(text + "\n\n"), delimiter=sign, skipinitialspace=True)
    number = line = 0
    try:
        for number, row in enumerate(reader, 1):
            if reader.line_num > line + 1 and any(_swallowed(cell, sign, len(row)) for cell in row):
                number -= 1
                raise csv.Error
            line = reader.line_num
            if sign != "|" or not _RULE.fullmatch(sign.join(row)[:500]):  # Markdown rules off its header
                yield number, row
    except csv.Error:
        raise InputError(
            f'{source}, row {number + 1}: a quote (") is not closed, or a cell is too long. Close or remove it.'
        ) from None


def _swallowed(cell: str, sign: str, width: int) -> bool:
    return cell.endswith("\n\n") or (
        "\n" in cell and cell.count(sign) >= max(width - 1, 2) * cell.count("\n")
    )


def _padded_with_tabs(rows: list[Row]) -> bool:
    """Rows differ in length only because tabs line them up."""
    sample = rows[:200]
    uneven = len({len(row) for row in sample if row[-1]}) > 1 and any("" in row[1:-1] for row in sample)
    return uneven and len(set(map(filled, rows))) == 1 and len(set(map(len, sample[1:]))) > 1


def _unquoted(word: str) -> str:
    return word[1:-1] if len(word) > 1 and word[0] == word[-1] == '"' else word


def _words(line: str) -> Row:
    return list(map(_unquoted, _WORD.findall(line))) if '"' in line else line.split()


def _is_value(word: str) -> bool:
    return kind_of(word) != "text"


def _labelled(row: Row) -> Row:
    """The row with the words before its numbers joined as one label."""
    start = len(row)
    while start and _is_value(row[start - 1]):
        start -= 1
    return [" ".join(row[:start]), *row[start:]] if 1 < start < len(row) - 1 else row


def _spaced(text: str, source: str) -> Iterable[tuple[int, Row]]:
    """Rows of text lined up with spaces, where a label may hold spaces and a blank leaves no trace."""
    _count_words(text, source)
    lines = text.split("\n")
    sample = [line for line in islice(filter(str.strip, lines), 100) if not line.startswith("#")]
    ways: list[Callable[[str], Row]] = [_words, _PHRASE.findall, lambda line: _labelled(_words(line))]
    fits = [Counter(n for line in sample if (n := len(way(line[:20_000]))) > 1) for way in ways]
    tops = [max(((count, n) for n, count in fit.items()), default=(0, 1)) for fit in fits]
    if any(sum(map(is_number, cell.split())) > 1 for line in sample for cell in _PHRASE.findall(line[:300])):
        tops[1] = (0, 1)  # single spaces separate numbers here
    best = max(range(len(ways)), key=lambda way: tops[way][0])
    split, width = ways[best], tops[best][1]
    full = ""  # the line above, if it has every column
    for number, line in enumerate(lines, 1):
        row = split(line)
        if len(row) != width and row:
            if _RULE.fullmatch(line[:500]):
                continue
            if full and len(row) < width and (placed := _placed(line, full, width)):
                yield number, placed
                continue
            if 2 * sum(map(_is_value, row[:50])) <= len(row[:50]) or line.startswith("#"):
                phrases = _PHRASE.findall(line)
                if len(phrases) in (width, width - 1) and len(phrases) > 1:
                    row = phrases
                elif len(row) != width - 1 or line.startswith("#") or full:
                    row = [line]
            if full and len(row) > 1 and any(map(is_number, row)) and not row[0].startswith("["):
                raise InputError(
                    f"{source}, row {number} has {len(row)} cells, but the row above has {width}. "
                    "Put NA in each empty cell, and quotes around a label with spaces."
                )
        full = line if len(row) == width and (full or any(map(is_number, row))) else ""
        yield number, row


def _count_words(text: str, source: str) -> None:
    if len(text) > 2 * limits.TABLE_CELLS:
        solid = np.frombuffer(text.encode(errors="replace"), np.uint8) > ord(" ")
        limits.at_most(int(np.count_nonzero(solid[1:] > solid[:-1])), limits.TABLE_CELLS, "cells", source)


def _placed(line: str, full: str, width: int) -> Row | None:
    """A short row with each word under the cell of the full line that it lines up with."""
    above = list(_PHRASE.finditer(full))
    if len(above) != width:
        return None
    starts = {cell.start(): column for column, cell in enumerate(above)}
    ends = {cell.end(): column for column, cell in enumerate(above)}
    row = [""] * width
    for cell in _PHRASE.finditer(line):
        columns = {starts.get(cell.start()), ends.get(cell.end())} - {None}
        if len(columns) != 1 or (column := columns.pop()) is None or row[column]:
            return None
        row[column] = _unquoted(cell[0])
    return row
