"""One random step, against the closed-form moments of a multitype branching process."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binom, poisson, skew

from demography import Scenario, evaluate_plan, forecast, load_model, load_plan
from demography.analysis.growth import growth
from demography.management.branching import Cohorts, WholeStep, log_extinction
from demography.management.crowding import Density
from demography.management.fates import Fates
from demography.management.random_step import Conditions, advance
from tests.support import matrix_model

SNAKE = Scenario(load_model("watersnake"), "lake-erie")


def covariance(survival, fertility, numbers, post=True, broods=1.0):
    """Of the next census, given this one (Caswell 2001, chapter 15)."""
    alive, births = survival.sum(axis=0), fertility * numbers
    mothers = (alive if post else 1) * broods
    found = np.diag((survival + fertility) @ numbers) - survival * numbers @ survival.T
    found += births * (1 / mothers - 1) @ fertility.T
    together = births * (1 / alive - 1) @ survival.T if post else 0 * found
    return found + together + together.T


def moments(projection, total, years, spared=1.0):
    """The mean and the variance of total numbers, from a start that is drawn from the stable structure."""
    shares = growth(projection).stable_structure
    mean, spread = total * shares, total * (np.diag(shares) - np.outer(shares, shares))
    matrix = projection.matrix * spared
    for _ in range(years):
        own = covariance(projection.survival * spared, projection.fertility * spared, mean)
        mean, spread = matrix @ mean, matrix @ spread @ matrix.T + own
    return mean.sum(), spread.sum()


def assert_moments(sample, mean, variance):
    assert sample.mean() == approx(mean, abs=4 * math.sqrt(variance / len(sample)))
    assert sample.var() == approx(variance, rel=4.5 * math.sqrt(2 / len(sample)), abs=0.25)


def simulated(scenario, start, years, runs=4000, **options):
    return forecast(scenario, start, years, runs=runs, **options).overall.simulation


def wide(census="post", size=24, seed=0):
    """Classes in no order, each of which leads to every other."""
    random = np.random.default_rng(seed)
    survival = random.dirichlet(np.full(size, 0.3), size).T * random.uniform(0.1, 0.95, size)
    fertility = np.zeros((size, size))
    fertility[:3] = random.uniform(0, 1, (3, size)) * (random.random(size) < 0.4)
    return Scenario(matrix_model(survival.tolist(), fertility.tolist(), census=census)).projection


def stepped(numbers, conditions, runs=6000, counted=None):
    after = advance(np.random.default_rng(1), np.tile(numbers, (runs, 1)), conditions, counted)
    after.survivors[:, conditions.fates.newborn] += after.young
    assert after.survivors.min() >= 0
    return after.survivors.astype(float)


@pytest.mark.parametrize("start", [170, 3000, 300_000, 10**9])
def test_the_spread_of_a_kernel_is_the_branching_process_s(start):
    finals = simulated(SNAKE, start, 10).finals
    assert_moments(finals, *moments(SNAKE.projection, start, 10))
    assert abs(skew(finals)) < 0.35


def test_the_spread_is_right_under_removal():
    trapped = SNAKE.with_efforts(funnel_trap=600)
    spared = trapped.spared(trapped.evaluator, trapped.efforts)
    assert_moments(simulated(trapped, 30_000, 6).finals, *moments(SNAKE.projection, 30_000, 6, spared))


def test_the_spread_is_right_where_some_are_never_caught():
    """Nothing breeds, so each animal lasts by its own type's chance, and numbers are binomial."""
    survival = np.full((20, 20), 0.9 / 20)
    model = matrix_model(survival.tolist(), np.zeros((20, 20)).tolist())
    plan = {"format": 1, "goal": "control", "years": 3, "start": 50_000, "uncatchable": 0.1}
    plan["actions"] = {"Cull": {"effort": {"share": 0.5}}}
    finals = evaluate_plan(model, load_plan(plan), runs=4000).outcomes["Cull"].simulation.finals
    chance = 0.9**3 * (0.1 + 0.9 * 0.5**3)
    assert_moments(finals, 50_000 * chance, 50_000 * chance * (1 - chance))


@pytest.mark.parametrize("census", ["pre", "post"])
@pytest.mark.parametrize("most", [4, 400, 10**7])
@pytest.mark.parametrize("case", ["plain", "broods", "crowded", "blended"])
def test_a_wide_matrix_keeps_every_mean_and_covariance(census, most, case):
    projection, random, runs = wide(census), np.random.default_rng(2), 6000
    survival, fertility, broods = projection.survival, projection.fertility, 0.4 if case == "broods" else 1.0
    numbers = (random.random(24) ** 3 * most).astype(np.int64) + 1
    conditions = Conditions(Fates(projection, survival[None], fertility[None], np.full(24, broods)))
    if case == "crowded":  # fewer survive; before a census, each litter is smaller instead
        conditions = replace(conditions, births=np.full(runs, 0.7), lives=np.full(runs, 0.8))
        survival, fertility = survival * 0.8, fertility * 0.56
    if case == "blended":
        other = wide(census, seed=1).survival
        other *= survival.sum(axis=0) / other.sum(axis=0)
        fates = Fates(projection, np.array([0 * other, survival, other]), np.array([fertility] * 3))
        conditions = Conditions(fates, np.ones(runs, int), np.full(runs, 0.3))
        survival = 0.7 * survival + 0.3 * other
    after = stepped(numbers, conditions, runs)
    mean = (survival + fertility) @ numbers
    spread = covariance(survival, fertility, numbers, census == "post", broods)
    for weights in [np.ones(24), *np.eye(24)[::5], *random.random((3, 24))]:
        assert_moments(after @ weights, weights @ mean, weights @ spread @ weights)


