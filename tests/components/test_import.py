"""The import view: what it shows, what it asks, and what it leaves alone."""

from tests.components.pages import Shown, uploaded


def pasted(text):
    return Shown({"study": "indigo", "view": "import", "import._text": text})


def test_nothing_changes_until_the_model_is_used():
    content = ";young;adult\nyoung;0;2\nadult;0,3;0,5".encode("utf-16")
    shown = Shown({"study": "indigo", "view": "import", "import._files": uploaded("b.csv", content)}).check()
    assert "λ = 1.064" in shown.text and shown.state["study"] == "indigo"
    used = shown.press("Use this model").check()
    assert (used.lambda_, used.state["view"]) == ("1.064", "overview")


def test_a_failed_import_leaves_the_model():
    shown = pasted("[0 2 0.3]").check()
    assert "3 numbers" in shown.text and "Use this model" not in shown.text
    assert shown.state["study"] == "indigo"


def test_a_transpose_is_asked_about_for_each_new_matrix():
    shown = pasted("[0 0.3; 2 0.5]").check()
    assert "Use this model" not in shown.text
    answered = shown.press("Rows are from: swap them").check()
    assert "Use this model" in answered.text
    assert "Which way" in answered.then({"import._text": "[0 0.2; 3 0.5]"}).text


def test_the_files_time_step_outlasts_another_answer():
    shown = pasted("ProjectionInterval,matA\n0.5,[0 2 0.3 0.5]").then({"import._answer_census": "post"})
    assert "1.132 a year" in shown.check().text  # 1.064²


def test_the_split_can_be_corrected():
    shown = pasted("[0.6 2; 0.3 0.5]").press("0.6").check()
    assert "0.6 births" in shown.text
    both = shown.then({"import._answer_births": "1,1=0.2"}).check()
    assert "0.2 is births" in both.text
    wrong = both.then({"import._answer_births": "1,1=9"})
    assert "row 1, column 1" in wrong.problems and "0.2 is births" in wrong.text


def test_births_that_could_be_shrinking_are_pointed_out():
    shown = pasted(",small,medium,large\nsmall,0.4,0.1,2.5\nmedium,0.3,0.5,0.1\nlarge,0,0.3,0.8").check()
    assert "from medium to small is taken as births" in shown.text
    assert "survivors that shrank" not in shown.then({"import._answer_births": "1,2=none"}).text


def test_a_table_of_years_is_shown_in_place_of_the_unchanged_rates():
    text = pasted("year,adult survival\n2019,0.7\n2020,0.8\n2021,0.65").check().text
    assert "Years read" in text and "The rates as read" not in text


def test_seasons_show_their_order_which_can_be_corrected():
    shown = (
        pasted("spring\n0,3\n0.6,0.7\n\nwinter\n0.5,0\n0,0.9").press("Seasons of one year, in order").check()
    )
    assert "1. spring" in shown.text and "λ = 1.269" in shown.text  # λ² − 0.63 λ − 1.5 × 0.54 = 0
    later = shown.press("Start here").press("0.5").check()
    assert "1. winter" in later.text and "0.5 births" in later.text
    wrong = later.then({"import._answer_season-order": "winter"})
    assert "leaves out spring" in wrong.problems and "1. winter" in wrong.text
    assert (
        "Survival within stage 2 in winter"
        in later.press("Use this model").then("view=elasticity").check().text
    )


def test_males_are_asked_about_and_can_be_corrected():
    shown = pasted(",female,male\nfemale,1.1,0\nmale,0.5,0.9").check()
    assert "Which stages are male" in shown.text and "Use this model" not in shown.text
    answered = shown.press("These are male").check()
    assert "0.5 births" in answered.text and "counted apart: male" in answered.text
    assert "counted apart" not in answered.then({"import._answer_male-stages": "none"}).check().text
    assert "no stage called" in answered.then({"import._answer_male-stages": "bull"}).problems


def test_one_split_holds_at_every_linked_site():
    shown = pasted("a\n0,2\n0.3,0.5\n\nb\n0,3\n0.3,0.6").press("Sites of one population, to link by moves")
    text = shown.press("0.6").check().text
    assert "0.6 births" in text and "0.5 births" in text
