"""The random and two-state LTREs, and the buffering test."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from demography import InputError, Scenario, load_model
from demography.analysis.stochastic.approximation import approximate, yearly_effects
from demography.analysis.stochastic.buffering import Point, buffering, overall, pooled
from demography.analysis.stochastic.covariance import variation_by_population, yearly_variation
from demography.analysis.stochastic.environments import environment_for
from demography.analysis.stochastic.ltre import random_ltre
from demography.analysis.stochastic.state_ltre import example_years, state_ltre
from demography.claims.check import check_claims
from tests.support import kernel_model, matrix_model

RATES = {"s": {"value": 0.5, "kind": "probability"}, "f": {"value": 0.5, "kind": "positive"}}
# After wet years f is 0.8 ± 0.1, and after dry ones 0.2 ± 0.1. The first year follows none.
FOLLOWING = {"rates": {"f": [9, 0.9, 0.7, 0.3, 0.1]}, "states": ["wet", "wet", "dry", "dry", "wet"]}


def tabled(years, **keys):
    """λ = s + f."""
    return Scenario(matrix_model([["s"]], [["f"]], rates=RATES, years=years, **keys))


def of_matrices(matrices):
    years = [{"survival": m, "fertility": np.zeros_like(m).tolist()} for m in matrices]
    return Scenario(matrix_model(matrices[0], years={"matrices": years}))


def test_cells_match_exact_ltre(reference):
    case = reference("ltre.json")["random"]["Pbear"]
    parts, expected = (
        yearly_variation(of_matrices(case["matrices"])),
        np.array(case["exactLTRE_classical_random"]),
    )
    found = random_ltre(parts)
    places = [int(name[0]) - 1 + 6 * (int(name[2]) - 1) for name in found.names]
    assert found.contributions == approx(expected[np.ix_(places, places)], abs=1e-12)
    assert found.variance == approx(expected.sum())
    assert random_ltre(parts, 3).contributions.sum() == approx(expected.sum())


def test_a_sum_of_rates_splits_into_their_covariances():
    s, f = [0.4, 0.6, 0.5], [0.9, 0.1, 0.8]
    found = random_ltre(yearly_variation(tabled({"rates": {"s": s, "f": f}})))
    assert found.names == ("f", "s")
    assert found.contributions == approx(np.cov(f, s, ddof=0))
    assert found.variance == approx(np.var(np.add(s, f)))


def test_sds_correlations_and_removal():
    model = matrix_model(
        [["s"]], [["f"]], rates=RATES, yearly_correlations=[{"rates": ["s", "f"], "value": -0.5}]
    )
    parts = yearly_variation(Scenario(model, yearly_sds={"s": 0.1, "f": 0.2}, efforts={"share": 0.5}))
    assert random_ltre(parts).contributions == approx(np.array([[0.04, -0.01], [-0.01, 0.01]]) / 4)
    assert parts.relative_cvs == approx([0.1 / 0.5, 0.2 / 0.5])


def test_a_kernel_varies_by_its_rates():
    model = kernel_model(
        {"fertility": "f * normal(z1, 4, 0.5)"}, rates=RATES, years={"rates": {"f": [0.4, 0.8]}}
    )
    assert random_ltre(yearly_variation(Scenario(model))).variance == approx(0.04)


def test_rates_follow_the_state_of_the_year_before():
    found = state_ltre(tabled(FOLLOWING))
    effect = found.rates["f"]
    assert (found.states, found.years, found.notes) == (("wet", "dry"), (2, 2), ())
    assert (*effect.means, effect.sd, effect.sd_without) == approx((0.8, 0.2, 0.1**0.5, 0.1))
    assert effect.contribution == approx(-(0.1**2 + 0.15**2) * math.log(0.1**0.5 / 0.1))
    assert found.total == approx(-(0.3**2) / 2)
    assert state_ltre(tabled(FOLLOWING), lag=0).rates["f"].means == approx((10 / 3, 0.5))


def test_contributions_are_the_papers_recipe_on_the_stochastic_elasticities():
    actual = {"s": np.array([0.5, 0.7, 0.3, 0.6, 0.4]), "f": np.array([0.9, 0.6, 0.3, 0.1, 0.4])}
    wet = np.array([True, True, False, False, False])
    removed = {n: x - np.where(wet, x[wet].mean(), x[~wet].mean()) + x.mean() for n, x in actual.items()}
    halfway = {n: (x + removed[n]) / 2 for n, x in actual.items()}
    years = [{"rates": {n: x.tolist() for n, x in table.items()}} for table in (actual, removed, halfway)]
    with_state, without, middle = (environment_for(tabled(table)) for table in years)
    found = state_ltre(tabled(years[0] | {"states": ["wet", "wet", "dry", "dry", "dry"]}), lag=0)
    for name, effect in found.rates.items():
        ratio = actual[name].std() / removed[name].std()
        assert effect.contribution == approx(yearly_effects(middle)[name].sd_elasticity * math.log(ratio))
    assert found.total == approx(math.log(approximate(with_state).lambda_s / approximate(without).lambda_s))


def test_the_year_after_a_gap_is_left_out_and_named():
    years = {"rates": {"f": [*FOLLOWING["rates"]["f"], 7]}, "states": [*FOLLOWING["states"], "dry"]}
    found = state_ltre(tabled(years | {"labels": [1984, 1985, 1986, 1987, 1988, 1994]}))
    assert found.rates["f"].means == approx((0.8, 0.2))
    assert "1989 to 1993 are missing, so 1994 is left out" in found.notes[0]


@pytest.mark.parametrize(("labels", "step"), [([5, 4, 3, 2, 1], 1), ([1998, 1996, 1994, 1992, 1990], 2)])
def test_labels_give_the_order(labels, step):
    years = {
        "rates": {"f": FOLLOWING["rates"]["f"][::-1]},
        "states": FOLLOWING["states"][::-1],
        "labels": labels,
    }
    assert state_ltre(tabled(years, time_step=step)).rates["f"].means == approx((0.8, 0.2))


def test_a_state_that_sets_everything_has_a_total_but_no_contribution():
    found = state_ltre(tabled(FOLLOWING | {"rates": {"f": [0.5, 0.8, 0.8, 0.2, 0.2]}}))
    assert (found.rates["f"].contribution, found.total) == (None, approx(-0.045))


@pytest.mark.parametrize(
    ("years", "message"),
    [
        ({"rates": {"f": [1, 2, 3]}}, "with states"),
        (FOLLOWING | {"states": ["wet"] * 4 + ["dry"]}, '0 follow "dry"'),
        (FOLLOWING | {"labels": [1, 3, 5, 7, 8]}, "year 2 is missing"),
        (FOLLOWING | {"rates": {"f": [1] * 5}}, "nothing varies"),
    ],
)
def test_unusable_years_are_explained(years, message):
    with pytest.raises(InputError, match=message):
        state_ltre(tabled(years))


def test_the_example_has_its_assumed_effect_and_stays_out_of_the_model():
    scenario = Scenario(matrix_model([[0.5]], [["0.5 + x"]], rates={"x": {"value": 0, "yearly_sd": 0.1}}))
    found = state_ltre(scenario, example_years(scenario, share=0.64, seed=3))
    assert found.simulated
    assert (*found.rates["x"].means, found.rates["x"].sd_without) == approx((0.08, -0.08, 0.06))
    assert environment_for(Scenario(load_model("garter"))).kind == "rates"


def points(pairs, population="a"):
    return [Point(population, str(n), "", x, y) for n, (x, y) in enumerate(pairs)]


def test_correlations_match_scipy_and_two_groups_give_the_z_test():
    first, second = np.random.default_rng(1).random((6, 2)), np.random.default_rng(2).random((9, 2))
    expected, found = stats.pearsonr(*first.T, alternative="less"), overall(points(first))
    assert (found.r, found.p) == approx((expected.statistic, expected.pvalue))
    both = pooled(
        points(first) + points(second, "b") + points(first[:3], "c"), lambda p: p.population, "site", "rates"
    )
    z1, z2 = (math.atanh(stats.pearsonr(*pairs.T).statistic) for pairs in (first, second))
    mean = (3 * z1 + 6 * z2) / 9
    assert (both.r, both.p) == approx((math.tanh(mean), stats.norm.cdf(3 * mean)))
    assert both.p_agree == approx(2 * stats.norm.sf(abs(z1 - z2) / math.sqrt(1 / 3 + 1 / 6)))
    assert both.note.startswith("1 of 3 left out")


def test_too_few_or_alike_points_are_explained():
    assert "Too few" in overall(points([(1, 2), (2, 1)])).note
    assert "all the same" in overall(points([(0.3, 1), (0.1 * 3, 2), (0.3, 4)])).note
    line = points([(1, 4), (2, 3), (3, 2), (4, 1)])
    assert overall(line).p == approx(0)
    assert pooled(line, lambda p: p.population, "site", "rates").r is None
    garter = buffering(variation_by_population(Scenario(load_model("garter")))[0])
    assert (garter.overall.points, garter.within_rates.points) == (10, 10)
    assert "needs 4 varying rates" in garter.within_populations.note


@pytest.mark.parametrize(
    ("start", "status"),
    [
        ("Stochastic λ", "calibrated"),
        ("Share of the variance", "calibrated"),
        ("Relative CV", "differs"),
        ("Buffering", "not checkable"),
        ("Cost of prey", "not checkable"),
    ],
)
def test_garter_claims(start, status):
    assert {c.status for c in check_claims(load_model("garter")) if c.claim.startswith(start)} == {status}
