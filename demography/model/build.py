"""From evaluated formulas to the arrays U and F, and to the share that removal leaves.

When rates are arrays of shape `batch`, a matrix has shape (stages, stages, *batch).
"""

from collections.abc import Sequence

import numpy as np

from .. import limits
from ..arrays import Value
from .evaluator import Evaluator
from .formula import Formula
from .kernels import kernel_cells
from .population import Grid, Method, Population


def parts(cycle: Population, evaluator: Evaluator, batch: tuple[int, ...] = ()) -> tuple[Value, Value]:
    """One site's U and F as the file writes them, before any removal."""
    both = _part(cycle.survival, evaluator, batch), _part(cycle.fertility, evaluator, batch)
    if not cycle.transitions:
        return both
    stages, kernels = len(cycle.stages), both
    whole = np.zeros((2, *np.add(kernels[0].shape, stages)), complex if evaluator.nudges else float)
    whole[:, stages:, stages:] = kernels
    for one in cycle.transitions:
        to, start = (slice(stages, None) if end is None else end for end in (one.to, one.start))
        value = (
            kernel_cells(one.formula, evaluator)[:, 0] if one.to is None else evaluator.bounded(one.formula)
        )
        whole[int(one.births), to, start] = value
    return whole[0], whole[1]


def _part(cells: Grid | Formula, evaluator: Evaluator, batch: tuple[int, ...]) -> Value:
    if isinstance(cells, Formula):
        return kernel_cells(cells, evaluator)
    values = {position: evaluator.bounded(formula) for position, formula in cells.formulas.items()}
    matrix = np.empty(cells.numbers.shape + batch, complex if evaluator.nudges else float)
    matrix[...] = cells.numbers.reshape(cells.numbers.shape + (1,) * len(batch))
    for position, value in values.items():
        matrix[position] = value
    return matrix


def by_class(
    formulas: Sequence[Formula],
    evaluator: Evaluator,
    shape: tuple[int, ...],
    highest: float = limits.CELL_VALUE,
) -> Value:
    """One value for each class, from one formula for all or one for each stage. `shape` is (classes, *batch)."""
    values = [evaluator.bounded(formula, highest) for formula in formulas]
    if len(values) == 1:
        return np.broadcast_to(values[0], shape)
    if evaluator.mesh:  # the stages, and then the sizes
        return np.concatenate([values[:-1], np.broadcast_to(values[-1], evaluator.mesh.cells)])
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
