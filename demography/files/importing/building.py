"""A model from matrices of numbers: a rate for each cell that is not 0."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ... import limits
from ...analysis.summary import analyze
from ...arrays import Array
from ...model.model import Model
from ...model.scenario import Scenario

Place = tuple[int, ...]  # the part (0 for U, 1 for F), the row and the column
_PARTS = ("survival", "fertility")


def matrix_tables(
    parts: Array, labels: Sequence[str], stages: Sequence[str], years: bool, source: str, notes: list[str]
) -> dict[str, Any]:
    """A model file's tables. `parts` has shape (matrices, 2, stages, stages): years, or else populations."""
    mean, highest = tidy(parts.mean(axis=0)) if len(parts) > 1 else parts[0], parts.max(axis=0)
    places = _with_sliders(mean, stages, source, notes)
    sites = len(parts) > 1 and not years
    first = parts[0] if sites else mean
    data: dict[str, Any] = {
        "stages": list(stages),
        "rates": {_name(at): _rate(at, first[at], highest[at], stages, source) for at in places},
        "matrix": _matrix(first, places),
    }
    if sites:
        limits.at_most(len(parts), limits.POPULATIONS, "populations", source)
        data["populations"] = {
            label: {"rates": {_name(at): float(own[at]) for at in places}}
            | ({"matrix": _matrix(own, places)} if len(places) < np.count_nonzero(mean) else {})
            for label, own in zip(labels, parts, strict=True)
        }
    elif years:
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


def _name(place: Place) -> str:
    part, row, column = place
    return f"{_PARTS[part]}_{row + 1}_{column + 1}"


def _rate(place: Place, value: float, highest: float, stages: Sequence[str], source: str) -> dict[str, Any]:
    part, row, column = place
    start, end = stages[column], stages[row]
    if part:
        label = f"Fertility from {start} to {end}" if row else f"Fertility of {start}"
    else:
        label = f"Survival within {start}" if row == column else f"Survival from {start} to {end}"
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
        cells[part][row][column] = _name((part, row, column))
    return dict(zip(_PARTS, cells, strict=True))
