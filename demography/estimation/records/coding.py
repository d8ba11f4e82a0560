"""What the readers of capture data share: histories from text, counts, names and typed lists."""

import keyword
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ... import limits
from ...arrays import Array, Mask
from ...errors import InputError, Question, answered, quoted
from ..summary import Caution, ColumnUse, LeftOut, OnColumns, ReadingSummary, left_out, tally
from .histories import DIED, NOT_SAMPLED, SURVIVED, Histories, Integers
from .holdings import KNOWN_FATES, Recognised, not_live, said_live

MOST_ANIMALS = 10**9  # that share one history
MOST_CELLS = 40_000_000  # histories × occasions
LAYOUTS = {
    "log": "A row for each capture",
    "histories": "A column of histories",
    "wide": "A column for each occasion",
}
KINDS = ("live", "cjs", "multistate", "pradel", "known-fate")
# Effects that a fit supplies. Not "age": a column of that name is the user's, and hides the built-in effect.
RESERVED = ("time", "state", "move", "cohort", "trend", "season")

Codes = NDArray[np.int8]


@dataclass(frozen=True)
class CaptureReading:
    """Histories, with what a form needs in order to correct them."""

    histories: Histories
    layout: Literal["inp", "histories", "wide", "log"]
    used: Mapping[str, str] = field(default_factory=dict)  # each answer in force, whether given or guessed
    columns: tuple[ColumnUse, ...] = ()

    @property
    def summary(self) -> ReadingSummary:
        histories, names = self.histories, self.histories.occasion_names
        fates = histories.kind == "known-fate"
        totals = [
            tally(histories.animals, "animal"),
            tally(self.captures, "interval at risk" if fates else "capture"),
            tally(len(names), "interval" if fates else "occasion"),
        ]
        return ReadingSummary(
            histories.source,
            LAYOUTS.get(self.layout, "Program MARK's format"),
            ", ".join(totals) + f" ({names[0]} to {names[-1]})" * (names[0] != "1"),
            self.columns,
            tuple(note for note in histories.notes if isinstance(note, LeftOut)),
            tuple(note for note in histories.notes if not isinstance(note, LeftOut | OnColumns)),
        )

    @property
    def captures(self) -> int:
        """One for each animal and occasion; for known fates, intervals at risk."""
        return int((self.histories.codes > 0).sum(axis=1) @ self.histories.counts)


def listed(text: str) -> list[str]:
    """The items of "a, b". The word "none" is an empty list."""
    items = [item.strip() for item in text.split(";" if ";" in text else ",")]
    return [] if text.strip().lower() == "none" else list(filter(None, items))


def listed_numbers(text: str) -> list[str]:
    """The items of "1, 2", "1 2" or "1; 2". An empty place is kept, so that it can be refused."""
    return re.split(r"\s*;\s*" if ";" in text else r"\s*,\s*|\s+", text.strip().rstrip(",;"))


