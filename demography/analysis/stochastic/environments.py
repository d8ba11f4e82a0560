"""How years vary. `environment_for` gives one of three kinds:

    rates    each rate with a yearly SD is drawn afresh each year        DrawnRates
    table    a whole year is drawn from a table or a set of matrices     WholeYears
    markov   the same, but years fall in two states that persist         WholeYears

`years` says how to step through them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ... import limits
from ...arrays import Array
from ...errors import InputError, in_range, require
from ...formats import in_sentence
from ...model.scenario import Scenario
from ..uncertainty import draws
from ..uncertainty.bootstrap import stack_at
from .year_tables import column_sd, good_and_bad, moved_parts, moved_rates
from .years import DrawnRates, WholeYears, check_size, whole_years

KINDS = {"rates": "Rates drawn each year", "table": "Whole years", "markov": "Runs of good and bad years"}
_CHECKED_CELLS = 200_000  # of drawn years, for survival above 1

Environment = DrawnRates | WholeYears


def kinds_for(scenario: Scenario) -> list[str]:
    """The kinds that this scenario can have, the natural one first. Empty when nothing varies."""
    table, rates = scenario.definition.years, scenario.definition.rates
    has_sds = any(scenario.yearly_sds.get(name, rate.yearly_sd or 0.0) for name, rate in rates.items())
    if not table:
        return ["rates", "markov"] if has_sds else []
    return ["markov"] * bool(table.states) + ["table"] + ["rates"] * bool(has_sds or table.rates)


def environment_for(
    scenario: Scenario, kind: str = "", persistence: float | None = None
) -> Environment | None:
    """By default the natural kind, or two states if given a persistence. None when nothing varies."""
    found = _of_kind(scenario, kind, persistence)
    return found and replace(found, notes=(*found.notes, *_survival_above_one(found)))


def _of_kind(scenario: Scenario, kind: str, persistence: float | None) -> Environment | None:
    kinds, table = kinds_for(scenario), scenario.definition.years
    if kind:
        require(kind, KINDS, "kind of years", "Years")
    if not kinds:
        return None
    kind = kind or ("markov" if persistence else kinds[0])
    if kind not in kinds:
        needs = {"rates": "a yearly SD", "table": "a [years] table", "markov": "states in its [years] table"}
        raise InputError(
            f'{scenario.model.name}: years of the kind "{kind}" need {needs[kind]}. Choose from: {", ".join(kinds)}.'
        )
    if persistence and kind != "markov":
        raise InputError(
            f'Years of the kind "{kind}" are independent. A persistence needs the kind "markov".'
        )
    if kind == "rates":
        return _drawn(scenario)
    if not table:
        return _two_assumed_years(scenario, persistence or 0.0)
    whole = _from_table(scenario)
    if kind == "table":
        return whole
    return replace(
        whole, states=table.states, persistence=table.persistence if persistence is None else persistence
    )


def from_scenarios(scenarios: Sequence[Scenario], chances: Sequence[float] | None = None) -> WholeYears:
    """Each scenario is one year. `chances` are relative weights; by default they are equal."""
    if len(scenarios) < 2:
        raise InputError("One year of data cannot show how years vary. Give two or more.")
    limits.at_most(len(scenarios), limits.YEARS, "years", "Years")
    weights = np.array([in_range(c, "A year's chance", 0, 1e30) for c in chances or [1] * len(scenarios)])
    if len(weights) != len(scenarios) or not weights.any():
        raise InputError(f"Give one chance for each of the {len(scenarios)} years, at least one above 0.")
    first, notes = scenarios[0].projection, []
    check_size(len(scenarios), first.classes)
    for number, scenario in enumerate(scenarios, 1):
        other, place = scenario.projection, f"Year {number} ({scenario.model.name})"
        reordered = other.stages != first.stages and set(other.stages) == set(first.stages)
        for what, differs in {
            "number of classes": other.classes != first.classes,
            "order of stages": reordered,
            "mesh": other.mesh != first.mesh,
            "time step": other.time_step != first.time_step,
            "census": other.census != first.census,
        }.items():
            if differs:
                raise InputError(
                    f"{place} differs from the first year in its {what}. All must have the same."
                )
        if other.stages != first.stages:
            notes.append(f"{place} names its stages differently; they are matched by position.")
    if any(map(kinds_for, scenarios)):
        notes.append("Each model is one year at its mean rates; its own yearly variation is left out.")
    return WholeYears(
        scenarios[0],
        tuple(scenario.model.name for scenario in scenarios),
        np.array([scenario.parts(scenario.evaluator, {}) for scenario in scenarios]),
        np.array([scenario.spared(scenario.evaluator, scenario.efforts) for scenario in scenarios]),
        weights / weights.sum(),
        notes=tuple(notes),
    )


def table_moments(
    scenario: Scenario, columns: Mapping[str, Array], chances: Array
) -> tuple[Scenario, dict[str, float], Array]:
    """The scenario at the columns' means, and the SDs and correlation matrix of those that vary."""
    known = scenario.definition.rates
    if switch := next((name for name in columns if known[name].kind == "switch"), None):
        raise InputError(f"{known[switch].title} is a switch, which has no mean or SD. Use whole years.")
    means = {name: float(np.clip(chances @ x, x.min(), x.max())) for name, x in columns.items()}
    sds = {name: sd for name, x in columns.items() if (sd := column_sd(x, chances))}
    scores = np.array([(columns[name] - means[name]) / sds[name] for name in sds]).reshape(-1, len(chances))
    return scenario.with_rates(**means), sds, scores * chances @ scores.T


