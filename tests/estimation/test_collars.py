"""Collars, on invented and simulated animals."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize
from statsmodels.duration.survfunc import SurvfuncRight

from demography.errors import Question
from demography.estimation import fit_collars
from demography.estimation.collars.survival import causes_of_death, yearly_survival

HAZARDS = {"predation": 0.3, "hit by car": 0.15}


def simulated(random, count):
    entry = random.integers(0, 500, count)
    waits = np.array(
        [random.exponential(365.25 / rate, count) for rate in (*HAZARDS.values(), 0.2)] + [900 - entry]
    )
    fates = np.array([*HAZARDS, "collar failed", "alive"])[waits.argmin(axis=0)]
    return pd.DataFrame({"entry day": entry, "exit day": entry + waits.min(axis=0).round(2), "fate": fates})


def animals(*fates, exits="2020-12-31", header="fate"):
    return pd.DataFrame(
        {"id": range(len(fates)), "date collared": "2020-01-01", "end date": exits, header: fates}
    )


def test_hazards_match_a_likelihood_written_animal_by_animal():
    table = simulated(np.random.default_rng(1), 120)

    def deviance(logs):
        rates = dict(zip(HAZARDS, np.exp(logs), strict=True))
        return -2 * sum(
            math.log(rates.get(fate, 1)) - sum(rates.values()) * (end - start) / 365.25
            for start, end, fate in table.to_numpy()
        )

    predation, cars = np.exp(minimize(deviance, [-1, -1]).x)
    found, total = fit_collars(table).summary["estimate"], predation + cars
    assert found["yearly_survival"] == approx(math.exp(-total), 1e-5)
    assert found["survival_without[cause=hit by car]"] == approx(math.exp(-predation), 1e-5)
    assert found["yearly_mortality[cause=hit by car]"] == approx(cars / total * (1 - math.exp(-total)), 1e-4)


def test_the_curve_matches_statsmodels_with_staggered_entry():
    table = simulated(np.random.default_rng(2), 150)
    theirs = SurvfuncRight(table["exit day"], table["fate"].isin(HAZARDS), entry=table["entry day"])
    ours = fit_collars(table).curve_table.query("deaths > 0")
    assert list(ours["survival"]) == approx(theirs.surv_prob)
    spread = np.exp(1.959964 * theirs.surv_prob_se / theirs.surv_prob / -np.log(theirs.surv_prob))
    assert list(ours["lower"]) == approx(theirs.surv_prob**spread, 1e-5)
    since = SurvfuncRight((table["exit day"] - table["entry day"]), table["fate"].isin(HAZARDS))
    assert fit_collars(table, clock="entry").curve.survival[-1] == approx(since.surv_prob[-1])


def test_the_intervals_cover_the_truth():
    random, covered = np.random.default_rng(3), []
    truth = [math.exp(-0.45), math.exp(-0.15), 2 / 3 * (1 - math.exp(-0.45))]
    for _ in range(1000):
        waits = random.exponential([1 / 0.3, 1 / 0.15, 1 / 0.6], (80, 3))  # predation, cars, censoring
        years, causes = waits.min(axis=1).sum(), [str(at) for at in waits.argmin(axis=1) if at < 2]
        predation = next(one for one in causes_of_death(causes, years) if one.name == "0")
        found = yearly_survival(len(causes), years), predation.survival_without, predation.mortality
        covered.append([one.lower < value < one.upper for one, value in zip(found, truth, strict=True)])
    assert np.mean(covered, axis=0) == approx([0.95] * 3, abs=0.02)


@pytest.mark.parametrize(
    "word",
    ["missing", "unknown", "", "1", "not dead", "probably dead", "dead?", "dead? collar found", "lost"],
)
def test_a_fate_that_is_not_understood_is_never_guessed(word):
    table = animals("alive", "dead", word)
    with pytest.raises(Question, match="row 4") as asked:
        fit_collars(table)
    assert [fit_collars(table, answers={"fates": answer}).deaths for answer in asked.value.choices] == [
        2,
        1,
        1,
    ]


def test_fates_causes_and_groups():
    table = animals("Dead battery", "slipped collar", "Killed by a wolf", "dead (wolf)", "DEAD", "Shot")
    fit = fit_collars(table.assign(sex=list("FFFMMM")), groups="sex")
    assert {one.name: one.deaths for one in fit.causes} == {"wolf": 2, "unknown": 1, "shot": 1}
    assert fit.summary.loc["yearly_survival[sex=F]", "estimate"] == approx(math.exp(-365.25 / (3 * 365)))
    assert [fit_collars(animals(1, 0, 0, header=name)).deaths for name in ("dead", "censored")] == [1, 2]


def test_living_animals_with_no_exit_are_asked_about_and_a_bad_date_costs_its_row():
    table = animals("dead", "alive", "dead", exits=["2020-01-11", "", "soon"])
    with pytest.raises(Question, match="no exit date"):
        fit_collars(table)
    fit = fit_collars(table, answers={"end": "2020-01-31"})
    assert (fit.animal_years * 365.25, fit.reading.left_out) == (approx(40), {"no readable exit date": (4,)})
    assert "Survival is too high" in fit.warnings[0]


def test_no_deaths_and_several_species():
    table = animals("alive", "alive", "dead").assign(species=["fox", "Fox", "hare"])
    with pytest.raises(Question, match="2 species"):
        fit_collars(table)
    one = fit_collars(table, answers={"species": "fox"}).estimates[0]
    assert (one.estimate, one.se, one.lower) == (1, None, approx(0.025 ** (365.25 / 730)))


def test_deaths_in_one_season_are_warned_of():
    table = animals(*["dead"] * 30, exits="2021-12-01")
    assert any("seasons" in warning for warning in fit_collars(table).warnings)


def test_a_row_for_each_check_dates_a_death_between_two_checks():
    rows = ["A,01,alive", "A,11,alive", "A,21,shot", "A,25,dead", "B,05,alive", "B,30,alive", "C,09,dead"]
    table = pd.DataFrame(
        [row.replace(",", ",2020-05-", 1).split(",") for row in rows], columns=["id", "date", "status"]
    )
    fit = fit_collars(table[::-1])
    assert (fit.deaths, fit.animal_years * 365.25, fit.causes[0].name) == (1, approx(15 + 25), "shot")


def test_each_group_has_the_curve_and_the_causes_of_its_own_animals():
    table = simulated(np.random.default_rng(4), 160).assign(sex=["F", "M"] * 80)
    fit = fit_collars(table, groups="sex")
    for group, (sex, own) in zip(fit.groups, table.groupby("sex"), strict=True):
        theirs = SurvfuncRight(own["exit day"], own["fate"].isin(HAZARDS), entry=own["entry day"])
        assert list(group.curve_table.query("deaths > 0")["survival"]) == approx(theirs.surv_prob)
        cars = (own["fate"] == "hit by car").sum() * 365.25 / (own["exit day"] - own["entry day"]).sum()
        assert fit.summary["estimate"][f"survival_without[sex={sex}, cause=predation]"] == approx(
            math.exp(-cars)
        )


def test_the_answer_about_fates_is_that_of_any_record():
    table = animals("alive", "gone", "wolf", "lynx")
    assert fit_collars(table, answers={"fates": "GONE=censored; *=dead"}).deaths == 2
