"""The worksheets of a model: its life cycle, rates, formulas and removal methods."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import get_args

from ...errors import require
from ...model.classes import KERNEL
from ...model.schema import Census, Goal, Kind, Origin
from . import stage_changes
from . import structure as editing
from .kernel_sheets import kernel_sheet, stages_beside, transitions
from .site_sheets import site_sheets
from .structure import BY_STAGE, Tables
from .values import revalue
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
    implied = [read_cell(each.text) for each in draft.scenario.definition.brood_chance]
    return list(draft.tables["matrix"].get("brood_chance") or implied or [1.0] * count)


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
        note=draft.not_at("matrix").strip(),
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
            draft.rename_stage(row, text)
        elif column == 1:
            mature[row] = answers.index(require(text.lower(), answers, "choice", HERE))
            for own in editing.with_sites(tables):
                own.get("matrix", {})["mature"] = mature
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
        partial(stage_changes.add_stage, tables),
        partial(stage_changes.remove_stage, tables),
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
            revalue(draft.tables, {name: read_cell(text)})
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
    stages, methods = (
        [*draft.tables["stages"], *[KERNEL] * ("kernel" in draft.tables)],
        draft.tables["removal"],
    )
    keys = [(name, key) for name in methods for key in BY_STAGE]
    given = [methods[name].get(key, 1.0) for name, key in keys]
    beside = "kernel" in draft.tables  # there a lone catchability is for the sizes, and takes no stage
    cells = [
        own
        if isinstance(own, list)
        else [*[float(key == "reach") if beside else own] * (len(stages) - 1), own]
        for own, (_, key) in zip(given, keys, strict=True)
    ]

    def write(row: int, column: int, text: str) -> None:
        (name, key), values = keys[column - 1], cells[column - 1]
        values[row] = read_cell(text or "0")
        methods[name][key] = values if beside or len(set(values)) > 1 else values[0]

    return Worksheet(
        "Removal by stage",
        [Column("Stage"), *(Column(f"{name}: {key}", wide=True) for name, key in keys)],
        [[stage, *(cell_text(values[row]) for values in cells)] for row, stage in enumerate(stages)],
        write,
    )


def sheets_for(tables: Tables) -> dict[str, Callable[[Draft], Worksheet]]:
    """The sheets that this model has, by name."""
    matrix, staged, years = "matrix" in tables, "stages" in tables, tables.get("years", {})
    every: list[tuple[str, Callable[[Draft], Worksheet], object]] = [
        ("survival", partial(_matrix, part="survival"), matrix),
        ("fertility", partial(_matrix, part="fertility"), matrix),
        ("kernel", kernel_sheet, not matrix),
        ("transitions", transitions, staged and not matrix),
        ("stages", _stages if matrix else stages_beside, staged),
        ("rates", _rates, True),
        ("formulas", _formulas, True),
        ("methods", _methods, True),
        ("methods_by_stage", _methods_by_stage, staged and tables.get("removal")),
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
    return {name: make for name, make, present in every if present} | site_sheets(tables)
