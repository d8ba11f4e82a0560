"""Entering an SE, having one refused, and mending it."""


def test_the_se_fields_stay_open_through_a_refusal(tab):
    page = tab.open("study=garter&view=uncertainty").page
    page.get_by_text("Enter or change standard errors").click()
    tab.type("se.adult_survival", "0.9")
    assert "too large" in tab.text()
    assert tab.field("se.adult_survival").is_visible()
    tab.type("se.adult_survival", "0.05")
    assert "The 95% interval for λ is" in tab.text()
    assert tab.field("se.adult_survival").is_visible()
