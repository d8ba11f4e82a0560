"""The Targets, Two rates and Short term views."""

import numpy as np
import pytest

from components.drawing.render import render
from components.drawing.tags import to_json
from components.page import Page
from components.views import map as two_rates
from components.views import short_term, targets
from demography import Scenario
from demography.progress import quiet
from tests.components.pages import Shown, text_of, values
from tests.support import kernel_model, matrix_model


def test_a_button_reaches_the_target():
    shown = Shown("study=concho&view=targets&targets.lambda=0.9").press("Set")
    assert shown.lambda_ == "0.900"
    assert "already met" in shown.text


def test_the_map_has_x_across_and_y_up():
    heat = Shown("study=indigo&view=map").figures[1]["data"][0]
    cells = values(heat["z"])
    assert cells.shape == (60, 60)
    assert (cells[0, 0], cells[-1, 0]) == pytest.approx((0.52, 1), abs=1e-3)  # no maturation


def test_choosing_the_same_rate_twice_is_no_error():
    shown = Shown("study=indigo&view=map&map.y=nest_survival").then("map.x=nest_survival").check()
    assert len(shown.figures) == 2


def test_a_kernel_is_mapped_in_a_job():
    assert len(Shown("study=watersnake&view=map&mesh=60", job=True).check().figures) == 2


def test_an_empty_start_is_refused():
    shown = Shown("study=indigo&view=short-term&short-term.start=typed&short-term.counts=0,0,0")
    assert "no animals" in shown.problems


@pytest.mark.parametrize(
    "model",
    [
        matrix_model([[0]]),
        matrix_model([["x"]], rates={"x": {"value": 0.5}}, time_step=0.25),
        matrix_model([["0.5 + 0 * x * y", 0], [0, 0.5]], rates={"x": {"value": 1}, "y": {"value": 0}}),
        matrix_model([[0, 0], [0.5, 0]], [[0, 1e29], [0, 0]]),
        matrix_model(np.eye(300, k=-1) * 0.9, np.eye(300, k=299)),
        kernel_model(),
    ],
)
def test_odd_models_get_an_explanation(model):
    scenario = Scenario(model)
    for view in (targets.VIEW, two_rates.VIEW, short_term.VIEW):
        if view.applies(scenario):
            tree = render(view.draw(Page(scenario, {}, view, progress=quiet)))
            assert to_json(tree)
            assert text_of(tree).strip()
            assert not {"nan", "inf"} & set(text_of(tree).split())
