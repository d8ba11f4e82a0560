"""The source of rates when years vary, with or without density dependence."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from .. import limits
from ..analysis.stochastic.environments import Environment
from ..analysis.stochastic.years import DrawnRates, WholeYear, WholeYears, Year
from ..arrays import Array
from ..errors import InputError
from .density import Density, between_levels, is_large, ladder_levels
from .fates import Conditions, Fates, Whole
from .simulation import RunState

_CELLS = 1_600_000  # in all the pairs held at once
_POOL, _FEWEST_POOLED = 200, 8  # drawn years that stand in for all
_LEVELS = 5


def pooled_if_large(environment: Environment, density: Density | None = None) -> Environment:
    """For a large model, few enough whole years to hold at once. They are the same for every seed."""
    if not is_large(environment.scenario):
        return environment
    classes = environment.scenario.projection.classes
    most = _CELLS // (classes**2 * (_LEVELS if density else 1))
    needed = _FEWEST_POOLED if isinstance(environment, DrawnRates) else len(environment.labels)
    if needed > most:
        raise InputError(
            f"{needed} different years of {classes} classes{', with crowding,' if density else ''} are too "
            "many to hold at once. Use a coarser mesh or fewer years, or switch off the variation between years."
        )
    if isinstance(environment, DrawnRates):
        return environment.pooled(np.random.default_rng(0), min(most, _POOL))
    return environment


def refused_years(error: InputError) -> str:
    return f"{error} Until then, the rates here are the same every year."


class Varying:
    """Each run meets its own sequence of years, which the fates of its animals do not disturb."""

    def __init__(self, environment: Environment, density: Density | None = None) -> None:
        self._environment, self._density = environment, density
        self._scenario = environment.scenario.without_removal()
        self._like = self._scenario.projection
        self._stored: Fates | None = None
        self._years: Iterator[Year] = iter(())
        self._chunk: Whole = np.empty(0, np.int64)
        self.most_runs = _CELLS // 2 // self._like.classes**2
        if density:
            density.check(self._scenario)
        if isinstance(environment, WholeYears):
            if density and density.named and not environment.rates:
                raise InputError(
                    f"These years are whole matrices, so crowding cannot reach {', '.join(density.named)}. "
                    "Let it lower all births or all survival, or switch off the variation between years."
                )
            if not density or is_large(environment.scenario):
                self._stored, self.most_runs = self._every_year(environment), limits.RUNS

    def __call__(self, state: RunState) -> Conditions:
        if state.step == 0:
            self._chunk = state.runs
            self._years = self._environment.years(state.random.spawn(1)[0], len(state.runs))
        year, live = next(self._years), np.searchsorted(self._chunk, state.runs)
        factors = self._density.factor(state.numbers.astype(float)) if self._density else np.ones(len(live))
        if self._stored and isinstance(year, WholeYear):
            if not self._density:
                return Conditions(self._stored, year.index[live])
            level, blend = between_levels(factors, ladder_levels(_LEVELS))
            return Conditions(self._stored, year.index[live] * _LEVELS + level, blend)
        if self._density and self._density.named:
            rates = {name: values[live] for name, values in year.rates.items()}
            survival, fertility = self._density.pairs(self._scenario, factors, rates)
        else:
            survival, fertility = (np.moveaxis(part, -1, 0)[live] for part in year.parts())
            if self._density:
                survival, fertility = self._density.scaled(survival, fertility, factors)
        return Conditions(Fates(self._like, survival, fertility), np.arange(len(live)))

    def _every_year(self, years: WholeYears) -> Fates:
        """Every year; under density dependence, every year at every level."""
        density, levels = self._density, ladder_levels(_LEVELS)
        if not density:
            return Fates(self._like, years.parts[:, 0], years.parts[:, 1])
        size = self._like.classes
        pairs = np.empty((2, len(years.labels), _LEVELS, size, size))
        for index, (survival, fertility) in enumerate(years.parts):
            pairs[:, index] = (
                density.pairs(replace(self._scenario, rates=self._rates(years.rates, index)), levels)
                if density.named
                else density.scaled(survival[None], fertility[None], levels)
            )
        return Fates(self._like, *pairs.reshape(2, -1, size, size))

    def _rates(self, table: Mapping[str, Array], index: int) -> dict[str, float]:
        return {**self._scenario.rates, **{name: float(values[index]) for name, values in table.items()}}
