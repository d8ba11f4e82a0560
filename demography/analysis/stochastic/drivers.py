"""An environmental driver d, such as the weather, that acts on vital rates through named formulas f.

The retrospective analysis asks through which of them it moves λ (Altwegg et al. 2005). To first
order, f adds (∂λ/∂f)² var(f) to the variance of λ, with var(f) = (∂f/∂d)² var(d). As in the paper,
the shares leave out the covariances, which all come from the one driver.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...arrays import Array
from ...errors import require
from ...model.evaluator import Evaluator, Steps
from ...model.population import Population
from ...model.rate import without_site
from ...model.scenario import Scenario, Subject, as_scenario
from ...model.stacks import STEP
from ...results import ResultDict
from ..growth import growth
from ..perturbation import sensitivity_by_class


@dataclass(frozen=True)
class Channel:
    """For a formula of size, `sensitivity` is to the same change at every size."""

    sensitivity: float  # ∂λ/∂f
    effect: float  # ∂λ/∂d through f alone
    share: float | None  # None where the driver moves nothing


def channel_names(scenario: Scenario, driver: str) -> list[str]:
    """The named formulas that use the driver themselves, other than whole kernels."""
    definition, names = scenario.definition, dict[str, None]()
    require(driver, definition.rates, "rate", "Driver")
    for cycle in definition.cycles:
        for name in cycle.step_labels:
            if without_site(driver) in cycle.steps.formulas[name].names and "z1" not in cycle.sizes_in(name):
                names[name] = None
    return [*names]


def driver_effects(scenario: Subject, driver: str) -> ResultDict[Channel]:
    """Through which named formulas a driver moves λ. Empty where λ has no derivatives.

    Args:
        scenario: A scenario, or a model at its own rates.
        driver: The name of the rate that stands for it, such as a winter's harshness.
    """
    scenario = as_scenario(scenario)
    found, parts = growth(scenario.projection), {}
    for name in channel_names(scenario, driver):
        sensitivity = sensitivity_by_class(scenario, found, name)
        if sensitivity is None:
            return ResultDict()
        slopes = scenario.layout.over_sites(
            scenario.evaluator.nudged(driver, STEP * 1j), partial(_slopes, name)
        )
        with np.errstate(all="ignore"):
            parts[name] = sensitivity.sum(), (sensitivity * slopes).sum()
    if not np.isfinite(list(parts.values())).all():
        return ResultDict()
    total = sum(effect**2 for _, effect in parts.values())
    return ResultDict(
        (
            name,
            Channel(float(sensitivity), float(effect), float(effect**2 / total) if total > 1e-30 else None),
        )
        for name, (sensitivity, effect) in parts.items()
    )


def _slopes(name: str, site: str, cycle: Population, nudged: Evaluator) -> Array:
    """∂f/∂d in each class. Its other inputs are held still, so that no path from the driver is counted twice."""
    formulas, mesh, stages = cycle.steps.formulas, nudged.mesh, len(cycle.stages)
    slope: Array = np.zeros(())
    if name in formulas:
        still = replace(nudged, nudges={})
        inputs = {**still.rates, **{n: still(formulas[n]) for n in formulas[name].names & formulas.keys()}}
        alone = Evaluator(Steps({}), inputs, mesh, strict=False, nudges=nudged.nudges)
        slope = np.imag(alone(formulas[name])) / STEP
    return (
        np.append(np.zeros(stages), slope)
        if slope.ndim
        else np.full(stages + (mesh.cells if mesh else 0), slope)
    )


def responses(scenario: Scenario, driver: str, values: Array) -> dict[str, Array]:
    """Each channel at these values of the driver, at the first site that it reaches.

    A formula of size is averaged over the stable structure.
    """
    if sites := scenario.definition.sites:
        site = next(site for site in sites if site.key(without_site(driver)) == driver)
        return responses(scenario.at_site(site.name), without_site(driver), values)
    evaluator, formulas = scenario.evaluator, scenario.definition.steps.formulas
    structure = growth(scenario.projection).stable_structure if evaluator.mesh else None
    structure = None if structure is None else structure[len(scenario.axis.stages) :]
    rates = {**scenario.values, driver: values[:, None]}
    varied = Evaluator(evaluator.steps, rates, evaluator.mesh, strict=False)
    curves = {name: varied(formulas[name]) for name in channel_names(scenario, driver)}
    return {
        name: np.average(curve, axis=1, weights=structure if curve.shape[1] > 1 else None)
        for name, curve in curves.items()
    }
