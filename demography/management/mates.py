"""Which classes are of breeding age, and which males can be a mate."""

import numpy as np

from ..arrays import Array, Mask
from ..model.classes import ClassAxis
from ..model.scenario import Scenario


def adults(scenario: Scenario) -> Array:
    """1 for each female class of which at least half are mature, or, where the model does not say, that has young.

    The axis is that of both sexes. A stage that breeds at one site is adult at all.
    """
    projection = scenario.without_removal().both_sexes.projection
    axis = projection.axis
    if projection.mature is None:
        return _anywhere(axis, projection.fertility.sum(axis=0)).astype(float)
    return ((projection.mature >= 0.5) & axis.female).astype(float)


def mature_males(scenario: Scenario) -> Mask:
    """As the model says. Failing that, each male class is like the female one in its place; and where there are
    not as many, all are mature but those that sons are born into.
    """
    projection = scenario.without_removal().both_sexes.projection
    axis, male = projection.axis, ~projection.axis.female
    if projection.mature is not None:
        return (projection.mature >= 0.5) & male
    found = np.zeros(len(axis), bool)
    if 2 * male.sum() == len(axis):
        found[male] = adults(scenario)[axis.female] > 0
        return found
    older = male & ~_anywhere(axis, projection.fertility.sum(axis=1))
    return older if older.any() else male


def _anywhere(axis: ClassAxis, values: Array) -> Mask:
    """The classes whose value is above 0 at some site."""
    return axis.at_every_site(axis.by_site(values).sum(axis=0) > 0)
