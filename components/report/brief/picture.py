"""The brief's one figure: a bar for each of a few things, with its figure written beside it."""

import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import shorten
from typing import Any

from ...drawing.figures import COLOURS, FAINT, INK
from .parts import WIDTH, Picture

MOST_BARS = 10


@dataclass(frozen=True)
class Bar:
    name: str
    value: float
    text: str
    marked: bool = False
    span: tuple[float, float] | None = None  # drawn as a line across its end


def bars(title: str, rows: Sequence[Bar], rule: tuple[float, str] | None = None) -> Picture:
    """`rule` is a value to mark, and its name."""
    from matplotlib.figure import Figure  # slow to import, and needed nowhere else

    height = 44 + 14 * len(rows)
    figure = Figure(figsize=(WIDTH / 72, height / 72), dpi=200, layout="constrained")
    axes, places = figure.subplots(), range(len(rows))
    look: dict[str, Any] = {"fontsize": 8, "color": INK, "parse_math": False}
    colours = [COLOURS[0] if row.marked else "#c3ccd1" for row in rows]
    axes.barh(places, [row.value for row in rows], 0.68, color=colours)
    for place, row in enumerate(rows):
        if row.span:
            axes.plot(row.span, [place, place], color=INK, linewidth=0.9, marker="|", markersize=4)
    axes.axvline(0, color=FAINT, linewidth=0.8)
    if rule:
        axes.axvline(rule[0], color=COLOURS[1], linewidth=0.9, linestyle="--")
        axes.text(rule[0], 1, rule[1], look, ha="center", va="bottom", transform=axes.get_xaxis_transform())
    names = [row.name if len(row.name) <= 40 else f"{row.name[:26]}…{row.name[-13:]}" for row in rows]
    right = axes.secondary_yaxis("right")
    for side, texts in [(axes, names), (right, [row.text for row in rows])]:
        side.set_yticks(places, texts, **look)
        side.tick_params(length=0)
        side.spines[:].set_visible(False)
        for label, row in zip(side.get_yticklabels(), rows, strict=True):
            label.set_fontweight("bold" if row.marked else "normal")
    axes.set(xticks=[], ylim=(len(rows) - 0.5, -0.5))
    figure.suptitle(shorten(title, 95, placeholder="…"), x=0.005, ha="left", weight="bold", **look)
    png = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the table has the same names
        figure.savefig(png, format="png", metadata={"Software": None})
    return Picture(
        png.getvalue(), height, f"{title}. {'; '.join(f'{row.name}: {row.text}' for row in rows)}."
    )
