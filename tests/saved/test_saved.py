"""What people have saved must open for ever. Never rewrite a file in this folder: add one for a new format.

The invented bird's matrix has rank 1, so λ is its trace: 0.4 × 1 + 0.8 × (1 − 0.25) = 1, with a quarter of
adults removed. The indigo snake's λ is 1.031, and 0.956 at ψ = 0.5 (Hyslop et al. 2012).
"""

import json
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest

from components import links
from components.frame.keeping import read_project
from components.frame.respond import Request, open_page
from components.pins import pinned
from components.plans.form import form_in
from components.views.field_data.captures.work import saved_fits
from demography import (
    InputError,
    analyze,
    evaluate_plan,
    load_model,
    load_plan,
    plan_text,
    read_model,
    read_plan,
    read_scenario,
)
from demography.files.settings import opening_scenario
from tests.components.pages import Shown, text_of
from tests.linked import ponds
from tests.support import BIRD, TWO_STAGE_LAMBDA

HERE = Path(__file__).parent


def saved(name):
    return (HERE / name).read_text("utf-8").strip()


def opened(link):
    parts = urlsplit(link)
    return Shown(f"{parts.query}&{parts.fragment}")


def assert_is_the_bird(scenario):
    assert (scenario.population, scenario.removal_stages) == ("hills", ("adult",))
    assert scenario.efforts == {"share": 0.25}
    assert scenario.values == {"young_survival": 0.4, "adult_survival": 0.8, "daughters": 1}
    assert scenario.ses.get("daughters", scenario.definition.rates["daughters"].se) == 0.1
    assert set(scenario.model.populations) == {"coast", "hills"}
    assert analyze(scenario).lambda_ == pytest.approx(1, abs=1e-12)


def test_a_model_file_with_settings():
    assert_is_the_bird(opening_scenario(load_model(HERE / "model-1.toml")))


def test_a_model_file_with_sites_and_males():
    scenario = opening_scenario(load_model(HERE / "sites-1.toml"))
    north, south, leaving = np.array([[0, 2], [0.3, 0.55]]), np.array([[0, 1], [0.3, 0.5]]), np.diag([0.1, 0])
    females = np.block([[north - leaving @ north, 0.05 * south], [leaving @ north, 0.95 * south]])
    assert scenario.projection.matrix == pytest.approx(females)
    definition, first = scenario.definition, scenario.definition.sites[0]
    assert (definition.males, definition.needs_males, definition.separate_years) == (("male",), True, True)
    assert (first.capacity, first.capacity_stages, first.start["male"]) == (200, ("adult",), 8)


def test_a_model_file_with_eggs_beside_a_kernel():
    """Size changes nothing, so the females are the matrix [[0, 2], [0.3, 0.5]]."""
    scenario = opening_scenario(load_model(HERE / "transitions-1.toml"))
    assert analyze(scenario).lambda_ == pytest.approx(TWO_STAGE_LAMBDA)
    assert len(scenario.both_sexes.axis) == 2 * 51


def test_a_scenario():
    assert_is_the_bird(read_scenario(saved("scenario-1.json")))


def test_a_link_to_a_study():
    shown = opened(saved("study-link-1.txt")).sound()
    assert (shown.lambda_, shown.state["view"]) == ("0.956", "elasticity")
    assert "Sensitivity to each" in shown.text


def test_a_link_with_an_own_model():
    shown = opened(saved("own-model-link-1.txt")).sound()
    assert (shown.lambda_, shown.state["view"]) == ("1.000", "removal")
    assert_is_the_bird(links.scenario_from(shown.state))


def test_a_link_with_pins():
    shown = opened(saved("pins-link-1.txt")).sound()
    snake, bird = pinned(open_page(Request(0, shown.state, {})))
    assert (shown.lambda_, snake.name) == ("1.031", "Slow maturation")
    assert analyze(snake.scenario).lambda_ == pytest.approx(0.956, abs=5e-4)
    assert_is_the_bird(bird.scenario)


@pytest.mark.parametrize(
    ("name", "read", "mark"),
    [("model-1.toml", read_model, "format = "), ("scenario-1.json", read_scenario, '"format":')],
)
def test_a_file_of_a_newer_format_asks_for_an_upgrade(name, read, mark):
    with pytest.raises(InputError, match=r"has format 99.*Upgrade Vital Rates"):
        read(saved(name).replace(f"{mark}1", f"{mark}99", 1))


@pytest.mark.parametrize(
    ("name", "mark"), [("own-model-link-1.txt", "model="), ("pins-link-1.txt", "model%3D")]
)
def test_a_link_of_a_newer_format_asks_for_an_upgrade(name, mark):
    problems = opened(saved(name).replace(f"{mark}1.", f"{mark}99.")).problems
    assert "has format 99" in problems and "Upgrade Vital Rates" in problems


def test_a_lesson():
    shown = Shown(
        {"lessons.text": saved("lesson-1.toml"), "lessons.guess": "2", "set.adult_survival": "0.83"}
    )
    assert "You predicted it: More adults" in " ".join(text_of(shown.regions["lesson"]).split())


def test_fits_that_the_browser_kept():
    """Five invented histories, whose constant model has −2lnL 114.74426 by an independent likelihood."""
    state = json.loads(saved("captures-page-1.json"))
    fits = saved_fits(open_page(Request(1, state, {}))).fits
    assert any(each.neg2loglik == pytest.approx(114.74426, abs=1e-4) for each in fits)
    assert "Send the estimates to the sliders" in Shown(state).sound().text


def test_a_plan_file():
    """100 adult females live with 0.9 under the boxes, and bear 180 young, of which 0.3 grow up."""
    plan = load_plan(HERE / "plan-1.toml")
    found = evaluate_plan(read_model(BIRD), plan).outcomes
    assert list(found) == ["Do nothing", "Boxes", "All"]
    assert (found["Boxes"].cost, found["Boxes"].mean[2]) == pytest.approx((4100, 81 + 54), rel=0.01)
    assert read_plan(plan_text(plan)) == plan


def test_a_plan_file_for_sites():
    """Two of the south's three adults are moved, at 50 each."""
    plan = load_plan(HERE / "plan-sites-1.toml")
    found = evaluate_plan(ponds(), plan).outcomes["Move"]
    assert (found.cost, found.mean[0], found.sites["north"].mean[0]) == (100, 3, 12)
    assert read_plan(plan_text(plan)) == plan


def test_a_link_with_a_plan():
    """The plan of `test_a_plan_file`, and a budget that was typed wrongly."""
    text = opened(saved("plan-link-1.txt")).sound().text
    assert "Boxes €4,100" in text and '"ample" is not a number' in text


def test_a_project_file():
    """The bird, with a plan of 7 years, a Build form, and the five histories above with their fits."""
    name, state = read_project((HERE / "project-1.vitalrates").read_bytes(), "project")
    shown = Shown(state).sound()
    assert name == "Invented bird"
    assert_is_the_bird(links.scenario_from(shown.state))
    fits = saved_fits(open_page(Request(1, shown.state, {}))).fits
    assert any(each.neg2loglik == pytest.approx(114.74426, abs=1e-4) for each in fits)
    assert "five.inp" in shown.text and "earlier fits" not in shown.text
    assert form_in(shown.state, links.scenario_from(shown.state).model).cells["years"] == "7"
    fields = [each["props"] for each in shown.then("view=build").sound().nodes("Input")]
    assert [each["value"] for each in fields if each["id"]["key"] == "build.litter_size"] == ["3"]
