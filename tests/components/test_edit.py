import json
import math
from dataclasses import asdict

import numpy as np
import pytest

from components import links
from demography import InputError, Scenario, analyze, read_model, studies
from demography.analysis.stochastic.environments import environment_for
from demography.files.editing.cells import CellEdit, draft_of, edited
from demography.files.editing.model_sheets import sheets_for
from tests.components.pages import Shown
from tests.support import BIRD, kernel_model, matrix_model

TRAPS = [("methods", 0, 0, "box traps"), ("methods", 0, 1, "0.1")]
YEARS = [("yearly_rates", 0, 0, "daughters"), ("years", 0, 1, "1"), ("years", 2, 0, "2020")]
SES = [("rates", 0, 3, "0.05"), ("rates", 1, 3, "0.02"), ("correlations", 0, 2, "0.5")]


def after(*changes, start=None):
    scenario = start or Scenario(read_model(BIRD))
    for change in changes:
        scenario = edited(scenario, CellEdit(*change))
    return scenario


def growth(scenario):
    return analyze(scenario).yearly_lambda


def typed(shown, *changes, taken=()):
    batch = {"changes": [asdict(CellEdit(*change)) for change in changes], "taken": taken}
    return shown.then({"edit._changes": json.dumps(batch)})


@pytest.mark.parametrize(
    ("changes", "expected"),  # the bird's λ is its trace, 0.3 × 2 + 0.8
    [
        ([("rates", 2, 1, "3 / 2")], 1.25),
        ([("survival", 1, 1, ""), ("survival", 1, 2, "=2 * 0.45")], 0.9),
        ([("rates", 2, 0, "young per female")], 1.4),
        ([("survival", 1, 2, "stay", "define")], 1.4),
        ([("stages", 2, 0, "old"), ("survival", 2, 3, "0.9"), ("stages", 0, 0, "", "remove")], 0.9),
        ([("about", 4, 1, "2")], 1.4**0.5),
    ],
)
def test_an_edit_gives_the_right_growth(changes, expected):
    assert growth(after(*changes)) == pytest.approx(expected)


def test_a_kernel_is_edited_at_its_present_mesh():
    scenario = after(("kernel", 0, 1, "0.2 * normal(z1, 5, 0.6)"), start=Scenario(kernel_model(), mesh=80))
    assert (growth(scenario), scenario.definition.mesh.cells) == (pytest.approx(0.9), 80)


def test_an_effort_follows_its_method_and_a_choice_follows_its_stage():
    scenario = after(("methods", 0, 0, "nets"), start=after(*TRAPS).with_efforts(box_traps=5))
    assert growth(scenario) == pytest.approx(1.4 * math.exp(-0.5))
    spared = after(("methods_by_stage", 0, 2, "0"), start=scenario)
    assert growth(spared) == pytest.approx(0.6 + 0.8 * math.exp(-0.5))
    share = Scenario(read_model(BIRD), efforts={"share": 0.5}, removal_stages=["adult"])
    assert growth(after(("stages", 1, 0, "grown"), start=share)) == pytest.approx(1.0)


def test_a_new_name_reaches_every_table_and_nothing_else():
    scenario = after(*YEARS, *SES, ("rates", 2, 0, "d"), ("rates", 0, 0, "s"), ("years", 0, 2, "bad"))
    years = environment_for(scenario)
    assert (years.labels, years.states) == (("1", "2", "2020"), ("bad", "good", "good"))
    assert years.matrices.trace(axis1=1, axis2=2) == pytest.approx([1.1, 1.4, 1.4])
    assert scenario.definition.correlations.among(["s", "adult_survival"])[0, 1] == 0.5
    model = matrix_model([["exp(exp) * 1.e1 * e1"]], rates={"exp": 0, "e1": 0.05})
    renamed = after(("rates", 0, 0, "a"), ("rates", 1, 0, "b"), start=Scenario(model))
    assert renamed.model.file.matrix.survival == [["exp(a) * 1.e1 * b"]]


