"""Rates over a year, skipped occasions, trap response and abundance. All records are simulated."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize
from scipy.special import expit

from demography import InputError, Scenario, estimation, load_model
from demography.estimation.captures.capture_rates import as_rates, series_of
from demography.estimation.captures.goodness import misfit
from demography.estimation.captures.missed import as_fitted
from demography.estimation.captures.periods import over_intervals
from demography.estimation.captures.results import Specification
from demography.estimation.estimates import proposed_rates, with_estimates
from demography.estimation.records.histories import Histories

SEASONS = {"seasons": "fall=10-12, winter=1-3"}
INDIGO = Scenario(load_model("indigo"))


def simulate(survival, p, moves=0.0, arrivals=100, seed=1, after_capture=None):
    """Codes, and the number alive on each occasion. `survival` is by interval and state; moves go from 1 to 2."""
    random, survival = np.random.default_rng(seed), np.array(survival, float).reshape(len(survival), -1)
    count = len(survival) + 1
    p, moves = np.broadcast_to(p, count), np.broadcast_to(moves, count - 1)
    born = np.repeat(np.arange(count), arrivals)
    state, dead = random.integers(survival.shape[1], size=len(born)), np.zeros(len(born), bool)
    codes, sizes = np.zeros((len(born), count), np.int8), []
    for t in range(count):
        alive = (born <= t) & ~dead
        chance = np.where(codes[:, t - 1] > 0, after_capture or p[t], p[t])
        codes[:, t] = (state + 1) * (alive & (random.random(len(born)) < chance))
        sizes.append(alive.sum())
        if t < count - 1:
            dead |= alive & (random.random(len(born)) > survival[t, state])
            state = np.where(alive & (random.random(len(born)) < moves[t]), 1, state)
    return codes[codes.any(axis=1)], sizes


def plain(codes):
    return Histories(codes, np.ones(len(codes), int), np.zeros(len(codes), bool), np.ones(codes.shape[1] - 1))


def dates(count, first=0):
    """Fall and winter in turn."""
    return [f"{2000 + (t + 1) // 2}-{'02' if t % 2 else '11'}-15" for t in range(first, first + count)]


def log(codes, days):
    tags, when = np.nonzero(codes)
    states = np.array(["", "Subadult", "Adult"])[codes[tags, when]]
    return pd.DataFrame({"tag": [f"T{tag}" for tag in tags], "date": np.array(days)[when], "state": states})


def sent(fit):
    yearly = estimation.yearly_rates(fit)
    return as_rates(fit, series_of(yearly), yearly.covariance, "a test")


@cache
def seasonal(first):
    """Survival is 0.8 over three months and 0.925 over nine: 0.74 in every year."""
    codes, _ = simulate([[0.8, 0.925][t % 2] for t in range(first, first + 12)], 0.6, arrivals=250)
    return estimation.read_captures(log(codes, dates(13, first)), SEASONS | {"kind": "cjs"})


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("phi", ["season", "time"])
def test_seasons_multiply_over_a_year_and_their_contrast_is_no_yearly_sd(first, phi):
    [survival] = sent(estimation.fit_captures(seasonal(first), phi=phi)).items
    assert (survival.value, survival.period) == (approx(0.74, abs=0.02), 1)
    assert survival.yearly_sd is None if phi == "season" else survival.yearly_sd < 0.03


def test_the_yearly_se_uses_the_covariance_between_seasons():
    fit = estimation.fit_captures(seasonal(0), phi="season")
    rates, powers = np.array([one.estimate for one in fit.estimates[:2]]), np.array([0.25, 0.75])
    value = np.prod(rates**powers)
    slopes = value * powers / rates
    [yearly] = estimation.yearly_rates(fit).estimates
    assert (yearly.estimate, yearly.se) == approx((value, (slopes @ fit.covariance[:2, :2] @ slopes) ** 0.5))
    within = over_intervals(fit.scope, fit)
    assert [one.period for one in within] == ["3 months", "9 months"]
    assert [one.estimate for one in within] == approx([0.8, 0.925], abs=0.02)


def test_a_skipped_season_keeps_its_own_survival():
    codes, _ = simulate([0.6, 0.95] * 4, [0.7, 0.7, 0.7, 0, 0.7, 0, 0.7, 0.7, 0.7], arrivals=400)
    data = estimation.read_captures(log(codes, dates(9)), SEASONS | {"kind": "cjs"})
    fits = [estimation.fit_captures(data, phi=phi) for phi in ("season", "time")]
    assert fits[0].scope.unsampled == ("winter 2002", "winter 2003")
    assert sent(fits[0]).items[0].value == approx(0.57, abs=0.02)
    assert len(estimation.average_models(fits).estimates) == 6


@pytest.mark.parametrize("yearly_move", [0.99, 0.5])
def test_the_indigo_design_returns_its_rates(yearly_move):
    spans = np.array([0.25, 0.75] * 10 + [0.25])
    survival, moves = np.array([0.52, 0.74]) ** spans[:, None], 1 - (1 - yearly_move) ** spans
    codes, _ = simulate(survival, [0.35, 0.55] * 11, moves, arrivals=200)
    options = {"phi": "state", "p": "season", "psi": "move * season", "forbid": "Adult:Subadult"}
    found = sent(estimation.fit_captures(log(codes, dates(22)), "multistate", answers=SEASONS, **options))
    rates = with_estimates(INDIGO, found, proposed_rates(INDIGO, found)).population().rates
    for name, truth in {"subadult_survival": 0.52, "adult_survival": 0.74, "maturation": yearly_move}.items():
        assert rates[name].origin == "estimated"
        assert rates[name].value == approx(truth, abs=3 * rates[name].se)
        assert rates[name].se < 0.05


def test_moves_compound_as_matrices():
    codes, _ = simulate([[0.8, 0.9]] * 4, 0.7, 0.4)
    codes[::3] = np.where(codes[::3] > 0, 3 - codes[::3], 0)
    fit = estimation.fit_captures(log(codes, dates(5)), "multistate", answers=SEASONS)
    a, b = (one.estimate for one in fit.estimates[2:])
    slopes = np.array([2 - 2 * a - b, -a])
    move = estimation.yearly_rates(fit).estimates[1]
    assert (fit.estimates[2].period, move.period) == ("interval", "year")
    assert (move.estimate, move.se) == approx(
        (a * (2 - a - b), (slopes @ fit.covariance[2:, 2:] @ slopes) ** 0.5)
    )


def maximum(log_chance, codes, size):
    rows, counts = np.unique(codes, axis=0, return_counts=True)
    top = minimize(lambda x: -2 * counts @ [log_chance(row, *expit(x)) for row in rows], np.zeros(size))
    return top.fun, expit(top.x)


def test_a_year_with_no_sampling_still_allows_a_move():
    held = np.array([1, 1, 0, 0, 1, 1])
    codes, _ = simulate([[0.6, 0.9]] * 5, 0.7 * held, 0.3)

    def log_chance(row, small, large, p, psi):
        first = np.flatnonzero(row)[0]
        step = np.array([[small * (1 - psi), small * psi, 1 - small], [0, large, 1 - large], [0, 0, 1]])
        chances = np.eye(3)[row[first] - 1]
        for code, on in zip(row[first + 1 :], held[first + 1 :], strict=True):
            chances = chances @ step * (p * np.eye(3)[code - 1] if code else [1 - p * on, 1 - p * on, 1])
        return np.log(chances.sum())

    deviance, (small, large, p, psi) = maximum(log_chance, codes, 4)
    records = log(codes, [f"{year}-06-15" for year in range(2000, 2006)])
    options = {"phi": "state", "forbid": "Adult:Subadult"}
    fit = estimation.fit_captures(records, "multistate", **options)
    assert fit.neg2loglik == approx(deviance, abs=1e-4)
    assert [one.estimate for one in fit.estimates if not one.flag] == approx([large, small, p, psi], abs=1e-3)
    typed = estimation.fit_captures(records, "multistate", answers={"intervals": "1, 3, 1"}, **options)
    assert len(typed.scope.occasions) == 4  # a move applies once to an interval that is given


def test_only_a_long_gap_between_date_ranges_is_filled():
    names = ("2001-04-01", "2002-07-01", "2003-05-01", "2005-05-10")
    data = replace(plain(np.ones((1, 4), np.int8)), occasions=names, calendar="ranges")
    filled = as_fitted(replace(data, intervals=np.array([1.25, 0.83, 2.03])), Specification("multistate"))
    assert filled.occasions == (*names[:3], "2004-04-01", names[3])


def test_a_short_study_is_flagged_as_an_extrapolation():
    codes, _ = simulate([0.6] * 3, 0.8)
    records = log(codes, [f"2021-0{month}-15" for month in range(3, 7)])
    fit = estimation.fit_captures(records, answers={"occasions": "months"})
    [month] = over_intervals(fit.scope, fit)
    assert (month.estimate, month.period) == (approx(0.6, abs=0.06), "1 month")
    assert sent(fit).items[0].flag == "from records of only 3 months"


def test_a_trap_response_agrees_with_its_own_likelihood_and_ends_the_warning():
    codes, _ = simulate([0.8] * 4, 0.25, arrivals=500, after_capture=0.7)

    def log_chance(row, phi, missed, caught):
        alive, dead = 1.0, 0.0
        for t in range(np.flatnonzero(row)[0] + 1, len(row)):
            p = caught if row[t - 1] else missed
            alive, dead = (
                (alive * phi * p, 0) if row[t] else (alive * phi * (1 - p), dead + alive * (1 - phi))
            )
        return np.log(alive + dead)

    deviance, rates = maximum(log_chance, codes, 3)
    fit, without = (estimation.fit_captures(plain(codes), p=p) for p in ("trap", "1"))
    assert fit.neg2loglik == approx(deviance, abs=1e-4)
    assert [one.estimate for one in fit.estimates] == approx(rates, abs=1e-3)
    goodness = estimation.goodness_of_fit(plain(codes))
    assert "Try trap in the formula for p" in misfit(goodness, without)
    assert not misfit(goodness, fit)
    assert estimation.rank_models(estimation.fit_standard_models(plain(codes))).names[0] == "φ(.) p(trap)"


def test_abundance_on_three_occasions_has_its_closed_form():
    counts = {"111": 10, "110": 10, "101": 5, "100": 20, "011": 12, "010": 12, "001": 7}
    data = pd.DataFrame(counts.items(), columns=["ch", "freq"])
    second, third = estimation.estimate_abundance(
        data, estimation.fit_captures(data, phi="time", p="time")
    ).occasions
    n, m, r, z = 44, 20, 22, 5  # caught, recaptured, seen again, and missed but seen later
    p = m / (m + n * z / r)
    p_variance = (p * (1 - p)) ** 2 * (1 / r - 1 / n + 1 / m + 1 / z)
    variance = n * (1 - p) / p**2 + (n / p**2) ** 2 * p_variance
    assert (second.estimate, second.se**2) == approx((n / p, variance), rel=1e-4)
    assert (third.estimate, third.flag) == (None, "confounded")


def test_a_last_occasion_on_which_nothing_was_marked_is_not_the_latest_abundance():
    codes, _ = simulate([0.7] * 3, 0.5)
    data = plain(codes[codes[:, :-1].any(axis=1)])
    found = estimation.estimate_abundance(data, estimation.fit_captures(data))
    assert (found.occasions[-1].flag, found.latest.occasion) == ("none new", "3")


def test_abundance_is_refused_where_unmarked_animals_have_no_p():
    data = plain(simulate([0.7] * 3, 0.5)[0])
    with pytest.raises(InputError, match="not known for unmarked animals"):
        estimation.estimate_abundance(data, estimation.fit_captures(data, p="new"))


def test_intervals_cover_the_truth():
    """Each of the 40 studies has two seasons a year and a trap response. Under 34 hits has a chance of 0.3%."""
    hits = []
    for seed in range(40):
        codes, sizes = simulate([0.8, 0.925] * 2, 0.4, arrivals=300, seed=seed, after_capture=0.6)
        seasons = {"season": np.array(["fall", "winter"] * 2 + ["fall"])}
        data = replace(plain(codes), intervals=np.array([0.25, 0.75] * 2), occasion_factors=seasons)
        fit = estimation.fit_captures(data, phi="season", p="trap")
        found = [*estimation.yearly_rates(fit).estimates, *fit.estimates[2:]]
        found.append(estimation.estimate_abundance(data, fit).latest)
        truths = [0.74, 0.4, 0.6, sizes[-1]]
        hits.append([one.lower <= truth <= one.upper for one, truth in zip(found, truths, strict=True)])
    assert np.sum(hits, axis=0).min() >= 34
