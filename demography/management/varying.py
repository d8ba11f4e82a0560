"""Sources of rates for `simulation.simulate`, from the futures that forecasts and plans use."""

from dataclasses import replace

import numpy as np

from .. import limits
from ..analysis.stochastic.environments import Environment
from ..errors import InputError
from .crowding import Density
from .fates import check_survival
from .futures import Futures
from .random_step import Conditions
from .simulation import RunState
from .worlds import World


class FromFutures:
    def __init__(self, futures: Futures) -> None:
        if futures.density and futures.density.is_cap:
            raise InputError("A cap changes no rate, so it is no source of rates. Give it to forecast.")
        if futures.density:
            futures.density.check(futures.base)
        check_survival(futures.base.projection)
        self._futures = replace(futures, known_rates=True, runs=limits.RUNS)
        self.most_runs = len(next(self._futures.spans(1)))

    def __call__(self, state: RunState) -> Conditions:
        if state.step == 0:
            self._runs, seed = state.runs, int(state.random.spawn(1)[0].integers(2**32))
            self._world = World(replace(self._futures, seed=seed), range(len(state.runs)))
        live = np.searchsorted(self._runs, state.runs)
        return self._world.conditions(state.step, (), live, state.numbers.astype(float))


class Varying(FromFutures):
    """Each run meets its own sequence of years, which the fates of its animals do not disturb."""

    def __init__(self, environment: Environment, density: Density | None = None) -> None:
        super().__init__(Futures(environment.scenario, environment, density=density))
