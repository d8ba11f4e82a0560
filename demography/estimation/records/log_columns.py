"""The columns of a log with a row for each capture: which is which, and what their cells say."""

import re
from collections.abc import Mapping

import numpy as np

from ...arrays import Array, Mask
from ...errors import InputError, Question, answered, quoted
from ...files.tables import Sheet
from ...files.tables.columns import Columns, Role, guess_columns, header_words, holds_numbers
from ...files.tables.numbers import kind_of
from ..dates import Days, is_year, month_number, read_dates
from .histories import Labels
from .occasions import cut_of
from .summary import ColumnUse

UNKNOWN = "Unknown"
DEATHS = {"handling": "Caught alive, then died or was removed", "found": "Found dead"}

_SEXES = {"f": "Female", "female": "Female", "♀": "Female", "m": "Male", "male": "Male", "♂": "Male"}
_NO_SEX = ("u", "unk", "unknown", "undetermined", "?", "j", "juv", "juvenile")
_FOUND = re.compile(r"found dead|dead on road|road ?kill|carcass|^dor$")
_REMOVED = re.compile(r"(?<!not )(removed|euthani[sz]ed|collected|culled)|(died|dead|death) in|trap death")
_DEAD = re.compile(r"(?<!not )\b(dead|died|death|killed|mortality)\b|^d$")
_YES = ("1", "y", "yes", "true", "x")


def _tells_fates(sheet: Sheet, column: int) -> bool:
    """A "status" need not be about deaths."""
    return any(_fate(cell, sheet.header[column]) for cell in {row[column] for row in sheet.cells[1:]})


_ANIMAL, _NUMBER = r"(animal|individual|ind|indiv)", r"( ?(id|no|number|code))?"
ROLES = {
    "tag": Role(
        "each animal's tag",
        (
            rf"^((\w+ )?(pit ?)?(tag|band|ring|pit|mark)|{_ANIMAL}){_NUMBER}$",
            r"^id$",
            r"^(?!(site|trap|record|row|capture|observer|plot) )\w+ id$",
        ),
    ),
    "date": Role(
        "the date of capture",
        (r"^((capture|cap) ?)?date( ?time)?$", r"^(?!.*(birth|hatch)).*\b(date|timestamp)\b", r"^(year|yr)$"),
    ),
    "sex": Role("sex", (r"^(sex|gender)$",), optional=True),
    "length": Role(
        "size",
        (r"^(svl|length|size)( ?(mm|cm|m|in))?$", r"\b(svl|length|size|scl)\b"),
        suits=holds_numbers,
        optional=True,
    ),
    "age": Role("age", (r"^age( (in )?(y|yr|yrs|years))?$",), suits=holds_numbers, optional=True),
    "state": Role("state", (r"^(state|stage|stratum)$",), optional=True),
    "fate": Role(
        "fate",
        (r"^(fate|dead|died|death|removed|mortality)$", r"^(status|condition|disposition|outcome)$"),
        suits=_tells_fates,
        optional=True,
    ),
}
_DATE_PARTS = {part: Role(part, names=(part,)) for part in ("month", "day")}


def log_columns(sheet: Sheet, answers: Mapping[str, str] = {}) -> dict[str, int]:
    """The guesses, as the answers "tag-column", "date-column" and so on correct them."""
    given = {role: name for role in ROLES if (name := answers.get(f"{role}-column"))}
    return guess_columns(
        sheet, ROLES, {role: None if name == "none" else name for role, name in given.items()}
    )


def column_uses(sheet: Sheet, columns: Columns, answers: Mapping[str, str]) -> tuple[ColumnUse, ...]:
    uses = []
    for role in ROLES:
        taken = [columns[role]] if role in columns else []
        values = dict.fromkeys(row[at] for at in taken for row in sheet.cells[1:200] if row[at])
        headers, answer = tuple(sheet.header[at] for at in taken), f"{role}-column"
        uses.append(ColumnUse(role, headers, answer, bool(answers.get(answer)), examples=(*values,)[:3]))
    return tuple(uses)


def date_parts(sheet: Sheet, column: int) -> dict[str, int]:
    """The columns of month and day that go with a column of years."""
    parts = guess_columns(sheet, _DATE_PARTS) if is_year(sheet.cells[1][column]) else {}
    return parts if "month" in parts else {}


