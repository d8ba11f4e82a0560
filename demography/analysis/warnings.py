"""Warnings on the biology. A model that draws one still runs: only malformed input is an error."""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import shortest_path

from .. import limits
from ..arrays import Array, Mask
from ..errors import InputError
from ..model.projection import Projection
from ..model.scenario import Scenario
from ..numerics.eigen import dominant_value, lies_within, loops, reachable
from .growth import Growth

_MATERIAL = 1e-3  # a change in λ that would show in its third decimal


def biology_warnings(scenario: Scenario, growth: Growth) -> list[str]:
    projection = scenario.projection
    found = [
        *_out_of_range(scenario),
        _survival_above_one(scenario.without_removal().projection),
        _no_growth(growth),
    ]
    if projection.mesh:
        found += [_eviction(scenario, growth), _coarse_mesh(scenario, growth)]
    elif growth.lambda_ > 0:
        found += [_reducible(projection), _cyclic(projection, growth)]
    return [warning for warning in found if warning]


def _out_of_range(scenario: Scenario) -> list[str]:
    return [
        f"{rate.label} of {value:.4g} is outside its plausible range, "
        f"{rate.range[0]:.4g} to {rate.range[1]:.4g}."
        for name, value in scenario.values.items()
        if (rate := scenario.definition.rates[name]).range and not rate.range[0] <= value <= rate.range[1]
    ]


def _survival_above_one(projection: Projection) -> str | None:
    totals = projection.survival.sum(axis=0)
    worst = int(totals.argmax())
    over = totals > projection.highest_survival
    if not over.any():
        return None
    chance = f"{totals[worst]:.2f}" if totals[worst] > 1.005 else f"{totals[worst]:.10g}"
    found = f'"{projection.class_name(worst)}" animals survive with probability {chance}'
    if projection.mesh:
        return f"{found}, which is above 1. Check the survival kernel, and that the mesh is fine enough."
    over[worst] = False
    others = f" So do {_names(projection, over)}." if over.any() else ""
    swapped = (
        " Or are rows and columns swapped? Columns are from, rows are to."
        if projection.survival.max() > 1
        else ""
    )
    return (
        f"{found} (column {worst + 1} of the survival matrix), which is above 1.{others} "
        f"Is a birth counted as survival?{swapped}"
    )


def _no_growth(growth: Growth) -> str | None:
    if growth.lambda_ == 0:
        return "No animal lives on or replaces itself, so λ is 0 and there is no stable structure."
    if growth.stable_structure is None:
        return (
            "Separate parts of the life cycle grow at exactly the same rate, so the stable structure "
            "and the sensitivities are not defined."
        )
    return None


def _reducible(projection: Projection) -> str | None:
    matrix = projection.matrix
    parts = loops(matrix)
    if len(parts) == 1:
        return None
    main = max(parts, key=lambda part: dominant_value(matrix[np.ix_(part, part)]))
    # Counted after breeding, the last class of a life of fixed length has bred and has no step left.
    spent = ~matrix.any(axis=0) & matrix[:, main].any(axis=1)
    if projection.census == "post" and (main | spent).all():
        return None
    causes = [
        f"{_names(projection, ~linked)} {verb} {_names(projection, main)}"
        for linked, verb in [
            (reachable(matrix, main), "cannot be reached from"),
            (reachable(matrix.T, main), "cannot lead to"),
        ]
        if not linked.all()
    ]
    return f"The life cycle is reducible: {'; '.join(causes)}. λ may not describe every starting population."


def _cyclic(projection: Projection, growth: Growth) -> str | None:
    if growth.stable_structure is None or growth.reproductive_value is None:
        return None
    main = (growth.stable_structure > 0) & (growth.reproductive_value > 0)
    period = _period(projection.matrix[np.ix_(main, main)])
    if period == 1:
        return None
    return (
        f"The life cycle is cyclic, with period {period}: numbers rise and fall in cycles and never settle "
        "to the stable structure. λ is the average growth over a cycle."
    )


def _period(irreducible: Array) -> int:
    """The greatest common divisor of the lengths of its loops."""
    links = irreducible > 0
    depth = shortest_path(links * 1.0, indices=0, unweighted=True).astype(int)
    before, after = np.nonzero(links)
    return int(np.gcd.reduce(depth[before] + 1 - depth[after]))


def _eviction(scenario: Scenario, growth: Growth) -> str | None:
    mesh = scenario.evaluator.mesh
    if not mesh or scenario.evaluator.truncate:
        return None
    corrected = _if_different(scenario, growth, replace(scenario, eviction="truncate"))
    if corrected is None:
        return None
    return (
        f"Eviction: animals grow or are born outside the size limits ({mesh.lower:g} to {mesh.upper:g}) and "
        f"count as dead. With the eviction correction, λ is {corrected:.3f}. Wider limits are better still."
    )


def _coarse_mesh(scenario: Scenario, growth: Growth) -> str | None:
    cells = scenario.projection.classes
    # Half as fine again finds the error as well as twice as fine, at half the cost.
    other = max(cells * 3 // 2, 100) if cells * 3 // 2 <= limits.MESH_CELLS // 2 else cells * 3 // 4
    changed = _if_different(scenario, growth, replace(scenario, mesh=other))
    if changed is None:
        return None
    return (
        f"The mesh is too coarse: λ is {growth.lambda_:.3f} on {cells} cells but {changed:.3f} on {other}. "
        "Use more cells."
    )


def _if_different(scenario: Scenario, growth: Growth, variant: Scenario) -> float | None:
    """The variant's λ, if it differs materially. Proving that it does not is cheaper than finding it."""
    try:
        other = variant.projection
    except InputError:  # the formulas fail at sizes that the scenario itself does not use
        return None
    margin, mesh = _MATERIAL * max(1, growth.lambda_), scenario.projection.mesh
    if mesh and other.mesh and growth.reproductive_value is not None:
        guess = np.interp(other.mesh.sizes, mesh.sizes, growth.reproductive_value)
        if lies_within(other.matrix, guess, growth.lambda_ - margin, growth.lambda_ + margin):
            return None
    value = dominant_value(other.matrix)
    return value if abs(value - growth.lambda_) > margin else None


def _names(projection: Projection, chosen: Mask) -> str:
    names = [f'"{projection.class_name(int(index))}"' for index in np.flatnonzero(chosen)]
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
