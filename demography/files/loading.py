"""Reading model files, the built-in studies and saved scenarios."""

import json
import os
import re
import tomllib
import unicodedata
import warnings
from collections.abc import Mapping
from functools import cache
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import Any, Literal

from ..errors import InputError, quoted, require, unknown
from ..model import scenario
from ..model.model import Model
from ..model.scenario import Scenario
from ..model.schema import Table
from ..model.validation import validated
from .scenarios import as_model
from .settings import opening_scenario
from .text import read_bytes

WRITTEN_OUT = "The matrix"  # how messages name one that came in no file
_WRITTEN_OUT = re.compile(
    r"\s*(\w+\s*(=|<-)\s*)?(\[(?!.*\.[a-zA-Z]+$)|(matrix|structure|rbind|cbind|list)\()"
)
_STUDIES = Path(__file__).parents[1] / "studies"


@cache
def studies() -> Mapping[str, Model]:
    """The built-in studies, by name."""
    models = [
        Model.from_dict(toml_tables(path.read_text("utf-8"), path.name), path.name, study=path.stem)
        for path in sorted(_STUDIES.glob("*.toml"))
    ]
    return MappingProxyType({model.study: model for model in sorted(models, key=lambda m: m.file.order)})


def study(name: str) -> Model:
    """A built-in study. Never touches a path, so it is safe for names that come from a request."""
    return studies()[require(name, studies(), "study", "Study")]


def load_model(source: str | PathLike[str], answers: Mapping[str, str] = {}) -> Model:
    """A built-in study by its name, a matrix in brackets, or any file that `docs/importing.md` lists.

    `answers` settle what a file leaves open. A saved scenario's rates become the model's own.
    """
    from .importing import import_model  # it reads model files with this module

    if isinstance(source, str) and source in studies():
        return studies()[source]
    found = import_model([named_content(source)], answers)
    for warning in found.warnings:
        warnings.warn(warning.replace("--transpose", 'answers={"transpose": "yes"}'), stacklevel=2)
    opened = found.scenario
    return opened.model if opened.to_json() == opening_scenario(opened.model).to_json() else as_model(opened)


def named_content(source: str | PathLike[str]) -> tuple[str, bytes]:
    """The name and bytes of a file, or of a matrix that is written out in place of a path."""
    if isinstance(source, str) and _WRITTEN_OUT.match(source) and not os.path.isfile(source):
        return WRITTEN_OUT, source.encode(errors="replace")
    path = Path(source)
    if not path.suffix and len(path.parts) <= 1 and not os.path.isfile(path):
        raise InputError(f"Model: {unknown('study or file', str(source), studies())}")
    return str(path), read_bytes(path)


def read_model(text: str, source: str = "model") -> Model:
    """A model from the text of a model file. Errors name `source`."""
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


class _SavedScenario(Table):
    format: Literal[1]
    model: Any
    population: str = ""
    rates: dict[str, float] = {}
    efforts: dict[str, float] = {}
    removal_stages: list[str] | None = None
    removal_sizes: list[float] | None = None
    mesh: int | None = None
    eviction: str | None = None
    ses: dict[str, float] = {}
    yearly_sds: dict[str, float] = {}


def read_scenario(text: str, source: str = "scenario") -> Scenario:
    """A scenario from the JSON that `Scenario.to_json` wrote."""
    try:
        data = json.loads(text.removeprefix("\ufeff"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON: {error}.") from None
    settings = dict(validated(_SavedScenario, data, source, scenario.FORMAT))
    del settings["format"]
    model = settings.pop("model")
    return Scenario(study(model) if isinstance(model, str) else Model.from_dict(model, source), **settings)
