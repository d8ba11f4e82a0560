"""MARK's files and tables of histories, and their summaries."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from demography.errors import InputError, Question
from demography.estimation.records.histories import digest, m_array, m_arrays
from demography.estimation.records.reading import read_histories
from tests.conftest import REFERENCE


def read(text, table=None, **answers):
    named = {name.replace("_", "-"): answer for name, answer in answers.items()}
    return read_histories(text.encode(), "f", named, table and ("t", table.encode()))


@pytest.fixture
def shipped(reference):
    return lambda name: read_histories((REFERENCE / "capture" / name).read_bytes(), name)


def tally(histories):
    (sexes,) = histories.factors.values()
    found = Counter()
    for codes, sex, count in zip(histories.codes, sexes, histories.counts, strict=True):
        found[codes.tobytes(), sex[0].upper()] += count
    return found


@pytest.mark.parametrize("name", ["ed.txt", "dipper_rmark.csv", "dipper_wide.csv"])
def test_every_layout_gives_the_same_dippers(shipped, name):
    assert tally(shipped(name)) == tally(shipped("dipper.inp"))


def test_m_arrays_agree_with_r2ucare(shipped, reference):
    dippers = shipped("dipper_rmark.csv")
    expected = reference("capture/expected.json")["goodness_of_fit_dipper_R2ucare"]
    for level, array in (m_arrays(dippers, "sex") | {"All": m_array(dippers)}).items():
        assert {"R": array.released.tolist(), "m": array.recaptured.tolist()} == expected[level]["marray"]


def test_types_and_columns_are_guessed(shipped):
    wolves, ducks = shipped("wolf.inp"), shipped("BLCKDUCK.INP")
    assert (wolves.animals, wolves.codes.shape[1]) == (160, 35)
    assert (ducks.kind, len(ducks.intervals), len(ducks.covariates), ducks.factors) == (
        "known-fate",
        8,
        4,
        {},
    )
    assert (shipped("deer.inp").states, shipped("geese.inp").states) == (("B", "N"), ("1", "2", "3"))
    assert len(shipped("indcov1.inp").covariates) == 2


@pytest.mark.parametrize(
    ("name", "words"),
    [("killdeer.inp", "nest-survival"), ("brownie.inp", "plain table"), ("SMBassLS.csv", "plain table")],
)
def test_other_data_is_named(shipped, name, words):
    with pytest.raises(InputError, match=words):
        shipped(name)


def test_comments_losses_dots_and_groups():
    text = "/* a; 111 9;\n b */ 0.1 2 0 1.5;\n110 -3 4 2.5; /* c */"
    found = read(text, groups="m,f", covariates="mass", intervals="1, 0.5")
    assert found.codes.tolist() == [[0, -1, 1], [1, 1, 0], [1, 1, 0]]
    assert (found.counts.tolist(), found.lost.tolist()) == ([2, 3, 4], [False, True, False])
    assert (found.factors["group"].tolist(), found.covariates["mass"].tolist()) == (
        ["m", "m", "f"],
        [1.5, 2.5, 2.5],
    )
    assert (found.lines.tolist(), found.intervals.tolist()) == ([2, 3, 3], [1, 0.5])
    assert m_array(found).released.tolist() == [7, 4]
    counts = found.by_occasion()
    assert (counts.caught.tolist(), counts.new.tolist(), counts.lost.tolist()) == (
        [7, 7, 2],
        [7, 0, 2],
        [0, 3, 0],
    )


@pytest.mark.parametrize(
    ("text", "answers", "words"),
    [
        ("111 1;\n11 1;\n101 1;", {}, "line 2.*has 2 codes"),
        ("111 1;\n1?1 1;", {}, "line 2.*unknown"),
        ("111 1;\n1x1 1;", {"kind": "cjs"}, 'line 2: the code "x"'),
        ("111 1;\n1O1 1;", {}, "line 2.*slip"),
        ("111 1;\n101 1\n110 1;", {}, "line 2.*semicolon"),
        ("111 1;\n101 1", {}, "line 2.*semicolon"),
        ("111 1 2.5;\n101 1;\n110 1 3.5;", {}, "line 2.*every covariate"),
        ("111 1;\n/* open\n101 1;", {}, "line 2.*not closed"),
        ("111 1;\n101 1.5;", {}, "line 2.*not a count"),
        ("1" * 201 + " 1;", {}, "line 1: 201 occasions is over the limit of 200"),
        ("1010 1;\n1110 1;", {"kind": "known-fate"}, "line 2.*after its death"),
        ("111 1;", {"intervals": "1"}, "1 given.*has 2"),
        ("111 1;", {"intervals": "1,0"}, "Interval 2 cannot be 0"),
        ("111 1;", {"groups": "a,b"}, "followed by 1 number"),
        ("ch,sex\n101,F\n11,M\n110,F", {}, "line 3.*leading zeros"),
        ("y1,y2,y3,y4\n1,0,1,1\n1,1,0,1 (dead)\n0,1,1,0", {}, "row 3, column 4.*unknown"),
        ("111 1;", {"occasion_covariates": "rain=1"}, "1 values, but there are 3"),
    ],
)
def test_a_fault_is_placed_and_explained(text, answers, words):
    with pytest.raises(InputError, match=words):
        read(text, **answers)


def test_a_column_for_each_occasion():
    text = "id,2001,2002,2004,Site name\n01,1,,1,a\n02,0,1,1,b\n"
    with pytest.raises(Question, match="row 2, column 3"):
        read(text)
    found = read(text, "year,rain\n2004,7\n2003,9\n2002,6\n2001,5", missing="unsampled", groups="site name")
    assert (found.codes.tolist(), found.intervals.tolist()) == ([[1, -1, 1], [0, 1, 1]], [1, 2])
    assert (list(found.factors), found.covariates) == (["site_name", "group"], {})
    assert found.occasion_covariates["rain"].tolist() == [5, 6, 7]


def test_yearly_measurements_are_not_occasions():
    found = read("Apr 2001,Oct 2001,Apr 2002,svl 2001\n1,0,1,55\n0,1,1,61")
    assert (found.codes.shape[1], list(found.covariates)) == (3, ["svl_2001"])


def test_typed_occasion_values_change_the_digest():
    found = read("111 1;", occasion_covariates="rain = 3, 5; season = wet, dry, wet")
    np.testing.assert_equal(found.occasion_covariates["rain"], [3, 5, np.nan])
    assert found.occasion_factors["season"].tolist() == ["wet", "dry", "wet"]
    assert digest(found) != digest(read("111 1;")) == digest(read("111  1 ;"))


SAMPLES = [
    "/* two groups */\n1101 1 0 2.5;\n0110 0 -1 3.5;\n1010 1 0 1.5;\n",
    "ch,freq,sex\n1101,2,F\n0110,1,M\n",
    "y1,y2,y3,mass\n1,0,1,2.5\n0,1,1,3\n",
    "tag,date,sex,length,age,fate\n01,2020-04-01,F,90,1,\n01,2021-04-02,F,130,,removed\n02,2021-04-03,M,80,2,\n",
]
_DAMAGE = st.tuples(st.integers(0, 120), st.integers(0, 9), st.text('01 9;,.-\n"/*xé²', max_size=3))


@pytest.mark.parametrize("text", SAMPLES)
@given(damage=st.lists(_DAMAGE, max_size=3), classes=st.sampled_from(["", "100"]))
def test_damaged_input_is_refused_or_sound(text, damage, classes):
    for start, length, patch in damage:
        text = text[: start % (len(text) + 1)] + patch + text[start % (len(text) + 1) + length :]
    try:
        found = read(text, size_classes=classes)
    except InputError as error:
        assert str(error).startswith(("f", "Size classes"))
    else:
        assert (found.codes > 0).any(axis=1).all()
        assert min(found.counts.min(), found.intervals.min()) > 0
        assert found.by_occasion().new.sum() == found.animals
