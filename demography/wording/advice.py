"""A plan's question and its answer, for someone who will read little more than the first sentence."""

from dataclasses import dataclass

from ..formats import money, percent
from ..management.plans.checks import StressTests
from ..management.plans.evaluation import Evaluation
from ..management.plans.file import NOTHING
from . import plans as words
from .settings import place

Worst = dict[str, tuple[float, str]]

_MARGIN = 0.02  # a gain in the worst case that is worth paying for


@dataclass(frozen=True)
class Advice:
    alternative: str
    first: str  # the sentence to act on
    reasons: str


def question(found: Evaluation) -> str:
    aim = "control" if found.rule.control else "recover"
    goal = f" The goal is {words.goal(found)}." * found.rule.has_target
    return f"What should be done to {aim} this population, and at what cost? {place(found.plan)}{goal}"


def advice(found: Evaluation, tests: StressTests | None) -> Advice:
    """The plan's own choice, unless that is an eradication which fails at another population's rates."""
    scenario, rule, choice = found.trial.scenario, found.rule, found.choice
    if tests and (safer := _safer(found, tests)):
        return safer
    met = any(row.meets_target for row in found.standings if row.alternative == choice)
    if choice == NOTHING or (rule.has_target and not met):
        first, _, rest = words.finding(found).partition(". ")
        return Advice(choice, first + "." * bool(rest), rest)
    why = f"It does best{' within the budget' * rule.has_budget}."
    if found.reason == "target":
        why = "It is the cheapest way listed to meet the goal."
    elif found.reason == "value" and found.best == choice:
        why = "It does best, and is the best value for money."
    elif found.reason == "value":
        why = (
            f"It is the best value for money. For {_cost(found, found.best)}, “{found.best}” does more: "
            f"{words.result(found, found.best)}."
        )
    rivals = [row for row in found.standings if row.affordable and row.alternative not in (choice, NOTHING)]
    lead = next(row.chance_best for row in found.standings if row.alternative == choice)
    if found.reason == "budget" and rivals and lead < 0.5:
        rival = max(rivals, key=lambda row: row.chance_best).alternative
        why += f" It is a close call with “{rival}”: {words.result(found, rival)}, for {_cost(found, rival)}."
    verb = "leaves" if rule.by_risk and not rule.control else "gives"
    doubt = ", if these rates hold" * bool(scenario.definition.caution)
    first = f"Choose “{choice}”: for {_cost(found, choice)} it {verb} {words.result(found, choice)}{doubt}."
    return Advice(choice, first, f"{why} Doing nothing gives {words.result(found, NOTHING)}.")


def overruling(found: Evaluation, tests: StressTests) -> Advice | None:
    """The advice, where other populations' rates make it differ from the plan's own choice."""
    safer = _safer(found, tests)
    return safer if safer and safer.alternative != found.choice else None


def worst_cases(tests: StressTests) -> Worst:
    """For each option, its lowest chance of success over the populations, and the population that gives it."""
    tried = [test for test in tests.tests if test.case == "population" and test.risks]
    if len(tried) < 2:
        return {}
    return {name: min((1 - one.risks[name], one.population) for one in tried) for name in tried[0].risks}


def chance_text(chance: float) -> str:
    """Never certain either way."""
    return percent(min(max(chance, 1e-9), 1 - 1e-9))


def _safer(found: Evaluation, tests: StressTests) -> Advice | None:
    rule, choice, worst = found.rule, found.choice, worst_cases(tests)
    if not (rule.control and rule.chance and choice in worst) or worst[choice][0] >= rule.chance:
        return None
    rows = sorted(
        (r for r in found.standings if r.affordable and r.alternative in worst), key=lambda r: r.cost
    )
    names = [row.alternative for row in rows]
    enough = min(rule.chance, max(worst[name][0] for name in names) - _MARGIN)
    sure = [name for name in names if worst[name][0] >= rule.chance]
    name = (sure or [name for name in names if worst[name][0] >= enough])[0]
    if name == NOTHING:
        return None

    def at_worst(option: str) -> str:
        chance, population = worst[option]
        return (
            f"{chance_text(chance)} at the rates of {found.trial.scenario.model.population(population).label}"
        )

    listed = f"alternative listed{' within the budget' * rule.has_budget}"
    lead = f"Choose “{name}”, for {_cost(found, name)}"
    if sure:
        first = (
            f"{lead}: it is the cheapest {listed} that keeps {words.goal(found)} at every population's rates."
        )
    else:
        first = (
            f"{lead}, but do not count on eradication by year {found.plan.years}: its chance falls to "
            f"{at_worst(name)}, and no {listed} holds up much better."
        )
    here = f"At the rates of {found.trial.scenario.definition.label}"
    reasons = f"{here} it gives {words.result(found, name)}."
    if choice == NOTHING:
        reasons = f"Do not rely on doing nothing, whose chance falls to {at_worst(choice)}."
    elif choice != name:
        reasons += f" “{choice}” looks enough at those rates, but its chance falls to {at_worst(choice)}."
    return Advice(name, first, reasons)


def _cost(found: Evaluation, name: str) -> str:
    return money(found.outcomes[name].cost, found.plan.currency)
