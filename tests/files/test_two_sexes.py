"""Importing a matrix that has males. The matrices are invented."""

import json

import numpy as np
import pytest
from pytest import approx

from demography import InputError, Scenario, analyze, load_model
from demography.cli import main
from demography.errors import Question
from demography.files.importing import import_model
from demography.files.scenarios import with_males
from tests.support import TWO_STAGE_LAMBDA, TWO_STAGES

APART = "U\n,female,male\nfemale,0.3,0\nmale,0,0.9\n\nF\n,female,male\nfemale,0.3,0\nmale,0.3,0\n"
# Young and adult females, and then young and adult males. A mother has two of each.
WHOLE = np.array([[0, 2, 0, 0], [0.3, 0.5, 0, 0], [0, 2, 0, 0], [0, 0, 0.2, 0.95]])


def table(names, matrix=WHOLE):
    quoted = [f'"{name}"' for name in names]
    rows = [",".join([name, *map(str, row)]) for name, row in zip(quoted, matrix, strict=True)]
    return "\n".join(["," + ",".join(quoted), *rows])


def read(text, **answers):
    return import_model([("m.csv", text.encode())], answers)


@pytest.mark.parametrize(
    "names",
    [
        ["young female", "adult female", "young male", "adult male"],
        ["JuvFemale", "AdFemale", "JuvMale", "AdMale"],
        ["young, ♀", "adult, ♀", "young, ♂", "adult, ♂"],
        ["F1", "F2", "M1", "M2"],
        ["a", "b", "c", "d"],
    ],
)
@pytest.mark.parametrize("order", [[0, 1, 2, 3], [0, 2, 1, 3], [2, 3, 0, 1]])
def test_males_are_asked_about_and_their_births_are_not_taken_for_survival(names, order):
    text = table([names[at] for at in order], WHOLE[np.ix_(order, order)])
    with pytest.raises(Question, match="Which stages are male") as asked:
        read(text)
    found = read(text, males=next(iter(asked.value.choices)))
    scenario, back = found.scenario, np.ix_(*[np.argsort(order)] * 2)
    assert (scenario.model.file.males, found.warnings) == (names[2:], ())
    assert (scenario.projection.survival.tolist(), scenario.projection.fertility.tolist()) == TWO_STAGES
    assert analyze(scenario).lambda_ == approx(TWO_STAGE_LAMBDA)
    assert (scenario.both_sexes.projection.fertility[back] == WHOLE * (WHOLE == 2)).all()


def test_the_answer_may_be_none_or_numbers():
    assert analyze(read(APART, males="none").scenario).lambda_ == approx(0.9)
    assert analyze(read(APART, males="2").scenario).lambda_ == approx(0.6)
    with pytest.raises(Question, match='males in "stage 2", where animals are born'):
        load_model([[0.3, 0], [0, 0.9]], fertility=[[0.3, 0], [0.3, 0]])


@pytest.mark.parametrize(
    "text",
    [
        table(["young female", "adult female"], WHOLE[:2, :2]),
        table(["young male", "adult male"], WHOLE[:2, :2]),
        table(["S", "M", "F"], [[0.2, 0, 3], [0.3, 0.5, 0], [0, 0.2, 0.4]]),
        table(["young", "adult", "old"], [[0, 0.5, 0], [0.5, 0.4, 0], [0, 0.5, 0.9]]),
    ],
)
def test_one_sex_is_not_asked_about(text):
    assert read(text).model.file.males is None


@pytest.mark.parametrize(
    ("matrix", "males", "message"),
    [
        (
            [[0, 1, 0, 1], [0.3, 0.5, 0, 0], [0, 1, 0, 1], [0, 0, 0.2, 0.9]],
            "c, d",
            'row 1, column 4: births of "a" are credited to the male stage "d".*double',
        ),
        (
            [[0, 2, 0, 0], [0.3, 0.5, 0, 0], [0, 0, 0, 2], [0, 0, 0.2, 0.9]],
            "c, d",
            'births of "c" are credited',
        ),
        (WHOLE, "c", '"c" leads to "d", which is not male'),
        (WHOLE, "a,b,c,d", "some stage must be female"),
        (WHOLE, "e", 'no stage called "e"'),
    ],
)
def test_refusals(matrix, males, message):
    with pytest.raises(InputError, match=message):
        read(table("abcd", matrix), males=males)


def test_young_of_no_sex_are_pointed_out():
    found = read(table(["egg", "female", "male"], [[0, 4, 0], [0.1, 0.8, 0], [0.1, 0, 0.7]]), males="male")
    assert 'all in "egg" count as females' in found.warnings[0]


def test_years_and_seasons_keep_their_males():
    names = ["F1", "F2", "M1", "M2"]
    text = f"wet\n{table(names)}\n\ndry\n{table(names, np.eye(4) / 2)}"
    year = read(text, matrices="seasons", males="M1, M2").scenario
    assert analyze(year).lambda_ == approx(TWO_STAGE_LAMBDA / 2)
    assert year.both_sexes.projection.fertility == approx(WHOLE * (WHOLE == 2) / 2)
    assert read(text, matrices="years", males="M1, M2").scenario.definition.males == ("M1", "M2")


def test_the_risk_is_that_of_no_female(tmp_path, capsys):
    """A female leaves none after t years with chance q(t) = (0.7 + 0.3 q) exp(0.3 (q − 1)), at q = q(t − 1)."""
    none = 0.0
    for _ in range(10):
        none = (0.7 + 0.3 * none) * np.exp(0.3 * (none - 1))
    (path := tmp_path / "two_sex.csv").write_text(APART)
    words = ["forecast", str(path), "--start", "female=5,male=5", "--years", "10", "--json"]
    assert main(words) == 2
    assert "--males male" in (said := capsys.readouterr().err) and "--males none" in said
    assert main([*words, "--males", "male"]) == 0
    assert json.loads(capsys.readouterr().out)["extinction_probability"][-1] == approx(none**5, abs=0.005)
    assert round(none**5, 3) == 0.981


def test_one_option_adds_males_to_a_study(capsys):
    """Hyslop et al. (2012) give λ = 1.031, and males leave it alone."""
    scenario = with_males(Scenario(load_model("indigo"), rates={"adult_survival": 0.8}))
    assert (scenario.definition.adds_males, scenario.definition.needs_males) == (True, True)
    assert scenario.rates == {"adult_survival": 0.8}
    assert main(["analyze", "indigo", "--add-males", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["lambda"] == approx(1.031, abs=5e-4)
    assert main(["analyze", "indigo", "--needs-males"]) == 2
    assert "--add-males adds them" in capsys.readouterr().err
    assert main(["analyze", json.dumps(WHOLE.tolist()), "--males", "3,4", "--add-males"]) == 2
    assert "already has male stages" in capsys.readouterr().err
