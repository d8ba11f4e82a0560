"""All that can be said of a plan, each part computed when it is asked for."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...errors import InputError, quoted, require
from ...lazy import cached_property
from ...model.scenario import Subject, as_scenario
from ...progress import Progress, part_of, quiet
from ...results import Frame, Result, ResultDict, ResultList
from ..futures import RUNS
from ..outcomes import Outcome, needs_runs, outcome, seconds, simulated
from ..risk import RedList, RiskSource, red_list, risk_sources
from ..schedule import Schedule
from .actions import usable
from .checks import StoppingRule, StressTests, stopping_rules, stress_tests
from .file import NOTHING, Plan
from .information import Information, information
from .packages import Frontier, Package
from .ranking import Options, Reason, Rule, Standing, standings
from .search import frontier
from .trials import Actions, Trial

_SPREAD_RUNS = 250  # by default, where every risk and mean is exact and runs give only medians and the like


@dataclass(frozen=True, eq=False)
class Evaluation(Result):
    """Where a method takes an `option`, that is an alternative's name or a `Package`; by default, the choice."""

    trial: Trial
    outcomes: ResultDict[Outcome]

    _shown = ("choice",)

    @property
    def plan(self) -> Plan:
        return self.trial.plan

    @cached_property
    def rule(self) -> Rule:
        return Rule.of(self.plan, self.outcomes[NOTHING].risk)

    @cached_property
    def standings(self) -> ResultList[Standing]:
        return standings(self.outcomes, self.rule)

    @property
    def choice(self) -> str:
        """The alternative that the plan's target and budget point to; with neither, the best value for money."""
        return list(self.outcomes)[self._chosen[0]]

    @property
    def reason(self) -> Reason:
        return self._chosen[1]

    @property
    def best(self) -> str:
        """The alternative that does best within any budget. Of two that do as well, the cheaper."""
        return list(self.outcomes)[self.rule.best_affordable(Options.of(list(self.outcomes.values())))]

    @cached_property
    def information(self) -> ResultList[Information]:
        """What knowing each uncertain quantity is worth."""
        return information(self.trial, self.outcomes, self.rule)

    @property
    def summary(self) -> Frame:
        return self.standings.summary

    def lists(self, package: Package) -> bool:
        """Whether it is one of the alternatives."""
        return any(self.trial.named(names) == package.actions for names in self.plan.compared.values())

    def schedule(self, option: str | Package = "") -> Schedule:
        return self.trial.schedule(self._actions(option))

    @property
    def year_table(self) -> Frame:
        """Each alternative's curves."""
        return self.outcomes.summary

    def frontier(self, progress: Progress = quiet) -> Frontier:
        """The best set of actions at every cost, whether or not it is among the alternatives."""
        compared = self.plan.compared
        evaluated = [(self._actions(name), one) for name, one in self.outcomes.items() if name in compared]
        return frontier(self.trial, self.rule, progress, evaluated)

    def stress_tests(self, progress: Progress = quiet) -> StressTests:
        """Each alternative in each population and against the usual causes of failure."""
        idle = (
            self.rule.control and self.choice != NOTHING
        )  # then doing nothing fails, and is slow to show it
        options = {name: self._actions(name) for name in self.outcomes if not (idle and name == NOTHING)}
        return stress_tests(self.trial, options, progress)

    def stopping_rules(
        self, option: str | Package = "", progress: Progress = quiet
    ) -> ResultList[StoppingRule]:
        """What follows from ending the removal after 1 to 5 empty years."""
        return stopping_rules(self.trial, self._actions(option), progress)

    def risk_sources(self, alternative: str = "", progress: Progress = quiet) -> ResultList[RiskSource]:
        """How much each kind of chance and doubt adds to its risk."""
        schedule = self.schedule(alternative)
        return risk_sources(self.trial.futures, schedule, self.outcomes[alternative or self.choice], progress)

    def red_list(self, option: str | Package = "", progress: Progress = quiet) -> RedList:
        """Against IUCN criterion E. Actions with no last year go on for all 100 years."""
        actions, years = self._actions(option), self.plan.years
        return red_list(
            self.trial.futures,
            lambda n: self.trial.with_plan(years=max(n, years)).schedule(actions),
            progress,
        )

    @cached_property
    def _chosen(self) -> tuple[int, Reason]:
        return self.rule.choose(Options.of(list(self.outcomes.values())))

    def _actions(self, option: str | Package) -> Actions:
        if isinstance(option, Package):
            return option.actions
        compared = self.plan.compared
        return self.trial.named(
            compared[require(option or self.choice, compared, "alternative", self.plan.name)]
        )


