"""Cutting the dates of captures into occasions. Intervals are in years, between the occasions' middles."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Array
from ...errors import InputError, Question, answered, quoted
from ..dates import MONTHS, YEAR_DAYS, Days, month_number, read_dates
from ..summary import Caution
from .coding import check_size, listed
from .histories import Integers

CUTS = {"years": "Years", "seasons": "Seasons", "months": "Months", "ranges": "Date ranges"}
USUAL_SEASONS = "Dec–Feb=12-2, Mar–May=3-5, Jun–Aug=6-8, Sep–Nov=9-11"  # names that suit either hemisphere

_STRAY = 0.02  # a month with a smaller share of the captures is no part of a season
_FEWEST_IN_A_SEASON = 10


@dataclass(frozen=True, eq=False)
class Occasions:
    of_capture: Integers  # −1 for a capture outside them all
    names: tuple[str, ...]
    times: Array  # in years
    seasons: tuple[str, ...]  # of each occasion; empty for whole years
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Season:
    name: str
    first: int  # month, from 0
    months: int

    def holds(self, month: int) -> bool:
        return (month - self.first) % 12 < self.months


def cut_of(answers: Mapping[str, str]) -> str:
    implied = next((name for name in ("ranges", "seasons") if listed(answers.get(name, ""))), "years")
    return answered(answers, "occasions", CUTS) or implied


def cut_occasions(days: Days, source: str, answers: Mapping[str, str]) -> Occasions:
    cut = cut_of(answers)
    months = days.astype("datetime64[M]").astype(np.int64) + 12 * 1970
    seasons = (_seasons(answers.get("seasons", "")) or _seasons(USUAL_SEASONS)) if cut != "years" else []
    if cut == "ranges":
        return _ranges(days, seasons, answers)
    notes: list[str] = []
    if cut == "years":
        if not any(answers.get(name) for name in ("occasions", "seasons", "year-start")):
            _ask_about_seasons(months, source)
        first = _month(answers.get("year-start") or "1", "The year's first month")
        periods = [_Season("", first, 12)]
        if warning := _split_season(months, first):
            notes.append(Caution(warning))
    else:
        periods = seasons if cut == "seasons" else [_Season(MONTHS[m][:3], m, 1) for m in range(12)]
    starts = np.full(len(days), -1)
    for period in periods:
        since = (months - period.first) % 12
        starts = np.where(since < period.months, months - since, starts)
    used = np.unique(starts[starts >= 0])
    check_size(0, len(used), f"{source}, cut into {cut}")
    by_month = {period.first: period for period in periods}
    names, times = [], []
    for start in used.tolist():
        period, year = by_month[start % 12], start // 12
        spans = period.first + period.months > 12
        names.append(f"{period.name} {year}{f'–{(year + 1) % 100:02}' if spans else ''}".strip())
        times.append((start + period.months / 2) / 12)
    if used.size and (empty := sum(m % 12 in by_month for m in range(used[0], used[-1] + 1)) - len(used)):
        notes.append(
            f"{cut.capitalize()} with no captures count as not sampled ({empty:,}): the interval spans them."
        )
    return Occasions(
        np.where(starts < 0, -1, np.searchsorted(used, starts)),
        tuple(names),
        np.array(times),
        tuple(_season_of(start % 12, seasons) for start in used.tolist()) if seasons else (),
        tuple(notes),
    )


def _month(word: str, place: str) -> int:
    if (number := month_number(word)) is None:
        raise InputError(f"{place}: {quoted(word)} is not a month. Give its name, or a number from 1 to 12.")
    return number - 1


def _seasons(text: str) -> list[_Season]:
    seasons: list[_Season] = []
    for item in listed(text):
        name, _, span = item.rpartition("=")
        first, *rest = re.split(r"\s*[-–]\s*|\s+to\s+", span.strip(), maxsplit=1)
        start, end = _month(first, "Seasons"), _month(rest[0] if rest else first, "Seasons")
        season = _Season(name.strip() or span.strip(), start, (end - start) % 12 + 1)
        for other in seasons:
            if other.holds(start) or season.holds(other.first) or other.name == season.name:
                raise InputError(
                    f"Seasons: {quoted(other.name)} and {quoted(season.name)} overlap. "
                    "Give each its own name and months, as in wet=11-4, dry=5-10."
                )
        seasons.append(season)
    return seasons


def _season_of(month: int, seasons: list[_Season]) -> str:
    return next((season.name for season in seasons if season.holds(month)), "other")


def _ask_about_seasons(months: Integers, source: str) -> None:
    """Where year after year has spells of captures two months or more apart, a year is not one brief occasion."""
    counts = np.bincount(months % 12, minlength=12)
    worked = np.flatnonzero(counts > _STRAY * len(months))
    spells = np.split(worked, np.flatnonzero(np.diff(worked) > 2) + 1)
    spells = [each for each in spells if counts[each].sum() >= max(_FEWEST_IN_A_SEASON, 0.1 * len(months))]
    years = [set((months[np.isin(months % 12, each)] // 12).tolist()) for each in spells]
    if len(spells) < 2 or not any(one & other for one, other in pairwise(years)):
        return

    def season(first: int, last: int) -> tuple[str, str]:
        name = "–".join(dict.fromkeys(MONTHS[month][:3] for month in (first, last)))
        return name, f"{name}={first + 1}-{last + 1}"

    names, items = zip(*(season(each[0], each[-1]) for each in spells), strict=True)
    choices = {", ".join(items): f"{len(spells)} occasions a year: {' and '.join(names)}"}
    if spells[0][0] + 12 - spells[-1][-1] <= 3:
        across = [*(season(each[0], each[-1]) for each in spells[1:-1]), season(spells[-1][0], spells[0][-1])]
        count = f"{len(across)} occasions" if across[1:] else "One occasion"
        choices[", ".join(item for _, item in across)] = (
            f"{count} a year, with {across[-1][0]} across New Year"
        )
    raise Question(
        f"{source}: the captures fall in {' and in '.join(names)}, months apart. As one occasion, they would hide "
        "the deaths between them. What are the occasions?",
        "seasons",
        choices | {"none": "Calendar years"},
    )


def _split_season(months: Integers, first: int) -> str:
    """A warning where a year's end cuts through the field season, or where the season is most of the year."""
    worked = np.roll(np.bincount(months % 12, minlength=12) > 0, -first)
    if worked.sum() > 8:
        return (
            f"Captures fall in {worked.sum()} months of the year, but the models take an occasion to be brief. "
            "Consider seasons or date ranges."
        )
    if worked[0] and worked[-1]:
        start = (first + int(np.flatnonzero(~worked)[-1]) + 1) % 12
        return f"The year's end cuts through the field season. Consider starting years in {MONTHS[start]}."
    return ""


