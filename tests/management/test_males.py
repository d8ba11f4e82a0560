"""Males are counted apart, and with `needs_males` a female cannot breed without one."""

import numpy as np
import pytest
from scipy.stats import binom, poisson

from demography import InputError, Model, Plan, Scenario, analyze, evaluate_plan, forecast, load_model
from demography.management.mixes import LowLambda, Planner
from demography.wording.forecast import finding
from demography.wording.growth import verdict
from demography.wording.risk import assumptions, cautions
from tests.linked import ponds, two_sexes
from tests.support import TWO_STAGE_LAMBDA, TWO_STAGES, kernel_model, matrix_model


def test_lambda_is_that_of_the_females_and_says_so():
    result = analyze(two_sexes())
    assert result.lambda_ == pytest.approx(0.6)
    assert "λ is that of the females" in verdict(result)
    assert analyze(Scenario(two_sexes()).both_sexes).lambda_ == pytest.approx(0.6)


def test_males_are_never_counted_as_females():
    gone = 0.0
    for _ in range(10):  # the generating function of survival 0.3 and Poisson births of 0.3
        gone = (0.7 + 0.3 * gone) * np.exp(0.3 * (gone - 1))
    found = forecast(two_sexes(), "female=5,male=5", 10, runs=4000).overall
    assert found.risk == pytest.approx(gone**5)
    assert found.risk == pytest.approx(0.981, abs=5e-4)
    assert found.simulation.extinct[-1] == pytest.approx(found.risk, abs=0.01)
    assert found.mean[-1] == pytest.approx(5 * 0.6**10)
    males = 5 * 0.9**10 + 5 * 0.3 * (0.9**10 - 0.6**10) / (0.9 - 0.6)
    assert found.males[-1] == pytest.approx(males)
    assert found.simulation.males[-1] == pytest.approx(males, rel=0.04)


def _markov_chain(start, steps, most=25):
    """The chance of no female, from the whole distribution of (females, males). Each lives with chance 0.5."""
    counts, chances = np.arange(most), np.zeros((most, most))
    chances[start] = 1
    for _ in range(steps):
        after = np.zeros((most, most))
        for mothers, fathers in np.argwhere(chances > 1e-12):
            born = poisson.pmf(counts, 0.5 * mothers * (fathers > 0))
            each = [np.convolve(binom.pmf(counts, own, 0.5), born)[:most] for own in (mothers, fathers)]
            after += chances[mothers, fathers] * np.outer(*each)
        chances = after
    return chances[0].sum()


@pytest.mark.parametrize("written", [True, False])
def test_want_of_a_mate_matches_a_markov_chain(written):
    matrix = {"survival": [[0.5, 0], [0, 0.5]], "fertility": [[0.5, 0], [0.5, 0]]}
    added = matrix_model([[0.5]], [[0.5]], add_males=True, needs_males=True)
    model = two_sexes(matrix=matrix, needs_males=True) if written else added
    made = forecast(model, 3, 6, runs=20_000)
    found, (alone, mates) = made.overall, made.risk_sources
    assert (alone.risk, mates.source) == (
        pytest.approx(forecast(matrix_model([[0.5]], [[0.5]]), 3, 6).risk),
        "Want of a mate",
    )
    assert found.risk == pytest.approx(_markov_chain((3, 3), 6), abs=0.012)
    assert found.risk > forecast(matrix_model([[0.5]], [[0.5]]), 3, 6).risk + 0.03


def test_added_males_change_nothing_for_the_females_unless_they_are_needed():
    plain, both = (matrix_model(*TWO_STAGES, **keys) for keys in ({}, {"add_males": True}))
    assert analyze(both).lambda_ == pytest.approx(TWO_STAGE_LAMBDA)
    assert analyze(both).rate_table.equals(analyze(plain).rate_table)
    one, other = (forecast(model, 6, 12).overall for model in (plain, both))
    assert other.extinction_probability == pytest.approx(one.extinction_probability)
    assert other.mean == pytest.approx(one.mean)
    assert other.males == pytest.approx(one.mean)


def test_a_kernel_can_have_males():
    model = kernel_model({"mesh": 30}, add_males=True, needs_males=True)
    assert forecast(model, {5: 20, "5 male": 0}, 2, runs=2000).overall.mean[-1] == pytest.approx(5, rel=0.05)
    assert forecast(model, {5: 20}, 2, runs=2000).overall.mean[-1] == pytest.approx(20 * 1.2**2, rel=0.03)


def test_ten_indigo_females_fail_more_often_for_want_of_a_mate():
    """An earlier trial, at known rates and with broods that never fail, gave 41% and 51%."""
    data = load_model("indigo").file.as_data()
    del data["matrix"]["brood_chance"]
    models = (Model.from_dict(data | keys) for keys in ({}, {"add_males": True, "needs_males": True}))
    without, with_males = (forecast(model, 10, 30, runs=10_000).known_rates.risk for model in models)
    assert without == pytest.approx(0.41, abs=0.005)
    assert with_males == pytest.approx(0.51, abs=0.03)


