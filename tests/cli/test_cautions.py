"""A population's caution goes wherever its results go."""

import json

import pytest

from demography import Scenario, load_model, read_model
from demography.cli import commands, main
from demography.files.scenarios import as_model
from tests.components.pages import Shown

MODEL = """
format = 1
name = "Toad"
caution = "Counts are rough."
stages = ["Adult"]
rates.adult = { value = 0.3, kind = "probability", se = 0.02, yearly_sd = 0.05 }
matrix = { survival = [["adult"]], fertility = [[0.1]] }
populations.dry = { label = "Dry", caution = "From a drought." }
populations.wet = { label = "Wet", caution = "From a flood.", rates.adult = 0.9 }
claims = [{ text = "λ", published = 0.4, value = { measure = "lambda" } }]
"""
PLAN = """
format = 1
goal = "control"
years = 10
start = 20
target_chance = 0.9
actions.cull = { remove = { Adult = 5 }, cost = { yearly = 100 } }
"""
MORE = {
    "compare": ["toad.toml"],
    "forecast": ["--start", "10", "--years", "3", "--runs", "50"],
    "plan": ["plan.toml", "--runs", "50"],
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "toad.toml").write_text(MODEL, "utf-8")
    (tmp_path / "plan.toml").write_text(PLAN, "utf-8")

    def run(command, *options):
        assert main([command, "toad.toml", *MORE.get(command, []), *options]) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("command", sorted(commands().keys() - {"serve", "fit"}))
def test_every_command(command, run, tmp_path):
    text, data = run(command), json.loads(run(command, "--json"))
    if command == "report":
        text = (tmp_path / text.strip()).read_text("utf-8")
    assert "From a drought." in text and "Counts are rough." in text
    assert (data[0] if command == "reproduce" else data)["cautions"][:2] == [
        "From a drought.",
        "Counts are rough.",
    ]


def test_other_populations_bring_their_own(run):
    assert "Wet: From a flood." in run("plan")
    found = json.loads(run("compare", "--second-population", "wet", "--json"))["cautions"]
    assert found == ["Dry: From a drought.", "Counts are rough.", "Wet: From a flood."]


def test_a_population_taken_on_its_own_keeps_both():
    alone = as_model(Scenario(read_model(MODEL), "wet"), whole=False)
    assert Scenario(alone).cautions == ["Counts are rough. From a flood."]


def test_the_drought_comes_before_any_word_of_doing_nothing(capsys):
    assert (
        main(["plan", "watersnake", "--population", "california", "--quick", "--runs", "50", "--mesh", "40"])
        == 0
    )
    lead = capsys.readouterr().out.splitlines()[1]
    assert lead.startswith("Do not conclude") and lead.index("act now") < lead.index("without any action")


def test_the_page_shows_it():
    assert "by construction" in Scenario(load_model("watersnake")).cautions[0]
    assert "exceptional drought" in json.dumps(Shown("study=watersnake&population=california").reply)
