"""A plan's question and its answer, for someone who will read little more than the first sentence."""

from ...formats import females, money, percent
from ...management.plans.decision import Decision, declines
from ...management.plans.evaluation import Evaluation
from ...management.plans.file import NOTHING
from ...management.plans.packages import Package
from ...management.plans.place import adults
from ...management.plans.review import CHEAPEST
from ...model.scenario import Scenario
from ..settings import place
from . import search, sites
from .results import chance_text, cost, goal, result, who

_CLEAR_LEAD = 0.5  # the chance of being best, below which a choice is a close call


def question(found: Evaluation) -> str:
    aim, start = "control" if found.rule.control else "recover", found.trial.place.start
    mature = float(adults(found.trial.scenario) @ start.mean)
    grown = f" At the start there are about {females(round(mature))} adult females." * (
        start.counts is None and 1 <= mature < start.total - 1
    )
    wanted = f" The goal is {goal(found)}." * found.rule.has_target
    where = place(found.trial.scenario, found.plan)
    return f"What should be done to {aim} this population, and at what cost? {where}{grown}{wanted}"


def advice(decision: Decision) -> tuple[str, str]:
    """The sentence to act on, and the reasons for it."""
    found, name = decision.found, decision.alternative
    if name == NOTHING:
        said = _idle(found)
        if found.rule.control or len(found.outcomes) > 1:
            said = cautioned(found.trial.scenario, said)
        first, stop, rest = said.partition(". ")
        return first + stop.strip(), rest
    if decision.unchecked:
        return (
            "Do not choose yet: the alternatives have not been checked at the other populations' rates.",
            f"At these rates alone, “{name}” gives {result(found, name)}, for {cost(found, name)}.",
        )
    if mix := decision.holding_mix:
        return _unlisted(decision, mix)
    return _at_every_rate(decision) if decision.falls_short(found.choice) else _at_these_rates(decision)


def finding(decision: Decision) -> str:
    return " ".join(advice(decision)).strip()


def cautioned(scenario: Scenario, said: str) -> str:
    """A finding that could be read as "no action is needed" comes after the scenario's cautions."""
    if not scenario.cautions:
        return said
    return " ".join(["Do not conclude from these rates that no action is needed.", *scenario.cautions, said])


def has_doubts(found: Evaluation) -> bool:
    """Whether the futures differ by more than births and deaths."""
    futures = found.trial.futures
    return bool(futures.draws > 1 or futures.environment or futures.catastrophe or futures.start_cv)


def sureness(decision: Decision) -> str:
    """How often the choice is the right one."""
    found, rows = decision.found, {row.alternative: row for row in decision.found.standings}
    if len(rows) < 2 or found.reason in ("target", "nothing") or decision.overruled:
        return ""
    if not has_doubts(found):
        return "Nothing here has a standard error or varies between years, so the ranking looks surer than it is."
    by_value = found.reason == "value" and len(rows) > 2
    chances = {name: row.chance_best_value if by_value else row.chance_best for name, row in rows.items()}
    lead = chances.pop(found.choice)
    rival = max(chances, key=chances.__getitem__)
    second = f", and “{rival}” in {percent(chances[rival])}" * (chances[rival] >= 0.05)
    wins = "is the best value" if by_value else "does best"
    return f"“{found.choice}” {wins} in {percent(lead)} of the futures tried{second}."


def _missed(found: Evaluation) -> str:
    within = " within the budget" * found.rule.has_budget
    missed = found.rule.has_target and found.reason != "target"
    return f"No alternative meets the goal of {goal(found)}{within}." * missed


def _nothing(found: Evaluation) -> str:
    return f"Doing nothing gives {result(found, NOTHING, aside=found.choice != NOTHING)}."


def _idle(found: Evaluation) -> str:
    if len(found.outcomes) == 1:
        return f"{_nothing(found)} Add an action to compare with that."
    if found.reason != "nothing":
        return f"At these rates the goal of {goal(found)} is met without any action. {_nothing(found)}"
    subject = "No alternative" + " that the budget allows" * found.rule.has_budget
    return f"{_missed(found)} {subject} does materially better than doing nothing. {_nothing(found)}".strip()


