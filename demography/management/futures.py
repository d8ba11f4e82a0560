"""The futures that every schedule meets: for each run, drawn rates, a starting number, years and catastrophes.

They depend on the seed and the number of runs alone, so alternatives are compared on equal terms and
results glide with a slider. Estimates are stratified: one draw comes from each equal slice of each rate.

A small matrix is built for each run and year. That is too dear for a kernel or a large matrix, whose runs share
a few draws of the estimates and a fixed set of years.
"""

import math
import zlib
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from cachetools import LRUCache

from .. import limits
from ..analysis.stochastic.environments import Environment
from ..analysis.stochastic.years import DrawnRates, WholeYears
from ..analysis.uncertainty.draws import estimate_of, estimates, stratified
from ..analysis.uncertainty.intervals import rates_behind
from ..arrays import Array
from ..errors import InputError, whole_number
from ..lazy import cached_property
from ..model.rate import Rate, without_site
from ..model.scenario import Scenario
from .catastrophes import Catastrophe
from .crowding import Density
from .schedule import Change

RUNS = 1_000
CELLS = 2_600_000  # in the pairs that are needed at once

_EACH_RUN_UP_TO = 20  # classes
_DRAWS, _DRAWS_WITH_YEARS = 100, 40  # of a large model
_YEARS, _YEARS_WITH_DRAWS, _FEWEST_YEARS = 64, 12, 8
_LEVELS, _FEWEST_LEVELS = 33, 5  # of crowding, at which a large model is built
_COUNTS_AT_ONCE = 100_000  # runs × classes


