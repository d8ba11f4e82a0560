"""Pinned scenarios. Each is kept in the page's state as its own link, so it survives a reload."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from urllib.parse import parse_qsl, urlencode

import numpy as np

from demography import InputError, Scenario
from demography.formats import in_sentence
from demography.management.plans.file import Action
from demography.model.rate import at_site

from . import links
from .drawing.tags import Edits
from .page import Page
from .plans.edits import adding
from .plans.form import unused
from .plans.old_links import yearly_effort

MOST_PINS = 6


@dataclass(frozen=True)
class Pin:
    slot: str
    name: str
    scenario: Scenario

    @property
    def name_key(self) -> str:
        return f"compare.name{self.slot}"

    @property
    def removed(self) -> Edits:
        return {f"compare.pin{self.slot}": None, self.name_key: None}


def pinned(page: Page) -> list[Pin]:
    """A pin that cannot be opened is dropped, with a message on the page."""
    for slot in range(1, MOST_PINS + 1):
        page.read(f"compare.pin{slot}", _read, None)
    return pins_in(page.state)


def pins_in(state: Mapping[str, str]) -> list[Pin]:
    pins = []
    for slot in map(str, range(1, MOST_PINS + 1)):
        if (text := state.get(f"compare.pin{slot}")) is not None:
            scenario = _read(text)
            name = state.get(f"compare.name{slot}", "").strip() or default_name(scenario)
            pins.append(Pin(slot, name[:60], scenario))
    return pins


def pinning(pins: list[Pin], scenarios: list[Scenario]) -> Edits:
    """The edits that pin those of `scenarios` that are new, as far as there is room."""
    free = (slot for slot in map(str, range(1, MOST_PINS + 1)) if slot not in {pin.slot for pin in pins})
    held = [links.state_of(pin.scenario) for pin in pins]
    new = [state for state in map(links.state_of, scenarios) if state not in held]
    return {f"compare.pin{slot}": urlencode(state) for slot, state in zip(free, new, strict=False)}


def default_name(scenario: Scenario) -> str:
    definition = scenario.definition
    changed = [definition.rates[name].label for name in scenario.rates]
    changed += [scenario.method(name).label for name in scenario.efforts]
    values = [*scenario.rates.values(), *scenario.efforts.values()]
    more = " and more" if len(changed) > 1 else ""
    return (
        f"{definition.label}, {in_sentence(changed[0])} {values[0]:g}{more}" if changed else definition.label
    )


def as_alternatives(scenario: Scenario, pins: list[Pin]) -> tuple[Edits, list[str]]:
    """The edits that open the pins in Plan, against the population's own rates; and the pins that cannot go."""
    base = replace(scenario, rates={}, efforts={})
    alternatives: dict[str, dict[str, Action]] = {}
    refused = []
    for pin in pins:
        values, own = pin.scenario.values, base.values
        rates = {name: value for name, value in values.items() if own.get(name, value) != value}
        try:
            ours, theirs = (
                replace(base, rates=rates, efforts=pin.scenario.efforts).projection.matrix,
                pin.scenario.projection.matrix,
            )
            efforts = {name: yearly_effort(base, name, each) for name, each in pin.scenario.efforts.items()}
            if ours.shape != theirs.shape or not np.allclose(ours, theirs, rtol=1e-9, atol=0):
                refused.append(pin.name)
            elif rates or efforts:
                action = Action.model_validate(
                    {"label": pin.name, "set": _where_they_hold(base, rates), "effort": efforts}
                )
                alternatives[unused(pin.name, alternatives)] = {"pinned": action}
        except ValueError:
            refused.append(pin.name)
    unset = dict.fromkeys(
        [*(f"set.{name}" for name in scenario.rates), *(f"effort.{name}" for name in scenario.efforts)]
    )
    return {**unset, **adding(alternatives), "view": "plan"} if alternatives else {}, refused


def _where_they_hold(scenario: Scenario, rates: Mapping[str, float]) -> dict[str, float]:
    """An action on a shared rate would also reach the sites that have their own, which its slider does not."""
    sites, found = scenario.definition.sites, dict[str, float]()
    for name, value in rates.items():
        sharing = [at_site(name, site.name) for site in sites if name in site.cycle.rates.keys() - site.own]
        found |= dict.fromkeys(sharing if any(name in site.own for site in sites) else [name], value)
    return found


def _read(text: str) -> Scenario:
    try:
        scenario = links.scenario_from(dict(parse_qsl(text, keep_blank_values=True)))
        _ = scenario.projection
    except InputError as error:
        raise InputError(f"A pinned scenario cannot be opened. {error}") from None
    return scenario
