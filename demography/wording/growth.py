"""λ, elasticities and life history in a manager's words."""

import math

import numpy as np

from ..analysis.growth import per_year
from ..analysis.summary import Analysis
from ..analysis.uncertainty.intervals import uncertain_rates
from ..arrays import Array
from ..formats import fixed, in_sentence, number, percent, step_name, years
from ..model.projection import Projection

_MOST_TIED = 3
_STABLE = 0.005  # a yearly change that would take over a century to halve or double numbers


def growth_sentence(yearly_lambda: float) -> str:
    """For a λ that is taken as it stands."""
    if yearly_lambda == 0:
        return "The population dies out: no animal lives on or replaces itself."
    if abs(yearly_lambda - 1) < _STABLE:
        return "The population is about stable."
    if yearly_lambda >= 100:
        return "The population grows more than 100-fold a year."
    verb = "grows" if yearly_lambda > 1 else "shrinks"
    return f"The population {verb} {percent(abs(yearly_lambda - 1))} a year and {_doubling(yearly_lambda)}."


def yearly_change(yearly_lambda: float) -> str:
    """In whole percent, unless that would hide it."""
    change = 100 * (yearly_lambda - 1)
    digits = 1 if 0.05 <= abs(change) < 0.95 else 0
    return f"{fixed(change, digits, signed=True)}%" if abs(change) >= 0.05 else "0%"


def yearly_ends(result: Analysis) -> tuple[float, float] | None:
    """The 95% interval of λ for a year; None where there is none, or nothing uncertain moves λ."""
    found, step = result.interval, result.projection.time_step
    if not found or found.upper - found.lower < 1e-9:
        return None
    return per_year(found.lower, step), per_year(found.upper, step)


def evidence(result: Analysis) -> str:
    """What λ's interval comes from: a low and a high value that somebody assumed are not data."""
    scenario = result.scenario
    rates = [scenario.definition.rates[name] for name in uncertain_rates(scenario)]
    guessed = rates and not scenario.ses and all(rate.interval and rate.origin == "assumed" for rate in rates)
    return "assumed ranges" if guessed else "data"


def verdict(result: Analysis) -> str:
    """Where the population is heading, no more surely than its rates are known."""
    best, ends, step = result.yearly_lambda, yearly_ends(result), result.projection.time_step
    per_step = f" λ is for a step of {years(step)}, which is {fixed(best)} a year." * (step != 1)
    definition = result.scenario.definition
    whose = ["that of the females"] * definition.has_males + ["for all sites together"] * bool(
        definition.sites[1:]
    )
    capped = len(definition.sites) > 1 and any(site.capacity for site in definition.sites)
    full = "; once one is full, numbers can still fall" if best > 1 else ", before any is full"
    per_step += f" λ is {', '.join(whose)}{full * capped}." * bool(whose)
    if not 0 < best < 100:
        return growth_sentence(best) + per_step
    if ends is None:
        said = growth_sentence(best)
        return f"If these rates are right, t{said[1:]}{per_step}"
    allowed, source = " to ".join(map(yearly_change, ends)), evidence(result)
    if ends[0] <= 1 <= ends[1]:
        lead = (
            f"The {source} cannot tell growth from decline: the best estimate is {yearly_change(best)} a year"
        )
        return f"{lead}, but they allow {allowed}.{per_step}"
    trend = "Declining" if best < 1 else "Can grow while there is room" if capped else "Growing"
    lead = f"{trend}: the best estimate is {yearly_change(best)} a year"
    return f"{lead}, and the {source} allow {allowed}.{per_step}"


def _doubling(yearly_lambda: float) -> str:
    time = math.log(2) / abs(math.log(yearly_lambda))
    return f"{'doubles' if yearly_lambda > 1 else 'halves'} in {'less than a year' if time < 0.995 else years(time)}"


def ranked_rates(result: Analysis) -> list[tuple[str, float]]:
    """The rates that λ responds to, each with its elasticity, the largest in size first."""
    found = [(name, effect.elasticity) for name, effect in result.rates.items() if effect.elasticity]
    return sorted(found, key=lambda pair: -round(abs(pair[1]), 9))


