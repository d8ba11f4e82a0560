"""Matrices and tables of rates, in every form in which people have them."""

import io
import json

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from demography import InputError, Scenario, analyze, load_model, read_model
from demography.cli import main
from demography.errors import Question
from demography.files.importing import import_model
from demography.formats import in_sentence
from tests.support import BIRD, TWO_STAGE_LAMBDA, TWO_STAGES, dense_lambda

U, F = TWO_STAGES
NAMED = ("young", "adult")
BARE = [
    "0,2\n0.3,0.5\n",
    "0;2\n0,3;0,5\n",
    "0 2\n30% 0.5",
    "[0 2 0.3 0.5]",
    "[0 2; 0.3 0.5]",
    "A = [0, 2\n 0.3, 0.5];",
    "[[0, 2],\n [0.3, 0.5]]",
    "     [,1] [,2]\n[1,]  0.0  2.0\n[2,]  0.3  0.5",
    "> A\n     [,1]\n[1,]  0.0\n[2,]  0.3\n     [,2]\n[1,]  2.0\n[2,]  0.5",
    '"","V1","V2"\n"1",0,2\n"2",0.3,0.5',
    '"V1" "V2"\n"1" 0 2\n"2" 0.3 0.5',
    "A <- matrix(c(0, 2, # births\n 0.3, 1/2), nrow = 2, byrow = TRUE)",
    "matrix(c(0, .3, 2, .5), 2, 2)",
    "rbind(c(0, 2), c(0.3, 0.5))",
    "matU = [0 0 0.3 0.5]\nmatF = [0 1.5 0 0]\nmatC = [0 0.5 0 0]\nmatA = [0 2 0.3 0.5]",
    "matA,matU,matF\n[0 2 0.3 0.5],[0 0 0.3 0.5],[0 2 0 0]",
    "F\n0,2\n0,0\n\nU\n0,0\n0.3,0.5",
]
LABELLED = [
    ",young,adult\nyoung,0,2\nadult,0.3,0.5\nTotal,0.3,2.5",
    ",young,adult\nyoung,0,2\nadult,0.3,0.5",
    "My bird\n\nStage;YOUNG;Adult\nyoung;0;2\nadult;0,3;0,5",
    "young,adult\n0,2\n0.3,0.5",
    "young\t0\t2\nadult\t0.3\t0.5",
    ",adult,young\nyoung,2,0\nadult,0.5,0.3",
    "      young adult\nyoung   0.0   2.0\nadult   0.3   0.5",
    "      young\nyoung   0.0\nadult   0.3\n      adult\nyoung   2.0\nadult   0.5",
    'structure(c(0, 0.3, 2, 0.5), dim = c(2L, 2L), dimnames = list(c("young", \n"adult"), NULL))',
    's <- c("young", "adult")\nA <- matrix(c(0, 2, .3, .5), 2, byrow = T, dimnames = list(s, s))',
    "$matU\n      young adult\nyoung   0.0   0.0\nadult   0.3   0.5\n\n$matF\n"
    "      young adult\nyoung     0     2\nadult     0     0",
]
RATES = [
    "name,value,se\nadult_survival,0.6,0.05\ndaughters,1,",
    "Parameter;Estimate;SE\nADULT SURVIVAL;60%;0,05\nDaughters;1;NA",
    "adult_survival,0.6\ndaughters,1",
    "Adult survival,adult_survival SE,daughters\n0.6,0.05,1",
]
YEARLY = [
    "year,adult_survival\n2019,0.8\n2020,0.5\n2021,0.7\nMean,0.667",
    "Year,Adult survival,State\n2019,0.8,wet\n2020,0.5,dry\n2021,0.7,Wet",
    "rate,2019,2020,2021\nadult_survival,0.8,0.5,0.7",
    "year,rate,value\n2019,adult_survival,0.8\n2020,adult_survival,0.5\n2021,adult_survival,0.7",
]


def read(text, base=None, **answers):
    content = text if isinstance(text, bytes) else text.encode()
    return import_model([("m.txt", content)], answers, base and Scenario(base))


