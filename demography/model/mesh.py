"""The size axis of an integral projection model, cut into equal cells."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..lazy import cached_property


@dataclass(frozen=True)
class Mesh:
    lower: float
    upper: float
    cells: int
    label: str = "Size"
    unit: str = ""

    @property
    def width(self) -> float:
        return (self.upper - self.lower) / self.cells

    @cached_property
    def edges(self) -> Array:
        return np.linspace(self.lower, self.upper, self.cells + 1)

    @cached_property
    def sizes(self) -> Array:
        """The midpoint of each cell."""
        return (self.edges[:-1] + self.edges[1:]) / 2

    def cell_of(self, size: float) -> int:
        return int(np.clip((size - self.lower) // self.width, 0, self.cells - 1))
