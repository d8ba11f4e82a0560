"""Agreement with popbio, popdemo, Rage and ipmr on public data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from demography import Scenario, analyze
from demography.analysis.life_history import lifespan, maturity
from tests.support import analyze_matrix, kernel_model, warned


@pytest.fixture(scope="module")
def matrices(reference):
    cases = reference("matrices.json")
    return {name: (analyze_matrix(case["U"], case["F"]), case["expected"]) for name, case in cases.items()}


def first_stage(result):
    return np.eye(result.projection.classes)[0]


def expectancies(result):
    return [lifespan(result.projection, start).mean for start in np.eye(result.projection.classes)]


QUANTITIES = {
    ("popbio", "lambda"): lambda r: r.lambda_,
    ("popbio", "stable.stage"): lambda r: r.stable_structure,
    ("popbio", "repro.value"): lambda r: r.reproductive_value,
    ("popbio", "sensitivities"): lambda r: r.sensitivity,
    ("popbio", "elasticities"): lambda r: r.elasticity,
    ("popbio", "net.reproductive.rate"): lambda r: r.net_reproductive_rate,
    ("popbio", "generation.time"): lambda r: r.generation_time.r0,
    ("popdemo", "dr"): lambda r: r.damping_ratio,
    ("popdemo", "isIrreducible"): lambda r: not warned(r, "reducible"),
    ("popdemo", "isPrimitive"): lambda r: not warned(r, "cyclic"),
    ("Rage", "net_repro_rate"): lambda r: r.net_reproductive_rate,
    ("Rage", "gen_time_R0"): lambda r: r.generation_time.r0,
    ("Rage", "gen_time_age_diff"): lambda r: r.generation_time.parent_age,
    ("Rage", "life_expect_mean_by_stage"): expectancies,
    ("Rage", "life_expect_var_start1"): lambda r: lifespan(r.projection, first_stage(r)).variance,
    ("Rage", "mature_prob"): lambda r: maturity(r.projection, first_stage(r)).chance,
    ("Rage", "mature_age"): lambda r: maturity(r.projection, first_stage(r)).age,
}


@pytest.mark.parametrize(("program", "key"), QUANTITIES)
def test_matrices(matrices, program, key):
    compared = 0
    for name, (result, expected) in matrices.items():
        wanted = np.array(expected[program].get(key, "NA"))
        if wanted.dtype.kind != "U":  # text records that the program gave no answer
            assert_allclose(QUANTITIES[program, key](result), wanted, rtol=1e-7, atol=1e-10, err_msg=name)
            compared += 1
    assert compared >= 15


def test_emperor_goose_rates(reference):
    goose = reference("vital_rates.json")["emperor_goose"]
    cells = np.reshape(goose["elements_row_major"], (4, 4)).tolist()
    result = analyze_matrix([[0] * 4, *cells[1:]], [cells[0], *[[0] * 4] * 3], rates=goose["rates"])
    for measure, expected in goose["popbio_vitalsens"].items():
        assert {name: getattr(effect, measure) for name, effect in result.rates.items()} == approx(expected)


def soay_sheep(reference, case):
    parameters = reference("ipm.json")["soay_sheep"]["parameters"]
    kernel = {
        "limits": [case["L"], case["U"]],
        "mesh": case["mesh"],
        "eviction": "none" if case["eviction"] == "none" else "truncate",
        "survival": "alive * normal(z1, grow_int + grow_z * z, grow_sd)",
        "fertility": "alive * lambs * normal(z1, rcsz_int + rcsz_z * z, rcsz_sd)",
    }
    formulas = {
        "alive": "logistic(surv_int + surv_z * z)",
        "lambs": "logistic(repr_int + repr_z * z) * 0.5 * logistic(recr_int)",
    }
    rates = {name.replace(".", "_"): value for name, value in parameters.items()}
    return analyze(Scenario(kernel_model(kernel, rates=rates, formulas=formulas)))


def test_soay_sheep(reference):
    for case in reference("ipm.json")["soay_sheep"]["cases"]:
        result = soay_sheep(reference, case)
        assert result.lambda_ == approx(case["lambda_ipmr"], rel=1e-9)
        assert result.stable_structure @ result.projection.mesh.sizes == approx(case["mean_size_at_stable"])
        if "stable_distribution" in case:
            assert_allclose(result.stable_structure, case["stable_distribution"], atol=1e-8)
        assert result.net_reproductive_rate == approx(case["R0_Rage"])
        assert result.generation_time.r0 == approx(case["gen_time_R0_Rage"])


@pytest.mark.parametrize(
    ("lower", "upper", "mesh", "eviction", "evicts", "coarse"),
    [
        (1.6, 3.7, 100, "none", False, False),
        (2, 3.2, 100, "none", True, False),
        (2, 3.2, 100, "truncate", False, False),
        (1.6, 3.7, 10, "none", False, True),
    ],
)
def test_soay_sheep_warnings(reference, lower, upper, mesh, eviction, evicts, coarse):
    result = soay_sheep(reference, {"L": lower, "U": upper, "mesh": mesh, "eviction": eviction})
    assert (warned(result, "Eviction"), warned(result, "too coarse")) == (evicts, coarse)
