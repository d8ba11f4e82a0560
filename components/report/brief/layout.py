"""Fitting a brief to two sheets: smaller type first, and then less text, with a word on what was cut.

No browser is at hand, so lines are counted from generous widths of Arial's letters.
"""

import math
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from .parts import WIDTH, BriefTable, Paragraph, Part, Picture

LEADING = 1.2
GAP = 0.45  # below a paragraph, in ems
PADDING = 1.5  # points above and below a cell's text, and twice that at its sides
SCALE = {"title": 1.6, "heading": 1.1, "lead": 1.1, "caution": 1.0, "plain": 1.0, "small": 0.9, "table": 0.9}
BOLD = ("title", "heading", "lead")

_SHEET = 670  # points: what US Letter leaves between margins of 2 cm, less a line
_WIDER = 1.13  # the widest font that may stand in for Arial; in a narrow column it soon adds a line
_WIDEST = 1.27  # the same in bold
_SIZES = (10.5, 10, 9.5, 9, 8.5)
_ROOMS = (3000, 2000, 1400, 1000, 700, 500, 350, 250, 150)  # characters in a paragraph
_EMS = {
    letter: width
    for letters, width in [
        ("ijl'’", 0.23),
        (" ft.,:;!/I", 0.28),
        ("r()-“”", 0.34),
        ("cksvxyzJ", 0.5),
        ("mM", 0.84),
    ]
    for letter in letters
} | {"w": 0.73, "W": 0.95, "%": 0.9, "@": 1.02}


def fitted(parts: Sequence[Part]) -> tuple[list[Part], float]:
    """The parts as they will be printed, and the size of the type in points."""
    for points in _SIZES:
        if _fits(parts, points):
            return list(parts), points
    shorter = list(parts)
    for rank in range(3):
        for room in _ROOMS:
            shorter = [_shortened(part, rank, room) for part in parts]
            if _fits(shorter, _SIZES[-1]):
                return shorter, _SIZES[-1]
    return shorter, next((points for points in (8, 7.5, 7) if _fits(shorter, points)), 6)


def shares(table: BriefTable, points: float) -> list[float]:
    """Of the width, for each column: room for its longest word, and then for its cells to keep to one line."""

    def wide(texts: Iterable[str], most: float) -> float:
        ems = max((sum(map(_em, text)) for text in texts), default=0)
        return min(_WIDEST * ems, most) * points * SCALE["table"] + 4 * PADDING

    columns = list(zip(table.header, *table.rows, strict=True))
    least = [wide(" ".join(column).split(), 9) for column in columns]
    wanted = [max(wide(column[1:], 20) - need, 0) + 1 for column, need in zip(columns, least, strict=True)]
    spare = max(WIDTH - sum(least), 0) / sum(wanted)
    widths = [need + spare * more for need, more in zip(least, wanted, strict=True)]
    return [width / sum(widths) for width in widths]


def _shortened(part: Part, rank: int, room: int) -> Part:
    """Paragraphs of this rank are cut to `room`, and those below it as far as they go."""
    if isinstance(part, BriefTable) and rank:
        longest = 60 if rank == 1 else max(room // 30, 22)
        rows = [[_clipped(cell, longest) for cell in row] for row in part.rows]
        return replace(part, header=[_clipped(name, 60) for name in part.header], rows=rows)
    if not isinstance(part, Paragraph):
        return part
    if part.rank > rank:
        room = _ROOMS[0]
    elif part.rank < rank:
        room = _ROOMS[-1]
    flat = [" ".join(item.split()) for item in part.items] if part.rank <= rank else part.items
    room, kept = min(room, 150) if part.kind == "title" else room, list[str]()
    for item in flat:
        if kept and sum(map(len, kept)) + len(item) > room:
            break
        kept.append(_clipped(item, room))
    if kept != list(flat) and part.kind != "title":
        more = len(part.items) - len(kept)
        kept.append(f"({f'{more} more' if more else 'The rest is'} in the full report.)")
    return replace(part, items=kept)


def _clipped(text: str, most: int) -> str:
    """Names often differ only at their ends, so a short one loses its middle."""
    if len(text) <= most:
        return text
    tail = most // 3 if most < 100 else 0
    return f"{text[: most - tail - 1]}…{text[len(text) - tail :]}"


def _fits(parts: Sequence[Part], points: float) -> bool:
    sheets, used = 1, 0.0
    for height in _pieces(parts, points):
        if used + height > _SHEET:
            sheets, used = sheets + 1, 0
        used += height
    return sheets <= 2


def _pieces(parts: Sequence[Part], points: float) -> Iterator[float]:
    """The heights of the pieces that are never split between sheets."""
    for part in parts:
        if isinstance(part, Picture):
            yield part.height + points
        elif isinstance(part, BriefTable):
            size, widths = points * SCALE["table"], shares(part, points)
            for index, row in enumerate([part.header, *part.rows], -1):
                lines = max(
                    _lines(cell, (share * WIDTH - 4 * PADDING) / size / _WIDER, index in (-1, part.marked))
                    for cell, share in zip(row, widths, strict=True)
                )
                yield lines * size * LEADING + 2 * PADDING + 1
            yield 4 * points  # the header again, on the second sheet
        else:
            size, text = points * SCALE[part.kind], " ".join([part.label, *part.items])
            yield from [size * LEADING] * _lines(text, WIDTH / size, part.kind in BOLD)
            yield size * GAP * (3 if part.kind == "heading" else 1)
    yield 2 * points  # the link


def _lines(text: str, ems: float, bold: bool) -> int:
    count = 0
    for line in text.split("\n"):
        count, used = count + 1, 0.0
        for word in line.split():
            width = sum(map(_em, word)) * (1.1 if bold else 1.02)
            if used and used + width > ems:
                count, used = count + 1, 0
            count += math.ceil(width / ems) - 1
            used += width % ems + _EMS[" "]
    return count


def _em(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.3
    return _EMS.get(letter, 0.75 if letter.isupper() or ord(letter) > 0x17F else 0.56)
