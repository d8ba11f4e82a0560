"""A forecast in a manager's words, for the page and the command."""

import math

import numpy as np

from ..analysis.stochastic.environments import Environment
from ..formats import become, females, number, percent, step_name, years
from ..management.bands import NO_BAND, Band, has_errors
from ..management.catastrophes import Catastrophe
from ..management.fates import POOLED_ABOVE
from ..management.forecasts import Forecast
from ..management.simulation import Simulation


def finding(forecast: Forecast, simulation: Simulation | None) -> str:
    """What is known so far: without a simulation, the exact part alone."""
    plan, exact = forecast.plan, forecast.exact
    known = exact or simulation
    if known is None:
        if forecast.constant_years.exact:
            return f"With every year alike: {finding(forecast.constant_years, None)} Bad years need simulated runs."
        return "With crowding, releases or set removals, the chance of extinction comes from simulated runs."
    chance = float(known.extinct[-1])
    if exact and chance == 1 and exact.mean[-1] > 0:
        chance = 1 - 1e-9  # it is 1 by rounding alone
    if exact and chance == 0 and plan.start.total and forecast.step.fates.alive.max() < 1:
        chance = 1e-9 if forecast.step.projection.time_step <= plan.years else 0  # too small for a float
    if exact or simulation is None or 0 < chance < 1:
        said = [f"The chance that no female is left after {years(plan.years)} is {percent(chance)}."]
    else:
        which = "any" if chance else "every one"
        subject = "No female is left" if chance else "Females are left"
        said = [f"{subject} after {years(plan.years)} in {which} of the {simulation.runs:,} runs."]
    if forecast.varies:
        alike = forecast.constant_years.exact
        steady = percent(min(max(alike.extinct[-1], 1e-9), 1 - 1e-9)) if alike and plan.start.total else ""
        contrast = (
            f" (with years alike, {'' if 0 < chance < 1 else 'the chance of extinction is '}{steady})"
            if steady
            else ""
        )
        cause = bad_years(forecast.environment, forecast.catastrophe)
        said[0] = f"With {cause}, {said[0][0].lower()}{said[0][1:-1]}{contrast}."
    if known.mean[-1] > 0:
        said.append(f"On average, {become(plan.start.total, known.mean[-1])}.")
    if simulation:
        low, high = (simulation.quantiles[share][-1] for share in (0.05, 0.95))
        if low < high:
            said.append(f"Nine runs in ten end between {females(low)} and {females(high)}.")
        if plan.threshold:
            share = percent(simulation.quasi_extinct[-1])
            said.append(f"Numbers fall to {plan.threshold:,} or fewer at some time in {share} of runs.")
    if 0 < (catch := known.catch.sum()) < math.inf:
        said.append(f"The expected catch of females is {females(catch)}.")
    return " ".join(said)


def bad_years(environment: Environment | None, catastrophe: Catastrophe | None) -> str:
    return " and ".join(["variable years"] * bool(environment) + ["catastrophes"] * bool(catastrophe))


def assumptions(environment: Environment | None, catastrophe: Catastrophe | None) -> str:
    """What is taken to differ between years."""
    rates = "Rates vary from year to year" if environment else "Rates are the same every year"
    said = f"{rates}, and {catastrophe.description if catastrophe else 'no catastrophe strikes'}."
    return " ".join([said, *(environment.notes if environment else ())])


def unsure(varies: bool) -> str:
    """The opening of a sentence about the band."""
    return f"What we do not know: {'with years alike, ' * varies}the rates' standard errors put"


def uncertainty(forecast: Forecast, band: Band | None) -> str:
    """What the band says, or why there is none. Empty if there should be one."""
    if band:
        low, high = map(females, band.mean[:, -1])
        mean = low if low == high else f"up to {high}" if band.mean[0, -1] < 1 else f"{low} to {high}"
        chance = f"the chance of extinction at {band.chances(-1)}"
        return f"{unsure(forecast.varies)} {chance}, and the mean number at {mean} (95% band)."
    if not has_errors(forecast.scenario):
        return NO_BAND
    if forecast.constant_years.exact:
        return ""
    return "With crowding, releases or set removals the rates are taken as known, so the real range is wider."


def method(forecast: Forecast, simulation: Simulation | None) -> str:
    """Which figures are exact, and how precise the others are."""
    said = ["The chance that none is left, and the mean, are exact."] if forecast.exact else []
    if simulation:
        error = number(100 * 0.98 / math.sqrt(simulation.runs), 2)
        lead = "The rest comes" if said else "The curves come"
        said.append(
            f"{lead} from {simulation.runs:,} simulated runs with seed "
            f"{simulation.seed}, whose chances are good to about ±{error} percentage points."
        )
    return " ".join(said)


def compensation(forecast: Forecast) -> str:
    """Where density holds numbers, and how far it makes up for the removal effort."""
    if not forecast.balance:
        return ""
    if forecast.varies:
        return f"With every year alike: {compensation(forecast.constant_years)}"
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
    each = step_name(forecast.step.projection.time_step)
    if worked.numbers == 0:
        return f"{alone} This removal is more than the population can make up for: kept up, it ends it."
    held = f"{alone} Removing {percent(worked.catch / worked.numbers)} each {each} moves the balance to"
    if unchecked:
        return f"{held} {females(worked.numbers)}."
    if worked.numbers > free.numbers * (1 + 1e-6):
        return (
            f"{held} {females(worked.numbers)}: removal backfires, as thinning more than replaces the catch."
        )
    return (
        f"{held} {females(worked.numbers)} and no lower: removal is compensated, as those left "
        f"do better and replace a catch of {females(worked.catch)}."
    )


def cautions(forecast: Forecast, simulation: Simulation | None) -> list[str]:
    said = []
    if simulation and simulation.outgrown[-1]:
        said.append(
            f"From year {np.argmax(simulation.outgrown > 0)}, runs pass a thousand million million females, "
            f"which is too many to count one by one. The {percent(simulation.outgrown[-1])} that do are "
            "followed no further, and count as not extinct. Forecast fewer years, or add crowding."
        )
    if simulation and simulation.pooled:
        said.append(
            f"Where over {POOLED_ABOVE:,} females survive, their growth is drawn together. "
            "That keeps the mean, and can make the range of the runs too wide."
        )
    if (time_step := forecast.step.projection.time_step) != 1:
        said.append(f"The model's step is {years(time_step)}. Each year shows the latest census by then.")
    return said
