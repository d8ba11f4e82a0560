"""The views and the command for what varies between years."""

import json

import pytest

from components.drawing.blocks import Chart, DataTable, Text
from components.page import Page
from components.views import VIEWS, available
from demography import Scenario, load_model
from demography.cli import main
from tests.analysis.test_variation import FOLLOWING, of_matrices, tabled
from tests.components.pages import Shown

SPLITS = [("variation", "rates"), ("variation", "states"), ("variation", "buffering")]


def test_lakeshore_is_beside_meadow():
    text = Shown("study=garter&view=variation").check().text
    assert "87% of its variance" in text
    assert "Mean variance of λ: Lakeshore" in text


@pytest.mark.parametrize("more", ["", "&variation.share=0", "&variation.share=0.95&population=M3"])
def test_the_example_is_always_called_simulated(more):
    text = Shown(f"study=garter&view=variation&variation.split=states{more}").check().text
    for words in ("Simulated years, not field data", "Cost by rate, simulated", "Assumed", "frogs"):
        assert words in text


def test_a_population_without_variation_is_explained():
    assert "nothing varies" in Shown("study=garter&population=L3&view=variation").check().text
    assert (
        "L3 is left out"
        in Shown("study=garter&population=L3&view=variation&variation.split=buffering").check().text
    )


@pytest.mark.parametrize(("study", "views"), [("indigo", set()), ("viper", {"variation"})])
def test_they_are_shown_only_where_they_apply(study, views):
    assert {view.name for view in available(Scenario(load_model(study)))} & {"variation"} == views
    assert "Buffering" not in Shown(f"study={study}&view=variation&variation.split=buffering").text


@pytest.mark.parametrize(("view", "split"), SPLITS)
def test_a_table_of_rates_is_used_and_a_simulated_one_says_so(view, split):
    page = Page(tabled(FOLLOWING | {"simulated": True}), {"variation.split": split}, VIEWS[view])
    titles = [block.title for block in page.blocks() if isinstance(block, Chart)]
    assert titles
    assert all("simulated" in title for title in titles)


@pytest.mark.parametrize("split", ["rates", "buffering"])
def test_a_set_of_matrices_is_split_by_cell(split):
    scenario = of_matrices([[[0.1, 0.9], [0.3, 0.5]], [[0.2, 0.5], [0.4, 0.8]]])
    blocks = list(Page(scenario, {"variation.split": split}, VIEWS["variation"]).blocks())
    assert "s1 → s2" in str([block for block in blocks if isinstance(block, Chart | DataTable)])
    assert not [block for block in blocks if isinstance(block, Text) and block.kind == "problem"]


def test_the_command(capsys):
    main(["variation", "garter", "--example", "--json"])
    found = json.loads(capsys.readouterr().out)
    assert found["random_ltre"]["shares"] == pytest.approx([0.87, 0.13], abs=0.005)
    assert found["state_ltre"]["simulated"]
    assert found["buffering"]["within_populations"]["r"] is None
    main(["variation", "garter", "--example"])
    assert "Simulated years" in capsys.readouterr().out
