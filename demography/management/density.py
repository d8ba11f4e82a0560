"""The source of rates for `simulation.simulate` under density dependence."""

from ..model.scenario import Scenario
from .crowding import Density
from .futures import Futures
from .varying import FromFutures

__all__ = ["Crowded", "Density"]


class Crowded(FromFutures):
    def __init__(self, scenario: Scenario, density: Density) -> None:
        super().__init__(Futures(scenario, density=density))
