"""A scenario: a model, one of its populations, the rates that were changed and the removal efforts."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import limits
from ..arrays import Value
from ..errors import InputError, in_range, require, to_number, whole_number
from ..lazy import cached_property
from . import build
from .classes import ClassAxis
from .evaluator import Evaluator
from .model import Model
from .population import Method, Population
from .projection import Projection

FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """Everything that a result depends on. Checked when made, and never changed afterwards.

    Args:
        model: From `load_model`.
        population: One of the model's; by default, its first.
        rates: Changed rates, by name.
        efforts: Removal, by method. A model that names no method has `share`, from 0 to 1.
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
        """The removal method called `name`."""
        methods = self.definition.methods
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
        definition, evaluator = self.definition, self.evaluator
        survival, fertility = self.parts(evaluator)
        mature, broods = (
            build.by_class(formulas, evaluator, (len(survival),), highest=1) if formulas else None
            for formulas in (definition.mature, definition.brood_chance)
        )
        file = self.model.file
        return Projection(survival, fertility, self.axis, file.census, file.time_step, mature, broods)

    @cached_property
    def axis(self) -> ClassAxis:
        """The classes, on the scenario's own mesh."""
        mesh = self.definition.mesh
        return ClassAxis.of(
            self.definition.stages, replace(mesh, cells=self.mesh) if mesh and self.mesh else mesh
        )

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
        survival = build.part(self.definition.survival, evaluator, batch)
        fertility = build.part(self.definition.fertility, evaluator, batch)
        efforts = self.efforts if efforts is None else efforts
        if not efforts:
            return survival, fertility
        spared = self.spared(evaluator, efforts, batch)
        return survival * spared, fertility * spared

    def spared(
        self, evaluator: Evaluator, efforts: Mapping[str, Value], batch: tuple[int, ...] = ()
    ) -> Value:
        """The share of each class that escapes every method, in shape (classes, *batch)."""
        spared = np.ones((len(self.axis), *batch))
        for name, effort in efforts.items():
            method = self.method(name)
            reach = self._reach(method, evaluator, batch)
            spared = spared * (1 - build.caught(method, effort, reach, evaluator))
        return spared

    def _reach(self, method: Method, evaluator: Evaluator, batch: tuple[int, ...]) -> Value:
        if method.reach:
            # A kernel's formulas run along the sizes, so they take the batch axes afterwards.
            shape = (len(self.axis), *(() if evaluator.mesh else batch))
            reach = build.by_class(method.reach, evaluator, shape, highest=1)
        else:
            reach = self.axis.select(self.removal_stages, self.removal_sizes)
        return reach.reshape(reach.shape + (1,) * (len(batch) + 1 - reach.ndim))

    def _checked_rates(self) -> dict[str, float]:
        known = self.definition.rates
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
        return {name: efforts[name] for name in known if efforts.get(name)}

    def _checked_removal(self) -> dict[str, Any]:
        definition, stages, sizes = self.definition, self.removal_stages, self.removal_sizes
        if (stages is not None or sizes is not None) and any(m.reach for m in definition.methods.values()):
            raise InputError(f"{self.model.name} names its own removal methods, which choose the animals.")
        if (stages is not None and definition.mesh) or (sizes is not None and not definition.mesh):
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
        if eviction is not None:
            require(eviction, ("none", "truncate"), "correction", "Eviction")
        return {
            "mesh": None if cells == own.cells else cells,
            "eviction": None if eviction == self.definition.eviction else eviction,
        }


Subject = Scenario | Model


def as_scenario(subject: Subject) -> Scenario:
    """A model stands for its first population, at its own rates."""
    if not isinstance(subject, Subject):
        raise InputError(
            f"Give a Scenario or a Model, not a {type(subject).__name__}. load_model makes a Model."
        )
    return subject if isinstance(subject, Scenario) else Scenario(subject)
