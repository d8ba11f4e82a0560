"""Ranking, the search over actions and the value of information, against closed forms."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from demography import Scenario, evaluate_plan, load_plan
from demography.amounts import to_amount
from demography.management.plans.checks import StoppingRule
from demography.management.plans.decision import decide
from demography.management.plans.review import review
from demography.wording import risk
from demography.wording.plans import advice, checks, information, results, search
from demography.wording.plans.cautions import objections
from tests.support import matrix_model

RATES = {"lives": {"value": 0.5, "kind": "probability"}, "births": {"value": 0.5, "kind": "positive"}}
MODEL = matrix_model([["lives"]], [["births"]], rates=RATES)


def adds(amount, cost, se=0):
    return {"add": {"births": amount}, "se": {"births": se}, "cost": {"once": cost}}


def evaluated(actions, model=MODEL, **keys):
    return evaluate_plan(model, load_plan({"years": 1, "start": 100, "actions": actions, **keys}))


def trapping(**keys):
    """Twenty immortals; `good` removes twice as much for the money, and no trap takes over 1 − 1/e a year."""
    removal = {name: {"catchability": 1, "max_effort": 1} for name in ("good", "poor")}
    actions = {
        name: {"effort": {name: 0.2}, "cost": {"each": cost}} for name, cost in [("good", 100), ("poor", 200)]
    }
    return evaluated(
        actions, matrix_model([[1]], removal=removal), **{"goal": "control", "start": 20, "years": 10, **keys}
    )


NEEDED = -math.log(1 - 0.95**0.05)  # effort in all, for a 95% chance


def test_the_table_gives_the_cost_of_an_extra_animal_and_marks_what_is_beaten():
    found = evaluated({"Big": adds(0.4, 800), "Small": adds(0.1, 100), "Waste": adds(0.05, 200)})
    table = found.summary
    assert list(table.cost_per_extra[1:]) == approx([20, 10, 40])
    assert table.beaten_by.dropna().to_dict() == {"Waste": "Small"}
    assert (found.best, found.choice, found.reason) == ("Big", "Small", "value")
    first, reasons = advice.advice(decide(found))
    assert first.startswith("Choose “Small”") and "“Big” does more: about 140 females in year 1" in reasons


@pytest.mark.parametrize(
    ("keys", "choice", "reason"),
    [
        ({"budget": 500}, "Small", "budget"),
        ({"budget": 50}, "Do nothing", "nothing"),
        ({"target_number": 105}, "Small", "target"),
        ({"target_number": 90}, "Do nothing", "target"),
        ({"target_number": 999}, "Big", "budget"),
    ],
)
def test_the_choice_follows_the_goal_and_the_budget(keys, choice, reason):
    found = evaluated(
        {"Big": adds(0.4, 800), "Small": adds(0.1, 100), "Same but dearer": adds(0.4, 900)}, **keys
    )
    assert (found.choice, found.reason) == (choice, reason)
    assert ("No alternative meets the goal" in advice.finding(decide(found))) == (
        keys.get("target_number") == 999
    )


def test_the_chance_of_being_best_and_the_value_of_information():
    found = evaluated({"Sure": adds(0.2, 100), "Unsure": adds(0.15, 100, se=0.1)}, budget=100)
    assert found.summary.chance_best["Unsure"] == approx(norm.sf(0.5), abs=0.003)
    (only,) = found.information
    gain = 100 * 0.1 * (norm.pdf(0.5) - 0.5 * norm.sf(0.5))  # the normal loss function
    assert (only.name, only.switch_to, only.highest) == ("Unsure.births", "Unsure", None)
    assert (only.gain, only.worth, only.lowest) == approx((gain, gain * 100 / 20, 0.2), rel=0.02)
    assert "if a study showed it to be above 0.2, take “Unsure”" in information.information_sentence(found)


def test_a_rate_that_moves_every_alternative_equally_is_worth_nothing():
    found = evaluated(
        {"Sure": adds(0.2, 100), "Unsure": adds(0.15, 100, se=0.1)},
        Scenario(MODEL, ses={"lives": 0.1}),
        budget=100,
    )
    assert found.information.summary.worth["lives"] == 0


@pytest.mark.parametrize("count", [5, 9])
def test_the_best_set_for_a_budget_is_that_of_a_full_search(count):
    random = np.random.default_rng(count)
    gains, costs = random.integers(2, 20, count) / 100, random.integers(1, 10, count) * 100
    found = evaluated({f"a{i}": adds(gains[i], int(costs[i])) for i in range(count)}, budget=1500).frontier()
    sets = [list(each) for size in range(count + 1) for each in combinations(range(count), size)]
    assert found.best.mean == approx(
        100 + 100 * max(gains[each].sum() for each in sets if costs[each].sum() <= 1500)
    )
    assert np.all(np.diff([one.mean for one in found.curve]) > 0)


def test_a_search_with_fewer_runs_shows_the_same_risks_as_the_table():
    actions = {"A": adds(0.1, 100), "B": adds(0.2, 250)}
    keys = {"years": 2, "start": 10, "threshold": 8, "actions": actions}
    found = evaluate_plan(MODEL, load_plan(keys), 4000).frontier()
    every = {"A": ["A"], "B": ["B"], "Both": ["A", "B"]}
    table = evaluate_plan(MODEL, load_plan(keys | {"alternatives": every}), 4000).outcomes
    assert found.runs == 4000
    assert [one.risk for one in found.curve] == [one.risk for one in table.values()]


@pytest.mark.parametrize(("threshold", "said"), [(0, ""), (8, ", from 1,000 runs")])
def test_checks_say_when_they_rest_on_fewer_runs(threshold, said):
    plan = load_plan({"years": 2, "start": 10, "threshold": threshold, "actions": {"A": adds(0.1, 100)}})
    found = evaluate_plan(MODEL, plan, 2000)
    assert checks.stress_table(found.trial, found.stress_tests())[0][0] == f"Chance of success{said}"


def test_the_red_list_verdict_names_the_action_that_it_rests_on():
    found = evaluated({"Feed": adds(0.5, 100)})
    said = risk.red_list_sentence(found.red_list(), results.red_list_terms(found))
    assert "with “Feed” kept up for 100 years, this population would not be threatened" in said


def test_the_cheapest_effort_uses_the_better_method_and_no_more_than_it_needs():
    found = trapping().frontier()
    assert found.cheapest.names == ("good",)
    assert found.cheapest.cost == approx(100 * NEEDED, rel=0.03)
    assert found.cheapest.risk <= 0.05
    assert found.earliest.finish == math.ceil(NEEDED / 2)


def test_a_yearly_budget_sets_the_earliest_finish_and_is_not_spent_for_nothing():
    found = trapping(yearly_budget=130, years=20).frontier()
    assert found.earliest.finish == math.ceil(NEEDED / 1.3)
    assert max(one.yearly_cost for one in found.curve) <= 130
    assert found.best.cost < 0.5 * 20 * 130


def test_a_goal_out_of_reach_is_called_so():
    found = trapping(uncatchable=0.1)
    assert "out of reach of these actions" in search.frontier_sentence(found, found.frontier())
    poor = trapping(budget=200)
    assert "out of reach within the budget: it takes" in search.frontier_sentence(poor, poor.frontier())
    useless = evaluated({"Idle": adds(0, 500)}, budget=1000)
    assert "spend nothing" in search.frontier_sentence(useless, useless.frontier())


def test_a_plan_is_checked_in_each_population_and_against_trap_shy_animals():
    model = matrix_model([["lives"]], rates=RATES, populations={"poor": {}, "rich": {"rates": {"lives": 1}}})
    found = evaluated({"Trap": {"effort": {"share": 0.9}}}, model, goal="control", start=2, years=2)
    tests = found.stress_tests()
    left = {"poor": 0.05**2, "rich": 0.1**2, "uncatchable": 0.9 * 0.05**2 + 0.1 * 0.5**2}
    assert list(tests.summary.Trap[list(left)]) == approx([1 - (1 - each) ** 2 for each in left.values()])
    assert "if one animal arrives every 2 years" in checks.stress_sentence(found.trial, tests, "Trap")


@pytest.mark.parametrize(
    ("text", "value"),
    {
        "$40,000": 40_000, "40 000 €": 40_000, "US$ 1.5m": 1.5e6, "£40k": 40_000, "CHF 1'200.50": 1200.5,
        "1.234,5": 1234.5, ".5": 0.5,
        "0,250": 0.25, "2,5": 2.5, "₹1,00,000": 100_000, "12.5%": 0.125, "−0.03": -0.03, "3 males": 3, "1e-4": 1e-4,
    }.items(),
)  # fmt: skip
def test_amounts_are_read_as_people_write_them(text, value):
    assert to_amount(text) == approx(value)


@pytest.mark.parametrize(
    "text", ["", "lots", "5-10", "40 traps x 30 nights", "€40.000", "1,2,3", "nan", True, "<5", "1e999"]
)
def test_a_doubtful_amount_is_refused(text):
    with pytest.raises(ValueError, match=r"number|thousands"):
        to_amount(text)


def test_rival_actions_are_never_combined():
    actions = {
        "Few": adds(0.1, 100) | {"one_of": "releases"},
        "Many": adds(0.2, 200) | {"one_of": "releases"},
    }
    assert [one.names for one in evaluated(actions).frontier().curve] == [(), ("Few",), ("Many",)]


def test_a_population_in_danger_is_ranked_by_risk_and_survives_a_cap_when_all_runs_die():
    actions = {"Safe": {"set": {"lives": 0.9}}, "Boom": {"add": {"births": 0.6}}}
    found = evaluated(actions, start=1)
    assert (found.outcomes["Boom"].mean[1], found.outcomes["Safe"].mean[1]) == approx((1.6, 1.4))
    assert found.choice == "Safe"
    assert evaluated(actions, start=0, years=3, crowding={"scale": 9}).outcomes["Safe"].risk == 1


def test_a_slower_decline_is_not_advised_where_another_action_stops_it():
    """Of 100, half live and a tenth give birth: 60. Small makes that 70, at 10 each; Big 100, at 20 each."""
    model = matrix_model(
        [["lives"]], [["births"]], rates=RATES | {"births": {"value": 0.1, "kind": "positive"}}
    )
    decision = decide(evaluated({"Big": adds(0.4, 800), "Small": adds(0.1, 100)}, model))
    first, reasons = advice.advice(decision)
    assert (decision.found.choice, decision.alternative) == ("Small", "Big")
    assert first.startswith("Choose “Big”") and "only slows the decline: about 70 females" in reasons
    alone = decide(evaluated({"Small": adds(0.1, 100)}, model))
    assert "It does not stop the decline, from 100 now." in advice.finding(alone)


def test_a_mix_that_stops_a_decline_leads_though_it_is_not_listed():
    """Of 100, 60 are left. Either action makes that 80, and both 100."""
    model = matrix_model([["lives"]], [[0.1]], rates=RATES)
    actions = {"A": {"add": {"lives": 0.2}, "cost": {"once": 100}}}
    found = evaluated(actions | {"B": actions["A"] | {"cost": {"once": 300}}}, model)
    first, reasons = advice.advice(decide(found, review(found)))
    assert first.endswith("A + B gives about 100 females in year 1, from 100 now, for $400.")
    assert "“A”, which only slows the decline: about 80 females" in reasons
    poor = evaluate_plan(model, found.plan.changed(budget=300))
    assert advice.finding(decide(poor, review(poor))).startswith("Choose “A”")


def test_an_eradication_is_searched_where_it_is_hardest():
    """In `rich` all twenty live on, so it takes NEEDED in all; in `poor` a tenth die each year."""
    populations = {"poor": {"rates": {"lives": 0.9}}, "rich": {"rates": {"lives": 1}}}
    removal = {"trap": {"catchability": 1, "max_effort": 1}}
    model = matrix_model([["lives"]], rates=RATES, populations=populations, removal=removal)
    actions = {
        name: {"effort": {"trap": n}, "cost": {"each": 100}} for name, n in [("Low", 0.5), ("High", 1)]
    }
    found = evaluated(actions, model, goal="control", start=20, years=10, target_chance=0.95)
    checked = review(found)
    assert (found.choice, checked.frontier.population) == ("Low", "rich")
    assert checked.frontier.cheapest.cost == approx(100 * NEEDED, rel=0.03)
    decision = decide(found, checked)
    assert (decision.alternative, decision.finish) == ("High", math.ceil(NEEDED))
    assert "Another mix, given below, meets the goal at every population's rates" in advice.finding(decision)
    assert search.frontier_sentence(found, checked.frontier).startswith("The search was made at the rates of")
    both = replace(checked.frontier.cheapest, actions=found.trial.named(actions))
    assert search.package_name(found.trial, both) == "Trap, 1.5 units of effort a year in years 1 to 10"


@pytest.mark.parametrize(
    ("stops", "none_left", "words"),
    [
        (0.8, 0.999, "Stop after 1 empty year"),
        (0.3, 0.999, "If they do, stop"),
        (0.8, 0.5, "no reason to stop"),
    ],
)
def test_a_safe_stop_is_advised_even_where_the_plan_misses_its_goal(stops, none_left, words):
    rules = [StoppingRule(1, stops, 6, none_left, 100, 1 - stops * none_left)]
    assert words in checks.stopping_sentence(trapping(), rules)


def test_an_action_that_does_far_worse_than_nothing_is_questioned():
    found = evaluated({"Fence": {"set": {"lives": 0.03}}, "Feed": {"set": {"lives": 0.6}}}, years=3)
    [said] = objections(found)
    assert said.startswith("“Fence” does far worse than doing nothing") and "0.03" in said


def test_a_listed_alternative_is_not_offered_again_as_another_mix():
    """One animal. “Cull” leaves 0.01 in `a` and 0.2 in `b`, but “Half” does so badly in `a` that it is searched."""
    rates = {name: {"value": 1, "kind": "probability"} for name in ("x", "y", "z")}
    populations = {"a": {"rates": {"z": 0}}, "b": {"rates": {"x": 0}}}
    model = matrix_model([["0.01 + 0.99 * x * y + 0.19 * z"]], rates=rates, populations=populations)
    actions = {
        "Cull": {"set": {"y": 0}, "cost": {"once": 100}},
        "Half": {"set": {"y": 0.9}, "cost": {"once": 10}},
    }
    actions = {name: one | {"one_of": "y"} for name, one in actions.items()}
    found = evaluated(actions, model, goal="control", start=1, target_chance=0.95)
    decision = decide(found, review(found))
    assert decision.review.frontier.cheapest.names == ("Cull",)
    assert decision.worst["Cull"] == (approx(0.8), "b")
    assert "Another mix" not in advice.finding(decision)


def test_the_question_says_that_adults_come_with_their_young():
    model = matrix_model([[0, 0], [1, 0.5]], [[0, 0.5], [0, 0]])
    found = evaluate_plan(model, load_plan({"years": 1, "start": {"adults": 60}}))
    assert "(adults: 60, plus their young)" in advice.question(found)
