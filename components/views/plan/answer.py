"""What a plan comes to. The table follows the sliders; the search and the checks wait for a job."""

from collections.abc import Iterator
from dataclasses import replace

from demography.formats import money
from demography.management import outcomes
from demography.management.plans.evaluation import Evaluation, evaluate_plan, evaluation_seconds
from demography.management.plans.file import NOTHING, Cost
from demography.management.plans.review import BEST, CHEAPEST, Review, review, review_seconds
from demography.management.plans.trials import Trial
from demography.progress import Progress, part_of
from demography.results import ResultDict
from demography.wording import plans as words
from demography.wording import risk
from demography.wording.advice import overruling

from ...drawing.blocks import Block, Cell, Controls, DataTable, Text
from ...drawing.tags import button, tag
from ...page import Page, gathered
from ...plans.checking import CheckedPlan
from ...plans.edits import adding
from ...plans.form import PlanForm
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

    def work(progress: Progress) -> tuple[Evaluation, Review | None]:
        first = part_of(progress, 0, 5 if compares else 1)
        whole = evaluate_plan(trial.scenario, trial.plan, runs, seed, progress=first)
        if not compares:
            return whole, None
        return whole, review(whole, lambda share: progress(0.2 + 0.8 * share), replace(whole, trial=own))

    rough = bool(found and seconds > _AT_ONCE)
    slowness = seconds + (_HASTE * review_seconds(found) if found and compares else 0)
    label = "Searching the actions, and checking the choice" if compares else "Simulating"
    waiting, done = gathered(page.slow(label, slowness, work))
    found, reviewed = done or (found, None)
    first = list(low_lambda.blocks(page, checked.plan))
    if found is None:
        return [*first, *waiting], []
    beside = [_CHANGE] * compares
    understated = list(risks.understated(page.scenario, risk.understated(trial.futures), *beside))
    if not compares:
        invitation = (
            "Add an action below to compare with that." if not form.actions else "Complete an action below."
        )
        alone = f"Doing nothing gives {words.result(found, NOTHING)}."
        said = Text(words.cautioned(page.scenario, alone) if found.rule.control else alone, hint=invitation)
        return [*first, said, *_left_out(checked), *waiting], [*understated, *_cautions(found)]
    first += [*_findings(found, reviewed, sliders), *_left_out(checked)]
    first += [Text(found.plan.notes, "note")] * bool(found.plan.notes)
    first += understated
    first += [_table(found, reviewed, rough and not done), charts.alternatives(found)]
    first += _search(found, reviewed) if reviewed else waiting
    return first, [*_checks(found, reviewed), *_cautions(found)]


def _at_once(trial: Trial, seconds: float) -> Evaluation | None:
    """The whole evaluation if it is quick; or else with exact curves alone, and as many runs as there is time for."""
    if seconds <= _AT_ONCE:
        return evaluate_plan(trial.scenario, trial.plan, trial.runs, trial.seed)
    schedules = {name: trial.schedule(trial.named(actions)) for name, actions in trial.plan.compared.items()}
    if not (futures := risks.within(trial.futures, schedules.values(), _AT_ONCE)):
        return None
    trial = trial.with_at_most(futures.runs)
    found = ((name, outcomes.outcome(trial.futures, each, spread=False)) for name, each in schedules.items())
    return Evaluation(trial, ResultDict(found))


def _findings(found: Evaluation, reviewed: Review | None, sliders: str) -> Iterator[Block]:
    if sliders:
        yield Text(f"{sliders} gives {words.result(found, sliders)}.")
        if any(one.cost == Cost() for one in found.trial.named(found.plan.alternatives[sliders]).values()):
            yield Text("That effort looks free, as no action below gives its method a cost.", "caution")
    if reviewed and (safer := overruling(found, reviewed.stress_tests)):
        said = f"{safer.first} {safer.reasons}"
        yield Text(words.cautioned(found.trial.scenario, said) if found.choice == NOTHING else said)
        if weak := words.stress_sentence(found.trial, reviewed.stress_tests, safer.alternative):
            yield Text(weak, "caution" if words.weaker(reviewed.stress_tests, safer.alternative) else "note")
        yield from (Text(said, "caution") for said in words.objections(found))
        return
    cheapest, said = reviewed.frontier.cheapest if reviewed else None, words.finding(found)
    if cheapest and (found.reason != "target" or cheapest.cost < 0.9 * found.outcomes[found.choice].cost):
        said += (
            f" The search below finds a way to meet the goal for {money(cheapest.cost, found.plan.currency)}."
        )
    yield Text(said)
    if reviewed and (weak := words.stress_sentence(found.trial, reviewed.stress_tests, found.choice)):
        yield Text(weak, "caution" if words.weaker(reviewed.stress_tests, found.choice) else "note")
    yield from (Text(said, "caution") for said in words.objections(found))
    yield from (Text(said) for said in [words.sureness(found)] if said)


