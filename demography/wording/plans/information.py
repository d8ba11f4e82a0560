"""Which unknown could change a plan's choice, and what knowing it is worth."""

from ...formats import in_sentence, money, number, percent
from ...management.plans.evaluation import Evaluation
from ...management.plans.information import Information
from ...management.plans.trials import Trial
from ...model.rate import without_site

INFORMATION_HEADER = ("If we knew", "Chance that the choice changes", "To", "Worth")


def information_sentence(found: Evaluation) -> str:
    if not found.information or len(found.outcomes) < 2:
        return ""
    top = found.information[0]
    if not top.switch_to:
        return f"None of the standard errors, taken alone, could change the choice of “{found.choice}”."
    low, high = (None if end is None else number(end, 2) for end in (top.lowest, top.highest))
    where = (
        f"between {low} and {high}"
        if low and high
        else f"above {low}"
        if low
        else f"below {high}"
        if high
        else "known"
    )
    worth = f" Knowing it is worth about {money(float(f'{top.worth:.2g}'), found.plan.currency)}." * (
        top.worth > 0
    )
    name = _quantity(found.trial, top)
    said = (
        f"the choice: if a study showed it to be {where}, take “{top.switch_to}” in place of “{found.choice}”"
    )
    if found.reason == "value":
        said = (
            f"which is the best value: if it is {where}, that is “{top.switch_to}” and not “{found.choice}”"
        )
    if (value := found.trial.scenario.values.get(top.name)) is not None and _within(top, value):
        said += (
            f". The best guess, {number(value, 2)}, is in that range: the choice allows for its being wrong"
        )
    return f"{name} could change {said}. The chance of a change is {percent(top.chance_of_change)}.{worth}"


def information_rows(found: Evaluation) -> list[list[str]]:
    return [
        [
            _quantity(found.trial, one),
            percent(one.chance_of_change),
            one.switch_to or "–",
            money(float(f"{one.worth:.2g}"), found.plan.currency),
        ]
        for one in found.information
    ]


def _within(one: Information, value: float) -> bool:
    return (one.lowest is None or one.lowest <= value) and (one.highest is None or value <= one.highest)


def _quantity(trial: Trial, one: Information) -> str:
    definition = trial.scenario.definition
    for change in trial.futures.amounts:
        if one.name == f"{change.action}.{change.rate}":
            rate = definition.plain_rates[without_site(change.rate)]
            return f"The effect of “{trial.plan.label(change.action)}” on {in_sentence(rate.label)}"
    return definition.rates[one.name].label if one.name in definition.rates else "The starting number"
