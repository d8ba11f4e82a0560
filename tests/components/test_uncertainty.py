"""The views of uncertainty, and the band on the removal curves."""

import pytest

from tests.components.pages import Shown


def has_field(shown, key):
    return any(node["props"]["id"]["key"] == key for node in shown.nodes("Input"))


def banded(shown):
    return any(trace.get("fill") for trace in shown.figures[0]["data"])


@pytest.mark.parametrize("view", ["uncertainty", "measure"])
def test_a_model_without_ses_leads_to_an_interval(view):
    shown = Shown(f"study=garter&view={view}").check()
    assert has_field(shown, "se.adult_survival")
    entered = shown.then("se.adult_survival=0.05").check()
    assert "Taken as exact" in entered.text
    assert "1 SE was entered here" in entered.text
    tried = shown.press("What if the plausible ranges were 95% intervals?").check()
    assert "SEs were entered here" in tried.text
    assert tried.press("Clear the entered SEs").text == shown.text


@pytest.mark.parametrize("view", ["uncertainty", "measure"])
def test_a_refused_se_leaves_its_field_in_reach(view):
    shown = Shown(f"study=indigo&view={view}&se.adult_survival=0.9").sound()
    assert "The largest possible is just under 0.4386" in shown.text  # √(0.74 × 0.26)
    assert has_field(shown, "se.adult_survival")


@pytest.mark.parametrize("view", ["uncertainty", "measure", "removal"])
@pytest.mark.parametrize("settings", ["effort.share=1", "set.adult_survival=0&set.reproduction=0"])
def test_a_lambda_of_zero(view, settings):
    assert Shown(f"study=viper&view={view}&{settings}").check().lambda_ == "0.000"


def test_removal_curves_outlive_a_refused_se():
    assert banded(Shown("study=indigo&view=removal").check())
    shown = Shown("study=indigo&view=removal&se.adult_survival=0.9").sound()
    assert "There is no 95% band" in shown.text
    assert not banded(shown)


def test_an_ipms_removal_curves_do_not_wait_for_their_band():
    query = "study=watersnake&view=removal&se.hand_catchability=0.0001"
    shown = Shown(query).sound()
    assert shown.reply["waiting"]
    assert not banded(shown)
    assert banded(Shown(query, job=True).check())
