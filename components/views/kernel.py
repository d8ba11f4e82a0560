"""An integral projection model's kernel, its two parts, and the curves that they are made of."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from demography import Scenario, formats
from demography.analysis.perturbation import function_values
from demography.arrays import Array
from demography.model.classes import ClassAxis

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
    yield Text(_finding(page))
    scenario, published, axis = page.scenario, page.published.scenario, page.scenario.axis
    if axis.sites:
        site = page.choice("site", "Site", dict(zip(axis.sites, axis.site_labels, strict=True)))
        scenario, published = scenario.at_site(site), published.at_site(site)
        yield page.options()
    whole, mesh, sizes = scenario.projection, axis.mesh, slice(len(axis.stages), None)
    assert mesh
    projection = replace(
        whole,
        survival=whole.survival[sizes, sizes],
        fertility=whole.fertility[sizes, sizes],
        axis=ClassAxis.of(mesh=mesh),
    )
    for part, title, root, caption in _PARTS if projection.fertility.any() or not axis.stages else _PARTS[:1]:
        density = getattr(projection, part) / mesh.width
        usual = getattr(published.projection, part)[sizes, sizes]
        top = figures.steady(usual.max() / mesh.width, density.max(), room=1.1)
        yield Chart(title, by_cell(projection, density, title, top, root=root), 4, caption, 245)
    before = _curves(published)
    for key, (title, label, values) in _curves(scenario).items():
        top = figures.steady(before[key][2], values)
        y = figures.axis(label, (-top if values.min() < 0 else 0, top))
        yield Chart(
            title, by_class(projection, {"Now": values}, y, (page.reference, before[key][2])), 4, height=200
        )


def _curves(scenario: Scenario) -> dict[str, tuple[str, str, Array]]:
    """The title, the axis and the values by size of each transition to or from a stage, and of each function."""
    definition, projection, mesh = scenario.definition, scenario.projection, scenario.axis.mesh
    assert mesh
    stages, sizes = definition.stages, slice(len(definition.stages), None)
    found: dict[str, tuple[str, str, Array]] = {}
    for one in definition.transitions:
        part, kind = (projection.fertility, "Births") if one.births else (projection.survival, "Survival")
        if one.start is None and one.to is not None:
            found[one.formula.place] = (
                f"{kind} into {stages[one.to]}, by size",
                "For each female",
                part[one.to, sizes],
            )
        elif one.to is None and one.start is not None:
            density = part[sizes, one.start] / mesh.width
            found[one.formula.place] = (
                f"{kind} from {stages[one.start]}, by the size reached",
                "Density",
                density,
            )
    for name, values in function_values(scenario).items():
        spec = definition.functions[name]
        found[name] = f"{spec.label} ({spec.unit})" if spec.unit else spec.label, spec.label, values[sizes]
    return found


def _finding(page: Page) -> str:
    cells, projection = page.result.elasticity, page.result.projection
    axis, mesh = projection.axis, projection.mesh
    if cells is None or not mesh:
        return "At these rates no size replaces itself."

    def name(index: int) -> str:
        return f"{formats.number(axis.sizes[index])} {mesh.unit}".strip()

    sized = ~np.isnan(axis.sizes)
    to, start = divmod(int((cells * sized).argmax()), len(cells))
    born = projection.fertility[to, start] > projection.survival[to, start]
    step = f"having daughters of {name(to)}" if born else f"surviving and reaching {name(to)}"
    if not sized[to]:
        step = f"{'having young' if born else 'surviving'} as “{axis.local.names[to % len(axis.local)]}”"
    where = f" at {axis.site_labels[start // len(axis.local)]}" if axis.sites else ""
    survival = formats.percent(float(projection.survival[:, start].sum()))
    lead = "Among the sizes, λ" if axis.stages else "λ"
    return f"{lead} depends most on females of about {name(start)}{where} {step}. At that size, {survival} survive."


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
