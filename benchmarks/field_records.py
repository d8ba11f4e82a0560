"""Nests, collars, counts and growth, from a simulated file to the fit: time and memory at ten times the rows."""

import tracemalloc
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from demography.estimation import fit_collars, fit_counts, fit_growth, fit_nests

from .harness import Result, best_times

_START = np.datetime64("2015-04-01")


def run() -> Iterable[Result]:
    fits: list[tuple[str, int, Callable[[int], Iterable[str]], Callable[..., object]]] = [
        ("nests", 500, _nests, partial(fit_nests, days=28, groups="site type", season="quadratic")),
        ("collars", 1_000, _collars, fit_collars),
        ("counts", 200, _counts, fit_counts),
        ("animals' growth", 1_000, _growth, fit_growth),
    ]
    for name, usual, lines, fit in fits:
        works = [partial(fit, ("simulated.csv", "\n".join(lines(n)).encode())) for n in (usual, 10 * usual)]
        small, large = best_times(*works, rounds=3)
        yield Result(
            f"Time for {10 * usual:,} {name}, against {usual:,}",
            large / small,
            13,
            "×",
            True,
            f"{large:.2f} s",
        )
        small, large = map(_peak, works)
        yield Result("  memory", large / small, 13, "×", True, f"{large / 1e6:.1f} MB")


def _peak(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _nests(count: int) -> Iterable[str]:
    random = np.random.default_rng(1)
    yield "nest,date,status,site type"
    for nest in range(count):
        found, life = _START + random.integers(60), random.geometric(0.04)
        for day in range(0, min(life + 3, 28) + 1, 4):
            yield f"N{nest},{found + day},{'active' if day < life else 'failed'},{'AB'[nest % 2]}"


def _collars(count: int) -> Iterable[str]:
    random = np.random.default_rng(1)
    yield "id,entry,exit,fate"
    for animal in range(count):
        entry, life = _START + random.integers(1000), int(random.exponential(900)) + 1
        yield f"{animal},{entry},{entry + min(life, 700)},{'alive' if life > 700 else 'predation'}"


def _counts(count: int) -> Iterable[str]:
    sizes = 1e4 * np.exp(np.cumsum(np.random.default_rng(1).normal(0, 0.02, count)))
    return ["year,count", *(f"{year},{size:.0f}" for year, size in enumerate(sizes))]


def _growth(count: int) -> Iterable[str]:
    random = np.random.default_rng(1)
    yield "tag,date,length"
    for animal in range(count):
        for age in np.cumsum(random.integers(100, 600, 3)):
            yield f"T{animal},{_START + age},{900 - 600 * np.exp(-0.4 * age / 365.25) + random.normal(0, 3):.0f}"
