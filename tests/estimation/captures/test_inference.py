"""Goodness of fit, model ranking and averaging, bootstrap ĉ, and the step from a fit to a model's rates."""

from dataclasses import replace

import numpy as np
import pytest

from demography import InputError
from demography.estimation.captures.capture_rates import as_rates, series_of
from demography.estimation.captures.dispersion import bootstrap_c_hat, deviance, simulated
from demography.estimation.captures.fitting import fit
from demography.estimation.captures.goodness import goodness_of_fit
from demography.estimation.captures.model_sets import FitContext, ModelSet, unseen_moves, with_fits
from demography.estimation.captures.ranking import average_models, inflated, rank_models
from demography.estimation.captures.results import Probabilities, Specification
from demography.estimation.records.histories import Histories
from demography.estimation.records.reading import read_histories
from tests.conftest import REFERENCE


@pytest.fixture(scope="module")
def expected(reference):
    return reference("capture/expected.json")


@pytest.fixture(scope="module")
def dippers(reference):
    content = (REFERENCE / "capture" / "dipper.inp").read_bytes()
    return read_histories(content, "dipper.inp", {"groups": "Male,Female"})


@pytest.fixture(scope="module")
def fits(dippers):
    return [fit(dippers, Specification(phi=phi, p=p)) for p in ("1", "time") for phi in ("1", "time")]


def histories(counts, states=("1",)):
    """A negative count is lost on capture."""
    codes = np.array([[-1 if code == "." else int(code) for code in row] for row in counts], np.int8)
    numbers = np.array(list(counts.values()))
    return Histories(codes, abs(numbers), numbers < 0, np.ones(codes.shape[1] - 1), states=states)


def released(survival, each=150, seed=1):
    """Simulated histories of animals marked on every occasion but the last, with p = 0.7."""
    steps = len(survival)
    start = histories({"0" * t + "1" + "0" * (steps - t): each for t in range(steps)})
    by_row = np.tile(np.array(survival)[:, None], (steps, 1, 1))
    rates = Probabilities(by_row, np.full((steps, steps + 1, 1), 0.7), np.ones((steps, steps, 1, 1)))
    return simulated(start, rates, np.random.default_rng(seed))


@pytest.mark.parametrize("group", ["Male", "Female", "All"])
def test_tests_2_and_3_agree_with_r2ucare(dippers, expected, group):
    theirs = expected["goodness_of_fit_dipper_R2ucare"][group]
    found, name = (
        (goodness_of_fit(dippers), "") if group == "All" else (goodness_of_fit(dippers, ["group"]), group)
    )
    for test in ("3.SR", "3.Sm", "2.CT", "2.CL"):
        part, wanted = found.total(test, name), theirs["test" + test.replace(".", "").lower()]
        # R2ucare rounds each table's statistic to three decimals.
        assert [part.statistic, part.df, part.p] == pytest.approx(
            [wanted[k] for k in ("stat", "df", "p_val")], abs=2e-3
        )
    assert found.total(group=name).c_hat == pytest.approx(
        theirs["overall"]["chi2"] / theirs["overall"]["degree_of_freedom"], abs=1e-3
    )


def test_losses_and_a_missed_occasion_stay_out_of_the_tables():
    data = histories({"11.1": 30, "11.0": 10, "01.1": 10, "01.0": 30, "10.0": 5})
    data = replace(data, codes=data.codes[[0, 1, 2, 3, 1]], lost=np.arange(5) == 4)
    total = goodness_of_fit(data).total()
    assert (total.statistic, total.df) == (pytest.approx(4 * 10**2 / 20), 1)


def test_test_2_cl_compares_when_the_late_ones_come_back():
    data = histories({"10010": 30, "10001": 10, "01010": 10, "01001": 30})
    assert goodness_of_fit(data).total("2.CL").statistic == pytest.approx(20)


