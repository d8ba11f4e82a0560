"""A plan, tried on one scenario: any set of its actions meets the same futures."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...lazy import cached_property
from ...model.scenario import Scenario
from ..catastrophes import Catastrophe
from ..futures import RUNS, Futures
from ..outcomes import Outcome, outcome
from ..schedule import Schedule, Task
from .actions import changes_of, task_of
from .file import Action, Plan
from .place import environment_of, place_of

Actions = Mapping[str, Action]


@dataclass(frozen=True, eq=False)
class Trial:
    """The scenario's own removal efforts go on under every alternative, at no cost."""

    scenario: Scenario
    plan: Plan
    runs: int = RUNS
    seed: int = 1
    known_rates: bool = False

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Trial, (self.scenario, self.plan, self.runs, self.seed, self.known_rates)

    @cached_property
    def place(self) -> Schedule:
        place, efforts = place_of(self.scenario, self.plan), self.scenario.efforts
        return replace(place, tasks=(Task("", np.ones(place.steps), efforts=efforts),)) if efforts else place

    @property
    def start_given(self) -> int:
        """The animals that the plan says there are, or that its sites do."""
        start = self.plan.start
        return (
            self.place.start.total
            if start is None
            else sum(start.values())
            if isinstance(start, dict)
            else start
        )

    @cached_property
    def futures(self) -> Futures:
        plan = self.plan
        total = self.start_given
        changes = [change for name, action in plan.actions.items() for change in changes_of(name, action)]
        return Futures(
            self.scenario,
            environment_of(self.scenario, plan.environment, plan.persistence),
            Catastrophe(**dict(plan.catastrophe)) if plan.catastrophe else None,
            self.place.density,
            plan.start_se / total if total else 0.0,
            tuple(change for change in changes if change.se),
            self.known_rates,
            self.runs,
            self.seed,
        )

    def named(self, actions: Iterable[str]) -> Actions:
        return {name: self.plan.actions[name] for name in actions}

    def schedule(self, actions: Actions) -> Schedule:
        return replace(
            self.place, tasks=(*self.place.tasks, *self._tasks(actions)), rivals_release=self._last_release
        )

    def bottom_line(self, actions: Actions) -> Outcome:
        """The risk, the cost and the mean, by the shortest way."""
        return outcome(self.futures, self.schedule(actions), spread=False, years=np.array([self.plan.years]))

    def with_at_most(self, runs: int) -> "Trial":
        return self if self.futures.runs <= runs else replace(self, runs=runs)

    def in_population(self, name: str) -> "Trial":
        """At that population's own rates, with no what-if."""
        return replace(self, scenario=Scenario(self.scenario.model, name))

    def with_plan(self, **keys: object) -> "Trial":
        return replace(self, plan=self.plan.model_copy(update=keys))

    def _tasks(self, actions: Actions) -> tuple[Task, ...]:
        return tuple(task_of(self.scenario, self.plan, name, action) for name, action in actions.items())

    @cached_property
    def _last_release(self) -> int:
        """Of any action, where that decides from when a fall to the threshold counts."""
        if not self.plan.threshold or self.place.control or self.place.starts_above:
            return 0
        return replace(self.place, tasks=self._tasks(self.plan.actions)).last_release
