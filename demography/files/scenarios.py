"""A scenario's settings written into a model of the user's own, which then gives the same numbers."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..analysis.stochastic.year_tables import moved_parts, moved_rates
from ..errors import InputError
from ..model.model import Model
from ..model.rate import without_site
from ..model.scenario import Scenario
from .editing.structure import BY_NAME, Tables

ADAPTED = "Adapted, with changes that are not the authors', from: "
_NOTHING = {"se": 0.0, "yearly_sd": 0.0, "source": "", "origin": "assumed"}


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
        changes = _changes(scenario, name)
        keep_sites_apart(tables, own, scenario, name, changes)
        write_rate(tables, own, name, changes)
    if remeshed:
        if kernel := own.get("kernel") or tables.get("kernel"):
            own["kernel"] = kernel | remeshed
        for site in tables.get("sites", {}).values():
            site.get("kernel", {}).update(remeshed)
    _write_years(tables, own, scenario, whole)
    return tables


def with_males(scenario: Scenario, add: bool = True) -> Scenario:
    """The scenario on a model whose females need a mate. With `add`, it gains males with the females' rates."""
    name = scenario.model.name
    if add and scenario.definition.males:
        raise InputError(f"{name} already has male stages. To make its females need them, use --needs-males.")
    if not (add or scenario.definition.has_males):
        raise InputError(f"{name} has no males. --add-males adds them, with the females' rates.")
    tables = scenario.model.file.as_data() | {"needs_males": True} | ({"add_males": True} if add else {})
    tables.pop("order", None)
    mark_adapted(tables)
    return replace(scenario, model=Model.from_dict(tables, name))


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
        unlike = ("transitions",) if "matrix" in own else ("stages", "males") * ("matrix" in tables)
        for key in ("matrix", "kernel", *unlike):
            tables.pop(key, None)
    for key, value in own.items():
        if key in BY_NAME:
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
    """None removes a key. One that all populations share is first handed to each of them.

    A `rate@site` goes to that site's table.
    """
    name, _, site = name.partition("@")
    if site:
        spec = tables["sites"][site].setdefault("rates", {}).setdefault(name, {})
        inherited = _inherited(tables, own, name)
        _override(spec, inherited, changes)
        if "interval" in inherited and changes.get("interval", True) is None:
            spec.setdefault("se", 0.0)
        return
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


def _inherited(tables: Tables, own: Tables, name: str) -> Tables:
    """What a site's rate holds unless the site says otherwise."""
    return tables.get("rates", {}).get(name, {}) | own.get("rates", {}).get(name, {})


def _override(spec: Tables, inherited: Tables, changes: Tables) -> None:
    """A site cannot remove a key that it inherits, so it gives the value that means none."""
    for key, value in changes.items():
        spec.pop(key, None)
        if value is not None or (key in inherited and key in _NOTHING):
            spec[key] = _NOTHING[key] if value is None else value


def keep_sites_apart(tables: Tables, own: Tables, scenario: Scenario, name: str, changes: Tables) -> None:
    """A site with its own slider keeps what it inherited, as the shared rate is about to change."""
    before = _inherited(tables, own, name)
    for site in scenario.definition.sites:
        if name in site.own:
            spec = tables["sites"][site.name].setdefault("rates", {}).setdefault(name, {})
            rate = site.cycle.rates[name]
            held = before | {"se": rate.se, "interval": rate.interval and list(rate.interval)}
            _override(spec, before | changes, {key: held.get(key) for key in changes if key not in spec})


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
        if "@" in name and rate.interval:  # it may be the shared one, which would come before an SE
            changes |= _moved_uncertainty(scenario, name)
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
    drawn = draws.estimates(replace(scenario, ses={**scenario.ses, **others}))
    if name not in drawn.sds:  # at the end of its scale
        return {"se": None, "interval": None}
    if rate.interval:
        lower, upper = drawn.transforms[name](np.array([-draws.Z95, draws.Z95])).tolist()
        return {"se": None, "interval": [min(lower, value), max(upper, value)]}
    assert rate.se
    return {"se": rate.se * value / rate.value if rate.kind == "positive" else float(drawn.sds[name])}


def _write_years(tables: Tables, own: Tables, scenario: Scenario, whole: bool) -> None:
    """The table of years at the present sliders.

    A site with its own rate and no table has the model's years, moved to its mean. It gets a table where that
    would no longer give the same years, unless the table would also part it from a rate that it shares.
    """
    table, shared = scenario.definition.years, own.get("years") or tables.get("years", {})
    if table and table.parts is not None and scenario.rates:
        parts = moved_parts(scenario.as_written, table.parts).tolist()
        own["years"] = shared | {"matrices": [{"survival": u, "fertility": f} for u, f in parts]}
    if not (table and table.rates.keys() & {*scenario.rates, *scenario.yearly_sds}):
        return
    columns = {name: column.tolist() for name, column in moved_rates(scenario, table).items()}
    if shared:
        own["years"] = shared | {
            "rates": {name: columns.get(name, old) for name, old in shared["rates"].items()}
        }
    if not scenario.definition.sites:
        return
    derived = Model.from_dict(tables).population(scenario.population if "populations" in tables else "").years
    for site in scenario.definition.sites:
        spec = tables["sites"][site.name]
        keys = [site.key(name) for name in spec.get("years", shared).get("rates", {})]
        apart = [key for key in keys if "@" in key]
        stretched = scenario.yearly_sds.keys() & {*apart, *map(without_site, apart)}
        differs = derived and not all(
            np.allclose(derived.rates[key], columns[key], 1e-12, 0) for key in apart
        )
        if "years" in spec or (differs and ((whole and apart == keys) or stretched)):
            spec["years"] = spec.get("years", shared) | {
                "rates": {without_site(key): columns[key] for key in keys}
            }
