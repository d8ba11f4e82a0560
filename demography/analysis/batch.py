"""λ for many matrices at once. The last axis of every array runs over the matrices.

Small matrices are squared again and again: (A + sI)^(2^k) tends to a multiple of w vᵀ, and the
shift s > 0 makes that hold for cyclic life cycles too. Nothing is subtracted, so nothing cancels.
Each answer is checked by its residual; those that fail are solved one by one.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..errors import InputError, require
from ..model.scenario import Scenario
from ..numerics.eigen import DENSE_UP_TO, dominant, dominant_value, stubborn_value
from ..numerics.iteration import iterate
from ..progress import Progress, quiet

_RESIDUAL = 1e-9
_SQUARED_RESIDUAL = 1e-11
_SQUARINGS = (7, 2, 3, 6, 12)  # before each check
_FEWEST_SQUARED = 30  # matrices; fewer are quicker by the dense solver
_SOLVED_CELLS = 50_000  # at a time, to stay in the processor's cache
_BUILT_CELLS = 400_000  # at a time, to bound memory


@dataclass(frozen=True, eq=False)
class Eigens:
    """λ in shape (count,), and vectors in shape (classes, count) that each sum to 1.

    All are NaN for a matrix that holds a NaN. The vectors are NaN too where λ is 0 or is shared by
    separate parts of the life cycle.
    """

    values: Array
    right: Array
    left: Array

    @property
    def sensitivity(self) -> Array:
        """∂λ/∂a_ij = v_i w_j / (v · w), in the shape of the stack."""
        return (self.left / (self.left * self.right).sum(axis=0))[:, None] * self.right

    def elasticity(self, stack: Array) -> Array:
        return self.sensitivity * stack / self.values


def stack_lambdas(stack: Array) -> Array:
    """λ of each non-negative matrix in a stack of shape (classes, classes, count); NaN if it holds one."""
    size, _, count = stack.shape
    if size > DENSE_UP_TO:
        return _iterated(list(np.ascontiguousarray(np.moveaxis(stack, -1, 0))))
    values = _squared(stack).values if count >= _FEWEST_SQUARED else np.full(count, np.nan)
    left_over = np.flatnonzero(np.isnan(values))
    left_over = left_over[np.isfinite(stack[..., left_over]).all(axis=(0, 1))]
    values[left_over] = np.abs(np.linalg.eigvals(np.moveaxis(stack[..., left_over], -1, 0))).max(axis=1)
    return values


def stack_eigens(stack: Array) -> Eigens:
    """λ and both dominant vectors of each matrix in a stack of shape (classes, classes, count)."""
    found = _squared(stack) if len(stack) <= DENSE_UP_TO else _unsolved(stack)
    for index in np.flatnonzero(np.isnan(found.values)):
        if np.isfinite(matrix := np.ascontiguousarray(stack[..., index])).all():
            eigen = dominant(matrix)
            found.values[index] = eigen.value
            if eigen.right is not None:
                found.right[:, index], found.left[:, index] = eigen.right, eigen.left
    return found


def lambdas_over(scenario: Scenario, rates: Mapping[str, ArrayLike], progress: Progress = quiet) -> Array:
    """λ with the named rates set to arrays that broadcast together, in that shape, removal included.

    NaN where a formula fails, or where a value is one that the rate's kind refuses.
    """
    known = scenario.definition.rates
    names = [require(name, known, "rate", scenario.model.name) for name in rates]
    try:
        arrays = np.broadcast_arrays(*(np.asarray(rates[name], dtype=float) for name in names))
    except ValueError:
        raise InputError(f"{', '.join(names)}: give arrays of numbers whose shapes fit together.") from None
    lambdas = np.full(arrays[0].shape if arrays else (), np.nan)
    allowed = np.ones(lambdas.shape, bool)
    for name, values in zip(names, arrays, strict=True):
        low, high = known[name].bounds
        allowed &= np.isfinite(values) & (values >= low) & (values <= high)
        if known[name].kind == "switch":
            allowed &= (values == 0) | (values == 1)
    columns = {name: values[allowed] for name, values in zip(names, arrays, strict=True)}
    found = np.empty(int(allowed.sum()))
    chunk = max(1, _BUILT_CELLS // _classes(scenario) ** 2)
    kernels = _kernels(scenario, columns, len(found))
    with np.errstate(all="ignore"):
        for start in range(0, len(found), chunk):
            end = min(start + chunk, len(found))
            if scenario.evaluator.mesh:
                found[start:end] = _iterated(list(islice(kernels, end - start)))
            else:
                some = {name: values[start:end] for name, values in columns.items()}
                evaluator = replace(scenario.evaluator, rates={**scenario.values, **some}, strict=False)
                found[start:end] = stack_lambdas(np.add(*scenario.parts(evaluator, batch=(end - start,))))
            progress(end / len(found))
    lambdas[allowed] = found
    return lambdas


def seconds_each(scenario: Scenario) -> float:
    """Roughly what one λ costs in `lambdas_over`, for choosing a grid and deciding on a background job."""
    size = _classes(scenario)
    if scenario.evaluator.mesh:
        return 3e-4 + 2e-8 * size**2
    # A long chain of ages defeats iteration, so allow for the dense solver.
    return 1e-6 + 5e-8 * size**2 if size <= DENSE_UP_TO else 2e-3 + 6e-7 * size**2


def scaled_lambdas(matrix: Array, scales: Array) -> Array:
    """λ of A diag(s) for each column s of `scales`."""
    if len(matrix) <= DENSE_UP_TO:
        return stack_lambdas(matrix[:, :, None] * scales)
    rows = np.ascontiguousarray(scales.T)
    count, size = rows.shape
    values, _ = iterate(lambda vectors, which: (vectors * rows[which]) @ matrix.T, count, size, _RESIDUAL)
    for index in np.flatnonzero(np.isnan(values)):
        values[index] = dominant_value(matrix * rows[index])
    return values


def _classes(scenario: Scenario) -> int:
    mesh = scenario.evaluator.mesh
    return mesh.cells if mesh else len(scenario.definition.stages)


def _kernels(scenario: Scenario, columns: Mapping[str, Array], count: int) -> Iterator[Array]:
    """Each kernel in turn. A named formula is worked out again only when a rate behind it has moved."""
    rates = dict(scenario.values)
    evaluator = replace(scenario.evaluator, rates=rates, strict=False)
    for index in range(count):
        for name, values in columns.items():
            if values[index] != rates[name]:
                rates[name] = values[index]
                evaluator = evaluator.nudged(name, 0.0)  # forgets what depends on it
        yield np.add(*scenario.parts(evaluator))


def _iterated(matrices: list[Array]) -> Array:
    values = np.full(len(matrices), np.nan)
    usable = [index for index, matrix in enumerate(matrices) if np.isfinite(matrix.sum())]
    if usable and (size := len(matrices[0])) > DENSE_UP_TO:
        values[usable], _ = iterate(
            lambda rows, which: np.array(
                [matrices[usable[k]] @ row for k, row in zip(which, rows, strict=True)]
            ),
            len(usable),
            size,
            _SQUARED_RESIDUAL,
        )
    for index in usable:
        if np.isnan(values[index]):
            values[index] = stubborn_value(matrices[index])
    return values


def _unsolved(stack: Array) -> Eigens:
    return Eigens(*(np.full(shape, np.nan) for shape in (stack.shape[2], stack.shape[1:], stack.shape[1:])))


def _squared(stack: Array) -> Eigens:
    """What squaring can answer and check; NaN for the rest."""
    found, (size, _, count) = _unsolved(stack), stack.shape
    chunk = max(_FEWEST_SQUARED, _SOLVED_CELLS // size**2)
    with np.errstate(all="ignore"):
        for start in range(0, count, chunk):
            matrices = np.ascontiguousarray(stack[..., start : start + chunk], dtype=float)
            pending = np.arange(start, start + matrices.shape[2])
            power = matrices / matrices.sum(axis=(0, 1)) + np.eye(size)[:, :, None] / (4 * size)
            for squarings in _SQUARINGS:
                for _ in range(squarings):
                    power = _square(power)
                trial, error = _read_off(matrices, power)
                good, again = error < _SQUARED_RESIDUAL, error >= _SQUARED_RESIDUAL  # NaN will not mend
                found.values[pending] = np.where(good, trial.values, np.nan)
                found.right[:, pending] = np.where(good, trial.right, np.nan)
                found.left[:, pending] = np.where(good, trial.left, np.nan)
                if not again.any():
                    break
                pending, matrices, power = (a.compress(again, axis=-1) for a in (pending, matrices, power))
    return found


def _square(stack: Array) -> Array:
    """Each matrix times itself, scaled to sum to 1."""
    if len(stack) <= 8:
        squares = np.einsum("ijn,jkn->ikn", stack, stack)
    else:  # large enough to repay a call to BLAS for each
        matrices = np.ascontiguousarray(np.moveaxis(stack, -1, 0))
        squares = np.moveaxis(matrices @ matrices, 0, -1)
    squares *= 1 / squares.sum(axis=(0, 1))
    return squares


def _read_off(matrices: Array, power: Array) -> tuple[Eigens, Array]:
    """The answers that a power P ∝ w vᵀ holds, and their relative error."""
    w, v = power.sum(axis=1), power.sum(axis=0)
    forward, back = np.einsum("ijn,jn->in", matrices, w), np.einsum("ijn,in->jn", matrices, v)
    values = (v * forward).sum(axis=0) / (v * w).sum(axis=0)
    residual = (np.abs(forward - values * w) + np.abs(back - values * v)).sum(axis=0) / values
    # tr(P²) = tr(P)² once a single root is left. A residual cannot see a tie between separate parts.
    rivals = np.abs(np.einsum("ijn,jin->n", power, power) / np.einsum("iin->n", power) ** 2 - 1)
    return Eigens(values, w, v), residual + rivals
