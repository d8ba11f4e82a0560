"""Forecasts and plans at linked sites, against one matrix written by hand and a simulation of single animals."""

import random
from collections import Counter

import numpy as np
import pytest

from demography import (
    Catastrophe,
    Density,
    InputError,
    Plan,
    Scenario,
    evaluate_plan,
    forecast,
    random_ltre,
    stochastic_growth,
)
from demography.management.plans.decision import decide
from demography.wording.plans import advice
from demography.wording.risk import cautions
from demography.wording.site_outcomes import outcome_sentence
from tests.linked import PONDS, ponds, ponds_by_hand
from tests.support import dense_lambda, kernel_model, matrix_model

START = {"Adult@north": 3, "Young@south": 2}
FLAT_START = [0, 3, 2, 0, 0, 0]
TWINS = {"a": {}, "b": {}}
EACH = {"Adult@a": 50, "Adult@b": 50}


def outcomes(model, runs=1000, **keys):
    plan = Plan.from_dict({"format": 1, "years": 8, "start": START} | keys)
    return evaluate_plan(model, plan, runs).outcomes


@pytest.mark.parametrize("census", ["pre", "post"])
def test_exact_curves_are_those_of_the_whole_matrix(census):
    ours = forecast(ponds(census=census), START, 15, runs=4000).overall
    flat = forecast(matrix_model(*ponds_by_hand(), census=census), FLAT_START, 15).overall
    assert ours.exact
    assert ours.extinction_probability == pytest.approx(flat.extinction_probability)
    assert ours.mean == pytest.approx(flat.mean)
    assert sum(site.mean for site in ours.sites.values()) == pytest.approx(flat.mean)
    assert ours.simulation.extinct == pytest.approx(flat.extinction_probability, abs=0.025)


def test_trap_shy_animals_are_followed_across_sites():
    keys = {"goal": "control", "uncatchable": 0.2, "actions": {"cull": {"effort": {"share": 0.6}}}}
    ours = outcomes(ponds(), 4000, **keys)["Cull"]
    flat = outcomes(matrix_model(*ponds_by_hand()), **keys | {"start": {"s2": 3, "s3": 2}})["Cull"]
    assert ours.extinction_probability == pytest.approx(flat.extinction_probability)
    assert ours.simulation.extinct == pytest.approx(flat.extinction_probability, abs=0.025)


def _one_by_one(draw, years, capacity):
    """Each animal is a (site, is_adult). Gives the numbers at each site at each census."""
    animals, counts = [("north", True)] * 3 + [("south", False)] * 2, []
    for _ in range(years + 1):
        at_north = [one for one in animals if one[0] == "north"]
        animals = [one for one in animals if one[0] != "north"] + draw.sample(
            at_north, min(capacity, len(at_north))
        )
        counts.append(Counter(site for site, _ in animals))
        after = []
        for site, adult in animals:
            young, old, daughters = PONDS[site]
            after += [(site, True)] * (draw.random() < (old if adult else young))
            wait = draw.expovariate(daughters)
            while adult and wait < 1:
                after.append((site, False))
                wait += draw.expovariate(daughters)
        animals = []
        for site, adult in after:
            luck, to = draw.random(), site
            if site == "north":
                to = "east" if luck < 0.05 else "south" if luck < 0.25 and not adult else site
            elif site == "south" and adult and luck < 0.1:
                to = "north"
            animals.append((to, adult))
    return [[each[site] for site in PONDS] for each in counts]


def test_each_sites_risk_matches_a_simulation_of_single_animals():
    sites = {name: dict(spec) for name, spec in ponds().file.as_data()["sites"].items()}
    sites["north"]["capacity"] = 5
    found = forecast(ponds(sites), START, 10, runs=8000).overall
    draw = random.Random(1)
    runs = np.array([_one_by_one(draw, 10, 5) for _ in range(6000)])
    assert found.risk == pytest.approx((runs[:, -1].sum(axis=1) == 0).mean(), abs=0.025)
    for place, site in enumerate(found.sites.values()):
        held = runs[:, :, place] > 0
        emptied = np.maximum.accumulate(np.maximum.accumulate(held, axis=1) & ~held, axis=1)
        assert site.empty_probability == pytest.approx(1 - held.mean(axis=0), abs=0.03)
        assert site.mean == pytest.approx(runs[:, :, place].mean(axis=0), abs=0.13)
        assert site.emptied == pytest.approx(emptied[:, -1].mean(), abs=0.03)
        assert site.reoccupied == pytest.approx((emptied & held).any(axis=1).mean(), abs=0.03)


