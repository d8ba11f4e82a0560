"""One population of a model, with its file's tables merged, parsed and checked."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import InputError, quoted
from .evaluator import SIZES, Steps
from .formula import NAME, Formula, UnknownName, parse
from .mesh import Mesh
from .rate import Rate, label_from
from .recipes import broods
from .schema import (
    Eviction,
    FormulaSpec,
    Integration,
    MethodSpec,
    ModelFile,
    PopulationSpec,
    Structure,
    Table,
)
from .variation import Correlations, Years

SHARE = "share"  # the removal method of a model that names none

Spec = TypeVar("Spec", bound=Table)


@dataclass(frozen=True, eq=False)
class Grid:
    """One part of a stage matrix: its plain numbers, and its formulas by (row, column)."""

    numbers: Array
    formulas: Mapping[tuple[int, int], Formula]


@dataclass(frozen=True)
class Method:
    """A way to remove animals. `reach` and `catchability` hold one formula, or one for each stage.

    Without a catchability, the effort is itself the share removed.
    """

    name: str
    label: str
    unit: str
    explanation: str
    max_effort: float | None
    reach: tuple[Formula, ...] = ()
    catchability: tuple[Formula, ...] = ()
    area: float | None = None
    most_catch: float | None = None


_BY_SHARE = Method(
    SHARE, "Share removed", "", "The share of the chosen animals that is removed just after each census.", 1.0
)


@dataclass(frozen=True, eq=False)
class Population:
    name: str
    label: str
    description: str
    group: str
    caution: str
    rates: Mapping[str, Rate]
    steps: Steps
    step_labels: Mapping[str, FormulaSpec]
    survival: Grid | Formula
    fertility: Grid | Formula
    methods: Mapping[str, Method]
    correlations: Correlations  # between the rates' estimates
    yearly_correlations: Correlations
    years: Years | None = None
    stages: tuple[str, ...] = ()
    mesh: Mesh | None = None
    mature: tuple[Formula, ...] = ()  # one formula of size, or one for each stage
    brood_chance: tuple[Formula, ...] = ()  # the same
    broods_implied: bool = False  # the file does not give them, but a form wrote its formulas
    eviction: Eviction = "none"
    integration: Integration = "auto"

    @property
    def functions(self) -> dict[str, FormulaSpec]:
        """The vital-rate functions: the named formulas of `z` alone."""
        return {name: spec for name, spec in self.step_labels.items() if self.sizes_in(name) == {"z"}}

    def sizes_in(self, *names: str) -> frozenset[str]:
        return self.steps.behind(names) & SIZES if self.mesh else frozenset()

    def life_cycle_formulas(self) -> Iterator[Formula]:
        for part in (self.survival, self.fertility):
            yield from part.formulas.values() if isinstance(part, Grid) else [part]

    def rates_in(self, formulas: Iterable[Formula]) -> list[str]:
        """The rates that these formulas are computed from, in the model's order."""
        used = self.steps.behind(name for formula in formulas for name in formula.names)
        return [name for name in self.rates if name in used]

    def removal_formulas(self) -> Iterator[Formula]:
        for method in self.methods.values():
            yield from method.reach + method.catchability


def resolve(file: ModelFile, name: str, own: PopulationSpec, source: str) -> Population:
    """The population `name`: the model's tables, overridden key by key with its own."""
    place = f"{source}, population {name}" if file.populations else source
    rates = {
        key: Rate.from_spec(key, spec, f"{place}, rates.{key}")
        for key, spec in _merged(file.rates, own.rates).items()
    }
    named = {
        key: spec.model_copy(update={"label": spec.label or label_from(key)})
        for key, spec in _merged(file.formulas, own.formulas).items()
    }
    limits.at_most(len(rates), limits.RATES, "rates", place)
    limits.at_most(len(named), limits.FORMULAS, "formulas", place)
    shape = own if own.matrix or own.kernel else file
    matrix, kernel = shape.matrix, shape.kernel
    stages = () if kernel else tuple(own.stages or file.stages or ())
    survival: Grid | Formula
    fertility: Grid | Formula
    mesh = None
    if kernel and not matrix:
        if shape.stages:
            raise InputError(f"{place}: a model with a [kernel] has sizes, not stages. Remove stages.")
        survival = parse(kernel.survival, f"{place}, kernel.survival")
        fertility = parse(kernel.fertility, f"{place}, kernel.fertility")
        mesh = Mesh(kernel.limits[0], kernel.limits[1], kernel.mesh, kernel.size_label, kernel.size_unit)
    elif matrix and not kernel:
        _check_stages(stages, place)
        survival = _grid(matrix.survival, len(stages), f"{place}, matrix.survival")
        fertility = _grid(matrix.fertility, len(stages), f"{place}, matrix.fertility")
    else:
        raise InputError(f"{place}: give either a [matrix] or a [kernel]{', not both' if matrix else ''}.")
    methods = {
        key: _method(key, spec, len(stages), f"{place}, removal.{key}")
        for key, spec in _merged(file.removal, own.removal).items()
    }
    correlations = {
        key: Correlations.from_specs(
            getattr(own if key in own.model_fields_set else file, key) or [], rates, f"{place}, {key}"
        )
        for key in ("correlations", "yearly_correlations")
    }
    years = own.years or file.years
    population = Population(
        name=name,
        label=own.label or name,
        description=own.description,
        group=own.group,
        caution=own.caution,
        rates=rates,
        steps=Steps({key: parse(spec.formula, f"{place}, formulas.{key}") for key, spec in named.items()}),
        step_labels=named,
        survival=survival,
        fertility=fertility,
        methods=methods or {SHARE: _BY_SHARE},
        correlations=correlations["correlations"],
        yearly_correlations=correlations["yearly_correlations"],
        years=Years.from_spec(years, rates, len(stages), f"{place}, years") if years else None,
        stages=stages,
        mesh=mesh,
        mature=_by_class(shape, "mature", len(stages), place),
        brood_chance=_by_class(shape, "brood_chance", len(stages), place),
        eviction=kernel.eviction if kernel else "none",
        integration=kernel.integration if kernel else "auto",
    )
    _check_names(population, place)
    return population if population.brood_chance else _with_broods(population, shape, file, place)


