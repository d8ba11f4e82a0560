"""A row for each animal and spell under a collar: when it began, when it ended, and how."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from typing import Any

import numpy as np

from ...arrays import Array, Mask
from ...errors import Question, answered, quoted, to_number
from ...files.tables.columns import Role, header_words
from ..dates import read_dates, spoken
from ..field_log import FieldLog, holds_no_dates, holds_times, is_absent
from ..sizes.size_records import UNITS, unit_in

_ENTRY = (
    r"entry|enter|start|begin|deploy|collared|capture|caught|release|tagged|marked|fitted|first|\b(on|in)$"
)
_EXIT = r"exit|\bend|stop|last|final|fate|death|died|mortality|censor|recover|\b(off|out)$"
ROLES = {
    "entry": Role("entry date", (r"entry|start|deploy", _ENTRY), ("from",), holds_times),
    "exit": Role(
        "exit date",
        (r"exit|\bend\b", rf"(?=.*(date|day|time)).*({_EXIT})", r"stop|last|\b(off|out)$"),
        ("to",),
        holds_times,
    ),
    "fate": Role(
        "fate",
        (
            r"\bfate\b",
            r"^(dead|died|death|event|mortality|censored|survived|alive)$",
            r"status|outcome",
            "cause|reason",
        ),
        suits=holds_no_dates,
    ),
    "cause": Role("cause of death", (r"cause|^cod$",), optional=True),
    "animal": Role(
        "animal",
        (r"^(animal|individual|ind)( (id|no|name))?$", r"^id$", r"^(tag|collar)( (id|no))?$"),
        optional=True,
    ),
}
ASKS = ("fates", "end", "unit")
FATES = {"dead": "Died", "censored": "Alive when last followed (censored)", "drop": "Left out"}
UNKNOWN_CAUSE = "unknown"

_DEVICE = r"(collar|transmitter|radio|tag|signal|battery|gps|contact)"
_LOSS = r"(fail(ed|ure)?|drop(ped)?( off)?|slip(ped)?|shed|lost|loss|removed|expired|fell off|malfunction|dead|died)"
_CENSORED = re.compile(
    rf"(still )?(alive|live|living)( at (the )?end( of (the )?study)?)?|survived|(right )?censor(ed)?|end of study|"
    rf"study end(ed)?|emigrated|dispersed|left (the )?study area|{_DEVICE} {_LOSS}|{_LOSS} (of )?{_DEVICE}"
)
_DEATH = re.compile(
    r"(found )?(dead|died|death|deceased|mortality|killed)( (by|of|from|in))?( (an?|the))?(?: |$)"
)
_CAUSE = re.compile(
    r"(de)?predat(ed|ion|or)|\w+ predation|(hit|struck) by (an? )?(car|vehicle|train|truck)|road ?kill(ed)?|"
    r"vehicle( (collision|strike))?|collision|harvest(ed)?|hunt(ed|ing)|shot|poach(ed|ing)|disease|"
    r"starv(ed|ation)|drown(ed|ing)|poison(ed|ing)|electrocut(ed|ion)"
)
_DOUBT = re.compile(rf"\b(not?|or|possibl[ey]|probabl[ey]|presumed|suspected|maybe|likely|alive|{_DEVICE})\b")


@dataclass(frozen=True, eq=False)
class CollarSpells:
    """Times are in days: since 1970 if `dated`."""

    entry: Array
    exit: Array
    died: Mask
    causes: Any  # of each death; "" for the others
    dated: bool
    warnings: tuple[str, ...] = ()


def _understood(header: str, word: str) -> str | None:
    """Whole phrases only: a "dead battery" is no death. 0 and 1 mean something only under a telling header."""
    if word in ("1", "yes", "y", "true", "0", "no", "n", "false"):
        yes = word in ("1", "yes", "y", "true")
        if header in ("dead", "died", "death", "mortality", "event"):
            return "dead" if yes else "censored"
        return ("censored" if yes else "dead") if header in ("alive", "survived", "censored") else None
    if _CENSORED.fullmatch(word):
        return "censored"
    return "dead" if (_DEATH.match(word) or _CAUSE.fullmatch(word)) and not _DOUBT.search(word) else None


def read_spells(log: FieldLog) -> CollarSpells:
    """The spells of the rows that `log` keeps."""
    (entry, leaving), dated = log.times("entry", "exit")
    log.leave_out(np.isnan(entry), "no readable entry date")
    fates = log.meanings("fate", partial(_understood, header_words(log.header("fate"))), FATES)
    log.leave_out(fates == "drop", "a fate that you chose to leave out")
    died, warnings = fates == "dead", []
    blank = np.array([is_absent(cell) for cell in log.sheet.column(log.columns["exit"])])
    if (still_on := log.kept & blank & ~died).any():
        latest = float(np.nanmax(np.array([entry, leaving])[:, log.kept]))
        leaving = np.where(still_on, _end(log, still_on, latest, dated), leaving)
    if lost := np.sum(log.kept & died & ~(leaving >= entry)):
        warnings.append(f"Deaths left out for their dates: {lost:,}. Survival is too high without them.")
    log.leave_out(np.isnan(leaving), "no readable exit date")
    log.leave_out(leaving < entry, "the exit is before the entry")
    if "animal" in log.columns:
        warnings += _repeats(log, entry, leaving, died)
    log.require_rows()
    if at_once := np.sum(log.kept & died & (leaving == entry)):
        warnings.append(
            f"Deaths on the day of entry: {at_once:,}. They count; delete any that capture caused."
        )
    days, kept = 1.0 if dated else UNITS["days"] / UNITS[_unit(log)], log.kept
    causes = np.where(died, _causes(log), "")
    return CollarSpells(
        entry[kept] * days, leaving[kept] * days, died[kept], causes[kept], dated, tuple(warnings)
    )


def _end(log: FieldLog, still_on: Mask, latest: float, dated: bool) -> float:
    """When the animals that have no exit were last known to be alive."""
    last = spoken(date(1970, 1, 1) + timedelta(latest)) if dated else f"{latest:g}"
    if not (answer := log.answers.get("end")):
        raise Question(
            f"{log.place(int(still_on.argmax()))}: living animals with no exit date: {still_on.sum():,}. "
            "Until when were they followed? A date may also be given.",
            "end",
            {"last": f"Until the file's last date, {last}", "drop": "Leave them out, which lowers survival"},
        )
    if answer == "drop":
        return np.nan
    log.remarks.append(
        f"Living animals with no exit date count until {last if answer == 'last' else answer}."
    )
    if answer == "last":
        return latest
    return (
        float(read_dates([answer], lambda _: "end", log.answers).astype(float)[0])
        if dated
        else to_number(answer, "end")
    )


def _unit(log: FieldLog) -> str:
    named = {unit_in(log.header(role)) for role in ("entry", "exit")} - {""}
    if not (unit := answered(log.answers, "unit", UNITS) or (len(named) == 1 and named.pop())):
        message = f"{log.sheet.source}: {quoted(log.header('entry'))} holds numbers, not dates. In what unit?"
        raise Question(message, "unit", {unit: unit.capitalize() for unit in UNITS})
    log.remarks.append(f"Times are in {unit}.")
    return unit


def _repeats(log: FieldLog, entry: Array, leaving: Array, died: Mask) -> list[str]:
    """An animal may have several spells, one after another."""
    animals, rows = log.labels(log.columns["animal"]), np.flatnonzero(log.kept)
    rows = rows[np.lexsort((leaving[rows], entry[rows], animals[rows]))]
    before, after = rows[:-1], rows[1:]
    same = (animals[before] == animals[after]) & (animals[after] != "")
    again = (
        same
        & (entry[before] == entry[after])
        & (leaving[before] == leaving[after])
        & (died[before] == died[after])
    )
    log.leave_out_rows(after[again], "the same animal and dates again")
    if len(clash := after[same & ~again & (entry[after] < leaving[before])]):
        return [
            f"{log.place(clash.min())}: this animal's dates overlap those of another of its rows. Both count."
        ]
    return []


def _causes(log: FieldLog) -> Any:
    """From the column of causes, or else from the fate's own words."""

    def cause(cell: str) -> str:
        words = "" if is_absent(cell) else header_words(cell)
        words = words[death.end() :] if (death := _DEATH.match(words)) else words
        return (
            ""
            if words in ("1", "0", "yes", "no", "y", "n", "true", "false", "unk", "unknown cause")
            else words[:60]
        )

    found = np.array([UNKNOWN_CAUSE] * len(log.kept))
    for role in ("fate", "cause"):
        if role in log.columns:
            cells = log.sheet.column(log.columns[role])
            named = {
                cell: cause(cell) or (cell if role == "cause" and cell.isdecimal() else "")
                for cell in set(cells)
            }
            own = np.array([named[cell] for cell in cells])
            found = np.where(own == "", found, own)
    return found
