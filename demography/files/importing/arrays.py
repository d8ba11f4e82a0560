"""A matrix that a Python program holds: an array, nested lists or a pandas DataFrame."""

from typing import Any

import numpy as np

from ... import limits
from ...errors import InputError
from ..text import content_of
from .contents import Source
from .written import Written


def from_memory(matrix: Any, source: str) -> Source:
    """A DataFrame that is more than a square of numbers is read as the table that it would save."""
    labels: list[list[str]] = []
    if hasattr(matrix, "columns"):
        sides = [matrix.index, matrix.columns]
        labels = [[] if list(side) == list(range(len(side))) else list(map(str, side)) for side in sides]
        if len(matrix.index) != len(matrix.columns) or any(each.kind not in "biuf" for each in matrix.dtypes):
            named = labels[0] and matrix.index.dtype.kind == "O" and not any(matrix.index.names)
            return content_of(matrix.rename_axis("stage") if named else matrix)
        if (matrix.index.name, matrix.columns.name) == ("from", "to"):
            matrix, labels = matrix.T, labels[::-1]
    try:
        rows = matrix if isinstance(matrix, list | tuple) else np.asarray(matrix)
        limits.at_most(len(rows), limits.STAGES, "stages", source)
        return source, Written("", [list(map(str, row)) for row in rows], *labels)
    except TypeError:
        raise InputError(
            f"{source} must be rows of numbers: a square array, nested lists or a DataFrame. "
            f"This {type(matrix).__name__} is not."
        ) from None
