"""10,000 runs of 50 variable years of a meadow garter snake, against a plain loop."""

from collections.abc import Iterable
from itertools import islice

import numpy as np

from demography import Scenario, load_model
from demography.analysis.stochastic.environments import environment_for
from demography.arrays import Array

from .harness import Result, best_times, speed_up

_RUNS, _YEARS = 10_000, 50
_LOOPED = 500  # runs of the plain loop that are timed; each costs the same


def _ours(scenario: Scenario) -> Array:
    environment = environment_for(scenario)
    assert environment
    numbers = np.ones((5, _RUNS))
    for year in islice(environment.years(np.random.default_rng(1), _RUNS), _YEARS):
        numbers = year.project(numbers)
    return np.log(numbers.sum(axis=0))


def _looped(scenario: Scenario) -> Array:
    """As one would write it by hand for this one model: draw, fill in the matrix, multiply."""
    rates, random, totals = scenario.values, np.random.default_rng(2), []
    shapes = []
    for name in ("proportion_gravid", "adult_survival"):
        size = rates[name] * (1 - rates[name]) / (scenario.definition.rates[name].yearly_sd or 0) ** 2 - 1
        shapes.append((rates[name] * size, (1 - rates[name]) * size))
    young, juvenile = rates["neonate_survival"], rates["juvenile_survival"]
    daughters = rates["litter_size"] * 0.5 * rates["newborn_survival"]
    for _ in range(_LOOPED):
        numbers = np.ones(5)
        for _ in range(_YEARS):
            gravid, adult = random.beta(*shapes[0]), random.beta(*shapes[1])
            rows = [
                [0, 0, 0, 0, gravid * daughters],
                [young, 0, 0, 0, 0],
                [0, juvenile, 0, 0, 0],
                [0, 0, juvenile, 0, 0],
                [0, 0, 0, juvenile, adult],
            ]
            numbers = np.array(rows) @ numbers
        totals.append(numbers.sum())
    return np.log(totals)


def run() -> Iterable[Result]:
    scenario = Scenario(load_model("garter"), "M1")
    ours, loop = best_times(lambda: _ours(scenario), lambda: _looped(scenario))
    name = f"10,000 runs of 50 variable years, against a plain loop (timed on {_LOOPED} runs and scaled)"
    yield speed_up(name, ours, loop * _RUNS / _LOOPED, 50)
    many, few = _ours(scenario), _looped(scenario)
    gap = abs(many.mean() - few.mean()) / np.sqrt(many.var() / _RUNS + few.var() / _LOOPED)
    yield Result("  difference in mean log numbers", float(gap), 3, " SE", at_most=True)
