"""Matrices that are the seasons of one year: their order, their births, and when the year is counted.

Each season carries the stages that it starts with (its columns) to those that it ends with (its rows).
"""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...errors import InputError, quoted
from ...model.schema import Census
from ..imported import ImportLog, Season
from ..names import listed, listing, one_of
from . import split
from .building import tidy
from .grouping import Group
from .matrices import name_key

ORDER = "season-order"

_CALENDARS = [
    ["spring", "summer", "autumn|fall", "winter"],
    ["jan(uary)?", "feb(ruary)?", "mar(ch)?", "apr(il)?", "may", "june?", "july?", "aug(ust)?",
     "sep(t|tember)?", "oct(ober)?", "nov(ember)?", "dec(ember)?"],
]  # fmt: skip
_NAMED_CORRECTION = re.compile(r'\s*(?:"((?:[^"]|"")*)"|([^:;=]*)):([^;]*)(?:;|$)')


def in_order(groups: Sequence[Group], log: ImportLog) -> list[Group]:
    """The seasons from the census on, each with named stages that are those on which the one before ends."""
    by_label = {re.sub(r"^matrix (?=\d+$)", "season ", group.label): group for group in groups}
    labels = list(by_label)
    if text := log.answers.get(ORDER):
        order = listed(text, labels, "season", "The order of the seasons")
        if missing := [label for label in labels if label not in order]:
            raise InputError(f"The order of the seasons leaves out {listing(missing)}. List each one once.")
    elif (order := _by_calendar(labels)) != labels:
        log.notes.append("The seasons were put in the order of the calendar, which is not that of the input.")
    return _linked([replace(by_label[label], label=label) for label in order])


def _by_calendar(labels: list[str]) -> list[str]:
    """Files come in the order of the alphabet. If all are named as seasons or months, the first starts the year."""
    for calendar in _CALENDARS:
        found = [
            [
                at
                for at, word in enumerate(calendar)
                if re.search(rf"(?i)(?<![^\W_])({word})(?![^\W_])", label)
            ]
            for label in labels
        ]
        places = [each[0] for each in found if len(each) == 1]
        if len(set(places)) == len(labels):
            after = [(place - places[0]) % len(calendar) for place in places]
            return [label for _, label in sorted(zip(after, labels, strict=True))]
    return labels


def _linked(groups: list[Group]) -> list[Group]:
    starts = []
    for before, group in pairwise([groups[-1], *groups]):
        if len(before.whole) != group.whole.shape[1]:
            raise InputError(
                f"{quoted(before.label)} ends with {len(before.whole)} stages (its rows), but {quoted(group.label)} "
                f"follows it and starts with {group.whole.shape[1]} (its columns). Check the order of the seasons."
            )
        starts.append(
            group.starts or before.ends or tuple(f"stage {n + 1}" for n in range(len(before.whole)))
        )
    linked = []
    for at, group in enumerate(groups):
        following, ends = groups[(at + 1) % len(groups)].label, starts[(at + 1) % len(groups)]
        own, wanted = list(map(name_key, group.ends or ends)), list(map(name_key, ends))
        if own != wanted:
            if sorted(own) != sorted(wanted) or len(set(own)) < len(own):
                raise InputError(
                    f"{quoted(group.label)} ends with the stages {listing(group.ends)}, but {quoted(following)} "
                    f"follows it and starts with {listing(ends)}. Check the order of the seasons, and the names."
                )
            ends = tuple(ends[wanted.index(name)] for name in own)
        linked.append(replace(group, starts=starts[at], ends=ends))
    return linked


