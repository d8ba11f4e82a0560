"""What the fits to tables of records share: how the file was read, and estimates that each state their period."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..errors import quoted
from ..results import Frame, Result, frame
from .summary import ColumnUse, ReadingSummary, left_out

_MOST_LISTED = 5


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

    source: str = ""
    layout: str = ""  # such as "A row for each visit"
    totals: str = ""  # such as "18 nests, of which 6 failed"
    uses: tuple[ColumnUse, ...] = ()
    left_out: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # the file's rows, by reason
    remarks: tuple[str, ...] = ()
    simulated: bool = False

    @property
    def columns(self) -> dict[str, str]:
        """The header taken for each role."""
        return {
            use.answer.removesuffix("-column"): use.headers[0]
            for use in self.uses
            if use.headers and use.answer
        }

    @property
    def summary(self) -> ReadingSummary:
        lost = []
        for reason, numbers in self.left_out.items():
            rows = sorted(set(numbers))
            shown = ", ".join(map(str, rows[:_MOST_LISTED])) + ", …" * (len(rows) > _MOST_LISTED)
            count = f"Row {shown} is" if len(numbers) == 1 else f"{len(numbers):,} records (rows {shown}) are"
            lost.append(left_out(f"{count} left out: {reason}.", reason, len(numbers), rows[0]))
        return ReadingSummary(self.source, self.layout, self.totals, self.uses, tuple(lost), self.remarks)

    @property
    def notes(self) -> tuple[str, ...]:
        """All of that, in words."""
        taken = [f"{use.role} from {', '.join(map(quoted, use.headers))}" for use in self.uses if use.headers]
        return (
            *[f"The table gives {', '.join(taken)}."] * bool(taken),
            *self.summary.left_out,
            *self.remarks,
        )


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
