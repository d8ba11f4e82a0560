"""Years for many runs at once. `environments` chooses the kind.

    for year in islice(by_step(environment, random, runs), steps):
        survival, fertility = year.parts()      # without removal; the last axis runs over the runs
        numbers = year.project(numbers)         # or the expected numbers, with removal

Whole years are few: `environment.parts[year.index]` is each run's pair.
The random numbers used depend on
the number of runs and of varying rates alone, so one seed gives results that glide with a slider.
"""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import scipy
from scipy.special import logsumexp, softmax

from ...arrays import Array, Index, Mask
from ...errors import InputError, to_number
from ...lazy import cached_property
from ...model.scenario import Scenario
from ...model.stacks import RateStack
from ..uncertainty import draws

_STORED_CELLS = 12_000_000  # years × classes², for each of U, F and their sum


@dataclass(frozen=True, eq=False)
class DrawnRates:
    scenario: Scenario  # at the mean rates
    draws: draws.Draws
    notes: tuple[str, ...] = ()  # what a reader of the results must know
    kind = "rates"
    persistence = 0.0

    def years(self, random: np.random.Generator, runs: int) -> Iterator["Year"]:
        """Year after year, without end."""
        while True:
            rates = self.draws.draw(random, year_shape(self.scenario, runs))
            yield RateStack(self.scenario, _at_sites(self.scenario, rates), runs, strict=True)

    def representative(self, count: int) -> tuple[dict[str, Array], Array]:
        """The rates of `count` fixed years that stand in for all, and the years' chances.

        The years are spread wider than real ones, so that rare extremes are among them, and weighted back.
        The weights are then tilted as little as will give each rate its mean and SD, and the scores their correlations.
        """
        joint, names = self.draws, self.draws.names
        widening = 1 + 1 / np.sqrt(len(names))
        scores = widening * draws.stratified(joint.scores(np.random.default_rng(0), (count,)))
        rates, (rows, columns) = joint.values(scores), np.triu_indices(len(names))
        distances = (scores * (np.linalg.pinv(joint.correlation, 1e-3) @ scores)).sum(axis=0)
        logs = distances * (1 / widening**2 - 1) / 2
        gaps = np.array([(rates[name] - self.scenario.values[name]) / joint.sds[name] for name in names])
        products = scores[rows] * scores[columns] - joint.correlation[rows, columns, None]
        # The factors say which to keep where too few years cannot keep all.
        moments = np.vstack([10 * gaps, gaps**2 - 1, 0.1 * scores, 0.1 * products])

        def misfit(tilt: Array) -> tuple[float, Array]:
            tilted = logs + tilt @ moments
            return float(logsumexp(tilted) + 1e-4 * tilt @ tilt), moments @ softmax(tilted) + 2e-4 * tilt

        tilt = scipy.optimize.minimize(misfit, np.zeros(len(moments)), jac=True, method="BFGS").x
        return rates, softmax(logs + tilt @ moments)


