import pytest

from tests.components.pages import Shown

pytestmark = pytest.mark.parametrize("view", ["forecast", "eradication"])


def names(shown):
    return {trace["name"] for figure in shown.figures for trace in figure["data"]}


def test_years_vary_by_default_beside_the_exact_curve(view):
    shown = Shown(f"study=concho&view={view}&effort.share=0.1").check()
    assert "variable years" in shown.text
    assert {"Years alike", "Rates unsure (95%)"} <= names(shown)
    assert "variable years" not in shown.press("All alike").text
    assert "takes every year as alike" in shown.then("view=costs", job=True).text


def test_catastrophes_and_a_missing_band_are_named(view):
    text = Shown(f"study=garter&view={view}&forecast.catastrophe_chance=10").sound().text
    assert "kills 50% strikes in 10% of years" in text
    assert "No rate has a standard error" in text


@pytest.mark.parametrize("spread", ["sd", "se"])
def test_a_refused_spread_leaves_the_rest(view, spread):
    shown = Shown(f"study=concho&view={view}&{spread}.adult_survival=0.6")
    assert "The largest possible is" in shown.text
    assert len(shown.figures) == 2
