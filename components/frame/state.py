"""Applying a user's edits to the page's state, and keeping what was good when an edit is not.

The state is a flat table of text that lives in the browser. Each request brings the last state that
the server accepted and the edits made since; a link is all edits, on an empty state.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from demography import InputError, Scenario
from demography.errors import unknown

from .. import links
from ..drawing.tags import Edits
from ..links import PAGE_KEYS, State
from ..page import View
from ..plans import old_links
from ..plans.edits import with_plan


@dataclass(frozen=True)
class Settled:
    state: State
    scenario: Scenario
    problems: list[str]


def edited(state: Mapping[str, str], edits: Edits) -> State:
    return {key: value for key, value in {**state, **edits}.items() if value is not None}


def settle(good: State, edits: Edits, views: Mapping[str, View]) -> Settled:
    """The state after every edit that can be made, and a message for each that cannot."""
    settled = _with_scenario(good, edits, views)
    state, problems = with_plan(good, edits, settled.state, settled.scenario)
    for view in views.values():
        state = view.adopt(state)
    return Settled(state, settled.scenario, [*settled.problems, *problems])


def _with_scenario(good: State, edits: Edits, views: Mapping[str, View]) -> Settled:
    names = [*(name for view in views.values() for name in view.names), *old_links.VIEWS]
    problems = [
        f"Link: {unknown('setting', key, [*links.NAMES, *PAGE_KEYS])}"
        for key in edits
        if not _is_known(key, names)
    ]
    edits = {key: value for key, value in edits.items() if _is_known(key, names)}
    lasting = tuple(f"{name}." for view in views.values() if view.lasting for name in view.names)

    def checked(state: State, changes: Edits) -> Settled:
        return _checked(edited(_carried_over(state, changes, lasting), changes), problems)

    try:
        return checked(good, edits)
    except InputError:
        pass
    try:
        settled = checked(good, {})
    except InputError as error:
        problems.append(str(error))
        settled = checked({key: text for key, text in good.items() if key.startswith(lasting)}, {})
    # One at a time, the model first, so that one bad value costs none of the others.
    order = {key: position for position, key in enumerate(links.SOURCES)}
    for key in sorted(filter(links.describes_scenario, edits), key=lambda key: order.get(key, len(order))):
        try:
            settled = checked(settled.state, {key: edits[key]})
        except InputError as error:
            problems.append(str(error))
    others = {key: value for key, value in edits.items() if not links.describes_scenario(key)}
    return Settled(edited(settled.state, others), settled.scenario, problems)


def _is_known(key: str, views: Collection[str]) -> bool:
    return links.describes_scenario(key) or key in PAGE_KEYS or ("." in key and key.split(".")[0] in views)


def _checked(state: State, problems: list[str]) -> Settled:
    scenario = links.scenario_from(state)
    _ = scenario.projection  # refuses a formula that fails at these rates
    others = {key: value for key, value in state.items() if not links.describes_scenario(key)}
    return Settled(links.state_of(scenario) | others, scenario, problems)


def _carried_over(good: State, edits: Edits, lasting: tuple[str, ...]) -> State:
    """What still means the same after a change of model or population."""
    if not edits.keys() & set(links.SOURCES):
        return good
    kept = PAGE_KEYS if edits.keys() & {"study", "model"} else (*PAGE_KEYS, "study", "model")
    return {key: value for key, value in good.items() if key in kept or key.startswith(lasting)}
