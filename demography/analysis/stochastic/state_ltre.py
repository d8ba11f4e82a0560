"""The stochastic LTRE for a two-state environment: what it costs that rates follow last year's state.

The years x are compared with years x′ from which the state's effect is taken out, keeping every mean:

    x′_t = x_t − (mean of x after the same state − mean of x)
    C_i  = E_i (log σ_i − log σ′_i)

E_i = −S_i Σ_j S_j cov(x_i, x_j) / λ² is the elasticity of λs to σ_i in the years (x + x′) / 2.
Davison et al. (2010), as used by Miller et al. (2011). Years count as independent, as in their Eq. 1.
"""

import math
import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...arrays import Index
from ...errors import InputError, in_range, quoted, require, whole_number
from ...formats import in_sentence
from ...model.scenario import Subject, as_scenario
from ...model.variation import Years
from ...results import Frame, Result, ResultDict
from ..uncertainty import draws
from .covariance import of_table, present_table, yearly_variation
from .ltre import random_ltre

EXAMPLE_YEARS = 41
EXAMPLE_SHARE = 0.5
_FEWEST_YEARS = 3  # two states fit two years exactly


@dataclass(frozen=True)
class StateEffect:
    label: str
    means: tuple[float, float]  # after each state
    sd: float
    sd_without: float
    contribution: float | None  # to log λs; None where the state explains all of the variation


@dataclass(frozen=True, eq=False)
class StateLtre(Result):
    states: tuple[str, str]
    years: tuple[int, int]  # how many follow each state
    rates: dict[str, StateEffect]  # the one that follows the state most, for its effect on λ, first
    total: float  # the change in log λs by Eq. 1 itself, which the contributions approximate
    lag: int
    simulated: bool
    notes: tuple[str, ...]

    @property
    def summary(self) -> Frame:
        return ResultDict(self.rates).summary


def state_ltre(scenario: Subject, example: Years | None = None, lag: int = 1) -> StateLtre:
    """What it costs λs that rates follow the state, such as wet or dry, of the year before.

    Args:
        scenario: A scenario, or a model at its own rates.
        example: Years from `example_years`, for a model with no table of years and states.
        lag: 1, or 0 if rates follow their own year's state.
    """
    scenario = as_scenario(scenario)
    lag, own = whole_number(lag, "The lag", 0, 1), scenario.definition.years
    table = example or (present_table(scenario, own) if own else None)
    place = f"{scenario.definition.label}, years"
    if not (table and table.states):
        raise InputError(f"{place}: this needs a [years] table with states. Give each year one of two names.")
    if scenario.definition.separate_years:
        raise InputError(f'{place}: this needs all sites to meet the same years. Set site_years = "shared".')
    before, notes = (
        _years_before(table.labels, scenario.model.file.time_step)
        if lag
        else (np.arange(len(table.labels)), [])
    )
    chances = table.chances * (before >= 0)
    first, second = dict.fromkeys(table.states)
    after = np.array([np.array(table.states)[before] == state for state in (first, second)]) & (chances > 0)
    counts = after.sum(axis=1)
    if counts.sum() < _FEWEST_YEARS or not counts.all():
        raise InputError(
            f"{place}: {counts[0]} follow {quoted(first)} and {counts[1]} follow {quoted(second)}. This needs "
            f"one after each state, and {_FEWEST_YEARS} in all. Add years. {' '.join(notes)}".strip()
        )
    chances = chances / chances.sum()
    parts = of_table(scenario, replace(table, chances=chances))
    roots = after * np.sqrt(chances)
    shifts = parts.deviations @ roots.T / (after @ chances)  # each state's mean less the overall mean
    without = parts.deviations - shifts @ roots
    actual, removed = (parts.sensitivities[:, None] * d / parts.lambda_ for d in (parts.deviations, without))
    reference = (actual + removed) / 2
    elasticities = -reference @ reference.sum(axis=0)
    sds, left = parts.sds, np.linalg.norm(without, axis=1)
    effects = {}
    for i in np.argsort(-((actual - removed) ** 2).sum(axis=1), kind="stable"):
        rest = float(left[i]) if left[i] > 1e-9 * sds[i] else 0.0
        contribution = float(elasticities[i] * math.log(sds[i] / rest)) + 0.0 if rest else None
        means = tuple((parts.means[i] + shifts[i]).tolist())
        effects[parts.names[i]] = StateEffect(parts.labels[i], means, float(sds[i]), rest, contribution)
    total = -float(((actual - removed).sum(axis=0) ** 2).sum()) / 2 + 0.0
    used = (int(counts[0]), int(counts[1]))
    return StateLtre((first, second), used, effects, total, lag, table.simulated, tuple(notes))


