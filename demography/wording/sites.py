"""Sources, sinks and the links between them, in a manager's words."""

from ..analysis.growth import per_year
from ..analysis.sites import SiteRoles
from ..formats import fixed, listed, percent
from ..model.scenario import Scenario

Rows = tuple[list[str], list[list[str]]]  # a header, and the rows under it

ROLES_CAPTION = (
    "A source grows with no moves, and a sink shrinks. What a site adds is the fall in λ if it were lost, "
    "with the animals that go there."
)
LINKS_CAPTION = (
    "What a link adds is the fall in λ if its animals stayed at home. One into a sink can add less than 0."
)

MOST_NAMED = 4


def label(scenario: Scenario, site: str) -> str:
    return scenario.axis.site_labels[scenario.axis.site(site, scenario.model.name)]


def some(scenario: Scenario, sites: list[str]) -> str:
    return (
        listed([label(scenario, site) for site in sites])
        if len(sites) <= MOST_NAMED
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
            f"{some(scenario, sites)} {f'are {role}s' if sites[1:] else f'is a {role}'}, which would {fate} alone"
            for sites, role, fate in [(sources, "source", "grow"), (sinks, "sink", "shrink")]
            if sites
        ]
        said = f"At the best estimate {'; '.join(parts) or 'each site just replaces itself'}."
    empty = [site for site in sources if site in scenario.definition.empty_sites]
    if empty:
        verb, them = ("are", "them") if empty[1:] else ("is", "it")
        said += f" But {some(scenario, empty)} {verb} empty now, and λ counts {them} as settled."
    left = {one.site: one.occupied_without if empty else one.lambda_without for one in roles.sites}
    first, *others = sorted(left, key=left.__getitem__)
    if others and left[first] < left[others[0]] - 5e-4:
        name, after = label(scenario, first), fixed(left[first])
        said += (
            f" Today's animals rest most on {name}: if it were lost, λ of the other occupied sites would be {after}."
            if empty
            else f" λ rests most on {name}, and would fall from {fixed(roles.lambda_)} to {after} if it were lost."
        )
        said += " That need not be the site to help first."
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
