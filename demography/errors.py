"""The one kind of error that a user can cause, and helpers that word it."""

import math
import shlex
from collections.abc import Collection, Mapping
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and how to mend it."""

    notes: tuple[str, ...] = ()  # how the file had been read, up to the error


class Question(InputError):
    """Input that can be read in more than one way. The message says what and where.

    `choices` maps each answer to its label. Reading again with `answers={name: answer}` settles it.
    """

    def __init__(self, message: str, name: str, choices: Mapping[str, str]) -> None:
        super().__init__(message)
        self.name = name
        self.choices = dict(choices)

    def __reduce__(self) -> tuple[type, tuple[str, str, dict[str, str]], dict[str, object]]:
        return type(self), (str(self), self.name, self.choices), vars(self)

    def for_command(self) -> str:
        """The question, and the options that answer it."""
        options = (
            f"  --{self.name}{'=' if answer.startswith('-') else ' '}{shlex.quote(answer)}  ({label})"
            for answer, label in self.choices.items()
        )
        return "\n".join([f"{self} Answer with one of:", *options])


def answered(answers: Mapping[str, str], name: str, choices: Collection[str]) -> str | None:
    """The answer given to the question `name`, if any. A mistyped one is refused."""
    answer = answers.get(name)
    return require(answer, choices, "answer", name) if answer else None


def quoted(text: object, longest: int = 60) -> str:
    """A user's text in quotes, cut short if it would swamp the message."""
    shown = str(text)
    return f'"{shown[:longest]}…"' if len(shown) > longest else f'"{shown}"'


def unknown(what: str, name: str, known: Collection[str], listed: bool = True) -> str:
    """Says that `name` is not a known `what`, and offers the nearest name or the choices."""
    problem = f"there is no {what} called {quoted(name)}."
    by_lower_case = {option.lower(): option for option in known}
    if close := get_close_matches(name[:100].lower(), by_lower_case, n=1, cutoff=0.75):
        return f"{problem} Did you mean {quoted(by_lower_case[close[0]])}?"
    if not (known and listed):
        return problem
    return f"{problem} Choose from: {', '.join(list(known)[:20])}{', …' if len(known) > 20 else ''}."


def require(name: str, known: Collection[str], what: str, place: str) -> str:
    """`name`, if it is one of `known`."""
    if name not in known:
        raise InputError(f"{place}: {unknown(what, name, known)}")
    return name


def to_number(value: object, place: str) -> float:
    """A finite number from a number or from typed text."""
    if value is None or (isinstance(value, str) and not value.strip()):
        raise InputError(f"{place} is empty. Enter a number.")
    text = str(value).strip().replace("−", "-")
    try:
        number = math.nan if "_" in text else float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        hint = " Use a point for decimals, and no separator for thousands." if "," in text else ""
        raise InputError(f"{place}: {quoted(value)} is not a number.{hint}")
    return number + 0.0  # −0 becomes 0


def in_range(value: object, place: str, lowest: float, highest: float = math.inf) -> float:
    """A number from `lowest` to `highest`."""
    number = to_number(value, place)
    if not lowest <= number <= highest:
        allowed = f"{lowest:,g} or more" if highest == math.inf else f"from {lowest:,g} to {highest:,.12g}"
        raise InputError(f"{place} cannot be {number:,.12g}: it must be {allowed}.")
    return number


def whole_number(value: object, place: str, lowest: float, highest: float = math.inf) -> int:
    """A whole number from `lowest` to `highest`."""
    number = in_range(value, place, lowest, highest)
    if not number.is_integer():
        raise InputError(f"{place} cannot be {number:,.12g}: it must be a whole number.")
    return int(number)