def _at_these_rates(decision: Decision) -> tuple[str, str]:
    found = decision.found
    rule, choice = found.rule, decision.alternative
    now = f"{females(round(found.outcomes[NOTHING].mean[0]))} now"
    verb = "leaves" if rule.by_risk and not rule.control else "gives"
    gives = f"for {cost(found, choice)} it {verb} {result(found, choice)}"
    rest = " ".join(filter(None, [_cheaper(decision), _nothing(found)]))
    if missed := _missed(found):
        why = sites.sentence(decision) * rule.control
        return missed, " ".join(filter(None, [f"“{choice}” comes nearest: {gives}.", why, rest]))
    why = f"It has the {'lowest risk' if rule.by_risk else 'best result'}{' within the budget' * rule.has_budget}."
    if choice != found.choice:
        why = (
            f"It is the cheapest way listed to keep numbers up, from {now}. “{found.choice}” is the best value for "
            f"money, but only slows the decline: {result(found, found.choice, aside=True)}, "
            f"for {cost(found, found.choice)}."
        )
    elif found.reason == "target":
        why = "It is the cheapest way listed to meet the goal."
        year = rule.control and rule.chance and found.outcomes[choice].year_of_extinction(rule.chance)
        why += f" It gets there in year {year}." * bool(year)
    elif found.reason == "value" and found.best == choice:
        why = "It does best, and is the best value for money."
    elif found.reason == "value":
        more = f"For {cost(found, found.best)}, “{found.best}” does more: {result(found, found.best, aside=True)}."
        why = f"It is the best value for money. {more}"
    if not (rule.control or rule.has_target) and declines(found.outcomes[choice]):
        why += f" It does not stop the decline, from {now}."
    rivals = [row for row in found.standings if row.affordable and row.alternative not in (choice, NOTHING)]
    lead = next(row.chance_best for row in found.standings if row.alternative == choice)
    if found.reason == "budget" and rivals and lead < _CLEAR_LEAD:
        rival = max(rivals, key=lambda row: row.chance_best).alternative
        why += f" It is a close call with “{rival}”: {result(found, rival, aside=True)}, for {cost(found, rival)}."
    doubt = ", if these rates hold" * bool(found.trial.scenario.definition.caution)
    return f"Choose “{choice}”: {gives}{doubt}.", f"{why} {rest}"


def _unlisted(decision: Decision, mix: Package) -> tuple[str, str]:
    found, name = decision.found, decision.alternative
    now = females(round(found.outcomes[NOTHING].mean[0]))
    return (
        f"It takes a mix to keep numbers up: {search.package_name(found.trial, mix)} gives about "
        f"{females(round(mix.mean))} {who(found.trial)} in year {found.plan.years}, from {now} now, for "
        f"{money(mix.cost, found.plan.currency)}.",
        f"That mix is not in the table. The choice there is “{name}”, which only slows the decline: "
        f"{result(found, name, aside=True)}, for {cost(found, name)}. {_nothing(found)}",
    )


def _cheaper(decision: Decision) -> str:
    """A mix that is not listed, unless it misses the goal at other rates."""
    found, cheapest = decision.found, decision.review and decision.review.frontier.cheapest
    if not cheapest or found.lists(cheapest) or decision.falls_short(CHEAPEST):
        return ""
    advised = next(row for row in found.standings if row.alternative == decision.alternative)
    if (
        advised.meets_target
        and not decision.falls_short(advised.alternative)
        and cheapest.cost >= 0.9 * advised.cost
    ):
        return ""
    everywhere = " at every population's rates" * bool(decision.worst)
    return f"Another mix, given below, meets the goal{everywhere} for {money(cheapest.cost, found.plan.currency)}."


def _at_every_rate(decision: Decision) -> tuple[str, str]:
    found, name = decision.found, decision.alternative
    scenario, choice = found.trial.scenario, found.choice

    def at_worst(option: str) -> str:
        chance, population = decision.worst[option]
        return f"{chance_text(chance)} at the rates of {scenario.model.population(population).label}"

    listed = f"alternative listed{' within the budget' * found.rule.has_budget}"
    lead, here = f"Choose “{name}”, for {cost(found, name)}", f"the rates of {scenario.definition.label}"
    if decision.falls_short(name):
        first = (
            f"{lead}, but do not count on eradication by year {found.plan.years}: its chance falls to "
            f"{at_worst(name)}, and no {listed} holds up much better."
        )
        said = [f"At {here} it gives {result(found, name)}."] * (choice != NOTHING)
    else:
        first = (
            f"{lead}: it gives {goal(found)} by year {decision.finish or found.plan.years}, even at the rates of "
            f"{decision.hardest.scenario.definition.label}, the hardest population to clear."
        )
        said = [f"It is the cheapest {listed} that meets the goal at every population's rates."]
    said += filter(None, [_cheaper(decision)])
    if choice == NOTHING:
        said.append(f"Do not rely on doing nothing, whose chance falls to {at_worst(choice)}.")
    elif choice != name:
        said.append(f"“{choice}” looks enough at {here}, but its chance falls to {at_worst(choice)}.")
    return first, " ".join(said)
