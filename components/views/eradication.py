"""Whether the efforts on the sliders eradicate the population, how soon, and what follows if they stop."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from demography import InputError, Scenario, limits
from demography.management.branching import Start
from demography.management.eradication import Campaign, Rebound, campaign, rebounds, steps_needed
from demography.management.mixes import Mix, NoneLeft, Planner
from demography.wording import number, percent

from .. import figures, planning
from ..blocks import Block, Cell, Chart, Folded, Table, Text
from ..page import Page, View
from ..planning import duration

_AFTERWARDS = 15  # steps shown after the work ends
_HEIGHT = 235
_ASSUMES = (
    "The chances are exact for whole animals at constant rates. They leave out immigration, good and bad "
    "years, and any gain to the survivors from thinning."
)


@dataclass(frozen=True)
class _Answer:
    aim: NoneLeft
    target: float
    plan: Campaign
    needed: int | None
    stops: list[Rebound]
    alone: Mapping[str, Mix | None]  # the least of each method that meets the target in time
    ceilings: Mapping[str, float]  # the chance from unlimited effort, where there is no such least


def draw(page: Page) -> Iterator[Block]:
    scenario, task = page.scenario, planning.read_task(page)
    target = planning.read_chance(page)
    options, start = page.options(), task.start
    if start is None or start.total == 0:
        yield Text("There is no female to remove: enter a starting number." if start else task.note)
        yield options
        return
    seconds = 2e-8 * scenario.projection.classes**2 * (task.steps + 10) * len(scenario.definition.methods)
    try:
        answer = yield from page.slow(
            "Working out the plan", seconds, lambda _: _answer(scenario, start, task.steps, target)
        )
    except InputError as error:
        answer = None
        yield Text(str(error), "caution")
    if answer is None:
        yield options
        return
    yield Text(f"{_finding(scenario, answer)} {_dead_ends(scenario, answer)}".strip())
    yield options
    yield _chances(scenario, answer)
    yield _numbers(scenario, answer)
    if answer.plan.overflows:
        after = duration(scenario, len(answer.plan.numbers) - 1)
        yield Text(
            f"After {after} the expected numbers are too large to follow. The chances hold.", "caution"
        )
    yield Text(f"{task.note} {_ASSUMES}", "note")
    yield _alone(scenario, answer)
    if scenario.efforts:
        yield _catch(scenario, answer)
        yield _rebound(scenario, answer)
    yield Folded("The plan in numbers", [_by_step(scenario, answer)])


def _answer(scenario: Scenario, start: Start, work: int, target: float) -> _Answer:
    aim = NoneLeft(start, work)
    planner = Planner(scenario, aim)
    alone = {name: planner.cheapest(target, name) for name in scenario.definition.methods}
    stops = sorted({math.ceil(work * part / 4) for part in (1, 2, 3, 4)}) if scenario.efforts else []
    return _Answer(
        aim,
        target,
        campaign(scenario, start, work, min(work + _AFTERWARDS, limits.YEARS)),
        steps_needed(scenario, start, target),
        rebounds(scenario, start, stops),
        alone,
        {name: planner.limit(name) for name, mix in alone.items() if mix is None},
    )


def _finding(scenario: Scenario, answer: _Answer) -> str:
    work, target = answer.aim.deadline, planning.target_text(answer.aim, answer.target).capitalize()
    reached = (
        f"the chance that no female is left after {duration(scenario, work)} is "
        f"{planning.figure(answer.aim, answer.plan.extinction[work], answer.target)}."
    )
    if answer.needed is None:
        time = f"{target} is not reached even in {duration(scenario, limits.YEARS)}."
    else:
        time = f"{target} takes {duration(scenario, answer.needed)}{' of work' if scenario.efforts else ''}."
    if not scenario.efforts:
        return f"With no removal, {reached} {time} To plan, set an effort on the Removal sliders."
    last = answer.stops[-1]
    if last.recovery:
        time += (
            f" If any outlast the work, expect numbers to recover {duration(scenario, last.recovery)} later."
        )
    return f"At this effort, {reached} {time}"


def _dead_ends(scenario: Scenario, answer: _Answer) -> str:
    deadline = duration(scenario, answer.aim.deadline)
    return " ".join(
        f"{planning.alone(scenario.method(name))} cannot get there in {deadline}, at any effort."
        for name in answer.ceilings
    )


def _time_axis(scenario: Scenario, answer: _Answer) -> tuple[np.ndarray, figures.Part, list[figures.Part]]:
    """The time of each census, its axis, and a line where the work stops."""
    times = np.arange(len(answer.plan.extinction)) * scenario.model.file.time_step
    stop = figures.rule(times[answer.aim.deadline], "Work stops", upright=True)
    stop["label"] |= {"textangle": 0, "xanchor": "right", "yanchor": "top"}
    return times, figures.axis("Years from now", (0, times[-1])), [stop] if scenario.efforts else []


def _chances(scenario: Scenario, answer: _Answer) -> Chart:
    times, x, rules = _time_axis(scenario, answer)
    line = figures.line(times, answer.plan.extinction, "None left")
    y = figures.axis("Chance", (0, 1.15), percent=True)
    figure = figures.figure([line], x, y, [*rules, figures.rule(answer.target, "Target")])
    return Chart("Chance that no female is left", figure, height=_HEIGHT)


def _numbers(scenario: Scenario, answer: _Answer) -> Chart:
    times, x, rules = _time_axis(scenario, answer)
    numbers = answer.plan.numbers
    top = figures.steady(numbers[:1], numbers[: answer.aim.deadline + 1])
    line = figures.line(times[: len(numbers)], numbers, "Expected females", 1)
    figure = figures.figure([line], x, figures.axis("Females", (0, top)), rules)
    return Chart("Expected numbers, averaged over success and failure", figure, height=_HEIGHT)


def _catch(scenario: Scenario, answer: _Answer) -> Chart:
    methods, catch, step = scenario.definition.methods, answer.plan.catch, scenario.model.file.time_step
    traces = [
        figures.bars(taken, methods[name].label, list(methods).index(name))
        | {"x": step * np.arange(1, len(taken) + 1)}
        for name, taken in catch.items()
    ]
    top = figures.steady([answer.aim.start.total / 2], np.sum(list(catch.values()), axis=0))
    figure = figures.figure(traces, figures.axis("Year"), figures.axis("Females", (0, top)), barmode="stack")
    totals = "; ".join(
        f"{methods[name].label.lower()}, {number(taken.sum())}" for name, taken in catch.items()
    )
    return Chart("Expected catch", figure, 5, f"In all: {totals}. Males come on top of these.", _HEIGHT)


def _alone(scenario: Scenario, answer: _Answer) -> Table:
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
    return Table(f"What it takes for {goal}", ["Method", f"Effort {planning.each_step(scenario)}", ""], rows)


def _rebound(scenario: Scenario, answer: _Answer) -> Table:
    def row(stop: Rebound) -> list[str]:
        first = [duration(scenario, stop.stop), percent(stop.chance)]
        if stop.left is None:
            return [*first, "none", "never"]
        left = "too many to count" if math.isinf(stop.left) else number(stop.left, 2)
        if stop.recovery is None:
            return [*first, left, f"not in {duration(scenario, limits.YEARS)}"]
        return [*first, left, f"in {duration(scenario, stop.recovery)}" if stop.recovery else "already"]

    header = ["Stop after", "None left", "Females, if any are left", "Back to the start"]
    caption = "The last two columns are averages over the campaigns that fail."
    return Table("If the work stops early", header, [row(stop) for stop in answer.stops], 7, caption)


def _by_step(scenario: Scenario, answer: _Answer) -> Table:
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
    caught = [f"Catch: {scenario.method(name).label.lower()}" for name in plan.catch]
    return Table("Expected females", ["Year", *caught, "Left at its end", "Chance that none is left"], rows)


VIEW = View("eradication", "Plan", 3, "Eradication", "Will removal get rid of them, and how soon?", draw)
