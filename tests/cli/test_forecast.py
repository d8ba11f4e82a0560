import json

import pytest

from demography import Scenario, model_text
from demography.cli import main
from tests.linked import ponds


def as_json(capsys, line):
    assert main(["forecast", *line.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


def test_the_chance_is_exact_unless_the_plan_needs_runs(capsys):
    # One first-year indigo snake cannot breed, and lives with chance 0.49 × 0.59.
    exact = as_json(capsys, "indigo --start 1,0,0 --years 3")
    assert (exact["method"], len(exact["extinction_probability"])) == ("exact", 3)
    assert exact["extinction_probability"][0] == pytest.approx(1 - 0.49 * 0.59)
    released = as_json(capsys, "indigo --start 0 --years 3 --releases 1,0,0 --runs 10000")
    assert released["method"] == "simulated"
    assert released["extinction_probability"][0] == pytest.approx(1 - 0.49 * 0.59, abs=0.02)


def test_too_many_to_count_is_null_and_explained(capsys):
    result = as_json(capsys, "indigo --start 50 --years 500 --set clutch_size=1000 --runs 20")
    assert (result["mean"][-1], result["quantiles"]["0.5"][-1]) == (None, None)
    assert "grow without limit" in result["warnings"][0]


def test_the_table_says_when_removal_is_compensated(capsys):
    line = "forecast garter --population L3 --start 50 --years 5 --effort share=0.1 --threshold 9"
    assert main([*line.split(), "--density", "ricker", "--density-scale", "100"]) == 0
    assert "removal is compensated" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("more", "words"),
    [("--start 2.5", "whole number"), ("--start=-1", "--start"), ("--start 5 --density ricker", "-scale")],
)
def test_bad_input_exits_with_2(capsys, more, words):
    assert main(["forecast", "indigo", "--years", "5", *more.split()]) == 2
    assert words in capsys.readouterr().err


def test_a_models_own_years_apply_unless_turned_off(capsys):
    varied = as_json(capsys, "garter --start 9 --years 5")
    alike = as_json(capsys, "garter --start 9 --years 5 --environment none")
    assert (varied["method"], alike["method"]) == ("simulated", "exact")
    assert varied["years_alike"]["extinction_probability"] == alike["extinction_probability"]


def test_a_catastrophe_and_the_band_are_reported_apart(capsys):
    result = as_json(capsys, "indigo --start 50 --years 2 --catastrophe-chance 1 --catastrophe-toll 1")
    assert result["extinction_probability"] == [1, 1]
    band = result["uncertainty"]["mean"]
    assert band["lower"][1] < result["years_alike"]["mean"][1] < band["upper"][1]


def test_sites_and_males_in_the_json(tmp_path, capsys):
    """Each site keeps 0.8 of its adults, which bear one daughter and one son each."""
    sites = {"a": {"start": {"Adult": 10}}, "b": {"start": {"Adult": 20}}}
    (path := tmp_path / "ponds.toml").write_text(
        model_text(Scenario(ponds(sites, [], add_males=True))), "utf-8"
    )
    assert main(["forecast", str(path), "--years", "1", "--count-site", "b", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)["overall"]
    assert [*found["mean"], *found["sites"]["a"]["mean"], *found["mean_males"]] == pytest.approx([36, 18, 54])
