"""The names that scripts may rely on, used as the docs show them. Values are from Hyslop et al. (2012)."""

import inspect
import re
from importlib import import_module

import numpy as np
import pytest

import demography
from demography import Scenario, analyze, load_model
from tests.browser.driver import ROOT
from tests.support import TWO_STAGE_LAMBDA, TWO_STAGES, matrix_model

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


# What the first release offered, with the arguments of each.
RELEASED = {
    "analysis.batch.lambdas_over": "scenario rates progress",
    "analysis.batch.stack_lambdas": "stack",
    "analysis.batch.stack_eigens": "stack",
    "analysis.environments.environment_for": "scenario kind persistence",
    "management.branching.extinction_curve": "steps start",
    "management.branching.read_start": "scenario text place",
    "management.eradication.campaign": "scenario start work horizon",
    "management.eradication.varied_campaign": "scenario start work horizon years progress",
    "management.bands.band": "scenario start work horizon seed progress",
    "management.mixes.Planner": "scenario aim costs",
    "management.simulation.simulate": "step plan runs seed source progress catastrophe",
    "management.simulation.Plan": "start years threshold effort_years releases release_years removals removal_years",
    "management.density.Crowded": "scenario density",
    "management.varying.Varying": "environment density",
    "files.tables.read_tables": "content source answers",
    "files.settings.opening_scenario": "model population",
    "estimation.records.reading.read_histories": "content source answers occasion_table",
    "Model": "file populations study",
    "Scenario": "model population rates efforts removal_stages removal_sizes mesh eviction ses yearly_sds",
    "analyze": "scenario",
    "bootstrap_interval": "scenario draws seed progress",
    "compare": "first second",
    "load_model": "source answers",
    "model_text": "scenario",
    "opening_scenario": "model population",
    "rate_table": "result",
    "read_model": "text source",
    "read_scenario": "text source",
    "removal_curve": "scenario method points alone",
    "solve_rate": "scenario name target",
    "studies": "",
}


@pytest.mark.parametrize("name", RELEASED)
def test_released_names_keep_their_place_and_arguments(name):
    module, _, attribute = f"demography.{name}".rpartition(".")
    parameters = inspect.signature(getattr(import_module(module), attribute)).parameters
    given = RELEASED[name].split()
    assert list(parameters)[: len(given)] == given
    assert all(later.default is not later.empty for later in list(parameters.values())[len(given) :])


@pytest.mark.parametrize("name", demography.__all__)
def test_every_public_name_is_documented_with_its_arguments(name):
    assert f"`{name}" in (ROOT / "docs" / "python.md").read_text("utf-8")
    if callable(found := getattr(demography, name)) and name not in ("InputError", "Model", "Plan"):
        assert [one for one in inspect.signature(found).parameters if f"{one}:" not in found.__doc__] == []


# Each is called on a model, and gives one labelled cell that has a closed form.
LAMBDA, RATES = TWO_STAGE_LAMBDA, {"births": {"value": 2, "kind": "positive", "se": 0.2, "yearly_sd": 0.2}}
SLOPE = 0.3 / (2 * LAMBDA - 0.5)  # ∂λ/∂births, from λ² − 0.5 λ − 0.3 births = 0
TABLES = {
    "analyze": ((), ("lambda", "value"), LAMBDA),
    "transient_dynamics": (({"s2": 1},), ("reactivity", "value"), 2.5 / LAMBDA),
    "forecast": (([0, 10], 1), (1, "mean"), 25),
    "stochastic_growth": ((), ("lambda_s", "value"), LAMBDA * np.exp(-((SLOPE * 0.2 / LAMBDA) ** 2) / 2)),
    "random_ltre": ((), ("births", "variance"), (SLOPE * 0.2) ** 2),
    "bootstrap_interval": ((), ("median", "value"), LAMBDA),
    "effect_intervals": ((), ("births", "sensitivity_median"), SLOPE),
    "measure_next": ((), ("births", "share"), 1),
    "rank_rates": ((), ("births", "value"), 0.5 / 0.3),
    "survival_target": ((), ("with_newborns", "value"), 1 / LAMBDA),
    "removal_curve": (("share", 3), (0.5, "lambda"), LAMBDA / 2),
    "removal_bands": (({"share": 1},), (("share", 1), "upper"), 0),
    "buffering": ((), ("overall", "points"), 1),
}


@pytest.mark.parametrize("name", TABLES)
def test_results_take_a_model_and_give_labelled_tables(name):
    arguments, cell, expected = TABLES[name]
    model = matrix_model(TWO_STAGES[0], [[0, "births"], [0, 0]], rates=RATES)
    result = getattr(demography, name)(model, *arguments)
    assert result.summary.loc[cell] == pytest.approx(expected, rel=0.02 if name == "forecast" else 3e-3)
    assert len(repr(result)) < 200
    assert all(len(getattr(result, table)) for table in dir(result) if table.endswith("_table"))


def test_the_studies_own_analyses_give_tables():
    viper, garter, concho = map(load_model, ("viper", "garter", "concho"))
    assert demography.driver_effects(viper, "winter").summary.share.sum() == pytest.approx(1)
    assert set(demography.state_ltre(garter, demography.example_years(garter)).summary) >= {"contribution"}
    direct = concho.file.direct[0]
    scenario = Scenario(concho, direct.population)
    gap = demography.immigration(scenario).summary.per_resident[direct.label]
    assert gap == pytest.approx(direct.value - analyze(scenario).lambda_)
    assert list(demography.age_classes(load_model("watersnake"), 3).summary) == ["1", "2", "3+"]
    assert len(demography.check_claims(concho).summary) == len(concho.file.claims)
    split = demography.compare(INDIGO, INDIGO.with_rates(maturation=0.5))
    assert split.summary.value.sum() == pytest.approx(split.lambda_difference)


def test_every_link_between_the_docs_leads_to_a_file():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
