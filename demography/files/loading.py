"""A model from a study's name, a file or a matrix."""

import os
import re
import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from ..errors import InputError, unknown
from ..model.model import Model
from .scenarios import as_model
from .settings import opening_scenario
from .studies import studies
from .text import WRITTEN_OUT, read_bytes

_WRITTEN_OUT = re.compile(
    r"\s*(\w+\s*(=|<-)\s*)?(\[(?!.*\.[a-zA-Z]+$)|(matrix|structure|rbind|cbind|list)\()"
)


def load_model(source: str | PathLike[str], answers: Mapping[str, str] = {}) -> Model:
    """A built-in study by its name, a matrix in brackets, or any file that `docs/importing.md` lists.

    `answers` settle what a file leaves open. A saved scenario's rates become the model's own.
    """
    from .importing import import_model  # a study needs none of it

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
