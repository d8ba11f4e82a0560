"""The pair (U, F) that every model becomes, and that every analysis takes.

n(t + 1) = (U + F) n(t). Columns are "from" and rows are "to". For an integral projection model
the cells are the kernel at the mesh midpoints times the cell width.
"""

from dataclasses import dataclass

from ..arrays import Array
from ..lazy import cached_property
from .mesh import Mesh
from .schema import Census


@dataclass(frozen=True, eq=False)
class Projection:
    survival: Array  # U: animals that live through the step
    fertility: Array  # F: daughters counted at the next census
    stages: tuple[str, ...] = ()  # empty for an IPM
    mesh: Mesh | None = None
    census: Census = "pre"
    time_step: float = 1.0  # years
    mature: Array | None = None  # the share of each class that can breed, where the model says

    @cached_property
    def matrix(self) -> Array:
        """A = U + F."""
        return self.survival + self.fertility

    @property
    def classes(self) -> int:
        """How many stages or mesh cells there are."""
        return len(self.survival)

    @property
    def highest_survival(self) -> float:
        """What a column of U may sum to: 1, give or take rounding, or a mesh's error in integrating."""
        return 1 + (1e-3 if self.mesh else 1e-9)

    def class_name(self, index: int) -> str:
        if self.mesh:
            return f"{self.mesh.sizes[index]:.4g} {self.mesh.unit}".strip()
        return self.stages[index] if self.stages else f"stage {index + 1}"
