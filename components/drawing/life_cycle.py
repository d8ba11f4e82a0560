"""The life-cycle diagram: boxes from the youngest down, survival between and left of them, births on the right.

It runs down the page because the server knows a figure's height and not its width. Places are in pixels of
the narrowest card, so labels that are apart there are apart everywhere.
"""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from demography.analysis.summary import Analysis
from demography.arrays import Array

from . import figures
from .blocks import Cell, Chart, DataTable, Figure
from .class_figures import matrix_table
from .figures import Part
from .life_boxes import Boxes, Flow, boxes_of
from .pooling import Pooled

_WIDTH, _LEFT, _RIGHT = 330, 92, 238  # of the figure, and the sides of a box
_TOP = 20
_LETTER, _LINE = 6.8, 16
_NAME = 21  # letters across a box
_GAP = 20  # the least between two boxes
_MOST_LEAPS, _MOST_LANES = 4, 2
_SHADES = {"Survival": 0, "Births": 1}
_CURVE = np.linspace(0, 1, 21)[:, None]
_GROUPINGS = {
    "": "",
    "ages": "A loop on a run of ages is survival from one to the next.",
    "sizes": "Sizes are merged into classes for this picture.",
    "stages": "Stages are merged for this picture.",
}

Place = tuple[float, float, str]  # of a label, and its side that is there


def life_cycle_chart(
    result: Analysis, reference: Analysis | None = None, width: int = 6, height: int = 270
) -> Chart:
    """The diagram of any projection. It keeps the shape of `reference`, and grows past `height` only if it must."""
    boxes = boxes_of(result, reference or result)
    names = [_lines(name) for name in boxes.names]
    half = 19 if any(len(lines) > 1 for lines in names) else 10
    height = max(height, _TOP + len(names) * (2 * half + _GAP))
    pitch = (height - _TOP) / len(names)
    rows = _Rows(_TOP + pitch * (np.arange(len(names)) + 0.45), max(half, min(pitch / 5, 19)))
    flows = _clearest(boxes.flows)
    figure, numbered = _figure(names, flows, rows, height)
    said = f"{_GROUPINGS[boxes.grouping]}{' Some small flows are only in its table.' * (numbered < len(boxes.flows))}"
    said += Pooled.of(result).note + " Males are not drawn." * result.scenario.definition.has_males
    return Chart("Life cycle", figure, width, said.strip(), height, numbers=_table(boxes))


@dataclass(frozen=True)
class _Rows:
    middles: Array  # of the boxes, from the top
    half: float  # of a box's height


def _lines(name: str) -> list[str]:
    if "\n" in name:
        return [line if len(line) <= _NAME else f"{line[: _NAME - 1]}…" for line in name.split("\n")[:2]]
    lines = textwrap.wrap(name, _NAME) or [""]
    # The end of a long name is kept, as that is where its age or size is.
    return lines if len(lines) <= 2 else [lines[0], f"…{name[1 - _NAME :]}"]


def _is_leap(flow: Flow) -> bool:
    return flow.kind == "Survival" and abs(flow.to - flow.start) > 1


def _clearest(flows: list[Flow]) -> list[Flow]:
    """Largest first, without the smallest of those that would tangle."""
    flows = sorted(flows, key=lambda flow: (_is_leap(flow), -flow.usual))
    leaps = [*filter(_is_leap, flows)][:_MOST_LEAPS]
    newborn = [*dict.fromkeys(flow.to for flow in flows if flow.kind == "Births")][:_MOST_LANES]
    return [f for f in flows if (f.to in newborn if f.kind == "Births" else f in leaps or not _is_leap(f))]


def _figure(names: list[list[str]], flows: list[Flow], rows: _Rows, height: int) -> tuple[Figure, int]:
    """And how many of its arrows have room for their number."""
    traces = [_box(middle, rows.half) for middle in rows.middles]
    labels = [
        _label((_WIDTH / 2, middle, "center"), "<br>".join(map(figures.plain, lines)), figures.INK)
        for middle, lines in zip(rows.middles, names, strict=True)
    ]
    heads = {"Survival": (_LEFT - 4, 9.0, "right"), "Births": (_RIGHT + 4, 9.0, "left")}
    labels += [_label(place, kind, figures.colour(_SHADES[kind])) for kind, place in heads.items()]
    taken = [_extent(place, kind) for kind, place in heads.items()]
    lanes = sorted({flow.to for flow in flows if flow.kind == "Births"}, reverse=True)
    for flow in flows:
        path, places = _birth(flow, rows, lanes) if flow.kind == "Births" else _survival(flow, rows)
        traces.append(_arrow(path, flow))
        oldest = flow.only_oldest and (
            len(lanes) == 1 if flow.kind == "Births" else flow.to == flow.start + 1
        )
        text = f"{flow.text}, oldest" if oldest and len(flow.text) < 6 else flow.text
        if place := next((one for one in places if _is_free(_extent(one, text), taken)), None):
            taken.append(_extent(place, text))
            made = _label(place, figures.plain(text), figures.colour(_SHADES[flow.kind]))
            labels.append(made | {"bgcolor": "#fff"} if place[2] == "center" else made)
    hidden = {"visible": False, "fixedrange": True}
    x, y = hidden | {"range": [0, _WIDTH]}, hidden | {"range": [-height, 0]}
    margin = dict.fromkeys("lrtb", 0)
    return figures.figure(traces, x, y, annotations=labels, margin=margin), len(taken) - len(heads)


