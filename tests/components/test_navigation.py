"""The list of places, and the verdict above them."""

import pytest

from components.views import VIEWS, available
from demography import Scenario, analyze, studies
from demography.wording.growth import verdict
from tests.components.pages import Shown, text_of, walk
from tests.support import matrix_model

RELEASED = """overview elasticity kernel removal classes paper targets map eradication costs forecast short-term compare
uncertainty measure years variation weather immigration import build edit export captures sizes catches
yearly-estimates lessons workshop"""
STUDY_FOR = {
    "kernel": "watersnake",
    "classes": "watersnake",
    "weather": "viper",
    "immigration": "concho",
    "variation": "concho",
}


def buttons(region):
    return [node for node in walk(region) if node["type"] == "Button"]


def test_there_are_at_most_twelve_places():
    assert len({view.place for view in VIEWS.values()} - {"Share", "Present"}) <= 12


@pytest.mark.parametrize("name", RELEASED.split())
def test_every_released_view_opens_in_a_place_with_the_whole_list_in_sight(name):
    study = STUDY_FOR.get(name, "indigo")
    shown = Shown(f"study={study}&view={name}").sound()
    listed = [*buttons(shown.regions["places"]), *buttons(shown.regions["actions"])]
    assert set(map(text_of, listed)) == {view.place for view in available(Scenario(studies()[study]))}
    assert [text_of(one) for one in listed if one["props"]["aria-current"] == "page"] == [
        VIEWS[shown.state["view"]].place
    ]


def test_a_place_unfolds_its_other_questions():
    assert Shown("view=elasticity").press(VIEWS["targets"].question).state["view"] == "targets"


def test_the_welcome_never_offers_to_control_a_threatened_snake():
    first = Shown("")
    assert first.press("Control an invader").state["study"] == "watersnake"
    assert first.press("Recover a population").state["study"] == "indigo"
    assert Shown("study=watersnake").press("Recover a population").state["study"] == "indigo"


def test_the_overview_projects_the_plans_animals_and_years():
    """The watersnake's example plan has 350 snakes of both sexes, for 10 years."""
    assert "175 females become 179 in 10 years" in Shown("study=watersnake").text


@pytest.mark.parametrize(
    ("rate", "said"),
    [
        (
            {"interval": [0.86, 1.16]},
            "The data cannot tell growth from decline: the best estimate is +3% a year, but they allow −14% to +16%.",
        ),
        (
            {"interval": [1.01, 1.05]},
            "Growing: the best estimate is +3% a year, and the data allow +1% to +5%.",
        ),
        ({}, "If these rates are right, the population grows 3% a year and doubles in 23 years."),
        ({"value": 1.002}, "If these rates are right, the population is about stable."),
    ],
)
def test_the_verdict_is_no_surer_than_the_data(rate, said):
    model = matrix_model(
        [[0]],
        [["growth"]],
        rates={"growth": {"origin": "estimated", "value": 1.03, "kind": "positive", **rate}},
    )
    assert verdict(analyze(model)) == said


def test_what_is_typed_in_outlook_is_the_plans_and_survives_a_change_of_population():
    typed = Shown("study=watersnake&view=forecast").then("forecast.start=40&forecast.years=12")
    assert not {"forecast.start", "forecast.years"} & typed.state.keys()
    assert "40 females become 41 in 12 years" in typed.then("view=overview").text  # λ is 1.002
    assert (
        "40 females become" in typed.then("view=overview&population=lake-erie&set.yearly_survival=0.5").text
    )
    assert "must be a whole number" in typed.then("forecast.years=2.5").problems
