"""The pair (U, F) that every model becomes, and that every analysis takes.

n(t + 1) = (U + F) n(t). Columns are "from" and rows are "to". For an integral projection model
the cells are the kernel's integrals over the cells of its mesh.
"""

from dataclasses import dataclass

from ..arrays import Array
from ..lazy import cached_property
from ..results import Frame, Result, matrix_frame
from .classes import ClassAxis
from .mesh import Mesh
from .schema import Census


@dataclass(frozen=True, eq=False)
class Projection(Result):
    survival: Array  # U: animals that live through the step
    fertility: Array  # F: daughters counted at the next census
    axis: ClassAxis
    census: Census = "pre"
    time_step: float = 1.0  # years
    mature: Array | None = None  # the share of each class that can breed, where the model says
    brood_chance: Array | None = None  # that a female that could breed has a brood, where the model says

    _shown = ("classes", "census", "time_step")

    @cached_property
    def matrix(self) -> Array:
        """A = U + F."""
        return self.survival + self.fertility

    @property
    def classes(self) -> int:
        """How many classes there are."""
        return len(self.survival)

    @property
    def stages(self) -> tuple[str, ...]:
        return self.axis.stages

    @property
    def mesh(self) -> Mesh | None:
        return self.axis.mesh

    @property
    def summary(self) -> Frame:
        """A, labelled."""
        return matrix_frame(self.axis.labels, self.matrix)

    def class_name(self, index: int) -> str:
        return self.axis.names[index]
