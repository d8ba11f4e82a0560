import json

import numpy as np
import pytest

from demography import InputError, Scenario, load_model
from demography.analysis.age_classes import age_classes
from demography.analysis.comparison import compare
from demography.analysis.growth import growth
from demography.analysis.perturbation import elasticity
from demography.cli import main
from tests.support import TWO_STAGE_LAMBDA, TWO_STAGES, kernel_model, matrix_model


def test_contributions_match_popbio(reference):
    for case in reference("ltre.json")["fixed"].values():
        result = compare(*(Scenario(matrix_model(case[key])) for key in ("reference", "treatment")))
        assert result.lambda_difference == pytest.approx(case["lambda_treatment"] - case["lambda_reference"])
        assert result.contributions == pytest.approx(np.array(case["popbio_LTRE"]), abs=1e-10)
        assert result.remainder == pytest.approx(result.lambda_difference - np.sum(case["popbio_LTRE"]))


def test_a_product_of_two_rates_splits_exactly():
    model = matrix_model([["a * b"]], rates={"a": 0.5, "b": 0.4})
    split = compare(Scenario(model), Scenario(model, rates={"a": 0.7, "b": 0.8})).by_rate
    assert split.rates == pytest.approx({"a": 0.2 * 0.6, "b": 0.4 * 0.6})
    assert (split.removal, split.remainder) == pytest.approx((0, 0), abs=1e-12)


def test_removal_is_its_own_part():
    model = matrix_model(*TWO_STAGES)
    split = compare(Scenario(model), Scenario(model, efforts={"share": 0.5})).by_rate
    assert (split.rates, split.removal) == ({}, pytest.approx(-TWO_STAGE_LAMBDA / 2))


def test_populations_of_an_ipm_are_compared_on_one_mesh():
    model = load_model("watersnake")
    result = compare(Scenario(model, "average"), Scenario(model, "ontario", mesh=100))
    assert result.lambda_difference == pytest.approx(1.02885 - 1.00247, abs=1e-4)


def test_different_structures_are_explained():
    with pytest.raises(InputError, match=r"0\.809.*3 stages.*0\.954.*5 stages"):
        compare(*(Scenario(load_model("garter"), name) for name in ("L1", "M1")))


def test_the_command_gives_the_second_less_the_first(capsys):
    assert main(["compare", "indigo", "indigo", "--second-set", "maturation=0.5", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["lambda_difference"] == pytest.approx(0.9563 - 1.0308, abs=1e-4)
    assert np.sum(printed["contributions"]) + printed["remainder"] == pytest.approx(
        printed["lambda_difference"]
    )
    assert main(["compare", "concho", "concho", "--second-population", "intensive-years"]) == 0
    assert "0.669 to 0.748" in capsys.readouterr().out


@pytest.mark.parametrize("count", [10, 7, 5])
def test_rose_and_todds_matrices(count):
    projection = age_classes(Scenario(load_model("watersnake"), "california"), count).projection
    found = growth(projection)
    assert found.lambda_ == pytest.approx(0.557, abs=1e-3)
    assert np.flatnonzero(projection.fertility[0])[0] == 3
    assert np.diag(elasticity(projection, found), -1)[:3] == pytest.approx([0.20] * 3, abs=0.005)


def test_age_classes_are_refused_if_none_would_breed():
    """From size 10, ten years of growth reach 90 − 80 × 0.97¹⁰ = 31."""
    kernel = {
        "limits": [0, 100],
        "survival": "0.9 * normal(z1, z + 0.03 * (90 - z), 1)",
        "fertility": "5 * above(z, 70) * normal(z1, 10, 1)",
    }
    with pytest.raises(InputError, match="mature too late for 10 yearly classes"):
        age_classes(kernel_model(kernel), 5)
