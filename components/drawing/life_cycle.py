"""The life-cycle diagram: stages in a row, survival along and below it, births above it."""

import numpy as np

from demography.arrays import Array
from demography.formats import number
from demography.model.projection import Projection

from . import figures
from .blocks import Figure
from .figures import Part

MOST_STAGES = 10

_CURVE = np.linspace(0, 1, 25)[:, None]


def life_cycle(projection: Projection, smallest: float = 0.0) -> Figure:
    """An arrow for each cell above `smallest`, as thick as it is large."""
    count, traces, labels = projection.classes, [], []
    for shade, (name, part) in enumerate(
        [("Survival", projection.survival), ("Births", projection.fertility)]
    ):
        for position, (to, start) in enumerate(np.argwhere(part > smallest)):
            path = _path(int(start), int(to), count, side=1 if shade else -1)
            traces.append(_arrow(path, part[to, start], name, shade, first=position == 0))
            labels.append(_label(path[len(path) // 2], number(part[to, start], 2), figures.colour(shade)))
    names = [_label((n, 0), stage, figures.INK, boxed=True) for n, stage in enumerate(projection.stages)]
    hidden = {"visible": False, "fixedrange": True}
    return figures.figure(
        traces,
        hidden | {"range": [-0.45, count - 0.55]},
        hidden | {"range": [-0.85, 1.15]},
        annotations=labels + names,
        margin={"l": 4, "r": 4, "t": 24, "b": 4},
        showlegend=True,
    )


def _path(start: int, to: int, count: int, side: int) -> Array:
    """A cubic Bézier curve from one stage to another, on the upper (1) or lower (-1) side."""
    if to == start + 1 and side < 0:
        corners = [(start + shift, 0.0) for shift in np.linspace(0.27, 0.7, 4)]
    elif to == start:
        corners = [(to - 0.08, 0.2), (to - 0.32, 0.66), (to + 0.32, 0.66), (to + 0.08, 0.23)]
    else:
        rise = 0.3 + (1.05 if side > 0 else 0.65) * abs(to - start) / (count - 1)
        lean = np.sign(to - start)
        end = to - lean * (0.2 - 0.15 * abs(to - start) / (count - 1))
        corners = [(start, 0.2), (start + 0.1 * lean, rise), (end - 0.1 * lean, rise), (end, 0.23)]
    a, b, c, d = np.array(corners) * [1, side]
    t = _CURVE
    return (1 - t) ** 3 * a + 3 * (1 - t) ** 2 * t * b + 3 * (1 - t) * t**2 * c + t**3 * d


def _arrow(path: Array, weight: float, name: str, shade: int, first: bool) -> Part:
    trace = figures.line(path[:, 0], path[:, 1], name, shade)
    trace["line"]["width"] = width = 0.8 + 3 * min(float(weight), 2.0) ** 0.7
    head = {
        "symbol": "arrow-wide",
        "angleref": "previous",
        "size": [0] * (len(path) - 1) + [8 + 1.3 * width],
        "opacity": 1,
        "line": {"width": 0},
    }
    return trace | {"mode": "lines+markers", "marker": head, "showlegend": first, "hoverinfo": "skip"}


def _label(place: Array | tuple[float, float], text: str, colour: str, boxed: bool = False) -> Part:
    x, y = map(float, place)
    made = {"x": x, "y": y, "showarrow": False, "font": {"color": colour, "size": 12}, "bgcolor": "#fff"}
    if boxed:
        words = figures.plain(text[:24]).replace(" ", "<br>", 1).replace("–", "–<br>")
        return made | {"text": words, "bgcolor": "#eef4f3", "bordercolor": figures.FAINT, "borderpad": 3}
    return made | {"text": text, "yshift": 12 if y == 0 else 0}
