"""Which transitions and rates λ responds to."""

from collections.abc import Iterator
from dataclasses import replace

from demography.analysis.perturbation import matrix_derivative
from demography.formats import number
from demography.wording import growth as growth_wording
from demography.wording.growth import ranked_rates

from ..drawing import figures
from ..drawing.blocks import Block, Chart, Folded, Text
from ..drawing.class_figures import by_cell, by_class, ranked_bars, span_about_zero
from ..drawing.life_boxes import MOST_BOXES, summed_elasticity
from ..drawing.pooling import Pooled
from ..drawing.working import Working, added, operand, plain
from ..page import Page, View
from .shared.maths import NO_VECTORS, key_cell

_MOST_RATES = 16
_MEANING = {
    "elasticity": "The % change in λ for 1% more.",
    "sensitivity": "The change in λ for each unit added.",
}


def draw(page: Page) -> Iterator[Block]:
    result, projection = page.result, page.result.projection
    yield Text(growth_wording.elasticity_sentence(result))
    measure = page.choice("measure", "Show", {name: name.capitalize() for name in _MEANING})
    yield page.options()
    cells, title = getattr(result, measure), measure.capitalize()
    if cells is None:
        yield Text("At these rates there is no stable structure, so λ has no sensitivities.", "note")
        return
    yield from _rates(page, measure)
    usual, extra = getattr(page.published, measure), " It includes transitions that never occur."
    if measure == "elasticity":
        pooled = Pooled.of(result, page.published)
        projection, extra = pooled.projection, f" The cells sum to 1.{pooled.note}"
        cells, usual = pooled.summed(cells), pooled.summed(usual)
    if projection.classes > 1:
        top = figures.steady(usual, cells, room=1.1)
        figure = by_cell(projection, cells, title, top, root=2 if projection.mesh else 1)
        chart = Chart(f"{title} to each transition", figure, caption=_MEANING[measure] + extra, height=340)
        if measure == "elasticity" and not projection.mesh and projection.classes > MOST_BOXES:
            boxes, now, usual = summed_elasticity(pooled, Pooled.of(page.published))
            figure = by_cell(boxes, now, title, figures.steady(usual, now, room=1.1))
            yield replace(chart, title="Elasticity, added up by part of the life cycle", figure=figure)
            yield Folded("Every transition", [replace(chart, width=12, height=440)])
        else:
            yield chart
    sizes = Pooled.by_size(result) if result.projection.mesh else Pooled.of(result)
    for name, spec in page.scenario.definition.functions.items():
        values, usual = (
            sizes.summed(getattr(of.functions[name], measure)) for of in (result, page.published)
        )
        y = figures.axis(title, span_about_zero([] if usual is None else usual, values))
        figure = by_class(sizes.projection, {"Now": values}, y, (page.reference, usual))
        yield Chart(f"{spec.label}, by size", figure, 4, sizes.note.strip(), 230)


def _rates(page: Page, measure: str) -> Iterator[Block]:
    rates = page.scenario.definition.rates
    found = {name: getattr(effect, measure) for name, effect in page.result.rates.items()}
    names = sorted(filter(found.get, found), key=lambda name: -round(abs(found[name]), 9))
    if not names:
        return
    left_out = f" The {len(names) - _MOST_RATES} smallest are left out." if len(names) > _MOST_RATES else ""
    units = " Rates have different units: compare them by elasticity." if measure == "sensitivity" else ""
    names = names[:_MOST_RATES]
    values = [found[name] for name in names]
    usual = [getattr(page.published.rates[name], measure) or 0.0 for name in names]
    x = figures.axis(measure.capitalize(), span_about_zero(usual, values))
    figure = ranked_bars([rates[name].label for name in names], values, x, (page.reference, usual))
    figure["layout"]["annotations"] = [
        figures.note(max(values[0], 0), 0, number(values[0], 2)) | {"yanchor": "middle", "yshift": 0}
    ]
    yield Chart("Rates, ranked", figure, caption=_MEANING[measure] + units + left_out, height=340)


def _maths(page: Page) -> Iterator[Working]:
    result, projection = page.result, page.result.projection
    title, symbols = "The elasticity of a cell", ["sᵢⱼ = ∂λ/∂aᵢⱼ = vᵢ wⱼ / (v · w)", "eᵢⱼ = aᵢⱼ sᵢⱼ / λ"]
    meaning = (
        "aᵢⱼ is the cell from class j to class i, s its sensitivity and e its elasticity. "
        "w is the stable structure and v is reproductive value."
    )
    w, v, slopes, cells = (
        result.stable_structure,
        result.reproductive_value,
        result.sensitivity,
        result.elasticity,
    )
    if w is None or v is None or slopes is None or cells is None:
        yield Working(title, symbols, meaning, note=NO_VECTORS)
        return
    i, j = cell = key_cell(result)
    move, lambda_ = f"({projection.class_name(j)} → {projection.class_name(i)})", plain(result.lambda_)
    lines = [
        f"v · w = {added(v, w)} = {plain(v @ w)}",
        f"s{move} = {plain(v[i])} × {plain(w[j])} / {plain(v @ w)} = {plain(slopes[cell])}",
        f"e{move} = {plain(projection.matrix[cell])} × {plain(slopes[cell])} / {lambda_} = {plain(cells[cell], 3)}",
    ]
    yield Working(title, symbols, meaning, lines, "This cell has the largest. Together they sum to 1.")
    for name, value in ranked_rates(result)[:1]:
        effect, change = result.rates[name], matrix_derivative(page.scenario, name)
        slope = effect.sensitivity or 0.0
        yield Working(
            f"The elasticity of a rate: {page.scenario.definition.rates[name].label}",
            ["∂λ/∂x = Σᵢⱼ sᵢⱼ ∂aᵢⱼ/∂x", "e = (x / λ) ∂λ/∂x"],
            "A rate x acts through every cell whose formula holds it, and the chain rule adds these up.",
            [
                f"∂λ/∂x = {added(slopes, change)} = {plain(slope)}",
                f"e = ({plain(effect.value)} / {lambda_}) × {operand(slope)} = {plain(value, 3)}",
            ],
        )


VIEW = View("elasticity", "What matters", 1, "Elasticity", "Which rates matter most?", draw, maths=_maths)
