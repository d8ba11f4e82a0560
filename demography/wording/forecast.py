"""A forecast in a manager's words, for the page and the command."""

import math

from ..formats import females, percent, step_name
from ..management.forecasts import Forecast
from ..management.outcomes import Outcome
from . import risk, site_outcomes


def finding(forecast: Forecast, found: Outcome) -> str:
    """`found` is the forecast's `overall`, with or without its simulated runs."""
    scenario, schedule = forecast.scenario, forecast.schedule
    said = [f"The chance that {risk.failure(scenario, schedule)} is {risk.chance(found.risk, found)}."]
    if schedule.threshold:
        said.append(
            f"The chance that none is left by then is {risk.chance(found.extinction_probability[-1], found)}."
        )
    said += [_numbers(forecast, found), site_outcomes.outcome_sentence(scenario, schedule, found)]
    said += [site_outcomes.males_sentence(schedule, found)] * (not risk.runs_away(schedule, found.mean[-1]))
    if 0 < (catch := found.catch.sum()) < math.inf and not risk.runs_away(schedule, found.mean[-1]):
        said.append(f"The expected catch of females is {females(catch)}.")
    return " ".join(filter(None, said))


def _numbers(forecast: Forecast, found: Outcome) -> str:
    schedule, who = forecast.schedule, risk.who(forecast.scenario, forecast.counted)
    middle = found.mean[-1] if found.median is None else found.median[-1]
    if found.mean[-1] == 0:
        return ""
    if risk.runs_away(schedule, middle):
        return f"{'On average' if found.median is None else 'In most runs'}, numbers {risk.UNLIMITED}."
    female = forecast.scenario.both_sexes.axis.female
    released = sum(task.releases[:, female].sum() for task in schedule.tasks if task.releases is not None)
    source = f"{females(found.mean[0])} now" if found.mean[0] else "none now"
    source += f" (of {schedule.start.total:,} females in all)" * bool(
        0 < found.mean[0] < schedule.start.total - 0.5
    )
    source += f" and {released:,.0f} released" * bool(released)
    if not found.simulation:
        return f"From {source}, {who} number {females(middle)} on average in year {schedule.years}."
    low, high = (found.simulation.quantiles[share][-1] for share in (0.05, 0.95))
    said = f"From {source}, {who} typically number {females(middle)} in year {schedule.years}"
    if risk.runs_away(schedule, high):
        worst = f"One run in twenty ends with {females(low)} or fewer, and the" if low else "The"
        return f"{said}. {worst} best runs {risk.UNLIMITED}."
    return (
        f"{said}; nine runs in ten end between {females(low)} and {females(high)}."
        if low < high
        else f"{said}."
    )


def compensation(forecast: Forecast) -> str:
    """Where crowding holds numbers, and how far it makes up for the removal effort."""
    said = _balance(forecast)
    average = forecast.futures.environment or forecast.futures.catastrophe or forecast.futures.draws > 1
    return (
        f"At the stated rates, in an average year: {said[0].lower()}{said[1:]}" if said and average else said
    )


def _balance(forecast: Forecast) -> str:
    if not forecast.balance:
        return ""
    free, worked = forecast.balance
    if math.isnan(free.numbers + worked.numbers):
        return "Separate parts of the life cycle grow equally fast, so there is no one balance."
    if free.numbers == 0:
        return "Even a sparse population does not grow at these rates, so crowding only adds to a decline."
    unchecked = math.isinf(free.numbers)
    alone = (
        "Crowding on these rates alone cannot stop growth."
        if unchecked
        else f"Left alone, births and deaths balance at {females(free.numbers)} females."
    )
    if math.isinf(worked.numbers) or worked is free:
        return alone
    each = step_name(forecast.scenario.model.file.time_step)
    if worked.numbers == 0:
        return f"{alone} This removal is more than the population can make up for: kept up, it ends it."
    moved = f"{alone} Removing {percent(worked.catch / worked.numbers)} each {each} moves the balance to"
    if unchecked:
        return f"{moved} {females(worked.numbers)}."
    if worked.numbers > free.numbers * (1 + 1e-6):
        return (
            f"{moved} {females(worked.numbers)}: removal backfires, as thinning more than replaces the catch."
        )
    return (
        f"{moved} {females(worked.numbers)} and no lower: removal is compensated, as those left "
        f"do better and replace a catch of {females(worked.catch)}."
    )