@dataclass(frozen=True, eq=False)
class WholeYear:
    """One year of many runs, each in one of the environment's years."""

    environment: "WholeYears"
    index: Index  # in `year_shape`

    @property
    def rates(self) -> Mapping[str, Array]:
        own = {name: values[self.index] for name, values in self.environment.rates.items()}
        return _at_sites(self.environment.scenario, own)

    def parts(self) -> tuple[Array, Array]:
        """U and F without removal, in shape (classes, classes, runs)."""
        return self._taken(self.environment.parts[:, 0]), self._taken(self.environment.parts[:, 1])

    def matrices(self) -> Array:
        """U + F with removal, in shape (classes, classes, runs)."""
        return self._taken(self.environment.matrices)

    def project(self, numbers: Array) -> Array:
        """Next step's expected numbers, with removal. Both are in shape (classes, runs)."""
        if len(numbers) <= 12 and self.index.ndim == 1:
            return np.einsum("rij,jr->ir", self.environment.matrices.take(self.index, axis=0), numbers)
        after, met = np.zeros(numbers.shape), self._by_column(len(numbers)).T
        for year in np.unique(self.index):
            runs = (met == year).any(axis=0)
            after[:, runs] += self.environment.matrices[year] @ (numbers[:, runs] * (met[:, runs] == year))
        return after

    def _by_column(self, classes: int) -> Index:
        """Each run's year, for all its classes or for each. A site's year fills that site's columns."""
        return (
            self.index[:, None]
            if self.index.ndim == 1
            else self.index.repeat(classes // self.index.shape[1], 1)
        )

    def _taken(self, by_year: Array) -> Array:
        if self.index.ndim == 1:
            return np.moveaxis(by_year[self.index], 0, -1)
        return by_year[self._by_column(by_year.shape[2]), :, np.arange(by_year.shape[2])].T


@dataclass(frozen=True, eq=False)
class WholeYears:
    """With states, next year keeps this year's state s with chance π_s + persistence × (1 − π_s)."""

    scenario: Scenario
    labels: tuple[str, ...]
    parts: Array  # (years, 2, classes, classes): U, then F, without removal
    spared: Array  # (years, classes): the share that escapes the scenario's removal
    chances: Array  # in the long run; they sum to 1
    rates: Mapping[str, Array] = field(default_factory=dict)  # by year; empty for a set of matrices
    states: tuple[str, ...] = ()  # empty, or one of two names for each year
    persistence: float = 0.0
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.states:
            return
        share = float(self.chances[self.second_state].sum())
        if not (self.chances[self.second_state].any() and self.chances[~self.second_state].any()):
            raise InputError(
                "Years: one of the two states never occurs. Give it a year with a weight above 0."
            )
        lowest = -min(share, 1 - share) / max(share, 1 - share)
        if not lowest < to_number(self.persistence, "Persistence") < 1:
            raise InputError(
                f"Persistence cannot be {self.persistence:g}: with one state in {share:.0%} of years, "
                f"it must lie above {lowest:.4g} and below 1."
            )

    @property
    def kind(self) -> str:
        return "markov" if self.states else "table"

    @cached_property
    def second_state(self) -> Mask:
        """Which years are not in the first year's state."""
        return np.array([state != self.states[0] for state in self.states], bool)

    @cached_property
    def matrices(self) -> Array:
        """U + F with removal, in shape (years, classes, classes)."""
        return self.parts.sum(axis=1) * self.spared[:, None]

    def years(self, random: np.random.Generator, runs: int) -> Iterator[WholeYear]:
        """Year after year, without end. Each run's first state is drawn from the long-run chances."""
        shape = year_shape(self.scenario, runs)
        while not self.states:
            yield WholeYear(self, pick_years(self.chances, random.random(shape)))
        second = self.chances * self.second_state
        chance = share = second.sum()
        while True:
            for_state, for_year = random.random((2, *shape))
            state = for_state < chance
            index = np.where(state, pick_years(second, for_year), pick_years(self.chances - second, for_year))
            yield WholeYear(self, index)
            chance = share + self.persistence * (state - share)


Year = RateStack | WholeYear


def year_shape(scenario: Scenario, runs: int) -> tuple[int, ...]:
    """One year for each run; or for each run and site, if their years are separate."""
    return (runs, scenario.axis.site_count) if scenario.definition.separate_years else (runs,)


def _at_sites(scenario: Scenario, rates: dict[str, Array]) -> dict[str, Array]:
    return scenario.definition.by_site(rates) if scenario.definition.separate_years else rates


def whole_years(
    scenario: Scenario, rates: Mapping[str, Array], labels: tuple[str, ...], chances: Array
) -> WholeYears:
    """One year for each label, from each rate's value in it."""
    classes = scenario.projection.classes
    check_size(len(labels), classes)
    parts, spared = np.empty((len(labels), 2, classes, classes)), np.empty((len(labels), classes))
    stack = RateStack(scenario, rates, len(labels), strict=True)
    for index, label in enumerate(labels):
        year = stack[index : index + 1]
        try:
            parts[index], spared[index] = np.array(year.parts())[..., 0], year.spared()[:, 0]
        except InputError as error:
            raise InputError(f'In the year "{label}": {error}') from None
    return WholeYears(scenario, labels, parts, spared, chances, rates)


def year_of(step: int, time_step: float) -> int:
    """Which draw of the weather a step meets: a year's lasts all its steps, and a longer step has its own."""
    return step if time_step >= 1 else math.ceil((step + 1 - 1e-3) * time_step) - 1


def by_step(environment: DrawnRates | WholeYears, random: np.random.Generator, runs: int) -> Iterator[Year]:
    """What each step meets, without end."""
    time_step, years = environment.scenario.model.file.time_step, environment.years(random, runs)
    for _, steps in itertools.groupby(itertools.count(), lambda step: year_of(step, time_step)):
        year = next(years)
        yield from (year for _ in steps)


def pick_years(weights: Array, uniforms: Array) -> Index:
    ends = weights.cumsum()
    return np.searchsorted(ends / ends[-1], uniforms, side="right")


def check_size(years: int, classes: int) -> None:
    if years * classes**2 > _STORED_CELLS:
        raise InputError(
            f"Years: {years} years of {classes} classes are over the limit of {_STORED_CELLS:,} cells. "
            "Use fewer years or a coarser mesh."
        )
