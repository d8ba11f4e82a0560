"""What the fits to nests, collars, counts and growth share: named estimates, each for a stated period."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..results import Frame, Result, frame


@dataclass(frozen=True)
class ParameterEstimate:
    """An estimate with its 95% interval. What is not known is None."""

    family: str
    estimate: float
    se: float | None
    lower: float | None
    upper: float | None
    period: str = ""  # such as "day" or "year"; empty for what is not a rate
    levels: Mapping[str, str] = field(default_factory=dict)
    flag: str = ""  # why it is not sound, if it is not

    @property
    def parameter(self) -> str:
        levels = ", ".join(f"{name}={level}" for name, level in self.levels.items())
        return f"{self.family}[{levels}]" if levels else self.family


@dataclass(frozen=True)
class RowsRead:
    """How a file was read."""

    columns: Mapping[str, str] = field(default_factory=dict)  # the header taken for each role
    left_out: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # the file's rows, by reason
    notes: tuple[str, ...] = ()  # all of that and more, in words
    simulated: bool = False
    headers: tuple[str, ...] = ()  # of all the columns


@dataclass(frozen=True, eq=False)
class RecordFit(Result):
    estimates: tuple[ParameterEstimate, ...]
    reading: RowsRead
    warnings: tuple[str, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        return self.reading.notes

    @property
    def summary(self) -> Frame:
        """A row for each estimate, with its 95% interval and the period that it is for."""
        names = ("estimate", "se", "lower", "upper", "period", "flag")
        columns = {name: [getattr(one, name) for one in self.estimates] for name in names}
        return frame("parameter", [one.parameter for one in self.estimates], columns)

    def of(self, family: str) -> list[ParameterEstimate]:
        return [one for one in self.estimates if one.family == family]
