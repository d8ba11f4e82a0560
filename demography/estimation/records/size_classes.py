"""States from sizes, and states for the captures at which an animal was not measured."""

import math
from collections.abc import Callable, Mapping
from itertools import pairwise

import numpy as np

from ... import limits
from ...arrays import Array
from ...errors import InputError, Question, answered, quoted, to_number
from ...files.tables.numbers import is_number
from ..summary import Caution
from .coding import listed
from .histories import Integers

UNMEASURED = {"nearest": "Use its state at the nearest capture", "drop": "Leave that capture out"}


def read_classes(text: str) -> tuple[list[str], Array]:
    """Names and cuts from "Subadult, 120, Adult", or from cuts alone. A size at a cut is in the class above."""
    items = listed(text)
    named = not all(map(is_number, items))
    cuts = [to_number(item, "Size classes") for item in (items[1::2] if named else items)]
    names = items[::2]
    if not named:
        between = [f"{low:g} to {high:g}" for low, high in pairwise(cuts)]
        names = [f"Under {cuts[0]:g}", *between, f"{cuts[-1]:g} and over"]
    if not cuts or len(set(names)) != len(cuts) + 1 or any(low >= high for low, high in pairwise(cuts)):
        raise InputError(
            f"Size classes: {quoted(text)} cannot be read. Give rising sizes, alone or with a different "
            "name on each side, as in Small, 60, Medium, 120, Large."
        )
    limits.at_most(len(names), limits.STATES, "classes", "Size classes")
    return names, np.array(cuts)


def classify(sizes: Array, cuts: Array) -> Integers:
    """Classes from 1, and 0 where the size is missing."""
    return np.where(np.isnan(sizes), 0, np.searchsorted(cuts, sizes, side="right") + 1)


def fill_states(
    states: Integers,
    animals: Integers,
    times: Array,
    largest: int | None,
    place: Callable[[int], str],
    answers: Mapping[str, str],
) -> tuple[Integers, list[str]]:
    """States for captures in order of animal and time, where 0 is unknown. One that stays 0 is left out.

    `largest` is the last size class, or None for states that are not sizes. Animals are taken not to shrink.
    """
    known, index = states > 0, np.arange(len(states))
    before = np.maximum.accumulate(np.where(known, index, 0))
    after = np.minimum.accumulate(np.where(known, index, index[-1])[::-1])[::-1]
    earlier, later = (np.where(animals[near] == animals, states[near], 0) for near in (before, after))
    filled, notes = states, []
    if largest:
        lowest, highest = np.maximum(earlier, 1), np.where(later > 0, later, largest)
        filled = np.where(~known & (lowest == highest), lowest, states)
        if settled := int((filled != states).sum()):
            notes.append(f"Captures with no size, whose class follows from the animal's others: {settled:,}.")
    if (unsure := np.flatnonzero(filled == 0)).size:
        what = "size class" if largest else "state"
        if not (answer := answered(answers, "unmeasured", UNMEASURED)):
            raise Question(
                f"{place(unsure[0])}: this capture has no {what} ({len(unsure):,} in all). What should be done?",
                "unmeasured",
                UNMEASURED,
            )
        if answer == "nearest":
            back = np.where(earlier > 0, times - times[before], math.inf)
            ahead = np.where(later > 0, times[after] - times, math.inf)
            filled = np.where(filled > 0, filled, np.where(back <= ahead, earlier, later))
        dropped = int((filled == 0).sum())
        notes.append(
            Caution(
                f"Captures with no {what}: {len(unsure) - dropped:,} take that of the nearest capture, "
                f"and {dropped:,} are left out."
            )
        )
    return filled, notes
