"""Density dependence: chosen rates are multiplied by a factor that falls as numbers rise.

With N the females left after removals and releases, and K the `scale`:

    ceiling  min(1, K / N)        Beverton–Holt  1 / (1 + N / K)        Ricker  2^(−N / K)

so the model's own rates are those of a sparse population, and the last two halve them at K.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from .. import limits
from ..arrays import Array
from ..errors import InputError, in_range, require
from ..model.counts import MOST_ANIMALS
from ..model.scenario import Scenario
from ..model.stacks import RateStack
from ..numerics.eigen import dominant, dominant_value
from .fates import Conditions, Fates, Whole
from .simulation import RunState

FORMS = {"ceiling": "Ceiling", "beverton-holt": "Beverton–Holt", "ricker": "Ricker"}
BIRTHS, SURVIVAL = "all-births", "all-survival"  # no rate's name can hold a hyphen

_LEAST = 1e-30  # a factor is never quite 0, where a formula may divide by it
_EACH_RUN_UP_TO = 20  # stages, for which the formulas are evaluated for every run and step
_LEVELS, _FEWEST_LEVELS = 33, 5
_CELLS = 1_400_000  # in all the pairs held at once


def crowdable(scenario: Scenario) -> dict[str, str]:
    """What density can act on, with labels: all births, all survival, and the life cycle's rates."""
    definition = scenario.definition
    used = definition.steps.behind(n for formula in definition.life_cycle_formulas() for n in formula.names)
    rates = {n: rate.label for n, rate in definition.rates.items() if n in used and rate.kind != "switch"}
    return {BIRTHS: "All births", SURVIVAL: "All survival", **rates}


@dataclass(frozen=True)
class Density:
    """How rates fall as numbers rise. `all-births` scales F.

     `all-survival` scales U and F, since each holds one step's survival.

    Args:
        form: "ceiling", "beverton-holt" or "ricker".
        scale: The females above which a ceiling lowers the rates, or at which the others halve them.
        rates: What it lowers: the names of rates, "all-births" or "all-survival".
    """

    form: str
    scale: float
    rates: tuple[str, ...] = (BIRTHS,)

    def __post_init__(self) -> None:
        require(self.form, FORMS, "form", "Density dependence")
        object.__setattr__(self, "scale", in_range(self.scale, "The crowding number", 1, MOST_ANIMALS))
        if not self.rates:
            raise InputError("Density dependence acts on nothing. Choose at least one rate for it to lower.")

    def factor(self, numbers: Array) -> Array:
        crowding = numbers / self.scale
        if self.form == "ceiling":
            return 1 / np.maximum(crowding, 1)
        return 1 / (1 + crowding) if self.form == "beverton-holt" else np.exp2(-np.minimum(crowding, 99))

    def numbers_at(self, factor: float) -> float:
        """The inverse of `factor`."""
        if self.form == "ricker":
            return -self.scale * math.log2(factor)
        return self.scale * (1 / factor - (self.form == "beverton-holt"))

    @property
    def named(self) -> list[str]:
        """The rates that it reaches through the model's formulas."""
        return [name for name in self.rates if name not in (BIRTHS, SURVIVAL)]

    def pairs(
        self, scenario: Scenario, factors: Array, yearly: Mapping[str, Array] | None = None
    ) -> tuple[Array, Array]:
        """U and F without removal at each factor, in shape (factors, classes, classes).

        For a matrix with `named` rates, `yearly` may give each factor its own year's rates.
        """
        factors, named = np.maximum(factors, _LEAST), self.named
        if named:
            rates = {**(yearly or {})}
            rates |= {name: rates.get(name, scenario.values[name]) * factors for name in named}
            try:
                parts = RateStack(scenario, rates, len(factors), strict=True).parts()
            except InputError as error:
                raise InputError(f"Once crowding lowers {', '.join(named)}: {error}") from None
            survival, fertility = (np.moveaxis(part, -1, 0) for part in parts)
        else:
            own = scenario.without_removal().projection
            survival, fertility = own.survival[None], own.fertility[None]
        return self.scaled(survival, fertility, factors)

    def scaled(self, survival: Array, fertility: Array, factors: Array) -> tuple[Array, Array]:
        """Stacks of U and F, after its effect on all births and all survival."""
        lives, born = (factors[:, None, None] ** (whole in self.rates) for whole in (SURVIVAL, BIRTHS))
        return survival * lives, fertility * (lives * born)

    def check(self, scenario: Scenario) -> None:
        known = crowdable(scenario)
        for name in self.rates:
            require(name, known, "rate of the life cycle", "Density dependence")


