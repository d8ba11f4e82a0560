"""Whether a kernel's cells hold the mass that its formulas mean them to, and whether there are enough of them."""

from dataclasses import replace

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import InputError, quoted
from ..formats import percent
from ..model.formula import Formula
from ..model.kernels import kernel_cells, whole_masses
from ..model.projection import Projection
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
    restored, changes, correctable = own.matrix.copy(), [], not evaluator.truncate
    sizes, parts = slice(len(definition.stages), None), _densities(scenario, own)
    for who, (formula, part, columns) in parts.items():
        cells, whole = part[sizes, columns], whole_masses(formula, evaluator)
        kept = cells.sum(axis=0)
        whole = np.where(np.isfinite(whole[: len(kept)]), whole[: len(kept)], kept)
        restored[sizes, columns] += cells / np.where(kept > 1e-290, kept, 1) * whole - cells
        gap = weights[columns] * (whole - kept) / ((weights[columns] @ whole) or 1)
        changes += [(np.maximum(gap, 0).sum(), "loses", who), (np.maximum(-gap, 0).sum(), "adds", who)]
        correctable &= np.abs(gap).sum() < 1e-6 or definition.steps.only_through_densities(formula.tree)
    np.maximum(restored, 0, out=restored)  # takes off rounding error alone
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
    formula, part, columns = parts[who]
    kept, weights = part[sizes, columns].sum(axis=0), weights[columns]
    within = kernel_cells(formula, replace(evaluator, integration="cells", strict=False)).sum(axis=0)[
        : len(kept)
    ]
    if verb == "adds" or weights @ np.abs(within - kept) > largest * (weights @ within) / 2:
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


def _densities(scenario: Scenario, own: Projection) -> dict[str, tuple[Formula, Array, slice]]:
    """For all who arrive among the sizes: the formula, its part of the matrix, and the columns that it fills."""
    definition, stages = scenario.definition, scenario.definition.stages
    assert isinstance(definition.survival, Formula)
    assert isinstance(definition.fertility, Formula)
    found = {
        "survivors": (definition.survival, own.survival, slice(len(stages), None)),
        "newborns": (definition.fertility, own.fertility, slice(len(stages), None)),
    }
    for one in definition.transitions:
        if one.to is None and one.start is not None:
            who = f"{'newborns' if one.births else 'survivors'} from {quoted(stages[one.start])}"
            found[who] = (
                one.formula,
                own.fertility if one.births else own.survival,
                slice(one.start, one.start + 1),
            )
    return found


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
    stages, guess = len(scenario.axis.stages), None
    if values is not None:
        guess = np.append(values[:stages], np.interp(other.axis.sizes[stages:], mesh.sizes, values[stages:]))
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
