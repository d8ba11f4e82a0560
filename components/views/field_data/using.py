"""The step from estimates to sliders, which every kind of field data ends with."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from demography import InputError, Scenario, analyze
from demography.errors import quoted
from demography.estimation.captures.periods import span_words
from demography.estimation.depletion import catchability_rate
from demography.estimation.estimates import (
    APPARENT,
    Estimate,
    Estimates,
    companions,
    curve_coefficients,
    named_rates,
    period_for,
    proposed_rates,
    with_estimates,
)
from demography.formats import fixed, in_sentence, listed, number
from demography.model.rate import Rate

from ... import links
from ...drawing import controls
from ...drawing.blocks import Block, Text
from ...drawing.tags import button
from ...page import Page
from ..shared.questions import answer_key

_MOST_OFFERED = 24
_MOST_NAMED = 4
_WHOLE = "*"  # after a rate's name: the estimate is for its product with its companions


def use_estimates(
    page: Page,
    estimates: Estimates,
    prefix: str = "_use",
    cautions: Sequence[str] = (),
    view: str = "uncertainty",
) -> Iterator[Block]:
    """A choice of rate for each estimate, and the button that applies them and opens `view`.

    A fitted curve's coefficients go together, with no choice. Controls already queued join the row.
    """
    scenario = page.scenario
    yield Text(f"Send the estimates to the sliders of {scenario.model.name}", "heading")
    yield from _whose(page, estimates)
    picked = _choose(page, estimates, prefix)
    chosen = {position: name.removesuffix(_WHOLE) for position, name in picked.items()}
    whole = [position for position, name in picked.items() if name.endswith(_WHOLE)]
    outcome = [Text("Choose the rate that each estimate is for.", "note")]
    if chosen:
        try:
            model = with_estimates(scenario, estimates, chosen, whole)
            changed = replace(scenario, model=model, population="", rates={}, ses={}, yearly_sds={})
            outcome = [Text(_effect(page, changed, estimates, chosen), "note")]
            page.add(
                button(
                    "Use these estimates", links.revision(scenario, changed) | {"view": view}, "button main"
                )
            )
        except InputError as error:
            outcome = [Text(str(error), "problem")]
    yield page.options()
    yield from _periods(scenario, estimates, chosen, whole)
    sent = [estimates.items[position] for position in chosen]
    for estimate in sent:
        if estimate.flag:
            lacking = "" if estimate.se else " It has no SE, so λ's interval will be too narrow."
            yield Text(f"{estimate.name} is not a sound estimate: {estimate.flag}.{lacking}", "caution")
    if sent and (said := [*cautions, *[APPARENT] * any(estimate.apparent for estimate in sent)]):
        yield Text(" ".join(said), "caution")
    yield from outcome
    if len(estimates.items) > _MOST_OFFERED:
        yield Text(f"Only the first {_MOST_OFFERED} estimates are offered. Fit a simpler model.", "note")


def _whose(page: Page, estimates: Estimates) -> Iterator[Block]:
    """The records may be of another animal than the model that happens to be open."""
    model, species = page.scenario.model, page.state.get(answer_key(page, "species"), "").strip()
    chosen = species.casefold() not in ("", "all") and species.casefold() not in model.name.casefold()
    if not estimates.simulated and (chosen or model.study):
        whose = (
            f"These estimates are of the species {quoted(species)}."
            if chosen
            else "That is a built-in model."
        )
        yield Text(
            f"{whose} If your records are of another animal than this model's, first choose its model at the top, "
            "or add one under My model.",
            "note",
        )


def _choose(page: Page, estimates: Estimates, prefix: str) -> dict[int, str]:
    rates = {"": "Not used"}
    for name, rate in page.scenario.definition.rates.items():
        if rate.kind != "switch":
            odd = rate.period if rate.period != page.scenario.model.file.time_step else None
            rates[name] = rate.label + (f" ({span_words(odd)})" if odd else "")
        if product := _product(page.scenario, rate):
            rates[name + _WHOLE] = product
    proposed, chosen = proposed_rates(page.scenario, estimates), curve_coefficients(estimates)
    for position, estimate in enumerate(estimates.items[:_MOST_OFFERED]):
        if estimate.coefficient_of:
            continue
        key = f"{page.key(prefix)}:{estimate.name}"
        # A choice made for another model no longer holds.
        name = page.state[key] if page.state.get(key) in rates else proposed.get(position, "")
        page.add(controls.labelled(_label(estimate), controls.dropdown(key, name, rates), classes="wide"))
        chosen |= {position: name} if name else {}
    return chosen


def _product(scenario: Scenario, rate: Rate) -> str:
    """A name for the whole step that this rate is a part of, if it is."""
    step, rates = scenario.model.file.time_step, scenario.definition.rates
    others = companions(scenario, rate.name) if rate.period and rate.period < step else []
    kept = [in_sentence(rates[name].label) for name in others]
    return f"{' × '.join([rate.label, *kept])} ({span_words(step)})" if others else ""


def _periods(
    scenario: Scenario, estimates: Estimates, chosen: Mapping[int, str], whole: Sequence[int]
) -> Iterator[Block]:
    """Why a match by name was not chosen, and what each conversion assumes."""
    rates, step = scenario.definition.rates, scenario.model.file.time_step
    proposed = proposed_rates(scenario, estimates)
    unasked = {at: name for at, name in named_rates(scenario, estimates).items() if at not in proposed}
    for position, name in list((unasked | dict(chosen)).items())[:_MOST_OFFERED]:
        estimate, rate = estimates.items[position], rates[name]
        product = _product(scenario, rate)
        instead = f" If the estimate covers all of that time, choose “{product}”." * bool(product)
        if position not in chosen:
            own = f"is for {span_words(rate.period)}" if rate.period else "states no period"
            if estimate.period is None or estimate.period_assumed:
                why = "the records do not say what period the estimate is for"
            else:
                why = f"the estimate is for {span_words(estimate.period)} and the rate {own}"
            said = f"{estimate.name} was not matched to {in_sentence(rate.label)}, as {why}."
            yield Text(f"{said} Choose it yourself if they are the same thing.{instead}", "note")
        elif position in whole:
            kept = listed([in_sentence(rates[other].label) for other in companions(scenario, name)])
            said = (
                f"{rate.label} is set so that the product equals the estimate, and takes all of its spread."
            )
            yield Text(f"{said} The value of {kept} stays.", "note")
        elif estimate.period and (wanted := period_for(estimate, rate, step)):
            how = (
                "a one-way move at a steady rate"
                if estimate.role == "transition"
                else "a steady risk of death"
            )
            said = f"{estimate.name} is converted from {span_words(estimate.period)} to {span_words(wanted)}"
            unstated = " That is the model's step, as the rate states no period." * (not rate.period)
            yield Text(f"{said}, assuming {how}.{unstated}{instead}", "caution")


def _label(estimate: Estimate) -> str:
    se = f", SE {number(estimate.se, 2)}" if estimate.se else ""
    flag = f" ({estimate.flag})" if estimate.flag else ""
    period = f" over {span_words(estimate.period)}" if estimate.period else ""
    period += " (assumed)" * estimate.period_assumed
    return f"{estimate.name}: {number(estimate.value)}{period}{se}{flag}"


def _effect(page: Page, changed: Scenario, estimates: Estimates, chosen: Mapping[int, str]) -> str:
    """What pressing the button changes, in words."""
    now, rates = page.result.scenario.values, changed.definition.rates
    moves = [
        f"{rates[name].label}{f' from {number(now[name])}' if name in now else ''} to {number(rates[name].value)}"
        for name in list(chosen.values())[:_MOST_NAMED]
    ]
    moves += [f"and {len(chosen) - _MOST_NAMED} more"] * (len(chosen) > _MOST_NAMED)
    said = [f"This sets {'; '.join(moves)}."]
    before, after = fixed(page.result.lambda_), fixed(analyze(changed).lambda_)
    methods = changed.definition.methods
    if before != after:
        said.append(f"λ would go from {before} to {after}.")
    elif any(catchability_rate(changed, method) in chosen.values() for method in methods):
        said.append(f"That changes what each unit of effort removes; at the present effort λ stays {before}.")
    else:
        said.append(f"λ stays {before}.")
    sent = [estimates.items[position] for position in chosen]
    along = ["SEs"] * any(each.se for each in sent) + ["yearly SDs"] * any(each.yearly_sd for each in sent)
    along += ["correlations"] * (len(sent) > 1 and estimates.correlation is not None)
    said += [f"Also sent: {', '.join(along)}."] * bool(along)
    old = page.scenario.definition.rates
    if lost := [old[n].label for n in chosen.values() if old[n].yearly_sd and not rates[n].yearly_sd]:
        said.append(f"These estimates bring no yearly SD, and the old one is dropped for: {', '.join(lost)}.")
    return " ".join(said)
