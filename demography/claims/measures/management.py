"""Targets and removal."""

from scipy.optimize import brentq

from ...analysis.summary import analyze
from ...management import removal, targets
from ...model.scenario import Scenario
from . import measure


@measure
def break_even(scenario: Scenario, rate: str) -> float | None:
    return targets.solve_rate(scenario, rate)


@measure
def survival_multiplier(scenario: Scenario) -> float | None:
    return targets.survival_multiplier(scenario)


@measure
def effort_for_cut(scenario: Scenario, method: str, cut: float) -> float | None:
    """The effort that lowers λ by the share `cut`."""
    return removal.effort_for(scenario, method, (1 - cut) * analyze(scenario.without_removal()).lambda_)


@measure
def removal_floor(scenario: Scenario, method: str) -> float:
    return removal.removal_curve(scenario, method, points=2).floor


@measure
def crossover(scenario: Scenario, first: str, second: str) -> float | None:
    """The effort beyond which the second method gives a lower λ than the first."""

    def lead(effort: float) -> float:
        one, other = (removal.lambdas_at(scenario, {method: effort})[0] for method in (first, second))
        return float(other - one)

    top = min(removal.top_effort(scenario, method) for method in (first, second))
    return float(brentq(lead, top / 1000, top)) if lead(top / 1000) > 0 > lead(top) else None
