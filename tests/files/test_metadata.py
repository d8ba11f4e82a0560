"""What a file says beside its matrix is used or named."""

import numpy as np
import pytest
from pytest import approx

from demography import InputError, Scenario, analyze, read_model
from demography.cli import main
from demography.files.importing import import_model
from tests.support import BIRD, TWO_STAGE_LAMBDA, TWO_STAGES

PARTS = "[0 0 0.3 0.5],[0 2 0 0]"


def read(text, base=None, **answers):
    return import_model([("m.csv", text.encode())], answers, base and Scenario(base))


def noted(found, words):
    return any(words in note for note in found.notes)


@pytest.mark.parametrize(
    "text",
    [
        f"SpeciesAccepted,ProjectionInterval,matU,matF\nMus x,0.25,{PARTS}",
        f"AnnualPeriodicity;matU;matF\n0,25;{PARTS.replace(',', ';')}",
        "stage,young,adult,Time step\nyoung,0,2,0.25\nadult,0.3,0.5,",
    ],
)
def test_the_time_step_is_the_files_unless_the_user_gives_one(text):
    assert analyze(read(text).scenario).yearly_lambda == approx(TWO_STAGE_LAMBDA**4)
    overridden = read(text, **{"time-step": "2"})
    assert overridden.model.file.time_step == 2 and noted(overridden, "the one that you gave")


def test_a_time_step_that_is_missing_wrong_or_mixed():
    table = f"ProjectionInterval,matU,matF\n{{}},{PARTS}\n"
    assert noted(read(table.format("NA")), "a step is a year")
    for cell, words in [("monthly", "row 2, column 1.*not a number"), ("0", "must be from")]:
        with pytest.raises(InputError, match=words):
            read(table.format(cell))
    with pytest.raises(InputError, match="one time step"):
        read(table.format(1) + f"0.5,{PARTS}", matrices="sites")


def test_a_flat_table_names_its_sites_its_stages_and_what_is_left():
    rows = [f"Mus x,{site},[new born||adult],[see text],{PARTS}" for site in ("North", "South")]
    header = "SpeciesAccepted,MatrixPopulation,MatrixClassAuthor,Notes,matU,matF"
    found = read("\n".join([header, *rows]), matrices="sites")
    assert list(found.model.populations) == ["North", "South"]
    assert found.scenario.projection.fertility.tolist() == TWO_STAGES[1]
    assert found.scenario.definition.stages == ("new born", "adult")
    assert noted(found, 'not used: "SpeciesAccepted", "Notes".')


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("stage,young,adult,notes\nyoung,0,2,from nests\nadult,0.3,0.5,ringing", "notes"),
        ("stage,young,adult,Source\nyoung,0,2,2019\nadult,0.3,0.5,", "Source"),
        ("stage,meaning,young,adult\nyoung,first year,0,2\nadult,older,0.3,0.5", "meaning"),
        ("notes,adult,young,stage\nnests,2,0,young\nrings,0.5,0.3,adult", "notes"),
        ("young,adult,how\n0,2,nests\n0.3,0.5,rings", "how"),
        (",young,adult,Total\nyoung,0,2,2\nadult,0.3,0.5,0.8\nTotal,0.3,2.5,2.8", "Total"),
        ("0,2,nests\n0.3,0.5,rings", "nests"),
        ("list(A = matrix(c(0, .3, 2, .5), 2), interval = 0.5)", "interval"),
    ],
)
def test_what_is_beside_a_matrix_is_skipped_and_named(text, named):
    found = read(text)
    assert analyze(found.scenario).lambda_ == approx(TWO_STAGE_LAMBDA)
    assert noted(found, f'not used: "{named}".')


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",a,b,c\na,0,1,2\nb,0.3,0.5,0", "2 rows and 3 columns"),
        (",a,b\na,0,many\nb,0.3,high", '"many" is not a number'),
        ("0,1,x\n0.3,0.5,y\n0,0.2,z", '"x" is not a number'),
    ],
)
def test_a_stage_is_never_skipped_as_notes(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_a_stage_or_a_site_may_be_called_source():
    assert read("sink,edge,source\n0,0,2\n0.3,0,0\n0,0.5,0.5").scenario.definition.stages[-1] == "source"
    sites = read("rate,Source,Sink\nadult_survival,0.8,0.5", read_model(BIRD), table="populations")
    assert list(sites.model.populations) == ["Source", "Sink"]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("rate,2019,2020,how\nadult_survival,0.8,0.5,rings", '"how"'),
        ("rate,2019,2020,notes\nadult_survival,0.8,0.5,", '"notes"'),
        ("site,adult_survival,weight\nNorth,0.8,1\nSouth,0.5,3", '"weight"'),
        ("year,site,adult_survival,state\n2019,North,0.8,wet\n2020,North,0.5,dry", '"site"'),
    ],
)
def test_a_table_of_rates_names_its_unused_columns(text, named):
    assert noted(read(text, read_model(BIRD)), f"not used: {named}.")


@pytest.mark.parametrize("text", ["matU,matF\n[{} 0 0.6 0.8],[0 0.5 0 0]", "[{} 0.5; 0.6 0.8]"])
@pytest.mark.parametrize(("cell", "total"), [(0.4, 1), (0.4001, 1), (0.405, 1), (0.406, 1.006)])
def test_survival_that_rounding_takes_over_one_is_rescaled(text, cell, total):
    found = read(text.format(cell))
    assert found.scenario.projection.survival[:, 0] == approx(np.array([cell, 0.6]) * total / (cell + 0.6))
    assert noted(found, "rescaled") == (0.4 < cell < 0.406)


def test_a_rescaled_matrix_can_be_forecast(capsys):
    assert not main(["forecast", "[0.4001 0.5; 0.6 0.8]", "--start", "20", "--years", "3"])
    assert "rescaled" in capsys.readouterr().out


def test_births_given_apart_are_no_sign_of_a_transpose_unless_both_parts_run_backward():
    assert not read("matU,matF\n[0 0.2 0 0 0 0 0.5 0 0],[0 0 0 0 0 40 0 0 0]").warnings
    assert not read("matU,matF\n[0 0 0.2 0.5 0 0 0 0 0],[0 0 0 0 0 0 0 40 0]").warnings
    backward = "matU,matF\n[0 0.3 0 0.5],[0 0 0.9 0]"
    assert "swapped" in read(backward).warnings[0]
    assert read(backward, transpose="yes").scenario.projection.fertility.tolist() == [[0, 0.9], [0, 0]]
