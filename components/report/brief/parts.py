"""What a brief is made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

WIDTH = 480  # points: what A4 leaves between a word processor's usual margins


@dataclass(frozen=True)
class Paragraph:
    """Where room is short, its last items go first, and the paragraphs with the lowest `rank`."""

    items: Sequence[str]
    kind: Literal["title", "heading", "lead", "caution", "plain", "small"] = "plain"
    label: str = ""  # in bold, before the items
    rank: int = 2  # 0 is detail, and 2 is what the reader must not miss


@dataclass(frozen=True)
class BriefTable:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    marked: int | None = None  # the row in bold


@dataclass(frozen=True)
class Picture:
    png: bytes
    height: float  # points, at `WIDTH`
    description: str


Part = Paragraph | BriefTable | Picture
