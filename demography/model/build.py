"""From evaluated formulas to the arrays U and F, and to the share that removal leaves.

When rates are arrays of shape `batch`, a matrix has shape (stages, stages, *batch).
"""

import math
from collections.abc import Sequence

import numpy as np

from .. import limits
from ..arrays import Value
from .evaluator import Evaluator
from .formula import Chain, Formula
from .population import Grid, Method

# 1 - a - b can land a hair below 0 when a + b is 1.
_ROUNDING = 1e-12

# glibc hands freed memory back to the system until it has seen one large block freed, and then keeps
# up to twice that size. Without this untouched block, page faults are a third of the time to solve a kernel.
np.empty(16_000_000, np.uint8)


def part(cells: Grid | Formula, evaluator: Evaluator, batch: tuple[int, ...] = ()) -> Value:
    """The survival or the fertility part, before any removal."""
    if isinstance(cells, Formula):
        assert evaluator.mesh
        size = evaluator.mesh.cells
        density = bounded(cells, evaluator)
        # The result of arithmetic is a new array, which can be scaled where it is; a name's value is shared.
        spare = density if isinstance(cells.tree, Chain) and np.ndim(density) else None
        return np.broadcast_to(np.multiply(density, evaluator.mesh.width, out=spare), (size, size))
    values = {position: bounded(formula, evaluator) for position, formula in cells.formulas.items()}
    matrix = np.empty(cells.numbers.shape + batch, complex if evaluator.nudges else float)
    matrix[...] = cells.numbers.reshape(cells.numbers.shape + (1,) * len(batch))
    for position, value in values.items():
        matrix[position] = value
    return matrix


def bounded(formula: Formula, evaluator: Evaluator, highest: float = limits.CELL_VALUE) -> Value:
    """The formula's value, which must lie from 0 to `highest`."""
    value = evaluator(formula)
    real = np.real(value)
    low, high = real.min(), real.max()
    if low >= 0 and high <= highest:
        return value
    valid = (real >= -_ROUNDING) & (real <= highest + _ROUNDING)
    if evaluator.strict and not valid.all():
        if math.isnan(low) or high > limits.CELL_VALUE:
            evaluator.fail(formula, "is too large, or not a number,")
        evaluator.fail(
            formula, f"is negative ({low:.4g})" if low < 0 else f"is above {highest:g} ({high:.4g})"
        )
    return np.where(valid, value - real + np.clip(real, 0, highest), np.nan)


def by_class(
    formulas: Sequence[Formula],
    evaluator: Evaluator,
    shape: tuple[int, ...],
    highest: float = limits.CELL_VALUE,
) -> Value:
    """One value for each class, from one formula for all or one for each. `shape` is (classes, *batch)."""
    values = [bounded(formula, evaluator, highest) for formula in formulas]
    if len(values) == 1:
        return np.broadcast_to(values[0], shape)
    return np.stack([np.broadcast_to(value, shape[1:]) for value in values])


def caught(method: Method, effort: Value, reach: Value, evaluator: Evaluator) -> Value:
    """The share of each class that `effort` removes: reach × (1 − exp(−catchability × effort))."""
    if not method.catchability:
        return reach * effort
    catchability = by_class(
        method.catchability, evaluator, reach.shape[:1] if evaluator.mesh else reach.shape
    )
    with np.errstate(over="ignore"):
        return reach * -np.expm1(-catchability.reshape(reach.shape) * effort)
