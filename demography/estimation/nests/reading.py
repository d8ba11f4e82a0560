"""Nests from a table with a row for each visit or for each nest, or from MARK's format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...arrays import Array, Mask
from ...errors import InputError, quoted
from ...files.tables import Sheet
from ...files.tables.columns import Role, guess_columns, header_words
from ...files.text import content_of, decode
from ..dates import MONTHS
from ..fates import fate_in, words_in
from ..field_log import FieldLog, holds_no_dates, holds_times, table_of
from ..species import SITE
from ..summary import Caution
from .checks import NestChecks, faults, nest_totals
from .mark import is_mark_nests, read_mark_nests

_FATE = Role(
    "state",
    (
        r"\b(status|state)\b",
        r"\b(fate|outcome|result)\b",
        r"^(surviv\w*|alive|active|success\w*|fail\w*)$",
        "stage|contents",
    ),
    suits=holds_no_dates,
)
VISIT_ROLES = {
    "nest": Role(
        "nest", (r"^(nest|nest ?box|box) ?(id|no|number|code|name)?$", r"^id$", r"\bnest (id|no)\b")
    ),
    "date": Role(
        "date of the visit",
        (r"^((visit|check) )?date$", r"\bdate\b", r"\b(doy|julian|day of)\b", r"^year$", r"\bday$"),
        suits=holds_times,
    ),
    "fate": _FATE,
    "site": SITE,
}
NEST_ROLES = {
    "found": Role("day found", (r"found|discover|^first",), suits=holds_times),
    "active": Role("last day active", (r"last.*(present|active|alive)",), suits=holds_times),
    "checked": Role("last check", (r"(last|final).*(check|visit)",), suits=holds_times),
    "fate": _FATE,
    "count": Role("number of nests", (r"^(freq|frequency)$",), optional=True),
}
FATES = {"alive": "Still active", "censored": "Succeeded", "dead": "Failed", "drop": "Not known"}
ASKS = ("fates", "same-nest")
_SAME_NEST = {"no": "Each site numbers its own nests", "yes": "One name is one nest, wherever it is listed"}
_NEW_SEASON = 150  # days without a visit, after which a name is another nest's
_REBUILDING = 4  # days in which no new nest could follow an ended one
_WORDS = {
    "alive": r"(still )?active|(\d+ )?(eggs?|nestlings?|chicks?)|laying|incubat(ing|ion)|hatch(ed|ing)?|brooding",
    "censored": r"fledged|success(ful)?|succeeded",
    "dead": r"fail(ed|ure)?|unsuccessful|abandoned|deserted|destroyed|flooded|trampled|washed out"
    r"|(failed|(de)?predated|abandoned)( (?!eggs?|chicks?|part|not|or\b|maybe|possib|probab)[a-z]+){1,2}",
}
_FLAGS = {r"active|success\w*": ("alive", "dead"), r"fail\w*": ("dead", "alive")}


@dataclass
class _NestingAttempt:
    rows: list[int] = field(default_factory=list)
    found: float = np.nan
    active: float = np.nan
    checked: float = np.nan
    end: str = ""


def read_nests(
    data: Any, groups: Sequence[str], covariates: Sequence[str], answers: Mapping[str, str]
) -> NestChecks:
    if not isinstance(data, Sheet):
        source, content = data = content_of(data)
        if not content.startswith((b"PK", b"\xd0\xcf")) and is_mark_nests(
            text := decode(content, source, answers)
        ):
            return read_mark_nests(text, source, groups, covariates)
    sheet = table_of(data, answers)
    roles = roles_for(sheet, answers)
    log = FieldLog(
        sheet, f"A row for each {'nest' if 'found' in roles else 'visit to a nest'}", roles, answers, ASKS
    )
    classes, measures = list(map(log.also, groups)), list(map(log.also, covariates))
    with log.explained():
        labels = {sheet.header[at]: log.labels(at) for at in classes}
        numbers = {sheet.header[at]: log.numbers(at) for at in measures}
        read = _by_nest if "found" in log.roles else _by_visit
        members, times, failed, dated = read(log)
        found, active, checked = times
        counts = log.numbers(log.columns["count"]) if "count" in log.columns else np.ones(len(log.kept))
        counts = counts[[rows[0] for rows in members]]
        reasons = faults(found, active, checked, failed) | {"no number of nests": ~(counts > 0)}
        labels = {name: _first_given(values, values != "", members) for name, values in labels.items()}
        numbers = {name: _first_given(values, ~np.isnan(values), members) for name, values in numbers.items()}
        reasons |= {f"no {quoted(name)}": values == "" for name, values in labels.items()}
        reasons |= {f"no number for {quoted(name)}": np.isnan(values) for name, values in numbers.items()}
        for reason, faulty in reasons.items():
            log.leave_out_rows([row for at in np.flatnonzero(faulty) for row in members[at]], reason)
        log.require_rows()
    kept = ~np.any(list(reasons.values()), axis=0)
    found, active, checked = times[:, kept] - (_season_starts(log, found[kept]) if dated else 0)
    labels, numbers = ({name: values[kept] for name, values in each.items()} for each in (labels, numbers))
    reading = log.reading(nest_totals(failed[kept], counts[kept]))
    return NestChecks(found, active, checked, failed[kept], counts[kept], labels, numbers, reading)


def roles_for(sheet: Sheet, answers: Mapping[str, str]) -> dict[str, Role]:
    told = any(answers.get(f"{role}-column") for role in ("found", "active", "checked"))
    return (
        NEST_ROLES if told or {"found", "active"} <= guess_columns(sheet, NEST_ROLES).keys() else VISIT_ROLES
    )


def _first_given(values: Any, given: Mask, members: Sequence[Sequence[int]]) -> Any:
    """A nest's value is that of its first visit that has one."""
    return values[[next((row for row in rows if given[row]), rows[0]) for rows in members]]


