"""Risk in a manager's words, for forecasts and plans alike."""

import numpy as np

from ..analysis.uncertainty.intervals import without_uncertainty
from ..arrays import Array
from ..formats import females, in_sentence, listed, number, percent, years
from ..management.futures import Futures
from ..management.mates import adults
from ..management.outcomes import Outcome
from ..management.risk import RedList, RiskSource
from ..management.schedule import Schedule
from ..model.scenario import Scenario
from . import site_outcomes
from .broods import brood_cautions

SOURCE_HEADER = ("Source", "Adds", "Risk so far")
RED_LIST_HEADER = ("Category", "Test", "Chance that none is left", "Met")
UNSOUND = "Do not rely on this"
UNLIMITED = "grow without limit, as no carrying capacity is set"

_FOLD = 20  # growth by more than this, with nothing to check it, is not to be believed
_MOST_NAMED = 4


def chance(value: float, found: Outcome) -> str:
    """Never 0% or 100% by rounding, or because no simulated run happened to differ."""
    if (found.mean[-1] == 0 if found.exact else not found.mean.any()) and found.extinction_probability[
        -1
    ] == 1:
        return percent(round(value))
    least = 1 / found.simulation.runs if found.simulation and not found.exact else 0
    if least > 0.001 and value in (0, 1):
        return f"over {percent(1 - least)}" if value else f"under {percent(least)}"
    return percent(min(max(value, 1e-9), 1 - 1e-9))


def who(scenario: Scenario, counted: Array | None) -> str:
    """Those that are counted, in the plural."""
    if counted is None:
        return "females"
    axis = scenario.both_sexes.axis
    own, grown = (axis.by_site(each).max(axis=0) for each in (counted, adults(scenario)))
    if np.array_equal(own, grown):
        return "adult females"
    names = [name for name, each in zip(axis.local.names, own, strict=True) if each]
    if axis.mesh and len(names) > _MOST_NAMED * bool(axis.stages):
        return f"females of {names[0]} to {names[-1]}"
    return f"females ({listed(names)})" if len(names) <= _MOST_NAMED else f"females in {len(names)} stages"


def failure(scenario: Scenario, schedule: Schedule) -> str:
    """What `Outcome.risk` is the chance of, as a clause."""
    where = site_outcomes.where(scenario, schedule)
    if schedule.control:
        return f"some females are left{where} after {years(schedule.years)}"
    if not schedule.threshold:
        return f"no female is left{where} after {years(schedule.years)}"
    first, last = schedule.risk_from, schedule.years
    where = where.replace(" at any site", " at all sites together")
    counted, few = f"{who(scenario, schedule.counted)}{where}", f"{schedule.threshold:,} or fewer"
    if first == last:
        return f"{counted} number {few} in year {last}, when the last releases end"
    when = f"between year {first}, when the last releases end, and year {last}"
    return f"{counted} fall to {few} {when if first else f'within {years(last)}'}"


def runs_away(schedule: Schedule, count: float) -> bool:
    """Whether a number at the end comes only from growth that nothing checks."""
    released = sum(task.releases.sum() for task in schedule.tasks if task.releases is not None)
    return not schedule.limited and count > max(_FOLD * (schedule.start.total + released), 1000)


def included(futures: Futures) -> str:
    present = {
        "chance in births and deaths": True,
        "variation between years": futures.environment,
        "catastrophes": futures.catastrophe,
        "uncertainty in the starting number": futures.start_cv,
        "uncertainty in the rates": futures.draws > 1,
    }
    return f"This includes {listed([name for name, found in present.items() if found])}."


def understated(futures: Futures) -> str:
    """Which rates are taken as exactly known, if any are."""
    if futures.known_rates:
        return "The rates are taken as exactly known, so the risk is understated."
    scenario = futures.scenario
    exact = [in_sentence(scenario.definition.rates[name].label) for name in without_uncertainty(scenario)]
    if not futures.uncertain:
        return "No rate of the model has a standard error, so all are taken as known and the risk is understated."
    if not exact:
        return ""
    named = (
        exact
        if len(exact) <= _MOST_NAMED
        else [*exact[: _MOST_NAMED - 1], f"{len(exact) - _MOST_NAMED + 1} more"]
    )
    return f"There is no standard error for {listed(named)}, so the risk is likely understated."


def timing(scenario: Scenario, schedule: Schedule, found: Outcome) -> str:
    """The time to extinction, and the expected minimum."""
    said = []
    for share, words in [(0.5, "one in two"), (0.1, "one in ten"), (0.05, "one in twenty")]:
        if (year := found.year_of_extinction(share)) is not None:
            said.append(f"The chance that none is left reaches {words} in year {year}.")
            break
    else:
        said.append(
            f"The chance that none is left stays under one in twenty for all {years(schedule.years)}."
        )
    if found.expected_minimum is not None and not schedule.control:
        since = f" from year {schedule.risk_from} on" * bool(schedule.risk_from)
        lowest = females(found.expected_minimum)
        said.append(f"The expected lowest count of {who(scenario, schedule.counted)}{since} is {lowest}.")
    return " ".join(said)


