"""A log with a row for each capture, cut into occasions and states.

A "visit" is one animal in one occasion, however many times it was caught in it.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ... import limits
from ...arrays import Array, Mask
from ...errors import InputError, quoted
from ...files.tables import Sheet
from ...files.tables.columns import Columns, unused_columns, used_columns
from ...files.tables.numbers import kind_of
from ..dates import Days
from . import log_columns as cells
from .coding import CaptureReading, check_size, formula_name, listed
from .histories import FIRST_AGE, GROUP, Caution, Histories, Integers, Labels
from .log_columns import UNKNOWN
from .occasions import cut_occasions, cut_of
from .size_classes import classify, fill_states, read_classes
from .summary import left_out

FIRST_SIZE = "first_size"  # the covariate that holds the size in the occasion of first capture

_ROUNDED_TAG = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class _Log:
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

    def report(self, what: str, rows: Integers, kind: type[str] = str) -> None:
        if rows.size:
            first = self.sheet.row_numbers[int(rows.min()) + 1]
            self.notes.append(kind(f"{what}: {rows.size:,}, the first in row {first}."))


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
            "Known fates need histories of pairs: 10 survived, 11 died, 00 not at risk."
        )
    columns = cells.log_columns(sheet, answers)
    cells.require_columns(sheet, columns)
    log = _Log(sheet, columns, answers)
    log.notes.append(f"Each row is a capture, with {used_columns(sheet, columns)}.")
    animals = _animals(log)
    days = cells.dates(sheet, columns["date"], answers)
    removed, found_dead = _deaths(log, animals, days)
    alive = (animals >= 0) & ~found_dead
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
    sizes = visits.mean(cells.measures(sheet, columns["length"], "length")) if "length" in columns else None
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
    used.update(cells.date_parts(sheet, columns["date"]).values())
    by_state = len(names) > 1 and not listed(answers.get("size-classes", ""))
    used |= {column for role, column in columns.items() if role != "state" or by_state}
    log.notes.extend(unused_columns(sheet, used))
    lost = np.isin(who, animals[removed])
    log.report(
        "Animals that died in handling or were removed count as losses on capture", np.flatnonzero(removed)
    )
    histories = Histories(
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
    return CaptureReading(histories, "log", columns=cells.column_uses(sheet, columns, answers))


def _animals(log: _Log) -> Integers:
    """Each row's animal, from 0, or −1 without a tag. Tags are text: 007 is not 7."""
    sheet, column = log.sheet, log.columns["tag"]
    tags = sheet.column(column)
    numbers, similar, twins = dict[str, int](), dict[str, str](), []
    for tag in dict.fromkeys(tags):
        if _ROUNDED_TAG.fullmatch(tag):
            raise InputError(
                f"{sheet.place(tags.index(tag) + 1, column)}: a spreadsheet has rounded the tag {quoted(tag)}, "
                "so animals cannot be told apart. Export the tags again, as text."
            )
        if (
            tag
            and (tag[0].isdecimal() or kind_of(tag) != "missing")
            and tag.lower() not in ("unmarked", "untagged")
        ):
            numbers[tag] = len(numbers)
            if (other := similar.setdefault(tag.casefold().lstrip("0"), tag)) != tag:
                twins.append(f"{quoted(other)} and {quoted(tag)}")
    if not numbers:
        raise InputError(f"{sheet.place(0, column)}: this column holds no tags. Choose another.")
    if twins:
        log.notes.append(
            Caution(
                f"Tags that differ only in case or leading zeros count as different animals: {len(twins):,}, "
                f"such as {twins[0]}."
            )
        )
    animals = np.array([numbers.get(tag, -1) for tag in tags])
    log.leave_out("Captures with no tag are left out", "no tag", np.flatnonzero(animals < 0), "tag-column")
    return animals


def _deaths(log: _Log, animals: Integers, days: Days) -> tuple[Mask, Mask]:
    """The rows of removals, and of animals found dead."""
    if "fate" not in log.columns:
        return np.zeros(len(days), bool), np.zeros(len(days), bool)
    removed, found, others = cells.fates(log.sheet, log.columns["fate"], log.answers)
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
    if others:
        log.notes.append(f"These fates count as released alive: {', '.join(map(quoted, others[:10]))}.")
    log.leave_out(
        "Records of animals found dead are not live captures, and are left out",
        "found dead",
        np.flatnonzero(found),
        "fate-column",
    )
    return removed & tagged, found


def _visits(log: _Log, animals: Integers, days: Days, when: Integers) -> _Visits:
    rows = np.lexsort((days, animals))
    rows = rows[when[rows] >= 0]
    new = np.r_[True, (np.diff(animals[rows]) != 0) | (np.diff(when[rows]) != 0)]
    log.report("Repeat captures within an occasion count once", rows[~new])
    return _Visits(rows, np.cumsum(new) - 1, rows[new], animals[rows[new]], when[rows[new]])


def _states(log: _Log, visits: _Visits, sizes: Array | None, times: Array) -> tuple[list[str], Integers]:
    """The states' names, and each visit's state: 0 if it is left out."""
    sheet, classes = log.sheet, log.answers.get("size-classes", "")
    single = log.answers.get("kind") in ("cjs", "pradel") or log.answers.get("states") == "merge"
    if single or not (listed(classes) or "state" in log.columns):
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


def _sexes(log: _Log, animals: Integers) -> Labels:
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


def _first_ages(log: _Log, visits: _Visits, times: Array, starts: Integers) -> Array:
    """Each animal's age at the visit in `starts`, counted from the earliest visit that gives an age."""
    births = times[visits.occasions] - visits.mean(cells.measures(log.sheet, log.columns["age"], "age"))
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
    log: _Log, rows: Integers, factors: dict[str, Labels], covariates: dict[str, Array]
) -> list[int]:
    """The columns named as groups and covariates, as they stand at each animal's first capture."""
    sheet = log.sheet
    groups, numbers = (
        list(map(sheet.index, listed(log.answers.get(key, "")))) for key in ("groups", "covariates")
    )
    for column in groups:
        if column != log.columns.get("sex"):
            name = formula_name(sheet.header[column], [GROUP, *factors, *covariates])
            factors[name] = cells.labels(sheet, column)[rows]
    for column in numbers:
        name = formula_name(sheet.header[column], [GROUP, *factors, *covariates])
        covariates[name] = sheet.numbers(column, allow_missing=True)[rows]
    return groups + numbers
