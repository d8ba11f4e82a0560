"""The `fit` command."""

import json
import math

import pytest

from demography.cli import main


@pytest.fixture
def run(tmp_path, capsys):
    def command(*options, kind="cjs", text="111 10;\n110 10;\n101 5;\n100 20;\n001 7;\n"):
        (tmp_path / "birds.inp").write_text(text)
        status = main(["fit", kind, str(tmp_path / "birds.inp"), *options])
        return status, capsys.readouterr()

    return command


def test_json_and_table(run):
    found = json.loads(run("--json")[1].out)
    assert (found["neg2loglik"], found["k"]) == (pytest.approx(114.74426), 2)
    expected = {"phi": 0.694872, "p": 0.664207}
    assert {one["parameter"]: one["estimate"] for one in found["estimates"]} == pytest.approx(
        expected, abs=1e-6
    )
    assert "0.6949" in run()[1].out


def test_a_product_stands_in_for_confounded_parameters(run):
    found = json.loads(run("--phi", "time", "--p", "time", "--json")[1].out)
    names = [one["parameter"] for one in found["estimates"]]
    assert names == ["phi[time=1]", "phi[time=2] * p[time=3]", "p[time=2]"]
    assert [one["estimate"] for one in found["estimates"]] == pytest.approx([2 / 3, 1 / 2, 2 / 3], abs=1e-6)
    assert [one["estimate"] for one in found["not_estimated"]] == [None, None]


def test_fixing_and_forbidding(run):
    text = "AA 30;\nAB 10;\nA0 10;\nBB 8;\nB0 2;\n"
    found = json.loads(run("--fix", "p=1", "--forbid", "B:A", "--json", kind="multistate", text=text)[1].out)
    assert [one["estimate"] for one in found["estimates"]] == pytest.approx([0.8, 0.25], abs=1e-6)


def test_a_covariate_called_age_is_the_users_own(run):
    text = "10 8 0;\n11 2 0;\n10 5 1;\n11 5 1;\n"
    printed = run("--covariates", "age", "--phi", "age", "--json", kind="known-fate", text=text)[1].out
    intercept, slope = json.loads(printed)["coefficients"]
    assert (intercept["estimate"], slope["estimate"]) == pytest.approx((math.log(4), -math.log(4)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--psi", "time"], "--psi is not for a cjs model"),
        (["--fix", "p"], "Write it as p=0.9"),
        (["--fix", "p[time=2]=0"], "line 1: this history cannot happen"),
        (["--age-classes", "old"], "is not a number"),
    ],
)
def test_bad_options_exit_with_2(run, options, message):
    status, printed = run(*options)
    assert status == 2
    assert message in printed.err


def test_a_tables_own_age_wins_when_named_and_is_pointed_out_when_not(run):
    rows = "\n111,1,9\n110,2,8\n101,3,4\n100,1,12\n100,3,7"

    def fitted(name, *options):
        return json.loads(run("--phi", name, "--json", *options, text=f"ch,{name},freq{rows}")[1].out)

    assert fitted("age", "--covariates", "age")["neg2loglik"] == pytest.approx(fitted("mass")["neg2loglik"])
    assert "time since marking" in fitted("age")["warnings"][0]


def test_select_ranks_the_formulas_given(run):
    found = json.loads(run("--phi", "1", "--phi", "time", "--c-hat", "2", "--json", kind="select")[1].out)
    best = found["models"][0]
    assert (best["model"], best["score"]) == ("φ(.) p(.)", pytest.approx(114.74426 / 2 + 4 + 12 / 62))
    assert sum(one["weight"] for one in found["models"]) == pytest.approx(1)
    assert "is the best of 4" in run(kind="select")[1].out
    assert run("--c-hat", "tests", kind="select")[0] == 2


def test_periods_abundance_and_lack_of_fit(run):
    found = json.loads(run("--intervals", "0.5,0.5", "--abundance", "--json")[1].out)
    assert [one["period"] for one in found["estimates"]] == ["unit of time", "occasion"]
    assert found["by_interval"][0]["estimate"] == pytest.approx(0.694872, abs=1e-5)
    assert found["yearly"][0]["estimate"] == pytest.approx(0.694872**2, abs=1e-5)
    assert found["abundance"][-1]["estimate"] == pytest.approx(22 / 0.664207, abs=1e-3)
    happy = "1111 40; 1110 20; 1101 5; 1100 30; 1011 8; 1010 4; 1001 20; 1000 90;"
    assert "Try trap in the formula for p" in run(text=happy)[1].out
    assert "lack of fit" not in run("--p", "trap", text=happy)[1].out


def test_the_reading_comes_before_the_fit_and_stays_with_an_error(run):
    text = "Ring,date\na,2020-05-01\nb,2020-05-01\nb,\nc,2021-05-01\n"
    before, _ = run(text=f"{text}a,2021-05-01")[1].out.split("Cormack")
    assert "3 animals, 4 captures, 2 occasions (2020 to 2021)" in before
    assert "no date are left out: 1, the first in row 4" in before
    status, printed = run(text=text)
    assert status == 2
    assert all(words in printed.err for words in ("no recaptures", 'Tag from "Ring"', "--tag-column"))


def test_a_question_names_the_option_that_settles_it(run):
    text = "tag,year,fate\na,2020,\nb,2020,\nb,2021,\na,2021,hit by car\n"
    status, printed = run(text=text)
    assert status == 2
    assert "--fates 'hit by car=dead'" in printed.err
    assert "3 captures" in run("--fates", "hit by car=dead", text=text)[1].out


def test_counts_given_as_a_model_name_their_command(tmp_path, capsys):
    (tmp_path / "cranes.csv").write_text("year,cranes\n2001,52\n2002,57\n2003,49\n")
    assert main(["analyze", str(tmp_path / "cranes.csv")]) == 2
    assert "fit counts" in capsys.readouterr().err
