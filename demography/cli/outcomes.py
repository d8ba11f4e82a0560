"""What `forecast` and `plan` both print of an outcome."""

from typing import Any

from ..management.outcomes import Outcome
from ..management.risk import RedList, RiskSource
from ..management.schedule import Schedule
from ..management.site_runs import SiteOutcome
from ..model.scenario import Scenario
from ..wording import risk as words
from ..wording import site_outcomes
from .output import print_table


def outcome_json(found: Outcome) -> dict[str, Any]:
    """Each list is for the years 1 to T."""
    assert found.simulation
    assert found.quasi_extinction_probability is not None
    return {
        "mean": found.mean[1:],
        "extinction_probability": found.extinction_probability[1:],
        "quasi_extinction_probability": found.quasi_extinction_probability[1:],
        "risk": found.risk,
        "risk_error": found.error,
        "risk_from_year": found.risk_from,
        "risk_after_releases": found.risk_after_releases[1:],
        "method": "exact" if found.exact else "simulated",
        "quantiles": {f"{share:g}": values[1:] for share, values in found.simulation.quantiles.items()},
        "mean_catch": found.catch[1:],
        "expected_minimum": found.expected_minimum,
        "median_years_to_extinction": found.year_of_extinction(),
        **({} if found.males is None else {"mean_males": found.males[1:]}),
        **({"sites": {name: _site_json(one) for name, one in found.sites.items()}} if found.sites else {}),
    }


def _site_json(one: SiteOutcome) -> dict[str, Any]:
    return vars(one) | {"mean": one.mean[1:], "empty_probability": one.empty_probability[1:]}


def print_sites(scenario: Scenario, schedule: Schedule, found: Outcome) -> None:
    if found.sites:
        print_table(
            *site_outcomes.outcome_table(scenario, schedule, found, words.who(scenario, schedule.counted))
        )


def print_risk(sources: list[RiskSource], red_list: RedList | None, terms: str = "") -> None:
    if len(sources) > 1:
        print_table(words.SOURCE_HEADER, words.source_rows(sources))
    if red_list:
        print(f"\n{words.red_list_sentence(red_list, terms)}")
        print_table(words.RED_LIST_HEADER, words.red_list_rows(red_list))
