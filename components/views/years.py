"""λ beside the stochastic growth rate, with a slider for each rate's yearly SD."""

from collections.abc import Iterator, Mapping

import numpy as np

from demography import InputError, analyze
from demography.analysis.stochastic import simulation as long_run
from demography.analysis.stochastic.approximation import (
    YearlyEffect,
    approximate,
    loss_if_varying,
    own_sds,
    yearly_effects,
)
from demography.analysis.stochastic.environments import (
    KINDS,
    DrawnRates,
    Environment,
    environment_for,
    kinds_for,
)
from demography.analysis.stochastic.growth_rate import StochasticGrowth, stochastic_growth
from demography.analysis.uncertainty.draws import largest_sd
from demography.analysis.uncertainty.intervals import (
    scaled_sensitivities,
)
from demography.arrays import Array
from demography.formats import fixed
from demography.model.rate import Rate
from demography.wording import years as year_wording
from demography.wording.growth import ranked_rates

from ..drawing import figures
from ..drawing.blocks import Block, Chart, Controls, DataTable, Folded, Text
from ..drawing.class_figures import by_cell, ranked_bars, span_about_zero
from ..drawing.pooling import Pooled
from ..drawing.working import Working, operand, plain
from ..page import Page, View, gathered
from .shared.maths import NO_VECTORS, effect_lines, variance_line

_OFFERED = 3  # sliders, for a model in which nothing varies
_MOST_BARS = 8
_EXAMPLE_CV = 0.2


def draw(page: Page) -> Iterator[Block]:
    _add_sliders(page)
    try:
        environment = _environment(page)
    except InputError as error:
        yield Text(str(error), "problem")
        yield page.options()
        return
    controls = page.options()
    if environment is None:
        yield from _nothing_varies(page, controls)
        return
    try:
        blocks = list(_results(page, environment))
    except InputError as error:
        blocks = [Text(str(error), "problem")]
    # The controls keep their place whatever the result, so that a drag is never interrupted.
    yield from [blocks[0], controls, *blocks[1:]]


def _add_sliders(page: Page) -> None:
    scenario = page.scenario
    rates = {name: rate for name, rate in scenario.definition.rates.items() if rate.kind != "switch"}
    own = own_sds(scenario)
    shown = {name for name in rates if own[name]}
    shown = shown or set([name for name, _ in ranked_rates(page.published)][:_OFFERED])
    picked = page.state.get(page.key("rate"))
    for name, rate in rates.items():
        if name in shown or name in scenario.yearly_sds or name == picked:
            ends = (0.0, _slider_end(rate, own[name]))
            page.number(f"sd.{name}", f"{rate.label}: yearly SD", own[name], slider=ends)
    if rates:
        labels = {name: rate.label for name, rate in rates.items()}
        page.choice("rate", "Let another rate vary", {"-": "None", **labels})


def _slider_end(rate: Rate, own: float) -> float:
    """Set by the model's own value, so that it holds still while the mean moves."""
    if rate.kind == "probability":
        return max(own, float(f"{0.9 * largest_sd(rate, rate.value):.2g}")) or 0.45
    return float(f"{max(2 * own, (rate.slider[1] - rate.slider[0]) / 4):.2g}") or 1.0


def _nothing_varies(page: Page, controls: Block) -> Iterator[Block]:
    rates = page.scenario.definition.rates
    mend = (
        "Give a rate a yearly SD to see what good and bad years cost."
        if isinstance(controls, Controls) and controls.controls
        else "To let years vary, name the model's rates or add a [years] table to its file."
    )
    yield Text(f"No rate varies between years, so λs equals λ = {fixed(page.result.lambda_)}.", hint=mend)
    yield controls
    if ranked := ranked_rates(page.result)[:_MOST_BARS]:
        losses = [loss_if_varying(elasticity, _EXAMPLE_CV) for _, elasticity in ranked]
        usual = [loss_if_varying(elasticity, _EXAMPLE_CV) for _, elasticity in ranked_rates(page.published)]
        x = figures.axis("Fall in long-run growth", (0, figures.steady(usual, losses)), percent=True)
        caption = f"An example: each rate alone, with a yearly SD of {_EXAMPLE_CV:.0%} of its mean."
        bars = ranked_bars([rates[name].label for name, _ in ranked], losses, x)
        yield Chart("Where variation would cost most", bars, 12, caption)


