"""Six alternatives for the indigo with all uncertainty, and the memory of the heaviest plan for the watersnake."""

import subprocess
import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from demography import Scenario, evaluate_plan, forecast, load_model, load_plan
from demography.arrays import Array
from demography.management.futures import RUNS
from demography.management.plans.evaluation import Evaluation
from demography.management.plans.trials import Trial

from .harness import Result, best_times, speed_up

_YEARS, _SURVIVAL = 30, 0.5
_LOOPED = 20  # draws of the plain loop that are timed; each costs the same
# The stage, the females released each year, and for how many years.
_RELEASES = [(0, 8, 5), (0, 15, 10), (1, 8, 5), (1, 8, 10), (1, 15, 5), (1, 15, 10)]
_CHANGES = [("adult_survival", 1.05), ("subadult_survival", 1.1), ("nest_survival", 1.2)]


def _releases(copies: int = 1) -> dict[str, Any]:
    stages = load_model("indigo").file.stages or []
    actions = {
        f"{copy}-{number}": {
            "release": {stages[stage]: each},
            "years": [1, last],
            "release_survival": _SURVIVAL,
        }
        for copy in range(copies)
        for number, (stage, each, last) in enumerate(_RELEASES)
    }
    return {"years": _YEARS, "start": 0, "count": "adults", "actions": actions}


def _changes() -> dict[str, Any]:
    actions = {
        f"{rate} for {last}": {"multiply": {rate: by}, "se": {rate: 0.03}, "years": [1, last]}
        for rate, by in _CHANGES
        for last in (10, _YEARS)
    }
    return {"years": _YEARS, "start": 50, "start_se": 10, "count": "adults", "actions": actions}


def _evaluated(plan: dict[str, Any], runs: int = RUNS) -> Evaluation:
    return evaluate_plan(load_model("indigo"), load_plan(plan), runs)


def _bottom_lines() -> None:
    trial = Trial(Scenario(load_model("indigo")), load_plan(_releases()))
    for actions in trial.plan.compared.values():
        trial.bottom_line(trial.named(actions))


def _one_forecast() -> object:
    """One simulation at known rates, its exact curve, and that curve's band over the uncertain rates."""
    made = forecast(load_model("indigo"), 50, _YEARS)
    return made.known_rates, made.band


def _looped(draws: Iterable[dict[str, float]]) -> Array:
    """For each draw and alternative: the exact curve of extinction, the expected numbers and one run."""
    base, random, risks = Scenario(load_model("indigo")), np.random.default_rng(1), []
    for rates in draws:
        projection = base.with_rates(**rates).projection
        moves, births, broods = projection.survival, projection.fertility[0], projection.brood_chance
        able = moves[2] * (1 if broods is None else broods)  # she lives, is an adult, and has a brood
        litters = births / np.maximum(able, 1e-300)
        for stage, each, last in _RELEASES:
            for horizon in range(1, _YEARS + 1):
                lasting, none = np.ones(3), 1.0
                for year in range(horizon, 0, -1):
                    lasting = lasting @ moves - able * (1 - lasting[2]) * np.expm1(-litters * lasting[0])
                    none *= (1 - _SURVIVAL * lasting[stage]) ** (each * (year <= last))
            risks.append(none)
            mean, counts = np.zeros(3), [0, 0, 0]
            for year in range(1, _YEARS + 1):
                mean[stage] += each * _SURVIVAL * (year <= last)
                counts[stage] += random.binomial(each * (year <= last), _SURVIVAL)
                mean, after = projection.matrix @ mean, [0, 0, 0]
                for j, count in enumerate(counts):
                    _, subadults, adults, _ = random.multinomial(count, [*moves[:, j], 0])
                    mothers = adults if broods is None else random.binomial(adults, broods[j])
                    after = [
                        after[0] + random.poisson(mothers * litters[j]),
                        after[1] + subadults,
                        after[2] + adults,
                    ]
                counts = after
    return np.reshape(risks, (-1, len(_RELEASES)))


def _heaviest(runs: int) -> None:
    """A kernel with SEs, yearly SDs, types of animal, and crowding on a named rate."""
    scenario = Scenario(
        load_model("watersnake"),
        ses={"yearly_survival": 0.03, "litter_size": 1},
        yearly_sds={"yearly_survival": 0.05, "litter_size": 2},
    )
    plan = {
        "goal": "control",
        "years": 20,
        "start": 170,
        "uncatchable": 0.1,
        "crowding": {"form": "anchored", "rates": ["litter_size"]},
        "actions": {"Trap": {"effort": {"funnel_trap": 1000}}},
    }
    evaluate_plan(scenario, load_plan(plan), runs)


def _peak(call: str) -> float:
    """In a process of its own."""
    code = f"from benchmarks import harness, plans; plans.{call}; print(harness.peak_megabytes())"
    return float(subprocess.run([sys.executable, "-c", code], check=True, capture_output=True).stdout)


def run() -> Iterable[Result]:
    found = _evaluated(_releases())
    draws = [
        {name: each[draw] for name, each in found.trial.futures.rates.items()} for draw in range(_LOOPED)
    ]
    ours, changed, bare, one, loop = best_times(
        lambda: _evaluated(_releases()),
        lambda: _evaluated(_changes()),
        _bottom_lines,
        _one_forecast,
        lambda: _looped(draws),
    )
    yield speed_up("Six releases, against a plain loop over the draws", ours, loop * RUNS / _LOOPED, 20)
    risks = np.array([each.failures[:_LOOPED] for each in found.outcomes.values()])[1:].T
    yield Result(
        "  largest difference in a draw's risk", np.abs(risks - _looped(draws)).max(), 1e-9, at_most=True
    )
    for name, took in [
        ("Six releases", ours),
        ("Six changes of rates", changed),
        ("Risks and costs alone", bare),
    ]:
        detail = f"{took * 1e3:.0f} ms against {one * 1e3:.0f} ms"
        yield Result(f"{name}, over one forecast and its band", took / one, 3, "×", True, detail)
    few, many, more = best_times(
        lambda: _evaluated(_releases(), 2_000),
        lambda: _evaluated(_releases(), 8_000),
        lambda: _evaluated(_releases(3), 2_000),
        rounds=2,
    )
    yield Result("Time of a run among 8,000, over that among 2,000", many / few / 4, 1.3, "×", at_most=True)
    yield Result("Time of an alternative among 18, over that among 6", more / few / 3, 1.3, "×", at_most=True)
    for name, call in [
        ("100,000 runs of the indigo", "_evaluated(plans._releases(), 100_000)"),
        ("the heaviest kernel plan", f"_heaviest({RUNS})"),
    ]:
        yield Result(f"Peak memory of {name}", _peak(call), 400, " MB", at_most=True)
