"""What each alternative of a plan does at each site."""

from ...formats import females
from ...management.plans.decision import Decision
from ...management.plans.evaluation import Evaluation
from ...management.plans.file import NOTHING
from .. import site_outcomes
from ..sites import label
from .results import who

_MOST_TOLD = 6


def sentence(decision: Decision) -> str:
    """With the advice taken: the site most at risk, or the one that is reinvaded."""
    found, advised = decision.found, decision.alternative
    said = site_outcomes.outcome_sentence(
        found.trial.scenario, found.schedule(advised), found.outcomes[advised]
    )
    return f"With “{advised}”: {said}" if said else ""


def changes(decision: Decision) -> str:
    """Each site's numbers now, and typically at the end with the advice and without. Empty for many sites, or one."""
    found, advised = decision.found, decision.alternative
    sites, idle = found.outcomes[advised].sites, found.outcomes[NOTHING].sites
    if not 1 < len(sites) <= _MOST_TOLD:
        return ""
    parts = [
        f"{label(found.trial.scenario, site)} from {females(round(one.mean[0]))} to {females(one.median)}"
        + f" ({females(idle[site].median)} if nothing is done)" * (advised != NOTHING)
        for site, one in sites.items()
    ]
    return f"By year {found.plan.years}, {who(found.trial)} typically go at {'; at '.join(parts)}."


def title(found: Evaluation) -> str:
    return f"The chance that each site is empty in year {found.plan.years}"


def table(found: Evaluation) -> tuple[list[str], list[tuple[str, list[tuple[str, str]]]]]:
    """The header; and each site with, for each alternative, that chance and a line of detail."""
    scenario, rows = found.trial.scenario, []
    for site in scenario.axis.sites:
        cells = []
        for outcome in found.outcomes.values():
            one = outcome.sites[site]
            detail = f"{who(found.trial)}: typically {females(one.median)}"
            if found.rule.control and one.reoccupied:
                detail = f"cleared and reinvaded in {site_outcomes.by_runs(one.reoccupied, outcome)}"
            cells.append((site_outcomes.by_runs(one.empty_probability[-1], outcome), detail))
        rows.append((label(scenario, site), cells))
    return ["Site", *found.outcomes], rows