def test_a_capacity_counts_only_its_own_stages():
    model = ponds({"a": {"capacity": 10, "capacity_stages": ["Adult"]}, "b": {}}, [])
    found = forecast(model, {"Adult@a": 50, "Young@a": 7, "Adult@b": 50}, 1).overall
    assert [site.mean[0] for site in found.sites.values()] == [17, 50]


def test_identical_sites_have_the_risk_of_one():
    moves = [{"from": "a", "to": "b", "share": 0.3}, {"from": "b", "to": "a", "share": 0.1}]
    for make in (
        lambda **keys: ponds(**{"sites": {}, "moves": []} | keys),
        lambda **keys: kernel_model({"mesh": 30}, **keys),
    ):
        one, two = (
            forecast(make(**keys), 3, 10, runs=3000).overall
            for keys in ({}, {"sites": TWINS, "moves": moves})
        )
        assert two.extinction_probability == pytest.approx(one.extinction_probability)
        assert two.simulation.extinct == pytest.approx(one.extinction_probability, abs=0.03)


def test_sites_give_their_own_starts_and_a_total_is_spread_as_those_are():
    model = ponds({"a": {"start": 30}, "b": {"start": {"Adult": 10}}}, [])
    for start, expected in [
        (None, [30, 10]),
        (40, [30, 10]),
        (80, [60, 20]),
        ("b=5", [0, 5]),
        ("Adult at B=2", [0, 2]),
    ]:
        assert [site.mean[0] for site in forecast(model, start, 1).overall.sites.values()] == pytest.approx(
            expected
        )
    with pytest.raises(InputError, match=r'which site, as in "Adult@a"'):
        forecast(model, "Adult=5", 1)
    with pytest.raises(InputError, match=r'no site called "c"'):
        forecast(model, "Adult@c=5", 1)


@pytest.mark.parametrize(("shared", "both"), [(True, 0.3), (False, 0.09)])
def test_a_catastrophe_strikes_all_sites_or_each_on_its_own(shared, both):
    found = forecast(ponds(TWINS, []), EACH, 1, catastrophe=Catastrophe(0.3, 1, shared), runs=6000).overall
    assert found.risk == pytest.approx(both, abs=0.02)
    assert found.simulation.extinct[-1] == pytest.approx(found.risk)
    assert found.sites["b"].empty_probability[-1] == pytest.approx(0.3, abs=0.02)


GOOD_AND_BAD = {"rates": {"adult_survival": [0, 1], "daughters": [0, 2]}}


@pytest.mark.parametrize("crowding", [None, Density("ricker", 1e9, ("daughters",))])
@pytest.mark.parametrize(("site_years", "both"), [("shared", 0.5), ("separate", 0.25)])
def test_years_are_shared_or_separate(site_years, both, crowding):
    model = ponds(TWINS, [], years=GOOD_AND_BAD, site_years=site_years)
    found = forecast(model, EACH, 1, density=crowding, runs=6000).overall
    assert (found.risk, found.simulation.extinct[-1]) == pytest.approx((both, both), abs=0.025)


