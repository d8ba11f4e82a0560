"""Changes to a one-population model's tables that touch several of them at once.

Each function changes the plain tables it is given; `cells.edited` hands them a copy, and checks the result.
"""

import re
from collections.abc import Iterator
from typing import Any

from ...errors import InputError, quoted
from ...model.formula import NAME, parse

Tables = dict[str, Any]  # a model file as plain values

PARTS = ("survival", "fertility")
BY_STAGE = ("catchability", "reach")
CORRELATIONS = ("correlations", "yearly_correlations")
YEAR_LISTS = ("labels", "weights", "states", "matrices")

# Not the e5 of 1.e5, and not a function.
_NAME_IN_FORMULA = re.compile(rf"(?<![\w.]){NAME}\b(?!\s*\()")


def formulas_in(tables: Tables) -> Iterator[tuple[Any, Any, str]]:
    """Every formula, as its container, its key there and its place in words."""
    places: list[tuple[Any, Any, str]] = [
        (spec, "formula", f"the formula {name}") for name, spec in tables.get("formulas", {}).items()
    ]
    places += [
        (tables["kernel"], key, f"the kernel's {key}")
        for key in (*PARTS, "mature", "brood_chance")
        if key in tables.get("kernel", {})
    ]
    for part in ("survival", "fertility") if "matrix" in tables else ():
        rows = tables["matrix"][part]
        places += [
            (row, column, f"{part} from {tables['stages'][column]} to {stage}")
            for stage, row in zip(tables["stages"], rows, strict=True)
            for column, cell in enumerate(row)
            if isinstance(cell, str)
        ]
    if chances := tables.get("matrix", {}).get("brood_chance"):
        places += [(chances, i, f"the chance of a brood for {s}") for i, s in enumerate(tables["stages"])]
    for name, method in tables.get("removal", {}).items():
        for key in method.keys() & BY_STAGE:
            cells, place = method[key], f"the removal method {name}"
            by_stage = isinstance(cells, list)
            places += [(cells, i, place) for i in range(len(cells))] if by_stage else [(method, key, place)]
    return (place for place in places if isinstance(place[0][place[1]], str))


def new_name(tables: Tables, text: str) -> str:
    """Typed words as a name that formulas can use, and that nothing else has."""
    name = re.sub(r"\s+", "_", text.strip())
    if not re.fullmatch(NAME, name):
        raise InputError(f"{quoted(text)} cannot be a name. Use letters, digits and _, a letter first.")
    if any(name in tables.get(table, {}) for table in ("rates", "formulas", "removal")):
        raise InputError(f"{quoted(name)} is already in use. Choose another name.")
    return name


def rename(tables: Tables, table: str, old: str, new: str) -> None:
    """Renames a rate, a formula or a removal method, wherever it is used."""

    def renamed(name: str) -> str:
        return new if name == old else name

    tables[table] = {renamed(name): spec for name, spec in tables[table].items()}
    if table == "removal":
        return
    for holder, key, _ in formulas_in(tables):
        holder[key] = _NAME_IN_FORMULA.sub(lambda found: renamed(found[0]), holder[key])
    for key in CORRELATIONS:
        for pair in tables.get(key, []):
            pair["rates"] = list(map(renamed, pair["rates"]))
    if columns := tables.get("years", {}).get("rates"):
        tables["years"]["rates"] = {renamed(name): column for name, column in columns.items()}


def remove(tables: Tables, table: str, name: str) -> None:
    """Removes a rate, a formula or a removal method that no formula uses."""
    if table != "removal":
        for holder, key, place in formulas_in(tables):
            if name in holder[key] and name in parse(holder[key]).names:
                raise InputError(f"it is used in {place}. Change that first.")
        for key in tables.keys() & CORRELATIONS:
            tables[key] = [pair for pair in tables[key] if name not in pair["rates"]]
        if name in tables.get("years", {}).get("rates", {}):
            remove_yearly_rate(tables, name)
    del tables[table][name]


def add_stage(tables: Tables, name: str) -> None:
    """A last stage, which nothing enters, leaves or catches yet. Once it has births, its broods never fail."""
    tables["stages"].append(name)
    for rows in _matrices(tables):
        rows[:] = [*([*row, 0.0] for row in rows), [0.0] * (len(rows) + 1)]
    for cells in _by_stage(tables):
        cells.append(1.0 if cells is tables["matrix"].get("brood_chance") else 0)


def remove_stage(tables: Tables, position: int) -> None:
    if len(tables["stages"]) == 1:
        raise InputError("a model needs at least one stage.")
    matrices = _matrices(tables)
    for cells in [
        tables["stages"],
        *matrices,
        *(row for rows in matrices for row in rows),
        *_by_stage(tables),
    ]:
        del cells[position]


def year_labels(tables: Tables) -> list[str]:
    years = tables.get("years", {})
    count = len(years.get("matrices") or next(iter(years.get("rates", {}).values()), []))
    return [str(label) for label in years.get("labels") or range(1, count + 1)]


def add_yearly_rate(tables: Tables, name: str, value: float) -> None:
    """A column that holds `value` in every year. The first one starts a table of two years."""
    count, years = len(year_labels(tables)) or 2, tables.setdefault("years", {})
    if name in years.setdefault("rates", {}):
        raise InputError(f"{quoted(name)} is already in the table.")
    years["rates"][name] = [value] * count


def remove_yearly_rate(tables: Tables, name: str) -> None:
    """The table goes with its last rate."""
    del tables["years"]["rates"][name]
    if not tables["years"]["rates"]:
        del tables["years"]


def add_year(tables: Tables, label: str) -> None:
    """A last year, like the one before it."""
    years = tables["years"]
    years["labels"] = year_labels(tables)
    for column in _year_columns(years):
        column.append(column[-1])
    years["labels"][-1] = label


def remove_year(tables: Tables, position: int) -> None:
    tables["years"]["labels"] = year_labels(tables)
    for column in _year_columns(tables["years"]):
        del column[position]


def set_state(tables: Tables, position: int, state: str) -> None:
    """The first state puts all other years in a second one; a third name renames one; none clears them all."""
    years = tables["years"]
    states = years.pop("states", None)
    if not state:
        years.pop("persistence", None)
        return
    if not states:
        states = ["bad" if state.lower() == "good" else "good"] * len(year_labels(tables))
    elif state not in states:
        states = [state if other == states[position] else other for other in states]
    states[position] = state
    years["states"] = states


def set_correlation(tables: Tables, key: str, names: list[str], value: float) -> None:
    others = [pair for pair in tables.get(key, []) if set(pair["rates"]) != set(names)]
    if value or key in tables:
        tables[key] = others + [{"rates": names, "value": value}] * bool(value)


def _matrices(tables: Tables) -> list[list[list[Any]]]:
    pairs = [tables["matrix"], *tables.get("years", {}).get("matrices", [])]
    return [pair[part] for pair in pairs for part in PARTS]


def _by_stage(tables: Tables) -> list[list[Any]]:
    methods = tables.get("removal", {}).values()
    lists = [tables["matrix"].get(key) for key in ("mature", "brood_chance")]
    lists += [method.get(key) for method in methods for key in BY_STAGE]
    return [cells for cells in lists if cells and isinstance(cells, list)]


def _year_columns(years: Tables) -> list[list[Any]]:
    return [*years.get("rates", {}).values(), *(years[key] for key in YEAR_LISTS if years.get(key))]
