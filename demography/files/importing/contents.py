"""What a file holds: a whole model, matrices, or tables of rates."""

import re
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

from ... import limits
from ...errors import InputError, quoted
from ...model.scenario import Scenario
from ..imported import ImportLog
from ..model_files import read_model
from ..saved_scenarios import read_scenario
from ..settings import opening_scenario
from ..tables import Sheet, read_tables
from ..text import Named, content_of, decode, decode_noting
from .flat_tables import flat_matrices, is_flat_table
from .matrices import Matrix, from_sheet, from_written
from .rate_tables import is_rate_table
from .written import Written, written_matrices

Source = Named | tuple[str, Written]  # a file, or a matrix that is already in memory

_TOML = re.compile(
    r"^[ \t]*(format[ \t]*=|\[(rates|matrix|kernel|formulas)\]|stages[ \t]*=[ \t]*\[)", re.MULTILINE
)
_ZIPPED_OR_OLD_EXCEL = (b"PK\3\4", b"PK\5\6", b"\xd0\xcf\x11\xe0")
_MOST_CELLS = 1_000_000  # in all the matrices together


def model_file(file: Source) -> Scenario | None:
    name, content = file
    if isinstance(content, Written):
        return None
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"{name} is over the limit of {limits.FILE_BYTES // 10**6} MB.")
    if content.startswith(_ZIPPED_OR_OLD_EXCEL):
        return None
    # Without its zero bytes, the plain letters of any encoding can be told.
    letters = content[:100_000].replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n")
    if letters.lstrip().startswith("{"):
        return read_scenario(decode(content, name), name)
    if _TOML.search(letters) or (
        name.lower().endswith(".toml") and not re.match(r"\s*\[?[\s\d.]*\d", letters)
    ):
        return opening_scenario(read_model(decode(content, name), name))
    return None


def gathered(items: Iterator[Matrix | Sheet]) -> list[Matrix | Sheet]:
    found, cells = [], 0
    for item in items:
        found.append(item)
        cells += item.values.size if isinstance(item, Matrix) else 0
        limits.at_most(len(found), 4 * limits.YEARS, "matrices and tables", item.source)
        limits.at_most(cells, _MOST_CELLS, "cells in all", item.source)
    return found


def contents(file: Source, base: Scenario | None, log: ImportLog) -> Iterator[Matrix | Sheet]:
    """Each matrix, and each table of rates."""
    name, content = file
    stem = PurePath(name).stem
    if isinstance(content, Written):
        yield from_written(content, name, [], log)
        return
    if not content.startswith(_ZIPPED_OR_OLD_EXCEL):
        text, _ = decode_noting(content, name, log.answers)
        if written := written_matrices(text, name, log.notes):
            yield from (from_written(matrix, name, [stem], log) for matrix in written)
            return
    for sheet in read_tables(content, name, log.answers):
        for block in _blocks(sheet, log.uneven):
            log.notes.extend(block.notes)
            if is_flat_table(block):
                yield from flat_matrices(block, log)
            elif not any(map(_has_digit, block.cells)) or _is_prose(block):
                log.notes.append(
                    f"{block.place(0)}: {quoted(block.header[0])} heads no table, and is skipped."
                )
            elif is_rate_table(block, base):
                yield block
            else:
                yield from_sheet(block, [block.title.rpartition("\n")[2], block.name, stem], log)


def _has_digit(row: Sequence[str]) -> bool:
    return any(re.search(r"\d", cell) for cell in row)


def _is_prose(sheet: Sheet) -> bool:
    """A workbook's sheet of remarks."""
    cells = np.ndindex(min(sheet.shape[0], 50), min(sheet.shape[1], 50))
    return bool(sheet.name) and all(sheet.kind(row, column) != "number" for row, column in cells)


def _blocks(sheet: Sheet, uneven: bool) -> Iterator[Sheet]:
    for block in sheet.blocks():
        rows, columns = block.shape
        bare = uneven and not (block.title or block.name)  # seasons that only gaps set apart
        pieces = block.blocks(every_gap=True) if (bare or columns + 1 < rows) and rows < 100_000 else []
        square = all(abs(piece.shape[0] - piece.shape[1]) <= 1 < piece.shape[0] for piece in pieces)
        yield from pieces if pieces and (square or bare) else [block]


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
