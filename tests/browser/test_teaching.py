def test_a_term_is_defined_on_hover_and_focus_and_the_maths_follows_the_rates(tab):
    page = tab.open("study=indigo").page
    term, definition = page.locator("#view .term").first, page.locator("#definition")
    for reach in (term.hover, term.focus):
        reach()
        assert "growth rate" in definition.inner_text() and definition.is_visible()
        page.keyboard.press("Escape")
        assert not definition.is_visible()
    tab.click("Show the maths").type("maturation", "0.5")
    assert page.locator(".worked").last.inner_text().endswith("= 0.956")
