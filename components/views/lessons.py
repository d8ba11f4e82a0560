"""The lessons to choose from, and a teacher's own."""

from collections.abc import Iterator, Mapping
from functools import partial

from demography.files.text import decode

from ..drawing.blocks import Block, Controls, Folded, Text
from ..drawing.downloads import File
from ..drawing.tags import Tree, button, tag
from ..lessons import Lesson, built_in, read_lesson
from ..lessons.progress import LEAVE, NAME, TEXT, Progress, lesson_from, opening, progress_in, values_of
from ..page import Page, View
from .shared.questions import answers_about, asking


def draw(page: Page) -> Iterator[Block]:
    if (at := progress_in(page)) and at.done:
        yield from _recap(at)
        return
    yield Text("Each lesson takes about five minutes: you predict, move a slider, and the model tells you.")
    lessons = {name: lesson_from(text) for name, text in built_in().items()}
    yield Controls([_card(lesson, {NAME: name}) for name, lesson in lessons.items()])
    for name, text in built_in().items():
        file = partial(File, f"{name}-lesson.toml", text.encode())
        page.offer(f"lesson:{name}", f"Download {name}", file, "link")
    copies = page.options()
    files = page.upload("_file", "Load your own lesson")
    how = "Download a lesson, change it in any text editor, and load it. Once it is started, its link carries it."
    yield Folded("For teachers", [Text(how, "note"), copies, page.options()])
    for own in files:

        def read(answers: Mapping[str, str], own: File = own) -> Tree:
            text = decode(own.content, own.name, answers)
            return _card(read_lesson(text, own.name), {TEXT: text})

        if card := (yield from asking(page, answers_about(page, [own.content]), read)):
            yield Controls([card])


def _recap(at: Progress) -> Iterator[Block]:
    items, matched = [], 0
    for step, guess in zip(at.lesson.steps, at.guesses, strict=True):
        values = values_of(step)
        right = step.right_choice(values) + 1
        matched += guess == right
        predicted = f"You predicted: {step.choices[guess - 1].text}" if guess else "No prediction was kept"
        found = f"Found: {step.choices[right - 1].text}. "
        items.append(
            tag(
                "Li",
                "card",
                tag("P", "note", step.question),
                tag("P", "", tag("Span", f"badge {'good' if guess == right else 'neutral'}", predicted)),
                tag("P", "", tag("B", "", found), step.filled(step.takeaway or step.explanation, values)),
            )
        )
    made = sum(map(bool, at.guesses))
    score = f" The model agreed with {matched} of your {made} prediction{'s' * (made > 1)}." * bool(made)
    yield Text(f"Recap of “{at.lesson.title}”{'.' * at.lesson.title[-1:].isalnum()}{score}")
    yield Controls([tag("Ol", "recap", *items)])
    yield Controls([button("Back to the lessons", LEAVE, "button main")])


def _card(lesson: Lesson, which: Mapping[str, str]) -> Tree:
    start = button(
        "Start", {**LEAVE, **which, **opening(lesson, 1)}, "button main", aria_label=f"Start: {lesson.title}"
    )
    return tag(
        "Div", "card lesson-card", tag("H3", "", lesson.title), tag("P", "note", lesson.summary), start
    )


VIEW = View(
    "lessons", "Lessons", 1, "Lessons", "What can these animals teach?", draw, lasting=True, roaming=True
)
