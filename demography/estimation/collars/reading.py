"""Each animal's spell under a collar, from a row for each spell or for each check."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from ... import limits
from ...arrays import Array, Mask
from ...errors import InputError, Question, answered, quoted, to_number
from ...files.tables import Sheet
from ...files.tables.columns import Role, guess_columns, header_words, mostly
from ...files.tables.numbers import is_absent
from ..dates import read_dates, spoken
from ..fates import DEATH, DEVICE, NO, YES, fate_in
from ..field_log import FieldLog, holds_no_dates, holds_times, table_of
from ..record_fits import RowsRead
from ..sizes.size_records import UNITS, unit_in
from ..summary import tally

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
        shows=lambda sheet, at: mostly(sheet, at, lambda cell: bool(_understood(cell, ""))),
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
FATES = {"dead": "Died", "alive": "Alive when last followed (censored)", "drop": "Not known, so left out"}
UNKNOWN_CAUSE = "unknown"

_LOSS = r"(fail(ed|ure)?|drop(ped)?( off)?|slip(ped)?|shed|lost|loss|removed|expired|fell off|malfunction|dead|died)"
_WORDS = {
    "censored": r"(still )?(alive|live|living) at (the )?end( of (the )?study)?|(right )?censor(ed)?|end of study|"
    rf"study end(ed)?|emigrated|dispersed|left (the )?study area|{DEVICE} {_LOSS}|{_LOSS} (of )?{DEVICE}"
}
_FLAGS = {"event": ("dead", "alive"), "censor(ed)?": ("alive", "dead")}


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
    groups: Mapping[str, Any] = field(default_factory=dict)  # each spell's level, by the column's header
    reading: RowsRead = field(default_factory=RowsRead)


def _understood(cell: str, header: str) -> str:
    return fate_in(cell, header, _WORDS, _FLAGS)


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


def read_collars(data: Any, groups: Sequence[str], answers: Mapping[str, str]) -> CollarSpells:
    sheet = table_of(data, answers)
    roles = roles_for(sheet, answers)
    checks = "date" in roles
    log = FieldLog(sheet, f"A row for each {'check' if checks else 'collared animal'}", roles, answers, ASKS)
    columns = list(map(log.also, groups))
    with log.explained():
        spells = _from_checks(log) if checks else _from_spells(log)
        if not (spells.exit > spells.entry).any():
            raise InputError(f"{sheet.source}: every animal leaves on the day that it enters.")
        levels = {sheet.header[at]: log.labels(at)[spells.rows] for at in columns}
        for name, labels in levels.items():
            limits.at_most(len(set(labels)), limits.POPULATIONS, "groups", name)
    totals = f"{tally(len(spells.rows), 'spell under a collar')}, {tally(int(spells.died.sum()), 'death')}"
    if spells.dated:
        first, last = (date(1970, 1, 1) + timedelta(day) for day in (spells.entry.min(), spells.exit.max()))
        totals += f" ({spoken(first)} to {spoken(last)})"
    return replace(spells, groups=levels, reading=log.reading(totals))


def _from_spells(log: FieldLog) -> CollarSpells:
    (entry, leaving), dated = log.times("entry", "exit")
    log.leave_out(np.isnan(entry), "no readable entry date")
    fates = log.fates(_understood, FATES)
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
    animals = _animals(log)
    log.leave_out(animals == "", "no animal")
    fates = log.fates(_understood, FATES)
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


def _animals(log: FieldLog) -> Any:
    """A name that two species share is two animals, where every row gives its species."""
    names = log.labels(log.columns["animal"])
    if "species" not in log.columns or not all((species := log.labels(log.columns["species"]))[log.kept]):
        return names
    return np.where(names == "", "", np.char.add(np.char.add(names, "\n"), species))


def _end(log: FieldLog, still_on: Mask, latest: float, dated: bool) -> float:
    """When the animals that have no exit were last known to be alive."""
    last = spoken(date(1970, 1, 1) + timedelta(latest)) if dated else f"{latest:g}"
    if not (answer := log.answers.get("end")):
        raise Question(
            f"{log.place(int(still_on.argmax()))}: living animals with no exit date: {still_on.sum():,}. "
            "Until when were they followed? A date may also be typed.",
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
    animals, rows = _animals(log), np.flatnonzero(log.kept)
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
        words = words[death.end() :] if (death := DEATH.match(words)) else words
        return "" if words in (*YES, *NO, "unk", "unknown cause") else words[:60]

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
