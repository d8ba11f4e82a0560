"""Figures over a model's classes, which are named stages in a matrix and sizes in a kernel."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from demography.arrays import Array
from demography.formats import fixed
from demography.model.projection import Projection

from . import figures
from .blocks import Cell, Chart, DataTable, Figure
from .figures import Part
from .life_boxes import spare_ages

_AN_AGE = re.compile(r"(.*\b[Aa]ge )(\d+)")
_NARROW = 12  # letters


def class_axis(projection: Projection, when: str = "", reverse: bool = False) -> Part:
    if mesh := projection.axis.lone_mesh:
        return figures.axis(f"{mesh.label} {when}".strip(), (mesh.lower, mesh.upper), mesh.unit)
    return figures.axis(when, names=projection.axis.names, reverse=reverse)


def _narrow(axis: Part) -> Part:
    """Names for the foot of a figure: a run of ages says its name once, and a long name takes two lines."""
    ticks, stem = [], None
    for text in axis.get("ticktext", ()):
        age = _AN_AGE.fullmatch(text)
        if age and age[1] == stem:
            text = age[2]
        elif len(text) > _NARROW and "<br>" not in text:
            text = text.replace(" ", "<br>", 1)
        ticks.append(text)
        stem = age and age[1]
    return axis | {"ticktext": ticks} if ticks else axis


def by_class(
    projection: Projection,
    series: dict[str, Array],
    y: Part,
    reference: tuple[str, Array | None] = ("", None),
    rules: Sequence[Part] = (),
) -> Figure:
    """Bars by stage or lines by size, with a faint reference."""
    name, usual = reference
    if mesh := projection.axis.lone_mesh:
        traces = [figures.line(mesh.sizes, values, key, n) for n, (key, values) in enumerate(series.items())]
        traces += [] if usual is None else [figures.faint(mesh.sizes, usual, name)]
        return figures.figure(traces, class_axis(projection), y, rules)
    names, spare = projection.axis.names, spare_ages(projection)
    lived = [at for at, name in enumerate(names) if name not in spare]
    traces = [figures.bars(np.take(values, lived), key, n) for n, (key, values) in enumerate(series.items())]
    traces += [] if usual is None else [figures.ticks(np.take(usual, lived), name)]
    return figures.figure(traces, _narrow(figures.axis(names=[names[at] for at in lived])), y, rules)


def by_cell(
    projection: Projection, cells: Array, name: str, top: float, signed: bool = False, root: int = 1
) -> Figure:
    """A matrix has "from" across and "to" down. A kernel has size now across and the next size up."""
    mesh = projection.axis.lone_mesh
    sizes = mesh.sizes if mesh else None
    across, down = ("now", "next census") if mesh else ("From", "To")
    frame = {"showgrid": False, "showline": True, "mirror": True, "linecolor": figures.GRID}
    return figures.figure(
        figures.heat(cells, name, top, sizes, sizes, signed, root),
        _narrow(class_axis(projection, across)) | frame,
        class_axis(projection, down, reverse=True) | frame,
        plot_bgcolor=figures.GRID,
    )


def ranked_bars(
    names: Sequence[str], values: Sequence[float], x: Part, reference: tuple[str, Sequence[float]] = ("", ())
) -> Figure:
    """Bars across, the first on top; those below 0 in a second colour."""
    trace = figures.bars(values, "Now" if len(reference[1]) else "", across=True)
    trace["marker"] = {"color": [figures.colour(int(value < 0)) for value in values]}
    usual = [figures.ticks(reference[1], reference[0], across=True)] if len(reference[1]) else []
    return figures.figure([trace, *usual], x, figures.axis(names=names, reverse=True))


def span_about_zero(usual: ArrayLike, present: ArrayLike) -> tuple[float, float]:
    """A steady range that reaches below 0 only if some value does."""
    top = figures.steady(usual, present)
    lowest = [np.minimum(values, 0) for values in (usual, present)]
    below = figures.steady([top / 8], np.concatenate(lowest), 1) if any(np.any(v < 0) for v in lowest) else 0
    return -below, top


def matrix_chart(projection: Projection, width: int, caption: str = "") -> Chart:
    figure = by_cell(projection, projection.matrix, "Matrix", figures.steady(projection.matrix), root=3)
    return Chart("Matrix", figure, width, caption)


def matrix_table(projection: Projection, caption: str = "") -> DataTable:
    rows: list[list[str | Cell]] = [
        [stage, *(Cell(fixed(cell) if cell else "0", value=cell) for cell in row)]
        for stage, row in zip(projection.axis.names, projection.matrix, strict=True)
    ]
    return DataTable("Matrix", ["", *projection.axis.names], rows, 6, caption)
