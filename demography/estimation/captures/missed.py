"""The occasions that a dated study skipped, put back as not sampled.

Survival is raised to an interval's length, so it spans a gap as it is. A move happens once to an
interval, and a season's survival ends with the season, so models with either need each skipped occasion.
"""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..records.histories import NOT_SAMPLED, Histories
from .results import SEASON, Specification

_YEAR = re.compile(r"(\d{4})(–\d\d)?(?=$|-\d\d-\d\d$)")  # in 2020, Dec–Feb 2020–21 or 2020-04-01
_HALF_A_MONTH = 1 / 24


def as_fitted(histories: Histories, specification: Specification) -> Histories:
    """With the skipped occasions, if this model needs them."""
    names = set(re.findall(r"\w+", specification.phi))
    seasonal = SEASON in names & histories.occasion_factors.keys() and "time" not in names
    if not histories.calendar or not (specification.kind == "multistate" or seasonal):
        return histories
    times = np.cumsum([0.0, *histories.intervals])
    before, alike, years = np.array(_schedule(histories)).T
    if len(before) == len(times):
        return histories
    return replace(
        histories,
        codes=np.where(years == 0, histories.codes[:, before], NOT_SAMPLED).astype(np.int8),
        intervals=np.diff(times[alike] + years),
        occasions=tuple(map(_shifted, np.array(histories.occasion_names)[alike].tolist(), years.tolist())),
        occasion_factors={
            name: labels[alike if name == SEASON else before]
            for name, labels in histories.occasion_factors.items()
        },
        occasion_covariates={name: values[before] for name, values in histories.occasion_covariates.items()},
    )


def _schedule(histories: Histories) -> list[tuple[int, int, int]]:
    """For each occasion, held or skipped: the last one held, one at its time of year, and the years from that.

    An occasion was skipped if some other year has one at that time. Date ranges wander from year to
    year, so among them only a gap of well over a year is filled.
    """
    times, loose = np.cumsum([0.0, *histories.intervals]), histories.calendar == "ranges"
    apart = 0.7 * min(float(histories.intervals.min()), 1) if loose else _HALF_A_MONTH / 2
    found = []
    for index, (start, end) in enumerate(pairwise(times.tolist())):
        found.append((index, index, 0))
        if loose and end - start < 1 + apart:
            continue
        while True:
            years = np.ceil(start + apart - times)
            alike = int((times + years).argmin())
            start = times[alike] + years[alike]
            if start > end - apart:
                break
            found.append((index, alike, int(years[alike])))
    return [*found, (len(times) - 1, len(times) - 1, 0)]


def _shifted(name: str, years: int) -> str:
    def later(match: re.Match[str]) -> str:
        year = int(match[1]) + years
        return f"{year}–{(year + 1) % 100:02}" if match[2] else str(year)

    shifted, count = _YEAR.subn(later, name)
    return shifted if count or not years else f"{name}, {years:+} years"
