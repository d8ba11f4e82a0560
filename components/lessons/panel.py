"""The running lesson, above whichever view its step has opened: predict, try, then see why."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from demography import InputError
from demography.formats import number

from .. import links
from ..drawing.blocks import Block, Chart, Controls, DataTable, Folded, Text, Waiting
from ..drawing.tags import Tree, button, tag
from ..drawing.terms import Marker
from ..page import Page
from . import LessonStep
from .measures import value_of
from .progress import GUESS, LEAVE, Progress, opening, progress_in, values_of


def panel(page: Page) -> Tree:
    at = progress_in(page)
    if at is None or at.done:
        return tag("Div", "")
    try:
        body = _trying(page, at) if at.guess else _predicting(at.step)
    except InputError as error:
        body = [tag("P", "problem", str(error))]
    if page.view.name != at.step.view:
        body.append(
            tag("Div", "options", button("Back to this step's page", {"view": at.step.view}, "button main"))
        )
    top = tag(
        "Div",
        "lesson-top",
        tag("H2", "", f"Lesson step {at.position} of {len(at.lesson.steps)}: {at.lesson.title}"),
        button("Start this step again", opening(at.lesson, at.position), "link"),
        button("Leave the lesson", LEAVE, "link"),
    )
    if not at.guess:
        hiding = page.view.name != "workshop"  # Present gives no answer away, and turns the projector on
        return tag("Section", "lesson predicting" if hiding else "lesson", top, *body, aria_label="Lesson")
    return tag("Section", "lesson", top, *body, aria_label="Lesson", data_move=" ".join(at.step.move))


def for_the_room(page: Page, blocks: list[Block]) -> list[Block]:
    """On a projector, a step keeps one card of its own view, and any slider of that view that it moves."""
    at = progress_in(page) if page.state.get("projector") == "1" else None
    if at is None or at.done or page.view.name != at.step.view:
        return blocks
    flat = list(_unfolded(blocks))
    cards = [one for one in flat if isinstance(one, Chart | DataTable)]
    if not cards:
        return blocks
    card = min(cards, key=lambda one: (one.title != at.step.show, not isinstance(one, Chart)))
    options = [control for one in flat if isinstance(one, Controls) for control in one.controls]
    keys = [key for key in at.step.move if not key.startswith(("set.", "effort."))]  # not in the sidebar
    sliders = [control for control in options if control["props"].get("data-option") in keys]
    urgent = [one for one in flat if isinstance(one, Text) and one.kind == "problem"]
    waiting = [one for one in flat if isinstance(one, Waiting)]
    return [Controls(sliders), replace(card, width=12, hint=""), *urgent, *waiting[:1]]


def _unfolded(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        yield from _unfolded(block.blocks) if isinstance(block, Folded) else [block]


def _predicting(step: LessonStep) -> list[Tree]:
    buttons = (button(choice.text, {GUESS: str(n)}) for n, choice in enumerate(step.choices, 1))
    return [tag("P", "", tag("B", "", "Predict. "), Marker()(step.question)), tag("Div", "options", *buttons)]


def _trying(page: Page, at: Progress) -> list[Tree]:
    step, guess = at.step, at.guess
    task = tag("P", "", tag("B", "", "Try it. "), Marker()(step.task))
    start, now = links.state_of(step.scenario), links.state_of(page.scenario)
    moved = {key for key in start | now if start.get(key) != now.get(key)}
    if moved - set(step.move):
        return [
            task,
            tag("P", "note", "Something else has changed too. Put it back, or start this step again."),
        ]
    value, (low, high) = value_of(step.goal, page.scenario, step.settings, "goal"), step.between
    if not (moved and low <= value <= high):
        aim = f"{step.reading} is {number(value, 4)} now. Aim for {number(low, 4)} to {number(high, 4)}."
        return [task, tag("P", "note", aim, role="status")]
    values = values_of(step)
    right = step.right_choice(values)
    verdict = (
        "You predicted it: "
        if right + 1 == guess
        else f"You predicted “{step.choices[guess - 1].text}”. The answer: "
    )
    return [
        tag(
            "P",
            "",
            tag("B", "", f"{verdict}{step.choices[right].text}. "),
            Marker()(step.filled(step.explanation, values)),
            role="status",
        ),
        tag(
            "Div", "options onward", button("Finish" if at.is_last else "Next step", at.onward, "button main")
        ),
    ]
