"""Tables of rates, and of yearly rates, written into a model that already has the formulas."""

import re
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from ... import limits
from ...errors import InputError, quoted, unknown
from ...model.model import Model
from ...model.rate import Rate, at_site
from ...model.scenario import Scenario
from ..imported import ImportLog
from ..scenarios import Tables, as_tables, mark_adapted, write_rate
from ..tables import Sheet
from ..tables.columns import Columns, Role, guess_columns, holds_numbers, unused_columns
from .matrices import REMARKS, name_key, without_remarks, without_summaries

_NAME = Role("Rate", names=("name", "rate", "parameter", "vital rate", "rate name", "variable"))
_VALUE = Role("Value", names=("value", "estimate", "mean"))
_POPULATION = Role("Population", names=("population", "site", "location"))
_YEAR = Role("Year", names=("year", "years", "yr"))
_SPREADS = {
    "se": Role("SE", names=("se", "standard error", "std error", "s e")),
    "yearly_sd": Role("SD", names=("yearly sd", "sd")),
    "lower": Role("Lower limit", names=("lower", "lcl", "lower ci")),
    "upper": Role("Upper limit", names=("upper", "ucl", "upper ci")),
}
_TEXTS = {key: Role(key, names=(key,)) for key in ("source", "unit", "origin")}
_OF_YEARS = {key: Role(key, names=(key, f"{key}s")) for key in ("state", "weight")}
_INHERITED = ("stages", "rates", "formulas", "matrix", "kernel", "removal")
_SPREAD = re.compile(r"(?i)(se|sd)[\s_.(]+(.*)|(.*?)[\s_.(]+(se|sd)\)?")

Specs = dict[str, dict[str, Any]]  # a model file's keys for each rate
_Read = tuple[dict[str, Specs], set[int]]  # those for each year or population, and the columns that gave them


def is_rate_table(sheet: Sheet, base: Scenario | None) -> bool:
    """A matrix's labels may be rates' names too, so a square table has to say what it is in its header."""
    rows, columns = sheet.shape
    header, first = set(map(name_key, sheet.header)), [row[0] for row in sheet.cells]
    if rows > 1 and [*map(name_key, first[1:])] == [*map(name_key, sheet.header[1:])]:
        return False
    if header & {*map(name_key, _NAME.names)} and header & {*_VALUE.names}:
        return True
    if header & {*_YEAR.names, *_POPULATION.names} and columns > 1:
        return True
    if base is None or (abs(rows - columns) == 1 and _names_stages([*first, *sheet.header], base)):
        return False
    known = _spellings(base.definition.rates)
    return any(name_key(cell) in known for cell in [*first[: limits.RATES], *sheet.header] if cell)


def _names_stages(cells: list[str], base: Scenario) -> bool:
    stages = set(map(name_key, base.definition.stages))
    return bool(stages) and stages <= set(map(name_key, cells[:1000]))


