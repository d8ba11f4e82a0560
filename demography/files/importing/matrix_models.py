"""From matrices as they were read to a scenario: their direction, their parts and their time step."""

import re
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from ...arrays import Array
from ...errors import InputError, answered, quoted
from ...model.model import Model
from ...model.scenario import Scenario
from ..editing.structure import Tables
from ..imported import Imported, ImportLog, Season
from ..names import listing
from ..text import FRAME, PASTED, WRITTEN_OUT
from . import seasons, sexes, split
from .building import matrix_tables, tidy
from .grouping import Group, aligned, grouped, related
from .matrices import Matrix, checked_step
from .season_products import season_tables, year_parts

_TRANSPOSE = {"yes": "Rows are from: swap them", "no": "Columns are from: keep it as it is"}
_READ_AS = {
    "populations": "separate populations, shown one at a time. No animals move between them",
    "linked-sites": "the sites of one population. No animals move yet: add the moves under Edit, or in the model file",
    "years": "years, and the model is their mean",
}
_ROUNDED_SUM = 1.005  # the most that rounding is taken to make of survival that sums to 1
_NO_NAME = re.compile(r"\s*|(mat)?[UF]")  # a file name that says only which part it holds


def from_matrices(
    matrices: Sequence[Matrix], source: str, in_halves: bool, ask_transpose: bool, log: ImportLog
) -> Imported:
    """The notes and warnings stay in `log`."""
    answers, first, path = log.answers, matrices[0], PurePath(source)
    if log.uneven:
        groups, kind = grouped(matrices, in_halves, log), "seasons"
    else:
        groups, kind = related(aligned(matrices, log), in_halves, log)
    if len(matrices) > 1:  # their titles are their names, and were not skipped
        used = tuple(
            f"above the table, is skipped: {quoted(name)}." for m in matrices for name in m.names[:1]
        )
        log.notes[:] = [note for note in log.notes if not note.endswith(used)]
    if answers.get(seasons.ORDER) and kind != "seasons":
        raise InputError("An order of seasons is given, but the input is not read as seasons. Leave it out.")
    if _is_transposed(groups, first, ask_transpose, log):
        groups = [group.transposed() for group in groups]
        log.notes.append("Rows and columns were swapped, so that columns are from and rows are to.")
    if groups[0].fertility is not None:
        if answers.get("births"):
            raise InputError("Survival and fertility are given apart, so there are no births to correct.")
        log.notes.append("Survival and fertility were given apart.")
    year: list[Season] = []
    proposed = None
    if kind == "seasons":
        data, year = _of_seasons(groups, path.name or source, log)
    else:
        data, proposed = _of_years(groups, kind, path.name or source, log)
        data["time_step"] = checked_step(answers.get("time-step") or _time_step(matrices))
    nameless = source in (PASTED, WRITTEN_OUT, FRAME) or _NO_NAME.fullmatch(path.stem)
    data = {"format": 1, "name": "My matrix" if nameless else path.stem, **data}
    data["census"] = answered(answers, "census", ("pre", "post")) or data["census"]
    return Imported(Scenario(Model.from_dict(data, first.source)), (), (), True, proposed, tuple(year))


def _of_years(groups: Sequence[Group], kind: str, source: str, log: ImportLog) -> tuple[Tables, Array | None]:
    """From matrices that each cover a whole step. With them comes the mean matrix, if the split is ours."""
    stages, labels = groups[0].starts, [group.label for group in groups]
    wholes = np.array([group.whole for group in groups])
    mean = tidy(wholes.mean(axis=0)) if len(groups) > 1 else wholes[0]
    apart = None if groups[0].fertility is None else np.array([[g.survival, g.fertility] for g in groups])
    males = sexes.male_stages(stages, mean, None if apart is None else apart[:, 1].max(axis=0), log)
    parts = _split(wholes, mean, stages, males, log) if apart is None else apart
    _undo_rounding(list(parts[:, 0]), groups, log)
    if kind:
        log.notes.append(f"The {len(groups)} matrices are {_READ_AS[kind]}.")
    sexed = _sexed(parts, stages, males, source, log)
    tables = matrix_tables(parts, labels, stages, kind, source, log.notes)
    return {"census": "pre", **sexed, **tables}, mean if apart is None else None


