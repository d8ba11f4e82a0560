"""In a control plan, the effort on the sliders is one more alternative, so that doing nothing is just that."""

from demography import Scenario
from demography.management.plans.file import NOTHING, Action, Cost, Plan

from .form import unused
from .old_links import yearly_effort


def with_sliders(scenario: Scenario, plan: Plan) -> tuple[Plan, str]:
    """The plan with that alternative, and its name. Each method costs what the plan's first use of it does."""
    actions = {}
    for method, effort in scenario.efforts.items():
        priced = (one.cost for one in plan.actions.values() if [*one.effort] == [method])
        actions[unused(f"slider_{method}", plan.actions)] = Action(
            label=scenario.method(method).label,
            effort={method: yearly_effort(scenario, method, effort)},
            cost=next(priced, Cost()),
        )
    listed = {name: names for name, names in plan.compared.items() if name != NOTHING}
    name = unused("The effort on the sliders", listed)
    wider = {"actions": plan.actions | actions, "alternatives": {name: [*actions]} | listed}
    return plan.model_copy(update=wider), name
