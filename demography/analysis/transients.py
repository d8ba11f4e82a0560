"""The short term: how a population that starts away from its stable structure departs from λ.

With Â = A / λ and a start n that sums to 1, the total of Âᵗ n is numbers after t steps over those of
a stable population of the same starting size. Reactivity is that ratio after one step, inertia its
limit (v · n) / (v · w), and amplification and attenuation its highest and lowest values. Each is
linear in n or an extreme of such values, so its bounds come from starts in a single class.
"""

from dataclasses import dataclass
from itertools import repeat

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import InputError
from ..model.counts import Counts, counts_by_class
from ..model.scenario import Subject
from ..results import Frame, Result, frame
from .growth import expected_numbers
from .summary import Analysis, analyze

SETTLED = 0.01  # the share of animals that may still be in the wrong class
_STILL = 1e-12


@dataclass(frozen=True)
class Bounds:
    """The least and the most over every possible start, and the classes whose starts give them."""

    lower: float
    upper: float
    lower_class: str
    upper_class: str


@dataclass(frozen=True, eq=False)
class Envelope:
    """What any start can do. All are None when λ is 0, and inertia when there is no stable structure."""

    reactivity: Bounds | None = None
    inertia: Bounds | None = None  # in a cyclic life cycle, the mean over a cycle
    extremes: Bounds | None = None  # the deepest attenuation and the highest amplification
    inertia_by_class: Array | None = None
    lowest: Array | None = None  # the ratio after 0, 1, … steps
    highest: Array | None = None


@dataclass(frozen=True, eq=False)
class Transient(Result):
    """What one start does. None where λ is 0, or where a stable structure is needed and there is none."""

    reactivity: float | None = None
    inertia: float | None = None
    amplification: float | None = None
    attenuation: float | None = None
    distance: float | None = None  # Keyfitz's Δ: the share of animals in the wrong class at the start
    # Until Δ stays within `SETTLED`; None if not in `limits.YEARS` steps.
    years_to_converge: float | None = None
    ratios: Array | None = None  # after 0, 1, … steps


@dataclass(frozen=True, eq=False)
class TransientDynamics(Result):
    lambda_: float
    start: Transient | None  # None if no start was given, and there is no stable structure
    bounds: Envelope

    @property
    def summary(self) -> Frame:
        """Each measure from this start, and its bounds over all starts."""
        names = ["reactivity", "inertia", "attenuation", "amplification", "distance", "years_to_converge"]
        reactivity, inertia, extremes = self.bounds.reactivity, self.bounds.inertia, self.bounds.extremes
        columns = {
            "value": [self.start and getattr(self.start, name) for name in names],
            "lower": [end and end.lower for end in (reactivity, inertia, extremes, None, None, None)],
            "upper": [end and end.upper for end in (reactivity, inertia, None, extremes, None, None)],
        }
        return frame("measure", names, columns)


def transient_dynamics(scenario: Subject | Analysis, start: Counts | None = None) -> TransientDynamics:
    """The boom or bust that follows a start away from the stable structure, and the most that any start can do.

    Args:
        scenario: A scenario, its analysis, or a model at its own rates.
        start: Numbers by class, as a list or as a dict of stages or sizes. By default, the stable structure.
    """
    result = scenario if isinstance(scenario, Analysis) else analyze(scenario)
    counts = result.stable_structure
    if start is not None:
        counts = counts_by_class(result.scenario.axis, start, "Start", whole=False)
    own = None if counts is None else transient(result, counts)
    return TransientDynamics(result.lambda_, own, envelope(result))


def envelope(result: Analysis) -> Envelope:
    if result.lambda_ == 0:
        return Envelope()
    totals = _path(result.projection.matrix.T, result.lambda_, np.ones(result.projection.classes))
    inertia = _inertia_by_class(result)
    later = totals[1:] if inertia is None else np.vstack([totals[1:], inertia])

    def bounds(low: Array, high: Array) -> Bounds:
        name = result.projection.class_name
        return Bounds(float(low.min()), float(high.max()), name(int(low.argmin())), name(int(high.argmax())))

    return Envelope(
        bounds(totals[1], totals[1]),
        None if inertia is None else bounds(inertia, inertia),
        bounds(later.min(axis=0), later.max(axis=0)),
        inertia,
        totals.min(axis=1),
        totals.max(axis=1),
    )


def transient(result: Analysis, start: Array) -> Transient:
    """From numbers by class, of which only the proportions matter."""
    start = checked_start(result.project(start, 0)[0], "Start")
    if result.lambda_ == 0:
        return Transient()
    path = _path(result.projection.matrix, result.lambda_, start / start.sum())
    ratios, w, by_class = path.sum(axis=1), result.stable_structure, _inertia_by_class(result)
    if w is None or by_class is None:
        return Transient(
            float(ratios[1]), None, float(ratios[1:].max()), float(ratios[1:].min()), ratios=ratios
        )
    inertia = float(by_class @ path[0])
    with np.errstate(invalid="ignore"):
        distances = np.abs(path / ratios[:, None] - w).sum(axis=1) / 2
    steps = int(np.flatnonzero(~(distances <= SETTLED)).max(initial=-1)) + 1
    later = np.append(ratios[1:], inertia)
    return Transient(
        float(ratios[1]),
        inertia,
        float(later.max()),
        float(later.min()),
        float(distances[0]),
        steps * result.projection.time_step if steps < len(path) else None,
        ratios,
    )


def checked_start(counts: Array, place: str) -> Array:
    if not counts.sum() > 0:
        raise InputError(f"{place}: there are no animals. Give at least one class a number above 0.")
    return counts


def typical_mother(result: Analysis) -> int:
    """The class that bears most of the young in the stable population, or failing that the most each."""
    young, w = result.projection.fertility.sum(axis=0), result.stable_structure
    return int((young if w is None or not young @ w > 0 else young * w).argmax())


def _inertia_by_class(result: Analysis) -> Array | None:
    w, v = result.stable_structure, result.reproductive_value
    return None if w is None or v is None else v / (v @ w)


def _path(matrix: Array, lambda_: float, start: Array) -> Array:
    """(A / λ)ᵗ start, for t from 0 to `limits.YEARS`. Values stop at 1e300 in place of overflowing."""
    path = np.empty((limits.YEARS + 1, len(start)))
    steps = repeat(lambda numbers: np.minimum(matrix @ numbers / lambda_, 1e300), limits.YEARS)
    for step, now in enumerate(expected_numbers(start, steps, np.inf)):
        path[step] = now
        if step % 10 == 9 and np.abs(now - path[step - 1]).max() <= _STILL * now.max():
            path[step:] = now
            break
    return path
