"""The form's sites and males. They are kept apart from its other answers, and laid over the model that those write."""

import re
from collections.abc import Collection, Iterator
from copy import deepcopy
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from demography import Model, Scenario, limits
from demography.errors import require
from demography.files.editing.cells import CellEdit, applied
from demography.files.editing.site_changes import label_of
from demography.files.editing.site_sheets import site_sheets
from demography.files.editing.stage_changes import follow_stages
from demography.files.editing.structure import Tables, rename
from demography.files.editing.values import revalue
from demography.files.editing.worksheet import Draft
from demography.files.packed import pack_data, unpack_data
from demography.model.rate import at_site, label_from
from demography.model.schema import KernelSpec, MoveSpec, RateSpec, SiteSpec, Table
from demography.model.validation import validated

from ...drawing.blocks import Block, Controls, Text
from ...drawing.tags import button
from ...page import Page
from ..shared.grid_changes import take_changes
from ..shared.grids import Refusal
from ..shared.sites_and_males import TITLE, sites_and_males

_KEY = "places"
_LAID_OVER = ("sites", "moves", "site_years", "add_males", "needs_males")


class _Places(Table):
    """The model file's keys, and the form's stages and rates when they were typed."""

    sites: Annotated[dict[str, SiteSpec], Field(max_length=limits.SITES)] = {}
    moves: Annotated[list[MoveSpec], Field(max_length=limits.MOVES)] = []
    site_years: Literal["shared", "separate"] = "shared"
    add_males: bool = False
    needs_males: bool = False
    rates: Annotated[dict[str, RateSpec], Field(max_length=limits.RATES)] = {}  # those of moves
    stages: Annotated[list[str], Field(max_length=limits.STAGES)] = []
    names: Annotated[list[str], Field(max_length=limits.RATES)] = []


@dataclass(frozen=True)
class Placed:
    """The form's model with its sites and males. Each site's rates are bare values."""

    draft: Draft
    refusals: list[Refusal]
    cautions: list[str]

    def scenario(self) -> Scenario:
        """Each site's own rate takes the form's low and high values along."""
        if not self.draft.tables.keys() & _LAID_OVER:
            return self.draft.scenario
        tables, cells = deepcopy(self.draft.tables), dict[str, float | str]()
        for key, site in tables.get("sites", {}).items():
            cells |= {at_site(name, key): spec["value"] for name, spec in site.pop("rates", {}).items()}
        revalue(tables, cells)
        return Scenario(Model.from_dict(tables, TITLE))


def placed(page: Page, plain: Scenario) -> Placed | None:
    """None until the user asks for sites or males."""
    saved = page.read(_KEY, _read, None)
    if saved is None:
        return None
    start, cautions = _laid_over(plain, saved)

    def apply(tables: Tables, change: CellEdit, _: Collection[str]) -> Tables:
        require(change.sheet, site_sheets(tables).keys() - {"males"}, "sheet", TITLE)
        draft = Draft(plain, deepcopy(tables))
        _fit_mesh(draft.tables, 2 * limits.SITES)  # so that no change is refused for its classes
        changed = applied(draft, change)
        return _laid_over(plain, _taken_off(plain, changed.model.file.as_data()))[0] if changed else tables

    tables, refusals = take_changes(page, start, apply, lambda _: TITLE)
    if tables is not start or not cautions:
        page.state[page.key(_KEY)], cautions = pack_data(_taken_off(plain, tables)), []
    return Placed(Draft(plain, tables), refusals, cautions)


def place_blocks(page: Page, found: Placed | None) -> Iterator[Block]:
    key = page.key(_KEY)
    if key not in page.state:
        yield Controls([button("Add sites or males", {key: pack_data({})}, "link")])
        return
    yield Text(TITLE, "heading")
    if found:
        yield from sites_and_males(page.view.name, found.draft, found.refusals, by_stage=False)
        mesh = found.draft.scenario.axis.mesh
        cells = found.draft.tables["kernel"].get("mesh", mesh.cells) if mesh else 0
        if mesh and cells < mesh.cells:
            limit = f"A model holds {limits.CLASSES:,} classes in all"
            yield Text(f"{limit}, so sizes are cut into {cells} cells here, and not {mesh.cells}.", "note")
    else:
        yield Text("They are kept, and come back once the form is complete.", "note")
    yield Controls([button("Do without sites and males", {key: None, page.key("_refused"): None}, "link")])


