"""The one way to draw a figure: plotly's own dicts, holding numpy arrays, in one theme.

Colours keep their meaning: the first (blue) is the present scenario or survival, `FAINT` dashes are
the reference, and `UNSURE` is what we do not know. The others only tell series apart.

Every piece of text passes through `plain`, so that a user's label is never read as markup.
"""

import html
import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from demography.arrays import Array

from .blocks import Figure
from .direct_labels import end_labels

Part = dict[str, Any]  # a trace, an axis or a shape
Shade = int | str  # a place in `COLOURS`, or a colour such as `UNSURE`

# Okabe and Ito's colours, which all common kinds of colour vision tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b5b3e")
INK, FAINT, GRID, UNSURE = "#1d2b33", "#98a4ab", "#e8edef", "#5b4a9b"
_SEQUENTIAL = ("#ffffff", "#d5ecdd", "#8fd0c6", "#45a8c4", "#2270b0", "#14306b")
_DIVERGING = ("#a34700", "#f0ad6b", "#ffffff", "#7fbbe0", "#0a5591")
_MOST_DRAWN = 100  # cells along a heatmap's side; the browser's time grows with their square
_MOST_WRITTEN = 10  # cells along a side, up to which each shows its number
_MOST_TICKS = 30
_LETTER = 7  # pixels, in a rule's label
UNSENT = "unsent"  # the key of what a part holds only for the figure's table: all its names, or all its cells


def plain(text: str) -> str:
    return html.escape(text, quote=False)


