"""What a forecast or a plan says of each site, and of males."""

import math

from ..formats import females, listed, number, percent
from ..management.mates import adults, mature_males
from ..management.outcomes import Outcome
from ..management.schedule import Schedule
from ..model.classes import ADULTS
from ..model.scenario import Scenario
from .sites import MOST_NAMED, Rows, label, some


def where(scenario: Scenario, schedule: Schedule) -> str:
    """The sites that the outcome is of, to follow a noun; empty for a model with one."""
    axis = scenario.both_sexes.axis
    if schedule.watched is None:
        return " at any site" * (len(axis.sites) > 1)
    watched = axis.by_site(schedule.watched).sum(axis=1)
    return f" at {some(scenario, [site for site, each in zip(axis.sites, watched, strict=True) if each])}"


def outcome_sentence(scenario: Scenario, schedule: Schedule, found: Outcome) -> str:
    """The site that is most at risk of those that have females now; in control, the one most often reinvaded."""
    if len(found.sites) < 2:
        return ""
    if schedule.control:
        site, one = max(found.sites.items(), key=lambda pair: pair[1].reoccupied)
        if one.reoccupied < 0.01:
            return ""
        place, names = scenario.axis.sites.index(site), scenario.axis.sites
        feeding = dict.fromkeys(names[move.start] for move in scenario.definition.moves if move.to == place)
        source = (
            f" Animals move in from {some(scenario, [*feeding])}: act there too, or close the way."
            if feeding
            else ""
        )
        return (
            f"{label(scenario, site)} is cleared in {percent(one.emptied)} of runs, and is reinvaded "
            f"in {percent(one.reoccupied / one.emptied)} of those.{source}"
        )
    held = [pair for pair in found.sites.items() if pair[1].empty_probability[0] < 1] or found.sites.items()
    site, one = max(held, key=lambda pair: pair[1].empty_probability[-1])
    if (chance := one.empty_probability[-1]) < found.extinction_probability[-1] + 0.01:
        return ""
    runs = found.simulation.runs if found.simulation else math.inf
    near = chance - 2 * math.sqrt(2 * chance * (1 - chance) / runs)  # two SEs of a difference
    if len(level := [name for name, each in held if each.empty_probability[-1] >= near]) > 1:
        return (
            f"{some(scenario, level)} are about equally at risk: for each, the chance that it is empty in year "
            f"{schedule.years} is up to {by_runs(chance, found)}."
        )
    return (
        f"{label(scenario, site)} is most at risk: the chance that it is empty in year {schedule.years} "
        f"is {by_runs(chance, found)}."
    )


def outcome_table(scenario: Scenario, schedule: Schedule, found: Outcome, who: str) -> Rows:
    header = [
        "Site",
        f"{who[:1].upper()}{who[1:]} now",
        f"Typical in year {schedule.years}",
        "Chance that it is empty then",
        "Chance that it is ever cleared" if schedule.control else "Chance that it ever dies out",
        "and is reinvaded" if schedule.control else "and is resettled",
    ]
    return header, [
        [
            label(scenario, site),
            females(one.mean[0]),
            females(one.median),
            *(by_runs(chance, found) for chance in (one.empty_probability[-1], one.emptied, one.reoccupied)),
        ]
        for site, one in found.sites.items()
    ]


def by_runs(chance: float, found: Outcome) -> str:
    """Never 0% or 100% only because no run happened to differ."""
    least = max(1 / found.simulation.runs if found.simulation else 0, 1e-3)
    return (
        percent(chance)
        if 0 < chance < 1
        else f"{'over' if chance else 'under'} {percent(abs(chance - least))}"
    )


def males_sentence(schedule: Schedule, found: Outcome) -> str:
    if found.males is None:
        return ""
    said = "Males are counted apart, and are not in these numbers."
    return said + " As many males as females are assumed at the start." * schedule.start.assumed_males


def assumptions(scenario: Scenario, varying: bool) -> list[str]:
    """What a model with sites or males brings to a forecast."""
    definition, said = scenario.definition, []
    if varying and len(definition.sites) > 1:
        said.append(
            f"{'Each site meets its own' if definition.separate_years else 'All sites meet the same'} years."
        )
    if capped := [site for site in definition.sites if site.capacity]:
        each = [
            f"{site.cycle.label} holds at most {number(site.capacity)} females"
            + (f" ({listed(site.capacity_stages)})" if site.capacity_stages else "")
            for site in capped
        ]
        said.append(f"{listed(each) if len(each) <= MOST_NAMED else f'{len(each)} sites have a capacity'}.")
    if definition.needs_males:
        axis = scenario.both_sexes.axis
        mature = axis.by_site(mature_males(scenario)).sum(axis=0)
        names = [name for name, each in zip(axis.local.names, mature, strict=True) if each]
        which = listed(names) if len(names) <= MOST_NAMED else f"{names[0]} to {names[-1]}"
        said.append(f"There are no births{' at a site' * bool(axis.sites)} without a mature male ({which}).")
    elif definition.has_males:
        said.append("Females are taken to breed even when no male is left.")
    return said


def cautions(scenario: Scenario, schedule: Schedule) -> list[str]:
    return [*_no_young(scenario, schedule), *_no_mates(scenario, schedule)]


def _no_young(scenario: Scenario, schedule: Schedule) -> list[str]:
    axis, grown = scenario.both_sexes.axis, adults(scenario)
    young, start = axis.female & (grown == 0), schedule.start
    if not (axis.sites and start.total and young.any()) or start.mean[young].any() or schedule.control:
        return []
    return [
        "The start has adults but no young, so adult numbers dip before any are replaced. If the young were only "
        f"not counted, give the adults with their young, as in {ADULTS}@{axis.sites[0]}=10."
    ]


def _no_mates(scenario: Scenario, schedule: Schedule) -> list[str]:
    """Where a want of mates comes from how the model or the start is written, and not from small numbers."""
    projection = scenario.without_removal().both_sexes.projection
    male, mates = ~projection.axis.female, schedule.mates
    animals = schedule.start.mean + (0 if schedule.invaders is None else schedule.invaders)
    animals = animals + sum(task.releases.sum(axis=0) for task in schedule.tasks if task.releases is not None)
    if mates is None or not animals.any():
        return []
    if not animals[male].any():
        return [
            "No male is there at the start, so nothing can breed unless males are released. Give their numbers too."
        ]
    if not projection.fertility[male].any():
        return [
            "No sons are ever born in this model, so breeding ends with the last male. Add them to its fertility."
        ]
    maturing = projection.fertility.any(axis=0) & (adults(scenario) == 0)
    if maturing.any() and not (animals[mates].any() and projection.survival[:, mates].any()):
        return [
            "A female can breed in the step in which she matures, but a male counts as a mate only from the next. "
            "That costs these young their first breeding, and overstates the risk. If males mature in time, mark "
            "the stage before as mature too."
        ]
    return []
