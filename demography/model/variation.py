"""What a model says of its rates beyond their values: correlations, and a table of years."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..arrays import Array, Value
from ..errors import InputError, quoted, require
from .rate import Rate
from .schema import CorrelationSpec, YearsSpec


@dataclass(frozen=True, eq=False)
class Correlations:
    """Among the rates in `names`. Any other pair has none."""

    names: tuple[str, ...]
    matrix: Array

    @classmethod
    def from_specs(
        cls, specs: Sequence[CorrelationSpec], rates: Mapping[str, Rate], place: str
    ) -> "Correlations":
        names = tuple(dict.fromkeys(require(n, rates, "rate", place) for spec in specs for n in spec.rates))
        matrix, seen = np.eye(len(names)), set()
        for spec in specs:
            i, j = sorted(map(names.index, spec.rates))
            if i == j or (i, j) in seen:
                raise InputError(
                    f"{place}: {' and '.join(spec.rates)} must be two different rates, given once."
                )
            seen.add((i, j))
            matrix[i, j] = matrix[j, i] = spec.value
        if names:
            values, vectors = np.linalg.eigh(matrix)
            if values[0] < -1e-8:
                involved = ", ".join(
                    n for n, part in zip(names, vectors[:, 0], strict=True) if abs(part) > 0.05
                )
                raise InputError(
                    f"{place}: the correlations among {involved} cannot all hold at once (the matrix has an "
                    f"eigenvalue of {values[0]:.3g}). A pair that is left out counts as 0. Weaken one, or add the pair."
                )
        return cls(names, matrix)

    def among(self, names: Sequence[str]) -> Array:
        """The correlation matrix of these rates."""
        matrix = np.eye(len(names))
        places = [place for place, name in enumerate(names) if name in self.names]
        own = [self.names.index(names[place]) for place in places]
        matrix[np.ix_(places, places)] = self.matrix[np.ix_(own, own)]
        return matrix


@dataclass(frozen=True, eq=False)
class Years:
    """Whole years: either the values of some rates in each, or each one's U and F."""

    labels: tuple[str, ...]
    rates: Mapping[str, Array]
    parts: Array | None  # (years, 2, stages, stages): U, then F
    chances: Array  # sum to 1
    states: tuple[str, ...]  # empty, or one of two names for each year
    persistence: float  # the correlation between one year's state and the next one's
    simulated: bool
    source: str

    @classmethod
    def from_spec(cls, spec: YearsSpec, rates: Mapping[str, Rate], stages: int, place: str) -> "Years":
        if bool(spec.rates) == bool(spec.matrices):
            raise InputError(f"{place}: give either rates or matrices for the years.")
        columns: dict[str, Sequence[object]] = {
            f"rates.{name}": values for name, values in spec.rates.items()
        }
        columns |= {k: v for k in ("matrices", "labels", "weights", "states") if (v := getattr(spec, k))}
        count = max(map(len, columns.values()))
        limits.at_most(count, limits.YEARS, "years", place)
        for key, values in columns.items():
            if len(values) < count:
                raise InputError(
                    f"{place}.{key} has {len(values)} of the {count} years. Fill in the missing year."
                )
        if count < 2:
            raise InputError(f"{place}: one year of data cannot show how years vary. Give two or more.")
        labels = tuple(map(str, spec.labels or range(1, count + 1)))
        if len(set(labels)) < count:
            twice = next(label for label in labels if labels.count(label) > 1)
            raise InputError(f"{place}.labels: the year {quoted(twice)} is there twice.")
        if spec.states and len(set(spec.states)) != 2:
            raise InputError(f"{place}.states has {len(set(spec.states))} different names. Use exactly two.")
        weights = np.array(spec.weights or [1.0] * count)
        if not 0 < weights.max() < 1e300:
            raise InputError(f"{place}.weights: at least one year needs a weight above 0, of a usable size.")
        table = {
            name: _column(rates[require(name, rates, "rate", f"{place}.rates")], values, labels, place)
            for name, values in spec.rates.items()
        }
        parts = _parts(spec, stages, labels, place) if spec.matrices else None
        chances, states = weights / weights.sum(), tuple(spec.states)
        return cls(labels, table, parts, chances, states, spec.persistence, spec.simulated, spec.source)


def moved(values: Array, own: Value, now: Value, kind: str) -> Array:
    """Years' values, as their mean moves from `own` to `now`."""
    if kind == "switch":
        return 0 * values + now
    if kind == "real":
        return values + now - own
    with np.errstate(all="ignore"):
        scaled = np.where(own > 0, values * np.divide(now, own), values + now)
        if kind == "positive":
            return scaled
        raised = 1 - (1 - values) * np.divide(1 - now, 1 - own)
        return np.where((own < now) & (now <= 1) & (values <= 1), raised, scaled)


def _column(rate: Rate, values: Sequence[object], labels: Sequence[str], place: str) -> Array:
    checked = []
    for label, value in zip(labels, values, strict=True):
        try:
            checked.append(rate.checked(value))
        except InputError as error:
            raise InputError(f"{place}, year {label}: {error}") from None
    return np.array(checked)


def _parts(spec: YearsSpec, stages: int, labels: Sequence[str], place: str) -> Array:
    if not stages:
        raise InputError(f"{place}: a model with a [kernel] takes yearly rates, not matrices.")
    for label, year in zip(labels, spec.matrices, strict=True):
        for key in ("survival", "fertility"):
            rows = getattr(year, key)
            if {len(rows), *map(len, rows)} != {stages}:
                raise InputError(f"{place}, year {label}: {key} must have {stages} rows of {stages} numbers.")
    return np.array([[year.survival, year.fertility] for year in spec.matrices], dtype=float)
