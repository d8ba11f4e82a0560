"""Capture data in any layout, into `Histories`. The content decides the layout, not the file's name.

`answers` settles questions and corrects guesses. Its names are those in docs/capture-files.md.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

import numpy as np

from ... import limits
from ...errors import InputError, Question, answered, quoted
from ...files.tables import Sheet, read_table, read_tables
from ...files.text import Named, content_of, decode
from ...lazy import cached_property
from ..summary import keeping, note_lines
from .capture_log import of_one_species, read_log
from .coding import KINDS, CaptureReading, formula_name, listed
from .coding import LAYOUTS as LAYOUTS
from .headers import with_header
from .histories import GROUP, Histories
from .history_tables import history_column, occasion_columns, read_history_column, read_wide
from .holdings import HOLDS, Recognised, never_live, not_live, said_live
from .inp import is_inp, read_inp
from .log_columns import log_columns
from .occasion_values import with_intervals, with_table, with_typed
from .other_tables import counts_across, other_table


@dataclass(frozen=True, eq=False)
class CaptureFile:
    """A file that is open, and whose layout is known: "inp", or one of `LAYOUTS`."""

    source: str
    layout: str
    text: str = ""
    sheet: Sheet | None = None


@dataclass(frozen=True, eq=False)
class FieldFile:
    """A file with the answers about it. Each step of reading it is taken once, however many ask for it."""

    source: str
    content: bytes
    answers: Mapping[str, str] = field(default_factory=dict)
    occasion_table: Named | None = None

    @cached_property
    def parsed(self) -> Sheet | str:
        return _parsed(self.content, self.source, self.answers)

    @cached_property
    def records(self) -> CaptureFile:
        return _laid_out(self.parsed, self.source, self.answers)

    @cached_property
    def captures(self) -> CaptureReading:
        return read_records(self.records, self.answers, self.occasion_table)

    @property
    def data(self) -> Sheet | Named:
        """As the readers of other records take it."""
        return self.parsed if isinstance(self.parsed, Sheet) else (self.source, self.content)


def read_captures(data: Any, answers: Mapping[str, str] = {}, *, occasion_table: Any = None) -> Histories:
    """Capture histories, with `notes` on every guess and every record left out.

    Args:
        data: The path of a MARK .inp file or a table, or a DataFrame: a row for each capture, a column
            of histories, or a column for each occasion.
        answers: How to read it, by the names of `fit`'s options, such as {"occasions": "seasons"}.
            "kind" names the model that the data are for, where the codes leave that open.
        occasion_table: A path or a DataFrame of covariates, with a row for each occasion.
    """
    source, content = content_of(data)
    return read_histories(
        content, source, answers, None if occasion_table is None else content_of(occasion_table)
    )


def histories_of(data: Any, kind: str, answers: Mapping[str, str] = {}) -> Histories:
    """For a model of this kind, unless they have been read already."""
    if not isinstance(data, Histories):
        return read_captures(data, {**answers, "kind": kind})
    if answers:
        raise InputError("These captures have been read already. Give the answers to read_captures.")
    return data


def read_histories(
    content: bytes, source: str, answers: Mapping[str, str] = {}, occasion_table: Named | None = None
) -> Histories:
    return FieldFile(source, content, answers, occasion_table).captures.histories


def _parsed(content: bytes, source: str, answers: Mapping[str, str]) -> Sheet | str:
    """A table, or the text of one of MARK's files."""
    limits.at_most(len(content), limits.FILE_BYTES, "bytes", source)
    if not content.startswith((b"PK", b"\xd0\xcf")) and is_inp(text := decode(content, source, answers)):
        return text
    return with_header(read_table(content, source, answers), answers)


def _laid_out(sheet: Sheet | str, source: str, answers: Mapping[str, str]) -> CaptureFile:
    if isinstance(sheet, str):
        return CaptureFile(source, "inp", sheet)
    if sheet.shape[0] < 2:
        raise InputError(
            f"{sheet.source} has one row, {quoted(' '.join(sheet.header))}, and no captures below it."
        )
    with keeping(lambda: note_lines(sheet.notes)):
        layout = answered(answers, "layout", LAYOUTS) or _layout(sheet, answers)
        if not (said_live(answers) or answers.get("layout")) and (found := counts_across(sheet)):
            raise not_live(sheet.source, found)
        if layout in ("log", "") and not said_live(answers) and (found := other_table(sheet, answers)):
            raise not_live(sheet.source, found)
        if not layout:
            raise Question(
                f"{sheet.place(0)}: this is a plain table with the header {quoted(', '.join(sheet.header))}. It names "
                "no tag and date, no histories (ch) and no numbered occasions. "
                "If it holds captures, how is it laid out?",
                "layout",
                LAYOUTS,
            )
    return CaptureFile(source, layout, sheet=sheet)


def read_records(
    records: CaptureFile, answers: Mapping[str, str] = {}, occasion_table: Named | None = None
) -> CaptureReading:
    answered(answers, "kind", KINDS)
    if (holds := answered(answers, "holds", HOLDS)) == "known-fate" and not answers.get("kind"):
        answers = {**answers, "kind": holds}
    elif holds not in (None, "live", answers.get("kind")):
        raise never_live(records.source, Recognised(str(holds), "you said so"))
    if (sheet := records.sheet) is None:
        reading = read_inp(records.text, records.source, answers)
        histories = reading.histories
    else:
        readers = {"log": read_log, "histories": read_history_column, "wide": read_wide}
        misnamed = records.source.lower().endswith(".inp")
        notes = ["Despite its name, this file is a plain table, not in MARK's format."] * misnamed
        others: list[str] = []
        try:
            with keeping(lambda: note_lines([*others, *sheet.notes])):
                chosen = sheet
                if records.layout != "log":
                    chosen, others = of_one_species(
                        sheet, log_columns(sheet, answers).get("species"), None, answers
                    )
                reading = readers[records.layout](chosen, answers)
        except InputError as error:
            error.args = (" ".join([str(error), *notes]),)
            raise
        notes += [*others, *reading.histories.notes, *sheet.notes]
        histories = _grouped(replace(reading.histories, notes=tuple(notes)), sheet, answers)
    reading = replace(reading, histories=histories)
    with keeping(lambda: reading.summary.lines()):
        return replace(reading, histories=_with_occasion_values(histories, answers, occasion_table))


def _with_occasion_values(
    histories: Histories, answers: Mapping[str, str], occasion_table: Named | None
) -> Histories:
    if answers.get("intervals"):
        histories = with_intervals(histories, answers["intervals"])
    histories = with_typed(histories, answers.get("occasion-covariates", ""))
    if occasion_table:
        name, content = occasion_table
        marks = {key: answers[key] for key in ("decimal", "encoding") if key in answers}
        first, *others = read_tables(content, name, marks)
        skipped = [f"{other.source} is not used." for other in others]
        histories = with_table(replace(histories, notes=(*histories.notes, *skipped)), first)
    return histories


def _layout(sheet: Sheet, answers: Mapping[str, str]) -> str:
    if answers.get("tag-column") or answers.get("date-column"):
        return "log"
    if answers.get("occasion-columns"):
        return "wide"
    if history_column(sheet) is not None:
        return "histories"
    roles = log_columns(sheet)
    if len(occasion_columns(sheet)) > (2 if "date" in roles else 1):
        return "wide"
    return "log" if "date" in roles or "tag" in roles else ""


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
