import numpy as np
import pytest
from scipy.special import expit

from demography import InputError, Scenario, load_model
from demography.analysis.perturbation import function_values
from demography.estimation.curves import CurveFit
from demography.estimation.estimates import proposed_rates, with_estimates
from demography.estimation.sizes.curve_rates import likely_curve, place_curve
from demography.model.recipes.sizes import SizeRecipe
from tests.support import kernel_model

SIZES = np.linspace(200, 900, 30)
SNAKE = Scenario(load_model("watersnake"), "ontario")
RATES = {"survival_intercept": 0, "survival_slope": 0.001, "asymptotic_size": 900, "growth_rate": 0.3}
RATES |= {"growth_sd": 40, "maturity_size": 600, "breeding_probability": 1, "litter_size": 9}
RATES |= {"offspring_mean": 180, "offspring_sd": 10, "female_fraction": 0.5, "recruitment": 1}
FORM = Scenario(SizeRecipe("Form", (120, 1200), {}, RATES).model())
FITS = {
    "linear": ("survival", [-1, 0.002]),
    "quadratic": ("survival", [-2, 0.008, -7e-6]),
    "line": ("growth", [220, 0.75]),
    "steep": ("growth", [20, 1.02]),
    "fabens": ("bertalanffy", [880, 0.4]),
    "litter": ("litter", [0.5, 0.003]),
}


def applied(scenario, name, sizes=SIZES):
    kind, coefficients = FITS[name][0], np.array(FITS[name][1], float)
    sd = 33.0 if kind in ("growth", "bertalanffy") else None
    fit = CurveFit(kind, coefficients, np.diag((coefficients / 10) ** 2), 202, None, sd=sd)
    formula = likely_curve(scenario.definition, kind)
    placed = place_curve(scenario, formula, fit, sizes, "test")
    chosen = proposed_rates(placed.scenario, placed.estimates)
    after = Scenario(with_estimates(placed.scenario, placed.estimates, chosen))
    return fit, placed, after, function_values(after)[formula]


@pytest.mark.parametrize("name", FITS)
@pytest.mark.parametrize(
    ("scenario", "replaced"), [(SNAKE, {"steep"}), (FORM, {"steep", "quadratic", "litter"})]
)
def test_the_model_ends_with_the_fitted_curve(scenario, replaced, name):
    fit, placed, after, curve = applied(scenario, name)
    sizes = after.evaluator.mesh.sizes
    assert placed.replaced == (name in replaced)
    assert curve == pytest.approx(placed.curve)
    assert curve[sizes > 560] == pytest.approx(fit.at(sizes[sizes > 560]), rel=1e-6)
    assert after.values["growth_sd"] == (33 if fit.sd else scenario.values["growth_sd"])


def test_survival_at_a_reference_size_has_the_delta_method_se():
    rates = applied(SNAKE, "linear")[2].definition.rates
    survival = expit(-1 + 0.002 * 600)
    assert rates["yearly_survival"].value == pytest.approx(survival)
    assert rates["yearly_survival"].se == pytest.approx(survival * (1 - survival) * np.hypot(0.1, 0.12))
    assert (rates["survival_curvature"].value, rates["survival_curvature"].se) == (0, None)
    assert applied(SNAKE, "linear")[1].estimates.correlation[0, 1] == pytest.approx(
        0.12 / np.hypot(0.1, 0.12)
    )


def test_yearly_growth_becomes_growth_per_day_of_the_season():
    rates = applied(SNAKE, "fabens")[2].definition.rates
    assert (rates["growth_rate"].value, rates["growth_rate"].se) == pytest.approx((0.4 / 160, 0.04 / 160))
    assert rates["growing_days"].value == 160


def test_maturity_stays_and_replaced_rates_go():
    _, _, after, curve = applied(SNAKE, "litter")
    assert not curve[after.evaluator.mesh.sizes < 550].any()
    assert "litter_size" not in applied(FORM, "litter")[2].values


def test_a_share_of_daughters_and_a_rate_used_elsewhere_are_left_alone():
    model = kernel_model(
        {"fertility": "litter * normal(z1, a, 0.5)"},
        rates={"a": 4, "b": 0.1, "girls": {"value": 0.5, "kind": "probability"}},
        formulas={"litter": "girls * exp(a + b * z)"},
    )
    fit, placed, after, curve = applied(Scenario(model), "litter", SIZES / 100)
    assert placed.replaced and after.values["a"] == 4
    assert curve == pytest.approx(0.5 * fit.at(after.evaluator.mesh.sizes))


def test_sizes_in_another_unit_are_refused():
    with pytest.raises(InputError, match="model's unit"):
        applied(SNAKE, "linear", SIZES / 10)
