"""The kinds of `fit` that read a table of records. Each input has a closed form."""

import json
import math
import shlex

import pytest

from demography.cli import main

COLLARS = "entry,exit,fate\n2020-01-01,2024-01-01,alive\n2020-01-01,2024-01-01,dead\n"
HALVING = [(size, 50 + size / 2) for size in range(10, 70, 10)]


@pytest.fixture
def run(tmp_path, capsys):
    def command(call, text):
        (tmp_path / "data.csv").write_text(text)
        kind, *options = shlex.split(call)
        return main(["fit", kind, str(tmp_path / "data.csv"), *options]), capsys.readouterr()

    return command


@pytest.mark.parametrize(
    ("call", "text", "expected"),
    [
        ("nests --days 2", "1 10 11 1 1;\n", {"daily_survival": 0.9, "nest_survival": 0.81}),
        ("collars", COLLARS, {"yearly_survival": math.exp(-1 / 8)}),
        (
            "counts",
            "year,N\n2001,10\n2002,40\n2003,40\n",
            {"mean_log_growth": math.log(2), "variance": 2 * math.log(2) ** 2, "lambda": 2},
        ),
        (
            "growth",
            "tag,year,svl\n" + "".join(f"T{a},2020,{a}\nT{a},2021,{b}\n" for a, b in HALVING),
            {"asymptotic_size": 100, "growth_rate": math.log(2)},
        ),
        (
            "sizes --curve bertalanffy",
            "size,next size,years\n" + "".join(f"{a},{b},1\n" for a, b in HALVING),
            {"asymptotic_size": 100, "growth_rate": math.log(2)},
        ),
        ("sizes", "size,litter\n0,1\n0,2\n0,3\n1,3\n1,5\n", {"intercept": math.log(2), "slope": math.log(2)}),
        (
            "depletion --estimator leslie --ricker no --catch-column x",
            "x,effort\n80,1\n40,1\n20,1\n",
            {"start": 160, "catchability": 0.5},
        ),
        ("variance", "year,s,se\n1,0.6,0.06\n2,0.7,0.06\n3,0.8,0.06\n", {"mean": 0.7, "sd": 0.08}),
    ],
)
def test_each_kind_gives_json_and_a_table(run, call, text, expected):
    found = json.loads(run(f"{call} --json", text)[1].out)
    assert {one["parameter"]: one["estimate"] for one in found["estimates"]} == pytest.approx(expected, 1e-6)
    status, printed = run(call, text)
    assert status == 0 and 0 < printed.out.index("Note: ") < printed.out.index(found["finding"])


def test_a_question_exits_with_2_and_its_answer_can_be_pasted(run):
    text = COLLARS + "2020-01-01,2024-01-01,went off air\n"
    status, printed = run("collars", text)
    answer = printed.err.splitlines()[1].rpartition("  (")[0]
    assert status == 2 and json.loads(run(f"collars --json {answer}", text)[1].out)["deaths"] == 2
