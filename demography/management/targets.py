"""The value of a rate, or the common change in survival, that reaches a chosen λ."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..analysis.batch import lambdas_over, seconds_each
from ..analysis.growth import growth
from ..analysis.warnings import ModelWarning, biology_warnings
from ..errors import in_range, require
from ..model.rate import Rate
from ..model.scenario import Scenario, Subject, as_scenario
from ..numerics.eigen import dominant_value
from ..numerics.roots import Search
from ..progress import Progress, quiet
from ..results import Result, ResultList

_TOLERANCE = 1e-11  # of the target
_COSTLY = 1e-4  # seconds for one λ, above which fewer values are tried


@dataclass(frozen=True)
class RateTarget:
    """What one rate must become, with every other held still."""

    rate: str
    present: float
    value: float | None  # None if it cannot, on its own
    closest_lambda: float  # the target, or the nearest to it that was found
    share_of_range: float | None = None  # the move, over the width of the plausible range
    plausible: bool | None = None  # whether `value` lies in that range
    warnings: tuple[str, ...] = ()  # what is wrong with the model at `value`, and is not now


@dataclass(frozen=True)
class SurvivalTarget(Result):
    """The one factor on every class's survival that reaches the target; see `survival_multiplier`."""

    factor: float | None
    with_newborns: float | None  # if the survival within fertility is multiplied too: target / λ
    best_class: str  # the one that survives best, before any removal
    best_survival: float | None  # what its survival becomes

    @property
    def possible(self) -> bool:
        return self.best_survival is not None and self.best_survival <= 1 + 1e-9


def checked_target(target: object) -> float:
    return in_range(target, "The target λ", 0, limits.CELL_VALUE)


def is_met(lambda_: float, target: float) -> bool:
    return abs(lambda_ - target) <= _TOLERANCE * target


def solve_rate(scenario: Subject, name: str, target: float = 1.0) -> float | None:
    """The value nearest the present one at which λ is `target`, or None if the rate cannot get there.

    Args:
        scenario: A scenario, or a model at its own rates.
        name: The rate to move.
        target: The λ to reach.
    """
    scenario = as_scenario(scenario)
    return _solve(scenario, name, checked_target(target))[0]


def rank_rates(
    scenario: Subject, target: float = 1.0, names: Iterable[str] | None = None, progress: Progress = quiet
) -> ResultList[RateTarget]:
    """What each rate must become, on its own, to reach a λ.

    Plausible values come first, each group by the size of the move; rates that cannot get there come last.

    Args:
        scenario: A scenario, or a model at its own rates.
        target: The λ to reach.
        names: The rates to try; by default, all.
        progress: Called with the share of the work that is done.
    """
    scenario = as_scenario(scenario)
    target, found = checked_target(target), []
    names = list(scenario.values if names is None else names)
    known = {"range", *(warning.kind for warning in _warnings(scenario))}  # a target reports its own range
    for name in names:
        value, closest = _solve(scenario, name, target)
        present, ends = scenario.values[name], scenario.definition.rates[name].range
        share, plausible, warnings = None, None, []
        if value is not None:
            warnings = [w for w in _warnings(scenario.with_rates(**{name: value})) if w.kind not in known]
            if ends:
                width = ends[1] - ends[0]
                share = abs(value - present) / width if width else None
                plausible = ends[0] - 1e-9 * width <= value <= ends[1] + 1e-9 * width
        found.append(RateTarget(name, present, value, closest, share, plausible, tuple(warnings)))
        progress(len(found) / len(names))

    def rank(one: RateTarget) -> tuple[int, float]:
        if one.value is None:
            return 3, abs(one.closest_lambda - target)
        if one.share_of_range is None:
            return 2 if one.plausible is False else 1, abs(one.value - one.present) / (abs(one.present) or 1)
        return 0 if one.plausible else 2, round(one.share_of_range, 9)

    return ResultList(sorted(found, key=rank))


