"""Every built-in population is fully described, and works wherever its sliders go."""

import numpy as np
import pytest

from demography import Scenario, analyze, load_model, removal_curve, studies
from demography.management.removal import top_effort
from demography.wording import growth as growth_wording
from tests.support import POPULATIONS


def test_five_studies_and_sixteen_populations():
    assert list(studies()) == ["indigo", "concho", "viper", "watersnake", "garter"]
    assert len(POPULATIONS) == 16


@pytest.mark.parametrize(("study", "population"), POPULATIONS)
def test_every_rate_is_described(study, population):
    scenario = Scenario(load_model(study), population)
    file = scenario.model.file
    for name, rate in scenario.definition.rates.items():
        specs = [table.rates[name] for table in (file, file.populations[population]) if name in table.rates]
        given = set().union(*(spec.model_fields_set for spec in specs))
        assert given >= {"label", "explanation", "origin", "source", "group"}, name
        assert rate.slider[0] <= rate.range[0] <= rate.value <= rate.range[1] <= rate.slider[1], name
    assert analyze(scenario).warnings == []


def slider_ends(base):
    for name, rate in base.definition.rates.items():
        yield from (base.with_rates(**{name: end}) for end in rate.slider)
    for method in base.definition.methods:
        yield base.with_efforts(**{method: top_effort(base, method)})
    for side in (0, 1):
        yield base.with_rates(**{name: rate.slider[side] for name, rate in base.definition.rates.items()})


@pytest.mark.parametrize(("study", "population"), POPULATIONS)
def test_every_slider_at_both_ends(study, population):
    model = load_model(study)
    for scenario in slider_ends(Scenario(model, population, mesh=model.file.kernel and 60)):
        result = analyze(scenario)
        assert 0 <= result.lambda_ < np.inf
        assert result.elasticity is None or result.elasticity.sum() == pytest.approx(1)
        words = [
            growth_wording.verdict(result),
            growth_wording.elasticity_sentence(result),
            *result.warnings,
        ]
        words += [value for _, value, _ in growth_wording.life_history(result)]
        assert not {"nan", "inf", "None"} & set(" ".join(words).split()), scenario.to_json()
        for method in scenario.definition.methods:
            assert np.isfinite(removal_curve(scenario, method, points=3).lambdas).all()
