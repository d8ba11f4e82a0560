"""Linked sites: λ against a kernel with as many classes, and a forecast's time against the number of sites."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from demography import Model, Scenario, analyze, forecast, load_model
from demography.arrays import Value

from .harness import Result, agreement, best_times

_STAGES = 10


def ring(sites: int) -> Model:
    """Invented sites of ten stages, each with its own rates, and with moves to both neighbours."""
    survival: list[list[float | str]] = [[0.0] * _STAGES for _ in range(_STAGES)]
    fertility = [row.copy() for row in survival]
    for stage in range(_STAGES):
        survival[min(stage + 1, _STAGES - 1)][stage] = "young" if stage < 3 else "adult"
        fertility[0][stage] = "daughters" if stage >= 3 else 0.0
    chance = {"kind": "probability", "se": 0.02, "yearly_sd": 0.05}
    return Model.from_dict(
        {
            "format": 1,
            "name": "Ring",
            "stages": [f"Age {stage + 1}" for stage in range(_STAGES)],
            "rates": {
                "young": {"value": 0.6, **chance},
                "adult": {"value": 0.8, **chance},
                "daughters": {"value": 1, "kind": "positive"},
                "leaving": {"value": 0.05, "kind": "probability"},
            },
            "matrix": {"survival": survival, "fertility": fertility},
            "sites": {
                str(site): {
                    "rates": {"adult": 0.8 + 0.05 * np.sin(site), "daughters": 1 + 0.2 * np.cos(2 * site)},
                    "start": 20,
                }
                for site in range(sites)
            },
            "moves": [
                {
                    "from": str(site),
                    "to": str((site + way) % sites),
                    "share": "leaving",
                    "stages": ["Age 1", "Age 2"],
                }
                for site in range(sites)
                for way in (-1, 1)
            ],
        }
    )


def run() -> Iterable[Result]:
    linked, kernel = ring(20), load_model("watersnake")

    def solved(model: Model, rates: bool) -> list[Value]:
        result = analyze(Scenario(model))
        return [result.lambda_, result.elasticity, rates and result.rates]

    for rates, what in [(False, "by cell"), (True, "by rate too")]:
        ours, usual = best_times(partial(solved, linked, rates), partial(solved, kernel, rates), rounds=9)
        yield _ratio(f"20 sites of 10 stages: λ and elasticity {what}", ours, usual, 3)
    dense = np.abs(np.linalg.eigvals(Scenario(linked).projection.matrix)).max()
    yield agreement(abs(analyze(linked).lambda_ - dense))
    many_time, few_time = best_times(partial(_forecast, linked), partial(_forecast, ring(5)), rounds=3)
    yield _ratio("A forecast with four times the sites and links", many_time, few_time, 4)


def _forecast(model: Model) -> float:
    return forecast(model, None, 20, runs=500).risk


def _ratio(name: str, ours: float, other: float, most: float) -> Result:
    return Result(name, ours / other, most, "×", True, f"{ours * 1e3:.1f} ms against {other * 1e3:.1f} ms")
