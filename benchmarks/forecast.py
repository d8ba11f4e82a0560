"""Whole watersnakes: the simulation against a plain one, its growth with the runs, and its memory."""

import tracemalloc
from collections.abc import Iterable

import numpy as np
from scipy.sparse import csr_array

from demography import Scenario, forecast, load_model
from demography.analysis.growth import growth
from demography.arrays import Array
from demography.management.crowding import Density
from demography.management.forecasts import Forecast
from demography.management.outcomes import outcome

from .harness import Result, best_times, speed_up

_FEMALES = 170  # half of the snakes counted at Roseville
_YEARS, _CEILING = 50, 300
_PLAIN_RUNS = 1_000  # that are timed, 500 at a time; each costs the same


def _forecast(
    runs: int, years: int = _YEARS, population: str = "lake-erie", crowded: bool = True
) -> Forecast:
    """From a new scenario, so that each timed call builds its kernel."""
    density = Density("ceiling", _CEILING) if crowded else None
    return forecast(
        Scenario(load_model("watersnake"), population), _FEMALES, years, density=density, runs=runs
    )


def _plain() -> Array:
    """Vectorized over runs and exact: a binomial for each occupied class, and a table look-up for each survivor."""
    projection, random = Scenario(load_model("watersnake"), "lake-erie").projection, np.random.default_rng(2)
    size, alive, shares = (
        projection.classes,
        projection.survival.sum(axis=0),
        growth(projection).stable_structure,
    )
    assert shares is not None
    newborn = np.flatnonzero(projection.fertility.any(axis=1))
    litters = (projection.fertility[newborn] / alive).T
    ladder = (np.minimum(np.cumsum(projection.survival / alive, axis=0), 1) + np.arange(size)).T.ravel()
    edges = np.searchsorted(ladder, np.arange(512 * size + 1) / 512, side="right")
    slots, finals = np.where(np.diff(edges) == 0, edges[:-1] % size, -1).astype(np.int16), []
    for _ in range(_PLAIN_RUNS // 500):
        counts = random.multinomial(_FEMALES, shares / shares.sum(), 500)
        for _ in range(_YEARS):
            runs, classes = np.nonzero(counts)
            survivors = random.binomial(counts[runs, classes], alive[classes])
            expected = csr_array((survivors.astype(float), (runs, classes)), counts.shape) @ litters
            expected *= np.minimum(1, _CEILING / counts.sum(axis=1, keepdims=True))
            counts = np.zeros_like(counts)
            for some in np.array_split(np.arange(len(runs)), 4):
                draws = classes[some].repeat(survivors[some]) + random.random(survivors[some].sum()) * (
                    1 - 1e-9
                )
                found = slots[(draws * 512).astype(np.intp)]
                unsure = np.flatnonzero(found < 0)
                found[unsure] = np.searchsorted(ladder, draws[unsure], side="right") % size
                places = (runs[some] * size).repeat(survivors[some]) + found
                counts += np.bincount(places, minlength=counts.size).reshape(counts.shape)
            counts[:, newborn] += random.poisson(expected)
        finals.append(counts.sum(axis=1))
    return np.concatenate(finals).astype(float)


def run() -> Iterable[Result]:
    few, many, plain = best_times(
        lambda: _forecast(2_500).overall, lambda: _forecast(10_000).overall, _plain, rounds=2
    )
    yield speed_up("10,000 crowded runs, against a plain simulation", many, plain * 10_000 / _PLAIN_RUNS, 4)
    ours, theirs = _forecast(2_500).overall.finals, _plain()
    error = np.sqrt(1 / len(ours) + 1 / len(theirs))
    gaps = (ours.mean() - theirs.mean()) / theirs.std(), np.log(ours.std() / theirs.std()) * np.sqrt(2)
    for name, gap in zip(("mean", "SD"), gaps, strict=True):
        yield Result(f"  difference in the {name} of final numbers", abs(gap) / error, 3, " SE", at_most=True)
    yield Result("Time of a run among 10,000, over that among 2,500", many / few / 4, 1.3, "×", at_most=True)

    def curve(spread: bool) -> None:
        made = _forecast(10_000, population="average", crowded=False)
        outcome(made.futures, made.schedule, spread=spread)

    exact, simulated = best_times(lambda: curve(False), lambda: curve(True), rounds=2)
    yield speed_up("Exact 50-year extinction curve, against 10,000 runs", exact, simulated, 20)
    tracemalloc.start()
    _ = _forecast(10_000, 100, crowded=False).overall  # through every size up to 10^15
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    yield Result("Memory allocated by 10,000 runs of 100 years", peak, 300, " MB", at_most=True)
