"""Growth in variable years."""

from typing import Literal

from ...analysis.stochastic.approximation import approximate
from ...analysis.stochastic.environments import environment_for
from ...analysis.stochastic.simulation import simulate
from ...errors import InputError
from ...model.scenario import Scenario
from . import measure


@measure
def stochastic_lambda(
    scenario: Scenario, method: Literal["approximate", "simulated"] = "approximate"
) -> float | None:
    environment = environment_for(scenario)
    if environment is None:
        raise InputError("this measure needs a yearly_sd or a [years] table.")
    return (approximate(environment) if method == "approximate" else simulate(environment)).lambda_s
