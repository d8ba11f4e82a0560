"""The cells of an Excel workbook, as text that loses nothing.

Rows come from openpyxl's sheet parser rather than from `iter_rows`, which fills in every empty cell up to the
farthest one, and tells neither what is hidden nor which formulas have no value.
"""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from openpyxl import load_workbook
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from ... import limits
from ...errors import InputError, quoted
from .delimited import Trimmed
from .layout import RawSheet
from .numbers import TWO_WAYS

_NO_VALUE = "this formula has no saved value. Open the workbook in a spreadsheet and save it again."
_PADDED = re.compile(r"0{2,40}")


class _CellParser(WorkSheetParser):
    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        if cell["value"] is None and (formula := element.find(FORMULA_TAG)) is not None:
            gave_empty_text = element.get("t") == "str" and element.find(VALUE_TAG) is not None
            if not gave_empty_text:
                cell.update(value=f"={formula.text or ''}", data_type="f")
        return cell


def read_workbook(content: bytes, source: str) -> list[RawSheet]:
    try:
        _check_archive(content, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about features that openpyxl would lose on saving
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            limits.at_most(len(book.worksheets), limits.SHEETS, "sheets", source)
            return list(_grids(book, source))
    except InputError:
        raise
    except Exception:  # a damaged archive or damaged XML fails in dozens of ways
        raise InputError(f"{source} is a damaged workbook. Save it again, as xlsx or CSV.") from None


def _check_archive(content: bytes, source: str) -> None:
    """Refuses what is too large before any of it is parsed."""
    limits.at_most(content.count(b"PK\1\2"), 20 * limits.SHEETS, "parts", source)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > limits.UNPACKED_BYTES:
            raise InputError(
                f"{source} is over the limit of {limits.UNPACKED_BYTES // 10**6} MB once unpacked."
            )
        names = archive.namelist()
        if "content.xml" in names:
            raise InputError(f"{source} is an OpenDocument file (.ods). Save it as xlsx or CSV.")
        if not any(re.fullmatch(r"xl/workbook\w*\.xml", name) for name in names):
            raise InputError(
                f"{source} is an archive, but not an xlsx workbook. Save the table as xlsx or CSV."
            )
        cells = 0
        for part in parts:
            if re.search(r"(styles|workbook\w*|Types\])\.xml$|\.rels$", part.filename):  # held whole
                limits.at_most(part.file_size, limits.FILE_BYTES // 2, "bytes of styles and names", source)
            elif "worksheets/" in part.filename:
                with archive.open(part) as file:
                    while chunk := file.read(1 << 20):
                        cells += chunk.count(b"<c")
                        limits.at_most(cells, limits.TABLE_CELLS, "cells or more", source)


def _grids(book: Any, source: str) -> Iterator[RawSheet]:
    hidden = [sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"]
    cells = 0
    for sheet in book.worksheets:
        if sheet.title not in hidden and (grid := _grid(book, sheet, source, cells)):
            cells += len(grid.rows) * len(grid.rows[0])
            grid.notes += [f"The hidden sheet {quoted(title)} is skipped." for title in hidden]
            yield grid


def _grid(book: Any, sheet: Any, source: str, earlier_cells: int) -> RawSheet | None:
    formats = [_number_format(book, style.numFmtId) for style in book._cell_styles]
    digits = {style: len(code) for style, code in enumerate(formats) if _PADDED.fullmatch(code)}
    trimmed, stored, faults = Trimmed(), set(), {}
    found: dict[int, dict[int, str]] = {}
    used: set[int] = set()
    with sheet._get_source() as file:
        parser = _CellParser(
            file,
            sheet._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        )
        hidden_rows = set()
        for number, cells in parser.parse():
            if parser.row_dimensions.pop(str(number), {}).get("hidden") in ("1", "true"):
                hidden_rows.add(number)
            row = {}
            for cell in cells:
                if (value := cell["value"]) is None:
                    continue
                text = (
                    trimmed[value]
                    if isinstance(value, str)
                    else _text(value, digits.get(cell["style_id"], 0))
                )
                if cell["data_type"] == "f":
                    faults[number, cell["column"]] = _NO_VALUE
                elif isinstance(value, float) and TWO_WAYS.fullmatch(text):
                    stored.add(text)
                if text:
                    row[cell["column"]] = text
            if row:
                found[number] = row
                used.update(row)
                limits.at_most(
                    earlier_cells + len(found) * len(used), limits.TABLE_CELLS, "cells or more", source
                )
    if not found:
        return None
    columns, numbers = sorted(used), sorted(found)
    rows = [[row.get(column, "") for column in columns] for row in map(found.pop, numbers)]
    notes = []
    if hidden_rows or any(own.get("hidden") in ("1", "true") for own in parser.column_dimensions.values()):
        notes.append("Hidden rows and columns are read like the others.")
    if parser.merged_cells:
        notes.append("Merged cells hold their value in the first cell only; the rest are blank.")
    if faults:
        notes.append("Some formulas have no saved value, and cannot be used.")
    return RawSheet(rows, numbers, trimmed.values(), notes, sheet.title, columns, "point", stored, faults)


def _number_format(book: Any, index: int) -> str:
    if index < BUILTIN_FORMATS_MAX_SIZE:
        return str(BUILTIN_FORMATS.get(index, ""))
    return str(book._number_formats[index - BUILTIN_FORMATS_MAX_SIZE])


def _text(value: object, digits: int) -> str:
    """A date as ISO text, and a number in full, with the leading zeros that its format shows."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer() and abs(value) < 1e16):
        return str(int(value)).zfill(digits)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)
