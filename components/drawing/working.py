"""A piece of working, and arithmetic written out as plain text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import SupportsFloat

import numpy as np

from demography.arrays import Array
from demography.formats import number

MOST_TERMS = 5


@dataclass(frozen=True)
class Working:
    title: str
    symbols: Sequence[str]  # the equations
    meaning: str  # what their letters stand for
    lines: Sequence[str] = ()  # the same, with the present numbers; each ends in " = " and its result
    note: str = ""


def plain(value: SupportsFloat, digits: int = 4) -> str:
    """Without commas, which separate a function's arguments here."""
    return number(float(value), digits).replace(",", "")


def operand(value: float, digits: int = 4) -> str:
    text = plain(value, digits)
    return f"({text})" if value < 0 else text


def added(*factors: Array) -> str:
    """The sum of the factors' products. Past `MOST_TERMS`, the smallest are given as one labelled term."""
    columns = np.array([np.ravel(factor) for factor in factors])
    products = columns.prod(axis=0)
    used = np.flatnonzero(products)
    order = used[np.argsort(-np.abs(products[used]), kind="stable")]
    count = len(order) if len(order) <= MOST_TERMS else MOST_TERMS - 2
    terms = [" × ".join(map(operand, columns[:, index])) for index in sorted(order[:count])]
    if len(factors) == 2 and factors[0] is factors[1]:
        terms = [f"{operand(columns[0, index])}²" for index in sorted(order[:count])]
    if len(rest := order[count:]):
        terms.append(f"{operand(products[rest].sum())} [{len(rest):,} more terms]")
    return " + ".join(terms) or "0"


def equation(*sides: str) -> str:
    """The sides joined by =, without any that only repeats another."""
    return " = ".join(dict.fromkeys(sides))


def largest(weights: Array, most: int = MOST_TERMS) -> list[int]:
    """The positions of the `most` largest, in their own order."""
    return sorted(map(int, np.argsort(-np.abs(weights), kind="stable")[:most]))


def some_of(shown: int, total: int, things: str) -> str:
    return f"This shows {shown} of the {total:,} {things}." if shown < total else ""