def example_years(scenario: Subject, rate: str = "", share: float = EXAMPLE_SHARE, seed: int = 1) -> Years:
    """Simulated years for `state_ltre`, with the scenario's means and SDs, half of them good and half poor.

    Args:
        scenario: A scenario, or a model at its own rates.
        rate: The one that follows last year's state. By default, the one that makes λ vary most.
        share: How much of the variance of its normal score the state sets, by assumption.
        seed: The same seed gives the same answer.
    """
    scenario = as_scenario(scenario)
    if scenario.definition.years:
        raise InputError(f"{scenario.definition.label} has its own table of years, which is used instead.")
    share = in_range(share, "The share of the variance that the state sets", 0, 0.95)
    parts, drawn = yearly_variation(scenario), draws.years(scenario)
    rate = require(rate or random_ltre(parts).names[0], drawn.names, "rate with a yearly SD", "Example")
    row, random = drawn.names.index(rate), np.random.default_rng(seed)
    # The last year's state acts on no year, and the first year follows none.
    signs = np.append(random.permutation(np.resize([1.0, -1.0], EXAMPLE_YEARS - 1)), 1.0)
    signs *= signs[0]
    scores = drawn.scores(random, (EXAMPLE_YEARS,))
    # So that the assumed effect is the only one, and has its assumed size whatever the seed.
    for state in (1, -1):
        following = 1 + np.flatnonzero(signs[:-1] == state)
        scores[:, following] -= scores[:, following].mean(axis=1, keepdims=True)
    scores /= scores[:, 1:].std(axis=1, keepdims=True)
    push = math.copysign(math.sqrt(share), parts.sensitivities[row]) * np.roll(signs, 1)
    scores[row] = push + math.sqrt(1 - share) * scores[row]
    return Years(
        labels=tuple(map(str, range(1, EXAMPLE_YEARS + 1))),
        rates=drawn.values(scores),
        parts=None,
        chances=np.full(EXAMPLE_YEARS, 1 / EXAMPLE_YEARS),
        states=tuple("good" if sign > 0 else "poor" for sign in signs),
        persistence=0.0,
        simulated=True,
        source=f"Assumed: last year's state sets about {share:.0%} of the variance of "
        f"{in_sentence(parts.labels[row])}, and acts on nothing else.",
    )


def _years_before(labels: tuple[str, ...], time_step: float) -> tuple[Index, list[str]]:
    """The row of each year's previous year, or −1, and what a reader must know about it."""
    matches = [re.fullmatch(r"(\d{1,9})(?:[-–/]\d+)?", label.strip()) for label in labels]
    years = [int(match[1]) for match in matches if match]
    if len(set(years)) < len(labels):
        note = "The labels are not year numbers, so the rows are taken to be in order, with none missing."
        return np.arange(len(labels)) - 1, [note]
    ordered = sorted(years)
    # A step of several years may be labelled by year or by count.
    step = int(time_step) if time_step % 1 == 0 and not (np.diff(ordered) % time_step).any() else 1
    rows, notes = {year: row for row, year in enumerate(years)}, []
    for last, year in pairwise(ordered):
        if year - last > step:
            gap = (
                f"year {last + step} is"
                if year - last == 2 * step
                else f"years {last + step} to {year - step} are"
            )
            notes.append(f"The {gap} missing, so {year} is left out: the state before it is not known.")
    return np.array([rows.get(year - step, -1) for year in years]), notes
