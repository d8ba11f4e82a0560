"""Guided lessons. Each is a data file, like those beside this one; `docs/lessons.md` gives the format."""

import math
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import parse_qsl

from pydantic import Field

from demography import InputError, Scenario
from demography.claims.check import evaluated
from demography.errors import require
from demography.files.model_files import toml_tables
from demography.formats import fixed, number, percent
from demography.model.formula import parse
from demography.model.schema import MeasureSpec, Span, Table
from demography.model.validation import validated

from .. import links
from ..plans import old_links
from .measures import value_of

FORMAT = 1
_LONGEST = 200_000  # characters
_PLACEHOLDER = re.compile(r"\{(\w+)([%~]?)\}")


class LessonChoice(Table):
    text: str
    score: str  # a formula of the step's terms; the choice with the highest is right


class LessonStep(Table):
    link: str
    question: str
    choices: Annotated[list[LessonChoice], Field(min_length=2, max_length=5)]
    task: str
    move: Annotated[list[str], Field(min_length=1)]  # link keys of the sliders that the task is about
    goal: MeasureSpec
    between: Span
    reading: str = "λ"  # the goal's name
    explanation: str
    takeaway: str = ""  # for the recap; by default, the explanation
    show: str = ""  # the title of the figure or table for a projector; by default, the first figure
    terms: Annotated[dict[str, MeasureSpec], Field(max_length=12)] = {}

    @property
    def settings(self) -> dict[str, str]:
        """From a whole address, or from the part after its ?."""
        query = self.link.split("?", 1)[-1].replace("#", "&")
        found = parse_qsl(query, keep_blank_values=True)
        return {key: text for key, text in found if not key.startswith("lessons.") and key != "projector"}

    @property
    def view(self) -> str:
        view = self.settings.get("view", "overview")
        return "plan" if view in old_links.VIEWS else view

    @property
    def scenario(self) -> Scenario:
        return links.scenario_from(self.settings)

    def values(self) -> dict[str, float]:
        scenario, settings = self.scenario, self.settings
        return {
            name: value_of(spec, scenario, settings, f"terms.{name}") for name, spec in self.terms.items()
        }

    def right_choice(self, values: Mapping[str, float]) -> int:
        scores = [evaluated(parse(choice.score, "score"), values) for choice in self.choices]
        if any(map(math.isnan, scores)) or scores.count(max(scores)) > 1:
            raise InputError("This step has no one right answer: its scores tie, or cannot be computed.")
        return scores.index(max(scores))

    def filled(self, text: str, values: Mapping[str, float]) -> str:
        """`{term}` becomes its value, `{term%}` a percentage, and `{term~}` a value to two digits."""

        def shown(found: re.Match[str]) -> str:
            value, form = values[found[1]], found[2]
            if form:
                return percent(value) if form == "%" else number(float(f"{value:.2g}"))
            return fixed(value) if "lambda" in self.terms[found[1]].measure else number(value)

        return _PLACEHOLDER.sub(shown, text)


class Lesson(Table):
    format: Literal[1]
    title: str
    summary: str = ""
    steps: Annotated[list[LessonStep], Field(min_length=1, max_length=20)]


def read_lesson(text: str, source: str) -> Lesson:
    if len(text) > _LONGEST:
        raise InputError(f"{source} is over the limit of {_LONGEST:,} characters for a lesson.")
    lesson = validated(Lesson, toml_tables(text, source, "lesson"), source, FORMAT)
    for position, step in enumerate(lesson.steps, 1):
        try:
            _check(step)
        except InputError as error:
            raise InputError(f"{source}, step {position}: {error}") from None
    return lesson


def _check(step: LessonStep) -> None:
    definition = step.scenario.definition
    sliders = [f"{prefix}.{name}" for prefix in ("set", "se", "sd") for name in definition.rates]
    for key in step.move:
        require(key, [*sliders, *(f"effort.{name}" for name in definition.methods)], "slider", "move")
    used = [name for choice in step.choices for name in parse(choice.score, "score").names]
    for name in [*used, *(found[1] for found in _PLACEHOLDER.finditer(step.explanation + step.takeaway))]:
        require(name, step.terms, "term", "terms")


@cache
def built_in() -> dict[str, str]:
    """The text of each lesson that ships with the product, by name, in teaching order."""
    paths = sorted(Path(__file__).parent.glob("*.toml"))
    return {path.stem.partition("-")[2]: path.read_text("utf-8") for path in paths}