def with_table(base: Scenario, sheet: Sheet, log: ImportLog) -> Scenario:
    """`base` with the table's rates, populations or years."""
    rates, data = base.definition.rates, as_tables(base)
    mark_adapted(data)
    data.pop("settings", None)
    if base.model.study:
        data["name"] += ", with your rates"
    year, site = _YEAR.column_in(sheet), _POPULATION.column_in(sheet)
    linked = site is not None and bool(base.definition.sites) and name_key(sheet.header[site]) != "population"
    if linked:
        rates = {name: rate for cycle in base.definition.cycles for name, rate in cycle.rates.items()}
    known = _spellings(rates)
    if name_key(sheet.cells[-1][0]) not in known:
        sheet = without_summaries(sheet, log)
    in_rows = _NAME.column_in(sheet) is not None or any(name_key(row[0]) in known for row in sheet.cells[:50])
    in_rows &= _VALUE.column_in(sheet) is not None or not any(name_key(x) in known for x in sheet.header[1:])
    if in_rows and sheet.shape[1] == 2 and sheet.kind(0, 1) == "number":  # no header
        sheet = sheet.with_header(["name", "value"])
    if sheet.shape[0] < 2:
        raise InputError(f"{sheet.source} has a header, but no rates below it.")
    listed = in_rows and _VALUE.column_in(sheet) is not None
    label = year if year is not None else site
    if year is not None and site is not None and len(set(sheet.column(site))) > 1:
        raise InputError(
            f"{sheet.source} has both years and several populations. Import one population's years."
        )
    of_years = guess_columns(sheet, {key: role for key, role in _OF_YEARS.items() if key not in known})
    if listed:
        sets, used = _listed(sheet, label, rates, log)
    elif in_rows:
        numbers, kept = without_remarks(
            sheet, {at for at in REMARKS.candidates(sheet) if not holds_numbers(sheet, at)}
        )
        sets, used = _by_column(numbers, rates), set(kept)
    else:
        first_is_label = _spread_of(sheet.header[0], known) is None
        label = 0 if label is None and first_is_label else label
        sets, used = _by_row(sheet, label, rates, {label, site, *of_years.values()})
    yearly = year is not None or (site is None and _are_years(sheet, list(sets), log))
    population = base.population
    if yearly and linked:
        raise InputError(
            f"{sheet.source}: give years a column for each site's rate, such as rate@site, and no column of sites."
        )
    if yearly:
        used |= _write_years(data, base, sets, sheet, label, of_years, log)
    elif linked:
        for text, specs in sets.items():
            name = base.axis.sites[base.axis.site(text, sheet.source)]
            _write_rates(data, population, {at_site(rate, name): specs[rate] for rate in specs}, sheet.source)
        log.notes.append(
            f"{sheet.source} sets rates at {len(sets)} of the {len(base.axis.sites)} linked sites."
        )
    elif site is None and len(sets) == 1:
        (specs,) = sets.values()
        _write_rates(data, population, specs, sheet.source)
        where = f" of {base.definition.label}" if len(base.model.populations) > 1 else ""
        log.notes.append(f"{sheet.source} sets {len(specs)} of the {len(rates)} rates{where}.")
    else:
        population = _write_populations(data, base, sets, sheet.source, log)
    log.notes.extend(unused_columns(sheet, {label, *used}))
    model = Model.from_dict(data, sheet.source)
    removal = {key: getattr(base, key) for key in ("efforts", "removal_stages", "removal_sizes")}
    return Scenario(model, population, **(removal if population == base.population else {}))


def _are_years(sheet: Sheet, labels: list[str], log: ImportLog) -> bool:
    if len(labels) == 1 and log.answers.get("table") != "years":
        return False
    if not log.answers.get("table") and all(re.fullmatch(r"(19|20)\d\d", label) for label in labels):
        return True
    choices = {"years": "Years of one population", "populations": "Populations"}
    message = f"{sheet.source} has {len(labels)} values of each rate. Are they years or populations?"
    return log.ask(message, "table", choices) == "years"


def _spellings(rates: Mapping[str, Rate]) -> dict[str, list[Rate]]:
    """The rates that each spelling could mean. A name comes before a label, and a label before a symbol."""
    found: dict[str, list[Rate]] = {}
    for field in ("symbol", "label", "name"):
        level: dict[str, list[Rate]] = {}
        for rate in rates.values():
            level.setdefault(name_key(getattr(rate, field)), []).append(rate)
        found |= level
    found.pop("", None)
    return found


def _rate(text: str, rates: Mapping[str, Rate], place: str) -> Rate:
    found = [rates[text]] if text in rates else _spellings(rates).get(name_key(text), [])
    if not found:
        raise InputError(f"{place}: {unknown('rate', text, rates)}")
    if len(found) > 1:
        raise InputError(
            f"{place}: {quoted(text)} could be {found[0].name} or {found[1].name}. Use that name."
        )
    return found[0]


