"""What a view is made of. Blocks say what to show; `render` turns them into components.

`width` is in twelfths of the view. A `hint` says what to do on the page, such as which slider to
move: it follows the text or the caption, and is left out of reports.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from demography.formats import number

from .tags import Edits, Tree

Figure = dict[str, Any]


@dataclass(frozen=True)
class Text:
    """A finding is the computed answer, and comes first. A note explains; a caution warns."""

    text: str
    kind: Literal["finding", "note", "caution", "problem", "heading"] = "finding"
    hint: str = field(default="", kw_only=True)


@dataclass(frozen=True)
class Chart:
    title: str
    figure: Figure
    width: int = 6
    caption: str = ""
    height: int = 270  # pixels
    sets: tuple[str, ...] = ()  # the keys that a click sets, to the point's x and y
    numbers: "DataTable | None" = None  # what it shows, for a drawing whose coordinates mean nothing
    hint: str = field(default="", kw_only=True)
    tall: bool = field(default=False, kw_only=True)  # stands beside the next two figures


@dataclass(frozen=True)
class Cell:
    """A table cell that is more than its text."""

    text: str
    detail: str = ""  # a second, smaller line
    badge: Literal["", "good", "neutral", "bad"] = ""
    value: float | None = None  # the number behind the text, at full precision
    edits: Edits | None = None  # makes the cell a button

    def __str__(self) -> str:
        return self.text

    @classmethod
    def of(cls, value: float, digits: int = 3) -> "Cell":
        return cls(number(value, digits), value=float(value))


@dataclass(frozen=True)
class DataTable:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]  # the first cell names its row
    width: int = 12
    caption: str = ""
    hint: str = field(default="", kw_only=True)


@dataclass(frozen=True)
class Editable(DataTable):
    """A table that is saved like any other, and shown as the grid `editor`.

    One without a title only holds a place, so that the grids beside it are not rebuilt when it appears.
    """

    editor: Tree = field(default_factory=dict)


@dataclass(frozen=True)
class Controls:
    controls: Sequence[Tree]


@dataclass(frozen=True)
class Folded:
    """Blocks that most people can do without, behind one line.

    Without a title they are in sight, and hold one place in the view: blocks can then come and go
    among them without rebuilding the rest, where someone may be typing.
    """

    title: str
    blocks: Sequence["Block"]
    open: bool = False  # at first


@dataclass(frozen=True)
class Waiting:
    """Stands in for what a job is working out."""

    label: str
    on_cancel: Edits = field(default_factory=dict)


Block = Text | Chart | DataTable | Controls | Folded | Waiting
