"""An integral projection model's kernel, its two parts, and the curves that they are made of."""

from collections.abc import Iterator

from demography import formats
from demography.analysis.perturbation import function_values

from ..drawing import figures
from ..drawing.blocks import Block, Chart, Text
from ..drawing.class_figures import by_cell, by_class
from ..page import Page, View
from .shared.maths import projection_maths

_PARTS = [
    ("survival", "Survival and growth", 1, "Where the survivors of each size end up."),
    ("fertility", "Fertility", 1, "The daughters of each size, by their size."),
    ("matrix", "Whole kernel", 5, "Both together. Colour is stretched to show both."),
]


def draw(page: Page) -> Iterator[Block]:
    projection, usual = page.result.projection, page.published.projection
    mesh = projection.mesh
    assert mesh
    yield Text(_finding(page))
    for part, title, root, caption in _PARTS:
        density = getattr(projection, part) / mesh.width
        top = figures.steady(getattr(usual, part).max() / mesh.width, density.max(), room=1.1)
        yield Chart(title, by_cell(projection, density, title, top, root=root), 4, caption, 245)
    functions, before = function_values(page.scenario), function_values(page.published.scenario)
    for name, spec in page.scenario.definition.functions.items():
        top = figures.steady(before[name], functions[name])
        y = figures.axis(spec.label, (-top if functions[name].min() < 0 else 0, top))
        figure = by_class(projection, {"Now": functions[name]}, y, (page.reference, before[name]))
        yield Chart(f"{spec.label} ({spec.unit})" if spec.unit else spec.label, figure, 4, height=200)


def _finding(page: Page) -> str:
    result, mesh = page.result, page.result.projection.mesh
    cells = result.elasticity
    if cells is None or not mesh:
        return "At these rates no size replaces itself."

    def name(cell: int) -> str:
        return f"{formats.number(mesh.sizes[cell])} {mesh.unit}".strip()

    to, start = divmod(int(cells.argmax()), len(cells))
    born = result.projection.fertility[to, start] > result.projection.survival[to, start]
    step = f"having daughters of {name(to)}" if born else f"surviving and reaching {name(to)}"
    survival = formats.percent(float(result.projection.survival[:, start].sum()))
    return f"λ depends most on females of about {name(start)} {step}. At that size, {survival} survive."


VIEW = View(
    "kernel",
    "Kernel",
    1,
    "Kernel",
    "What becomes of a female of each size?",
    draw,
    applies=lambda scenario: scenario.definition.mesh is not None,
    maths=projection_maths,
)
