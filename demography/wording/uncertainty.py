"""Uncertainty in a manager's words, for the page and the command."""

from collections.abc import Mapping, Sequence

from ..analysis.perturbation import RateEffect
from ..analysis.uncertainty.effects import EffectIntervals, RateLimits
from ..analysis.uncertainty.intervals import Interval
from ..analysis.uncertainty.measure_next import Halving, Share
from ..formats import fixed, in_sentence, number, percent
from ..model.scenario import Scenario

NO_UNCERTAINTY = (
    "No rate behind λ has a standard error (SE) or an interval, so λ has no interval. "
    "That does not make it certain."
)
NO_SHARES = (
    "At these settings, no small change in an uncertain rate moves λ smoothly, so there are no shares."
)
HALVING_HEADER = ("Rate", "SE", "Share of var(λ)", "λ with this SE halved", "Narrower by")
EFFECT_HEADER = ("Rate", "Sensitivity", "95% interval", "Elasticity", "95% interval")
_MOST_NAMED = 8


def span(lower: float, upper: float) -> str:
    return f"{fixed(lower)} to {fixed(upper)}"


def signed_percent(share: float) -> str:
    """A share that correlations, or chance, can put below 0."""
    return f"−{percent(-share)}" if share <= -0.001 else percent(abs(share))


def interval_sentence(found: Interval) -> str:
    if found.upper - found.lower < 1e-9:
        value = "exactly 1" if abs(found.median - 1) < 1e-9 else fixed(found.median)
        return f"λ is {value} at every value that the uncertain rates could have: none of them moves it."
    if found.upper < 1 - 1e-9:
        verdict = "At these rates the population is declining"
    elif found.lower > 1 + 1e-9:
        verdict = "At these rates the population is growing"
    elif found.lower > 1 - 1e-9:
        verdict = "At these rates the population is steady or growing"
    else:
        verdict = "The data cannot tell growth from decline"
    chance = found.chance_of_decline
    if found.draws and chance in (0, 1):
        odds = f"λ is below 1 in {'all' if chance else 'none'} of {len(found.lambdas):,} draws"
    else:
        odds = f"the chance that λ is below 1 is {percent(chance)}"
    return f"The 95% interval for λ is {span(found.lower, found.upper)}. {verdict}: {odds}."


def omissions(scenario: Scenario, names: Sequence[str]) -> list[str]:
    """Which rates are taken as exact, if any are."""
    if not names:
        return []
    labels = [scenario.definition.rates[name].label for name in names[:_MOST_NAMED]]
    more = f"; and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return [
        f"Taken as exact, for want of an SE: {'; '.join(labels)}{more}. The true interval is likely wider."
    ]


def faults(found: Interval) -> list[str]:
    said = []
    if found.failed:
        said.append(
            f"The model's formulas fail for {found.failed:,} of {found.draws:,} draws, as when a cell falls "
            "below 0. Those draws are left out, which can shift the interval."
        )
    if found.survival_above_one:
        said.append(
            f"In {found.survival_above_one:,} of {found.draws:,} draws, some animals survive with a probability "
            "above 1. Those draws are kept, so the upper limit may be too high. Write survival as one "
            "probability, and growth as a share of the survivors."
        )
    return said


def effect_faults(found: EffectIntervals) -> list[str]:
    lacking = f"{found.undefined:,} of {found.draws:,} draws give no sensitivity and are left out of those intervals."
    return [lacking] if found.undefined else []


def by_gain(shares: Sequence[Share], halved: Mapping[str, Halving]) -> list[Share]:
    """The rate whose halved SE narrows the interval most comes first."""
    return sorted(shares, key=lambda one: -halved[one.rate].shrinks_by)


def measure_sentence(scenario: Scenario, shares: Sequence[Share], halved: Mapping[str, Halving]) -> str:
    """A rate is advised only once `halved` is known: the largest share need not bring the largest gain."""
    rates, largest = scenario.definition.rates, shares[0]
    share = f"{percent(largest.share)} of the variance of λ"
    if not halved:
        return f"{rates[largest.rate].label} gives {share}."
    best = by_gain(shares, halved)[0]
    label, gain = rates[best.rate].label, halved[best.rate].shrinks_by
    if gain <= 0:
        return f"Halving any one SE would not narrow the interval. {rates[largest.rate].label} gives {share}."
    said = (
        f"{label} is the rate to measure better: halving its SE, which takes about four times the data, "
        f"would narrow the interval by {percent(gain)}."
    )
    if best is largest:
        return f"{said} It gives {share}."
    other, its = in_sentence(rates[largest.rate].label), signed_percent(halved[largest.rate].shrinks_by)
    return f"{said} The same for {other} gains {its}, although that rate gives the most, {share}."


def halving_cells(one: Share, halved: Halving) -> list[str]:
    """A row under `HALVING_HEADER`, less the rate's name."""
    then = span(halved.lower, halved.upper)
    return [number(one.se, 2), signed_percent(one.share), then, signed_percent(halved.shrinks_by)]


def effect_cells(now: RateEffect, limits: RateLimits) -> list[str]:
    """A row under `EFFECT_HEADER`, less the rate's name."""
    slope, share = limits.sensitivity, limits.elasticity
    return [
        number(now.sensitivity),
        f"{number(slope.lower)} to {number(slope.upper)}",
        fixed(now.elasticity),
        span(share.lower, share.upper),
    ]
