"""What an import gives. A command that opens a study needs this, but none of the readers."""

from dataclasses import dataclass

from ..arrays import Array
from ..model.model import Model
from ..model.scenario import Scenario

MATRIX_OPTIONS = ("census", "time-step", "births", "transpose")


@dataclass(frozen=True)
class Imported:
    scenario: Scenario
    notes: tuple[str, ...]  # what was read, and how
    warnings: tuple[str, ...]
    from_matrix: bool = False
    proposed: Array | None = None  # the matrix, or the mean of several, if its split was not given

    @property
    def model(self) -> Model:
        return self.scenario.model
