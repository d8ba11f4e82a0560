"""What a held slider is sent."""

import json

import numpy as np
import pytest

from components import links
from components.frame.drag import answer, patch
from demography import InputError, Scenario, analyze, load_model, studies
from tests.components.pages import Shown
from tests.support import matrix_model


def asked(kind, state, key, whole=True, **more):
    return json.loads(answer(kind, {"state": state, "key": key, "whole": whole, **more}))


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
    track, frame = asked("track", state, key, min=5, max=30), asked("frame", state, key, value="9")
    exact = Shown(state | {key: "9"}).regions
    assert patched(track["base"], frame["patch"]) == {
        name: exact[name] for name in ("growth", "meaning", "view")
    }
    assert frame["digest"] == track["digest"]
    assert "Download CSV" not in json.dumps(frame)
    assert patch(track["base"], track["base"]) == {}


@pytest.mark.parametrize("study", studies())
def test_lambda_along_each_slider_is_good_to_0_002_or_marked_rough(study):
    scenario, random, smooth = Scenario(load_model(study)), np.random.default_rng(1), []
    for name, rate in scenario.definition.rates.items():
        if rate.kind == "switch" or rate.advanced:
            continue
        low, high = rate.slider
        track = asked("track", {"study": study}, f"set.{name}", False, min=low, max=high)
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
    track = asked("track", state, "set.x", min=0, max=1)
    assert np.flatnonzero(track["rough"][:170]).tolist() == [60]
    assert track["lambdas"][-1] is None
    assert "is negative" in asked("frame", state, "set.x", value="0.95")["refused"]


def test_an_effort_has_a_track():
    track = asked("track", {"study": "indigo"}, "effort.share", False, min=0, max=1)
    assert track["lambdas"][100] == pytest.approx(0.75 * 1.031, abs=0.001)


@pytest.mark.parametrize(
    "data",
    [None, {}, {"state": {"study": 1}, "key": "k", "whole": True}, {"state": {}, "key": "k", "whole": True}],
)
def test_a_request_that_is_not_ours_is_refused(data):
    with pytest.raises(InputError):
        answer("frame", data)