def is_large(scenario: Scenario) -> bool:
    """Whether it is too dear to build U and F for each run and step."""
    return not scenario.axis.vectorized or len(scenario.axis) > _EACH_RUN_UP_TO


def ladder_levels(count: int) -> Array:
    """The factors at which a large model is built."""
    return np.maximum(np.linspace(0, 1, count) ** 2, 1e-12)


def between_levels(factors: Array, levels: Array) -> tuple[Whole, Array]:
    """The level below each factor, and how far it lies towards the next."""
    place = np.interp(factors, levels, np.arange(len(levels)))
    below = np.minimum(place.astype(np.int64), len(levels) - 2)
    return below, place - below


class Crowded:
    """The source of rates under density dependence.

    A small matrix is built for each run and step. A kernel or a large matrix is built once at each
    of a ladder of factors, and a run's animals are shared between the two levels around its own. The
    mean is then the straight line between them, which is exact for a rate that enters linearly.
    """

    def __init__(self, scenario: Scenario, density: Density) -> None:
        density.check(scenario)
        self._scenario, self._density = scenario, density
        self._like = like = scenario.without_removal().projection
        self._ladder: Fates | None = None
        self.most_runs = _CELLS // like.classes**2
        if is_large(scenario):
            self._levels = ladder_levels(min(max(self.most_runs, _FEWEST_LEVELS), _LEVELS))
            self._ladder, self.most_runs = Fates(like, *density.pairs(scenario, self._levels)), limits.RUNS

    def __call__(self, state: RunState) -> Conditions:
        factors = self._density.factor(state.numbers.astype(float))
        if self._ladder is None:
            factors, which = np.unique(factors, return_inverse=True)
            return Conditions(Fates(self._like, *self._density.pairs(self._scenario, factors)), which)
        return Conditions(self._ladder, *between_levels(factors, self._levels))


@dataclass(frozen=True)
class Equilibrium:
    """Where λ is 1. `numbers` is 0 if even a sparse population shrinks, and infinite if none stops growing."""

    numbers: float  # females at the census
    catch: float  # females removed each step


def equilibrium(scenario: Scenario, density: Density) -> Equilibrium:
    """The balance under the scenario's efforts. Numbers may cycle around it rather than settle."""
    density.check(scenario)
    spared = scenario.spared(scenario.evaluator, scenario.efforts)

    def matrix(factor: float) -> Array:
        survival, fertility = density.pairs(scenario, np.array([factor]))
        return (survival[0] + fertility[0]) * spared

    def excess(factor: float) -> float:
        return dominant_value(matrix(factor)) - 1

    if excess(1) <= 0:
        return Equilibrium(0.0, 0.0)
    low = next((factor for factor in (0.5, 0.1, 1e-3, 1e-12) if excess(factor) < 0), None)
    if low is None:
        return Equilibrium(math.inf, math.inf if scenario.efforts else 0.0)
    factor = brentq(excess, low, 1, xtol=1e-20, rtol=1e-9)
    shares = dominant(matrix(factor)).right
    if shares is None:  # separate parts balance at once, in any mix
        return Equilibrium(math.nan, math.nan)
    numbers = density.numbers_at(factor) / float(shares @ spared)
    return Equilibrium(numbers, numbers * float(shares @ (1 - spared)))
