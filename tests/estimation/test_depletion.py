import numpy as np
import pytest

from demography import InputError, Scenario, load_model
from demography.estimation import fit_depletion
from demography.estimation.depletion import catchability_rate, regress_catches
from demography.files.tables import read_table
from tests.conftest import REFERENCE


@pytest.mark.parametrize("estimator", ["Leslie", "DeLury"])
@pytest.mark.parametrize("variant", ["plain", "Ricker"])
def test_the_bass_agree_with_fsa(reference, estimator, variant):
    expected = reference("capture/expected.json")["depletion_FSA"][f"SMBassLS {estimator} {variant}"]
    fit = fit_depletion(REFERENCE / "capture/SMBassLS.csv", estimator.lower(), ricker=variant == "Ricker")
    found = [fit.start.value, fit.start.se, fit.catchability.value, fit.catchability.se]
    assert found == pytest.approx([expected[key] for key in ("N0", "N0_se", "q", "q_se")])
    assert [fit.start.lower, fit.start.upper] == pytest.approx(expected["N0_ci"])


def test_delury_gives_the_q_of_the_removal_model_and_leslie_less():
    catch, effort = -np.diff(1000 * np.exp(-0.004 * 100 * np.arange(7))), np.full(6, 100.0)
    assert regress_catches(catch, effort).catchability.value == pytest.approx(0.004)
    assert regress_catches(catch, effort).start.value == pytest.approx(1000 * np.sinh(0.2) / 0.2)
    leslie = regress_catches(catch, effort, "leslie", ricker=False)
    assert leslie.catchability.value == pytest.approx(-np.expm1(-0.4) / 100)
    assert "too low" in leslie.cautions[0]


@pytest.mark.parametrize("estimator", ["leslie", "delury"])
@pytest.mark.parametrize(
    ("catch", "words"),
    [
        ([10, 12, 15, 20], "no depletion"),
        ([7, 7, 7], "no depletion"),
        ([0, 0, 0], "not estimable"),
        ([9, 4], "3 or more"),
    ],
)
def test_series_without_an_answer(estimator, catch, words):
    with pytest.raises(InputError, match=words):
        regress_catches(np.array(catch, float), np.ones(len(catch)), estimator)


def halving(third, **how):
    """Half of 1,600 animals, and of those left, is taken in each period."""
    text = f"day,catch,effort\n1,800,5\n2,400,5\n{third}\n4,100,5\n5,50,5"
    return fit_depletion(read_table(text.encode(), "t.csv"), ricker=False, **how)


@pytest.mark.parametrize("catch", ["", "lots", "-1"])
def test_a_period_without_its_catch_still_counts_for_its_effort(catch):
    fit = halving(f"3,{catch},5")
    assert (len(fit.spent), fit.catchability.value) == (4, pytest.approx(np.log(2) / 5))
    assert "row 4" in fit.cautions[-1] and "Row 4 is left out: no readable catch." in fit.notes


@pytest.mark.parametrize("third", ["3,200,", "3,200,0", "3,200,5\n,0,0\nTotal,1400,15", "3,200,5\nrain,,"])
def test_a_period_without_its_effort_still_counts_for_its_catch(third):
    fit = halving(third, estimator="auto" if len(third) < 9 else "leslie")
    assert (fit.start.value, fit.caught) == (pytest.approx(1600), 1550)


def test_q_goes_to_the_rate_that_the_method_uses():
    scenario = Scenario(load_model("watersnake"))
    assert catchability_rate(scenario, "hand_capture") == "hand_catchability"
    assert catchability_rate(scenario.with_rates(equal_catchability=1), "hand_capture") == "trap_catchability"


def test_catches_by_weight_are_fitted_in_their_own_unit(tmp_path):
    (tmp_path / "kg.csv").write_text("day,catch\n1,6.4\n2,3.2\n3,1.6\n4,0.8\n")  # half of 12.8, each day
    fit = fit_depletion(tmp_path / "kg.csv", "leslie", ricker=False)
    assert (fit.start.value, fit.by_weight) == (pytest.approx(12.8), True)
    assert "not numbers of animals" in fit.cautions[0]
