"""Plans: each key against a closed form, and whole plans against an independent simulation."""

import json
import math

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit
from scipy.stats import binom, gamma, poisson

from demography import InputError, Scenario, evaluate_plan, load_model, load_plan, plan_text, read_plan
from demography.management.plans.decision import decide
from demography.management.plans.evaluation import usable_trial
from demography.management.plans.trials import Trial
from demography.wording.plans import table
from demography.wording.plans.cautions import cautions, objections
from tests.conftest import REFERENCE
from tests.support import kernel_model, matrix_model

RATES = {"lives": {"value": 0.8, "kind": "probability"}, "births": {"value": 0, "kind": "positive"}}
TRAP = {"trap": {"catchability": 0.001, "area": 6, "most_catch": 1}}
MODEL = matrix_model([["lives"]], [["births"]], rates=RATES, removal=TRAP)
IMMORTAL = Scenario(MODEL, rates={"lives": 1})


def evaluated(action, model=MODEL, runs=1000, /, **keys):
    plan = load_plan({"years": 3, "start": 100, "actions": {"Act": action}, **keys})
    return evaluate_plan(model, plan, runs)


def outcome(action, model=MODEL, runs=1000, **keys):
    return evaluated(action, model, runs, **keys).outcomes["Act"]


@pytest.mark.parametrize("name", ["recovery", "reintroduction", "eradication"])
def test_whole_plans_agree_with_an_independent_simulation(reference, name):
    expected, folder = reference("plans/expected.json")[name], REFERENCE / "plans"
    found = evaluate_plan(
        load_model(folder / f"{name}-model.toml"), load_plan(folder / f"{name}-plan.toml"), 30_000
    )
    assert list(found.outcomes) == list(expected)
    for one, own in zip(found.outcomes.values(), expected.values(), strict=True):
        assert one.cost == approx(own["cost"], rel=1e-5 if one.exact else 0.01)
        assert one.mean[1:] == approx(own["mean"], rel=0.005, abs=0.002 if one.exact else 0.06)
        assert one.extinction_probability[1:] == approx(
            own["extinction_probability"], abs=0.002 if one.exact else 0.01
        )
        assert one.quasi_extinction_probability[1:] == approx(own["quasi_extinction_probability"], abs=0.01)


@pytest.mark.parametrize(
    ("action", "factors"),
    [
        ({"set": {"lives": 0.9}, "years": [2, 2]}, [0.8, 0.9, 0.8]),
        ({"add": {"lives": "10%"}, "share": 0.5}, [0.85] * 3),
        ({"multiply": {"lives": 0.5}, "years": [1, 2]}, [0.4, 0.4, 0.8]),
        ({"effort": {"trap": "1,000 trap-nights"}, "years": [3, 3]}, [0.8, 0.8, 0.8 / math.e]),
    ],
)
def test_actions_act_in_their_years(action, factors):
    found = outcome(action, runs=4000)
    assert found.mean[1:] == approx(100 * np.cumprod(factors))
    assert found.simulation.mean == approx(found.mean, rel=0.01)


def test_changes_act_in_the_order_listed():
    actions = {"fix": {"set": {"lives": 0.5}}, "halve": {"multiply": {"lives": 0.5}}}
    plan = load_plan(
        {
            "years": 1,
            "start": 100,
            "actions": actions,
            "alternatives": {"A": ["fix", "halve"], "B": ["halve", "fix"]},
        }
    )
    assert list(evaluate_plan(MODEL, plan).summary["mean"]) == approx([80, 25, 50])


def test_an_uncertain_effect_is_drawn_and_held_within_its_range():
    scores = np.random.default_rng(0).standard_normal(400_000)
    added = outcome({"add": {"lives": 0.1}, "se": {"lives": 0.2}, "share": 0.5})
    assert added.mean[1] == approx(40 + 50 * np.clip(0.9 + 0.2 * scores, 0, 1).mean(), rel=0.002)
    fixed = outcome({"set": {"lives": 0.9}, "se": {"lives": 0.09}})
    assert fixed.mean[1] == approx(100 * expit(np.log(9) + scores).mean(), rel=0.002)


def test_costs_are_paid_in_their_years_and_discounted():
    action = {
        "release": {"s1": [4, 0, 6]},
        "years": [2, 5],
        "cost": {"once": "$1,000", "yearly": 100, "each": 10},
    }
    found = outcome(action, years=6, discount="10%")
    assert list(found.costs) == [0, 0, 1140, 100, 160, 100, 0]
    assert found.cost == approx(1140 / 1.1 + 100 / 1.1**2 + 160 / 1.1**3 + 100 / 1.1**4)
    assert outcome({"remove": {"s1": 60}, "cost": {"each": 2}}, IMMORTAL).cost == 200  # only 100 are there


