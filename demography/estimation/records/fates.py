"""What became of the animal in each row of a log. A fate is understood whole, or asked about."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from ...arrays import Mask
from ...errors import InputError, Question, answered, quoted, require
from ...files.tables import Sheet
from ...files.tables.columns import header_words, mostly, sample, values_of
from ...files.tables.numbers import is_absent
from .histories import Integers

DEATHS = {"handling": "Caught alive, then died or was removed", "found": "Found dead"}
FATES = {"alive": "Released alive", **DEATHS, "unseen": "Not caught or seen"}

_ALIVE = (
    r"alive|live|living|released?|re ?cap(tured?)?|retrap(ped)?|new|first|initial|(re ?)?(tagged|marked|banded|ringed)"
    r"|(re ?)?sight(ed|ing)?|seen|observed|captured?|caught|processed|survived|escaped|unharmed|not dead"
    r"|ok|okay|fine|normal|healthy|excellent|good|fair|poor|injured"
)
_MEANINGS = {
    "found": re.compile(r"found dead( on( the)? road)?|dead on( the)? road|road ?kill(ed)?|carcass|dor"),
    "handling": re.compile(
        r"removed( from( the)? (population|study|site))?|euthani[sz]ed|collected|culled|not released"
        r"|(died|dead|death) (in|during)( the)? (trap|net|hand|handling|captivity)|(trap|handling) (death|mortality)"
    ),
    "dead": re.compile(r"dead|died|death|deceased|killed|mortality|d"),
    "unseen": re.compile(r"not (seen|found|caught|detected|captured)"),
    "alive": re.compile(rf"({_ALIVE})( ({_ALIVE}|and|at|on|in|site|condition))*"),
}
# Only a reason to ask: "dead wood" and "predation scar" match too.
_HINT = re.compile(
    r"(?i)\b(dead|died|death|deceased|killed|mortality|carcass|road ?kill|dor\b|euthani|(de)?predat(ed|ion)"
    r"|harvested|shot\b|drowned|hit by|run over|culled|eaten|poached)"
)
_DEATH_FLAG = re.compile(rf"{_HINT.pattern}|\bmort\b")
_RELEASED = re.compile(r"(?i)released?|alive")
_FATE_HEADER = re.compile(r"\b(fate|disposition|outcome)\b|^((animal|capture|final) )?status$")
_MOST_WORDS = 12  # in a column whose values are tried as fates
_YES, _NO = ("1", "1.0", "y", "yes", "true", "x"), ("0", "0.0", "n", "no", "false")
_OPPOSITES = {"alive": "dead", "survived": "dead", "released": "handling"} | dict.fromkeys(
    ["seen", "detected", "caught", "captured", "present", "observed"], "unseen"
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
    """One of `FATES`, "dead" where the manner is open, or "" for what is not understood."""
    if is_absent(cell):
        return "alive"
    title = header_words(header)
    if cell.lower() in (*_YES, *_NO):
        yes = cell.lower() in _YES
        if title in _OPPOSITES:
            return "alive" if yes else _OPPOSITES[title]
        flagged = meaning(re.sub(r"^(is|was) ", "", title)) if title.strip("01ynx") else ""
        if flagged in ("", "alive") and not _DEATH_FLAG.search(title):
            return ""
        return flagged if yes else "alive"
    words = header_words(cell.lower()) + "?" * ("?" in cell)
    return next((fate for fate, pattern in _MEANINGS.items() if pattern.fullmatch(words)), "")


def holds_fates(sheet: Sheet, column: int) -> bool:
    """Whether each of its values is a fate, if only one to be asked about."""
    header, cells = sheet.header[column], {cell.lower() for cell in sample(sheet, column)}
    if cells and cells <= {*_YES, *_NO} and meaning("no", header):
        return True
    named = _FATE_HEADER.search(header_words(header)) and values_of(sheet, column)
    return bool(named) or mostly(sheet, column, lambda cell: bool(_RELEASED.fullmatch(cell)))


def tells_fates(sheet: Sheet, column: int) -> bool:
    """A "condition" or a "breeding status" need not be about deaths."""
    ends = any(meaning(cell) == "handling" for cell in values_of(sheet, column))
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
        meaning(cell, header) in ("dead", "found") or _HINT.search(cell) for cell in values_of(sheet, column)
    )


def fates(
    sheet: Sheet, column: int | None, others: Mapping[int, Collection[str]], answers: Mapping[str, str]
) -> RowFates:
    """From the column of fates, and from any word of a death in the `others`, such as one of remarks.

    With each of the others come the values that are suspect already.
    """
    given = _given(answers.get("fates", ""))
    found, notes, used = np.full(sheet.shape[0] - 1, "alive", "U8"), [], []
    for at in [*([] if column is None else [column]), *others]:
        cells = values_of(sheet, at)
        of_fates = at == column or holds_fates(sheet, at)
        if at != column:
            cells = [cell for cell in cells if of_fates or cell in others[at] or _HINT.search(cell)]
            if cells:  # a row whose fate is known to be a death needs no second opinion
                living = {
                    row[at] for row, fate in zip(sheet.cells[1:], found, strict=True) if fate == "alive"
                }
                cells = [cell for cell in cells if cell in living]
        if not cells:
            continue
        meanings = _settled(sheet, at, cells, of_fates, given, answers)
        told = np.array([meanings.get(cell, "alive") for cell in sheet.column(at)])
        found = np.where(found == "alive", told, found)
        used.append(at)
        for fate, label in FATES.items():
            if words := [cell for cell in cells if meanings[cell] == fate]:
                shown = ", ".join(map(quoted, words[:10])) + ", …" * (len(words) > 10)
                notes.append(f"In {quoted(sheet.header[at])}, these count as {label.lower()}: {shown}.")
    return RowFates(found == "handling", found == "found", found == "unseen", notes, used)


def _key(cell: str) -> str:
    """As it can stand in the answer "fates"."""
    return " ".join(re.sub("[;=]", " ", cell).casefold().split())


def _given(text: str) -> dict[str, str]:
    given = {}
    for word, fate in re.findall(r"([^;=]*)=\s*(\w*)\s*[;,]?", text):
        given[_key(word)] = require(fate.lower(), FATES, "fate", "Fates")
    if text.strip() and (not given or "=" not in text.strip("; ").split(";")[-1]):
        raise InputError(f"Fates: write {quoted(text)} as in shot=found; kept=handling; R=alive.")
    return given


def _settled(
    sheet: Sheet,
    column: int,
    cells: list[str],
    of_fates: bool,
    given: Mapping[str, str],
    answers: Mapping[str, str],
) -> dict[str, str]:
    def place(cell: str) -> str:
        return sheet.place(sheet.column(column).index(cell) + 1, column)

    lettered = "d" in map(str.lower, cells)
    meanings = {}
    for cell in cells:
        usual = "alive" if lettered and cell.lower() in ("a", "l") else meaning(cell, sheet.header[column])
        if usual == "dead" and not of_fates and not answers.get("deaths"):
            usual = ""  # it may be said of something else
        meanings[cell] = given.get(_key(cell)) or usual or given.get("*", "")
    if unknown := [cell for cell in cells if not meanings[cell]]:
        before = "".join(f"{word}={fate}; " for word, fate in given.items())
        choices = {f"{before}{_key(unknown[0])}={fate}": label for fate, label in FATES.items()}
        rest = ""
        if unknown[1:]:
            rest = (
                f" Also not understood: {', '.join(map(quoted, unknown[1:9]))}{', …' * (len(unknown) > 9)}."
            )
            choices |= {
                f"{before}*={x}": f"All {len(unknown):,}: {FATES[x].lower()}" for x in ("alive", "found")
            }
        raise Question(
            f"{place(unknown[0])}: what does the fate {quoted(unknown[0])} in {quoted(sheet.header[column])} mean? "
            f"An animal found dead must not count as a recapture.{rest}",
            "fates",
            choices,
        )
    if unclear := [cell for cell in cells if meanings[cell] == "dead"]:
        if not (answer := answered(answers, "deaths", DEATHS)):
            raise Question(
                f"{place(unclear[0])}: what does {quoted(unclear[0])} mean? "
                "An animal caught alive counts as a survivor; one found dead does not.",
                "deaths",
                DEATHS,
            )
        meanings |= dict.fromkeys(unclear, answer)
    return meanings
