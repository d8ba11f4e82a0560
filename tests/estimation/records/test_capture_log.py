"""Logs with a row for each capture, and the simulated one."""

import numpy as np
import pytest

from demography.errors import InputError, Question
from demography.estimation.dates import read_dates
from demography.estimation.records.example import example, simulate_example
from demography.estimation.records.reading import read_histories
from tests.estimation.records.test_reading import read

LOG = """PIT tag,Capture date,Sex,SVL (cm),Age,Status
007,2020-04-01,F,100,,alive
007,2020-04-20,M,110,,alive
7,2020-04-02,m,125,3,alive
007,2021-04-01,female,120,2,alive
7,2021-04-05,F,,,alive
007,2023-04-01,,140,,removed
7,2023-04-09,,,,found dead
,2023-04-09,F,90,,alive
"""


def test_a_log_becomes_histories():
    found = read(LOG, size_classes="Subadult, 120, Adult")
    assert (found.codes.tolist(), found.states) == ([[1, 2, 2], [2, 2, 0]], ("Subadult", "Adult"))
    assert (found.occasions, found.intervals.tolist()) == (("2020", "2021", "2023"), [1, 2])
    assert (found.lost.tolist(), found.factors["sex"].tolist()) == ([True, False], ["Female", "Unknown"])
    assert {name: x.tolist() for name, x in found.covariates.items()} == {
        "first_size": [105, 125],
        "first_age": [1, 3],
    }
    assert 'tag from "PIT tag"' in found.notes[0]
    for words in ("leading zeros", "no tag", "found dead", "not sampled", "Repeat", "both sexes", "no size"):
        assert words in " ".join(found.notes)


WINTERS = "tag,date\na,2019-12-20\na,2020-01-10\na,2020-07-01\nb,2021-01-05\n"


@pytest.mark.parametrize(
    ("answers", "names", "intervals", "first"),
    [
        ({"year_start": "Nov"}, ("2019–20", "2020–21"), [1], [1, 0]),
        (
            {"seasons": "wet=11-4, dry=5-10"},
            ("wet 2019–20", "dry 2020", "wet 2020–21"),
            [0.5, 0.5],
            [1, 1, 0],
        ),
        (
            {"occasions": "months"},
            ("Dec 2019", "Jan 2020", "Jul 2020", "Jan 2021"),
            [1 / 12, 0.5, 0.5],
            [1, 1, 1, 0],
        ),
        (
            {"ranges": "2020-01-01 to 2020-01-10; 2021-01-05 to 2021-01-14"},
            ("2020-01-01", "2021-01-05"),
            [370 / 365.25],
            [1, 0],
        ),
    ],
)
def test_occasions(answers, names, intervals, first):
    found = read(WINTERS, **answers)
    assert (found.occasions, found.codes[0].tolist()) == (names, first)
    assert found.intervals == pytest.approx(intervals)


def test_seasons_are_a_factor_and_a_split_winter_is_noticed():
    assert read(WINTERS, seasons="wet=11-4, dry=5-10").occasion_factors["season"].tolist() == [
        "wet",
        "dry",
        "wet",
    ]
    assert "starting years in December" in " ".join(read(WINTERS).notes)


@pytest.mark.parametrize(
    "text",
    [
        "2020-04-25T08:30:00Z",
        "25/04/2020",
        "4/25/2020 8:30 PM",
        "25-Apr-20",
        "April 25th, 2020",
        "20200425",
        "43946",
    ],
)
def test_spellings_of_a_date(text):
    assert str(read_dates([text], str, {})[0]) == "2020-04-25"


@pytest.mark.parametrize(
    ("text", "given", "name", "answer", "codes"),
    [
        (
            "tag,date\na,03/04/2020\nb,03/05/2020\na,04/04/2020",
            {"occasions": "months"},
            "dates",
            "mdy",
            [[1, 1], [1, 0]],
        ),
        (
            "tag,date,fate\na,2020-04-01,\nb,2021-04-01,\na,2021-04-01,dead",
            {},
            "deaths",
            "found",
            [[1, 0], [0, 1]],
        ),
        (
            "tag,year,size\na,2020,1\na,2021,\nb,2021,9",
            {"size_classes": "5"},
            "unmeasured",
            "nearest",
            [[1, 1], [0, 2]],
        ),
        (
            "tag,year,size\na,2020,1\na,2021,\nb,2021,9",
            {"size_classes": "5"},
            "unmeasured",
            "drop",
            [[1, 0], [0, 2]],
        ),
        ("who,date\na,2020-04-01\na,2021-04-01", {}, "tag-column", "who", [[1, 1]]),
    ],
)
def test_what_is_ambiguous_is_asked(text, given, name, answer, codes):
    with pytest.raises(Question) as asked:
        read(text, **given)
    assert asked.value.name == name
    assert read(text, **given, **{name: answer}).codes.tolist() == codes


@pytest.mark.parametrize(
    ("row", "answers", "words"),
    [
        ("007,2024-04-01,F,150,,alive", {}, "row 10.*after its death or removal in row 7"),
        ("8,2021-02-30,F,150,,alive", {}, "row 10, column 2.*not a date"),
        ("8,2021-04-01,F,-999,,alive", {"size_classes": "120"}, "row 10, column 4.*-999"),
        ("9.85E+14,2021-04-01,F,99,,alive", {}, "row 10.*rounded"),
        ("", {"size_classes": "1200"}, "run from 105 to 140"),
        ("", {"size_classes": "130, 120"}, "rising sizes"),
        ("", {"seasons": "a=1-6, b=6-9"}, "overlap"),
    ],
)
def test_a_fault_in_a_log_is_explained(row, answers, words):
    with pytest.raises(InputError, match=words):
        read(LOG + row, **answers)


def test_the_example_follows_the_published_rates():
    made = example()
    assert made.content == simulate_example().content != simulate_example(2).content
    assert made.description.startswith("Simulated")
    found = read_histories(made.content, made.name, made.answers)
    assert (found.states, len(found.occasions)) == (("Subadult", "Adult"), 11)
    for state, survival in [(1, 0.52), (2, 0.74)]:  # the share caught again a year later is survival × 0.5
        again = found.codes[:, 1:][found.codes[:, :-1] == state] > 0
        assert again.mean() == pytest.approx(survival / 2, abs=3 * np.sqrt(0.25 / again.size))
