"""Records of several species are never pooled unasked."""

import re
from collections import Counter
from collections.abc import Collection, Mapping

from ...errors import InputError, Question, quoted, unknown
from ...files.tables import Sheet
from ...files.tables.columns import sample
from ...files.tables.numbers import is_absent, is_number
from .coding import listed
from .histories import Caution, Integers
from .log_columns import UNKNOWN, labels
from .summary import left_out

_MOST_OFFERED = 40


def of_one_species(
    sheet: Sheet, column: int | None, tag: int | None, answers: Mapping[str, str]
) -> tuple[Sheet, list[str]]:
    """The rows of the species that the answer "species" names, and notes. To group by species is to keep all."""
    answer = answers.get("species", "").strip()
    if column is None:
        if answer and answer.lower() != "all":
            raise InputError(f"{sheet.place(0)}: no column holds species. Name it with --species-column.")
        return sheet, []
    found = labels(sheet, column).tolist()
    if tag is not None and UNKNOWN in found:
        found = _as_at_other_captures(found, sheet.column(tag))
    rows = Counter(name for name in found if name != UNKNOWN)
    by_case = {name.casefold(): name for name in rows}
    if not answer or (answer.lower() == "all" and "all" not in by_case):
        if len(rows) < 2:
            return sheet, []
        if answer or column in map(sheet.index, listed(answers.get("groups", ""))):
            return sheet, [
                Caution(f"All {len(rows):,} species are kept. They share any rate that is not by species.")
            ]
        choices = {name: f"Only {name} ({count:,} rows)" for name, count in rows.most_common(_MOST_OFFERED)}
        raise Question(
            f"{sheet.place(0, column)}: {quoted(sheet.header[column])} holds {len(rows):,} species, and one rate "
            f"for them all would be that of none.{_shared_marks(sheet, found, tag)} Which should be fitted?",
            "species",
            choices | {"all": "All, with species as a group"},
        )
    wanted = set()
    for name in [answer] if answer.casefold() in by_case else re.split(r"\s*[;,]\s*", answer):
        if name.casefold() not in by_case:
            raise InputError(f"{sheet.place(0, column)}: {unknown('species', name, rows)}")
        wanted.add(by_case[name.casefold()])
    kept = [row for row, name in enumerate(found, 1) if name in wanted]
    if len(kept) == len(found):
        return sheet, []
    others = len(found) - len(kept)
    first = sheet.row_numbers[next(row for row, name in enumerate(found, 1) if name not in wanted)]
    reason = f"not {' or '.join(sorted(wanted))}"
    note = f"Rows that are {reason} are left out: {others:,}, the first in row {first}."
    return sheet.with_rows(kept), [left_out(note, reason, others, first, "species")]


def pooled_kinds(sheet: Sheet, used: Collection[int], animals: Integers) -> list[str]:
    """Notes on unused columns of a few names that no animal ever changes, as a species under another header."""
    notes: list[str] = []
    who = animals.tolist()
    for at, header in enumerate(sheet.header):
        names = sorted(set(sample(sheet, at)))
        if at in used or not 1 < len(names) <= _MOST_OFFERED or any(map(is_number, names)):
            continue
        pairs = [
            (one, row[at])
            for one, row in zip(who, sheet.cells[1:], strict=True)
            if one >= 0 and not is_absent(row[at])
        ]
        if len(set(pairs)) == len(dict(pairs)) <= len(pairs) - 5:
            shown = ", ".join(map(quoted, names[:3])) + ", …" * (len(names) > 3)
            note = f"Animals that differ in {quoted(header)} ({shown}) are pooled. It could be a group, or the species."
            notes.append(Caution(note))
    return notes


def _species_by_tag(found: list[str], tags: list[str]) -> dict[str, set[str]]:
    species: dict[str, set[str]] = {}
    for name, tag in set(zip(found, tags, strict=True)):
        if name != UNKNOWN and any(map(str.isalnum, tag)):
            species.setdefault(tag, set()).add(name)
    return species


def _as_at_other_captures(found: list[str], tags: list[str]) -> list[str]:
    """A species is often written only when the animal is marked."""
    sure = {tag: min(names) for tag, names in _species_by_tag(found, tags).items() if len(names) == 1}
    return [sure.get(tag, name) if name == UNKNOWN else name for name, tag in zip(found, tags, strict=True)]


def _shared_marks(sheet: Sheet, found: list[str], tag: int | None) -> str:
    by_tag = {} if tag is None else _species_by_tag(found, sheet.column(tag))
    shared = sum(len(names) > 1 for names in by_tag.values())
    return f" Marks that repeat between species: {shared:,}." * bool(shared)
