"""The numbers behind any table or figure, and the files that the page hands out."""

import html
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from demography.files.sheets import Rows, csv_bytes, xlsx_bytes
from demography.formats import number

from .blocks import Block, Cell, Chart, DataTable, Folded
from .figures import UNSENT, Part

_MOST_SHOWN = 60  # rows or columns of a figure's numbers on the page; a download has them all
_NUMBER = re.compile(r"[-+−]?(\d{1,3}(,\d{3})+|0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?")


@dataclass(frozen=True)
class File:
    name: str
    content: bytes


def file_name(title: str, extension: str) -> str:
    """The title's words. Combining marks and joiners are parts of words, though a regex's `\\w` leaves them out."""
    text = unicodedata.normalize("NFC", title.lower().replace("λ", "lambda"))
    kept = "".join(c if unicodedata.category(c)[0] in "LNM" or c in "\u200c\u200d" else " " for c in text)
    words = "-".join(word for word in kept.split() if any(map(str.isalnum, word)))
    end = 60
    while end < len(words) and end and unicodedata.category(words[end])[0] == "M":
        end -= 1  # so that no letter is parted from its marks
    return f"{words[:end] or 'vital-rates'}.{extension}"


def cards(blocks: Iterable[Block]) -> Iterator[Chart | DataTable]:
    for block in blocks:
        if isinstance(block, Folded):
            yield from cards(block.blocks)
        elif isinstance(block, Chart | DataTable) and block.title:
            yield block


def card_file(blocks: Iterable[Block], wanted: str) -> File | None:
    """`wanted` is `csv:TITLE` or `xlsx:TITLE`."""
    kind, _, title = wanted.partition(":")
    card = next((card for card in cards(blocks) if card.title == title), None)
    if card is None or kind not in ("csv", "xlsx"):
        return None
    rows = rows_of(card)
    return File(file_name(title, kind), csv_bytes(rows) if kind == "csv" else xlsx_bytes({title: rows}))


def rows_of(card: Chart | DataTable) -> Rows:
    """The header, then the rows, with numbers at full precision."""
    if isinstance(card, Chart):
        return rows_of(card.numbers) if card.numbers else _figure_rows(card)
    return [list(card.header), *([str(row[0]), *map(_value, row[1:])] for row in card.rows)]


def as_table(chart: Chart) -> DataTable:
    """A figure's numbers, thinned evenly to what a page can show."""
    whole = rows_of(chart)
    rows = [_thinned(row) for row in _thinned(whole)]
    header, *body = (
        [cell if isinstance(cell, str) else "–" if cell is None else number(cell, 4) for cell in row]
        for row in rows
    )
    cut = len(rows) < len(whole) or len(rows[0]) < len(whole[0])
    return DataTable(
        chart.title, header, body, caption="Only some values are shown. The download has them all." * cut
    )


def _thinned(items: Sequence) -> list:
    return [items[0], *items[1 :: -(-len(items) // _MOST_SHOWN)]]


def _value(cell: str | Cell) -> str | float:
    if isinstance(cell, Cell) and cell.value is not None:
        return cell.value
    text = str(cell)
    return float(text.replace("−", "-").replace(",", "")) if _NUMBER.fullmatch(text) else text


def _figure_rows(chart: Chart) -> Rows:
    x_axis, y_axis = (chart.figure["layout"][name] for name in ("xaxis", "yaxis"))
    traces = sorted(chart.figure["data"], key=lambda trace: trace.get("legendrank", 0))
    traces = [trace for trace in traces if isinstance(trace.get("x"), np.ndarray)]
    if grid := next((trace for trace in traces if "z" in trace), None):
        # The corner is empty, as in the matrices that can be imported.
        x, y, cells = grid.get(UNSENT) or (grid["x"], grid["y"], grid["z"])
        return [
            ["", *_places(x_axis, x)],
            *([p, *row] for p, row in zip(_places(y_axis, y), cells.tolist(), strict=True)),
        ]
    across = "ticktext" in y_axis and "ticktext" not in x_axis
    place, value = ("y", "x") if across else ("x", "y")
    along, measured = (y_axis, x_axis) if across else (x_axis, y_axis)
    rows: dict[tuple[str | float, int], list[float | None]] = {}
    for column, trace in enumerate(traces):
        seen: dict[str | float, int] = {}  # a scatter can have several points at one place
        for where, found in zip(_places(along, trace[place]), trace[value].tolist(), strict=True):
            seen[where] = seen.get(where, 0) + 1
            rows.setdefault((where, seen[where]), [None] * len(traces))[column] = found
    names = [": ".join(filter(None, [_title(measured), html.unescape(t.get("name", ""))])) for t in traces]
    return [[_title(along), *names], *([where, *values] for (where, _), values in rows.items())]


def _title(axis: Part) -> str:
    return html.unescape(axis.get("title", {}).get("text", ""))


def _places(axis: Part, values: np.ndarray) -> list[str | float]:
    names = dict(enumerate(axis.get(UNSENT, ())))
    return [names.get(value, value) for value in values.tolist()]
