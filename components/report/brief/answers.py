"""The part of a brief that depends on its subject: a plan, or the rates alone."""

from collections.abc import Sequence
from dataclasses import dataclass

from demography import analyze, site_roles
from demography.analysis.summary import Analysis
from demography.analysis.uncertainty.intervals import without_uncertainty
from demography.formats import capital, females, fixed, money
from demography.management.plans.decision import Decision, decide, is_skewed
from demography.management.plans.evaluation import evaluate_plan
from demography.management.plans.file import NOTHING
from demography.management.plans.review import Review, review
from demography.management.plans.trials import Trial
from demography.progress import Progress, part_of
from demography.wording import growth, risk, settings, uncertainty
from demography.wording.plans import advice, checks, information, search, sites, table
from demography.wording.plans.cautions import cautions, objections
from demography.wording.plans.results import chance_text, who
from demography.wording.sites import roles_sentence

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
    decision = decide(found, checked)
    weak, weakens = checks.weakness(decision)
    doubts = [*objections(found), *[weak] * (weakens and found.rule.control)]
    actions = [
        f"\n{plan.label(name)}: {settings.action_in_full(trial.scenario, plan, action)}."
        for name, action in plan.actions.items()
    ]
    actions += [f"\n“{name}” is {parts}." for name, parts in mixes(plan).items()]
    exhibits: list[Part] = [
        Paragraph(["The alternatives"], "heading"),
        _plan_figure(decision),
        BriefTable(*table.table(decision), list(found.outcomes).index(decision.alternative)),
        Paragraph([table.caption(decision)], "small", rank=1),
        Paragraph(actions, "small", "Actions.", 0),
    ]
    caveats = [text for text in cautions(found) if text not in doubts]
    return Answer(
        *advice.advice(decision),
        advice.question(found),
        exhibits,
        [*caveats, risk.assumptions(futures)],
        f"{risk.included(futures)} {risk.method(futures, list(found.outcomes.values()))}",
        doubts,
        _checks(decision, checked, doubts) if checked else [],
    )


def _checks(decision: Decision, checked: Review, doubts: list[str]) -> list[Paragraph]:
    found, own = decision.found, not decision.overruled
    scenario = found.trial.scenario
    at_own = checked.frontier.population == scenario.population
    idle = at_own and found.choice == NOTHING and (scenario.cautions or not own)
    here = f", at the rates of {scenario.definition.label}" * (at_own and len(scenario.model.populations) > 1)
    mixed = [search.frontier_sentence(found, checked.frontier)]
    mixed += checks.search_warnings(found, checked)
    worst = sites.sentence(decision)
    said = {
        "How sure.": [
            advice.sureness(decision),
            information.information_sentence(found) * own,
            *(said for said in checks.weakness(decision)[:1] if said not in doubts),
        ],
        "By site.": [sites.changes(decision), worst * (worst not in advice.finding(decision))],
        "When to stop.": [checks.stopping_advice(decision)],
        f"Other mixes{here}.": [] if idle else mixed,
        "The other populations checked.": checks.stress_cautions(found.trial, checked.stress_tests),
    }
    return [Paragraph([*filter(None, items)], "plain", label, 1) for label, items in said.items()]


def _plan_figure(decision: Decision) -> Picture:
    found, advised, worst = decision.found, decision.alternative, decision.worst
    rule, plan, rows = found.rule, found.plan, []
    typical = is_skewed(found.outcomes[advised])  # as in the first sentence
    for row in found.standings:
        name, span = row.alternative, None
        if rule.by_risk:
            value, text = 1 - row.risk, risk.chance(1 - row.risk, found.outcomes[name])
            if name in worst and worst[name][0] < value:
                span, text = (worst[name][0], value), f"{text}; at worst {chance_text(worst[name][0])}"
        else:
            value = min(row.median if typical and row.median is not None else row.mean, 1e100)
            text = "no limit" if risk.runs_away(found.schedule(name), value) else females(value)
        text += f", for {money(row.cost, plan.currency)}{' (over budget)' * (not row.affordable)}"
        rows.append(Bar(name, value, text, name == advised, span))
    sign = 1 if rule.control and not rule.by_risk else -1
    best = sorted(rows, key=lambda bar: (not bar.marked and bar.name != NOTHING, sign * bar.value))[
        :MOST_BARS
    ]
    title = f"{'Typical' if typical else 'Mean'} number of {who(found.trial)} in year {plan.years}"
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
        BriefTable(["Scenario", "Yearly λ", "Change a year", "95% interval"], rows, 0),
        Paragraph(["λ is the factor by which numbers change in the long run: below 1, they fall."], "small"),
    ]
    said = growth.verdict(result)
    roles = [roles_sentence(scenario, site_roles(scenario))] if scenario.axis.sites[1:] else []
    exact = uncertainty.omissions(scenario, without_uncertainty(scenario))
    return Answer(
        f"With the what-ifs below, {said[0].lower()}{said[1:]}" if changed else said,
        " ".join([*roles, growth.elasticity_sentence(result)]),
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
