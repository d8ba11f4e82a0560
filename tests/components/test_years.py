from tests.components.pages import Shown


def sliders(shown):
    return [
        node["props"]["data-key"] for node in shown.nodes("Div") if node["props"].get("className") == "range"
    ]


def test_concho_shows_both_rates():
    text = Shown("study=concho&view=years").check().text
    assert "λs = 0.6" in text and "against λ = 0.669" in text


def test_any_rate_can_be_given_an_sd():
    shown = Shown("study=indigo&view=years").check()
    assert "No rate varies" in shown.text
    picked = shown.then("years.rate=clutch_size").check()
    assert "sd.clutch_size" in sliders(picked)
    assert "The costliest rate to vary is clutch size" in picked.then("sd.clutch_size=3").check().text


def test_an_impossible_sd_leaves_its_slider_in_reach():
    shown = Shown("study=concho&view=years&sd.adult_survival=0.5")
    assert "just under 0.4208" in shown.text  # √(0.23 × 0.77)
    assert "sd.adult_survival" in sliders(shown)


def test_a_forecasts_choice_of_years_alike_is_kept():
    assert Shown("study=concho&view=years&years.kind=none").check().state["years.kind"] == "none"