def source_rows(sources: list[RiskSource]) -> list[list[str]]:
    def points(share: float) -> str:
        amount = number(round(100 * share, 1) + 0.0, 2)
        return f"{'+' * (share > 0 and amount != '0')}{amount} point{'s' * (amount.lstrip('−') != '1')}"

    return [[one.source, points(one.adds), percent(min(max(one.risk, 1e-9), 1 - 1e-9))] for one in sources]


def red_list_sentence(found: RedList, terms: str = "") -> str:
    """`terms` says what is done to the population."""
    lead = f"Against IUCN Red List criterion E alone{f', and {terms}' if terms else ''}"
    if test := next((test for test in found.tests if test.met), None):
        return (
            f"{lead}, this population would be {test.category}: the chance that none is left in {years(test.years)} "
            f"is {percent(min(test.extinction_probability, 1 - 1e-9))}, and the limit is {percent(test.limit)}."
        )
    last = percent(max(found.tests[-1].extinction_probability, 1e-9))
    return f"{lead}, this population would not be threatened: the chance that none is left in 100 years is {last}."


def red_list_rows(found: RedList) -> list[list[str]]:
    return [
        [
            test.category,
            f"{percent(test.limit)} in {years(test.years)}",
            percent(min(max(test.extinction_probability, 1e-9), 1 - 1e-9)),
            "yes" if test.met else "no",
        ]
        for test in found.tests
    ]


def assumptions(futures: Futures) -> str:
    """What is taken to differ between years."""
    rates = "Rates vary from year to year" if futures.environment else "Rates are the same every year"
    said = f"{rates}, and {futures.catastrophe.description if futures.catastrophe else 'no catastrophe strikes'}."
    return " ".join(
        [said, *site_outcomes.assumptions(futures.scenario, bool(futures.environment)), *futures.notes]
    )


def method(futures: Futures, found: list[Outcome]) -> str:
    """How precise the risks are."""
    error = max(each.error for each in found)
    if error < 1e-12 and all(each.exact for each in found):
        said = "The chance that none is left, and the mean, are exact."
        return (
            said
            + f" The rest comes from {max(e.simulation.runs if e.simulation else 0 for e in found):,} simulated runs."
            * any(e.simulation for e in found)
        )
    points = number(max(196 * error, 100 / futures.runs), 1)
    return f"From {futures.runs:,} runs with seed {futures.seed}; risks are good to about ±{points} percentage points."


def cautions(futures: Futures, schedule: Schedule, found: Outcome) -> list[str]:
    said, simulation, projection = [], found.simulation, futures.base.projection
    if found.capped:
        said.append(
            f"In {percent(found.capped)} of the drawn years, some animals' fates sum to more than 1, and are scaled "
            "back to 1. Write total survival as one probability, and split it among the fates."
        )
    elif (total := projection.survival.sum(axis=0).max()) > projection.axis.highest_survival:
        said.append(f"A survival of {total:.10g} is taken for rounding, and rescaled to 1.")
    if found.failed:
        said.append(
            f"The model's formulas fail in {percent(found.failed)} of the drawn years, where the stated rates stand "
            'in. Use smaller SEs and SDs, or give each rate its kind ("probability" or "positive").'
        )
    if simulation and simulation.outgrown[-1]:
        said.append(
            f"From year {np.argmax(simulation.outgrown > 0)}, some runs {UNLIMITED}, past what can be counted. "
            f"The {percent(simulation.outgrown[-1])} that do are followed no further, and count as not extinct."
        )
    if projection.time_step != 1:
        said.append(
            f"The model's step is {years(projection.time_step)}. Each year shows the latest census by then."
        )
    said += site_outcomes.cautions(futures.scenario, schedule)
    return [*said, *brood_cautions(futures.base), *_catch_cautions(futures.scenario, schedule, found)]


def _catch_cautions(scenario: Scenario, schedule: Schedule, found: Outcome) -> list[str]:
    count = scenario.axis.site_count  # an effort that names no site is made at each
    efforts = [
        {key: effort * (1 if "@" in key else count) for key, effort in schedule.efforts(now).items()}
        for now in range(schedule.steps)
    ]
    methods = [scenario.method(name) for name in dict.fromkeys(name for each in efforts for name in each)]
    areas = {method.area for method in methods if method.area and method.name not in schedule.thinning}
    said = [
        f"The catchability holds for about {number(area, 2)} ha. Over more ground the same effort catches "
        "less, so give the area that is worked."
        for area in sorted(areas)
    ]
    if methods and all(method.most_catch for method in methods):
        room = np.array(
            [
                sum(units * (scenario.method(key).most_catch or 0) for key, units in each.items())
                for each in efforts
            ]
        )
        room += sum(task.removals.sum(axis=1) for task in schedule.tasks if task.removals is not None)
        room, units = (
            schedule.by_year(room),
            schedule.by_year(np.array([sum(each.values()) for each in efforts])),
        )
        if len(over := np.flatnonzero((found.catch > room) & (units > 0))):
            year, unit = (
                int(over[0]),
                methods[0].unit.removesuffix("s") if len(methods) == 1 else "unit of effort",
            )
            said.append(
                f"{UNSOUND}: in year {year} it has each {unit} catch "
                f"{number(found.catch[year] / units[year], 2)} females, but about "
                f"{number(room[year] / units[year], 2)} is the most that one could. "
                "Check the number of animals, and give the area that they live in."
            )
    return said
