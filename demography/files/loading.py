"""A model from a study's name, a file or a matrix."""

import logging
import os
import re
import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ..errors import InputError, unknown
from ..model.model import Model
from .settings import opening_scenario
from .studies import built_in
from .text import WRITTEN_OUT, Named, read_bytes

_WRITTEN_OUT = re.compile(
    r"\s*(\w+\s*(=|<-)\s*)?(\[(?!.*\.[a-zA-Z]+$)|(matrix|structure|rbind|cbind|list)\()"
)


def load_model(source: Any, answers: Mapping[str, str] = {}, *, fertility: Any = None) -> Model:
    """A model from a built-in study or example, a file or a matrix. In a matrix, columns are "from" and rows are "to".

    Args:
        source: The name of a study or an example; the path of a model file, a saved scenario or a matrix; a matrix in
            brackets, such as "[0 2; 0.3 0.5]"; or a square NumPy array, nested lists or a pandas
            DataFrame, whose labels become the stages' names. A saved scenario's rates become the model's own.
        answers: What the source leaves open, by the names of the commands' options, such as
            {"census": "post", "time-step": "0.5"}. `docs/importing.md` lists them.
        fertility: The fertility matrix F, in any of those forms. `source` is then survival alone, U.
            Without it, the cells of a whole matrix that are births are guessed; λ does not depend on that.

    Raises `InputError` for what cannot be read, or can be read in two ways. Doubts are Python warnings,
    and the notes on what was guessed, rescaled or skipped go to the logger "demography" at the level INFO.
    """
    if isinstance(source, str) and source in built_in() and fertility is None:
        return built_in()[source]

    # A study needs none of these.
    from .importing import import_model
    from .importing.contents import from_memory
    from .scenarios import as_model

    def opened(given: Any, name: str) -> Any:
        return named_content(given) if isinstance(given, str | PathLike) else from_memory(given, name)

    births = None if fertility is None else opened(fertility, "The fertility matrix")
    found = import_model([opened(source, WRITTEN_OUT)], answers, fertility=births)
    for note in found.notes:
        logging.getLogger("demography").info(note)
    for warning in found.warnings:
        warnings.warn(warning.replace("--transpose", 'answers={"transpose": "yes"}'), stacklevel=2)
    saved = found.scenario
    return saved.model if saved.to_json() == opening_scenario(saved.model).to_json() else as_model(saved)


def named_content(source: str | PathLike[str]) -> Named:
    """The name and bytes of a file, or of a matrix that is written out in place of a path."""
    if isinstance(source, str) and _WRITTEN_OUT.match(source) and not os.path.isfile(source):
        return WRITTEN_OUT, source.encode(errors="replace")
    path = Path(source)
    if not path.suffix and len(path.parts) <= 1 and not os.path.isfile(path):
        raise InputError(f"Model: {unknown('study or file', str(source), built_in())}")
    return str(path), read_bytes(path)
