"""The options for how years vary, which several views share."""

from demography.analysis.stochastic.environments import KINDS, Environment, environment_for, kinds_for

from ...page import Page

_ALIKE = "none"


def read_environment(page: Page, allow_none: bool) -> Environment | None:
    """Queues the options. None when nothing varies, or when `allow_none` and the user wants years alike.

    It can raise InputError once its controls are queued: catch that, and show them with the message.
    """
    scenario = page.scenario
    choices = {kind: KINDS[kind] for kind in kinds_for(scenario)}
    if not choices:
        return None
    if allow_none:
        choices[_ALIKE] = "All alike"
    # A choice that was made in another view, and has no meaning in this one, is kept for that view.
    kept = not allow_none and page.state.get("years.kind") == _ALIKE
    if kept:
        page.state["years.kind"] = next(iter(choices))
    kind = page.choice("years.kind", "How years vary", choices)
    if kept:
        page.state["years.kind"] = _ALIKE
    if kind != "markov":
        return None if kind == _ALIKE else environment_for(scenario, kind)
    table = scenario.definition.years
    label = "Persistence (0: next year is independent)"
    persistence = page.number(
        "years.persistence", label, table.persistence if table else 0.0, -1, 1, (-0.9, 0.9)
    )
    return environment_for(scenario, kind, persistence)