def _results(page: Page, environment: Environment) -> Iterator[Block]:
    scenario, seed = page.scenario, page.seed()
    with_cells = (
        page.choice("cells", "Stochastic elasticity to cells", {"no": "Hide", "yes": "Show"}) == "yes"
    )
    experts = page.options(folded="Simulation options")
    approximation, effects = approximate(environment), yearly_effects(environment)
    waiting, found = _simulated(page, environment, seed, with_cells)
    lambda_s = found[0].lambda_s if found else approximation.lambda_s
    if lambda_s is None:
        yield Text("Only simulation can give λs at these settings.")
    else:
        said = [year_wording.finding(scenario, approximation.lambda_, lambda_s)]
        said.append(year_wording.costliest(scenario, effects) if lambda_s else "")
        yield Text(" ".join(filter(None, said)))
    if not found:
        yield Text("This is Tuljapurkar's approximation, until the simulation is done.", "note")
        yield from [*waiting, experts]
        return
    simulated, cells, (lambdas, shares) = found[0].simulated, found[0].cell_elasticity, found[1]
    yield _single_years(page, lambdas, shares, simulated.lambda_s, 6 if effects else 12)
    if effects:
        yield _elasticities(page, effects)
    yield Text(
        f"Simulated λs = {fixed(simulated.lambda_s, 4)} (Monte Carlo SE {fixed(simulated.error, 4)}); Tuljapurkar's "
        f"approximation: {fixed(approximation.lambda_s, 4)}. A yearly SD is real variation, not doubt about the mean.",
        "note",
    )
    for caution in [*environment.notes, *year_wording.cautions(approximation, simulated)]:
        yield Text(caution, "caution")
    if effects:
        table = DataTable(
            "Effects on λs", year_wording.EFFECT_HEADER, year_wording.effect_rows(scenario, effects)
        )
        yield Folded("Sensitivity and elasticity to each mean and SD", [table])
    yield experts
    if cells is not None:
        pooled = Pooled.of(page.published)
        cells = pooled.summed(cells)
        top = figures.steady(pooled.elasticity, cells)
        caption = (
            f"The effect on λs of raising a cell in proportion in every year. They sum to 1.{pooled.note}"
        )
        yield Chart("Stochastic elasticity", by_cell(pooled.projection, cells, "Elasticity", top), 6, caption)
    elif with_cells:
        yield Text("The population dies out, so there are no elasticities to cells.", "note")


def _simulated(
    page: Page, environment: Environment, seed: int, with_cells: bool
) -> tuple[list[Block], tuple[StochasticGrowth, tuple[Array, Array]] | None]:
    """What to show while waiting, and the results. One batch of runs, so that a drag reuses its draws."""
    persistence = environment.persistence
    job = page.slow(
        "Simulating variable years",
        long_run.seconds_for(environment) * (6 if with_cells else 1),
        lambda progress: (
            stochastic_growth(
                page.scenario,
                environment.kind,
                persistence,
                error=None,
                cells=with_cells,
                seed=seed,
                progress=progress,
            ),
            long_run.single_years(environment, seed),
        ),
    )
    return gathered(job)


def _single_years(page: Page, lambdas: Array, shares: Array, lambda_s: float, width: int) -> Chart:
    steps = np.concatenate([[0], np.repeat(shares, 2)[:-1]])
    traces = [
        figures.line(steps, np.repeat(lambdas, 2), "λ of one year"),
        figures.line([0, 1], [lambda_s] * 2, "λs, the long run", 1),
    ]
    x = figures.axis("Years, from worst to best", (0, 1), percent=True)
    y = figures.axis("λ", (0, figures.steady([1, page.published.lambda_], lambdas[shares > 0.975][:1], 1.6)))
    caption = "A year's λ is the growth that its rates would give if they lasted."
    return Chart(
        "Bad years and good", figures.figure(traces, x, y, [figures.rule(1, "λ = 1")]), width, caption, 240
    )


