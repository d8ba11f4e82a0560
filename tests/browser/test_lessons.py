from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from components.lessons import built_in


def test_a_learner_predicts_drags_and_is_told(tab):
    tab.open("study=viper&view=lessons").click("Start: Eggs or adults?")
    assert tab.lambda_ == "1.031"
    tab.click("A tenth more eggs").drag("adult_survival", 0.805).settle()
    assert "The answer: A tenth more adult survival" in tab.text("#lesson")
    tab.click("Next step").page.reload()
    assert "step 2 of 3" in tab.settle().text("#lesson")
    assert tab.click("12 would do").thumb("adult_survival") == 0.55


OVERFLOW = """() => [...document.querySelectorAll('html, .lesson, #view')]
    .map(e => Math.max(e.scrollHeight - e.clientHeight, e.scrollWidth - e.clientWidth))"""


@pytest.mark.parametrize("width", [1366, 1024])
def test_a_lesson_fits_a_projector_from_the_first_question_to_the_recap(new_tab, width):
    tab = new_tab(width=width, height=768).open("view=lessons&projector=1")
    tab.click("Start: Which survival matters?")
    for guess, rate, value in [
        ("Adults' survival", "adult_survival", "0.84"),
        ("Adults", "winter", "2"),
        ("Yes, with a modest gain", "adult_survival", "0.92"),
    ]:
        for hidden in ("#view", "#meaning", "#interval", f'[data-control="{rate}"]'):
            expect(tab.page.locator(hidden)).to_be_hidden()
        tab.click(guess, "#lesson")
        marked = tab.page.locator("[data-to-move]")
        expect(marked).to_have_attribute("data-control", rate)
        expect(marked).to_be_in_viewport(ratio=0.99)
        tab.type(rate, value)
        assert max(tab.page.evaluate(OVERFLOW)) <= 1
        tab.click("Finish" if value == "0.92" else "Next step")
    assert "agreed with 1 of your 3 predictions" in tab.text()
    assert max(tab.page.evaluate(OVERFLOW)) <= 1


def test_a_folded_slider_is_brought_out(tab):
    text = built_in()["watersnake"].replace(
        'move = ["effort.funnel_trap"]', 'move = ["set.equal_catchability"]'
    )
    tab.open(urlencode({"study": "watersnake", "lessons.text": text})).click("Funnel traps", "#lesson")
    expect(tab.page.locator('details [data-control="equal_catchability"][data-to-move]')).to_be_in_viewport()
