"""The simulation against the exact branching process and against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx

from demography import InputError, Scenario, load_model
from demography.management import fates
from demography.management.branching import read_start
from demography.management.density import SURVIVAL, Density, equilibrium
from demography.management.fates import Conditions, Fates, advance
from demography.management.forecasts import Forecast
from demography.management.simulation import Plan, simulate
from tests.support import TWO_STAGES, kernel_model, matrix_model

RATES = {"births": {"value": 1.5, "kind": "positive"}}
CROWDABLE = matrix_model([[0.5]], [["births"]], rates=RATES)
CROWDABLE_KERNEL = kernel_model({"mesh": 40, "fertility": "births * normal(z1, 4, 0.5)"}, rates=RATES)


def forecast(model, start, years, efforts=None, density=None, **plan):
    scenario = Scenario(load_model(model) if isinstance(model, str) else model, efforts=efforts or {})
    return Forecast(scenario, Plan(read_start(scenario, start, "Start"), years, **plan), density)


@pytest.mark.parametrize(
    "case",
    [
        lambda: forecast(matrix_model(*TWO_STAGES, census="pre"), "1,1", 12),
        lambda: forecast(matrix_model(*TWO_STAGES, census="post"), "1,1", 12),
        lambda: forecast(matrix_model([[0, 0], [0.5, 0]], [[0.2, 2], [0, 0]], census="post"), "3", 12),
        lambda: forecast("indigo", "10", 12, {"share": 0.3}, effort_years=4),
        lambda: forecast("watersnake", "700=2", 10),
        lambda: forecast("watersnake", "20", 10, {"funnel_trap": 900}, effort_years=5),
        lambda: forecast(matrix_model(*TWO_STAGES, time_step=0.5), "2", 6, {"share": 0.2}, effort_years=2),
    ],
    ids=["pre", "post", "none survives", "removal", "kernel", "kernel with removal", "half-years"],
)
def test_the_simulation_agrees_with_the_exact_curve(case):
    made, runs = case(), 8000
    exact, simulated = made.exact, made.simulate(runs)
    assert 0.1 < exact.extinct[-1] < 0.95
    error = np.sqrt(exact.extinct * (1 - exact.extinct) / runs)
    assert np.all(np.abs(simulated.extinct - exact.extinct) <= 4 * error + 1 / runs)
    assert simulated.mean == approx(exact.mean, rel=0.08)
    assert simulated.catch == approx(exact.catch, rel=0.08)
    assert simulated.quasi_extinct == approx(simulated.extinct)


@pytest.mark.parametrize(("census", "chance"), [("post", 0.6), ("pre", 0.6 * math.exp(-1))])
def test_only_survivors_breed_after_a_post_breeding_census(census, chance):
    made = forecast(matrix_model([[0.4]], [[1]], census=census), "1", 1)
    assert made.simulate(40_000).extinct[1] == approx(chance, abs=0.01)


def test_without_births_numbers_are_binomial():
    from scipy.stats import binom

    result = forecast(matrix_model([[0.9]]), "100", 5, threshold=55).simulate(20_000)
    for share, values in result.quantiles.items():
        assert values[5] == approx(binom.ppf(share, 100, 0.9**5), abs=1)
    assert result.quasi_extinct[5] == approx(binom.cdf(55, 100, 0.9**5), abs=0.012)


def test_releases_restart_an_empty_population_and_stop():
    made = forecast(matrix_model([[0.5]]), "0", 3, releases=[2], release_years=2)
    result = made.simulate(20_000)
    assert made.exact is None
    assert result.mean == approx([0, 1, 1.5, 0.75], abs=0.03)
    assert result.extinct == approx([1, 0.25, (0.75 * 0.5) ** 2, (0.875 * 0.75) ** 2], abs=0.012)


@pytest.mark.parametrize("time_step", [1, 0.25])
def test_set_removals_are_yearly_and_take_no_more_than_there_are(time_step):
    result = forecast(matrix_model([[1]], time_step=time_step), "10", 4, removals=[4]).simulate(3)
    assert (list(result.mean), list(result.catch)) == ([10, 6, 2, 0, 0], [0, 4, 4, 2, 0])


def test_removal_by_size_takes_the_nearest_animals():
    model = kernel_model({"survival": "above(z, 5) * normal(z1, 5, 0.6)", "fertility": "0"})
    result = forecast(model, "2=5, 8=5", 1, removals=3 * np.eye(200)[140]).simulate(5)
    assert (result.catch[1], result.mean[1]) == (3, 2)


@pytest.mark.parametrize("animals", [1000, 10**9])
def test_growth_follows_the_kernel_for_few_animals_and_for_many(animals):
    projection = Scenario(load_model("watersnake")).projection
    counts = np.zeros((2000, 200), np.int64)
    counts[:, 30] = animals
    after = advance(np.random.default_rng(1), counts, Conditions(Fates.of(projection)))
    expected = 2000 * animals * projection.matrix[:, 30]
    assert after.pooled == (animals > fates.POOLED_ABOVE)
    assert np.all(np.abs(after.counts.sum(axis=0) - expected) <= 4.5 * np.sqrt(expected) + 1)


def test_a_source_can_give_each_run_its_own_rates():
    made = forecast(matrix_model([[0.5]]), "7", 3)

    class OddRunsLive:
        most_runs = 3

        def __call__(self, moment):
            survival = (moment.runs % 2.0)[:, None, None]
            return Conditions(Fates(made.step.projection, survival, 0 * survival), np.arange(len(survival)))

    assert list(simulate(made.step, made.plan, 10, source=OddRunsLive()).mean) == [7, 3.5, 3.5, 3.5]


@pytest.mark.parametrize("model", [CROWDABLE, CROWDABLE_KERNEL], ids=["matrix", "kernel"])
@pytest.mark.parametrize("rate", ["births", "all-births"])
@pytest.mark.parametrize(("form", "left"), [("ceiling", 2), ("beverton-holt", 1), ("ricker", 1)])
def test_numbers_settle_at_the_equilibrium(model, rate, form, left):
    # With a fifth removed, 0.8 (0.5 + 1.5 f) = 1 at f = 1/2; with none, at f = 1/3.
    made = forecast(model, "500", 25, {"share": 0.2}, Density(form, 1000, (rate,)))
    free, worked = made.balance
    assert free.numbers == approx(1000 * {"ceiling": 3, "beverton-holt": 2, "ricker": math.log2(3)}[form])
    assert (worked.numbers, worked.catch) == approx((1250 * left, 250 * left))
    result = made.simulate(60)
    assert (result.mean[-1], result.catch[-1]) == approx((1250 * left, 250 * left), rel=0.025)


def test_crowding_may_fail_to_stop_growth_or_to_save_a_population():
    assert equilibrium(Scenario(matrix_model([[1]], [[1]])), Density("ricker", 10)).numbers == math.inf
    assert equilibrium(Scenario(CROWDABLE, efforts={"share": 0.6}), Density("ricker", 10)).numbers == 0
    assert equilibrium(Scenario(CROWDABLE), Density("ceiling", 10, (SURVIVAL,))).numbers == approx(20)


def test_runs_that_outgrow_counting_are_infinite_and_not_extinct():
    made = forecast(matrix_model([[0.5]], [[1e6]]), "10", 100, {"share": 0.1})
    result = made.simulate(20)
    assert list(result.outgrown[:5]) == [0, 0, 0, 1, 1]
    assert result.extinct.max() == 0
    for values in (result.mean, result.catch, result.quantiles[0.5], made.exact.mean, made.exact.catch):
        assert values[-1] == math.inf
        assert not np.isnan(values).any()


def test_a_seed_repeats_and_progress_rises_to_one():
    made, shares = forecast("indigo", "30", 10), []
    first, again, other = made.simulate(50, 7, shares.append), made.simulate(50, 7), made.simulate(50, 8)
    assert list(first.mean) == list(again.mean) != list(other.mean)
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: forecast("indigo", "5", 501), "from 1 to 500"),
        (lambda: forecast("indigo", "5", 5).simulate(100_001), "from 1 to 100,000"),
        (lambda: forecast("indigo", "5", 5, releases=[0.5, 0, 0]), "whole number"),
        (lambda: forecast("indigo", "5", 5, releases=[1]).simulate(), "the model has 3"),
        (lambda: forecast(matrix_model([[1.2]]), "5", 5).simulate(), "chance above 1"),
        (lambda: forecast(CROWDABLE, "5", 5, density=Density("ricker", 9, ("birth",))).simulate(), "births"),
    ],
)
def test_bad_input_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
