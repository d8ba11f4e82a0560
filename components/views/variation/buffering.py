"""Elasticity against relative CV: whether the rates that matter most vary least."""

from collections.abc import Iterator

import numpy as np

from demography import Scenario
from demography.analysis.stochastic.buffering import Buffering, Point, buffering
from demography.analysis.stochastic.covariance import populations, source_notes, variation_by_population
from demography.wording import variation as words
from demography.wording.cautions import named_cautions

from ...drawing import figures
from ...drawing.blocks import Block, Chart, DataTable, Text
from ...page import Page

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "triangle-down", "star", "x")


def buffering_blocks(page: Page) -> Iterator[Block]:
    scenario = page.scenario
    every, notes = variation_by_population(scenario)
    found, known = buffering(every), scenario.model.populations
    tables = [known[name].years for name in every]
    simulated = any(table and table.simulated for table in tables)
    doubt = words.buffering_caution(scenario.model, every)
    yield Text("Simulated years, not field data. " * simulated + words.buffering_finding(found, doubt))
    yield page.options()
    if not (all(tables) or doubt):
        yield Text(
            "This uses yearly SDs. It is evidence only if they were measured: SDs that were derived from "
            "growth rates favour buffering. A model's own table of years is used instead when it has one.",
            "caution",
        )
    if found.points:
        yield _plot(scenario, found, ", simulated years" * simulated)
    caption = "The P values take the points to be independent, which rates from one study seldom are."
    yield DataTable("Correlations", words.CORRELATION_HEADER, words.correlation_rows(found), caption=caption)
    if scenario.definition.years:
        notes = source_notes(scenario) + notes
    if found.without_cv:
        notes.append(
            f"Left out, as a rate that may be negative has no CV: {', '.join(found.without_cv[:20])}."
        )
    if scenario.population not in every:
        notes.append(f"{scenario.definition.label} is left out: nothing in it varies between years.")
    if len(every) > 1:
        notes.append("The sliders move this population alone; the others are at their own rates.")
        notes += named_cautions((Scenario(scenario.model, name) for name in every), scenario)
    if notes:
        yield Text(" ".join(notes), "note")


def _plot(scenario: Scenario, found: Buffering, suffix: str) -> Chart:
    """A colour for each group of populations, and a shape for each rate while there are few."""
    known = scenario.model.populations
    groups = list(dict.fromkeys(known[point.population].group for point in found.points))
    rates = list(dict.fromkeys(point.label for point in found.points))
    few = len(rates) <= len(_SYMBOLS)
    series: dict[tuple[str, str], list[Point]] = {}
    for point in found.points:
        series.setdefault((known[point.population].group, point.label if few else ""), []).append(point)
    traces = []
    for (group, rate), points in series.items():
        index = rates.index(rate) if few else 0
        shade = groups.index(group) if len(groups) > 1 else index
        x, y = np.array([[point.relative_cv, point.elasticity] for point in points]).T
        labels = [f"{known[point.population].label}: {point.label}" for point in points]
        name = ": ".join(filter(None, (group, rate)))
        traces.append(figures.points(x, y, name, shade, _SYMBOLS[index], labels=labels))
    across, up = np.array([[point.relative_cv, point.elasticity] for point in found.points]).T
    figure = figures.figure(
        traces,
        figures.axis("How much it varies (relative CV)", (0, figures.steady([0.8], across))),
        figures.axis("Elasticity", (0, figures.steady([0.6], up))),
    )
    caption = "Buffering leaves the top right empty. A probability's CV is a share of the largest possible."
    return Chart(f"Each rate in each population{suffix}", figure, 12, caption, 280)


def can_be_tested(scenario: Scenario) -> bool:
    """Whether there could be two points to plot."""
    count = 0
    for each in populations(scenario).values():
        table, rates = each.definition.years, each.definition.rates
        if table and table.parts is not None:
            return True
        names = table.rates if table else [n for n, r in rates.items() if each.yearly_sds.get(n, r.yearly_sd)]
        count += sum(rates[name].kind != "real" for name in names)
    return count > 1
