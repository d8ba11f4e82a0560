import numpy as np
import pytest

from components.lessons import built_in, read_lesson
from components.lessons.progress import LEAVE, NAME, lesson_from, opening
from demography import InputError, studies
from tests.components.pages import Shown, text_of, uploaded

# The right prediction at each step, from the papers' findings, and a move that meets the step's goal.
WALKS = {
    "indigo": [(2, "set.adult_survival=0.81"), (2, "set.clutch_size=14.2"), (2, "set.maturation=0.5")],
    "concho": [
        (3, "set.litter_size=20"),
        (1, "set.juvenile_survival=0.21&set.adult_survival=0.34"),
        (2, "set.adult_survival=0.35"),
    ],
    "viper": [(2, "set.adult_survival=0.84"), (1, "set.winter=2"), (2, "set.adult_survival=0.92")],
    "garter": [(1, "set.proportion_gravid=0.27"), (1, "sd.adult_survival=0.25")],
    "watersnake": [
        (1, "effort.funnel_trap=1200"),
        (2, "effort.hand_capture=2000"),
        (2, "effort.funnel_trap=4000"),
    ],
    "loggerhead": [
        (2, "set.egg_survival=1"),
        (1, "set.large_juvenile_survival=0.77"),
        (3, "set.large_juvenile_survival=0.76"),
    ],
    "plans": [
        (1, "set.adult_survival=0.81"),
        (3, "set.juvenile_survival=0.52"),
        (1, "set.adult_survival=0.85"),
    ],
}


def said(shown):
    return text_of(shown.regions["lesson"])


def test_there_is_a_lesson_for_each_study_and_one_on_plans():
    assert set(built_in()) == {*studies(), "plans", "loggerhead"}


@pytest.mark.parametrize("name", WALKS)
def test_a_lesson_can_be_finished(name):
    shown = Shown({"lessons.name": name, **opening(lesson_from(built_in()[name]), 1)})
    for position, (guess, move) in enumerate(WALKS[name], 1):
        assert "Predict." in said(shown.check())
        shown = shown.then(f"lessons.guess={guess}")
        assert "Aim for" in said(shown)
        shown = shown.then(move).check()
        assert "You predicted it" in said(shown)
        shown = shown.press("Next step" if position < len(WALKS[name]) else "Finish")
    count = len(WALKS[name])
    assert (said(shown), shown.state["view"]) == ("", "lessons")
    assert f"agreed with {count} of your {count} predictions" in shown.check().text
    assert not [key for key in shown.press("Back to the lessons").state if key.startswith("lessons.")]


def test_the_recap_sets_each_prediction_beside_what_was_found():
    start = "study=indigo&lessons.name=indigo&lessons.guess=1&set.adult_survival=0.81"
    shown = Shown(start).press("Next step").then("lessons.guess=2&set.clutch_size=14.2").press("Next step")
    text = shown.then("lessons.guess=1&set.maturation=0.5").press("Finish").check().text
    assert "agreed with 1 of your 3" in text
    assert "You predicted: A tenth more eggs Found: A tenth more adult survival." in text


def test_a_step_can_be_returned_to_from_another_page_with_its_prediction():
    start = {"lessons.name": "indigo", **opening(lesson_from(built_in()["indigo"]), 1), "lessons.guess": "1"}
    assert "Back to" not in said(Shown(start))
    back = Shown(start | {"view": "paper"}).press("Back to this step's page")
    assert (back.state["view"], back.state["lessons.guess"]) == ("elasticity", "1")


@pytest.mark.parametrize(("view", "hidden"), [("overview", True), ("workshop", False)])
def test_a_prediction_hides_every_page_but_present(view, hidden):
    shown = Shown({"lessons.name": "indigo", **opening(lesson_from(built_in()["indigo"]), 1), "view": view})
    assert ("predicting" in shown.regions["lesson"]["props"]["className"]) == hidden


def test_a_link_into_the_middle_of_a_lesson_still_ends_in_a_recap():
    shown = Shown("study=indigo&lessons.name=indigo&lessons.step=3&lessons.guess=2&set.maturation=0.5")
    text = shown.press("Finish").check().text
    assert (text.count("No prediction was kept"), "1 of your 1 prediction." in text) == (2, True)
    assert "An earlier prediction" in shown.then("lessons.guesses=9").problems


