"""One number that a recipe asks for, and the rate that it becomes."""

from dataclasses import dataclass
from typing import Any, get_args

from ...errors import InputError, require, to_number
from ..formula import parse
from ..rate import Rate
from ..schema import Goal, Kind, RateSpec

Given = float | str  # a number, as typed or as arithmetic such as "0.49 * 0.59"

_LARGEST = 1e12


@dataclass(frozen=True)
class Entry:
    label: str
    kind: Kind
    group: str
    explanation: str
    unit: str = ""
    above_zero: bool = False

    def read(self, given: Given) -> float:
        """Its value. An error names the entry by its label."""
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

    def rate(self, given: Given, slider: tuple[float, float] | None = None) -> dict[str, Any]:
        """Its table under a model file's [rates]."""
        table = {
            "value": self.read(given),
            "kind": self.kind,
            "label": self.label,
            "group": self.group,
            "explanation": self.explanation,
            "unit": self.unit,
            "slider": slider and list(slider),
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