def require_columns(sheet: Sheet, columns: Columns) -> None:
    for role, what in ((name, role.label) for name, role in ROLES.items() if not role.optional):
        if role not in columns:
            free = [name for at, name in enumerate(sheet.header) if name and at not in columns.values()]
            if not free:
                raise InputError(f"{sheet.place(0)}: no column holds {what}. Add one.")
            raise Question(
                f"{sheet.place(0)}: which column holds {what}?", f"{role}-column", {n: n for n in free[:30]}
            )


def labels(sheet: Sheet, column: int) -> Labels:
    """A column as levels. Spellings that differ only in case are one level, and a blank is unknown."""
    cells = sheet.column(column)
    levels, spelled = {}, dict[str, str]()
    for cell in dict.fromkeys(cells):
        if len(cell) > 100:
            raise InputError(
                f"{sheet.place(cells.index(cell) + 1, column)}: {quoted(cell)} is too long a name."
            )
        absent = kind_of(cell) in ("blank", "missing")
        levels[cell] = UNKNOWN if absent else spelled.setdefault(cell.casefold(), cell)
    return np.array([levels[cell] for cell in cells])


def sexes(sheet: Sheet, column: int) -> Labels:
    levels, found = np.unique(labels(sheet, column), return_inverse=True)
    words = [level.lower() for level in levels.tolist()]
    names = [
        UNKNOWN if word in _NO_SEX else _SEXES.get(word, x) for word, x in zip(words, levels, strict=True)
    ]
    return np.array(names)[found]


def measures(sheet: Sheet, column: int, role: str) -> Array:
    """Sizes or ages, NaN where there is none. A code such as −999 is refused."""
    values = sheet.numbers(column, allow_missing=True)
    if (bad := np.flatnonzero(values < 0 if role == "age" else values <= 0)).size:
        raise InputError(
            f"{sheet.place(bad[0] + 1, column)}: {values[bad[0]]:g} cannot be an animal's {role}. "
            "Leave the cell empty if it is not known."
        )
    return values


def dates(sheet: Sheet, column: int, answers: Mapping[str, str]) -> Days:
    """From one column, or from columns of year, month and day. Years alone can only be cut into years."""
    texts = sheet.column(column)
    if is_year(texts[0]):
        month, day = map(date_parts(sheet, column).get, _DATE_PARTS)
        if month is None:
            if cut_of(answers) != "years" or month_number(answers.get("year-start") or "1") != 1:
                raise InputError(
                    f"{sheet.place(0, column)} holds only years, so occasions are calendar years."
                )
            texts = [f"{year}-7-1" if is_year(year) else year for year in texts]
        else:
            days = ["15"] * len(texts) if day is None else sheet.column(day)
            texts = list(map("-".join, zip(texts, sheet.column(month), days, strict=True)))
    return read_dates(texts, lambda index: sheet.place(index + 1, column), answers)


def _fate(cell: str, header: str) -> str:
    words = header_words(header if cell.lower() in _YES else cell)
    patterns = {"found": _FOUND, "handling": _REMOVED, "dead": _DEAD}
    return next((fate for fate, pattern in patterns.items() if pattern.search(words)), "")


def fates(sheet: Sheet, column: int, answers: Mapping[str, str]) -> tuple[Mask, Mask, list[str]]:
    """The rows of animals caught alive but not released; those of animals found dead; the other words."""
    cells = sheet.column(column)
    meanings = {cell: _fate(cell, sheet.header[column]) for cell in dict.fromkeys(cells)}
    if unclear := [cell for cell, fate in meanings.items() if fate == "dead"]:
        if not (answer := answered(answers, "deaths", DEATHS)):
            raise Question(
                f"{sheet.place(cells.index(unclear[0]) + 1, column)}: what does {quoted(unclear[0])} mean? "
                "An animal caught alive counts as a survivor; one found dead does not.",
                "deaths",
                DEATHS,
            )
        meanings |= dict.fromkeys(unclear, answer)
    found = np.array([meanings[cell] for cell in cells])
    others = [cell for cell, fate in meanings.items() if cell and not fate]
    return found == "handling", found == "found", others
