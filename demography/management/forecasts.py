"""A forecast: one schedule, with nothing to choose between."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..amounts import to_hectares
from ..arrays import Array
from ..errors import InputError, in_range
from ..lazy import cached_property
from ..model.counts import MOST_ANIMALS, Counts, counts_by_class
from ..model.scenario import Scenario, Subject, as_scenario
from ..progress import Progress, quiet
from ..results import Frame, Result, ResultList
from . import bands
from .catastrophes import Catastrophe
from .crowding import Density, Equilibrium, equilibrium
from .futures import RUNS, Futures
from .outcomes import Outcome, outcome
from .plans.place import counted, environment_of, for_model, thinning
from .risk import RedList, RiskSource, red_list, risk_sources
from .schedule import Schedule
from .simulation import Regime
from .starts import read_start


@dataclass(frozen=True, eq=False)
class Forecast(Result):
    """Each result is computed when it is first read. Each curve runs over the years from 0."""

    futures: Futures
    regime: Regime
    counted: Array | None = None
    area: float | None = None
    notes: tuple[str, ...] = ()
    progress: Progress = quiet
    count_sites: tuple[str, ...] = ()

    _shown = ("risk",)

    @property
    def scenario(self) -> Scenario:
        return self.futures.scenario

    @cached_property
    def schedule(self) -> Schedule:
        return self._schedule_for(self.regime.years)

    @cached_property
    def overall(self) -> Outcome:
        """With every kind of chance and doubt."""
        return outcome(self.futures, self.schedule, self.progress)

    @property
    def risk(self) -> float:
        return self.overall.risk

    @property
    def summary(self) -> Frame:
        return self.overall.summary

    @cached_property
    def risk_sources(self) -> ResultList[RiskSource]:
        """How much each kind of chance and doubt adds to the risk."""
        return risk_sources(self.futures, self.schedule, self.overall, self.progress)

    @cached_property
    def red_list(self) -> RedList:
        """Against IUCN criterion E. What has no last year goes on for all 100."""
        return red_list(self.futures, self._schedule_for, self.progress)

    @cached_property
    def known_rates(self) -> Outcome:
        """With the rates and the starting number taken as exactly known."""
        if self.futures.draws == 1 and not self.futures.start_cv:
            return self.overall
        return outcome(replace(self.futures, known_rates=True, start_cv=0.0), self.schedule, self.progress)

    @cached_property
    def constant_years(self) -> Outcome | None:
        """Exact curves at known rates that never vary. None with crowding, releases or set removals."""
        if not self.schedule.branches or self.schedule.last_release:
            return None
        return outcome(
            Futures(self.scenario, known_rates=True), replace(self.schedule, threshold=0), spread=False
        )

    @cached_property
    def band(self) -> bands.Band | None:
        """The middle 95% of `constant_years` over the uncertain rates, for all classes."""
        if not self.constant_years or not self.futures.uncertain or self.schedule.watched is not None:
            return None
        work = sum(int(task.active.sum()) for task in self.schedule.tasks if task.efforts)
        found = bands.band(self._thinned, self.regime.start, work, self.schedule.steps, self.futures.seed)
        return found and found.at(self.schedule.censuses)

    @cached_property
    def balance(self) -> tuple[Equilibrium, Equilibrium] | None:
        """Where crowding holds numbers, without the effort and with it. None with no crowding, a cap or sites."""
        density = self.futures.density
        if not density or density.is_cap or self.scenario.axis.sites:
            return None
        untouched = equilibrium(self.scenario.without_removal(), density)
        return untouched, equilibrium(self._thinned, density) if self.scenario.efforts else untouched

    @property
    def _thinned(self) -> Scenario:
        """With the efforts that would do the same over the methods' own areas."""
        efforts, thinned = self.scenario.efforts, self.schedule.thinned
        return self.scenario.with_efforts(**{name: each * thinned(name) for name, each in efforts.items()})

    def _schedule_for(self, years: int) -> Schedule:
        scenario = self.scenario
        plain = replace(self.regime, years=years).schedule(scenario.model.file.time_step, scenario.efforts)
        plain = replace(
            plain, counted=self.counted, density=self.futures.density, thinning=thinning(scenario, self.area)
        )
        return for_model(plain, scenario, self.count_sites)


def forecast(
    scenario: Subject,
    start: Counts | int | None,
    years: int,
    *,
    start_se: float = 0,
    count: str | list[str] = "all",
    count_sites: Sequence[str] = (),
    threshold: int = 0,
    effort_years: int | None = None,
    releases: Counts | None = None,
    release_years: int | None = None,
    removals: Counts | None = None,
    removal_years: int | None = None,
    density: Density | None = None,
    environment: str = "",
    persistence: float | None = None,
    catastrophe: Catastrophe | None = None,
    area: float | str | None = None,
    runs: int = RUNS,
    seed: int = 1,
    progress: Progress = quiet,
) -> Forecast:
    """Numbers of females, and the chance that none is left, year by year, with every kind of chance and doubt.

    Args:
        scenario: A scenario, or a model at its own rates.
        start: Females: a total, spread as the stable structure; a list by stage; or a dict of stages or sizes.
            With sites, a dict's keys are as `north` or `Adult@north`, and None is the sites' own starts.
        years: How far ahead.
        start_se: The standard error of their total.
        count: What numbers and the threshold count: "all", "adults" or a list of stages.
        count_sites: The sites whose numbers and extinction are the outcome; by default, all.
        threshold: Quasi-extinction is a fall to this many females or fewer.
        effort_years: The scenario's removal effort stops after this year; by default, never.
        releases: Females released each year, as a list or a dict.
        release_years: Releases stop after this year.
        removals: Females removed each year, as a list or a dict.
        removal_years: Removals stop after this year.
        density: How crowding limits the population.
        environment: How years vary: "rates", "table", "markov" or "none". By default, as the model says.
        persistence: The correlation between one year's state and the next.
        catastrophe: A rare year that kills a share of all animals.
        area: The hectares over which the effort is spread; by default, those of the method.
        runs: How many futures: each has its own draw of the uncertain rates, and its own years.
        seed: The same seed gives the same answer.
        progress: Called with the share of the work that is done.
    """
    scenario = as_scenario(scenario)
    axis = scenario.both_sexes.axis
    released, removed = (
        None if counts is None else counts_by_class(axis, counts, place)
        for counts, place in [(releases, "Releases"), (removals, "Removals")]
    )
    released = None if released is None else axis.twinned(released)
    begun = read_start(scenario, start, "Start")
    regime = Regime(begun, years, threshold, effort_years, released, release_years, removed, removal_years)
    if density:
        density.check(scenario)
    spread = in_range(start_se, "The SE of the start", 0, MOST_ANIMALS) / begun.total if begun.total else 0.0
    varying = environment_of(scenario, environment, persistence)
    futures, notes = (
        Futures(scenario, varying, catastrophe, density, spread, runs=runs, seed=seed),
        tuple[str, ...](),
    )
    try:
        _ = futures.uncertain
    except InputError as error:  # a rate was moved to where the model's own SE cannot follow
        if scenario.ses:
            raise
        futures, notes = (
            replace(futures, known_rates=True),
            (f"The rates are taken as known, so the risk is understated. {error}",),
        )
    try:
        hectares = None if area is None else in_range(to_hectares(area), "The area", 1e-6)
    except ValueError as error:
        raise InputError(f"Area: {error}") from None
    for site in count_sites:
        axis.site(site, "The sites to count")
    return Forecast(futures, regime, counted(scenario, count), hectares, notes, progress, tuple(count_sites))
