"""The matrices of a life with one birth pulse in each step.

A step has two events. T moves the survivors on, and at the birth pulse a female who is then in
class j has b[j] daughters, who join class 0. With B = I + e0 b', a census just after the births
sees B T and one just before them sees T B. These have the same eigenvalues, so the census cannot
change λ; and as T is a factor of both, fertility always holds one step of survival and a female
breeds on the day that she enters a breeding stage (Kendall et al. 2019).
"""

from dataclasses import dataclass
from typing import Any

from ...errors import require
from .entry import Entry, Given

HATCHING = Entry(
    "Share that hatch or are born alive",
    "probability",
    "Breeding",
    "Losses one by one, up to birth. Deaths after birth belong to the first stage's survival.",
)
NEST_SURVIVAL = Entry(
    "Nest survival",
    "probability",
    "Breeding",
    "The chance that a nest lasts until hatching. One that fails loses all its eggs.",
)


@dataclass(frozen=True)
class LifeClass:
    name: str
    moves: dict[int, str]  # its column of T, by row
    daughters: str  # its entry in b; empty if it does not breed


def life_tables(classes: list[LifeClass], census: str) -> dict[str, Any]:
    """A model file's `census`, `stages` and `matrix`."""
    require(census, ("pre", "post"), "census", "Census")
    survival: list[list[Given]] = [
        [each.moves.get(row, 0) for each in classes] for row in range(len(classes))
    ]
    fertility: list[list[Given]] = [[0] * len(classes) for _ in classes]
    for column, each in enumerate(classes):
        if census == "post":  # the mother survives, then breeds in the class that she has reached
            births = [f"{move} * {b}" for row, move in each.moves.items() if (b := classes[row].daughters)]
            fertility[0][column] = " + ".join(births) or 0
        elif each.daughters:  # she breeds, then her daughters survive
            for row, move in classes[0].moves.items():
                fertility[row][column] = f"{each.daughters} * {move}"
    # Just before the births, nobody is in a class that holds newborns alone.
    first = int(census == "pre" and 0 not in classes[0].moves)
    return {
        "census": census,
        "stages": [each.name for each in classes[first:]],
        "matrix": {
            "survival": [row[first:] for row in survival[first:]],
            "fertility": [row[first:] for row in fertility[first:]],
            "mature": [int(bool(each.daughters)) for each in classes[first:]],
        },
    }