def _survival_above_one(environment: Environment) -> list[str]:
    """Rates that each stay a probability can still sum to more than 1 in some years."""
    scenario = environment.scenario
    projection = scenario.projection
    if isinstance(environment, WholeYears):
        totals, chances = environment.parts[:, 0].sum(axis=1).T, environment.chances
    else:
        count = int(np.clip(_CHECKED_CELLS // projection.classes**2, 5, 1000))
        scores = environment.draws.scores(np.random.default_rng(0), (count,))
        totals = stack_at(scenario, environment.draws, scores).parts()[0].sum(axis=0)
        chances = np.full(count, 1 / count)
    over = totals > projection.axis.highest_survival
    share = chances @ over.any(axis=0)
    if not share:
        return []
    worst = int((over @ chances).argmax())
    return [
        f'"{projection.class_name(worst)}" animals survive with a probability of up to '
        f"{np.nanmax(totals[worst]):.4g}, which is above 1. Survival passes 1 in about {100 * share:.3g}% "
        "of years, which overstates growth. Write total survival as one probability, and split it among the fates."
    ]


def _table_notes(scenario: Scenario) -> tuple[str, ...]:
    table = scenario.definition.years
    return ("These years are simulated, not observed.",) if table and table.simulated else ()


def _drawn(scenario: Scenario) -> DrawnRates | None:
    """A table of rates lends its means, SDs and correlations."""
    table = scenario.definition.years
    if not (table and table.rates):
        return DrawnRates(scenario, draws.years(scenario))
    columns = moved_rates(replace(scenario, yearly_sds={}), table)
    centre, sds, correlation = table_moments(scenario, columns, table.chances)
    centre = replace(centre, yearly_sds={**dict.fromkeys(columns, 0.0), **sds, **scenario.yearly_sds})
    drawn = draws.years(centre)
    tabled = np.isin(drawn.names, list(sds))
    joint = drawn.correlation * np.outer(~tabled, ~tabled)
    order = [list(sds).index(name) for name in drawn.names if name in sds]
    joint[np.ix_(tabled, tabled)] = correlation[np.ix_(order, order)]
    return (
        DrawnRates(centre, replace(drawn, correlation=joint), _table_notes(scenario)) if drawn.names else None
    )


def _from_table(scenario: Scenario) -> WholeYears:
    table, notes = scenario.definition.years, _table_notes(scenario)
    assert table
    unused = [
        in_sentence(rate.label)
        for name, rate in scenario.definition.rates.items()
        if name not in table.rates and scenario.yearly_sds.get(name, rate.yearly_sd or 0.0)
    ]
    if unused:
        notes += (
            f"Whole years leave out the yearly SD of {', '.join(unused)}. To use it, draw rates each year.",
        )
    if table.parts is None:
        whole = whole_years(scenario, moved_rates(scenario, table), table.labels, table.chances)
        return replace(whole, notes=notes)
    spared = np.tile(scenario.spared(scenario.evaluator, scenario.efforts), (len(table.labels), 1))
    return WholeYears(
        scenario, table.labels, moved_parts(scenario, table.parts), spared, table.chances, notes=notes
    )


def _two_assumed_years(scenario: Scenario, persistence: float) -> WholeYears:
    rates, chances = good_and_bad(scenario, draws.years(scenario).sds)
    note = (
        "The good and the bad year are assumed: they keep each rate's mean and SD, with all rates at their "
        f"worst together, in {chances[1]:.0%} of years."
    )
    whole = whole_years(scenario, rates, ("Good", "Bad"), chances)
    return replace(whole, states=("good", "bad"), persistence=persistence, notes=(note,))
