"""What the views of uncertainty share: fields for the SEs, and what can be said without any."""

from collections.abc import Callable, Iterator

from demography import InputError
from demography.analysis.batch import seconds_each
from demography.analysis.uncertainty.draws import estimates
from demography.analysis.uncertainty.intervals import (
    delta_se,
    rates_behind,
    scaled_sensitivities,
    uncertain_rates,
)
from demography.analysis.uncertainty.measure_next import ranged_rates, swings, trial_ses

from ...drawing import controls, figures
from ...drawing.blocks import Block, Chart, Controls, Folded, Text
from ...drawing.tags import button
from ...drawing.working import Working, plain
from ...page import Page
from .maths import NO_VECTORS, effect_lines, variance_line

_MOST_SWINGS = 12


def around_fields(page: Page, answer: Iterator[Block], no_ses: Text) -> Iterator[Block]:
    """The answer, or else `no_ses`, with the SE fields under it. A refused SE takes the answer's place."""
    try:
        blocks = list(answer) if uncertain_rates(page.scenario) else [no_ses, *swing_chart(page)]
        trial = trial_ses(page.scenario)
    except InputError as error:
        blocks, trial = [Text(str(error), "problem", hint="Change the SEs just below.")], {}
    yield blocks[0]
    yield _se_fields(page)
    yield from blocks[1:]
    buttons = []
    if trial:
        edits = {f"se.{name}": f"{se:g}" for name, se in trial.items()}
        buttons.append(button("What if the plausible ranges were 95% intervals?", edits))
    if entered := page.scenario.ses:
        buttons.append(button("Clear the entered SEs", {f"se.{name}": None for name in entered}))
    if buttons:
        yield Controls(buttons)


def swing_chart(page: Page) -> Iterator[Block]:
    """What can be said of the rates that have no SE: how far their plausible ranges move λ."""
    scenario = page.scenario
    seconds = 3 * len(ranged_rates(scenario)) * seconds_each(scenario)
    found = yield from page.slow("Trying each range", seconds, lambda progress: swings(scenario, progress))
    if not found:
        return
    found = found[:_MOST_SWINGS]
    lower, upper, now = [s.lowest for s in found], [s.highest for s in found], page.result.lambda_
    traces = [
        figures.spans(lower, upper, "Over its plausible range"),
        figures.points([now] * len(found), range(len(found)), "Now"),
    ]
    x = figures.axis("λ", (0, figures.steady([1, page.published.lambda_], [*upper, now], 2)))
    y = figures.axis(names=[scenario.definition.rates[one.rate].label for one in found], reverse=True)
    caption = "One rate at a time, the others held still. A plausible range is not a confidence interval."
    figure = figures.figure(traces, x, y, [figures.rule(1, upright=True)])
    yield Chart("How far the rates with no SE could move λ", figure, 12, caption, max(240, 26 * len(found)))


def _se_fields(page: Page) -> Folded:
    """A field for each rate's SE. It keeps its place in a view, so that it stays open while it is used."""
    scenario, fields = page.scenario, []
    for name in rates_behind(scenario, scenario.definition.methods):
        rate = scenario.definition.rates[name]
        if rate.driver and name not in scenario.ses:
            continue
        own = "has an interval" if rate.interval else controls.shown(rate.se) if rate.se else "none"
        text = controls.shown(scenario.ses[name]) if name in scenario.ses else ""
        label = f"{rate.label} ({controls.shown(scenario.values[name])})"
        fields.append(controls.labelled(label, controls.field(f"se.{name}", text, placeholder=own)))
    note = (
        "An SE says how well a rate is known, in the rate's own units; it is not variation between years. "
        "Grey text is the model's own. Enter 0 to take a rate as exact."
        if fields
        else "This model has no named rates. Name them under [rates] in its file to give them SEs."
    )
    return Folded("Enter or change standard errors (SEs)", [Text(note, "note"), Controls(fields)])


def entered_note(page: Page) -> str:
    count = len(page.scenario.ses)
    return f" {count} SE{'s were' if count > 1 else ' was'} entered here, not taken from the model." * (
        count > 0
    )


def delta_maths(page: Page, more: Callable[[float], list[str]], note: str) -> Working:
    """The delta method's working. `more` gives the view's own last lines, from the SE of λ."""
    scenario, growth, joint = page.scenario, page.result.growth, estimates(page.scenario)
    effects, se, lines = scaled_sensitivities(scenario, joint, growth), delta_se(scenario, growth), []
    if not uncertain_rates(scenario):
        note = "No rate behind λ has an SE."
    elif effects is None or se is None:
        note = NO_VECTORS
    else:
        lines = [*effect_lines(scenario, dict(joint.sds), effects), variance_line("var(λ)", effects, se**2)]
        lines += [f"SE(λ) = sqrt({plain(se**2)}) = {plain(se, 3)}", *more(se)]
    return Working(
        "The delta method",
        ["tᵢ = ∂λ/∂xᵢ × SEᵢ", "var(λ) ≈ Σᵢⱼ tᵢ tⱼ rᵢⱼ", "95% interval ≈ λ exp(±1.96 SE(λ) / λ)"],
        "tᵢ is how far one standard error in rate i moves λ, and rᵢⱼ is the correlation between two estimates.",
        lines,
        note,
    )
