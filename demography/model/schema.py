"""The model file's tables and keys. `docs/model-files.md` describes each of them."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    model_validator,
)

from .. import limits
from ..errors import quoted

FORMAT = 1


def _cell(value: object) -> float | str:
    if isinstance(value, str):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        return float(value)
    raise ValueError(f"{quoted(value)} is neither a number nor a formula in quotes.")


def _cells(value: object) -> float | str | list[float | str]:
    return [_cell(item) for item in value] if isinstance(value, list) else _cell(value)


def _females(value: object) -> Any:
    for count in value.values() if isinstance(value, dict) else [value]:
        if (
            isinstance(count, bool)
            or not isinstance(count, int | float)
            or not 0 <= count <= 1e12
            or count % 1
        ):
            raise ValueError(f"{quoted(count)} is not a whole number of animals, 0 or more.")
    return value


def _rising(pair: list[float]) -> list[float]:
    if len(pair) != 2 or not 0 < pair[1] - pair[0] < math.inf:
        raise ValueError("give two numbers, the lower one first.")
    return pair


def _filled(text: str) -> str:
    if not text.strip():
        raise ValueError("this cannot be empty.")
    return text


def _shorthand(key: str) -> BeforeValidator:
    """Lets `x = 1` stand for `x = { key = 1 }`."""
    return BeforeValidator(lambda value: value if isinstance(value, dict | BaseModel) else {key: value})


Cell = Annotated[float | str, PlainValidator(_cell)]
Cells = Annotated[float | str | list[float | str], PlainValidator(_cells)]
Span = Annotated[list[float], AfterValidator(_rising)]
Spread = Annotated[float, Field(ge=0, le=limits.CELL_VALUE)]
Kind = Literal["probability", "positive", "real", "switch"]
Origin = Literal["published", "judged", "derived", "assumed", "estimated"]
Census = Literal["pre", "post"]
Goal = Literal["recover", "control"]
Eviction = Literal["none", "truncate"]
Integration = Literal["auto", "midpoint", "cells"]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)


class RateSpec(Table):
    value: Cell | None = None  # arithmetic on numbers alone may show how it was derived
    kind: Kind = "real"
    label: str = ""
    symbol: str = ""
    unit: str = ""
    period: Annotated[float, Field(ge=1e-3, le=100)] | None = None  # the years that a chance is for
    explanation: str = ""
    group: str = ""
    advanced: bool = False
    origin: Origin = "assumed"
    source: str = ""
    range: Span | None = None
    slider: Span | None = None
    choices: Annotated[list[str], Field(min_length=2, max_length=2)] = ["Off", "On"]
    se: Spread | None = None
    interval: Span | None = None
    yearly_sd: Spread | None = None
    driver: bool = False  # weather or the like, which acts on other rates through the formulas


class FormulaSpec(Table):
    formula: Cell
    label: str = ""
    unit: str = ""


class MatrixSpec(Table):
    survival: list[list[Cell]]
    fertility: list[list[Cell]]
    mature: list[Literal[0, 1]] | None = None  # 1 for each stage of breeding age
    brood_chance: list[Cell] | None = None  # for each stage, that a female that could breed has a brood


class KernelSpec(Table):
    limits: Span
    mesh: Annotated[int, Field(ge=2, le=limits.MESH_CELLS)] = 200
    survival: Cell
    fertility: Cell | None = None  # left out where all births are among the transitions
    mature: Cell | None = None
    brood_chance: Cell | None = None
    eviction: Eviction = "none"
    integration: Integration = "auto"
    size_label: str = "Size"
    size_unit: str = ""


class TransitionSpec(Table):
    """Between two stages beside a kernel, or between one of them and "sizes"."""

    start: str = Field(alias="from")
    to: str
    survival: Cell | None = None
    fertility: Cell | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.survival is None and self.fertility is None:
            raise ValueError("give survival or fertility.")
        return self


class MoveSpec(Table):
    start: str = Field(alias="from")
    to: str
    share: Cell
    stages: Annotated[list[str], Field(min_length=1)] | None = None


class MethodSpec(Table):
    catchability: Cells
    reach: Cells = 1.0
    max_effort: Annotated[float, Field(gt=0)] | None = None
    area: Annotated[float, Field(gt=0)] | None = None  # hectares, over which the catchability holds
    most_catch: Annotated[float, Field(gt=0)] | None = None  # females that one unit of effort could take
    label: str = ""
    unit: str = "units of effort"
    explanation: str = ""


class CorrelationSpec(Table):
    rates: Annotated[list[str], Field(min_length=2, max_length=2)]
    value: Annotated[float, Field(ge=-1, le=1)]


class YearMatrixSpec(Table):
    survival: list[list[Spread]]
    fertility: list[list[Spread]]


class YearsSpec(Table):
    labels: list[str | int] = []
    rates: dict[str, list[Any]] = {}  # checked by each rate, so that the message can name the year
    matrices: list[YearMatrixSpec] = []
    weights: list[Spread] = []
    states: list[str] = []
    persistence: Annotated[float, Field(gt=-1, lt=1)] = 0.0
    simulated: bool = False
    source: str = ""


class DirectSpec(Table):
    """An estimate of yearly growth from counts or captures, rather than from the life cycle."""

    label: str
    value: Annotated[float, Field(gt=0)]
    se: Spread | None = None
    population: str = ""
    source: str = ""


class Structure(Table):
    """What a model says for all its populations, and what each population may say instead."""

    description: str = ""
    caution: str = ""  # a population's adds to the model's
    stages: Annotated[list[str], Field(min_length=1, max_length=limits.STAGES)] | None = None
    rates: Annotated[dict[str, Annotated[RateSpec, _shorthand("value")]], Field(max_length=limits.RATES)] = {}
    formulas: Annotated[
        dict[str, Annotated[FormulaSpec, _shorthand("formula")]], Field(max_length=limits.FORMULAS)
    ] = {}
    matrix: MatrixSpec | None = None
    kernel: KernelSpec | None = None
    transitions: Annotated[list[TransitionSpec], Field(max_length=limits.TRANSITIONS)] | None = None
    males: list[str] | None = None  # the stages that are male
    removal: Annotated[dict[str, MethodSpec], Field(max_length=limits.METHODS)] = {}
    correlations: list[CorrelationSpec] | None = None  # between estimates
    yearly_correlations: list[CorrelationSpec] | None = None
    years: YearsSpec | None = None


class PopulationSpec(Structure):
    label: str = ""
    group: str = ""  # such as a habitat; populations that share one are shown together


class SiteSpec(PopulationSpec):
    capacity: Annotated[float, Field(ge=1, le=1e12)] | None = None  # females
    capacity_stages: Annotated[list[str], Field(min_length=1)] | None = None
    start: Annotated[int | dict[str, int], PlainValidator(_females)] | None = None


class MeasureSpec(Table):
    """A quantity to compute. Keys beyond these are the measure's own arguments."""

    model_config = ConfigDict(extra="allow")

    measure: str
    population: str = ""
    set: dict[str, float] = {}
    effort: dict[str, float] = {}


