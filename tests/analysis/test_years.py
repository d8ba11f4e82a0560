"""Variable years, against popbio, closed forms and finite differences."""

import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from pytest import approx

from demography import InputError, Scenario, load_model
from demography.analysis.stochastic.approximation import approximate, yearly_effects
from demography.analysis.stochastic.environments import environment_for, from_scenarios
from demography.analysis.stochastic.simulation import cell_elasticities, simulate
from demography.analysis.stochastic.years import whole_years
from tests.support import kernel_model, matrix_model


def years_of(matrices, chances=None):
    scenarios = [Scenario(matrix_model(np.zeros(np.shape(m)), np.array(m, float))) for m in matrices]
    return from_scenarios(scenarios, chances)


def tabled(**years):
    """One stage, in which λ is s + f."""
    rates = {"s": {"value": 0.5, "kind": "probability"}, "f": {"value": 1, "kind": "positive"}}
    table = years if "matrices" in years else {"rates": {"s": [0.1, 0.5, 0.9], "f": [0, 2, 1]}} | years
    return Scenario(matrix_model([["s"]], [["f"]], rates=rates, years=table))


def assert_simulates(environment, expected, error=5e-4):
    found = simulate(environment, error=error)
    assert found.lambda_s == approx(expected, abs=4 * found.error + 1e-12)


@pytest.mark.parametrize("name", ["hudsonia", "hudsonia_unequal", "Pbear"])
def test_growth_agrees_with_popbio(reference, name):
    case = reference("stochastic.json")[name]
    environment, popbio = years_of(case["matrices"], case["prob"]), case["popbio_stoch.growth.rate"]
    assert math.log(approximate(environment, sample=True).lambda_s) == approx(popbio["approx"], abs=1e-9)
    assert math.log(simulate(environment).lambda_s) == approx(popbio["sim"], abs=np.ptp(popbio["sim.CI"]))


def test_cell_elasticities_agree_with_popbio(reference):
    case = reference("stochastic.json")["hudsonia"]
    expected = np.array(case["popbio_stoch.sens"]["elasticities_mean"])
    assert cell_elasticities(years_of(case["matrices"])) == approx(expected / expected.sum(), abs=0.002)


def test_two_numbers_give_their_geometric_mean():
    environment = years_of([[[0.5]], [[1.6]]])
    assert_simulates(environment, 0.8**0.5)
    assert approximate(environment).lambda_s == approx(1.05 * math.exp(-(0.55**2) / 1.05**2 / 2))


def test_a_cyclic_life_cycle_is_not_credited_with_its_luckiest_cohort():
    environment = years_of([[[0, 1], [0.2, 0]], [[0, 9], [0.8, 0]]])
    assert_simulates(environment, (0.2 * 9 * 0.8) ** 0.25)


def test_the_loop_that_leads_on_average_need_not_lead():
    assert_simulates(years_of([[[0.5, 0], [1, 0.95]], [[1.6, 0], [1, 0.95]]]), 0.95)


def test_a_year_with_lambda_zero_ends_everything_however_rare():
    matrices = [[[0, 0], [0.5, 0]], [[1, 2], [0.5, 0.5]]]
    assert simulate(years_of(matrices, [1e-9, 1])).lambda_s == 0
    assert_simulates(years_of(matrices, [0, 1]), (1.5 + 4.25**0.5) / 2, 1e-6)


def test_a_kernel_in_which_size_changes_nothing():
    rates = {"g": {"value": 1, "kind": "positive", "yearly_sd": 0.1}}
    kernel = {
        "survival": "g * 0.5 * normal(z1, 5, 0.6)",
        "fertility": "g * 0.7 * normal(z1, 4, 0.5)",
        "mesh": 30,
    }
    environment = environment_for(Scenario(kernel_model(kernel, rates=rates)))
    assert_simulates(environment, 1.2 / 1.01**0.5)  # the median of a log-normal
    years, chances = environment.representative(64)
    pool = whole_years(environment.scenario, years, tuple(map(str, range(64))), chances)
    assert simulate(pool).lambda_s == approx(1.2 / 1.01**0.5, abs=1e-4)


@pytest.mark.parametrize("persistence", [-0.4, 0.7])
def test_the_autocorrelation_term_against_the_exact_rate_of_rank_one_years(persistence):
    # Year i is a_i b_iᵀ, so growth from a year i to a year j is b_j · a_i.
    a, b = np.array([[1, 0.52], [0.98, 0.48]]), np.array([[0.5, 1.03], [0.52, 0.98]])
    shares = np.array([0.4, 0.6])
    pairs = shares[:, None] * (persistence * np.eye(2) + (1 - persistence) * shares)
    exact, independent = ((p * np.log(a @ b.T)).sum() for p in (pairs, np.outer(shares, shares)))
    whole = years_of([np.outer(*pair) for pair in zip(a, b, strict=True)], list(shares))
    environment = replace(whole, states=("x", "y"), persistence=persistence)
    assert approximate(environment).autocorrelation == approx(exact - independent, rel=0.03)
    assert_simulates(environment, math.exp(exact))