def formula_name(header: str, taken: Collection[str]) -> str:
    """A name that can stand in a formula: "Wing length (mm)" is wing_length_mm."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", header) if not unicodedata.combining(c))
    name = re.sub(r"[^A-Za-z0-9]+", "_", plain).strip("_")[:40]
    name = (name if header.isascii() and header == name else name.lower()) or "x"
    if name[0].isdigit():
        name = f"x{name}"
    if name.lower() in RESERVED or keyword.iskeyword(name):
        name = f"{name}_1"
    found, copy = name, 1
    while found in taken:
        found = f"{name}_{(copy := copy + 1)}"
    return found


def check_size(rows: int, occasions: int, place: str) -> None:
    limits.at_most(occasions, limits.OCCASIONS, "occasions", place)
    limits.at_most(rows * occasions, MOST_CELLS, "histories × occasions", place)


def whole_counts(values: Array, lines: Integers, source: str) -> Integers:
    """Counts of animals, with a row for each of `lines`."""
    if (bad := np.argwhere((values != np.round(values)) | (np.abs(values) > MOST_ANIMALS))).size:
        raise InputError(
            f"{source}, line {lines[bad[0, 0]]}: {values[tuple(bad[0])]:g} is not a count of animals. "
            "If this column is a covariate, name the groups and covariates."
        )
    return values.astype(np.int64)


def from_text(
    texts: Sequence[str], lines: Integers, source: str, answers: Mapping[str, str], unpaired: bool = False
) -> Histories:
    """One animal for each history such as "0110", "0AB0" or, for known fates, "101100".

    With `unpaired`, the file says that each code is an occasion.
    """
    lengths = np.fromiter(map(len, texts), np.int64, len(texts))
    sizes, shares = np.unique(lengths, return_counts=True)
    usual = int(lengths[np.argmax(np.isin(lengths, sizes[shares == shares.max()]))])
    if (odd := np.flatnonzero(lengths != usual)).size:
        row = odd[0]
        zeros = " A spreadsheet drops leading zeros unless the column is text." * (
            bool(lengths[row] < lengths.max()) and not any(text.startswith("0") for text in texts)
        )
        raise InputError(
            f"{source}, line {lines[row]}: the history {quoted(texts[row])} has {lengths[row]} codes, but "
            f"others have {usual}. Give every history one code for each occasion.{zeros}"
        )
    if usual > 2 * limits.OCCASIONS:  # too long even as pairs
        check_size(len(texts), usual, f"{source}, line {lines[0]}")
    signs = np.frombuffer("".join(texts).encode("ascii", "replace"), np.uint8).reshape(len(texts), usual)
    present = [chr(sign) for sign in np.flatnonzero(np.bincount(signs.ravel()))]

    def where(sign: str) -> str:
        row, column = np.argwhere(signs == ord(sign))[0]
        return f"{source}, line {lines[row]}: the code {quoted(texts[row][column])} in {quoted(texts[row])}"

    if strange := [sign for sign in present if not sign.isalnum() and sign != "."]:
        raise InputError(f"{where(strange[0])} is unknown. Use 0, 1, a state's letter or digit, or a dot.")
    kind = answered(answers, "kind", KINDS)
    answered(answers, "recoveries", ["no"])
    states = [sign for sign in present if sign not in "0."]
    others = [sign for sign in states if sign != "1"]
    if not (kind == "known-fate" or said_live(answers) or unpaired):
        _refuse_pairs(signs, source, named=bool(kind), plain=not others)
    guessed = not (kind or others or unpaired or said_live(answers)) and _looks_like_fates(signs)
    if kind == "known-fate" or guessed:
        if others:
            raise InputError(f"{where(others[0])} is unknown. Known fates are pairs: 10, 11 or 00.")
        guess = "The histories are read as known fates: 10 survived, 11 died. This is a guess."
        return replace(_fates(signs, lines, source), notes=() if kind else (Caution(guess),))
    if others and answers.get("states") != "merge":
        if kind in ("cjs", "pradel"):
            raise InputError(
                f"{where(others[0])} is unknown: this model takes 0 and 1. If the codes are states, fit "
                "a multistate model, or count them all as seen with --states merge."
            )
        seen = int(np.isin(signs, [ord(sign) for sign in others]).sum())
        if not kind and "1" in states and (seen == 1 or "O" in others or "l" in others):
            raise Question(
                f"{where(others[0])} may be a slip. Mend it, or say that it is a state.",
                "kind",
                {"multistate": "It is a state"},
            )
    table = np.zeros(256, np.int8)
    table[ord(".")] = NOT_SAMPLED
    table[[ord(sign) for sign in states]] = np.arange(1, len(states) + 1)
    return live(table[signs], states, lines, source, answers)


def live(
    codes: Codes, states: Sequence[str], lines: Integers, source: str, answers: Mapping[str, str]
) -> Histories:
    """One animal for each row. The answer "states" renames the states, or with "merge" makes them one."""
    place = f"{source}, line {lines[0]}"
    check_size(len(codes), codes.shape[1], place)
    if codes.shape[1] < 2:
        raise InputError(f"{place}: there is only one occasion. Survival needs at least two.")
    if answers.get("states") == "merge":
        codes, states = np.minimum(codes, 1), ["1"]
    elif names := listed(answers.get("states", "")):
        if len(set(names)) != len(names) or len(names) != len(states):
            raise InputError(
                f"States: give {len(states)} different names, for the codes {', '.join(states)}."
            )
        states = names
    limits.at_most(len(states), limits.STATES, "states", source)
    return replace(_single(codes, codes.shape[1] - 1, lines, source), states=tuple(states) or ("1",))


def _single(codes: Codes, intervals: int, lines: Integers, source: str) -> Histories:
    ones = np.ones(len(codes), np.int64)
    return Histories(codes, ones, ones < 0, np.ones(intervals), lines=lines, source=source)


def _pairs(signs: NDArray[np.uint8]) -> tuple[Mask, Mask]:
    return signs[:, ::2] == ord("1"), signs[:, 1::2] == ord("1")


def _after_death(watched: Mask, died: Mask) -> Mask:
    return np.asarray(watched[:, 1:] & np.logical_or.accumulate(died, axis=1)[:, :-1])


def _refuse_pairs(signs: NDArray[np.uint8], source: str, named: bool, plain: bool) -> None:
    """Histories of live and dead codes in turn. Known fates are refused only if a live model was `named`."""
    if plain and _looks_like_fates(signs):
        if named:
            raise not_live(source, KNOWN_FATES)
    elif plain and _looks_like_recoveries(signs):
        found = Recognised("recoveries", "the codes come in pairs, with one release and at most one death")
        raise not_live(source, found, "recoveries", "no")
    elif _looks_like_live_dead(signs):
        reason = "no history starts in an even column, and none goes on after a sighting in one"
        raise not_live(source, Recognised("live-dead", reason))


def _looks_like_live_dead(signs: NDArray[np.uint8]) -> bool:
    if signs.shape[1] % 2 or signs.shape[1] < 4:
        return False
    seen = (signs != ord("0")) & (signs != ord("."))
    alive, died = seen[:, ::2], seen[:, 1::2]
    unmarked = died & ~np.logical_or.accumulate(alive, axis=1)
    return bool(died[:, :-1].any() and not unmarked.any() and not _after_death(alive | died, died).any())


def _looks_like_fates(signs: NDArray[np.uint8]) -> bool:
    if signs.shape[1] % 2 or signs.shape[1] < 4:
        return False
    watched, died = _pairs(signs)
    return not (died & ~watched).any() and not _after_death(watched, died).any()


def _looks_like_recoveries(signs: NDArray[np.uint8]) -> bool:
    if signs.shape[1] % 2 or signs.shape[1] < 6:
        return False
    released, died = _pairs(signs)
    once = (released.sum(axis=1) == 1).all() and (died.sum(axis=1) <= 1).all()
    in_order = not (died & ~np.logical_or.accumulate(released, axis=1)).any()
    return bool(once and in_order and released.any(axis=0).sum() > 2 and died.any(axis=0).sum() > 2)


def _fates(signs: NDArray[np.uint8], lines: Integers, source: str) -> Histories:
    pairs = "Known fates are pairs: 10 survived, 11 died, 00 not at risk."
    if signs.shape[1] % 2:
        raise InputError(f"{source}, line {lines[0]}: {signs.shape[1]} codes is an odd number. {pairs}")
    watched, died = _pairs(signs)
    check_size(len(watched), watched.shape[1], f"{source}, line {lines[0]}")
    for faults, first, cause in (
        (died & ~watched, 1, "is 01, a death of an animal that was not at risk"),
        (_after_death(watched, died), 2, "has the animal at risk after its death"),
    ):
        if faults.any():
            row, column = np.argwhere(faults)[0]
            raise InputError(f"{source}, line {lines[row]}: interval {column + first} {cause}. {pairs}")
    codes = np.where(died, DIED, watched * SURVIVED).astype(np.int8)
    return replace(_single(codes, codes.shape[1], lines, source), kind="known-fate")


def counted(histories: Histories, rows: Integers, counts: Integers, may_be_sites: bool) -> Histories:
    """These rows, with MARK's signed counts. Rows that hold no animal or no capture are left out.

    An animal that was never caught has no history, so many empty ones are a sign of occupancy surveys.
    """
    empty = (histories.codes.max(axis=1)[rows] <= 0) & (counts != 0)
    notes, unseen, total = list(histories.notes), np.abs(counts[empty]).sum(), np.abs(counts).sum()
    if may_be_sites and histories.kind == "live" and max(2, 0.05 * total) <= unseen < total:
        reason = f"{unseen:,} of its {total:,} histories are all 0, as at sites where nothing was found"
        raise not_live(histories.source, Recognised("occupancy", reason, rivals=("live",)))
    if empty.any():
        first = int(rows[empty][0])
        note = f"Histories with no capture are left out: {unseen:,}, the first at {histories.place(first)}."
        line = first + 1 if histories.lines is None else histories.lines[first]
        notes.append(left_out(note, "no capture", unseen, line))
    kept = ~empty & (counts != 0)
    if not kept.any():
        raise InputError(f"{histories.source} holds no captures: every history or count is 0.")
    rows, counts = rows[kept], counts[kept]
    if (counts < 0).any():
        notes.append(f"Animals removed at their last capture: {-counts[counts < 0].sum():,}.")
    return histories.take(rows, counts=np.abs(counts), lost=counts < 0, notes=tuple(notes))
