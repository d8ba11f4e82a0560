"""A named rate: its value, what it may be, and how it is shown."""

import math
from dataclasses import dataclass

from ..errors import InputError, to_number
from .evaluator import Evaluator, Steps
from .formula import parse
from .schema import Kind, Origin, RateSpec

_BOUNDS: dict[Kind, tuple[float, float]] = {
    "probability": (0.0, 1.0),
    "switch": (0.0, 1.0),
    "positive": (0.0, math.inf),
    "real": (-math.inf, math.inf),
}
_IN_FULL = {"estimated": "estimated from your data", "judged": "judged by the authors, not measured"}


def label_from(name: str) -> str:
    """A readable label for something that was given none."""
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:] if len(words) > 2 else words


def at_site(name: str, site: str) -> str:
    """The name of a rate or an effort at one site."""
    return f"{name}@{site}"


def without_site(name: str) -> str:
    return name.partition("@")[0]


@dataclass(frozen=True)
class Rate:
    name: str
    value: float
    kind: Kind
    label: str
    symbol: str
    unit: str
    period: float | None  # the years that a survival or a move is for, if the file says
    explanation: str
    group: str
    advanced: bool
    origin: Origin
    source: str
    range: tuple[float, float] | None  # plausible values; leaving it is allowed, with a note
    slider: tuple[float, float]
    choices: tuple[str, ...]  # a switch's names for 0 and 1
    se: float | None
    interval: tuple[float, float] | None
    yearly_sd: float | None
    driver: bool

    @classmethod
    def from_spec(cls, name: str, spec: RateSpec, place: str) -> "Rate":
        if spec.value is None:
            raise InputError(f"{place} has no value.")
        formula = parse(spec.value, place)
        if formula.names:
            raise InputError(f"{place}: a value holds numbers only. Put a formula of rates under [formulas].")
        value = _allowed(spec.kind, float(Evaluator(Steps({}), {})(formula)), place)
        for key in ("range", "slider", "interval"):
            for end in getattr(spec, key) or ():
                _allowed(spec.kind, end, f"{place}.{key}")
        plausible = spec.range or spec.interval
        resolved = {
            "value": value,
            "label": spec.label or label_from(name),
            "range": plausible and tuple(plausible),
            "slider": _slider(spec, value),
            "choices": tuple(spec.choices),
            "interval": spec.interval and tuple(spec.interval),
        }
        return cls(name=name, **{**dict(spec), **resolved})

    @property
    def bounds(self) -> tuple[float, float]:
        """The values that its kind allows."""
        return _BOUNDS[self.kind]

    @property
    def origin_in_full(self) -> str:
        return _IN_FULL.get(self.origin, self.origin)

    @property
    def title(self) -> str:
        """How a message names it."""
        return f"{self.label} ({self.name})"

    def checked(self, value: object) -> float:
        return _allowed(self.kind, value, self.title)


def _allowed(kind: Kind, given: object, place: str) -> float:
    value = to_number(given, place)
    if kind == "probability" and not 0 <= value <= 1:
        hint = f" For {value:g}%, enter {value / 100:g}." if 2 <= value <= 100 else ""
        raise InputError(f"{place} cannot be {value:.12g}: a probability lies between 0 and 1.{hint}")
    if kind == "positive" and value < 0:
        raise InputError(f"{place} cannot be {value:g}: it must be 0 or more.")
    if kind == "switch" and value not in (0, 1):
        raise InputError(f"{place} cannot be {value:g}: a switch is 0 or 1.")
    return value


def _slider(spec: RateSpec, value: float) -> tuple[float, float]:
    if spec.slider:
        return min(spec.slider[0], value), max(spec.slider[1], value)
    if spec.kind in ("probability", "switch"):
        return 0.0, 1.0
    reach = abs(value) or 1.0
    lowest = 0.0 if spec.kind == "positive" else value - reach
    ends = [lowest, value + reach, *(spec.range or spec.interval or ())]
    return min(ends), max(ends)
