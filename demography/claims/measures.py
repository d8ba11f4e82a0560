"""The quantities that a claim can name. Each takes a scenario, then the arguments in the file.

A function here becomes one through `@measure`.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Annotated, Literal, TypeVar

import numpy as np
from pydantic import ConfigDict, Field, PositiveInt, validate_call
from scipy.optimize import brentq

from .. import limits
from ..analysis import perturbation
from ..analysis.age_classes import MOST_CLASSES, age_classes
from ..analysis.growth import growth
from ..analysis.life_history import first_passage
from ..analysis.stochastic.approximation import approximate
from ..analysis.stochastic.covariance import yearly_variation
from ..analysis.stochastic.drivers import channel_names, driver_effects
from ..analysis.stochastic.environments import environment_for
from ..analysis.stochastic.ltre import random_ltre
from ..analysis.stochastic.simulation import simulate
from ..analysis.summary import analyze
from ..analysis.uncertainty.bootstrap import default_draws
from ..analysis.uncertainty.effects import Limits, effect_intervals
from ..analysis.uncertainty.intervals import Interval, bootstrap_interval
from ..errors import InputError, require, whole_number
from ..files.saved_scenarios import read_scenario
from ..management import removal, targets
from ..management.branching import Step, extinction_curve, read_start
from ..model.mesh import Mesh
from ..model.scenario import Scenario

Measure = Callable[..., float | None]
Function = TypeVar("Function", bound=Measure)
MEASURES: dict[str, Measure] = {}
Count = Annotated[int, Field(ge=2, le=MOST_CLASSES)]
End = Literal["lower", "median", "upper"]


def measure(function: Function) -> Function:
    checked = validate_call(config=ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False))(function)
    MEASURES[function.__name__.rstrip("_")] = checked
    return function


def _rate(scenario: Scenario, rate: str) -> str:
    return require(rate, scenario.values, "rate", "rate")


def _mesh(scenario: Scenario) -> Mesh:
    if not scenario.projection.mesh:
        raise InputError("this measure needs a model with a [kernel].")
    return scenario.projection.mesh


@measure
def lambda_(scenario: Scenario) -> float:
    return analyze(scenario).lambda_


@measure
def rate_(scenario: Scenario, rate: str) -> float:
    return scenario.values[_rate(scenario, rate)]


@measure
def sensitivity(scenario: Scenario, rate: str) -> float | None:
    return analyze(scenario).rates[_rate(scenario, rate)].sensitivity


@measure
def elasticity(scenario: Scenario, rate: str) -> float | None:
    return analyze(scenario).rates[_rate(scenario, rate)].elasticity


def _position(scenario: Scenario, row: int, column: int) -> tuple[int, int]:
    if max(row, column) > scenario.projection.classes:
        raise InputError(f"the matrix has no row {row}, column {column}.")
    return row - 1, column - 1


@measure
def cell(scenario: Scenario, row: PositiveInt, column: PositiveInt) -> float:
    return float(scenario.projection.matrix[_position(scenario, row, column)])


@measure
def cell_elasticity(scenario: Scenario, row: PositiveInt, column: PositiveInt) -> float | None:
    position, cells = _position(scenario, row, column), analyze(scenario).elasticity
    return None if cells is None else float(cells[position])


@measure
def elasticity_peak(scenario: Scenario, of: str) -> float | None:
    """The size at which elasticity peaks: `of` a function, or "from" or "to" in the kernel."""
    result, sizes = analyze(scenario), _mesh(scenario).sizes
    require(of, ["from", "to", *scenario.definition.functions], "function", "of")
    cells = result.elasticity if of in ("from", "to") else result.functions[of].elasticity
    if cells is None:
        return None
    return float(sizes[np.unravel_index(cells.argmax(), cells.shape)[0 if of == "to" else -1]])


@measure
def generation_time(scenario: Scenario) -> float | None:
    return analyze(scenario).generation_time.r0


@measure
def age_at_size(scenario: Scenario, rate: str) -> float | None:
    """Mean steps, counting the last, for a newborn to land in the one cell that holds the size `rate`."""
    mesh, newborns = _mesh(scenario), analyze(scenario).newborns
    target = np.eye(mesh.cells)[mesh.cell_of(rate_(scenario, rate))]
    return None if newborns is None else first_passage(scenario.projection, newborns, target).age


@measure
def class_lambda(scenario: Scenario, classes: Count) -> float:
    return growth(age_classes(scenario, classes).projection).lambda_


@measure
def class_elasticity(scenario: Scenario, classes: Count, row: int, column: int) -> float | None:
    to, start = (whole_number(index, "row and column", 1, classes) - 1 for index in (row, column))
    projection = age_classes(scenario, classes).projection
    cells = perturbation.elasticity(projection, growth(projection))
    return None if cells is None else float(cells[to, start])


@measure
def break_even(scenario: Scenario, rate: str) -> float | None:
    return targets.solve_rate(scenario, rate)


@measure
def survival_multiplier(scenario: Scenario) -> float | None:
    return targets.survival_multiplier(scenario)


@measure
def effort_for_cut(scenario: Scenario, method: str, cut: float) -> float | None:
    """The effort that lowers λ by the share `cut`."""
    return removal.effort_for(scenario, method, (1 - cut) * analyze(scenario.without_removal()).lambda_)


@measure
def removal_floor(scenario: Scenario, method: str) -> float:
    return removal.removal_curve(scenario, method, points=2).floor


@measure
def crossover(scenario: Scenario, first: str, second: str) -> float | None:
    """The effort beyond which the second method gives a lower λ than the first."""

    def lead(effort: float) -> float:
        one, other = (removal.lambdas_at(scenario, {method: effort})[0] for method in (first, second))
        return float(other - one)

    top = min(removal.top_effort(scenario, method) for method in (first, second))
    return float(brentq(lead, top / 1000, top)) if lead(top / 1000) > 0 > lead(top) else None


@measure
def extinction_chance(scenario: Scenario, start: int | str, years: int) -> float:
    """The exact chance that no female is left."""
    steps = [Step.of(scenario)] * whole_number(years, "years", 1, limits.YEARS)
    return float(extinction_curve(steps, read_start(scenario, str(start), "start"))[-1])


@measure
def lambda_limit(scenario: Scenario, end: End) -> float | None:
    """An end of the 95% interval for λ, or its median, from the default draws with seed 1."""
    found = _interval(scenario.to_json())
    return getattr(found, end) if found else None


@measure
def sensitivity_limit(scenario: Scenario, rate: str, end: End) -> float:
    """An end of the 95% interval for the sensitivity of λ to a rate, or its median."""
    return getattr(_sensitivity(scenario.to_json(), rate), end)


# Each end is a claim of its own, so these are kept by the scenario's JSON.
@lru_cache(maxsize=4)
def _interval(text: str) -> Interval | None:
    return bootstrap_interval(read_scenario(text))


@lru_cache(maxsize=16)
def _sensitivity(text: str, rate: str) -> Limits:
    scenario = read_scenario(text)
    return effect_intervals(scenario, [rate], default_draws(scenario)).rates[rate].sensitivity


@measure
def stochastic_lambda(
    scenario: Scenario, method: Literal["approximate", "simulated"] = "approximate"
) -> float | None:
    environment = environment_for(scenario)
    if environment is None:
        raise InputError("this measure needs a yearly_sd or a [years] table.")
    return (approximate(environment) if method == "approximate" else simulate(environment)).lambda_s


@measure
def yearly_variance_share(scenario: Scenario, rate: str) -> float:
    found = random_ltre(scenario)
    return float(found.shares[found.names.index(require(rate, found.names, "rate that varies", "rate"))])


@measure
def relative_cv(scenario: Scenario, rate: str) -> float:
    parts = yearly_variation(scenario)
    index = parts.names.index(require(rate, parts.names, "rate that varies", "rate"))
    return float(parts.relative_cvs[index])


@measure
def driver_share(scenario: Scenario, driver: str, through: str) -> float | None:
    """The percentage of the driver's effect on the variance of λ that comes through one named formula."""
    require(through, channel_names(scenario, driver), "formula that uses the driver", "through")
    channel = driver_effects(scenario, driver).get(through)
    return None if channel is None or channel.share is None else 100 * channel.share
