"""Laying a population's formulas out over its classes: at each site, and for one sex or both.

A site's rates reach only the columns of that site, since its moves are at its rates too. In an evaluator, any
`rate@site` holds at that site in place of `rate`, whether or not the model names it; nudging `rate@` nudges every site.
"""

from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..arrays import Array, Index, Value
from ..errors import InputError, quoted
from ..lazy import cached_property
from . import build
from .classes import ClassAxis
from .evaluator import Evaluator
from .links import Links
from .mesh import Mesh
from .population import Population, Site
from .rate import at_site

Batch = tuple[int, ...]
Groups = Sequence[Sequence[int]]

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Layout:
    definition: Population
    mesh: Mesh | None
    males: bool  # whether their classes are laid out too

    @cached_property
    def written(self) -> ClassAxis:
        """One site's classes, as the file writes them."""
        return ClassAxis.of(self.definition.stages, self.mesh, self.definition.males)

    @cached_property
    def axis(self) -> ClassAxis:
        definition, local = self.definition, self.written
        if definition.males and not self.males:
            local = ClassAxis.of([stage for stage in definition.stages if stage not in definition.males])
        elif definition.adds_males and self.males:
            local = local.with_twins()
        sites = definition.sites
        return ClassAxis(local.segments, tuple(s.name for s in sites), tuple(s.cycle.label for s in sites))

    @cached_property
    def links(self) -> Links:
        return Links.of(self.axis.site_count, self.definition.moves)

    @property
    def as_written(self) -> bool:
        return self._sources is None and not self.definition.sites

    def parts(self, evaluator: Evaluator, batch: Batch = ()) -> tuple[Value, Value]:
        """U and F before any removal."""
        if not self.definition.sites:
            return self.of_sexes(*build.parts(self.definition, evaluator, batch))
        shares, (survival, fertility) = self.shares(evaluator, batch), self.blocks(evaluator, batch)
        return self.links.joined(survival, shares), self.links.joined(fertility, shares)

    def blocks(self, evaluator: Evaluator, batch: Batch = ()) -> Value:
        """Each site's own U and F, in shape (2, sites, classes of a site, the same, *batch)."""
        size, sites = len(self.axis.local), self.definition.sites

        def built(groups: Groups) -> Value:
            blocks = np.empty((2, len(sites), size, size, *batch), complex if evaluator.nudges else float)
            for group, local in self._evaluators(evaluator, groups, batch):
                own = (len(group), *batch) if group[1:] else batch
                for whole, part in zip(
                    blocks, self.of_sexes(*build.parts(sites[group[0]].cycle, local, own)), strict=True
                ):
                    whole[group] = np.moveaxis(part, 2, 0) if group[1:] else part
            return blocks

        return self._by_groups(built)

    def shares(self, evaluator: Evaluator, batch: Batch = ()) -> Value:
        """Of each class that takes each of `links`, in shape (links, classes of a site, *batch)."""
        links, moves = self.links, self.definition.moves

        def built(groups: Groups) -> Value:
            shares = np.zeros((len(links), len(self.written), *batch), complex if evaluator.nudges else float)
            for group, local in self._evaluators(evaluator, groups, batch, self._behind_moves):
                values: dict[str, Value] = {}
                for move, classes in zip(moves, self._moving, strict=True):
                    if move.start not in group:
                        continue
                    if (value := values.get(move.share.text)) is None:
                        value = local.bounded(move.share, 1)
                        if group[1:]:
                            value = np.broadcast_to(value, (len(group), *batch))
                        values[move.share.text] = value
                    own = value[group.index(move.start)] if group[1:] else value
                    shares[links.places[move.start, move.to], classes] += own
            return shares

        shares = self._by_groups(built)
        leaving = links.leaving(shares)
        over = np.real(leaving) > 1 + _ROUNDING
        if evaluator.strict and over.any():
            self._refuse(np.real(shares), *np.argwhere(over)[0].tolist())
        shares[links.staying] = np.where(over, np.nan, 1 - leaving + np.maximum(np.real(leaving) - 1, 0))
        return shares if self._sources is None else shares[:, self._sources]

    def by_class(
        self, key: Literal["mature", "brood_chance"], evaluator: Evaluator, batch: Batch = ()
    ) -> Value | None:
        """In shape (classes, *batch); None unless the model gives them. A site that gives none has 1."""
        if not any(getattr(cycle, key) for cycle in self.definition.cycles):
            return None
        shape = (len(self.written), *batch)
        return self.over_sites(
            evaluator,
            lambda _, cycle, local: (
                build.by_class(getattr(cycle, key), local, shape, 1)
                if getattr(cycle, key)
                else np.ones(shape)
            ),
        )

    def over_sites(
        self, evaluator: Evaluator, compute: Callable[[str, Population, Evaluator], Value]
    ) -> Value:
        """A value for every class. `compute` gives one for each written class of the site that it is given."""
        each = [compute(s.name, s.cycle, _evaluator_at(evaluator, [s], ())) for s in self.definition.sites]
        each = each or [compute("", self.definition, evaluator)]
        each = each if self._sources is None else [values[self._sources] for values in each]
        return np.concatenate(np.broadcast_arrays(*each)) if each[1:] else each[0]

    def of_sexes(self, survival: Value, fertility: Value) -> tuple[Value, Value]:
        """From one site's U and F as written, with the classes along their first two axes."""
        if (sources := self._sources) is None:
            return survival, fertility
        survival, fertility = (part[np.ix_(sources, sources)] for part in (survival, fertility))
        if self.axis.has_twins:
            half = len(sources) // 2
            survival[:half, half:] = survival[half:, :half] = fertility[:, half:] = 0
        return survival, fertility

    @cached_property
    def _sources(self) -> Index | None:
        """The written class behind each class of a site; None where they are the same."""
        if self.axis.has_twins:
            return np.tile(np.arange(len(self.written)), 2)
        return np.flatnonzero(self.written.female) if self.definition.males and not self.males else None

    @cached_property
    def _moving(self) -> list[Index | slice]:
        """The written classes that each move takes."""
        return [
            slice(None) if move.stages is None else np.flatnonzero(self.written.named(move.stages))
            for move in self.definition.moves
        ]

    @cached_property
    def _behind_moves(self) -> Set[str]:
        cycles = self.definition.cycles
        return {
            name
            for move in self.definition.moves
            for name in cycles[move.start].steps.behind(move.share.names)
        }

    def _by_groups(self, built: Callable[[Groups], Value]) -> Value:
        """A matrix's sites with the same formulas are built at once. A fault is met again alone, to name its site."""
        singly = [[place] for place in range(len(self.definition.sites))]
        try:
            return built(singly if self.mesh else self.definition.alike)
        except InputError:
            return built(singly)

    def _evaluators(
        self, evaluator: Evaluator, groups: Groups, batch: Batch, only: Set[str] | None = None
    ) -> Iterator[tuple[list[int], Evaluator]]:
        for group in groups:
            yield (
                [*group],
                _evaluator_at(evaluator, [self.definition.sites[place] for place in group], batch, only),
            )

    def _refuse(self, shares: Array, site: int, index: int, *batch: int) -> None:
        names, own = self.axis.sites, np.moveaxis(shares, 0, -1)[index, *batch]
        going = [(names[to], own[link]) for (start, to), link in self.links.places.items() if start == site]
        listed = ", ".join(f"{share:.4g} to {quoted(name)}" for name, share in going if share)
        place = self.definition.moves[0].share.place.rpartition(", item")[0]
        raise InputError(
            f"{place}: the shares of {quoted(self.written.names[index])} animals that leave {quoted(names[site])} "
            f"sum to {sum(share for _, share in going):.6g} ({listed}), which is more than 1. Lower one."
        )


def _evaluator_at(
    evaluator: Evaluator, sites: Sequence[Site], batch: Batch, only: Set[str] | None = None
) -> Evaluator:
    """With several sites, a rate that differs among them gets them as a first axis. `only` saves gathering the rest."""

    def gathered(values: list[Value]) -> Value:
        if all(value is values[0] for value in values):
            return values[0]
        return np.array(
            [one if np.shape(one) == batch else np.full(batch, one) for one in values] if batch else values
        )

    cycle, given, nudged = sites[0].cycle, evaluator.rates, evaluator.nudges
    rates = {
        name: gathered([given.get(at_site(name, site.name), given.get(name)) for site in sites])
        for name in cycle.rates
        if only is None or name in only
    }
    nudges = {}
    for key, amount in nudged.items():
        name, at, where = key.partition("@")
        amounts = [amount if (where in ("", s.name) if at else name not in s.own) else 0.0 for s in sites]
        nudges[name] = gathered(amounts)
    return replace(evaluator, steps=cycle.steps, rates=rates, nudges=nudges)
