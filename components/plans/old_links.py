"""Links to the views `eradication` and `costs`, as the control plan that means the same.

Their time was in steps, and a plan's is in years. The efforts on the sliders stay there, as an alternative.
"""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from demography import InputError, Scenario, limits
from demography.errors import in_range, require, whole_number
from demography.management import mixes
from demography.management.branching import Start, read_start
from demography.management.plans.file import Plan
from demography.management.removal import top_effort

from ..links import State
from .form import PlanForm

VIEWS = ("eradication", "costs")
LAMBDA = "plan.lambda"  # a target λ, or "budget" for the lowest that the yearly budget buys

Value = TypeVar("Value")


def is_old(state: State) -> bool:
    return state.get("view") in VIEWS or any(key.partition(".")[0] in VIEWS for key in state)


def yearly_effort(scenario: Scenario, method: str, effort: float) -> float:
    """From the effort in each step."""
    steps = 1 / scenario.model.file.time_step
    if steps == 1:
        return effort
    return effort * steps if scenario.method(method).catchability else 1 - (1 - effort) ** steps


def animals_of(scenario: Scenario, start: Start) -> int | dict[str, int]:
    """As a plan file gives them, for a total or for exact counts."""
    axis = scenario.both_sexes.axis
    if (
        start.counts is None
        or not start.total
        or (len(scenario.axis) == 1 and (start.assumed_males or len(axis) == 1))
    ):
        return start.total
    given = (start.counts > 0) & (axis.female | (not start.assumed_males) | bool(axis.sites))
    if axis.has_males and not (start.assumed_males or given[~axis.female].any()):
        given[np.argmin(axis.female)] = True  # a 0 says that there is none
    return {axis.typed(index): int(start.counts[index]) for index in np.flatnonzero(given).tolist()}


def converted(state: State, scenario: Scenario, problems: list[str]) -> PlanForm:
    """Takes the old keys out of `state`. A value that cannot be used gets a message, and its default."""

    def read(key: str, parse: Callable[[str, str], Value], default: Value) -> Value:
        try:
            return parse(state[key], key) if key in state else default
        except InputError as error:
            problems.append(str(error))
            return default

    def number(key: str, default: float, lowest: float, highest: float = math.inf) -> float:
        return read(key, lambda text, place: in_range(text, place, lowest, highest), default)

    def choice(key: str, *choices: str) -> str:
        return read(key, lambda text, place: require(text, choices, "choice", place), choices[0])

    step, methods = scenario.model.file.time_step, scenario.definition.methods
    steps = read("eradication.years", lambda text, place: whole_number(text, place, 1, limits.YEARS), 10)
    prices = {name: number(f"costs.unit.{name}", 1, *mixes.COSTS) for name in methods}
    priced = any(key.startswith("costs.unit.") for key in state)
    spending = choice("costs.find", "cheapest", "budget") == "budget"
    usual = float(f"{mixes.Planner(scenario, mixes.LowLambda(), prices).usual_budget:.2g}")
    start = read("eradication.start", lambda text, place: read_start(scenario, text, place), Start(100))
    chance, toll = (
        number(f"forecast.catastrophe_{k}", d, 0, 100) / 100 for k, d in [("chance", 0), ("toll", 50)]
    )
    years = min(math.ceil(steps * step - 1e-9), limits.YEARS)
    tables = {
        "format": 1,
        "name": "Eradication",
        "notes": "Each action's effort is a first guess, which the search scales."
        + " Each unit of effort costs 1 until you enter your own costs." * (not priced),
        "goal": "control",
        "years": years,
        "start": animals_of(scenario, start),
        "sexes": choice("eradication.counted", "females", "both"),
        "female_share": number("eradication.females", 0.5, 0.01, 1),
        "target_chance": round(number("eradication.chance", 95, 0.01, 99.9999) / 100, 10),
        "currency": "",
        "yearly_budget": min(number("costs.budget", usual / 2, 0) / step, 1e15) if spending else None,
        "catastrophe": {"chance": chance, "toll": toll} if chance and toll else None,
        "environment": choice("years.kind", "", "rates", "table", "markov", "none"),
        "persistence": number("years.persistence", 0, -1, 1)
        if "years.persistence" in state and state.get("years.kind", "markov") == "markov"
        else None,
        "actions": {
            name: {
                "effort": {name: min(yearly_effort(scenario, name, top_effort(scenario, name) / 2), 1e15)},
                "cost": {"each": prices[name]},
            }
            for name in methods
        },
    }
    state.pop(LAMBDA, None)
    if choice("costs.aim", "chance", "lambda") == "lambda":
        state[LAMBDA] = "budget" if spending else state.get("costs.lambda", "0.8")
    if state.get("view") in VIEWS:
        state["view"] = "plan"
    for key in [key for key in state if key.partition(".")[0] in VIEWS]:
        del state[key]
    form = PlanForm.of(Plan.from_dict(tables, "The link"))
    for row in form.actions:
        del row.cells["label"]  # so that each is named after its effort
    return form