def _left_out(checked: CheckedPlan) -> Iterator[Block]:
    if problems := [said for address, said in checked.problems.items() if address]:
        more = f" And {len(problems) - _MOST_PROBLEMS} more." * (len(problems) > _MOST_PROBLEMS)
        yield Text(f"Part of the plan is left out. {' '.join(problems[:_MOST_PROBLEMS])}{more}", "caution")


def _table(found: Evaluation, reviewed: Review | None, rough: bool) -> DataTable:
    safer = overruling(found, reviewed.stress_tests) if reviewed else None
    header, texts = words.table(found)
    rows: list[list[str | Cell]] = []
    for standing, (name, cost, mean, *rest, verdict) in zip(found.standings, texts, strict=True):
        mark = Cell(verdict)
        if safer and name == safer.alternative:
            mark = Cell("Safer choice", "at other populations' rates", "good")
        elif name == found.choice:
            mark = Cell(verdict, "at these rates alone") if safer else Cell(verdict, badge="good")
        elif standing.beaten_by:
            mark = Cell("Beaten on every count", f"by “{standing.beaten_by}”", "bad")
        rows.append([name, Cell(cost, value=standing.cost), mean, *rest, mark])
    runs = found.trial.futures.runs
    title = f"The alternatives: a first estimate, from {runs:,} runs" if rough else "The alternatives"
    return DataTable(title, header, rows, 12, words.table_caption(found))


def _search(found: Evaluation, reviewed: Review) -> Iterator[Block]:
    search, trial = reviewed.frontier, found.trial
    if len(search.curve) > 1:
        yield charts.curve(found, search)
    yield Text(words.frontier_sentence(found, search))
    tests = reviewed.stress_tests
    for name in (CHEAPEST, BEST):
        if name in tests.tests[0].risks and words.weaker(tests, name):
            yield Text(words.stress_sentence(trial, tests, name), "caution")
    listed, buttons = [trial.named(names) for names in found.plan.compared.values()], []
    for label, package in [
        (CHEAPEST, search.cheapest),
        ("Earliest found", search.earliest),
        (BEST, search.best),
    ]:
        if package and package.actions not in listed:
            listed.append(package.actions)
            actions = {
                name: None if one == trial.plan.actions[name] else one.model_copy(update={"label": ""})
                for name, one in package.actions.items()
            }
            buttons.append(button(f"Add the {label.lower()} as an alternative", adding({label: actions})))
    if buttons:
        yield Controls(buttons)


def _checks(found: Evaluation, reviewed: Review | None) -> Iterator[Block]:
    if not reviewed:
        return
    trial, tests = found.trial, reviewed.stress_tests
    yield Text("How far to trust the choice", "heading")
    if len(tests.tests) > 1:
        problems = dict.fromkeys(test.problem for test in tests.tests if test.problem)
        caption = " ".join([*words.stress_cautions(trial, tests), *problems])
        yield DataTable("If the population is not as assumed", *words.stress_table(trial, tests), 12, caption)
    if reviewed.stopping_rules:
        yield Text(f"With “{reviewed.stopped}”: {words.stopping_sentence(found, reviewed.stopping_rules)}")
        rows = words.stopping_rows(reviewed.stopping_rules, found.plan.currency)
        yield DataTable("When to stop trapping", words.STOPPING_HEADER, rows)
    if said := words.information_sentence(found):
        yield Text(said)
    if any(one.switch_to for one in found.information):
        caption = "The most that a study of it is worth paying for, if it gave the exact value."
        yield DataTable(
            "What knowing a rate is worth",
            words.INFORMATION_HEADER,
            words.information_rows(found),
            12,
            caption,
        )
    timing = risk.timing(trial.scenario, found.schedule(), found.outcomes[found.choice])
    yield Text(f"With “{found.choice}”: {timing}")
    yield from risks.explained(reviewed.risk_sources, reviewed.red_list)


def _cautions(found: Evaluation) -> Iterator[Block]:
    futures = found.trial.futures
    shown = [risk.understated(futures), *words.objections(found) * (len(found.outcomes) > 1)]
    yield from (Text(said, "caution") for said in words.cautions(found) if said not in shown)
    method = risk.method(futures, list(found.outcomes.values()))
    yield Text(f"{risk.included(futures)} {risk.assumptions(futures)} {method}", "note")
