"""The stage matrix that one would build from an IPM's rates: a class a year along the mean growth curve.

As in Rose & Todd (2020). A class survives as an animal of its starting size does. Under a
post-breeding census its survivors breed at the size that they reach; the last class keeps its survivors.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..errors import InputError, whole_number
from ..model.classes import ClassAxis
from ..model.projection import Projection
from ..model.scenario import Subject, as_scenario
from ..results import Frame, Result
from .coarsening import merge_classes
from .growth import growth
from .life_history import newborn_mix

MOST_CLASSES = 10


@dataclass(frozen=True, eq=False)
class AgeClasses(Result):
    sizes: Array  # at the start of each class
    projection: Projection

    _shown = ("projection",)

    @property
    def summary(self) -> Frame:
        return self.projection.summary


def age_classes(scenario: Subject, count: int = MOST_CLASSES, grow_first: bool = True) -> AgeClasses:
    """The matrix of yearly age classes that an integral projection model's rates would give.

    Args:
        scenario: A scenario, or a model at its own rates.
        count: How many classes. With fewer than ten, the last ones are merged, which keeps λ.
        grow_first: Whether mothers breed at the size that they reach, or at their starting size as in the kernel.

    Raises `InputError` if none of the ten classes would breed, although larger animals do.
    """
    scenario = as_scenario(scenario)
    count = whole_number(count, "The number of classes", 1, MOST_CLASSES)
    untouched, mesh = scenario.without_removal().projection, scenario.projection.mesh
    if not mesh:
        raise InputError(f"{scenario.model.name} is already a stage matrix.")
    if not scenario.axis.lone_mesh:
        raise InputError(
            f"{scenario.model.name} has {scenario.axis.description}, and only a lone kernel has one growth curve."
        )
    newborns, alive = newborn_mix(untouched, growth(untouched)), untouched.survival.sum(axis=0)
    living = alive > 0
    if newborns is None or not living.any():
        raise InputError(
            "At these rates nothing is born or nothing survives, so there is no growth curve to follow."
        )

    def among_living(totals: Array, sizes: Array | float) -> Array:
        return np.interp(sizes, mesh.sizes[living], totals[living] / alive[living])

    sizes, grown = np.full(MOST_CLASSES + 1, newborns @ mesh.sizes), mesh.sizes @ untouched.survival
    for age in range(MOST_CLASSES):
        sizes[age + 1] = among_living(grown, sizes[age])
    present = scenario.projection
    survival = np.interp(sizes[:-1], mesh.sizes, present.survival.sum(axis=0))
    if grow_first and present.census == "post":
        births = survival * among_living(untouched.fertility.sum(axis=0), sizes[1:])
    else:
        births = np.interp(sizes[:-1], mesh.sizes, present.fertility.sum(axis=0))
    if present.fertility.any() and not births.any():
        raise InputError(
            f"These animals mature too late for {MOST_CLASSES} yearly classes: none of those would breed."
        )
    moves, fertility = np.diag(survival[:-1], -1), np.zeros((MOST_CLASSES, MOST_CLASSES))
    moves[-1, -1], fertility[0] = survival[-1], births
    ages = [str(age + 1) for age in range(MOST_CLASSES)]
    whole = replace(present, survival=moves, fertility=fertility, axis=ClassAxis.of(ages), mature=None)
    structure = growth(whole).stable_structure
    names = [*ages[: count - 1], f"{count}+"]
    weights = np.ones(MOST_CLASSES) if structure is None else structure
    return AgeClasses(sizes[:count], merge_classes(whole, list(range(count)), names, weights))
