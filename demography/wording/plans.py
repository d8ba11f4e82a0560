"""A plan's alternatives in a manager's words, for the page and the command."""

from ..formats import females, in_sentence, listed, money, number, percent
from ..management.plans.checks import INVADERS, SHY, StoppingRule, StressTest, StressTests
from ..management.plans.evaluation import Evaluation, other_model
from ..management.plans.file import NOTHING, Action, CrowdingSpec
from ..management.plans.information import Information
from ..management.plans.ranking import Standing
from ..management.plans.search import Frontier, Package
from ..management.plans.trials import Trial
from ..model.scenario import Scenario
from . import risk
from .cautions import named_cautions

STOPPING_HEADER = (
    "Stop after",
    "Usually in year",
    "None left when it stops",
    "Chance of failure",
    "Expected cost",
)
INFORMATION_HEADER = ("If we knew", "Chance that the choice changes", "To", "Worth")

_WEAKER = 0.05  # a rise in risk that is worth a sentence


def finding(found: Evaluation) -> str:
    """Which alternative to take, and what it gives against doing nothing."""
    idle = found.choice == NOTHING and (found.rule.control or len(found.outcomes) > 1)
    return cautioned(found.trial.scenario, _finding(found)) if idle else _finding(found)


def cautioned(scenario: Scenario, said: str) -> str:
    """A finding that could be read as "no action is needed" comes after the scenario's cautions."""
    if not scenario.cautions:
        return said
    return " ".join(["Do not conclude from these rates that no action is needed.", *scenario.cautions, said])


def _finding(found: Evaluation) -> str:
    rule, rows = found.rule, {row.alternative: row for row in found.standings}
    choice, nothing = rows[found.choice], f"Doing nothing gives {result(found, NOTHING)}."
    if len(rows) == 1:
        return f"{nothing} Add an action to compare with that."
    missed = (
        f"No alternative meets the goal of {goal(found)}{' within the budget' * rule.has_budget}. "
        * rule.has_target
    )
    if found.reason == "nothing":
        subject = "No alternative" + " that the budget allows" * rule.has_budget
        return f"{missed}{subject} does materially better than doing nothing. {nothing}"
    if found.choice == NOTHING:
        return f"At these rates the goal of {goal(found)} is met without any action. {nothing}"
    if found.reason == "target":
        lead = f"“{found.choice}” is the cheapest way listed to meet the goal of {goal(found)}"
        return f"{lead}: {_paid_result(found, choice)}. {nothing}"
    if found.reason == "budget":
        lead = f"{missed}“{found.choice}” does best{' within the budget' * (rule.has_budget and not missed)}"
        return f"{lead}: {_paid_result(found, choice)}. {nothing}"
    best = rows[found.best]
    if best is choice:
        return f"“{found.choice}” does best, and is the best value: {_paid_result(found, choice)}. {nothing}"
    value = f"“{found.choice}” is the best value: {_paid_result(found, choice)}"
    return f"“{found.best}” does best: {_paid_result(found, best)}. {value}. {nothing}"


def sureness(found: Evaluation) -> str:
    """How often the leader leads."""
    futures, rows = found.trial.futures, {row.alternative: row for row in found.standings}
    doubts = futures.draws > 1 or futures.environment or futures.catastrophe or futures.start_cv
    if len(rows) < 2 or found.reason in ("target", "nothing"):
        return ""
    if not doubts:
        return "Nothing here has a standard error or varies between years, so the ranking looks surer than it is."
    said = f"“{found.best}” does best in {percent(rows[found.best].chance_best)} of the futures tried"
    if found.reason == "value" and len(rows) > 2:
        subject = "and is" if found.choice == found.best else f"and “{found.choice}” is"
        said += f", {subject} the best value in {percent(rows[found.choice].chance_best_value)}"
    return f"{said}."


def goal(found: Evaluation) -> str:
    rule, parts = found.rule, []
    if rule.chance is not None:
        parts.append(
            f"{_article(percent(rule.chance))} chance of {'eradication' if rule.control else 'lasting'}"
        )
    if rule.number is not None:
        parts.append(f"at {'most' if rule.control else 'least'} {number(rule.number)} {_who(found.trial)}")
    return listed(parts)


