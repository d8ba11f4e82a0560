"""A scenario's settings written into a model of the user's own, which then gives the same numbers."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..analysis.stochastic.year_tables import moved_parts, moved_rates
from ..model.model import Model
from ..model.scenario import Scenario
from .editing.structure import Tables

ADAPTED = "Adapted, with changes that are not the authors', from: "
_BY_KEY = ("rates", "formulas", "removal")  # a population overrides these key by key


def as_model(scenario: Scenario, whole: bool = True) -> Model:
    """A model whose own values are the scenario's rates, SEs, SDs, mesh and eviction. Efforts stay out.

    The scenario's population comes first, so it is the one that opens; without `whole` it is the only one.
    """
    return Model.from_dict(as_tables(scenario, whole), scenario.model.name)


def as_tables(scenario: Scenario, whole: bool = True) -> Tables:
    """The tables of `as_model`, as a fresh copy that may be changed."""
    tables = scenario.model.file.as_data()
    tables.pop("order", None)
    changed = [*scenario.rates, *scenario.ses, *scenario.yearly_sds]
    remeshed = {key: value for key in ("mesh", "eviction") if (value := getattr(scenario, key))}
    if changed:
        mark_adapted(tables)
    elif remeshed:
        drop_claims(tables)
    if "populations" in tables:
        (_put_first if whole else _flatten)(tables, scenario)
    own = tables.get("populations", {}).get(scenario.population, tables)
    for name in dict.fromkeys(changed):
        write_rate(tables, own, name, _changes(scenario, name))
    if remeshed:
        own["kernel"] = (own.get("kernel") or tables["kernel"]) | remeshed
    if moved := _moved_years(scenario):
        own["years"] = (own.get("years") or tables["years"]) | moved
    return tables


def drop_claims(tables: Tables) -> None:
    """A paper's claims are about the paper's model, and say nothing of a changed one."""
    for key in ("claims", "terms"):
        tables.pop(key, None)


def mark_adapted(tables: Tables) -> None:
    """A changed model still credits its paper, but no longer passes for that paper's model."""
    drop_claims(tables)
    if paper := tables.get("paper"):
        paper["citation"] = ADAPTED + paper["citation"].removeprefix(ADAPTED)


def _put_first(tables: Tables, scenario: Scenario) -> None:
    populations, first = tables["populations"], scenario.model.population().name
    if first == scenario.population:
        return
    measures = [claim["value"] for claim in tables.get("claims", []) if "value" in claim]
    for entry in [*tables.get("direct", []), *tables.get("terms", {}).values(), *measures]:
        entry["population"] = entry.get("population") or first
    tables["populations"] = {scenario.population: populations[scenario.population], **populations}


def _flatten(tables: Tables, scenario: Scenario) -> None:
    model, own = scenario.model, tables.pop("populations").get(scenario.population, {})
    drop_claims(tables)
    if len(model.populations) > 1:
        tables["name"] = f"{model.name}, {scenario.definition.label}"
    if "matrix" in own or "kernel" in own:
        for key in ("matrix", "kernel", *["stages"] * ("kernel" in own)):
            tables.pop(key, None)
    for key, value in own.items():
        if key in _BY_KEY:
            shared = tables.get(key, {})
            tables[key] = shared | {name: shared.get(name, {}) | spec for name, spec in value.items()}
        elif key in ("description", "caution"):
            tables[key] = f"{tables.get(key, '')} {value}".strip()
        elif key not in ("label", "group"):
            tables[key] = value
    estimates = tables.pop("direct", [])
    if here := [e for e in estimates if model.population(e.pop("population", "")) is scenario.definition]:
        tables["direct"] = here


def write_rate(tables: Tables, own: Tables, name: str, changes: Tables) -> None:
    """None removes a key. One that all populations share is first handed to each of them."""
    shared = tables.get("rates", {}).get(name, {})
    spec = own.setdefault("rates", {}).setdefault(name, {})
    for key, value in changes.items():
        if value is not None:
            spec[key] = value
            continue
        if key in shared:
            for population in tables.get("populations", {}).values():
                population.setdefault("rates", {}).setdefault(name, {}).setdefault(key, shared[key])
            del shared[key]
        spec.pop(key, None)


def drop_variation(tables: Tables, names: Collection[str]) -> None:
    """Takes these rates out of the correlations and the table of years."""
    for key in ("correlations", "yearly_correlations"):
        tables[key] = [pair for pair in tables.get(key, []) if set(pair["rates"]).isdisjoint(names)]
    if columns := tables.get("years", {}).get("rates"):
        tables["years"]["rates"] = {name: values for name, values in columns.items() if name not in names}
        if not tables["years"]["rates"]:
            del tables["years"]


def _changes(scenario: Scenario, name: str) -> Tables:
    rate, value = scenario.definition.rates[name], scenario.values[name]
    changes: Tables = {}
    notes = []
    if name in scenario.rates:
        changes |= {"value": value, "origin": "assumed"}
        if name not in scenario.ses:
            changes |= _moved_uncertainty(scenario, name)
        # Only a value that came from somewhere is worth recording, and only the first.
        if (rate.source or rate.origin != "assumed") and not rate.source.startswith("Changed from "):
            notes.append(f"Changed from {rate.value:.6g} ({rate.origin}).")
    if name in scenario.ses:
        changes |= {"se": scenario.ses[name] or None, "interval": None}
    if name in scenario.yearly_sds:
        changes["yearly_sd"] = scenario.yearly_sds[name] or None
    if rate.range and "interval" in changes:  # an interval stands in for a missing range
        changes["range"] = list(rate.range)
    entered = [("SE", scenario.ses), ("yearly SD", scenario.yearly_sds)]
    after = [f"The {what} is assumed." for what, spreads in entered if name in spreads]
    notes += [rate.source, *(note for note in after if note not in rate.source)]
    return changes | {"source": " ".join(filter(None, notes)) or None}


def _moved_uncertainty(scenario: Scenario, name: str) -> Tables:
    """The SE or the interval that gives the draws which the moved rate has now."""
    from ..analysis.uncertainty import draws  # scipy is slow to import

    rate, value = scenario.definition.rates[name], scenario.values[name]
    if not (rate.interval or rate.se):
        return {}
    # Alone, so that another rate's unusable SE is not in the way.
    others = {other: 0.0 for other in scenario.values if other != name}
    drawn = draws.estimates(replace(scenario, ses=others))
    if name not in drawn.sds:  # at the end of its scale
        return {"se": None, "interval": None}
    if rate.interval:
        lower, upper = drawn.transforms[name](np.array([-draws.Z95, draws.Z95])).tolist()
        return {"se": None, "interval": [min(lower, value), max(upper, value)]}
    assert rate.se
    return {"se": rate.se * value / rate.value if rate.kind == "positive" else float(drawn.sds[name])}


def _moved_years(scenario: Scenario) -> Tables:
    table = scenario.definition.years
    if table and table.parts is not None and scenario.rates:
        parts = moved_parts(scenario, table.parts).tolist()
        return {"matrices": [{"survival": survival, "fertility": fertility} for survival, fertility in parts]}
    if table and table.rates.keys() & {*scenario.rates, *scenario.yearly_sds}:
        return {"rates": {name: column.tolist() for name, column in moved_rates(scenario, table).items()}}
    return {}
