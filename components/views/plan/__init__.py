"""Alternatives against doing nothing, the plan that they come from, and the checks on the choice."""

from collections.abc import Iterator

from demography import InputError, limits
from demography.management.futures import RUNS

from ...drawing.blocks import Block, Controls, Folded, Text
from ...drawing.tags import button
from ...lessons.progress import lesson_plan
from ...page import Page, View
from ...plans.checking import checked
from ...plans.form import form_in
from . import answer
from .editor import editor
from .maths import plan_maths


def draw(page: Page) -> Iterator[Block]:
    taught = lesson_plan(page)
    form = form_in(taught or page.state, page.scenario.model)
    if not form.cells.get("goal"):
        yield Text(f"What is the aim for {page.scenario.model.name}?")
        aims = [
            ("Help it to recover", "recover", "button main"),
            ("Control or eradicate it", "control", "button"),
        ]
        yield Controls([button(text, {"plan.goal": goal}, classes) for text, goal, classes in aims])
        return
    plan = checked(form, page.scenario)
    runs, seed = page.whole("runs", "Runs", RUNS, 1, limits.RUNS), page.seed()
    sampling = page.options(folded="Runs and seed")
    try:
        first, last = answer.blocks(page, form, plan, runs, seed)
    except InputError as error:
        first, last = [Text(str(error), "problem")], []
    if taught:
        said = Text("", "note", hint="This is the lesson's plan. Leave the lesson to go back to your own.")
        first, middle = [one for one in first if not isinstance(one, Controls)], list[Block]([said])
    else:
        middle = [*editor(page, form, plan), sampling]
    yield Folded("", first)
    yield Folded("", middle)
    yield Folded("", last)


VIEW = View(
    "plan",
    "Plan",
    1,
    "Plan",
    "What should we do, and what will it cost?",
    draw,
    lasting=True,
    maths=plan_maths,
)
