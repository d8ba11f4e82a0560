"""How well λ and its elasticities are known."""

from collections.abc import Iterator

import numpy as np

from demography import limits
from demography.analysis.uncertainty.bootstrap import FEWEST_DRAWS, default_draws, draw_seconds
from demography.analysis.uncertainty.effects import EffectIntervals, effect_intervals, effect_seconds
from demography.analysis.uncertainty.intervals import Interval, bootstrap_interval, delta_interval, delta_se
from demography.formats import fixed, number
from demography.progress import Progress, part_of
from demography.wording import uncertainty as words
from demography.wording.growth import ranked_rates

from ..drawing import figures
from ..drawing.blocks import Block, Chart, DataTable, Folded, Text
from ..drawing.class_figures import span_about_zero
from ..drawing.working import Working, plain
from ..page import Page, View, gathered
from .shared import uncertain

_MOST_RATES = 10
_BINS = 60


def draw(page: Page) -> Iterator[Block]:
    scenario = page.scenario
    draws = page.whole("draws", "Draws", default_draws(scenario), FEWEST_DRAWS, limits.RUNS)
    seed = page.seed()
    options = page.options(folded="Draws and seed")
    no_ses = Text(words.NO_UNCERTAINTY, hint="Enter any SEs below.")
    yield from uncertain.around_fields(page, _answer(page, draws, seed), no_ses)
    yield options


def _answer(page: Page, draws: int, seed: int) -> Iterator[Block]:
    scenario, result = page.scenario, page.result
    ranked = [name for name, _ in ranked_rates(result) if not scenario.definition.rates[name].driver]
    names = ranked[:_MOST_RATES]

    def work(progress: Progress) -> tuple[Interval | None, EffectIntervals]:
        interval = bootstrap_interval(scenario, draws, seed, part_of(progress, 0, 2))
        return interval, effect_intervals(scenario, names, None, seed, part_of(progress, 1, 2))

    seconds = draws * draw_seconds(scenario) + effect_seconds(scenario, len(names))
    waiting, done = gathered(page.slow("Drawing the rates", seconds, work))
    found, effects = done or (None, None)
    if not (found and effects):
        rough = delta_interval(scenario, result.growth)
        first = f"A first approximation: {words.span(rough.lower, rough.upper)}." if rough else ""
        yield Text(f"The 95% interval for λ needs {draws:,} draws. {first}")
        yield from waiting
        return
    yield Text(words.interval_sentence(found) + uncertain.entered_note(page))
    yield _distribution(page, found, 6 if names else 12)
    if names:
        yield _elasticities(page, effects, len(ranked))
    for caution in [
        *words.omissions(scenario, found.without_uncertainty),
        *words.faults(found),
        *words.effect_faults(effects),
    ]:
        yield Text(caution, "caution")
    yield Folded("Intervals of sensitivities and elasticities", list(_tables(page, effects)))


def _distribution(page: Page, found: Interval, width: int) -> Chart:
    usual = [1, page.published.lambda_]
    # About the model's own λ, in doublings, so that the bins hold still during a drag.
    centre, ends = sum(usual) / 2, np.quantile(found.lambdas, [0.002, 0.998])
    reach = figures.steady([abs(usual[1] - 1) / 2 + 0.25 * centre], ends - centre, 1)
    edges = np.linspace(max(centre - reach, 0), centre + reach, _BINS + 1)
    edges += (1 - edges[0]) % (edges[1] - edges[0]) if edges[0] else 0  # no bin straddles λ = 1
    shares = np.histogram(found.lambdas, edges)[0] / len(found.lambdas)
    middles = (edges[:-1] + edges[1:]) / 2
    below = np.histogram(found.lambdas[found.lambdas < 1], edges)[0] / len(found.lambdas)
    traces = [
        figures.bars(part, name, shade, at=middles)
        for part, name, shade in [(below, "Declining", 1), (shares - below, "Growing", 0)]
    ]
    top = figures.steady([0.1], shares, 1)
    traces.append(figures.spans([found.lower], [found.upper], "95% interval", [1.04 * top]))
    traces.append(figures.points([page.result.lambda_], [1.04 * top], "Estimate"))
    x = figures.axis("λ", (edges[0], edges[-1]))
    y = figures.axis("Share of draws", (0, 1.1 * top), percent=True)
    figure = figures.figure(traces, x, y, [figures.rule(1, upright=True)], barmode="stack", bargap=0.05)
    se = number(delta_se(page.scenario, page.result.growth), 2)
    caption = f"{found.draws:,} draws of the rates. Median {fixed(found.median)}; delta-method SE {se}."
    return Chart("What λ could be", figure, width, caption)


def _elasticities(page: Page, effects: EffectIntervals, count: int) -> Chart:
    rates = page.scenario.definition.rates
    names = [name for name in rates if name in effects.rates]  # the model's order holds still
    lower, upper = ([getattr(effects.rates[n].elasticity, end) for n in names] for end in ("lower", "upper"))
    now = [page.result.rates[name].elasticity or 0.0 for name in names]
    usual = [1.2 * (page.published.rates[name].elasticity or 0.0) for name in names]
    traces = [figures.spans(lower, upper, "95% interval"), figures.points(now, range(len(now)), "Estimate")]
    x = figures.axis("Elasticity", span_about_zero(usual, np.nan_to_num([*lower, *upper, *now])))
    y = figures.axis(names=[rates[name].label for name in names], reverse=True)
    some = f" The largest {len(names)} of {count}." if count > len(names) else ""
    caption = f"The % change in λ for 1% more of a rate, over {effects.draws:,} draws.{some}"
    return Chart("Which rates matter most, and how surely", figures.figure(traces, x, y), 6, caption)


def _tables(page: Page, effects: EffectIntervals) -> Iterator[DataTable]:
    definition = page.scenario.definition
    rows = [
        [definition.rates[name].label, *words.effect_cells(page.result.rates[name], one)]
        for name, one in effects.rates.items()
    ]
    yield DataTable("Rates", words.EFFECT_HEADER, rows)
    if effects.sensitivity and effects.elasticity:
        stages, kinds = page.scenario.axis.names, (effects.sensitivity, effects.elasticity)
        rows = [
            [
                f"{stages[j]} → {stages[i]}",
                *(words.span(kind.lower[i, j], kind.upper[i, j]) for kind in kinds),
            ]
            for j, i in np.argwhere(page.result.projection.matrix.T)
        ]
        yield DataTable("Cells: 95% intervals", ["From → to", "Sensitivity", "Elasticity"], rows)


def _maths(page: Page) -> Iterator[Working]:
    def ends(se: float) -> list[str]:
        found, centre = delta_interval(page.scenario, page.result.growth), plain(page.result.lambda_)
        sides = [("lower", "−", found.lower), ("upper", "", found.upper)] if found else []
        return [
            f"{name} = {centre} × exp({sign}1.96 × {plain(se)} / {centre}) = {fixed(end)}"
            for name, sign, end in sides
        ]

    note = "The interval in the view is the middle 95% of λ over many draws of the rates, so it can differ."
    yield uncertain.delta_maths(page, ends, note)


VIEW = View("uncertainty", "Confidence", 1, "Uncertainty", "How sure are we of λ?", draw, maths=_maths)
