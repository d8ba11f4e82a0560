"""The words for what became of an animal or a nest, in any record. A fate is understood whole, or asked about.

The answer "fates" is "WORD=MEANING; ...". An empty cell is the word "blank", and "*" is every word that is not
understood. A meaning says what is known on the row's date:

    alive     it was alive
    dead      it had died, or the nest had failed
    censored  it was alive, and its record ends there: removed, fledged, or its collar came off
    drop      nothing, so the row is left out
"""

import re
from collections.abc import Callable, Mapping

from ..errors import InputError, Question, quoted, require
from ..files.tables import Sheet
from ..files.tables.columns import header_words
from ..files.tables.numbers import is_number

MEANINGS = ("alive", "dead", "censored", "drop")
YES, NO = ("1", "y", "yes", "t", "true", "x"), ("0", "n", "no", "f", "false")

DEVICE = r"(collar|transmitter|radio|tag|signal|battery|gps|contact)"
DEATH = re.compile(
    r"(found )?(dead|died|death|deceased|mortality|killed)( (by|of|from|in))?( (an?|the))?(?: |$)"
)
_CAUSE = (
    r"(de)?predat(ed|ion|or)|(hit|struck) by (an? )?(car|vehicle|train|truck)|road ?kill(ed)?|run over|"
    r"vehicle( (collision|strike))?|collision|harvest(ed)?|hunt(ed|ing)|shot|poach(ed|ing)|disease|eaten|"
    r"starv(ed|ation)|drown(ed|ing)|poison(ed|ing)|electrocut(ed|ion)"
)
# Only a reason to ask: "dead wood" and "predation scar" match too.
DEATH_HINT = re.compile(
    r"(?i)\b(dead|died|death|deceased|killed|mortality|carcass|road ?kill|dor\b|euthani|(de)?predat(ed|ion)"
    r"|harvested|shot\b|drowned|hit by|run over|culled|eaten|poached)"
)
_ALIVE = re.compile(r"(still )?(alive|live|living)|surviv(ed|al|es?)|surv")
_DOUBT = re.compile(
    rf"\b(not?|or|possibl[ey]|probabl[ey]|presumed|suspected|maybe|likely|alive|{DEVICE})\b|\?"
)
_MOST_SHOWN = 10


def words_in(cell: str) -> str:
    """In lower case, without any sign but a question mark. 1.0 is 1."""
    if is_number(cell):
        return re.sub(r"[.,]0+$", "", cell)
    return header_words(cell.lower()) + "?" * ("?" in cell)


def common_fate(words: str) -> str:
    """ "alive" or "dead", for a whole phrase that means so in any record: a "dead battery" is no death."""
    if _ALIVE.fullmatch(words):
        return "alive"
    deadly = DEATH.match(words) or re.fullmatch(rf"{_CAUSE}|\w+ predation", words)
    return "dead" if deadly and not _DOUBT.search(words) else ""


def fate_in(
    cell: str, header: str, own: Mapping[str, str] = {}, flags: Mapping[str, tuple[str, str]] = {}
) -> str:
    """One of `MEANINGS`, or "" for what is not understood.

    `own` has a pattern for each meaning, of one kind of record. Yes and no mean something only under a telling
    header: one that is itself "alive" or "dead", or a pattern of `flags`, which gives their two meanings.
    """
    words, title = words_in(cell), re.sub(r"^(is|was) ", "", header_words(header))
    if words in (*YES, *NO):
        usual = {"alive": ("alive", "dead"), "dead": ("dead", "alive")}.get(common_fate(title), ("", ""))
        return next((pair for name, pair in flags.items() if re.fullmatch(name, title)), usual)[words in NO]
    return next((fate for fate, pattern in own.items() if re.fullmatch(pattern, words)), common_fate(words))


def settled(
    sheet: Sheet,
    column: int,
    cells: list[str],
    understood: Callable[[str], str],
    labels: Mapping[str, str],
    answers: Mapping[str, str],
    why: str = "",
) -> dict[str, str]:
    """The meaning of each of these values of a column. `labels` words the meanings that a question offers."""
    given = _given(answers.get("fates", ""))
    meanings = {cell: given.get(_key(cell)) or understood(cell) or given.get("*", "") for cell in cells}
    unknown = {_key(cell): cell for cell in reversed(cells) if not meanings[cell]}
    if not unknown:
        return meanings
    first, *others = sorted(unknown.values(), key=cells.index) if len(unknown) < 200 else unknown.values()
    before = "".join(f"{word}={fate}; " for word, fate in given.items())
    choices = {f"{before}{_key(first)}={fate}": label for fate, label in labels.items()}
    rest = ""
    if others:
        rest = f" Also not understood: {_listed(others)}."
        choices |= {f"{before}*={x}": f"All {len(unknown):,}: {labels[x].lower()}" for x in ("alive", "dead")}
    raise Question(
        f"{sheet.place(sheet.column(column).index(first) + 1, column)}: what does "
        f"{quoted(first) if first else 'an empty cell'} mean in {quoted(sheet.header[column])}?{why}{rest}",
        "fates",
        choices,
    )


def fate_notes(header: str, meanings: Mapping[str, str], labels: Mapping[str, str]) -> list[str]:
    return [
        f"In {quoted(header)}, these count as {label.lower()}: {_listed(cells)}."
        for fate, label in labels.items()
        if (cells := [cell for cell, meaning in meanings.items() if meaning == fate])
    ]


def _listed(cells: list[str]) -> str:
    shown = (quoted(cell) if cell else "an empty cell" for cell in cells[:_MOST_SHOWN])
    return ", ".join(shown) + ", …" * (len(cells) > _MOST_SHOWN)


def _key(cell: str) -> str:
    """As it can stand in the answer."""
    text = words_in(cell) if is_number(cell) else re.sub("[;=]", " ", cell)
    return " ".join(text.casefold().split()) or "blank"


def _given(text: str) -> dict[str, str]:
    given = {}
    for word, fate in re.findall(r"([^;=]*)=\s*(\w*)\s*[;,]?", text):
        given[_key(word.strip())] = require(fate.lower(), MEANINGS, "fate", "Fates")
    if text.strip() and (not given or "=" not in text.strip("; ").split(";")[-1]):
        raise InputError(
            f"Fates: write {quoted(text)} as in shot=dead; R=alive; kept=censored; missing=drop."
        )
    return given
