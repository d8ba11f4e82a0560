"""The short term, against popdemo and closed forms."""

import numpy as np
import pytest
from pytest import approx

from demography import InputError, Scenario, analyze
from demography.analysis.transients import envelope, transient
from tests.support import analyze_matrix, kernel_model


def test_agreement_with_popdemo(reference):
    compared = 0
    for name, case in reference("matrices.json").items():
        result = analyze_matrix(case["U"], case["F"])
        limit, even = envelope(result), transient(result, np.ones(len(case["U"])))
        ours = {
            "reac_lower": limit.reactivity.lower,
            "reac_upper": limit.reactivity.upper,
            "inertia_lower": limit.inertia.lower,
            "inertia_upper": limit.inertia.upper,
            "reac_n0_ones": even.reactivity,
            "inertia_n0_ones": even.inertia,
            "KeyfitzD_n0_ones": even.distance,
            "maxamp": limit.extremes.upper,
            "maxatt": limit.extremes.lower,
        }
        for key, value in ours.items():
            if isinstance(expected := case["expected"]["popdemo"].get(key), int | float):
                # popdemo stops projecting once growth is near λ, a little short of the limit.
                assert value == approx(expected, rel=1e-3 if "max" in key else 1e-8, abs=1e-12), (name, key)
                compared += 1
    assert compared > 120


def test_years_to_converge():
    """From one stage, Δ = 0.5^(t + 1): first under 1% at step 6."""
    result = analyze_matrix([[0.75, 0.25], [0.25, 0.75]], time_step=0.5)
    assert transient(result, np.array([3, 0])).years_to_converge == 3
    assert transient(result, np.array([3, 3])).years_to_converge == 0


def test_a_cycle_never_converges_and_its_inertia_is_the_mean():
    found = transient(analyze_matrix([[0, 0], [0.5, 0]], [[0, 2], [0, 0]]), np.array([0, 1]))
    assert (found.amplification, found.attenuation, found.inertia) == approx((2, 1, 1.5))
    assert found.years_to_converge is None


def test_animals_past_breeding_have_no_inertia():
    found = transient(analyze_matrix([[0.5, 0], [0.2, 0]], [[1, 0], [0, 0]]), np.array([0, 1]))
    assert (found.inertia, found.years_to_converge) == (0, None)


def test_where_size_changes_nothing_there_is_no_transient():
    limit = envelope(analyze(Scenario(kernel_model())))
    assert (limit.extremes.lower, limit.extremes.upper) == approx((1, 1))


def test_dead_ends():
    dead, tied = analyze_matrix([[0]]), analyze_matrix(np.eye(2) / 2)
    assert envelope(dead).reactivity is transient(dead, np.ones(1)).reactivity is None
    assert (envelope(tied).inertia, transient(tied, np.ones(2)).reactivity) == (None, 1)
    with pytest.raises(InputError, match="no animals"):
        transient(tied, np.zeros(2))
