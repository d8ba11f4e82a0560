"""Nests, collars, counts and growth on the page, from invented records."""

import math

import pytest

from components.links import scenario_from
from components.plans.form import form_in
from demography.files.tables import reading as tables
from tests.components.pages import Shown, uploaded, values

VIEW = "captures"
NESTS = "nest,date,status,habitat\n" + "".join(
    f"{n},2020-05-01,active,{place}\n{n},2020-05-{end - 1},active,{place}\n{n},2020-05-{end},{fate},{place}\n"
    for n, (end, fate, place) in enumerate(
        [(21, "fledged", "wood"), (11, "failed", "wood"), (21, "fledged", "edge"), (11, "failed", "edge")]
    )
)
COLLARS = "animal,entry date,exit date,fate\n" + "".join(
    f"A{n},2020-01-01,2024-01-01,{fate}\n"
    for n, fate in enumerate(["hit by car", "predation", *["alive"] * 3])
)
GROW = {f"{VIEW}._estimate": "growth"}
COUNTS = "year,count\n2001,100\n2002,121\n2004,172\n2005,208\n"
GROWTH = "tag,date,svl\n" + "".join(
    f"T{size},2016-01-01,{size}\nT{size},2020-01-01,{900 - (900 - size) / 4 + (-1) ** (size // 100)}\n"
    for size in range(300, 900, 100)
)


FIT = "Fit these records"


def opened(*given, **more):
    return read(*given, **more).press(FIT).check()


def read(kind, text, study="indigo", **more):
    file = uploaded(f"{kind}.csv", text.encode())
    return Shown({"study": study, "view": VIEW, f"{VIEW}._file": file, **more}).check()


def choose(shown, part, value):
    """Sets the dropdown whose key holds `part`."""
    ids = (node["props"]["id"] for node in shown.nodes() if isinstance(node["props"].get("id"), dict))
    key = next(each for one in ids for each in one.values() if part in str(each))
    return shown.then({key: value}).check()


def test_nest_survival_goes_to_a_slider_for_the_whole_period():
    shown = opened("nests", NESTS)
    assert "96.67%" in shown.text and "give the days of nesting" in shown.text
    shown = shown.then({f"{VIEW}._nest_days": "30"}).check()
    sent = choose(shown, "_use_nests", "hatchling_survival").press("Use these estimates").sound()
    assert scenario_from(sent.state).values["hatchling_survival"] == pytest.approx((58 / 60) ** 30)
    apart = choose(shown.then({f"{VIEW}._nest_season": "linear"}), "_nest_groups", "habitat")
    assert "habitat edge" in apart.text and "through the season" in apart.text


def test_a_cause_of_death_becomes_an_action_with_its_se():
    shown = choose(opened("collars", COLLARS), "_collar_rate", "adult_survival")
    state = shown.press("Plan without “hit by car”").sound().state
    packed = form_in(state, scenario_from(state).model).model_dump_json()
    assert state["view"] == "plan"
    assert f"{math.exp(1 / 20):.5g}" in packed and f"{math.exp(1 / 20) / 20:.3g}" in packed


def test_an_unknown_fate_is_asked_about_on_the_page():
    shown = read("collars", COLLARS.replace("predation", "vanished"))
    assert '"vanished"' in shown.text and FIT not in shown.text and "Column of exit date" in shown.text
    assert "2 deaths" in shown.press("Died").check().text


def test_counts_are_drawn_over_the_models_projection():
    shown = opened("counts", COUNTS)
    assert "rose 20% a year" in shown.text and "lower than the counts allow" in shown.text
    model = next(trace for trace in shown.figures[0]["data"] if trace["name"] == "The model")
    assert values(model["y"])[-1] == pytest.approx(100 * 1.031**4, 2e-3)
    assert shown.press("Plan for 208").sound().state["view"] == "plan"


def test_growth_from_a_log_goes_to_a_size_model():
    assert "no curve of size" in opened("growth", GROWTH, **GROW).text
    sent = opened("growth", GROWTH, "watersnake", **GROW).press("Use these estimates").sound()
    assert scenario_from(sent.state).values["asymptotic_size"] == pytest.approx(900, abs=3)


@pytest.mark.parametrize(
    ("text", "more", "totals"),
    [
        (NESTS + "9,soon,active,wood", {}, "4 nests, of which 2 failed"),
        (COLLARS + "A9,soon,2024-01-01,alive", {}, "5 spells under a collar, 2 deaths"),
        (COUNTS + "2006,many", {}, "4 counts (2001 to 2005)"),
        (GROWTH + "T9,2016-01-01,big", GROW, "6 recaptures of 6 animals"),
        ("size,litter\n50,3\n60,5\n70,4\n80,8\n90,9\nbig,9", {}, "5 records"),
        ("day,catch,effort\n1,400,100\n2,200,100\n3,100,100\n4,few,100", {}, "3 periods"),
        (
            "year,survival,se\n2001,0.6,0.06\n2002,0.7,0.06\n2003,0.8,0.06\n2004,low,",
            {},
            "1 rate over 3 years",
        ),
    ],
)
def test_every_kind_shows_its_reading_before_any_fit(text, more, totals):
    shown = read("f", text, **more)
    assert totals in shown.text and "Left out" in shown.text and "Column of " in shown.text
    assert not shown.figures and shown.press(FIT).check().figures


def test_a_new_file_is_not_fitted_unseen():
    shown = opened("counts", COUNTS).then({f"{VIEW}._file": uploaded("b.csv", f"{COUNTS}2006,9".encode())})
    assert FIT in shown.text and not shown.figures


def test_each_group_of_collars_has_its_curve_and_its_causes():
    shown = Shown({"view": VIEW, f"{VIEW}.example": "collars"}).press("Try a simulated example").press(FIT)
    apart = choose(shown, "_collar_groups", "sex")
    assert {"sex F", "sex M"} <= {trace.get("name") for trace in apart.figures[0]["data"]}
    assert "Causes of death, sex F" in apart.text and "Causes of death, sex M" in apart.text


@pytest.mark.parametrize("kind", ["nests", "collars", "counts"])
def test_the_examples_say_that_they_are_simulated(kind):
    shown = Shown({"view": VIEW, f"{VIEW}.example": kind}).press("Try a simulated example").check()
    for step in (shown, shown.press(FIT).check()):
        assert "Simulated data." in step.text and "Simulated with" in step.text


@pytest.mark.parametrize("text", [NESTS, "ch,freq\n110,4\n101,3\n111,2", "tag,year\na,2020\na,2021"])
def test_a_request_parses_the_file_once(text, monkeypatch):
    calls, parse = [], tables._sheet
    monkeypatch.setattr(tables, "_sheet", lambda *given: calls.append(1) or parse(*given))
    read("f", text)
    assert len(calls) == 1


def test_a_fate_that_was_understood_and_the_end_of_a_study_can_be_typed():
    shown = read("collars", COLLARS + "A9,2020-01-01,,alive")
    shown = choose(choose(shown, "_answer_end", "2021-01-01"), "_answer_fates", "hit by car=censored")
    assert "6 spells under a collar, 1 death" in shown.text


def test_catches_by_weight_stay_in_their_unit_and_start_no_plan():
    shown = opened("catch", "day,catch (kg),effort\n1,6.4,1\n2,3.2,1\n3,1.6,1\n4,0.8,1")
    assert "in the unit of the catch" in shown.text and "Plan for" not in shown.text
