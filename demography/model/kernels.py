"""From a kernel's formula to the cells of U or F, and to the mass that those cells should hold.

The evaluator integrates a narrow `normal`, `lognormal` or `gamma` by its distribution function. A density that is
written out in other ways is tried on finer cells until its mass stops changing.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Array, Value
from .evaluator import Evaluator
from .formula import Chain, Formula
from .mesh import Mesh

_MOST_TARGETS = 6_000  # finer cells of z1
_SOURCE_POINTS = 5  # in each cell of z, where animals grow by less than a cell
_AT_ONCE = 500_000
_SETTLED = 2e-4  # of the largest column's mass
_NARROW = 0.6  # SD, in cells

# glibc hands freed memory back to the system until it has seen one large block freed, and then keeps
# up to twice that size. Without this untouched block, page faults are a third of the time to solve a kernel.
np.empty(16_000_000, np.uint8)


def kernel_cells(formula: Formula, evaluator: Evaluator) -> Value:
    mesh = evaluator.mesh
    assert mesh
    # A formula that truncates its own normal, with `normal_below`, must not have it rescaled twice.
    if evaluator.truncate and (normals := evaluator.steps.normals(formula.tree)):
        evaluator = replace(evaluator, confined=normals)
    density = evaluator.bounded(formula)
    # The result of arithmetic is a new array, which can be scaled where it is; a name's value is shared.
    spare = density if isinstance(formula.tree, Chain) and np.ndim(density) else None
    cells = np.broadcast_to(np.multiply(density, mesh.width, out=spare), (mesh.cells, mesh.cells))
    if evaluator.integration == "midpoint" or evaluator.steps.only_through_densities(formula.tree):
        return cells
    for points in _refinements(mesh):
        finer = _averaged(formula, evaluator, mesh, points, 1, cells)
        before, after = np.real(cells).sum(axis=0), np.real(finer).sum(axis=0)
        settled = after.any() and not np.abs(after - before).max() > _SETTLED * after.max()
        if settled and not _is_narrow(finer):
            return finer if evaluator.integration == "cells" else cells
        cells = finer
    return _averaged(formula, evaluator, mesh, points, _SOURCE_POINTS, cells) if _is_narrow(cells) else cells


def whole_masses(formula: Formula, evaluator: Evaluator) -> Array:
    """What each column would sum to, if the sizes had no limits and the cells no width."""
    mesh = evaluator.mesh
    assert mesh
    span = mesh.upper - mesh.lower
    normals = evaluator.steps.normals(formula.tree)
    if evaluator.steps.only_through_densities(formula.tree):
        flat = replace(evaluator, flat=True, confined=normals, strict=False)
        return np.broadcast_to(flat(formula) * span, mesh.cells)
    if evaluator.truncate:
        evaluator = replace(evaluator, confined=normals)
    masses = _averaged(formula, evaluator, mesh, _refinements(mesh)[-1], 1).sum(axis=0)
    for edge, outwards in ((mesh.lower, -1), (mesh.upper, 1)):
        falling = np.ones(mesh.cells, bool)
        for reach in ((0, 1), (1, 8)):  # in spans beyond the limit
            low, high = sorted(edge + outwards * span * each for each in reach)
            beyond = _averaged(formula, evaluator, Mesh(low, high, mesh.cells), 1, 1)[::outwards]
            # One that rises outwards, as an exponential does below its start, was never meant to go there.
            falling &= beyond[-1] < beyond.max(axis=0)
            masses += beyond.sum(axis=0) * falling
    return masses


def _refinements(mesh: Mesh) -> list[int]:
    return [points for points in (3, 9, 27) if points * mesh.cells <= _MOST_TARGETS]


def _averaged(
    formula: Formula, evaluator: Evaluator, targets: Mesh, points: int, sources: int, otherwise: Value = 0.0
) -> Value:
    """Cells from `points` sizes within each of `targets`, and `sources` within each of the mesh's own."""
    mesh, finer, blocks = evaluator.mesh, replace(targets, cells=targets.cells * points), []
    assert mesh
    step = max(1, _AT_ONCE // (finer.cells * sources))
    for first in range(0, mesh.cells, step):
        count = min(step, mesh.cells - first)
        block = Mesh(mesh.edges[first], mesh.edges[first + count], count * sources)
        density = replace(evaluator, cells=(block, finer), strict=False).bounded(formula)
        density = np.broadcast_to(density, (finer.cells, block.cells))
        blocks.append(density.reshape(-1, points, count, sources).mean(axis=(1, 3)))
    cells = np.hstack(blocks) * targets.width
    return np.where(np.isnan(cells), otherwise, cells)


def _is_narrow(cells: Value) -> bool:
    """Whether some column that matters holds nearly all its mass in a cell or two."""
    cells, places = np.real(cells), np.arange(len(cells))
    masses = cells.sum(axis=0)
    heavy = masses > 0.01 * masses.max()
    shares = cells[:, heavy] / masses[heavy]
    return bool((places**2 @ shares - (places @ shares) ** 2 < _NARROW**2).any())
