"""Results in a manager's words, and the number formats that the page and the commands share."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # only for types, so that any module of the engine can word its messages
    from .analysis.summary import Analysis
    from .claims.check import CheckedClaim

# An ordinary word: not a symbol (Ψ, R0), an acronym (SVL), a possessive, or the start of a name (Lake Erie).
_ORDINARY = re.compile(r"[A-Z][a-z]{2,}(?=$|[,:/-]| (?![A-Z][a-z]))")
_MOST_TIED = 3


def in_sentence(label: str) -> str:
    """A rate's or a method's label, for the middle of a sentence. Only an ordinary first word changes."""
    return label[0].lower() + label[1:] if _ORDINARY.match(label) else label


def capital(text: str) -> str:
    """For the start of a sentence. The rest keeps its case, and so does a symbol such as λ."""
    return text[0].upper() + text[1:] if text[:1].isascii() and text else text


def number(value: float | None, digits: int = 3) -> str:
    """`digits` significant digits, never cutting into the whole part; words where there is no number."""
    if value is None or math.isnan(value):
        return "not defined"
    if math.isinf(value):
        return "infinite"
    if value != 0 and not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits}g}".replace("-", "−", int(value < 0))
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{value + 0.0:,.{decimals}f}".replace("-", "−")
    return text.rstrip("0").rstrip(".") if decimals else text


def fixed(value: float | None, decimals: int = 3, signed: bool = False) -> str:
    """A set number of decimals, as for λ."""
    if value is None or not abs(value) < 1e6:
        return number(value)
    return f"{round(value, decimals) + 0.0:{'+' if signed else ''}.{decimals}f}".replace("-", "−")


def percent(share: float) -> str:
    """A share as a percentage, which is never rounded to 0% or 100% unless it is that."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{number(100 * share, 3 if 0.99 < share < 1 else 2)}%"


def years(count: float | None) -> str:
    if count is None or not math.isfinite(count):
        return number(count)
    text = number(count, 2)
    return f"{text} year{'' if text == '1' else 's'}"


def step_name(time_step: float) -> str:
    """What to call the time between two censuses."""
    return "year" if time_step == 1 else "step"


def females(count: float) -> str:
    """An expected number of females, without more of a fraction than means anything."""
    if math.isinf(count):
        return "too many to count"
    return "fewer than one" if 0 < count < 1 else number(count, 2)


def become(start: float, end: float) -> str:
    """What becomes of a number of females, as a clause."""
    subject, ending = ("1 female", "s") if start == 1 else (f"{females(start)} females", "")
    if math.isinf(end):
        return f"{subject} grow{ending} past what can be counted"
    if end == 0 < start:
        return f"{subject} die{ending} out"
    return f"{subject} {f'dwindle{ending} to' if 0 < end < 1 else f'become{ending}'} {females(end)}"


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
    per_step = (
        ""
        if step == 1
        else f"λ is for a step of {years(step)}, which is {fixed(result.yearly_lambda)} a year. "
    )
    return per_step + growth_sentence(result.yearly_lambda)


def ranked_rates(result: Analysis) -> list[tuple[str, float]]:
    """The rates that λ responds to, each with its elasticity, the largest in size first."""
    found = [(name, effect.elasticity) for name, effect in result.rates.items() if effect.elasticity]
    return sorted(found, key=lambda pair: -round(abs(pair[1]), 9))


def elasticity_sentence(result: Analysis) -> str:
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


def life_history(result: Analysis) -> list[tuple[str, str, str]]:
    """Each life-history figure: its name, its value and what it means."""
    step, times, maturity = result.projection.time_step, result.generation_time, result.maturity

    def time(steps: float | None) -> str:
        return number(steps) if steps is None or math.isinf(steps) else f"{number(steps * step)} years"

    return [
        (
            "Daughters in a lifetime (R0)",
            number(result.net_reproductive_rate),
            "Above 1, each generation outnumbers the last.",
        ),
        (
            "Life expectancy",
            time(result.life_expectancy),
            "Of a newborn, counting the year in which it is first seen.",
        ),
        (
            "Chance of maturing",
            "not defined" if math.isnan(maturity.chance) else percent(maturity.chance),
            "That a newborn reaches a stage or size that breeds.",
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


def claim_figures(claim: CheckedClaim) -> tuple[str, str]:
    """The published figure as printed, and ours with two more digits."""
    decimals = max(claim.decimals, 0)
    ends = claim.published if isinstance(claim.published, list) else [claim.published]
    published = " to ".join("–" if end is None else f"{end:,.{decimals}f}" for end in ends)
    extra = min(claim.decimals + 2, max(claim.decimals + 1, 4)) if claim.decimals else 1
    computed = "–" if claim.computed is None else f"{claim.computed:,.{max(extra, 0)}f}"
    return published.replace("-", "−"), computed.replace("-", "−")
