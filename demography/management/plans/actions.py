"""From a plan's actions to the tasks of a schedule, and what is wrong with any of them for a model."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...analysis.uncertainty.draws import estimate_of
from ...arrays import Array, Mask
from ...errors import InputError, in_range, quoted, require
from ...formats import capital
from ...model.classes import ClassAxis
from ...model.population import Population
from ...model.rate import at_site
from ...model.scenario import Scenario
from ..fates import check_survival
from ..futures import effect_rate
from ..schedule import Change, Schedule, Task, censuses_of, in_steps
from .file import Action, Plan
from .place import check_sexes, female_share, male_ratio


def _where(name: str, action: Action) -> str:
    return at_site(name, action.site) if action.site and "@" not in name else name


def changes_of(name: str, action: Action) -> tuple[Change, ...]:
    return tuple(
        Change(name, _where(rate, action), how, amount, action.se.get(rate, 0))
        for how in ("set", "add", "multiply")
        for rate, amount in getattr(action, how).items()
    )


def task_of(scenario: Scenario, plan: Plan, name: str, action: Action) -> Task:
    place, time_step, females = f"actions.{name}", scenario.model.file.time_step, female_share(plan)
    first, last = action.years or (1, plan.years)
    if last > plan.years:
        raise InputError(
            f"{place}.years: year {last} is outside the plan, which ends after year {plan.years}."
        )
    if first + action.years_held > plan.years:
        raise InputError(f"{place}.years_held: nothing would be released before the plan ends.")
    censuses, years = censuses_of(plan.years, time_step), np.arange(plan.years + 1)
    during, steps = (years >= first) & (years <= last), np.arange(censuses[-1])
    if time_step <= 1:
        active = ((steps >= censuses[first - 1]) & (steps < censuses[last])) * 1.0
    else:
        active = np.clip(
            np.minimum(steps + 1, last / time_step) - np.maximum(steps, (first - 1) / time_step), 0, 1
        )
    for key in (*action.set, *action.add, *action.multiply, *action.effort, *action.release, *action.remove):
        if action.site and key.partition("@")[2] not in ("", action.site):
            raise InputError(f"{place}: its site is {quoted(action.site)}, but {quoted(key)} names another.")
    axis, definition, changes = scenario.both_sexes.axis, scenario.definition, changes_of(name, action)
    for key in ("site", "from_site"):
        if site := getattr(action, key):
            _cycle_at(scenario, site, f"{place}.{key}")
    for change in changes:
        own, _, site = change.rate.partition("@")
        here = f"{place}.{change.how}"
        known = _cycle_at(scenario, site, here).rates if site else definition.plain_rates
        rate = known[require(own, known, "rate", here)]
        try:
            estimate_of(effect_rate(rate, change), change.amount, change.se)
        except InputError as error:
            raise InputError(f"{place}.se: {error}") from None
    efforts, units_of_effort = {}, 0.0
    for given, effort in action.effort.items():
        own, _, site = (key := _where(given, action)).partition("@")
        methods = (_cycle_at(scenario, site, f"{place}.effort") if site else definition).methods
        if methods[require(own, methods, "removal method", f"{place}.effort")].catchability:
            efforts[key] = effort * time_step
        else:
            efforts[key] = 1 - (1 - in_range(effort, f"{place}.effort.{own}", 0, 1)) ** time_step
        units_of_effort += effort * (1 if site else sum(own in cycle.methods for cycle in definition.cycles))

    def by_year(key: str) -> Array:
        counts = np.zeros((plan.years + 1, len(axis)))
        for label, given in getattr(action, key).items():
            if isinstance(given, list) and len(given) > last - first + 1:
                raise InputError(
                    f"{place}.{key}: {len(given)} numbers are given for the years {first} to {last}."
                )
            span = len(given) if isinstance(given, list) else last - first + 1
            counts[first : first + span, axis.index(label, f"{place}.{key}", action.site)] += given
        return counts

    def females_in(counts: Array) -> Array:
        """Whole females, with what is left over carried into the next year."""
        return np.diff(np.floor(np.cumsum(counts, axis=0) * females + 0.5), axis=0)

    releases, removals, cost = by_year("release"), by_year("remove"), action.cost
    named, wild = (releases + removals).any(axis=0), bool(action.taken_from or action.from_site)
    check_sexes(plan, axis, (releases + removals).sum(axis=0), place)
    if wild:
        releases[plan.years + 1 - action.years_held :] = 0  # none is taken that could not be released in time
    units = during * units_of_effort + (0 if wild else releases.sum(axis=1))
    releases = axis.twinned(releases, male_ratio(plan))
    removals = axis.twinned(removals, male_ratio(plan) * (plan.sexes == "both"))
    return Task(
        name,
        active,
        changes,
        action.share,
        {key: effort for key, effort in efforts.items() if effort},
        in_steps(females_in(removals), censuses) if removals.any() else None,
        in_steps(females_in(releases) if wild else np.round(releases[1:]), censuses)
        if releases.any()
        else None,
        action.release_survival * (1 if wild else females),
        _sources(axis, action, releases.sum(axis=0) > 0, place) if wild else None,
        round(action.years_held / time_step),
        action.stop_after_empty,
        cost.once * (years == first) + cost.yearly * during + cost.each * units * 1.0,
        cost.each / females,
        ~axis.female & ~named,
    )


def _cycle_at(scenario: Scenario, site: str, place: str) -> Population:
    sites = {one.name: one.cycle for one in scenario.definition.sites}
    if not sites:
        raise InputError(f"{place}: {scenario.model.name} has no sites, so none is called {quoted(site)}.")
    return sites[require(site, sites, "site", place)]


def _sources(axis: ClassAxis, action: Action, released: Mask, place: str) -> dict[int, int]:
    """The class that gives up an animal for each class released: `taken_from`, or else its own at `from_site`."""
    size, sources = len(axis.local), {}
    for index in np.flatnonzero(released).tolist():
        site = action.from_site or (axis.sites[index // size] if axis.sites else "")
        if not action.taken_from:
            sources[index] = axis.site(site, place) * size + index % size
        else:
            sources[index] = source = axis.index(action.taken_from, f"{place}.taken_from", site)
            sources[index] += size // 2 * bool(axis.has_twins and axis.female[source] > axis.female[index])
        if sources[index] == index and action.from_site:
            raise InputError(f"{place}: from_site is where they are released, so nothing would move.")
    return sources


def check_effects(scenario: Scenario, schedule: Schedule, place: str) -> None:
    """Refuses changes that take a stated rate out of its range, or leave the model unable to run."""
    for changes in filter(None, dict.fromkeys(schedule.changes)):
        values, definition = dict(scenario.values), scenario.definition
        for change, share in changes:
            for key in definition.reached(change.rate, values):
                rate = definition.rates[definition.declared(key)]
                before = values.get(key, values[rate.name])
                after, (low, high) = change.applied(before, change.amount), rate.bounds
                if not low - 1e-9 <= after <= high + 1e-9:
                    end = f"past {high:g}" if after > high else f"below {low:g}"
                    raise InputError(
                        f"{place} takes {rate.title} from {before:.4g} to {after:.4g}, which is {end}. "
                        "Use a smaller effect."
                    )
                values[key] = share * min(max(after, low), high) + (1 - share) * before
        try:
            survival, fertility = scenario.parts(scenario.evaluator.with_rates(values), {})
            check_survival(replace(scenario.projection, survival=survival, fertility=fertility))
        except InputError as error:
            raise InputError(f"With {place}: {error}") from None


def usable(scenario: Scenario, plan: Plan, place: Schedule) -> tuple[Plan, Mapping[str, str]]:
    """The plan without the actions and alternatives that cannot be used, and why each cannot, by its key."""
    problems, tasks, alternatives = {}, {}, {}
    for name, action in plan.actions.items():
        try:
            task = task_of(scenario, plan, name, action)
            check_effects(scenario, replace(place, tasks=(task,)), f"actions.{name}")
            tasks[name] = task
        except InputError as error:
            problems[f"actions.{name}"] = str(error)
    for name, actions in plan.alternatives.items():
        try:
            if tasks.keys() >= {*actions}:
                together = replace(place, tasks=tuple(map(tasks.__getitem__, actions)))
                if len(actions) > 1:
                    check_effects(scenario, together, f'the alternative "{name}"')
                alternatives[name] = actions
        except InputError as error:
            problems[f"alternatives.{name}"] = capital(str(error))
    kept = {"actions": {name: plan.actions[name] for name in tasks}, "alternatives": alternatives}
    return plan.model_copy(update=kept) if problems else plan, problems
