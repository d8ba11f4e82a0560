"""The engine against dense eigensolvers, on the watersnake's kernel.

Each timed call starts from a new scenario, so it builds its kernel and reuses nothing. The dense
solvers are handed finished matrices.
"""

from collections.abc import Iterable

import numpy as np
import scipy.linalg

from demography import Scenario, analyze, load_model, removal_curve
from demography.arrays import Array, Value
from demography.management.removal import RemovalCurve, selectivity

from .harness import Result, agreement, best_times, speed_up

_STUDY = "watersnake"


def run() -> Iterable[Result]:
    yield from _kernel(cells=200, target=8)
    yield from _kernel(cells=500, target=20)
    yield from _removal(target=40)


def _kernel(cells: int, target: float) -> Iterable[Result]:
    model = load_model(_STUDY)
    matrix = Scenario(model, mesh=cells).projection.matrix

    def solve() -> list[Value]:
        result = analyze(Scenario(model, mesh=cells))
        return [result.lambda_, result.stable_structure, result.reproductive_value, result.elasticity]

    ours, dense = best_times(solve, lambda: scipy.linalg.eig(matrix, left=True), rounds=9)
    yield speed_up(f"Kernel, λ, vectors and elasticity, {cells} cells", ours, dense, target)
    pairs = zip(solve(), _dense_answers(matrix), strict=True)
    yield agreement(max(np.max(np.abs(found - right)) / np.max(right) for found, right in pairs))


def _dense_answers(matrix: Array) -> list[Value]:
    values, left, right = scipy.linalg.eig(matrix, left=True)
    index = values.real.argmax()
    value, w, v = values[index].real, np.abs(right[:, index]), np.abs(left[:, index])
    w /= w.sum()
    v /= v @ w
    return [value, w, v, np.outer(v, w) * matrix / value]


def _removal(target: float) -> Iterable[Result]:
    model = load_model(_STUDY)

    def curves() -> list[RemovalCurve]:
        scenario = Scenario(model)
        return [removal_curve(scenario, method, points=50) for method in scenario.definition.methods]

    base = Scenario(model)
    matrices = [
        base.projection.matrix * (1 - selectivity(base, {curve.method: effort}))
        for curve in curves()
        for effort in curve.efforts
    ]

    def one_by_one() -> list[float]:
        return [np.abs(scipy.linalg.eigvals(matrix)).max() for matrix in matrices]

    ours, dense = best_times(curves, one_by_one, rounds=3, turn=0.3)
    yield speed_up("Both removal curves, 50 efforts each", ours, dense, target)
    yield agreement(np.abs(np.concatenate([curve.lambdas for curve in curves()]) - one_by_one()).max())
