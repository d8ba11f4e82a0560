"""From the bytes of a file to its sheets."""

from collections.abc import Callable, Mapping
from contextvars import ContextVar

from ... import limits
from ...errors import InputError, Question, answered, quoted
from .delimited import read_text
from .layout import RawSheet
from .numbers import MARKS, Spelling
from .sheet import Sheet, framed

Reader = Callable[[bytes, str, Mapping[str, str]], list[RawSheet]]

_CUT_BY = ("encoding", "separator")  # the answers that decide a text's cells


def parse_cells(content: bytes, source: str, answers: Mapping[str, str]) -> list[RawSheet]:
    if not content.startswith((b"PK\3\4", b"PK\5\6")):
        return [read_text(content, source, answers)]
    from .xlsx import read_workbook  # openpyxl is slow to import

    return read_workbook(content, source)


# A caller that meets one file again and again can set a reader that remembers.
cell_reader: ContextVar[Reader] = ContextVar("reader", default=parse_cells)


def read_tables(content: bytes, source: str, answers: Mapping[str, str] = {}) -> list[Sheet]:
    """One sheet for text, and one for each visible, filled sheet of a workbook. The content tells which."""
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"{source} is over the limit of {limits.FILE_BYTES // 10**6} MB.")
    decimal = answered(answers, "decimal", MARKS)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{source} is an old Excel file (.xls), or has a password. Save it as xlsx or CSV, without one."
        )
    grids = cell_reader.get()(content, source, {key: answers[key] for key in _CUT_BY if key in answers})
    if not any(grid.rows for grid in grids):
        raise InputError(f"{source} is empty: it holds no table.")
    return [
        _sheet(grid, f"{source}, sheet {quoted(grid.name)}" if len(grids) > 1 else source, decimal)
        for grid in grids
    ]


def read_table(content: bytes, source: str, answers: Mapping[str, str] = {}) -> Sheet:
    """The only sheet, or else the one that the answer "sheet" names."""
    sheets = {sheet.name: sheet for sheet in read_tables(content, source, answers)}
    if len(sheets) == 1:
        return next(iter(sheets.values()))
    if name := answered(answers, "sheet", sheets):
        return sheets[name]
    raise Question(f"{source}: which sheet holds the records?", "sheet", {name: name for name in sheets})


def _sheet(grid: RawSheet, source: str, decimal: str | None) -> Sheet:
    spelling = Spelling(grid.typed, decimal, grid.usual, grid.stored)
    columns = grid.column_numbers or range(1, max(map(len, grid.rows)) + 1)
    notes = tuple(grid.notes)
    return framed(
        Sheet(source, grid.name, "", grid.rows, grid.row_numbers, columns, spelling, notes, grid.faults)
    )
