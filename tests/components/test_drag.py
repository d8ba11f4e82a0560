"""What a held slider is sent."""

import gzip
import json
from contextlib import ExitStack

import numpy as np
import pytest
from flask import Flask

from components import links
from components.frame.drag import answer, patch
from components.server import cache, crowd, transport
from demography import InputError, Scenario, analyze, load_model, studies
from tests.components.pages import Shown
from tests.support import matrix_model


def replied(state, key, parts, whole=True, low=0, high=1):
    question = {"state": state, "key": key, "whole": whole, "min": low, "max": high, "parts": parts}
    return json.loads("".join(answer(question)))


def asked(part, state, key, *more, **named):
    return replied(state, key, [part], *more, **named)[part]


@pytest.fixture
def cached():
    server = Flask(__name__)
    cache.attach(server)
    with server.app_context():
        yield


def patched(base, change):
    if isinstance(change, list):
        return change[0]
    made = base.copy()
    for key, part in change.items():
        key = int(key) if isinstance(base, list) else key
        made[key] = patched(base[key], part)
    return made


@pytest.mark.parametrize("view", ["overview", "kernel", "removal"])
def test_a_frame_is_the_exact_page_and_holds_only_what_changes(view):
    state, key = {"study": "watersnake", "view": view}, "set.litter_size"
    base, frame = asked("base", state, key), asked("9", state, key)
    exact = Shown(state | {key: "9"}).regions
    assert patched(base["regions"], frame["patch"]) == {
        name: exact[name] for name in ("growth", "interval", "meaning", "view")
    }
    assert frame["digest"] == base["digest"]
    assert "Download CSV" not in json.dumps(frame)
    assert patch(base["regions"], base["regions"]) == {}


@pytest.mark.parametrize("study", studies())
def test_lambda_along_each_slider_is_good_to_0_002_or_marked_rough(study):
    scenario, random, smooth = Scenario(load_model(study)), np.random.default_rng(1), []
    for name, rate in scenario.definition.rates.items():
        if rate.kind == "switch" or rate.advanced:
            continue
        low, high = rate.slider
        track = asked("track", {"study": study}, f"set.{name}", False, low, high)
        lambdas = np.array(track["lambdas"], float)
        for share in random.random(6):
            smooth.append(not track["rough"][int(share * len(track["rough"]))])
            if smooth[-1]:
                shown = round(np.interp(share, np.linspace(0, 1, len(lambdas)), lambdas), 3)
                exact = analyze(scenario.with_rates(**{name: low + share * (high - low)})).lambda_
                assert shown == pytest.approx(exact, abs=0.002)
    assert np.mean(smooth) > 0.8


def test_a_jump_is_rough_and_a_refusal_has_no_picture():
    model = matrix_model(
        [["0.8 - x + 0.1 * above(x, 0.303)"]], rates={"x": {"value": 0.1, "kind": "probability"}}
    )
    state = links.state_of(Scenario(model))
    track = asked("track", state, "set.x")
    assert np.flatnonzero(track["rough"][:170]).tolist() == [60]
    assert track["lambdas"][-1] is None
    assert "is negative" in asked("0.95", state, "set.x")["refused"]


def test_an_effort_has_a_track():
    track = asked("track", {"study": "indigo"}, "effort.share", False)
    assert track["lambdas"][100] == pytest.approx(0.75 * 1.031, abs=0.001)


def test_one_request_brings_every_frame_that_others_have_had_drawn(cached):
    state, key, values = {"study": "indigo"}, "set.adult_survival", [f"{n / 20:g}" for n in range(21)]
    frames = {value: asked(value, state, key) for value in values}
    assert replied(state, key, values) == {"busy": False, **frames}


def test_a_reply_of_large_frames_stops_short_so_that_the_first_is_not_held_up(cached):
    state, key = {"study": "watersnake", "view": "kernel"}, "set.yearly_survival"
    values = [f"0.{n}" for n in range(9, 4, -1)]
    for value in values:
        asked(value, state, key)
    assert list(replied(state, key, values)) == ["busy", *values[:3]]


def test_a_busy_server_draws_no_frame_but_gives_lambda_and_what_it_has(cached):
    state, key = {"study": "indigo"}, "set.adult_survival"
    asked("0.5", state, key)
    with crowd.place(), crowd.place(), crowd.place("another's drag"):
        reply = replied(state, key, ["track", "0.4", "0.5"])
    assert (list(reply), reply["busy"]) == (["busy", "track", "0.5"], True)
    assert "0.4" in replied(state, key, ["0.4"])


def test_pages_always_have_room_and_a_room_waits_on_one_drag_only_for_a_time(monkeypatch):
    with ExitStack() as open_:
        names = ["a", "a", "a", "b", "c", "d", None, "a"]
        assert [open_.enter_context(crowd.place(name)) for name in names] == [name != "d" for name in names]
        monkeypatch.setattr(crowd, "_JOIN_SECONDS", 0)
        assert [open_.enter_context(crowd.place(name)) for name in "abb"] == [False, True, False]


@pytest.mark.parametrize("accepts", ["gzip", "identity"])
def test_pieces_that_were_compressed_apart_read_as_one(accepts):
    pieces = ['["', "λ साँप" * 20_000, "", '","', "λ साँप" * 20_000, '"]']
    with Flask(__name__).test_request_context(headers={"Accept-Encoding": accepts}):
        content = transport.compressed_once(pieces).get_data()
    assert (gzip.decompress(content) if accepts == "gzip" else content).decode() == "".join(pieces)


@pytest.mark.parametrize(
    "fault", [{"state": {"study": 1}}, {"min": None}, {"parts": ["x"]}, {"parts": [1]}, {"parts": ["1"] * 99}]
)
def test_a_request_that_is_not_ours_is_refused(fault):
    with pytest.raises(InputError):
        answer(
            {"state": {}, "key": "set.adult_survival", "whole": True, "min": 0, "max": 1, "parts": []} | fault
        )