def _put(specs: Specs, rate: Rate, key: str, sheet: Sheet, row: int, column: int) -> None:
    if key != "value" and sheet.kind(row, column) in ("blank", "missing"):
        return
    value, place = sheet.number(row, column), sheet.place(row, column)
    if key in specs.setdefault(rate.name, {}):
        raise InputError(f"{place}: {rate.title} is given twice. Keep one.")
    if key in ("se", "yearly_sd") and value < 0:
        raise InputError(f"{place}: an SE or SD cannot be negative.")
    try:
        specs[rate.name][key] = value if key in ("se", "yearly_sd") else rate.checked(value)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _listed(sheet: Sheet, label: int | None, rates: Mapping[str, Rate], log: ImportLog) -> _Read:
    """A row for each rate: name, value, se, …"""
    names = _NAME.column_in(sheet) or 0
    numbers, texts = guess_columns(sheet, {"value": _VALUE, **_SPREADS}), guess_columns(sheet, _TEXTS)
    if "yearly_sd" in numbers:
        log.notes.append("The SD column is read as variation between years, not as an SE.")
    limits.at_most(sheet.shape[0], limits.YEARS * len(rates) + 1, "rows", sheet.source)
    sets: dict[str, Specs] = {}
    matched: dict[str, Rate] = {}
    for row, text in enumerate(sheet.column(names), 1):
        rate = matched[text] = matched.get(text) or _rate(text, rates, sheet.place(row, names))
        specs = sets.setdefault("" if label is None else _label(sheet, row, label), {})
        for key, column in numbers.items():
            _put(specs, rate, key, sheet, row, column)
        spec = specs[rate.name]
        spec |= {key: sheet.cells[row][at] for key, at in texts.items() if sheet.cells[row][at]}
        if ends := [spec.pop(key) for key in ("lower", "upper") if key in spec]:
            if len(ends) < 2 or not ends[0] <= spec["value"] <= ends[1]:
                raise InputError(
                    f"{sheet.place(row)}: give a lower and an upper limit, with the value between."
                )
            spec["interval"] = ends
    return sets, {names, *numbers.values(), *texts.values()}


def _by_column(sheet: Sheet, rates: Mapping[str, Rate]) -> dict[str, Specs]:
    """A row for each rate, and a column for each year or population."""
    limits.at_most(sheet.shape[0] - 1, limits.RATES, "rates", sheet.source)
    limits.at_most(sheet.shape[1] - 1, limits.YEARS, "columns of rates", sheet.source)
    words = {name_key(word) for role in _SPREADS.values() for word in role.names}
    if sheet.shape[1] < 2 or words & set(map(name_key, sheet.header)):
        raise InputError(
            f'{sheet.place(0)}: no column is called "value". Give the rates\' values that header.'
        )
    sets: dict[str, Specs] = {}
    for row, text in enumerate(sheet.column(0), 1):
        rate = _rate(text, rates, sheet.place(row, 0))
        for column in range(1, sheet.shape[1]):
            _put(sets.setdefault(_label(sheet, 0, column), {}), rate, "value", sheet, row, column)
    return sets


def _by_row(sheet: Sheet, label: int | None, rates: Mapping[str, Rate], others: set[int | None]) -> _Read:
    """A row for each year or population, and a column for each rate and perhaps for its SE or SD."""
    limits.at_most(sheet.shape[0] - 1, limits.YEARS, "rows of rates", sheet.source)
    known = _spellings(rates)
    columns = []
    for column, text in enumerate(sheet.header):
        if column in others:
            continue
        if found := _spread_of(text, known):
            columns.append((column, _rate(found[0], rates, sheet.place(0, column)), found[1]))
        elif holds_numbers(sheet, column):
            raise InputError(
                f"{sheet.place(0, column)}: {unknown('rate', text, rates)} Or remove the column."
            )
    if not columns:
        raise InputError(
            f"{sheet.place(0)}: no column names a rate. Choose from: {', '.join(list(rates)[:20])}."
        )
    sets: dict[str, Specs] = {}
    for row, _ in enumerate(sheet.column(columns[0][0]), 1):
        name = str(row) if label is None else _label(sheet, row, label)
        if name in sets:
            raise InputError(f"{sheet.place(row, label)}: {quoted(name)} is there twice. Keep one.")
        for column, rate, key in columns:
            _put(sets.setdefault(name, {}), rate, key, sheet, row, column)
    return sets, {column for column, _, _ in columns}


def _spread_of(text: str, known: Mapping[str, object]) -> tuple[str, str] | None:
    """The rate that a header names, and whether the column holds its value, its SE or its SD."""
    if name_key(text) in known:
        return text, "value"
    found = _SPREAD.fullmatch(text[:200])
    if found and name_key(name := found[2] or found[3] or "") in known:
        return name, "se" if (found[1] or found[4]).lower() == "se" else "yearly_sd"
    return None