def _survival(flow: Flow, rows: _Rows) -> tuple[Array, list[Place]]:
    start, end, way = rows.middles[flow.start], rows.middles[flow.to], np.sign(flow.to - flow.start)
    if not way:
        corners = [(_LEFT, start + 5), (_LEFT - 30, start + 20), (_LEFT - 30, start - 20), (_LEFT, start - 5)]
        return _curve(corners), [(_LEFT - 25, start, "right")]
    start, end = start + way * rows.half, end - way * rows.half
    if not _is_leap(flow):
        x = _LEFT + (48 if way > 0 else 102)
        return np.array([(x, start), (x, end)]), [(x + 7, (start + end) / 2, "left")]
    reach = _LEFT - 62 - 11 * min(abs(flow.to - flow.start), 4) - 6 * way
    path = _curve([(_LEFT, start), (reach, start + 10 * way), (reach, end - 10 * way), (_LEFT, end)])
    return path, [(path[n, 0], path[n, 1], "center") for n in (10, 7, 13, 5, 15, 3, 17)]


def _birth(flow: Flow, rows: _Rows, lanes: list[int]) -> tuple[Array, list[Place]]:
    """Births into one box share a lane. Each leaves low on its mother's box, with its number beneath."""
    room = (_WIDTH - 6 - _RIGHT) / len(lanes)
    lane = _RIGHT + room * (lanes.index(flow.to) + 1)
    start, end = rows.middles[flow.start] + 6, rows.middles[flow.to] - 6
    bend = 5 * np.sign(end - start)
    out = _curve([(lane - 5, start), (lane, start), (lane, start), (lane, start + bend)])[::5]
    back = _curve([(lane, end - bend), (lane, end), (lane, end), (lane - 5, end)])[::5]
    places = [(lane - room + 3, start + 11, "left")]
    return np.array([(_RIGHT, start), *out, *back, (_RIGHT, end)]), places


def _curve(corners: Sequence[tuple[float, float]]) -> Array:
    """A cubic Bézier curve."""
    (a, b, c, d), t = np.array(corners), _CURVE
    return (1 - t) ** 3 * a + 3 * (1 - t) ** 2 * t * b + 3 * (1 - t) * t**2 * c + t**3 * d


def _extent(place: Place, text: str) -> tuple[float, float, float]:
    """A label's left and right ends, and its height on the page."""
    x, y, side = place
    width = _LETTER * len(text)
    left = x - width * {"left": 0, "center": 0.5, "right": 1}[side]
    return left, left + width, y


def _is_free(extent: tuple[float, float, float], taken: list[tuple[float, float, float]]) -> bool:
    left, right, y = extent
    apart = (left >= end + 2 or right + 2 <= start or abs(y - other) >= _LINE for start, end, other in taken)
    return left >= 0 and right <= _WIDTH and all(apart)


def _box(middle: float, half: float) -> Part:
    x, y = np.array([(_LEFT, -1), (_RIGHT, -1), (_RIGHT, 1), (_LEFT, 1), (_LEFT, -1)]).T
    trace = figures.line(x, half * y - middle, shade=figures.FAINT)
    trace["line"]["width"] = 1
    return figures.inert(trace) | {"fill": "toself", "fillcolor": "#eef4f3"}


def _arrow(path: Array, flow: Flow) -> Part:
    trace = figures.line(path[:, 0], -path[:, 1], shade=_SHADES[flow.kind])
    trace["line"]["width"] = width = 0.8 + 2 * min(float(flow.size), 2.0) ** 0.7
    trace["line"]["simplify"] = False
    head = {
        "symbol": "arrow-wide",
        "angleref": "previous",
        "size": [0] * (len(path) - 1) + [8 + 1.3 * width],
        "opacity": 1,
        "line": {"width": 0},
    }
    return figures.inert(trace) | {"mode": "lines+markers", "marker": head}


def _label(place: Place, text: str, colour: str) -> Part:
    x, y, side = place
    look = {"showarrow": False, "borderpad": 0, "font": {"color": colour, "size": 12}}
    return {"x": float(x), "y": -float(y), "xanchor": side, "yanchor": "middle", "text": text, **look}


def _table(boxes: Boxes) -> DataTable:
    if boxes.grouping != "ages":
        return matrix_table(boxes.projection)
    names = boxes.projection.axis.names
    rows: list[list[str | Cell]] = [
        [names[start], names[to], kind, Cell.of(part[to, start])]
        for kind, part in [("Survival", boxes.projection.survival), ("Births", boxes.projection.fertility)]
        for start, to in np.argwhere(part.T)
    ]
    return DataTable("Life cycle", ["From", "To", "By", "Females for each one"], rows)
