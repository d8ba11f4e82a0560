"""Capture data in any layout, into `Histories`. The content decides the layout, not the file's name.

`answers` settles questions and corrects guesses. Its names are those in docs/capture-files.md.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ... import limits
from ...errors import InputError, Question, answered, quoted
from ...files.tables import Sheet, read_tables
from ...files.text import decode
from .capture_log import read_log
from .coding import KINDS, CaptureReading, formula_name, listed
from .histories import GROUP, Histories
from .history_tables import history_column, occasion_columns, read_history_column, read_wide, with_header
from .inp import is_inp, read_inp
from .log_columns import guess_columns
from .occasion_values import with_intervals, with_table, with_typed

LAYOUTS = {
    "log": "A row for each capture",
    "histories": "A column of histories",
    "wide": "A column for each occasion",
}

NamedContent = tuple[str, bytes]


@dataclass(frozen=True, eq=False)
class CaptureFile:
    """A file that is open, and whose layout is known: "inp", or one of `LAYOUTS`."""

    source: str
    layout: str
    text: str = ""
    sheet: Sheet | None = None


def read_histories(
    content: bytes, source: str, answers: Mapping[str, str] = {}, occasion_table: NamedContent | None = None
) -> Histories:
    return read_records(open_records(content, source, answers), answers, occasion_table).histories


def open_records(content: bytes, source: str, answers: Mapping[str, str] = {}) -> CaptureFile:
    limits.at_most(len(content), limits.FILE_BYTES, "bytes", source)
    if not content.startswith((b"PK", b"\xd0\xcf")) and is_inp(text := decode(content, source, answers)):
        return CaptureFile(source, "inp", text)
    sheet = with_header(_chosen(read_tables(content, source, answers), source, answers))
    if sheet.shape[0] < 2:
        raise InputError(
            f"{sheet.source} has one row, {quoted(' '.join(sheet.header))}, and no captures below it."
        )
    return CaptureFile(source, answered(answers, "layout", LAYOUTS) or _layout(sheet, answers), sheet=sheet)


def read_records(
    records: CaptureFile, answers: Mapping[str, str] = {}, occasion_table: NamedContent | None = None
) -> CaptureReading:
    answered(answers, "kind", KINDS)
    if (sheet := records.sheet) is None:
        reading = read_inp(records.text, records.source, answers)
        histories = reading.histories
    else:
        readers = {"log": read_log, "histories": read_history_column, "wide": read_wide}
        misnamed = records.source.lower().endswith(".inp")
        notes = ["Despite its name, this file is a plain table, not in MARK's format."] * misnamed
        try:
            reading = readers[records.layout](sheet, answers)
        except InputError as error:
            error.args = (" ".join([str(error), *notes]),)
            raise
        notes += [*reading.histories.notes, *sheet.notes]
        histories = _grouped(replace(reading.histories, notes=tuple(notes)), sheet, answers)
    if answers.get("intervals"):
        histories = with_intervals(histories, answers["intervals"])
    histories = with_typed(histories, answers.get("occasion-covariates", ""))
    if occasion_table:
        name, content = occasion_table
        marks = {key: answers[key] for key in ("decimal", "encoding") if key in answers}
        histories = with_table(histories, read_tables(content, name, marks)[0])
    return replace(reading, histories=histories)


def _chosen(sheets: list[Sheet], source: str, answers: Mapping[str, str]) -> Sheet:
    if len(sheets) == 1:
        return sheets[0]
    by_name = {sheet.name: sheet for sheet in sheets}
    if name := answered(answers, "sheet", by_name):
        return by_name[name]
    raise Question(f"{source}: which sheet holds the captures?", "sheet", {name: name for name in by_name})


def _layout(sheet: Sheet, answers: Mapping[str, str]) -> str:
    if answers.get("tag-column") or answers.get("date-column"):
        return "log"
    if answers.get("occasion-columns"):
        return "wide"
    if history_column(sheet) is not None:
        return "histories"
    roles = guess_columns(sheet)
    if len(occasion_columns(sheet)) > (2 if "date" in roles else 1):
        return "wide"
    if "date" in roles or "tag" in roles:
        return "log"
    raise Question(
        f"{sheet.place(0)}: this is a plain table with the header {quoted(', '.join(sheet.header))}. It names no "
        "tag and date, no histories (ch) and no numbered occasions. If it holds captures, how is it laid out?",
        "layout",
        LAYOUTS,
    )


def _grouped(histories: Histories, sheet: Sheet, answers: Mapping[str, str]) -> Histories:
    """Columns that are named as groups also make the factor "group", as in an .inp file."""
    headers = [sheet.header[sheet.index(name)] for name in listed(answers.get("groups", ""))]
    names = [formula_name(header.removeprefix("$COV:"), ()) for header in headers]
    by_case = {name.lower(): values for name, values in histories.factors.items()}
    parts = [by_case[name.lower()] for name in names if name.lower() in by_case]
    if not parts or GROUP in (*histories.factors, *histories.covariates):
        return histories
    joined = reduce(lambda left, right: np.char.add(np.char.add(left, " "), right), parts)
    return replace(histories, factors={**histories.factors, GROUP: joined})
