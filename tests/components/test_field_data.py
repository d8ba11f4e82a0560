"""One upload for all field records: what it is taken for, its corrections, and the views that it took in."""

import hashlib

import pytest

from components.frame.keeping import keys
from components.links import scenario_from
from tests.components.pages import Shown, uploaded

CATCHES = "day,catch,effort\n1,400,100\n2,200,100\n3,100,100"
HISTORIES = "111 10; 110 10; 101 5; 100 20; 001 7;"
HOLDS = "captures._answer_holds"


def opened(text, **more):
    return Shown({"view": "captures", "captures._file": uploaded("f.csv", text.encode()), **more}).check()


def mixed_log():
    """Of 64 snakes, all are caught while they live, and half die in each half of a year."""
    days = ["2020-04-15", "2020-10-15", "2021-04-15", "2021-10-15"]
    rows = [f"indigo,T{n},{day},released" for at, day in enumerate(days) for n in range(64 >> at)]
    rows += [f"racer,R{n},{day},released" for day in days for n in range(5)]
    rows += ["indigo,,2020-04-16,released", "indigo,T63,2021-10-20,hit by car"]
    return "\n".join(["species_id,tag,date,fate", *rows])


@pytest.mark.parametrize(
    ("text", "kind", "found"),
    [
        (HISTORIES, "live recaptures", "52 animals over 3 occasions"),
        ("101010 9; 101100 3; 110000 2;", "known fates", "14 animals of known fate"),
        (CATCHES, "catches and effort", "700 were removed"),
        ("year,count\n2001,100\n2002,110\n2003,101\n2004,111", "yearly counts", "Plan for 111"),
        ("year,survival,se\n2001,0.6,0.06\n2002,0.7,0.06\n2003,0.8,0.06", "yearly estimates", "Mean of"),
        ("size,litter\n50,3\n60,5\n70,4\n80,8\n90,9", "sizes", "The mean litter"),
    ],
)
def test_a_file_is_taken_for_what_it_holds(text, kind, found):
    shown = opened(text)
    shown = (shown.press("Fit these records") if "Fit these records" in shown.text else shown).text
    assert f"Taken for {kind}" in shown and found in shown


def test_a_file_that_could_be_anything_is_asked_about_and_the_answer_can_be_changed():
    counts = opened("a,b\n1,2\n3,4").press("Yearly counts").check()
    assert "which column holds the catch" in counts.then({HOLDS: "catches"}).check().text


def test_records_that_nothing_here_fits_are_not_fitted():
    shown = opened(HISTORIES).then({HOLDS: "occupancy"}).check()
    assert "does not fit that model" in shown.text and "Fit standard models" not in shown.text


def test_a_mixed_log_is_asked_about_shown_and_sent_as_a_yearly_rate():
    read = (
        opened(mixed_log())
        .press("Only indigo (122 rows)")
        .press("Found dead")
        .press("2 occasions a year: Apr and Oct")
        .check()
    )
    assert "64 animals over 4 occasions" in read.text and "120 captures" in read.text
    assert "Not indigo 20 122" in read.text and "No tag 1 142" in read.text
    columns = {node["props"]["value"] for node in read.nodes("Dropdown")}
    assert {"species_id", "tag", "date", "fate"} <= columns
    assert "Which should be fitted?" in read.press('Undo species: "indigo"').text
    fitted = read.press("Fit this model").then("", job=True)
    assert "That is a built-in model. If your records are of another animal" in fitted.text
    assert 'These estimates are of the species "indigo".' in fitted.then("study=viper", job=True).text
    sent = fitted.then({"captures._use:Survival": "adult_survival"}).press("Use these estimates")
    assert scenario_from(sent.state).values["adult_survival"] == pytest.approx(0.25, abs=1e-3)


def test_an_error_keeps_the_reading_and_its_controls():
    shown = opened("tag,date\nA,2020-04-15\nB,2020-04-16\nA,2020-04-20")
    assert "fewer than two occasions" in shown.text and 'Tag from "tag"' in shown.text
    assert "--tag-column" not in shown.text and "Column of tag" in shown.text


def test_a_column_that_is_not_there_can_be_chosen_again():
    shown = opened(mixed_log()).then({HOLDS: "live", "captures._answer_tag-column": "gone"}).check()
    assert '"gone"' in shown.text and "Column of tag" in shown.text


def test_an_old_link_keeps_its_options_through_a_change_of_model():
    shown = Shown("study=watersnake&view=catches&catches.estimator=leslie").press("Try a simulated example")
    assert shown.state["view"] == "captures"
    assert shown.then("study=indigo").check().state["catches.estimator"] == "leslie"


def test_records_kept_by_two_old_views_both_open():
    assert {"sizes", "catches", "yearly-estimates"} <= {*keys()["kept"]}
    both = opened(HISTORIES, **{"catches._file": uploaded("traps.csv", CATCHES.encode())})
    assert "52 animals" in both.text
    catches = both.press("Open traps.csv, kept from before").check()
    assert "700 were removed" in catches.text
    assert "52 animals" in catches.press("Open f.csv, kept from before").check().text


def test_the_maths_is_that_of_the_file():
    assert "Leslie: C / E" in opened(CATCHES, maths="1").text


def test_pasted_records_can_be_cleared_for_another_kind():
    shown = Shown("view=catches").press("Try a simulated example").check()
    live = shown.press("Clear the pasted records").then({"captures._text": HISTORIES}).check()
    assert "Taken for live recaptures" in live.text


def test_columns_chosen_in_an_old_view_still_hold():
    about = hashlib.sha256(b"a\nb").hexdigest()[:6]
    chosen = {f"catches._catch_{about}": "1", f"catches._effort_{about}": "0"}
    assert (
        "700 were removed"
        in Shown({"view": "catches", "catches._text": "a,b\n5,400\n5,200\n5,100", **chosen}).text
    )