@pytest.mark.parametrize("varying", [{"years": {"rates": {"s": [0.6, 1.4]}}}, {}])
@pytest.mark.parametrize("site_years", ["shared", "separate"])
def test_well_mixed_sites_average_their_separate_years(site_years, varying):
    """With half moving each way, growth in a year is the mean of the two sites' own."""
    moves = [{"from": "a", "to": "b", "share": 0.5}, {"from": "b", "to": "a", "share": 0.5}]
    rates = {"s": {"value": 1, "kind": "positive"} | ({} if varying else {"yearly_sd": 0.4})}
    sites = {"a": {}, "b": {"rates": {"s": 1}}}
    model = matrix_model(
        [[0]], [["s"]], rates=rates, sites=sites, moves=moves, site_years=site_years, **varying
    )
    draw, spread = np.random.default_rng(1), np.log(1.16) ** 0.5
    years = (
        draw.choice([0.6, 1.4], (2, 10**6))
        if varying
        else draw.lognormal(-(spread**2) / 2, spread, (2, 10**6))
    )
    growth, variance = (years[0], 0.16) if site_years == "shared" else (years.mean(axis=0), 0.08)
    found = stochastic_growth(model)
    assert found.lambda_s == pytest.approx(np.exp(np.log(growth).mean()), abs=0.003)
    assert found.approximation.variance == pytest.approx(variance)
    assert random_ltre(model).variance == pytest.approx(variance)
    finals = forecast(model, {"a": 10**6, "b": 10**6}, 1, runs=4000).overall.finals
    assert finals.var() / 4e12 == pytest.approx(variance, rel=0.1)


def test_a_sites_own_rate_follows_the_models_years_about_its_own_mean():
    model = ponds({"a": {}, "b": {"rates": {"daughters": 3}}}, [], years={"rates": {"daughters": [0.5, 1.5]}})
    assert model.population().years.rates["daughters@b"].tolist() == [1.5, 4.5]


@pytest.mark.parametrize("rates", [("all-births",), ("daughters",)])
def test_crowding_is_by_each_sites_own_numbers(rates):
    start = {"Adult@a": 1000, "Adult@b": 3000}
    found = forecast(ponds(TWINS, []), start, 1, density=Density("beverton-holt", 1000, rates)).overall
    assert [site.mean[-1] for site in found.sites.values()] == pytest.approx([1300, 3150], rel=0.005)


def test_in_a_kernel_too():
    model = kernel_model({"mesh": 30, "fertility": "f * normal(z1, 4, 0.5)"}, rates={"f": 0.7}, sites=TWINS)
    found = forecast(
        model, {"5@a": 1000, "5@b": 3000}, 1, density=Density("beverton-holt", 1000, ("f",))
    ).overall
    assert [site.mean[-1] for site in found.sites.values()] == pytest.approx([850, 2025], rel=0.005)


def test_an_action_changes_a_rate_at_one_site_or_at_all():
    actions = {
        "one": {"site": "east", "set": {"adult_survival": 0.95}},
        "own": {"site": "south", "add": {"adult_survival": 0.1}},
        "all": {"multiply": {"adult_survival": 1.1}},
    }
    found = outcomes(ponds(), actions=actions)
    for name, sites in {
        "One": {"east": (0.3, 0.95, 0.4)},
        "Own": {"south": (0.2, 0.7, 1)},
        "All": {"north": (0.3, 0.88, 1), "south": (0.2, 0.66, 1), "east": (0.3, 0.88, 0.4)},
    }.items():
        expected = np.linalg.matrix_power(sum(ponds_by_hand(**sites)), 8) @ FLAT_START
        assert [site.mean[-1] for site in found[name].sites.values()] == pytest.approx(
            expected.reshape(3, 2).sum(axis=1)
        )


def test_effort_is_paid_for_at_each_site_where_it_is_made():
    trap = {"effort": {"trap": 100}, "cost": {"each": 2}, "years": [1, 1]}
    found = outcomes(
        ponds(removal={"trap": {"catchability": 0.01}}),
        actions={"all": trap, "one": trap | {"site": "north"}},
    )
    assert (found["All"].cost, found["One"].cost) == (600, 200)
    assert (found["All"].catch[1], found["One"].catch[1]) == pytest.approx(np.array([5, 3]) * -np.expm1(-1))


@pytest.mark.parametrize("keys", [{}, {"add_males": True}])
def test_a_translocation_takes_only_the_animals_that_are_there(keys):
    model = matrix_model([[1.0]], sites=TWINS, **keys)
    action = {
        "site": "b",
        "from_site": "a",
        "release": {"s1": 4},
        "release_survival": 0.5,
        "cost": {"each": 10},
    }
    found = outcomes(model, 4000, start={"a": 10}, actions={"move": action})["Move"]
    assert found.sites["a"].mean[:4].tolist() == [10, 6, 2, 0]
    assert found.sites["b"].mean[-1] == pytest.approx(5, abs=0.1)
    assert found.cost == 100
    assert found.males is None or found.males[-1] == pytest.approx(5, abs=0.1)


