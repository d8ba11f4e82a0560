"""A log with a row for each capture, cut into occasions and states.

A "visit" is one animal in one occasion, however many times it was caught in it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ... import limits
from ...arrays import Array, Mask
from ...errors import InputError, quoted
from ...files.tables import Sheet
from ...files.tables.columns import Columns, unused_columns, used_columns
from ..dates import Days, month_number
from ..log_dates import date_parts, dates, holds_years
from ..species import SITE, chosen_species, pooled_kinds
from ..summary import Caution, OnColumns, column_lines, keeping, left_out, note_lines
from . import log_columns as cells
from .capture_fates import fates, last_words
from .coding import CaptureReading, check_size, formula_name, listed
from .histories import FIRST_AGE, GROUP, Histories, Integers, Labels
from .log_columns import UNKNOWN
from .occasions import cut_occasions, cut_of
from .size_classes import classify, fill_states, read_classes
from .tags import Tags

FIRST_SIZE = "first_size"  # the covariate that holds the size in the occasion of first capture


@dataclass(frozen=True, eq=False)
class Log:
    """Rows count from 0, below the header."""

    sheet: Sheet
    columns: Columns
    answers: Mapping[str, str]
    notes: list[str] = field(default_factory=list)

    def leave_out(self, what: str, reason: str, rows: Integers, answer: str = "") -> None:
        if rows.size:
            first = self.sheet.row_numbers[int(rows.min()) + 1]
            note = f"{what}: {rows.size:,}, the first in row {first}."
            self.notes.append(left_out(note, reason, rows.size, first, answer))

    def measures(self, role: str, strict: bool = False) -> Array:
        if strict:
            return cells.measures(self.sheet, self.columns[role], role)
        values, notes = cells.rough_measures(self.sheet, self.columns[role], role)
        self.notes.extend(notes)
        return values

    def report(self, what: str, rows: Integers, kind: type[str] = str) -> None:
        if rows.size:
            first = self.sheet.row_numbers[int(rows.min()) + 1]
            self.notes.append(kind(f"{what}: {rows.size:,}, the first in row {first}."))


@dataclass(frozen=True, eq=False)
class Captures:
    """By row of `log.sheet`, which holds only the chosen species."""

    log: Log
    animals: Integers  # from 0, or −1 for a row that is not a live capture of a known animal on a known date
    days: Days
    removed: Mask  # caught alive, but not released
    fate_columns: list[int]


@dataclass(frozen=True, eq=False)
class _Visits:
    rows: Integers  # the captures, in order of animal and date
    of_row: Integers  # the visit of each
    first_rows: Integers  # by visit, as are the next two
    animals: Integers
    occasions: Integers

    def mean(self, values: Array) -> Array:
        """By visit, from values by row of the log. NaN where every one is missing."""
        known = ~np.isnan(values[self.rows])
        totals = np.bincount(self.of_row, np.where(known, values[self.rows], 0))
        counts = np.bincount(self.of_row, known)
        return np.asarray(totals / np.where(counts > 0, counts, np.nan))


def read_log(sheet: Sheet, answers: Mapping[str, str]) -> CaptureReading:
    if answers.get("kind") == "known-fate":
        raise InputError(
            f"{sheet.source} is a log of captures, which does not say when an animal was at risk. "
            "Known fates need histories of pairs: 10 survived, 11 died, 00 not at risk. "
            "For dates of entry and exit, use `vitalrates fit collars`."
        )
    columns, notes = cells.log_columns(sheet, answers), list[str]()
    uses = cells.column_uses(sheet, columns, answers)
    with keeping(lambda: [*column_lines(uses), *note_lines(notes)]):
        histories = _histories(live_captures(sheet, answers, notes))
    taken = OnColumns(f"Each row is a capture, with {used_columns(sheet, columns)}.")
    return CaptureReading(replace(histories, notes=(taken, *histories.notes)), "log", columns=uses)


def live_captures(sheet: Sheet, answers: Mapping[str, str], notes: list[str]) -> Captures:
    """Who was caught alive and when, with every doubt asked about. `notes` grows as the log is read."""
    columns = cells.log_columns(sheet, answers)
    cells.require_date(sheet, columns)
    Tags(sheet, columns, answers).confirm()
    sheet, others = of_one_species(sheet, columns.get("species"), columns["tag"], answers)
    log = Log(sheet, columns, answers, notes)
    notes.extend(others)
    calendar = cut_of(answers) == "years" and month_number(answers.get("year-start") or "1") == 1
    if (
        not calendar
        and holds_years(sheet, columns["date"])
        and not date_parts(sheet, columns["date"], answers)
    ):
        raise InputError(
            f"{sheet.place(0, columns['date'])} holds only years, so occasions are calendar years. "
            "If another column holds the month, name it with --month-column."
        )
    days = dates(sheet, columns["date"], answers)
    animals, remarks = Tags(sheet, columns, answers).animals(days)
    notes.extend(remarks)
    log.leave_out("Captures with no tag are left out", "no tag", np.flatnonzero(animals < 0), "no-tag")
    undated = np.flatnonzero(np.isnat(days) & (animals >= 0))
    log.leave_out("Captures with no date are left out", "no date", undated, "date-column")
    animals[undated] = -1
    days[np.isnat(days)] = np.nanmin(days)
    removed, absent, telling = _deaths(log, animals, days)
    return Captures(log, np.where(absent, -1, animals), days, removed, telling)


def of_one_species(
    sheet: Sheet, column: int | None, tag: int | None, answers: Mapping[str, str]
) -> tuple[Sheet, list[str]]:
    """The rows of the chosen species, and notes. To group by species is to keep all."""
    grouped = column is not None and column in map(sheet.index, listed(answers.get("groups", "")))
    kept, said = chosen_species(sheet, column, tag, answers, grouped)
    if not kept:
        return sheet, [said] * bool(said)
    others, first = kept.count(False), sheet.row_numbers[kept.index(False) + 1]
    note = f"Rows that are {said} are left out: {others:,}, the first in row {first}."
    rows = [row for row, wanted in enumerate(kept, 1) if wanted]
    return sheet.with_rows(rows), [left_out(note, said, others, first, "species")]


def _histories(captures: Captures) -> Histories:
    log, animals, days, removed = captures.log, captures.animals, captures.days, captures.removed
    sheet, columns, answers, alive = log.sheet, log.columns, log.answers, animals >= 0
    occasions = cut_occasions(days[alive], sheet.source, answers)
    log.notes.extend(occasions.notes)
    when = np.full(len(days), -1)
    when[alive] = occasions.of_capture
    outside = np.flatnonzero(alive & (when < 0))
    log.leave_out(
        "Captures outside every occasion are left out", "outside every occasion", outside, "occasions"
    )
    if len(np.unique(when[when >= 0])) < 2:
        raise InputError(
            f"{sheet.source}: the captures, from {days.min()} to {days.max()}, fall in fewer than two "
            "occasions. Survival needs at least two: cut them into seasons, months or date ranges."
        )
    visits = _visits(log, animals, days, when)
    classed = bool(listed(answers.get("size-classes", ""))) and not _single_state(answers)
    sizes = visits.mean(log.measures("length", strict=classed)) if "length" in columns else None
    names, states = _states(log, visits, sizes, occasions.times)
    kept = np.flatnonzero(states)
    who, starts, history = np.unique(visits.animals[kept], return_index=True, return_inverse=True)
    check_size(len(who), len(occasions.names), sheet.source)
    codes = np.zeros((len(who), len(occasions.names)), np.int8)
    codes[history, visits.occasions[kept]] = states[kept]
    first_rows = visits.first_rows[kept[starts]]
    factors, covariates = {}, {}
    if "sex" in columns:
        factors["sex"] = _sexes(log, animals)[who]
    if sizes is not None:
        covariates[FIRST_SIZE] = sizes[kept[starts]]
        log.report("Animals with no size at first capture", first_rows[np.isnan(covariates[FIRST_SIZE])])
    if "age" in columns:
        covariates[FIRST_AGE] = _first_ages(log, visits, occasions.times, kept[starts])
        log.report("Animals of unknown age", first_rows[np.isnan(covariates[FIRST_AGE])])
    used = set(_add_chosen(log, first_rows, factors, covariates))
    used.update(date_parts(sheet, columns["date"], answers).values(), captures.fate_columns)
    used.update(map(sheet.index, listed(answers.get("marks-within", ""))))
    by_state = len(names) > 1 and not listed(answers.get("size-classes", ""))
    used |= {column for role, column in columns.items() if role != "state" or by_state}
    log.notes.extend(unused_columns(sheet, used))
    marked = [None if animal < 0 else animal for animal in animals.tolist()]
    log.notes.extend(pooled_kinds(sheet, used | set(columns.values()), marked, answers, "species" in columns))
    lost = np.isin(who, animals[removed])
    log.report(
        "Animals that died in handling or were removed count as losses on capture", np.flatnonzero(removed)
    )
    return Histories(
        codes,
        np.ones(len(who), np.int64),
        lost,
        np.diff(occasions.times),
        states=tuple(names),
        occasions=occasions.names,
        factors=factors,
        covariates=covariates,
        occasion_factors={"season": np.array(occasions.seasons)} if len(set(occasions.seasons)) > 1 else {},
        lines=np.array(sheet.row_numbers)[first_rows + 1],
        source=sheet.source,
        calendar=cut_of(answers),
        notes=tuple(log.notes),
    )


def _deaths(log: Log, animals: Integers, days: Days) -> tuple[Mask, Mask, list[int]]:
    """The rows of removals; those of animals found dead or not found; the columns that say so."""
    known = {at for role, at in log.columns.items() if role != "state"} | {SITE.column_in(log.sheet)}
    known.update(date_parts(log.sheet, log.columns["date"], log.answers).values())
    heeded = log.answers.get("fate-column") != "none"
    rows = np.lexsort((days, animals))
    rows = rows[animals[rows] >= 0]
    last, years = np.diff(animals[rows], append=-1) != 0, days[rows].astype("datetime64[Y]").astype(np.int64)
    others = [at for at in range(log.sheet.shape[1]) if heeded and at not in known]
    remarks = {at: last_words(log.sheet, at, rows, last, years) for at in others}
    told = fates(log.sheet, log.columns.get("fate"), remarks, log.answers)
    log.notes.extend(told.notes)
    removed, found = told.removed, told.found_dead
    unseen = np.flatnonzero(told.unseen & (animals >= 0))
    log.leave_out("Records of animals that were not seen are left out", "not seen", unseen, "fates")
    animals = np.where(told.unseen, -1, animals)
    if animals.max() < 0:
        raise InputError(f"{log.sheet.source}: no row has a tag, a date and an animal that was seen.")
    tagged, stamps = animals >= 0, days.astype(np.int64)
    gone = (removed | found) & tagged
    ends = np.full(animals.max() + 1, stamps.max())
    np.minimum.at(ends, animals[gone], stamps[gone])
    if (ghosts := np.flatnonzero(tagged & ~found & (stamps > ends[animals]))).size:
        death = np.flatnonzero(gone & (animals == animals[ghosts[0]]) & (stamps < stamps[ghosts[0]]))[0]
        raise InputError(
            f"{log.sheet.place(ghosts[0] + 1)}: {quoted(log.sheet.cells[death + 1][log.columns['tag']])} is "
            f"caught after its death or removal in row {log.sheet.row_numbers[death + 1]}. "
            "Check the tag and the dates; a tag that was used again needs a new name."
        )
    if not (tagged & ~found).any():
        raise InputError(f"{log.sheet.source}: every animal was found dead, so there are no live captures.")
    log.leave_out(
        "Records of animals found dead are not live captures, and are left out",
        "found dead",
        np.flatnonzero(found & tagged),
        "fates",
    )
    return removed & tagged, found | told.unseen, told.columns


def _visits(log: Log, animals: Integers, days: Days, when: Integers) -> _Visits:
    rows = np.lexsort((days, animals))
    rows = rows[when[rows] >= 0]
    new = np.r_[True, (np.diff(animals[rows]) != 0) | (np.diff(when[rows]) != 0)]
    log.report("Repeat captures within an occasion count once", rows[~new])
    return _Visits(rows, np.cumsum(new) - 1, rows[new], animals[rows[new]], when[rows[new]])


def _single_state(answers: Mapping[str, str]) -> bool:
    return answers.get("kind") in ("cjs", "pradel") or answers.get("states") == "merge"


def _states(log: Log, visits: _Visits, sizes: Array | None, times: Array) -> tuple[list[str], Integers]:
    """The states' names, and each visit's state: 0 if it is left out."""
    sheet, classes = log.sheet, log.answers.get("size-classes", "")
    if _single_state(log.answers) or not (listed(classes) or "state" in log.columns):
        if listed(classes):
            log.notes.append("This model has one state, so the size classes are not used.")
        return ["1"], np.ones(len(visits.animals), np.int64)
    if listed(classes):
        if sizes is None:
            raise InputError(f"{sheet.source}: size classes need a column of lengths. Say which it is.")
        names, cuts = read_classes(classes)
        states = classify(sizes, cuts)
        if states.any() and (empty := [name for at, name in enumerate(names, 1) if at not in states]):
            raise InputError(
                f"Size classes: no capture is in {quoted(empty[0])}. Sizes in {sheet.source} run from "
                f"{np.nanmin(sizes):g} to {np.nanmax(sizes):g}: give cuts in that unit, with animals in each class."
            )
    else:
        found = cells.labels(sheet, log.columns["state"])[visits.rows]
        names = sorted(set(found.tolist()) - {UNKNOWN})
        limits.at_most(len(names), limits.STATES, "states", sheet.place(0, log.columns["state"]))
        known = np.flatnonzero(found != UNKNOWN)
        codes = np.searchsorted(names, found[known]) + 1 if names else known
        stated, first = np.unique(visits.of_row[known], return_index=True)
        states = np.zeros(len(visits.animals), np.int64)
        states[stated] = codes[first]
        changed = visits.rows[known[codes != states[visits.of_row[known]]]]
        log.report("Changes of state within an occasion are ignored", changed)
    if not states.any():
        raise InputError(f"{sheet.source}: no capture has a size or a state. Check the columns.")
    states, notes = fill_states(
        states,
        visits.animals,
        times[visits.occasions],
        len(names) if listed(classes) else None,
        lambda visit: sheet.place(visits.first_rows[visit] + 1),
        log.answers,
    )
    log.notes.extend(notes)
    if listed(classes):
        kept = np.flatnonzero(states)
        shrunk = kept[1:][(np.diff(visits.animals[kept]) == 0) & (np.diff(states[kept]) < 0)]
        log.report(
            "Moves to a smaller class, which may be errors of measurement, are kept",
            visits.first_rows[shrunk],
        )
    return names, states


def _sexes(log: Log, animals: Integers) -> Labels:
    """By animal: the sex most often recorded, or unknown in a tie."""
    found = cells.sexes(log.sheet, log.columns["sex"])
    rows = np.flatnonzero((found != UNKNOWN) & (animals >= 0))
    names, which = np.unique(found[rows], return_inverse=True)
    limits.at_most(len(names), limits.STATES, "sexes", log.sheet.place(0, log.columns["sex"]))
    votes = np.zeros((animals.max() + 1, len(names) + 1), int)
    np.add.at(votes, (animals[rows], which), 1)
    clear = ((votes == votes.max(axis=1, keepdims=True)).sum(axis=1) == 1) & votes.any(axis=1)
    who, first = np.unique(animals[rows], return_index=True)
    log.report(
        "Animals recorded as both sexes take the commoner, or Unknown in a tie",
        rows[first[(votes[who] > 0).sum(axis=1) > 1]],
        Caution,
    )
    return np.array([*names, UNKNOWN])[np.where(clear, votes.argmax(axis=1), len(names))]


def _first_ages(log: Log, visits: _Visits, times: Array, starts: Integers) -> Array:
    """Each animal's age at the visit in `starts`, counted from the earliest visit that gives an age."""
    births = times[visits.occasions] - visits.mean(log.measures("age"))
    known = np.flatnonzero(~np.isnan(births))
    who, first = np.unique(visits.animals[known], return_index=True)
    born = np.full(visits.animals.max() + 1, np.nan)
    born[who] = births[known[first]]
    ages = np.round(times[visits.occasions[starts]] - born[visits.animals[starts]], 9)
    log.report(
        "Later ages that put a birth after the first capture are not used",
        visits.first_rows[starts[ages < 0]],
    )
    return np.where(ages < 0, np.nan, ages)


def _add_chosen(
    log: Log, rows: Integers, factors: dict[str, Labels], covariates: dict[str, Array]
) -> list[int]:
    """The columns named as groups and covariates, as they stand at each animal's first capture."""
    sheet = log.sheet
    groups, numbers = (
        list(map(sheet.index, listed(log.answers.get(key, "")))) for key in ("groups", "covariates")
    )
    species = log.columns.get("species")
    if (
        species is not None
        and species not in groups
        and len(set(cells.labels(sheet, species)) - {UNKNOWN}) > 1
    ):
        factors["species"] = cells.labels(sheet, species)[rows]
    for column in groups:
        if column != log.columns.get("sex") or sheet.header[column].casefold() != "sex":
            name = formula_name(sheet.header[column], [GROUP, *factors, *covariates])
            factors[name] = cells.labels(sheet, column)[rows]
    for column in numbers:
        name = formula_name(sheet.header[column], [GROUP, *factors, *covariates])
        covariates[name] = sheet.numbers(column, allow_missing=True)[rows]
    return groups + numbers
