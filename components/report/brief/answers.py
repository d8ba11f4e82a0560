"""The part of a brief that depends on its subject: a plan, or the rates alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from demography import Scenario, analyze
from demography.analysis.summary import Analysis
from demography.analysis.uncertainty.intervals import without_uncertainty
from demography.formats import capital, fixed, money, number
from demography.management.plans.checks import stopping_rules
from demography.management.plans.evaluation import Evaluation, evaluate_plan
from demography.management.plans.file import NOTHING
from demography.management.plans.review import Review, review
from demography.management.plans.trials import Trial
from demography.progress import Progress, part_of
from demography.wording import advice, growth, plans, risk, settings, uncertainty
from demography.wording.advice import Worst

from ...page import published, reference_name
from ..setup import Setup, mixes
from .parts import BriefTable, Paragraph, Part, Picture
from .picture import MOST_BARS, Bar, bars


@dataclass(frozen=True)
class Answer:
    first: str
    reasons: str
    question: str
    exhibits: Sequence[Part]
    caveats: Sequence[str]
    method: str
    objections: Sequence[str] = ()  # cautions that put the whole answer in doubt
    checks: Sequence[Paragraph] = ()


def of_plan(trial: Trial, progress: Progress) -> Answer:
    found = evaluate_plan(
        trial.scenario, trial.plan, trial.runs, trial.seed, progress=part_of(progress, 0, 2)
    )
    plan, futures, compares = found.plan, found.trial.futures, len(found.outcomes) > 1
    checked = review(found, part_of(progress, 1, 2)) if compares else None
    tests = checked.stress_tests if checked else None
    advised, objections = advice.advice(found, tests), plans.objections(found)
    worst = advice.worst_cases(tests) if tests and found.rule.control and found.rule.by_risk else {}
    actions = [
        f"{plan.label(name)}: {settings.action_in_full(trial.scenario, plan, action)}."
        for name, action in plan.actions.items()
    ]
    actions += [f"“{name}” is {parts}." for name, parts in mixes(plan).items()]
    exhibits: list[Part] = [
        Paragraph(["The alternatives"], "heading"),
        _plan_figure(found, advised.alternative, worst),
        _plan_table(found, advised.alternative, worst),
        Paragraph([plans.table_caption(found)], "small", rank=1),
        Paragraph(actions, "small", "Actions.", 0),
    ]
    caveats = [text for text in plans.cautions(found) if text not in objections]
    return Answer(
        advised.first,
        advised.reasons,
        advice.question(found),
        exhibits,
        [*caveats, risk.assumptions(futures)],
        f"{risk.included(futures)} {risk.method(futures, list(found.outcomes.values()))}",
        objections,
        _checks(found, checked, advised.alternative, worst) if checked else [],
    )


def _checks(found: Evaluation, checked: Review, advised: str, worst: Worst) -> list[Paragraph]:
    trial, own, tests = found.trial, advised == found.choice, checked.stress_tests
    scenario = hardest = trial.scenario
    rules = checked.stopping_rules if checked.stopped == advised else []
    if advised in worst and advised != NOTHING:  # stopping too soon is the costly mistake
        population = worst[advised][1]
        hardest = scenario if population == scenario.population else Scenario(scenario.model, population)
        rules = stopping_rules(replace(trial, scenario=hardest), trial.named(found.plan.compared[advised]))
    idle = found.choice == NOTHING and (scenario.cautions or not own)

    def at(label: str, whose: Scenario) -> str:
        return (
            f"{label}{f', at the rates of {whose.definition.label}' * (len(scenario.model.populations) > 1)}."
        )

    said = {
        "How sure.": [
            *[plans.sureness(found), plans.information_sentence(found)] * own,
            plans.stress_sentence(trial, tests, advised),
        ],
        at("When to stop", hardest): [plans.stopping_sentence(found, rules)],
        at("Other mixes", scenario): [] if idle else [plans.frontier_sentence(found, checked.frontier)],
        "The other populations checked.": plans.stress_cautions(trial, tests),
    }
    return [Paragraph([*filter(None, items)], "plain", label, 1) for label, items in said.items()]


def _plan_table(found: Evaluation, advised: str, worst: Worst) -> BriefTable:
    """The page's table, with each alternative's worst case in place of its chance of being best."""
    header, rows = plans.table(found)
    header[-2:-1] = ["Chance at the worst rates"] * bool(worst)
    for row, standing in zip(rows, found.standings, strict=True):
        name = standing.alternative
        row[-2:-1] = [advice.chance_text(worst[name][0]) if name in worst else "–"] * bool(worst)
        if standing.beaten_by and name != found.choice:
            row[-1] = "Beaten by another"
        if advised != found.choice:
            falls = name in worst and standing.meets_target and worst[name][0] < (found.rule.chance or 0)
            row[-1] = (
                "Holds up best" if name == advised else "Enough only at some rates" if falls else row[-1]
            )
    middle = len(header) - 3
    shares = (
        [0.26, 0.11, *[0.48 / middle] * middle, 0.15]
        if worst
        else [0.33, 0.11, *[0.41 / middle] * middle, 0.15]
    )
    return BriefTable(header, rows, shares, list(found.outcomes).index(advised))


def _plan_figure(found: Evaluation, advised: str, worst: Worst) -> Picture:
    rule, plan, rows = found.rule, found.plan, []
    who = risk.who(found.trial.scenario, found.trial.place.counted)
    for row in found.standings:
        name, span = row.alternative, None
        if rule.by_risk:
            value, text = 1 - row.risk, risk.chance(1 - row.risk, found.outcomes[name])
            if name in worst and worst[name][0] < value:
                span, text = (worst[name][0], value), f"{text}; at worst {advice.chance_text(worst[name][0])}"
        else:
            value = min(row.mean if row.median is None else row.median, 1e100)
            text = "no limit" if risk.runs_away(found.schedule(name), value) else number(value, 2)
        text += f", for {money(row.cost, plan.currency)}{' (over budget)' * (not row.affordable)}"
        rows.append(Bar(name, value, text, name == advised, span))
    sign = 1 if rule.control and not rule.by_risk else -1
    best = sorted(rows, key=lambda bar: (not bar.marked and bar.name != NOTHING, sign * bar.value))[
        :MOST_BARS
    ]
    title = f"Typical number of {who} in year {plan.years}"
    if rule.by_risk:
        title = f"Chance of {'eradication by' if rule.control else 'lasting to'} year {plan.years}"
    title += "; lines reach to the worst population's rates" * any(bar.span for bar in best)
    title += f" ({len(best)} of {len(rows)} shown)" * (len(best) < len(rows))
    goal = rule.chance if rule.by_risk else None
    return bars(title, sorted(best, key=lambda bar: sign * bar.value), (goal, "Goal") if goal else None)


def of_rates(setup: Setup) -> Answer:
    scenario, result = setup.scenario, analyze(setup.scenario)
    changed = bool(scenario.rates or scenario.efforts)
    shown = [("With the what-ifs" if changed else f"{reference_name(scenario)} rates", result)]
    if changed:
        shown.append((f"{reference_name(scenario)} rates", published(scenario)))
    shown += [(pin.name, analyze(pin.scenario)) for pin in setup.pins]
    spans = [growth.yearly_ends(each) for _, each in shown]
    rows, drawn = [], []
    for index, ((name, each), span) in enumerate(zip(shown, spans, strict=True)):
        change = growth.yearly_change(each.yearly_lambda)
        allowed = " to ".join(map(growth.yearly_change, span)) if span else "not known"
        rows.append([name, fixed(each.yearly_lambda), change, allowed])
        ends = span and (min(span[0], 100) - 1, min(span[1], 100) - 1)
        drawn.append(Bar(name, min(each.yearly_lambda, 100) - 1, change, not index, ends))
    title = "Change in numbers a year" + "; lines are 95% intervals" * any(spans)
    figure = len(shown) == 1 and _elasticities(result)
    exhibits: list[Part] = [
        Paragraph(["The alternatives" if len(shown) > 1 else "The figures"], "heading"),
        figure or bars(title, drawn),
        BriefTable(
            ["Scenario", "Yearly λ", "Change a year", "95% interval"], rows, [0.44, 0.14, 0.18, 0.24], 0
        ),
        Paragraph(["λ is the factor by which numbers change in the long run: below 1, they fall."], "small"),
    ]
    said = growth.verdict(result)
    exact = uncertainty.omissions(scenario, without_uncertainty(scenario))
    return Answer(
        f"With the what-ifs below, {said[0].lower()}{said[1:]}" if changed else said,
        growth.elasticity_sentence(result),
        "Is this population growing or declining, and what would change that?",
        exhibits,
        [
            *(exact if spans[0] else [uncertainty.NO_UNCERTAINTY]),
            "λ leaves out bad years, crowding and chance.",
        ],
        f"λ is from {'an integral projection' if scenario.axis.mesh else 'a matrix'} model.",
    )


def _elasticities(result: Analysis) -> Picture | None:
    rates = result.scenario.definition.rates
    rows = [
        Bar(capital(rates[name].label), value, f"{fixed(value, 2, signed=True)}%", not index)
        for index, (name, value) in enumerate(growth.ranked_rates(result)[:MOST_BARS])
    ]
    return bars("What matters most: the change in λ for 1% more of each rate", rows) if rows else None
