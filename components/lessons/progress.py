"""Where a learner is in a lesson. All of it is in the page's state, and so in its link."""

from dataclasses import dataclass
from functools import lru_cache

from demography.errors import require, whole_number

from .. import links
from ..drawing.tags import Edits
from ..page import Page
from ..plans import old_links
from ..plans.edits import with_plan
from ..server import cache
from . import Lesson, LessonStep, built_in, read_lesson

NAME, TEXT, STEP, GUESS = "lessons.name", "lessons.text", "lessons.step", "lessons.guess"
EARLIER, DONE = "lessons.guesses", "lessons.done"
LEAVE: Edits = dict.fromkeys([NAME, TEXT, STEP, GUESS, EARLIER, DONE])


@lru_cache(maxsize=16)
def lesson_from(text: str) -> Lesson:
    return read_lesson(text, "The lesson")


def opening(lesson: Lesson, position: int) -> Edits:
    """The edits that set a step's scenario and view, and leave the user's own plan alone. Steps count from 1."""
    step = lesson.steps[position - 1]
    settings = {key: text for key, text in step.settings.items() if not _is_of_plan(key)}
    return {**settings, **links.state_of(step.scenario), "view": step.view, STEP: str(position), GUESS: None}


def _is_of_plan(key: str) -> bool:
    return key.partition(".")[0] in ("plan", *old_links.VIEWS)


def values_of(step: LessonStep) -> dict[str, float]:
    return cache.remembered(cache.key_for("lesson", step.model_dump_json()), step.values)


@dataclass(frozen=True)
class Progress:
    lesson: Lesson
    position: int
    guess: int  # at this step, from 1; 0 until it is made
    guesses: list[int]  # at each step that is over; 0 where the link does not say
    done: bool

    @property
    def step(self) -> LessonStep:
        return self.lesson.steps[self.position - 1]

    @property
    def is_last(self) -> bool:
        return self.position == len(self.lesson.steps)

    @property
    def onward(self) -> Edits:
        """To the next step, or from the last to the recap."""
        kept = {EARLIER: ",".join(map(str, [*self.guesses[: self.position - 1], self.guess]))}
        if self.is_last:
            return {**kept, GUESS: None, DONE: "1", "view": "lessons"}
        return {**opening(self.lesson, self.position + 1), **kept}


def progress_in(page: Page) -> Progress | None:
    text = page.read(NAME, lambda name: built_in()[require(name, built_in(), "lesson", "Lesson")], "")
    lesson = lesson_from(text) if text else page.read(TEXT, lesson_from, None)
    if lesson is None:
        return None
    steps = lesson.steps

    def earlier(typed: str) -> list[int]:
        pairs = zip(typed.split(","), steps, strict=False)
        return [whole_number(each, "An earlier prediction", 0, len(step.choices)) for each, step in pairs]

    position = page.read(STEP, lambda typed: whole_number(typed, "The lesson's step", 1, len(steps)), 1)
    choices = len(steps[position - 1].choices)
    guess = page.read(GUESS, lambda typed: whole_number(typed, "The prediction", 1, choices), 0)
    guesses = [*page.read(EARLIER, earlier, list[int]()), *[0] * len(steps)][: len(steps)]
    return Progress(lesson, position, guess, guesses, DONE in page.state)


def lesson_plan(page: Page) -> links.State:
    """The settings that hold the running step's plan, for Plan and Outlook in place of the user's. Else empty."""
    at = progress_in(page)
    if at is None or at.done or not (at.step.view == "plan" or any(map(_is_of_plan, at.step.settings))):
        return {}
    scenario = at.step.scenario
    if scenario.model.name != page.scenario.model.name:
        return {}
    return with_plan({}, {}, at.step.settings, scenario)[0]