def table(found: Evaluation) -> tuple[list[str], list[list[str]]]:
    """The header, and a row for each alternative."""
    trial, rule, currency = found.trial, found.rule, found.plan.currency
    who, rows = _who(trial), []
    header = ["Alternative", "Cost", f"Mean {who} in year {trial.plan.years}", "Typical"]
    header += (
        ["Chance that none is left", "Goal met in year"]
        if rule.control
        else ["Chance of failure", "Cost of each extra one"]
    )
    for row in found.standings:
        one, schedule = found.outcomes[row.alternative], found.schedule(row.alternative)
        mean, median = (
            "no limit" if risk.runs_away(schedule, n) else females(n) for n in (row.mean, row.median or 0)
        )
        median = "–" if row.median is None else median
        if rule.control:
            year = one.year_of_extinction(rule.chance) if rule.chance else None
            own = [risk.chance(1 - row.risk, one), "–" if year is None else str(year)]
        else:
            each = None if mean == "no limit" else row.cost_per_extra
            own = [risk.chance(row.risk, one), "–" if each is None else money(each, currency)]
        best = percent(row.chance_best) if row.affordable else "–"
        rows.append(
            [row.alternative, money(row.cost, currency), mean, median, *own, best, _verdict(found, row)]
        )
    return [*header, "Chance that it is best", "Verdict"], rows


def table_caption(found: Evaluation) -> str:
    schedules = [found.schedule(name) for name in found.outcomes]
    fails = risk.failure(found.trial.scenario, max(schedules, key=lambda schedule: schedule.last_release))
    measure = (
        "the lowest risk"
        if found.rule.by_risk
        else f"the {'fewest' if found.rule.control else 'most'} at the end"
    )
    discount = f" Costs are discounted at {percent(found.plan.discount)} a year." * bool(found.plan.discount)
    return (
        f"Failure is that {fails}. Typical is the median, and best is {measure}, whatever the cost.{discount}"
    )


def package_name(trial: Trial, package: Package) -> str:
    return " + ".join(action_name(trial, *item) for item in package.actions.items()) or NOTHING


def action_name(trial: Trial, name: str, action: Action) -> str:
    """Effort is named by its amount, which the search may have changed from what its label says."""
    if not action.effort:
        return trial.plan.label(name)
    methods = trial.scenario.definition.methods
    amounts = [
        f"{methods[key].label}, {number(effort)} {methods[key].unit or 'units'}"
        if methods[key].catchability
        else f"Removing {percent(effort)}"
        for key, effort in action.effort.items()
    ]
    first, last = action.years or (1, trial.plan.years)
    when = f"in year {first}" if first == last else f"a year in years {first} to {last}"
    more = action.set or action.add or action.multiply or action.release or action.remove
    return f"{trial.plan.label(name)} ({listed(amounts)} {when})" if more else f"{listed(amounts)} {when}"


def frontier_sentence(found: Evaluation, search: Frontier) -> str:
    """The best use of the actions, listed as an alternative or not."""
    rule, currency = found.rule, found.plan.currency

    def told(package: Package) -> str:
        result = f"about {females(package.mean)} {_who(found.trial)} on average"
        if rule.by_risk:
            result = f"{_article(percent(min(max(1 - package.risk, 1e-9), 1 - 1e-9)))} chance of success"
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
    lead = "The best use of the budget" if rule.has_budget else "The most that these actions can do"
    spare = " Spending more buys nothing." * (
        search.best is search.curve[-1] and search.best.cost < 0.9 * (rule.budget or 0)
    )
    return f"{said}{lead} is {told(search.best)}.{spare}"


def case_name(trial: Trial, test: StressTest) -> str:
    return {
        "population": f"At the rates of {trial.scenario.model.population(test.population).label}",
        "uncatchable": f"If {percent(SHY)} are never caught",
        "rebound": f"If births rise by up to {percent(CrowdingSpec().boost - 1)} once thinned",
        "reinvasion": f"If one animal arrives every {number(1 / INVADERS)} years",
    }[test.case]


