"""Variable years, catastrophes and uncertainty, against closed forms and popbio."""

from dataclasses import replace
from itertools import islice, product

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit

from demography import Catastrophe, Density, InputError, Scenario, forecast
from demography.analysis.stochastic.environments import from_scenarios
from demography.management.bands import band
from demography.management.branching import Start, Step, extinction_curve
from demography.management.eradication import varied_campaign
from demography.management.forecasts import Forecast
from demography.management.futures import Futures
from demography.management.sequences import Sequences
from demography.management.simulation import Plan
from tests.support import TWO_STAGES, kernel_model, matrix_model


def simulated(years, plan, runs):
    return Forecast(Futures(years.scenario, years, runs=runs), plan).overall.simulation


def exactly(*counts):
    return Start.exactly(np.array(counts))


def whole_years(*pairs, **settings):
    return from_scenarios([Scenario(matrix_model(*pair), **settings) for pair in pairs])


def test_years_of_a_half_and_1_6_raise_the_mean_and_lower_the_median():
    years = whole_years(([[0.5]],), ([[0.5]], [[1.1]]))
    runs = simulated(years, Plan(exactly(10**6), 10), 20_000)
    assert runs.mean[-1] == approx(1e6 * 1.05**10, rel=0.1)
    assert runs.quantiles[0.5][-1] == approx(1e6 * 0.8944**10, rel=0.02)


def test_projection_and_quasi_extinction_agree_with_popbio(reference):
    case = reference("stochastic.json")["hudsonia"]
    # Some columns hold over one survivor, so every cell counts as births. The means are the same.
    years = whole_years(*((np.zeros((6, 6)), np.array(matrix)) for matrix in case["matrices"]))
    quasi, projected = case["popbio_stoch.quasi.ext"], case["popbio_stoch.projection"]
    numbers, fallen, curve = np.tile(case["n0"], (10_000, 1)), np.zeros(10_000, bool), []
    for year in islice(years.years(np.random.default_rng(1), 10_000), 50):
        numbers = year.project(numbers.T).T
        fallen |= numbers.round() @ quasi["sumweight"] < quasi["Nx"]
        curve.append(fallen.mean())
    assert curve == approx(quasi["cdf_years_1_to_50"], abs=0.018)
    totals = numbers.sum(axis=1)
    assert np.quantile(totals, projected["quantile_probs"]) == approx(projected["quantiles"], rel=0.04)
    # So many plants that their own fates no longer matter.
    many = Plan(Start.exactly(np.array(case["n0"]) * 10**5), 50)
    runs = simulated(years, many, 4000)
    quartiles = [runs.quantiles[share][-1] / 1e5 for share in (0.25, 0.5, 0.75)]
    assert quartiles == approx(projected["quantiles"][1:4], rel=0.04)
    assert runs.mean[-1] / 1e5 == approx(projected["mean_total"], rel=0.03)


@pytest.mark.parametrize("persistence", [0, 0.8])
def test_both_methods_match_a_sum_over_every_sequence(persistence):
    pairs = [([[0, 0], [0.1, 0.2]], [[0, 0.5], [0, 0]]), ([[0, 0], [0.7, 0.9]], [[0, 3], [0, 0]])]
    years = whole_years(*pairs, efforts={"share": 0.4})
    years, start = replace(years, states=("bad", "good"), persistence=persistence), exactly(1, 2)
    steps = [Step.of(Scenario(matrix_model(*pair), efforts={"share": 0.4})) for pair in pairs]
    exact = np.zeros(6)
    for order in product((0, 1), repeat=6):
        chance = np.prod(np.where(np.diff(order), 1 - persistence, 1 + persistence)) / 2**6
        met = [steps[k] if now < 3 else steps[k].without_removal() for now, k in enumerate(order)]
        exact += chance * extinction_curve(met, start)
    averaged = varied_campaign(years.scenario, start, 3, 6, Sequences(years))
    assert averaged.extinction[1:] == approx(exact, abs=0.04)
    runs = simulated(years, Plan(start, 6, effort_years=3), 10_000)
    assert runs.extinct[1:] == approx(exact, abs=0.018)


@pytest.mark.parametrize("time_step", [0.5, 1, 2])
def test_a_total_catastrophe_ends_immortals_at_its_yearly_chance(time_step):
    scenario, drought = Scenario(matrix_model([[1]], time_step=time_step)), Catastrophe(0.1, 1)
    runs = forecast(scenario, 50, 6, catastrophe=drought, runs=10_000).overall.simulation
    assert runs.extinct[-1] == approx(1 - 0.9**6, abs=0.018)


def test_a_catastrophe_strikes_all_animals_together():
    scenario, drought, start = Scenario(matrix_model([[1]])), Catastrophe(0.3, 0.8), exactly(4)
    runs = forecast(scenario, 4, 5, catastrophe=drought, runs=10_000).overall.simulation
    assert runs.extinct[1] == approx(0.3 * 0.8**4, abs=0.012)
    assert runs.mean[-1] == approx(4 * 0.76**5, rel=0.05)
    years = Sequences(catastrophe=drought)
    assert varied_campaign(scenario, start, 1, 1, years).extinction[1] == approx(0.3 * 0.8**4, abs=0.02)
    with pytest.raises(InputError, match="yearly chance"):
        Catastrophe(10, 0.5)


@pytest.mark.parametrize("kernel", [False, True])
@pytest.mark.parametrize("rate", ["births", "all-births"])
def test_years_crowding_releases_and_removal_act_together(kernel, rate):
    rates = {"births": {"value": 1.5, "kind": "positive", "yearly_sd": 0.5}}
    model = matrix_model([[0.5]], [["births"]], rates=rates)
    if kernel:
        model = kernel_model({"mesh": 30, "fertility": "births * normal(z1, 4, 0.5)"}, rates=rates)
    scenario = Scenario(model, efforts={"share": 0.5})
    releases = np.eye(scenario.projection.classes)[0] * 1000
    made = forecast(
        scenario, 2000, 1, releases=releases, density=Density("ceiling", 1000, (rate,)), runs=2000
    )
    runs, spread = made.overall.simulation, np.log(1 + 1 / 9) ** 0.5
    # Of 2,000 left, half survive and 1,000 breed, at a log-normal rate.
    assert runs.mean[1] == approx(2500, rel=0.02)
    assert runs.quantiles[0.95][1] == approx(1000 + 1500 * np.exp(1.645 * spread - spread**2 / 2), rel=0.04)


def test_the_band_is_the_curve_at_the_ends_of_the_rates_interval():
    rates = {"lives": {"value": 0.5, "kind": "probability", "se": 0.05}}
    scenario = Scenario(matrix_model([["lives"]], rates=rates), efforts={"share": 0.2})
    found, ends = band(scenario, exactly(3), 1, 2), expit(np.array([-1.96, 1.96]) * 0.2)
    assert found.mean[:, 2] == approx(3 * 0.8 * ends**2, rel=0.05)
    assert found.extinct[::-1, 2] == approx((1 - 0.8 * ends**2) ** 3, rel=0.05)
    assert band(Scenario(matrix_model(*TWO_STAGES)), exactly(1, 1), 1, 2) is None
