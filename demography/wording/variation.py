"""The two LTREs and the buffering test in a manager's words, for the page and the command."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from ..analysis.stochastic.buffering import Buffering, Correlation
from ..analysis.stochastic.ltre import RandomLtre
from ..analysis.stochastic.state_ltre import StateLtre
from ..formats import fixed, in_sentence, number, percent
from ..model.model import Model

CORRELATION_HEADER = ("Comparison", "Points", "Correlation", "P (one-sided)", "Do the groups agree?")
_SIGNIFICANT = 0.05


def variance_finding(found: RandomLtre) -> str:
    if not found.variance:
        return "At these settings, the yearly variation leaves λ the same in every year."
    spread = f"λ varies between years with an SD of about {number(math.sqrt(found.variance), 2)}"
    if len(found.names) == 1:
        return f"{spread}. The only source is {in_sentence(found.labels[0])}."
    share, rest = found.shares[0], 1 - found.shares.sum()
    together = ""
    if rest > 0.005:
        together = f" Rates that move together add {percent(rest)}."
    elif rest < -0.005:
        together = f" Rates that offset one another take off {percent(-rest)}."
    largest = f"The largest source is {in_sentence(found.labels[0])}, with {percent(share)} of its variance"
    return f"{spread}. {largest}.{together}"


def group_sentence(model: Model, values: Mapping[str, float], what: str) -> str:
    """The mean of each group of populations; empty without two groups."""
    groups: dict[str, list[float]] = {}
    for name, value in values.items():
        if group := model.populations[name].group:
            groups.setdefault(group, []).append(value)
    means = [f"{group} {number(float(np.mean(some)), 2)}" for group, some in groups.items()]
    return f"Mean {what}: {', '.join(means)}." if len(means) > 1 else ""


def state_finding(found: StateLtre) -> str:
    effect, when = next(iter(found.rates.values())), "after" if found.lag else "in"
    start = "Simulated years, not field data. " if found.simulated else ""
    if found.total > -1e-12:
        return f"{start}Whether a year is {' or '.join(found.states)} makes no difference to λ."
    return (
        f"{start}Swings between {' and '.join(found.states)} years lower long-run growth by "
        f"{number(-100 * math.expm1(found.total), 2)}%. "
        f"The rate that follows them most is {in_sentence(effect.label)}: "
        f"{number(effect.means[0], 2)} {when} {found.states[0]} years, and "
        f"{number(effect.means[1], 2)} {when} {found.states[1]} years."
    )


def state_table(found: StateLtre, most: int = 200) -> tuple[list[str], list[list[str]]]:
    when = "after" if found.lag else "in"
    means = [f"Mean {when} {state} ({count})" for state, count in zip(found.states, found.years, strict=True)]
    rows = [
        [
            effect.label,
            *map(number, (*effect.means, effect.sd, effect.sd_without)),
            "not defined: the state sets all of it"
            if effect.contribution is None
            else fixed(effect.contribution, 5, signed=True),
        ]
        for effect in list(found.rates.values())[:most]
    ]
    return ["Rate", *means, "SD", "SD without the state", "Contribution to log λs"], rows


def buffering_caution(model: Model, populations: Iterable[str]) -> str:
    """The model's, unless each of these populations has a table of years in place of the SDs that it is about."""
    return "" if all(model.populations[name].years for name in populations) else model.file.buffering_caution


def buffering_finding(found: Buffering, caution: str = "") -> str:
    """With a caution, that leads, and no verdict is drawn from the points."""
    test = found.overall
    if test.r is None or test.p is None:
        return f"{caution} Buffering cannot be tested. {test.note}".strip()
    if caution:
        return f"{caution} These {test.points} points give r = {fixed(test.r, 2)}."
    figures = f"(r = {fixed(test.r, 2)}, P {_p(test.p)}, {test.points} points)"
    if test.p < _SIGNIFICANT:
        return f"The rates that matter most to λ vary least, as buffering predicts {figures}."
    if test.r < 0:
        return f"The rates that matter most to λ tend to vary less, but that could be chance {figures}."
    return f"There is no sign that the rates that matter most to λ vary least {figures}."


def correlation_rows(found: Buffering) -> list[list[str]]:
    tests = {
        "All points": found.overall,
        "Within populations": found.within_populations,
        "Within rates": found.within_rates,
    }
    return [
        [name, "–", "–", "–", test.note]
        if test.r is None or test.p is None
        else [name, str(test.points), fixed(test.r, 2), _p(test.p).removeprefix("= "), _agreement(test)]
        for name, test in tests.items()
    ]


def _p(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"= {fixed(value)}"


def _agreement(test: Correlation) -> str:
    if test.p_agree is None:
        return f"One group only. {test.note}".strip() if test.groups else "–"
    verdict = "No: the pooled figure misleads" if test.p_agree < _SIGNIFICANT else "No sign that they differ"
    return f"{verdict} (U = {number(test.u)}, P {_p(test.p_agree)}). {test.note}".strip()
