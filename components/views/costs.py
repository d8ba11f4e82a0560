"""The cheapest mix of removal methods for a target, and the best mix for a budget."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from demography import InputError, Scenario
from demography.analysis.stochastic.environments import kinds_for
from demography.arrays import Array
from demography.formats import in_sentence, number, step_name
from demography.management import mixes
from demography.management.mixes import Aim, LowLambda, Mix, NoneLeft, Planner
from demography.management.removal import top_effort
from demography.progress import Progress

from ..drawing import figures
from ..drawing.blocks import Block, Cell, Chart, DataTable, Text
from ..drawing.working import Working
from ..page import Page, View
from .shared import planning, risks

_FIND = {"cheapest": "Cheapest mix", "budget": "Best for a budget"}
_AIMS = {"chance": "None left", "lambda": "Low λ"}
_POINTS = 25
_VARIES = Text(
    "Years vary here, but this search takes every year as alike.",
    "caution",
    hint="Put the mix on the sliders and open Eradication to see its chance with good and bad years.",
)


@dataclass(frozen=True)
class _MixSearch:
    planner: Planner
    target: float | None  # None when there is a budget to spend
    budget: float


@dataclass(frozen=True)
class _MixResult:
    mix: Mix | None
    alone: Mapping[str, Mix | None]
    limits: Mapping[str | None, float]  # the outcome of unlimited effort by each method, and by all
    budgets: Array
    curves: Mapping[str | None, Array]  # the outcome of each budget by each method, and by the mix


def draw(page: Page) -> Iterator[Block]:
    scenario = page.scenario
    search, note = _read_search(page)
    options = page.options()
    result = None
    if search is None:
        yield Text(note)
    else:
        try:
            result = yield from page.slow(
                "Searching the mixes",
                _seconds(search.planner),
                lambda progress: _solve(search, progress),
            )
        except InputError as error:
            yield Text(str(error), "caution")
    if search is None or result is None:
        yield options
        return
    priced = any(key.startswith("costs.unit.") for key in page.state)
    yield Text(
        _finding(search, result) + ("" if priced else " Each unit costs 1 until you enter your own costs.")
    )
    yield options
    yield _table(search, result)
    yield _chart(search, result)
    for caution in filter(None, [_past_sliders(scenario, result.mix), scenario.model.file.removal_caution]):
        yield Text(caution, "caution")
    if risks.has_catastrophes(page) or (kinds_for(scenario) and page.state.get("years.kind") != "none"):
        yield _VARIES
    same = f"The effort is the same every {step_name(scenario.model.file.time_step)}."
    yield Text(f"Costs are in any one currency. {same} {note}".strip(), "note")


def _read_search(page: Page) -> tuple[_MixSearch | None, str]:
    scenario = page.scenario
    spending = page.choice("find", "Find", _FIND) == "budget"
    aim: Aim = LowLambda()
    target, note, ready = None, "", True
    if page.choice("aim", "Aim", _AIMS) == "chance":
        task = planning.read_task(page)
        note, ready = task.note, task.start is not None
        aim = NoneLeft(task.start, task.steps) if task.start else aim
        target = None if spending else planning.read_chance(page)
    elif not spending:
        target = page.number("lambda", "Target λ", 0.8, mixes.LEAST_LAMBDA, slider=(0.05, 1.5))
    costs = {
        name: page.number(
            f"costs.unit.{name}",
            f"Unit cost: {in_sentence(method.label)}" if method.catchability else "Cost of removing 100%",
            1,
            *mixes.COSTS,
        )
        for name, method in scenario.definition.methods.items()
    }
    planner, budget = Planner(scenario, aim, costs), 0.0
    if spending:
        usual = min(float(f"{planner.usual_budget:.2g}"), mixes.MOST_BUDGET)
        label = f"Budget {planning.each_step(scenario)}"
        budget = page.number("budget", label, usual / 2, 0, mixes.MOST_BUDGET, (0, usual))
    return _MixSearch(planner, target, budget) if ready else None, note


def _seconds(planner: Planner) -> float:
    steps = planner.aim.deadline if isinstance(planner.aim, NoneLeft) else 25
    methods, classes = len(planner.scenario.definition.methods), planner.scenario.projection.classes
    return methods**3 * (steps + 10) * (5e-5 + 1.2e-8 * classes**2)


def _solve(search: _MixSearch, progress: Progress) -> _MixResult:
    planner, target = search.planner, search.target
    names = list(planner.scenario.definition.methods)

    def solve(method: str | None) -> Mix | None:
        if target is None:
            return planner.best(search.budget, method)
        return planner.cheapest(target, method, progress)

    alone = {name: solve(name) for name in names}
    mix = solve(None) if len(names) > 1 else alone[names[0]]
    top = figures.steady([planner.usual_budget], [mix.cost if mix else 0], room=1)
    budgets = np.union1d(np.linspace(0, top, _POINTS), [mix.cost if mix else 0])
    curves: dict[str | None, Array] = {name: planner.outcomes(budgets, {name: 1}) for name in names}
    if mix and len(mix.efforts) > 1:
        curves[None] = planner.outcomes(budgets, mix.efforts)
    return _MixResult(mix, alone, {name: planner.limit(name) for name in [*names, None]}, budgets, curves)


def _finding(search: _MixSearch, result: _MixResult) -> str:
    scenario, aim, mix = search.planner.scenario, search.planner.aim, result.mix
    each, when, total = planning.each_step(scenario), "", ""
    if isinstance(aim, NoneLeft):
        when = f" that no female is left after {planning.duration(scenario, aim.deadline)}"
        total = f", {number(mix.cost * aim.deadline, 4)} in all" if mix else ""
    goal = "" if search.target is None else planning.target_text(aim, search.target) + when
    if mix is None:
        return (
            f"No effort reaches {goal}. Even unlimited effort gives only "
            f"{planning.outcome(aim, result.limits[None], search.target)}, as some animals are out of reach. "
            f"Ease the target{', allow more time' if when else ''} or remove other animals too."
        )
    gives = planning.outcome(aim, mix.outcome) + when
    if not mix.efforts:
        return f"{'No removal is needed' if goal else 'A budget of 0 buys no removal'}. Doing nothing gives {gives}."
    plan = f"{planning.describe(scenario, mix.efforts)} {each}"
    cost = f"It costs {number(mix.cost, 4)} {each}{total}"
    if not goal:
        spent = " Unlimited effort does no better." if abs(mix.outcome - result.limits[None]) < 1e-9 else ""
        return f"The best use of this budget is {plan}. {cost}, and gives {gives}.{spent}"
    stuck = [
        f"{planning.alone(scenario.method(name))} cannot get there."
        for name, alone in result.alone.items()
        if alone is None
    ]
    return " ".join([f"The cheapest way to {goal} is {plan}. {cost}.", *stuck])


def _past_sliders(scenario: Scenario, mix: Mix | None) -> str:
    beyond = {n: e for n, e in (mix.efforts if mix else {}).items() if e > top_effort(scenario, n)}
    if not beyond:
        return ""
    return (
        f"Check that this can be done: {planning.describe(scenario, beyond)} is past the slider's usual end."
    )


def _table(search: _MixSearch, result: _MixResult) -> DataTable:
    scenario, aim = search.planner.scenario, search.planner.aim

    def row(label: str, name: str | None, mix: Mix | None) -> list[str | Cell]:
        if mix is None:
            best = Cell(planning.figure(aim, result.limits[name], search.target), "at unlimited effort")
            return [label, Cell("Cannot get there", badge="bad"), best, ""]
        efforts = " + ".join(planning.amount(scenario.method(n), e) for n, e in mix.efforts.items())
        use = (
            Cell("Put on the sliders", edits=planning.on_sliders(scenario, mix.efforts))
            if mix.efforts
            else ""
        )
        return [
            Cell(label, efforts),
            Cell.of(mix.cost, 4),
            planning.figure(aim, mix.outcome),
            use,
        ]

    rows = [row(planning.alone(scenario.method(name)), name, mix) for name, mix in result.alone.items()]
    if len(rows) > 1:
        rows.insert(0, row("Best mix", None, result.mix))
    outcome = "None left" if isinstance(aim, NoneLeft) else "λ"
    return DataTable("The choices", ["Plan", f"Cost {planning.each_step(scenario)}", outcome, ""], rows, 6)


def _chart(search: _MixSearch, result: _MixResult) -> Chart:
    scenario, chance = search.planner.scenario, isinstance(search.planner.aim, NoneLeft)
    traces = [
        figures.line(
            result.budgets, curve, scenario.method(name).label if name else "This mix, scaled", shade
        )
        for shade, (name, curve) in enumerate(result.curves.items())
    ]
    if result.mix:
        traces.append(figures.unlisted(figures.points([result.mix.cost], [result.mix.outcome], "Chosen")))
    untouched = next(iter(result.curves.values()))[:1]
    y = (
        figures.axis("None left", (0, 1.1), percent=True)
        if chance
        else figures.axis("λ", (0, figures.steady([1], untouched)))
    )
    x = figures.axis(f"Cost {planning.each_step(scenario)}", (0, result.budgets[-1]))
    rules = [] if search.target is None else [figures.rule(search.target, "Target")]
    return Chart("What the money buys", figures.figure(traces, x, y, rules), height=235)


_MATHS = Working(
    "The cheapest mix",
    ["minimise Σₘ cₘ Eₘ, such that the target is met", "s = Πₘ [1 − rₘ (1 − exp(−qₘ Eₘ))]"],
    "Method m has the effort E, unit cost c, reach r and catchability q. s is the share of a class that is spared.",
)

VIEW = View(
    "costs", "Plan", 4, "Cheapest mix", "Which mix of removal methods costs least?", draw, maths=_MATHS
)
