"""How λ responds to cells, to named rates and to vital-rate functions.

Sensitivity is ∂λ/∂x; elasticity is (x/λ) ∂λ/∂x. By the chain rule ∂λ/∂x = Σ (∂λ/∂a_ij)(∂a_ij/∂x),
and ∂A/∂x comes from the model's own formulas by a complex step, which is exact to rounding.
Caswell (2001), chapter 9; Ellner, Childs & Rees (2016), chapter 4.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..model.evaluator import Evaluator
from ..model.population import Population
from ..model.projection import Projection
from ..model.rate import at_site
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
    """A vital-rate function in each class, and the effect of changing it in that class alone."""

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
    effects, slopes = {}, _slopes(scenario, growth)
    for name, value in scenario.values.items():
        slope = slopes.get(name, math.nan)
        effects[name] = (
            RateEffect(value, slope, slope * value / growth.lambda_ + 0.0)
            if math.isfinite(slope)
            else RateEffect(value, None, None)
        )
    return effects


def _slopes(scenario: Scenario, growth: Growth) -> dict[str, float]:
    """A site's rates reach only its own columns, so one derivative serves a rate at every site."""
    sites, slopes = scenario.definition.sites, dict[str, float]()
    for name, rate in scenario.definition.plain_rates.items():
        everywhere = at_site(name, "") if sites else name
        by_class = None if rate.kind == "switch" else sensitivity_by_class(scenario, growth, everywhere)
        if by_class is not None:
            keys = [site.key(name) for site in sites] or [name]
            for key, slope in zip(keys, scenario.axis.by_site(by_class).sum(axis=1).tolist(), strict=True):
                slopes[key] = slopes.get(key, 0.0) + slope
    return slopes


def sensitivity_by_year(scenario: Scenario, growth: Growth, name: str) -> Array | None:
    """∂λ/∂x, split among the parts that meet their own years: each site if those are separate, or else the whole."""
    by_class = sensitivity_by_class(scenario, growth, name)
    if by_class is None:
        return None
    return (scenario.axis.by_site(by_class) if scenario.definition.separate_years else by_class[None]).sum(
        axis=1
    )


def function_values(scenario: Scenario) -> dict[str, Array]:
    """Each vital-rate function in each class: at a cell's midpoint, and NaN for a stage."""

    def values(name: str, cycle: Population, evaluator: Evaluator) -> Array:
        assert evaluator.mesh
        by_size = evaluator(cycle.steps.formulas[name]) if name in cycle.functions else np.nan
        return np.append(np.full(len(cycle.stages), np.nan), np.broadcast_to(by_size, evaluator.mesh.cells))

    return {
        name: scenario.layout.over_sites(scenario.evaluator, lambda _, *site, name=name: values(name, *site))
        for name in scenario.definition.functions
    }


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
