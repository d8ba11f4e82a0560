"""Rare bad years, such as droughts, that kill a share of every class.

One strikes after removals and releases, and an animal that it kills neither survives nor breeds.
"""

from dataclasses import dataclass

import numpy as np

from ..analysis.stochastic.years import year_of
from ..arrays import Array
from ..errors import in_range
from ..formats import percent
from ..model.classes import ClassAxis


@dataclass(frozen=True)
class Catastrophe:
    """A rare year that kills animals of every class.

    Args:
        chance: Of one in a year, whatever happened in other years.
        toll: The chance that it kills each animal.
        shared: Whether one strikes all of a model's sites at once. If not, each site has its own chance.
    """

    chance: float
    toll: float
    shared: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "chance", in_range(self.chance, "A catastrophe's yearly chance", 0, 1))
        object.__setattr__(self, "toll", in_range(self.toll, "The share that a catastrophe kills", 0, 1))

    def __bool__(self) -> bool:
        return self.chance * self.toll > 0

    def spared(self, random: np.random.Generator, runs: int, time_step: float) -> Array:
        """The share that each run keeps in one step. Each year of a longer step has its own chance."""
        whole, part = divmod(time_step, 1)
        strikes = (random.random(runs) < 1 - (1 - self.chance) ** part).astype(float)
        if whole == 1:  # a threshold on the same numbers, so that results glide with the chance
            strikes += random.random(runs) < self.chance
        elif whole:
            strikes += random.binomial(int(whole), self.chance, runs)
        return (1 - self.toll) ** strikes

    @property
    def description(self) -> str:
        where = "" if self.shared else " each site on its own"
        return (
            f"a catastrophe that kills {percent(self.toll)} strikes{where} in {percent(self.chance)} of years"
        )


class Strikes:
    """The catastrophes that some runs meet. One strikes at the start of a year, however short the steps."""

    def __init__(
        self,
        catastrophe: Catastrophe | None,
        random: np.random.Generator,
        runs: int,
        time_step: float,
        axis: ClassAxis,
    ) -> None:
        self._sites = 1 if not catastrophe or catastrophe.shared else axis.site_count
        self._each = 1 if self._sites == 1 else len(axis.local)
        self._catastrophe, self._random, self._runs, self._time_step = catastrophe, random, runs, time_step
        self._years: list[Array] = []

    def kept(self, now: int) -> Array | None:
        """The share that is spared in a step, in shape (runs, classes or 1); None if none can strike."""
        year = year_of(now, self._time_step)
        if not self._catastrophe or (now and year == year_of(now - 1, self._time_step)):
            return None
        while len(self._years) <= year:
            count = self._runs * self._sites
            self._years.append(self._catastrophe.spared(self._random, count, max(self._time_step, 1)))
        return self._years[year].reshape(self._runs, self._sites).repeat(self._each, axis=1)
