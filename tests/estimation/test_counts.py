"""Trends of invented and simulated counts."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

from demography import InputError
from demography.errors import Question
from demography.estimation import fit_counts
from demography.estimation.counts.reading import CountSeries
from demography.estimation.counts.trend import regress_counts
from demography.estimation.record_fits import RowsRead

YEARS = np.array([2000, 2001, 2002, 2005, 2006, 2008, 2009, 2010, 2014, 2015])


def simulated(random):
    return 500 * np.exp(np.cumsum(random.normal(-0.03, 0.2, 16)))[YEARS - 2000]


def test_the_regression_matches_the_likelihood_of_a_walk_with_gaps():
    counts, gaps = simulated(np.random.default_rng(1)).round(), np.diff(YEARS)
    best = optimize.minimize(
        lambda x: (
            -stats.norm.logpdf(np.diff(np.log(counts)), x[0] * gaps, np.sqrt(np.exp(x[1]) * gaps)).sum()
        ),
        [0, -3],
    )
    fit = fit_counts(pd.DataFrame({"Year": YEARS, "bears": counts})[::-1])
    assert (fit.mean_log_growth, fit.variance) == approx((best.x[0], np.exp(best.x[1]) * 9 / 8), 1e-4)
    assert set(fit.summary["period"]) == {"year"}


def test_the_intervals_cover_the_truth():
    random = np.random.default_rng(2)
    fits = [regress_counts(CountSeries(YEARS, simulated(random), RowsRead())) for _ in range(2000)]
    for at, truth in enumerate([-0.03, 0.04]):
        assert np.mean([f.estimates[at].lower < truth < f.estimates[at].upper for f in fits]) == approx(
            0.95, abs=0.015
        )


def test_a_zero_is_asked_about_and_a_missing_count_is_a_gap():
    table = pd.DataFrame(
        {
            "winter": [f"{y}-{y - 1999:02}" for y in range(2001, 2007)],
            "count": [80, "no survey", 20, 10, 0, 40],
        }
    )
    with pytest.raises(Question, match="row 6: the count is 0"):
        fit_counts(table)
    assert np.exp(fit_counts(table, answers={"zeros": "end"}).mean_log_growth) == approx(0.5)
    assert np.exp(fit_counts(table, answers={"zeros": "drop"}).mean_log_growth) == approx(0.5**0.2)


def test_several_series_are_never_mixed():
    table = pd.DataFrame({"year": [1, 2, 3] * 2, "lake": list("AAABBB"), "n": [1, 2, 4, 9, 3, 1]})
    with pytest.raises(Question, match='"lake" has 2 values'):
        fit_counts(table)
    assert fit_counts(table, answers={"series": "B"}).summary.loc["lambda", "estimate"] == approx(1 / 3)
    with pytest.raises(InputError, match="two counts"):
        fit_counts(table[["year", "n"]])
    with pytest.raises(Question, match="which column holds the count"):
        fit_counts(pd.DataFrame({"year": [1, 2, 3], "adults": 5, "pups": 2}))


def test_counting_error_is_warned_of():
    counts = 100 * np.exp(np.random.default_rng(3).normal(0, 0.2, 60))
    assert (
        "error in the counts" in regress_counts(CountSeries(np.arange(60.0), counts, RowsRead())).warnings[0]
    )


@pytest.mark.parametrize(
    "years", ["2001,2002,2003,2004", "X2001,X2002,X2003,X2004", "2001-02,2002-03,2003-04,2004-05"]
)
def test_years_across_the_columns(years):
    def growth(rows, **answers):
        return np.exp(
            fit_counts(("f.csv", f"site,{years}\n{rows}".encode()), answers=answers).mean_log_growth
        )

    assert growth("A,2000,1000,,250") == approx(0.5)
    sites = "A,10,30,no count,150\nB,10,10,70,10\nTotal,20,40,70,160"
    with pytest.raises(Question, match='"site" has 2 values'):
        growth(sites)
    assert (growth(sites, series="B"), growth(sites, series="all")) == (approx(1), approx(2))


def test_a_first_row_of_data_is_kept():
    assert fit_counts(("f.csv", b"2001,80\n2002,40\n2003,20")).counts.tolist() == [80, 40, 20]
