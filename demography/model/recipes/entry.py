"""One number that a recipe asks for, and the rate that it becomes."""

from dataclasses import dataclass, replace
from typing import Any, get_args

from ...errors import InputError, require, to_number
from ..formula import parse
from ..rate import Rate
from ..schema import Goal, Kind, RateSpec

Given = float | str  # a number, as typed or as arithmetic such as "0.49 * 0.59"

_LARGEST = 1e12


@dataclass(frozen=True)
class Ranged:
    """A best value, and the ends of its 95% interval. Both ends are empty if it is taken as exact."""

    best: Given
    low: Given = ""
    high: Given = ""


Answer = Given | Ranged


@dataclass(frozen=True)
class Entry:
    label: str
    kind: Kind
    group: str
    explanation: str
    unit: str = ""
    above_zero: bool = False
    period: float | None = None  # in years

    def read(self, given: Answer) -> float:
        """Its best value. An error names the entry by its label."""
        if isinstance(given, Ranged):
            return self.read(given.best)
        if self.kind == "probability" and isinstance(given, str) and given.strip().endswith("%"):
            return self.read(to_number(given.strip()[:-1], self.label) / 100)
        arithmetic = isinstance(given, str) and bool(set(given) & set("*/("))
        if arithmetic and parse(given, self.label).names:
            raise InputError(f"{self.label}: enter a number, or arithmetic on numbers such as 0.49 * 0.59.")
        spec = RateSpec(value=given if arithmetic else repr(to_number(given, self.label)), kind=self.kind)
        value = Rate.from_spec("", spec, self.label).value
        if abs(value) > _LARGEST:
            raise InputError(f"{self.label} cannot be {value:g}: its size must be at most {_LARGEST:g}.")
        if self.above_zero and value == 0:
            raise InputError(f"{self.label} cannot be 0: it must be above 0.")
        return value

    def interval(self, given: Answer) -> list[float] | None:
        """Its low and high values, if it has any that differ."""
        ends = [given.low, given.high] if isinstance(given, Ranged) else []
        typed = [end for end in ends if str(end).strip()]
        if not typed:
            return None
        if len(typed) == 1:
            raise InputError(f"{self.label}: give both a low and a high value, or neither.")
        best = self.read(given)
        low, high = (
            replace(self, label=f"{self.label}, {which} value").read(end)
            for which, end in zip(("low", "high"), ends, strict=True)
        )
        if not low <= best <= high:
            raise InputError(
                f"{self.label}: the best value, {best:g}, must lie between the low value, {low:g}, "
                f"and the high value, {high:g}."
            )
        if low == high:
            return None
        if best in {"probability": (0, 1), "positive": (0,)}.get(self.kind, ()):
            raise InputError(
                f"{self.label}: a best value of exactly {best:g} cannot be unsure. "
                f"Enter one between {low:g} and {high:g}."
            )
        return [low, high]

    def rate(self, given: Answer, slider: tuple[float, float] | None = None) -> dict[str, Any]:
        """Its table under a model file's [rates]."""
        table = {
            "value": self.read(given),
            "kind": self.kind,
            "label": self.label,
            "group": self.group,
            "explanation": self.explanation,
            "unit": self.unit,
            "period": self.period,
            "slider": slider and list(slider),
            "interval": self.interval(given),
        }
        return {key: value for key, value in table.items() if value not in ("", None)}


FEMALE_FRACTION = Entry(
    "Share of young that are female", "probability", "Breeding", "The model counts females only."
)


def model_name(name: str) -> str:
    if not name.strip():
        raise InputError("The model's name is empty. Enter a name, such as that of the species.")
    return name.strip()


def goal_table(goal: str) -> dict[str, str]:
    """The model file's `goal`, or nothing if none was chosen."""
    return {"goal": require(goal, get_args(Goal), "goal", "Goal")} if goal else {}
