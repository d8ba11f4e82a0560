"""Growth from simulated capture logs."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import curve_fit
from scipy.special import stdtrit

from demography.errors import Question
from demography.estimation import fit_growth
from demography.estimation.sizes.growth_log import fit_pairs


def grown(random, animals, captures, spread=0.0):
    """Days and sizes, with a row for each capture. Each animal's full size has the SD `spread` about 900."""
    days = np.cumsum(random.integers(100, 600, (captures, animals)), axis=0)
    sizes, full = [random.uniform(300, 800, animals).round()], random.normal(900, spread, animals)
    for span in np.diff(days, axis=0) / 365.25:
        sizes.append((full - (full - sizes[-1]) * np.exp(-0.4 * span) + random.normal(0, 8, animals)).round())
    return days, np.array(sizes)


def simulated(random, animals, captures):
    """The log in no order, and its pairs."""
    days, sizes = grown(random, animals, captures)
    tags = np.tile([f"T{n}" for n in range(animals)], captures)
    log = pd.DataFrame(
        {"tag": tags, "date": np.datetime64("2010-01-01") + days.ravel(), "svl": sizes.ravel()}
    )
    return log.sample(frac=1, random_state=1), (
        sizes[:-1].ravel(),
        np.diff(days, axis=0).ravel() / 365.25,
        sizes[1:].ravel(),
    )


def test_successive_captures_match_least_squares_on_the_pairs():
    for captures in (4, 2):
        log, (first, years, second) = simulated(np.random.default_rng(1), 25, captures)
        best, covariance = curve_fit(
            lambda _, top, k, a=first, t=years: top - (top - a) * np.exp(-k * t), first, second, [900, 0.4]
        )
        fit = fit_growth(log)
        assert (fit.pairs, list(fit.summary["estimate"])) == (25 * (captures - 1), approx(best, 1e-6))
    assert list(fit.summary["se"]) == approx(np.sqrt(np.diag(covariance)), 1e-4)


@pytest.mark.parametrize("spread", [0, 15])
def test_the_intervals_cover_the_truth_though_animals_differ(spread):
    random, covered = np.random.default_rng(2), []
    for _ in range(200):
        days, sizes = grown(random, 25, 3, spread)
        fit = fit_pairs(
            sizes[:-1].ravel(), sizes[1:].ravel(), np.diff(days, axis=0).ravel() / 365.25, np.arange(50) % 25
        )
        covered.append(abs(fit.coefficients - [900, 0.4]) < stdtrit(fit.freedom, 0.975) * fit.ses)
    assert np.mean(covered, axis=0) == approx([0.95, 0.95], abs=0.045)


def test_placeholders_and_rough_sizes_cost_only_their_rows():
    log = simulated(np.random.default_rng(3), 10, 2)[0]
    rows = [
        ("unmarked", "2010-05-01", 800),
        ("unmarked", "2011-05-01", 300),
        ("T1", "2019-01-01", "~700"),
        ("T2", None, 1),
    ]
    fit = fit_growth(pd.concat([log.astype(str), pd.DataFrame(rows, columns=log.columns)]))
    assert fit.estimates == fit_growth(log).estimates
    assert sorted(fit.reading.left_out.values()) == [(22, 23), (24,), (25,)]


def test_year_month_and_day_in_columns_and_a_slipped_digit():
    log = simulated(np.random.default_rng(4), 30, 2)[0].sort_index()
    apart = log.assign(Year=log.date.dt.year, Month=log.date.dt.month, Day=log.date.dt.day).drop(
        columns="date"
    )
    assert fit_growth(apart).estimates == fit_growth(log).estimates
    log.loc[59, "svl"] -= 200
    assert "row 61" in fit_growth(log).warnings[-1]


def test_a_tag_that_behaves_like_a_place_is_asked_about():
    log = simulated(np.random.default_rng(5), 20, 2)[0].sort_index()
    log = log.rename(columns={"tag": "toe clip"}).assign(
        pond_id=["a", "b"] * 20, date=np.repeat(["2020-05-01", "2021-05-01"], 20)
    )
    with pytest.raises(Question, match="which column holds each animal") as asked:
        fit_growth(log)
    assert "toe clip" in asked.value.choices
    assert fit_growth(log, answers={"tag-column": "toe clip"}).pairs == 20