def with_births(groups: Sequence[Group], males: Collection[str], log: ImportLog) -> list[Season]:
    """Each season's U and F: as given, or as proposed and then corrected."""
    own = corrections(log.answers.get("births", ""), [group.label for group in groups])
    seasons = []
    for group in groups:
        whole, survival, fertility = group.whole, group.survival, group.fertility
        if survival is None or fertility is None:
            if group.starts == group.ends:
                shares = split.proposed_shares(whole[None], np.isin(group.starts, list(males)))
            else:
                shares = split.proposed_between(whole, group.starts, group.ends)
            try:
                shares = split.corrected_shares(shares, whole, own.get(group.label, ""))
            except InputError as error:
                raise InputError(f"In {group.label}: {error}") from None
            survival, fertility = tidy(whole * (1 - shares)), tidy(whole * shares)
        parts, proposed = (survival.copy(), fertility), group.fertility is None
        seasons.append(Season(group.label, group.starts, group.ends, *parts, proposed, group.time_step))
    return seasons


def corrections(text: str, labels: Sequence[str]) -> dict[str, str]:
    """Each season's part of text such as `spring: 1,1=0.2; winter: 1,2=none`."""
    found: dict[str, str] = {}
    position = 0
    while text[position:].strip("; \n"):
        if not (named := _NAMED_CORRECTION.match(text, position)):
            raise InputError(
                f"Births: {quoted(text[position:].strip())} names no season. "
                f"Write SEASON: ROW,COLUMN=AMOUNT, such as {correction(labels[0], 0, 1, 'all')}."
            )
        name = named[2].strip() if named[1] is None else named[1].replace('""', '"')
        label, position = one_of(name, labels, "season", "Births"), named.end()
        found[label] = f"{found.get(label, '')};{named[3]}"
    return found


def correction(label: str, row: int, column: int, amount: str) -> str:
    """The text that `corrections` reads, for a cell counted from 0."""
    name = '"' + label.replace('"', '""') + '"' if re.search('[:;="]', label) else label
    return f"{name}: {row + 1},{column + 1}={amount}"


def census_of(seasons: Sequence[Season]) -> Census:
    """After the births if only the last season has any: a mother must then live through the year to breed."""
    breeding = [bool(season.fertility.any()) for season in seasons]
    return "post" if breeding[-1] and not any(breeding[:-1]) else "pre"


def length_of(groups: Sequence[Group], log: ImportLog) -> float:
    """The years in a whole cycle: the sum of the seasons' steps, if the input gives them all, and otherwise 1."""
    steps = [group.time_step for group in groups if group.time_step]
    if len(steps) < len(groups):
        log.notes.extend(["Only some seasons give their length, so together they are a year."] * bool(steps))
        return 1.0
    total = math.fsum(steps)
    total = 1.0 if abs(total - 1) <= 0.045 else round(total, 9)  # twelve months of 0.08
    log.notes.append(f"The seasons' steps add up to the model's, which in years is {total:g}.")
    return total


def describe(seasons: Sequence[Season], log: ImportLog) -> None:
    labels = [season.label for season in seasons]
    log.notes.append(
        f"The {len(seasons)} matrices are seasons, taken in this order: {listing(labels)}. "
        f"Animals are counted as {labels[0]} begins. Young that are born and live to the next count are births."
    )
    if seasons[0].proposed:
        cells = [
            f"{season.label}: {row + 1},{column + 1}"
            for season in seasons
            for row, column in np.argwhere(season.fertility)
        ]
        log.notes.append(split.births_note(cells))
    breeding = [season for season in seasons if season.fertility.any()]
    if len(breeding) > 1:
        log.notes.append(
            "There are births in several seasons. A forecast draws a year's births at once, "
            "and apart from the mother's survival, which is an approximation."
        )
    elif breeding and breeding[0] not in (seasons[0], seasons[-1]):
        log.notes.append(
            "A forecast draws births apart from the mother's survival until then. "
            f"To avoid that approximation, start the year with {breeding[0].label}."
        )
    for season in seasons:
        totals = season.survival.sum(axis=0)
        if totals.max() > 1 + 1e-9:
            log.warnings.append(
                f"In {season.label}, {quoted(season.starts[int(totals.argmax())])} animals survive with "
                f"probability {totals.max():.4g}, which is above 1. Is a birth counted as survival?"
            )
