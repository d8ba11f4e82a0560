"""Every view, on models with sites, males, and stages beside a kernel."""

import re

import numpy as np
import pytest

from components import links
from components.plans.checking import checked
from components.plans.form import PlanForm, form_in
from components.views import available
from demography import Plan, Scenario, evaluate_plan
from tests.components.pages import Shown, values
from tests.linked import eggs, ponds, ponds_by_hand, two_sexes
from tests.support import dense_lambda, kernel_model, matrix_model

MOVES = [{"from": "a", "to": "b", "share": 0.3}, {"from": "b", "to": "a", "share": 0.1}]
VARIED = {
    "adult_survival": {"se": 0.03, "yearly_sd": 0.05},
    "winter": {"value": 0, "driver": True, "yearly_sd": 1},
}
OWN = {"a": {"start": 20, "capacity": 60}, "b": {"start": 5, "rates": {"s": 0.4}}}
RATES = {"s": {"value": 0.6, "kind": "probability", "se": 0.05, "yearly_sd": 0.05}}
TRAP = {"trap": {"catchability": 0.01}}

MODELS = {
    "sites": lambda: ponds(rates=VARIED, removal=TRAP),
    "sites with their own years, and males": lambda: ponds(
        rates=VARIED, site_years="separate", add_males=True, needs_males=True
    ),
    "male stages": lambda: two_sexes(
        rates=RATES,
        matrix={"survival": [["s", 0], [0, 0.9]], "fertility": [[0.3, 0], [0.3, 0]]},
        needs_males=True,
    ),
    "a kernel at sites": lambda: kernel_model(
        {"mesh": 30, "survival": "alive * normal(z1, 5, 0.6)"},
        rates=RATES,
        formulas={"alive": "s + 0 * z"},
        sites=OWN,
        moves=MOVES,
        removal=TRAP,
    ),
    "eggs": lambda: eggs(removal=TRAP),
    "eggs at sites, with males": lambda: eggs(
        {"mesh": 24}, sites={"a": {}, "b": {"rates": {"clutch": 0.2}}}, moves=MOVES, add_males=True
    ),
}


def state_for(model, **settings):
    return links.state_of(Scenario(model, **settings))


@pytest.mark.parametrize("name", MODELS)
def test_every_view_draws(name):
    scenario = Scenario(MODELS[name]())
    rate, method = next(iter(scenario.values)), next(iter(scenario.definition.methods))
    scenario = scenario.with_rates(**{rate: 0.35}).with_efforts(**{method: 0.2})
    state = links.state_of(scenario) | {
        "maths": "1",
        "uncertainty.draws": "100",
        "plan.goal": "recover",
        "plan.years": "8",
    }
    for view in available(scenario):
        shown = Shown(
            state | {"view": view.name, "forecast.runs": "100", "plan.runs": "100"}, job=True
        ).sound()
        assert shown.state["view"] == view.name
        refusals = [node for node in shown.nodes() if "problem" in node["props"].get("className", "").split()]
        assert not refusals, view.name


def test_a_model_without_them_has_no_control_for_them():
    state = state_for(matrix_model([[0.5]], [[0.6]])) | {"plan.goal": "recover", "plan.do": "add:release"}
    for view in ("overview", "elasticity", "forecast", "plan"):
        assert not re.search(r"\b(sites?|males?)\b", Shown(state | {"view": view}).text, re.IGNORECASE)
    assert "sites" not in [view.name for view in available(links.scenario_from(state))]


def test_the_overview_adds_elasticities_up_over_the_sites():
    shown = Shown(state_for(ponds()) | {"view": "overview"}).check()
    assert float(shown.lambda_) == pytest.approx(dense_lambda(sum(ponds_by_hand())), abs=6e-4)
    cells = next(values(t["z"]) for f in shown.figures for t in f["data"] if t["type"] == "heatmap")
    assert cells.shape == (2, 2)
    assert cells.sum() == pytest.approx(1, abs=1e-5)


def test_the_overview_stops_at_the_sites_capacities():
    sites = {"a": {"start": 10, "capacity": 40}, "b": {"start": 10, "capacity": 25}}
    shown = Shown(state_for(matrix_model([[0.5]], [[1.0]], sites=sites)) | {"view": "overview"})
    assert "20 females become 65 in 30 years" in shown.text


def test_the_sites_view_names_the_source():
    shown = Shown(state_for(ponds()) | {"view": "sites"}).check()
    assert "North pond is a source" in shown.text
    assert "South and East are sinks" in shown.text


def test_a_plan_for_sites_survives_the_form():
    move = {"label": "Move", "site": "south", "from_site": "north", "release": {"Adult": 2}}
    keys = {
        "count": "all",
        "count_sites": ["south"],
        "catastrophe": {"chance": 0.1, "toll": 0.5, "shared": False},
    }
    for start in ({"start": {"north": 20, "Adult@south": 3}}, {}):
        plan = Plan.from_dict(
            {"format": 1, "goal": "recover", "years": 5, "actions": {"move": move}} | keys | start
        )
        model = ponds({"north": {"start": 9}, "south": {}}, [])
        found = checked(PlanForm.unpacked(PlanForm.of(plan).packed()), Scenario(model))
        assert not found.problems
        assert dict(found.plan) == dict(plan)


def test_a_release_waits_for_its_site_and_then_shows_each_sites_risk():
    shown = Shown(state_for(ponds()) | {"view": "plan", "plan.goal": "recover", "plan.do": "add:release"})
    shown = shown.then({"plan.action1.effect1.amount": "5", "plan.years": "5"})
    assert "choose the site" in shown.text
    shown = shown.then({"plan.action1.site": "east", "plan.action1.from_site": "north"}, job=True).check()
    assert "The chance that each site is empty in year 5" in shown.text
    found = checked(form_in(shown.state, ponds()), Scenario(ponds()))
    assert found.labels == ["Release 5 adult at East, from North pond"]
    sites = [one.sites["east"].mean[-1] for one in evaluate_plan(ponds(), found.plan).outcomes.values()]
    assert np.diff(sites) > 1


def test_a_start_typed_in_outlook_by_site_is_the_plans_too():
    shown = Shown(state_for(ponds(add_males=True)) | {"view": "forecast"})
    shown = shown.then({"forecast.start": "north=30, Adult@south=4"}, job=True).sound()
    lines = form_in(shown.state, ponds()).start
    assert [(line.target, line.amount) for line in lines] == [("north", "30"), ("Adult@south", "4")]
    assert "Males are counted apart" in shown.text


def test_a_pinned_shared_slider_leaves_a_sites_own_rate_alone_in_plan():
    shown = Shown(
        state_for(ponds(), rates={"adult_survival": 0.9}) | {"view": "compare", "plan.goal": "recover"}
    )
    shown = shown.press("Pin this scenario").press("Open as alternatives in Plan")
    (action,) = checked(form_in(shown.state, ponds()), Scenario(ponds())).plan.actions.values()
    assert action.set == {"adult_survival@north": 0.9, "adult_survival@east": 0.9}
