"""The lessons to choose from, and a teacher's own."""

from collections.abc import Iterator, Mapping
from functools import partial

from demography.files.text import decode

from ..drawing.blocks import Block, Controls, Folded, Text
from ..drawing.downloads import File
from ..drawing.tags import Tree, button, tag
from ..lessons import Lesson, built_in, read_lesson
from ..lessons.panel import LEAVE, NAME, TEXT, lesson_from, opening
from ..page import Page, View
from .shared.questions import answers_about, asking


def draw(page: Page) -> Iterator[Block]:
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


def _card(lesson: Lesson, which: Mapping[str, str]) -> Tree:
    start = button(
        "Start", {**LEAVE, **which, **opening(lesson, 1)}, "button main", aria_label=f"Start: {lesson.title}"
    )
    return tag(
        "Div", "card lesson-card", tag("H3", "", lesson.title), tag("P", "note", lesson.summary), start
    )


VIEW = View(
    "lessons", "Lessons", 1, "Lessons", "What can these five snakes teach?", draw, lasting=True, roaming=True
)
