"""A model's table of years at the present sliders, and a good and a bad year built from yearly SDs.

At the model's own rates a table is used as written. Moving a rate from r0 to r moves every year x
by a rule that cannot leave the rate's range, so nothing needs clipping:

    a real rate                                  x + r - r0
    a positive rate, or a probability lowered    x r / r0
    a probability raised                         1 - (1 - x)(1 - r) / (1 - r0)

A table whose mean was r0 then has the mean r.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...model.projection import Projection
from ...model.rate import Rate
from ...model.scenario import Scenario
from ...model.variation import Years, moved
from ..growth import growth
from ..perturbation import sensitivity_by_class


def moved_rates(scenario: Scenario, table: Years) -> dict[str, Array]:
    """Each rate of the table by year. An entered SD stretches the years about their mean."""
    columns = {}
    for name, values in table.rates.items():
        rate = scenario.definition.rates[name]
        if name in scenario.rates:
            values = moved(values, rate.value, scenario.values[name], rate.kind)
        if name in scenario.yearly_sds:
            values = _stretched(rate, values, table.chances, scenario.yearly_sds[name])
        columns[name] = values
    return columns


def moved_parts(scenario: Scenario, parts: Array) -> Array:
    """Yearly U and F, each cell scaled as the model's own cell is. A stage's survival moves as a probability."""
    if not scenario.layout.as_written:
        parts = np.moveaxis(np.array(scenario.layout.of_sexes(*np.moveaxis(parts, 0, -1))), -1, 0)
    if not scenario.rates:
        return parts
    own, now = replace(scenario, rates={}, efforts={}).projection, scenario.without_removal().projection
    return np.stack(moved_pairs((parts[:, 0], parts[:, 1]), own, now.survival, now.fertility), axis=1)


def moved_pairs(
    years: tuple[Array, Array], own: Projection, survival: Array, fertility: Array
) -> tuple[Array, Array]:
    """Years' U and F, as the model's `own` become `survival` and `fertility`: one pair, or one for each year."""
    cells = moved(years[0], own.survival, survival, "positive")
    cells = np.where(cells.any(axis=1, keepdims=True), cells, survival)
    totals = moved(years[0].sum(axis=1), own.survival.sum(axis=0), survival.sum(axis=-2), "probability")
    sums = cells.sum(axis=1)
    cells *= (totals / np.where(sums > 0, sums, 1))[:, None]
    return cells, moved(years[1], own.fertility, fertility, "positive")


def column_sd(values: Array, chances: Array) -> float:
    """The SD of a year drawn with these chances; exactly 0 if all that can occur are alike."""
    return math.sqrt(chances @ (values - chances @ values) ** 2) if np.ptp(values[chances > 0]) else 0.0


def good_and_bad(scenario: Scenario, sds: Mapping[str, float]) -> tuple[dict[str, Array], Array]:
    """The rates of a good and a bad year that keep every mean and SD, and the two years' chances.

    A rate lies k SDs on its better side with chance 1 / (1 + k²), and otherwise 1/k SDs on its
    worse side. k is 1, or the nearest value that keeps every rate in its range.
    """
    base, rates = scenario.females.without_removal(), scenario.definition.rates
    usual = growth(base.projection)
    signs, most, least = {}, {}, {}
    for name, sd in sds.items():
        slope = sensitivity_by_class(base, usual, name)
        signs[name] = -1 if slope is not None and slope.sum() < 0 else 1
        worse, better = [abs(end - base.values[name]) for end in rates[name].bounds][:: signs[name]]
        most[name], least[name] = better / sd, sd / worse
    capped, floored = min(most, key=most.__getitem__), max(least, key=least.__getitem__)
    if least[floored] > most[capped]:
        largest = sds[floored] * most[capped] / least[floored]
        raise InputError(
            f"{rates[floored].title} and {rates[capped].title} cannot share one good and one bad year with "
            f"these SDs. The largest possible for the first is {largest:.4g}. Or draw the rates each year."
        )
    k = min(max(1.0, least[floored]), most[capped])
    columns = {  # the clip takes off rounding error alone
        name: np.clip(base.values[name] + signs[name] * sd * np.array([k, -1 / k]), *rates[name].bounds)
        for name, sd in sds.items()
    }
    return columns, np.array([1, k**2]) / (1 + k**2)


def _stretched(rate: Rate, values: Array, chances: Array, sd: float) -> Array:
    mean, own = chances @ values, column_sd(values, chances)
    low, high = rate.bounds
    gaps = values - mean
    largest = 0.0
    if own and rate.kind != "switch":
        largest = own * min((high - mean) / gaps.max(), (low - mean) / gaps.min())
    if sd > largest * (1 + 1e-12):
        raise InputError(
            f"{rate.title}: the table's years cannot be stretched to a yearly SD of {sd:.4g} about their "
            f"mean of {mean:.4g}. The largest possible is {largest:.4g}."
        )
    return np.clip(mean + gaps * (sd / own if own else 0), low, high)  # takes off rounding error alone
