"""λ, life history and perturbation."""

import numpy as np
from pydantic import PositiveInt

from ...analysis.life_history import first_passage
from ...analysis.summary import analyze
from ...errors import InputError, require
from ...model.mesh import Mesh
from ...model.scenario import Scenario
from . import measure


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
