"""Many small matrices at once, against a dense solve for each.

The map builds its matrices from the formulas. The dense solvers are handed finished ones.
"""

from collections.abc import Iterable

import numpy as np
import scipy.linalg

from demography import Scenario, load_model
from demography.analysis.batch import stack_eigens, surface
from demography.arrays import Array

from .harness import Result, agreement, best_times, speed_up


def run() -> Iterable[Result]:
    yield from _map("indigo", "maturation", "adult_survival")
    yield from _draws(10_000)


def _map(study: str, across: str, up: str) -> Iterable[Result]:
    base = Scenario(load_model(study))
    found = surface(base, across, up)
    matrices = [base.with_rates(**{across: x, up: y}).projection.matrix for y in found.y for x in found.x]

    def one_by_one() -> list[float]:
        return [np.abs(scipy.linalg.eigvals(matrix)).max() for matrix in matrices]

    ours, dense = best_times(lambda: surface(Scenario(base.model), across, up), one_by_one)
    yield speed_up(f"Map of λ, {len(found.x)} × {len(found.y)}", ours, dense, 10)
    yield agreement(np.abs(found.lambdas.ravel() - one_by_one()).max())


def _draws(count: int) -> Iterable[Result]:
    matrix = Scenario(load_model("viper")).projection.matrix
    stack = matrix[:, :, None] * np.random.default_rng(1).lognormal(0, 0.2, (*matrix.shape, count))

    def elasticity(matrix: Array) -> Array:
        values, left, right = scipy.linalg.eig(matrix, left=True)
        index = values.real.argmax()
        w, v = np.abs(right[:, index]), np.abs(left[:, index])
        return np.outer(v, w) * matrix / (values[index].real * (v @ w))

    def together() -> Array:
        return stack_eigens(stack).elasticity(stack)

    def one_by_one() -> Array:
        return np.stack([elasticity(stack[..., index]) for index in range(count)], axis=-1)

    ours, dense = best_times(together, one_by_one, rounds=3, turn=0.2)
    yield speed_up(f"λ and elasticities of {count:,} matrices, 5 × 5", ours, dense, 10)
    yield agreement(np.abs(together() - one_by_one()).max())
