"""The axis of U and F: each class, with its stage or size, its sex and its site.

An analysis asks the axis what it needs to know of a class, and never which kind of model made it. Every site has
the same classes, and the sites follow one another.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array, Index, Mask
from ..errors import InputError, in_range, quoted, require
from ..lazy import cached_property
from .functions import share_above
from .mesh import Mesh

KERNEL = "sizes"  # how a list of stages names a kernel's cells
ADULTS = "adults"  # how a capacity or a start names the stages that breed, unless a stage has that name

_Values = TypeVar("_Values", bound=NDArray)


@dataclass(frozen=True)
class Segment:
    """A run of classes of one sex: named stages, or the cells of a mesh. Twins are males named for females."""

    stages: tuple[str, ...] = ()
    mesh: Mesh | None = None
    sex: Literal["female", "male", "twin"] = "female"

    def __len__(self) -> int:
        return self.mesh.cells if self.mesh else len(self.stages)

    @property
    def names(self) -> list[str]:
        mesh = self.mesh
        own = [f"{size:.4g} {mesh.unit}".strip() for size in mesh.sizes] if mesh else self.stages
        return [name + " male" * (self.sex == "twin") for name in own]

    @property
    def description(self) -> str:
        mesh = self.mesh
        return (
            f"sizes from {mesh.lower:.12g} to {mesh.upper:.12g}"
            if mesh
            else f"{len(self)} stage{'s' * (len(self) != 1)}"
        )


@dataclass(frozen=True)
class ClassAxis:
    segments: tuple[Segment, ...]  # at each site
    sites: tuple[str, ...] = ()
    site_labels: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, stages: Sequence[str] = (), mesh: Mesh | None = None, males: Collection[str] = ()
    ) -> "ClassAxis":
        """The stages, and then the cells."""
        runs = groupby(stages, lambda stage: stage in males)
        named = [Segment(tuple(run), sex="male" if male else "female") for male, run in runs]
        return cls((*named, *[Segment(mesh=mesh)] * bool(mesh)))

    def with_twins(self) -> "ClassAxis":
        """Followed at each site by a male class for each of its own."""
        return replace(self, segments=(*self.segments, *(replace(one, sex="twin") for one in self.segments)))

    def __len__(self) -> int:
        return self._starts[-1] * self.site_count

    @property
    def site_count(self) -> int:
        """1 for a model that names no site."""
        return len(self.sites) or 1

    @cached_property
    def local(self) -> "ClassAxis":
        """The classes of one site."""
        return ClassAxis(self.segments) if self.sites else self

    def by_site(self, values: _Values, axis: int = 0) -> _Values:
        """With the axis of classes split in two: sites, and then the classes of a site."""
        axis %= values.ndim
        shape = (*values.shape[:axis], self.site_count, self._starts[-1], *values.shape[axis + 1 :])
        return values.reshape(shape)  # type: ignore[return-value]

    def at_every_site(self, values: _Values) -> _Values:
        """From one value for each class of a site."""
        return np.tile(values, self.site_count)  # type: ignore[return-value]

    @cached_property
    def stages(self) -> tuple[str, ...]:
        """The name of each stage, once."""
        return tuple(dict.fromkeys(stage for segment in self.segments for stage in segment.stages))

    @cached_property
    def mesh(self) -> Mesh | None:
        return next((segment.mesh for segment in self.segments if segment.mesh), None)

    @property
    def lone_mesh(self) -> Mesh | None:
        """The mesh, if its cells are all the classes that there are."""
        return self.mesh if len(self.segments) == 1 and not self.sites else None

    @cached_property
    def names(self) -> list[str]:
        """How a message names each class."""
        own = [name for segment in self.segments for name in segment.names]
        return [f"{name} at {site}" for site in self.site_labels for name in own] or own

    @cached_property
    def sizes(self) -> Array:
        """The midpoint of each class that is a cell, and NaN for each stage."""
        own = [s.mesh.sizes if s.mesh else np.full(len(s), np.nan) for s in self.segments]
        return self.at_every_site(np.concatenate(own))

    @cached_property
    def female(self) -> Mask:
        return self.at_every_site(
            np.repeat([s.sex == "female" for s in self.segments], np.diff(self._starts))
        )

    @property
    def has_males(self) -> bool:
        return any(segment.sex != "female" for segment in self.segments)

    @property
    def has_twins(self) -> bool:
        return self.segments[-1].sex == "twin"

    @property
    def labels(self) -> list[str | float]:
        """How a table labels each class: a lone mesh by its sizes, and anything else by name."""
        return self.sizes.tolist() if self.lone_mesh else [*self.names]

    @property
    def noun(self) -> str:
        """What people call one class."""
        return " or ".join(["stage"] * bool(self.stages) + ["size"] * bool(self.mesh))

    @property
    def description(self) -> str:
        """The same for two axes whose classes can be matched, once their meshes have as many cells."""
        own = " and ".join(segment.description for segment in self.segments)
        return own + f" at each of {len(self.sites)} sites" * (len(self.sites) > 1)

    @property
    def vectorized(self) -> bool:
        """Whether U and F are built for many values of the rates at once. A kernel is built for one at a time."""
        return not self.mesh

    @property
    def highest_survival(self) -> float:
        """What a column of U may sum to: 1, give or take rounding, or a mesh's error in integrating."""
        return 1 + (1e-3 if self.mesh else 1e-9)

    def typed(self, index: int, digits: int = 8) -> str:
        """A label that `index` reads back as this class."""
        site, own = divmod(index, self._starts[-1])
        size = f"{self.sizes[own]:.{digits}g}" + " male" * (not self.female[own])
        label = self.local.names[own] if np.isnan(self.sizes[own]) else size
        return f"{label}@{self.sites[site]}" if self.sites else label

    def means_adults(self, label: object) -> bool:
        return str(label).strip().casefold() == ADULTS and ADULTS not in map(str.casefold, self.stages)

    def find_site(self, name: str) -> int | None:
        """The place of the site with this name or label, in any letter case."""
        for key in (str, str.casefold):
            for names in (self.sites, self.site_labels):
                if key(name.strip()) in (known := [key(each) for each in names]):
                    return known.index(key(name.strip()))
        return None

    def site(self, name: str, place: str) -> int:
        found = self.find_site(name)
        if found is None and not self.sites:
            raise InputError(f"{place}: the model has no sites, so none is called {quoted(name)}.")
        return self.sites.index(require(name, self.sites, "site", place)) if found is None else found

    def index(self, label: str | float, place: str, site: str = "") -> int:
        """The class with this name, in any letter case, or the first cell that holds this size.

        With several sites the label says where, as `Adult@north` or `Adult at north`, unless `site` does.
        """
        own, where = self._split(str(label), place) if self.sites else (label, None)
        if where is None and (site or self.site_count == 1):
            where = self.site(site, place) if site else 0
        listed = ", ".join(self.sites)
        if where is None and self.find_site(str(own)) is not None and str(own) not in self.local.names:
            raise InputError(f"{place}: say which {self.noun} at that site, as in {quoted(self.typed(0))}.")
        try:
            index = self._within_site(own, place)
        except InputError as error:
            raise InputError(f"{error}{f' The sites are: {listed}.' * (where is None)}") from None
        if where is None:
            raise InputError(
                f"{place}: say at which site, as in {quoted(f'{label}@{self.sites[0]}')}. "
                f"The sites are: {listed}."
            )
        return where * self._starts[-1] + index

    def select(self, stages: Sequence[str] | None = None, sizes: Sequence[float] | None = None) -> Array:
        """The share of each class that is in these stages, or between these two sizes. None is all."""

        def shares(segment: Segment) -> Array:
            if not (mesh := segment.mesh):
                return np.array([stages is None or stage in stages for stage in segment.stages], float)
            low, high = (
                share_above(mesh.edges[:-1], mesh.edges[1:], end) for end in sizes or (mesh.lower, mesh.upper)
            )
            return low - high

        return self.at_every_site(np.concatenate([shares(segment) for segment in self.segments]))

    def named(self, stages: Sequence[str] | None) -> Array:
        """1 for each class in these stages, where `KERNEL` names every cell. None is all."""
        return self.select(stages, None if stages is None or KERNEL in stages else (0, 0))

    def twinned(self, counts: Array, ratio: float = 1.0) -> Array:
        """Counts in shape (..., classes). If they name no male, twins get `ratio` for each female of their class."""
        if not self.has_twins or counts[..., ~self.female].any():
            return counts
        both = counts.copy()
        both[..., ~self.female] = ratio * counts[..., self.female]
        return both

    def substitutes(self, index: int) -> Index:
        """The classes that can stand in for one, the best first. One cell is seldom occupied, so any size can."""
        first = index - index % self._starts[-1]
        which = int(np.searchsorted(self._starts, index - first, side="right")) - 1
        if not self.segments[which].mesh:
            return np.array([index])
        cells = first + np.arange(*self._starts[which : which + 2])
        return cells[np.argsort(np.abs(cells - index), kind="stable")]

    def _split(self, label: str, place: str) -> tuple[str, int | None]:
        if label not in self.local.names:
            if "@" in label:
                own, _, site = label.rpartition("@")
                return own.strip(), self.site(site, place)
            words = label.split(" at ")
            for cut in range(1, len(words)):
                if (where := self.find_site(" at ".join(words[cut:]))) is not None:
                    return " at ".join(words[:cut]), where
        return label, None

    def _within_site(self, label: str | float, place: str) -> int:
        axis = self.local
        named = {axis.names[index]: index for index in np.flatnonzero(np.isnan(axis.sizes)).tolist()}
        folded = {name.casefold(): index for name, index in named.items()}
        found = named.get(str(label), folded.get(str(label).casefold()))
        if found is not None:
            return found
        size = str(label).removesuffix(" male") if self.has_twins and isinstance(label, str) else label
        if not self.mesh or (named and str(size).strip()[:1] not in "+-.0123456789"):
            return named[require(str(label), named, "stage", place)]
        cell = self.mesh.cell_of(in_range(size, f"{place}: the size", self.mesh.lower, self.mesh.upper))
        return int(np.isnan(axis.sizes).argmin()) + cell + (size != label) * len(axis) // 2

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *accumulate(map(len, self.segments))]