@dataclass(frozen=True, eq=False)
class Futures:
    scenario: Scenario
    environment: Environment | None = None
    catastrophe: Catastrophe | None = None
    density: Density | None = None
    start_cv: float = 0.0  # the SE of the starting number, as a share of it
    effects: tuple[Change, ...] = ()  # those that have an SE
    known_rates: bool = False
    runs: int = RUNS
    seed: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "runs", whole_number(self.runs, "The number of runs", 1, limits.RUNS))
        object.__setattr__(self, "seed", whole_number(self.seed, "The seed", 0, 2**32 - 1))
        object.__setattr__(self, "catastrophe", self.catastrophe or None)
        named = self.density.named if self.density else []
        if named and isinstance(self.environment, WholeYears) and not self.environment.rates:
            raise InputError(
                f"These years are whole matrices, so crowding cannot reach {', '.join(named)}. "
                "Let it act on all births or all survival, or switch off the variation between years."
            )

    @cached_property
    def base(self) -> Scenario:
        """At the mean rates, without removal, and with any males."""
        return (self.environment or self).scenario.without_removal().both_sexes

    @cached_property
    def cells(self) -> int:
        """In one U or F, which is kept site by site, and in the shares of its links."""
        axis, layout = self.base.axis, self.base.layout
        return len(axis) * len(axis.local) + (len(layout.links) * len(axis.local) if axis.sites else 0)

    @cached_property
    def large(self) -> bool:
        return not self.base.axis.vectorized or len(self.base.females.axis.local) > _EACH_RUN_UP_TO

    @cached_property
    def uncertain(self) -> list[str]:
        """The rates that are drawn."""
        if self.known_rates:
            return []
        definition, known = self.scenario.definition, estimates(self.scenario).transforms
        used = {
            *rates_behind(self.scenario, definition.methods),
            *definition.rates_in(each for cycle in definition.cycles for each in cycle.brood_chance),
        }
        return [name for name in known if name in used]

    @cached_property
    def draws(self) -> int:
        """How many sets of estimates the runs share."""
        if self.known_rates or not (self.uncertain or self.effects):
            return 1
        return min(self.runs, _DRAWS_WITH_YEARS if self.environment else _DRAWS) if self.large else self.runs

    @cached_property
    def rates(self) -> dict[str, Array]:
        """Each uncertain rate in each draw."""
        if not self.uncertain:
            return {}
        joint = estimates(self.scenario)
        drawn = joint.values(stratified(joint.scores(self.random("rates"), (self.draws,))))
        return {name: drawn[name] for name in self.uncertain}

    @cached_property
    def amounts(self) -> dict[Change, Array]:
        """Each uncertain effect in each draw."""
        found = {}
        for one in () if self.known_rates else self.effects:
            rate = effect_rate(self.scenario.definition.plain_rates[without_site(one.rate)], one)
            scores = stratified(self.random(one.action, one.rate).random(self.draws))
            found[one] = estimate_of(rate, one.amount, one.se)(scores)
        return found

    @cached_property
    def start_factors(self) -> Array:
        """For each run: log-normal, with a mean of 1."""
        spread = math.sqrt(math.log1p(self.start_cv**2))
        return np.exp(spread * stratified(self.random("start").random(self.runs)) - spread**2 / 2)

    @cached_property
    def pool(self) -> tuple[Mapping[str, Array], Array] | None:
        """The rates and the chances of a fixed set of years; None where each run's year is built afresh."""
        environment = self.environment
        if environment is None:
            return {}, np.ones(1)
        size, crowded = len(self.base.axis), bool(self.density and self.density.named)
        apart = crowded and self.base.definition.separate_years
        if not self.large and (isinstance(environment, DrawnRates) or self.draws > 1 or apart):
            return None
        most = CELLS // (self.cells * (_FEWEST_LEVELS if crowded else 1))
        needed = _FEWEST_YEARS if isinstance(environment, DrawnRates) else len(environment.labels)
        if self.large and needed > most:
            raise InputError(
                f"{needed} different years of {size} classes{', with crowding,' * crowded} are too many to hold at "
                "once. Use a coarser mesh or fewer years, or switch off the variation between years."
            )
        if isinstance(environment, DrawnRates):
            return environment.representative(min(most, _YEARS_WITH_DRAWS if self.draws > 1 else _YEARS))
        return environment.rates, environment.chances

    @cached_property
    def levels(self) -> Array:
        """The factors of crowding at which a large model is built."""
        assert self.density
        assert self.pool
        count = np.clip(CELLS // (len(self.pool[1]) * self.cells), _FEWEST_LEVELS, _LEVELS)
        count = _FEWEST_LEVELS if self.draws > 1 else count
        return self.density.highest * np.maximum(np.linspace(0, 1, count) ** 2, 1e-12)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of the results must know of the years and the draws."""
        notes = self.environment.notes if self.environment else ()
        if self.pool and isinstance(self.environment, DrawnRates):
            notes += (f"A fixed set of {len(self.pool[1])} weighted years stands in for all possible years.",)
        if 1 < self.draws < self.runs:
            notes += (
                f"The runs share {self.draws} draws of the uncertain rates, as this model is slow to build.",
            )
        return notes

    def random(self, *purpose: object) -> np.random.Generator:
        """A stream of its own for each purpose, so that adding one leaves the others as they were."""
        return np.random.default_rng([self.seed, zlib.crc32(repr(purpose).encode())])

    def spans(self, steps: int) -> Iterator[range]:
        """The runs, as many at a time as fit in memory."""
        size = len(self.base.axis)
        most = max(1, _COUNTS_AT_ONCE // size)
        # Steps are rounded up, so that most changes of the years leave the runs as they were. Sites cost time
        # for each span, so they take more of the room.
        held = (
            12 * math.ceil(steps / 25 + 1e-9) if self.base.axis.sites else 100 * math.ceil(steps / 100 + 1e-9)
        )
        if self.pool is None:
            most = min(most, max(20, CELLS // (self.cells * held)))
        elif self.draws > 1:
            levels = _FEWEST_LEVELS if self.large and self.density and self.density.named else 1
            draws = max(1, CELLS // 2 // (self.cells * len(self.pool[1]) * levels))
            most = min(most, math.ceil(draws * self.runs / self.draws))
        if not self.large and (self.draws > 1 or self.environment or self.catastrophe):
            most = min(most, max(20, CELLS // (size * held)))  # for exact curves
        return (range(first, min(first + most, self.runs)) for first in range(0, self.runs, most))

    def remembered(self, key: Hashable, build: Callable[[], tuple[Any, int]]) -> Any:
        """What `build` gives beside its size in cells, kept for other steps and schedules while there is room."""
        if (found := self._built.get(key)) is None:
            found = build()
            if found[1] <= self._built.maxsize:
                self._built[key] = found
        return found[0]

    @cached_property
    def _built(self) -> LRUCache[Hashable, tuple[Any, int]]:
        return LRUCache(2 * CELLS + 500_000, lambda found: found[1])


def effect_rate(rate: Rate, change: Change) -> Rate:
    """An amount that is set is of its rate's kind, a factor is positive, and one that is added can be anything."""
    return rate if change.how == "set" else replace(rate, kind="real" if change.how == "add" else "positive")
