import pytest

from tests.components.pages import Shown
from tests.components.test_plan import planned


def test_the_overall_risk_leads_and_is_explained():
    """For 50 indigo females over 30 years, an independent simulation with the study's SEs gives about 17%."""
    text = " ".join(Shown("study=indigo&view=forecast", job=True).check().text.split())
    assert 15 <= int(text.partition("no female is left after 30 years is ")[2][:2]) <= 19
    for words in (
        "adult females typically",
        "Uncertainty in the rates +",
        "expected lowest count",
        "criterion E",
    ):
        assert words in text


def test_it_starts_from_the_plan():
    """0.75⁴ = 32% for the plan's 4 adults over 2 years, and 0.5⁴ = 6.2% over one."""
    shown = planned().then("view=forecast")
    assert "after 2 years is 32%" in shown.text
    shown = Shown(shown.then("forecast.years=1").state)
    assert "after 1 year is 6.2%" in shown.text and "adult females" in shown.text


@pytest.mark.parametrize("view", ["forecast", "overview"])
def test_an_old_link_still_counts_all_from_its_own_defaults(view):
    text = (
        Shown(f"study=concho&view={view}&forecast.threshold=5").then("view=forecast", job=True).sound().text
    )
    assert "that females fall to 5 or fewer within 30 years" in text and "From 50 now" in text


def test_the_exact_curve_shows_while_the_runs_wait():
    shown = Shown("study=watersnake&view=forecast&forecast.runs=100000").check()
    assert shown.reply["waiting"]
    assert len(shown.figures) == 2
    assert "The chance that no female is left after 30 years" in shown.text


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("set.clutch_size=1000&forecast.years=500&forecast.axis=log", "grow without limit"),
        ("forecast.start=0", "is 100%"),
        ("forecast.releases=0,5,0&forecast.threshold=30", "30 or fewer"),
        ("forecast.density=ricker&effort.share=0.5", "more than the population can make up for"),
        ("forecast.density=ceiling&forecast.density_rates=clutch_size&effort.share=0.01", "balance at"),
        ("forecast.density=cap&forecast.density_scale=20&set.adult_survival=1", "and 20."),
        ("forecast.density=anchored", "K = 50"),
        ("forecast.catastrophe_chance=10", "kills 50% strikes in 10% of years"),
    ],
)
def test_plans_and_dead_ends_are_explained(query, words):
    assert words in Shown(f"study=indigo&view=forecast&forecast.runs=200&{query}", job=True).check().text


def test_years_vary_unless_switched_off():
    shown = Shown("study=concho&view=forecast")
    assert "variation between years" in shown.text
    assert "Rates are the same every year" in shown.press("No variation").text


@pytest.mark.parametrize("spread", ["sd", "se"])
def test_a_refused_spread_is_named_and_the_options_stay(spread):
    shown = Shown(f"study=concho&view=forecast&{spread}.adult_survival=0.6")
    assert "The largest possible is" in shown.text and "Years ahead" in shown.text


def test_a_fractional_count_is_refused_and_the_last_good_one_stays():
    shown = Shown("study=indigo&view=forecast&forecast.start=12").then("forecast.start=2.5")
    assert "whole number" in shown.problems
    assert "From 12 now" in shown.text