def weaker(tests: StressTests, option: str) -> list[StressTest]:
    """The cases in which an option does much worse than as planned, the worst first."""
    usual, *others = [test for test in tests.tests if option in test.risks]
    return sorted(
        (t for t in others if t.risks[option] > usual.risks[option] + _WEAKER), key=lambda t: -t.risks[option]
    )


def stress_sentence(trial: Trial, tests: StressTests, option: str) -> str:
    """Empty if there was nothing to check."""
    usual, *others = [test for test in tests.tests if option in test.risks]
    if not (cases := weaker(tests, option)):
        names = [name[0].lower() + name[1:] for name in (case_name(trial, test) for test in others)]
        where = listed(names) if len(names) < 3 else f"in the {len(names)} other cases checked"
        return f"“{option}” does about as well or better {where}." if others else ""
    usually = percent(min(1 - usual.risks[option], 1 - 1e-9))
    worst = next((test for test in cases if test.case == "population"), None)
    shown = [test for test in cases if test is worst or test.case != "population"]
    parts = [
        f"{percent(max(1 - test.risks[option], 1e-9))} {name[0].lower()}{name[1:]}"
        for test in shown
        for name in [case_name(trial, test)]
    ]
    return f"“{option}” is less sure than it looks: its chance of success falls from {usually} to {listed(parts)}."


def stress_table(trial: Trial, tests: StressTests) -> tuple[list[str], list[list[str]]]:
    """Each option's chance of success in each case."""
    options = list(tests.tests[0].risks)
    rows = [
        [
            case_name(trial, test),
            *(percent(min(max(1 - test.risks[n], 1e-9), 1 - 1e-9)) if test.risks else "–" for n in options),
        ]
        for test in tests.tests
    ]
    return ["Chance of success", *options], rows


def stress_cautions(trial: Trial, tests: StressTests) -> list[str]:
    """Those of the other populations that the plan was checked against."""
    others = (Scenario(trial.scenario.model, test.population) for test in tests.tests if test.risks)
    return named_cautions(others, trial.scenario)


def stopping_sentence(found: Evaluation, rules: list[StoppingRule]) -> str:
    wanted = found.rule.chance or 0.95
    enough = next(
        (rule for rule in rules if min(1 - rule.risk, rule.none_left or 0) >= wanted and rule.stops > 0.5),
        None,
    )
    if enough and enough.none_left is not None:
        plan, sure = found.plan, percent(min(enough.none_left, 1 - 1e-9))
        shy = "" if plan.uncatchable or plan.catchability_cv else " That assumes that no animal is trap-shy."
        return (
            f"Stop after {_empty(enough.empty_years)}, usually in year {number(enough.year, 1)}. The chance that none "
            f"is left then is {sure}, and the expected cost is {money(enough.cost, plan.currency)}.{shy}"
        )
    if not rules or rules[0].none_left is None:
        return (
            "No year is empty before the plan ends, so there is no point at which to stop." if rules else ""
        )
    return (
        f"Empty traps are no reason to stop within this plan: no rule of up to {_empty(rules[-1].empty_years)} ends "
        f"it early and keeps {_article(percent(wanted))} chance. After one empty year, the chance that none is left "
        f"is {percent(rules[0].none_left)}."
    )


def stopping_rows(rules: list[StoppingRule], currency: str) -> list[list[str]]:
    return [
        [
            _empty(rule.empty_years),
            f"{number(rule.year, 1)}" if rule.stops > 0.5 else "goes on to the end",
            "–" if rule.none_left is None else percent(min(rule.none_left, 1 - 1e-9)),
            percent(max(rule.risk, 1e-9)),
            money(rule.cost, currency),
        ]
        for rule in rules
    ]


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
    return (
        f"{name} could change the choice: if it is {where}, take “{top.switch_to}” in place of “{found.choice}”. "
        f"The chance of a change is {percent(top.chance_of_change)}.{worth}"
    )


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


