"""The parametric bootstrap's machinery: drawn rates, and their matrices a few at a time.

The last axis of every array runs over the draws.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ... import limits
from ...arrays import Array, Value
from ...errors import whole_number
from ...model.evaluator import Evaluator
from ...model.scenario import Scenario
from ...progress import Progress, quiet
from ..batch import seconds_each, stack_lambdas
from .draws import Draws

FEWEST_DRAWS = 100
TAILS = (0.025, 0.5, 0.975)
_CHUNK_CELLS = 100_000  # built at a time, to bound memory


@dataclass(frozen=True, eq=False)
class Chunk:
    """Some of the draws. A kernel's formulas run along the sizes, so its chunk is one draw."""

    scenario: Scenario
    where: slice
    evaluator: Evaluator

    @property
    def batch(self) -> tuple[int, ...]:
        return () if self.evaluator.mesh else (self.where.stop - self.where.start,)

    def parts(self, efforts: Mapping[str, float] | None = None) -> tuple[Value, Value]:
        """U and F in shape (classes, classes, draws); NaN where a formula fails."""
        with np.errstate(all="ignore"):
            survival, fertility = self.scenario.parts(self.evaluator, efforts, self.batch)
        return (survival, fertility) if self.batch else (survival[..., None], fertility[..., None])

    def spared(self, efforts: Mapping[str, float]) -> Array:
        """The share of each class that escapes, in shape (classes, draws)."""
        spared = self.scenario.spared(self.evaluator, efforts, self.batch)
        return spared if self.batch else spared[:, None]


@dataclass(frozen=True, eq=False)
class Sample:
    lambdas: Array  # NaN where a formula fails
    survival_above_one: int  # how many of the other draws have a class that survives with more than 1


def draw_seconds(scenario: Scenario) -> float:
    """Roughly what the λ of one draw costs."""
    return seconds_each(scenario) * (2 if scenario.definition.mesh else 1)


def default_draws(scenario: Scenario) -> int:
    """Set by the model's size alone, so that the draws stay the same while a slider moves."""
    return 10_000 if draw_seconds(scenario) < 5e-5 else 1_000


def scores_for(joint: Draws, draws: int, seed: int) -> Array:
    count = whole_number(draws, "The number of draws", FEWEST_DRAWS, limits.RUNS)
    return joint.scores(np.random.default_rng(whole_number(seed, "The seed", 0, 2**32 - 1)), (count,))


def chunks(scenario: Scenario, joint: Draws, scores: Array, progress: Progress = quiet) -> Iterator[Chunk]:
    mesh, count = scenario.evaluator.mesh, scores.shape[1]
    step = 1 if mesh else max(1, _CHUNK_CELLS // len(scenario.definition.stages) ** 2)
    for start in range(0, count, step):
        where = slice(start, min(start + step, count))
        drawn = joint.values(scores[:, start] if mesh else scores[:, where])
        yield Chunk(
            scenario, where, replace(scenario.evaluator, rates={**scenario.values, **drawn}, strict=False)
        )
        progress(where.stop / count)


def sample(scenario: Scenario, joint: Draws, scores: Array, progress: Progress = quiet) -> Sample:
    lambdas, above = np.empty(scores.shape[1]), 0
    highest = scenario.projection.highest_survival
    for chunk in chunks(scenario, joint, scores, progress):
        survival, fertility = chunk.parts({})
        stack = survival + fertility
        if scenario.efforts:
            stack *= chunk.spared(scenario.efforts)
        lambdas[chunk.where] = found = stack_lambdas(stack)
        above += int(np.sum((survival.sum(axis=0) > highest).any(axis=0) & np.isfinite(found)))
    return Sample(lambdas, above)


def tails(values: Array) -> Array:
    """The 2.5%, 50% and 97.5% points along the last axis, stacked first. NaNs are passed over."""
    ordered = np.sort(values, axis=-1)  # NaNs go last; numpy's nanquantile loops in Python
    last = np.maximum(np.sum(~np.isnan(values), axis=-1, keepdims=True) - 1, 0)
    places = last * np.array(TAILS)
    low, high = (np.take_along_axis(ordered, end(places).astype(int), -1) for end in (np.floor, np.ceil))
    return np.moveaxis(low + (high - low) * (places % 1), -1, 0)
