"""A model as small sheets of text, each of which knows how to write a typed cell back."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, get_args

from ...errors import InputError, in_range, require, to_number, whole_number
from ...model.rate import Rate
from ...model.scenario import Scenario
from ...model.schema import Census, Eviction, Kind, Origin, RateSpec
from ..scenarios import as_tables
from . import structure as editing
from .structure import BY_STAGE, Tables

NEW_VALUE = 0.5
NEW_CATCHABILITY = 0.01
HERE = "Model"  # the place in a message that is about the edited cell itself


@dataclass
class Draft:
    """A scenario's tables while they are changed, and its settings that name their entries."""

    scenario: Scenario
    tables: Tables
    renamed: dict[str, str] = field(default_factory=dict)  # stages or removal methods


@dataclass(frozen=True)
class Column:
    """With a `key`, it stands for that key of a table. `read` turns typed text into its value."""

    label: str
    key: str = ""
    read: Callable[[str], Any] = str
    default: Any = ""
    choices: Sequence[str] = ()
    wide: bool = False

    def write(self, table: Tables, text: str) -> None:
        """An emptied cell goes back to its default; a default of None means that it needs a value."""
        if not text and self.default is not None:
            table.pop(self.key, None)
        elif self.choices:
            table[self.key] = require(text.lower(), self.choices, "choice", HERE)
        else:
            table[self.key] = self.read(text)

    def shown(self, table: Tables) -> str:
        value = table.get(self.key, self.default)
        if isinstance(value, list):
            return "by stage" if self.key in BY_STAGE else " to ".join(f"{end:.6g}" for end in value)
        return _text(value)


