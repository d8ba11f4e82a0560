"""Whether a plan holds if the population is not as assumed, and when its trapping can stop."""

from ...formats import listed, money, number, percent
from ...management.plans.checks import INVADERS, SHY, StoppingRule, StressTest, StressTests
from ...management.plans.decision import Decision
from ...management.plans.evaluation import Evaluation
from ...management.plans.file import CrowdingSpec
from ...management.plans.review import Review
from ...management.plans.trials import Trial
from ...model.scenario import Scenario
from ..cautions import named_cautions
from .results import a_chance, chance_text

STOPPING_HEADER = (
    "Stop after",
    "Usually in year",
    "None left when it stops",
    "Chance of failure",
    "Expected cost",
)

_WEAKER = 0.05  # a rise in risk that is worth a sentence
_NO_LOSS = 0.01


def weakness(decision: Decision) -> tuple[str, bool]:
    """How the advised alternative stands up to the checks, and whether any of them weakens it."""
    if not (tests := decision.stress_tests):
        return "", False
    said = stress_sentence(decision.hardest, tests, decision.alternative)
    return _where_hardest(decision, said), bool(weaker(tests, decision.alternative))


def stopping_advice(decision: Decision) -> str:
    """At the hardest rates, as stopping too soon is the costly mistake."""
    return _where_hardest(decision, stopping_sentence(decision.found, decision.stopping_rules))


def search_warnings(found: Evaluation, checked: Review) -> list[str]:
    """Where a mix that the search found is less sure than it looks."""
    if not (tests := checked.mix_tests):
        return []
    return [stress_sentence(found.trial, tests, name) for name in tests.tests[0].risks if weaker(tests, name)]


def _where_hardest(decision: Decision, said: str) -> str:
    if not (said and decision.alternative in decision.worst):
        return said
    return f"At the rates of {decision.hardest.scenario.definition.label}, {said[0].lower()}{said[1:]}"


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
            *(chance_text(1 - test.risks[n]) if test.risks else "–" for n in options),
        ]
        for test in tests.tests
    ]
    runs = f", from {tests.fewer_runs:,} runs" if tests.fewer_runs else ""
    return [f"Chance of success{runs}", *options], rows


def stress_cautions(trial: Trial, tests: StressTests) -> list[str]:
    """Those of the other populations that the plan was checked against."""
    others = (Scenario(trial.scenario.model, test.population) for test in tests.tests if test.risks)
    return named_cautions(others, trial.scenario)


def stopping_sentence(found: Evaluation, rules: list[StoppingRule]) -> str:
    wanted = found.rule.chance or 0.95
    # Where even the most patient rule misses the goal, a rule only has to lose nothing.
    least = min((rule.risk for rule in rules), default=0)
    allowed = 1 - wanted if least <= 1 - wanted else least + _NO_LOSS
    safe = [rule for rule in rules if (rule.none_left or 0) >= wanted and rule.risk <= allowed]
    enough = next((rule for rule in safe if rule.stops > 0.5), None)
    if enough and enough.none_left is not None:
        plan, sure = found.plan, chance_text(enough.none_left)
        shy = "" if plan.uncatchable or plan.catchability_cv else " That assumes that no animal is trap-shy."
        never = f" In {percent(1 - enough.stops)} of futures the plan ends first." * (enough.stops < 0.95)
        return (
            f"Stop after {_empty(enough.empty_years)}, usually in year {number(enough.year, 1)}. The chance that none "
            f"is left then is {sure}, and the expected cost is {money(enough.cost, plan.currency)}.{never}{shy}"
        )
    if safe:
        return (
            f"Expect to go on to the end: only {percent(safe[0].stops)} of futures bring {_empty(safe[0].empty_years)} "
            f"before then. If they do, stop: the chance that none is left is {chance_text(safe[0].none_left or 0)}."
        )
    if not rules or rules[0].none_left is None:
        return (
            "No year is empty before the plan ends, so there is no point at which to stop." if rules else ""
        )
    return (
        f"Empty traps are no reason to stop within this plan: no rule of up to {_empty(rules[-1].empty_years)} ends "
        f"it early and keeps {a_chance(percent(wanted))} chance. After one empty year, the chance that none is left "
        f"is {chance_text(rules[0].none_left)}."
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


def _empty(count: int) -> str:
    return f"{count} empty years running" if count > 1 else "1 empty year"
