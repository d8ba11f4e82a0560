"""Nest survival, on invented and simulated nests."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize
from scipy.special import expit

from demography import InputError
from demography.errors import Question
from demography.estimation import fit_nests
from demography.estimation.nests.checks import NestChecks
from demography.estimation.nests.survival import fit_checks
from demography.estimation.record_fits import RowsRead
from tests.conftest import REFERENCE


def simulated(random, count, daily):
    """Nests that are checked every 4 days for 24, as (found, active, checked, failed, cover, wood)."""
    for _ in range(count):
        found, cover, wood = (
            int(random.integers(1, 40)),
            round(random.normal(50, 10)),
            int(random.integers(2)),
        )
        lives = random.random(24) < daily(found + np.arange(24), cover, wood)
        active = found + (24 if lives.all() else lives.argmin() // 4 * 4)
        yield found, active, active + 4 * (not lives.all()), int(not lives.all()), cover, wood


def visits(*rows):
    return pd.DataFrame([row.split(",") for row in rows], columns=["nest", "date", "status"])


def test_daily_checks_give_the_binomial_estimate_raised_to_the_period():
    table = pd.DataFrame(
        {"FirstFound": 1, "LastPresent": [21, 21, 5], "LastChecked": [21, 21, 6], "Fate": [0, 0, 1]}
    )
    fit = fit_nests(table, days=30)
    daily, whole = fit.estimates
    assert (daily.estimate, daily.se) == approx((44 / 45, math.sqrt(44 / 45**3)))
    assert (whole.estimate, whole.lower, whole.period) == (
        approx((44 / 45) ** 30),
        approx(daily.lower**30),
        "30 days",
    )
    assert whole.se == approx(30 * (44 / 45) ** 29 * daily.se)
    assert list(fit.summary.index) == ["daily_survival", "nest_survival"] and len(repr(fit)) < 120


def test_groups_covariates_and_season_match_a_likelihood_written_day_by_day():
    truth = lambda day, cover, wood: expit(2 + 0.5 * wood + 0.03 * cover - 0.02 * day)  # noqa: E731
    nests = list(simulated(np.random.default_rng(1), 80, truth))

    def deviance(b):
        total = 0
        for found, active, checked, failed, cover, wood in nests:
            day = np.arange(found, checked)
            s = expit(b[0] + b[1] * wood + b[2] * cover / 50 + b[3] * day / 30 + b[4] * (day / 30) ** 2)
            total += np.log(s[day < active]).sum() + (math.log(1 - s[day >= active].prod()) if failed else 0)
        return -2 * total

    table = pd.DataFrame(nests, columns=["found", "last active", "last checked", "fate", "cover", "wood"])
    fit = fit_nests(table, groups="wood", covariates="cover", season="quadratic")
    ours = fit.coefficient_table[["estimate", "se"]].to_numpy().T * [1, 1, 50, 30, 900]
    best = minimize(deviance, ours[0] + 0.1)
    assert fit.neg2loglik == approx(best.fun, abs=1e-6)
    assert ours[0] == approx(best.x, abs=1e-3)
    steps = 1e-3 * np.eye(5)
    bend = [
        [
            (
                deviance(best.x + i + j)
                - deviance(best.x + i - j)
                - deviance(best.x - i + j)
                + deviance(best.x - i - j)
            )
            / 8e-6
            for i in steps
        ]
        for j in steps
    ]
    assert ours[1] == approx(np.sqrt(np.diag(np.linalg.inv(bend))), rel=1e-2)


def test_the_intervals_cover_the_truth():
    random, covered = np.random.default_rng(2), []
    for _ in range(150):
        found, active, checked, failed, *_ = np.array(list(simulated(random, 40, lambda *_: 0.96)), float).T
        checks = NestChecks(found, active, checked, failed == 1, np.ones(40), {}, {}, RowsRead())
        whole = fit_checks(checks, days=24).estimates[1]
        covered.append(whole.lower < 0.96**24 < whole.upper)
    assert np.mean(covered) == approx(0.95, abs=0.04)


def test_killdeer_as_in_program_mark(reference):
    fit = fit_nests(REFERENCE / "capture/killdeer.inp")
    assert (round(fit.estimates[0].estimate, 5), round(fit.neg2loglik, 3)) == (0.97227, 42.510)


def test_marks_groups_counts_and_a_faulty_record(tmp_path):
    path = tmp_path / "n.inp"
    path.write_text(
        "/*;*/\nNest survival group=1;\n1 11 11 0 2;\n1 5 6 1 1;\n9 3 3 0 1;\nnest Survival Group = 2;\n1 9 9 0 3;\n"
    )
    fit = fit_nests(path, groups="open, caged")
    caged, uncaged = fit.estimates
    assert (uncaged.parameter, uncaged.estimate) == ("daily_survival[group=open]", approx(24 / 25))
    assert (caged.estimate, caged.se, caged.lower) == (1, None, approx(0.025 ** (1 / 24)))
    assert fit.reading.left_out == {"the days are out of order": (5,)}


def test_a_log_of_visits_with_reused_names_a_new_year_and_lost_rows():
    log = visits(
        *("A,2020-12-25,eggs", "A,2021-01-04,chicks", "A,2021-01-05,Depredated", "A,2021-01-09,failed"),
        *("A,2021-12-27,active", "A,2022-01-06,fledged", "B,,active", "C,2021-01-02,active"),
    )
    fit = fit_nests(log)
    assert (fit.nests, fit.failures, fit.estimates[0].estimate) == (2, 1, approx(20 / 21))
    assert sorted(fit.reading.left_out.values()) == [(5,), (8,), (9,)]
    assert fit.season_days == (1, 13)


def test_a_state_that_is_not_understood_is_asked_about():
    log = visits("A,2020-05-01,active", "A,2020-05-10,active", "A,2020-05-11,empty", "B,2020-05-01,1")
    with pytest.raises(Question, match=r'"empty".*Also not understood: "1"') as first:
        fit_nests(log)
    assert "empty=dead" in first.value.choices
    with pytest.raises(Question) as second:
        fit_nests(log, answers={"fates": "empty=dead"})
    assert fit_nests(log, answers={"fates": next(iter(second.value.choices))}).estimates[
        0
    ].estimate == approx(0.9)


def test_names_that_recur_between_sites_are_asked_about():
    log = visits("1,2020-05-01,active", "1,2020-05-10,active", "1,2020-05-01,active", "1,2020-05-02,failed")
    log["site"] = list("NNSS")
    with pytest.raises(Question, match="several sites"):
        fit_nests(log)
    assert fit_nests(log, answers={"same-nest": "no"}).estimates[0].estimate == approx(0.9)


def test_an_error_says_how_the_file_was_read():
    with pytest.raises(InputError, match="no nest was seen active") as error:
        fit_nests(visits("A,2020-05-01,failed", "B,2020-05-01,fledged"))
    assert error.value.notes[0].startswith('Nest from "nest"')


def test_a_year_beside_dates_that_lack_one():
    log = visits("A,1-May,active", "A,10-May,active", "A,11-May,failed").assign(year=2020)
    assert fit_nests(log).estimates[0].estimate == approx(0.9)


def test_a_failure_may_name_its_cause_but_a_part_of_a_clutch_is_asked_about():
    first = ("A,2020-05-01,active", "A,2020-05-10,3 eggs")
    assert fit_nests(visits(*first, "A,2020-05-11,Predated - red fox")).failures == 1
    for doubtful in ("predated egg", "0 eggs", "failed?"):
        with pytest.raises(Question):
            fit_nests(visits(*first, f"A,2020-05-11,{doubtful}"))


def test_a_nest_that_is_active_just_after_its_end_is_pointed_out():
    log = visits("1,2020-05-01,active", "1,2020-05-05,failed", "1,2020-05-06,active", "1,2020-05-09,active")
    assert any("within 4 days of their end: 1" in note for note in fit_nests(log).notes)
