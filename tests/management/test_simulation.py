"""The simulation against the exact branching process and against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import demography
from demography import Density, InputError, Scenario, load_model
from demography.analysis.environments import environment_for
from demography.management.branching import Step, read_start
from demography.management.crowding import SURVIVAL, equilibrium
from demography.management.density import Crowded
from demography.management.fates import Fates
from demography.management.simulation import Conditions, Plan, simulate
from demography.management.varying import Varying
from tests.support import TWO_STAGES, kernel_model, matrix_model

RATES = {"births": {"value": 1.5, "kind": "positive"}}
CROWDABLE = matrix_model([[0.5]], [["births"]], rates=RATES)
CROWDABLE_KERNEL = kernel_model({"mesh": 40, "fertility": "births * normal(z1, 4, 0.5)"}, rates=RATES)


def forecast(model, start, years, efforts=None, density=None, **keys):
    scenario = Scenario(load_model(model) if isinstance(model, str) else model, efforts=efforts or {})
    return demography.forecast(scenario, start, years, density=density, **keys)


def runs_of(made, runs=1000, seed=1, **keys):
    return replace(made, futures=replace(made.futures, runs=runs, seed=seed), **keys).overall.simulation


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
    exact, simulated = made.overall, runs_of(made, runs)
    assert exact.exact
    assert 0.1 < exact.extinction_probability[-1] < 0.95
    error = np.sqrt(exact.extinction_probability * (1 - exact.extinction_probability) / runs)
    assert np.all(np.abs(simulated.extinct - exact.extinction_probability) <= 4 * error + 1 / runs)
    assert simulated.mean == approx(exact.mean, rel=0.1)
    assert simulated.catch == approx(exact.catch, rel=0.08)
    assert simulated.quasi_extinct == approx(simulated.extinct)


@pytest.mark.parametrize(("census", "chance"), [("post", 0.6), ("pre", 0.6 * math.exp(-1))])
def test_only_survivors_breed_after_a_post_breeding_census(census, chance):
    made = forecast(matrix_model([[0.4]], [[1]], census=census), "1", 1)
    assert runs_of(made, 40_000).extinct[1] == approx(chance, abs=0.01)


def test_without_births_numbers_are_binomial():
    from scipy.stats import binom

    result = runs_of(forecast(matrix_model([[0.9]]), "100", 5, threshold=55), 20_000)
    for share, values in result.quantiles.items():
        assert values[5] == approx(binom.ppf(share, 100, 0.9**5), abs=1)
    assert result.quasi_extinct[5] == approx(binom.cdf(55, 100, 0.9**5), abs=0.012)


def test_releases_restart_an_empty_population_and_stop():
    made = forecast(matrix_model([[0.5]]), "0", 3, releases=[2], release_years=2)
    result = runs_of(made, 20_000)
    assert made.overall.exact
    assert result.mean == approx([0, 1, 1.5, 0.75], abs=0.03)
    expected = [1, 0.25, (0.75 * 0.5) ** 2, (0.875 * 0.75) ** 2]
    assert result.extinct == approx(expected, abs=0.012)
    assert made.overall.extinction_probability == approx(expected)


@pytest.mark.parametrize("time_step", [1, 0.25])
def test_set_removals_are_yearly_and_take_no_more_than_there_are(time_step):
    result = runs_of(forecast(matrix_model([[1]], time_step=time_step), "10", 4, removals=[4]), 3)
    assert (list(result.mean), list(result.catch)) == ([10, 6, 2, 0, 0], [0, 4, 4, 2, 0])


def test_removal_by_size_takes_the_nearest_animals():
    model = kernel_model({"survival": "above(z, 5) * normal(z1, 5, 0.6)", "fertility": "0"})
    result = runs_of(forecast(model, "2=5, 8=5", 1, removals=3 * np.eye(200)[140]), 5)
    assert (result.catch[1], result.mean[1]) == (3, 2)


def test_a_source_can_give_each_run_its_own_rates():
    scenario = Scenario(matrix_model([[0.5]]))
    step, plan = Step.of(scenario), Plan(read_start(scenario, "7", "Start"), 3)

    class OddRunsLive:
        most_runs = 3

        def __call__(self, state):
            survival = (state.runs % 2.0)[:, None, None]
            return Conditions(Fates(step.projection, survival, 0 * survival), np.arange(len(survival)))

    assert list(simulate(step, plan, 10, source=OddRunsLive()).mean) == [7, 3.5, 3.5, 3.5]


@pytest.mark.parametrize("model", [CROWDABLE, CROWDABLE_KERNEL], ids=["matrix", "kernel"])
@pytest.mark.parametrize("rate", ["births", "all-births"])
@pytest.mark.parametrize(("form", "left"), [("ceiling", 2), ("beverton-holt", 1), ("ricker", 1)])
def test_numbers_settle_at_the_equilibrium(model, rate, form, left):
    # With a fifth removed, 0.8 (0.5 + 1.5 f) = 1 at f = 1/2; with none, at f = 1/3.
    made = forecast(model, "500", 25, {"share": 0.2}, Density(form, 1000, (rate,)))
    free, worked = made.balance
    assert free.numbers == approx(1000 * {"ceiling": 3, "beverton-holt": 2, "ricker": math.log2(3)}[form])
    assert (worked.numbers, worked.catch) == approx((1250 * left, 250 * left))
    result = runs_of(made, 60)
    assert (result.mean[-1], result.catch[-1]) == approx((1250 * left, 250 * left), rel=0.025)


@pytest.mark.parametrize("varies", [False, True])
def test_the_released_sources_settle_there_too(varies):
    scenario, density = (
        Scenario(CROWDABLE, yearly_sds={"births": 0.01}),
        Density("ceiling", 1000, ("births",)),
    )
    source = Varying(environment_for(scenario), density) if varies else Crowded(scenario, density)
    result = simulate(Step.of(scenario), Plan(read_start(scenario, "500", "Start"), 25), 60, source=source)
    assert result.mean[-1] == approx(3000, rel=0.02)


def test_a_cap_holds_the_stages_that_are_counted():
    model = matrix_model([[0, 0], [0.85, 0.95]], [[0, 0.3], [0, 0]])
    everyone, adults = (
        forecast(model, "50", 40, density=Density("cap", 100), count=c) for c in ("all", "adults")
    )
    for made in (everyone, adults):
        assert [each[-1] for each in made.overall.simulation.quantiles.values()] == [100] * 5
    # A cap takes each animal with the same chance: 100 of 300 immortals leave a third of the 60 that are counted apart.
    still = matrix_model([[1, 0], [0, 0]])
    assert forecast(still, [60, 240], 1, density=Density("cap", 100)).overall.mean[1] == approx(20, rel=0.02)


def test_anchored_crowding_keeps_todays_rates_and_raises_them_once_thinned():
    density = Density("anchored", 1000, boost=2)
    today, thinned = (forecast(CROWDABLE, start, 1, density=density).overall.mean[1] for start in (1000, 100))
    assert (today, thinned) == approx((2000, 100 * (0.5 + 1.5 * 2 / 1.1)), rel=0.01)
    assert equilibrium(Scenario(CROWDABLE), density).numbers == approx(5000)  # where the factor is 1/3


def test_crowding_may_fail_to_stop_growth_or_to_save_a_population():
    assert equilibrium(Scenario(matrix_model([[1]], [[1]])), Density("ricker", 10)).numbers == math.inf
    assert equilibrium(Scenario(CROWDABLE, efforts={"share": 0.6}), Density("ricker", 10)).numbers == 0
    assert equilibrium(Scenario(CROWDABLE), Density("ceiling", 10, (SURVIVAL,))).numbers == approx(20)


def test_runs_that_outgrow_counting_are_infinite_and_not_extinct():
    made = forecast(matrix_model([[0.5]], [[1e6]]), "10", 100, {"share": 0.1})
    result = runs_of(made, 20)
    assert list(result.outgrown[:5]) == [0, 0, 0, 1, 1]
    assert result.extinct.max() == 0
    for values in (result.mean, result.catch, result.quantiles[0.5], made.overall.mean, made.overall.catch):
        assert values[-1] == math.inf
        assert not np.isnan(values).any()


def test_a_seed_repeats_and_progress_rises_to_one():
    made, shares = forecast("indigo", "30", 10), []
    first, again, other = (
        runs_of(made, 50, 7, progress=shares.append),
        runs_of(made, 50, 7),
        runs_of(made, 50, 8),
    )
    assert list(first.mean) == list(again.mean) != list(other.mean)
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: forecast("indigo", "5", 501), "from 1 to 500"),
        (lambda: runs_of(forecast("indigo", "5", 5), 100_001), "from 1 to 100,000"),
        (lambda: forecast("indigo", "5", 5, releases=[0.5, 0, 0]), "whole number"),
        (lambda: runs_of(forecast("indigo", "5", 5, releases=[1])), "does not fit this model"),
        (lambda: runs_of(forecast(matrix_model([[1.2]]), "5", 5)), "chance above 1"),
        (lambda: runs_of(forecast(CROWDABLE, "5", 5, density=Density("ricker", 9, ("birth",)))), "births"),
    ],
)
def test_bad_input_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
