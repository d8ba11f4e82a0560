"""What a capture model's rates may depend on. A column of the data hides a built-in effect of its name."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np

from ... import limits
from ...arrays import Array
from ...errors import InputError, require
from ...lazy import cached_property
from ..records.histories import FIRST_AGE, NOT_SAMPLED, Histories
from .results import EACH_MOVE, SYMBOLS, TRAP, CovariateRange, Family, Kind, Scope, Specification
from .terms import Term, terms_of

AGE_CLASSES = ("age", "true_age")
AGE_TRENDS = ("age_trend", "true_age_trend")
SWITCHES = ("young", "new")  # 1 or 0 in a formula; yes or no as a level
YES_NO = ("yes", "no")
TRAP_LEVELS = ("missed", "caught")

_LABELS = {
    "time": "Time: a value for each occasion",
    "trend": "A trend over time",
    "state": "State",
    "to": "State moved to",
    EACH_MOVE: "A value for each move",
    "age": "Time since marking, in classes",
    "age_trend": "Time since marking, as a trend",
    "true_age": "Age, in classes",
    "true_age_trend": "Age, as a trend",
    "young": "In the first age class",
    "new": "In the first interval after marking",
    TRAP: "Trap response: caught on the occasion before",
}


def scope_of(histories: Histories) -> Scope:
    span = float(histories.intervals.sum())
    covariates = {}
    for name, values in histories.covariates.items():
        known = np.isfinite(values)
        seen, counts = (values[known], histories.counts[known]) if known.any() else (np.zeros(1), None)
        covariates[name] = CovariateRange(
            float(np.average(seen, weights=counts)), float(min(seen)), float(max(seen))
        )
    covariates.setdefault("age_trend", CovariateRange(span / 2, 0, span))
    if first := covariates.get(FIRST_AGE):
        covariates.setdefault(
            "true_age_trend", CovariateRange(first.mean, first.lowest, first.highest + span)
        )
    factors = {name: tuple(dict.fromkeys(labels.tolist())) for name, labels in histories.factors.items()}
    for name, levels in factors.items():
        if all(level.isdecimal() for level in levels):
            factors[name] = tuple(sorted(levels, key=lambda level: (len(level), level)))
    return Scope(
        histories.occasion_names,
        tuple(histories.intervals.tolist()),
        tuple(histories.states),
        {name: levels for name, levels in factors.items() if len(levels) <= limits.PARAMETERS},
        covariates,
        {name: tuple(labels.tolist()) for name, labels in histories.occasion_factors.items()},
        {
            name: tuple(value if math.isfinite(value) else None for value in values.tolist())
            for name, values in histories.occasion_covariates.items()
        },
        tuple(compress(histories.occasion_names, (histories.codes == NOT_SAMPLED).all(axis=0))),
    )


def effects_for(histories: Histories, kind: Kind, family: Family) -> dict[str, str]:
    """The names that the family's formula may hold, each with its label."""
    effects = Effects(scope_of(histories), Specification(kind), family)
    names = [name for name, levels in effects.factors.items() if len(levels) > 1] + effects.numbers
    return {name: _LABELS[name] if effects.built_in(name) else name for name in names}


def age_labels(cuts: Sequence[float]) -> tuple[str, ...]:
    return (*(f"{low:g} to {high:g}" for low, high in pairwise([0, *cuts])), f"{cuts[-1]:g}+")