class ClaimSpec(Table):
    text: str
    source: str = ""
    published: float | None = None
    between: Span | None = None  # in place of `published`, where the paper gives a range
    decimals: Annotated[int, Field(ge=-6, le=12)] = 2
    tolerance: Spread = 0.0
    monte_carlo: bool = False  # the tolerance is for the paper's random draws, not for rounding
    calibrated: bool = False
    note: str = ""
    value: MeasureSpec | None = None
    formula: str = ""  # of the model's `terms`

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.value and self.formula:
            raise ValueError("give either value or formula, not both.")
        if (self.value or self.formula) and (self.published is None) == (self.between is None):
            raise ValueError("a claim that is computed needs either published or between.")
        return self


class PaperSpec(Table):
    citation: str
    assumptions: list[str] = []


class SettingsSpec(Table):
    """What a scenario adds to its model. The model opens with these."""

    population: str = ""
    efforts: dict[str, float] = {}
    removal_stages: list[str] | None = None
    removal_sizes: list[float] | None = None


class ModelFile(Structure):
    format: Literal[1]
    name: Annotated[str, AfterValidator(_filled)]
    species: str = ""
    census: Census = "pre"
    time_step: Annotated[float, Field(ge=1e-3, le=100)] = 1.0
    order: int = 0  # a built-in study's place in the picker
    goal: Goal | None = None  # what managers want for this species here
    removal_caution: str = ""
    buffering_caution: str = ""
    populations: Annotated[dict[str, PopulationSpec], Field(max_length=limits.POPULATIONS)] = {}
    sites: Annotated[dict[str, SiteSpec], Field(max_length=limits.SITES)] = {}
    moves: Annotated[list[MoveSpec], Field(max_length=limits.MOVES)] = []
    site_years: Literal["shared", "separate"] = "shared"
    add_males: bool = False  # a male class beside each female one, with the same rates
    needs_males: bool = False
    direct: Annotated[list[DirectSpec], Field(max_length=limits.CLAIMS)] = []
    settings: SettingsSpec | None = None
    paper: PaperSpec | None = None
    terms: Annotated[dict[str, MeasureSpec], Field(max_length=limits.CLAIMS)] = {}
    claims: Annotated[list[ClaimSpec], Field(max_length=limits.CLAIMS)] = []

    def as_data(self) -> dict[str, Any]:
        """The keys that the file gave, as plain values."""
        return self.model_dump(exclude_unset=True, exclude_none=True, by_alias=True, warnings=False)