def test_animals_of_both_sexes_are_paid_for_and_only_females_are_counted():
    found = outcome(
        {"release": {"s1": 15}, "release_survival": 0.5, "cost": {"each": 100}},
        IMMORTAL,
        start=0,
        sexes="both",
    )
    assert (found.cost, found.mean[3], found.risk) == approx((4500, 45 / 4, 0.75**45))
    for goal, females in [("control", 176), ("recover", 175)]:
        assert outcome({"remove": {"s1": 5}}, IMMORTAL, start=351, sexes="both", goal=goal).mean[
            [0, 2]
        ] == approx([females, females - 5])


def test_a_reintroductions_risk_counts_from_the_end_of_its_releases():
    found = outcome({"release": {"s1": 5}, "years": [1, 2]}, start=0, threshold=4, runs=20_000)
    expected = np.convolve(binom.pmf(range(6), 5, 0.8**3), binom.pmf(range(6), 5, 0.8**2))[:5].sum()
    assert (found.risk_from, found.quasi_extinction_probability[-1]) == (2, 1)
    assert found.risk == approx(expected, abs=0.01)


def test_a_late_release_does_not_excuse_a_fall_before_it():
    """Six females each live a year with a chance of 0.8, and five immortals join them in the last year."""
    model = matrix_model([[0.8, 0], [0, 1]])
    action = {"release": {"s2": 5}, "years": [3, 3]}
    found = evaluated(action, model, 20_000, start={"s1": 6}, threshold=3)
    late = found.outcomes["Act"]
    assert (late.risk_from, late.risk_after_releases[-1]) == (0, 0)
    assert late.risk == approx(binom.cdf(3, 6, 0.8**2), abs=0.01)
    assert found.outcomes["Do nothing"].risk == approx(binom.cdf(3, 6, 0.8**3), abs=0.01)
    assert "fall to 3 or fewer within 3 years." in table.caption(decide(found))


def test_below_the_threshold_all_alternatives_are_judged_over_the_same_years():
    """Two immortals each have a daughter a year on average. A release of which none lives earns no credit for that."""
    model = matrix_model([[1, 0], [0, 1]], [[0, 0], [1, 0]])
    action = {"release": {"s2": 1}, "release_survival": 1e-9, "years": [2, 2], "cost": {"once": 100}}
    found = evaluated(action, model, 20_000, start={"s1": 2}, threshold=4)
    for one in found.outcomes.values():
        assert (one.risk_from, one.risk) == approx((2, poisson.cdf(2, 4)), abs=0.01)
    assert found.choice == "Do nothing"
    assert "between year 2, when the last releases end, and year 3." in table.caption(decide(found))


@pytest.mark.parametrize(("last", "warned"), [(2, False), (3, True)])
def test_a_risk_judged_while_releases_go_on_is_objected_to(last, warned):
    found = evaluated({"release": {"s1": 5}, "years": [1, last]}, start=0)
    assert any("still released in year 3" in text for text in objections(found)) == warned


def test_animals_taken_from_the_wild_leave_it_and_come_back_later():
    action = {"release": {"s2": 4}, "taken_from": "s1", "years_held": 1, "cost": {"each": 10}}
    model = matrix_model([[1, 0], [0, 1]])
    everyone, grown = (
        outcome(action, model, start={"s1": 6}, years=4, count=count) for count in ("all", ["s2"])
    )
    assert (list(everyone.mean), list(grown.mean), everyone.cost) == ([6, 2, 4, 6, 6], [0, 0, 4, 6, 6], 60)


@pytest.mark.parametrize("kernel", [False, True])
def test_some_are_never_caught(kernel):
    model = (
        kernel_model({"mesh": 50, "survival": "normal(z1, 5, 0.6)", "fertility": "0"}, removal=TRAP)
        if kernel
        else IMMORTAL
    )
    found = outcome({"effort": {"trap": 1000}}, model, 4000, start=5, goal="control", uncatchable=0.1)
    expected = 1 - (0.9 * (1 - math.exp(-3))) ** 5
    assert (found.risk, found.simulation.left.mean()) == (approx(expected), approx(expected, abs=0.03))


def test_each_newborn_is_catchable_or_not_afresh():
    found = outcome(
        {"effort": {"trap": 1e6}}, Scenario(MODEL, rates={"lives": 0, "births": 5}), 4000, uncatchable=0.2
    )
    assert found.mean == approx([100] * 4)
    assert found.simulation.mean == approx(found.mean, rel=0.03)


def test_unequal_catchability_follows_a_gamma_distribution():
    found = outcome({"effort": {"trap": 500}}, IMMORTAL, catchability_cv=0.5)
    assert found.mean[3] == approx(100 * gamma(4, scale=0.25).expect(lambda x: np.exp(-1.5 * x)), rel=0.06)
    assert found.mean[3] > 1.15 * 100 * math.exp(-1.5)


def test_invaders_arrive_by_chance():
    found = outcome({"effort": {"trap": 1e6}}, runs=8000, goal="control", reinvasion=0.5)
    assert (1 - found.risk, found.simulation.extinct[-1]) == (
        approx(math.exp(-0.4)),
        approx(math.exp(-0.4), abs=0.02),
    )


