"""The step from estimates to sliders, which every view of field data ends with."""

from collections.abc import Iterator
from dataclasses import replace

from demography import InputError, Scenario, analyze
from demography.estimation.estimates import APPARENT, Estimates, proposed_rates, with_estimates
from demography.wording import fixed, number

from .. import controls, links
from ..blocks import Block, Controls, Text
from ..page import Page
from ..tags import button

_MOST_OFFERED = 24


def use_estimates(page: Page, estimates: Estimates, prefix: str = "_use") -> Iterator[Block]:
    """A choice of rate for each estimate, and the button that applies them. Call `page.options()` first."""
    scenario = page.scenario
    rates = {"": "Not used"} | {
        name: rate.label for name, rate in scenario.definition.rates.items() if rate.kind != "switch"
    }
    proposed = proposed_rates(scenario, estimates)
    chosen: dict[int, str] = {}
    yield Text(f"Send the estimates to the sliders of {scenario.model.name}", "heading")
    for position, estimate in enumerate(estimates.items[:_MOST_OFFERED]):
        key = f"{page.key(prefix)}:{estimate.name}"
        # A choice made for another model no longer holds.
        name = page.state[key] if page.state.get(key) in rates else proposed.get(position, "")
        se = f", SE {number(estimate.se, 2)}" if estimate.se else ""
        flag = f" ({estimate.flag})" if estimate.flag else ""
        label = f"{estimate.name}: {number(estimate.value)}{se}{flag}"
        page.add(controls.labelled(label, controls.dropdown(key, name, rates), classes="wide"))
        chosen |= {position: name} if name else {}
    yield page.options()
    if len(estimates.items) > _MOST_OFFERED:
        yield Text(f"Only the first {_MOST_OFFERED} estimates are offered. Fit a simpler model.", "note")
    for estimate in (estimates.items[position] for position in chosen):
        if estimate.flag:
            lacking = "" if estimate.se else " It has no SE, so λ's interval will be too narrow."
            yield Text(f"{estimate.name} is not a sound estimate: {estimate.flag}.{lacking}", "caution")
    if not chosen:
        yield Text("Choose the rate that each estimate is for.", "note")
        return
    try:
        model = with_estimates(scenario, estimates, chosen)
        changed = replace(scenario, model=model, population="", rates={}, ses={}, yearly_sds={})
        result = analyze(changed)
    except InputError as error:
        yield Text(str(error), "problem")
        return
    yield Controls([button("Use these estimates", _opening(changed), "button main")])
    if any(estimates.items[position].apparent for position in chosen):
        yield Text(APPARENT, "caution")
    before, after = scenario.definition.rates, changed.definition.rates
    lost = [
        before[name].label for name in chosen.values() if before[name].yearly_sd and not after[name].yearly_sd
    ]
    if lost:
        yield Text(
            f"These estimates bring no yearly SD, and the old one is dropped for: {', '.join(lost)}.", "note"
        )
    yield Text(
        f"λ would go from {fixed(page.result.lambda_)} to {fixed(result.lambda_)}. Standard errors, correlations and "
        "yearly SDs go along, and the other rates stay as they are.",
        "note",
    )


def _opening(scenario: Scenario) -> dict[str, str]:
    return links.state_of(scenario) | {"view": "uncertainty"}