def evaluate_plan(
    scenario: Subject,
    plan: Plan,
    runs: int = RUNS,
    seed: int = 1,
    known_rates: bool = False,
    progress: Progress = quiet,
) -> Evaluation:
    """Sets each alternative of a plan against doing nothing, over the same futures.

    Args:
        scenario: A scenario, or a model at its own rates.
        plan: From `load_plan`.
        runs: How many futures: each has its own draw of the uncertain rates, and its own years.
        seed: The same seed gives the same answer.
        known_rates: Whether to take every rate and effect as exactly known.
        progress: Called with the share of the work that is done.
    """
    if not isinstance(plan, Plan):
        raise InputError(f"Give a Plan, not a {type(plan).__name__}. load_plan makes one.")
    trial = checked_trial(Trial(as_scenario(scenario), plan, runs, seed, known_rates))
    schedules = {name: trial.schedule(trial.named(actions)) for name, actions in plan.compared.items()}
    futures, outcomes, fewer = trial.futures, ResultDict[Outcome](), None
    by_site = bool(futures.base.axis.sites)  # each site's risk comes from the runs
    if (
        futures.runs == RUNS
        and not by_site
        and not any(needs_runs(futures, each) for each in schedules.values())
    ):
        fewer = trial.with_at_most(_SPREAD_RUNS).futures
    for index, (name, schedule) in enumerate(schedules.items()):
        runs_made = simulated(fewer, schedule) if fewer else None
        part = part_of(progress, index, len(schedules))
        outcomes[name] = outcome(futures, schedule, part, spread=not fewer, simulation=runs_made)
    return Evaluation(trial, outcomes)


def without_spread(trial: Trial) -> Evaluation:
    """Each alternative's risk, cost and mean, with no runs made only for medians and the like."""
    schedules = {name: trial.schedule(trial.named(actions)) for name, actions in trial.plan.compared.items()}
    found = ((name, outcome(trial.futures, each, spread=False)) for name, each in schedules.items())
    return Evaluation(trial, ResultDict(found))


def checked_trial(trial: Trial) -> Trial:
    """Refuses a plan of which any part does not fit the model."""
    trial, problems = usable_trial(trial)
    if problems:
        raise InputError(_from_plan(trial, " ".join(problems.values())))
    return trial


def usable_trial(trial: Trial) -> tuple[Trial, Mapping[str, str]]:
    """Without the actions and alternatives that do not fit the model, and why each does not.

    A fault in the rest of the plan is raised.
    """
    try:
        plan, problems = usable(trial.scenario, trial.plan, trial.place)
    except InputError as error:
        raise InputError(_from_plan(trial, str(error))) from None
    return Trial(
        trial.scenario, plan, trial.runs, trial.seed, trial.known_rates
    ) if problems else trial, problems


def evaluation_seconds(trial: Trial) -> float:
    """Roughly how long `evaluate_plan` takes on one core."""
    return sum(
        seconds(trial.futures, trial.schedule(trial.named(actions)))
        for actions in trial.plan.compared.values()
    )


def other_model(trial: Trial) -> str:
    """Says so if the plan was made for another model."""
    model, own = trial.scenario.model, trial.plan.model
    if own in ("", model.name, model.study):
        return ""
    return f"The plan {quoted(trial.plan.name)} was made for the model {quoted(own)}, not for {quoted(model.name)}."


def _from_plan(trial: Trial, problem: str) -> str:
    other = other_model(trial)
    return f"{other} {problem}" if other else f"{trial.plan.name}: {problem}"
