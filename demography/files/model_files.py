"""Reading the text of a model file."""

import re
import tomllib
import unicodedata
from typing import Any

from ..errors import InputError, quoted
from ..model.model import Model


def read_model(text: str, source: str = "model") -> Model:
    """A model from the text of a model file.

    Args:
        text: TOML.
        source: What an error message calls the text.
    """
    return Model.from_dict(toml_tables(text, source), source)


def toml_tables(text: str, source: str, what: str = "model file") -> dict[str, Any]:
    try:
        return tomllib.loads(text.removeprefix("\ufeff"))
    except RecursionError:
        raise InputError(f"{source} is not a {what}: its brackets are nested too deeply.") from None
    except ValueError as error:
        raise InputError(
            f"{source} is not a valid {what} (TOML): {error}.{_line_hint(text, error)}"
        ) from None


def _line_hint(text: str, error: ValueError) -> str:
    """Quotes the line that TOML refused, and names a character that a word processor may have put there."""
    position = re.search(r"at line (\d+), column (\d+)", str(error))
    if not position:
        return ""
    line, column = text.split("\n")[int(position[1]) - 1], int(position[2])
    hint, character = f" The line reads {quoted(line.strip())}.", line[column - 1 : column]
    if character.isascii():
        return hint
    if character.isalpha():
        return f"{hint} Put a name with {quoted(character)} in quotes."
    return f"{hint} Retype the {unicodedata.name(character, 'character').lower()} as plain text."