def objections(found: Evaluation) -> list[str]:
    """The cautions that put the whole answer in doubt."""
    trial, model, said = found.trial, found.trial.scenario.model, []
    if found.rule.control and model.file.goal == "recover":
        said.append(f"This plan is to remove {model.name}, whose model says that the goal is its recovery.")
    chosen = risk.cautions(trial.futures, found.schedule(), found.outcomes[found.choice])
    return [
        *said,
        *filter(None, [other_model(trial)]),
        *(text for text in chosen if text.startswith(risk.UNSOUND)),
    ]


def cautions(found: Evaluation) -> list[str]:
    trial, said = found.trial, [*objections(found), risk.understated(found.trial.futures)]
    if trial.scenario.efforts:
        said.append("The model's own removal effort goes on under every alternative, and is not costed.")
    schedules = {name: found.schedule(name) for name in found.outcomes}
    if not found.rule.control and any(
        risk.runs_away(schedules[n], one.mean[-1]) for n, one in found.outcomes.items()
    ):
        said.append(
            f"In some futures numbers {risk.UNLIMITED}, which swells the means. Set a cap, or go by the risk."
        )
    # One of each kind, from the alternative that is chosen where it has one.
    by_start = {
        text[:12]: text
        for name in sorted(schedules, key=lambda name: name == found.choice)
        for text in risk.cautions(trial.futures, schedules[name], found.outcomes[name])
    }
    return list(dict.fromkeys([*filter(None, said), *by_start.values()]))


def _who(trial: Trial) -> str:
    return risk.who(trial.scenario, trial.place.counted)


def result(found: Evaluation, name: str) -> str:
    """What one alternative gives."""
    one, schedule, who = found.outcomes[name], found.schedule(name), _who(found.trial)
    if found.rule.control and found.rule.by_risk:
        return f"{_article(risk.chance(1 - one.risk, one))} chance that none is left by year {schedule.years}"
    if one.mean[-1] == 0 and not (schedule.start.total or schedule.last_release):
        return "an empty site"
    mean, median = one.mean[-1], one.mean[-1] if one.median is None else one.median[-1]
    count = (
        f"typically {females(median)}"
        if mean > 1.5 * median + 5
        else f"about {females(mean)}"
        if mean >= 1
        else "almost no"
    )
    count = (
        "growth without limit"
        if risk.runs_away(schedule, median)
        else f"{count} {who} in year {schedule.years}"
    )
    if found.rule.control:
        return count
    fails = f"falling to {schedule.threshold:,} or fewer" if schedule.threshold else "dying out"
    danger = f"{_article(risk.chance(one.risk, one))} chance of {fails}"
    danger += " after the releases end" * bool(schedule.last_release)
    return f"{danger}, and {count}" if found.rule.by_risk else f"{count}, with {danger}"


def _paid_result(found: Evaluation, row: Standing) -> str:
    return f"{result(found, row.alternative)}, for {money(row.cost, found.plan.currency)}"


def _verdict(found: Evaluation, row: Standing) -> str:
    if row.alternative == found.choice and len(found.outcomes) > 1:
        return {"target": "Cheapest to meet the goal", "value": "Best value"}.get(found.reason, "Best choice")
    if row.beaten_by:
        return f"Beaten on every count by “{row.beaten_by}”"
    if not row.affordable:
        return "Over budget"
    return {
        True: "Meets the goal",
        False: "Misses the goal",
        None: "Does best" * (row.alternative == found.best != NOTHING),
    }[row.meets_target]


def _quantity(trial: Trial, one: Information) -> str:
    rates, (action, _, rate) = trial.scenario.definition.rates, one.name.rpartition(".")
    if action:
        return f"The effect of “{trial.plan.label(action)}” on {in_sentence(rates[rate].label)}"
    return rates[rate].label if rate in rates else "The starting number"


def _empty(count: int) -> str:
    return f"{count} empty years running" if count > 1 else "1 empty year"


def _article(share: str) -> str:
    bound, _, amount = share.rpartition(" ")
    lead = {"under": "less than ", "over": "more than "}.get(bound, "")
    return f"{lead}{'an' if amount.startswith(('8', '11%', '18%')) else 'a'} {amount}"
