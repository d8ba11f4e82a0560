"""The worksheets of a model: its life cycle, rates, formulas and removal methods."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import get_args

from ...errors import require, whole_number
from ...model.rate import Rate
from ...model.schema import Census, Eviction, Goal, Kind, Origin, RateSpec
from ..scenarios import as_tables
from . import structure as editing
from .structure import BY_STAGE, Tables
from .variation_sheets import about_years, correlations, yearly_rates, years_sheet
from .worksheet import (
    HERE,
    Column,
    Draft,
    Worksheet,
    cell_text,
    read_cell,
    read_number,
    read_span,
    settings_sheet,
)

NEW_VALUE = 0.5
NEW_CATCHABILITY = 0.01


def _broods(draft: Draft, count: int) -> list[float | str]:
    """The chances of a brood that are in force, whether the model gives them or its formulas imply them."""
    return [read_cell(each.text) for each in draft.scenario.definition.brood_chance] or [1.0] * count


def _matrix(draft: Draft, part: str) -> Worksheet:
    stages, cells = draft.tables["stages"], draft.tables["matrix"][part]

    def write(row: int, column: int, text: str) -> None:
        cells[row][column - 1] = read_cell(text or "0")

    return Worksheet(
        part.capitalize(),
        [Column("To ↓  From →"), *(Column(stage, default="0", wide=len(stages) < 9) for stage in stages)],
        [
            [stage, *(cell_text(c) if c else "0" for c in row)]
            for stage, row in zip(stages, cells, strict=True)
        ],
        write,
    )


def _kernel(draft: Draft) -> Worksheet:
    settings = [
        Column("Survival", "survival", read_cell, None),
        Column("Fertility", "fertility", read_cell, None),
        Column("Share mature", "mature", read_cell),
        Column("Size limits", "limits", read_span, None),
        Column("Mesh cells", "mesh", lambda text: whole_number(text, HERE, 2), 200),
        Column("Eviction", "eviction", default="none", choices=get_args(Eviction)),
        Column("Size is called", "size_label", default="Size"),
        Column("Unit of size", "size_unit"),
        Column("Chance of a brood", "brood_chance", read_cell, _broods(draft, 1)[0]),
    ]
    return settings_sheet(
        "Kernel", draft.tables["kernel"], settings, "z is size now, and z1 is size a step later."
    )


def _about(draft: Draft) -> Worksheet:
    settings = [
        Column("Name", "name", default=None),
        Column("Species", "species"),
        Column("Description", "description"),
        Column("Census", "census", default="pre", choices=get_args(Census)),
        Column("Time step, in years", "time_step", read_number, 1.0),
        Column("Caution", "caution"),
        Column("Caution about removal", "removal_caution"),
        Column("Goal", "goal", choices=get_args(Goal)),
        Column("Caution about buffering", "buffering_caution"),
    ]
    note = "The census is just before (pre) or after (post) breeding. A new census or step rewrites no cell."
    return settings_sheet("About the model", draft.tables, settings, note)


def _stages(draft: Draft) -> Worksheet:
    tables, stages = draft.tables, draft.tables["stages"]
    matrix, chances = tables["matrix"], _broods(draft, len(stages))
    mature = matrix.get("mature") or [int(any(column)) for column in zip(*matrix["fertility"], strict=True)]
    answers = ("no", "yes")

    def write(row: int, column: int, text: str) -> None:
        if column == 0:
            draft.renamed[stages[row]] = stages[row] = text
        elif column == 1:
            mature[row] = answers.index(require(text.lower(), answers, "choice", HERE))
            matrix["mature"] = mature
        else:
            chances[row] = read_cell(text or "1")
            matrix["brood_chance"] = chances

    return Worksheet(
        "Stages",
        [
            Column("Stage", wide=True),
            Column("Of breeding age", default=None, choices=answers),
            Column("Chance of a brood", default="1", wide=True),
        ],
        [[stage, answers[mature[i]], cell_text(chances[i])] for i, stage in enumerate(stages)],
        write,
        partial(editing.add_stage, tables),
        partial(editing.remove_stage, tables),
        "a stage",
        "A new stage starts with zeros. Removing one removes its row and its column. "
        "The chance of a brood is already counted in fertility: it changes the risk in a forecast, and not λ.",
    )


def _named(
    draft: Draft, table: str, title: str, item: str, columns: Sequence[Column], new: Tables, note: str
) -> Worksheet:
    tables, specs = draft.tables, draft.tables.get(table, {})
    names = list(specs)

    def write(row: int, column: int, text: str) -> None:
        if column:
            columns[column - 1].write(specs[names[row]], text)
        elif text != names[row]:
            name = editing.new_name(tables, text)
            editing.rename(tables, table, names[row], name)
            draft.renamed |= {names[row]: name} if table == "removal" else {}

    def add(text: str) -> None:
        tables.setdefault(table, {})[editing.new_name(tables, text)] = dict(new)

    return Worksheet(
        title,
        [Column("Name"), *columns],
        [[name, *(column.shown(spec) for column in columns)] for name, spec in specs.items()],
        write,
        add,
        lambda row: editing.remove(tables, table, names[row]),
        item,
        note,
    )


def _rates(draft: Draft) -> Worksheet:
    columns = [
        Column("Value", "value", read_cell, None),
        Column("Kind", "kind", default="real", choices=get_args(Kind)),
        Column("SE", "se", read_number),
        Column("95% interval", "interval", read_span),
        Column("Yearly SD", "yearly_sd", read_number),
        Column("Plausible range", "range", read_span),
        Column("Origin", "origin", default="assumed", choices=get_args(Origin)),
        Column("Label", "label", wide=True),
        Column("Unit", "unit"),
        Column("Period (years)", "period", read_number),
        Column("Source", "source", wide=True),
    ]
    note = "A new value takes its SE, interval and years along, as a slider does. Formulas follow a new name."
    sheet = _named(draft, "rates", "Rates", "a rate", columns, {"value": NEW_VALUE}, note)

    def write(row: int, column: int, text: str) -> None:
        name, key = sheet.rows[row][0], sheet.columns[column].key
        if key == "value":
            kind = draft.scenario.definition.rates[name].kind
            value = Rate.from_spec(name, RateSpec(value=read_cell(text), kind=kind), HERE).value
            draft.tables = as_tables(draft.scenario.with_rates(**{name: value}), whole=False)
            draft.tables["rates"][name]["value"] = read_cell(text)  # arithmetic shows how it was derived
            return
        sheet.write(row, column, text)
        if text and (replaced := {"se": "interval", "interval": "se", "kind": "slider"}.get(key)):
            draft.tables["rates"][name].pop(replaced, None)

    return replace(sheet, write=write)


def _formulas(draft: Draft) -> Worksheet:
    columns = [
        Column("Formula", "formula", read_cell, None, wide=True),
        Column("Label", "label"),
        Column("Unit", "unit"),
    ]
    note = "Name a step once, and use the name in any cell or formula."
    return _named(draft, "formulas", "Named formulas", "a formula", columns, {"formula": 0.0}, note)


def _methods(draft: Draft) -> Worksheet:
    columns = [
        Column("Catchability", "catchability", read_cell, None, wide=True),
        Column("Reach", "reach", read_cell, 1.0),
        Column("Unit of effort", "unit", default="units of effort"),
        Column("Top effort", "max_effort", read_number),
        Column("Label", "label"),
        Column("Area, ha", "area", read_number),
        Column("Most females a unit", "most_catch", read_number),
    ]
    note = (
        "The share removed is reach × (1 − exp(−catchability × effort)). "
        f"A new method starts at a catchability of {NEW_CATCHABILITY}: enter your own."
    )
    return _named(
        draft, "removal", "Removal methods", "a method", columns, {"catchability": NEW_CATCHABILITY}, note
    )


def _methods_by_stage(draft: Draft) -> Worksheet:
    stages, methods = draft.tables["stages"], draft.tables["removal"]
    keys = [(name, key) for name in methods for key in BY_STAGE]
    given = [methods[name].get(key, 1.0) for name, key in keys]
    cells = [own if isinstance(own, list) else [own] * len(stages) for own in given]

    def write(row: int, column: int, text: str) -> None:
        (name, key), values = keys[column - 1], cells[column - 1]
        values[row] = read_cell(text or "0")
        methods[name][key] = values if len(set(values)) > 1 else values[0]

    return Worksheet(
        "Removal by stage",
        [Column("Stage"), *(Column(f"{name}: {key}", wide=True) for name, key in keys)],
        [[stage, *(cell_text(values[row]) for values in cells)] for row, stage in enumerate(stages)],
        write,
    )


def sheets_for(tables: Tables) -> dict[str, Callable[[Draft], Worksheet]]:
    """The sheets that this model has, by name."""
    matrix, years = "matrix" in tables, tables.get("years", {})
    every: list[tuple[str, Callable[[Draft], Worksheet], object]] = [
        ("survival", partial(_matrix, part="survival"), matrix),
        ("fertility", partial(_matrix, part="fertility"), matrix),
        ("kernel", _kernel, not matrix),
        ("stages", _stages, matrix),
        ("rates", _rates, True),
        ("formulas", _formulas, True),
        ("methods", _methods, True),
        ("methods_by_stage", _methods_by_stage, matrix and tables.get("removal")),
        (
            "correlations",
            lambda d: correlations(d, "correlations", "Between estimates", ("se", "interval"), "an SE"),
            True,
        ),
        (
            "yearly_correlations",
            lambda d: correlations(
                d, "yearly_correlations", "From year to year", ("yearly_sd",), "a yearly SD"
            ),
            True,
        ),
        ("yearly_rates", yearly_rates, not years.get("matrices")),
        ("years", years_sheet, years),
        ("about_years", about_years, years),
        ("about", _about, True),
    ]
    return {name: make for name, make, present in every if present}
