"""Tables that hold something other than live recaptures, and how each gives itself away."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...errors import InputError, quoted
from ...files.tables import Sheet
from ...files.tables.columns import Columns, header_words, holds_numbers, mostly, sample, values_of
from ...files.tables.numbers import is_number
from ...lazy import cached_property
from ..log_dates import date_parts, dates, holds_dates, holds_years, years_across
from ..species import SITE
from .capture_fates import tells_deaths
from .holdings import Recognised
from .log_columns import log_columns, names_a_tag
from .tags import numbered

_NEST_ENDS = re.compile(
    r"(?i)\b(fledged?|hatched|fail(ed|ure)?|(de)?predated|abandoned|deserted|successful)\b"
)
_NEST_STAGES = re.compile(r"(?i)\b(active|incubat\w+|laying|eggs?|brooding|building)\b")
_SIZE = r"^(?!.*(litter|clutch)).*(\b(size|len|length|svl|mass|weight|wgt|width)(p?\d)?\b|^[lz] ?\d?$)"
_LATER = r"next|re ?cap|second|final|\bend\b|p1$|t 1$|2$|^z1$"
_CODES = ("10", "11", "1.0", "0.0", "1,0", "0,0")
_MOST_SERIES = 8  # of counts so small that they could be states
_YES_OR_NO = {"0", "1", "y", "n", "yes", "no", "true", "false", "present", "absent"}


@dataclass(frozen=True, eq=False)
class _Table:
    sheet: Sheet
    roles: Columns

    @cached_property
    def _words(self) -> list[str]:
        return list(map(header_words, self.sheet.header))

    def named(self, pattern: str, numbers: bool = False) -> list[int]:
        found = [at for at, words in enumerate(self._words) if re.search(pattern, words)]
        return [at for at in found if not numbers or holds_numbers(self.sheet, at)]

    def name(self, column: int) -> str:
        return quoted(self.sheet.header[column])

    def repeats(self, column: int) -> bool:
        return len(values_of(self.sheet, column)) < 0.8 * (self.sheet.shape[0] - 1)

    @property
    def columns(self) -> range:
        return range(min(self.sheet.shape[1], 200))

    @property
    def marked(self) -> bool:
        """Whether a header says in so many words that animals are marked."""
        return "tag" in self.roles and names_a_tag(self.sheet.header[self.roles["tag"]])


def other_table(sheet: Sheet, answers: Mapping[str, str]) -> Recognised | None:
    """What a table holds that has no histories, unless it may well be a log of captures."""
    table = _Table(sheet, log_columns(sheet, answers))
    tests = [_nests, _collars, _tracking, _surveys]
    if "tag" not in table.roles or "date" not in table.roles:
        tests += [_estimates, _catches, _sizes, _counts]
    return next(filter(None, (test(table) for test in tests)), None)


def counts_across(sheet: Sheet) -> Recognised | None:
    """Years head the columns, as they may over histories, but the cells are too many numbers to be codes."""
    values = {cell for at in years_across(sheet) for cell in sample(sheet, at) if is_number(cell)} - {
        "0",
        "00",
    }
    cells = [cell for at in years_across(sheet) for cell in sample(sheet, at)]
    large = sum(cell in values and len(cell) > 1 and cell not in _CODES for cell in cells)
    if len(values) < 3 or (3 * large < len(cells) and (sheet.shape[0] > _MOST_SERIES or len(values) < 4)):
        return None
    marked = _Table(sheet, log_columns(sheet)).marked
    reason = "its columns are years, and hold numbers that are not codes of capture"
    return None if marked else Recognised("counts", reason, rivals=("live",) * (3 * large < len(cells)))


def has_next_size(sheet: Sheet) -> bool:
    return _size_pair(_Table(sheet, {})) is not None


def _nests(table: _Table) -> Recognised | None:
    sheet = table.sheet
    if table.named(r"^first ?found|^(day|date) found") and table.named(
        r"^last ?(present|active|checked|alive)"
    ):
        return Recognised("nests", "it gives the days on which each nest was found and last checked")
    nests = table.named(r"^nests?( ?(id|no|number|code|name|box))?$|^nest ?(status|fate|stage|outcome)")
    for at in table.columns:
        cells = sample(sheet, at)
        ends, stages = ({x for x in set(cells) if words.search(x)} for words in (_NEST_ENDS, _NEST_STAGES))
        telling = ends and (stages or nests or ends - {min(ends)})
        if telling and 2 * sum(cell in ends or cell in stages for cell in cells) > len(cells):
            shown = ", ".join(map(quoted, sorted(ends | stages)[:4]))
            return Recognised("nests", f"{table.name(at)} holds {shown}", rivals=("live",) * table.marked)
    if (
        nests
        and not table.marked
        and table.named(r"status|fate|stage|outcome|eggs|chicks|young|active|alive|surv")
    ):
        return Recognised("nests", f"it follows nests ({table.name(nests[0])}), and names no animal's tag")
    return None


def _collars(table: _Table) -> Recognised | None:
    """A row for each animal, from one date to another."""
    sheet = table.sheet
    if _size_pair(table):
        return None
    first = table.named(r"^(date )?(entry|enter|start|deploy\w*|collared|on)\b|\b(entry|start|on)( date)?$")
    last = table.named(r"^(date )?(exit|end|stop|off|last)\b|\b(exit|end|off)( date)?$")
    fated = "fate" in table.roles or bool(table.named(r"fate|cause|event|censor|status"))
    fated = fated or any(tells_deaths(sheet, at) for at in table.columns)
    apart = table.named(r"birth|hatch|born|dob|entered|edit|modif|updat")
    days = [at for at in table.columns if at not in apart and holds_dates(sheet, at)]
    once = "tag" not in table.roles or not table.repeats(table.roles["tag"])
    if fated and first and last and (once or {first[0], last[0]} <= set(days)):
        days = [first[0], last[0]]
    elif not (fated and once and days[1:]):
        return None
    return Recognised(
        "collars", f"each row follows one animal from {table.name(days[0])} to {table.name(days[1])}"
    )


def _tracking(table: _Table) -> Recognised | None:
    """A log in which no animal is ever missed, and deaths are seen: its fates are known."""
    sheet, roles = table.sheet, table.roles
    if not {"tag", "date", "fate"} <= set(roles) or not tells_deaths(sheet, roles["fate"]):
        return None
    if re.search(r"collar|transmitter|radio", header_words(sheet.header[roles["tag"]])):
        return Recognised("collars", f"each row says whether a {table.name(roles['tag'])} was alive or dead")
    try:
        days = dates(sheet, roles["date"], {})
    except InputError:  # reading it as a log says why
        return None
    known = ~np.isnat(days)
    animals, checks = (
        numbered(sheet.column(roles["tag"]))[known],
        np.unique(days[known], return_inverse=True)[1],
    )
    width = checks.max() + 1
    who, when = np.divmod(np.unique(animals * width + checks), width)
    steps = np.diff(when)[np.diff(who) == 0]
    inner = (np.bincount(who) - 2).clip(0).sum()
    if inner >= 20 and (steps > 1).sum() <= 0.03 * inner:
        reason = "the animals are found at every check until they die, as tracked ones are"
        return Recognised("collars", reason, rivals=("live",))
    return None


def _surveys(table: _Table) -> Recognised | None:
    sheet, site = table.sheet, SITE.column_in(table.sheet)
    if table.marked or (site is None and "tag" not in table.roles):
        return None
    columns = table.named(r"detect|presen|occup|^(seen|observed|found|det|y)$")
    if site is not None and "date" in table.roles and "tag" not in table.roles:
        visits = {(row[site], row[table.roles["date"]]) for row in sheet.cells}
        columns += table.columns if len(visits) == sheet.shape[0] else []
    for at in columns:
        values = {cell.lower() for cell in values_of(sheet, at)}
        if len(values) > 1 and values <= _YES_OR_NO:
            reason = f"{table.name(at)} says whether anything was found at each visit to a site"
            return Recognised("occupancy", reason, rivals=("live",) * (site is None))
    return None


_COUNTED = (
    r"^(n|nt|number|total|pairs|nests|females|adults)$|count|abundance|census|population|^(n|no|number) "
)


def _estimates(table: _Table) -> Recognised | None:
    errors = table.named(r"(?<![a-z])(s ?e|std ?err(or)?|standard error)(?![a-z])", numbers=True)
    if not errors or errors[0] == 0:
        return None
    counted = errors[0] - 1 in table.named(_COUNTED)
    return Recognised(
        "estimates", f"it has estimates, with SEs in {table.name(errors[0])}", rivals=("counts",) * counted
    )


def _catches(table: _Table) -> Recognised | None:
    caught = table.named(
        r"^(?!.*(\bper\b|cum|rate|date|year|id$)).*(catch|caught|remov|captur|kill|cull|harvest)", True
    )
    effort = table.named(r"^(?!.*(\bper\b|cum)).*(effort|trap ?(night|day)|hours|traps)", numbers=True)
    if effort and not caught:
        caught = table.named(r"\b(kg|lbs?|tonnes?|weight|biomass|yield|landings)\b", numbers=True)
    if not caught or (not effort and table.named(_SIZE)):
        return None
    yearly = "date" in table.roles and holds_years(table.sheet, table.roles["date"])
    reason = f"it is a plain table of catches ({table.name(caught[0])}), with no tags"
    return Recognised("catches", reason, rivals=("counts",) * (yearly and not effort))


def _size_pair(table: _Table) -> tuple[int, int] | None:
    sizes = table.named(rf"{_SIZE}|^(size|svl|length)next$", numbers=True)
    later = [at for at in table.named(_LATER) if at in sizes]
    first = next((at for at in sizes if at not in later), None)
    return (first, later[0]) if later and first is not None else None


def _sizes(table: _Table) -> Recognised | None:
    sizes = table.named(_SIZE, numbers=True)
    outcomes = table.named(r"surv|alive|^fate|^status|litter|clutch|eggs|young|offspring")
    if pair := _size_pair(table):
        sizes, outcomes = [pair[0]], [pair[1]]
    elif "date" in table.roles and not table.named(r"surv|litter|clutch|eggs|offspring"):
        return None  # a log, whose tags go by some other name
    if not (sizes and outcomes):
        return None
    return Recognised("sizes", f"each row has a size ({table.name(sizes[0])}) and {table.name(outcomes[0])}")


def _counts(table: _Table) -> Recognised | None:
    sheet = table.sheet
    timed = [at for at in table.columns if holds_years(sheet, at)] + table.named(r"^(t|time|year|yr|season)$")
    time = table.roles.get("date", next(iter(timed), None))
    if time is None or "tag" in table.roles:
        return None
    taken = {time, *date_parts(sheet, time).values()}
    numbers = [at for at in table.columns if at not in taken and mostly(sheet, at, is_number)]
    counted = [at for at in table.named(_COUNTED) if at in numbers]
    if not numbers or (table.repeats(time) and not counted):
        return None
    column = (counted or numbers)[0]
    shares = all(0 <= (sheet.spelling.value(cell) or 0) <= 1 for cell in sample(sheet, column))
    reason = f"it has a number ({table.name(column)}) for each {table.name(time)}, and no tags"
    rivals = ("estimates",) * shares + ("live",) * (table.repeats(time) and SITE.column_in(sheet) is None)
    return Recognised("counts", reason, rivals=rivals)
