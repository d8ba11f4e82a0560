"""What an import is told, and what it gives. A command that opens a study needs this, but none of the readers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..arrays import Array
from ..errors import Question, answered
from ..model.model import Model
from ..model.scenario import Scenario

MATRIX_OPTIONS = ("census", "time-step", "births", "transpose", "season-order", "males")


@dataclass(frozen=True, eq=False)
class Season:
    label: str
    starts: tuple[str, ...]  # the stages of its columns
    ends: tuple[str, ...]  # and of its rows
    survival: Array
    fertility: Array
    proposed: bool  # whether the split between those two is ours
    years: float | None  # its length, where the file gives it

    @property
    def whole(self) -> Array:
        return self.survival + self.fertility


@dataclass(frozen=True)
class Imported:
    scenario: Scenario
    notes: tuple[str, ...]  # what was read, and how
    warnings: tuple[str, ...]
    from_matrix: bool = False
    proposed: Array | None = None  # the matrix, or the mean of several, if its split was not given
    seasons: tuple[Season, ...] = ()  # from the census on, if the model is their product

    @property
    def model(self) -> Model:
        return self.scenario.model


@dataclass(frozen=True)
class ImportLog:
    """The user's answers, and what there is to tell them."""

    answers: Mapping[str, str]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    uneven: bool = False  # whether a matrix may end on other stages than it starts with, as a season may

    def ask(self, message: str, name: str, choices: Mapping[str, str]) -> str:
        if answer := answered(self.answers, name, choices):
            return answer
        raise Question(message, name, choices)
