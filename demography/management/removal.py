"""λ against removal effort.

Removal leaves the share s_j of class j, so the matrix becomes A diag(s). All the efforts on a
curve share A, and are solved together.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ..arrays import Array
from ..errors import to_number, whole_number
from ..model.scenario import Scenario, Subject, as_scenario
from ..numerics.eigen import dominant_value, scaled_lambdas
from ..results import Frame, Result, frame

_UNLIMITED = 1e250  # an effort that removes every animal within reach


@dataclass(frozen=True, eq=False)
class RemovalCurve(Result):
    method: str
    efforts: Array
    lambdas: Array
    floor: float  # λ at unlimited effort: what the animals out of reach sustain

    @property
    def summary(self) -> Frame:
        return frame("effort", self.efforts.tolist(), {"lambda": self.lambdas})


def lambdas_at(scenario: Scenario, efforts: Mapping[str, Array | float]) -> Array:
    """λ for each mix of efforts, which replace the scenario's own. The arrays have one length."""
    batch = np.broadcast_shapes((1,), *map(np.shape, efforts.values()))
    spared = scenario.spared(scenario.evaluator, efforts, batch)
    return scaled_lambdas(scenario.without_removal().projection.matrix, spared)


def removal_curve(scenario: Subject, method: str, points: int = 50, alone: bool = True) -> RemovalCurve:
    """λ as one method's effort rises.

    Args:
        scenario: A scenario, or a model at its own rates.
        method: A removal method of the model; "share" if it names none.
        points: How many efforts, from 0 to the top of its slider.
        alone: False keeps the scenario's other efforts.
    """
    scenario = as_scenario(scenario)
    top = max(top_effort(scenario, method), scenario.efforts.get(method, 0))
    efforts = np.linspace(0, top, whole_number(points, "The number of points", 1))
    others = {} if alone else scenario.efforts
    lambdas = lambdas_at(scenario, {**others, method: np.append(efforts, _unlimited(scenario, method))})
    return RemovalCurve(method, efforts, lambdas[:-1], float(lambdas[-1]))


def top_effort(scenario: Scenario, method: str) -> float:
    """Where the method's slider and curve end: its `max_effort`, or enough to catch 95% of those in reach."""
    chosen = scenario.method(method)
    if chosen.max_effort:
        return chosen.max_effort
    best = max(
        float(np.max(site.evaluator.bounded(formula)))
        for site in Scenario(scenario.model, scenario.population).each_site
        if chosen.name in site.definition.methods
        for formula in site.method(chosen.name).catchability
    )
    return float(f"{3 / best:.1g}") if best > 1e-200 else 1.0


def selectivity(scenario: Scenario, efforts: Mapping[str, float]) -> Array:
    """The share of each class that these efforts remove in one step."""
    return 1 - scenario.spared(scenario.evaluator, efforts)


def effort_for(scenario: Subject, method: str, target: float) -> float | None:
    """The least effort with which this method alone brings λ down to `target`; None if none does.

    Args:
        scenario: A scenario, or a model at its own rates.
        method: A removal method of the model; "share" if it names none.
        target: The λ to reach.
    """
    scenario = as_scenario(scenario)
    target = to_number(target, "The target λ")
    matrix = scenario.without_removal().projection.matrix

    def excess(effort: float) -> float:
        return dominant_value(matrix * scenario.spared(scenario.evaluator, {method: effort})) - target

    if excess(0) <= 0:
        return 0.0
    high, unlimited = top_effort(scenario, method), _unlimited(scenario, method)
    if excess(unlimited) > 0:
        return None
    while excess(high) > 0:
        high = min(high * max(4, math.sqrt(high)), unlimited)
    return float(brentq(excess, 0, high, rtol=1e-10, maxiter=2000))


def _unlimited(scenario: Scenario, method: str) -> float:
    return _UNLIMITED if scenario.method(method).catchability else 1.0
