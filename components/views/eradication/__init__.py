"""Whether the efforts on the sliders eradicate the population, how soon, and what follows if they stop."""

from collections.abc import Iterator

import numpy as np

from demography import InputError, Scenario, limits
from demography.formats import capital, females, in_sentence, number, percent
from demography.management import bands
from demography.management.appraisal import Appraisal, appraise, seconds_to_appraise
from demography.management.eradication import Rebound
from demography.management.sequences import Sequences
from demography.wording.forecast import assumptions, bad_years, unsure

from ...drawing import figures
from ...drawing.blocks import Block, Cell, Chart, DataTable, Folded, Text
from ...page import Page, View
from ..shared import planning, risks
from ..shared.planning import duration
from .maths import extinction_maths

_HEIGHT = 235
_LEFT_OUT = "Immigration, and any gain to the survivors from thinning, are left out."


def draw(page: Page) -> Iterator[Block]:
    scenario, task = page.scenario, planning.read_task(page)
    target = planning.read_chance(page)
    options, start = page.options(), task.start
    variation = risks.read_variation(page)
    years = Sequences(variation.environment, risks.read_catastrophe(page))
    folded = page.options(folded=risks.FOLDED)
    if start is None or start.total == 0:
        yield Text("There is no female to remove: enter a starting number." if start else task.note)
        yield from (options, folded)
        return
    try:
        answer = yield from page.slow(
            "Working out the plan",
            seconds_to_appraise(scenario, task.steps, years),
            lambda progress: appraise(scenario, start, task.steps, target, years, progress),
        )
    except InputError as error:
        answer = None
        yield Text(str(error), "caution")
    if answer is None:
        yield from (options, folded)
        return
    hint = "" if scenario.efforts else "Set an effort from the table, or on the Removal sliders."
    yield Text(f"{_finding(scenario, answer)} {_dead_ends(scenario, answer)}".strip(), hint=hint)
    yield from (Text(problem, "caution") for problem in (*variation.problems, *answer.problems))
    yield options
    if not scenario.efforts:  # the next thing to do is to choose one
        yield _alone(scenario, answer)
    yield _chances(scenario, answer)
    yield _numbers(scenario, answer)
    if answer.plan.overflows:
        after = duration(scenario, len(answer.plan.numbers) - 1)
        yield Text(
            f"After {after} the expected numbers are too large to follow. The chances hold.", "caution"
        )
    yield folded
    used = answer.years or Sequences()
    yield Text(f"{task.note} {assumptions(used.environment, used.catastrophe)} {_LEFT_OUT}", "note")
    if scenario.efforts:
        yield _alone(scenario, answer)
        yield _catch(scenario, answer)
        yield _rebound(scenario, answer)
    yield Folded("The plan in numbers", [_by_step(scenario, answer)])


def _if_alike(answer: Appraisal) -> str:
    return ", with years alike" if answer.years else ""


def _finding(scenario: Scenario, answer: Appraisal) -> str:
    work, target = answer.aim.deadline, capital(planning.target_text(answer.aim, answer.target))
    reached = (
        f"the chance that no female is left after {duration(scenario, work)} is "
        f"{planning.figure(answer.aim, answer.plan.extinction[work], answer.target)}"
    )
    if answer.years:
        alike = planning.figure(answer.aim, answer.constant_years.extinction[work], answer.target)
        reached += f" with {bad_years(answer.years.environment, answer.years.catastrophe)} ({alike} with years alike)"
    reached += "."
    if answer.needed is None:
        time = f"{target} is not reached even in {duration(scenario, answer.searched)}."
    else:
        time = f"{target} takes {duration(scenario, answer.needed)}{' of work' if scenario.efforts else ''}."
    if not scenario.efforts:
        return f"With no removal, {reached} {time}"
    last = answer.stops[-1]
    if last.recovery and not answer.years:
        time += (
            f" If any outlast the work, expect numbers to recover {duration(scenario, last.recovery)} later."
        )
    return f"At this effort, {reached} {time}"


def _dead_ends(scenario: Scenario, answer: Appraisal) -> str:
    deadline = duration(scenario, answer.aim.deadline)
    return " ".join(
        f"{planning.alone(scenario.method(name))} cannot get there in {deadline}, at any effort{_if_alike(answer)}."
        for name in answer.ceilings
    )


def _time_axis(scenario: Scenario, answer: Appraisal) -> tuple[np.ndarray, figures.Part, list[figures.Part]]:
    """The time of each census, its axis, and a line where the work stops."""
    times = np.arange(len(answer.plan.extinction)) * scenario.model.file.time_step
    stop = figures.rule(times[answer.aim.deadline], "Work stops", upright=True)
    return times, figures.time_axis(times[-1]), [stop] if scenario.efforts else []


