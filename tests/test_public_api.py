"""The names that scripts may rely on, used as the docs show them. Values are from Hyslop et al. (2012)."""

import re

import pytest

import demography
from demography import Scenario, analyze, load_model
from tests.browser.driver import ROOT

INDIGO = Scenario(load_model("indigo"))


def test_the_public_functions_work_together():
    slow = INDIGO.with_rates(maturation=0.5)
    assert demography.solve_rate(INDIGO, "maturation") == pytest.approx(0.75, abs=0.005)
    assert demography.compare(INDIGO, slow).lambda_difference == pytest.approx(0.956 - 1.031, abs=0.001)
    assert demography.rate_table(analyze(INDIGO)).elasticity["adult_survival"] == pytest.approx(
        0.559, abs=5e-4
    )
    again = demography.opening_scenario(
        demography.read_model(demography.model_text(slow.with_efforts(share=0.5)))
    )
    assert analyze(again).lambda_ == pytest.approx(0.956 / 2, abs=5e-4)
    interval = demography.bootstrap_interval(INDIGO)
    assert interval.lower < 1.031 < interval.upper


def test_every_link_between_the_docs_leads_to_a_file():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
