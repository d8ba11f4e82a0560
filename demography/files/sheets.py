"""Writing tables for spreadsheets. Text stays text: a label such as `=1+1` never becomes a formula."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence

Rows = Sequence[Sequence[str | float | None]]

_RUNS_AS_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")  # XML cannot hold these


def csv_bytes(rows: Rows) -> bytes:
    """UTF-8 with the mark that Excel needs. Text that a spreadsheet would run gets an apostrophe before it."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [
            f"'{cell}" if isinstance(cell, str) and _RUNS_AS_FORMULA.match(cell) else cell
            for cell in map(_plain, row)
        ]
        for row in rows
    )
    return text.getvalue().encode("utf-8-sig")


def xlsx_bytes(sheets: Mapping[str, Rows]) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(
            re.sub(r"[\\/*?:\[\]']", " ", _CONTROL.sub("", title))[:28].strip() or "Table"
        )
        for row in rows:
            values = list(map(_plain, row))
            cells = [WriteOnlyCell(sheet, value) for value in values]
            for cell, value in zip(cells, values, strict=True):
                if isinstance(value, str):
                    cell.data_type = "s"
                elif value is not None:  # openpyxl would round to 16 digits, and a double needs 17
                    cell.value, cell.data_type = repr(value), "n"
            sheet.append(cells)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _plain(cell: str | float | None) -> str | float | None:
    if isinstance(cell, str):
        return _CONTROL.sub("", cell) or None
    if cell is None or math.isnan(cell):
        return None
    return float(cell) if math.isfinite(cell) else "infinite"
