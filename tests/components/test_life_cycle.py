"""The life-cycle diagram, from 1 stage to 300."""

from itertools import combinations

import numpy as np
import pytest

from components.drawing.life_boxes import MOST_BOXES, boxes_of
from components.drawing.life_cycle import life_cycle_chart
from demography import Model, Scenario, analyze, studies
from tests.model.test_animal import turtle


def of_matrices(names, survival, fertility):
    matrix = {"survival": np.asarray(survival).tolist(), "fertility": np.asarray(fertility).tolist()}
    return Scenario(Model.from_dict({"format": 1, "name": "Test", "stages": names, "matrix": matrix}))


def leslie(count):
    fertility = np.zeros((count, count))
    fertility[0, count // 4 :] = np.linspace(0.5, 2, count - count // 4)
    survival = np.diag([0.3, *np.linspace(0.7, 0.9, count)][: count - 1], -1)
    return of_matrices([f"Age {age}" for age in range(count)], survival, fertility)


def tangled(count):
    """Every stage leads to every other, and has a long name."""
    cells = np.random.default_rng(count).random((2, count, count)) / count
    return of_matrices([f"Rather large plants of kind {n} in flower" for n in range(count)], *cells)


def texts(scenario, reference=None):
    chart = life_cycle_chart(analyze(scenario), reference and analyze(reference))
    return [label["text"] for label in chart.figure["layout"]["annotations"]]


def test_a_run_of_ages_is_one_box_with_its_own_numbers():
    births = ["0.42, oldest", "0.52"]  # 0.75 and 0.93 times 0.7 × 0.2 × 8 × 0.5
    survival = ["0.3", "0.75", "0.75, oldest", "0.93"]
    names = ["Hatchling", "Juvenile ages 1–8", "Adult", "Survival", "Births"]
    assert sorted(texts(turtle())) == sorted([*names, *survival, *births])


def test_a_leslie_matrix_is_cut_at_the_first_year_and_at_maturity():
    result = analyze(leslie(60))
    assert boxes_of(result, result).names == ["Age 0", "Ages 1–14", "Ages 15–59"]


@pytest.mark.parametrize("rates", [{"age_at_maturity": 4}, {"age_at_maturity": 11.5}, {"nest_survival": 0}])
def test_a_drag_moves_no_box_and_no_arrow(rates):
    usual = analyze(turtle())
    before, after = (
        [(trace["x"].tolist(), trace["y"].tolist()) for trace in life_cycle_chart(one, usual).figure["data"]]
        for one in (usual, analyze(turtle().with_rates(**rates)))
    )
    assert before == after


def test_merged_stages_keep_lambda():
    result = analyze(tangled(40))
    merged = boxes_of(result, result).projection
    assert max(np.linalg.eigvals(merged.matrix).real) == pytest.approx(result.lambda_)


@pytest.mark.parametrize(
    "scenario",
    [
        *map(Scenario, studies().values()),
        *(make(count) for make in (leslie, tangled) for count in (1, 2, 5, 8, 9, 60, 300)),
    ],
)
def test_no_labels_overlap_on_a_phone(scenario):
    result = analyze(scenario)
    chart = life_cycle_chart(result)
    assert len(boxes_of(result, result).names) <= MOST_BOXES
    areas = []
    for label in chart.figure["layout"]["annotations"]:
        lines = label["text"].replace("&lt;", "<").split("<br>")
        width, height = 6.5 * max(map(len, lines)), 15 * len(lines)
        left = label["x"] - width * {"left": 0, "center": 0.5, "right": 1}[label["xanchor"]]
        areas.append((left, left + width, -label["y"] - height / 2, -label["y"] + height / 2))
        assert 0 <= left <= 330 - width and 0 <= areas[-1][2] <= chart.height - height
    for a, b in combinations(areas, 2):
        assert a[1] <= b[0] or b[1] <= a[0] or a[3] <= b[2] or b[3] <= a[2]
