"""What varies between years, and λ's sensitivity to each part of it in the average year.

The parts are the rates of a model's table of years, the cells of its yearly matrices or, where it has
no table, the rates with a yearly SD. A table's moments divide by n, as its years are all that occur.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...formats import in_sentence
from ...model.model import Model
from ...model.scenario import Scenario
from ...model.variation import Years
from ..growth import Growth, growth
from ..perturbation import sensitivity_by_year
from ..uncertainty import draws
from .environments import kinds_for, table_moments
from .year_tables import moved_parts, moved_rates


@dataclass(frozen=True, eq=False)
class YearlyVariation:
    lambda_: float  # of the average year
    names: tuple[str, ...]  # of rates, or "row,column" from 1
    labels: tuple[str, ...]
    kinds: tuple[str, ...]  # a cell that holds no fertility is a probability
    means: Array
    sensitivities: Array
    deviations: Array  # D, with a row for each part, such that the covariance is D Dᵀ
    by_site: Array | None = (
        None  # the sensitivities, with a column for each site, if their years are separate
    )

    @property
    def effects(self) -> Array:
        """E, with a row for each part, such that E Eᵀ is what each pair of parts adds to the variance of λ."""
        slopes = self.sensitivities[:, None] if self.by_site is None else self.by_site
        return (slopes[:, :, None] * self.deviations[:, None]).reshape(len(slopes), -1)

    @property
    def sds(self) -> Array:
        return np.linalg.norm(self.deviations, axis=1)

    @property
    def elasticities(self) -> Array:
        return self.sensitivities * self.means / self.lambda_

    @property
    def relative_cvs(self) -> Array:
        """The CV; for a probability p, over its maximum √((1 − p) / p). NaN for a rate that may be negative."""
        kinds, means = np.array(self.kinds), self.means
        with np.errstate(all="ignore"):
            scale = np.where(kinds == "probability", np.sqrt(means * (1 - means)), means)
            return np.where((kinds != "real") & (scale > 0), self.sds / scale, np.nan)


def yearly_variation(scenario: Scenario) -> YearlyVariation:
    """From the model's table, moved with the sliders, or else from its yearly SDs."""
    if table := scenario.definition.years:
        return of_table(scenario, present_table(scenario, table))
    drawn = draws.years(scenario)
    if not drawn.names:
        raise _nothing_varies(scenario)
    values, vectors = np.linalg.eigh(drawn.correlation)
    sds = np.array(list(drawn.sds.values()))
    return _of_rates(scenario, drawn.names, sds[:, None] * vectors * np.sqrt(np.maximum(values, 0)))


def present_table(scenario: Scenario, table: Years) -> Years:
    """The model's table at the scenario's rates and SDs."""
    parts = None if table.parts is None else moved_parts(scenario, table.parts)
    return replace(table, rates=moved_rates(scenario, table), parts=parts)


def of_table(scenario: Scenario, table: Years) -> YearlyVariation:
    """The table is taken as it is. `deviations` has a column for each year, weighted by √chance."""
    if table.parts is not None:
        return _of_cells(scenario, table.parts, table.chances)
    centre, sds, _ = table_moments(scenario, table.rates, table.chances)
    if not sds:
        raise _nothing_varies(scenario)
    gaps = np.array([table.rates[name] - centre.values[name] for name in sds])
    return _of_rates(centre, list(sds), gaps * np.sqrt(table.chances))


def populations(scenario: Scenario) -> dict[str, Scenario]:
    """Each population whose years vary: this one as it is set, and the others at their own rates."""
    every = _at_own_rates(scenario.model) | {scenario.population: scenario}
    return {name: each for name, each in every.items() if kinds_for(each)}


def variation_by_population(scenario: Scenario) -> tuple[dict[str, YearlyVariation], list[str]]:
    """Also why any other population is left out. A fault in this one is raised."""
    found, notes = {}, []
    for name, each in populations(scenario).items():
        try:
            found[name] = yearly_variation(each)
        except InputError as error:
            if each is scenario:
                raise
            notes.append(f"{each.definition.label} is left out. {error}")
    return found, notes


def source_notes(scenario: Scenario) -> list[str]:
    """Where the variation comes from."""
    table, rates = scenario.definition.years, scenario.definition.rates
    if not table:
        return ["This uses the yearly SDs. A model's own table of years is used instead when it has one."]
    what = "simulated, not observed, years" if table.simulated else "years"
    notes = [f"This uses the model's table of {len(table.labels)} {what}. {table.source}".strip()]
    sds: Mapping[str, float | None] = {n: scenario.yearly_sds.get(n, r.yearly_sd) for n, r in rates.items()}
    if unused := [
        in_sentence(rates[name].label) for name, sd in sds.items() if sd and name not in table.rates
    ]:
        notes.append(f"The yearly SD of {', '.join(unused)} is left out, as the table lacks it.")
    return notes


@lru_cache(maxsize=2)
def _at_own_rates(model: Model) -> dict[str, Scenario]:
    return {name: Scenario(model, name) for name in model.populations}


def _nothing_varies(scenario: Scenario) -> InputError:
    return InputError(
        f"{scenario.definition.label}: nothing varies between years. Give a rate a yearly SD, "
        "or give the model a [years] table whose years differ."
    )


def _checked(found: Growth) -> Growth:
    if found.stable_structure is None:
        why = "λ is 0" if found.lambda_ == 0 else "separate parts of the life cycle share λ"
        raise InputError(f"In the average year {why}, so it has no sensitivities. Change a rate.")
    return found


def _of_rates(centre: Scenario, names: list[str], deviations: Array) -> YearlyVariation:
    usual, rates = _checked(growth(centre.projection)), [centre.definition.rates[name] for name in names]
    slopes = []
    for rate in rates:
        split = sensitivity_by_year(centre, usual, rate.name)
        slopes.append(np.full(1, math.nan) if split is None else split)
        if not abs(slopes[-1].sum()) < 1e100:
            raise InputError(f"{rate.title}: λ has no sensitivity to it at its mean. Move it a little.")
    return YearlyVariation(
        usual.lambda_,
        tuple(names),
        tuple(rate.label for rate in rates),
        tuple(rate.kind for rate in rates),
        np.array([centre.values[name] for name in names]),
        np.sum(slopes, axis=1),
        deviations,
        np.array(slopes) if centre.definition.separate_years else None,
    )


def _of_cells(scenario: Scenario, parts: Array, chances: Array) -> YearlyVariation:
    parts = parts * scenario.spared(scenario.evaluator, scenario.efforts)
    matrices, (survival, fertility) = parts.sum(axis=1), np.tensordot(chances, parts, 1)
    columns, rows = np.nonzero(np.ptp(matrices[chances > 0], axis=0).T)
    if not len(rows):
        raise _nothing_varies(scenario)
    average = replace(scenario.projection, survival=survival, fertility=fertility)
    usual, stages = _checked(growth(average)), average.axis.names
    assert usual.sensitivity is not None
    means, cells = average.matrix[rows, columns], list(zip(rows, columns, strict=True))
    return YearlyVariation(
        usual.lambda_,
        tuple(f"{i + 1},{j + 1}" for i, j in cells),
        tuple(f"{stages[j]} → {stages[i]}" for i, j in cells),
        tuple("positive" if fertility[cell] else "probability" for cell in cells),
        means,
        usual.sensitivity[rows, columns],
        (matrices[:, rows, columns] - means).T * np.sqrt(chances),
    )
