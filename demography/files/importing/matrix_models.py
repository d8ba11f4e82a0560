"""From matrices as they were read to a scenario: their direction, their parts and their time step."""

import re
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from ...arrays import Array
from ...errors import InputError, answered, quoted
from ...model.model import Model
from ...model.scenario import Scenario
from ..imported import ImportLog
from ..text import FRAME, PASTED, WRITTEN_OUT
from . import split
from .building import matrix_tables, tidy
from .grouping import Group, aligned, grouped
from .matrices import Matrix, checked_step

_TRANSPOSE = {"yes": "Rows are from: swap them", "no": "Columns are from: keep it as it is"}
_ROUNDED_SUM = 1.005  # the most that rounding is taken to make of survival that sums to 1
_NO_NAME = re.compile(r"\s*|(mat)?[UF]")  # a file name that says only which part it holds


def from_matrices(
    matrices: Sequence[Matrix], source: str, in_halves: bool, ask_transpose: bool, log: ImportLog
) -> tuple[Scenario, Array | None]:
    answers, first = log.answers, matrices[0]
    matrices, stages = aligned(matrices, log)
    groups, years = grouped(matrices, in_halves, log)
    if _is_transposed(groups, first, ask_transpose, log):
        groups = [group.transposed() for group in groups]
        log.notes.append("Rows and columns were swapped, so that columns are from and rows are to.")
    parts, proposed = _parts(groups, stages, log)
    _undo_rounding(parts[:, 0], groups, stages, log)
    labels, path = [group.label for group in groups], PurePath(source)
    if len(groups) > 1:
        kind = "years, and the model is their mean" if years else "populations"
        log.notes.append(f"The {len(groups)} matrices are {kind}.")
    nameless = source in (PASTED, WRITTEN_OUT, FRAME) or _NO_NAME.fullmatch(path.stem)
    data = {
        "format": 1,
        "name": "My matrix" if nameless else path.stem,
        "census": answered(answers, "census", ("pre", "post")) or "pre",
        "time_step": checked_step(answers.get("time-step") or _time_step(matrices)),
        **matrix_tables(parts, labels, stages, years, path.name or source, log.notes),
    }
    return Scenario(Model.from_dict(data, first.source)), proposed


def _time_step(matrices: Sequence[Matrix]) -> float:
    timed = [matrix for matrix in matrices if matrix.time_step]
    if other := next((matrix for matrix in timed if matrix.time_step != timed[0].time_step), None):
        raise InputError(
            f"{other.source} has a time step of {other.time_step:g} years, but {timed[0].source} has "
            f"{timed[0].time_step:g}. A model has one time step: import them one at a time."
        )
    return (timed[0].time_step if timed else None) or 1


def _undo_rounding(survival: Array, groups: Sequence[Group], stages: Sequence[str], log: ImportLog) -> None:
    """Scales to 1, in place, each column of each U whose printed cells sum to a little over 1."""
    totals = survival.sum(axis=1)
    for group, stage in (over := np.argwhere((totals > 1 + 1e-9) & (totals <= _ROUNDED_SUM + 1e-9))):
        survival[group, :, stage] = tidy(survival[group, :, stage] / totals[group, stage])
    sums = [
        f"{totals[group, stage]:.10g} from {quoted(stages[stage])}"
        + f" in {groups[group].label}" * (len(groups) > 1)
        for group, stage in over
    ]
    if sums:
        log.notes.append(
            f"Survival sums to {', '.join(sums[:6])}{', …' * (len(sums) > 6)}. "
            "That is taken as rounding, and those cells are rescaled to sum to 1."
        )


def _is_transposed(groups: Sequence[Group], first: Matrix, ask: bool, log: ImportLog) -> bool:
    if answer := answered(log.answers, "transpose", _TRANSPOSE):
        return answer == "yes"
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


def _parts(groups: Sequence[Group], stages: Sequence[str], log: ImportLog) -> tuple[Array, Array | None]:
    """U and F of each group, and the mean matrix if the split is ours."""
    corrections = log.answers.get("births", "")
    if groups[0].fertility is not None:
        if corrections:
            raise InputError("Survival and fertility are given apart, so there are no births to correct.")
        log.notes.append("Survival and fertility were given apart.")
        return np.array([[group.survival, group.fertility] for group in groups]), None
    wholes = np.array([group.whole for group in groups])
    mean = tidy(wholes.mean(axis=0)) if len(groups) > 1 else wholes[0]
    shares = split.corrected_shares(split.proposed_shares(wholes), mean, corrections)
    parts = np.stack([wholes * (1 - shares), wholes * shares], axis=1)
    mixed = (shares > 0) & (shares < 1)
    parts[..., mixed] = tidy(parts[..., mixed])
    cells = [f"{row + 1},{column + 1}" for row, column in np.argwhere(shares * mean)]
    listed = "; ".join(cells[:12]) + "; …" * (len(cells) > 12)
    log.notes.append(
        f"A matrix of {len(stages)} stage{'s' * (len(stages) > 1)}. "
        + (f"Births are taken to be in row,column {listed}" if cells else "No cell is taken to hold births")
        + ", and the rest is survival. λ does not depend on this; R0, lifespans and forecasts do."
    )
    if doubtful := [stages[stage] for stage in split.could_be_shrinking(shares, mean)]:
        log.notes.append(
            f"What goes from {', '.join(doubtful[:6])}{', …' * (len(doubtful) > 6)} to {stages[0]} is taken as births. "
            "If those are survivors that shrank, change it to survival."
        )
    return parts, mean
