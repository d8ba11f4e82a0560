"""What the commands print, and how they refuse."""

import json
import re

import pytest
from pytest import approx

from demography import studies
from demography.cli import main
from tests.support import BIRD

ANALYZE_KEYS = {
    *("lambda", "stable_structure", "reproductive_value", "sensitivity", "elasticity", "rates"),
    *("damping_ratio", "net_reproductive_rate", "generation_time", "life_expectancy", "warnings"),
}


@pytest.fixture
def printed(capsys):
    def run(*words):
        assert main(words) == 0
        out = capsys.readouterr().out
        return json.loads(out, parse_constant=pytest.fail) if "--json" in words else out

    return run


@pytest.fixture
def bird(tmp_path):
    path = tmp_path / "bird.toml"
    path.write_text(BIRD, "utf-8")
    return str(path)


@pytest.mark.parametrize("study", studies())
def test_analyze_keys(printed, study):
    result = printed("analyze", study, "--json")
    assert result.keys() >= ANALYZE_KEYS
    assert result["generation_time"].keys() == {"r0", "parent_age", "cohort"}
    assert all(rate.keys() == {"value", "sensitivity", "elasticity"} for rate in result["rates"].values())
    assert sum(result["stable_structure"]) == approx(1)


def test_options(printed, bird):
    result = printed("analyze", bird, "--set", "daughters=4", "--effort", "share=0.25", "--seed=3", "--json")
    assert result["lambda"] == approx((0.3 * 4 + 0.8) * 0.75)
    assert "λ = 1.064" in printed("analyze", "viper", "--population", "F")


def test_values_that_do_not_exist(printed, bird):
    dead = ("analyze", bird, "--effort", "share=1")
    assert printed(*dead, "--json")["stable_structure"] is None
    assert "dies out" in printed(*dead)
    assert printed("analyze", bird, "--set", "adult_survival=1", "--json")["life_expectancy"] is None


def test_the_finding_comes_first(printed):
    lines = printed("analyze", "indigo", "--set", "maturation=0.5").splitlines()
    assert lines[1].startswith(
        "λ = 0.956. The data cannot tell growth from decline: the best estimate is −4% a"
    )


def test_a_switch_has_dashes_for_its_derivatives(printed):
    assert re.search(r"^equal_catchability +0 +assumed +– +–$", printed("analyze", "watersnake"), re.M)


def test_reproduce(printed, bird):
    claims = printed("reproduce", "--json")
    assert {claim["study"] for claim in claims} == set(studies())
    assert all(claim.keys() >= {"study", "claim", "published", "computed", "status"} for claim in claims)
    assert "not checkable" in printed("reproduce", "concho")
    assert printed("reproduce", "loggerhead", "--json")[0]["published"] == 0.945
    assert printed("reproduce", bird, "--json") == []


@pytest.mark.parametrize(
    ("command", "named"),
    [
        ("analyse indigo", "analyse"),
        ("analyze", "MODEL"),
        ("analyze indgo", "indgo"),
        ("analyze absent.toml", "absent.toml"),
        ("analyze indigo --set adult_survival=74", "adult_survival"),
        ("analyze indigo --set adult_survival=", "empty"),
        ("analyze indigo --set adult_survival", "NAME=VALUE"),
        ("analyze indigo --population ohio", "ohio"),
        ("analyze indigo --effort net=1", "net"),
        ("analyze indigo --seed x", "--seed"),
        ("analyze indigo --jsn", "--jsn"),
        ("analyze watersnake --mesh 5000", "1,000"),
        ("analyze watersnake --set growth_sd=0 --json", "growth_sd"),
        ("reproduce cobra", "cobra"),
        ("reproduce indigo --seed x", "--seed"),
        ("serve --port 70000", "--port"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(capsys, command, named):
    assert main(command.split()) == 2
    out, error = capsys.readouterr()
    assert out == ""
    assert named in error
    assert error.count("\n") == 1