@dataclass(frozen=True)
class Sheet:
    """The first column names each row; it can be changed only where rows can be added."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    write: Callable[[int, int, str], None]
    add: Callable[[str], None] | None = None
    remove: Callable[[int], None] | None = None
    item: str = ""  # what a new row is
    note: str = ""
    row_choices: Mapping[int, Sequence[str]] = field(default_factory=dict)


def _text(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else "" if value is None else str(value)


def _number(text: str) -> float:
    return to_number(text, HERE)


def read_cell(text: str) -> float | str:
    """A number, or else a formula, which may start with = as in a spreadsheet."""
    text = text.removeprefix("=").replace("−", "-").replace("×", "*").strip()
    return _number(text) if re.fullmatch(r"[-+]?[\d.,]+([eE][-+]?\d+)?", text) else text


def _span(text: str) -> list[float]:
    ends = re.split(r"\s+to\s+|\s*[;–]\s*|,\s+|\s+|(?<=\d)-", text)
    if len(ends) != 2:
        raise InputError('give two numbers, such as "0.4 to 0.9".')
    return list(map(_number, ends))


def _matrix(draft: Draft, part: str) -> Sheet:
    stages, cells = draft.tables["stages"], draft.tables["matrix"][part]

    def write(row: int, column: int, text: str) -> None:
        cells[row][column - 1] = read_cell(text or "0")

    return Sheet(
        part.capitalize(),
        [Column("To ↓  From →"), *(Column(stage, default="0", wide=len(stages) < 9) for stage in stages)],
        [[stage, *(_text(c) if c else "0" for c in row)] for stage, row in zip(stages, cells, strict=True)],
        write,
    )


def _settings(title: str, table: Tables, settings: Sequence[Column], note: str = "") -> Sheet:
    return Sheet(
        title,
        [Column("Setting"), Column("Value", wide=True)],
        [[setting.label, setting.shown(table)] for setting in settings],
        lambda row, _, text: settings[row].write(table, text),
        note=note,
        row_choices={row: setting.choices for row, setting in enumerate(settings) if setting.choices},
    )


def _kernel(draft: Draft) -> Sheet:
    settings = [
        Column("Survival", "survival", read_cell, None),
        Column("Fertility", "fertility", read_cell, None),
        Column("Share mature", "mature", read_cell),
        Column("Size limits", "limits", _span, None),
        Column("Mesh cells", "mesh", lambda text: whole_number(text, HERE, 2), 200),
        Column("Eviction", "eviction", default="none", choices=get_args(Eviction)),
        Column("Size is called", "size_label", default="Size"),
        Column("Unit of size", "size_unit"),
    ]
    return _settings(
        "Kernel", draft.tables["kernel"], settings, "z is size now, and z1 is size a step later."
    )


def _about(draft: Draft) -> Sheet:
    settings = [
        Column("Name", "name", default=None),
        Column("Species", "species"),
        Column("Description", "description"),
        Column("Census", "census", default="pre", choices=get_args(Census)),
        Column("Time step, in years", "time_step", _number, 1.0),
        Column("Caution", "caution"),
        Column("Caution about removal", "removal_caution"),
    ]
    note = "The census is just before (pre) or after (post) breeding. A new census or step rewrites no cell."
    return _settings("About the model", draft.tables, settings, note)


def _stages(draft: Draft) -> Sheet:
    tables, stages = draft.tables, draft.tables["stages"]

    def write(row: int, _: int, text: str) -> None:
        draft.renamed[stages[row]] = stages[row] = text

    return Sheet(
        "Stages",
        [Column("Stage", wide=True)],
        [[stage] for stage in stages],
        write,
        partial(editing.add_stage, tables),
        partial(editing.remove_stage, tables),
        "a stage",
        "A new stage starts with zeros. Removing one removes its row and its column.",
    )


def _named(
    draft: Draft, table: str, title: str, item: str, columns: Sequence[Column], new: Tables, note: str
) -> Sheet:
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

    return Sheet(
        title,
        [Column("Name"), *columns],
        [[name, *(column.shown(spec) for column in columns)] for name, spec in specs.items()],
        write,
        add,
        lambda row: editing.remove(tables, table, names[row]),
        item,
        note,
    )


def _rates(draft: Draft) -> Sheet:
    columns = [
        Column("Value", "value", read_cell, None),
        Column("Kind", "kind", default="real", choices=get_args(Kind)),
        Column("SE", "se", _number),
        Column("95% interval", "interval", _span),
        Column("Yearly SD", "yearly_sd", _number),
        Column("Plausible range", "range", _span),
        Column("Origin", "origin", default="assumed", choices=get_args(Origin)),
        Column("Label", "label", wide=True),
        Column("Unit", "unit"),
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


def _formulas(draft: Draft) -> Sheet:
    columns = [
        Column("Formula", "formula", read_cell, None, wide=True),
        Column("Label", "label"),
        Column("Unit", "unit"),
    ]
    note = "Name a step once, and use the name in any cell or formula."
    return _named(draft, "formulas", "Named formulas", "a formula", columns, {"formula": 0.0}, note)


def _methods(draft: Draft) -> Sheet:
    columns = [
        Column("Catchability", "catchability", read_cell, None, wide=True),
        Column("Reach", "reach", read_cell, 1.0),
        Column("Unit of effort", "unit", default="units of effort"),
        Column("Top effort", "max_effort", _number),
        Column("Label", "label"),
    ]
    note = (
        "The share removed is reach × (1 − exp(−catchability × effort)). "
        f"A new method starts at a catchability of {NEW_CATCHABILITY}: enter your own."
    )
    return _named(
        draft, "removal", "Removal methods", "a method", columns, {"catchability": NEW_CATCHABILITY}, note
    )


def _methods_by_stage(draft: Draft) -> Sheet:
    stages, methods = draft.tables["stages"], draft.tables["removal"]
    keys = [(name, key) for name in methods for key in BY_STAGE]
    given = [methods[name].get(key, 1.0) for name, key in keys]
    cells = [own if isinstance(own, list) else [own] * len(stages) for own in given]

    def write(row: int, column: int, text: str) -> None:
        (name, key), values = keys[column - 1], cells[column - 1]
        values[row] = read_cell(text or "0")
        methods[name][key] = values if len(set(values)) > 1 else values[0]

    return Sheet(
        "Removal by stage",
        [Column("Stage"), *(Column(f"{name}: {key}", wide=True) for name, key in keys)],
        [[stage, *(_text(values[row]) for values in cells)] for row, stage in enumerate(stages)],
        write,
    )


def _correlations(draft: Draft, key: str, title: str, spreads: Sequence[str], needs: str) -> Sheet:
    known = getattr(draft.scenario.definition, key)
    rates = draft.tables.get("rates", {})
    names = [name for name, spec in rates.items() if name in known.names or any(map(spec.get, spreads))]

    def write(row: int, column: int, text: str) -> None:
        value = in_range(text or 0, HERE, -1, 1)
        if row != column - 1:
            editing.set_correlation(draft.tables, key, [names[row], names[column - 1]], value)
        elif value != 1:
            raise InputError("a rate's correlation with itself is always 1.")

    return Sheet(
        title,
        [Column("Rate"), *(Column(name, default="0") for name in names)],
        [[name, *map(_text, row)] for name, row in zip(names, known.among(names).tolist(), strict=True)],
        write,
        note=f"Give two rates {needs} under Rates, and they appear here." if len(names) < 2 else "",
    )


def _yearly_rates(draft: Draft) -> Sheet:
    tables, values = draft.tables, draft.scenario.values
    names = list(tables.get("years", {}).get("rates", {}))

    def add(text: str) -> None:
        editing.add_yearly_rate(tables, text, values[require(text, values, "rate", HERE)])

    def write(row: int, _: int, text: str) -> None:
        if text != names[row]:
            add(text)
            editing.remove_yearly_rate(tables, names[row])

    return Sheet(
        "Rates that vary by year",
        [Column("Rate", choices=[name for name in values if name not in names], wide=True)],
        [[name] for name in names],
        write,
        add,
        lambda row: editing.remove_yearly_rate(tables, names[row]),
        "a rate",
        "Each rate here has a column in the table of years." if values else "First name a rate under Rates.",
    )


def _years(draft: Draft) -> Sheet:
    tables, years = draft.tables, draft.tables["years"]
    labels, rates = editing.year_labels(tables), years.get("rates", {})
    weights = years.get("weights") or [1.0] * len(labels)
    cells: list[list[Any]] = [labels, *rates.values(), years.get("states") or [""] * len(labels), weights]

    def write(row: int, column: int, text: str) -> None:
        if column == 0:
            if not text:
                raise InputError("a year needs a name.")
            years["labels"] = [*labels[:row], text, *labels[row + 1 :]]
        elif column == len(rates) + 1:
            editing.set_state(tables, row, text)
        else:
            cells[column][row] = _number(text)
            years.update({"weights": weights} if cells[column] is weights else {})

    return Sheet(
        "Years",
        [Column(label) for label in ("Year", *rates, "State", "Weight")],
        [list(map(_text, row)) for row in zip(*cells, strict=True)],
        write,
        partial(editing.add_year, tables),
        partial(editing.remove_year, tables),
        "a year",
        "A new year copies the last one. Two states, such as good and bad, let years come in runs. "
        "The λ above uses each rate's own value; the views under Risk use this table.",
    )


def _about_years(draft: Draft) -> Sheet:
    years = draft.tables["years"]
    persistence = [Column("Persistence of a state", "persistence", _number, 0.0)] * bool(years.get("states"))
    return _settings("About the years", years, [Column("Source", "source"), *persistence])


def sheets_for(tables: Tables) -> dict[str, Callable[[Draft], Sheet]]:
    """The sheets that this model has, by name."""
    matrix, years = "matrix" in tables, tables.get("years", {})
    every: list[tuple[str, Callable[[Draft], Sheet], object]] = [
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
            lambda d: _correlations(d, "correlations", "Between estimates", ("se", "interval"), "an SE"),
            True,
        ),
        (
            "yearly_correlations",
            lambda d: _correlations(
                d, "yearly_correlations", "From year to year", ("yearly_sd",), "a yearly SD"
            ),
            True,
        ),
        ("yearly_rates", _yearly_rates, not years.get("matrices")),
        ("years", _years, years),
        ("about_years", _about_years, years),
        ("about", _about, True),
    ]
    return {name: make for name, make, present in every if present}
