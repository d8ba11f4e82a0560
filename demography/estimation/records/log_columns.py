"""The columns of a log with a row for each capture: which is which, and what their cells say."""

import re
from collections.abc import Mapping

import numpy as np

from ...arrays import Array
from ...errors import InputError, Question, quoted
from ...files.tables import Sheet
from ...files.tables.columns import Columns, Role, guess_columns, header_words, holds_numbers, mostly, sample
from ...files.tables.numbers import is_absent
from ..log_dates import date_parts, holds_dates, holds_years
from ..species import NUMBERED, SITE_WORDS, SPECIES, SPECIES_WORDS
from ..summary import Caution, ColumnUse, column_use
from .capture_fates import FLAGS, tells_fates
from .histories import Labels

UNKNOWN = "Unknown"

_SEXES = {"f": "Female", "female": "Female", "♀": "Female", "m": "Male", "male": "Male", "♂": "Male"}
_NO_SEX = ("u", "unk", "unknown", "undetermined", "?", "j", "juv", "juvenile")
_OTHERS = f"{SITE_WORDS}|{SPECIES_WORDS}|trap|station|stake|nest|session|survey|visit|event|record|row|observer|sample"
_TAG = (
    rf"^(?!({_OTHERS}) )((\w+ )?(pit ?)?(tag|band|ring|pit|mark|collar|transponder|transmitter|microchip)"
    rf"|animal|individual|ind|indiv){NUMBERED}$"
)
_YEARLESS = re.compile(r"(?i)\d{1,3}|\d\d?[-/ ](\d\d?|[a-z]{3,9})|[a-z]{3,9} \d\d?")
_NOT_OF_CAPTURE = r"(?!.*(birth|hatch|born|dob|enter|edit|modif|updat|death))"

NOT_ANIMALS = re.compile(rf"\b({_OTHERS}){NUMBERED}$")
MEASURES = re.compile(
    r"\b(mass|weight|wt|wgt|length|svl|size|width|wing|tail|tarsus|foot|age|temp\w*|lat|lon|mm|cm|g)\b"
)


def names_a_tag(header: str) -> bool:
    """In so many words: an "id" could be that of anything."""
    return bool(re.search(_TAG, header_words(header)))


def holds_sexes(sheet: Sheet, column: int) -> bool:
    words = {cell.lower() for cell in sample(sheet, column)}
    return words <= {*_SEXES, *_NO_SEX} and len({_SEXES[word] for word in words if word in _SEXES}) == 2


def _could_be_dates(sheet: Sheet, column: int) -> bool:
    """A day without its year is not a date."""
    return not mostly(sheet, column, lambda cell: bool(_YEARLESS.fullmatch(cell)))


def _shows_dates(sheet: Sheet, column: int) -> bool:
    words = header_words(sheet.header[column])
    return (
        bool(re.match(_NOT_OF_CAPTURE, words)) and not re.search(_TAG, words) and holds_dates(sheet, column)
    )


ROLES = {
    "tag": Role("each animal's tag", (_TAG, r"^id$", rf"^(?!({_OTHERS}|capture) )\w+ id$")),
    "date": Role(
        "the date of capture",
        (
            r"^((capture|cap) ?)?date( ?time)?$",
            r"^(?=.*\b(cap|captured?|caught)\b).*\bdate\b",
            rf"^{_NOT_OF_CAPTURE}.*\b(date|timestamp)\b",
        ),
        suits=_could_be_dates,
        shows=_shows_dates,
    ),
    "species": SPECIES,
    "sex": Role("sex", (r"^(sex|gender)$",), optional=True, shows=holds_sexes),
    "length": Role(
        "size",
        (
            r"^(svl|length|size)( ?(mm|cm|m|in))?$",
            r"^(?!.*(clutch|litter|group|band|ring)).*\b(svl|length|size|scl)\b",
        ),
        suits=holds_numbers,
        optional=True,
    ),
    "age": Role("age", (r"^age( (in )?(y|yr|yrs|years))?$",), suits=holds_numbers, optional=True),
    "state": Role("state", (r"^(state|stage|stratum)$",), optional=True),
    "fate": Role(
        "fate",
        (
            r"^(fate|dead|died|death|removed|mortality|found dead)$",
            r"\b(fate|disposition|outcome)\b",
            r"\b(status|condition)\b",
            rf"^({FLAGS})$",
        ),
        suits=tells_fates,
        optional=True,
    ),
}
YEAR = Role("year", (r"^(year|yr|yyyy)$", rf"^{_NOT_OF_CAPTURE}.*\b(year|yr)\b", "^y$"), suits=holds_years)


def log_columns(sheet: Sheet, answers: Mapping[str, str] = {}) -> dict[str, int]:
    """The guesses, as the answers "tag-column", "date-column" and so on correct them."""
    given = {role: name for role in ROLES if (name := answers.get(f"{role}-column"))}
    columns = guess_columns(sheet, ROLES, {role: None if x == "none" else x for role, x in given.items()})
    if "date" not in (*columns, *given) and (year := YEAR.column_in(sheet)) is not None:
        columns["date"] = year
    return {role: columns[role] for role in ROLES if role in columns}


def column_uses(sheet: Sheet, columns: Columns, answers: Mapping[str, str]) -> tuple[ColumnUse, ...]:
    roles = {role: columns.get(role) for role in ROLES}
    if "date" in columns and holds_years(sheet, columns["date"]):
        parts = date_parts(sheet, columns["date"], answers)
        roles = dict.fromkeys(["tag", "date"]) | {part: parts.get(part) for part in ("month", "day")} | roles
    return tuple(
        column_use(sheet, role, [] if at is None else [at], f"{role}-column", answers)
        for role, at in roles.items()
    )


def require_date(sheet: Sheet, columns: Columns) -> None:
    if "date" not in columns:
        free = [name for at, name in enumerate(sheet.header) if name and at not in columns.values()]
        if not free:
            raise InputError(f"{sheet.place(0)}: no column holds the date of capture. Add one.")
        choices = {name: name for name in free[:30]}
        raise Question(f"{sheet.place(0)}: which column holds the date of capture?", "date-column", choices)


def labels(sheet: Sheet, column: int) -> Labels:
    """A column as levels. Spellings that differ only in case are one level, and a blank is unknown."""
    cells = sheet.column(column)
    levels, spelled = {}, dict[str, str]()
    for cell in dict.fromkeys(cells):
        if len(cell) > 100:
            raise InputError(
                f"{sheet.place(cells.index(cell) + 1, column)}: {quoted(cell)} is too long a name."
            )
        levels[cell] = UNKNOWN if is_absent(cell) else spelled.setdefault(cell.casefold(), cell)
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


def rough_measures(sheet: Sheet, column: int, role: str) -> tuple[Array, list[str]]:
    """As `measures`, but a cell that is none costs only itself, and a note."""
    cells = sheet.column(column)
    read = {cell: sheet.spelling.value(cell) for cell in set(cells)}
    sound = {cell: x for cell, x in read.items() if x is not None and (x > 0 or (x == 0 and role == "age"))}
    rough = [row for row, cell in enumerate(cells, 1) if cell not in sound and not is_absent(cell)]
    notes: list[str] = [
        Caution(
            f"Cells of {quoted(sheet.header[column])} that are not a number, or not a possible {role}, count as "
            f"empty: {len(rough):,}, the first {quoted(cells[row - 1])} in row {sheet.row_numbers[row]}."
        )
        for row in rough[:1]
    ]
    return np.array([sound.get(cell, np.nan) for cell in cells]), notes
