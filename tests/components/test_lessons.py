import numpy as np
import pytest

from components.lessons import built_in, read_lesson
from components.lessons.panel import lesson_from, opening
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
        (1, "effort.funnel_trap=2500"),
    ],
}


def said(shown):
    return text_of(shown.regions["lesson"])


def test_there_is_a_lesson_for_each_study():
    assert set(built_in()) == set(studies())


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
    assert (said(shown), shown.state["view"]) == ("", "lessons")


def test_a_wrong_prediction_and_a_stray_slider_are_named():
    shown = Shown("study=indigo&lessons.name=indigo&lessons.guess=1&set.adult_survival=0.81")
    assert 'Not "A tenth more eggs". The answer' in said(shown)
    assert "Something else has changed" in said(shown.then("set.clutch_size=3"))


def test_a_teachers_copy_is_checked_against_the_model_not_the_text():
    """With far more eggs on offer, the other choice becomes the right one."""
    text = (
        built_in()["indigo"].replace("clutch_size = 10.45", "clutch_size = 20").replace("Why adults", "Mine")
    )
    listed = Shown({"view": "lessons", "lessons._file": uploaded("mine.toml", text.encode("utf-16"))})
    assert "Mine matter" in listed.check().text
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
