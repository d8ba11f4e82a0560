"""Tables with a row for each history: in one column, as RMark has it, or in a column for each occasion."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from typing import Literal

import numpy as np

from ...arrays import Array
from ...errors import InputError, Question, answered, quoted
from ...files.tables import Sheet
from ...files.tables.columns import Role, header_words, holds_numbers, unused_columns, values_of
from ...files.tables.numbers import is_number, kind_of
from ..dates import MONTHS, is_year
from ..log_dates import bare_year
from ..summary import Caution, OnColumns, column_lines, column_use, keeping, note_lines
from .coding import (
    CaptureReading,
    check_size,
    counted,
    formula_name,
    from_text,
    listed,
    live,
    whole_counts,
)
from .headers import is_unnamed
from .histories import FIRST_AGE, NOT_SAMPLED, Histories, Integers, Labels, Unusable
from .holdings import KNOWN_FATES, never_live, said_live
from .log_columns import MEASURES, labels, log_columns, names_a_tag
from .occupancy import refuse_sites
from .other_tables import other_table

MISSING = {"zero": "Not caught", "unsampled": "Not looked for"}

_HISTORY = Role(
    "History", names=("ch", "history", "capture history", "encounter history", "histories", "eh", "H:")
)
_COUNT = Role("Count", names=("freq", "frequency", "count", "S:"))
_REMOVED = Role("Removed", names=("RC:",))  # as E-SURGE marks it
_AGES = ("first age", "initial age", "age at first capture", "age at marking", "age")
_COUNT_WORDS = re.compile(
    r"^(n|no|num|number|counts|total|animals|individuals|((n|no|num|number) )(of )?(animals|ind\w*|birds|fish))$"
)
_DESCRIPTIVE = re.compile(r"\b(sex|group|site|year|cohort|class)\b")
_MOST_LEVELS = 30
_FEWEST_PAIRED = 4  # different histories, before a column for each occasion is suspected of holding pairs
_NUMBERING = re.compile(
    "|".join([r"\d+", *MONTHS, *(month[:3] for month in MONTHS), "spring|summer|autumn|fall|winter"]).lower()
)
_SPELLINGS = {
    **dict.fromkeys(["true", "yes", "1.0", "1,0"], "1"),
    **dict.fromkeys(["false", "no", "0.0", "0,0"], "0"),
}


def history_column(sheet: Sheet) -> int | None:
    if (named := _HISTORY.column_in(sheet)) is not None:
        return named
    if "date" in log_columns(sheet):
        return None
    if (other := other_table(sheet, {})) and other.kind in ("catches", "counts"):
        return None  # an effort or a count such as 100 or 110 is no history
    for column in range(sheet.shape[1]):
        if all(
            re.fullmatch(r"[01.]{3,}", row[column]) and not re.fullmatch(r"\d\.\d+", row[column])
            for row in sheet.cells[1:50]
        ):
            return column
    return None


def occasion_columns(sheet: Sheet) -> list[int]:
    """The longest run of columns that hold codes, under headers that are numbered or dated alike."""

    def pattern(column: int) -> str | None:
        header, cells = sheet.header[column], [row[column] for row in sheet.cells[1:200]]
        coded = sum(len(c) <= 2 or c.lower() in _SPELLINGS or kind_of(c) == "missing" for c in cells)
        # Most, not all: one bad cell must be refused, rather than make its occasion vanish.
        if not re.search(r"\d", header) or not (2 * coded >= len(cells) or "0" in cells):
            return None
        return _NUMBERING.sub("#", header.lower())

    runs = [list(run) for key, run in groupby(range(sheet.shape[1]), pattern) if key]
    longest = max(runs, key=len, default=[])
    return longest if len(longest) > 1 else []


def read_history_column(sheet: Sheet, answers: Mapping[str, str]) -> CaptureReading:
    if (column := history_column(sheet)) is None:
        raise InputError(f"{sheet.place(0)}: no column holds histories. Call that column ch.")
    texts = [text.removeprefix("'").replace(" ", "") for text in sheet.column(column)]
    single = from_text(texts, _lines(sheet), sheet.source, answers)
    return _described(single, sheet, [column], answers, "histories")


def read_wide(sheet: Sheet, answers: Mapping[str, str]) -> CaptureReading:
    columns = list(map(sheet.index, listed(answers.get("occasion-columns", "")))) or occasion_columns(sheet)
    if not columns:
        raise InputError(f"{sheet.place(0)}: name the columns that are occasions, or number their headers.")
    columns = _without_counts(sheet, columns, answers)
    check_size(sheet.shape[0], len(columns), sheet.place(0))
    table = [sheet.column(column) for column in columns]
    meanings = {}
    for column, cells in zip(columns, table, strict=True):
        for cell in dict.fromkeys(cells):
            meanings[cell] = _SPELLINGS.get(cell.lower(), cell)
            if cell != "." and kind_of(cell) in ("blank", "missing"):
                if not (answer := answered(answers, "missing", MISSING)):
                    what = quoted(cell) if cell else "an empty cell"
                    place = sheet.place(cells.index(cell) + 1, column)
                    raise Question(f"{place}: what does {what} mean?", "missing", MISSING)
                meanings[cell] = "0" if answer == "zero" else "."
    states = sorted(set(meanings.values()) - {"0", "."})
    if states and set(states) <= {"10", "11", "00"}:
        meanings = {cell: code if len(code) == 2 else "00" for cell, code in meanings.items()}
        if answers.get("kind") in ("cjs", "multistate", "pradel"):
            raise never_live(sheet.source, KNOWN_FATES)
        answers = {**answers, "kind": "known-fate"}
    headers, kind = [sheet.header[column] for column in columns], answers.get("kind")
    if kind == "known-fate" or all(len(state) == 1 for state in states):
        texts = ["".join(map(meanings.__getitem__, row)) for row in zip(*table, strict=True)]
        dated = all(re.search(r"(19|20)\d\d", header) for header in headers) and len(set(headers)) == len(
            headers
        )
        single = from_text(
            texts, _lines(sheet), sheet.source, answers, dated or len(set(texts)) < _FEWEST_PAIRED
        )
    else:
        plain_codes = "1" in states or (kind in ("cjs", "pradel") and answers.get("states") != "merge")
        for column, cells in zip(columns, table, strict=True):
            for cell in dict.fromkeys(cells):
                if len(meanings[cell]) > 1 and (plain_codes or is_number(cell)):
                    raise InputError(
                        f"{sheet.place(cells.index(cell) + 1, column)}: the code {quoted(cell)} is unknown. "
                        "Use 0 and 1, or 0 and the names of states."
                    )
        numbers = {"0": 0, ".": NOT_SAMPLED} | {state: min(at, 127) for at, state in enumerate(states, 1)}
        codes = np.array([[numbers[meanings[cell]] for cell in cells] for cells in table], np.int8).T
        single = live(codes, states, _lines(sheet), sheet.source, answers)
    if single.codes.shape[1] == len(columns):
        single = _named(single, headers, answers)
    found = _described(single, sheet, columns, answers, "wide")
    return replace(found, used={**found.used, "occasion-columns": ", ".join(headers)})


def _without_counts(sheet: Sheet, columns: list[int], answers: Mapping[str, str]) -> list[int]:
    """A last column that is numbered like the occasions may yet count the animals."""
    if given := answers.get("count-column"):
        return columns if given == "none" else [at for at in columns if at != sheet.index(given)]
    last, codes = values_of(sheet, columns[-1]), {"0", "1"}
    if (
        columns[2:]
        and not answers.get("occasion-columns")
        and "0" not in last
        and all(map(str.isdecimal, last))
    ):
        plain = all(set(values_of(sheet, at)) <= codes for at in columns[:-1])
        if plain and (len(set(last) - codes) > 1 or (last == ["1"] and sheet.shape[0] > 10)):
            raise _count_question(sheet, [columns[-1]], "It is an occasion")
    return columns


def _count_question(sheet: Sheet, columns: list[int], otherwise: str) -> Question:
    header, shown = sheet.header[columns[-1]], ", ".join(values_of(sheet, columns[-1])[:4])
    return Question(
        f"{sheet.place(0, columns[-1])}: does {quoted(header)} ({shown}) count the animals that share each "
        "history? A header that calls it freq would say so.",
        "count-column",
        {sheet.header[at]: f"{sheet.header[at]} counts them" for at in reversed(columns)}
        | {"none": otherwise},
    )


def _count_column(sheet: Sheet, taken: list[int], tag: int | None, answers: Mapping[str, str]) -> int | None:
    """Whole numbers beside the histories are asked about if they have no name, or one that suggests a count,
    or if no two rows have the same history and group, as they would if each were one animal."""
    if given := answers.get("count-column"):
        return None if given == "none" else sheet.index(given)
    if (named := _COUNT.column_in(sheet)) is not None or (
        tag is not None and not is_unnamed(sheet.header[-1])
    ):
        return named
    chosen = {
        sheet.index(name) for role in ("groups", "covariates") for name in listed(answers.get(role, ""))
    }
    free = [at for at, header in enumerate(sheet.header) if header and at not in {*taken, *chosen, tag}]
    whole = [at for at in free if all(re.fullmatch(r"-?[0-9]+", row[at]) for row in sheet.cells[1:])]
    if not whole:
        return None
    keys = [*taken, *chosen, *(at for at in free if at not in whole and not holds_numbers(sheet, at))]
    distinct = len({tuple(row[at] for at in keys) for row in sheet.cells[1:]}) == sheet.shape[0] - 1 > 4
    suspects = []
    for at in whole:
        words = header_words(sheet.header[at])
        if (
            is_unnamed(sheet.header[at])
            or _COUNT_WORDS.search(words)
            or (distinct and not _DESCRIPTIVE.search(words) and not MEASURES.search(words))
        ):
            suspects.append(at)
    if suspects:
        raise _count_question(sheet, suspects[:10], "Each row is one animal")
    return None


def _lines(sheet: Sheet) -> Integers:
    return np.array(sheet.row_numbers[1:])


def _named(histories: Histories, headers: list[str], answers: Mapping[str, str]) -> Histories:
    """Occasions named by their headers. Headers that are years also give the intervals."""
    years = list(map(bare_year, headers))
    if not all(map(is_year, years)):
        return replace(histories, occasions=tuple(headers))
    steps = np.diff(np.array(years, float))
    if (steps <= 0).any():
        raise InputError(
            f"{histories.source}: the columns of years are out of order. Put the earliest first."
        )
    if histories.kind == "live" and (steps != 1).any() and not answers.get("intervals"):
        histories = replace(
            histories, intervals=steps, notes=("The intervals follow from the header's years.",)
        )
    return replace(histories, occasions=tuple(years), calendar="years" * (histories.kind == "live"))


def _described(
    single: Histories,
    sheet: Sheet,
    taken: list[int],
    answers: Mapping[str, str],
    layout: Literal["histories", "wide"],
) -> CaptureReading:
    """With counts, groups and covariates from the other columns."""
    counts, notes = single.counts, list(single.notes)
    known = log_columns(sheet, answers)
    tag = known.get("tag")
    may_be_sites = not said_live(answers) and (tag is None or not names_a_tag(sheet.header[tag]))
    if may_be_sites and single.kind == "live":
        refuse_sites(sheet, taken, single.codes)
    wide, column = layout == "wide", _count_column(sheet, taken, tag, answers)
    uses = [
        column_use(
            sheet, "occasions" if wide else "histories", taken, "occasion-columns" * wide, answers, wide
        ),
        column_use(sheet, "counts", [] if column is None else [column], "count-column", answers),
    ]
    if column is not None:
        counts, taken = whole_counts(sheet.numbers(column), _lines(sheet), sheet.source), [*taken, column]
    if (column := _REMOVED.column_in(sheet)) is not None:
        counts, taken = np.where(sheet.numbers(column) != 0, -np.abs(counts), counts), [*taken, column]
    chosen = {
        role: list(map(sheet.index, listed(answers[role])))
        for role in ("groups", "covariates")
        if answers.get(role)
    }
    taken = [*taken, *(column for columns in chosen.values() for column in columns)]
    roles = {"groups": chosen.get("groups", []), "covariates": chosen.get("covariates", [])}
    for column, header in enumerate(sheet.header):
        if header and column not in taken and column != tag:
            role, reason = _role(sheet, column)
            if not role:
                taken.append(column)
                note = f"The column {quoted(header)} is not used: {reason}."
                if isinstance(reason, Caution):
                    note = Unusable(note)
                    note.name = formula_name(header, ())
                notes.append(note)
            elif role not in chosen:
                roles[role].append(column)
    notes += unused_columns(sheet, {*taken, *roles["groups"], *roles["covariates"]})
    factors: dict[str, Labels] = {}
    covariates: dict[str, Array] = {}
    for role, columns in roles.items():
        for column in columns:
            header = sheet.header[column].removeprefix("$").removeprefix("COV:")
            aged = role == "covariates" and header_words(header) in _AGES
            name = formula_name(FIRST_AGE if aged else header, [*factors, *covariates])
            if role == "groups":
                factors[name] = labels(sheet, column)
            else:
                covariates[name] = sheet.numbers(column, allow_missing=True)
                if aged and role in chosen and header_words(header) == "age":  # asked for by that name
                    covariates["age"] = covariates[name]
    notes += [
        OnColumns(f"{what}: {', '.join(x)}.")
        for what, x in (("Groups", factors), ("Covariates", covariates))
        if x
    ]
    described = replace(single, factors=factors, covariates=covariates, notes=tuple(notes))
    used = {role: ", ".join(sheet.header[column] for column in columns) for role, columns in roles.items()}
    uses += [column_use(sheet, role, columns, role, answers, several=True) for role, columns in roles.items()]
    with keeping(lambda: [*column_lines(uses), *note_lines(notes)]):
        found = counted(described, np.arange(len(counts)), counts, may_be_sites)
    return CaptureReading(found, layout, used, tuple(uses))


def _role(sheet: Sheet, column: int) -> tuple[str, str]:
    """ "groups" or "covariates", or else the reason that it is neither."""
    cells = sheet.column(column)
    kinds = {cell: kind_of(cell) for cell in dict.fromkeys(cells)}
    texts = [cell for cell, kind in kinds.items() if kind == "text"]
    numbers = sum(kind == "number" for kind in kinds.values())
    if not texts and not numbers:
        return "", "it is empty"
    if not texts:
        coded = header_words(sheet.header[column]) in ("sex", "group", "site")
        return "groups" if coded else "covariates", ""
    if numbers > len(texts):
        return "", Caution(
            f"{quoted(texts[0])} in row {sheet.row_numbers[cells.index(texts[0]) + 1]} is not a number"
        )
    if len(kinds) > _MOST_LEVELS:
        return "", f"it has over {_MOST_LEVELS} different values"
    return "groups", ""
