"""A forecast of whole females: exact where the branching process allows, and simulated otherwise."""

from dataclasses import dataclass, replace

import numpy as np

from ..analysis.stochastic.environments import Environment
from ..arrays import Array
from ..lazy import cached_property
from ..model.scenario import Scenario
from ..progress import Progress, quiet
from . import bands
from .bands import Band
from .branching import Step, expected_by_class, extinction_curve
from .catastrophes import Catastrophe
from .density import Crowded, Density, Equilibrium, equilibrium
from .fates import MOST_COUNTED, NARROW, POOLED_ABOVE, Whole
from .simulation import Plan, Simulation, Source, by_year, simulate
from .varying import Varying, pooled_if_large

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
    environment: Environment | None = None
    catastrophe: Catastrophe | None = None

    @cached_property
    def simulated_years(self) -> Environment | None:
        """The years that the runs meet."""
        return self.environment and pooled_if_large(self.environment, self.density)

    @property
    def varies(self) -> bool:
        return bool(self.environment or self.catastrophe)

    @cached_property
    def constant_years(self) -> "Forecast":
        """The same plan with no variation between years, and no catastrophe."""
        return replace(self, environment=None, catastrophe=None) if self.varies else self

    @cached_property
    def step(self) -> Step:
        return Step.of(self.scenario)

    @cached_property
    def exact(self) -> Exact | None:
        """None with variable years, catastrophes, density dependence, releases or set removals."""
        plan = self.plan
        if self.varies or self.density or plan.releases is not None or plan.removals is not None:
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
        source: Source | None = None
        if self.simulated_years:
            source = Varying(self.simulated_years, self.density)
        elif self.density:
            source = Crowded(self.scenario, self.density)
        return simulate(self.step, self.plan, runs, seed, source, progress, self.catastrophe)

    def band(self, seed: int = 1, progress: Progress = quiet) -> Band | None:
        """By year, around the exact curves of `constant_years`. None without those, or when no rate has an SE."""
        if not self.constant_years.exact:
            return None
        found = bands.band(self.scenario, self.plan.start, *self._span, seed, progress)
        return found and found.at(self._censuses)

    def band_seconds(self) -> float:
        return bands.seconds(self.scenario, *self._span) if self.constant_years.exact else 0.0

    @property
    def _span(self) -> tuple[int, int]:
        """The steps of effort, and all the steps."""
        return self.plan.effort_steps(self.step.projection.time_step), int(self._censuses[-1])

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
        if self.environment:
            building = 0.5 if width > NARROW else runs * len(numbers) * projection.classes**2 * 2e-8
            total += building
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
        by_class = expected_by_class(self._steps, self.plan.start)
        taken = np.reshape([1 - step.spared for step in self._steps], by_class[1:].shape)
        numbers = np.append(self.plan.start.total, by_class[1:].sum(axis=1))
        return numbers, (np.where(taken > 0, by_class[:-1], 0) * taken).sum(axis=1)
