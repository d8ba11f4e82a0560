"""Entering a published IPM in the guided form."""

from pytest import approx

from components.links import scenario_from
from demography import analyze
from tests.model.test_animal import euler_lotka

RATES = {"surv": "survival", "grow": "growth", "repr": "breeding", "rcsz": "offspring"}
TERMS = {"int": "intercept", "z": "slope", "sd": "sd"}


def test_a_turtle_is_built_in_two_clicks_and_its_maturity_moved(tab):
    """The Euler–Lotka roots at ages 9 and 5."""
    typed = {
        "Nest survival": "0.2",
        "Clutch size": "8",
        "Hatchling survival": "0.3",
        "Juvenile survival": "0.75",
    }
    typed |= {"Age at maturity, years": "9", "Adult survival": "0.93", "Share of females that nest": "70%"}
    tab.open("view=build").click("Lays eggs")
    for label, value in typed.items():
        tab.page.locator("#view").get_by_label(label, exact=True).fill(value)
    assert tab.click("Use this model").lambda_ == f"{euler_lotka({9: 1}):.3f}"
    assert tab.type("age_at_maturity", "5").lambda_ == f"{euler_lotka({5: 1}):.3f}"
    assert "Juvenile ages 1–4" in tab.page.locator("#view").text_content()


def test_the_soay_sheep_ipm_can_be_entered(tab, reference):
    soay = reference("ipm.json")["soay_sheep"]
    given, case = dict(soay["parameters"]), soay["cases"][1]
    fields = {"smallest": case["L"], "largest": case["U"], "litter_size": 1}
    fields["recruitment"] = f"logistic({given.pop('recr.int')})"
    for name, value in given.items():
        rate, term = name.split(".")
        fields[f"{RATES[rate]}_{TERMS[term]}"] = value
    tab.open("view=build").click("Size (IPM)").click("Linear").click("Linear in mother's size")
    tab.click("Logistic in size", '[data-option="build.breeding_curve"]')
    for name, value in fields.items():  # the last is still unsent when the button is pressed
        tab.field(f"build.{name}").fill(str(value))
    tab.click("Use this model")
    assert (tab.lambda_, tab.errors) == ("1.020", [])
    state = tab.page.evaluate("window.vitalRates.page.request().good")
    assert analyze(scenario_from(state)).lambda_ == approx(case["lambda_ipmr"], abs=1e-8)


def test_a_link_that_builds_a_model_names_it_in_the_list(tab):
    tab.open("view=build&build.name=Newt&build.use=1")
    assert "From a link: Newt" in tab.text("#picker") and not tab.text("#problems")
