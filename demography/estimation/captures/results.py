"""What a capture model asks for, and what its fit gives back.

A fit holds no animal's record, so it can be kept in the browser.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import FiniteFloat, PlainSerializer, PlainValidator, TypeAdapter

from ...arrays import Array
from ...errors import InputError
from ...results import Frame, Result, frame, matrix_frame

FORMAT = 1

Kind = Literal["cjs", "multistate", "pradel", "known-fate"]
# "f" is Pradel's recruitment and "gamma" its seniority; "lambda" is derived from either.
# A "product" is what can be estimated of confounded parameters.
Family = Literal["phi", "p", "psi", "f", "gamma", "lambda", "product"]
Flag = Literal["", "confounded", "boundary", "unconverged", "fixed"]

KINDS: dict[Kind, str] = {
    "cjs": "Cormack–Jolly–Seber",
    "multistate": "Multistate",
    "pradel": "Pradel",
    "known-fate": "Known fate",
}
SYMBOLS = {"phi": "φ", "p": "p", "psi": "ψ", "f": "f", "gamma": "γ", "lambda": "λ"}
EACH_MOVE = "move"
SEASON = "season"  # the factor of occasions that a log's dates give
TRAP = "trap"  # in p: whether the animal was caught on the occasion before
NEAR_A_YEAR = 0.25  # how far an interval may be from a year, and stand for one


def _matrix(value: Any) -> Array:
    found = np.array(value, dtype=float, ndmin=2)
    if found.ndim != 2 or not np.isfinite(found).all():
        raise ValueError("not a matrix of numbers")
    return found


_SavedMatrix = Annotated[Array, PlainValidator(_matrix), PlainSerializer(lambda matrix: matrix.tolist())]


@dataclass(frozen=True)
class Fixed:
    """Holds a family at `value` wherever all of `levels` apply: everywhere, if there are none."""

    family: Family
    value: float
    levels: dict[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"{parameter_name(SYMBOLS.get(self.family, self.family), self.levels)}={self.value:g}"


@dataclass(frozen=True)
class Specification:
    """A model to fit. A formula for a family that its kind lacks is not used."""

    kind: Kind = "cjs"
    phi: str = "1"
    p: str = "1"
    psi: str = EACH_MOVE
    growth: str = "1"  # Pradel: the formula of the family that `through` names
    through: Literal["f", "gamma"] = "f"
    fixed: tuple[Fixed, ...] = ()
    forbidden: tuple[tuple[str, str], ...] = ()  # moves, as (from, to)
    age_cuts: tuple[float, ...] = (1.0,)  # the ages at which a new class starts

    @property
    def formulas(self) -> dict[Family, str]:
        """The formula of each family that this kind of model has."""
        found: dict[Family, str] = {"phi": self.phi}
        if self.kind != "known-fate":
            found["p"] = self.p
        if self.kind == "multistate":
            found["psi"] = self.psi
        if self.kind == "pradel":
            found[self.through] = self.growth
        return found

    @property
    def name(self) -> str:
        """Such as "φ(group + time) p(.)"."""
        symbols = SYMBOLS | ({"phi": "S"} if self.kind in ("multistate", "known-fate") else {})
        parts = [
            f"{symbols[family]}({'.' if formula.strip() in ('1', '') else ' '.join(formula.split())})"
            for family, formula in self.formulas.items()
        ]
        extras = [fixed.name for fixed in self.fixed]
        extras += [f"no {start}→{end}" for start, end in self.forbidden]
        if self.age_cuts != (1.0,):
            extras.append("ages cut at " + " ".join(f"{cut:g}" for cut in self.age_cuts))
        return ", ".join([" ".join(parts), *extras])


def parameter_name(family: str, levels: Mapping[str, str]) -> str:
    """Such as "phi[group=males, time=3]"."""
    inside = ", ".join(f"{name}={level}" for name, level in levels.items())
    return f"{family}[{inside}]" if inside else family


@dataclass(frozen=True)
class RealEstimate:
    """A rate on its own scale, with a 95% interval.

    Survival and λ are for an interval of length 1, and a move is for one interval of any length.
    A confounded estimate is one of many values that fit equally well. It has no SE and no interval,
    nor has one on a boundary. A fixed one has an SE of 0.
    """

    parameter: str
    family: Family
    levels: dict[str, str]
    estimate: FiniteFloat
    se: FiniteFloat | None
    lower: FiniteFloat | None
    upper: FiniteFloat | None
    flag: Flag = ""
    period: str = ""  # what it is per: see `Scope.period_of`


@dataclass(frozen=True)
class Coefficient:
    """On the link's scale, for one raw unit of a covariate. No SE where it cannot be estimated."""

    family: Family
    term: str
    estimate: FiniteFloat
    se: FiniteFloat | None


@dataclass(frozen=True)
class CovariateRange:
    mean: float
    lowest: float
    highest: float


