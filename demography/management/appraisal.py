"""All that is known of one eradication plan: its chance, its rebounds, and what each method alone would take."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from .. import limits
from ..errors import InputError
from ..model.scenario import Scenario
from ..progress import Progress, part_of, quiet
from . import bands, sequences
from .bands import Band
from .branching import Start
from .density import is_large
from .eradication import (
    SEARCHED,
    Campaign,
    Rebound,
    campaign,
    rebounds,
    steps_needed,
    varied_campaign,
    varied_steps_needed,
)
from .mixes import Mix, NoneLeft, Planner
from .sequences import Sequences
from .varying import pooled_if_large, refused_years

_AFTERWARDS = 15  # steps followed after the work ends


@dataclass(frozen=True)
class Appraisal:
    aim: NoneLeft
    target: float
    plan: Campaign
    needed: int | None
    stops: list[Rebound]
    alone: Mapping[str, Mix | None]  # the least of each method that meets the target in time
    ceilings: Mapping[str, float]  # the chance from unlimited effort, where there is no such least
    constant_years: (
        Campaign  # with no variation between years, as are `stops`, `alone`, `ceilings` and `band`
    )
    years: Sequences | None = None  # what `plan` and `needed` are averaged over
    searched: int = limits.YEARS  # steps, for `needed`
    band: Band | None = None
    problems: tuple[str, ...] = ()


def seconds_to_appraise(scenario: Scenario, work: int, years: Sequences) -> float:
    classes, horizon = scenario.projection.classes, work + _AFTERWARDS
    seconds = 2e-8 * classes**2 * (work + 10) * len(scenario.definition.methods)
    if years.environment or years.catastrophe:
        seconds += 2 * sequences.seconds(classes, 1000, work, horizon)
    if years.environment and is_large(years.environment.scenario):
        seconds += 1
    return seconds + bands.seconds(scenario, work, horizon)


def appraise(
    scenario: Scenario, start: Start, work: int, target: float, years: Sequences, progress: Progress = quiet
) -> Appraisal:
    """`work` steps of the scenario's efforts, against a `target` chance that no female is left."""
    return _with_risks(scenario, _in_constant_years(scenario, start, work, target), years, progress)


def _with_risks(scenario: Scenario, answer: Appraisal, years: Sequences, progress: Progress) -> Appraisal:
    """Adds bad years and the band. Whichever is refused leaves its message, and the rest stands."""
    start, work, horizon = answer.aim.start, answer.aim.deadline, len(answer.plan.extinction) - 1
    try:
        band = bands.band(scenario, start, work, horizon, progress=part_of(progress, 0, 2))
        answer = replace(answer, band=band)
    except InputError as error:
        answer = replace(answer, problems=(str(error),))
    if not (years.environment or years.catastrophe):
        return answer
    try:
        years = replace(years, environment=years.environment and pooled_if_large(years.environment))
        plan = varied_campaign(scenario, start, work, horizon, years, part_of(progress, 1, 2))
        searched = max(SEARCHED, work)
        if plan.extinction[work] >= answer.target:
            needed: int | None = int(np.argmax(plan.extinction >= answer.target))
        else:
            needed = varied_steps_needed(scenario, start, answer.target, years, searched)
    except InputError as error:
        if not years.environment:
            raise
        answer = replace(answer, problems=(*answer.problems, refused_years(error)), band=None)
        again = _with_risks(scenario, answer, replace(years, environment=None), progress)
        return replace(again, problems=answer.problems)
    return replace(answer, plan=plan, needed=needed, years=years, searched=searched)


def _in_constant_years(scenario: Scenario, start: Start, work: int, target: float) -> Appraisal:
    aim = NoneLeft(start, work)
    planner = Planner(scenario, aim)
    alone = {name: planner.cheapest(target, name) for name in scenario.definition.methods}
    stops = sorted({math.ceil(work * part / 4) for part in (1, 2, 3, 4)}) if scenario.efforts else []
    plan = campaign(scenario, start, work, min(work + _AFTERWARDS, limits.YEARS))
    return Appraisal(
        aim,
        target,
        plan,
        steps_needed(scenario, start, target),
        rebounds(scenario, start, stops),
        alone,
        {name: planner.limit(name) for name, mix in alone.items() if mix is None},
        plan,
    )
