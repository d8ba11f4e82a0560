"""Growth in variable years."""

from typing import Literal

from ...analysis.environments import environment_for
from ...analysis.long_run import simulate
from ...analysis.stochastic import approximate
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
