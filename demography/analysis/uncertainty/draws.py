"""Random values of rates, of two kinds that are never mixed.

Estimates: what a rate might truly be, given its SE or interval. Normal on the scale of its kind
(logit, log or plain), with the present value as the median.

Years: what a rate is in one year, given its `yearly_sd`. Beta, log-normal or normal, with the
present value as the mean.

Both transform correlated standard normal scores, so one seed gives the same scores at any setting
of the sliders, and results glide.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from ...arrays import Array
from ...errors import InputError
from ...model.rate import Rate
from ...model.scenario import Scenario

Z95 = 1.959963984540054
Transform = Callable[[Array], Array]  # from standard normal scores to values of a rate

_LINKS: dict[str, tuple[Callable, Callable]] = {
    "probability": (lambda p: np.log(p) - np.log1p(-p), lambda x: 1 / (1 + np.exp(-x))),
    "positive": (np.log, np.exp),
    "real": (np.positive, np.positive),
}
# The beta quantile function is slow, so it is tabled at these scores and interpolated.
_SCORES = np.linspace(-6, 6, 961)


@dataclass(frozen=True, eq=False)
class Draws:
    """The joint distribution of the rates that are random."""

    transforms: Mapping[str, Transform]
    sds: Mapping[str, float]  # on each rate's own scale; for estimates, to first order
    correlation: Array

    @property
    def names(self) -> list[str]:
        return list(self.transforms)

    @property
    def covariance(self) -> Array:
        sds = np.array(list(self.sds.values()))
        return self.correlation * np.outer(sds, sds)

    def scores(self, random: np.random.Generator, shape: Sequence[int]) -> Array:
        """Correlated standard normal scores, in shape (rates, *shape)."""
        independent = random.standard_normal((len(self.transforms), *shape))
        if np.count_nonzero(self.correlation) == len(self.correlation):
            return independent
        values, vectors = np.linalg.eigh(self.correlation)  # Cholesky's method fails at a correlation of 1
        return np.tensordot(vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T, independent, 1)

    def values(self, scores: Array) -> dict[str, Array]:
        with np.errstate(over="ignore"):
            return {
                name: made(row) for (name, made), row in zip(self.transforms.items(), scores, strict=True)
            }

    def draw(self, random: np.random.Generator, shape: Sequence[int]) -> dict[str, Array]:
        return self.values(self.scores(random, shape))


def estimates(scenario: Scenario) -> Draws:
    """The rates that have an SE or an interval. One that was moved to the end of its scale is held there."""
    transforms, sds = {}, {}
    for name, rate in scenario.definition.rates.items():
        value = scenario.values[name]
        spreads = _link_spreads(rate, value, scenario.ses.get(name))
        if any(spreads):
            transforms[name] = _split_normal(rate, value, *spreads)
            sds[name] = _slope(rate, value) * sum(spreads) / 2
    return Draws(transforms, sds, scenario.definition.correlations.among(list(transforms)))


def estimate_of(rate: Rate, value: float, se: float) -> Transform:
    """For a value of this rate's kind that the model does not hold, such as an action's effect."""
    spread = _spread_from_se(rate, value, se)
    return _split_normal(rate, value, spread, spread)


def stratified(scores: Array) -> Array:
    """Scores in the same order along the last axis, with one from each equal slice of the normal."""
    return scipy.special.ndtri((scores.argsort(axis=-1).argsort(axis=-1) + 0.5) / scores.shape[-1])


def years(scenario: Scenario) -> Draws:
    """The rates that have a yearly SD."""
    rates = scenario.definition.rates
    sds = {name: sd for name, rate in rates.items() if (sd := scenario.yearly_sds.get(name, rate.yearly_sd))}
    transforms = {name: _by_moments(rates[name], scenario.values[name], sd) for name, sd in sds.items()}
    return Draws(transforms, sds, scenario.definition.yearly_correlations.among(list(sds)))


def largest_sd(rate: Rate, mean: float) -> float:
    """The SD that a rate of this kind and mean must stay below."""
    if rate.kind == "probability":
        return math.sqrt(mean * (1 - mean))
    return 0.0 if rate.kind == "switch" or (rate.kind == "positive" and mean == 0) else math.inf


def _check_sd(rate: Rate, mean: float, sd: float, what: str) -> None:
    largest = largest_sd(rate, mean)
    if sd >= largest:
        most = f"just under {largest:.4g}" if largest else "0"
        raise InputError(
            f"{rate.title}: {what} of {sd:.4g} is too large for a mean of {mean:.4g}. "
            f"The largest possible is {most}."
        )


def _slope(rate: Rate, value: float) -> float:
    """How fast the rate changes along its link scale."""
    return {"probability": value * (1 - value), "positive": value, "switch": 0.0}.get(rate.kind, 1.0)


def _link_spreads(rate: Rate, value: float, entered: float | None) -> tuple[float, float]:
    """The SD on the link scale, below and above the value."""
    if entered is not None:
        return (_spread_from_se(rate, value, entered),) * 2
    if rate.interval:
        below, above = _spreads_from_interval(rate, *rate.interval)
    else:
        below = above = _spread_from_se(rate, rate.value, rate.se or 0.0)
    if not (below or above) or not _slope(rate, value):
        return 0.0, 0.0
    # A moved rate keeps its spread. A probability moved towards 1/2 gets what the same sample would give there.
    shrink = math.sqrt(_slope(rate, rate.value) / _slope(rate, value)) if rate.kind == "probability" else 1
    return below * min(shrink, 1), above * min(shrink, 1)


def _spread_from_se(rate: Rate, value: float, se: float) -> float:
    """Undoes the delta method by which a fit on the link scale reports its SE."""
    if se == 0:
        return 0.0
    _check_sd(rate, value, se, "an SE")
    relative = se / _slope(rate, value)
    return _log_sd(relative) if rate.kind == "positive" else relative


def _log_sd(cv: float) -> float:
    """The SD of the log of a log-normal value with this coefficient of variation."""
    return math.sqrt(np.logaddexp(0, 2 * math.log(cv))) if cv else 0.0


def _spreads_from_interval(rate: Rate, lower: float, upper: float) -> tuple[float, float]:
    if not lower <= rate.value <= upper or not _slope(rate, rate.value):
        raise InputError(
            f"{rate.title}: the value {rate.value:.4g} must lie inside its interval, {lower:.4g} to {upper:.4g}."
        )
    link, value = _LINKS[rate.kind][0], rate.value
    # A limit at the end of the scale has no logit or log; the first-order distance stands in for it.
    below, above = (
        abs(link(end) - link(value) if _slope(rate, end) else (end - value) / _slope(rate, value))
        for end in (lower, upper)
    )
    return float(below / Z95), float(above / Z95)


def _split_normal(rate: Rate, value: float, below: float, above: float) -> Transform:
    link, inverse = _LINKS[rate.kind]
    return lambda scores: inverse(link(value) + scores * np.where(scores < 0, below, above))


def _by_moments(rate: Rate, mean: float, sd: float) -> Transform:
    _check_sd(rate, mean, sd, "a yearly SD")
    if rate.kind == "positive":
        spread = _log_sd(sd / mean)
        return lambda scores: mean * np.exp(spread * scores - spread**2 / 2)
    if rate.kind == "real" or sd < 1e-4 * _slope(rate, mean):  # so narrow a beta is normal
        return lambda scores: mean + sd * scores
    size = mean * (1 - mean) / sd**2 - 1
    shape, tail = (mean * size, (1 - mean) * size), scipy.special.ndtr(-np.abs(_SCORES))
    below, above = scipy.special.betaincinv, scipy.special.betainccinv
    table = np.concatenate([below(*shape, tail[_SCORES < 0]), above(*shape, tail[_SCORES >= 0])])
    rises = np.diff(table, append=table[-1])

    def interpolated(scores: Array) -> Array:
        place = (np.clip(scores, _SCORES[0], _SCORES[-1]) - _SCORES[0]) / (_SCORES[1] - _SCORES[0])
        cell = place.astype(np.intp)
        return table[cell] + (place - cell) * rises[cell]

    return interpolated
