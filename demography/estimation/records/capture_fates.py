"""What became of the animal in each row of a capture log, from whichever columns tell of it."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from ...arrays import Mask
from ...errors import Question, answered, quoted
from ...files.tables import Sheet
from ...files.tables.columns import header_words, mostly, sample, values_of
from ...files.tables.numbers import is_absent
from ..fates import DEATH_HINT, NO, YES, fate_notes, settled, words_in
from .histories import Integers

DEATHS = {"handling": "Caught alive, then died or was removed", "found": "Found dead"}
FATES = {
    "alive": "Released alive",
    "censored": DEATHS["handling"],
    "dead": DEATHS["found"],
    "drop": "Not caught or seen",
}

_DIED = "died"  # in handling, or before it was found
_ALIVE = (
    r"alive|live|living|released?|re ?cap(tured?)?|retrap(ped)?|new|first|initial|(re ?)?(tagged|marked|banded|ringed)"
    r"|(re ?)?sight(ed|ing)?|seen|observed|captured?|caught|processed|survived|escaped|unharmed|not dead"
    r"|ok|okay|fine|normal|healthy|excellent|good|fair|poor|injured"
)
_MEANINGS = {
    "dead": re.compile(r"found dead( on( the)? road)?|dead on( the)? road|road ?kill(ed)?|carcass|dor"),
    "censored": re.compile(
        r"removed( from( the)? (population|study|site))?|euthani[sz]ed|collected|culled|not released"
        r"|(died|dead|death) (in|during)( the)? (trap|net|hand|handling|captivity)|(trap|handling) (death|mortality)"
    ),
    _DIED: re.compile(r"dead|died|death|deceased|killed|mortality|d"),
    "drop": re.compile(r"not (seen|found|caught|detected|captured)"),
    "alive": re.compile(rf"({_ALIVE})( ({_ALIVE}|and|at|on|in|site|condition))*"),
}
_DEATH_FLAG = re.compile(rf"{DEATH_HINT.pattern}|\bmort\b")
_RELEASED = re.compile(r"(?i)released?|alive")
_FATE_HEADER = re.compile(r"\b(fate|disposition|outcome)\b|^((animal|capture|final) )?status$")
_MOST_WORDS = 12  # in a column whose values are tried as fates
_OPPOSITES = {"alive": _DIED, "survived": _DIED, "released": "censored"} | dict.fromkeys(
    ["seen", "detected", "caught", "captured", "present", "observed"], "drop"
)
FLAGS = "|".join(_OPPOSITES)  # headers over yes or no, where yes is a live capture


@dataclass(frozen=True, eq=False)
class RowFates:
    """By row."""

    removed: Mask  # caught alive, but not released
    found_dead: Mask
    unseen: Mask
    notes: list[str]
    columns: list[int]  # those that told of any fate


def meaning(cell: str, header: str = "") -> str:
    """One of `FATES`, `_DIED` where the manner is open, or "" for what is not understood."""
    if is_absent(cell):
        return "alive"
    title, words = header_words(header), words_in(cell)
    if words in (*YES, *NO):
        yes = words in YES
        if title in _OPPOSITES:
            return "alive" if yes else _OPPOSITES[title]
        flagged = meaning(re.sub(r"^(is|was) ", "", title)) if title not in ("", *YES, *NO) else ""
        if flagged in ("", "alive") and not _DEATH_FLAG.search(title):
            return ""
        return flagged if yes else "alive"
    return next((fate for fate, pattern in _MEANINGS.items() if pattern.fullmatch(words)), "")


def holds_fates(sheet: Sheet, column: int) -> bool:
    """Whether each of its values is a fate, if only one to be asked about."""
    header, cells = sheet.header[column], set(map(words_in, set(sample(sheet, column))))
    if cells and cells <= {*YES, *NO} and meaning("no", header):
        return True
    named = _FATE_HEADER.search(header_words(header)) and values_of(sheet, column)
    return bool(named) or mostly(sheet, column, lambda cell: bool(_RELEASED.fullmatch(cell)))


def tells_fates(sheet: Sheet, column: int) -> bool:
    """A "condition" or a "breeding status" need not be about deaths."""
    ends = any(meaning(cell) == "censored" for cell in values_of(sheet, column))
    return ends or holds_fates(sheet, column) or tells_deaths(sheet, column)


def last_words(sheet: Sheet, column: int, rows: Integers, last: Mask, years: Integers) -> list[str]:
    """The values after which no animal is ever seen again, beyond chance: deaths, in whatever language.

    Of these `rows`, `last` marks each animal's last. The chance of being last is that of the row's year.
    """
    if len(set(sample(sheet, column))) > _MOST_WORDS:
        return []
    cells = np.array([sheet.cells[row + 1][column] for row in rows.tolist()], object)
    year = np.unique(years, return_inverse=True)[1]
    chances = (np.bincount(year, last) / np.bincount(year))[year]
    returning = set(cells[~last])
    words = [cell for cell in dict.fromkeys(cells[last]) if cell not in returning and not is_absent(cell)]
    return [word for word in words[:_MOST_WORDS] if chances[cells == word].prod() < 1e-3]


def tells_deaths(sheet: Sheet, column: int) -> bool:
    header = sheet.header[column]
    return any(
        meaning(cell, header) in (_DIED, "dead") or DEATH_HINT.search(cell)
        for cell in values_of(sheet, column)
    )


def fates(
    sheet: Sheet, column: int | None, others: Mapping[int, Collection[str]], answers: Mapping[str, str]
) -> RowFates:
    """From the column of fates, and from any word of a death in the `others`, such as one of remarks.

    With each of the others come the values that are suspect already.
    """
    found, notes, used = np.full(sheet.shape[0] - 1, "alive", "U8"), [], []
    for at in [*([] if column is None else [column]), *others]:
        cells = values_of(sheet, at)
        of_fates = at == column or holds_fates(sheet, at)
        if at != column:
            cells = [cell for cell in cells if of_fates or cell in others[at] or DEATH_HINT.search(cell)]
            if cells:  # a row whose fate is known to be a death needs no second opinion
                living = {
                    row[at] for row, fate in zip(sheet.cells[1:], found, strict=True) if fate == "alive"
                }
                cells = [cell for cell in cells if cell in living]
        if not cells:
            continue
        meanings = _settled(sheet, at, cells, of_fates, answers)
        told = np.array([meanings.get(cell, "alive") for cell in sheet.column(at)])
        found = np.where(found == "alive", told, found)
        used.append(at)
        notes += fate_notes(sheet.header[at], meanings, FATES)
    return RowFates(found == "censored", found == "dead", found == "drop", notes, used)


def _settled(
    sheet: Sheet, column: int, cells: list[str], of_fates: bool, answers: Mapping[str, str]
) -> dict[str, str]:
    lettered = "d" in map(str.lower, cells)

    def understood(cell: str) -> str:
        usual = "alive" if lettered and cell.lower() in ("a", "l") else meaning(cell, sheet.header[column])
        elsewhere = (
            usual == _DIED and not of_fates and not answers.get("deaths")
        )  # it may be said of something else
        return "" if elsewhere else usual

    why = " An animal found dead must not count as a recapture."
    meanings = settled(sheet, column, cells, understood, FATES, answers, why)
    if unclear := [cell for cell in cells if meanings[cell] == _DIED]:
        if not (answer := answered(answers, "deaths", DEATHS)):
            raise Question(
                f"{sheet.place(sheet.column(column).index(unclear[0]) + 1, column)}: what does {quoted(unclear[0])} "
                "mean? An animal caught alive counts as a survivor; one found dead does not.",
                "deaths",
                DEATHS,
            )
        meanings |= dict.fromkeys(unclear, "censored" if answer == "handling" else "dead")
    return meanings
