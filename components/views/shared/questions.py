"""Asking the user what a file leaves open, and keeping the answers only as long as that file."""

import hashlib
import re
from collections.abc import Callable, Generator, Iterable, Mapping
from typing import TypeVar

from demography import InputError
from demography.errors import Question, quoted

from ...drawing.blocks import Block, Controls, Folded, Text
from ...drawing.tags import Tree, button, tag
from ...page import Page

Value = TypeVar("Value")


def answer_key(page: Page, name: str) -> str:
    """Private, like the file that it is about."""
    return page.key(f"_answer_{name}")


def answers_about(page: Page, contents: Iterable[bytes]) -> dict[str, str]:
    """The answers given so far. Those about other contents are forgotten: a new file is asked afresh."""
    digest = hashlib.sha256(b"".join(hashlib.sha256(each).digest() for each in contents)).hexdigest()[:16]
    prefix, about = answer_key(page, ""), page.key("_answered")
    keys = [key for key in page.state if key.startswith(prefix)]
    if page.state.get(about, digest) != digest:
        while keys:
            del page.state[keys.pop()]
    page.state[about] = digest
    return {key.removeprefix(prefix): page.state[key] for key in keys}


def forget_answers(page: Page) -> None:
    """While there is no file. An answer that comes together with the next one then holds for it."""
    for key in [key for key in page.state if key.startswith(page.key("_answer"))]:
        del page.state[key]


def asking(
    page: Page, answers: Mapping[str, str], read: Callable[[Mapping[str, str]], Value]
) -> Generator[Block, None, Value | None]:
    """What `read` gives with these answers. Use it with `yield from`.

    Gives None after showing a question, with no choice made for the user, or the reason that it failed.
    """
    try:
        return read(answers)
    except Question as question:
        key = answer_key(page, question.name)
        yield Text(str(question), "caution")
        buttons = (button(label, {key: answer}) for answer, label in question.choices.items())
        yield Controls([tag("Div", "options", *buttons, role="group", aria_label="Answers", data_option=key)])
        yield from _read_so_far(question)
    except InputError as error:
        yield Text(str(error), "problem")
        yield from _read_so_far(error)
    if answers:
        yield Controls([start_again(page, answers)])
    return None


def _read_so_far(error: InputError) -> list[Block]:
    """Its notes, less the options that would answer them in a command."""
    notes = [Text(re.sub(r"^Note: | \(--[a-z-]+\)$", "", note), "note") for note in error.notes]
    return [Folded("How the file was read so far", notes, open=not isinstance(error, Question))] * bool(notes)


def taking_back(page: Page, answers: Mapping[str, str]) -> list[Tree]:
    """A button for each answer, so that one can be changed without losing the others."""
    return [
        button(f"Undo {name.replace('-', ' ')}: {quoted(text, 40)}", {answer_key(page, name): None}, "link")
        for name, text in answers.items()
        if text.strip()
    ]


def start_again(page: Page, answers: Iterable[str]) -> Tree:
    """A button that takes these answers back."""
    return button("Undo my answers", {answer_key(page, name): None for name in answers}, "link")
