"""Density dependence: a cap on numbers, or a factor on chosen rates that falls as numbers rise.

With N the females left after removals and releases, and K the `scale`:

    ceiling  min(1, K / N)        Beverton–Holt  1 / (1 + N / K)        Ricker  2^(−N / K)

so the model's own rates are those of a sparse population, and the last two halve them at K. The anchored form,
B / (1 + (B − 1) N / K), has the model's rates at K, and B times those once the population is thinned to nothing.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ..arrays import Array
from ..errors import InputError, in_range, require
from ..model.counts import MOST_ANIMALS
from ..model.rate import without_site
from ..model.scenario import Scenario
from ..model.stacks import RateStack
from ..numerics.eigen import dominant, dominant_value

FORMS = {
    "cap": "A cap: numbers cannot pass K",
    "anchored": "Today's rates at K, and better ones once thinned",
    "ceiling": "Rates fall as K / N above K",
    "beverton-holt": "Beverton–Holt: rates halve at K",
    "ricker": "Ricker: rates halve at K",
}
BIRTHS, SURVIVAL = "all-births", "all-survival"  # no rate's name can hold a hyphen

_LEAST = 1e-30  # a factor is never quite 0, where a formula may divide by it


def crowdable(scenario: Scenario) -> dict[str, str]:
    """What density can act on, with labels: all births, all survival, and the life cycle's rates."""
    definition = scenario.definition
    used = dict.fromkeys(map(without_site, definition.rates_in(definition.life_cycle_formulas())))
    rates = {name: rate.label for name in used if (rate := definition.plain_rates[name]).kind != "switch"}
    return {BIRTHS: "All births", SURVIVAL: "All survival", **rates}


@dataclass(frozen=True)
class Density:
    """How crowding limits a population.

    Args:
        form: "cap" removes animals above K at random at each census. "anchored", "ceiling", "beverton-holt"
            and "ricker" multiply rates by a factor that falls as numbers rise.
        scale: K, in females. Crowding is local, so each of a model's sites has this K.
        rates: What the factor multiplies: the names of rates, "all-births" (F) or "all-survival" (U and F).
        boost: For "anchored", the factor once nearly none is left.
        site_shares: If given, K is for all sites together, and each has this share of it.
    """

    form: str
    scale: float
    rates: tuple[str, ...] = (BIRTHS,)
    boost: float = 1.5
    site_shares: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        require(self.form, FORMS, "form", "Density dependence")
        object.__setattr__(self, "scale", in_range(self.scale, "The crowding number", 1, MOST_ANIMALS))
        object.__setattr__(self, "boost", in_range(self.boost, "The boost once thinned", 1.001, 100))
        if not self.rates:
            raise InputError("Density dependence acts on nothing. Choose at least one rate for it to lower.")
        object.__setattr__(self, "rates", tuple(self.rates))

    @property
    def is_cap(self) -> bool:
        return self.form == "cap"

    @property
    def highest(self) -> float:
        """The factor when none is left."""
        return self.boost if self.form == "anchored" else 1.0

    @property
    def scales(self) -> Array:
        """K at each site, or one for all."""
        return np.maximum(self.scale * np.array(self.site_shares or [1.0]), 1)

    def factor(self, numbers: Array) -> Array:
        """With sites, `numbers` has a column for each."""
        crowding = numbers / self.scales
        if self.form == "ceiling":
            return 1 / np.maximum(crowding, 1)
        if self.form == "anchored":
            return self.boost / (1 + (self.boost - 1) * crowding)
        return 1 / (1 + crowding) if self.form == "beverton-holt" else np.exp2(-np.minimum(crowding, 99))

    def numbers_at(self, factor: float) -> float:
        """The inverse of `factor`."""
        if self.form == "ricker":
            return -self.scale * math.log2(factor)
        if self.form == "anchored":
            return self.scale * (self.boost / factor - 1) / (self.boost - 1)
        return self.scale * (1 / factor - (self.form == "beverton-holt"))

    @property
    def named(self) -> list[str]:
        """The rates that it reaches through the model's formulas."""
        return [name for name in self.rates if name not in (BIRTHS, SURVIVAL) and not self.is_cap]

    def crowded(self, stack: RateStack, factors: Array) -> RateStack:
        """With the `named` rates multiplied by a factor for each of the stack's values, or for each and each site."""
        scenario, rates, factors = stack.scenario, dict(stack.rates), np.maximum(factors, _LEAST)
        definition = scenario.definition
        for name in self.named:
            keys = dict.fromkeys(definition.reached(name, rates), factors)
            if factors.ndim == 2:
                keys = definition.by_site(dict.fromkeys(definition.reached(name), factors))
            for key, factor in keys.items():
                rates[key] = np.minimum(stack.rate(key) * factor, definition.plain_rates[name].bounds[1])
        return RateStack(scenario, rates, stack.count, stack.strict)

    def matrix(self, scenario: Scenario, factor: float) -> Array:
        """U + F without removal, at one factor."""
        try:
            parts = self.crowded(RateStack(scenario, {}, 1, strict=True), np.array([factor])).parts()
        except InputError as error:
            raise InputError(f"Once crowding changes {', '.join(self.named)}: {error}") from None
        lives, born = (factor ** (whole in self.rates) for whole in (SURVIVAL, BIRTHS))
        survival, fertility = (part[..., 0] * lives for part in parts)
        return survival / np.maximum(survival.sum(axis=0), 1) + fertility * born

    def check(self, scenario: Scenario) -> None:
        known, sites = crowdable(scenario), scenario.axis.site_count
        if self.site_shares and len(self.site_shares) != sites:
            raise InputError(f"Density dependence: give one share for each of the {sites} sites.")
        for name in self.rates:
            require(name, known, "rate of the life cycle", "Density dependence")
        for factor in (1e-3, 0.5, self.highest) if self.named else ():
            self.matrix(scenario, factor)


@dataclass(frozen=True)
class Equilibrium:
    """Where λ is 1. `numbers` is 0 if even a sparse population shrinks, and infinite if none stops growing."""

    numbers: float  # females at the census
    catch: float  # females removed each step


def equilibrium(scenario: Scenario, density: Density) -> Equilibrium:
    """The balance under the scenario's efforts, for any form but a cap. Numbers may cycle around it."""
    density.check(scenario)
    spared = scenario.spared(scenario.evaluator, scenario.efforts)

    def matrix(factor: float) -> Array:
        return density.matrix(scenario, factor) * spared

    def excess(factor: float) -> float:
        return dominant_value(matrix(factor)) - 1

    if excess(density.highest) <= 0:
        return Equilibrium(0.0, 0.0)
    low = next((factor for factor in (0.5, 0.1, 1e-3, 1e-12) if excess(factor) < 0), None)
    if low is None:
        return Equilibrium(math.inf, math.inf if scenario.efforts else 0.0)
    factor = brentq(excess, low, density.highest, xtol=1e-20, rtol=1e-9)
    shares = dominant(matrix(factor)).right
    if shares is None:  # separate parts balance at once, in any mix
        return Equilibrium(math.nan, math.nan)
    numbers = density.numbers_at(factor) / float(shares @ spared)
    return Equilibrium(numbers, numbers * float(shares @ (1 - spared)))
