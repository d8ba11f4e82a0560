"""A table of field records: its columns, and their values with the place of any fault."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..errors import InputError, quoted
from ..files.tables import Sheet, read_table
from ..files.tables.columns import Columns, Role, used_columns
from ..files.text import content_of


def table_of(data: Any, answers: Mapping[str, str]) -> Sheet:
    """From a path or a DataFrame, unless it has been read already."""
    if isinstance(data, Sheet):
        return data
    source, content = content_of(data)
    return read_table(content, source, answers)


def reading_notes(data: Any, sheet: Sheet, columns: Mapping[str, int] = {}) -> list[str]:
    """How `table_of` read `data`. A caller that read the table itself knows."""
    roles = [f"The table gives {used_columns(sheet, columns)}."] * bool(columns)
    return [] if data is sheet else [*roles, *sheet.notes]


def check_columns(sheet: Sheet, roles: Mapping[str, Role], chosen: Columns) -> None:
    if lacking := [
        role.label.lower() for name, role in roles.items() if not role.optional and name not in chosen
    ]:
        raise InputError(f"{sheet.source}: choose the column for {', and for '.join(lacking)}.")
    columns = list(chosen.values())
    if twice := [column for column in columns if columns.count(column) > 1]:
        raise InputError(f"{sheet.source}: the column {quoted(sheet.header[twice[0]])} is chosen twice.")
    refuse_totals(sheet)


def refuse_totals(sheet: Sheet) -> None:
    for row, cells in enumerate(sheet.cells[1:], 1):
        if re.fullmatch(r"(grand )?(total|sum|mean|average)s?:?", cells[0].casefold()):
            raise InputError(f"{sheet.place(row)} sums up the others and is not a record. Delete it.")


def refuse(sheet: Sheet, column: int, faulty: NDArray[np.bool_], cause: str) -> None:
    """Raises an error at the first faulty row, if there is one."""
    if faulty.any():
        row = int(faulty.argmax()) + 1
        raise InputError(f"{sheet.place(row, column)}: {quoted(sheet.cells[row][column])} {cause}")


def measures(sheet: Sheet, column: int, allow_missing: bool = True) -> Array:
    values = sheet.numbers(column, allow_missing)
    refuse(sheet, column, np.abs(values) > 1e12, "is too large. Check the cell.")
    return values


def absent(sheet: Sheet, column: int) -> NDArray[np.bool_]:
    return np.array(
        [sheet.kind(row, column) in ("blank", "missing") for row in range(1, sheet.shape[0])], bool
    )


def is_simulated(sheet: Sheet) -> bool:
    return sheet.title.casefold().startswith("simulated")
