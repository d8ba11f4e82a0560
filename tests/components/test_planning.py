import pytest

from components.drawing.render import render
from components.drawing.tags import to_json
from components.page import Page
from components.views import costs, eradication
from demography import Scenario
from tests.components.pages import Shown, text_of
from tests.support import kernel_model, matrix_model


def shown(query):
    return Shown(f"study=watersnake&{query}", job=True)


def test_the_cheapest_mix_goes_on_the_sliders_and_meets_its_target():
    page = shown("view=costs&costs.aim=lambda&costs.lambda=0.45").check()
    assert "Funnel traps alone cannot get there" in page.text
    assert page.press("Put on the sliders").lambda_ == "0.450"


def test_both_views_share_the_task():
    page = shown("view=costs&eradication.start=340&eradication.counted=both&eradication.years=7")
    plan = page.press("Put on the sliders").then("view=eradication", job=True).check()
    assert "A chance of 95% takes 7 years" in plan.text
    assert "females: 170 at the start, 50% of 340" in plan.text


def test_with_no_effort_the_plan_offers_one():
    page = shown("view=eradication")
    assert "Set an effort" in page.text
    assert "after 10 years is 95%" in page.press("Put on the sliders").text


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("view=costs&costs.find=budget&costs.budget=0", "A budget of 0 buys no removal"),
        ("view=costs&eradication.years=1", "No effort reaches"),
        ("view=costs&costs.aim=lambda&costs.lambda=2", "No removal is needed"),
        ("view=costs&eradication.start=0", "No removal is needed"),
        ("view=eradication&eradication.years=2", "Funnel traps alone cannot get there"),
        ("view=eradication&eradication.start=0", "no female to remove"),
    ],
)
def test_dead_ends_are_answers(query, words):
    assert words in shown(query).sound().text


@pytest.mark.parametrize(("count", "words"), [("-4", "from 0"), ("2.5", "whole number")])
def test_a_bad_count_is_explained(count, words):
    assert words in shown(f"view=eradication&eradication.start={count}").problems


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (matrix_model([[0, 0], [0, 0]]), "no stable structure"),
        (matrix_model([[0]]), "is 100%"),
        (matrix_model([[0.5]], [[1e30]]), "too large to follow"),
        (matrix_model([[0.6, 0], [0.5, 0.8]], [[0, 1], [0, 0]]), "chance above 1"),
        (matrix_model([[0.5]], [[0.6]], time_step=0.5), "after 5 years"),
        (kernel_model(), "At this effort"),
    ],
)
def test_any_model_gets_an_explanation(model, words):
    def text(view):
        tree = render(view.draw(Page(Scenario(model, efforts={"share": 0.5}), {}, view)))
        assert to_json(tree)
        return text_of(tree)

    assert words in text(eradication.VIEW)
    assert "nan" not in text(costs.VIEW).split()


def test_a_near_miss_does_not_read_as_the_target():
    model = matrix_model([[1]])
    page = Page(
        Scenario(model, efforts={"share": 0.948}),
        {"eradication.start": "1", "eradication.years": "1"},
        eradication.VIEW,
    )
    assert "after 1 year is 94.8%" in next(iter(eradication.draw(page))).text
