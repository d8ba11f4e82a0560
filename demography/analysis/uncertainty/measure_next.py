"""Which rate is most worth measuring better.

With t_i = SE_i ∂λ/∂x_i and the estimates' correlations R, var(λ) ≈ tᵀ R t and rate i's share is
t_i (R t)_i / tᵀ R t. Each covariance is split evenly between its two rates, so the shares sum to 1,
and a rate whose error offsets another's can have a share below 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model.scenario import Scenario, Subject, as_scenario
from ...progress import Progress, part_of, quiet
from ...results import Frame, Result, ResultDict, ResultList
from ..batch import lambdas_over
from ..growth import Growth, growth
from .bootstrap import default_draws, sample, scores_for, tails
from .draws import Z95, estimates, largest_sd
from .intervals import (
    Interval,
    bootstrap_interval,
    check_enough,
    scaled_sensitivities,
    uncertain_rates,
    without_uncertainty,
)


@dataclass(frozen=True)
class Share:
    rate: str
    se: float  # to first order, where the model gives an interval
    share: float


@dataclass(frozen=True)
class Halving:
    """The interval for λ if one rate's SE were halved, and the share of its width that this saves."""

    lower: float
    upper: float
    shrinks_by: float


@dataclass(frozen=True)
class Swing:
    """The least and the greatest λ along one rate's plausible range."""

    rate: str
    lowest: float
    highest: float


@dataclass(frozen=True, eq=False)
class MeasureNext(Result):
    interval: Interval  # as the rates are known now
    shares: ResultList[Share]  # the largest first; empty where λ has no derivative
    halved: ResultDict[Halving]

    _shown = ("interval",)

    @property
    def summary(self) -> Frame:
        """Each rate's share of var(λ), and the interval if its SE were halved."""
        return self.shares.summary.join(self.halved.summary)


def measure_next(
    scenario: Subject,
    draws: int | None = None,
    seed: int = 1,
    most: int | None = None,
    progress: Progress = quiet,
) -> MeasureNext | None:
    """Which rate's uncertainty does most to widen λ's interval. None if no rate behind λ has any.

    Args:
        scenario: A scenario, or a model at its own rates.
        draws: As for `bootstrap_interval`.
        seed: The same seed gives the same answer.
        most: How many rates to try with their SE halved; by default, all.
        progress: Called with the share of the work that is done.
    """
    scenario = as_scenario(scenario)
    now = bootstrap_interval(scenario, draws, seed, part_of(progress, 0, 2))
    if now is None:
        return None
    shares = ResultList(variance_shares(scenario))
    halved = halvings(scenario, now, [one.rate for one in shares[:most]], seed, part_of(progress, 1, 2))
    return MeasureNext(now, shares, ResultDict(halved))


def variance_shares(scenario: Scenario, found: Growth | None = None) -> list[Share]:
    """The largest first. Empty where λ has no derivative, or no variance to first order."""
    joint = estimates(scenario)
    scaled = scaled_sensitivities(scenario, joint, found or growth(scenario.projection))
    if scaled is None or not scaled.any():
        return []
    scaled = scaled / np.abs(scaled).max()
    parts = scaled * (joint.correlation @ scaled)
    if parts.sum() < 1e-12:  # the errors cancel
        return []
    shares = dict(zip(joint.names, parts / parts.sum(), strict=True))
    listed = [Share(name, joint.sds[name], float(shares[name]) + 0.0) for name in uncertain_rates(scenario)]
    return sorted(listed, key=lambda one: -one.share)


def halvings(
    scenario: Scenario,
    now: Interval,
    names: Sequence[str],
    seed: int = 1,
    progress: Progress = quiet,
) -> dict[str, Halving]:
    """Repeats the bootstrap that gave `now`, with each rate's spread halved in turn.

    The same `seed` gives the same draws, so the differences hold little chance.
    """
    joint, found = estimates(scenario), {}
    scores = scores_for(joint, now.draws or default_draws(scenario), seed)
    for index, name in enumerate(names):
        halved = scores * np.where(np.array(joint.names) == name, 0.5, 1)[:, None]
        lambdas = sample(scenario, joint, halved, part_of(progress, index, len(names))).lambdas
        usable = lambdas[np.isfinite(lambdas)]
        check_enough(len(usable), len(lambdas))
        lower, _, upper = map(float, tails(usable))
        saved = 1 - (upper - lower) / (now.upper - now.lower) if now.upper > now.lower else 0.0
        found[name] = Halving(lower, upper, saved)
    return found


def ranged_rates(scenario: Scenario) -> dict[str, tuple[float, float]]:
    """The plausible ranges of the rates that have no uncertainty.

    Advanced rates are left out: they are coefficients, which make no sense moved one at a time.
    """
    rates = (scenario.definition.rates[name] for name in without_uncertainty(scenario))
    return {rate.name: rate.range for rate in rates if rate.range and not rate.advanced}


def swings(scenario: Scenario, progress: Progress = quiet) -> list[Swing]:
    """For each of `ranged_rates`, at its range's ends and middle; the widest first."""
    found, ranges = [], ranged_rates(scenario)
    for index, (name, ends) in enumerate(ranges.items()):
        lambdas = lambdas_over(scenario, {name: np.linspace(*ends, 3)}, part_of(progress, index, len(ranges)))
        if np.isfinite(lambdas).any():
            found.append(Swing(name, float(np.nanmin(lambdas)), float(np.nanmax(lambdas))))
    return sorted(found, key=lambda one: one.lowest - one.highest)


def trial_ses(scenario: Scenario) -> dict[str, float]:
    """SEs to try where none is known: each plausible range, read as a 95% interval."""
    rates = scenario.definition.rates
    ses = {
        name: float(f"{(high - low) / (2 * Z95):.2g}") for name, (low, high) in ranged_rates(scenario).items()
    }
    return {name: se for name, se in ses.items() if 0 < se < largest_sd(rates[name], scenario.values[name])}
