"""The running lesson, above whichever view its step has opened: predict, try, then see why."""

from functools import lru_cache

from demography import InputError
from demography.claims.check import measured
from demography.errors import require, whole_number
from demography.formats import number

from .. import links
from ..drawing.tags import Edits, Tree, button, tag
from ..drawing.terms import Marker
from ..page import Page
from ..server import cache
from . import Lesson, LessonStep, built_in, read_lesson

NAME, TEXT, STEP, GUESS = "lessons.name", "lessons.text", "lessons.step", "lessons.guess"
LEAVE: Edits = dict.fromkeys([NAME, TEXT, STEP, GUESS])


@lru_cache(maxsize=16)
def lesson_from(text: str) -> Lesson:
    return read_lesson(text, "The lesson")


def opening(lesson: Lesson, position: int) -> Edits:
    """The edits that set a step's scenario and view. Steps count from 1."""
    step = lesson.steps[position - 1]
    return {**step.settings, **links.state_of(step.scenario), STEP: str(position), GUESS: None}


def panel(page: Page) -> Tree:
    text = page.read(NAME, lambda name: built_in()[require(name, built_in(), "lesson", "Lesson")], "")
    lesson = lesson_from(text) if text else page.read(TEXT, lesson_from, None)
    if lesson is None:
        return tag("Div", "")
    count = len(lesson.steps)
    position = page.read(STEP, lambda typed: whole_number(typed, "The lesson's step", 1, count), 1)
    step = lesson.steps[position - 1]
    guess = page.read(GUESS, lambda typed: whole_number(typed, "The prediction", 1, len(step.choices)), 0)
    try:
        body = _trying(page, lesson, position, guess) if guess else _predicting(step)
    except InputError as error:
        body = [tag("P", "problem", str(error))]
    top = tag(
        "Div",
        "lesson-top",
        tag("H2", "", f"{lesson.title}: step {position} of {count}"),
        button("Start this step again", opening(lesson, position), "link"),
        button("Leave the lesson", LEAVE, "link"),
    )
    return tag("Section", "lesson" if guess else "lesson predicting", top, *body, aria_label="Lesson")


def _predicting(step: LessonStep) -> list[Tree]:
    buttons = (button(choice.text, {GUESS: str(n)}) for n, choice in enumerate(step.choices, 1))
    return [tag("P", "", tag("B", "", "Predict. "), Marker()(step.question)), tag("Div", "options", *buttons)]


def _trying(page: Page, lesson: Lesson, position: int, guess: int) -> list[Tree]:
    step = lesson.steps[position - 1]
    task = tag("P", "", tag("B", "", "Try it. "), Marker()(step.task))
    start, now = links.state_of(step.scenario), links.state_of(page.scenario)
    moved = {key for key in start | now if start.get(key) != now.get(key)}
    if moved - set(step.move):
        return [
            task,
            tag("P", "note", "Something else has changed too. Put it back, or start this step again."),
        ]
    value, (low, high) = measured(page.scenario, step.goal, "goal"), step.between
    if not (moved and low <= value <= high):
        aim = f"{step.reading} is {number(value, 4)} now. Aim for {number(low, 4)} to {number(high, 4)}."
        return [task, tag("P", "note", aim, role="status")]
    values = cache.remembered(cache.key_for("lesson", step.model_dump_json()), step.values)
    right = step.right_choice(values)
    verdict = (
        "You predicted it: " if right + 1 == guess else f'Not "{step.choices[guess - 1].text}". The answer: '
    )
    last = position == len(lesson.steps)
    onward = {**LEAVE, "view": "lessons"} if last else opening(lesson, position + 1)
    return [
        tag(
            "P",
            "",
            tag("B", "", f"{verdict}{step.choices[right].text}. "),
            Marker()(step.explained(values)),
            role="status",
        ),
        tag("Div", "options", button("Finish" if last else "Next step", onward, "button main")),
    ]
