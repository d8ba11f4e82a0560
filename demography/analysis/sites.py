"""Sources and sinks, and what each site and each link between sites adds to λ.

A source grows with no moves at all, and a sink shrinks (Pulliam 1988). What a site adds is the fall in λ if it were
lost, with every animal that goes there. What a link adds is the fall in λ if it were closed and its animals stayed,
so a link that drains a source into a sink adds less than nothing.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..errors import InputError
from ..model.scenario import Scenario, Subject, as_scenario
from ..numerics.eigen import dominant_value
from ..progress import Progress, quiet
from ..results import Frame, Result, ResultList
from .batch import seconds_each
from .growth import growth
from .perturbation import elasticity

_BALANCED = 5e-4  # a λ this near 1 reads 1.000


@dataclass(frozen=True)
class SiteRole:
    """The shares are None where there is no stable structure."""

    site: str
    role: Literal["source", "sink", "balanced"]
    own_lambda: float  # with no moves
    share: float | None  # of the females, in the long run
    elasticity: float | None  # of λ to all survival and births there; these sum to 1
    lambda_without: float
    adds: float
    occupied_without: float  # λ of the other sites that have females now, if it were lost


@dataclass(frozen=True)
class LinkRole:
    start: str
    to: str
    flow: float | None  # the females that take it in a step, as a share of all that there are after that step
    lambda_without: float
    adds: float


@dataclass(frozen=True, eq=False)
class SiteRoles(Result):
    lambda_: float
    sites: ResultList[SiteRole]
    links: ResultList[LinkRole]

    @property
    def summary(self) -> Frame:
        return self.sites.summary

    @property
    def link_table(self) -> Frame:
        return self.links.summary


def site_roles(scenario: Subject, progress: Progress = quiet) -> SiteRoles:
    """Which sites are sources and which sinks, and what each site and each link adds to λ.

    Args:
        scenario: A scenario, or a model at its own rates. Any removal is included.
        progress: Called with the share of the work that is done.
    """
    scenario = as_scenario(scenario)
    axis, layout, evaluator = scenario.axis, scenario.layout, scenario.evaluator
    if not axis.sites:
        raise InputError(f"{scenario.model.name} has no sites. Add a [sites.NAME] table for each.")
    projection, links, shares = scenario.projection, layout.links, layout.shares(evaluator)
    blocks = (
        layout.blocks(evaluator).sum(axis=0)
        * axis.by_site(scenario.spared(evaluator, scenario.efforts))[:, None]
    )
    whole, work = growth(projection), len(links)
    cells, structure = elasticity(projection, whole), whole.stable_structure
    found = SiteRoles(whole.lambda_, ResultList(), ResultList())
    empty = np.repeat([name in scenario.definition.empty_sites for name in axis.sites], len(axis.local))
    for site, name in enumerate(axis.sites):
        rest = np.arange(len(axis)) // len(axis.local) != site
        own, without = dominant_value(blocks[site]), dominant_value(projection.matrix * rest)
        found.sites.append(
            SiteRole(
                name,
                "balanced" if abs(own - 1) < _BALANCED else "source" if own > 1 else "sink",
                own,
                None if structure is None else float(structure[~rest].sum()),
                None if cells is None else float(cells[:, ~rest].sum()),
                without,
                _fall(whole.lambda_, without),
                dominant_value(projection.matrix * (rest & ~empty)) if empty.any() else without,
            )
        )
        progress((site + 1) / work)
    for (start, to), link in links.places.items():
        if start == to:
            continue
        closed, flow = shares.copy(), None
        closed[links.staying[start]] += closed[link]
        closed[link] = 0
        without = dominant_value(links.joined(blocks, closed))
        if structure is not None:
            flow = float(shares[link] @ blocks[start] @ axis.by_site(structure)[start]) / whole.lambda_
        found.links.append(
            LinkRole(axis.sites[start], axis.sites[to], flow, without, _fall(whole.lambda_, without))
        )
        progress((len(found.sites) + len(found.links)) / work)
    return found


def seconds_for_roles(scenario: Scenario) -> float:
    return len(scenario.layout.links) * (1e-3 + seconds_each(scenario))


def _fall(lambda_: float, without: float) -> float:
    """Exactly 0 where the two differ by rounding alone."""
    return lambda_ - without if abs(lambda_ - without) > 1e-9 * lambda_ else 0.0
