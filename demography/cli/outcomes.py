"""What `forecast` and `plan` both print of an outcome."""

from typing import Any

from ..management.outcomes import Outcome
from ..management.risk import RedList, RiskSource
from ..wording import risk as words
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
        "risk_after_releases": [*[None] * found.risk_from, *found.risk_curve[found.risk_from :]][1:],
        "method": "exact" if found.exact else "simulated",
        "quantiles": {f"{share:g}": values[1:] for share, values in found.simulation.quantiles.items()},
        "mean_catch": found.catch[1:],
        "expected_minimum": found.expected_minimum,
        "median_years_to_extinction": found.year_of_extinction(),
    }


def print_risk(sources: list[RiskSource], red_list: RedList | None) -> None:
    if len(sources) > 1:
        print_table(words.SOURCE_HEADER, words.source_rows(sources))
    if red_list:
        print(f"\n{words.red_list_sentence(red_list)}")
        print_table(words.RED_LIST_HEADER, words.red_list_rows(red_list))
