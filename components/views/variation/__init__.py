"""Which rates make λ vary between years, what following a two-state environment costs, and buffering."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from demography import InputError, Scenario
from demography.analysis.stochastic.covariance import (
    populations,
    source_notes,
    variation_by_population,
    yearly_variation,
)
from demography.analysis.stochastic.ltre import random_ltre
from demography.analysis.stochastic.state_ltre import EXAMPLE_SHARE, StateLtre, example_years, state_ltre
from demography.formats import capital
from demography.model.variation import Years
from demography.wording import variation as words
from demography.wording.cautions import named_cautions

from ...drawing import figures
from ...drawing.blocks import Block, Chart, DataTable, Text
from ...drawing.class_figures import ranked_bars, span_about_zero
from ...drawing.working import Working, largest, plain, some_of
from ...page import Page, View
from ..shared.maths import variance_line
from .buffering import buffering_blocks, can_be_tested

_MOST_SHOWN = 10  # rates or cells
_ASSUMED_ALIKE = "The same effect is assumed in every population, so their differences are not findings."
_OTHERS = "Other populations are at their own rates."


def draw(page: Page) -> Iterator[Block]:
    table = page.scenario.definition.years
    example = "" if table else " (simulated example)"
    splits = {"rates": "By rate", "states": f"By the kind of year before{example}"}
    if can_be_tested(page.scenario):
        splits["buffering"] = "Buffering"
    elif page.state.get(page.key("split")) == "buffering":  # the last rate but one has stopped varying
        del page.state[page.key("split")]
    parts = {"rates": _by_rate, "states": _by_state, "buffering": buffering_blocks}
    yield from parts[page.choice("split", "Show", splits)](page)


def _by_rate(page: Page) -> Iterator[Block]:
    scenario = page.scenario
    found = random_ltre(scenario, _MOST_SHOWN)
    every, left_out = variation_by_population(scenario)
    table = scenario.definition.years
    simulated = ", simulated years" if table and table.simulated else ""
    yield Text(words.variance_finding(found))
    yield page.options()
    usual = None
    with suppress(InputError):
        usual = random_ltre(page.published.scenario, _MOST_SHOWN).contributions
    own = np.diag(found.contributions)
    names, values = list(found.labels), own.tolist()
    if abs(together := found.variance - own.sum()) > 1e-9 * own.sum():
        names, values = [*names, "Varying together"], [*values, together]
    x = figures.axis("Adds to var(λ)", span_about_zero([] if usual is None else np.diag(usual), values))
    title, width = f"What each adds to the variance of λ{simulated}", 6 if len(every) > 1 else 12
    yield Chart(title, ranked_bars(names, values, x), width, height=max(170, 70 + 26 * len(names)))
    if len(every) > 1:
        variances = {name: random_ltre(parts, 1).variance for name, parts in every.items()}
        yield _side_by_side(scenario, variances, "variance of λ", f"Each population{simulated}")
    if len(names) > len(own):
        top = figures.steady(usual, found.contributions)
        cells = figures.heat(found.contributions, "Adds to var(λ)", top, signed=True, digits=".2g")
        axes = figures.axis(names=found.labels), figures.axis(names=found.labels, reverse=True)
        caption = "The diagonal is each rate's own variation. Other cells are pairs that vary together."
        yield Chart("Which vary together", figures.figure(cells, *axes), 12, caption, 330)
    yield Text(" ".join(source_notes(scenario) + left_out), "note")


def _by_state(page: Page) -> Iterator[Block]:
    scenario, table = page.scenario, page.scenario.definition.years
    lag, rate, share, seed = 1, "", EXAMPLE_SHARE, 1
    if table:
        lag = int(
            page.choice("lag", "Rates follow the state of", {"1": "The year before", "0": "The same year"})
        )
        shown = page.options()
    else:
        share = page.number("share", "Assumed: share of the rate's variance", share, 0, 0.95, (0, 0.95))
        ranked = random_ltre(scenario)
        shown = page.options()
        rate = page.choice(
            "rate", "Assumed: the rate that follows", dict(zip(ranked.names, ranked.labels, strict=True))
        )
        seed = page.seed()

    def example(each: Scenario) -> Years | None:
        return None if table else example_years(each, rate, share, seed)

    try:
        own = example(scenario)
        found = state_ltre(scenario, own, lag)
    except InputError:
        yield shown
        raise
    yield Text(words.state_finding(found))
    yield shown
    for note in found.notes:
        yield Text(note, "caution")
    simulated, costs, notes = ", simulated years" if found.simulated else "", {}, []
    for name, each in populations(scenario).items():
        try:
            costs[name] = -(found if each is scenario else state_ltre(each, example(each), lag)).total
        except InputError as error:
            notes.append(f"{each.definition.label} is left out. {error}")
    about = scenario.definition.rates[rate].explanation if rate else ""
    yield from _contributions(found, f"Cost by rate{simulated}", about, 6 if len(costs) > 1 else 12)
    if len(costs) > 1:
        chart = _side_by_side(scenario, costs, "loss of log λs", f"Each population{simulated}", 250)
        yield replace(chart, caption=_ASSUMED_ALIKE) if own else chart
    caption = f"The first {_MOST_SHOWN} of {len(found.rates):,}." if len(found.rates) > _MOST_SHOWN else ""
    yield DataTable(f"Rates by state{simulated}", *words.state_table(found, _MOST_SHOWN), caption=caption)
    if own:
        yield Text(
            f"These {len(own.labels)} years are simulated from the yearly SDs, and no other view uses them. "
            f"{own.source} "
            "A model's own table of years is used instead when it has one.",
            "caution",
        )
        yield page.options(folded="More about the example")
    else:
        notes = source_notes(scenario) + notes
    if notes:
        yield Text(" ".join(notes), "note")


def _contributions(found: StateLtre, title: str, caption: str, width: int) -> Iterator[Block]:
    effects = list(found.rates.values())[:_MOST_SHOWN]
    if costs := [(e.label, -e.contribution) for e in effects if e.contribution is not None]:
        labels, values = zip(*costs, strict=True)
        x = figures.axis("Loss of log λs", span_about_zero([0.004], values))
        yield Chart(title, ranked_bars(labels, values, x), width, caption, 250)


def _side_by_side(
    scenario: Scenario, values: Mapping[str, float], what: str, title: str, height: int = 330
) -> Chart:
    """A bar for each population, coloured by its group."""
    known = scenario.model.populations
    groups = list(dict.fromkeys(known[name].group for name in values))
    names = sorted(values, key=lambda name: groups.index(known[name].group))
    traces = [
        figures.bars([values[n] * (known[n].group == group) for n in names], group, shade, across=True)
        for shade, group in enumerate(groups)
    ]
    others = [value for name, value in values.items() if name != scenario.population]
    x = figures.axis(capital(what), (0, figures.steady(others, list(values.values()))))
    marks = [" (simulated)" if (table := known[name].years) and table.simulated else "" for name in names]
    y = figures.axis(
        names=[known[n].label + mark for n, mark in zip(names, marks, strict=True)], reverse=True
    )
    cautions = named_cautions((Scenario(scenario.model, name) for name in names), scenario)
    caption = " ".join([words.group_sentence(scenario.model, values, what), _OTHERS, *cautions]).strip()
    figure = figures.figure(traces, x, y, barmode="stack")
    return Chart(title, figure, 6, caption, height)


_SPLIT_MATHS = {
    "states": Working(
        "What each kind of year costs (LTRE)",
        ["Cᵢ = Eᵢ (log σᵢ − log σ′ᵢ)"],
        "σ is a rate's yearly SD, and σ′ the same with the effect of the year before taken out. "
        "E is the elasticity of λs to that SD.",
    ),
    "buffering": Working(
        "Pooling the correlations",
        ["z = atanh r", "R = tanh(Σ (n − 3) z / Σ (n − 3))"],
        "r is the correlation between the size of the elasticity and the relative CV, in a group of n points. "
        "Buffering predicts that the pooled R is below 0.",
    ),
}


def _maths(page: Page) -> Iterator[Working]:
    if (split := page.state.get("variation.split", "")) in _SPLIT_MATHS:
        yield _SPLIT_MATHS[split]
        return
    parts = yearly_variation(page.scenario)
    found, sds = random_ltre(parts), np.sqrt((parts.deviations**2).sum(axis=1))
    effects = parts.sensitivities * sds
    shown = largest(effects)
    lines = [
        f"{parts.labels[i]}: t = {plain(parts.sensitivities[i])} × {plain(sds[i])} = {plain(effects[i])}"
        for i in shown
    ]
    yield Working(
        "The variance of λ (LTRE)",
        ["var(λ) ≈ Σᵢⱼ tᵢ tⱼ rᵢⱼ,  tᵢ = ∂λ/∂xᵢ × SDᵢ"],
        "tᵢ is how far one yearly SD in rate i moves λ, and rᵢⱼ is the correlation of two rates between years.",
        [*lines, variance_line("var(λ)", effects, found.variance)],
        some_of(len(shown), len(effects), "parts that vary"),
    )


VIEW = View(
    "variation",
    "Confidence",
    4,
    "What varies",
    "Which rates make λ vary from year to year?",
    draw,
    applies=lambda scenario: bool(populations(scenario)),
    maths=_maths,
)
