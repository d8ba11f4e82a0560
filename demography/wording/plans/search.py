"""What the search of a plan's actions found."""

from ...formats import females, listed, money, number, percent
from ...management.plans.evaluation import Evaluation
from ...management.plans.file import NOTHING, Action
from ...management.plans.packages import Frontier, Package
from ...management.plans.trials import Trial
from .. import risk, sites
from .results import a_chance, chance_text, goal, who


def package_name(trial: Trial, package: Package) -> str:
    """Efforts of one method, in the same years and place, are told as their sum."""
    told: dict[object, tuple[str, Action]] = {}
    for name, action in package.actions.items():
        adds_up = not _does_more(action) and all(trial.scenario.method(m).catchability for m in action.effort)
        key = (*action.effort, *(action.years or (1, trial.plan.years)), action.site) if adds_up else name
        if key in told:
            effort = {method: each + told[key][1].effort[method] for method, each in action.effort.items()}
            action = action.model_copy(update={"effort": effort})
        told[key] = name, action
    return " + ".join(action_name(trial, *item) for item in told.values()) or NOTHING


def _does_more(action: Action) -> bool:
    """Than apply effort."""
    return bool(action.set or action.add or action.multiply or action.release or action.remove)


def action_name(trial: Trial, name: str, action: Action) -> str:
    """Effort is named by its amount, which the search may have changed from what its label says."""
    if not action.effort:
        return trial.plan.label(name)
    methods = {key: trial.scenario.method(key) for key in action.effort}
    amounts = [
        f"{methods[key].label}, {number(effort)} {methods[key].unit or 'units'}"
        if methods[key].catchability
        else f"Removing {percent(effort)}"
        for key, effort in action.effort.items()
    ]
    first, last = action.years or (1, trial.plan.years)
    when = f"in year {first}" if first == last else f"a year in years {first} to {last}"
    when += f" at {sites.label(trial.scenario, action.site)}" if action.site else ""
    said = f"{listed(amounts)} {when}"
    return f"{trial.plan.label(name)} ({said})" if _does_more(action) else said


def other_rates(found: Evaluation, search: Frontier) -> str:
    """Whose rates were searched, unless they are the scenario's own."""
    scenario = found.trial.scenario
    label = scenario.model.population(search.population).label
    return f"the rates of {label}" * (search.population != scenario.population)


def frontier_sentence(found: Evaluation, search: Frontier) -> str:
    """The best use of the actions, listed as an alternative or not."""
    said = _best_use(found, search)
    if rates := other_rates(found, search):
        return f"The search was made at {rates}, the hardest population to clear. {said}"
    return said


def _best_use(found: Evaluation, search: Frontier) -> str:
    rule, currency = found.rule, found.plan.currency

    def told(package: Package) -> str:
        result = f"about {females(package.mean)} {who(found.trial)} on average"
        if rule.by_risk:
            result = f"{a_chance(chance_text(1 - package.risk))} chance of success"
        elif risk.runs_away(found.trial.schedule(package.actions), package.mean):
            result = "growth without limit on average"
        return f"{package_name(found.trial, package)}: {result}, for {money(package.cost, currency)}"

    if search.cheapest and not search.cheapest.names:
        said = f"At these rates doing nothing is enough for {goal(found)}"
        return said + (", but see the caution on them." if found.trial.scenario.cautions else ".")
    if search.cheapest:
        said = f"The cheapest way found to {goal(found)} is {told(search.cheapest)}."
        if (soonest := search.earliest) and soonest.finish != search.cheapest.finish:
            said += f" The earliest finish is year {soonest.finish}, by {told(soonest)}."
        elif soonest:
            said += f" That gets there in year {soonest.finish}, and nothing found gets there sooner."
        return said
    said = ""
    if search.over_budget:
        said = f"The goal of {goal(found)} is out of reach within the budget: it takes {told(search.over_budget)}. "
    elif rule.has_target:
        said = f"The goal of {goal(found)} is out of reach of these actions{' within the budget' * rule.has_budget}. "
    if not search.best.names:
        return (
            f"{said}No {'affordable ' * rule.has_budget}set of these actions buys anything, so spend nothing."
        )
    if not said and search.best.actions == found.trial.named(found.plan.compared[found.best]):
        return f"No other mix of these actions{' within the budget' * rule.has_budget} does better than “{found.best}”."
    lead = "The best use of the budget" if rule.has_budget else "The most that these actions can do"
    spare = " Spending more buys nothing." * (
        search.best is search.curve[-1] and search.best.cost < 0.9 * (rule.budget or 0)
    )
    return f"{said}{lead} is {told(search.best)}.{spare}"
