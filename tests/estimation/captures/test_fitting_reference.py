"""Every fit that program MARK, marked or openCR gives for the public data."""

from dataclasses import replace

import numpy as np
import pytest

from demography.estimation.captures.fitting import fit
from demography.estimation.captures.results import Fixed, Specification
from demography.estimation.records.reading import read_histories
from tests.conftest import REFERENCE

COLUMNS = {
    "dipper.inp": {"groups": "male,female"},
    "indcov1.inp": {"covariates": "mass,mass2"},
    "BLCKDUCK.INP": {"covariates": "adult,weight,wing,condition"},
}
MODELS = {
    "dipper phi(.)p(.)": {},
    "dipper phi(t)p(.)": {"phi": "time"},
    "dipper phi(.)p(t)": {"p": "time"},
    "dipper phi(flood)p(.)": {"phi": "flood"},
    "dipper phi(sex)p(.)": {"phi": "group"},
    "dipper phi(t)p(t)": {"phi": "time", "p": "time"},
    "dipper phi(tsm2)p(.)": {"phi": "age"},
    "dipper phi(.)p(.) p fixed 0.9": {"fixed": (Fixed("p", 0.9),)},
    "dipper phi(.)p(.) fractional intervals": {},
    "age phi(ya)p(.)": {"phi": "age"},
    "age phi(young:t,adult.)p(.)": {"phi": "young:time"},
    "indcov1 phi(.)p(.)": {},
    "indcov1 phi(mass)p(.)": {"phi": "mass"},
    "indcov1 phi(mass+mass2)p(.)": {"phi": "mass + mass2"},
    "capsid cjs phi(.)p(.)": {},
    "deer S(s)p(s)psi(s)": {"kind": "multistate", "phi": "state", "p": "state"},
    "deer S(.)p(s)psi(s)": {"kind": "multistate", "p": "state"},
    "geese S(s)p(.)psi(s)": {"kind": "multistate", "phi": "state"},
    "geese S(.)p(.)psi(s)": {"kind": "multistate"},
    "geese S(s)p(s)psi(s)": {"kind": "multistate", "phi": "state", "p": "state"},
    "dipper pradel phi(.)p(.)lambda(.)": {"kind": "pradel"},
    "dipper pradel phi(.)p(.)lambda(t)": {"kind": "pradel", "growth": "time"},
    "blackduck S(.)": {"kind": "known-fate"},
    "blackduck S(t)": {"kind": "known-fate", "phi": "time"},
    **{f"blackduck S({x})": {"kind": "known-fate", "phi": x} for x in ("condition", "wing", "weight")},
    "blackduck S(age)": {"kind": "known-fate", "phi": "adult"},
}


def check(reference, name, **changes):
    [case] = [case for case in reference("capture/expected.json")["fits"] if case["model"] == name]
    specification = Specification(**MODELS[name], **changes)
    answers = COLUMNS.get(case["file"], {}) | {"kind": specification.kind}
    histories = read_histories((REFERENCE / "capture" / case["file"]).read_bytes(), case["file"], answers)
    if "intervals" in case:
        histories = replace(histories, intervals=np.array(case["intervals"]))
    if "flood" in name:
        years = np.array(["normal", "flood", "flood", "normal", "normal", "normal", "normal"])
        histories = replace(histories, occasion_factors={"flood": years})
    found = fit(histories, specification)

    assert (found.k, found.n, found.converged) == (case["K"], case["n_eff"], True)
    assert (found.neg2loglik, found.aicc) == pytest.approx((case["neg2logL"], case["AICc"]), abs=1e-3)
    shown = [one for one in found.estimates if one.flag not in ("confounded", "fixed")]
    if "intercept" in case["order"]:
        shown = [one for one in found.coefficients if one.family == "phi"] + shown[1:]
    assert [one.estimate for one in shown] == pytest.approx(case["real"], abs=1e-4)
    if "se" in case:
        assert [one.se for one in shown] == pytest.approx(case["se"], abs=1e-4)


@pytest.mark.parametrize("name", MODELS)
def test_a_fit_agrees_with_the_reference(reference, name):
    check(reference, name)


@pytest.mark.parametrize("name", [name for name in MODELS if "pradel" in name])
def test_seniority_gives_the_same_lambda_as_recruitment(reference, name):
    check(reference, name, through="gamma")


def test_no_reference_fit_is_left_out(reference):
    assert {case["model"] for case in reference("capture/expected.json")["fits"]} == set(MODELS)
