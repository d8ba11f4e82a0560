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
from scipy.special import chdtrc, expit, logit, xlogy

from ...analysis.uncertainty.draws import Z95
from ...arrays import Array, Mask
from ...errors import require
from ...results import Frame, frame
from ..dates import YEAR_DAYS
from ..field_log import names_in
from ..record_fits import ParameterEstimate, RecordFit
from .reading import UNKNOWN_CAUSE, CollarSpells, read_collars

CLOCKS = {"calendar": "Calendar", "entry": "Time since entry"}
_FEW = 10


@dataclass(frozen=True, eq=False)
class KaplanMeier:
    """Survival at the first entry, just after each day with a death, and at the end."""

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
class CollarGroup:
    levels: Mapping[str, str]  # such as {"sex": "F"}; empty for all the animals together
    spells: int
    deaths: int
    animal_years: float
    survival: ParameterEstimate
    causes: tuple[CauseOfDeath, ...]  # the commonest first; none if no death has a known cause
    curve: KaplanMeier

    @property
    def curve_table(self) -> Frame:
        """The Kaplan–Meier curve, by days from the start of the study or from entry."""
        columns = {
            name: getattr(self.curve, name) for name in ("at_risk", "deaths", "survival", "lower", "upper")
        }
        return frame("day", self.curve.days.tolist(), columns)

    @property
    def rates(self) -> list[ParameterEstimate]:
        return [
            self.survival,
            *(one for cause in self.causes for one in (cause.mortality, cause.survival_without)),
        ]


@dataclass(frozen=True, eq=False)
class CollarFit(RecordFit, CollarGroup):
    """Of all the animals together, with each of the `groups` apart."""

    groups: tuple[CollarGroup, ...]
    neg2loglik: float  # of one hazard for all, with time in years
    first_day: date | None  # of curves on the calendar

    _shown = ("spells", "deaths", "animal_years")

    @property
    def groups_alike(self) -> float:
        """The p of the likelihood-ratio test that the groups of the first column share one hazard."""
        groups = [one for one in self.groups if one.levels.keys() == self.groups[0].levels.keys()]
        deaths, years = np.array([(one.deaths, one.animal_years) for one in groups]).reshape(-1, 2).T
        if len(groups) < 2 or not deaths.any():
            return 1.0
        expected = years * deaths.sum() / years.sum()
        return float(chdtrc(len(groups) - 1, max(2 * xlogy(deaths, deaths / expected).sum(), 0)))


def fit_collars(
    data: Any, *, groups: str | Sequence[str] = (), clock: str = "calendar", answers: Mapping[str, str] = {}
) -> CollarFit:
    """Yearly survival and causes of death, from animals that enter and leave a study at any time.

    Args:
        data: A path or a DataFrame, with a row for each animal: its entry date, exit date and fate.
            Or a row for each check: the animal, the date and whether it was alive.
        groups: Columns, such as sex. Each of their levels also gets its own survival, causes and curve.
        clock: What the Kaplan–Meier curve runs on: "calendar", or "entry" for the time since each entered.
        answers: "entry-column", "exit-column", "fate-column", "cause-column" and "animal-column" correct a
            guess. "fates" says what words mean, as in "slipped=censored; wolf=dead". "end" is the last day
            for living animals with no exit, and "unit" that of times that are not dates.
    """
    require(clock, CLOCKS, "clock", "Collars")
    return fit_spells(read_collars(data, names_in(groups), answers), clock)


def fit_spells(spells: CollarSpells, clock: str = "calendar") -> CollarFit:
    start = spells.entry if clock == "entry" else spells.entry.min()
    entry, leaving = spells.entry - start, spells.exit - start

    def group(members: Mask, levels: Mapping[str, str]) -> CollarGroup:
        died, years = spells.died[members], float((leaving - entry)[members].sum() / YEAR_DAYS)
        deaths = int(died.sum())
        causes = causes_of_death(spells.causes[members][died].tolist(), years, levels)
        curve = kaplan_meier(entry[members], leaving[members], died)
        return CollarGroup(
            levels, len(died), deaths, years, yearly_survival(deaths, years, levels), causes, curve
        )

    whole = group(np.ones(len(entry), bool), {})
    groups = tuple(
        group(labels == level, {name: level or "unknown"})
        for name, labels in spells.groups.items()
        for level in np.unique(labels[leaving > entry]).tolist()
    )
    deaths = whole.deaths
    return CollarFit(
        **vars(whole),
        estimates=tuple(one for each in (whole, *groups) for one in each.rates),
        reading=spells.reading,
        warnings=(*spells.warnings, *_warnings(spells, whole.curve, whole.causes)),
        groups=groups,
        neg2loglik=2 * deaths * (1 - math.log(deaths / whole.animal_years)) if deaths else 0.0,
        first_day=date(1970, 1, 1) + timedelta(spells.entry.min())
        if spells.dated and clock == "calendar"
        else None,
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


def causes_of_death(
    causes: Sequence[str], years: float, group: Mapping[str, str] = {}
) -> tuple[CauseOfDeath, ...]:
    """From the cause of each death in so many animal-years."""
    counts, deaths, found = Counter(causes), len(causes), []
    if not counts.keys() - {UNKNOWN_CAUSE}:
        return ()
    hazard = deaths / years
    dying = -math.expm1(-hazard)
    for name, own in counts.most_common():
        share, levels = own / deaths, {**group, "cause": name}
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
    first = max(entry.min(), 0)
    days, deaths = np.r_[first, days, leaving.max()], np.r_[0, deaths, 0]
    at_risk = np.asarray(np.sort(entry).searchsorted(days) - np.sort(leaving).searchsorted(days))
    at_risk[0] = np.sum(entry <= first)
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
