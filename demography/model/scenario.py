"""A scenario: a model, one of its populations, the rates that were changed and the removal efforts."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import limits
from ..arrays import Value
from ..errors import InputError, in_range, quoted, require, to_number, whole_number
from ..lazy import cached_property
from . import build
from .classes import ClassAxis
from .evaluator import Evaluator
from .layout import Layout
from .model import Model
from .population import Method, Population
from .projection import Projection
from .sites import check_classes

FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """Everything that a result depends on. Checked when made, and never changed afterwards.

    Args:
        model: From `load_model`.
        population: One of the model's; by default, its first.
        rates: Changed rates, by name. A site's own is `rate@site`.
        efforts: Removal, by method, at every site; or at one, as `trap@north`.
            A model that names no method has `share`, from 0 to 1.
        removal_stages: The stages that `share` takes; by default, all.
        removal_sizes: The lowest and highest size that `share` takes.
        mesh: A kernel's number of cells, in place of its own.
        eviction: "none" or "truncate", in place of the kernel's own.
        ses: Standard errors, in place of the rates' own; 0 means none.
        yearly_sds: SDs between years, in place of the rates' own; 0 means none.
    """

    model: Model
    population: str = ""
    rates: Mapping[str, float] = field(default_factory=dict)
    efforts: Mapping[str, float] = field(default_factory=dict)
    removal_stages: Sequence[str] | None = None
    removal_sizes: Sequence[float] | None = None
    mesh: int | None = None
    eviction: str | None = None
    ses: Mapping[str, float] = field(default_factory=dict)
    yearly_sds: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # Settings equal to the model's own are dropped, so that equal scenarios have equal JSON.
        checked = {
            "population": self.definition.name,
            "rates": self._checked_rates(),
            "efforts": self._checked_efforts(),
            "ses": self._checked_spreads(self.ses, "SE"),
            "yearly_sds": self._checked_spreads(self.yearly_sds, "yearly SD"),
            **self._checked_removal(),
            **self._checked_kernel(),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @cached_property
    def definition(self) -> Population:
        """The population as its model defines it."""
        return self.model.population(self.population)

    @property
    def cautions(self) -> list[str]:
        """What must be said wherever its results are shown: its population's caution, then its model's."""
        given = (text.strip() for text in (self.definition.caution, self.model.file.caution))
        return list(dict.fromkeys(filter(None, given)))

    @cached_property
    def values(self) -> Mapping[str, float]:
        """The present value of every rate."""
        return {name: self.rates.get(name, rate.value) for name, rate in self.definition.rates.items()}

    def with_rates(self, /, **rates: float) -> "Scenario":
        return replace(self, rates={**self.rates, **rates})

    def with_efforts(self, /, **efforts: float) -> "Scenario":
        return replace(self, efforts={**self.efforts, **efforts})

    def without_removal(self) -> "Scenario":
        return replace(self, efforts={}) if self.efforts else self

    def method(self, name: str) -> Method:
        """The removal method called `name`, which may say where it is used, as `trap@north`."""
        methods, (name, at, site) = self.definition.methods, name.partition("@")
        if at:
            sites = {one.name: one for one in self.definition.sites}
            methods = sites[require(site, sites, "site", f"{self.model.name}, {name}")].cycle.methods
        return methods[require(name, methods, "removal method", self.model.name)]

    def to_json(self) -> str:
        """Canonical JSON: equal scenarios give equal text. `read_scenario` reads it back."""
        data = self.given | {"model": self.model.study or self.model.file.as_data()}
        return json.dumps({"format": FORMAT, **data}, separators=(",", ":"))

    @property
    def given(self) -> dict[str, Any]:
        """The arguments that are not empty."""
        data = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return {name: value for name, value in data.items() if value is not None and value != {}}

    def __repr__(self) -> str:
        return f"Scenario({', '.join(f'{name}={value!r}' for name, value in self.given.items())})"

    @cached_property
    def projection(self) -> Projection:
        """U and F at these settings. Removal takes its share just after the census, from both."""
        layout, evaluator, file = self.layout, self.evaluator, self.model.file
        survival, fertility = self.parts(evaluator)
        mature, broods = layout.by_class("mature", evaluator), layout.by_class("brood_chance", evaluator)
        return Projection(survival, fertility, self.axis, file.census, file.time_step, mature, broods)

    @cached_property
    def layout(self) -> Layout:
        mesh = self.definition.mesh
        mesh = replace(mesh, cells=self.mesh) if mesh and self.mesh else mesh
        return Layout(self.definition, mesh, isinstance(self, _BothSexes))

    @property
    def axis(self) -> ClassAxis:
        """The classes, on the scenario's own mesh. They are of females, so λ is theirs; but see `both_sexes`."""
        return self.layout.axis

    @property
    def both_sexes(self) -> "Scenario":
        """The same, with any male classes too: for following whole animals, and not for λ."""
        return self._other_sexes if self.definition.has_males and type(self) is Scenario else self

    @property
    def females(self) -> "Scenario":
        """The way back from `both_sexes`."""
        return self._other_sexes if isinstance(self, _BothSexes) else self

    @property
    def as_written(self) -> "Scenario":
        """With the classes that its file writes out: male stages, but not added males."""
        return self.both_sexes if self.definition.males else self.females

    def at_site(self, name: str) -> "Scenario":
        """One site alone, at the present settings and with no moves."""
        site = self.definition.sites[self.axis.site(name, self.model.name)]
        own: dict[str, Any] = {
            kind: {rate: table[key] for rate in site.cycle.rates if (key := site.key(rate)) in table}
            for kind in ("rates", "ses", "yearly_sds")
            if (table := getattr(self, kind))
        }
        model = Model(site.file, {site.name: site.cycle})
        efforts = _efforts_at(site.name, site.cycle, self.efforts)
        return replace(self, model=model, population=site.name, efforts=efforts, **own)

    @cached_property
    def _other_sexes(self) -> "Scenario":
        return (Scenario if isinstance(self, _BothSexes) else _BothSexes)(**self.given)

    @property
    def each_site(self) -> list["Scenario"]:
        """Each site alone; or itself, if it names none."""
        return [self.at_site(name) for name in self.axis.sites] or [self]

    @cached_property
    def evaluator(self) -> Evaluator:
        definition = self.definition
        truncate = (self.eviction or definition.eviction) == "truncate"
        return Evaluator(
            definition.steps, self.values, self.axis.mesh, truncate, True, definition.integration
        )

    def parts(
        self, evaluator: Evaluator, efforts: Mapping[str, Value] | None = None, batch: tuple[int, ...] = ()
    ) -> tuple[Value, Value]:
        """U and F from an evaluator whose rates may be nudged, or arrays of shape `batch`."""
        survival, fertility = self.layout.parts(evaluator, batch)
        efforts = self.efforts if efforts is None else efforts
        if not efforts:
            return survival, fertility
        spared = self.spared(evaluator, efforts, batch)
        return survival * spared, fertility * spared

    def spared(
        self, evaluator: Evaluator, efforts: Mapping[str, Value], batch: tuple[int, ...] = ()
    ) -> Value:
        """The share of each class that escapes every method, in shape (classes, *batch)."""
        for name in efforts:
            self.method(name)

        def at(site: str, cycle: Population, local: Evaluator) -> Value:
            spared = np.ones((len(self.layout.written), *batch))
            for name, effort in _efforts_at(site, cycle, efforts).items():
                reach = self._reach(cycle.methods[name], local, batch)
                spared = spared * (1 - build.caught(cycle.methods[name], effort, reach, local))
            return spared

        return self.layout.over_sites(evaluator, at)

    def _reach(self, method: Method, evaluator: Evaluator, batch: tuple[int, ...]) -> Value:
        written = self.layout.written
        if method.reach:
            # A kernel's formulas run along the sizes, so they take the batch axes afterwards.
            shape = (len(written), *(() if evaluator.mesh else batch))
            reach = build.by_class(method.reach, evaluator, shape, highest=1)
        else:
            reach = written.select(self.removal_stages, self.removal_sizes)
        return reach.reshape(reach.shape + (1,) * (len(batch) + 1 - reach.ndim))

    def _checked_rates(self) -> dict[str, float]:
        known = self.definition.rates
        for name in self.rates.keys() - known.keys():
            plain, _, site = str(name).partition("@")
            if plain in known and site in (one.name for one in self.definition.sites):
                raise InputError(
                    f"{self.model.name}: {quoted(site)} has no {plain} of its own. Change {quoted(plain)}, "
                    "for all the sites that share it, or give that site its own in the model."
                )
        rates = {
            name: known[require(name, known, "rate", self.model.name)].checked(value)
            for name, value in self.rates.items()
        }
        return {
            name: rates[name] for name in known if rates.get(name, known[name].value) != known[name].value
        }

    def _checked_spreads(self, spreads: Mapping[str, float], what: str) -> dict[str, float]:
        """Whether a spread suits the rate's value is checked where it is used, so that sliders stay free."""
        known = self.definition.rates
        titles = {name: known[require(name, known, "rate", self.model.name)].title for name in spreads}
        return {
            name: in_range(spreads[name], f"The {what} of {titles[name]}", 0, limits.CELL_VALUE)
            for name in known
            if name in spreads
        }

    def _checked_efforts(self) -> dict[str, float]:
        known, efforts = self.definition.methods, {}
        for name, effort in self.efforts.items():
            method = self.method(name)
            efforts[name] = in_range(
                effort, f"{method.label} ({name})", 0, np.inf if method.catchability else 1
            )
        order = [*known, *sorted(efforts.keys() - known.keys())]
        return {name: efforts[name] for name in order if efforts.get(name)}

    def _checked_removal(self) -> dict[str, Any]:
        definition, stages, sizes = self.definition, self.removal_stages, self.removal_sizes
        if (stages is not None or sizes is not None) and any(m.reach for m in definition.methods.values()):
            raise InputError(f"{self.model.name} names its own removal methods, which choose the animals.")
        if (stages is not None and not definition.stages) or (sizes is not None and not definition.mesh):
            right, wrong = ("size", "stage") if definition.mesh else ("stage", "size")
            raise InputError(f"{self.model.name}: choose the animals to remove by {right}, not by {wrong}.")
        if stages is not None:
            chosen = {require(stage, definition.stages, "stage", "Stages to remove") for stage in stages}
            ordered = tuple(stage for stage in definition.stages if stage in chosen)
            stages = None if ordered == definition.stages else ordered
        if sizes is not None:
            sizes = tuple(to_number(size, "Sizes to remove") for size in sizes)
            if len(sizes) != 2 or sizes[0] > sizes[1]:
                raise InputError("Sizes to remove: give two sizes, the smaller one first.")
        return {"removal_stages": stages, "removal_sizes": sizes}

    def _checked_kernel(self) -> dict[str, Any]:
        own, cells, eviction = self.definition.mesh, self.mesh, self.eviction
        if cells is None and eviction is None:
            return {}
        if not own:
            raise InputError(f"{self.model.name} is a stage matrix: it has no mesh and no eviction.")
        if cells is not None:
            cells = whole_number(cells, "The number of mesh cells", 2, limits.MESH_CELLS)
            check_classes(self.definition, cells, self.model.name)
        if eviction is not None:
            require(eviction, ("none", "truncate"), "correction", "Eviction")
        return {
            "mesh": None if cells == own.cells else cells,
            "eviction": None if eviction == self.definition.eviction else eviction,
        }


class _BothSexes(Scenario):
    """A scenario whose axis has its males."""


def _efforts_at(site: str, cycle: Population, efforts: Mapping[str, Value]) -> dict[str, Value]:
    """Those for every site, with those for this one. Efforts add up, and shares are taken one after the other."""
    found: dict[str, Value] = {}
    for key, effort in efforts.items():
        name, _, where = key.partition("@")
        if where in ("", site) and name in cycle.methods:
            before = found.get(name, 0.0)
            found[name] = before + effort * (1 if cycle.methods[name].catchability else 1 - before)
    return found


Subject = Scenario | Model


def as_scenario(subject: Subject) -> Scenario:
    """A model stands for its first population, at its own rates."""
    if not isinstance(subject, Subject):
        raise InputError(
            f"Give a Scenario or a Model, not a {type(subject).__name__}. load_model makes a Model."
        )
    return subject.females if isinstance(subject, Scenario) else Scenario(subject)
