"""From histories and a formula to one family's table of rates and its design."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import solve_triangular

from ... import limits
from ...arrays import Array, Mask, Value
from ...errors import InputError
from ..records.histories import FIRST_AGE, NOT_SAMPLED, Histories
from .cells import Cells
from .effects import AGE_CLASSES, AGE_TRENDS, Effects
from .results import TRAP, DesignColumn

Rows = NDArray[np.intp]

_MOST_ENTRIES = 20_000_000  # cells × terms
_MOST_AGES = 50  # past this many, a trend in age is listed at its mean


def distinct(*tables: Value) -> tuple[Rows, Rows]:
    """The first of each set of equal rows, and each row's set."""
    packed = np.hstack([np.ascontiguousarray(t).reshape(len(t), -1).view(np.uint8) for t in tables])
    keys = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel()
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return first, inverse


def traits(histories: Histories, effects: Effects, rows: Rows) -> dict[str, Array]:
    """For each of `rows`, the traits that the family's rates depend on."""
    names = list(effects.used)
    if FIRST_AGE in histories.covariates and any(effects.is_age(n) and n[0] in "ty" for n in names):
        names.append(FIRST_AGE)  # for true_age, true_age_trend and young
    found = {}
    for name in names:
        if name in histories.factors:
            labels, index = np.unique(histories.factors[name][rows], return_inverse=True)
            found[name] = np.array([effects.factors[name].index(label) for label in labels], float)[index]
        elif name in histories.covariates:
            found[name] = np.asarray(histories.covariates[name][rows], float)
    return found


def table_for(histories: Histories, effects: Effects, rows: Rows) -> tuple[Cells, Rows]:
    """The family's cells, and the profile of each of `rows`."""
    aged = any(map(effects.is_age, effects.used))
    own, first = traits(histories, effects, rows), (histories.codes[rows] > 0).argmax(axis=1)
    caught = [_caught_before(histories.codes[rows])] if effects.has_trap else []
    examples, profiles = distinct(first * aged, *own.values(), *caught)
    values: dict[str, Array] = {name: trait[examples].reshape(1, 1, 1, -1) for name, trait in own.items()}
    if caught:
        values[TRAP] = caught[0][examples].T[:, None, None, :].astype(float)
    ages = _ages(effects, first[examples], values.get(FIRST_AGE)) if aged else {}
    for name in effects.used:
        if (steps := effects.by_step(name)) is not None:
            values[name] = steps.reshape(-1, 1, 1, 1)
        elif (states := effects.by_state(name)) is not None:
            values[name] = states
        elif effects.is_age(name):
            values[name] = ages[name]
    count = len(effects.states) if effects.family == "psi" else 1
    shape = np.broadcast_shapes((1, count, count, len(examples)), *(v.shape for v in values.values()))
    if math.prod(shape) * len(effects.terms) > _MOST_ENTRIES:
        raise InputError(
            f"{effects.place} gives {math.prod(shape):,} different rates, too many to hold. "
            "Round the animals' covariates, or use fewer effects."
        )
    return Cells(effects, values, shape), profiles


def _caught_before(codes: NDArray[np.int8]) -> Mask:
    """For each occasion from the second, whether the animal was caught when it could last have been."""
    sampled = np.where(codes != NOT_SAMPLED, np.arange(codes.shape[1]), 0)
    return np.take_along_axis(codes, np.maximum.accumulate(sampled, axis=1), axis=1)[:, :-1] > 0


def _ages(effects: Effects, first: Rows, first_age: Array | None) -> dict[str, Array]:
    """A class of time since marking goes by the interval's start, so p's first class is the first chance
    of recapture. True age and the trends go by the step's own occasion."""
    column = np.array(effects.columns).reshape(-1, 1, 1, 1)
    start = column - (effects.family == "p")
    since = effects.elapsed[column] - effects.elapsed[first]
    found = {
        "age": effects.age_class(effects.elapsed[start] - effects.elapsed[first]),
        "age_trend": since,
        "new": (start == first) + 0.0,
    }
    if first_age is not None:
        found |= {"true_age": effects.age_class(since + first_age), "true_age_trend": since + first_age}
    return found | {"young": (found.get("true_age", found["age"]) == 0) + 0.0}


def fold(table: Array, shape: Sequence[int]) -> Array:
    """`table` summed along the axes on which `shape` is 1."""
    axes = tuple(axis for axis, size in enumerate(shape) if size == 1 and table.shape[axis] > 1)
    return table.sum(axis=axes, keepdims=True) if axes else table


@dataclass(frozen=True, eq=False)
class Design:
    """Coefficients are `basis` × θ. In θ the weighted design is orthonormal, which makes the search
    indifferent to the covariates' units and gives the Hessian's eigenvalues one scale."""

    cells: Cells
    profiles: Rows
    weights: Array  # about how many animals inform each cell; 0 if none does, or it is fixed
    columns: list[DesignColumn]
    matrix: sparse.csr_array
    basis: Array
    aliases: Array  # combinations of columns that are 0 in every cell with weight
    levels: list[dict[str, str]]

    def linear(self, theta: Array) -> Array:
        return np.asarray(self.matrix @ (self.basis @ theta))

    def rates(self, theta: Array) -> Array:
        return self.cells.real(self.linear(theta))

    def nearest(self, linear: Array | float) -> Array:
        """The θ whose linear predictor is closest to `linear`."""
        return np.asarray(self.basis.T @ (self.matrix.T @ (self.weights * linear)))


