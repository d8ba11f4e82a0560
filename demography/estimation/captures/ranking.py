"""Comparing and averaging capture models, allowing for the overdispersion ĉ.

    QAICc = −2lnL / ĉ + 2K + 2K(K + 1) / (n − K − 1)

is AICc at ĉ = 1. As in MARK, ĉ adds nothing to K. A model's weight w is proportional to exp(−Δ/2).
With d the gap between a model's estimate and the weighted mean, the unconditional SE is
√Σ w (SE² + d²) (Burnham and Anderson's of 2004), or Σ w √(SE² + d²) (Buckland's of 1997).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from ... import limits
from ...analysis.uncertainty.draws import Z95
from ...arrays import Array
from ...errors import InputError, in_range
from ...results import Frame, Result, frame
from .prediction import levels_for, predict
from .results import CaptureFit, Family, Flag, Prediction, RealEstimate, parameter_name

LARGEST_C_HAT = 100
_MOST_UNSOUND = 0.1  # the weight of flagged estimates past which their average is flagged too
_MOST_AVERAGED = 1_000


@dataclass(frozen=True, eq=False)
class RankedModel:
    fit: CaptureFit
    score: float | None  # AICc or QAICc
    delta: float | None
    weight: float
    left_out: str = ""  # why it has no weight


class Ranking(Result, list[RankedModel]):
    """The models, the best first."""

    _shown = ("names",)

    @property
    def names(self) -> list[str]:
        return [each.fit.name for each in self]

    @property
    def summary(self) -> Frame:
        """`score` is AICc, or QAICc at a ĉ above 1."""
        fitted = {key: [getattr(each.fit, key) for each in self] for key in ("k", "neg2loglik")}
        own = {key: [getattr(each, key) for each in self] for key in ("score", "delta", "weight", "left_out")}
        return frame("model", self.names, fitted | own)


@dataclass(frozen=True, eq=False)
class ModelAverage(Prediction):
    """Its SEs and covariance are those of 2004."""

    buckland_ses: Array

    @property
    def summary(self) -> Frame:
        table = super().summary
        return table.assign(buckland_se=np.where(table["se"].isna(), np.nan, self.buckland_ses))


def comparable(one: CaptureFit, other: CaptureFit) -> bool:
    """Whether they share a likelihood, and their data as far as a fit can tell."""
    skipped = {*one.scope.unsampled, *other.scope.unsampled}
    first, second = (
        (
            fit.specification.kind,
            fit.n,
            [o for o in fit.scope.occasions if o not in skipped],
            fit.scope.states,
        )
        for fit in (one, other)
    )
    return first == second


def rank_models(fits: Sequence[CaptureFit], c_hat: float = 1.0) -> Ranking:
    """The models by AICc, the best first, with their weights. One written in two ways is weighted once.

    Args:
        fits: Of one kind of model, to the same data.
        c_hat: The overdispersion to allow for, from 1 to 100. Above 1, the score is QAICc.
    """
    in_range(c_hat, "ĉ", 1, LARGEST_C_HAT)
    if other := next((fit for fit in fits if not comparable(fits[0], fit)), None):
        raise InputError(
            f"{fits[0].name} and {other.name} differ in their data or their kind, so AICc cannot compare them."
        )
    scores: dict[CaptureFit, float] = {}
    rest = []
    for fit in fits:
        if fit.aicc is None:
            rest.append(RankedModel(fit, None, None, 0.0, "too many parameters for the data"))
        elif not fit.converged:
            rest.append(RankedModel(fit, None, None, 0.0, "did not converge"))
        elif twin := next(
            (f for f in scores if f.k == fit.k and abs(f.neg2loglik - fit.neg2loglik) < 1e-6), None
        ):
            rest.append(RankedModel(fit, scores[twin], None, 0.0, f"the same as {twin.name}"))
        else:
            scores[fit] = fit.aicc - fit.neg2loglik * (1 - 1 / c_hat)
    deltas = {fit: scores[fit] - min(scores.values()) for fit in sorted(scores, key=scores.__getitem__)}
    total = sum(math.exp(-delta / 2) for delta in deltas.values())
    weighted = [RankedModel(fit, scores[fit], d, math.exp(-d / 2) / total) for fit, d in deltas.items()]
    return Ranking(weighted + rest)


def with_se(estimate: RealEstimate, se: float) -> RealEstimate:
    """Its interval is symmetric on the logit scale, or on the log scale for f and λ."""
    value, sides = estimate.estimate, np.array([-Z95, Z95])
    if estimate.family in ("f", "lambda"):
        ends = value * np.exp(np.minimum(sides * se / value, 500)) if value > 0 else [value] * 2
    else:
        ends = expit(logit(value) + sides * se / (value * (1 - value))) if 0 < value < 1 else [value] * 2
    return replace(estimate, se=se, lower=float(ends[0]), upper=float(ends[1]))


def inflated(found: CaptureFit | Prediction, c_hat: float) -> Prediction:
    """The estimates with their variances multiplied by ĉ."""
    if in_range(c_hat, "ĉ", 1, LARGEST_C_HAT) == 1:
        return Prediction(found.estimates, found.covariance)
    estimates = (with_se(each, each.se * math.sqrt(c_hat)) if each.se else each for each in found.estimates)
    return Prediction(tuple(estimates), found.covariance * c_hat)


def average_models(fits: Sequence[CaptureFit], family: Family = "phi", c_hat: float = 1.0) -> ModelAverage:
    """Each rate that any of the models tells apart, averaged over the models that can estimate it.

    Args:
        fits: Of one kind of model, to the same data.
        family: "phi", "p" or "psi"; for Pradel models also "lambda".
        c_hat: The overdispersion, which changes the weights and multiplies every variance.
    """
    ranked = [each for each in rank_models(fits, c_hat) if each.delta is not None]
    if not ranked:
        raise InputError("None of these models has a weight, so there is nothing to average.")
    at = levels_for([each.fit for each in ranked], family)
    limits.at_most(len(at), _MOST_AVERAGED, "separate rates", "Model averaging")
    predictions = [predict(each.fit, family, at) for each in ranked]
    values = np.array([[each.estimate for each in found.estimates] for found in predictions])
    flags = np.array([[each.flag for each in found.estimates] for found in predictions], dtype=str)
    whole = np.array([each.weight for each in ranked])[:, None] * np.ones(len(at))
    weights = np.where(flags == "confounded", 0, whole)
    weights = np.where(weights.any(axis=0), weights, whole)
    weights /= weights.sum(axis=0)
    means = (weights * values).sum(axis=0)
    covariance, buckland = np.zeros((len(at), len(at))), np.zeros(len(at))
    for weight, gaps, found in zip(weights, values - means, predictions, strict=True):
        own = c_hat * found.covariance + np.outer(gaps, gaps)
        covariance += np.outer(np.sqrt(weight), np.sqrt(weight)) * own
        buckland += weight * np.sqrt(np.diag(own))
    estimates = []
    for index, levels in enumerate(at):
        flag = _flag(flags[:, index].tolist(), whole[:, index])
        name = parameter_name(family, levels)
        period = predictions[0].estimates[index].period
        bare = RealEstimate(name, family, dict(levels), float(means[index]), None, None, None, flag, period)
        estimates.append(
            bare if flag not in ("", "fixed") else with_se(bare, math.sqrt(covariance[index, index]))
        )
    return ModelAverage(tuple(estimates), covariance, buckland)


def _flag(flags: Sequence[str], weights: Array) -> Flag:
    if set(flags) == {"fixed"}:
        return "fixed"
    unsound: tuple[Flag, ...] = ("confounded", "boundary")
    shares = {flag: weights[np.array(flags) == flag].sum() for flag in unsound}
    return max(unsound, key=shares.__getitem__) if sum(shares.values()) > _MOST_UNSOUND else ""
