"""The axis of U and F: each class, with its labels.

An analysis asks the axis what it needs to know of a class, and never which kind of model made it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal

import numpy as np

from ..arrays import Array, Index
from ..errors import in_range, require
from ..lazy import cached_property
from .functions import share_above
from .mesh import Mesh


@dataclass(frozen=True)
class Segment:
    """A run of classes at one site and of one sex: named stages, or the cells of a mesh."""

    stages: tuple[str, ...] = ()
    mesh: Mesh | None = None
    site: str = ""
    sex: Literal["female", "male"] = "female"

    def __len__(self) -> int:
        return self.mesh.cells if self.mesh else len(self.stages)

    @property
    def names(self) -> list[str]:
        mesh = self.mesh
        own = [f"{size:.4g} {mesh.unit}".strip() for size in mesh.sizes] if mesh else self.stages
        return [", ".join(filter(None, [name, "male" * (self.sex == "male"), self.site])) for name in own]

    @property
    def description(self) -> str:
        mesh = self.mesh
        return f"sizes from {mesh.lower:.12g} to {mesh.upper:.12g}" if mesh else f"{len(self)} stages"


@dataclass(frozen=True)
class ClassAxis:
    segments: tuple[Segment, ...]

    @classmethod
    def of(cls, stages: Sequence[str] = (), mesh: Mesh | None = None) -> "ClassAxis":
        """The stages, and then the cells."""
        return cls(tuple(filter(len, [Segment(tuple(stages)), Segment(mesh=mesh)])))

    def __len__(self) -> int:
        return self._starts[-1]

    @cached_property
    def stages(self) -> tuple[str, ...]:
        """The name of each stage, once."""
        return tuple(dict.fromkeys(stage for segment in self.segments for stage in segment.stages))

    @cached_property
    def mesh(self) -> Mesh | None:
        return next((segment.mesh for segment in self.segments if segment.mesh), None)

    @cached_property
    def names(self) -> list[str]:
        """How a message names each class."""
        return [name for segment in self.segments for name in segment.names]

    @cached_property
    def sizes(self) -> Array:
        """The midpoint of each class that is a cell, and NaN for each stage."""
        return np.concatenate([s.mesh.sizes if s.mesh else np.full(len(s), np.nan) for s in self.segments])

    @property
    def labels(self) -> list[str | float]:
        """How a table labels each class: a lone mesh by its sizes, and anything else by name."""
        return self.sizes.tolist() if self.mesh and len(self.segments) == 1 else [*self.names]

    @property
    def noun(self) -> str:
        """What people call one class."""
        return " or ".join(["stage"] * bool(self.stages) + ["size"] * bool(self.mesh))

    @property
    def description(self) -> str:
        """The same for two axes whose classes can be matched, once their meshes have as many cells."""
        return " and ".join(segment.description for segment in self.segments)

    @property
    def vectorized(self) -> bool:
        """Whether U and F are built for many values of the rates at once. A kernel is built for one at a time."""
        return not self.mesh

    @property
    def highest_survival(self) -> float:
        """What a column of U may sum to: 1, give or take rounding, or a mesh's error in integrating."""
        return 1 + (1e-3 if self.mesh else 1e-9)

    def index(self, label: str | float, place: str) -> int:
        """The class with this name, in any letter case, or the first cell that holds this size."""
        named = {self.names[index]: index for index in np.flatnonzero(np.isnan(self.sizes)).tolist()}
        folded = {name.casefold(): index for name, index in named.items()}
        found = named.get(str(label), folded.get(str(label).casefold()))
        if found is not None:
            return found
        if not self.mesh:
            return named[require(str(label), named, "stage", place)]
        size = in_range(label, f"{place}: the size", self.mesh.lower, self.mesh.upper)
        return int(np.isnan(self.sizes).argmin()) + self.mesh.cell_of(size)

    def select(self, stages: Sequence[str] | None = None, sizes: Sequence[float] | None = None) -> Array:
        """The share of each class that is in these stages, or between these two sizes. None is all."""

        def shares(segment: Segment) -> Array:
            if not (mesh := segment.mesh):
                return np.isin(segment.stages, segment.stages if stages is None else stages).astype(float)
            low, high = (
                share_above(mesh.edges[:-1], mesh.edges[1:], end) for end in sizes or (mesh.lower, mesh.upper)
            )
            return low - high

        return np.concatenate([shares(segment) for segment in self.segments])

    def substitutes(self, index: int) -> Index:
        """The classes that can stand in for one, the best first. One cell is seldom occupied, so any size can."""
        which = int(np.searchsorted(self._starts, index, side="right")) - 1
        if not self.segments[which].mesh:
            return np.array([index])
        cells = np.arange(*self._starts[which : which + 2])
        return cells[np.argsort(np.abs(cells - index), kind="stable")]

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *accumulate(map(len, self.segments))]
