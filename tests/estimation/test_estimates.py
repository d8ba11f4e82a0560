from dataclasses import replace

import numpy as np
import pytest

from demography import InputError, Model, Scenario, analyze, load_model
from demography.analysis.uncertainty import draws
from demography.estimation.estimates import Estimate, Estimates, proposed_rates, with_estimates
from demography.files.scenarios import ADAPTED

INDIGO = Scenario(load_model("indigo"))
FOUND = Estimates(
    [
        Estimate("S, adult", 0.74, 0.05, "survival", ("Adult",), yearly_sd=0.02, period=1, apparent=True),
        Estimate("S, subadult", 0.52**0.5, 0.1, "survival", ("Subadult",), period=0.5),
        Estimate("ψ", 0.5, 0.1, "transition", period=1),
        Estimate("S, juvenile", 1, None, "survival", ("Juvenile",), flag="on the boundary"),
        Estimate("S", 0.6, 0.1, "survival"),
    ],
    "a test",
    np.eye(5) - 0.4 * (np.eye(5, k=2) + np.eye(5, k=-2)),
)


def test_only_sound_estimates_that_name_one_rate_are_proposed():
    assert proposed_rates(INDIGO, FOUND) == {0: "adult_survival", 1: "subadult_survival", 2: "maturation"}


def test_estimates_reach_the_model_with_their_spreads():
    scenario = Scenario(with_estimates(INDIGO, FOUND, proposed_rates(INDIGO, FOUND)))
    rates = scenario.definition.rates
    assert analyze(scenario).lambda_ == pytest.approx(0.9563, abs=1e-4)  # Hyslop et al., at ψ = 0.5
    assert (rates["adult_survival"].origin, rates["adult_survival"].yearly_sd) == ("estimated", 0.02)
    assert rates["subadult_survival"].se == pytest.approx(2 * 0.52**0.5 * 0.1)
    joint = draws.estimates(scenario)
    covariance = joint.covariance[joint.names.index("adult_survival"), joint.names.index("maturation")]
    assert covariance == pytest.approx(-0.4 * 0.05 * 0.1)
    assert "apparent survival" in scenario.model.file.caution


def test_a_rate_takes_one_estimate():
    with pytest.raises(InputError, match="two estimates"):
        with_estimates(INDIGO, FOUND, {0: "adult_survival", 4: "adult_survival"})


def test_a_rate_that_two_estimates_name_is_left_to_the_user():
    moves = [Estimate("ψ, A to B", 0.3, 0.1, "transition"), Estimate("ψ, B to A", 0.6, 0.1, "transition")]
    assert proposed_rates(INDIGO, Estimates(moves, "a test")) == {}


def test_a_flag_follows_its_estimate_into_the_model():
    rates = Scenario(with_estimates(INDIGO, FOUND, {3: "juvenile_survival"})).definition.rates
    assert rates["juvenile_survival"].source == "a test (on the boundary)"


def test_a_study_with_estimates_no_longer_passes_for_its_paper():
    once = with_estimates(INDIGO, FOUND, {0: "adult_survival"})
    twice = with_estimates(Scenario(once), FOUND, {2: "maturation"})
    assert twice.name == "Eastern indigo snake, with your estimates"
    assert twice.file.paper.citation == ADAPTED + INDIGO.model.file.paper.citation
    assert not (twice.study or twice.file.claims or twice.file.direct)
    origins = {name: rate.origin for name, rate in twice.population().rates.items()}
    assert (origins["maturation"], origins["subadult_survival"]) == ("estimated", "published")


@pytest.mark.parametrize("chosen", [{0: "adult_survival"}, {0: "maturation", 1: "adult_survival"}])
def test_a_curves_coefficients_go_together_or_not_at_all(chosen):
    curve = [Estimate(name, 0.5, 0.1, coefficient_of=name) for name in ("adult_survival", "maturation")]
    with pytest.raises(InputError, match="only together"):
        with_estimates(INDIGO, Estimates(curve, "a test"), chosen)


def test_a_name_alone_proposes_nothing():
    adult = FOUND.items[0]
    for estimate in (
        replace(adult, words=("Juvenile",)),  # a year, for a rate of nine months
        replace(adult, period_assumed=True),
        replace(FOUND.items[2], words=("Adult", "Subadult")),
        replace(FOUND.items[2], period=2),
    ):
        assert proposed_rates(INDIGO, Estimates([estimate], "a test")) == {}
    data = INDIGO.model.file.as_data()
    del data["rates"]["adult_survival"]["period"]
    assert proposed_rates(Scenario(Model.from_dict(data)), Estimates([adult], "a test")) == {}


def test_an_estimate_is_converted_to_its_rates_period():
    items = [Estimate("S", 0.4, 0.1, "survival", period=1), Estimate("ψ", 0.4, 0.1, "transition", period=0.5)]
    model = with_estimates(INDIGO, Estimates(items, "a test"), {0: "juvenile_survival", 1: "maturation"})
    survival, move = (model.population().rates[name] for name in ("juvenile_survival", "maturation"))
    assert (survival.value, survival.se) == pytest.approx((0.4**0.75, 0.075 * 0.4**-0.25))
    assert (move.value, move.se) == pytest.approx((0.64, 0.12))


def test_a_whole_first_year_can_go_to_the_product_of_its_parts():
    def first_year(value):
        found = Estimates([Estimate("S", value, 0.049, "survival", period=1)], "a test")
        return Scenario(with_estimates(INDIGO, found, {0: "juvenile_survival"}, [0]))

    assert first_year(0.29).projection.survival[1, 0] == pytest.approx(0.29)
    assert first_year(0.29).definition.rates["juvenile_survival"].se == pytest.approx(0.1)
    with pytest.raises(InputError, match=r"allow only 0\.49"):
        first_year(0.6)