def _with_broods(population: Population, shape: Structure, file: ModelFile, place: str) -> Population:
    rates, formulas, cells = population.rates, population.step_labels, None
    if shape.matrix:
        cells = broods.by_stage(shape.matrix, file.census, rates, formulas)
    elif shape.kernel and (name := broods.by_size(shape.kernel, rates, formulas)):
        cells = [name]
    chances = tuple(parse(cell, f"{place}, the chance of a brood") for cell in cells or [])
    return replace(population, brood_chance=chances, broods_implied=bool(chances))


def _merged(shared: Mapping[str, Spec], own: Mapping[str, Spec]) -> dict[str, Spec]:
    merged = dict(shared)
    for key, spec in own.items():
        given = {field: getattr(spec, field) for field in spec.model_fields_set}
        merged[key] = shared[key].model_copy(update=given) if key in shared else spec
    return merged


def _check_stages(stages: tuple[str, ...], place: str) -> None:
    if not stages:
        raise InputError(f'{place}: a [matrix] needs its stages, such as stages = ["young", "adult"].')
    for position, stage in enumerate(stages):
        if not stage.strip() or stage in stages[:position]:
            raise InputError(f"{place}, stages, item {position + 1}: {quoted(stage)} is empty or used twice.")


def _grid(rows: list[list[float | str]], size: int, place: str) -> Grid:
    if len(rows) != size:
        raise InputError(f"{place} has {len(rows)} rows, but there are {size} stages.")
    numbers, formulas = np.zeros((size, size)), {}
    for i, row in enumerate(rows):
        if len(row) != size:
            raise InputError(f"{place}, row {i + 1} has {len(row)} cells, but there are {size} stages.")
        for j, cell in enumerate(row):
            # A number out of range is kept as a formula, which is refused when it is evaluated.
            if isinstance(cell, str) or not 0 <= cell <= limits.CELL_VALUE:
                formulas[i, j] = parse(cell, f"{place}, row {i + 1}, column {j + 1}")
            else:
                numbers[i, j] = cell
    return Grid(numbers, formulas)


def _method(name: str, spec: MethodSpec, stages: int, place: str) -> Method:
    def formulas(key: str) -> tuple[Formula, ...]:
        cells = getattr(spec, key)
        if not isinstance(cells, list):
            return (parse(cells, f"{place}.{key}"),)
        if not stages or len(cells) != stages:
            wanted = f"one value, or one for each of the {stages} stages" if stages else "one formula of z"
            raise InputError(f"{place}.{key} has {len(cells)} values. Give {wanted}.")
        return tuple(parse(cell, f"{place}.{key}, item {i + 1}") for i, cell in enumerate(cells))

    parsed = {key: formulas(key) for key in ("reach", "catchability")}
    return Method(name, **{**dict(spec), **parsed, "label": spec.label or label_from(name)})


def _by_class(shape: Structure, key: str, stages: int, place: str) -> tuple[Formula, ...]:
    if shape.kernel and (formula := getattr(shape.kernel, key)) is not None:
        return (parse(formula, f"{place}, kernel.{key}"),)
    cells = getattr(shape.matrix, key, None) or []
    if cells and len(cells) != stages:
        raise InputError(f"{place}, matrix.{key} has {len(cells)} values, but there are {stages} stages.")
    return tuple(parse(cell, f"{place}, matrix.{key}, item {i + 1}") for i, cell in enumerate(cells))


def _check_names(population: Population, place: str) -> None:
    known = list(SIZES) if population.mesh else []
    for name in [*population.rates, *population.step_labels]:
        if name in known:
            raise InputError(f"{place}: {quoted(name)} is already the name of a rate or a size. Rename it.")
        known.append(name)
    for name in [*known, *population.methods]:
        if not re.fullmatch(NAME, name):
            raise InputError(
                f"{place}: {quoted(name)} cannot be a name. Use letters, digits and _, a letter first."
            )
    if shared := population.methods.keys() & population.rates.keys() - {SHARE}:
        raise InputError(
            f"{place}: {quoted(min(shared))} names both a rate and a removal method. Rename one."
        )

    by_size = [*population.removal_formulas(), *population.mature, *population.brood_chance]
    for formula in [*population.steps.formulas.values(), *population.life_cycle_formulas(), *by_size]:
        for name in sorted(formula.names):
            if name.upper() in ("NA", "NAN") and name not in known:
                raise InputError(
                    f"{formula.place}: {quoted(name)} is not a number. Enter 0 if this does not occur."
                )
            if name not in known:
                raise UnknownName(formula.place, name, known)
    for formula in by_size:
        if "z1" in population.sizes_in(*formula.names):
            raise InputError(f"{formula.place} may depend on size now (z), but not on the next size (z1).")
    kernels = sum(population.sizes_in(name) == SIZES for name in population.step_labels)
    limits.at_most(kernels, limits.KERNEL_FORMULAS, "named formulas of both z and z1", place)
