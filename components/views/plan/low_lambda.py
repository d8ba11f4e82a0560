"""The mix of removal methods for a low λ, which a link can ask for."""

from collections.abc import Iterator

from demography.errors import in_range
from demography.formats import fixed, in_sentence, listed, money, number, step_name
from demography.management import mixes
from demography.management.plans.file import Plan
from demography.wording.plans.advice import cautioned

from ...drawing.blocks import Block, Controls, Text
from ...drawing.tags import button
from ...links import exact
from ...page import Page
from ...plans.old_links import LAMBDA


def blocks(page: Page, plan: Plan) -> Iterator[Block]:
    def parse(text: str) -> float:
        return 0 if text == "budget" else in_range(text, "Target λ", mixes.LEAST_LAMBDA)

    if (target := page.read(LAMBDA, parse, None)) is None:
        return
    scenario, step = page.scenario, page.scenario.model.file.time_step
    methods = scenario.definition.methods
    prices = {name: one.cost.each for one in plan.actions.values() for name in one.effort if one.cost.each}
    planner = mixes.Planner(scenario, mixes.LowLambda(), prices)
    found = yield from page.slow(
        "Searching the mixes",
        35 * len(methods) ** 3 * (5e-5 + 1.2e-8 * len(scenario.axis) ** 2),
        lambda progress: [
            planner.cheapest(target, None, progress)
            if target
            else planner.best((plan.yearly_budget or 0) * step)
        ],
    )
    if not found:
        return
    buttons, lead = [], f"The cheapest way to λ = {number(target, 6)}" if target else "The budget's lowest λ"
    if (mix := found[0]) is None:
        yield Text(
            f"No effort reaches λ = {number(target, 6)}: unlimited effort gives {fixed(planner.limit())}."
        )
    elif not mix.efforts:
        yield Text(
            cautioned(scenario, f"{lead} takes no removal: doing nothing gives λ = {fixed(mix.outcome)}.")
        )
    else:
        efforts = listed(
            [f"{in_sentence(methods[name].label)} at {number(e, 4)}" for name, e in mix.efforts.items()]
        )
        cost = f"{money(mix.cost, plan.currency)} a {step_name(step)}"
        yield Text(f"{lead} takes {efforts}. That costs {cost}, and gives λ = {fixed(mix.outcome)}.")
        edits = {
            f"effort.{name}": exact(mix.efforts[name]) if name in mix.efforts else None for name in methods
        }
        buttons.append(button("Put on the sliders", edits))
    yield Controls([*buttons, button("Drop the aim of a low λ", {LAMBDA: None}, "link")])
