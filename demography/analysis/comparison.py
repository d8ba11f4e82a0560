"""Splitting a difference in λ among cells and rates: a fixed-design life table response experiment.

    λ₂ − λ₁ ≈ Σ (x₂ − x₁) ∂λ/∂x, with each derivative taken midway between the two

Caswell (2001), section 10.1. What the first-order sum misses is reported as the remainder.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..model.population import Grid, Population
from ..model.projection import Projection
from ..model.scenario import Scenario, Subject, as_scenario
from ..numerics.eigen import dominant_value
from ..results import Frame, Result, figures_frame, matrix_frame
from .growth import growth
from .summary import analyze


@dataclass(frozen=True, eq=False)
class RateSplit:
    rates: dict[str, float]  # for each rate that differs
    removal: float  # what the removal settings and any switches change together
    remainder: float


@dataclass(frozen=True, eq=False)
class Comparison(Result):
    first: float
    second: float
    contributions: Array | None  # by cell; None where the midway matrix has no sensitivities
    by_rate: RateSplit | None  # None unless both are built by the same formulas
    labels: Sequence[object] = ()  # of the classes

    @property
    def summary(self) -> Frame:
        """What each rate adds to the difference; empty unless both are built by the same formulas."""
        split = self.by_rate
        return figures_frame(
            {**split.rates, "(removal)": split.removal, "(remainder)": split.remainder} if split else {}
        )

    @property
    def cell_table(self) -> Frame:
        return matrix_frame(self.labels, self.contributions)

    @property
    def lambda_difference(self) -> float:
        """The second λ less the first."""
        return self.second - self.first

    @property
    def remainder(self) -> float | None:
        """What the cells leave unexplained."""
        return (
            None if self.contributions is None else self.lambda_difference - float(self.contributions.sum())
        )


def compare(first: Subject, second: Subject) -> Comparison:
    """Splits the difference in λ between two scenarios among their cells and their rates.

    Args:
        first: A scenario, or a model at its own rates.
        second: Another with the same classes and time step. It is put on the first one's mesh.
    """
    first, second = as_scenario(first), as_scenario(second)
    if (mesh := first.axis.mesh) and second.axis.mesh:
        second = replace(second, mesh=mesh.cells)
    one, other = first.projection, second.projection
    lambdas = dominant_value(one.matrix), dominant_value(other.matrix)
    if _shape(one) != _shape(other):
        raise InputError(
            f"The first scenario (λ = {lambdas[0]:.3f}) has {_shape(one)}, and the second (λ = {lambdas[1]:.3f}) has "
            f"{_shape(other)}. A difference can be split only between life cycles of the same structure."
        )
    midway = replace(
        one, survival=(one.survival + other.survival) / 2, fertility=(one.fertility + other.fertility) / 2
    )
    sensitivity = growth(midway).sensitivity
    cells = None if sensitivity is None else (other.matrix - one.matrix) * sensitivity + 0.0
    same = _formulas(first.definition) == _formulas(second.definition)
    by_rate = _by_rate(first, second, lambdas[1] - lambdas[0]) if same else None
    return Comparison(*lambdas, cells, by_rate, one.axis.labels)


def _shape(projection: Projection) -> str:
    step = projection.time_step
    return projection.axis.description + (f" in steps of {step:.12g} years" if step != 1 else "")


def _formulas(population: Population) -> object:
    if population.sites:
        moves = [(move.start, move.to, move.share.tree, move.stages) for move in population.moves]
        return [*map(_formulas, population.cycles)], moves, [*population.rates]
    parts = [
        (part.numbers.tolist(), {cell: formula.tree for cell, formula in part.formulas.items()})
        if isinstance(part, Grid)
        else part.tree
        for part in (population.survival, population.fertility)
    ]
    parts += [one.formula.tree for one in population.transitions]
    steps = {name: formula.tree for name, formula in population.steps.formulas.items()}
    return parts, steps, {name: rate.kind == "switch" for name, rate in population.rates.items()}


def _by_rate(first: Scenario, second: Scenario, difference: float) -> RateSplit | None:
    """Removal and switches have no midpoint, so the derivatives are averaged over their two settings."""
    smooth = [name for name, rate in first.definition.rates.items() if rate.kind != "switch"]
    midpoint = {name: (first.values[name] + second.values[name]) / 2 for name in smooth}
    try:
        ends = [analyze(scenario.with_rates(**midpoint)) for scenario in (first, second)]
    except InputError:  # the formulas hold at both ends, but not between them
        return None
    if np.array_equal(ends[0].projection.matrix, ends[1].projection.matrix):
        del ends[1]
    rates = {}
    for name in smooth:
        if change := second.values[name] - first.values[name]:
            slopes = [slope for end in ends if (slope := end.rates[name].sensitivity) is not None]
            if len(slopes) < len(ends):
                return None
            rates[name] = change * sum(slopes) / len(slopes)
    removal = ends[-1].lambda_ - ends[0].lambda_
    return RateSplit(rates, removal, difference - sum(rates.values()) - removal)
