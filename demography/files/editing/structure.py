"""Changes to a one-population model's tables that touch several of them at once.

Each function changes the plain tables it is given; `cells.edited` hands them a copy, and checks the result.
"""

import re
from collections.abc import Iterator
from itertools import product
from typing import Any

from ...errors import InputError, quoted
from ...model.formula import NAME, parse

Tables = dict[str, Any]  # a model file as plain values

PARTS = ("survival", "fertility")
BY_NAME = ("rates", "formulas", "removal")  # a population or a site overrides these key by key
BY_STAGE = ("catchability", "reach")
CORRELATIONS = ("correlations", "yearly_correlations")
YEAR_LISTS = ("labels", "weights", "states", "matrices")
_ALIKE = ("labels", "weights", "states", "persistence")  # in the years of every site

# Not the e5 of 1.e5, and not a function.
_NAME_IN_FORMULA = re.compile(rf"(?<![\w.]){NAME}\b(?!\s*\()")


def with_sites(tables: Tables) -> list[Tables]:
    """The model's own tables, and then each site's overrides."""
    return [tables, *tables.get("sites", {}).values()]


def formulas_in(tables: Tables) -> Iterator[tuple[Any, Any, str]]:
    """Every formula, as its container, its key there and its place in words."""
    places = list(_own_formulas(tables, tables.get("stages", [])))
    for name, site in tables.get("sites", {}).items():
        own = _own_formulas(site, site.get("stages") or tables.get("stages", []))
        places += [(holder, key, f"{place} at {name}") for holder, key, place in own]
    places += [(m, "share", f"the move from {m['from']} to {m['to']}") for m in tables.get("moves", [])]
    return (place for place in places if isinstance(place[0][place[1]], str))


def _own_formulas(tables: Tables, stages: list[str]) -> Iterator[tuple[Any, Any, str]]:
    yield from ((spec, "formula", f"the formula {name}") for name, spec in tables.get("formulas", {}).items())
    for key in (*PARTS, "mature", "brood_chance"):
        if key in tables.get("kernel", {}):
            yield tables["kernel"], key, f"the kernel's {key}"
    for part in PARTS:
        for stage, row in zip(stages, tables.get("matrix", {}).get(part, []), strict=False):
            named = (column for column, cell in enumerate(row) if isinstance(cell, str))
            yield from ((row, column, f"{part} from {stages[column]} to {stage}") for column in named)
        for one in tables.get("transitions", []):
            if part in one:
                yield one, part, f"{part} from {one['from']} to {one['to']}"
    if chances := tables.get("matrix", {}).get("brood_chance"):
        yield from ((chances, i, f"the chance of a brood for {stage}") for i, stage in enumerate(stages))
    for name, method in tables.get("removal", {}).items():
        for key in method.keys() & BY_STAGE:
            cells, place = method[key], f"the removal method {name}"
            by_stage = isinstance(cells, list)
            yield from [(cells, i, place) for i in range(len(cells))] if by_stage else [(method, key, place)]


def uses_of(tables: Tables, name: str) -> list[str]:
    """The places whose formulas hold this name."""
    return [
        place
        for holder, key, place in formulas_in(tables)
        if name in holder[key] and name in parse(holder[key]).names
    ]


def names_taken(tables: Tables) -> set[str]:
    return {name for own in with_sites(tables) for key in BY_NAME for name in own.get(key, {})}


def new_name(tables: Tables, text: str) -> str:
    """Typed words as a name that formulas can use, and that nothing else has."""
    name = re.sub(r"\s+", "_", text.strip())
    if not re.fullmatch(NAME, name):
        raise InputError(f"{quoted(text)} cannot be a name. Use letters, digits and _, a letter first.")
    if name in names_taken(tables):
        raise InputError(f"{quoted(name)} is already in use. Choose another name.")
    return name


def rename(tables: Tables, table: str, old: str, new: str) -> None:
    """Renames a rate, a formula or a removal method, wherever it is used."""

    def renamed(name: str) -> str:
        return new if name == old else name

    for own in with_sites(tables):
        if table in own:
            own[table] = {renamed(name): spec for name, spec in own[table].items()}
    if table == "removal":
        return
    for holder, key, _ in formulas_in(tables):
        holder[key] = _NAME_IN_FORMULA.sub(lambda found: renamed(found[0]), holder[key])
    for own in with_sites(tables):
        for pair in (pair for key in CORRELATIONS for pair in own.get(key, [])):
            pair["rates"] = list(map(renamed, pair["rates"]))
        if columns := own.get("years", {}).get("rates"):
            own["years"]["rates"] = {renamed(name): column for name, column in columns.items()}


def remove(tables: Tables, table: str, name: str) -> None:
    """Removes a rate, a formula or a removal method that no formula uses, at every site."""
    if table != "removal":
        if places := uses_of(tables, name):
            raise InputError(f"it is used in {places[0]}. Change that first.")
        for own in with_sites(tables):
            for key in own.keys() & CORRELATIONS:
                own[key] = [pair for pair in own[key] if name not in pair["rates"]]
        remove_yearly_rate(tables, name)
    for own in with_sites(tables):
        own.get(table, {}).pop(name, None)


def set_correlation(tables: Tables, key: str, names: list[str], value: float) -> None:
    others = [pair for pair in tables.get(key, []) if set(pair["rates"]) != set(names)]
    if value or key in tables:
        tables[key] = others + [{"rates": names, "value": value}] * bool(value)


def year_labels(tables: Tables) -> list[str]:
    years = next(iter(_year_tables(tables)), {})
    count = len(years.get("matrices") or next(iter(years.get("rates", {}).values()), []))
    return [str(label) for label in years.get("labels") or range(1, count + 1)]


def add_yearly_rate(tables: Tables, name: str, value: float) -> None:
    """A column that holds `value` in every year. The first one starts a table of two years, or of the sites' years."""
    count, first = len(year_labels(tables)) or 2, next(iter(_year_tables(tables)), {})
    years = tables.setdefault("years", {key: first[key] for key in _ALIKE if key in first})
    if name in years.setdefault("rates", {}):
        raise InputError(f"{quoted(name)} is already in the table.")
    years["rates"][name] = [value] * count


def remove_yearly_rate(tables: Tables, name: str) -> None:
    """A table goes with its last rate."""
    for own in with_sites(tables):
        columns = own.get("years", {}).get("rates", {})
        if columns.pop(name, None) and not columns:
            del own["years"]


def add_year(tables: Tables, label: str) -> None:
    """A last year, like the one before it."""
    labels = year_labels(tables)
    for years in _year_tables(tables):
        for column in _year_columns(years):
            column.append(column[-1])
        years["labels"] = [*labels, label]


def remove_year(tables: Tables, position: int) -> None:
    labels = year_labels(tables)
    for years in _year_tables(tables):
        years["labels"] = list(labels)
        for column in _year_columns(years):
            del column[position]


def share_years(tables: Tables) -> None:
    """Gives the sites' own tables of years the labels, weights and states of the model's."""
    first, *others = _year_tables(tables)
    for years, key in product(others, _ALIKE):
        years.pop(key, None)
        years |= {key: first[key]} if key in first else {}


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


def _year_tables(tables: Tables) -> list[Tables]:
    return [own["years"] for own in with_sites(tables) if "years" in own]


def _year_columns(years: Tables) -> list[list[Any]]:
    return [*years.get("rates", {}).values(), *(years[key] for key in YEAR_LISTS if years.get(key))]
