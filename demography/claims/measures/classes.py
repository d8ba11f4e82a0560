"""The stage matrices that are built from an IPM."""

from typing import Annotated

from pydantic import Field

from ...analysis.age_classes import MOST_CLASSES, age_classes
from ...analysis.growth import growth
from ...analysis.perturbation import elasticity
from ...errors import whole_number
from ...model.scenario import Scenario
from . import measure

Count = Annotated[int, Field(ge=2, le=MOST_CLASSES)]


@measure
def class_lambda(scenario: Scenario, classes: Count) -> float:
    return growth(age_classes(scenario, classes).projection).lambda_


@measure
def class_elasticity(scenario: Scenario, classes: Count, row: int, column: int) -> float | None:
    to, start = (whole_number(index, "row and column", 1, classes) - 1 for index in (row, column))
    projection = age_classes(scenario, classes).projection
    cells = elasticity(projection, growth(projection))
    return None if cells is None else float(cells[to, start])
