"""A model from matrices of numbers: a rate for each cell that is not 0."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ... import limits
from ...analysis.summary import analyze
from ...arrays import Array
from ...model.model import Model
from ...model.scenario import Scenario
from ..editing.structure import PARTS
from ..names import key_for

Place = tuple[int, ...]  # the part (0 for U, 1 for F), the row and the column


def matrix_tables(
    parts: Array, labels: Sequence[str], stages: Sequence[str], kind: str, source: str, notes: list[str]
) -> dict[str, Any]:
    """A model file's tables. `parts` has shape (matrices, 2, stages, stages): each a year, population or site."""
    mean, highest = tidy(parts.mean(axis=0)) if len(parts) > 1 else parts[0], parts.max(axis=0)
    places = _with_sliders(mean, stages, source, notes)
    first = parts[0] if kind in ("populations", "linked-sites") else mean
    data: dict[str, Any] = {
        "stages": list(stages),
        "rates": {
            cell_name(at): cell_rate(at, first[at], highest[at], stages, stages, source) for at in places
        },
        "matrix": _matrix(first, places),
    }

    def overrides(own: Array, cells: Sequence[Place]) -> dict[str, Any]:
        fixed = {"matrix": _matrix(own, places)} if len(places) < np.count_nonzero(mean) else {}
        return {"rates": {cell_name(at): float(own[at]) for at in cells}} | fixed

    if kind == "populations":
        limits.at_most(len(parts), limits.POPULATIONS, "populations", source)
        data["populations"] = {
            label: overrides(own, places) for label, own in zip(labels, parts, strict=True)
        }
    elif kind == "linked-sites":
        limits.at_most(len(parts), limits.SITES, "sites", source)
        lowest, sites = parts.min(axis=0), data.setdefault("sites", {})
        differing = [at for at in places if lowest[at] < highest[at]]
        for label, own in zip(labels, parts, strict=True):
            sites[key_for(label, sites, "site")] = {"label": label, **overrides(own, differing)}
    elif kind == "years":
        matrices = [_matrix(own, []) for own in parts]
        data["years"] = {"labels": list(labels), "matrices": matrices, "source": source}
    return data


def tidy(values: Array) -> Array:
    """Without the noise in the last digits that a mean or a difference leaves."""
    tidied = values.copy()
    tidied[values != 0] = [float(f"{value:.14g}") for value in values[values != 0]]
    return tidied


def _with_sliders(parts: Array, stages: Sequence[str], source: str, notes: list[str]) -> list[Place]:
    """Each cell that is not 0, or past the limit on rates those with the largest elasticities."""
    places = [(int(part), int(row), int(column)) for part, column, row in np.argwhere(parts.swapaxes(1, 2))]
    if len(places) <= limits.RATES:
        return list(places)
    plain = {"format": 1, "name": source, "stages": list(stages), "matrix": _matrix(parts, [])}
    sensitivity = analyze(Scenario(Model.from_dict(plain, source))).sensitivity
    weights = parts if sensitivity is None else parts * sensitivity
    chosen = set(sorted(places, key=lambda at: -weights[at])[: limits.RATES])
    notes.append(
        f"{len(places):,} cells are not 0, and a model holds {limits.RATES} rates. The {limits.RATES} "
        f"{'largest' if sensitivity is None else 'that matter most to λ'} have sliders; "
        "the rest keep their values as fixed numbers."
    )
    return [at for at in places if at in chosen]


def cell_name(place: Place) -> str:
    part, row, column = place
    return f"{PARTS[part]}_{row + 1}_{column + 1}"


def cell_rate(
    place: Place, value: float, highest: float, starts: Sequence[str], ends: Sequence[str], source: str
) -> dict[str, Any]:
    part, row, column = place
    start, end = starts[column], ends[row]
    if part:
        label = f"Fertility from {start} to {end}" if row else f"Fertility of {start}"
    else:
        label = f"Survival within {start}" if start == end else f"Survival from {start} to {end}"
    return {
        "value": float(value),
        "kind": "positive" if part or highest > 1 else "probability",
        "label": label,
        "group": "Births" if part else "Survival and growth",
        "source": f"{source}, row {row + 1}, column {column + 1}",
    }


def _matrix(parts: Array, named: Sequence[Place]) -> dict[str, Any]:
    cells = parts.tolist()
    for part, row, column in named:
        cells[part][row][column] = cell_name((part, row, column))
    return dict(zip(PARTS, cells, strict=True))
