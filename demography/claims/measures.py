"""The quantities that a claim can name. Each takes a scenario, then the arguments in the file."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from pydantic import ConfigDict, PositiveInt, validate_call
from scipy.optimize import brentq

from ..analysis.life_history import first_passage
from ..analysis.summary import analyze
from ..errors import InputError, require
from ..management import removal, targets
from ..model.mesh import Mesh
from ..model.scenario import Scenario

Measure = Callable[..., float | None]
Function = TypeVar("Function", bound=Measure)
MEASURES: dict[str, Measure] = {}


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


@measure
def cell_elasticity(scenario: Scenario, row: PositiveInt, column: PositiveInt) -> float | None:
    if max(row, column) > scenario.projection.classes:
        raise InputError(f"the matrix has no row {row}, column {column}.")
    cells = analyze(scenario).elasticity
    return None if cells is None else float(cells[row - 1, column - 1])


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
