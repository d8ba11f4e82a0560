"""The life cycle's λ beside direct estimates of growth, and the immigration between them."""

from collections.abc import Iterator

import numpy as np

from demography import Scenario, analyze
from demography.analysis.immigration import Immigration, implied_by
from demography.analysis.uncertainty.draws import Z95
from demography.formats import fixed, number, percent
from demography.model.population import Population
from demography.model.schema import DirectSpec

from ..drawing import figures
from ..drawing.blocks import Block, Cell, Chart, Controls, DataTable, Text
from ..drawing.tags import button
from ..drawing.working import Working, operand, plain
from ..page import Page, View


def draw(page: Page) -> Iterator[Block]:
    population, direct, value = _compared(page)
    gaps = [implied_by(value, estimate) for estimate in direct]
    yield Text(
        f"{population.label}: the life cycle gives λ = {fixed(value)}, and a direct estimate gives "
        f"{number(direct[0].value)}. {_explanation(gaps[0])}"
    )
    if population.name != page.scenario.population:
        yield Text(
            "The direct estimates are for that population, so the sliders do not move this view.", "caution"
        )
        yield Controls([button(f"Switch to “{population.label}”", {"population": population.name})])
    names = ["Life cycle, no immigrants", *(estimate.label for estimate in direct)]
    values, errors = np.array([(estimate.value, Z95 * (estimate.se or 0)) for estimate in direct]).T
    rows = 1 + np.arange(len(direct))
    traces = [
        figures.spans(np.maximum(values - errors, 0), values + errors, "95% interval", rows),
        figures.points(values, rows, "Direct estimate"),
        figures.points([value], [0], "Life cycle", 0),
    ]
    x = figures.axis("λ a year", (0, figures.steady(values + errors, [value], 1.05)))
    figure = figures.figure(
        traces, x, figures.axis(names=names, reverse=True), [figures.rule(1, upright=True)]
    )
    yield Chart("Two ways to measure growth", figure, 12, "The dashed line is λ = 1.", 200)
    yield DataTable(
        "The immigration that would close the gap",
        [
            "Direct estimate",
            "λ (SE)",
            "Immigrants a year for 100 residents",
            "95% interval",
            "Share of newcomers",
        ],
        [
            [
                Cell(estimate.label, estimate.source and f"Source: {estimate.source}"),
                number(estimate.value) + (f" ({number(estimate.se)})" if estimate.se else ""),
                Cell.of(100 * gap.per_resident, 2),
                " to ".join(number(100 * end, 2) for end in gap.interval or ()) or "–",
                percent(gap.share) if gap.share > 0 else "none",
            ]
            for estimate, gap in zip(direct, gaps, strict=True)
        ],
        caption="Immigrants are taken to be a mix like the residents. The interval counts the direct estimate's "
        "error alone; where it includes 0, the data do not show that any immigration is needed.",
    )


def _compared(page: Page) -> tuple[Population, list[DirectSpec], float]:
    """This population, or else the first with direct estimates; those estimates; and its life cycle's λ."""
    model, here = page.scenario.model, page.scenario.population
    names = [model.population(estimate.population).name for estimate in model.file.direct]
    name = here if here in names else names[0]
    direct = [estimate for estimate, own in zip(model.file.direct, names, strict=True) if own == name]
    result = page.result if name == here else analyze(Scenario(model, name))
    return model.population(name), direct, result.yearly_lambda


def _explanation(gap: Immigration) -> str:
    if gap.per_resident <= 0:
        return "No immigration is needed to explain that."
    return (
        f"The gap would take {number(100 * gap.per_resident, 2)} immigrants a year for every 100 residents."
    )


def _maths(page: Page) -> Iterator[Working]:
    _, (direct, *_), lambda_ = _compared(page)
    gap = implied_by(lambda_, direct)
    yield Working(
        f"The gap to a direct estimate: {direct.label}",
        ["direct λ = λ + i"],
        "i is the immigrants that arrive each year for one resident.",
        [
            f"i = {plain(direct.value)} − {plain(lambda_)} = {plain(gap.per_resident)}",
            f"Share of newcomers = {plain(gap.per_resident)} / {plain(direct.value)} = {plain(gap.share, 3)}",
            f"For 100 residents: 100 × {operand(gap.per_resident)} = {plain(100 * gap.per_resident, 2)}",
        ],
    )


VIEW = View(
    "immigration",
    "Paper",
    2,
    "Immigration",
    "Does movement explain a low λ?",
    draw,
    applies=lambda scenario: bool(scenario.model.file.direct),
    maths=_maths,
)
