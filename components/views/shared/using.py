"""The step from estimates to sliders, which every view of field data ends with."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from demography import InputError, Scenario, analyze
from demography.estimation.depletion import catchability_rate
from demography.estimation.estimates import (
    APPARENT,
    Estimate,
    Estimates,
    curve_coefficients,
    proposed_rates,
    with_estimates,
)
from demography.formats import fixed, number

from ... import links
from ...drawing import controls
from ...drawing.blocks import Block, Text
from ...drawing.tags import button
from ...page import Page

_MOST_OFFERED = 24
_MOST_NAMED = 4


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
    chosen = _choose(page, estimates, prefix)
    outcome = [Text("Choose the rate that each estimate is for.", "note")]
    if chosen:
        try:
            model = with_estimates(scenario, estimates, chosen)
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


def _choose(page: Page, estimates: Estimates, prefix: str) -> dict[int, str]:
    rates = {"": "Not used"} | {
        name: rate.label for name, rate in page.scenario.definition.rates.items() if rate.kind != "switch"
    }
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


def _label(estimate: Estimate) -> str:
    se = f", SE {number(estimate.se, 2)}" if estimate.se else ""
    flag = f" ({estimate.flag})" if estimate.flag else ""
    return f"{estimate.name}: {number(estimate.value)}{se}{flag}"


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
