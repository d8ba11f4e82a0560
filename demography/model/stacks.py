"""U and F at many values of the rates. The last axis of every array runs over those values.

A matrix's formulas take whole arrays of values. A kernel's run along the sizes, so it is built once for
each value, and a named formula is worked out again only when a rate behind it has moved.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array, Index, Value
from ..progress import Progress, checkpoint, quiet
from .evaluator import Evaluator
from .population import Grid
from .scenario import Scenario

STEP = 1e-30  # the imaginary step of a derivative

_CHUNK_CELLS = 400_000  # built at a time, to bound memory

Efforts = Mapping[str, Value]
Batch = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class RateStack:
    """The scenario with `rates` set to each of `count` values. `efforts` default to the scenario's own.

    A formula that fails gives NaN, or with `strict` an `InputError`.
    """

    scenario: Scenario
    rates: Mapping[str, Array]  # each in shape (count,)
    count: int
    strict: bool = False
    _kept: list[Evaluator] = field(default_factory=list, init=False)  # a chunk's, for derivatives to reuse

    def __getitem__(self, which: slice | Index) -> "RateStack":
        count = len(range(self.count)[which] if isinstance(which, slice) else which)
        return replace(self, rates={name: values[which] for name, values in self.rates.items()}, count=count)

    def rate(self, key: str) -> Value:
        """Its values here. One that is shared holds at a site that has none of its own."""
        declared = self.scenario.definition.declared(key)
        return self.rates.get(key, self.rates.get(declared, self.scenario.values[declared]))

    def chunks(self, progress: Progress = quiet) -> Iterator[tuple[slice, "RateStack"]]:
        """A few values at a time, with their places."""
        for start in range(0, self.count, self._chunk):
            checkpoint()
            where = slice(start, min(start + self._chunk, self.count))
            yield where, self[where]
            progress(where.stop / self.count)

    def parts(self) -> tuple[Array, Array]:
        """U and F without removal, each in shape (classes, classes, count)."""
        survival, fertility = self._each(lambda evaluator, batch: self.scenario.parts(evaluator, {}, batch))
        return survival, fertility

    def spared(self, efforts: Efforts | None = None) -> Array:
        """The share of each class that escapes removal, in shape (classes, count)."""
        chosen = self.scenario.efforts if efforts is None else efforts
        if not chosen:
            return np.ones((len(self.scenario.axis), self.count))
        return self._each(lambda evaluator, batch: self.scenario.spared(evaluator, chosen, batch))

    def brood_chances(self) -> Array | None:
        """In shape (classes, count); None unless the model gives them."""
        layout = self.scenario.layout
        if not any(cycle.brood_chance for cycle in layout.definition.cycles):
            return None
        return self._each(lambda evaluator, batch: layout.by_class("brood_chance", evaluator, batch))

    def blocks(self) -> Array:
        """Each site's own U and F, in shape (2, sites, classes of a site, the same, count)."""
        layout = self.scenario.layout
        return (
            self._each(layout.blocks) if layout.axis.sites else np.asarray(self._each(layout.parts))[:, None]
        )

    def shares(self) -> Array:
        """Of each class that takes each link between sites, in shape (links, classes of a site, count)."""
        return self._each(self.scenario.layout.shares)

    def matrices(self, efforts: Efforts | None = None) -> Array:
        """U + F after removal, in shape (classes, classes, count)."""
        return self._each(lambda evaluator, batch: np.add(*self.scenario.parts(evaluator, efforts, batch)))

    def derivatives(self, name: str) -> Array:
        """∂A/∂x for a rate or a named formula, in the shape of `matrices`."""
        return self._each(lambda evaluator, batch: derivative(self.scenario, evaluator, name, batch))

    def project(self, numbers: Array) -> Array:
        """Next step's expected numbers, after removal. Both are in shape (classes, count)."""
        layout = self.scenario.layout
        survival, fertility = layout.definition.survival, layout.definition.fertility
        if layout.axis.vectorized and not layout.as_written:
            before = layout.axis.by_site(numbers * self.spared())
            after = np.einsum("sijn,sjn->sin", self.blocks().sum(axis=0), before)
            if layout.axis.sites:
                after = layout.links.arriving(self.shares() * after[layout.links.start])
            return after.reshape(numbers.shape)
        if not (isinstance(survival, Grid) and isinstance(fertility, Grid)):
            pairs = (self.scenario.parts(evaluator) for evaluator in self._one_by_one())
            return np.array([u @ n + f @ n for (u, f), n in zip(pairs, numbers.T, strict=True)]).T
        # Cell by cell: most cells are 0 or constant, so no matrix is built.
        numbers = numbers * self.spared() if self.scenario.efforts else numbers
        after, evaluator = (survival.numbers + fertility.numbers) @ numbers, self._all_at_once()
        for (row, column), formula in [*survival.formulas.items(), *fertility.formulas.items()]:
            after[row] += evaluator.bounded(formula) * numbers[column]
        return after

    @property
    def _chunk(self) -> int:
        return max(1, _CHUNK_CELLS // len(self.scenario.axis) ** 2)

    def _each(self, compute: Callable[[Evaluator, Batch], Value]) -> Value:
        with np.errstate(all="ignore"):
            if self.scenario.axis.vectorized:
                return compute(self._all_at_once(), (self.count,))
            stack, used = None, []
            for index, evaluator in enumerate(self._kept or self._one_by_one()):
                one = compute(evaluator, ())
                stack = np.empty((self.count, *np.shape(one))) if stack is None else stack
                stack[index] = one
                used += [evaluator] * (self.count <= self._chunk)
            self._kept[:] = used
            return np.moveaxis(np.asarray(stack), 0, -1)

    def _all_at_once(self) -> Evaluator:
        return replace(
            self.scenario.evaluator, rates={**self.scenario.values, **self.rates}, strict=self.strict
        )

    def _one_by_one(self) -> Iterator[Evaluator]:
        evaluator = replace(self.scenario.evaluator, strict=self.strict)
        for index in range(self.count):
            evaluator = evaluator.with_rates({name: each[index] for name, each in self.rates.items()})
            yield evaluator


def derivative(scenario: Scenario, evaluator: Evaluator, name: str, batch: Batch = ()) -> Array:
    """∂A/∂x by a complex step through the formulas, which is exact to rounding; NaN where they fail."""
    with np.errstate(all="ignore"):
        matrix = np.add(*scenario.parts(evaluator.nudged(name, STEP * 1j), None, batch))
        return np.where(np.isnan(matrix), np.nan, np.imag(matrix) / STEP)
