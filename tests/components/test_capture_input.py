"""Choosing and correcting capture data on the page."""

from components.links import is_private
from demography.estimation.records.example import example
from tests.components.pages import Shown, uploaded


def opened(text):
    return Shown({"view": "captures", "captures._file": uploaded("f.csv", text.encode())})


def test_the_example_is_labelled_and_has_its_classes():
    shown = Shown("view=captures").press("Try a simulated example").check()
    assert "simulated animals over 11 occasions" in shown.text
    assert "States: Subadult, Adult" in shown.text
    assert shown.press("Download the simulated log").file == example().content


def test_a_question_is_answered_privately():
    asked = opened("tag,date\n01,03/04/2020\n01,03/04/2021\n02,03/05/2020").check()
    shown = asked.press("Day first: 3 April 2020").check()
    assert "2 animals over 2 occasions (2020 to 2021); 1 (50%) caught again" in shown.text
    assert all(is_private(key) for key, value in shown.state.items() if value in ("dmy", "f.csv"))


def test_a_bad_correction_can_be_mended_and_goes_with_its_file():
    bad = opened("111 1 0;\n101 0 1;").then({"captures._answer_groups": "a,b,c"}).check()
    assert "followed by 2 numbers" in bad.text
    assert "a,b,c" in [node["props"]["value"] for node in bad.nodes("Input")]
    assert "5 animals" in bad.then({"captures._file": uploaded("g.inp", b"110 5;")}).text
