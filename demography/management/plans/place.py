"""From a plan's description of the place to a schedule in which nothing is done yet."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import gammainc, gammaincinv

from ...analysis.growth import growth
from ...analysis.stochastic.environments import KINDS, Environment, environment_for
from ...arrays import Array
from ...errors import InputError, quoted, require
from ...model.classes import KERNEL, ClassAxis
from ...model.counts import counts_by_class
from ...model.scenario import Scenario
from ..caps import Caps
from ..crowding import Density
from ..mates import adults, mature_males
from ..schedule import Schedule, censuses_of
from ..starts import Start, scaled_start
from .file import Plan

_EASE_EDGES = np.array([0.5, 0.2, 0.05])  # quantiles that part the types; the hardest to catch matter most


def place_of(scenario: Scenario, plan: Plan) -> Schedule:
    if plan.sexes == "both" and scenario.definition.males:
        raise InputError(
            'sexes: this model has male stages, so give males by their stage, with sexes = "females".'
        )
    start = scaled_start(scenario, plan.start, "start", female_share(plan), plan.goal == "control")
    time_step, (types, ease) = (
        scenario.model.file.time_step,
        _catchabilities(plan.uncatchable, plan.catchability_cv),
    )
    plain = Schedule(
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
    return for_model(plain, scenario, plan.count_sites)


def for_model(schedule: Schedule, scenario: Scenario, sites: Sequence[str] = ()) -> Schedule:
    """With what the model itself asks of whole animals. Numbers and extinction are of `sites`, or of all."""
    axis, watched, chosen = scenario.both_sexes.axis, None, schedule.counted
    if (places := {axis.site(name, "count_sites") for name in sites}) and len(places) < axis.site_count:
        watched = np.isin(range(axis.site_count), [*places]).repeat(len(axis.local)) & axis.female
        chosen = None if chosen is None else chosen * watched
    mates = mature_males(scenario) if scenario.definition.needs_males else None
    if mates is not None and not mates.any():
        raise InputError(f"{scenario.model.name}: needs_males is set, but no male {axis.noun} is mature.")
    return replace(schedule, counted=chosen, watched=watched, caps=Caps.of_sites(scenario), mates=mates)


def female_share(plan: Plan) -> float:
    """Of the animals that the plan's numbers count."""
    return plan.female_share if plan.sexes == "both" else 1.0


def check_sexes(plan: Plan, axis: ClassAxis, counts: Array, place: str) -> None:
    if plan.sexes == "both" and counts[~axis.female].any():
        raise InputError(
            f'{place}: these numbers name males, so they are not of both sexes. Set sexes = "females".'
        )


def male_ratio(plan: Plan) -> float:
    """Males for each female, where a model adds them and the plan names none."""
    return 1 / plan.female_share - 1 if plan.sexes == "both" else 1.0


def counted(scenario: Scenario, count: str | list[str], sizes: list[float] | None = None) -> Array | None:
    """1 for each class that is counted, on the axis of both sexes; None for all females."""
    axis = scenario.both_sexes.axis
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
        stages, known = (
            [count] if isinstance(count, str) else count,
            [*axis.stages, *[KERNEL] * bool(axis.mesh)],
        )
        folded = {stage.casefold(): stage for stage in known}
        named = [
            require(s if s in known else folded.get(s.casefold(), s), known, "stage", "count") for s in stages
        ]
        if male := next((stage for stage in named if stage in scenario.definition.males), None):
            raise InputError(
                f"count: {quoted(male)} is male. Numbers are of females, and males are shown apart."
            )
        chosen = axis.named(named)
    chosen = chosen * axis.female
    if not chosen.any():
        raise InputError(f"count: no {axis.noun} is among those to count. Count all, or name others.")
    return None if np.array_equal(chosen, axis.female) else chosen


def thinning(scenario: Scenario, area: float | None) -> Mapping[str, float]:
    """The same effort over twice the area catches each animal at half the rate."""
    methods = scenario.definition.methods
    return {name: method.area / area for name, method in methods.items() if area and method.area}


def environment_of(scenario: Scenario, kind: str, persistence: float | None) -> Environment | None:
    if kind:
        require(kind, [*KINDS, "none"], "kind of years", "Environment")
    environment = None if kind == "none" else environment_for(scenario.both_sexes, kind, persistence)
    if not environment and (persistence is not None or kind in KINDS):
        raise InputError(
            "No rate varies between years here. Give one a yearly SD (--sd), and let years vary."
        )
    return environment


def _invaders(scenario: Scenario, plan: Plan) -> Array:
    axis = scenario.both_sexes.axis
    if isinstance(plan.reinvasion, dict):
        counts = counts_by_class(axis, plan.reinvasion, "reinvasion", whole=False)
        check_sexes(plan, axis, counts, "reinvasion")
    else:
        counts, shares = np.zeros(len(axis)), growth(scenario.without_removal().projection).stable_structure
        if shares is None:
            raise InputError(
                "reinvasion: there is no stable structure to spread a total over. Give it by stage."
            )
        counts[axis.female] = shares * plan.reinvasion
    return axis.twinned(counts, male_ratio(plan)) * female_share(plan)


def anchors(scenario: Scenario, start: Start) -> tuple[float, ...]:
    """Each site's share of the females now, for crowding that holds it there. An empty one gets the mean share."""
    axis = scenario.both_sexes.axis
    by_site = axis.by_site(start.mean * axis.female).sum(axis=1)
    if not (axis.sites and by_site.any()):
        return ()
    return tuple(np.where(by_site > 0, by_site / by_site.sum(), 1 / np.count_nonzero(by_site)).tolist())


def _density(scenario: Scenario, plan: Plan, start: Start) -> Density | None:
    if not (crowding := plan.crowding):
        return None
    scale = crowding.scale or (start.total if crowding.form == "anchored" else 0)
    if not scale:
        raise InputError("crowding needs a scale: the number of females at which it acts.")
    shares = () if crowding.scale else anchors(scenario, start)
    density = Density(crowding.form, scale, tuple(crowding.rates), crowding.boost, shares)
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
