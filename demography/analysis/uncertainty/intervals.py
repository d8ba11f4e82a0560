"""How well λ is known, given how well its rates are known.

The parametric bootstrap draws the rates from `draws.estimates` and takes percentiles of λ. The
delta method gives var(λ) ≈ sᵀ C s, for sensitivities s and the estimates' covariance C.
Caswell (2001), chapter 12. Neither says anything of variation between years.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...model.scenario import Scenario, Subject, as_scenario
from ...model.stacks import RateStack
from ...progress import Progress, quiet
from ...results import Result
from ..growth import Growth, growth
from ..perturbation import sensitivity_by_class
from .bootstrap import default_draws, draw_seconds, sample, scores_for, tails
from .draws import Z95, Draws, estimates

_QUICK_SECONDS = 0.03
_STEADY = 1 - 1e-9  # a λ of exactly 1 is no decline, whichever way it is rounded


@dataclass(frozen=True)
class Interval(Result):
    """A 95% interval for λ, for one step."""

    lower: float
    median: float
    upper: float
    chance_of_decline: float
    approximate: bool  # by the delta method on log λ, with no draws
    without_uncertainty: tuple[str, ...]  # rates that move λ but are taken as exactly known
    draws: int = 0
    failed: int = 0  # draws left out, as a formula fails for them
    survival_above_one: int = 0  # draws kept, though a class survives with more than 1
    lambdas: Array = field(default_factory=lambda: np.empty(0), repr=False, compare=False)

    _shown = ("lower", "median", "upper", "chance_of_decline")


def rates_behind(scenario: Scenario, methods: Iterable[str] | None = None) -> list[str]:
    """The rates in the life cycle and in these removal methods; by default, those in use."""
    definition = scenario.definition
    used = {scenario.method(name).name for name in (scenario.efforts if methods is None else methods)}
    formulas = [*definition.life_cycle_formulas(), *definition.removal_formulas(used)]
    return [name for name in definition.rates_in(formulas) if definition.rates[name].kind != "switch"]


def uncertain_rates(scenario: Scenario, methods: Iterable[str] | None = None) -> list[str]:
    """Those of `rates_behind` that have an SE or an interval."""
    known = estimates(scenario).transforms
    return [name for name in rates_behind(scenario, methods) if name in known]


def without_uncertainty(scenario: Scenario) -> tuple[str, ...]:
    """The rates that move λ and have no SE or interval. A driver is a setting, not an estimate."""
    known, rates = estimates(scenario).transforms, scenario.definition.rates
    names = [name for name in rates_behind(scenario) if name not in known and not rates[name].driver]
    idle = _idle(scenario, names) if names and any(rate.driver for rate in rates.values()) else set()
    return tuple(name for name in names if name not in idle)


def _idle(scenario: Scenario, names: list[str]) -> set[str]:
    """Rates that change no cell here, such as the slope on a driver that stands at 0."""
    steps = np.eye(len(names), len(names) + 1) * 1e-3  # the last column moves nothing
    moved = {name: scenario.values[name] + step for name, step in zip(names, steps, strict=True)}
    stack = RateStack(scenario, moved, len(names) + 1)
    still = stack[-1:].matrices()
    same = np.concatenate([(some.matrices() == still).all(axis=(0, 1)) for _, some in stack.chunks()])
    return {name for name, idle in zip(names, same, strict=False) if idle}


def bootstrap_interval(
    scenario: Subject, draws: int | None = None, seed: int = 1, progress: Progress = quiet
) -> Interval | None:
    """λ's 95% interval, from rates drawn by their SEs. None if no rate behind λ has any uncertainty.

    Args:
        scenario: A scenario, or a model at its own rates.
        draws: How many sets of rates to draw. By default 10,000, or 1,000 for a kernel or a large matrix.
        seed: The same seed gives the same answer.
        progress: Called with the share of the work that is done.
    """
    scenario = as_scenario(scenario)
    _ = scenario.projection  # refuses a formula that fails at the present rates
    joint = estimates(scenario)
    scores = scores_for(joint, default_draws(scenario) if draws is None else draws, seed)
    if not uncertain_rates(scenario):
        return None
    found = sample(scenario, joint, scores, progress)
    count, usable = len(found.lambdas), found.lambdas[np.isfinite(found.lambdas)]
    check_enough(len(usable), count)
    lower, median, upper = map(float, tails(usable))
    return Interval(
        lower,
        median,
        upper,
        chance_of_decline=float(np.mean(usable < _STEADY)),
        approximate=False,
        without_uncertainty=without_uncertainty(scenario),
        draws=count,
        failed=count - len(usable),
        survival_above_one=found.survival_above_one,
        lambdas=usable,
    )


def check_enough(usable: int, draws: int) -> None:
    if usable < draws / 10:
        raise InputError(
            f"The model's formulas fail for {draws - usable:,} of {draws:,} draws of its rates, which leaves "
            'too few for an interval. Use smaller SEs, or give each rate its kind ("probability" or "positive").'
        )


def scaled_sensitivities(scenario: Scenario, joint: Draws, found: Growth) -> Array | None:
    """∂λ/∂x × SE(x) for each uncertain rate. None where λ has no derivative."""
    slopes = [sensitivity_by_class(scenario, found, name) for name in joint.names]
    sums = np.array([math.nan if slope is None else slope.sum() for slope in slopes])
    scaled = sums * np.array(list(joint.sds.values()))
    return scaled if np.isfinite(scaled).all() else None


def delta_se(scenario: Scenario, found: Growth | None = None) -> float | None:
    """The first-order SE of λ. None where λ has no derivative. `found` saves solving the scenario again."""
    joint = estimates(scenario)
    scaled = scaled_sensitivities(scenario, joint, found or growth(scenario.projection))
    return None if scaled is None else math.sqrt(max(float(scaled @ joint.correlation @ scaled), 0))


def delta_interval(scenario: Scenario, found: Growth | None = None) -> Interval | None:
    """Takes log λ as normal, with SD SE(λ)/λ. None without uncertainty, or where λ has no derivative."""
    if not uncertain_rates(scenario):
        return None
    found = found or growth(scenario.projection)
    centre, se = found.lambda_, delta_se(scenario, found)
    if se is None or Z95 * se >= 500 * centre:  # λ is 0, or the upper limit overflows
        return None
    factor = math.exp(Z95 * se / centre)
    decline = math.erfc(math.log(centre) * centre / se / math.sqrt(2)) / 2 if se else centre < _STEADY
    return Interval(
        centre / factor, centre, centre * factor, float(decline), True, without_uncertainty(scenario)
    )


def quick_interval(scenario: Scenario, found: Growth | None = None) -> Interval | None:
    """The default bootstrap where that takes a few hundredths of a second; otherwise `delta_interval`.

    Raises InputError if an SE does not suit its rate, or if nearly every draw fails.
    """
    if not uncertain_rates(scenario):
        return None
    if default_draws(scenario) * draw_seconds(scenario) <= _QUICK_SECONDS:
        return bootstrap_interval(scenario)
    return delta_interval(scenario, found)
