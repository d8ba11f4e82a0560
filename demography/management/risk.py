"""Where a risk comes from, and where it stands against the IUCN Red List's criterion E."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..analysis.summary import analyze
from ..progress import Progress, part_of, quiet
from ..results import Frame, Result, ResultList
from .futures import Futures
from .outcomes import Outcome, extinction, outcome
from .schedule import Schedule

MOST_RUNS = 2_000  # for anything that only explains or checks the main result

# The category, its chance of extinction, and its years or generations, whichever is longer (IUCN 2012, version 3.1).
_CRITERION_E = (
    ("Critically Endangered", 0.5, 10, 3),
    ("Endangered", 0.2, 20, 5),
    ("Vulnerable", 0.1, 100, 0),
)
_LONGEST = 100  # years


@dataclass(frozen=True)
class RiskSource:
    source: str
    risk: float  # with this source and all before it
    adds: float  # below 0 where it spreads a near-certain failure


@dataclass(frozen=True)
class RedListTest:
    category: str
    years: int
    limit: float
    extinction_probability: float
    met: bool


@dataclass(frozen=True)
class RedList(Result):
    category: str | None  # the highest whose test is met
    generation_time: float | None  # the mean age of mothers, in years
    tests: ResultList[RedListTest]

    @property
    def summary(self) -> Frame:
        return self.tests.summary


def risk_sources(
    futures: Futures, schedule: Schedule, whole: Outcome, progress: Progress = quiet
) -> ResultList[RiskSource]:
    """The risk as each source is added in turn, ending at that of `whole`. Only sources that are present are listed."""
    stages, plain = list[tuple[str, Futures, Schedule]](), replace(futures, runs=min(futures.runs, MOST_RUNS))
    for source, present, without in [
        ("Uncertainty in the rates", futures.draws > 1, {"known_rates": True}),
        ("Uncertainty in the starting number", futures.start_cv, {"start_cv": 0.0}),
        ("Catastrophes", futures.catastrophe, {"catastrophe": None}),
        ("Variation between years", futures.environment, {"environment": None}),
    ]:
        if present:
            plain = replace(plain, **without)  # type: ignore[arg-type]
            stages.append((source, plain, schedule))
    if schedule.mates is not None:
        stages.append(("Want of a mate", plain, replace(schedule, mates=None)))
    names = ["Chance in births and deaths", *(source for source, *_ in reversed(stages))]
    risks = [
        outcome(each, own, part_of(progress, index, len(stages)), False, np.array([schedule.years])).risk
        for index, (_, each, own) in enumerate(reversed(stages))
    ]
    risks.append(whole.risk)
    return ResultList(map(RiskSource, names, risks, np.diff(risks, prepend=0).tolist()))


def red_list(
    futures: Futures, schedule_for: Callable[[int], Schedule], progress: Progress = quiet
) -> RedList:
    """`schedule_for` gives the schedule when it is followed for so many years."""
    steps = analyze(futures.base).generation_time.parent_age
    generation = steps * futures.base.model.file.time_step if steps and math.isfinite(steps) else None
    years = [
        min(max(least, math.ceil(count * (generation or 0) - 1e-6)), _LONGEST)
        for *_, least, count in _CRITERION_E
    ]
    fewer, schedule = replace(futures, runs=min(futures.runs, MOST_RUNS // 2)), schedule_for(_LONGEST)
    chances = extinction(fewer, schedule, np.array(years), progress).tolist()
    tests = ResultList(
        RedListTest(category, year, limit, chance, chance >= limit)
        for (category, limit, *_), year, chance in zip(_CRITERION_E, years, chances, strict=True)
    )
    return RedList(next((test.category for test in tests if test.met), None), generation, tests)
