"""The plan command, on a model in which nothing breeds, so that each figure has a closed form."""

import json

import pytest

from demography.cli import main, output

PLAN = """
format = 1
years = 2
start = 10
[actions.fence]
add = { survival_1_1 = %s }
cost = { once = "$1,000" }
"""


@pytest.fixture
def plan(tmp_path, capsys):
    def run(*options, effect=0.3):
        (tmp_path / "plan.toml").write_text(PLAN % effect, "utf-8")
        status = main(["plan", "[0.5]", str(tmp_path / "plan.toml"), "--births", "1,1=none", *options])
        return status, *capsys.readouterr()

    return run


def test_the_fixed_keys(plan):
    found = json.loads(plan("--json", "--se", "survival_1_1=0.1", "--known-rates")[1])
    fence = found["alternatives"]["Fence"]
    assert list(found["alternatives"]) == ["Do nothing", "Fence"]
    assert (fence["cost"], fence["mean"]) == (1000, pytest.approx([8, 6.4]))
    assert (
        fence["extinction_probability"]
        == fence["quasi_extinction_probability"]
        == pytest.approx([0.2**10, 0.36**10])
    )
    assert found["review"]["frontier"]["best"]["actions"]["fence"]["add"] == {"survival_1_1": 0.3}


def test_the_finding_comes_first(plan):
    assert plan()[1].splitlines()[1].startswith("Choose “Fence”: for")


def test_an_effect_past_1_is_refused(plan):
    status, printed, error = plan(effect=0.6)
    assert (status, printed) == (2, "")
    assert "actions.fence takes" in error


def test_long_work_shows_its_progress_on_a_terminal(monkeypatch, capsys):
    clock = iter([0, 0.5, 2, 2])
    monkeypatch.setattr(output.time, "monotonic", lambda: next(clock))
    monkeypatch.setattr(output.sys.stderr, "isatty", lambda: True)
    with output.progress_of("Work") as progress:
        progress(0.1)
        progress(0.4)
    monkeypatch.undo()
    assert capsys.readouterr().err.split("\r")[:2] == ["Work:  40%", " " * 10]
