"""Many matrices at once, against LAPACK, closed forms and popdemo."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from demography import InputError, Scenario, load_model, read_model
from demography.analysis.batch import lambdas_over, stack_eigens, stack_lambdas
from tests.support import BIRD, dense_lambda, matrix_model


@pytest.mark.parametrize("size", [1, 2, 5, 12, 45])
@pytest.mark.parametrize("filled", [0.15, 1])
def test_random_stacks_agree_with_lapack(size, filled):
    random = np.random.default_rng(size)
    stack = random.lognormal(0, 2, (size, size, 60)) * (random.random((size, size, 60)) < filled)
    expected = [dense_lambda(matrix) for matrix in stack.T]
    found = stack_eigens(stack)
    assert_allclose([stack_lambdas(stack), found.values], [expected, expected], rtol=1e-9, atol=1e-12)
    assert_allclose(np.einsum("ijn,jn->in", stack, found.right), found.values * found.right, atol=1e-7)
    assert_allclose(np.einsum("ijn,in->jn", stack, found.left), found.values * found.left, atol=1e-7)


@pytest.mark.parametrize(
    ("matrix", "value", "right"),
    [
        ([[0, 2], [0.5, 0]], 1, [2 / 3, 1 / 3]),  # cyclic
        ([[0.5, 0], [0.2, 0.9]], 0.9, [0, 1]),  # reducible
        ([[0.9, 0], [1e25, 0.8]], 0.9, [0, 1]),  # the leading stage is all but hidden
        ([[0.7, 0], [0, 0.7]], 0.7, [np.nan] * 2),
        ([[0.7, 0], [0.2, 0.7]], 0.7, [np.nan] * 2),
        ([[0, 0], [0.5, 0]], 0, [np.nan] * 2),
        ([[0, 0], [0, 0]], 0, [np.nan] * 2),
        ([[0, np.nan], [1, 0]], np.nan, [np.nan] * 2),
    ],
)
def test_awkward_matrices(matrix, value, right):
    stack = np.repeat(np.array(matrix, float)[:, :, None], 40, axis=2)
    found = stack_eigens(stack)
    assert_allclose([stack_lambdas(stack), found.values], value, rtol=1e-10)
    assert_allclose(found.right[:, -1], right, atol=1e-10)


def test_elasticities_agree_with_popbio(reference):
    case = reference("matrices.json")["teasel"]
    stack = np.array(case["A"])[:, :, None]
    expected = case["expected"]["popbio"]["elasticities"]
    assert_allclose(stack_eigens(stack).elasticity(stack)[..., 0], expected, atol=1e-10)


def test_rates_broadcast_and_removal_applies():
    young, daughters = np.linspace(0, 1, 9), np.arange(7)[:, None]
    scenario = Scenario(read_model(BIRD), efforts={"share": 0.5})
    found = lambdas_over(scenario, {"young_survival": young, "daughters": daughters})
    assert_allclose(found, (young * daughters + 0.8) / 2)


def test_failures_are_nan_and_wrong_input_is_refused():
    scenario = Scenario(matrix_model([["sqrt(x - 1)"]], rates={"x": {"value": 2, "kind": "positive"}}))
    assert_allclose(lambdas_over(scenario, {"x": [-1, 0, 1.25, np.inf]}), [np.nan, np.nan, 0.5, np.nan])
    with pytest.raises(InputError, match="no rate"):
        lambdas_over(scenario, {"y": [1]})


@pytest.mark.parametrize("mesh", [30, 80])
def test_kernels_reuse_nothing_stale(mesh):
    scenario = Scenario(load_model("watersnake"), mesh=mesh, efforts={"funnel_trap": 500})
    alive, size = [0, 0.4, 1], [800, 941]
    found = lambdas_over(scenario, {"yearly_survival": alive, "asymptotic_size": np.c_[size]})
    each = [scenario.with_rates(yearly_survival=a, asymptotic_size=s) for s in size for a in alive]
    assert found.ravel() == approx([dense_lambda(one.projection.matrix) for one in each])


def test_memory_is_bounded_at_300_stages():
    survival = np.full((300, 300), 0.001).tolist()
    survival[0][0] = "x"
    scenario, shares = Scenario(matrix_model(survival, rates={"x": {"value": 0.1}})), []
    tracemalloc.start()
    found = lambdas_over(scenario, {"x": np.full(100, 0.001)}, shares.append)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == approx(0.3)
    assert peak < 30e6
    assert shares[-1] == 1