def _ranges(days: Days, seasons: list[_Season], answers: Mapping[str, str]) -> Occasions:
    example = "as in 2020-04-01 to 2020-04-30; 2021-04-01 to 2021-04-30"
    items = [item.strip() for item in re.split(r"[;\n]", answers.get("ranges", "")) if item.strip()]
    if not items:
        raise InputError(f"Date ranges: type the first and last day of each occasion, {example}.")
    check_size(0, len(items), "Date ranges")
    ends = [re.split(r"\s+(?:to|-)\s+|\s*(?:–|\.\.)\s*", item, maxsplit=1) for item in items]
    texts = [end[side] for end in ends for side in (0, -1)]
    spans = read_dates(texts, lambda index: f"Date range {index // 2 + 1}", answers).reshape(-1, 2)
    for index, (first, last) in enumerate(spans):
        if last < first or (index and first <= spans[index - 1, 1]):
            fault = "ends before it starts" if last < first else "starts before the one before it ends"
            raise InputError(f"Date range {index + 1} {fault}. Give them in order, {example}.")
    found = np.searchsorted(spans[:, 0], days, side="right") - 1
    middles = spans.astype(np.int64).mean(axis=1)
    months = middles.astype(np.int64).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) % 12
    return Occasions(
        np.where(days <= spans[found, 1], found, -1),
        tuple(map(str, spans[:, 0])),
        middles / YEAR_DAYS,
        tuple(_season_of(month, seasons) for month in months.tolist()),
        (),
    )
