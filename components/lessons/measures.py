"""What a lesson can measure: all that a claim can, an effort, and how a plan's alternative fares."""

import math
from functools import lru_cache

from demography import InputError, Scenario
from demography.claims.check import measured
from demography.errors import require
from demography.management.plans.evaluation import evaluate_plan
from demography.management.plans.ranking import Standing
from demography.model.schema import MeasureSpec

from .. import links
from ..links import State
from ..plans.checking import checked
from ..plans.edits import with_plan
from ..plans.form import form_in

_OF_A_PLAN = ("cost", "risk", "mean", "extra", "cost_per_extra", "chance_best")


def value_of(spec: MeasureSpec, scenario: Scenario, settings: State, place: str) -> float:
    """`settings` are those of the step's link, which hold its plan."""
    given = spec.model_extra or {}
    if spec.measure == "effort":
        return scenario.efforts.get(scenario.method(str(given.get("method", ""))).name, 0.0)
    if spec.measure != "plan":
        return measured(scenario, spec, place)
    if spec.effort:
        raise InputError(f"{place}: a plan's efforts are those of its actions. Leave out `effort`.")
    base = Scenario(scenario.model, spec.population) if spec.population else scenario
    state = links.state_of(base.with_rates(**spec.set).without_removal())
    state |= {key: text for key, text in settings.items() if key.startswith("plan.")}
    part = require(str(given.get("of", "")), _OF_A_PLAN, "result", place)
    standings = _standings(tuple(state.items()))
    found = getattr(
        standings[require(str(given.get("alternative", "")), standings, "alternative", place)], part
    )
    return math.nan if found is None else float(found)


@lru_cache(maxsize=8)
def _standings(settings: tuple[tuple[str, str], ...]) -> dict[str, Standing]:
    scenario = links.scenario_from(dict(settings))
    state, problems = with_plan({}, {}, dict(settings), scenario)
    plan = checked(form_in(state, scenario.model), scenario)
    if problems := [*problems, *plan.problems.values()]:
        raise InputError(f"The step's plan: {problems[0]}")
    return {one.alternative: one for one in evaluate_plan(scenario, plan.plan).standings}
