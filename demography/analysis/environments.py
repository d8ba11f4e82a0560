"""How years vary. `environment_for` gives one of three kinds:

    rates    each rate with a yearly SD is drawn afresh each year        DrawnRates
    table    a whole year is drawn from a table or a set of matrices     WholeYears
    markov   the same, but years fall in two states that persist         WholeYears

    for year in islice(environment.years(random, runs), steps):
        survival, fertility = year.parts()      # without removal; the last axis runs over the runs
        numbers = year.project(numbers)         # or the expected numbers, with removal

Whole years are few: `environment.parts[year.index]` is each run's pair. A kernel for each run is
dear, so `DrawnRates.pooled` turns drawn rates into whole years. The random numbers used depend on
the number of runs and of varying rates alone, so one seed gives results that glide with a slider.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from .. import limits
from ..arrays import Array
from ..errors import InputError, in_range, require, to_number
from ..model import build
from ..model.evaluator import Evaluator
from ..model.population import Grid
from ..model.scenario import Scenario
from . import draws
from .year_tables import column_sd, good_and_bad, moved_parts, moved_rates

KINDS = {"rates": "Rates drawn each year", "table": "Whole years", "markov": "Runs of good and bad years"}
_HELD_CELLS = 12_000_000  # years × classes², for each of U, F and their sum

Index = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class DrawnYear:
    """One step of many runs, each with its own rates."""

    scenario: Scenario
    rates: Mapping[str, Array]  # those that vary, each in shape (runs,)
    runs: int

    def parts(self) -> tuple[Array, Array]:
        """U and F without removal, in shape (classes, classes, runs)."""
        return self._built({})

    def matrices(self) -> Array:
        """U + F with removal, in shape (classes, classes, runs)."""
        return np.add(*self._built(self.scenario.efforts))

    def project(self, numbers: Array) -> Array:
        """Next step's expected numbers, with removal. Both are in shape (classes, runs)."""
        scenario = self.scenario
        survival, fertility = scenario.definition.survival, scenario.definition.fertility
        if not (isinstance(survival, Grid) and isinstance(fertility, Grid)):
            pairs = (scenario.parts(self._evaluator(run)) for run in range(self.runs))
            return np.array([u @ n + f @ n for (u, f), n in zip(pairs, numbers.T, strict=True)]).T
        # Cell by cell: most cells are 0 or constant, so no matrix is built.
        evaluator = self._evaluator(slice(None))
        if scenario.efforts:
            numbers = numbers * scenario.spared(evaluator, scenario.efforts, (self.runs,))
        after = (survival.numbers + fertility.numbers) @ numbers
        for (row, column), formula in [*survival.formulas.items(), *fertility.formulas.items()]:
            after[row] += build.bounded(formula, evaluator) * numbers[column]
        return after

    def _evaluator(self, runs: int | slice) -> Evaluator:
        drawn = {name: values[runs] for name, values in self.rates.items()}
        return replace(self.scenario.evaluator, rates={**self.scenario.values, **drawn})

    def _built(self, efforts: Mapping[str, float]) -> tuple[Array, Array]:
        if not self.scenario.evaluator.mesh:
            return self.scenario.parts(self._evaluator(slice(None)), efforts, (self.runs,))
        pairs = np.array([self.scenario.parts(self._evaluator(run), efforts) for run in range(self.runs)])
        survival, fertility = np.moveaxis(pairs, 0, -1)
        return survival, fertility


