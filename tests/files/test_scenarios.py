import numpy as np
import pytest

from demography import Scenario, studies
from demography.analysis.stochastic.environments import environment_for
from demography.analysis.uncertainty import draws
from demography.files.scenarios import as_model
from tests.support import POPULATIONS, matrix_model


def behaviour(scenario):
    """The matrix, some draws of the estimates and some years."""
    found = [scenario.projection.survival, scenario.projection.fertility]
    found += draws.estimates(scenario).draw(np.random.default_rng(1), (5,)).values()
    if environment := environment_for(scenario):
        found.append(next(environment.years(np.random.default_rng(1), 5)).matrices())
    return np.concatenate([part.ravel() for part in found])


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize(("study", "population"), POPULATIONS)
def test_the_model_behaves_as_the_scenario_did(study, population, whole):
    model = studies()[study]
    definition = model.population(population)
    rates = {n: 0.9 * r.value for n, r in definition.rates.items() if r.kind in ("probability", "positive")}
    scenario = Scenario(model, population, rates, mesh=30 if definition.mesh else None)
    own = as_model(scenario, whole)
    assert behaviour(Scenario(own)) == pytest.approx(behaviour(scenario), rel=1e-9)
    assert (own.study, own.file.claims) == ("", [])
    assert len(own.populations) == (len(model.populations) if whole else 1)


def test_a_changed_rate_is_assumed_and_other_populations_keep_theirs():
    rate = {"value": 0.5, "kind": "probability", "origin": "published", "interval": [0.4, 0.6]}
    model = matrix_model([["s"]], rates={"s": rate}, populations={"a": {}, "b": {}})
    own = as_model(Scenario(model, "b", {"s": 0.9}, ses={"s": 0.01}))
    changed = own.population().rates["s"]
    assert (changed.value, changed.origin, changed.se, changed.interval) == (0.9, "assumed", 0.01, None)
    assert changed.source == "Changed from 0.5 (published). The SE is assumed."
    assert own.population("a").rates == model.population("a").rates


def test_a_table_of_years_moves_with_its_rate():
    model = matrix_model([["s"]], rates={"s": 0.5}, years={"rates": {"s": [0.4, 0.6]}})
    own = as_model(Scenario(model, rates={"s": 0.7}, yearly_sds={"s": 0.2}))
    assert own.population().years.rates["s"] == pytest.approx([0.5, 0.9])
