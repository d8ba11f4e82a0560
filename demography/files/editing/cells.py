"""One typed cell in, a checked scenario out. The scenario that was given never changes."""

import re
from collections.abc import Collection
from copy import deepcopy
from dataclasses import dataclass
from itertools import count
from typing import Literal

from ...analysis.uncertainty import draws
from ...errors import InputError, quoted, require
from ...model.formula import UnknownName, parse
from ...model.model import Model
from ...model.scenario import Scenario
from ..scenarios import as_tables, mark_adapted
from .model_sheets import NEW_VALUE, sheets_for
from .structure import PARTS
from .worksheet import HERE, Draft, Worksheet, read_cell

_LIFE_CYCLE = ("stages", "males", "matrix", "kernel", "transitions")


@dataclass(frozen=True)
class CellEdit:
    """`text` typed in a cell, counted from 0. The row after the last adds one.

    `define` also makes a rate of each new name in the text.
    """

    sheet: str
    row: int
    column: int
    text: str = ""
    action: Literal["type", "define", "remove"] = "type"


class NewNames(InputError):
    """A formula that would be accepted as the action `define`, which makes these rates."""

    def __init__(self, message: str, values: dict[str, float]) -> None:
        super().__init__(message)
        self.values = values


def draft_of(scenario: Scenario) -> Draft:
    """If only its sites have life cycles, the first site's becomes the model's."""
    tables = as_tables(scenario, whole=False)
    if not tables.keys() & {"matrix", "kernel"}:
        first = next(iter(tables["sites"].values()))
        tables |= {key: first.pop(key) for key in _LIFE_CYCLE if key in first}
    return Draft(scenario, tables)


def edited(scenario: Scenario, change: CellEdit, taken: Collection[str] = ()) -> Scenario:
    """The scenario on a changed model, whose own values are the present ones, with the efforts that still apply.

    A study, or one population of several, becomes a copy with a name that is not `taken`.
    """
    return applied(draft_of(scenario), change, taken) or scenario


def applied(draft: Draft, change: CellEdit, taken: Collection[str] = ()) -> Scenario | None:
    """The same from a draft, whose tables it changes. None if the cell held that already."""
    scenario, before, sheets = draft.scenario, deepcopy(draft.tables), sheets_for(draft.tables)
    sheet = sheets[require(change.sheet, sheets, "sheet", "Edit")](draft)
    first = 0 if sheet.add else 1
    last = len(sheet.rows) - (change.action == "remove" or not sheet.add)
    if not (0 <= change.row <= last and first <= change.column < len(sheet.columns)):
        raise InputError(
            f"{sheet.title}: there is no row {change.row + 1}, column {change.column + 1} to change."
        )
    try:
        _apply(sheet, change)
        if draft.tables == before:
            return None
        if change.action == "define":
            draft.tables["rates"] = draft.tables.get("rates", {}) | _new_rates(scenario, change)
        _name(draft, change, taken)
        return _checked(draft, change, sheet)
    except InputError as error:
        place = _place(sheet, change)
        if isinstance(error, UnknownName) and (rates := _new_rates(scenario, change)):
            values = {name: spec["value"] for name, spec in rates.items()}
            raise NewNames(f"{place}: {error.cause}", values) from None
        cause = re.sub(rf"^{HERE}(,[^:]*)?: |^{HERE}(, \S+)? ", "", str(error))
        raise InputError(f"{place}: {cause}") from None


def _apply(sheet: Worksheet, change: CellEdit) -> None:
    text = change.text.strip()
    if change.action == "remove":
        if not sheet.remove:
            raise InputError("this row cannot be removed.")
        sheet.remove(change.row)
    elif change.row < len(sheet.rows):
        if text != sheet.rows[change.row][change.column]:
            sheet.write(change.row, change.column, text)
    elif text and change.column:
        raise InputError("name it first, in the first column.")
    elif text and sheet.add:
        sheet.add(text)


def _place(sheet: Worksheet, change: CellEdit) -> str:
    row = sheet.rows[change.row][0] if change.row < len(sheet.rows) else "new row"
    column = sheet.columns[change.column].label
    if change.sheet in PARTS:
        return f"{sheet.title} from {column} to {row}"
    if change.sheet in ("moves", "transitions") and change.row < len(sheet.rows):
        row = f"from {row} to {sheet.rows[change.row][1]}"
    if row == sheet.title:
        return row
    return ", ".join([sheet.title, row, *[column] * (change.column > 0 and len(sheet.columns) > 2)])


def _new_rates(scenario: Scenario, change: CellEdit) -> dict[str, dict]:
    """A name that is a whole cell of the matrix takes over the cell's value, so that λ stays as it is."""
    definition = scenario.definition.cycles[0]
    formula = parse(read_cell(change.text.strip()), HERE)
    known = {*definition.rates, *definition.step_labels, *(("z", "z1") if definition.mesh else ())}
    spec: dict = {"value": NEW_VALUE}
    if change.sheet in PARTS and isinstance(formula.tree, str):
        projection = scenario.without_removal().each_site[0].as_written.projection
        value = float(getattr(projection, change.sheet)[change.row, change.column - 1])
        kind = "probability" if change.sheet == "survival" and value <= 1 else "positive"
        spec = {"value": value, "kind": kind}
    elif change.sheet in ("stages", "moves") and isinstance(formula.tree, str):
        spec["kind"] = "probability"
    return {name: dict(spec) for name in sorted(formula.names - known)}


def _name(draft: Draft, change: CellEdit, taken: Collection[str]) -> None:
    model, name = draft.scenario.model, draft.tables["name"]
    if (change.sheet, change.row) == ("about", 0):
        if name in taken and name != model.name:
            raise InputError(f"you already have a model called {quoted(name)}. Choose another name.")
    elif model.study or len(model.populations) > 1:
        names = (f"{name} (my copy{f' {number}' * (number > 1)})" for number in count(1))
        draft.tables["name"] = next(copy for copy in names if copy not in taken)


def _checked(draft: Draft, change: CellEdit, sheet: Worksheet) -> Scenario:
    mark_adapted(draft.tables)
    model, before = Model.from_dict(draft.tables, HERE), draft.scenario
    definition = model.population()
    methods, sites = (draft.renamed if change.sheet == name else {} for name in ("methods", "sites"))
    kept, places = {}, ["", *(site.name for site in definition.sites)]
    for key, effort in before.efforts.items():
        method, at, site = key.partition("@")
        method, site = methods.get(method, method), sites.get(site, site)
        if method in definition.methods and site in places:
            kept[method + at + site] = effort
    stages, sizes = before.removal_stages, before.removal_sizes
    if draft.tables.get("removal"):  # its methods choose the animals
        stages = sizes = None
    if stages is not None:
        renamed = draft.renamed if change.sheet == "stages" else {}
        stages = [new for old in stages if (new := renamed.get(old, old)) in definition.stages]
        stages = stages if definition.stages else None
    scenario = Scenario(model, efforts=kept, removal_stages=stages, removal_sizes=sizes)
    _ = scenario.both_sexes.projection
    scenario.spared(scenario.evaluator, dict.fromkeys(definition.methods, 1.0))  # also those not in use now
    if change.sheet == "rates" and sheet.columns[change.column].key in (
        "kind",
        "se",
        "interval",
        "yearly_sd",
    ):
        others = dict.fromkeys(definition.rates.keys() - {sheet.rows[change.row][0]}, 0.0)
        alone = Scenario(model, ses=others, yearly_sds=others)
        draws.estimates(alone)
        draws.years(alone)
    return scenario