def test_yearly_matrices_follow_the_stages():
    years = {"matrices": [{"survival": [[s]], "fertility": [[0.0]]} for s in (0.4, 0.6)]}
    start = Scenario(matrix_model([[0.5]], years=years))
    scenario = after(("years", 2, 0, "3"), ("stages", 1, 0, "old"), start=start)
    assert scenario.definition.years.parts[:, 0].tolist() == [[[s, 0], [0, 0]] for s in (0.4, 0.6, 0.6)]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([("survival", 1, 1, "-0.2")], "Survival from young to adult: .* is negative"),
        ([("fertility", 0, 2, "1,5")], "Fertility from adult to young: .* Use a point"),
        ([("fertility", 0, 2, "daughter")], 'Did you mean "daughters"'),
        ([("rates", 0, 1, "30")], "Rates, young_survival, Value: cannot be 30: a probability"),
        ([("rates", 0, 3, "0.9")], "an SE of 0.9 is too large"),
        ([("rates", 0, 4, "0.5 to 0.6")], "must lie inside its interval"),
        ([("rates", 0, 0, "daughters")], "already in use"),
        ([("rates", 2, 0, "", "remove")], "it is used in fertility from young to young"),
        ([("rates", 3, 1, "1")], "name it first"),
        ([("rates", 4, 0, "", "remove")], "there is no row 5"),
        ([("stages", 0, 0, "adult")], "used twice"),
        ([*TRAPS, ("methods", 0, 2, "2")], "Removal methods, box_traps, Reach: .* above 1"),
        ([*YEARS, ("years", 0, 1, "-1")], "Years, 1, daughters: .* 0 or more"),
    ],
)
def test_a_refusal_names_the_cell_and_the_cause(changes, message):
    with pytest.raises(InputError, match=message):
        after(*changes)


@pytest.mark.parametrize("study", studies())
def test_every_cell_can_be_typed_back_as_it_is_shown(study):
    scenario = Scenario(studies()[study])
    for name, make in sheets_for(draft_of(scenario).tables).items():
        draft = draft_of(scenario)
        sheet = make(draft)
        for row, cells in enumerate(sheet.rows):
            for column in range(2 if name == "rates" else 1, len(cells)):
                sheet.write(row, column, cells[column])
        assert make(draft).rows == sheet.rows
    for section in ("rates", "formulas", "removal", "correlations", "years", "about"):
        Shown(f"study={study}&view=edit&edit.section={section}").check()


def test_the_first_edit_makes_a_copy_that_keeps_the_settings():
    shown = Shown("study=indigo&view=edit&set.adult_survival=0.8&effort.share=0.1")
    copy = typed(shown, ("about", 1, 1, "A snake"), taken=["Eastern indigo snake (my copy)"]).sound()
    model = links.scenario_from(copy.state).model
    assert (model.name, model.file.claims) == ("Eastern indigo snake (my copy 2)", [])
    assert (copy.lambda_, copy.state["effort.share"]) == (shown.lambda_, "0.1")


def test_a_refused_cell_waits_until_it_fits_and_stays_with_its_model():
    shown = Shown(links.state_of(Scenario(read_model(BIRD))) | {"view": "edit", "edit.section": "rates"})
    refused = typed(shown, ("rates", 0, 1, "1.5"), ("rates", 2, 1, "1"))
    assert (refused.lambda_, "a probability lies" in refused.text) == ("1.100", True)
    assert "a probability lies" not in refused.then("study=indigo").text
    assert typed(refused, ("rates", 0, 2, "positive")).lambda_ == "2.300"
    assert "not understood" in shown.then({"edit._changes": "[1"}).problems


def test_a_large_matrix_is_sent_without_its_zeros_and_saved_with_them():
    shown = Shown(links.state_of(Scenario(matrix_model(0.5 * np.eye(60)))) | {"view": "edit"})
    assert shown.nodes("AgGrid")[0]["props"]["rowData"][1] == {"id": "1", "0": "s2", "2": "0.5"}
    rows = shown.then("download=csv:Survival").file.decode().splitlines()
    assert list(map(float, rows[2].split(",")[1:])) == [0, 0.5, *[0] * 58]
