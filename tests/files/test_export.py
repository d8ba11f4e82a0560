import os
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from demography import InputError, Scenario, load_model, read_model
from demography.files.export import model_text, python_snippet
from demography.files.settings import opening_scenario
from demography.files.toml_layout import toml_text
from tests.support import BIRD, POPULATIONS, TWO_STAGES, kernel_model, matrix_model

AWKWARD = ['=1+1 "it\'s" \\ é', "</script><b>x</b>\n'''"]


def again(scenario):
    return opening_scenario(read_model(model_text(scenario)))


def assert_same(first, second):
    assert (first.population, first.efforts, first.values) == (
        second.population,
        second.efforts,
        second.values,
    )
    assert np.array_equal(first.projection.survival, second.projection.survival)
    assert np.array_equal(first.projection.fertility, second.projection.fertility)


@pytest.mark.parametrize(("study", "population"), POPULATIONS)
def test_export_then_import_gives_the_same_numbers(study, population):
    model = load_model(study)
    definition = model.population(population)
    rates = {name: r.value * 0.97 for name, r in definition.rates.items() if r.kind != "switch"}
    efforts = {name: (method.max_effort or 1) / 7 for name, method in definition.methods.items()}
    chosen = {"mesh": 61, "eviction": "truncate"} if definition.mesh else {}
    if "share" in efforts and not definition.mesh:
        chosen["removal_stages"] = definition.stages[1:]
    scenario = Scenario(model, population, rates, efforts, **chosen)
    assert_same(scenario, again(scenario))


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(kernel_model(), efforts={"share": 0.3}, removal_sizes=(4.1, 7)),
        Scenario(matrix_model(*TWO_STAGES), efforts={"share": 0.3}, removal_stages=[]),
        Scenario(matrix_model(*TWO_STAGES, stages=AWKWARD), efforts={"share": 1}, removal_stages=AWKWARD[1:]),
    ],
)
def test_the_chosen_animals_are_saved(scenario):
    assert_same(scenario, again(scenario))


def test_earlier_settings_do_not_outlive_their_scenario():
    removing = again(Scenario(read_model(BIRD), efforts={"share": 0.5}))
    assert again(removing.without_removal()).efforts == {}


def test_saved_removal_belongs_to_its_population():
    model = again(Scenario(load_model("watersnake"), "ontario", efforts={"funnel_trap": 5})).model
    assert [opening_scenario(model, name).efforts for name in ("ontario", "average")] == [
        {"funnel_trap": 5},
        {},
    ]


def test_a_bad_setting_names_its_place():
    with pytest.raises(InputError, match=r"Mésange, settings: .*nets"):
        opening_scenario(read_model(BIRD + "[settings]\nefforts = { nets = 1 }"))


def test_a_matrix_has_a_row_to_a_line():
    assert "survival = [\n    [0, 0],\n    [0.3, 0.5],\n]" in model_text(Scenario(matrix_model(*TWO_STAGES)))


_TEXT = st.text(max_size=50)
_VALUES = st.recursive(
    st.booleans() | st.floats(allow_nan=False) | _TEXT,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_TEXT, inner, max_size=3),
    max_leaves=12,
)


@given(st.dictionaries(_TEXT, _VALUES, max_size=4))
def test_any_table_reads_back_as_it_was(data):
    assert tomllib.loads(toml_text(data)) == data


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        (Scenario(load_model("indigo"), rates={"maturation": 0.5}), 0.956),  # Hyslop et al. 2012
        (
            Scenario(
                matrix_model(*TWO_STAGES, stages=AWKWARD, populations={"a": {}, AWKWARD[0]: {}}),
                AWKWARD[0],
                efforts={"share": 0.5},
                removal_stages=AWKWARD[1:],
            ),
            (0.25 + 1.2625**0.5) / 2,  # of [[0, 1], [0.3, 0.25]]
        ),
    ],
)
def test_the_snippet_runs(scenario, expected, tmp_path):
    (tmp_path / "l'été.toml").write_text(model_text(scenario), "utf-8")
    (tmp_path / "run.py").write_text(python_snippet(scenario, "l'été.toml"), "utf-8")
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    printed = subprocess.check_output([sys.executable, "run.py"], cwd=tmp_path, env=environment, text=True)
    assert float(printed.removeprefix("lambda =")) == pytest.approx(expected, abs=5e-4)
