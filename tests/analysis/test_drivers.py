import numpy as np
import pytest

from demography import Scenario, load_model
from demography.analysis.immigration import implied_by
from demography.analysis.stochastic.drivers import driver_effects, responses
from tests.components.pages import Shown
from tests.support import kernel_model, matrix_model


def test_winter_acts_through_juveniles_though_adults_matter_most():
    channels = list(driver_effects(Scenario(load_model("viper"), "A-E"), "winter").values())
    assert [100 * channel.share for channel in channels] == pytest.approx([65, 26, 8, 1, 0], abs=1)
    assert np.argmax([channel.sensitivity for channel in channels]) == 4


def test_a_path_through_two_formulas_is_counted_once():
    formulas = {"first": "0.2 + 0.1 * d", "second": "first + 0.2 * d"}
    channels = driver_effects(Scenario(matrix_model([["second"]], rates={"d": 0}, formulas=formulas)), "d")
    assert [channel.effect for channel in channels.values()] == pytest.approx([0.1, 0.2])
    assert [channel.share for channel in channels.values()] == pytest.approx([0.2, 0.8])


def test_a_driver_can_act_on_a_function_of_size():
    kernel, formulas = {"survival": "alive * normal(z1, 5, 0.6)"}, {"alive": "0.5 - 0.1 * d + 0 * z"}
    scenario = Scenario(kernel_model(kernel, rates={"d": 0}, formulas=formulas))
    assert driver_effects(scenario, "d")["alive"].effect == pytest.approx(-0.1)
    assert responses(scenario, "d", np.array([0.0, 2]))["alive"] == pytest.approx([0.5, 0.3])


def test_immigration_closes_the_concho_gap():
    found = implied_by(0.6745, load_model("concho").file.direct[0])
    assert found.per_resident == pytest.approx(1.26 - 0.6745)
    assert found.interval == pytest.approx((0.5855 - 0.3528, 0.5855 + 0.3528), abs=1e-4)
    assert "59 immigrants a year for every 100" in Shown("study=concho&view=immigration").text
