"""The exact chance that no female is left."""

from ... import limits
from ...errors import whole_number
from ...management.branching import Step, extinction_curve, read_start
from ...model.scenario import Scenario
from . import measure


@measure
def extinction_chance(scenario: Scenario, start: int | str, years: int) -> float:
    steps = [Step.of(scenario)] * whole_number(years, "years", 1, limits.YEARS)
    return float(extinction_curve(steps, read_start(scenario, str(start), "start"))[-1])