def _elasticities(page: Page, effects: Mapping[str, YearlyEffect]) -> Chart:
    rates = page.scenario.definition.rates
    varying = [name for name, effect in effects.items() if effect.sd] or list(effects)
    names = sorted(varying, key=lambda name: -abs(effects[name].sd_elasticity))[:_MOST_BARS]
    names = [name for name in varying if name in names]
    means, sds = [effects[n].mean_elasticity for n in names], [effects[n].sd_elasticity for n in names]
    usual = [page.published.rates[name].elasticity or 0.0 for name in names]
    traces = [
        figures.bars(means, "Its mean", 0, across=True),
        figures.bars(sds, "Its yearly SD", 1, across=True),
    ]
    x = figures.axis("Elasticity of λs", span_about_zero(usual, [*means, *sds]))
    y = figures.axis(names=[rates[name].label for name in names], reverse=True)
    caption = "The % change in λs for 1% more, by Tuljapurkar's approximation for independent years."
    return Chart("Raise the mean, or steady the rate?", figures.figure(traces, x, y), 6, caption, 240)


def _maths(page: Page) -> Iterator[Working]:
    environment, lines, note = _environment(page), [], NO_VECTORS
    found = approximate(environment) if environment else None
    if found is None:
        lines, note = [f"λs = λ = {fixed(page.result.lambda_)}"], "No rate varies, so τ² is 0."
    elif found.lambda_s is not None and found.variance is not None:
        effects = None
        if isinstance(environment, DrawnRates):
            centre, draws = environment.scenario, environment.draws
            effects = scaled_sensitivities(centre, draws, analyze(centre).growth)
            if effects is not None:
                lines = [
                    *effect_lines(centre, dict(draws.sds), effects),
                    variance_line("τ²", effects, found.variance),
                ]
        if effects is None:
            lines = [
                f"τ² = the variance of v A(t) w over the years, with v · w scaled to 1 = {plain(found.variance)}"
            ]
        runs = (
            f" + {operand(found.autocorrelation)} [likeness of successive steps]"
            if found.autocorrelation
            else ""
        )
        lambda_ = plain(found.lambda_)
        exponent = f"−{plain(found.variance)} / (2 × {lambda_}²){runs}"
        lines.append(f"λs ≈ {lambda_} × exp({exponent}) = {fixed(found.lambda_s)}")
        note = "The view's finding is simulated, and differs from this when years vary a lot."
    yield Working(
        "Tuljapurkar's approximation",
        ["λs ≈ λ exp(−τ² / (2 λ²))", "τ² = Σᵢⱼ tᵢ tⱼ rᵢⱼ,  tᵢ = ∂λ/∂xᵢ × SDᵢ"],
        "λ is that of the average year and τ² is its variance between years. rᵢⱼ is the correlation of two rates.",
        lines,
        note,
    )


def _environment(page: Page) -> Environment | None:
    """Queues the options. None when nothing varies. It can raise InputError once they are queued."""
    scenario = page.scenario
    choices = {kind: KINDS[kind] for kind in kinds_for(scenario)}
    if not choices:
        return None
    # Forecast's choice of no variation has no meaning here, and is kept for that view.
    if kept := page.state.get("years.kind") == "none":
        page.state["years.kind"] = next(iter(choices))
    kind = page.choice("kind", "How years vary", choices)
    if kept:
        page.state["years.kind"] = "none"
    if kind != "markov":
        return environment_for(scenario, kind)
    table, label = scenario.definition.years, "Persistence (0: next year is independent)"
    persistence = page.number("persistence", label, table.persistence if table else 0.0, -1, 1, (-0.9, 0.9))
    return environment_for(scenario, kind, persistence)


VIEW = View(
    "years", "Confidence", 3, "Bad years", "What do good and bad years do to growth?", draw, maths=_maths
)
