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
    """As the model says. Failing that, an added male is like the female of his class; and a male stage is mature if
    it is as many steps from birth as the first female stage that breeds, or as far as males get.
    """
    projection = scenario.without_removal().both_sexes.projection
    axis, male, grown = projection.axis, ~projection.axis.female, adults(scenario)
    if projection.mature is not None:
        return (projection.mature >= 0.5) & male
    if axis.has_twins:
        return (axis.twinned(grown) > 0) & male
    steps, reached = np.full(len(axis), np.inf), _anywhere(axis, projection.fertility.sum(axis=1))
    for step in range(len(axis.local)):
        steps[reached] = np.minimum(steps[reached], step)
        reached = _anywhere(axis, projection.survival @ reached)
    last = steps[male & np.isfinite(steps)].max(initial=0)
    return male & (steps >= min(steps[grown > 0].min(initial=np.inf), last))


def _anywhere(axis: ClassAxis, values: Array) -> Mask:
    """The classes whose value is above 0 at some site."""
    return axis.at_every_site(axis.by_site(values).sum(axis=0) > 0)
