"""COMPADRE's flat table: a row for each site or year, with a string under matA, matU, matF and matC."""

from collections.abc import Iterator
from dataclasses import replace

from ..imported import ImportLog
from ..tables import Sheet
from ..tables.columns import Role, guess_columns, unused_columns
from .matrices import TIME_STEP, Matrix, from_written, time_step_in
from .written import written_matrices

_PARTS = Role("Matrix", (r"^mat ?[aufc]$",))
_LABELS = Role("Site or year", (r"^(matrix )?(population|site)$", r"^(matrix start )?year$"))
_ROLES = {"time_step": TIME_STEP, "stages": Role("Stages", names=("MatrixClassAuthor",))}


def is_flat_table(sheet: Sheet) -> bool:
    rows = [sheet.cells[-1], *sheet.cells[1:2]]
    return any(cell[:1] == "[" and cell[-1] == "]" and " " in cell for row in rows for cell in row)


def flat_matrices(sheet: Sheet, log: ImportLog) -> Iterator[Matrix]:
    headed = not any(cell.startswith("[") for cell in sheet.header)
    rows, every = range(headed, sheet.shape[0]), range(sheet.shape[1])
    roles = guess_columns(sheet, _ROLES) if headed else {}
    free = [column for column in every if column not in roles.values()]
    parts = list(_PARTS.candidates(sheet)) or [
        column for column in free if any(row[column].startswith("[") for row in sheet.cells)
    ]
    others = [*_LABELS.candidates(sheet), *(column for column in free if column not in parts)]
    label = next(
        (at for at in others if len({sheet.cells[row][at] for row in rows} - {""}) == len(rows)), None
    )
    used = {*parts, roles.get("time_step"), label if len(rows) > 1 else None}
    for row in rows:
        cells = sheet.cells[row]
        found = [
            (column, written)
            for column in parts
            if cells[column].startswith("[")
            for written in written_matrices(cells[column], sheet.place(row, column), log.notes)
        ]
        if not found:
            log.notes.append(f"{sheet.place(row)} holds no matrix, and is skipped.")
            continue
        step = time_step_in(sheet, roles.get("time_step"), [row], log)
        stages = cells[roles["stages"]].strip("[]").split("||") if "stages" in roles else []
        for column, written in found:
            if len(set(map(str.strip, stages)) - {""}) == len(stages) == len(written.rows):
                written = replace(written, row_labels=stages)
                used.add(roles["stages"])
            names = [sheet.header[column] * headed, str(row) if label is None else cells[label]]
            yield replace(from_written(written, sheet.place(row, column), names, log), time_step=step)
    log.notes.extend(unused_columns(sheet, used))
