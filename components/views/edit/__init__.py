"""The open model's tables, as grids. Each accepted cell changes the model at once."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Annotated, TypeVar

from pydantic import Field, TypeAdapter, ValidationError

from demography import InputError, Scenario, formats
from demography.errors import require
from demography.files.editing.cells import CellEdit, NewNames, draft_of, edited
from demography.files.editing.model_sheets import sheets_for

from ... import links
from ...drawing.blocks import Block, Editable, Text
from ...drawing.tags import Edits, button, tag
from ...page import Page, Redirect, View
from .grids import Refusal, editable

Saved = TypeVar("Saved")

_MOST_SENT, _MOST_REFUSED = 20, 8
_SECTIONS = {
    "cells": ("Life cycle", ["survival", "fertility", "kernel"]),
    "stages": ("Stages", ["stages"]),
    "rates": ("Rates", ["rates"]),
    "formulas": ("Formulas", ["formulas"]),
    "removal": ("Removal methods", ["methods", "methods_by_stage"]),
    "correlations": ("Correlations", ["correlations", "yearly_correlations"]),
    "years": ("Years", ["yearly_rates", "years", "about_years"]),
    "about": ("Name and census", ["about"]),
}
_WIDTHS = {"yearly_rates": 4, "years": 8}


@dataclass(frozen=True)
class _Batch:
    changes: Annotated[list[CellEdit], Field(max_length=_MOST_SENT)]
    taken: tuple[str, ...] = ()  # the names of the user's models


@dataclass(frozen=True)
class _Refused:
    model: str  # they mean nothing in another
    refusals: Annotated[list[Refusal], Field(max_length=_MOST_REFUSED)]


_BATCH, _REFUSED = TypeAdapter(_Batch), TypeAdapter(_Refused)


def draw(page: Page) -> Iterator[Block]:
    refusals = _take_changes(page)
    model, draft = page.scenario.model, draft_of(page.scenario)
    sheets = sheets_for(draft.tables)
    sections = {name: label for name, (label, own) in _SECTIONS.items() if sheets.keys() & own}
    section = page.read("section", lambda text: require(text, _SECTIONS, "section", "Edit"), "cells")
    section = section if section in sections else "cells"
    if model.study or len(model.populations) > 1:
        of = " of this population" * (len(model.populations) > 1)
        yield Text(f"Click a cell and type a number or a formula. Your first change makes your own copy{of}.")
    else:
        yield Text(f"You are editing {model.name}. Click a cell and type; your browser's Back button undoes.")
    tabs = (
        button(label, {"edit.section": name}, "", aria_pressed=str(name == section).lower())
        for name, label in sections.items()
    )
    page.add(tag("Div", "segments", *tabs, role="group", aria_label="Part of the model"))
    yield page.options()
    for name in _SECTIONS[section][1]:
        if name in sheets:
            yield editable(name, sheets[name](draft), refusals, _WIDTHS.get(name, 12))
        else:
            yield Editable("", [], [])


def _take_changes(page: Page) -> list[Refusal]:
    """Applies what was typed. Gives what was refused, or redirects to the changed model."""
    batch = page.read("_changes", lambda text: _parsed(_BATCH, text), _Batch([]))
    kept = page.read("_refused", lambda text: _parsed(_REFUSED, text), _Refused("", []))
    for key in ("_changes", "_refused"):
        page.state.pop(page.key(key), None)
    scenario = page.scenario
    refusals = kept.refusals if kept.refusals and kept.model == _identity(scenario) else []

    def attempt(change: CellEdit) -> None:
        nonlocal scenario, refusals
        refusals = [other for other in refusals if _cell(other.change) != _cell(change)]
        try:
            scenario = edited(scenario, change, batch.taken)
        except InputError as error:
            refusals = [*refusals, Refusal(change, str(error), _offer(error))][-_MOST_REFUSED:]
        else:
            refusals = [] if change.action == "remove" else refusals  # the rows have moved

    for change in batch.changes:
        refusals = [other for other in refusals if other.change.action != "remove"]
        attempt(change)
    if scenario is not page.scenario:  # what was refused may fit now, as a value does once its kind is right
        for refusal in [other for other in refusals if other.change not in batch.changes[-1:]]:
            attempt(refusal.change)
    if refusals:
        page.state[page.key("_refused")] = json.dumps(asdict(_Refused(_identity(scenario), refusals)))
    if scenario is not page.scenario:
        raise Redirect(_adopting(page, scenario))
    return refusals


def _parsed(adapter: TypeAdapter[Saved], text: str) -> Saved:
    try:
        return adapter.validate_json(text)
    except ValidationError:
        raise InputError("Edit: the change was not understood. Type it again.") from None


def _cell(change: CellEdit) -> tuple[str, int, int]:
    return change.sheet, change.row, change.column


def _offer(error: InputError) -> str:
    if not isinstance(error, NewNames):
        return ""
    rates = ", ".join(f"{name} = {formats.number(value)}" for name, value in error.values.items())
    return f"Add the rate{'s' * (len(error.values) > 1)} {rates}"


def _identity(scenario: Scenario) -> str:
    state = links.state_of(scenario)
    return hashlib.sha256(json.dumps([state.get(key) for key in links.SOURCES]).encode()).hexdigest()


def _adopting(page: Page, scenario: Scenario) -> Edits:
    """Other views keep their options while all that those can name is still there."""
    old, new = page.scenario.definition, scenario.definition
    alike = old.stages == new.stages and len(page.scenario.model.populations) == 1
    alike = alike and {*old.rates, *old.step_labels, *old.methods} <= {
        *new.rates,
        *new.step_labels,
        *new.methods,
    }
    options = {key: text for key, text in page.state.items() if alike and not links.describes_scenario(key)}
    return options | links.revision(page.scenario, scenario)


VIEW = View(
    "edit", "My model", 3, "Edit", "What would you change in this model?", draw, lasting=True, roaming=True
)