@pytest.mark.parametrize("name", WALKS)
def test_a_projector_shows_one_figure_and_the_slider_to_move(name):
    lesson = lesson_from(built_in()[name])
    for position, step in enumerate(lesson.steps, 1):
        start = {"lessons.name": name, **opening(lesson, position), "projector": "1", "lessons.guess": "1"}
        shown = Shown(start).check()
        (figure,) = [node for node in shown.nodes() if node["props"].get("role") == "img"]
        assert step.show in figure["props"]["aria-label"]
        assert {*step.move} <= {node["props"].get("data-key") for node in shown.nodes()}
        assert shown.regions["lesson"]["props"]["data-move"].split() == step.move


def test_a_plan_is_measured_as_the_steps_link_has_it():
    """Wardens cost 6,000 a year."""
    text = (
        built_in()["plans"]
        .replace("study=viper", "study=viper&plan.years=3")
        .replace("cost_per_extra", "cost")
    )
    assert read_lesson(text, "mine.toml").steps[0].values()["wardens"] == 18_000
    with pytest.raises(InputError, match='Did you mean "Wardens"'):
        read_lesson(text.replace('alternative = "Wardens"', 'alternative = "Warden"'), "a").steps[0].values()


def test_a_wrong_prediction_and_a_stray_slider_are_named():
    shown = Shown("study=indigo&lessons.name=indigo&lessons.guess=1&set.adult_survival=0.81")
    assert "You predicted “A tenth more eggs”. The answer" in said(shown)
    assert "Something else has changed" in said(shown.then("set.clutch_size=3"))


def test_a_teachers_copy_is_checked_against_the_model_not_the_text():
    """With far more eggs on offer, the other choice becomes the right one."""
    text = built_in()["indigo"].replace("clutch_size = 10.45", "clutch_size = 20").replace("Eggs or", "My")
    listed = Shown({"view": "lessons", "lessons._file": uploaded("mine.toml", text.encode("utf-16"))})
    assert "My adults?" in listed.check().text
    shown = Shown({"lessons.text": text, "lessons.guess": "1", "set.adult_survival": "0.81"})
    assert "You predicted it" in said(shown)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "Upgrade"),
        ("set.clutch_size", "set.clutch", "step 2: move"),
        ("{eggs}", "{egs}", 'Did you mean "eggs"'),
        ("study=indigo", "study=/etc", "no study called"),
        ('score = "eggs"', 'score = "open(1)"', "no function"),
    ],
)
def test_a_faulty_lesson_names_the_place(old, new, message):
    with pytest.raises(InputError, match=message):
        read_lesson(built_in()["indigo"].replace(old, new), "mine.toml")


def test_a_damaged_lesson_gives_a_lesson_or_a_message():
    random, text = np.random.default_rng(1), built_in()["viper"]
    for start in random.integers(len(text), size=150):
        damaged = text[:start] + text[start + random.integers(1, 12) :]
        shown = Shown({"study": "viper", "view": "export", "lessons.text": damaged, "lessons.guess": "1"})
        assert said(shown) or shown.problems


def test_a_step_shows_its_own_plan_and_leaves_the_users_alone():
    mine = Shown("study=viper&view=plan").press("Start an empty plan").then("plan.years=7")
    shown = mine.then(LEAVE | {NAME: "plans"} | opening(lesson_from(built_in()["plans"]), 3))
    assert "Winter dens" in shown.text and "Animals at the start" not in shown.text
    left = shown.press("Leave the lesson")
    assert left.state["plan.form"] == mine.state["plan.form"] and "Winter dens" not in left.text


def test_a_step_with_a_plan_on_another_view_leaves_the_users_alone_too():
    text = built_in()["plans"].replace("view=forecast", "view=forecast&plan.years=3")
    mine = Shown("study=viper&view=plan").then("plan.years=7")
    shown = mine.then(LEAVE | {"lessons.text": text} | opening(lesson_from(text), 1))
    assert "after 3 years" in shown.text
    assert shown.state["plan.form"] == mine.state["plan.form"]
