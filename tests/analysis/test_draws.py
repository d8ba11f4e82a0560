import numpy as np
import pytest

from demography import InputError, Scenario, load_model, read_scenario
from demography.analysis.uncertainty import draws
from tests.support import matrix_model

LIMITS = np.array([[-draws.Z95, 0, draws.Z95]])


def model(rates, **keys):
    return matrix_model([[0.5]], rates=rates, **keys)


def one(**spec):
    return Scenario(model({"x": spec}))


def test_an_interval_is_met_at_both_limits():
    found = draws.estimates(Scenario(load_model("viper"), "A-E"))
    values = found.values(np.repeat(LIMITS, len(found.names), axis=0))
    assert values["reproduction"] == pytest.approx([0.423, 0.923, 1.560])
    assert values["adult_survival"] == pytest.approx([0.703, 0.744, 0.782])


def test_an_se_gives_the_interval_that_mark_prints():
    """The dippers' survival: 0.5602, SE 0.0251, 95% interval 0.5105 to 0.6088."""
    found = draws.estimates(one(value=0.560243, se=0.025133, kind="probability"))
    assert found.values(LIMITS)["x"] == pytest.approx([0.5105, 0.5602, 0.6088], abs=1e-4)
    assert found.sds["x"] == pytest.approx(0.025133)


@pytest.mark.parametrize(
    ("kind", "mean", "sd"),
    [("probability", 0.326, 0.297), ("probability", 0.9, 0.01), ("positive", 4, 3), ("real", -1, 2)],
)
def test_years_have_the_mean_and_sd_that_were_asked_for(kind, mean, sd):
    scores, weights = np.polynomial.hermite_e.hermegauss(150)
    values = draws.years(one(value=mean, yearly_sd=sd, kind=kind)).values(scores[None])["x"]
    assert np.average(values, weights=weights) == pytest.approx(mean, rel=1e-3)
    assert np.sqrt(np.average((values - mean) ** 2, weights=weights)) == pytest.approx(sd, rel=1e-3)


def test_too_large_an_sd_gives_the_largest_possible():
    with pytest.raises(InputError, match=r"just under 0\.3\."):
        draws.years(one(value=0.9, yearly_sd=0.35, kind="probability"))


@pytest.mark.parametrize("correlation", [-0.6, 1])
def test_correlations_are_kept_apart_by_kind(correlation):
    rates = {name: {"value": 0, "se": 1, "yearly_sd": 1} for name in "abc"}
    scenario = Scenario(model(rates, correlations=[{"rates": ["c", "a"], "value": correlation}]))
    for found, expected in [(draws.estimates(scenario), correlation), (draws.years(scenario), 0)]:
        values = found.draw(np.random.default_rng(1), [40_000])
        assert np.corrcoef(values["a"], values["c"])[0, 1] == pytest.approx(expected, abs=0.02)


def test_impossible_correlations_name_their_rates():
    pairs = [{"rates": list(pair), "value": 0.9} for pair in ("ab", "bc")]
    with pytest.raises(InputError, match="among a, b, c cannot all hold"):
        model(dict.fromkeys("abc", 1), correlations=pairs)


@pytest.mark.parametrize(
    ("years", "message"),
    [
        ({"rates": {"a": [0.5]}}, "one year of data"),
        ({"rates": {"a": [0.5, 0.6]}, "labels": [2001, 2002, 2003]}, "2 of the 3 years"),
        ({"rates": {"a": [0.5, "NA"]}, "labels": [2001, 2002]}, "year 2002"),
        ({"rates": {"a": [0.5, 60]}}, "year 2"),
        ({"matrices": [{"survival": [[1, 2]], "fertility": [[0]]}] * 2}, "1 rows of 1"),
    ],
)
def test_a_bad_table_of_years_names_its_fault(years, message):
    with pytest.raises(InputError, match=message):
        model({"a": {"value": 0.5, "kind": "probability"}}, years=years)


def test_entered_spreads_are_part_of_the_scenario():
    scenario = Scenario(load_model("indigo"), ses={"adult_survival": 0}, yearly_sds={"clutch_size": 2})
    again = read_scenario(scenario.to_json())
    assert "adult_survival" not in draws.estimates(again).names
    assert draws.years(again).sds == {"clutch_size": 2}