def _wrapped(name: str) -> str:
    """On two lines at most, so that a long name leaves room for the plot on a phone."""
    return "<br>".join(
        map(plain, textwrap.wrap(name, max(24, len(name) * 2 // 3), max_lines=2, placeholder="…"))
    )


def colour(shade: Shade) -> str:
    return shade if isinstance(shade, str) else COLOURS[shade % len(COLOURS)]


def steady(usual: ArrayLike | None, present: ArrayLike | None = None, room: float = 1.25) -> float:
    """The top of an axis that holds still during a drag: set by `usual`, and doubled until `present` fits."""
    base, needed = (largest(values) for values in (usual, present))
    base = room * (base or needed or 1.0)
    return base * 2.0 ** math.ceil(math.log2(needed) - math.log2(base)) if needed > base else base


def largest(values: ArrayLike | None) -> float:
    """The largest finite size among the values, or 0."""
    sizes = np.abs(np.asarray([] if values is None else values, dtype=float))
    return min(float(sizes[np.isfinite(sizes)].max(initial=0)), 1e300)


def axis(
    title: str = "",
    span: Sequence[float] | None = None,
    unit: str = "",
    names: Sequence[str] = (),
    log: bool = False,
    percent: bool = False,
    reverse: bool = False,
    grid: bool = True,
) -> Part:
    """With `names`, the positions 0, 1, … carry them. `span` is in data units, on a log axis too."""
    made: Part = {
        "title": {"text": plain(f"{title} ({unit})" if unit else title), "standoff": 6, "font": {"size": 12}},
        "type": "log" if log else "linear",
        "gridcolor": GRID,
        "zerolinecolor": FAINT,
        "automargin": True,
        "ticks": "",
        "ticklabelstandoff": 4,
        "fixedrange": True,
        "minexponent": 6,
        "hoverformat": ".1%" if percent else ".4~g",
    }
    if names:
        every = math.ceil(len(names) / _MOST_TICKS)
        made |= {
            "tickvals": list(range(len(names)))[::every],
            "ticktext": [_wrapped(name) for name in names[::every]],
        }
        made[UNSENT] = names
        span = span or (-0.5, len(names) - 0.5)
    if names or not grid:
        made |= {"showgrid": False, "zeroline": False}
    if percent:
        made["tickformat"] = ".3~%"
    if span:
        ends = [math.log10(end) if log else float(end) for end in span]
        made["range"] = ends[::-1] if reverse else ends
        if log and ends[1] - ends[0] >= 2:
            made["dtick"] = math.ceil((ends[1] - ends[0]) / 6)
    return made


def _trace(kind: str, x: ArrayLike, y: ArrayLike, name: str, **more: Any) -> Part:
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    return {"type": kind, "x": x, "y": y, "name": plain(name), "showlegend": bool(name), **more}


def line(x: ArrayLike, y: ArrayLike, name: str = "", shade: Shade = 0, dash: str = "solid") -> Part:
    return _trace(
        "scatter", x, y, name, mode="lines", line={"color": colour(shade), "width": 2.5, "dash": dash}
    )


def faint(x: ArrayLike, y: ArrayLike, name: str = "") -> Part:
    """A reference, such as the published state."""
    return _trace("scatter", x, y, name, mode="lines", line={"color": FAINT, "width": 1.5, "dash": "dash"})


def points(
    x: ArrayLike,
    y: ArrayLike,
    name: str = "",
    shade: Shade | None = None,
    symbol: str = "circle",
    size: int = 11,
    labels: Sequence[str] = (),
) -> Part:
    """Each of `labels` shows when its point is under the pointer."""
    hover = {"text": list(map(plain, labels)), "hoverinfo": "text+x+y"} if labels else {}
    marker = {
        "color": INK if shade is None else colour(shade),
        "symbol": symbol,
        "size": size,
        "line": {"color": "#fff", "width": 1 if size > 7 else 0},
    }
    return _trace("scatter", x, y, name, mode="markers", marker=marker, cliponaxis=False, **hover)


def band(x: ArrayLike, lower: ArrayLike, upper: ArrayLike, name: str, shade: Shade = 0) -> list[Part]:
    red, green, blue = bytes.fromhex(colour(shade)[1:])
    # Uncertainty is outlined, so that it reads apart from a range of runs that it overlaps.
    edge = {"mode": "lines", "line": {"width": int(shade == UNSURE), "dash": "dot", "color": colour(shade)}}
    filled = {"fill": "tonexty", "fillcolor": f"rgba({red},{green},{blue},0.17)"}
    return [
        unlisted(_trace("scatter", x, lower, f"{name}, lower end", **edge)),
        _trace("scatter", x, upper, name, **edge, **filled),
    ]


def spans(lower: ArrayLike, upper: ArrayLike, name: str, at: ArrayLike | None = None) -> Part:
    """Intervals, as bars across at 0, 1, … or at the heights `at`."""
    ends = np.column_stack([lower, upper, np.full(np.size(lower), np.nan)])
    heights = np.repeat(np.arange(len(ends)) if at is None else at, 3)
    look = {"line": {"color": UNSURE, "width": 8}, "opacity": 0.55}
    return _trace("scatter", ends.ravel(), heights, name, mode="lines", **look)


def unlisted(trace: Part) -> Part:
    """Left out of the legend. It keeps its name in the figure's table."""
    return trace | {"showlegend": False}


def inert(trace: Part) -> Part:
    """The pointer passes through it, so that a click lands on what lies beneath."""
    return trace | {"hoverinfo": "skip"}


def bars(
    values: ArrayLike, name: str = "", shade: Shade = 0, across: bool = False, at: ArrayLike | None = None
) -> Part:
    """One bar at each of `at`; by default at 0, 1, …, for an axis with names."""
    places = np.arange(np.size(values)) if at is None else at
    x, y = (values, places) if across else (places, values)
    look = {"orientation": "h" if across else "v", "marker": {"color": colour(shade)}, "opacity": 0.8}
    return _trace("bar", x, y, name, **look)


def ticks(values: ArrayLike, name: str, across: bool = False) -> Part:
    """A faint reference for each of `bars`."""
    places = np.arange(np.size(values))
    x, y = (values, places) if across else (places, values)
    marker = {"symbol": "line-ns" if across else "line-ew", "size": 13, "line": {"color": INK, "width": 1.5}}
    return _trace("scatter", x, y, name, mode="markers", marker=marker)


def rule(value: float, label: str = "", upright: bool = False) -> Part:
    """A line across the whole figure, such as λ = 1. A level one is labelled in the margin, clear of the curves."""
    fixed, free = ("x", "y") if upright else ("y", "x")
    place = {f"{fixed}0": value, f"{fixed}1": value, f"{free}0": 0, f"{free}1": 1, f"{free}ref": "paper"}
    text = {"text": plain(label), "textposition": "end", "textangle": 0, "font": {"size": 11}}
    text |= {"xanchor": "right", "yanchor": "top"} if upright else {"xanchor": "left", "yanchor": "middle"}
    return {"type": "line", "line": {"color": INK, "width": 1, "dash": "dash"}, "label": text, **place}


def note(x: float, y: float, text: str, left: bool = False, below: bool = False) -> Part:
    """Marks a finding, just beside a point. On a log axis, give the logarithm."""
    place = {"x": float(x), "y": float(y), "xshift": -6 if left else 6, "yshift": -4 if below else 4}
    anchors = {"xanchor": "right" if left else "left", "yanchor": "top" if below else "bottom"}
    look = {"showarrow": False, "font": {"size": 12}, "bgcolor": "rgba(255,255,255,0.8)"}
    return {"text": plain(text), **place, **anchors, **look}


def heat(
    cells: Array,
    name: str,
    top: float,
    x: Array | None = None,
    y: Array | None = None,
    signed: bool = False,
    root: int = 1,
    digits: str = ".3f",
) -> list[Part]:
    """A heatmap coloured from 0, or from -`top` if `signed`, to `top`.

    Colour follows the `root`-th root of the value, to show small values beside large ones.
    The cells of a small one show their numbers, in the format `digits`.
    """
    rows, columns = cells.shape
    x, y = (np.arange(n, dtype=float) if given is None else given for given, n in [(x, columns), (y, rows)])
    written = max(rows, columns) <= _MOST_WRITTEN
    whole, cells = (x, y, cells), _thinned(_thinned(cells).T).T
    shades = _DIVERGING if signed else _SEQUENTIAL
    even = [(step / (len(shades) - 1), shade) for step, shade in enumerate(shades)]
    bar = {"thickness": 10, "outlinewidth": 0, "xpad": 4, "tickformat": ".2~g", "tickfont": {"size": 11}}
    trace = _trace("heatmap", _thinned(x), _thinned(y), name, showscale=root == 1, colorbar=bar) | {
        "z": np.where(np.abs(cells) < 1e-7 * top, 0, cells) if not written else cells,
        "zmin": -top if signed else 0,
        "zmax": top,
        "colorscale": [[place**root, shade] for place, shade in even],
        "showlegend": False,
        UNSENT: whole,
    }
    if written:
        text = [["" if not abs(cell) > 1e-9 * top else f"{cell:{digits}}" for cell in row] for row in cells]
        trace |= {"text": text, "texttemplate": "%{text}", "xgap": 2, "ygap": 2, "hoverinfo": "x+y+z"}
    if root == 1:
        return [trace]
    marks = [float(f"{top * place**root:.1g}") for place in (0, 0.25, 0.5, 0.75, 0.95)]
    bar = bar | {"tickvals": [(m / top) ** (1 / root) for m in marks], "ticktext": [f"{m:g}" for m in marks]}
    scale = {"color": [0], "cmin": 0, "cmax": 1, "colorscale": even, "colorbar": bar}
    return [trace, {"type": "scatter", "x": [None], "y": [None], "marker": scale, "showlegend": False}]


def growth_map(x: Array, y: Array, lambdas: Array) -> list[Part]:
    """λ over two rates, and the line λ = 1 if it is there. The colours are fixed, and white is λ = 1."""
    (cells,) = heat(lambdas, "λ", 1.5, x, y, signed=True)
    cells |= {"zmin": 0.5, "zsmooth": "best", "hoverongaps": False}
    cells["hovertemplate"] = "%{x:.3~g}, %{y:.3~g}: λ = %{z:.3f}<extra></extra>"
    cells["colorbar"] |= {
        "title": {"text": "λ"},
        "tickvals": [0.5, 0.75, 1, 1.25, 1.5],
        "ticktext": ["≤ 0.5", "0.75", "1", "1.25", "≥ 1.5"],
    }
    if not (np.any(lambdas < 1) and np.any(lambdas > 1)):
        return [cells]
    level = {"coloring": "none", "start": 1, "end": 1, "size": 1}
    look = {"contours": level, "line": {"color": INK, "width": 2}, "showscale": False}
    return [cells, inert(_trace("contour", cells["x"], cells["y"], "λ = 1", z=cells["z"], **look))]


def _thinned(values: Array) -> Array:
    """The means of runs of rows, so that at most `_MOST_DRAWN` are left."""
    starts = np.arange(0, len(values), math.ceil(len(values) / _MOST_DRAWN))
    counts = np.diff(starts, append=len(values))
    return (np.add.reduceat(values, starts, axis=0).T / counts).T


def time_axis(end: float) -> Part:
    return axis("Years from now", (0, end))


def figure(traces: Sequence[Part], x: Part, y: Part, rules: Sequence[Part] = (), **layout: Any) -> Figure:
    named = [trace for trace in traces if trace.get("showlegend")]
    beside = max((len(one["label"]["text"]) for one in rules if one.get("xref") == "paper"), default=0)
    theme = {
        "font": {"family": "Inter, system-ui, sans-serif", "size": 12, "color": INK},
        "margin": {"l": 54, "r": 14 + _LETTER * beside, "t": 28 if len(named) > 1 else 10, "b": 42},
        "showlegend": len(named) > 1,
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "traceorder": "normal",
            "font": {"size": 11},
        },
        "hoverlabel": {"namelength": -1},
        "plot_bgcolor": "#fff",
        "paper_bgcolor": "#fff",
    }
    if "showlegend" not in layout and (direct := end_labels(named, x, y, rules)):
        layout["annotations"] = [*layout.get("annotations", ()), *direct[0]]
        theme |= {"showlegend": False, "margin": {"l": 54, "r": direct[1], "t": 10, "b": 42}}
        rules = [one | {"label": {"text": ""}} if one.get("xref") == "paper" else one for one in rules]
    # References go underneath.
    ranked: list[Part] = [trace | {"legendrank": rank} for rank, trace in enumerate(traces)]
    ranked.sort(key=lambda trace: trace.get("line", {}).get("color") != FAINT)
    return {"data": ranked, "layout": theme | {"xaxis": x, "yaxis": y, "shapes": list(rules), **layout}}


def drawn(whole: Figure, scale: float = 1) -> Figure:
    """The figure as plotly takes it, with its type `scale` times as large."""

    def sent(part: Any, key: str = "") -> Any:
        if isinstance(part, dict):
            made = {name: sent(value, name) for name, value in part.items() if name != UNSENT}
            if key == "margin" and "r" in made:  # it holds the lines' names
                made["r"] = round(made["r"] * scale)
            return (
                made | {"size": round(made["size"] * scale)}
                if key.endswith("font") and "size" in made
                else made
            )
        return (
            list(map(sent, part)) if isinstance(part, list) and part and isinstance(part[0], dict) else part
        )

    return sent(whole)
