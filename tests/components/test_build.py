import pytest

from components.links import scenario_from
from components.views import available
from demography import analyze
from tests.components.pages import Shown

BIRD = "view=build&build.stages=2&build.survival_1=0.3&build.breeding_probability_last=1&build.litter_size_last=4"
TURTLE = (
    "build.young=eggs&build.nest_survival=0.2&build.litter_size_last=8&build.survival_1=0.3&build.survival_2=0.75"
    "&build.age_2=9&build.survival_last=0.93&build.breeding_probability_last=70%25"
)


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
    assert "for life" in Shown("view=build&build.kind=stages&download=csv:Ages, in years").file.decode(
        "utf-8-sig"
    )


@pytest.mark.parametrize("form", ["build.name_1==1%2B1&build.name_2=<b>x</b>", "build.kind=size", TURTLE])
def test_every_view_draws_a_built_model(form):
    used = Shown(f"view=build&{form}").check().press("Use this model")
    for view in available(scenario_from(used.state)):
        assert used.then({"view": view.name}).sound().state["view"] == view.name


@pytest.mark.parametrize("kind", ["animal", "stages", "size"])
@pytest.mark.parametrize(("answer", "goal"), [("", None), ("&build.goal=control", "control")])
def test_the_goal_is_optional_and_broods_can_fail(kind, answer, goal):
    built = scenario_from(Shown(f"view=build&build.kind={kind}{answer}").press("Use this model").state)
    assert (built.model.file.goal, built.projection.brood_chance[-1]) == (goal, 0.8)


@pytest.mark.parametrize("kind", ["animal", "stages"])
def test_either_form_takes_the_turtle_and_its_doubts(kind):
    """λ^9 − 0.93 λ^8 = 0.3 × 0.75^8 × 0.56 has the root 0.9544."""
    shown = Shown(f"view=build&{TURTLE}&build.kind={kind}").check().press("Give low and high")
    shown = shown.then("build.low_survival_last=0.85&build.high_survival_last=0.99").check()
    assert "cannot tell growth from decline" in shown.text
    used = shown.press("Use this model")
    built = scenario_from(used.state)
    assert used.lambda_ == "0.954"
    assert built.definition.rates["adult_survival"].interval == (0.85, 0.99)
    assert built.projection.brood_chance[-1] == pytest.approx(0.7 * 0.2)
    exact = scenario_from(shown.press("Take as exact").press("Use this model").state)
    assert exact.definition.rates["adult_survival"].interval is None


def test_a_low_value_alone_is_named_and_kept():
    shown = Shown("view=build&build.low_survival_last=0.7").press("Use this model").check()
    assert "Adult survival: give both a low and a high value" in shown.text
    assert (typed(shown, "low_survival_last"), shown.state["view"]) == ("0.7", "build")


@pytest.mark.parametrize(
    ("link", "maturity", "adult", "births"),
    [
        ("", 3, 0.8, 0.4 * 0.6**2 * 2),
        ("&build.age_2=5&build.census=pre&build.hatching_success=0.5", 5, 0.8, 0.4 * 0.6**4),
        ("&build.length_1=2", 3, 0.8, 0.4**2 * 0.6 * 2),
        ("&build.ends_2=after&build.length_2=3&build.survival_last=0.9", 4, 0.9, 0.4 * 0.6**3 * 2),
    ],
)
def test_a_link_that_names_no_form_keeps_its_meaning(link, maturity, adult, births):
    growth = analyze(scenario_from(Shown(f"view=build&build.use=1{link}").state)).lambda_
    assert growth**maturity - adult * growth ** (maturity - 1) == pytest.approx(births)


def test_ages_past_maturity_are_not_offered_and_go_with_the_last_before_it():
    shown = Shown("view=build&build.age_2=9&build.use=1")
    bars = next(figure for figure in shown.figures if figure["data"][0]["type"] == "bar")
    assert bars["layout"]["xaxis"]["ticktext"][-2:] == ["8", "Adult"]
    (boxes,) = (node["props"] for node in shown.nodes("Checklist"))
    assert [option["label"] for option in boxes["options"]][-2:] == ["Juvenile age 8", "Adult"]
    assert "remove.stages" not in shown.then({"remove.stages": ",".join(boxes["value"])}).sound().state