def design_for(histories: Histories, effects: Effects, rows: Rows, exposure: Array) -> Design:
    """`exposure` is the weight of each of `rows` at each step."""
    cells, profiles = table_for(histories, effects, rows)
    by_step = np.array([np.bincount(profiles, step, cells.shape[3]) for step in exposure.T], float)
    exposed = cells.flat(fold(by_step[:, None, None, :], cells.shape))
    weights = exposed * cells.free.ravel() / cells.shape[1]
    for name in effects.used:
        if (steps := effects.by_step(name)) is not None:
            for step in np.flatnonzero(np.isnan(steps)):
                if weights.reshape(cells.shape)[step].any():
                    raise effects.missing(name, int(step), histories.source)
    columns = _columns(cells, weights > 0)
    matrix = cells.design(columns)[0]
    if matrix.nnz and not np.abs(matrix.data).max() < 1e100:
        raise InputError(f"{effects.place}: a covariate is too large to work with. Give it in a larger unit.")
    basis, aliases = _orthonormal(triangle(matrix, weights), weights.sum())
    limits.at_most(basis.shape[1], limits.PARAMETERS, "parameters", effects.place)
    return Design(cells, profiles, weights, columns, matrix, basis, aliases, _levels(cells, exposed > 0))


def _columns(cells: Cells, informed: Mask) -> list[DesignColumn]:
    """A column for each combination of a term's levels. The first level comes last, so that it is the one
    to be dropped as redundant and the others are contrasts with it."""
    effects, columns = cells.effects, []
    widest: dict[tuple[str, ...], int] = {}  # for each product of numbers, the most slopes a term gives it
    for term in effects.terms:
        factors = [name for name in term if name in effects.factors]
        sizes = [len(effects.factors[name]) for name in factors]
        limits.at_most(math.prod(sizes), 10**15, "combinations of levels", effects.place)
        keys = np.unique(cells.keys(factors)[informed])
        numbers = tuple(name for name in term if name not in factors)
        widest[numbers] = max(widest.get(numbers, 0), len(keys))
        limits.at_most(sum(widest.values()), limits.PARAMETERS, "parameters", effects.place)
        for indices in sorted((np.unravel_index(key, sizes) for key in keys), key=lambda at: at.count(0)):
            levels = {name: effects.factors[name][i] for name, i in zip(factors, indices, strict=True)}
            columns.append(DesignColumn(effects.family, levels, numbers))
        if len(columns) > 4 * limits.PARAMETERS:
            limits.at_most(len(columns), limits.PARAMETERS, "parameters", effects.place)
    return columns


def triangle(matrix: sparse.csr_array, weights: Array) -> Array:
    """R of the weighted design's QR decomposition, a block of rows at a time."""
    rows, width = np.flatnonzero(weights), matrix.shape[1]
    found, size = np.zeros((0, width)), max(4 * width, 100_000 // max(width, 1))
    for start in range(0, len(rows), size):
        block = rows[start : start + size]
        dense = matrix[block].toarray() * np.sqrt(weights[block, None])
        found = np.asarray(np.linalg.qr(np.vstack([found, dense]), "r"))
    return found


def _orthonormal(factor: Array, weight: float) -> tuple[Array, Array]:
    """Keeps each column that the ones before it do not span."""
    width, lengths = factor.shape[1], np.linalg.norm(factor, axis=0)
    span = np.zeros((len(factor), len(factor)))
    kept: list[int] = []
    for index in range(width):
        rest, known = factor[:, index], span[: len(kept)]
        for _ in range(2):
            rest = rest - (known @ rest) @ known
        if np.linalg.norm(rest) > 1e-10 * lengths[index]:
            span[len(kept)] = rest / np.linalg.norm(rest)
            kept.append(index)
    basis, within = np.zeros((width, len(kept))), span[: len(kept)] @ factor
    if kept:
        basis[kept] = solve_triangular(within[:, kept], np.eye(len(kept)))
    aliases = (np.eye(width) - basis @ within) * np.divide(
        weight**0.5, lengths, np.ones(width), where=lengths > 0
    )
    return basis, np.delete(aliases, kept, axis=1)


def _levels(cells: Cells, exposed: Mask) -> list[dict[str, str]]:
    """The combinations of levels that the data hold, in the order in which they are listed."""
    effects = cells.effects
    values = {n: cells.values[n] for n in effects.used if n in effects.factors or effects.is_age(n)}
    if "time" in effects.factors and any(
        name in effects.numbers and effects.by_step(name) is not None for name in effects.used
    ):
        values["time"] = np.arange(cells.shape[0], dtype=float).reshape(-1, 1, 1, 1)
    if effects.family == "psi":
        values.pop("move", None)
        order = np.arange(cells.shape[1], dtype=float)
        values |= {"state": order.reshape(1, -1, 1, 1), "to": order.reshape(1, 1, -1, 1)}
        exposed = exposed & cells.flat(values["state"] != values["to"])
    for name in AGE_TRENDS:
        if name in values and len(np.unique(cells.flat(values[name])[exposed].round(9))) > _MOST_AGES:
            del values[name]
    names = _listing_order(effects, values)
    if not names:
        return [{}]
    table = np.column_stack(
        [cells.flat(1 - values[n] if effects.is_switch(n) else values[n])[exposed].round(9) for n in names]
    )
    return [
        {
            name: f"{value:g}" if name in AGE_TRENDS else effects.levels(name)[int(value)]
            for name, value in zip(names, row, strict=True)
        }
        for row in np.unique(table[distinct(table)[0]], axis=0)
    ]


def _listing_order(effects: Effects, names: Collection[str]) -> list[str]:
    order = [*effects.scope.factors, "state", "to", "young", "new", *AGE_CLASSES, *AGE_TRENDS, "time"]
    return [name for name in dict.fromkeys([*order, *effects.factors]) if name in names]
