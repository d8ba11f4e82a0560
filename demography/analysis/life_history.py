"""The life of one animal, as a Markov chain on U with fundamental matrix N = (I − U)⁻¹.

Times are in steps, and count the step in which an animal is first seen. Caswell (2001), chapter 5.
A value is infinite where some animals never die, and None where it is not defined.
"""

import math
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from ..arrays import Array, Mask
from ..model.projection import Projection
from ..numerics.eigen import dominant_value
from ..numerics.graphs import reachable
from .growth import Growth, expected_numbers

_IMMORTAL = 1e9  # steps of life left; rounding in U cannot be told from no deaths beyond this


@dataclass(frozen=True)
class GenerationTime:
    r0: float | None  # ln R0 / ln λ: the time to grow R0-fold
    parent_age: float | None  # mean age of mothers in the stable population (Bienvenu & Legendre 2015)
    cohort: float | None  # mean age of a cohort when its daughters are born


@dataclass(frozen=True)
class Lifespan:
    mean: float
    variance: float


@dataclass(frozen=True)
class Passage:
    chance: float  # of ever getting there
    age: float | None  # mean steps for those that do, counting the step spent there


def newborn_mix(projection: Projection, growth: Growth) -> Array | None:
    """The classes that newborns start in, as shares: those born to the stable population.

    If it has no births, those born to any class; failing that, a matrix's first stage.
    """
    for mothers in (growth.stable_structure, np.ones(projection.classes)):
        if mothers is not None and (births := projection.fertility @ mothers).any():
            return births / births.sum()
    return None if not projection.stages else np.eye(projection.classes)[0]


def net_reproductive_rate(projection: Projection) -> float:
    """Expected daughters over a lifetime: the dominant eigenvalue of F N.

    Holds with several kinds of offspring. Infinite when a breeding stage never dies.
    """
    born, breeding = projection.fertility.sum(axis=1) > 0, projection.fertility.sum(axis=0) > 0
    keep = reachable(projection.survival, born) & reachable(projection.survival.T, breeding)
    if not keep.any():
        return 0.0
    visits = _fundamental(projection.survival, keep)
    if visits is None:
        return math.inf
    # Only the classes that are born into have rows in F N, so its other columns add no eigenvalue.
    return dominant_value(projection.fertility[np.ix_(keep & born, keep)] @ visits[:, born[keep]])


def generation_time(projection: Projection, growth: Growth, r0: float) -> GenerationTime:
    w, v = growth.stable_structure, growth.reproductive_value
    parent_age = by_r0 = None
    if w is not None and v is not None and (births := v @ projection.fertility @ w) > 0:
        parent_age = growth.lambda_ * float(v @ w) / float(births)
    if abs(growth.lambda_ - 1) < 1e-7:
        by_r0 = parent_age  # the limit of 0/0
    elif r0 > 0 and growth.lambda_ > 0:
        by_r0 = math.log(r0) / math.log(growth.lambda_)
    return GenerationTime(by_r0, parent_age, _cohort_time(projection, growth))


def lifespan(projection: Projection, start: Array) -> Lifespan:
    """Steps lived by an animal that starts in the classes with the shares `start`."""
    keep = reachable(projection.survival, start > 0)
    visits = _fundamental(projection.survival, keep)
    if visits is None:
        return Lifespan(math.inf, math.inf)
    left = visits.sum(axis=0)
    mean = float(left @ start[keep])
    return Lifespan(mean, max(0.0, float(2 * left @ visits @ start[keep]) - mean - mean**2))


def survivorship(projection: Projection, start: Array, steps: int) -> Array:
    """The share of a cohort that is alive after 0, 1, …, `steps` steps."""
    return np.sum(list(expected_numbers(start, repeat(projection.survival.dot, steps))), axis=1)


def maturity(projection: Projection, start: Array) -> Passage:
    """First passage into a class that breeds. Its age is that at the first possible litter.

    After a post-breeding census, a stage has fertility as soon as some of it matures within the step.
    So where a matrix says which stages are mature, the passage is counted on arrival in them.
    """
    if projection.mature is not None and not projection.mesh and projection.census == "post":
        start = projection.survival @ start
    breeds = projection.mature if projection.mature is not None else np.sign(projection.fertility.sum(axis=0))
    return first_passage(projection, start, breeds)


def first_passage(projection: Projection, start: Array, target: Array) -> Passage:
    """First passage to `target`, the share of each class that counts as having arrived."""
    return _timed(projection.survival * (1 - target), start, target) or Passage(math.nan, None)


def _cohort_time(projection: Projection, growth: Growth) -> float | None:
    if (newborns := newborn_mix(projection, growth)) is None:
        return None
    births = _timed(projection.survival, newborns, projection.fertility.sum(axis=0))
    return births.age if births else math.inf


def _timed(survival: Array, start: Array, events: Array) -> Passage | None:
    """How many of the `events` in each class a life from `start` holds, and its mean age at them.

    None if an animal can stay for ever in classes that lead to them.
    """
    keep = reachable(survival, start > 0) & reachable(survival.T, events > 0)
    if not keep.any():
        return Passage(0.0, None)
    if (visits := _fundamental(survival, keep)) is None:
        return None
    to_come, time_in = events[keep] @ visits, visits @ start[keep]
    total = float(to_come @ start[keep])
    return Passage(total, float(to_come @ time_in) / total if total > 0 else None)


def _fundamental(survival: Array, keep: Mask) -> Array | None:
    """N over the classes in `keep`, or None if an animal can stay among them for ever."""
    try:
        visits = np.linalg.inv(np.eye(keep.sum()) - survival[np.ix_(keep, keep)])
    except np.linalg.LinAlgError:
        return None
    # The column sums are all positive exactly when the series I + U + U² + … converges.
    left = visits.sum(axis=0)
    return np.maximum(visits, 0) if np.all((left > 0.5) & (left < _IMMORTAL)) else None
