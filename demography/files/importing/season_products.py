"""A year's U and F as formulas of the seasons' cells, so that each season keeps its own sliders.

With U_s and F_s for season s, and U and F for the year up to its start, the year up to its end has

    U' = U_s U        F' = (U_s + F_s) F + F_s U

So the year's U is the product of the U_s, and its F is the product of the A_s less U, with no subtraction.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ... import limits
from ...arrays import Array
from ...errors import InputError
from ...model.formula import parse
from ..editing.structure import PARTS, Tables
from ..imported import Season
from ..names import key_for
from .building import cell_name, cell_rate, matrix_tables, tidy

_Cells = dict[tuple[int, int], str]  # a formula for each cell that is not 0

_LONGEST_UNNAMED = (
    0,
    100,
    400,
)  # characters. Longer sums get a name; the first that fits the limits is taken
_LONGEST_PRODUCT = 400
_STEPS = {
    "alive": "Survival from {} at the census to {} after {}",
    "born": "Young of {} that are {} after {}",
}


def _with_next(seasons: Sequence[Season]) -> Iterator[tuple[Season, tuple[str, ...]]]:
    """Each season, and the stages on which it ends in the order of the next one's columns."""
    return ((season, seasons[(at + 1) % len(seasons)].starts) for at, season in enumerate(seasons))


def year_parts(seasons: Sequence[Season]) -> Array:
    """U and F of the year, in shape (2, stages, stages)."""
    survival = np.eye(len(seasons[0].starts))
    fertility = np.zeros_like(survival)
    for season, stages in _with_next(seasons):
        rows = list(map(season.ends.index, stages))
        with np.errstate(over="ignore", invalid="ignore"):
            fertility = (season.whole @ fertility + season.fertility @ survival)[rows]
            survival = (season.survival @ survival)[rows]
    parts = np.array([survival, fertility])
    if not (parts <= limits.CELL_VALUE).all():
        raise InputError("The seasons multiply to numbers that are too large. Are they seasons of one year?")
    return parts


def season_tables(seasons: Sequence[Season], source: str, notes: list[str]) -> Tables:
    """A model file's tables. Past its limits, the sliders are those of the year's cells."""
    parts, stages = year_parts(seasons), seasons[0].starts
    count = sum(np.count_nonzero([season.survival, season.fertility]) for season in seasons)
    cause = f"{count:,} of the seasons' cells are not 0, and a model holds {limits.RATES} rates."
    if count <= limits.RATES:
        cause = "The product of the seasons needs more formulas, or longer ones, than a model holds."
        for longest in _LONGEST_UNNAMED:
            if tables := _as_formulas(seasons, source, longest):
                return tables
    notes.append(f"{cause} So the seasons are multiplied as numbers: the sliders are for the whole year.")
    return matrix_tables(tidy(parts)[None], [""], stages, "", f"The year from {source}", notes)


def _as_formulas(seasons: Sequence[Season], source: str, longest: int) -> Tables | None:
    stages, keys = seasons[0].starts, list[str]()
    rates: dict[str, Any] = {}
    formulas: dict[str, Any] = {}
    alive: _Cells = {}
    born: _Cells = {}
    for season, ends in _with_next(seasons):
        keys.append(key_for(season.label, keys, "season"))
        survival, fertility = _with_rates(
            season, ends, keys[-1], source, rates, season.years or 1 / len(seasons)
        )
        if season is seasons[0]:
            alive, born = survival, fertility
            continue
        born = _sums([(survival, born), (fertility, born), (fertility, alive)])
        alive = _sums([(survival, alive)])
        for word, cells in (("alive", alive), ("born", born)) if season is not seasons[-1] else ():
            for (row, column), text in cells.items():
                if len(text) > (longest if "+" in text else _LONGEST_PRODUCT):
                    name = cells[row, column] = f"{word}_after_{keys[-1]}_{row + 1}_{column + 1}"
                    label = _STEPS[word].format(stages[column], ends[row], season.label)
                    formulas[name] = {"formula": text, "label": label}
        if len(formulas) > limits.FORMULAS:
            return None
    try:
        for text in [*alive.values(), *born.values(), *(spec["formula"] for spec in formulas.values())]:
            parse(text)
    except InputError:  # too long, or too deep
        return None
    every = range(len(stages))
    matrix = {
        part: [[cells.get((row, column), 0.0) for column in every] for row in every]
        for part, cells in zip(PARTS, (alive, born), strict=True)
    }
    return {"stages": list(stages), "rates": rates, "formulas": formulas, "matrix": matrix}


def _with_rates(
    season: Season, ends: Sequence[str], key: str, source: str, rates: dict[str, Any], years: float
) -> Iterator[_Cells]:
    """The season's U and then its F as names, with rows in the order of `ends`. Each name joins `rates`.

    A survival's period is `years`, so that a yearly estimate is not put into one season whole.
    """
    for part, values in enumerate([season.survival, season.fertility]):
        cells = {}
        for column, row in np.argwhere(values.T).tolist():
            place, value = (part, row, column), values[row, column]
            name = cells[ends.index(season.ends[row]), column] = f"{key}_{cell_name(place)}"
            rate = cell_rate(place, value, value, season.starts, season.ends, f"{source}, {season.label}")
            group = season.label[:1].upper() + season.label[1:]
            rates[name] = rate | {"label": f"{rate['label']} in {season.label}", "group": group}
            rates[name] |= {} if part else {"period": years}
        yield cells


def _sums(pairs: Sequence[tuple[_Cells, _Cells]]) -> _Cells:
    """The sum of the products of these pairs of matrices, each a season and the year before it."""
    terms: dict[tuple[int, int], list[str]] = {}
    for season, before in pairs:
        for (between, column), text in before.items():
            factor = f"({text})" if "+" in text else text
            for (row, start), name in season.items():
                if start == between:
                    terms.setdefault((row, column), []).append(f"{factor} * {name}")
    return {cell: " + ".join(each) for cell, each in sorted(terms.items())}