@dataclass(frozen=True, eq=False)
class DrawnRates:
    scenario: Scenario  # at the mean rates
    draws: draws.Draws
    notes: tuple[str, ...] = ()  # what a reader of the results must know
    kind = "rates"
    persistence = 0.0

    def years(self, random: np.random.Generator, runs: int) -> Iterator["Year"]:
        """Step after step, without end."""
        while True:
            yield DrawnYear(self.scenario, self.draws.draw(random, (runs,)), runs)

    def pooled(self, random: np.random.Generator, count: int) -> "WholeYears":
        """At most `count` equally likely years in place of all, one from each equal slice of each rate."""
        count = max(2, min(count, _HELD_CELLS // self.scenario.projection.classes**2))
        ranks = self.draws.scores(random, (count,)).argsort(axis=1).argsort(axis=1)
        scores = ndtri((ranks + 0.5) / count)
        rates = self.draws.values(scores / scores[0].std())
        labels = tuple(str(number + 1) for number in range(count))
        note = f"A fixed set of {count} drawn years stands in for all possible years."
        pool = _from_rates(self.scenario, rates, labels, np.full(count, 1 / count))
        return replace(pool, notes=(*self.notes, note))


@dataclass(frozen=True, eq=False)
class WholeYear:
    """One step of many runs, each in one of the environment's years."""

    environment: "WholeYears"
    index: Index  # (runs,)

    @property
    def rates(self) -> Mapping[str, Array]:
        return {name: values[self.index] for name, values in self.environment.rates.items()}

    def parts(self) -> tuple[Array, Array]:
        """U and F without removal, in shape (classes, classes, runs)."""
        survival, fertility = np.moveaxis(self.environment.parts[self.index], 0, -1)
        return survival, fertility

    def matrices(self) -> Array:
        """U + F with removal, in shape (classes, classes, runs)."""
        return np.moveaxis(self.environment.matrices[self.index], 0, -1)

    def project(self, numbers: Array) -> Array:
        """Next step's expected numbers, with removal. Both are in shape (classes, runs)."""
        if len(numbers) <= 12:
            return np.einsum("rij,jr->ir", self.environment.matrices.take(self.index, axis=0), numbers)
        after = np.empty(numbers.shape)
        for year in np.unique(self.index):
            runs = self.index == year
            after[:, runs] = self.environment.matrices[year] @ numbers[:, runs]
        return after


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
    def second_state(self) -> NDArray[np.bool_]:
        """Which years are not in the first year's state."""
        return np.array([state != self.states[0] for state in self.states], bool)

    @cached_property
    def matrices(self) -> Array:
        """U + F with removal, in shape (years, classes, classes)."""
        return self.parts.sum(axis=1) * self.spared[:, None]

    def years(self, random: np.random.Generator, runs: int) -> Iterator[WholeYear]:
        """Step after step, without end. Each run's first state is drawn from the long-run chances."""
        while not self.states:
            yield WholeYear(self, _pick(self.chances, random.random(runs)))
        second = self.chances * self.second_state
        chance = share = second.sum()
        while True:
            for_state, for_year = random.random((2, runs))
            state = for_state < chance
            index = np.where(state, _pick(second, for_year), _pick(self.chances - second, for_year))
            yield WholeYear(self, index)
            chance = share + self.persistence * (state - share)


Environment = DrawnRates | WholeYears
Year = DrawnYear | WholeYear


def kinds_for(scenario: Scenario) -> list[str]:
    """The kinds that this scenario can have, the natural one first. Empty when nothing varies."""
    table, rates = scenario.definition.years, scenario.definition.rates
    has_sds = any(scenario.yearly_sds.get(name, rate.yearly_sd or 0.0) for name, rate in rates.items())
    if not table:
        return ["rates", "markov"] if has_sds else []
    return ["markov"] * bool(table.states) + ["table"] + ["rates"] * bool(has_sds or table.rates)


def environment_for(
    scenario: Scenario, kind: str = "", persistence: float | None = None
) -> Environment | None:
    """By default the natural kind, or two states if given a persistence. None when nothing varies."""
    kinds, table = kinds_for(scenario), scenario.definition.years
    if kind:
        require(kind, KINDS, "kind of years", "Years")
    if not kinds:
        return None
    kind = kind or ("markov" if persistence else kinds[0])
    if kind not in kinds:
        needs = {"rates": "a yearly SD", "table": "a [years] table", "markov": "states in its [years] table"}
        raise InputError(
            f'{scenario.model.name}: years of the kind "{kind}" need {needs[kind]}. Choose from: {", ".join(kinds)}.'
        )
    if persistence and kind != "markov":
        raise InputError(
            f'Years of the kind "{kind}" are independent. A persistence needs the kind "markov".'
        )
    if kind == "rates":
        return _drawn(scenario)
    if not table:
        return _two_assumed_years(scenario, persistence or 0.0)
    whole = _from_table(scenario)
    if kind == "table":
        return whole
    return replace(
        whole, states=table.states, persistence=table.persistence if persistence is None else persistence
    )


def from_scenarios(scenarios: Sequence[Scenario], chances: Sequence[float] | None = None) -> WholeYears:
    """Each scenario is one year. `chances` are relative weights; by default they are equal."""
    if len(scenarios) < 2:
        raise InputError("One year of data cannot show how years vary. Give two or more.")
    limits.at_most(len(scenarios), limits.YEARS, "years", "Years")
    weights = np.array([in_range(c, "A year's chance", 0, 1e30) for c in chances or [1] * len(scenarios)])
    if len(weights) != len(scenarios) or not weights.any():
        raise InputError(f"Give one chance for each of the {len(scenarios)} years, at least one above 0.")
    first, notes = scenarios[0].projection, []
    _check_size(len(scenarios), first.classes)
    for number, scenario in enumerate(scenarios, 1):
        other, place = scenario.projection, f"Year {number} ({scenario.model.name})"
        reordered = other.stages != first.stages and set(other.stages) == set(first.stages)
        for what, differs in {
            "number of classes": other.classes != first.classes,
            "order of stages": reordered,
            "mesh": other.mesh != first.mesh,
            "time step": other.time_step != first.time_step,
            "census": other.census != first.census,
        }.items():
            if differs:
                raise InputError(
                    f"{place} differs from the first year in its {what}. All must have the same."
                )
        if other.stages != first.stages:
            notes.append(f"{place} names its stages differently; they are matched by position.")
    if any(map(kinds_for, scenarios)):
        notes.append("Each model is one year at its mean rates; its own yearly variation is left out.")
    return WholeYears(
        scenarios[0],
        tuple(scenario.model.name for scenario in scenarios),
        np.array([scenario.parts(scenario.evaluator, {}) for scenario in scenarios]),
        np.array([scenario.spared(scenario.evaluator, scenario.efforts) for scenario in scenarios]),
        weights / weights.sum(),
        notes=tuple(notes),
    )


def table_moments(
    scenario: Scenario, columns: Mapping[str, Array], chances: Array
) -> tuple[Scenario, dict[str, float], Array]:
    """The scenario at the columns' means, and the SDs and correlation matrix of those that vary."""
    known = scenario.definition.rates
    if switch := next((name for name in columns if known[name].kind == "switch"), None):
        raise InputError(f"{known[switch].title} is a switch, which has no mean or SD. Use whole years.")
    means = {name: float(np.clip(chances @ x, x.min(), x.max())) for name, x in columns.items()}
    sds = {name: sd for name, x in columns.items() if (sd := column_sd(x, chances))}
    scores = np.array([(columns[name] - means[name]) / sds[name] for name in sds]).reshape(-1, len(chances))
    return scenario.with_rates(**means), sds, scores * chances @ scores.T


def _pick(weights: Array, uniforms: Array) -> Index:
    ends = weights.cumsum()
    return np.searchsorted(ends / ends[-1], uniforms, side="right")


def _check_size(years: int, classes: int) -> None:
    if years * classes**2 > _HELD_CELLS:
        raise InputError(
            f"Years: {years} years of {classes} classes are over the limit of {_HELD_CELLS:,} cells. "
            "Use fewer years or a coarser mesh."
        )


def _table_notes(scenario: Scenario) -> tuple[str, ...]:
    table = scenario.definition.years
    return ("These years are simulated, not observed.",) if table and table.simulated else ()


def _drawn(scenario: Scenario) -> DrawnRates | None:
    """A table of rates lends its means, SDs and correlations."""
    table = scenario.definition.years
    if not (table and table.rates):
        return DrawnRates(scenario, draws.years(scenario))
    columns = moved_rates(replace(scenario, yearly_sds={}), table)
    centre, sds, correlation = table_moments(scenario, columns, table.chances)
    centre = replace(centre, yearly_sds={**dict.fromkeys(columns, 0.0), **sds, **scenario.yearly_sds})
    drawn = draws.years(centre)
    tabled = np.isin(drawn.names, list(sds))
    joint = drawn.correlation * np.outer(~tabled, ~tabled)
    order = [list(sds).index(name) for name in drawn.names if name in sds]
    joint[np.ix_(tabled, tabled)] = correlation[np.ix_(order, order)]
    return (
        DrawnRates(centre, replace(drawn, correlation=joint), _table_notes(scenario)) if drawn.names else None
    )


def _from_rates(
    scenario: Scenario, rates: Mapping[str, Array], labels: tuple[str, ...], chances: Array
) -> WholeYears:
    classes = scenario.projection.classes
    _check_size(len(labels), classes)
    parts, spared = np.empty((len(labels), 2, classes, classes)), np.empty((len(labels), classes))
    for index, label in enumerate(labels):
        own = {name: values[index] for name, values in rates.items()}
        evaluator = replace(scenario.evaluator, rates={**scenario.values, **own})
        try:
            parts[index] = scenario.parts(evaluator, {})
            spared[index] = scenario.spared(evaluator, scenario.efforts)
        except InputError as error:
            raise InputError(f'In the year "{label}": {error}') from None
    return WholeYears(scenario, labels, parts, spared, chances, rates)


def _from_table(scenario: Scenario) -> WholeYears:
    table, notes = scenario.definition.years, _table_notes(scenario)
    assert table
    unused = [
        rate.label.lower()
        for name, rate in scenario.definition.rates.items()
        if name not in table.rates and scenario.yearly_sds.get(name, rate.yearly_sd or 0.0)
    ]
    if unused:
        notes += (
            f"Whole years leave out the yearly SD of {', '.join(unused)}. To use it, draw rates each year.",
        )
    if table.parts is None:
        whole = _from_rates(scenario, moved_rates(scenario, table), table.labels, table.chances)
        return replace(whole, notes=notes)
    spared = np.tile(scenario.spared(scenario.evaluator, scenario.efforts), (len(table.labels), 1))
    return WholeYears(
        scenario, table.labels, moved_parts(scenario, table.parts), spared, table.chances, notes=notes
    )


def _two_assumed_years(scenario: Scenario, persistence: float) -> WholeYears:
    rates, chances = good_and_bad(scenario, draws.years(scenario).sds)
    note = (
        "The good and the bad year are assumed: they keep each rate's mean and SD, with all rates at their "
        f"worst together, in {chances[1]:.0%} of years."
    )
    whole = _from_rates(scenario, rates, ("Good", "Bad"), chances)
    return replace(whole, states=("good", "bad"), persistence=persistence, notes=(note,))