def seconds_to_rank(scenario: Scenario, rates: int) -> float:
    each = seconds_each(scenario)
    return rates * (0.008 + each * (40 if each > _COSTLY else 250))


def survival_multiplier(scenario: Scenario, target: float = 1.0) -> float | None:
    """The factor k on the survival of every counted animal that brings λ to `target`, if there is one.

    After a post-breeding census a mother must survive to breed, so A becomes k (U + F) and k is
    target / λ. After a pre-breeding census she breeds at once, so A becomes k U + F, and k is 1 over
    the dominant eigenvalue of (target I − F)⁻¹ U.
    """
    target, projection = checked_target(target), scenario.projection
    now = dominant_value(projection.matrix)
    if is_met(now, target):
        return 1.0
    if projection.census == "post":
        return target / now if now > 0 else None
    floor = dominant_value(projection.fertility)
    if floor >= target * (1 - _TOLERANCE):
        return 0.0 if is_met(floor, target) else None
    renewal = np.linalg.solve(target * np.eye(projection.classes) - projection.fertility, projection.survival)
    if now == 0 or not np.isfinite(renewal).all():
        return None
    root = dominant_value(np.maximum(renewal, 0))  # below 0 by rounding only
    return 1 / root if root > 0 else None


def survival_target(scenario: Subject, target: float = 1.0) -> SurvivalTarget:
    """The one factor on every class's survival that reaches a λ.

    Args:
        scenario: A scenario, or a model at its own rates.
        target: The λ to reach.
    """
    scenario = as_scenario(scenario)
    factor, now = survival_multiplier(scenario, target), dominant_value(scenario.projection.matrix)
    survival = scenario.without_removal().projection.survival.sum(axis=0)
    return SurvivalTarget(
        factor,
        target / now if now > 0 else None,
        scenario.projection.class_name(int(survival.argmax())),
        None if factor is None else factor * float(survival.max()),
    )


def _solve(scenario: Scenario, name: str, target: float) -> tuple[float | None, float]:
    """The value, and the λ nearest the target that was seen."""
    definition = scenario.definition
    rate = definition.rates[require(name, definition.rates, "rate", scenario.model.name)]
    present, now = scenario.values[name], dominant_value(scenario.projection.matrix)
    if is_met(now, target):
        return present, target
    formulas = [
        *definition.life_cycle_formulas(),
        *(definition.removal_formulas() if scenario.efforts else ()),
    ]
    if name not in definition.rates_in(formulas):
        return None, now
    search = Search(
        lambda values: lambdas_over(scenario, {name: values}) - target,
        present,
        _TOLERANCE * target,
        {present: now - target},
    )
    if rate.kind == "switch":
        value = 1 - present if search.at(1 - present) == 0 else None
    else:
        value = _search_outwards(search, rate, seconds_each(scenario) > _COSTLY)
    if value is not None:
        return value, target
    return None, target + min((gap for gap in search.seen.values() if not math.isnan(gap)), key=abs)


def _search_outwards(search: Search, rate: Rate, costly: bool) -> float | None:
    """Close steps for a slider's length either way; failing that, ever wider ones to a million lengths."""
    span = max(rate.slider[1], search.start) - min(rate.slider[0], search.start)
    near = np.linspace(0, 1, 9 if costly else 101)
    for distances in (near, np.append(near, np.geomspace(1, 2**20, 9 if costly else 81))):
        grid = np.unique(np.clip(search.start + span * np.append(-distances, distances), *rate.bounds))
        # A value just inside each end shows a turn that lies within the last step.
        grid = np.union1d(grid, grid[[0, -1]] + 1e-3 * (grid[[1, -2]] - grid[[0, -1]]))
        if (root := search.outwards(grid) if costly else search.nearest(grid)) is not None:
            return root
    return None


def _warnings(scenario: Scenario) -> list[ModelWarning]:
    return biology_warnings(scenario, growth(scenario.projection))