def test_weights_and_averages_agree_with_the_reference(fits, expected):
    theirs = expected["model_averaging_dipper"]
    assert [each.weight for each in rank_models(fits)] == pytest.approx(theirs["weights"], abs=1e-5)
    found = average_models(fits, "phi")
    second = found.estimates[1]
    assert [second.estimate, second.se] == pytest.approx(theirs["estimate_se_revised_2004"], abs=1e-5)
    assert found.buckland_ses[1] == pytest.approx(theirs["estimate_se_Buckland_1997"][1], abs=1e-5)


def test_an_average_that_rests_on_a_confounded_estimate_is_flagged(fits):
    last = average_models(fits[2:], "phi").estimates[-1]
    assert (last.flag, last.se) == ("confounded", None)


def test_c_hat_divides_the_likelihood_and_widens_the_ses(fits):
    assert rank_models(fits, 2)[0].score == pytest.approx(666.83766 / 2 + 4 + 12 / 423, abs=1e-3)
    survival = inflated(fits[0], 4).estimates[0]
    assert survival.se == pytest.approx(2 * 0.025133, abs=1e-5)
    assert survival.lower < fits[0].estimates[0].lower


def test_only_like_is_compared_and_a_model_counts_once(dippers, fits):
    with pytest.raises(InputError, match="cannot compare"):
        rank_models([fits[0], fit(dippers, Specification("pradel"))])
    twice = rank_models([fits[1], fit(dippers, Specification(phi="time + trend"))])
    assert [each.weight for each in twice] == [1, 0]


def test_the_deviance_is_measured_from_the_observed_shares():
    data = histories({"111": 10, "110": 10, "101": 5, "100": 20, "001": 7})
    saturated = -2 * sum(count * np.log(count / 45) for count in (10, 10, 5, 20))
    assert deviance(data, fit(data, Specification())) == pytest.approx(114.74426 - saturated, abs=1e-4)


def test_animals_that_move_in_threes_have_a_bootstrap_c_hat_of_three():
    data = released([0.7] * 5)
    tripled = replace(data, counts=3 * data.counts)
    once, thrice = (bootstrap_c_hat(each, fit(each, Specification()), 20) for each in (data, tripled))
    assert once.c_hat == pytest.approx(1, abs=0.4)
    assert thrice.c_hat / once.c_hat == pytest.approx(3, rel=0.15)
    assert once == bootstrap_c_hat(data, fit(data, Specification()), 20)


def test_yearly_survival_reaches_the_rates_as_a_mean_and_a_true_sd():
    truth = np.array([0.5, 0.8, 0.6, 0.7, 0.45, 0.75, 0.55, 0.65])
    fitted = fit(released(truth, 600), Specification(phi="time"))
    series = series_of(inflated(fitted, 1))
    [survival] = as_rates(fitted, series, fitted.covariance, "a test").items
    assert (survival.value, survival.yearly_sd) == pytest.approx((truth.mean(), truth.std(ddof=1)), abs=0.02)
    assert (survival.apparent, survival.period) == (True, 1)
    biennial = replace(fitted, scope=replace(fitted.scope, intervals=(2,) * 8))
    assert as_rates(biennial, series, fitted.covariance, "a test").items[0].yearly_sd is None


def test_a_failed_fit_costs_none_of_the_others_and_the_set_survives_as_json():
    wanted = [Specification(phi="weight"), Specification()]
    found, failures = with_fits(ModelSet(FitContext("digest", "a test")), released([0.7] * 3), wanted)
    assert "weight" in failures[0]
    again = ModelSet.from_json(found.to_json())
    assert [each.name for each in again.fits] == ["φ(.) p(.)"]
    assert again.about.goodness.total() == found.about.goodness.total()
    for text in ("[", "[]", '{"format": 2}', '{"format": 1, "fits": [], "about": 3}'):
        with pytest.raises(InputError, match="Fit them again"):
            ModelSet.from_json(text)


def test_a_move_across_a_gap_counts_as_seen():
    assert unseen_moves(histories({"102": 1, "220": 1, "110": 1}, ("small", "large"))) == [("large", "small")]
