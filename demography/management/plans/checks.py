"""Whether a plan holds if the population is not as assumed, and when its trapping can stop."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...progress import Progress, part_of, quiet
from ...results import Frame, Result, ResultList, frame
from ..outcomes import outcome
from .file import CrowdingSpec
from .trials import Actions, Trial

RUNS = 500
SHY = 0.1  # the share that is never caught, in the check for that
INVADERS = 0.5  # a year, in the check for reinvasion
_MOST_EMPTY_YEARS = 5


@dataclass(frozen=True)
class StressTest:
    case: str  # "population", or what is assumed instead: "uncatchable", "rebound" or "reinvasion"
    population: str
    risks: Mapping[str, float]  # by option; empty if the plan does not fit this population
    means: Mapping[str, float]
    problem: str = ""

    def beside(self, more: "StressTest") -> "StressTest":
        if more.problem or self.problem:
            return more if more.problem else self
        return replace(self, risks={**self.risks, **more.risks}, means={**self.means, **more.means})


@dataclass(frozen=True)
class StressTests(Result):
    tests: tuple[StressTest, ...]
    fewer_runs: int | None = None  # where they are fewer than the plan's, and the risks depend on that

    @property
    def summary(self) -> Frame:
        """The risk of each option in each case."""
        labels = [one.population if one.case == "population" else one.case for one in self.tests]
        options = dict.fromkeys(name for one in self.tests for name in one.risks)
        return frame("case", labels, {name: [one.risks.get(name) for one in self.tests] for name in options})

    @property
    def populations(self) -> list[StressTest]:
        """One for each population that the plan fits."""
        return [test for test in self.tests if test.case == "population" and test.risks]

    def beside(self, more: "StressTests") -> "StressTests":
        """With further options, which were tried in the same cases."""
        tests = tuple(one.beside(other) for one, other in zip(self.tests, more.tests, strict=True))
        return StressTests(tests, self.fewer_runs or more.fewer_runs)


@dataclass(frozen=True)
class StoppingRule:
    empty_years: int
    stops: float  # the chance that so many years running are empty before the work's last year ends
    year: float | None  # the mean year of stopping, if it does
    none_left: float | None  # the chance that no female is left when it stops
    cost: float
    risk: float  # that some are left at the end of the plan


def cases(trial: Trial) -> list[tuple[str, Trial]]:
    """Each population, this one as it is set; in control, also each usual cause of failure not in the plan."""
    trial, scenario, plan = (
        trial.with_at_most(RUNS if trial.futures.large else 2 * RUNS),
        trial.scenario,
        trial.plan,
    )
    others = (name for name in scenario.model.populations if name != scenario.population)
    found = [("population", each) for each in (trial, *map(trial.in_population, others))]
    if plan.goal == "control":
        if not (plan.uncatchable or plan.catchability_cv):
            found.append(("uncatchable", trial.with_plan(uncatchable=SHY)))
        if not plan.crowding and trial.place.start.total:
            found.append(("rebound", trial.with_plan(crowding=CrowdingSpec(form="anchored"))))
        if not plan.reinvasion:
            found.append(("reinvasion", trial.with_plan(reinvasion=INVADERS)))
    return found


def stress_tests(trial: Trial, options: Mapping[str, Actions], progress: Progress = quiet) -> StressTests:
    tests, every, fewer = [], cases(trial), None
    for index, (case, each) in enumerate(every):
        try:
            found = {name: each.bottom_line(actions) for name, actions in options.items()}
        except InputError as error:
            tests.append(StressTest(case, each.scenario.population, {}, {}, str(error)))
            continue
        risks, means = (
            {n: one.risk for n, one in found.items()},
            {n: float(one.mean[-1]) for n, one in found.items()},
        )
        tests.append(StressTest(case, each.scenario.population, risks, means))
        if each.futures.runs < trial.futures.runs and any(one.error > 1e-12 for one in found.values()):
            fewer = each.futures.runs
        progress((index + 1) / len(every))
    return StressTests(tuple(tests), fewer)


def stopping_rules(trial: Trial, actions: Actions, progress: Progress = quiet) -> ResultList[StoppingRule]:
    """Effort and removal go on to the plan's last year, unless k years running are empty. Empty if there are none."""
    stoppable = [
        name
        for name, one in actions.items()
        if (one.effort or one.remove) and not (one.release or one.set or one.add or one.multiply)
    ]
    rules, trial, years = ResultList[StoppingRule](), trial.with_at_most(2 * RUNS), trial.plan.years
    for count in range(1, min(_MOST_EMPTY_YEARS, years) + 1) if stoppable else ():
        ruled = {
            name: actions[name].model_copy(
                update={"stop_after_empty": count, "years": [(actions[name].years or [1])[0], years]}
            )
            for name in stoppable
        }
        one = outcome(
            trial.futures,
            trial.schedule({**actions, **ruled}),
            part_of(progress, count - 1, _MOST_EMPTY_YEARS),
        )
        assert one.simulation
        stopped, left = one.simulation.stopped, one.simulation.left_at_stop
        year, gone = (
            float(np.mean(each[stopped > 0])) if stopped.any() else None for each in (stopped, ~left)
        )
        rules.append(StoppingRule(count, float(np.mean(stopped > 0)), year, gone, one.cost, one.risk))
    return rules
