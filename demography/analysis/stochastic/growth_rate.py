"""The stochastic growth rate λs, both simulated and approximated, with what it responds to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...arrays import Array
from ...errors import InputError
from ...model.scenario import Scenario, Subject, as_scenario
from ...progress import Progress, quiet
from ...results import Frame, Result, ResultDict, figures_frame, matrix_frame
from ..summary import analyze
from .approximation import Approximation, YearlyEffect, approximate, yearly_effects
from .environments import Environment, environment_for, from_scenarios
from .simulation import ERROR, Simulated, cell_elasticities, simulate


@dataclass(frozen=True, eq=False)
class StochasticGrowth(Result):
    scenario: Scenario
    environment: Environment | None  # None where nothing varies, so that λs is λ
    simulated: Simulated
    approximation: Approximation
    rates: ResultDict[YearlyEffect]
    cell_elasticity: Array | None

    _shown = ("lambda_s", "lambda_")

    @property
    def lambda_s(self) -> float:
        return self.simulated.lambda_s

    @property
    def lambda_(self) -> float:
        """Of the average year."""
        return self.approximation.lambda_

    @property
    def summary(self) -> Frame:
        others = {"error": self.simulated.error, "approximate_lambda_s": self.approximation.lambda_s}
        return figures_frame({"lambda": self.lambda_, "lambda_s": self.lambda_s, **others})

    @property
    def rate_table(self) -> Frame:
        return self.rates.summary

    @property
    def elasticity_table(self) -> Frame:
        return matrix_frame(self.scenario.axis.labels, self.cell_elasticity)


def stochastic_growth(
    scenario: Subject | Sequence[Subject],
    kind: str = "",
    persistence: float | None = None,
    *,
    chances: Sequence[float] | None = None,
    sample: bool = False,
    error: float | None = ERROR,
    cells: bool = False,
    seed: int = 1,
    progress: Progress = quiet,
) -> StochasticGrowth:
    """Long-run growth when years vary.

    Args:
        scenario: A scenario or a model; or a list of them, each of which is one year.
        kind: How one model's years vary: "rates", "table" or "markov". By default, as the model says.
        persistence: The correlation between one year's state and the next. A list must then hold two years.
        chances: The relative weights of a list's years. By default they are equal.
        sample: Whether the approximation takes whole years as a sample, and divides by n − 1 as popbio does.
        error: The Monte Carlo SE to reach. None makes one batch of runs.
        cells: Whether to simulate the elasticity to each cell too.
        seed: The same seed gives the same answer.
        progress: Called with the share of the work that is done.
    """
    years = [as_scenario(each) for each in (scenario if isinstance(scenario, list | tuple) else [scenario])]  # type: ignore[arg-type]
    environment = _environment(years, kind, persistence, chances)
    if sample and (environment is None or environment.kind == "rates"):
        raise InputError("Only whole years can be a sample: give several models, or a [years] table.")
    if environment is None:
        result = analyze(years[0])
        exact = Simulated(result.lambda_, 0.0, 0), Approximation(result.lambda_, result.lambda_, 0.0, 0.0)
        return StochasticGrowth(years[0], None, *exact, ResultDict(), result.elasticity if cells else None)
    return StochasticGrowth(
        years[0],
        environment,
        simulate(environment, seed, error, progress),
        approximate(environment, sample),
        ResultDict(yearly_effects(environment)),
        cell_elasticities(environment, seed, progress=progress) if cells else None,
    )


def _environment(
    years: list[Scenario], kind: str, persistence: float | None, chances: Sequence[float] | None
) -> Environment | None:
    if len(years) == 1:
        if chances:
            raise InputError("Chances weigh several models. Give two or more, one for each year.")
        return environment_for(years[0], kind, persistence)
    if kind:
        raise InputError("A kind of years applies to one model. Several models are whole years.")
    whole = from_scenarios(years, chances)
    if persistence is None:
        return whole
    if len(years) != 2:
        raise InputError(f"A persistence needs two models, one for each state, not {len(years)}.")
    return replace(whole, states=("first", "second"), persistence=persistence)
