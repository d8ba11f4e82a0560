"""λ, elasticities and life history in a manager's words."""

import math

from ..analysis.summary import Analysis
from ..formats import fixed, in_sentence, number, percent, step_name, years
from ..model.projection import Projection

_MOST_TIED = 3


def growth_sentence(yearly_lambda: float) -> str:
    if yearly_lambda == 0:
        return "The population dies out: no animal lives on or replaces itself."
    if abs(yearly_lambda - 1) < 5e-4:
        return "The population holds steady."
    if yearly_lambda >= 100:
        return "The population grows more than 100-fold a year."
    change, time = percent(abs(yearly_lambda - 1)), years(math.log(2) / abs(math.log(yearly_lambda)))
    if yearly_lambda > 1:
        return f"The population grows {change} a year and doubles in {time}."
    return f"The population shrinks {change} a year and halves in {time}."


def headline(result: Analysis) -> str:
    step = result.projection.time_step
    per_step = f"λ is for a step of {years(step)}, which is {fixed(result.yearly_lambda)} a year. "
    return per_step * (step != 1) + growth_sentence(result.yearly_lambda)


def ranked_rates(result: Analysis) -> list[tuple[str, float]]:
    """The rates that λ responds to, each with its elasticity, the largest in size first."""
    found = [(name, effect.elasticity) for name, effect in result.rates.items() if effect.elasticity]
    return sorted(found, key=lambda pair: -round(abs(pair[1]), 9))


def elasticity_sentence(result: Analysis) -> str:
    if not result.rates:
        return _cell_sentence(result)
    ranked = ranked_rates(result)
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
    top = divmod(int(cells.round(9).argmax()), len(cells))
    to, start = (axis.names[at] if math.isnan(axis.sizes[at]) else f"size {axis.names[at]}" for at in top)
    tied = int((cells > cells[top] * (1 - 1e-9)).sum()) - 1
    also = f" {tied:,} other {'cell matters' if tied == 1 else 'cells matter'} as much." if tied else ""
    effect = f"1% more of it raises λ by {number(cells[top], 2)}%"
    return f"The transition from {start} to {to} matters most: {effect}.{also}"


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
