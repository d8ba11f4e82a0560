"""Classes pooled for a figure: over the sites, and where stages stand beside a kernel, into a few sizes."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from demography.analysis.coarsening import size_classes
from demography.analysis.summary import Analysis
from demography.arrays import Array
from demography.lazy import cached_property
from demography.model.classes import ClassAxis
from demography.model.projection import Projection

_SIZE_CLASSES = 4

Values = TypeVar("Values", Array, Array | None)


@dataclass(frozen=True, eq=False)
class Pooled:
    """An analysis over the pooled classes. A model of one site, with stages or sizes alone, stays as it is."""

    result: Analysis
    axis: ClassAxis
    members: Array | None  # 1 for each of the model's classes (across) in each pool (down)

    @classmethod
    def of(cls, result: Analysis, reference: Analysis | None = None) -> "Pooled":
        """The sizes are cut by the structure of `reference`, so that a drag does not move them."""
        whole = result.projection.axis
        local, stages, mesh = whole.local, len(whole.stages), whole.mesh
        if not (mesh and stages):
            return cls(result, local, np.tile(np.eye(len(local)), whole.site_count) if whole.sites else None)
        sizes = whole.by_site(_weights(reference or result)).sum(axis=0)[stages:]
        starts, names = size_classes(mesh, sizes / sizes.sum(), _SIZE_CLASSES)
        members = np.add.reduceat(np.eye(len(local)), [*range(stages), *(stages + at for at in starts)])
        axis = ClassAxis.of([*whole.stages, *(f"{name} {mesh.unit}".strip() for name in names)])
        return cls(result, axis, np.tile(members, whole.site_count))

    @classmethod
    def by_size(cls, result: Analysis) -> "Pooled":
        """A kernel's cells, without any stage."""
        whole = result.projection.axis
        members = np.tile(np.eye(len(whole.local))[len(whole.stages) :], whole.site_count)
        return cls(result, ClassAxis.of(mesh=whole.mesh), None if whole.lone_mesh else members)

    @property
    def merges_sizes(self) -> bool:
        return bool(self.result.projection.mesh and not self.axis.mesh)

    @property
    def note(self) -> str:
        """For the end of a caption."""
        return " All sites together." * (self.result.projection.axis.site_count > 1)

    def summed(self, values: Values) -> Values:
        """For one value in each class, or in each cell."""
        if values is None or self.members is None:
            return values
        rows = self.members @ np.nan_to_num(values)
        return rows if values.ndim == 1 else rows @ self.members.T

    def mean(self, values: Values) -> Values:
        """Over the animals of the stable structure."""
        if values is None or self.members is None:
            return values
        return self.summed(values * _weights(self.result)) / self.summed(_weights(self.result))

    @cached_property
    def projection(self) -> Projection:
        """With the same λ, and the same stable shares."""
        whole, weights = self.result.projection, _weights(self.result)
        if self.members is None:
            return whole
        survival, fertility = (
            self.summed(part * weights) / self.summed(weights) for part in (whole.survival, whole.fertility)
        )
        mature = None if whole.mature is None else np.round(self.mean(whole.mature), 9)
        return replace(
            whole, survival=survival, fertility=fertility, axis=self.axis, mature=mature, brood_chance=None
        )

    @property
    def stable_structure(self) -> Array | None:
        return self.summed(self.result.stable_structure)

    @property
    def reproductive_value(self) -> Array | None:
        """Scaled as the model's own is."""
        values = self.mean(self.result.reproductive_value)
        return (
            values if values is None or self.result.projection.mesh else values / values[values > 1e-200][0]
        )

    @property
    def elasticity(self) -> Array | None:
        return self.summed(self.result.elasticity)


def _weights(result: Analysis) -> Array:
    """A class that stays empty is weighted evenly."""
    structure = result.stable_structure
    return np.ones(result.projection.classes) if structure is None else structure + 1e-200
