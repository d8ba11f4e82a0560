"""The exact extinction curve against simulation, and the simulation's memory and time, on the watersnake."""

import tracemalloc
from collections.abc import Iterable

from demography import Scenario, load_model
from demography.management.branching import read_start
from demography.management.forecasts import Forecast
from demography.management.simulation import Plan

from .harness import Result, best_times, seconds

_FEMALES = "170"  # half of the snakes counted at Roseville


def _forecast(years: int, population: str = "average") -> Forecast:
    """From a new scenario, so that each timed call builds its kernel."""
    scenario = Scenario(load_model("watersnake"), population)
    return Forecast(scenario, Plan(read_start(scenario, _FEMALES, "Start"), years))


def run() -> Iterable[Result]:
    (exact,) = best_times(lambda: _forecast(50).exact)
    few, many = best_times(
        lambda: _forecast(50).simulate(2_500), lambda: _forecast(50).simulate(10_000), rounds=2
    )
    detail = f"{exact * 1e3:.1f} ms against {many:.1f} s"
    yield Result("Exact 50-year extinction curve, against 10,000 runs", many / exact, 20, "×", detail=detail)
    yield Result("Time of a run among 10,000, over that among 2,500", many / few / 4, 1.3, "×", at_most=True)
    # One population stays near its start; the other passes through every size up to 10^15.
    for population in ("average", "lake-erie"):
        forecast = _forecast(100, population)
        tracemalloc.start()
        took = seconds(lambda forecast=forecast: forecast.simulate(10_000))  # type: ignore[misc]
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        name = f"Peak memory allocated by 10,000 runs of 100 years, {population}"
        yield Result(name, peak, 300, " MB", at_most=True, detail=f"{took:.0f} s")
