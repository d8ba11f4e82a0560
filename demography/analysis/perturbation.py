"""How λ responds to cells, to named rates and to vital-rate functions.

Sensitivity is ∂λ/∂x; elasticity is (x/λ) ∂λ/∂x. By the chain rule ∂λ/∂x = Σ (∂λ/∂a_ij)(∂a_ij/∂x),
and ∂A/∂x comes from the model's own formulas by a complex step, which is exact to rounding.
Caswell (2001), chapter 9; Ellner, Childs & Rees (2016), chapter 4.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..model.projection import Projection
from ..model.scenario import Scenario
from ..model.stacks import derivative
from .growth import Growth


@dataclass(frozen=True)
class RateEffect:
    """Sensitivity and elasticity are None where λ has no derivative."""

    value: float
    sensitivity: float | None
    elasticity: float | None


@dataclass(frozen=True, eq=False)
class FunctionEffect:
    """A vital-rate function at each mesh cell, and the effect of changing it in that cell alone."""

    value: Array
    sensitivity: Array | None
    elasticity: Array | None


def elasticity(projection: Projection, growth: Growth) -> Array | None:
    """The elasticity of λ to each cell. Sums to 1."""
    cells = growth.sensitivity
    if cells is not None:
        cells *= projection.matrix
        cells *= 1 / growth.lambda_
    return cells


def matrix_derivative(scenario: Scenario, name: str) -> Array:
    """∂A/∂x for a rate, or for a function of size (whose value at z_j moves column j alone)."""
    _ = scenario.projection  # refuses a faulty scenario, and leaves values for the nudged one to reuse
    return derivative(scenario, scenario.evaluator, name)


def rate_effects(scenario: Scenario, growth: Growth) -> dict[str, RateEffect]:
    effects = {}
    for name, value in scenario.values.items():
        smooth = scenario.definition.rates[name].kind != "switch"
        by_class = sensitivity_by_class(scenario, growth, name) if smooth else None
        slope = math.nan if by_class is None else float(by_class.sum())
        effects[name] = (
            RateEffect(value, slope, slope * value / growth.lambda_ + 0.0)
            if math.isfinite(slope)
            else RateEffect(value, None, None)
        )
    return effects


def function_values(scenario: Scenario) -> dict[str, Array]:
    """Each vital-rate function at the mesh midpoints."""
    definition, evaluator = scenario.definition, scenario.evaluator
    return {name: evaluator(definition.steps.formulas[name]) for name in definition.functions}


def function_effects(scenario: Scenario, growth: Growth) -> dict[str, FunctionEffect]:
    effects = {}
    for name, value in function_values(scenario).items():
        slope = sensitivity_by_class(scenario, growth, name)
        with np.errstate(invalid="ignore"):
            effects[name] = FunctionEffect(
                value, slope, None if slope is None else slope * value / growth.lambda_
            )
    return effects


def sensitivity_by_class(scenario: Scenario, growth: Growth, name: str) -> Array | None:
    w, v = growth.stable_structure, growth.reproductive_value
    if w is None or v is None:
        return None
    with np.errstate(invalid="ignore", over="ignore"):
        return (v @ matrix_derivative(scenario, name)) * w / (v @ w)
