"""Limits and medians from the parametric bootstrap, with 10,000 draws for a small matrix and seed 1."""

from functools import lru_cache
from typing import Literal

from ...analysis.uncertainty.bootstrap import default_draws
from ...analysis.uncertainty.effects import Limits, effect_intervals
from ...analysis.uncertainty.intervals import Interval, bootstrap_interval
from ...files.saved_scenarios import read_scenario
from ...model.scenario import Scenario
from . import measure

End = Literal["lower", "median", "upper"]


@measure
def lambda_limit(scenario: Scenario, end: End) -> float | None:
    """An end of the 95% interval for λ, or its median."""
    found = _interval(scenario.to_json())
    return getattr(found, end) if found else None


@measure
def sensitivity_limit(scenario: Scenario, rate: str, end: End) -> float:
    """An end of the 95% interval for the sensitivity of λ to a rate, or its median."""
    return getattr(_sensitivity(scenario.to_json(), rate), end)


# Each end is a claim of its own, so these are kept by the scenario's JSON.
@lru_cache(maxsize=4)
def _interval(text: str) -> Interval | None:
    return bootstrap_interval(read_scenario(text))


@lru_cache(maxsize=16)
def _sensitivity(text: str, rate: str) -> Limits:
    scenario = read_scenario(text)
    return effect_intervals(scenario, [rate], default_draws(scenario)).rates[rate].sensitivity
