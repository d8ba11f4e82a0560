"""All the long-run results of one scenario, each computed when it is first asked for."""

import math
from dataclasses import dataclass

from ..arrays import Array
from ..errors import InputError
from ..lazy import cached_property
from ..model.projection import Projection
from ..model.scenario import Scenario, Subject, as_scenario
from ..results import Frame, Result, figures_frame, frame, matrix_frame
from . import growth, life_history, perturbation
from .growth import Growth
from .life_history import GenerationTime, Lifespan, Passage
from .perturbation import FunctionEffect, RateEffect
from .uncertainty.intervals import Interval, quick_interval
from .warnings import ModelWarning, biology_warnings


@dataclass(frozen=True, eq=False)
class Analysis(Result):
    """Times are in steps. A result is None where it is not defined, and may be infinite."""

    scenario: Scenario
    growth: Growth

    _shown = ("lambda_",)

    @property
    def projection(self) -> Projection:
        return self.scenario.projection

    @property
    def lambda_(self) -> float:
        """Long-run growth per step."""
        return self.growth.lambda_

    @property
    def yearly_lambda(self) -> float:
        return growth.per_year(self.lambda_, self.projection.time_step)

    @property
    def stable_structure(self) -> Array | None:
        return self.growth.stable_structure

    @property
    def reproductive_value(self) -> Array | None:
        return self.growth.reproductive_value

    @property
    def sensitivity(self) -> Array | None:
        return self.growth.sensitivity

    @property
    def elasticity(self) -> Array | None:
        return perturbation.elasticity(self.projection, self.growth)

    @cached_property
    def interval(self) -> Interval | None:
        """λ's 95% interval, by the quickest way. None if no rate has an SE, or if one does not suit its rate."""
        try:
            return quick_interval(self.scenario, self.growth)
        except InputError:
            return None

    @cached_property
    def rates(self) -> dict[str, RateEffect]:
        return perturbation.rate_effects(self.scenario, self.growth)

    @cached_property
    def functions(self) -> dict[str, FunctionEffect]:
        return perturbation.function_effects(self.scenario, self.growth)

    @cached_property
    def damping_ratio(self) -> float | None:
        return growth.damping_ratio(self.projection, self.lambda_)

    @cached_property
    def net_reproductive_rate(self) -> float:
        return life_history.net_reproductive_rate(self.projection)

    @cached_property
    def generation_time(self) -> GenerationTime:
        return life_history.generation_time(self.projection, self.growth, self.net_reproductive_rate)

    @property
    def age_first_counted(self) -> int:
        """The age in steps from which lifespan, maturity and survivorship follow an animal.

        0 under a post-breeding census. 1 under a pre-breeding one, where F holds the first step's deaths.
        """
        return int(self.projection.census == "pre")

    @cached_property
    def newborns(self) -> Array | None:
        """The share of the young that is first counted in each class."""
        return life_history.newborn_mix(self.projection, self.growth)

    @cached_property
    def lifespan(self) -> Lifespan | None:
        return None if self.newborns is None else life_history.lifespan(self.projection, self.newborns)

    @property
    def life_expectancy(self) -> float | None:
        """From `age_first_counted`, counting the step in which it is first seen."""
        return self.lifespan.mean if self.lifespan else None

    @cached_property
    def maturity(self) -> Passage:
        if self.newborns is None:
            return Passage(0.0, None)
        return life_history.maturity(self.projection, self.newborns)

    def survivorship(self, steps: int) -> Array | None:
        """Of the young at `age_first_counted`, the share alive after 0, 1, …, `steps` steps."""
        if self.newborns is None:
            return None
        return life_history.survivorship(self.projection, self.newborns, steps)

    def project(self, start: Array, steps: int) -> Array:
        """Expected numbers by class from `start`, one row for each step from 0."""
        return growth.project(self.projection, start, steps)

    @cached_property
    def warnings(self) -> list[ModelWarning]:
        found = biology_warnings(self.scenario, self.growth)
        if self.life_expectancy == math.inf:
            also = " and R0 are" if self.net_reproductive_rate == math.inf else " is"
            found.append(
                ModelWarning.of("immortal", f"Some animals never die, so life expectancy{also} infinite.")
            )
        return found

    @property
    def summary(self) -> Frame:
        """λ and the life history."""
        names = "lambda_ yearly_lambda net_reproductive_rate age_first_counted life_expectancy damping_ratio"
        figures = {name.rstrip("_"): getattr(self, name) for name in names.split()}
        for whole in ("maturity", "generation_time"):
            figures |= {f"{whole}_{part}": value for part, value in vars(getattr(self, whole)).items()}
        return figures_frame(figures)

    @property
    def class_table(self) -> Frame:
        columns = {"stable_structure": self.stable_structure, "reproductive_value": self.reproductive_value}
        return frame(self.scenario.axis.noun, self.scenario.axis.labels, columns)

    @property
    def sensitivity_table(self) -> Frame:
        return matrix_frame(self.scenario.axis.labels, self.sensitivity)

    @property
    def elasticity_table(self) -> Frame:
        return matrix_frame(self.scenario.axis.labels, self.elasticity)

    @property
    def rate_table(self) -> Frame:
        rates, changed = self.scenario.definition.rates, self.scenario.rates
        columns = {
            "label": [rate.label for rate in rates.values()],
            "value": list(self.scenario.values.values()),
            "origin": ["changed" if name in changed else rate.origin for name, rate in rates.items()],
            "sensitivity": [effect.sensitivity for effect in self.rates.values()],
            "elasticity": [effect.elasticity for effect in self.rates.values()],
        }
        return frame("rate", list(rates), columns)


def rate_table(result: Analysis) -> Frame:
    """A row for each rate, by name: its label, value, origin, sensitivity and elasticity (NaN if it has none).

    Args:
        result: From `analyze`.
    """
    return result.rate_table


def analyze(scenario: Subject) -> Analysis:
    """λ, the stable structure, life history, sensitivities and warnings of a scenario.

    Args:
        scenario: A scenario, or a model at its own rates.
    """
    scenario = as_scenario(scenario)
    return Analysis(scenario, growth.growth(scenario.projection))
