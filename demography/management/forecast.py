"""A forecast of whole females: exact where the branching process allows, and simulated otherwise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..model.scenario import Scenario
from ..progress import Progress, quiet
from .branching import Step, extinction_curve
from .density import Crowded, Density, Equilibrium, equilibrium
from .fates import MOST_COUNTED, NARROW, POOLED_ABOVE, Whole
from .simulation import Plan, Simulation, by_year, simulate

RUNS = 1_000


@dataclass(frozen=True, eq=False)
class Exact:
    """Each array runs over the years from 0. Past what a number holds, it is infinite."""

    extinct: Array
    mean: Array
    catch: Array


@dataclass(frozen=True, eq=False)
class Forecast:
    scenario: Scenario
    plan: Plan
    density: Density | None = None

    @cached_property
    def step(self) -> Step:
        return Step.of(self.scenario)

    @cached_property
    def exact(self) -> Exact | None:
        """None with density dependence, releases or set removals."""
        plan = self.plan
        if self.density or plan.releases is not None or plan.removals is not None:
            return None
        extinct = np.append(plan.start.total == 0, extinction_curve(self._steps, plan.start))
        numbers, caught = self._expected
        return Exact(extinct[self._censuses], numbers[self._censuses], by_year(caught, self._censuses))

    @cached_property
    def balance(self) -> tuple[Equilibrium, Equilibrium] | None:
        """Under density dependence, the equilibrium without the removal effort and with it."""
        if not self.density:
            return None
        untouched = equilibrium(self.scenario.without_removal(), self.density)
        return untouched, equilibrium(self.scenario, self.density) if self.scenario.efforts else untouched

    def simulate(self, runs: int = RUNS, seed: int = 1, progress: Progress = quiet) -> Simulation:
        source = Crowded(self.scenario, self.density) if self.density else None
        return simulate(self.step, self.plan, runs, seed, source, progress)

    def seconds(self, runs: int) -> float:
        """Roughly how long `simulate` takes on one core."""
        projection, numbers = self.step.projection, self._expected[0][:-1]
        if self.plan.releases is not None:
            numbers = numbers + self.plan.releases.sum() * np.arange(1, len(numbers) + 1)
        if self.density:
            numbers = np.minimum(numbers, 5 * self.density.scale)
        numbers = numbers[numbers < MOST_COUNTED]
        width = int(np.count_nonzero(projection.survival, axis=0).max())
        groups = np.minimum(numbers, projection.classes)
        moving = groups * width * 5e-8 if width <= NARROW else np.minimum(numbers, POOLED_ABOVE) * 2e-8
        each_run = groups * 2e-7 + moving + np.minimum(numbers, 1) * projection.classes * 1e-8
        total = runs * float(each_run.sum()) + len(numbers) * 3e-4
        return 2 * total + 4e-6 * projection.classes**2 if self.density else total

    @cached_property
    def _censuses(self) -> Whole:
        return self.plan.censuses(self.step.projection.time_step)

    @cached_property
    def _steps(self) -> list[Step]:
        steps = int(self._censuses[-1])
        worked = self.plan.effort_steps(self.step.projection.time_step) if self.scenario.efforts else steps
        return [self.step] * worked + [self.step.without_removal()] * (steps - worked)

    @cached_property
    def _expected(self) -> tuple[Array, Array]:
        """Mean numbers at each census and mean catch in each step, from the rates and efforts alone."""
        numbers, caught = np.full(len(self._steps) + 1, np.inf), np.zeros(len(self._steps))
        counts, matrix = self.plan.start.mean, self.step.projection.matrix
        numbers[0] = self.plan.start.total
        for now, step in enumerate(self._steps):
            if numbers[now] > 1e250:
                caught[now] = np.inf if step.spared.min() < 1 else 0
                continue
            caught[now] = counts @ (1 - step.spared)
            counts = matrix @ (counts * step.spared)
            numbers[now + 1] = counts.sum()
        return numbers, caught
