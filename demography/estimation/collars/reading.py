"""Each animal's spell under a collar, from a row for each spell or for each check."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from typing import Any

import numpy as np

from ...arrays import Array, Mask
from ...errors import InputError, Question, answered, quoted, to_number
from ...files.tables import Sheet
from ...files.tables.columns import Role, guess_columns, header_words
from ...files.tables.numbers import is_absent
from ..dates import read_dates, spoken
from ..field_log import FieldLog, holds_no_dates, holds_times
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
CHECK_ROLES = {
    "animal": replace(ROLES["animal"], optional=False),
    "date": Role("date of the check", (r"^((check|fix) )?date$", r"\bdate\b"), suits=holds_times),
    "fate": ROLES["fate"],
    "cause": ROLES["cause"],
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
    rows: Any  # of the table, that give each spell's groups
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


def roles_for(sheet: Sheet, answers: Mapping[str, str]) -> dict[str, Role]:
    """A table with one column of dates, in which animals recur, has a row for each check."""
    if answers.get("entry-column") or answers.get("exit-column"):
        return ROLES
    spells, checks = guess_columns(sheet, ROLES), guess_columns(sheet, CHECK_ROLES)
    if {"entry", "exit"} <= spells.keys() and not answers.get("date-column"):
        return ROLES
    once = "animal" in checks and len(set(sheet.column(checks["animal"]))) == sheet.shape[0] - 1
    dates = set(CHECK_ROLES["date"].candidates(sheet))
    return CHECK_ROLES if answers.get("date-column") or (len(dates) == 1 and not once) else ROLES


def read_spells(log: FieldLog) -> CollarSpells:
    """The spells of the rows that `log` keeps."""
    if "date" in log.roles:
        return _from_checks(log)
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
        entry[kept] * days,
        leaving[kept] * days,
        died[kept],
        causes[kept],
        dated,
        np.flatnonzero(kept),
        tuple(warnings),
    )


def _from_checks(log: FieldLog) -> CollarSpells:
    """From the first check alive to the last; or for a death, to halfway between that and its discovery."""
    (days,), dated = log.times("date")
    animals = log.labels(log.columns["animal"])
    log.leave_out(animals == "", "no animal")
    fates = log.meanings("fate", partial(_understood, header_words(log.header("fate"))), FATES)
    log.leave_out(fates == "drop", "a fate that you chose to leave out")
    dead, checks = fates == "dead", dict[str, list[int]]()
    undated = int(np.sum(log.kept & dead & np.isnan(days)))
    log.leave_out(np.isnan(days), "no readable date")
    for row in np.lexsort((dead, days)).tolist():
        if log.kept[row]:
            checks.setdefault(animals[row], []).append(row)
    spells, idle = [], []
    for rows in checks.values():
        end = next((at for at, row in enumerate(rows) if dead[row]), len(rows) - 1)
        if not dead[rows[end:]].all() and dead[rows[end]]:
            raise InputError(
                f"{log.place(rows[end])}: this animal is dead here, but alive later. Mend one row."
            )
        idle += rows[end + 1 :] if end else rows
        spells += [(rows[0], rows[end - 1], rows[end])] * bool(end)
    log.leave_out_rows(idle, "already dead, or checked only once")
    log.require_rows()
    first, before, last = np.array(spells).T
    log.remarks.append(
        "Each row is a check. A death is dated halfway between the last check alive and the next."
    )
    unit, died = 1.0 if dated else UNITS["days"] / UNITS[_unit(log)], dead[last]
    leaving = np.where(died, (days[before] + days[last]) / 2, days[last])
    warnings = [f"Deaths left out for their dates: {undated:,}. Survival is too high without them."] * bool(
        undated
    )
    causes = np.where(died, _causes(log)[last], "")
    return CollarSpells(days[first] * unit, leaving * unit, died, causes, dated, first, tuple(warnings))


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
    roles = [role for role in ("entry", "exit", "date") if role in log.roles]
    named = {unit_in(log.header(role)) for role in roles} - {""}
    if not (unit := answered(log.answers, "unit", UNITS) or (len(named) == 1 and named.pop())):
        message = (
            f"{log.sheet.source}: {quoted(log.header(roles[0]))} holds numbers, not dates. In what unit?"
        )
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