@dataclass(frozen=True)
class Scope:
    """What a formula can speak of in one set of histories."""

    occasions: tuple[str, ...]
    intervals: tuple[float, ...]
    states: tuple[str, ...]
    factors: dict[str, tuple[str, ...]]  # each one's levels
    covariates: dict[str, CovariateRange]  # of the animals, and of the trends in age
    occasion_factors: dict[str, tuple[str, ...]]  # by occasion
    occasion_covariates: dict[str, tuple[float | None, ...]]
    unsampled: tuple[str, ...] = ()  # the occasions on which no animal could be seen

    @property
    def dated(self) -> bool:
        """Whether the intervals are known to be in years."""
        return all(re.search(r"\d{4}", name) for name in self.occasions)

    @property
    def seasonal(self) -> bool:
        """Whether a year can hold more than one interval."""
        return min(self.intervals) < 1 - NEAR_A_YEAR - 1e-9

    def period_of(self, family: Family) -> str:
        """A "year", "interval", "occasion" or "unit of time", which is that of intervals that were typed.

        A product is for the "span" of its factors.
        """
        if family in ("p", "product"):
            return "occasion" if family == "p" else "span"
        if family == "psi":
            yearly = self.dated and all(abs(length - 1) < NEAR_A_YEAR for length in self.intervals)
            return "year" if yearly else "interval"
        return "year" if self.dated else "interval" if set(self.intervals) == {1} else "unit of time"


@dataclass(frozen=True)
class DesignColumn:
    """One column of a design: the product of `numbers`, where all of `levels` apply."""

    family: Family
    levels: dict[str, str]
    numbers: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Solution:
    """What `predict` needs. The matrices have a row for each of `columns`."""

    columns: tuple[DesignColumn, ...]
    values: tuple[FiniteFloat, ...]
    root: _SavedMatrix  # the coefficients' covariance is root × rootᵀ
    blind: _SavedMatrix  # directions in which the likelihood does not change
    edge: _SavedMatrix  # directions in which rates run to a boundary
    levels: dict[str, tuple[dict[str, str], ...]]  # by family: the combinations that the data hold


class _Tables(Result):
    """The tables of a result that holds rates."""

    estimates: tuple[RealEstimate, ...]
    covariance: Array

    @property
    def summary(self) -> Frame:
        """A row for each rate, with its 95% interval and period. One that is confounded has no estimate."""
        rates = self.estimates
        values = [None if one.flag == "confounded" else one.estimate for one in rates]
        keys = ("se", "lower", "upper", "flag", "period")
        rest = {key: [getattr(one, key) for one in rates] for key in keys}
        return frame("parameter", [one.parameter for one in rates], {"estimate": values, **rest})

    @property
    def covariance_table(self) -> Frame:
        names = [one.parameter for one in self.estimates]
        return matrix_frame(names, self.covariance).rename_axis(index="parameter", columns=None)


@dataclass(frozen=True, eq=False)
class CaptureFit(_Tables):
    specification: Specification
    neg2loglik: FiniteFloat
    k: int  # how many parameters can be estimated
    n: int  # AICc's sample size
    aicc: FiniteFloat | None  # None where n is no more than k + 1
    estimates: tuple[RealEstimate, ...]  # survival, then p, then ψ or λ; covariates at their means
    covariance: _SavedMatrix  # of `estimates`; 0 where there is no SE
    coefficients: tuple[Coefficient, ...]
    converged: bool
    warnings: tuple[str, ...]
    scope: Scope
    solution: Solution
    notes: tuple[str, ...] = ()  # on how the file was read; never saved, as they may quote records

    _shown = ("name", "k", "aicc", "converged")

    @property
    def coefficient_table(self) -> Frame:
        """On the link's scale, for one raw unit of each covariate."""
        terms = [f"{one.family}: {one.term}" for one in self.coefficients]
        columns = {key: [getattr(one, key) for one in self.coefficients] for key in ("estimate", "se")}
        return frame("term", terms, columns)

    @property
    def name(self) -> str:
        return self.specification.name

    def effects_in(self, family: Family) -> set[str]:
        """The built-in effects in a family's formula: those that no column of the data gives."""
        scope, columns = self.scope, [one for one in self.solution.columns if one.family == family]
        own = {*scope.factors, *scope.covariates, *scope.occasion_factors, *scope.occasion_covariates}
        names = {name for one in columns for name in (*one.levels, *one.numbers)}
        return {name for name in names if name not in own or name.endswith("age_trend")}

    def as_data(self) -> dict[str, Any]:
        return {"format": FORMAT, **_adapter().dump_python(self, mode="json", exclude={"notes"})}

    @staticmethod
    def from_data(data: object) -> "CaptureFit":
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise InputError("This saved fit is in a format that this version cannot read. Fit it again.")
        with suppress(ValueError, TypeError):
            found = _adapter().validate_python(data)
            solution, size = found.solution, len(found.solution.columns)
            lengths = {len(solution.values), len(solution.root), len(solution.blind), len(solution.edge)}
            if found.covariance.shape == (len(found.estimates),) * 2 and (not size or lengths == {size}):
                rates = (replace(one, period=found.scope.period_of(one.family)) for one in found.estimates)
                return replace(found, estimates=tuple(rates))
        raise InputError("This saved fit is damaged. Fit it again.")


@dataclass(frozen=True, eq=False)
class Prediction(_Tables):
    estimates: tuple[RealEstimate, ...]
    covariance: Array  # 0 where there is no SE

    _shown = ("parameters",)

    @property
    def parameters(self) -> list[str]:
        return [one.parameter for one in self.estimates]


@dataclass(frozen=True, eq=False)
class Probabilities:
    """Rates for each row of the histories. They mean nothing before a row's first capture."""

    survival: Array  # (rows, intervals, states), over the whole interval
    capture: Array  # (rows, occasions, states); 0 where not sampled; 1 for known fates
    moves: Array  # (rows, intervals, from, to); each from sums to 1


@cache
def _adapter() -> TypeAdapter[CaptureFit]:
    return TypeAdapter(CaptureFit)
