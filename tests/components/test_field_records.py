"""Nests, collars, counts and growth on the page, from invented records."""

import math

import pytest

from components.links import scenario_from
from components.plans.form import form_in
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


def opened(kind, text, study="indigo", **more):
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
    shown = opened("collars", COLLARS.replace("predation", "vanished"))
    assert '"vanished"' in shown.text and not shown.figures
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
