"""From a plan's description of the place to a schedule in which nothing is done yet."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.special import gammainc, gammaincinv

from ...analysis.growth import growth
from ...analysis.stochastic.environments import KINDS, Environment, environment_for
from ...arrays import Array
from ...errors import InputError, require
from ...model.counts import counts_by_class
from ...model.scenario import Scenario
from ..branching import Start, read_start
from ..crowding import Density
from ..schedule import Schedule, censuses_of
from .file import Plan

_EASE_EDGES = np.array([0.5, 0.2, 0.05])  # quantiles that part the types; the hardest to catch matter most


def place_of(scenario: Scenario, plan: Plan) -> Schedule:
    start, time_step = _start(scenario, plan), scenario.model.file.time_step
    types, ease = _catchabilities(plan.uncatchable, plan.catchability_cv)
    return Schedule(
        start,
        censuses_of(plan.years, time_step),
        counted=counted(scenario, plan.count, plan.count_sizes),
        threshold=plan.threshold,
        density=_density(scenario, plan, start),
        control=plan.goal == "control",
        types=types,
        catchabilities=ease,
        thinning=thinning(scenario, plan.area),
        invaders=_invaders(scenario, plan) * time_step if plan.reinvasion else None,
        discount=plan.discount,
    )


def female_share(plan: Plan) -> float:
    """Of the animals that the plan's numbers count."""
    return plan.female_share if plan.sexes == "both" else 1.0


def adults(scenario: Scenario) -> Array:
    """1 for each class of which at least half are mature, or, where the model does not say, that has young."""
    projection = scenario.without_removal().projection
    mature = projection.fertility.any(axis=0) if projection.mature is None else projection.mature >= 0.5
    return np.asarray(mature, float)


def counted(scenario: Scenario, count: str | list[str], sizes: list[float] | None = None) -> Array | None:
    """1 for each class that is counted; None for all."""
    axis = scenario.axis
    if sizes:
        if not axis.mesh:
            raise InputError(f"count_sizes: {scenario.model.name} has stages, not sizes. Use count.")
        chosen = np.round(axis.select([], sizes))
    elif isinstance(count, str) and count in ("all", "adults"):
        chosen = np.ones(len(axis)) if count == "all" else adults(scenario)
    else:
        if not axis.stages:
            raise InputError(
                f'count: {scenario.model.name} has sizes, not stages. Use "adults" or count_sizes.'
            )
        stages = [count] if isinstance(count, str) else count
        folded = {stage.casefold(): stage for stage in axis.stages}
        named = [s if s in axis.stages else folded.get(s.casefold(), s) for s in stages]
        chosen = axis.select([require(stage, axis.stages, "stage", "count") for stage in named], (0, 0))
    if not chosen.any():
        raise InputError(f"count: no {axis.noun} is among those to count. Count all, or name others.")
    return None if chosen.all() else chosen


def thinning(scenario: Scenario, area: float | None) -> Mapping[str, float]:
    """The same effort over twice the area catches each animal at half the rate."""
    methods = scenario.definition.methods
    return {name: method.area / area for name, method in methods.items() if area and method.area}


def environment_of(scenario: Scenario, kind: str, persistence: float | None) -> Environment | None:
    if kind:
        require(kind, [*KINDS, "none"], "kind of years", "Environment")
    environment = None if kind == "none" else environment_for(scenario, kind, persistence)
    if not environment and (persistence is not None or kind in KINDS):
        raise InputError(
            "No rate varies between years here. Give one a yearly SD (--sd), and let years vary."
        )
    return environment


def _start(scenario: Scenario, plan: Plan) -> Start:
    """Half a female is rounded the cautious way: up for control, and down for recovery."""
    start = read_start(scenario, plan.start, "start")
    given = np.array([start.total]) if start.counts is None else start.counts
    sums = np.cumsum(given) * female_share(plan)
    females = np.diff(np.ceil(sums - 1e-9) if plan.goal == "control" else np.floor(sums + 1e-9), prepend=0)
    return Start(int(females[0]), start.shares) if start.counts is None else Start.exactly(females)


def _invaders(scenario: Scenario, plan: Plan) -> Array:
    if isinstance(plan.reinvasion, dict):
        return counts_by_class(scenario.axis, plan.reinvasion, "reinvasion", whole=False) * female_share(plan)
    shares = growth(scenario.without_removal().projection).stable_structure
    if shares is None:
        raise InputError("reinvasion: there is no stable structure to spread a total over. Give it by stage.")
    return shares * plan.reinvasion * female_share(plan)


def _density(scenario: Scenario, plan: Plan, start: Start) -> Density | None:
    if not (crowding := plan.crowding):
        return None
    scale = crowding.scale or (start.total if crowding.form == "anchored" else 0)
    if not scale:
        raise InputError("crowding needs a scale: the number of females at which it acts.")
    density = Density(crowding.form, scale, tuple(crowding.rates), crowding.boost)
    density.check(scenario)
    return density


def _catchabilities(never: float, cv: float) -> tuple[Array, Array]:
    """Shares, and the mean catchability in each: slices of a gamma distribution with a mean of 1, then 0."""
    shares, ease = np.ones(1), np.ones(1)
    if cv > 1e-3:
        shape, shares = cv**-2, -np.diff([1, *_EASE_EDGES, 0])
        below = gammainc(shape + 1, [math.inf, *gammaincinv(shape, _EASE_EDGES), 0])
        ease = -np.diff(below) / shares
    shares, ease = np.append(shares * (1 - never), never), np.append(ease, 0)
    return shares[shares > 0], ease[shares > 0]
