"""The parametric bootstrap's machinery: drawn rates, and their λs. The last axis runs over the draws."""

from dataclasses import dataclass

import numpy as np

from ... import limits
from ...arrays import Array
from ...errors import whole_number
from ...model.scenario import Scenario
from ...model.stacks import RateStack
from ...numerics.eigen import stack_lambdas
from ...progress import Progress, quiet
from ..batch import seconds_each
from .draws import Draws

FEWEST_DRAWS = 100
TAILS = (0.025, 0.5, 0.975)


@dataclass(frozen=True, eq=False)
class Sample:
    lambdas: Array  # NaN where a formula fails
    survival_above_one: int  # how many of the other draws have a class that survives with more than 1


def draw_seconds(scenario: Scenario) -> float:
    """Roughly what the λ of one draw costs."""
    return seconds_each(scenario) * (1 if scenario.axis.vectorized else 2)


def default_draws(scenario: Scenario) -> int:
    """Set by the model's size alone, so that the draws stay the same while a slider moves."""
    return 10_000 if draw_seconds(scenario) < 5e-5 else 1_000


def scores_for(joint: Draws, draws: int, seed: int) -> Array:
    count = whole_number(draws, "The number of draws", FEWEST_DRAWS, limits.RUNS)
    return joint.scores(np.random.default_rng(whole_number(seed, "The seed", 0, 2**32 - 1)), (count,))


def stack_at(scenario: Scenario, joint: Draws, scores: Array) -> RateStack:
    return RateStack(scenario, joint.values(scores), scores.shape[1])


def sample(scenario: Scenario, joint: Draws, scores: Array, progress: Progress = quiet) -> Sample:
    lambdas, above = np.empty(scores.shape[1]), 0
    for where, some in stack_at(scenario, joint, scores).chunks(progress):
        survival, stack = some.parts()
        stack += survival
        if scenario.efforts:
            stack *= some.spared()
        lambdas[where] = found = stack_lambdas(stack)
        too_high = (survival.sum(axis=0) > scenario.axis.highest_survival).any(axis=0)
        above += int(np.sum(too_high & np.isfinite(found)))
    return Sample(lambdas, above)


def tails(values: Array) -> Array:
    """The 2.5%, 50% and 97.5% points along the last axis, stacked first. NaNs are passed over."""
    ordered = np.sort(values, axis=-1)  # NaNs go last; numpy's nanquantile loops in Python
    last = np.maximum(np.sum(~np.isnan(values), axis=-1, keepdims=True) - 1, 0)
    places = last * np.array(TAILS)
    low, high = (np.take_along_axis(ordered, end(places).astype(int), -1) for end in (np.floor, np.ceil))
    return np.moveaxis(low + (high - low) * (places % 1), -1, 0)
