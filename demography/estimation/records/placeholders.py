"""Values in a column of tags that stand for "no tag", known by their shape or by what no one animal could do."""

import re
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc

from ...arrays import Array, Mask
from .histories import Integers

_STAND_IN = re.compile(r"(?i)0+([.,]0+)?|-\d+|9{2,}|x+")
_SHRUNK = 0.85  # a size below this share of the last is no error of measurement
_MOST_SUSPECTS = 10


@dataclass(frozen=True, eq=False)
class Sightings:
    """By tagged row."""

    animals: Integers  # from 0
    days: Integers  # in order of time
    exact: bool  # whether they are days, and not whole months or years
    sexes: Integers  # −1 where it is not known
    sizes: Array  # NaN where there is none


def placeholders(tags: list[str], seen: Sightings) -> dict[str, str]:
    """The suspect tags, the commonest first, each with the evidence in words."""
    counts, width = np.bincount(seen.animals), seen.days.max() + 1
    dates = np.bincount(np.unique(seen.animals * width + seen.days) // width)
    order = np.argsort(-counts, kind="stable")
    rest = order[min(5, len(order) // 2) :]
    repeats, expected = counts - dates, dates * (counts[rest].sum() / dates[rest].sum() - 1)
    crowded = (repeats >= 4 + 8 * expected) | ((counts >= 10) & (counts > 4 * counts[rest].max()))
    if seen.exact and len(tags) >= 20 and np.count_nonzero(repeats) == 1:
        crowded |= repeats >= 3
    sexes, sizes = _beyond_slips(_other_sexes(seen), counts), _beyond_slips(_shrinkings(seen), counts)
    with_digits = [any(map(str.isdecimal, tag)) for tag in tags]
    coded = sum(with_digits) >= max(5, 0.8 * len(tags))
    serial = np.sort([int(tag) for tag in tags if re.fullmatch(r"[0-9]{1,18}", tag)])
    many, suspects = len(tags) > 5, {}
    for at in order[counts[order] > 1].tolist():
        if _STAND_IN.fullmatch(tags[at]):
            odd = (
                (at == order[0] and many and counts[at] >= max(6, 1.5 * counts[order[1]] + 1))
                or repeats[at] >= 2 + 3 * expected[at]
                or (many and not _in_series(tags[at], serial, coded))
            )
        else:
            odd = coded and not with_digits[at]
        if odd or (many and (crowded[at] or sexes[at] or sizes[at])):
            suspects[tags[at]] = (
                f"{counts[at]:,} rows on {dates[at]:,} date{'s' * int(dates[at] > 1)}"
                + ", of both sexes" * bool(sexes[at])
                + ", with sizes that jump" * bool(sizes[at])
            )
            if len(suspects) == _MOST_SUSPECTS:
                break
    return suspects


def _other_sexes(seen: Sightings) -> Integers:
    """By animal: the rows that are not of its commonest sex."""
    known = seen.sexes >= 0
    kinds = min(seen.sexes.max(), 20) + 1
    votes = np.zeros((seen.animals.max() + 1, max(kinds, 1)), np.int64)
    np.add.at(votes, (seen.animals[known], np.minimum(seen.sexes[known], kinds - 1)), 1)
    return np.asarray(votes.sum(axis=1) - votes.max(axis=1))


def _shrinkings(seen: Sightings) -> Integers:
    """By animal: the sizes far below the one before, or below another on the same date."""
    rows = np.lexsort((-seen.sizes, seen.days, seen.animals))
    rows = rows[seen.sizes[rows] > 0]
    animals, sizes = seen.animals[rows], seen.sizes[rows]
    shrunk = (np.diff(animals) == 0) & (sizes[1:] < _SHRUNK * sizes[:-1])
    return np.bincount(animals[1:][shrunk], minlength=seen.animals.max() + 1)


def _beyond_slips(faults: Integers, counts: Integers) -> Mask:
    """Two faults or more, where the other animals' rate of slips would give so many to none of them."""
    rate = (faults.sum() - faults + 0.5) / ((counts - 1).sum() - (counts - 1) + 1)
    chance = bdtrc(np.maximum(faults - 1, 0), np.maximum(counts - 1, 1), np.minimum(rate, 1))
    return np.asarray((faults >= 2) & (chance * np.count_nonzero(counts > 2) < 0.05))


def _in_series(tag: str, serial: Integers, coded: bool) -> bool:
    """Whether 0 or 999 is merely one of a run of numbers, or XX one of many codes in letters."""
    if not re.fullmatch(r"[0-9]{1,18}", tag):
        return tag.isalpha() and not coded
    others = serial[serial != int(tag)]
    return len(others) > 1 and np.abs(others - int(tag)).min() <= 10 * max(np.median(np.diff(others)), 1)