def elasticity_sentence(result: Analysis) -> str:
    if not result.rates:
        return _cell_sentence(result)
    ranked = ranked_rates(result)
    if not ranked and result.lambda_ > 0 and result.stable_structure is None:
        apart = (
            "Sites that no move links" if result.scenario.axis.sites else "Separate parts of the life cycle"
        )
        return f"{apart} grow at exactly the same rate, so λ has no elasticities."
    if not ranked:
        return "At these settings, no small change in a named rate moves λ."
    name, value = ranked[0]
    rates = result.scenario.definition.rates
    tied = [
        in_sentence(rates[other].label) for other, size in ranked[1:] if math.isclose(abs(size), abs(value))
    ]
    also = f" The same goes for {', '.join(tied)}." if tied else ""
    also = f" {len(tied)} other rates matter as much." if len(tied) > _MOST_TIED else also
    effect = f"{'raises' if value > 0 else 'lowers'} λ by {number(abs(value), 2)}%"
    return f"{rates[name].label} matters most: 1% more of it {effect}.{also}"


def _cell_sentence(result: Analysis) -> str:
    """For a model that names no rates."""
    cells, axis = result.elasticity, result.scenario.axis
    if cells is None:
        return "There is no stable structure, so λ has no elasticities."
    if axis.mesh and not axis.lone_mesh:
        return _block_sentence(result, cells)
    top = divmod(int(cells.round(9).argmax()), len(cells))
    to, start = (axis.names[at] if math.isnan(axis.sizes[at]) else f"size {axis.names[at]}" for at in top)
    tied = int((cells > cells[top] * (1 - 1e-9)).sum()) - 1
    also = f" {tied:,} other {'cell matters' if tied == 1 else 'cells matter'} as much." if tied else ""
    effect = f"1% more of it raises λ by {number(cells[top], 2)}%"
    return f"The transition from {start} to {to} matters most: {effect}.{also}"


def _block_sentence(result: Analysis, cells: Array) -> str:
    """One cell of a kernel says little beside a whole stage, so its sizes go together, and so do the sites."""
    axis = result.scenario.axis
    names = [*axis.stages, "the sizes"]
    pooled = axis.by_site(axis.by_site(cells, 1)).sum(axis=(0, 2))
    blocks = np.add.reduceat(np.add.reduceat(pooled, range(len(names)), 0), range(len(names)), 1)
    to, start = divmod(int(blocks.round(9).argmax()), len(names))
    what = (
        "What goes on among the sizes"
        if to == start == len(axis.stages)
        else f"The transition from {names[start]} to {names[to]}"
    )
    return f"{what} matters most: 1% more of it raises λ by {number(blocks[to, start], 2)}%."


def first_counted(projection: Projection) -> str:
    """Whom the life-history figures are for. A census before the births never sees a newborn."""
    if projection.census == "post":
        return "a newborn"
    return "a one-year-old" if projection.time_step == 1 else f"an animal aged {years(projection.time_step)}"


def life_history(result: Analysis) -> list[tuple[str, str, str]]:
    """Each life-history figure: its name, its value and what it means."""
    step, times, maturity = result.projection.time_step, result.generation_time, result.maturity

    def time(steps: float | None) -> str:
        return years(None if steps is None else steps * step, 3)

    who = first_counted(result.projection)
    unseen = " Deaths before that first census are left out." * (result.projection.census == "pre")

    return [
        (
            "Daughters in a lifetime (R0)",
            number(result.net_reproductive_rate),
            "Above 1, each generation outnumbers the last.",
        ),
        (
            "Life expectancy",
            time(result.life_expectancy),
            f"Of {who}, counting the {step_name(step)} in which it is first seen.{unseen}",
        ),
        (
            "Chance of maturing",
            "not defined" if math.isnan(maturity.chance) else percent(maturity.chance),
            f"That {who} reaches a {result.scenario.axis.noun} that breeds.{unseen}",
        ),
        (
            "Age at maturity",
            time(maturity.age),
            "Mean age at the first possible litter, for those that mature.",
        ),
        ("Generation time, by R0", time(times.r0), "The time that the population takes to grow R0-fold."),
        (
            "Generation time, by mothers' age",
            time(times.parent_age),
            "Mean age of mothers in the stable population.",
        ),
        (
            "Generation time, by cohort",
            time(times.cohort),
            "Mean age of one cohort when its daughters are born.",
        ),
        (
            "Damping ratio",
            number(result.damping_ratio),
            "The further above 1, the sooner the structure settles.",
        ),
    ]
