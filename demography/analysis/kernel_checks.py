"""Whether a kernel's cells hold the mass that its formulas mean them to, and whether there are enough of them."""

from dataclasses import replace

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import InputError
from ..formats import percent
from ..model.formula import Formula
from ..model.kernels import kernel_cells, whole_masses
from ..model.scenario import Scenario
from ..numerics.eigen import dominant_value, lies_within
from .growth import Growth

_MATERIAL = 1e-3  # a change in λ that would show in its third decimal; also a share of the animals


def lost_mass(scenario: Scenario, growth: Growth) -> str | None:
    """Compares each column of U and F with what it would sum to if the sizes had no limits and no cells."""
    definition, evaluator = scenario.definition, scenario.evaluator
    own = scenario.without_removal().projection
    mesh, structure = own.mesh, growth.stable_structure
    assert mesh
    weights = np.ones(own.classes) if structure is None else structure
    restored, changes, correctable = np.zeros_like(own.matrix), [], not evaluator.truncate
    parts = {
        "survivors": (definition.survival, own.survival),
        "newborns": (definition.fertility, own.fertility),
    }
    for who, (formula, cells) in parts.items():
        assert isinstance(formula, Formula)
        kept = cells.sum(axis=0)
        whole = np.where(np.isfinite(whole := whole_masses(formula, evaluator)), whole, kept)
        restored += cells / np.where(kept > 1e-290, kept, 1) * whole
        gap = (whole - kept) / ((weights @ whole) or 1)
        changes += [
            (weights @ np.maximum(gap, 0), "loses", who),
            (weights @ np.maximum(-gap, 0), "adds", who),
        ]
        correctable &= weights @ np.abs(gap) < 1e-6 or definition.steps.only_through_densities(formula.tree)
    restored *= scenario.spared(evaluator, scenario.efforts)
    changed, largest = _if_different(restored, growth.reproductive_value, growth), max(changes)[0]
    if changed is None and largest <= _MATERIAL:
        return None
    said = " and ".join(
        f"{verb} {percent(share)} {'of' if verb == 'loses' else 'to'} the {who}"
        for share, verb, who in changes
        if share > _MATERIAL or share == largest
    )
    lambda_ = f"{growth.lambda_ if changed is None else changed:.3f}"
    _, verb, who = max(changes)
    formula, cells = parts[who]
    assert isinstance(formula, Formula)
    within = kernel_cells(formula, replace(evaluator, integration="cells", strict=False)).sum(axis=0)
    if verb == "adds" or weights @ np.abs(within - cells.sum(axis=0)) > largest * (weights @ within) / 2:
        return (
            f"The kernel {said}, as a density is too narrow for its cells. With every animal "
            f'kept, λ is about {lambda_}. Use more cells, or set integration = "cells".'
        )
    mend = (
        f"With the eviction correction, λ is {lambda_}. Wider limits are better still."
        if correctable
        else "The eviction correction cannot correct this density. With every animal kept, λ is about "
        f"{lambda_}. Widen the limits."
    )
    return (
        f"Eviction: the kernel {said}, which fall outside the size limits ({mesh.lower:g} to {mesh.upper:g}) "
        f"and count as dead. {mend}"
    )


def coarse_mesh(scenario: Scenario, growth: Growth) -> str | None:
    mesh, values = scenario.axis.mesh, growth.reproductive_value
    assert mesh
    # Half as fine again finds the error as well as twice as fine, at half the cost.
    finer = mesh.cells * 3 // 2
    cells = max(finer, 100) if finer <= limits.MESH_CELLS // 2 else mesh.cells * 3 // 4
    try:
        other = replace(scenario, mesh=cells).projection
    except InputError:  # the formulas fail at sizes that the scenario itself does not use
        return None
    guess = None if values is None else np.interp(other.axis.sizes, mesh.sizes, values)
    changed = _if_different(other.matrix, guess, growth)
    if changed is None:
        return None
    return (
        f"The mesh is too coarse: λ is {growth.lambda_:.3f} on {mesh.cells} cells but {changed:.3f} on {cells}. "
        "Use more cells."
    )


def _if_different(matrix: Array, left: Array | None, growth: Growth) -> float | None:
    """The matrix's λ, if it differs materially. A guess at v can prove that it does not, which is cheaper."""
    margin = _MATERIAL * max(1, growth.lambda_)
    if left is not None and lies_within(matrix, left, growth.lambda_ - margin, growth.lambda_ + margin):
        return None
    value = dominant_value(matrix)
    return value if abs(value - growth.lambda_) > margin else None
