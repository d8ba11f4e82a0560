"""The worksheets of correlations and of years."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...errors import InputError, in_range, require
from . import structure as editing
from .worksheet import HERE, Column, Draft, Worksheet, cell_text, read_number, settings_sheet


def correlations(draft: Draft, key: str, title: str, spreads: Sequence[str], needs: str) -> Worksheet:
    known = getattr(draft.scenario.definition.cycles[0], key)
    rates = draft.tables.get("rates", {})
    names = [name for name, spec in rates.items() if name in known.names or any(map(spec.get, spreads))]

    def write(row: int, column: int, text: str) -> None:
        value = in_range(text or 0, HERE, -1, 1)
        if row != column - 1:
            editing.set_correlation(draft.tables, key, [names[row], names[column - 1]], value)
        elif value != 1:
            raise InputError("a rate's correlation with itself is always 1.")

    return Worksheet(
        title,
        [Column("Rate"), *(Column(name, default="0") for name in names)],
        [[name, *map(cell_text, row)] for name, row in zip(names, known.among(names).tolist(), strict=True)],
        write,
        note=f"Give two rates {needs} under Rates, and they appear here." if len(names) < 2 else "",
    )


def yearly_rates(draft: Draft) -> Worksheet:
    tables, own = draft.tables, draft.scenario.definition.cycles[0].rates
    values = {name: draft.scenario.values.get(name, rate.value) for name, rate in own.items()}
    names = list(tables.get("years", {}).get("rates", {}))

    def add(text: str) -> None:
        editing.add_yearly_rate(tables, text, values[require(text, values, "rate", HERE)])

    def write(row: int, _: int, text: str) -> None:
        if text != names[row]:
            add(text)
            editing.remove_yearly_rate(tables, names[row])

    return Worksheet(
        "Rates that vary by year",
        [Column("Rate", choices=[name for name in values if name not in names], wide=True)],
        [[name] for name in names],
        write,
        add,
        lambda row: editing.remove_yearly_rate(tables, names[row]),
        "a rate",
        "Each rate here has a column in the table of years." if values else "First name a rate under Rates.",
    )


def years_sheet(draft: Draft) -> Worksheet:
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
            cells[column][row] = read_number(text)
            years.update({"weights": weights} if cells[column] is weights else {})
        editing.share_years(tables)

    return Worksheet(
        "Years",
        [Column(label) for label in ("Year", *rates, "State", "Weight")],
        [list(map(cell_text, row)) for row in zip(*cells, strict=True)],
        write,
        partial(editing.add_year, tables),
        partial(editing.remove_year, tables),
        "a year",
        "A new year copies the last one. Two states, such as good and bad, let years come in runs. "
        "The λ above uses each rate's own value; Outlook, Plan and Confidence use this table."
        + draft.not_at("years"),
    )


def about_years(draft: Draft) -> Worksheet:
    years = draft.tables["years"]
    persistence = [Column("Persistence of a state", "persistence", read_number, 0.0)] * bool(
        years.get("states")
    )
    sheet = settings_sheet("About the years", years, [Column("Source", "source"), *persistence])

    def write(row: int, column: int, text: str) -> None:
        sheet.write(row, column, text)
        editing.share_years(draft.tables)

    return replace(sheet, write=write)
