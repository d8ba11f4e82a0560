"""The open model's tables, as grids. Each accepted cell changes the model at once."""

import hashlib
import json
from collections.abc import Iterator

from demography import Scenario
from demography.errors import require
from demography.files.editing.cells import draft_of, edited
from demography.files.editing.model_sheets import sheets_for

from .. import links
from ..drawing.blocks import Block, Editable, Text
from ..drawing.tags import Edits, button, tag
from ..page import Page, Redirect, View
from .shared.grid_changes import take_changes
from .shared.grids import editable
from .shared.sites_and_males import TITLE, sites_and_males

_SECTIONS = {
    "cells": ("Life cycle", ["survival", "fertility", "kernel", "transitions"]),
    "stages": ("Stages", ["stages"]),
    "rates": ("Rates", ["rates"]),
    "formulas": ("Formulas", ["formulas"]),
    "removal": ("Removal methods", ["methods", "methods_by_stage"]),
    "correlations": ("Correlations", ["correlations", "yearly_correlations"]),
    "years": ("Years", ["yearly_rates", "years", "about_years"]),
    "sites": (TITLE, ["sites"]),
    "about": ("Name and census", ["about"]),
}
_WIDTHS = {"yearly_rates": 4, "years": 8}


def draw(page: Page) -> Iterator[Block]:
    changed, refusals = take_changes(page, page.scenario, edited, _identity)
    if changed is not page.scenario:
        raise Redirect(_adopting(page, changed))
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
    if section == "sites":
        yield from sites_and_males("edit", draft, refusals, by_stage=True)
        return
    for name in _SECTIONS[section][1]:
        if name in sheets:
            yield editable("edit", name, sheets[name](draft), refusals, _WIDTHS.get(name, 12))
        else:
            yield Editable("", [], [])


def _identity(scenario: Scenario) -> str:
    state = links.state_of(scenario)
    return hashlib.sha256(json.dumps([state.get(key) for key in links.SOURCES]).encode()).hexdigest()


def _adopting(page: Page, scenario: Scenario) -> Edits:
    """Other views keep their options while all that those can name is still there."""
    old, new = page.scenario.definition, scenario.definition
    alike = (old.stages, old.males, page.scenario.axis.sites) == (new.stages, new.males, scenario.axis.sites)
    alike = alike and len(page.scenario.model.populations) == 1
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