def _read(text: str) -> Tables:
    places = validated(_Places, unpack_data(text, "form"), TITLE, 1)
    for move in places.moves:
        for end in (move.start, move.to):
            require(end, places.sites, "site", TITLE)
    return _bare(places.model_dump(exclude_unset=True, exclude_none=True, by_alias=True, warnings=False))


def _bare(places: Tables) -> Tables:
    """With no more of each site than its grids can set."""
    for key, site in places.get("sites", {}).items():
        rates = {
            name: {"value": spec["value"]} for name, spec in site.get("rates", {}).items() if "value" in spec
        }
        kept = {
            name: site[name] for name in ("label", "start", "capacity", "capacity_stages") if name in site
        }
        places["sites"][key] = kept | {"rates": rates}
    return places


def _taken_off(plain: Scenario, tables: Tables) -> Tables:
    rates = {name: spec for name, spec in tables["rates"].items() if name not in plain.values}
    form = {"rates": rates, "stages": list(plain.definition.stages), "names": list(plain.values)}
    return _bare(deepcopy({key: tables[key] for key in _LAID_OVER if key in tables})) | form


def _laid_over(plain: Scenario, saved: Tables) -> tuple[Tables, list[str]]:
    """The tables, as far as they still fit the form, and a caution for each part that does not."""
    own, stages, names = plain.model.file.as_data(), plain.definition.stages, list(plain.values)
    places = deepcopy({key: saved[key] for key in (*_LAID_OVER, "rates") if key in saved})
    before, rates_before = saved.get("stages", []), saved.get("names", [])
    renamed = {}
    if len(before) == len(stages):  # a stage's rates are named for it
        renamed = {
            old: new
            for old, new in zip(before, stages, strict=True)
            if old not in stages and new not in before
        }
    if renamed and len(rates_before) == len(names):
        for old, new in zip(rates_before, names, strict=True):
            if old not in names and new not in rates_before:
                rename(places, "rates", old, new)
    lost: list[str] = []

    def becomes(stage: str) -> list[str]:
        """The last of a run of ages stands for those that have been added after it."""
        if stage in renamed:
            return [renamed[stage]]
        if stage not in before:
            return [stage]
        run = [other for other in before if _stem(other) == _stem(stage)]
        added = [other for other in stages if other not in before and _stem(other) == _stem(stage)]
        found = [stage] * (stage in stages) + added * (stage == run[-1])
        lost.extend([f"the stage {stage}"] * (not found))
        return found

    follow_stages(places, becomes)
    tables = own | places | {"rates": own["rates"] | places.get("rates", {})}
    for key, site in tables.get("sites", {}).items():
        for name in [name for name in site["rates"] if name not in tables["rates"]]:
            lost.append(f"{label_from(name).lower()}, which {label_of(tables, key)} set")
            del site["rates"][name]
    _fit_mesh(tables, max(len(tables.get("sites", {})), 1) * (1 + tables.get("add_males", False)))
    if not lost:
        return tables, []
    return tables, [
        f"The form no longer has {'; '.join(dict.fromkeys(lost))}. What was typed for that under {TITLE} is left out. "
        "It comes back if you undo that change before making another there."
    ]


def _fit_mesh(tables: Tables, copies: int) -> None:
    """The form has no field for the mesh, so it takes the finest that this many copies of the sizes allow."""
    if (kernel := tables.get("kernel")) and KernelSpec(**kernel).mesh * copies > limits.CLASSES:
        kernel["mesh"] = limits.CLASSES // copies


def _stem(stage: str) -> str:
    return re.sub(r" (age|year|step) \d+$", "", stage)
