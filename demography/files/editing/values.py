"""Giving rates new values in a model's tables, as sliders would."""

from collections.abc import Mapping

from ...model.model import Model
from ...model.rate import Rate
from ...model.scenario import Scenario
from ...model.schema import RateSpec
from ..scenarios import as_tables
from .structure import Tables, with_sites
from .worksheet import HERE

_FOLLOWING = {"se", "interval", "source", "origin"}


def revalue(tables: Tables, cells: Mapping[str, float | str]) -> None:
    """Each rate, or `rate@site`, takes its SE, interval and years along. Arithmetic is kept as it was typed."""
    values, alone = {}, not any("years" in own for own in with_sites(tables))
    for key, cell in cells.items():
        name = key.partition("@")[0]
        spec = tables.get("rates", {}).get(name, {}) | _spec(tables, key)
        values[key] = Rate.from_spec(name, RateSpec(value=cell, kind=spec.get("kind", "real")), HERE).value
        alone &= not spec.keys() & _FOLLOWING
        if "value" not in spec:
            _spec(tables, key)["value"] = cell
    if not alone:
        scenario = Scenario(Model.from_dict(tables, HERE))
        moved = {key: value for key, value in values.items() if key in scenario.values}
        changed = as_tables(scenario.with_rates(**moved), whole=False)
        tables.clear()
        tables.update(changed)
    for key, cell in cells.items():
        _spec(tables, key)["value"] = cell


def _spec(tables: Tables, key: str) -> Tables:
    name, _, site = key.partition("@")
    return (tables["sites"][site] if site else tables).setdefault("rates", {}).setdefault(name, {})