@dataclass(frozen=True, eq=False)
class Effects:
    """One family's effects in one model. Its steps are intervals, or for p the occasions."""

    scope: Scope
    specification: Specification
    family: Family

    @property
    def place(self) -> str:
        return f"The formula for {SYMBOLS[self.family]}"

    @cached_property
    def columns(self) -> range:
        """The occasion of each step."""
        if self.family != "p":
            return range(len(self.scope.intervals))
        return range(0 if self.specification.kind == "pradel" else 1, len(self.scope.occasions))

    @cached_property
    def elapsed(self) -> Array:
        """The time of each occasion, from 0."""
        return np.cumsum([0.0, *self.scope.intervals])

    @property
    def states(self) -> tuple[str, ...]:
        return self.scope.states if self.specification.kind == "multistate" else ("1",)

    def built_in(self, name: str) -> bool:
        scope = self.scope
        tables = (scope.factors, scope.covariates, scope.occasion_factors, scope.occasion_covariates)
        return name in AGE_TRENDS or not any(name in table for table in tables)

    @cached_property
    def _ages(self) -> list[str]:
        if self.specification.kind == "pradel":  # it reads histories backwards too
            return []
        names = (*AGE_CLASSES, *AGE_TRENDS, *SWITCHES)
        return [name for name in names if FIRST_AGE in self.scope.covariates or "true" not in name]

    def is_age(self, name: str) -> bool:
        return name in self._ages and self.built_in(name)

    @property
    def has_trap(self) -> bool:
        return TRAP in self.used and self.built_in(TRAP)

    def is_switch(self, name: str) -> bool:
        return name in SWITCHES and self.built_in(name)

    @cached_property
    def factors(self) -> dict[str, tuple[str, ...]]:
        """Each factor's levels, in the order in which estimates are listed."""
        scope, states = self.scope, self.states
        own = {"state": states} if self.specification.kind == "multistate" else {}
        if self.family == "psi":
            own |= {"to": states, EACH_MOVE: tuple(f"{a}→{b}" for a in states for b in states)}
        own |= {name: age_labels(self.specification.age_cuts) for name in AGE_CLASSES if name in self._ages}
        if self.family == "p" and self.specification.kind != "pradel":
            own[TRAP] = TRAP_LEVELS
        own["time"] = tuple(scope.occasions[column] for column in self.columns)
        seasons = {
            name: tuple(dict.fromkeys(labels[column] for column in self.columns))
            for name, labels in scope.occasion_factors.items()
        }
        return scope.factors | {name: levels for name, levels in own.items() if self.built_in(name)} | seasons

    @cached_property
    def numbers(self) -> list[str]:
        measured = [name for name in self.scope.covariates if name not in AGE_TRENDS]
        names = dict.fromkeys([*measured, *self.scope.occasion_covariates, "trend", *self._ages])
        return [name for name in names if name not in self.factors]

    def levels(self, name: str) -> tuple[str, ...]:
        return YES_NO if self.is_switch(name) else self.factors[name]

    @cached_property
    def terms(self) -> list[Term]:
        formula = self.specification.formulas[self.family]
        return terms_of(formula, self.factors, self.numbers, self.place)

    @cached_property
    def used(self) -> list[str]:
        """The names in the formula and in the conditions of fixed values."""
        names = [name for term in self.terms for name in term]
        known = [*self.factors, *filter(self.is_switch, self.numbers)]
        for fixed in self.specification.fixed:
            if fixed.family == self.family:
                for name, level in fixed.levels.items():
                    names.append(require(name, known, "factor", f"Fixing {fixed.name}"))
                    require(level, self.levels(name), f"level of {name}", f"Fixing {fixed.name}")
        return list(dict.fromkeys(names))

    def by_step(self, name: str) -> Array | None:
        """The value, or the level's index, at each step, for an effect that only time changes."""
        scope = self.scope
        if name in scope.occasion_factors:
            return np.array([self.factors[name].index(scope.occasion_factors[name][c]) for c in self.columns])
        if name in scope.occasion_covariates:
            return np.array([scope.occasion_covariates[name][c] for c in self.columns], dtype=float)
        if name == "time" and self.built_in(name):
            return np.arange(len(self.columns), dtype=float)
        return self.elapsed[list(self.columns)] if name == "trend" and self.built_in(name) else None

    def by_state(self, name: str) -> Array | None:
        """The level's index along the axes (step, from, to, profile), for an effect of the states."""
        if name not in ("state", "to", EACH_MOVE) or not self.built_in(name):
            return None
        count = len(self.states)
        start, end = np.arange(count).reshape(1, -1, 1, 1), np.arange(count).reshape(1, 1, -1, 1)
        return {"state": start, "to": end, EACH_MOVE: start * count + end}[name] + 0.0

    def age_class(self, ages: Array) -> Array:
        return np.searchsorted(self.specification.age_cuts, ages + 1e-9, side="right").astype(float)

    def missing(self, name: str, step: int, source: str) -> InputError:
        occasion = self.scope.occasions[self.columns[step]]
        return InputError(
            f"{source}: {name} is missing for occasion {occasion}. Enter it, or leave {name} out."
        )
