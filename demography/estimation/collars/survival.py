"""Survival under a constant hazard, its causes, and the Kaplan–Meier curve with staggered entry.

With D deaths in T animal-years the hazard is h = D / T, and yearly survival is exp(−h). A cause with d deaths
has the hazard d / T; without it survival would be exp(−(D − d) / T), if the other hazards stayed as they are.
The SE of ln h is 1 / √D, and intervals are made on that scale.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, expit, logit

from ... import limits
from ...analysis.uncertainty.draws import Z95
from ...arrays import Array
from ...errors import InputError, require
from ...results import Frame, frame
from ..field_log import YEAR_DAYS, FieldLog, names_in
from ..field_tables import table_of
from ..record_fits import ParameterEstimate, RecordFit
from .reading import ASKS, UNKNOWN_CAUSE, CollarSpells, read_spells, roles_for

CLOCKS = {"calendar": "Calendar", "entry": "Time since entry"}
_FEW = 10


@dataclass(frozen=True, eq=False)
class KaplanMeier:
    """Survival from the start, at the start, just after each day with a death, and at the end."""

    days: Array
    at_risk: NDArray[np.intp]
    deaths: NDArray[np.intp]
    survival: Array
    lower: Array
    upper: Array


@dataclass(frozen=True)
class CauseOfDeath:
    name: str
    deaths: int
    mortality: ParameterEstimate  # the share of animals that die of it in a year
    survival_without: ParameterEstimate
    hazard: float  # a year; removing the cause multiplies yearly survival by exp(hazard)
    hazard_se: float


@dataclass(frozen=True, eq=False)
class CollarFit(RecordFit):
    spells: int
    deaths: int
    animal_years: float
    neg2loglik: float  # with time in years
    causes: tuple[CauseOfDeath, ...]  # the commonest first; none if no death has a known cause
    curve: KaplanMeier
    first_day: date | None  # of a curve on the calendar

    _shown = ("spells", "deaths", "animal_years")

    @property
    def curve_table(self) -> Frame:
        """The Kaplan–Meier curve, by days from its start."""
        columns = {
            name: getattr(self.curve, name) for name in ("at_risk", "deaths", "survival", "lower", "upper")
        }
        return frame("day", self.curve.days.tolist(), columns)


def fit_collars(
    data: Any, *, groups: str | Sequence[str] = (), clock: str = "calendar", answers: Mapping[str, str] = {}
) -> CollarFit:
    """Yearly survival and causes of death, from animals that enter and leave a study at any time.

    Args:
        data: A path or a DataFrame, with a row for each animal: its entry date, exit date and fate.
            Or a row for each check: the animal, the date and whether it was alive.
        groups: Columns, such as sex. Each of their levels also gets its own survival.
        clock: What the Kaplan–Meier curve runs on: "calendar", or "entry" for the time since each entered.
        answers: "entry-column", "exit-column", "fate-column", "cause-column" and "animal-column" correct a
            guess. "fates" says what words mean, as in "slipped=censored; wolf=dead". "end" is the last day
            for living animals with no exit, and "unit" that of times that are not dates.
    """
    require(clock, CLOCKS, "clock", "Collars")
    sheet = table_of(data, answers)
    log = FieldLog(sheet, roles_for(sheet, answers), answers, ASKS)
    with log.explained():
        columns = [log.also(name) for name in names_in(groups)]
        spells = read_spells(log)
        years = (spells.exit - spells.entry) / YEAR_DAYS
        deaths, exposure = int(spells.died.sum()), float(years.sum())
        if exposure <= 0:
            raise InputError(f"{log.sheet.source}: every animal leaves on the day that it enters.")
        estimates = [yearly_survival(deaths, exposure)]
        for column in columns:
            name, labels = log.sheet.header[column], log.labels(column)[spells.rows]
            levels, group = np.unique(labels, return_inverse=True)
            limits.at_most(len(levels), limits.POPULATIONS, "groups", name)
            totals = zip(
                levels.tolist(), np.bincount(group, spells.died), np.bincount(group, years), strict=True
            )
            estimates += [
                yearly_survival(int(d), float(t), {name: x or "unknown"}) for x, d, t in totals if t > 0
            ]
    causes = causes_of_death(spells.causes[spells.died].tolist(), exposure)
    estimates += [one for cause in causes for one in (cause.mortality, cause.survival_without)]
    start = spells.entry if clock == "entry" else spells.entry.min()
    curve = kaplan_meier(spells.entry - start, spells.exit - start, spells.died)
    return CollarFit(
        tuple(estimates),
        log.reading(),
        (*spells.warnings, *_warnings(spells, curve, causes)),
        len(years),
        deaths,
        exposure,
        2 * deaths * (1 - math.log(deaths / exposure)) if deaths else 0.0,
        causes,
        curve,
        date(1970, 1, 1) + timedelta(spells.entry.min()) if spells.dated and clock == "calendar" else None,
    )


def yearly_survival(
    deaths: int, years: float, levels: Mapping[str, str] = {}, family: str = "yearly_survival"
) -> ParameterEstimate:
    """With no death, the lower limit is the survival at which that has a chance of 2.5%."""
    if not deaths:
        return ParameterEstimate(family, 1.0, None, 0.025 ** (1 / years), 1.0, "year", levels, "no deaths")
    hazard, spread = deaths / years, math.exp(Z95 / math.sqrt(deaths))
    value, lower, upper = (math.exp(-hazard * factor) for factor in (1, spread, 1 / spread))
    return ParameterEstimate(family, value, value * math.sqrt(deaths) / years, lower, upper, "year", levels)


def causes_of_death(causes: Sequence[str], years: float) -> tuple[CauseOfDeath, ...]:
    """From the cause of each death in so many animal-years."""
    counts, deaths, found = Counter(causes), len(causes), []
    if not counts.keys() - {UNKNOWN_CAUSE}:
        return ()
    hazard = deaths / years
    dying = -math.expm1(-hazard)
    for name, own in counts.most_common():
        share, levels = own / deaths, {"cause": name}
        value = share * dying
        # The share is binomial, and independent of the total.
        se = math.sqrt((dying**2 * share * (1 - share) + (share * (1 - dying) * hazard) ** 2) / deaths)
        half = Z95 * se / max(value * (1 - value), 1e-300)
        lower, upper = expit(logit(value) + np.array([-half, half])).tolist()
        mortality = ParameterEstimate("yearly_mortality", value, se, lower, upper, "year", levels)
        without = yearly_survival(deaths - own, years, levels, "survival_without")
        found.append(CauseOfDeath(name, own, mortality, without, own / years, math.sqrt(own) / years))
    return tuple(found)


def kaplan_meier(entry: Array, leaving: Array, died: Any) -> KaplanMeier:
    """An animal is at risk after its entry, up to and including its exit. Greenwood's variance, on ln(−ln S)."""
    entry = np.where(died & (entry == leaving), entry - 0.5, entry)
    days, deaths = np.unique(leaving[died], return_counts=True)
    days, deaths = np.r_[0, days, leaving.max()], np.r_[0, deaths, 0]
    at_risk = np.asarray(np.sort(entry).searchsorted(days) - np.sort(leaving).searchsorted(days))
    at_risk[0] = np.sum(entry <= 0)
    survival = np.cumprod(1 - deaths / np.maximum(at_risk, 1))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        terms = np.where(deaths > 0, deaths / (at_risk * (at_risk - deaths)), 0)
        spread = np.exp(Z95 * np.sqrt(np.cumsum(terms)) / -np.log(survival))
        lower, upper = (
            np.where((survival > 0) & (survival < 1), survival**p, survival) for p in (spread, 1 / spread)
        )
    return KaplanMeier(days, at_risk, deaths, survival, lower, upper)


