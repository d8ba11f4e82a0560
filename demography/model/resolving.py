"""From a model file's tables to one life cycle: merged, parsed and checked."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from .. import limits
from ..errors import InputError, quoted, require
from .classes import KERNEL
from .evaluator import SIZES, Steps
from .formula import NAME, Formula, UnknownName, parse
from .mesh import Mesh
from .population import SHARE, Grid, Method, Population, Transition
from .rate import Rate, label_from
from .recipes import broods
from .schema import MethodSpec, ModelFile, PopulationSpec, Structure, Table, TransitionSpec
from .sexes import with_sexes
from .variation import Correlations, Years

Spec = TypeVar("Spec", bound=Table)

_BY_SHARE = Method(
    SHARE, "Share removed", "", "The share of the chosen animals that is removed just after each census.", 1.0
)


def resolve(file: ModelFile, name: str, own: PopulationSpec, place: str) -> Population:
    """The population `name`: the model's tables, overridden key by key with its own."""
    rates = {
        key: Rate.from_spec(key, spec, f"{place}, rates.{key}")
        for key, spec in merged(file.rates, own.rates).items()
    }
    named = {
        key: spec.model_copy(update={"label": spec.label or label_from(key)})
        for key, spec in merged(file.formulas, own.formulas).items()
    }
    limits.at_most(len(rates), limits.RATES, "rates", place)
    limits.at_most(len(named), limits.FORMULAS, "formulas", place)
    shape = own if own.matrix or own.kernel else file
    matrix, kernel = shape.matrix, shape.kernel
    between = (file.transitions if own.transitions is None and kernel else own.transitions) or []
    # A population's own kernel takes the model's stages only if transitions lead to them.
    inherits = not kernel or bool(between or shape.stages)
    stages = tuple(own.stages or file.stages or ()) if inherits else ()
    survival: Grid | Formula
    fertility: Grid | Formula
    mesh = None
    if kernel and not matrix:
        _check_beside(stages, between, kernel.fertility is not None, place)
        survival = parse(kernel.survival, f"{place}, kernel.survival")
        fertility = parse(kernel.fertility or 0.0, f"{place}, kernel.fertility")
        mesh = Mesh(kernel.limits[0], kernel.limits[1], kernel.mesh, kernel.size_label, kernel.size_unit)
    elif matrix and not kernel:
        _check_stages(stages, place)
        if between or (shape is file and file.transitions):
            raise InputError(f"{place}: [[transitions]] go beside a [kernel]. Put these in the [matrix].")
        survival = _grid(matrix.survival, len(stages), f"{place}, matrix.survival")
        fertility = _grid(matrix.fertility, len(stages), f"{place}, matrix.fertility")
    else:
        raise InputError(f"{place}: give either a [matrix] or a [kernel]{', not both' if matrix else ''}.")
    transitions = _transitions(between, stages, place)
    methods = {
        key: _method(key, spec, len(stages), bool(mesh), f"{place}, removal.{key}")
        for key, spec in merged(file.removal, own.removal).items()
    }
    correlations = {
        key: Correlations.from_specs(
            getattr(own if key in own.model_fields_set else file, key) or [], rates, f"{place}, {key}"
        )
        for key in ("correlations", "yearly_correlations")
    }
    years, mothers = own.years or file.years, {one.start for one in transitions if one.births}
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
        years=Years.from_spec(years, rates, 0 if mesh else len(stages), f"{place}, years") if years else None,
        stages=stages,
        mesh=mesh,
        transitions=transitions,
        mature=_by_class(shape, "mature", [float(at in mothers) for at in range(len(stages))], place),
        brood_chance=_by_class(shape, "brood_chance", [1.0] * len(stages), place),
        eviction=kernel.eviction if kernel else "none",
        integration=kernel.integration if kernel else "auto",
    )
    _check_names(population, place)
    males = file.males if own.males is None and inherits else own.males
    population = with_sexes(population, males or [], file, place)
    return population if population.brood_chance else _with_broods(population, shape, file, place)


def _with_broods(population: Population, shape: Structure, file: ModelFile, place: str) -> Population:
    rates, formulas, cells = population.rates, population.step_labels, None
    if shape.matrix:
        cells = broods.by_stage(shape.matrix, file.census, rates, formulas)
    elif shape.kernel and (name := broods.by_size(shape.kernel, rates, formulas)):
        cells = [*[1.0] * len(population.stages), name]
    chances = tuple(parse(cell, f"{place}, the chance of a brood") for cell in cells or [])
    return replace(population, brood_chance=chances, broods_implied=bool(chances))


