import pytest

from components.links import scenario_from
from components.views import available
from tests.components.pages import Shown

BIRD = "view=build&build.stages=2&build.survival_1=0.3&build.breeding_probability_last=1&build.litter_size_last=4"


def typed(shown, name):
    return next(
        n["props"]["value"] for n in shown.nodes("Input") if n["props"]["id"]["key"] == f"build.{name}"
    )


def test_the_draft_replaces_the_model_only_once_it_is_used():
    shown = Shown(f"study=indigo&set.maturation=0.5&{BIRD}").check()
    assert (shown.lambda_, "Draft λ = 1.400" in shown.text) == ("0.956", True)
    used = shown.press("Use this model").sound()
    assert (used.lambda_, used.state["view"]) == ("1.400", "overview")
    assert typed(used.then("view=build"), "survival_1") == "0.3"


def test_a_bad_field_is_named_and_kept_and_cannot_be_used():
    shown = Shown(BIRD).then("build.survival_last=eighty").press("Use this model").check()
    assert 'Adult survival: "eighty" is not a number' in shown.text
    assert (typed(shown, "survival_last"), shown.state["view"]) == ("eighty", "build")
    assert "model" not in shown.then("build.survival_last=0.8").state


def test_changing_the_number_of_stages_keeps_what_was_typed():
    shown = Shown("view=build&build.name_2=Œuf&build.survival_last=0.91").press("Remove a stage")
    shown = shown.press("Add a stage").press("Add a stage").check()
    assert (typed(shown, "name_2"), typed(shown, "survival_last")) == ("Œuf", "0.91")


def test_a_preview_can_be_downloaded():
    assert "for life" in Shown({"view": "build", "download": "csv:Ages, in years"}).file.decode("utf-8-sig")


@pytest.mark.parametrize("form", ["build.name_1==1%2B1&build.name_2=<b>x</b>", "build.kind=size"])
def test_every_view_draws_a_built_model(form):
    used = Shown(f"view=build&{form}").check().press("Use this model")
    for view in available(scenario_from(used.state)):
        assert used.then({"view": view.name}).sound().state["view"] == view.name


@pytest.mark.parametrize("kind", ["stages", "size"])
@pytest.mark.parametrize(("answer", "goal"), [("", None), ("&build.goal=control", "control")])
def test_the_goal_is_optional_and_broods_can_fail(kind, answer, goal):
    built = scenario_from(Shown(f"view=build&build.kind={kind}{answer}").press("Use this model").state)
    assert (built.model.file.goal, built.projection.brood_chance[-1]) == (goal, 0.8)
