"""What the commands for one capture model and for several both print: rates, their periods, and the tests of fit."""

from collections.abc import Iterable
from typing import Any

from ...estimation.captures.goodness import TESTS, GoodnessOfFit, goodness_of_fit
from ...estimation.captures.model_sets import main_factors
from ...estimation.captures.periods import covered, over_intervals, over_years, span_words
from ...estimation.captures.results import Prediction, RealEstimate, Scope
from ...estimation.records.histories import Histories
from ...formats import fixed
from ..output import plain, print_table


def as_row(rate: RealEstimate) -> dict[str, Any]:
    return {**plain(rate), "estimate": None if rate.flag == "confounded" else rate.estimate}


def print_rates(rates: Iterable[RealEstimate], heading: str = "Parameter") -> None:
    rows = []
    for one in rates:
        figures = (None if one.flag == "confounded" else one.estimate, one.se, one.lower, one.upper)
        rows.append(
            [one.parameter, *("–" if x is None else fixed(x, 4) for x in figures), one.period, one.flag]
        )
    print_table([heading, "Estimate", "SE", "Lower 95%", "Upper 95%", "Per", "Flag"], rows)


def periods_json(scope: Scope, found: Prediction) -> dict[str, Any]:
    yearly = [as_row(one) for one in over_years(scope, found).estimates if one.flag != "fixed"]
    return {"yearly": yearly, "by_interval": over_intervals(scope, found)}


def print_periods(scope: Scope, found: Prediction) -> None:
    """Where a year holds several intervals, the rates over one of them and over the whole year."""
    if scope.seasonal and scope.dated:
        print("\nSurvival above is per year, as if each interval's risk lasted all year.")
    if within := over_intervals(scope, found):
        print_rates(within, "Over one interval")
    yearly = [one for one in over_years(scope, found).estimates if one.flag != "fixed"]
    listed = {one.parameter for one in found.estimates if one.family != "psi"}
    if scope.seasonal and any(one.parameter not in listed or "time" in one.levels for one in yearly):
        print_rates(yearly, "Over a whole year")
    print_period_notes(scope)


def print_period_notes(scope: Scope) -> None:
    if not scope.dated:
        print(f"\nThe records have no dates, so survival is per {scope.period_of('phi')}.", end=" ")
        print("That is a year if --intervals gives their lengths in years.")
    elif covered(scope) < 1:
        print(f"\nThe records cover only {span_words(covered(scope))}, so a year is an extrapolation.")


def goodness_for(histories: Histories) -> GoodnessOfFit | None:
    return goodness_of_fit(histories, main_factors(histories)) if histories.kind == "live" else None


def goodness_json(goodness: GoodnessOfFit | None) -> list[dict[str, Any]]:
    totals = [goodness.total(test) for test in [*TESTS, None]] if goodness else []
    return [{"test": t.test or "total", "statistic": t.statistic, "df": t.df, "p": t.p} for t in totals]