def _of_seasons(groups: Sequence[Group], source: str, log: ImportLog) -> tuple[Tables, list[Season]]:
    groups = seasons.in_order(groups, log)
    stages = groups[0].starts
    unsexed = year_parts(seasons.with_births(groups, (), log))
    males = sexes.male_stages(
        stages, unsexed.sum(axis=0), None if groups[0].fertility is None else unsexed[1], log
    )
    year = seasons.with_births(groups, males, log)
    _undo_rounding([season.survival for season in year], groups, log)
    seasons.describe(year, log)
    return {
        "description": f"The product of the seasons {listing(season.label for season in year)}, in that order.",
        "census": seasons.census_of(year),
        "time_step": checked_step(log.answers.get("time-step") or seasons.length_of(groups, log)),
        **_sexed(year_parts(year)[None], stages, males, f"The year from {source}", log),
        **season_tables(year, source, log.notes),
    }, year


def _sexed(parts: Array, stages: Sequence[str], males: list[str], source: str, log: ImportLog) -> Tables:
    if not males:
        return {}
    sexes.check_roles(parts, stages, males, source, log)
    return {"males": males}


def _time_step(matrices: Sequence[Matrix]) -> float:
    timed = [matrix for matrix in matrices if matrix.time_step]
    if other := next((matrix for matrix in timed if matrix.time_step != timed[0].time_step), None):
        raise InputError(
            f"{other.source} has a time step of {other.time_step:g} years, but {timed[0].source} has "
            f"{timed[0].time_step:g}. A model has one time step: import them one at a time."
        )
    return (timed[0].time_step if timed else None) or 1


def _undo_rounding(survivals: Sequence[Array], groups: Sequence[Group], log: ImportLog) -> None:
    """Scales to 1, in place, each column of each U whose printed cells sum to a little over 1."""
    sums = []
    for survival, group in zip(survivals, groups, strict=True):
        totals, where = survival.sum(axis=0), f" in {group.label}" * (len(groups) > 1)
        for stage in np.flatnonzero((totals > 1 + 1e-9) & (totals <= _ROUNDED_SUM + 1e-9)):
            survival[:, stage] = tidy(survival[:, stage] / totals[stage])
            sums.append(f"{totals[stage]:.10g} from {quoted(group.starts[stage])}{where}")
    if sums:
        log.notes.append(
            f"Survival sums to {', '.join(sums[:6])}{', …' * (len(sums) > 6)}. "
            "That is taken as rounding, and those cells are rescaled to sum to 1."
        )


def _is_transposed(groups: Sequence[Group], first: Matrix, ask: bool, log: ImportLog) -> bool:
    if answer := answered(log.answers, "transpose", _TRANSPOSE):
        return answer == "yes"
    if log.uneven:  # there is no diagonal to go by
        return False
    highest = np.max([group.whole for group in groups], axis=0)
    parts = [(group.survival, group.fertility) for group in groups if group.fertility is not None]
    sign = split.sign_in_parts(*np.array(parts).max(axis=0)) if parts else split.sign_of_transpose(highest)
    if not sign and re.fullmatch(r"(?i)from\W+to", first.corner) and not highest[0, 1:].any():
        sign = f"the corner reads {quoted(first.corner)}"
    if not sign:
        return False
    said = f"{first.source}: rows and columns may be swapped, as {sign}."
    if ask:
        log.ask(f"{said} Which way does your matrix run?", "transpose", _TRANSPOSE)
    log.warnings.append(
        f"{said} λ is the same either way, but little else is. If your rows are from, add --transpose."
    )
    return False


def _split(wholes: Array, mean: Array, stages: Sequence[str], males: list[str], log: ImportLog) -> Array:
    """U and F of each matrix, in shape (matrices, 2, stages, stages)."""
    proposed = split.proposed_shares(wholes, np.isin(stages, males))
    shares = split.corrected_shares(proposed, mean, log.answers.get("births", ""))
    parts = np.stack([wholes * (1 - shares), wholes * shares], axis=1)
    mixed = (shares > 0) & (shares < 1)
    parts[..., mixed] = tidy(parts[..., mixed])
    cells = [f"{row + 1},{column + 1}" for row, column in np.argwhere(shares * mean)]
    log.notes.append(f"A matrix of {len(stages)} stage{'s' * (len(stages) > 1)}. {split.births_note(cells)}")
    if doubtful := [stages[stage] for stage in split.could_be_shrinking(shares, mean)]:
        log.notes.append(
            f"What goes from {', '.join(doubtful[:6])}{', …' * (len(doubtful) > 6)} to {stages[0]} is taken as births. "
            "If those are survivors that shrank, change it to survival."
        )
    return parts
