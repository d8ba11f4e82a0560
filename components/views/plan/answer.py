"""What a plan comes to. The table follows the sliders; the search and the checks wait for a job."""

from collections.abc import Iterator
from dataclasses import replace

from demography.management.plans.decision import Decision, decide
from demography.management.plans.evaluation import (
    Evaluation,
    evaluate_plan,
    evaluation_seconds,
    without_spread,
)
from demography.management.plans.file import NOTHING, Cost
from demography.management.plans.packages import Package
from demography.management.plans.review import BEST, CHEAPEST, Review, review, review_seconds
from demography.management.plans.trials import Trial
from demography.progress import Progress, part_of
from demography.wording import risk
from demography.wording.plans import advice, checks, information, search, sites, table
from demography.wording.plans.cautions import cautions, objections
from demography.wording.plans.results import red_list_terms, result

from ...drawing.blocks import Block, Cell, Controls, DataTable, Text
from ...drawing.tags import Edits, button, tag
from ...page import Page, gathered
from ...plans.checking import CheckedPlan
from ...plans.edits import adding
from ...plans.form import KEY, PlanForm
from ...plans.sliders import with_sliders
from ..shared import risks
from . import charts, low_lambda

_AT_ONCE = 0.2  # seconds
_HASTE = 10  # the table follows a slider, so the rest goes to a job sooner than other work does
_MOST_PROBLEMS = 3
_CHANGE = tag("A", "button main jump", "Change the plan", href="#plan-form")


def blocks(
    page: Page, form: PlanForm, checked: CheckedPlan, runs: int, seed: int
) -> tuple[list[Block], list[Block]]:
    """Those that go before the form, and those that go after it."""
    if not checked.place:
        return [Text(checked.problems["start1.amount"], "problem")], []
    own = trial = Trial(page.scenario, checked.plan, runs, seed)
    sliders = ""
    if checked.plan.goal == "control" and page.scenario.efforts:
        own = replace(own, scenario=page.scenario.without_removal())
        plan, sliders = with_sliders(page.scenario, checked.plan)
        trial = replace(own, plan=plan)
    seconds, compares = evaluation_seconds(trial), len(trial.plan.compared) > 1
    found = None if page.progress else _at_once(trial, seconds)

    def work(progress: Progress) -> Decision:
        first = part_of(progress, 0, 5 if compares else 1)
        whole = evaluate_plan(trial.scenario, trial.plan, runs, seed, progress=first)
        if not compares:
            return decide(whole)
        reviewed = review(whole, lambda share: progress(0.2 + 0.7 * share), replace(whole, trial=own))
        return decide(whole, reviewed)

    rough = bool(found and seconds > _AT_ONCE)
    slowness = seconds + (_HASTE * review_seconds(found) if found and compares else 0)
    label = "Searching the actions, and checking the choice" if compares else "Simulating"
    waiting, done = gathered(page.slow(label, slowness, work))
    decision = done or (decide(found) if found else None)
    first = list(low_lambda.blocks(page, checked.plan))
    if decision is None:
        return [*first, *waiting], []
    found, reviewed = decision.found, decision.review
    understated = list(risks.understated(page.scenario, risk.understated(trial.futures)))
    if not compares:
        invitation = (
            "Add an action below to compare with that." if not form.actions else "Complete an action below."
        )
        alone = f"Doing nothing gives {result(found, NOTHING)}."
        said = Text(advice.cautioned(page.scenario, alone) if found.rule.control else alone, hint=invitation)
        return [*first, said, *_left_out(checked), *waiting], [*understated, *_cautions(found)]
    example = tag("Span", "note", "This is an example. Put in your own numbers.", hidden=KEY in page.state)
    mix = decision.holding_mix
    add = button("Add that mix to the table", _adding(found, "", mix) if mix else {}, hidden=not mix)
    first += [*_findings(decision, sliders), *_left_out(checked), Controls([_CHANGE, add, example])]
    first += [
        _table(decision, rough and not done),
        *[Text(found.plan.notes, "note")] * bool(found.plan.notes),
    ]
    first += [*understated, charts.alternatives(found)]
    first += _search(found, reviewed) if reviewed else waiting
    first += _sites(decision)
    return first, [*_checks(decision), *_cautions(found)]


def _at_once(trial: Trial, seconds: float) -> Evaluation | None:
    """The whole evaluation if it is quick; or else with exact curves alone, and as many runs as there is time for."""
    if seconds <= _AT_ONCE:
        return evaluate_plan(trial.scenario, trial.plan, trial.runs, trial.seed)
    schedules = [trial.schedule(trial.named(actions)) for actions in trial.plan.compared.values()]
    if not (futures := risks.within(trial.futures, schedules, _AT_ONCE)):
        return None
    return without_spread(trial.with_at_most(futures.runs))


