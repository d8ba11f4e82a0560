import pytest

from tests.components.pages import Shown


@pytest.mark.parametrize("study", ["indigo", "concho", "viper", "garter"])
def test_matrix_studies_need_no_job(study):
    shown = Shown(f"study={study}&view=forecast").sound()
    assert not shown.reply["waiting"]
    assert "1,000 simulated runs with seed 1" in shown.text


def test_the_exact_curve_shows_while_the_runs_wait():
    shown = Shown("study=watersnake&view=forecast&forecast.runs=100000").check()
    assert shown.reply["waiting"]
    assert len(shown.figures) == 2
    assert "The chance that no female is left after 30 years" in shown.text


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("set.clutch_size=1000&forecast.years=500&forecast.axis=log", "too many to count"),
        ("forecast.start=0", "is 100%"),
        ("forecast.releases=0,5,0&forecast.threshold=30", "30 or fewer"),
        ("forecast.density=ricker&effort.share=0.5", "more than the population can make up for"),
        ("forecast.density=ceiling&forecast.density_rates=clutch_size&effort.share=0.01", "Left alone"),
    ],
)
def test_plans_and_dead_ends_are_explained(query, words):
    assert words in Shown(f"study=indigo&view=forecast&{query}", job=True).check().text


def test_a_fractional_count_is_refused_and_the_last_good_one_stays():
    shown = Shown("study=indigo&view=forecast&forecast.start=12").then("forecast.start=2.5")
    assert "whole number" in shown.problems
    assert "12 females become" in shown.text
