"""Which stages are male, and what a life cycle must be like for them to be counted apart."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Mask
from ..errors import InputError, quoted, require
from .population import Grid, Population
from .schema import ModelFile


def with_sexes(population: Population, males: Sequence[str], file: ModelFile, place: str) -> Population:
    if males and file.add_males:
        raise InputError(f"{place}: give males or add_males, not both. add_males is for a model of females.")
    if file.needs_males and not (males or file.add_males):
        raise InputError(
            f"{place}: needs_males is set, but the model has no males. Name the male stages with "
            'males = ["..."], or add males with the same rates by add_males = true.'
        )
    if males and population.mesh:
        raise InputError(f"{place}, males: a [kernel] is of females. Give it males with add_males = true.")
    chosen = {require(stage, population.stages, "stage", f"{place}, males") for stage in males}
    if chosen:
        _check_apart(population, np.isin(population.stages, [*chosen]), place)
    ordered = tuple(stage for stage in population.stages if stage in chosen)
    return replace(population, males=ordered, adds_males=file.add_males, needs_males=file.needs_males)


def _check_apart(population: Population, male: Mask, place: str) -> None:
    """Females' numbers must follow from females alone, for λ to be theirs."""
    if male.all():
        raise InputError(f"{place}, males: every stage is male. At least one must be female.")
    for key, grid in (("survival", population.survival), ("fertility", population.fertility)):
        assert isinstance(grid, Grid)
        written = grid.numbers > 0
        for cell in grid.formulas:
            written[cell] = True
        wrong = np.argwhere(written & male & (~male[:, None] | (key == "fertility"))).tolist()
        if wrong:
            to, start = wrong[0]
            fault = (
                "has young. Credit all births to mothers"
                if key == "fertility"
                else f"becomes {quoted(population.stages[to])}, which is female. Is that a birth"
            )
            raise InputError(
                f"{place}, matrix.{key}, row {to + 1}, column {start + 1}: the male stage "
                f"{quoted(population.stages[start])} {fault}{'.' if key == 'fertility' else '?'}"
            )