def _findings(decision: Decision, sliders: str) -> Iterator[Block]:
    found = decision.found
    if sliders:
        yield Text(f"{sliders} gives {result(found, sliders)}.")
        if any(one.cost == Cost() for one in found.trial.named(found.plan.alternatives[sliders]).values()):
            yield Text("That effort looks free, as no action below gives its method a cost.", "caution")
    (first, reasons), (weak, weakens) = advice.advice(decision), checks.weakness(decision)
    yield Text(first)
    hint = "The checks are running, below the table." * decision.unchecked
    yield Text(f"{reasons} {advice.sureness(decision)}".strip(), hint=hint)
    yield from (Text(f"When to stop. {said}") for said in [checks.stopping_advice(decision)] if said)
    yield from (Text(said, "caution") for said in [*[weak] * weakens, *objections(found)])


def _left_out(checked: CheckedPlan) -> Iterator[Block]:
    if problems := [said for address, said in checked.problems.items() if address]:
        more = f" And {len(problems) - _MOST_PROBLEMS} more." * (len(problems) > _MOST_PROBLEMS)
        yield Text(f"Part of the plan is left out. {' '.join(problems[:_MOST_PROBLEMS])}{more}", "caution")


def _table(decision: Decision, rough: bool) -> DataTable:
    found, (header, texts) = decision.found, table.table(decision)
    rows: list[list[str | Cell]] = []
    for standing, (name, cost, *rest, _) in zip(found.standings, texts, strict=True):
        mark = table.verdict(decision, standing)
        rows.append([name, Cell(cost, value=standing.cost), *rest, Cell(mark.text, mark.detail, mark.tone)])
    runs = found.trial.futures.runs
    title = f"The alternatives: a first estimate, from {runs:,} runs" if rough else "The alternatives"
    return DataTable(title, header, rows, 12, table.caption(decision))


def _sites(decision: Decision) -> Iterator[Block]:
    found = decision.found
    if len(found.outcomes[NOTHING].sites) > 1:
        yield from (
            [Text(said)]
            if (said := sites.sentence(decision)) and said not in advice.finding(decision)
            else []
        )
        header, rows = sites.table(found)
        cells: list[list[str | Cell]] = [[site, *(Cell(*each) for each in own)] for site, own in rows]
        yield DataTable(sites.title(found), header, cells)


def _search(found: Evaluation, reviewed: Review) -> Iterator[Block]:
    frontier, trial = reviewed.frontier, found.trial
    if len(frontier.curve) > 1:
        yield charts.curve(found, frontier)
    yield Text(search.frontier_sentence(found, frontier))
    yield from (Text(said, "caution") for said in checks.search_warnings(found, reviewed))
    listed, buttons = [trial.named(names) for names in found.plan.compared.values()], []
    for label, package in [
        (CHEAPEST, frontier.cheapest),
        ("Earliest found", frontier.earliest),
        (BEST, frontier.best),
    ]:
        if package and package.actions not in listed:
            listed.append(package.actions)
            buttons.append(
                button(f"Add the {label.lower()} as an alternative", _adding(found, label, package))
            )
    if buttons:
        yield Controls(buttons)


def _adding(found: Evaluation, label: str, package: Package) -> Edits:
    """An action that the search changed comes as a new one."""
    actions = {
        name: None if one == found.plan.actions[name] else one.model_copy(update={"label": ""})
        for name, one in package.actions.items()
    }
    return adding({label: actions})


def _checks(decision: Decision) -> Iterator[Block]:
    if not (reviewed := decision.review):
        return
    found, advised = decision.found, decision.alternative
    trial, tests = found.trial, reviewed.stress_tests
    yield Text("How far to trust the choice", "heading")
    weak, weakens = checks.weakness(decision)
    yield from [Text(weak)] * bool(weak and not weakens)
    if len(tests.tests) > 1:
        problems = dict.fromkeys(test.problem for test in tests.tests if test.problem)
        caption = " ".join([*checks.stress_cautions(trial, tests), *problems])
        yield DataTable(
            "If the population is not as assumed", *checks.stress_table(trial, tests), 12, caption
        )
    if decision.stopping_rules:
        rows = checks.stopping_rows(decision.stopping_rules, found.plan.currency)
        whose = f", at the rates of {decision.hardest.scenario.definition.label}" * bool(decision.worst)
        yield DataTable(
            "When to stop trapping", checks.STOPPING_HEADER, rows, 12, f"With “{advised}”{whose}."
        )
    if decision.overruled:  # the rest is about the plan's own choice
        return
    if said := information.information_sentence(found):
        yield Text(said)
    if any(one.switch_to for one in found.information):
        caption = "The most that a study of it is worth paying for, if it gave the exact value."
        yield DataTable(
            "What knowing a rate is worth",
            information.INFORMATION_HEADER,
            information.information_rows(found),
            12,
            caption,
        )
    timing = risk.timing(trial.scenario, found.schedule(), found.outcomes[found.choice])
    yield Text(f"With “{found.choice}”: {timing}")
    yield from risks.explained(reviewed.risk_sources, reviewed.red_list, red_list_terms(found))


def _cautions(found: Evaluation) -> Iterator[Block]:
    futures = found.trial.futures
    shown = [risk.understated(futures), *objections(found) * (len(found.outcomes) > 1)]
    yield from (Text(said, "caution") for said in cautions(found) if said not in shown)
    method = risk.method(futures, list(found.outcomes.values()))
    yield Text(f"{risk.included(futures)} {risk.assumptions(futures)} {method}", "note")
