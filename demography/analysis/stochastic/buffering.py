"""Buffering: whether the rates that matter most to λ vary least (Miller et al. 2011).

The size of each elasticity is correlated with the rate's relative CV over all points, within each
population, and within each rate. Groups are pooled by Fisher's z = atanh r, with weights n − 3:

    R = tanh z̄,   U = Σ (n − 3)(z − z̄)²,   which is χ² on groups − 1 degrees if the groups agree

Buffering predicts a negative correlation, so each P value of a correlation is one-sided.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import chdtrc, ndtr, stdtr

from ...model.scenario import Subject, as_scenario
from ...results import Frame, Result, ResultDict, ResultList
from .covariance import YearlyVariation, variation_by_population


@dataclass(frozen=True)
class Point:
    population: str
    rate: str
    label: str
    elasticity: float  # its size
    relative_cv: float


@dataclass(frozen=True)
class Correlation:
    """`note` says why a figure is None, or which groups are left out."""

    points: int
    r: float | None = None
    p: float | None = None
    groups: Mapping[str, float] = field(default_factory=dict)  # each pooled group's r
    u: float | None = None
    p_agree: float | None = None
    note: str = ""


@dataclass(frozen=True)
class Buffering(Result):
    points: Sequence[Point]
    overall: Correlation
    within_populations: Correlation
    within_rates: Correlation
    without_cv: Sequence[str]  # the labels of rates that are left out, as they may be negative

    _shown = ("overall",)

    @property
    def summary(self) -> Frame:
        """A row for each of the three correlations."""
        names = ("overall", "within_populations", "within_rates")
        return ResultDict({name: getattr(self, name) for name in names}).summary

    @property
    def point_table(self) -> Frame:
        return ResultList(self.points).summary


def buffering(scenario: Subject | Mapping[str, YearlyVariation]) -> Buffering:
    """Whether the rates that matter most to λ vary least, over all of a model's populations.

    Args:
        scenario: A scenario or a model. Its other populations are taken at their own rates.
    """
    by_population = (
        scenario if isinstance(scenario, Mapping) else variation_by_population(as_scenario(scenario))[0]
    )
    points: list[Point] = []
    without: dict[str, None] = {}
    for population, parts in by_population.items():
        for name, label, elasticity, cv in zip(
            parts.names, parts.labels, parts.elasticities, parts.relative_cvs, strict=True
        ):
            if np.isfinite(cv):
                points.append(Point(population, name, label, abs(float(elasticity)), float(cv)))
            else:
                without[label] = None
    return Buffering(
        points,
        overall(points),
        pooled(points, lambda point: point.population, "population", "varying rates"),
        pooled(points, lambda point: point.rate, "rate", "populations"),
        list(without),
    )


def overall(points: Sequence[Point]) -> Correlation:
    count = len(points)
    if count < 3:
        return Correlation(count, note=f"Too few points: a correlation needs 3, and this has {count}.")
    if (r := _pearson(points)) is None:
        return Correlation(count, note="The elasticities, or the CVs, are all the same.")
    with np.errstate(divide="ignore"):
        t = r * np.sqrt(np.divide(count - 2, 1 - r * r))
    return Correlation(count, r, float(stdtr(count - 2, t)))


def pooled(points: Sequence[Point], key: Callable[[Point], str], group: str, members: str) -> Correlation:
    """The common correlation of the groups that `key` makes. `group` and `members` word the notes."""
    groups: dict[str, list[Point]] = {}
    for point in points:
        groups.setdefault(key(point), []).append(point)
    largest = max(map(len, groups.values()), default=0)
    if largest < 4:
        return Correlation(0, note=f"Too few points: a {group} needs 4 {members}, and the most is {largest}.")
    found = {name: _pearson(some) for name, some in groups.items() if len(some) >= 4}
    rs = {name: r for name, r in found.items() if r is not None and abs(r) < 1 - 1e-12}
    note = ""
    if len(rs) < len(groups):
        note = (
            f"{len(groups) - len(rs)} of {len(groups)} left out: a {group} needs 4 {members} "
            "that are not on one straight line."
        )
    if not rs:
        return Correlation(0, note=note)
    z, sizes = np.arctanh(list(rs.values())), np.array([len(groups[name]) for name in rs])
    weights = sizes - 3
    mean = np.average(z, weights=weights)
    u = float(weights @ (z - mean) ** 2) if len(rs) > 1 else None
    p_agree = None if u is None else float(chdtrc(len(rs) - 1, u))
    p = float(ndtr(mean * np.sqrt(weights.sum())))
    return Correlation(int(sizes.sum()), float(np.tanh(mean)), p, rs, u, p_agree, note)


def _pearson(points: Sequence[Point]) -> float | None:
    pairs = np.array([[point.elasticity, point.relative_cv] for point in points]).T
    # Rates that multiply one another share an elasticity, but for rounding.
    if (np.ptp(pairs, axis=1) <= 1e-9 * pairs.max(axis=1)).any():
        return None
    return float(np.corrcoef(pairs / pairs.max(axis=1, keepdims=True))[0, 1])