def test_concho():
    environment = environment_for(Scenario(load_model("concho")))
    assert [approximate(environment).lambda_s, simulate(environment).lambda_s] == approx(
        [0.62] * 2, abs=0.005
    )


def test_effects_of_means_and_sds_against_finite_differences():
    rates = {
        "s": {"value": 0.3, "kind": "probability", "yearly_sd": 0.1},
        "p": {"value": 0.7, "kind": "probability"},
        "f": {"value": 2, "kind": "positive", "yearly_sd": 0.9},
    }
    pair = [{"rates": ["s", "f"], "value": 0.6}]
    base = Scenario(
        matrix_model([[0, 0], ["s", "p"]], [[0, "p * f"], [0, 0]], rates=rates, yearly_correlations=pair)
    )
    lambda_s = approximate(environment_for(base)).lambda_s

    def slope(key, name, value):
        up, down = (
            approximate(environment_for(replace(base, **{key: {name: value + h}}))) for h in (1e-5, -1e-5)
        )
        return (up.lambda_s - down.lambda_s) / 2e-5

    effects = yearly_effects(environment_for(base))
    assert effects.keys() == rates.keys()
    for name, effect in effects.items():
        by_mean, by_sd = slope("rates", name, effect.mean), effect.sd and slope("yearly_sds", name, effect.sd)
        assert [effect.mean_sensitivity, effect.sd_sensitivity] == approx([by_mean, by_sd], rel=1e-6)
        assert effect.mean_elasticity == approx(by_mean * effect.mean / lambda_s, rel=1e-6)
        assert effect.sd_elasticity == approx(by_sd * effect.sd / lambda_s, rel=1e-6)


def test_the_chain_keeps_its_shares_and_persistence():
    environment = environment_for(tabled(states=["dry", "wet", "wet"], persistence=0.6))
    index = np.array([year.index for year in islice(environment.years(np.random.default_rng(1), 5000), 20)])
    assert np.bincount(index.ravel()) / index.size == approx([1 / 3] * 3, abs=0.01)
    assert np.corrcoef(index[1:].ravel() == 0, index[:-1].ravel() == 0)[0, 1] == approx(0.6, abs=0.015)


@pytest.mark.parametrize("mean", [0, 0.2, 0.95, 1])
def test_sliders_move_a_tables_years(mean):
    moved = environment_for(tabled().with_rates(s=mean, f=3)).rates
    assert moved["s"].mean() == approx(mean) and 0 <= moved["s"].min() <= moved["s"].max() <= 1
    assert moved["f"] == approx([0, 6, 3])
    years = [{"survival": [[s]], "fertility": [[f]]} for s, f in [(0.1, 0), (0.5, 2), (0.9, 1)]]
    parts = environment_for(tabled(matrices=years).with_rates(s=mean, f=3)).parts
    assert parts[:, :, 0, 0] == approx(np.transpose([moved["s"], moved["f"]]))


def test_a_table_is_stretched_to_an_entered_sd_and_lends_its_moments():
    assert environment_for(replace(tabled(), yearly_sds={"s": 0.1})).rates["s"].std() == approx(0.1)
    expected = np.cov([[0.1, 0.5, 0.9], [0, 2, 1]], ddof=0)
    assert environment_for(tabled(), "rates").draws.covariance == approx(expected)


def test_assumed_years_keep_means_and_sds_near_the_end_of_the_range():
    scenario = Scenario(load_model("concho"), yearly_sds={"juvenile_survival": 0.2})
    environment = environment_for(scenario, "markov")
    values, chances = environment.rates["juvenile_survival"], environment.chances
    assert [chances @ values, chances @ (values - 0.14) ** 2] == approx([0.14, 0.04])
    assert "assumed" in environment.notes[0]


@pytest.mark.parametrize("kind", ["rates", "markov"])
def test_parts_leave_out_removal_and_projection_includes_it(kind):
    environment = environment_for(Scenario(load_model("concho"), efforts={"share": 0.25}), kind)
    year = next(environment.years(np.random.default_rng(1), 7))
    assert year.matrices() == approx(0.75 * np.add(*year.parts()))
    assert year.project(np.ones((2, 7))) == approx(year.matrices().sum(axis=1))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: environment_for(replace(tabled(), yearly_sds={"s": 0.45})), "largest possible is 0.4082"),
        (lambda: environment_for(tabled(states=["a", "b", "b"]), "markov", -0.6), "above -0.5"),
        (lambda: environment_for(tabled(), "markov"), "need states"),
        (lambda: environment_for(tabled(), "tabel"), 'Did you mean "table"'),
        (lambda: years_of([[[1]]]), "One year of data"),
        (lambda: years_of([[[1]], np.eye(2)]), "Year 2 .* number of classes"),
        (lambda: years_of([[[1]], [[2]]], [1]), "one chance for each"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(InputError, match=message):
        make()
