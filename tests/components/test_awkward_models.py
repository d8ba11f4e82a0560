"""Every view, on life cycles at the edge of what the theory assumes. Each λ is a closed form."""

import numpy as np
import pytest

from components import links
from components.views import available
from demography import Scenario
from tests.components.pages import Shown, values
from tests.support import kernel_model, matrix_model

_RATES = {"s": {"value": 0.5, "kind": "probability"}}


def _ages(count, fertility):
    """Half live through the first year, and 90% through each later one. Only two-year-olds breed."""
    survival, births = np.diag([0.0, *[0.9] * (count - 2)], -1).tolist(), np.zeros((count, count))
    survival[1][0], births[0, 2] = "s", fertility
    return survival, births


CASES = {
    "one stage": ([["s"]], [[0.7]], 1.2),
    "nilpotent": (*_ages(3, 0), 0),
    "nothing breeds": ([["s", 0], [0.25, 0.8]], None, 0.8),
    "nothing dies": ([["s", 0], ["1 - s", 1]], None, 1),
    "cyclic": (*_ages(3, 1.1**3 / 0.45), 1.1),
    "60 ages, most past breeding": (*_ages(60, 0.7**3 / 0.45), 0.7),
}


def state_for(case, **settings):
    survival, fertility, _ = CASES[case]
    return links.state_of(Scenario(matrix_model(survival, fertility, rates=_RATES), **settings))


def numbers(data):
    return values(data) if isinstance(data, dict) else np.array(data, dtype=float)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("busy", [False, True], ids=["as saved", "with removal, an SE and a yearly SD"])
def test_every_view_draws(case, busy):
    settings = {"efforts": {"share": 0.2}, "ses": {"s": 0.05}, "yearly_sds": {"s": 0.1}} if busy else {}
    state = state_for(case, **settings) | {"maths": "1", "forecast.runs": "200", "uncertainty.draws": "200"}
    for view in available(links.scenario_from(state)):
        shown = Shown(state | {"view": view.name}, job=True).sound()
        assert shown.state["view"] == view.name
        assert float(shown.lambda_) == pytest.approx(CASES[case][2] * (0.8 if busy else 1), abs=6e-4)
        for axis in (
            figure["layout"].get(name, {}) for figure in shown.figures for name in ("xaxis", "yaxis")
        ):
            low, high = numbers(axis.get("range", [0, 1]))
            assert np.isfinite([low, high]).all() and low != high, view.name


@pytest.mark.parametrize("case", CASES)
def test_removing_a_share_of_every_stage_lowers_lambda_by_that_share(case):
    curve = Shown(state_for(case) | {"view": "removal"}).figures[0]["data"][0]
    assert numbers(curve["y"]) == pytest.approx(CASES[case][2] * (1 - numbers(curve["x"])), abs=1e-5)


@pytest.mark.parametrize(
    ("case", "view", "finding"),
    [
        ("nilpotent", "overview", "die out within 30 years"),
        ("nilpotent", "overview", "if they start spread evenly"),
        ("nilpotent", "removal", "λ is 0 even without removal"),
        ("nothing dies", "map", "already hold steady"),
    ],
)
def test_the_finding_fits_the_edge_case(case, view, finding):
    assert finding in Shown(state_for(case) | {"view": view}).text


def test_a_long_matrix_has_few_cells_of_elasticity_which_sum_to_one():
    shown = Shown(state_for("60 ages, most past breeding") | {"view": "overview"})
    cells = next(numbers(t["z"]) for f in shown.figures for t in f["data"] if t["type"] == "heatmap")
    assert cells.size <= 64
    assert np.nansum(cells) == pytest.approx(1, abs=1e-3)


def test_rounding_error_is_not_growth():
    state = links.state_of(Scenario(matrix_model([[0.5]], [[0.5 + 1e-15]])))
    assert "barely grow" not in Shown(state | {"view": "removal"}).text


def test_a_late_breeder_is_not_compared_with_a_matrix_of_juveniles():
    kernel = {
        "limits": [0, 100],
        "survival": "0.9 * normal(z1, z + 0.03 * (90 - z), 1)",
        "fertility": "5 * above(z, 70) * normal(z1, 10, 1)",
    }
    shown = Shown(links.state_of(Scenario(kernel_model(kernel))) | {"view": "classes"})
    assert "mature too late" in shown.text and not shown.figures
