"""Each study says what its evidence is. The expected values are from the papers."""

import json

import pytest

from demography import Scenario, load_model
from demography.claims.check import check_claims
from demography.cli import main
from demography.management.targets import rank_rates
from tests.components.pages import Shown


@pytest.mark.parametrize(
    ("study", "population", "judged"),
    [
        ("indigo", "", {"nest_survival", "hatching_rate", "breeding_probability", "female_fraction"}),
        ("garter", "", {"newborn_survival"}),
        (
            "watersnake",
            "average",
            {"yearly_survival", "survival_slope", "survival_curvature", "female_fraction"},
        ),
        ("watersnake", "california", {"asymptotic_size", "female_fraction"}),
    ],
)
def test_the_authors_judgement_is_not_called_published(study, population, judged):
    rates = load_model(study).population(population).rates
    assert {name for name, rate in rates.items() if rate.origin == "judged"} == judged


def test_the_indigos_maturation_is_said_to_be_too_high():
    scenario = Scenario(load_model("indigo"))
    assert "too high" in scenario.definition.rates["maturation"].source and "too high" in scenario.cautions[0]


def test_a_mean_litter_of_twenty_is_not_plausible():
    (found,) = rank_rates(load_model("concho"), names=["litter_size"])
    assert 18 < found.value < 29 and found.plausible is False


def test_the_garters_standard_errors_are_shown():
    model, ses = load_model("garter"), [0.045, 0.031, 0.062, 0.031, 0.031, 0.038]
    assert [c.published for c in model.file.claims if c.text.startswith("SE of λ")] == ses
    for name, se in zip(model.populations, ses, strict=True):
        assert f"SE {se}" in Scenario(model, name).cautions[0]
    assert any("mothers' mean age" in text for text in model.file.paper.assumptions)


def test_buffering_leads_with_the_papers_figure(capsys):
    assert main(["variation", "garter"]) == 0
    for text in (
        capsys.readouterr().out,
        Shown("study=garter&view=variation&variation.split=buffering").text,
    ):
        assert text.index("r = −0.452") < text.index("r = −0.91") and "as buffering predicts" not in text


def test_monte_carlo_error_is_not_called_rounding(capsys):
    assert main(["reproduce", "viper", "--json"]) == 0
    close = [claim for claim in json.loads(capsys.readouterr().out) if claim["status"] == "within rounding"]
    assert [c["claim"] for c in close if c["agreement"] == "within rounding"] == [
        "Elasticity to adult survival, sites A–E"
    ]
    assert sum(claim["agreement"] == "within Monte Carlo error" for claim in close) == 15
    assert all(claim.agreement == claim.status for claim in check_claims(load_model("concho")))


def test_the_rate_to_measure_is_the_first_in_its_table(capsys):
    """Maturation has the largest share here, but is bounded, so halving its SE gains less."""
    assert main(["interval", "concho", "--population", "intensive-years"]) == 0
    out = capsys.readouterr().out
    assert "Juvenile survival is the rate to measure better" in out
    assert out.partition("---\n")[2].startswith("juvenile_survival")
