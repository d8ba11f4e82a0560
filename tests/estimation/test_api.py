"""The estimators as a notebook calls them, from a path or a DataFrame."""

import inspect
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from demography import InputError, estimation
from demography.estimation.records.example import example
from demography.estimation.summary import Caution

# With three occasions the estimates have a closed form: φ₁ = 2/3, p₂ = 2/3, and φ₂ p₃ = 1/2.
BIRDS = pd.DataFrame({"ch": ["111", "110", "101", "100", "001"], "freq": [10, 10, 5, 20, 7]})


def test_every_argument_is_documented():
    page = (Path(__file__).parents[2] / "docs/python-estimation.md").read_text("utf-8")
    for name in estimation.__all__:
        assert f"`{name}(" in page
        function = getattr(estimation, name)
        for argument in inspect.signature(function).parameters:
            assert f"{argument}: " in function.__doc__ or "those of `fit_captures`" in function.__doc__, name


def test_the_package_imports_no_estimator_until_one_is_used():
    code = "import sys, demography.estimation; print(*[m for m in sys.modules if '.estimation.' in m])"
    assert not subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip()


def test_a_path_and_a_frame_give_the_closed_form(tmp_path):
    BIRDS.to_csv(tmp_path / "birds.csv", index=False)
    for data in (BIRDS, tmp_path / "birds.csv", str(tmp_path / "birds.csv"), estimation.read_captures(BIRDS)):
        table = estimation.fit_captures(data, phi="time", p="time").summary
        known = table.loc[["phi[time=1]", "p[time=2]", "phi[time=2] * p[time=3]"], "estimate"]
        assert list(known) == approx([2 / 3, 2 / 3, 1 / 2], abs=1e-6)
        assert math.isnan(table.loc["phi[time=2]", "estimate"])


def test_a_log_with_dates_gaps_and_an_index():
    days = pd.to_datetime(["2020-05-01", "2020-05-02", "2021-05-01", "2021-05-03"])
    log = pd.DataFrame({"tag": [7, 8, 7, None], "date": days, "observer": list("abab")}).set_index("tag")
    found = estimation.read_captures(log)
    assert found.summary.to_dict("list") == {"caught": [2, 1], "new": [2, 0], "lost": [0, 0]}
    assert any(note.endswith('not used: "observer".') for note in found.notes)
    assert [note.partition(":")[0] for note in found.notes if isinstance(note, Caution)] == [
        "Captures with no tag are left out"
    ]


def test_known_fates_by_year_give_the_binomial_variance_components():
    deaths = {"110000": 10, "100000": 90, "001100": 30, "001000": 70, "000011": 50, "000010": 50}
    fit = estimation.fit_captures(
        pd.DataFrame(deaths.items(), columns=["ch", "freq"]), "known-fate", phi="time"
    )
    survival = np.array([0.9, 0.7, 0.5])
    table = pd.DataFrame({"year": [1, 2, 3], "s": survival, "se": np.sqrt(survival * (1 - survival) / 100)})
    fitted, typed = (estimation.fit_variance_components(data) for data in (fit, table))
    assert list(fitted["Survival"].year_table["estimate"]) == approx(survival)
    assert list(fitted["Survival"].summary["estimate"]) == approx(list(typed["s"].summary["estimate"]), 1e-4)


def test_standard_models_forbid_unseen_moves_and_every_result_is_short_and_labelled(tmp_path):
    (tmp_path / "log.csv").write_bytes(example().content)
    captures = estimation.read_captures(tmp_path / "log.csv", example().answers)
    fits = estimation.fit_standard_models(captures, "multistate")
    assert all(fit.specification.forbidden == (("Adult", "Subadult"),) for fit in fits)
    ranking = estimation.rank_models(fits)
    assert ranking.summary["weight"].sum() == approx(1)
    results = [
        captures,
        ranking,
        ranking[0].fit,
        estimation.average_models(fits),
        estimation.predict(ranking[0].fit, "phi", [{"state": "Adult", "time": captures.occasions[0]}]),
        estimation.goodness_of_fit(captures, ["sex"]),
        estimation.bootstrap_c_hat(BIRDS, estimation.fit_captures(BIRDS), runs=20),
    ]
    for result in results:
        assert len(repr(result)) < 250 and result.summary.index.name and len(result.summary)


def test_a_curve_of_size_with_corrected_columns():
    first, months = np.linspace(20, 80, 13), np.resize([6, 12, 18], 13)
    second = first + (100 - first) * (1 - np.exp(-0.3 * months / 12))
    table = pd.DataFrame({"a": first, "b": second, "months": months, "crew": "x"})
    fit = estimation.fit_size_curve(table, "bertalanffy", answers={"size-column": "a", "next-column": "b"})
    assert fit.summary["estimate"].to_dict() == approx({"asymptote": 100, "rate": 0.3})
    assert fit.curve_table([50]).loc[50, "estimate"] == approx(100 - 50 * math.exp(-0.3))
    assert any('not used: "crew"' in note for note in fit.notes)


def test_catches_that_halve():
    fit = estimation.fit_depletion(pd.DataFrame({"catch": [80, 40, 20, 10]}), "leslie", ricker=False)
    assert fit.summary["estimate"].to_dict() == approx({"start": 160, "catchability": 0.5})
    assert "same effort" in fit.cautions[-1]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: estimation.fit_captures(BIRDS, "cj"), 'Did you mean "cjs"'),
        (lambda: estimation.fit_captures(BIRDS, phy="time"), 'no option called "phy"'),
        (lambda: estimation.fit_captures(BIRDS, psi="time"), "psi is not for a cjs model"),
        (lambda: estimation.fit_captures([1, 0, 1]), "not a list"),
        (lambda: estimation.fit_standard_models(BIRDS, phi="time"), "vary phi"),
        (
            lambda: estimation.fit_size_curve(BIRDS, "survival", answers={"sise-column": "ch"}),
            'mean "size-column"',
        ),
        (lambda: estimation.fit_variance_components(estimation.fit_captures(BIRDS)), "varies by time"),
    ],
)
def test_a_mistake_never_falls_through_to_a_default(call, words):
    with pytest.raises(InputError, match=words):
        call()