def merged(shared: Mapping[str, Spec], own: Mapping[str, Spec]) -> dict[str, Spec]:
    """The shared tables, overridden key by key."""
    found = dict(shared)
    for key, spec in own.items():
        given = {field: getattr(spec, field) for field in spec.model_fields_set}
        found[key] = shared[key].model_copy(update=given) if key in shared else spec
    return found


def _check_stages(stages: tuple[str, ...], place: str) -> None:
    if not stages:
        raise InputError(f'{place}: a [matrix] needs its stages, such as stages = ["young", "adult"].')
    for position, stage in enumerate(stages):
        if not stage.strip() or stage in stages[:position]:
            raise InputError(f"{place}, stages, item {position + 1}: {quoted(stage)} is empty or used twice.")


def _check_beside(stages: tuple[str, ...], specs: list[TransitionSpec], breeds: bool, place: str) -> None:
    if stages and not specs:
        raise InputError(
            f"{place}: a model with a [kernel] has sizes, not stages. Remove stages, or link them to the sizes "
            "with [[transitions]]."
        )
    if not breeds and all(spec.fertility is None for spec in specs):
        raise InputError(f'{place}, kernel: the key "fertility" is missing.')
    if KERNEL in stages:
        raise InputError(f"{place}, stages: {quoted(KERNEL)} is the kernel's own name. Rename that stage.")
    if stages:
        _check_stages(stages, place)


def _transitions(specs: list[TransitionSpec], stages: tuple[str, ...], place: str) -> tuple[Transition, ...]:
    ends, found = {**{stage: at for at, stage in enumerate(stages)}, KERNEL: None}, {}
    for number, spec in enumerate(specs, 1):
        here = f"{place}, transitions, item {number}"
        start, to = (ends[require(end, ends, "stage", here)] for end in (spec.start, spec.to))
        if start is None and to is None:
            raise InputError(f"{here}: from sizes to sizes is the [kernel] itself. Put the formula there.")
        for key, cell in (("survival", spec.survival), ("fertility", spec.fertility)):
            if cell is None:
                continue
            if (start, to, key) in found:
                raise InputError(
                    f"{here}: the {key} from {quoted(spec.start)} to {quoted(spec.to)} is given twice."
                )
            found[start, to, key] = Transition(start, to, key == "fertility", parse(cell, f"{here}, {key}"))
    return tuple(found.values())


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


def _method(name: str, spec: MethodSpec, stages: int, sizes: bool, place: str) -> Method:
    """Beside a kernel, a list ends with the sizes' formula, and a lone catchability takes no stage."""

    def formulas(key: str) -> tuple[Formula, ...]:
        cells = getattr(spec, key)
        if not isinstance(cells, list):
            beside = [float(key == "reach")] * (stages * sizes)
            return tuple(parse(cell, f"{place}.{key}") for cell in [*beside, cells])
        if not stages or len(cells) != stages + sizes:
            wanted = f"one value, or one for each of the {stages} stages" if stages else "one formula of z"
            last = " and then one for the sizes" if stages and sizes else ""
            raise InputError(f"{place}.{key} has {len(cells)} values. Give {wanted}{last}.")
        return tuple(parse(cell, f"{place}.{key}, item {i + 1}") for i, cell in enumerate(cells))

    parsed = {key: formulas(key) for key in ("reach", "catchability")}
    return Method(name, **{**dict(spec), **parsed, "label": spec.label or label_from(name)})


def _by_class(shape: Structure, key: str, beside: list[float], place: str) -> tuple[Formula, ...]:
    """`beside` has a value for each stage, which holds if the stages are beside a kernel."""
    if shape.kernel and (formula := getattr(shape.kernel, key)) is not None:
        return tuple(parse(cell, f"{place}, kernel.{key}") for cell in [*beside, formula])
    cells, stages = getattr(shape.matrix, key, None) or [], len(beside)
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
    for one in population.transitions:
        used = population.sizes_in(*one.formula.names)
        if "z" in used and one.start is not None:
            raise InputError(f"{one.formula.place} starts from a stage, which has no size. It cannot use z.")
        if ("z1" in used) != (one.to is None) and one.formula.tree != 0:
            raise InputError(
                f"{one.formula.place} leads to the sizes, so it must be a density in z1, as in normal(z1, 20, 3)."
                if one.to is None
                else f"{one.formula.place} leads to a stage, which has no size. It cannot use z1."
            )
    for method in population.methods.values():
        for formula in [*method.reach[:-1], *method.catchability[:-1]]:
            if population.sizes_in(*formula.names):
                raise InputError(f"{formula.place} is for a stage, which has no size. It cannot use z.")
    kernels = sum(population.sizes_in(name) == SIZES for name in population.step_labels)
    limits.at_most(kernels, limits.KERNEL_FORMULAS, "named formulas of both z and z1", place)
