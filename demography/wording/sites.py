"""Sites and males in a manager's words, for the page and the commands."""

from ..analysis.growth import per_year
from ..analysis.sites import SiteRoles
from ..formats import females, fixed, listed, number, percent
from ..management.mates import mature_males
from ..management.outcomes import Outcome
from ..management.schedule import Schedule
from ..model.scenario import Scenario

Rows = tuple[list[str], list[list[str]]]  # a header, and the rows under it

ROLES_CAPTION = (
    "A source grows with no moves, and a sink shrinks. What a site adds is the fall in λ if it were lost, "
    "with the animals that go there."
)
LINKS_CAPTION = (
    "What a link adds is the fall in λ if its animals stayed at home. One into a sink can add less than 0."
)

_MOST_NAMED = 4


def label(scenario: Scenario, site: str) -> str:
    return scenario.axis.site_labels[scenario.axis.site(site, scenario.model.name)]


def _some(scenario: Scenario, sites: list[str]) -> str:
    return (
        listed([label(scenario, site) for site in sites])
        if len(sites) <= _MOST_NAMED
        else f"{len(sites)} sites"
    )


def roles_sentence(scenario: Scenario, roles: SiteRoles) -> str:
    sources, sinks = ([one.site for one in roles.sites if one.role == role] for role in ("source", "sink"))
    if len(sources) == len(roles.sites):
        said = "At the best estimate every site is a source: each would grow alone."
    elif len(sinks) == len(roles.sites):
        said = (
            "At the best estimate every site is a sink: none would last alone, and moves cannot change that."
        )
    else:
        parts = [
            f"{_some(scenario, sites)} {f'are {role}s' if sites[1:] else f'is a {role}'}, which would {fate} alone"
            for sites, role, fate in [(sources, "source", "grow"), (sinks, "sink", "shrink")]
            if sites
        ]
        said = f"At the best estimate {'; '.join(parts) or 'each site just replaces itself'}."
    first, *others = sorted(roles.sites, key=lambda one: -one.adds)
    if others and first.adds > others[0].adds + 5e-4:
        said += (
            f" {label(scenario, first.site)} matters most: without it λ falls from {fixed(roles.lambda_)} "
            f"to {fixed(first.lambda_without)}."
        )
    return said


def roles_table(scenario: Scenario, roles: SiteRoles) -> Rows:
    step = scenario.model.file.time_step
    header = ["Site", "Role", "λ alone", "Long-run share of females", "Elasticity", "Adds to λ"]
    return header, [
        [
            label(scenario, one.site),
            one.role,
            fixed(one.own_lambda) + f" ({fixed(per_year(one.own_lambda, step))} a year)" * (step != 1),
            "–" if one.share is None else percent(one.share),
            "–" if one.elasticity is None else fixed(one.elasticity, 2),
            fixed(one.adds, signed=True),
        ]
        for one in roles.sites
    ]


def links_table(scenario: Scenario, roles: SiteRoles) -> Rows:
    return ["Link", "Share of all females that take it", "Adds to λ"], [
        [
            f"{label(scenario, one.start)} → {label(scenario, one.to)}",
            "–" if one.flow is None else percent(one.flow),
            fixed(one.adds, signed=True),
        ]
        for one in sorted(roles.links, key=lambda one: -abs(one.adds))
    ]


def where(scenario: Scenario, schedule: Schedule) -> str:
    """The sites that the outcome is of, to follow a noun; empty for a model with one."""
    axis = scenario.both_sexes.axis
    if schedule.watched is None:
        return " at any site" * (len(axis.sites) > 1)
    watched = axis.by_site(schedule.watched).sum(axis=1)
    return f" at {_some(scenario, [site for site, each in zip(axis.sites, watched, strict=True) if each])}"


def outcome_sentence(scenario: Scenario, schedule: Schedule, found: Outcome) -> str:
    """The site that does worst for the goal, and any that is cleared and then reinvaded."""
    if len(found.sites) < 2:
        return ""
    if schedule.control:
        site, one = max(found.sites.items(), key=lambda pair: pair[1].reoccupied)
        if one.reoccupied < 0.01:
            return ""
        return (
            f"{label(scenario, site)} is cleared in {percent(one.emptied)} of runs, and has females again "
            f"afterwards in {percent(one.reoccupied / one.emptied)} of those."
        )
    site, one = max(found.sites.items(), key=lambda pair: pair[1].empty_probability[-1])
    if (chance := one.empty_probability[-1]) < found.extinction_probability[-1] + 0.01:
        return ""
    return (
        f"{label(scenario, site)} is most at risk: the chance that it is empty in year {schedule.years} "
        f"is {_by_runs(chance, found)}."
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
            *(_by_runs(chance, found) for chance in (one.empty_probability[-1], one.emptied, one.reoccupied)),
        ]
        for site, one in found.sites.items()
    ]


def _by_runs(chance: float, found: Outcome) -> str:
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
    start = (
        "as many as females, as none were given" if schedule.start.assumed_males else females(found.males[0])
    )
    return f"Males are counted apart: {females(found.males[-1])} on average by then, from {start}."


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
        said.append(f"{listed(each) if len(each) <= _MOST_NAMED else f'{len(each)} sites have a capacity'}.")
    if definition.needs_males:
        axis = scenario.both_sexes.axis
        mature = axis.by_site(mature_males(scenario)).sum(axis=0)
        names = [name for name, each in zip(axis.local.names, mature, strict=True) if each]
        which = listed(names) if len(names) <= _MOST_NAMED else f"{names[0]} to {names[-1]}"
        said.append(f"There are no births{' at a site' * bool(axis.sites)} without a mature male ({which}).")
    elif definition.has_males:
        said.append("Females are taken to breed even when no male is left.")
    return said


def cautions(scenario: Scenario, schedule: Schedule) -> list[str]:
    male = ~scenario.both_sexes.axis.female
    animals = schedule.start.mean + (0 if schedule.invaders is None else schedule.invaders)
    animals = animals + sum(task.releases.sum(axis=0) for task in schedule.tasks if task.releases is not None)
    if schedule.mates is None or animals[male].any() or not animals.any():
        return []
    return [
        "No male is there at the start, and none is released, so nothing can breed. Give numbers of males too."
    ]
