"""Capture models on small and simulated data, against closed forms and the truth."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

from demography.errors import InputError
from demography.estimation.captures.effects import effects_for
from demography.estimation.captures.fitting import fit, seconds_for
from demography.estimation.captures.likelihood import Likelihood
from demography.estimation.captures.maximum import start_for
from demography.estimation.captures.prediction import levels_for, predict, probabilities
from demography.estimation.captures.results import CaptureFit, Fixed, Specification
from demography.estimation.captures.terms import terms_of
from demography.estimation.records.histories import Histories

SMALL = "111 10; 110 10; 101 5; 100 20"


def written(text, **more):
    records = [record.split() for record in text.split(";")]
    codes = np.array([[-1 if c == "." else int(c) for c in history] for history, _ in records], np.int8)
    counts = np.array([int(count) for _, count in records])
    intervals = np.ones(codes.shape[1] - (more.get("kind") != "known-fate"))
    return Histories(codes, abs(counts), counts < 0, intervals, lines=np.arange(len(codes)) + 1, **more)


def simulated(seed=1, animals=400, occasions=6, states=1, survival=lambda mass, age: 0.7):
    """p is 0.6, and with two states an animal changes state with probability 0.3."""
    random = np.random.default_rng(seed)
    mass, first = random.normal(100, 10, animals), random.integers(occasions - 1, size=animals)
    first_age, state = random.integers(3, size=animals) * 1.0, random.integers(states, size=animals)
    codes, alive = np.zeros((animals, occasions), np.int8), np.ones(animals, bool)
    for column in range(occasions):
        alive &= (column <= first) | (random.random(animals) < survival(mass, first_age + column - 1 - first))
        state = (state + (random.random(animals) < 0.3)) % states
        seen = (column == first) | ((column > first) & alive & (random.random(animals) < 0.6))
        codes[:, column] = seen * (state + 1)
    return Histories(
        codes,
        np.ones(animals, np.int64),
        np.zeros(animals, bool),
        np.ones(occasions - 1),
        states=tuple("AB"[:states]),
        factors={"sex": random.choice(["f", "m"], animals)},
        covariates={"mass": mass, "first_age": first_age},
        occasion_factors={"season": np.resize(["wet", "dry"], occasions)},
        occasion_covariates={"effort": random.random(occasions)},
    )


def by_name(found):
    return {one.parameter: one for one in found.estimates}


@pytest.mark.parametrize(
    ("last", "expected"),
    [("001 7", (114.74426, 0.694872, 0.664207)), ("110 -10", (128.65862, 0.708333, 0.752941))],
)
def test_late_first_captures_and_losses(last, expected):
    found = fit(written(f"{SMALL}; {last}"), Specification())
    assert (found.neg2loglik, *(one.estimate for one in found.estimates)) == pytest.approx(expected, abs=1e-5)


def test_an_estimate_on_the_boundary_is_flagged_and_counted():
    found = fit(written("111 1; 110 9; 101 10"), Specification())
    phi, p = found.estimates
    assert (phi.estimate, phi.se, phi.flag, found.k) == (1, None, "boundary", 2)
    assert (p.estimate, p.flag) == (pytest.approx(21 / 40, abs=1e-5), "")


def test_known_fates_warn_of_animals_that_leave_the_risk_set():
    found = fit(written("10 9; 12 1", kind="known-fate"), Specification("known-fate", "time"))
    assert [(one.estimate, one.flag) for one in found.estimates] == [(1, "boundary"), (0, "boundary")]
    assert any("9 of 10" in warning for warning in found.warnings)


def test_two_occasions_give_only_a_product():
    found = fit(written("11 30; 10 70"), Specification())
    product = by_name(found)["phi * p"]
    assert (found.k, by_name(found)["phi"].flag) == (1, "confounded")
    assert (product.estimate, product.se) == pytest.approx((0.3, (0.3 * 0.7 / 100) ** 0.5), abs=1e-6)


def test_a_last_occasion_with_no_recaptures_counts_once():
    found = fit(written("1110 10; 1100 10; 1010 5; 1000 20; 0010 9"), Specification(phi="time", p="time"))
    assert found.k == 4  # φ1, p2, φ2 × p3, and the chance of 0 of being seen again
    assert by_name(found)["phi[time=3]"].flag == "confounded"


def test_a_missed_occasion_is_a_longer_interval():
    whole = simulated()
    whole = replace(whole, codes=np.insert(whole.codes, 2, -1, axis=1), intervals=np.ones(6))
    whole = replace(whole, occasion_factors={}, occasion_covariates={})
    short = replace(simulated(), intervals=np.array([1.0, 2, 1, 1, 1]))
    assert fit(whole, Specification()).neg2loglik == pytest.approx(fit(short, Specification()).neg2loglik)
    missed, longer = fit(whole, Specification(phi="time")), fit(short, Specification(phi="time"))
    assert missed.k == longer.k == 6
    across = by_name(missed)["phi[time=2] * phi[time=3]"].estimate
    assert across == pytest.approx(by_name(longer)["phi[time=2]"].estimate ** 2, abs=1e-5)


@pytest.mark.parametrize(
    "specification",
    [
        Specification(phi="sex * age + mass^2", p="effort + true_age_trend"),
        Specification(
            "multistate",
            "state + season",
            "state * sex",
            "move + mass",
            fixed=(Fixed("p", 0.5, {"time": "3"}),),
        ),
        Specification("multistate", "mass", "time", "move * trend"),
        Specification("pradel", "sex + trend", "time", growth="mass"),
        Specification("pradel", "time", "mass", growth="season", through="gamma"),
    ],
    ids=lambda specification: specification.name,
)
def test_gradients_are_exact(specification):
    histories = simulated(states=2, animals=60)
    histories.codes[::7, 3][histories.codes[::7, 3] == 0] = -1
    histories = replace(histories, intervals=np.array([1, 0.5, 2, 1, 1.5]), lost=np.arange(60) % 9 == 0)
    likelihood = Likelihood(histories, specification)
    point = start_for(likelihood, np.random.default_rng(2))
    steps = 1e-5 * np.eye(len(point))
    expected = [(likelihood.value(point + step) - likelihood.value(point - step)) / 2e-5 for step in steps]
    assert likelihood.value_and_gradient(point)[1] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("kind", ["multistate", "pradel"])
def test_all_possible_histories_have_probability_one(kind):
    endings = itertools.product(*(["1"], *["012"] * 3) if kind == "multistate" else ["01"] * 4)
    histories = written(";".join("".join(ending) + " 1" for ending in endings), states=("A", "B"))
    likelihood = Likelihood(
        replace(histories, intervals=np.array([0.5, 2, 1])), Specification(kind, "time", "time")
    )
    assert np.exp(likelihood.logs(start_for(likelihood, np.random.default_rng(1)))).sum() == pytest.approx(1)


def test_intervals_cover_the_truth_95_times_in_100():
    covered = [
        one.lower < truth < one.upper
        for seed in range(150)
        for one, truth in zip(fit(simulated(seed), Specification()).estimates, (0.7, 0.6), strict=True)
    ]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.03)


def test_true_age_classes_recover_the_truth():
    histories = simulated(
        animals=6000, survival=lambda mass, age: np.select([age < 1, age < 3], [0.4, 0.8], 0.6)
    )
    found = fit(histories, Specification(phi="true_age", age_cuts=(1, 3)))
    assert [one.levels["true_age"] for one in found.estimates[:3]] == ["0 to 1", "1 to 3", "3+"]
    assert [one.estimate for one in found.estimates] == pytest.approx([0.4, 0.8, 0.6, 0.6], abs=0.035)


def test_a_square_does_not_depend_on_the_covariates_origin():
    histories = simulated(survival=lambda mass, age: expit(1.5 - (mass - 100) ** 2 / 200))
    shifted = replace(histories, covariates={"mass": histories.covariates["mass"] + 20_000})
    near, far = (fit(data, Specification(phi="mass + mass^2")) for data in (histories, shifted))
    assert (far.k, far.neg2loglik) == (4, pytest.approx(near.neg2loglik, abs=1e-5))
    assert far.estimates[0].se == pytest.approx(near.estimates[0].se, abs=1e-5)
    assert abs(near.coefficients[2].estimate + 1 / 200) < 2.5 * near.coefficients[2].se


def test_moves_seen_for_certain_are_multinomial_shares():
    histories = written("11 50; 12 30; 13 20; 21 10; 23 30; 33 5", states=("A", "B", "C"))
    certain, banned = (Fixed("p", 1), Fixed("phi", 1)), (("B", "B"), ("C", "A"), ("C", "B"))
    found = fit(histories, Specification("multistate", fixed=certain, forbidden=banned))
    moves = [one for one in found.estimates if one.family == "psi"]
    assert found.k == 3
    assert [one.estimate for one in moves] == pytest.approx([0.3, 0.2, 0.25, 0.75, 0, 0], abs=1e-6)
    errors = np.sqrt([0.21 / 100, 0.16 / 100, 0.1875 / 40, 0.1875 / 40, 0, 0])
    assert [one.se for one in moves] == pytest.approx(errors, abs=1e-6)
    [staying] = predict(found, "psi", [{"state": "A", "to": "A"}]).estimates
    assert (staying.estimate, staying.se) == pytest.approx((0.5, 0.05), abs=1e-6)
    assert probabilities(histories, found).moves[0, 0, 1] == pytest.approx([0.25, 0, 0.75], abs=1e-6)


def test_a_fit_survives_json_and_predicts_without_the_records():
    histories = simulated()
    found = fit(histories, Specification(phi="season + mass"))
    again = CaptureFit.from_data(json.loads(json.dumps(found.as_data(), allow_nan=False)))
    intercept, dry, slope, _ = (one.estimate for one in found.coefficients)
    [heavy] = predict(again, "phi", [{"time": "2", "mass": 120, "sex": "f"}]).estimates
    assert heavy.estimate == pytest.approx(expit(intercept + dry + 120 * slope))
    survival = probabilities(histories, again).survival
    assert survival[:, 0, 0] == pytest.approx(expit(intercept + slope * histories.covariates["mass"]))
    assert str(histories.covariates["mass"][0]) not in json.dumps(found.as_data())
    with pytest.raises(InputError, match="damaged"):
        CaptureFit.from_data(found.as_data() | {"covariance": [[1.0]]})


def test_a_model_with_everything_fixed_has_a_likelihood():
    found = fit(written("11 3; 10 7"), Specification(fixed=(Fixed("phi", 0.6), Fixed("p", 0.5))))
    assert (found.k, found.neg2loglik) == (0, pytest.approx(-2 * (3 * np.log(0.3) + 7 * np.log(0.7))))
    assert predict(CaptureFit.from_data(found.as_data()), "phi", [{}]).estimates[0].flag == "fixed"


def test_models_share_their_levels():
    fits = [fit(simulated(), Specification(phi=formula)) for formula in ("season", "time", "sex", "1")]
    levels = levels_for(fits, "phi")
    assert len(levels) == 5 * 2
    assert all((int(one["time"]) % 2 == 1) == (one["season"] == "wet") for one in levels)
    aged = [fit(simulated(), Specification(phi="age", age_cuts=(cut,))) for cut in (1, 2)]
    assert levels_for(aged, "phi") == [{"age": "0 to 1"}, {"age": "1 to 2"}, {"age": "2+"}]


def test_a_group_that_was_not_followed_has_no_estimate():
    groups = {"group": np.array(["a"] * 4 + ["b"])}
    found = fit(written(f"{SMALL}; 001 7", factors=groups), Specification(phi="group"))
    assert predict(found, "phi", [{"group": "b"}]).estimates[0].flag == "confounded"


def test_every_listed_effect_can_be_fitted():
    histories = simulated(states=2, animals=150, occasions=4)
    for kind, family, key in [("cjs", "p", "p"), ("pradel", "f", "growth"), ("multistate", "psi", "psi")]:
        for name in effects_for(histories, kind, family):
            specification = Specification(kind, **{key: name})
            assert fit(histories, specification).converged, specification.name
            assert seconds_for(histories, specification) < 5


def test_formulas_expand():
    assert terms_of("a * b + x^2 + a:x + b", "ab", "x", "F") == [
        (),
        ("a",),
        ("b",),
        ("a", "b"),
        ("x", "x"),
        ("a", "x"),
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"phi": "log(mass)"}, "cannot be read"),
        ({"phi": "mass - 1"}, "cannot be read"),
        ({"phi": "mass +"}, "name is missing"),
        ({"phi": "tme"}, 'Did you mean "time"'),
        ({"phi": "sex^2"}, "no square"),
        ({"kind": "pradel", "phi": "age"}, "no effect called"),
        ({"kind": "known-fate"}, "holds live captures"),
        ({"age_cuts": (3, 1)}, "above 0 and rise"),
        ({"fixed": (Fixed("p", 1.2),)}, "from 0 to 1"),
        ({"fixed": (Fixed("p", 0, {"time": "9"}),)}, "no level of time"),
        ({"fixed": (Fixed("p", 0, {"time": "2"}),)}, r"history \d+: this history cannot happen"),
        ({"kind": "multistate", "forbidden": (("A", "A"), ("A", "B"))}, "must add up to 1"),
        ({"kind": "multistate", "forbidden": (("A", "Z"),)}, "no state called"),
    ],
)
def test_a_bad_model_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        fit(simulated(states=2), Specification(**changes))


@pytest.mark.parametrize(
    ("histories", "formula", "message"),
    [
        (written("100 5; 010 5"), "1", "no recaptures"),
        (written("1" * 201 + " 1"), "1", "201 occasions is over the limit of 200"),
        (simulated(occasions=200), "time * sex + time:mass", "parameters is over the limit of 500"),
        (written(SMALL, covariates={"size": np.array([1, 2, np.nan, 4])}), "size", "line 3: size is missing"),
        (written(SMALL, occasion_covariates={"rain": np.array([1, np.nan, 4])}), "rain", "for occasion 2"),
    ],
)
def test_unusable_data_are_refused(histories, formula, message):
    with pytest.raises(InputError, match=message):
        fit(histories, Specification(phi=formula))