def test_a_cleared_site_is_reinvaded_from_one_that_is_left_alone():
    model = matrix_model([[1.0]], sites=TWINS, moves=[{"from": "b", "to": "a", "share": 0.1}])
    clear = {"site": "a", "effort": {"share": 1}, "years": [1, 1]}
    keys = {"goal": "control", "years": 3, "start": {"a": 9, "b": 2}, "count_sites": ["a"]}
    found = outcomes(model, 4000, **keys, actions={"clear": clear})["Clear"]
    assert found.extinction_probability[1:] == pytest.approx(0.81 ** np.arange(1, 4))
    assert found.simulation.extinct[1:] == pytest.approx(0.81 ** np.arange(1, 4), abs=0.025)
    assert found.sites["a"].reoccupied == pytest.approx(0.81 - 0.81**3, abs=0.025)


@pytest.mark.parametrize(
    ("action", "words"),
    [
        ({"site": "west", "set": {"daughters": 1}}, ["actions.act.site", '"west"']),
        ({"site": "north", "set": {"daughters@east": 1}}, ['"north"', "names another"]),
        ({"release": {"Adult": 5}}, ["actions.act.release", "which site"]),
        ({"site": "north", "from_site": "north", "release": {"Adult": 5}}, ["nothing would move"]),
        ({"site": "east", "add": {"adult_survival": 0.3}}, ["adult_survival", "past 1"]),
        ({"set": {"dispersal": 0.99}}, ['leave "north"', "1.04"]),
    ],
)
def test_faults_of_an_action_are_named(action, words):
    with pytest.raises(InputError) as error:
        outcomes(Scenario(ponds()), actions={"act": action})
    assert all(word in str(error.value) for word in words), error.value


def test_a_count_of_adults_brings_their_young_and_a_capacity_may_count_adults():
    """At 0.3, 0.8 and 1 daughter, there are 1 / λ young for each adult."""
    sites = {"a": {"start": {"adults": 1000}, "capacity": 600, "capacity_stages": ["adults"]}, "b": {}}
    young = round(1000 / dense_lambda([[0, 1], [0.3, 0.8]]))
    found = forecast(ponds(sites, []), None, 1)
    assert found.schedule.start.mean.tolist() == [young, 1000, 0, 0]
    assert found.overall.mean[0] == young + 600
    found = forecast(ponds(sites, []), "Adult@a=10", 1)
    assert "no young" in " ".join(cautions(found.futures, found.schedule, found.overall))


def test_a_goal_that_reinvasion_undoes_is_not_met_and_the_advice_says_why():
    model = matrix_model([[1.0]], sites=TWINS, moves=[{"from": "b", "to": "a", "share": 0.01}])
    clear = {"site": "a", "effort": {"share": 1}, "years": [1, 1], "cost": {"once": 5}}
    keys = {"format": 1, "goal": "control", "years": 20, "start": {"a": 9, "b": 2}, "count_sites": ["a"]}
    found = evaluate_plan(model, Plan.from_dict(keys | {"actions": {"clear": clear}}))
    assert found.outcomes["Clear"].extinction_probability[1] == pytest.approx(0.99**2)
    assert found.outcomes["Clear"].year_of_extinction(0.95) is None
    assert "Animals move in from b" in advice.finding(decide(found))


@pytest.mark.parametrize(("other", "words"), [(3, "are about equally at risk"), (30, "is most at risk")])
def test_no_site_is_singled_out_by_the_luck_of_the_runs(other, words):
    scenario = Scenario(ponds(TWINS, moves=[]))
    plan = Plan.from_dict({"format": 1, "years": 8, "start": {"Adult@a": 3, "Adult@b": other}})
    found = evaluate_plan(scenario, plan)
    assert words in outcome_sentence(scenario, found.schedule(), found.outcomes["Do nothing"])
