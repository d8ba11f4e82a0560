"""Capture models: exact gradients against finite differences, time by histories, and memory."""

import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from scipy.optimize import approx_fprime

from demography.arrays import Array
from demography.estimation.captures.fitting import fit
from demography.estimation.captures.likelihood import Likelihood
from demography.estimation.captures.maximum import climb, start_for
from demography.estimation.captures.results import Specification
from demography.estimation.records.histories import Histories
from demography.estimation.records.reading import read_histories
from demography.progress import quiet

from .harness import Result, best_times, peak_megabytes, seconds, speed_up

_ROOT = Path(__file__).resolve().parents[1]
_GEESE = _ROOT.parent / "shared" / "reference" / "capture" / "geese.inp"
_LARGE = Specification(phi="time + mass", p="time")


def run() -> Iterable[Result]:
    yield from _gradients()
    yield _scaling()
    yield _memory()


def _simulated(animals: int, occasions: int, states: int = 1) -> Histories:
    """Each animal has its own mass, so a model with mass can pool none of them."""
    random = np.random.default_rng(1)
    mass, first = random.normal(size=animals), random.integers(occasions - 1, size=animals)
    state, alive = random.integers(states, size=animals), np.ones(animals, bool)
    codes = np.zeros((animals, occasions), np.int8)
    for column in range(occasions):
        alive &= (column <= first) | (random.random(animals) < 1 / (1 + np.exp(-0.8 - 0.4 * mass)))
        state = np.where(random.random(animals) < 0.3, random.integers(states, size=animals), state)
        seen = (column == first) | ((column > first) & alive & (random.random(animals) < 0.45))
        codes[:, column] = seen * (state + 1)
    ones, names = np.ones(animals, np.int64), tuple("ABC"[:states])
    return Histories(codes, ones, ones == 0, np.ones(occasions - 1), states=names, covariates={"mass": mass})


def _gradients() -> Iterable[Result]:
    if _GEESE.exists():
        name, histories = "geese", read_histories(_GEESE.read_bytes(), "geese", {"kind": "multistate"})
    else:
        name, histories = "simulated animals in 3 states", _simulated(21_000, 6, states=3)
    specification = Specification("multistate", phi="state", p="state")
    likelihood = Likelihood(histories, specification)
    start = start_for(likelihood)

    def differenced(theta: Array) -> tuple[float, Array]:
        slope = approx_fprime(theta, likelihood.value, 1e-5)
        return likelihood.value(theta), slope

    searches = [lambda f=f: climb(f, start, quiet) for f in (likelihood.value_and_gradient, differenced)]
    ours, baseline, whole = best_times(*searches, lambda: fit(histories, specification), rounds=3)
    yield speed_up(f"S(state) p(state) ψ(move), {name}: exact gradients", ours, baseline, 3)
    gap = 2 * abs(searches[0]()[0] - searches[1]()[0])
    detail = f"the whole fit, with five starts and SEs, takes {whole:.2f} s"
    yield Result("  difference in −2lnL", gap, 1e-3, at_most=True, detail=detail)


def _scaling() -> Result:
    few, many = _simulated(4_000, 10), _simulated(32_000, 10)
    small, large = best_times(lambda: fit(few, _LARGE), lambda: fit(many, _LARGE), rounds=2)
    detail = f"{large:.2f} s against {small:.2f} s"
    return Result("Time for 8 times the distinct histories", large / small, 11, "×", True, detail)


def _memory() -> Result:
    """In a process of its own, since a peak cannot be reset."""
    command = [sys.executable, "-m", "benchmarks.fitting"]
    megabytes, time = subprocess.run(command, cwd=_ROOT, capture_output=True, check=True).stdout.split()
    name = f"Peak memory, {_LARGE.name}, 50,000 simulated animals over 20 occasions"
    return Result(name, float(megabytes), 500, " MB", True, f"{float(time):.1f} s")


if __name__ == "__main__":
    taken = seconds(lambda: fit(_simulated(50_000, 20), _LARGE))
    print(peak_megabytes(), taken)
