"""Which classes are of breeding age, and which males can be a mate."""

import numpy as np

from ..arrays import Array, Mask
from ..model.scenario import Scenario


def adults(scenario: Scenario) -> Array:
    """1 for each female class of which at least half are mature, or, where the model does not say, that has young.

    The axis is that of both sexes. A stage that breeds at one site is adult at all.
    """
    projection = scenario.without_removal().both_sexes.projection
    axis = projection.axis
    if projection.mature is None:
        return axis.at_every_site(axis.by_site(projection.fertility.any(axis=0)).any(axis=0)) * 1.0
    return (projection.mature >= 0.5) * axis.female * 1.0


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
    older = male & ~axis.at_every_site(axis.by_site(projection.fertility.any(axis=1)).any(axis=0))
    return older if older.any() else male