def _label(sheet: Sheet, row: int, column: int) -> str:
    if not (text := sheet.cells[row][column]):
        raise InputError(f"{sheet.place(row, column)} is empty. Name the year or the population.")
    return text


def _write_rates(data: Tables, population: str, specs: Specs, source: str) -> None:
    """A new value drops the SE, the interval and the origin, which belonged to the old one."""
    own = data.get("populations", {}).get(population, data)
    for name, spec in specs.items():
        if "value" in spec:
            write_rate(data, own, name, {"se": None, "interval": None, "origin": "assumed", "source": source})
        write_rate(data, own, name, spec | ({"origin": spec["origin"].lower()} if "origin" in spec else {}))


def _write_populations(
    data: Tables, base: Scenario, sets: Mapping[str, Specs], source: str, log: ImportLog
) -> str:
    """Each label is a population: one that the model has, or a copy of the present one. Gives the first."""
    limits.at_most(len(sets), limits.POPULATIONS, "populations", source)
    old = data.get("populations", {})
    spelt = {name_key(text): name for name in old for text in (base.model.populations[name].label, name)}
    names = [spelt.get(name_key(label), label) for label in sets]
    if len(set(map(name_key, names))) < len(names):
        raise InputError(f"{source}: one population is there under two spellings. Use one.")
    copied = {key: value for key, value in old.get(base.population, {}).items() if key in _INHERITED}
    data["populations"] = {name: old.get(name) or deepcopy(copied) for name in names} | old
    data["direct"] = [
        estimate | {"population": estimate.get("population") or next(iter(old))}
        for estimate in data.get("direct", [])
        if old
    ]
    for name, specs in zip(names, sets.values(), strict=True):
        _write_rates(data, name, specs, source)
    log.notes.append(
        f"{source} sets rates for {len(names)} population{'s' * (len(names) > 1)}. "
        f"A new one takes any other rate from {base.definition.label}."
    )
    return names[0]


def _write_years(
    data: Tables,
    base: Scenario,
    sets: Mapping[str, Specs],
    sheet: Sheet,
    label: int | None,
    columns: Columns,
    log: ImportLog,
) -> set[int]:
    """Gives those of `columns`, the years' states and weights, that were used."""
    names = list(dict.fromkeys(n for specs in sets.values() for n, spec in specs.items() if "value" in spec))
    for year, specs in sets.items():
        if absent := [name for name in names if name not in specs]:
            raise InputError(f"{sheet.source}: the year {quoted(year)} has no {absent[0]}. Add it.")
    values = {name: [specs[name]["value"] for specs in sets.values()] for name in names}
    years: Tables = {"labels": list(sets), "rates": values, "source": sheet.source}
    rows = range(1, sheet.shape[0])
    row_of = {str(row) if label is None else sheet.cells[row][label]: row for row in rows}
    columns = columns if sets.keys() == row_of.keys() else {}
    if "state" in columns:
        states, spelt = [_label(sheet, row_of[year], columns["state"]) for year in sets], dict[str, str]()
        years["states"] = [spelt.setdefault(name_key(text) or text, text) for text in states]
    if "weight" in columns:
        years["weights"] = [sheet.number(row_of[year], columns["weight"]) for year in sets]
    shared = {name: column for name, column in values.items() if "@" not in name}
    own = data.get("populations", {}).get(base.population, data)
    for table in [own, *data.get("sites", {}).values()]:
        table.pop("years", None)
    own |= {"years": years | {"rates": shared}} if shared else {}
    for name in (name for name in values if name not in shared):
        rate, _, site = name.partition("@")
        data["sites"][site].setdefault("years", years | {"rates": dict(shared)})["rates"][rate] = values[name]
    if any(len(spec) > 1 for specs in sets.values() for spec in specs.values()):
        log.notes.append("Only the values are used from a table of years, not their SEs.")
    log.notes.append(
        f"{sheet.source} gives {len(sets)} years of {', '.join(names)}. λ still uses the model's own values; "
        "the years act on long-run growth and forecasts."
    )
    return set(columns.values())
