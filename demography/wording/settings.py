"""What a user set up, in words: the what-ifs of a scenario, and the place and actions of a plan."""

from ..errors import InputError
from ..formats import capital, in_sentence, listed, money, number, percent, step_name, years
from ..management.plans.file import Action, Plan
from ..model.rate import without_site
from ..model.scenario import Scenario
from .sites import label as site_label
from .targets import amount


def what_ifs(scenario: Scenario) -> list[str]:
    """Every way in which a scenario differs from its population's own."""
    rates, said = scenario.definition.rates, []
    for name, value in scenario.rates.items():
        rate = rates[name]
        digits = next((n for n in range(3, 9) if number(value, n) != number(rate.value, n)), 3)
        said.append(f"{rate.label} {amount(rate, value, digits)} (was {amount(rate, rate.value, digits)})")
    step = step_name(scenario.model.file.time_step)
    said += [f"{_effort(scenario, name, effort)} a {step}" for name, effort in scenario.efforts.items()]
    if scenario.efforts and scenario.removal_stages is not None:
        said.append(f"Removal takes only: {listed(scenario.removal_stages) or 'no stage'}")
    if scenario.efforts and scenario.removal_sizes:
        said.append("Removal takes only sizes {:g} to {:g}".format(*scenario.removal_sizes))
    for what, key, given in [("SE", "se", scenario.ses), ("Yearly SD", "yearly_sd", scenario.yearly_sds)]:
        for name, value in given.items():
            own = getattr(rates[name], key)
            was = number(own) if own else "an interval" if key == "se" and rates[name].interval else "none"
            said.append(f"{what} of {in_sentence(rates[name].label)} {number(value)} (was {was})")
    said += [f"A mesh of {scenario.mesh} cells"] * bool(scenario.mesh)
    return said + [f"Eviction: {scenario.eviction}"] * bool(scenario.eviction)


def place(scenario: Scenario, plan: Plan) -> str:
    """The start and the money."""
    who = "females" if plan.sexes == "females" else "animals of both sexes"
    total = sum(plan.start.values()) if isinstance(plan.start, dict) else plan.start
    start = f"{total:,} {who}" if total else "an empty site"
    if plan.start is None:
        start = "the numbers that the model gives for its sites"
    if total and isinstance(plan.start, dict):
        parts = (
            f"{stage}: {count:,}{', plus their young' * scenario.axis.means_adults(without_site(stage))}"
            for stage, count in plan.start.items()
        )
        start += f" ({', '.join(parts)})"
    start += f", SE {number(plan.start_se)}" * bool(plan.start_se)
    start += f" on {number(plan.area)} ha" if plan.area else ""
    budgets = [
        f"{money(most, plan.currency)} {each}"
        for most, each in [(plan.budget, "in all"), (plan.yearly_budget, "a year")]
        if most is not None
    ]
    budget = f" The budget is {listed(budgets)}." * bool(budgets)
    return f"The plan starts from {start} and runs for {years(plan.years, 3)}.{budget}"


def suppositions(scenario: Scenario, plan: Plan) -> list[str]:
    """What a plan adds to its model, apart from its actions."""
    said = []
    if crowding := plan.crowding:
        who = "adult females" if crowding.form == "cap" and plan.count == "adults" else "females"
        scale = f"{number(crowding.scale)} {who}" if crowding.scale else "the starting number"
        scale += " at each site" * bool(scenario.axis.sites)
        rates = scenario.definition.plain_rates
        slowed = listed(
            [in_sentence(rates[name].label) if name in rates else name for name in crowding.rates]
        )
        said.append(
            f"Numbers are capped at {scale}"
            if crowding.form == "cap"
            else f"Crowding lowers {slowed} (the {crowding.form} form, at {scale})"
        )
    if bad := plan.catastrophe:
        said.append(
            f"A catastrophe kills {percent(bad.toll)} in {percent(bad.chance)} of years"
            + ", at each site on its own" * (not bad.shared)
        )
    if plan.count_sites:
        said.append(
            f"The outcome is that at {listed([site_label(scenario, site) for site in plan.count_sites])}"
        )
    if plan.uncatchable:
        said.append(f"{capital(percent(plan.uncatchable))} are never caught")
    if plan.catchability_cv:
        said.append(f"Animals differ in catchability (CV {number(plan.catchability_cv)})")
    if arriving := sum(plan.reinvasion.values()) if isinstance(plan.reinvasion, dict) else plan.reinvasion:
        said.append(f"Newcomers arrive at {number(arriving)} a year")
    if plan.environment:
        kinds = {
            "none": "not at all",
            "rates": "by the yearly SDs",
            "table": "as in the table",
            "markov": "in runs",
        }
        said.append(f"Years vary {kinds[plan.environment]}")
    if plan.persistence is not None:
        said.append(f"The persistence of years is {number(plan.persistence)}")
    return said


def action_in_full(scenario: Scenario, plan: Plan, action: Action) -> str:
    """What it does, when, and at what cost."""
    rates = {**scenario.definition.rates, **scenario.definition.plain_rates}
    parts = [f"at {site_label(scenario, action.site)}"] if action.site else []
    for changes, how in [(action.set, "to {}"), (action.add, "{}"), (action.multiply, "× {}")]:
        for name, value in changes.items():
            size = "+" * (changes is action.add and value >= 0) + number(value)
            se = f" (SE {number(action.se[name])})" if name in action.se else ""
            parts.append(
                f"{in_sentence(rates.get(name, rates[without_site(name)]).label)} {how.format(size)}{se}"
            )
    parts += [f"for {percent(action.share)} of the animals"] * (action.share != 1)
    for verb, tally in [("release", action.release), ("remove", action.remove)]:
        for stage, count in tally.items():
            who = " females" * (plan.sexes == "females" and is_female(scenario, stage))
            many = f"{sum(count):,}{who} in all" if isinstance(count, list) else f"{count:,}{who} a year"
            parts.append(f"{verb} {many} ({stage})")
    parts += [f"{percent(action.release_survival)} survive release"] * (action.release_survival != 1)
    if source := " at ".join(
        filter(None, [action.taken_from, action.from_site and site_label(scenario, action.from_site)])
    ):
        parts.append(
            f"taken from {source}"
            + f" and held {years(action.years_held)}" * bool(action.taken_from or action.years_held)
        )
    parts += [f"{in_sentence(_effort(scenario, *each))} a year" for each in action.effort.items()]
    if action.years:
        first, last = action.years
        parts.append(f"year {first}" if first == last else f"years {first}–{last}")
    parts += [f"until {years(action.stop_after_empty)} with no catch"] * bool(action.stop_after_empty)
    parts += [f"one of the “{action.one_of}”"] * bool(action.one_of)
    prices = [(action.cost.once, "once"), (action.cost.yearly, "a year"), (action.cost.each, "each")]
    cost = " + ".join(f"{money(price, plan.currency)} {when}" for price, when in prices if price)
    return f"{', '.join(parts)}; {cost or 'no cost given'}"


def is_female(scenario: Scenario, label: str) -> bool:
    """Of a class as a plan names it. One that the model lacks is taken to be."""
    axis = scenario.both_sexes.axis
    try:
        return bool(axis.female[axis.index(label, "", axis.sites[0] if axis.sites else "")])
    except InputError:
        return True


def _effort(scenario: Scenario, name: str, effort: float) -> str:
    method, site = scenario.method(name), name.partition("@")[2]
    where = f" at {site_label(scenario, site)}" if site else ""
    if not method.catchability:
        return f"Removal of {percent(effort)}{where}"
    return f"{method.label} at {number(effort)} {method.unit}{where}"
