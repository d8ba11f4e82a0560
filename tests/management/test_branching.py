import math

import numpy as np
import pytest
from scipy.special import lambertw

from demography import InputError, Scenario
from demography.management.branching import Start, Step, extinction_curve, log_extinction, read_start
from tests.support import TWO_STAGE_LAMBDA, TWO_STAGES, kernel_model, matrix_model

ONE = Start.exactly(np.array([1]))


def one_stage(survival, fertility, census="pre", share=0.0):
    return Step.of(
        Scenario(matrix_model([[survival]], [[fertility]], census=census), efforts={"share": share})
    )


@pytest.mark.parametrize(
    ("census", "survival", "expected"),
    [("pre", 0.6, 0.4 * math.exp(-0.9)), ("post", 0.6, 0.4), ("post", 0, math.exp(-0.9))],
)
def test_a_removed_animal_neither_survives_nor_breeds(census, survival, expected):
    assert extinction_curve([one_stage(survival, 0.9, census, 0.3)], ONE) == pytest.approx(
        0.3 + 0.7 * expected
    )


def test_poisson_daughters_die_out_with_the_chance_that_lambert_w_gives():
    expected = -lambertw(-2 * math.exp(-2)).real / 2
    assert extinction_curve([one_stage(0, 2)] * 100, ONE)[-1] == pytest.approx(expected)


@pytest.mark.parametrize("census", ["pre", "post"])
def test_changing_effort_composes_the_generating_functions_in_order(census):
    def composed(shares):
        q = 0.0
        for share in reversed(shares):
            pre, post = (0.4 + 0.6 * q) * math.exp(0.9 * (q - 1)), 0.4 + 0.6 * q * math.exp(1.5 * (q - 1))
            q = share + (1 - share) * (pre if census == "pre" else post)
        return q**3

    shares = [0.5, 0.5, 0.1, 0, 0, 0, 0.5]
    steps = {share: one_stage(0.6, 0.9, census, share) for share in shares}
    curve = extinction_curve([steps[share] for share in shares], Start.exactly(np.array([3])))
    assert curve == pytest.approx([composed(shares[: end + 1]) for end in range(len(shares))])


def test_a_tiny_chance_of_lasting_keeps_its_digits():
    assert log_extinction([one_stage(0.1, 0).whole] * 40, ONE.cohorts, 1, [40])[0, 0] == pytest.approx(
        -1e-40, rel=1e-12, abs=0
    )


def test_an_ipm_in_which_size_changes_nothing_is_one_stage():
    scenario = Scenario(kernel_model())
    curve = extinction_curve([Step.of(scenario)] * 2, read_start(scenario, "2", "Start"))
    first = 0.5 * math.exp(-0.7)
    assert curve == pytest.approx([first**2, ((0.5 + 0.5 * first) * math.exp(0.7 * (first - 1))) ** 2])


def test_a_total_is_drawn_from_the_structure_without_removal():
    scenario = Scenario(matrix_model(*TWO_STAGES), efforts={"share": 0.5}, removal_stages=["s2"])
    start, young = read_start(scenario, "4", "Start"), 2 / (2 + TWO_STAGE_LAMBDA)
    assert start.mean == pytest.approx([4 * young, 4 * (1 - young)])
    expected = (young * 0.7 + (1 - young) * (0.5 + 0.25 * math.exp(-2))) ** 4
    assert extinction_curve([Step.of(scenario)], start) == pytest.approx(expected)


def test_counts_are_exact_and_an_empty_class_counts_for_nothing():
    scenario = Scenario(matrix_model([[1, 0], [0, 0.5]]))
    start = read_start(scenario, "0,3", "Start")
    assert extinction_curve([Step.of(scenario)], start) == pytest.approx(0.125)


@pytest.mark.parametrize(
    ("text", "words"), [("-3", "from 0"), ("2.5", "whole"), ("", "empty"), ("5", "no stable structure")]
)
def test_a_bad_start_is_explained(text, words):
    with pytest.raises(InputError, match=words):
        read_start(Scenario(matrix_model(np.zeros((2, 2)))), text, "Start")


def test_survival_above_one_names_the_stage():
    step = Step.of(Scenario(matrix_model([[0.6, 0], [0.5, 0.8]])))
    with pytest.raises(InputError, match=r'"s1" animals is 1\.1'):
        extinction_curve([step], Start.exactly(np.array([1, 0])))