def _understood(cell: str, header: str) -> str:
    return "" if words_in(cell).startswith("0 ") else fate_in(cell, header, _WORDS, _FLAGS)


def _by_nest(log: FieldLog) -> tuple[list[list[int]], Array, Mask, bool]:
    times, dated = log.times("found", "active", "checked")
    header, codes = header_words(log.header("fate")), log.numbers(log.columns["fate"])
    # MARK's codes are taken only where the days bear them out: a failure is found after the last active day.
    later = times[2] > times[1]
    as_mark = header == "fate" and later[codes == 1].all() and not later[codes == 0].all()
    known = {"0": "censored", "1": "dead"} if as_mark else {}
    states = log.fates(lambda cell, title: known.get(words_in(cell)) or _understood(cell, title), FATES)
    if (log.kept & (states == "drop")).any():
        log.remarks.append("A nest whose fate is not known counts up to its last active day.")
    rows = np.flatnonzero(log.kept)
    log.require_rows()
    return [[row] for row in rows.tolist()], np.floor(times[:, rows]), states[rows] == "dead", dated


def _by_visit(log: FieldLog) -> tuple[list[list[int]], Array, Mask, bool]:
    (days,), dated = log.times("date")
    names, days = log.labels(log.columns["nest"]), np.floor(days)
    log.leave_out(names == "", "no nest")
    log.leave_out(np.isnan(days), "no readable date")
    states = log.fates(_understood, FATES)
    log.leave_out(states == "drop", "the nest's state is not known")
    log.require_rows()
    keys = [names, *_apart(log, names, dated)]
    rows = np.flatnonzero(log.kept)
    rows = rows[np.lexsort([(states != "alive")[rows], days[rows], *(key[rows] for key in keys)])]
    attempts: list[_NestingAttempt] = []
    idle, reused, at_once, last = [], 0, 0, None
    for row, day, state, *key in zip(
        *(x.tolist() for x in (rows, days[rows], states[rows], *(k[rows] for k in keys))), strict=True
    ):
        same = key == last and day - attempts[-1].checked <= _NEW_SEASON
        if not same or attempts[-1].end:
            if state != "alive":
                idle.append(row)
                continue
            reused += key == last
            at_once += key == last and day - attempts[-1].checked <= _REBUILDING
            attempts.append(_NestingAttempt(found=day))
        nest, last = attempts[-1], key
        nest.rows.append(row)
        nest.checked, nest.end = day, "" if state == "alive" else state
        nest.active = nest.active if state == "dead" else day
    log.leave_out_rows(idle, "the nest had already ended, or was never seen active")
    if not attempts:
        raise InputError(
            f"{log.sheet.source}: no nest was seen active. Give a row for every visit, the first too."
        )
    if reused:
        log.remarks.append(
            f"A name that is active again after its end, or in a later season, is a new nest: {reused:,} are."
        )
    if at_once:
        log.remarks.append(
            Caution(
                f"Nests that are active within {_REBUILDING} days of their end: {at_once:,}. If sites number their "
                "own nests, choose the column of sites; otherwise check those states."
            )
        )
    times = np.array([(one.found, one.active, one.checked) for one in attempts]).T
    return [one.rows for one in attempts], times, np.array([one.end == "dead" for one in attempts]), dated


def _apart(log: FieldLog, names: Any, dated: bool) -> list[Any]:
    """What else tells two nests of one name apart: the species, the year where days are numbered, the site."""
    keys = [log.labels(log.columns["species"])] if "species" in log.columns else []
    if not dated and (year := log.sheet.find("year")) is not None:
        if year == log.columns["date"]:
            raise log.which_column("date", why="a year alone does not date a visit; ")
        keys.append(log.labels(log.also(year)))
    if "site" in log.columns:
        keys += log.sites_apart(names, "same-nest", "nests", _SAME_NEST)
    return keys


def _season_starts(log: FieldLog, found: Array) -> Array:
    """The day before each nest's season, which opens after the longest part of the year in which none was found."""
    days = found.astype("datetime64[D]")
    years, months = days.astype("datetime64[Y]"), days.astype("datetime64[M]")
    in_year = 31 * (months - years).astype(int) + (days - months).astype(int)  # the same in a leap year
    seen = np.unique(in_year)
    first = int(seen[np.diff(seen, prepend=seen[-1] - 12 * 31).argmax()])
    month, day = divmod(first, 31)
    log.remarks.append(f"Day 1 of the season is {day + 1} {MONTHS[month]}.")
    opening = (years - (in_year < first).astype(int)).astype("datetime64[M]") + month
    return opening.astype("datetime64[D]").astype(float) + day - 1