def test_a_male_at_another_site_is_no_mate():
    model = ponds(moves=[], add_males=True, needs_males=True)
    found = forecast(
        model, "Adult@north=50, Adult male@north=0, Adult male@south=50, Adult@south=50", 1, runs=2000
    ).overall
    assert found.sites["north"].mean[-1] == pytest.approx(50 * 0.8, rel=0.02)
    assert found.sites["south"].mean[-1] == pytest.approx(50 * 1.6, rel=0.02)


def test_males_are_assumed_only_at_the_sites_that_name_none():
    start = forecast(
        ponds(add_males=True), "Adult@north=5, Adult male@north=2, Adult@south=7", 1
    ).schedule.start
    assert start.mean.reshape(3, 4)[:, 3].tolist() == [2, 7, 0]


def test_an_immature_male_is_no_mate():
    model = matrix_model(*TWO_STAGES, add_males=True, needs_males=True)
    found = forecast(model, {"s2": 50, "s1 male": 50}, 1, runs=1000)
    assert found.overall.mean[-1] == pytest.approx(25, rel=0.03)
    assert "without a mature male (s2 male)" in assumptions(found.futures)


def test_assumed_males_are_said_to_be_and_none_at_all_draws_a_caution():
    model = two_sexes(needs_males=True)
    found = forecast(model, 5, 3)
    assert found.overall.males[0] == 5
    assert "As many males as females are assumed" in finding(found, found.overall)
    found = forecast(model, "female=5, male=0", 3)
    assert "No male is there" in " ".join(cautions(found.futures, found.schedule, found.overall))


@pytest.mark.parametrize(("sexes", "each"), [("females", 10), ("both", 5)])
def test_males_are_released_with_the_females(sexes, each):
    model = matrix_model([[1.0]], add_males=True)
    action = {"release": {"s1": 10}, "years": [1, 1], "cost": {"each": 3}}
    plan = Plan.from_dict({"format": 1, "years": 2, "start": 0, "sexes": sexes, "actions": {"free": action}})
    found = evaluate_plan(model, plan).outcomes["Free"]
    assert (found.mean[-1], found.males[-1], found.cost) == pytest.approx((each, each, 30))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"males": ["bull"]}, ["males", '"bull"']),
        ({"males": ["female", "male"]}, ["every stage"]),
        ({"males": [], "needs_males": True}, ["needs_males", "add_males"]),
        ({"add_males": True}, ["not both"]),
        (
            {"matrix": {"survival": [[0.3, 0], [0, 0.9]], "fertility": [[0.2, 0.1], [0, 0]]}},
            ["row 1, column 2", "mothers"],
        ),
        (
            {"matrix": {"survival": [[0.3, 0.1], [0, 0.8]], "fertility": [[0.2, 0], [0, 0]]}},
            ["row 1, column 2", "female"],
        ),
    ],
)
def test_faults_are_named(keys, words):
    with pytest.raises(InputError) as error:
        two_sexes(**keys)
    assert all(word in str(error.value) for word in words), error.value


def test_the_cheapest_removal_is_for_the_females_lambda():
    mix = Planner(Scenario(two_sexes()), LowLambda()).cheapest(0.3)
    assert mix.efforts["share"] == pytest.approx(0.5, abs=1e-3)


def test_mature_males_do_not_depend_on_the_order_of_the_stages():
    survival, fertility = np.zeros((2, 4, 4))
    survival[[1, 1, 2, 2], [0, 1, 3, 2]], fertility[[0, 3], 1] = 0.5, 1
    model = matrix_model(survival, fertility, males=["s3", "s4"], needs_males=True)
    assert "mature male (s3)" in assumptions(forecast(model, 5, 1).futures)


@pytest.mark.parametrize(
    ("fertility", "keys", "words"),
    [
        ([[0.3, 0], [0, 0]], {"males": ["s2"]}, "No sons"),
        ([[1.2, 0], [0, 0]], {"add_males": True, "census": "post", "mature": [0, 1]}, "only from the next"),
    ],
)
def test_a_want_of_mates_that_the_model_builds_in_draws_a_caution(fertility, keys, words):
    survival = [[0.5, 0], [0, 0.5]] if "males" in keys else [[0, 0], [0.5, 0]]
    matrix = {"survival": survival, "fertility": fertility, "mature": keys.pop("mature", None)}
    found = forecast(matrix_model(survival, matrix=matrix, needs_males=True, **keys), {"s1": 20}, 2)
    assert words in " ".join(cautions(found.futures, found.schedule, found.overall))


def test_numbers_that_name_males_cannot_be_of_both_sexes():
    plan = {"format": 1, "years": 2, "start": 0, "sexes": "both"}
    for keys in ({"start": {"s1 male": 4}}, {"actions": {"free": {"release": {"s1 male": 4}}}}):
        with pytest.raises(InputError, match="name males"):
            evaluate_plan(matrix_model([[1.0]], add_males=True), Plan.from_dict(plan | keys))
