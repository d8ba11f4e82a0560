"""A whole forecast in one call: the exact curves, the simulated runs and the band for uncertain rates."""

from dataclasses import dataclass

from ..analysis.stochastic.environments import KINDS, Environment, environment_for
from ..arrays import Array
from ..errors import InputError, require
from ..model.counts import Counts, counts_by_class
from ..model.scenario import Scenario, Subject, as_scenario
from ..progress import Progress, quiet
from ..results import Frame, Result, frame
from .bands import Band
from .branching import read_start
from .catastrophes import Catastrophe
from .density import Density
from .forecasts import RUNS, Forecast
from .simulation import Plan, Simulation


@dataclass(frozen=True, eq=False)
class Outlook(Result):
    """Each array runs over the years from 0."""

    forecast: Forecast
    simulation: Simulation
    band: Band | None
    notes: tuple[str, ...]

    _shown = ("years",)

    @property
    def years(self) -> int:
        return self.forecast.plan.years

    @property
    def mean(self) -> Array:
        return (self.forecast.exact or self.simulation).mean

    @property
    def extinction_probability(self) -> Array:
        return (self.forecast.exact or self.simulation).extinct

    @property
    def quasi_extinction_probability(self) -> Array:
        return self.simulation.quasi_extinct

    @property
    def summary(self) -> Frame:
        names = ("mean", "extinction_probability", "quasi_extinction_probability")
        spread = {f"{share:.0%}": values for share, values in self.simulation.quantiles.items()}
        return frame("year", range(self.years + 1), {name: getattr(self, name) for name in names} | spread)


def forecast(
    scenario: Subject,
    start: Counts | int,
    years: int,
    *,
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
    runs: int = RUNS,
    seed: int = 1,
    progress: Progress = quiet,
) -> Outlook:
    """Numbers of females, and the chance that none is left, year by year.

    Args:
        scenario: A scenario, or a model at its own rates.
        start: Females: a total, spread as the stable structure; a list by stage; or a dict of stages or sizes.
        years: How far ahead.
        threshold: Quasi-extinction is a fall to this many females or fewer.
        effort_years: The scenario's removal effort stops after this year; by default, never.
        releases: Females released each year, as a list or a dict.
        release_years: Releases stop after this year.
        removals: Females removed each year, as a list or a dict.
        removal_years: Removals stop after this year.
        density: How rates fall as numbers rise.
        environment: How years vary: "rates", "table", "markov" or "none". By default, as the model says.
        persistence: The correlation between one year's state and the next.
        catastrophe: A rare year that kills a share of all animals.
        runs: How many to simulate.
        seed: The same seed gives the same answer.
        progress: Called with the share of the work that is done.
    """
    scenario = as_scenario(scenario)
    released, removed = (
        None if counts is None else counts_by_class(scenario.axis, counts, place)
        for counts, place in [(releases, "Releases"), (removals, "Removals")]
    )
    begun = read_start(scenario, start, "Start")
    plan = Plan(begun, years, threshold, effort_years, released, release_years, removed, removal_years)
    made = Forecast(
        scenario, plan, density, _environment(scenario, environment, persistence), catastrophe or None
    )
    simulation = made.simulate(runs, seed, progress)
    try:
        return Outlook(made, simulation, made.band(seed), ())
    except InputError as error:
        if scenario.ses:
            raise
        return Outlook(made, simulation, None, (f"There is no band for the rates' standard errors. {error}",))


def _environment(scenario: Scenario, kind: str, persistence: float | None) -> Environment | None:
    if kind:
        require(kind, [*KINDS, "none"], "kind of years", "Environment")
    environment = None if kind == "none" else environment_for(scenario, kind, persistence)
    if not environment and (persistence is not None or kind in KINDS):
        raise InputError(
            "No rate varies between years here. Give one a yearly SD (--sd), and let years vary."
        )
    return environment