def _chances(scenario: Scenario, answer: Appraisal) -> Chart:
    times, x, rules = _time_axis(scenario, answer)
    traces = [figures.line(times, answer.plan.extinction, "None left")]
    caption = "The curve is exact."
    if answer.years:
        traces.append(figures.faint(times, answer.constant_years.extinction, risks.ALIKE))
        error = number(max(196 * answer.plan.error, 0.1), 1)
        caption = f"Averaged over simulated sequences of years: good to ±{error} points when the work ends."
    if answer.band:
        traces += risks.band(times, answer.band.extinct)
        chances, when = answer.band.chances(answer.aim.deadline), duration(scenario, answer.aim.deadline)
        caption += f" {unsure(bool(answer.years))} the chance after {when} at {chances} (95% band)."
    elif not bands.has_errors(scenario):
        caption += f" {bands.NO_BAND}"
    y = figures.axis("Chance", (0, 1.15), percent=True)
    figure = figures.figure(traces, x, y, [*rules, figures.rule(answer.target, "Target")])
    return Chart("Chance that no female is left", figure, caption=caption, height=_HEIGHT)


def _numbers(scenario: Scenario, answer: Appraisal) -> Chart:
    times, x, rules = _time_axis(scenario, answer)
    numbers = answer.plan.numbers
    top = figures.steady(numbers[:1], numbers[: answer.aim.deadline + 1])
    traces = [figures.line(times[: len(numbers)], numbers, "Mean")]
    if answer.years:
        traces.append(
            figures.faint(
                times[: len(answer.constant_years.numbers)], answer.constant_years.numbers, risks.ALIKE
            )
        )
    if answer.band:
        traces += risks.band(times, answer.band.mean, 2 * top)
    figure = figures.figure(traces, x, figures.axis("Females", (0, top)), rules)
    return Chart("Expected numbers, averaged over success and failure", figure, height=_HEIGHT)


def _catch(scenario: Scenario, answer: Appraisal) -> Chart:
    methods, catch, step = scenario.definition.methods, answer.plan.catch, scenario.model.file.time_step
    traces = [
        figures.bars(
            taken, methods[name].label, list(methods).index(name), at=step * np.arange(1, len(taken) + 1)
        )
        for name, taken in catch.items()
    ]
    top = figures.steady([answer.aim.start.total / 2], np.sum(list(catch.values()), axis=0))
    figure = figures.figure(
        traces, figures.axis("Years from now"), figures.axis("Females", (0, top)), barmode="stack"
    )
    totals = "; ".join(
        f"{in_sentence(methods[name].label)}, {females(taken.sum())}" for name, taken in catch.items()
    )
    return Chart("Expected catch", figure, 5, f"In all: {totals}. Males come on top of these.", _HEIGHT)


def _alone(scenario: Scenario, answer: Appraisal) -> DataTable:
    rows: list[list[str | Cell]] = []
    for name, mix in answer.alone.items():
        method = scenario.method(name)
        if mix is None:
            ceiling = planning.outcome(answer.aim, answer.ceilings[name], answer.target)
            best = f"Unlimited effort gives {ceiling}."
            rows.append([method.label, Cell("Cannot get there", best, "bad"), ""])
        elif not mix.efforts:
            rows.append([method.label, "None is needed", ""])
        else:
            use = Cell("Put on the sliders", edits=planning.on_sliders(scenario, mix.efforts))
            rows.append([method.label, planning.amount(method, mix.efforts[name]), use])
    if len(rows) > 1:
        mixing = {"view": "costs", "costs.aim": None, "costs.find": None}
        rows.append(["Together", "", Cell("Find the cheapest mix", edits=mixing)])
    goal = f"{planning.target_text(answer.aim, answer.target)} in {duration(scenario, answer.aim.deadline)}"
    return DataTable(
        f"What it takes for {goal}{_if_alike(answer)}",
        ["Method", f"Effort {planning.each_step(scenario)}", ""],
        rows,
    )


def _rebound(scenario: Scenario, answer: Appraisal) -> DataTable:
    def row(stop: Rebound) -> list[str]:
        first = [duration(scenario, stop.stop), percent(stop.chance)]
        if stop.left is None:
            return [*first, "none", "never"]
        left = females(stop.left)
        if stop.recovery is None:
            return [*first, left, f"not in {duration(scenario, limits.YEARS)}"]
        return [*first, left, f"in {duration(scenario, stop.recovery)}" if stop.recovery else "already"]

    header = ["Stop after", "None left", "Females, if any are left", "Back to the start"]
    caption = "The last two columns are averages over the campaigns that fail."
    return DataTable(
        f"If the work stops early{_if_alike(answer)}",
        header,
        [row(stop) for stop in answer.stops],
        7,
        caption,
    )


def _by_step(scenario: Scenario, answer: Appraisal) -> DataTable:
    plan, step = answer.plan, scenario.model.file.time_step
    rows = [
        [
            number(index * step, 4),
            *(number(taken[index - 1]) if 0 < index <= len(taken) else "–" for taken in plan.catch.values()),
            number(plan.numbers[index]) if index < len(plan.numbers) else "too many to count",
            percent(chance),
        ]
        for index, chance in enumerate(plan.extinction)
    ]
    caught = [f"Catch: {in_sentence(scenario.method(name).label)}" for name in plan.catch]
    return DataTable(
        "Expected females", ["Year", *caught, "Left at its end", "Chance that none is left"], rows
    )


VIEW = View(
    "eradication",
    "Plan",
    3,
    "Eradication",
    "Will removal get rid of them, and how soon?",
    draw,
    maths=extinction_maths,
)