def test_crowding_keeps_the_spread_at_the_balance():
    """One class in effect: half survive, and the survivors' young are scaled by K / N."""
    fertility = np.zeros((20, 20))
    fertility[0] = 1
    model = matrix_model(np.full((20, 20), 0.5 / 20).tolist(), fertility.tolist(), census="pre")
    finals = simulated(model, 20_000, 12, density=Density("ceiling", 10_000)).finals
    assert_moments(finals, 20_000, 20_000)  # N' = Binomial(N, 1/2) + Poisson(K), which settles at Poisson(2K)


def test_few_survivors_of_very_many_are_exact():
    survival = np.full((1, 20, 20), 1e-7)
    after = stepped(np.full(20, 50_000), Conditions(Fates(wide(size=20), survival, 0 * survival))).sum(axis=1)
    assert np.bincount(after.astype(int))[:5] / len(after) == approx(poisson.pmf(range(5), 2), abs=0.02)


@pytest.mark.parametrize("matters", ["breeds", "is counted"])
def test_a_scarce_class_that_matters_is_exact_among_many(matters):
    survival, fertility = np.full((1, 20, 20), 0.04), np.zeros((1, 20, 20))
    survival[0, -1], fertility[0, 0, -1] = 1e-4, matters == "breeds"
    conditions = Conditions(Fates(wide(size=20), survival, fertility))
    last = stepped(np.full(20, 500), conditions, 3000, np.eye(20)[-1] if matters == "is counted" else None)[
        :, -1
    ]
    assert np.bincount(last.astype(int))[:3] / len(last) == approx(
        binom.pmf(range(3), 10_000, 1e-4), abs=0.03
    )


def test_packs_neither_make_nor_lose_an_animal():
    survival = wide().survival / wide().survival.sum(axis=0)
    after = stepped(np.full(24, 300), Conditions(Fates(wide(), survival[None], 0 * survival[None])), 200)
    assert set(after.sum(axis=1)) == {7200}


@pytest.mark.parametrize("animals", [1, 300, 10**9])
def test_growth_and_births_follow_the_kernel_into_its_tails(animals):
    after = stepped(animals * np.eye(200, dtype=np.int64)[130], Conditions(Fates.of(SNAKE.projection)))
    projection, numbers = SNAKE.projection, animals * np.eye(200)[130]
    errors = np.sqrt(np.diag(covariance(projection.survival, projection.fertility, numbers)) / len(after))
    assert np.all(np.abs(after.mean(axis=0) - projection.matrix @ numbers) <= 4.5 * errors + 0.002)


def test_a_narrow_matrix_is_multinomial():
    survival = np.array([[0.1, 0, 0], [0.5, 0, 0], [0.3, 0.8, 0]])
    projection = Scenario(matrix_model(survival.tolist(), np.zeros((3, 3)).tolist())).projection
    after = stepped(np.array([40, 7, 5]), Conditions(Fates.of(projection)), 20_000)
    spread = np.diag(survival @ [40, 7, 5]) - survival * [40, 7, 5] @ survival.T
    assert after.mean(axis=0) == approx(survival @ [40, 7, 5], abs=0.1)
    assert np.cov(after.T) == approx(spread, abs=0.4)


@pytest.mark.parametrize("size", [3, 9])
@pytest.mark.parametrize("types", [[1.0], [0.7, 0.3]])
def test_the_short_cut_at_steady_rates_gives_what_each_population_and_step_gives_alone(size, types):
    pairs, random = [wide(size=size, seed=seed) for seed in range(4)], np.random.default_rng(1)
    parts = [np.array([getattr(pair, name) for pair in pairs]) for name in ("survival", "fertility")]
    spared, start = random.random((4, size, len(types))), Cohorts.of(np.arange(size) % 2.0)
    plain = WholeStep(Fates(pairs[0], *parts), spared=spared, types=np.array(types))
    released = replace(plain, releases=[Cohorts.of(np.arange(size) % 3.0, 0.5)])
    steps = [plain, released, released, plain, *[replace(plain, invaders=np.full(size, 0.01))] * 3, released]
    found = log_extinction(steps, start, 4, [0, 2, 3, 6, 8])
    for index, pair in enumerate(pairs):
        alone = [replace(step, fates=Fates.of(pair), spared=spared[[index]]) for step in steps]
        assert found[index] == approx(log_extinction(alone, start, 1, [0, 2, 3, 6, 8])[0], rel=1e-10)