def _warnings(spells: CollarSpells, curve: KaplanMeier, causes: Sequence[CauseOfDeath]) -> list[str]:
    found, deaths = [], int(spells.died.sum())
    if 0 < deaths < _FEW:
        found.append(f"With only {deaths} death{'s' * (deaths > 1)}, the interval is rough.")
    if spells.exit.max() - spells.entry.min() < 0.9 * YEAR_DAYS:
        found.append(
            "The records span less than a year. The yearly rate takes the other months to be like these."
        )
    elif spells.dated and deaths >= 2 * _FEW and _seasonal(spells):
        found.append(
            "Deaths are not spread evenly over the seasons. If more animals were followed in some seasons than "
            "in others, the yearly rate leans towards those: compare it with the Kaplan–Meier curve."
        )
    if len(few := curve.at_risk[(curve.deaths > 0) & (curve.at_risk < _FEW)]) and spells.died.size >= _FEW:
        found.append(
            f"The Kaplan–Meier curve has a step with only {few.min()} at risk, where one death moves it far."
        )
    if unknown := next((cause.deaths for cause in causes if cause.name == UNKNOWN_CAUSE), 0):
        found.append(f"Deaths of unknown cause: {unknown:,}. The named causes may take more than is shown.")
    return found


def _seasonal(spells: CollarSpells) -> bool:
    """Pearson's test at 1%, of the deaths in each quarter of the year against the time at risk in it."""
    quarter = YEAR_DAYS / 4

    def spent(days: Array) -> Array:
        whole, rest = np.divmod(days[:, None], YEAR_DAYS)
        return np.sum(whole * quarter + np.clip(rest - quarter * np.arange(4), 0, quarter), axis=0)

    exposure = spent(spells.exit) - spent(spells.entry)
    seen = np.bincount((spells.exit[spells.died] % YEAR_DAYS // quarter).astype(int), minlength=4)
    expected, used = seen.sum() * exposure / exposure.sum(), exposure > 1e-3
    return bool(chdtrc(used.sum() - 1, np.sum((seen - expected)[used] ** 2 / expected[used])) < 0.01)