def test_catchability_thins_over_a_larger_area_and_no_trap_holds_too_many():
    assert outcome({"effort": {"trap": 1000}}, IMMORTAL, area="29.6526 acres").mean[1] == approx(
        100 * math.exp(-0.5), rel=1e-5
    )
    few, many = (" ".join(cautions(evaluated({"effort": {"trap": 1000}}, start=n))) for n in (100, 100_000))
    assert "holds for about 6 ha" in few
    assert "Do not rely" not in few
    assert "catch 63 females" in many


def test_stopping_after_empty_years():
    """One immortal female, caught with chance 1/2 a year: she is left only if the first k years are empty."""
    found = evaluated(
        {"effort": {"trap": 1000 * math.log(2)}, "cost": {"yearly": 1}},
        IMMORTAL,
        start=1,
        years=12,
        goal="control",
    )
    first, second, *_ = found.stopping_rules("Act")
    assert (first.none_left, first.risk, first.cost) == approx((0.5, 0.5, 1.5), abs=0.05)
    assert (second.none_left, second.year) == approx((0.75, 0.5 * 3 + 0.25 * 4 + 0.25 * 2), abs=0.06)


@pytest.mark.parametrize("time_step", [0.25, 2])
def test_effort_and_releases_are_yearly_whatever_the_step(time_step):
    model = matrix_model([[1]], removal=TRAP, time_step=time_step)
    assert outcome({"effort": {"trap": 1000}, "years": [1, 3]}, model, years=4).mean[4] == approx(
        100 * math.exp(-3)
    )
    assert outcome({"release": {"s1": 2}, "years": [1, 3]}, model, years=4).mean[4] == approx(106)


@pytest.mark.parametrize(
    ("action", "keys", "words_"),
    [
        ({"set": {"life": 0.5}}, {}, 'actions.Act.set: there is no rate called "life"'),
        ({"add": {"lives": 0.3}}, {}, "actions.Act takes Lives .* to 1.1, which is past 1"),
        ({"add": {"lives": 0.1}, "years": [2, 9]}, {}, "year 9 is outside the plan"),
        ({"add": {"lives": 0.1}, "years": [0, 2]}, {}, "actions.Act.years"),
        ({"add": {"lives": 0.1}, "cost": {"once": "-$5"}}, {}, "actions.Act.cost.once: -5 is not allowed"),
        ({"add": {"lives": 0.1}}, {"alternatives": {"A": ["act2"]}}, 'no action called "act2"'),
        (
            {"release": {"Adult": 3}},
            {"model": "Turtle"},
            'made for the model "Turtle".*no stage called "Adult"',
        ),
        ({"release": {"s1": [1] * 4}}, {}, "4 numbers are given for the years 1 to 3"),
        ({"effort": {"net": 3}}, {}, 'no removal method called "net"'),
        ({"cost": {"once": 3}}, {}, "it does nothing"),
        ({"add": {"lives": 0.1}, "share": 50}, {}, "write 50%"),
        ({"set": {"lives": 0.5}, "se": {"lives": 0.9}}, {}, "actions.Act.se: .* too large"),
        ({"add": {"lives": 0.1}}, {"count": ["Adult"]}, 'count: there is no stage called "Adult"'),
        ({"add": {"lives": 0.1}}, {"format": 2}, "has format 2"),
        ({"add": {"lives": 0.1}}, {"crowding": {"form": "cap"}}, "needs a scale"),
        ({"add": {"lives": 0.1}}, {"budgett": 3}, 'Did you mean "budget"'),
    ],
)
def test_bad_input_is_named(action, keys, words_):
    with pytest.raises(InputError, match=words_):
        evaluated(action, **keys)


def test_the_rest_of_a_plan_is_kept():
    actions = {
        "one": {"add": {"lives": 0.15}},
        "two": {"add": {"lives": 0.15}},
        "bad": {"add": {"life": 0.1}},
    }
    alternatives = {"One": ["one"], "Too much": ["one", "two"], "Broken": ["bad"]}
    trial, problems = usable_trial(
        Trial(
            Scenario(MODEL),
            load_plan({"years": 1, "start": 9, "actions": actions, "alternatives": alternatives}),
        )
    )
    assert (list(trial.plan.compared), list(problems)) == (
        ["Do nothing", "One"],
        ["actions.bad", "alternatives.Too much"],
    )


def test_a_plan_survives_its_own_file():
    plan = load_plan(
        {
            "name": 'Étang "b"',
            "years": 3,
            "start": {"s 1": "1,200"},
            "actions": {"a b": {"release": {"s 1": [1, 2]}}},
        }
    )
    assert read_plan(plan_text(plan)) == plan
    assert json.loads(json.dumps(plan.as_data()))["start"] == {"s 1": 1200}