def parts(scenario):
    return scenario.projection.survival.tolist(), scenario.projection.fertility.tolist()


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("text", BARE + LABELLED)
def test_every_form_gives_the_same_matrix(text):
    found = read(text)
    assert parts(found.scenario) == (U, F)
    assert found.scenario.definition.stages == (NAMED if text in LABELLED else ("stage 1", "stage 2"))
    assert not found.warnings


def test_each_cell_has_a_rate_of_the_right_kind():
    rates = read(LABELLED[0]).scenario.definition.rates.values()
    assert [(rate.label, rate.kind) for rate in rates] == [
        ("Survival from young to adult", "probability"),
        ("Survival within adult", "probability"),
        ("Fertility of adult", "positive"),
    ]


def test_the_labels_can_stand_in_a_sentence():
    rates = read(",Young,Adult\nYoung,0,2\nAdult,0.3,0.5").scenario.definition.rates.values()
    labels = [in_sentence(rate.label) for rate in rates]
    assert labels == ["survival from Young to Adult", "survival within Adult", "fertility of Adult"]


@pytest.mark.parametrize(
    ("text", "name", "place", "answer"),
    [
        ("[[NA,2],[0.3,0.5]]", "na", "row 1, column 1", "zero"),
        (",a,b\na,,2\nb,0.3,0.5", "blank", "row 2, column 2", "zero"),
        (",2\n0.3,0.5", "blank", "row 1, column 1", "zero"),
        (",a,b\na,0,2\nc,0.3,0.5", "labels", "stage 2", "rows"),
        ("0,0\n0.3,0.5\n\n0,2\n0,0", "matrices", "2 matrices", "parts"),
    ],
)
def test_what_is_ambiguous_is_asked(text, name, place, answer):
    with pytest.raises(Question, match=place) as asked:
        read(text)
    assert asked.value.name == name
    assert parts(read(text, **{name: answer}).scenario) == (U, F)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[0 2 0.3]", "3 numbers"),
        ("[0 2; 0.3]", "row 2 has 1 cells"),
        ("[0 2; 0,3 0,5]", "point for decimals"),
        ("0,2\n-0.3,0.5", "row 2, column 1.*negative"),
        ("0,2\n0.3,x", 'row 2, column 2: "x"'),
        (",a,b\na,0,2", "square"),
        ("matrix(runif(4), 2)", "not run"),
        ("A <- matrix(c(0, 2, .3, .5), 2)\nA[1,2] <- 3", "R code"),
        ("A <- matrix(c(0, 2, .3, .5), 2)\nA <- t(A)", "not run"),
        ("A <- matrix(c(0, 2, .3, .5), 2) * 2", "R code"),
        ("[" + "0 " * 301**2 + "]", "limit of 300"),
        (RATES[0], "--rates"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_cell_may_hold_both():
    assert parts(read("[0.6 2; 0.3 0.5]", births="1,1=0.2").scenario) == (
        [[0.4, 0], [0.3, 0.5]],
        [[0.2, 2], [0, 0]],
    )
    with pytest.raises(InputError, match=r"from 0 to 0\.6"):
        read("[0.6 2; 0.3 0.5]", births="1,1=0.7")


def test_published_matrices_keep_their_lambda_and_raise_no_false_alarm(reference):
    for name, case in reference("matrices.json").items():
        found = read(json.dumps(case["A"]))
        assert analyze(found.scenario).lambda_ == approx(dense_lambda(case["A"])), name
        assert not found.warnings, name
        if name.startswith(("teasel", "tortoise", "Tort", "Pbear")) and case.get("F"):
            assert found.scenario.projection.fertility == approx(np.array(case["F"])), name


def test_sites_and_years_in_a_workbook():
    content = workbook(Notes=[["Invented"]], North=[[0, 2], [0.3, 0.5]], South=[[0, 4], [0.1, 0]])
    model = read(content, matrices="sites").model
    assert parts(Scenario(model, "North")) == (U, F)
    assert analyze(Scenario(model, "South")).lambda_ == approx(0.4**0.5)
    mean = read(content, matrices="years").scenario
    assert mean.projection.matrix.tolist() == [[0, 3], [0.2, 0.25]]
    assert mean.definition.years.labels == ("North", "South")
    paired = workbook(**{"Site A F": F, "Site A U": U, "Site B U": F, "Site B F": U})
    assert parts(Scenario(read(paired, matrices="sites").model, "Site A")) == (U, F)


def test_linked_sites_have_their_own_rates_only_where_they_differ():
    content = workbook(**{"North pond": [[0, 2], [0.3, 0.5]], "South": [[0, 4], [0.3, 0]]})
    scenario = read(content, matrices="linked-sites").scenario
    assert scenario.projection.matrix.tolist() == [
        [0, 2, 0, 0],
        [0.3, 0.5, 0, 0],
        [0, 0, 0, 4],
        [0, 0, 0.3, 0],
    ]
    assert {"survival_2_1", "fertility_1_2@north_pond", "survival_2_2@south"} < scenario.values.keys()


def test_past_the_limit_on_rates_no_number_is_lost():
    matrix = np.random.default_rng(1).random((20, 20)) / 20
    found = read(json.dumps(matrix.tolist()))
    assert len(found.scenario.values) == 200
    assert (found.scenario.projection.matrix == matrix).all()
    assert "fixed numbers" in " ".join(found.notes)


@pytest.mark.parametrize("text", RATES)
def test_a_table_of_rates(text):
    scenario = read(text, read_model(BIRD)).scenario
    assert analyze(scenario).lambda_ == approx(0.3 * 1 + 0.6)
    assert scenario.definition.rates["adult_survival"].se == (0.05 if "05" in text else None)


def test_a_row_for_each_population():
    model = read("Site,daughters\nHill,1\nVale,3", read_model(BIRD)).model
    assert [analyze(Scenario(model, name)).lambda_ for name in ("Hill", "Vale")] == approx([1.1, 1.7])


@pytest.mark.parametrize("text", YEARLY)
def test_a_table_of_years(text):
    years = read(text, read_model(BIRD)).scenario.definition.years
    assert (years.labels, years.rates["adult_survival"].tolist()) == (
        ("2019", "2020", "2021"),
        [0.8, 0.5, 0.7],
    )
    assert years.states == (("wet", "dry", "wet") if "State" in text else ())


def test_a_saved_scenario_keeps_its_rates(tmp_path):
    path = tmp_path / "saved"
    path.write_text(Scenario(read_model(BIRD), rates={"daughters": 1}).to_json())
    assert analyze(Scenario(load_model(path))).lambda_ == approx(1.1)


def test_the_commands(tmp_path, capsys, monkeypatch):
    def run(*words):
        status = main(["analyze", *words, "--json"])
        out, err = capsys.readouterr()
        return json.loads(out) if status == 0 else status, err

    monkeypatch.chdir(tmp_path)
    for name, text in {"u": "0,0\n.3,.5", "f": "0,2\n0,0", "bird": BIRD, "rates": RATES[0]}.items():
        (tmp_path / name).write_text(text, "utf-8")
    result, said = run("[0 0.3; 2 0.5]")
    assert result["lambda"] == approx(TWO_STAGE_LAMBDA)
    assert "swapped" in result["warnings"][0] and "--transpose" in said
    assert run("[0 0.3; 2 0.5]", "--transpose")[0] == run("[0 2; 0.3 0.5]")[0]
    assert run("u", "--fertility", "f")[0]["net_reproductive_rate"] == approx(1.2)
    assert run("[1.1]", "--time-step", "0.5")[0]["yearly_lambda"] == approx(1.21)
    assert run("bird", "--rates", "rates")[0]["lambda"] == approx(0.9)
    status, said = run("[[0,NA],[0.5,0.8]]")
    assert status == 2 and "row 1, column 2" in said and "--na zero" in said


@settings(max_examples=600)
@given(
    st.sampled_from(BARE + LABELLED + RATES + YEARLY),
    st.lists(st.tuples(st.integers(0, 120), st.integers(0, 6), st.text('[](),;=\n" 0.-x$\t', max_size=3))),
)
def test_damaged_input_gives_a_model_or_a_message(text, damage):
    for start, length, new in damage[:3]:
        start %= len(text) + 1
        text = text[:start] + new + text[start + length :]
    try:
        found = read(text, read_model(BIRD), na="zero", blank="zero", labels="rows", matrices="years")
    except InputError as error:
        assert str(error).strip()
    else:
        assert np.isfinite(found.scenario.projection.matrix).all()
