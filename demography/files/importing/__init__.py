"""A model from whatever a user has: model files, matrices and tables of rates, told apart by their content."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from ... import limits
from ...arrays import Array
from ...errors import InputError, answered, in_range, quoted
from ...model.model import Model
from ...model.scenario import Scenario
from ..loading import WRITTEN_OUT, read_model, read_scenario
from ..settings import opening_scenario
from ..tables import Sheet, read_tables
from ..text import decode, decode_noting
from . import split
from .building import matrix_tables, tidy
from .grouping import Group, aligned, grouped
from .matrices import Matrix, Reading, from_sheet, from_written
from .rate_tables import is_rate_table, with_table
from .written import written_matrices

Named = tuple[str, bytes]

PASTED = "Pasted text"
MATRIX_OPTIONS = ("census", "time-step", "births", "transpose")
_TOML = re.compile(
    r"^[ \t]*(format[ \t]*=|\[(rates|matrix|kernel|formulas)\]|stages[ \t]*=[ \t]*\[)", re.MULTILINE
)
_ZIPPED_OR_OLD_EXCEL = (b"PK\3\4", b"PK\5\6", b"\xd0\xcf\x11\xe0")
_TRANSPOSE = {"yes": "Rows are from: swap them", "no": "Columns are from: keep it as it is"}
_NO_NAME = re.compile(r"\s*|(mat)?[UF]")  # a file name that says only which part it holds
_MOST_CELLS = 1_000_000  # in all the matrices together


@dataclass(frozen=True)
class Imported:
    scenario: Scenario
    notes: tuple[str, ...]  # what was read, and how
    warnings: tuple[str, ...]
    from_matrix: bool = False
    proposed: Array | None = None  # the matrix, or the mean of several, if its split was not given

    @property
    def model(self) -> Model:
        return self.scenario.model


def import_model(
    files: Sequence[Named],
    answers: Mapping[str, str] = {},
    base: Scenario | None = None,
    fertility: Named | None = None,
    ask_transpose: bool = False,
) -> Imported:
    """The model that `files` hold. Raises `Question` where they can be read in more than one way.

    A table of rates is written into the model among `files`, or else into `base`. With `fertility`,
    `files` hold survival alone. A likely transpose is a warning, or with `ask_transpose` a question.
    """
    reading = Reading(answers)
    texts = [_model_file(file) for file in files]
    models = [scenario for scenario in texts if scenario]
    base = models[0] if models else base
    rest = (file for file, scenario in zip(files, texts, strict=True) if not scenario)
    found = _gathered(item for file in rest for item in _contents(file, base, reading))
    matrices = [item for item in found if isinstance(item, Matrix)]
    if len(models) + bool(matrices or fertility) > 1:
        raise InputError("A model file holds a whole model. Import it alone, or with tables of rates.")
    proposed = None
    if fertility:
        births = [item for item in _gathered(_contents(fertility, None, reading)) if isinstance(item, Matrix)]
        if len(births) != len(matrices):
            raise InputError(
                f"{fertility[0]}: there are {len(births)} matrices of fertility and {len(matrices)} of survival."
            )
        matrices += births
    if matrices:
        base, proposed = _from_matrices(matrices, files[0][0], bool(fertility), ask_transpose, reading)
    tables = [item for item in found if isinstance(item, Sheet)]
    if base is None or not (models or found):
        raise InputError(
            f"{tables[0].source} is a table of rates, which needs a model's formulas. "
            "Name the model, and give the table with --rates or --yearly."
            if tables
            else f"{files[0][0] if files else 'The input'} holds no numbers: it is not a model, a matrix or rates."
        )
    for sheet in tables:
        base = with_table(base, sheet, reading)
    return _finished(base, reading, bool(matrices), proposed)


def import_rates(base: Scenario, file: Named, answers: Mapping[str, str] = {}) -> Imported:
    """`base` with the rates in `file`, which is known to hold nothing else."""
    reading = Reading(answers)
    for sheet in read_tables(file[1], file[0], answers):
        for block in sheet.blocks():
            reading.notes.extend(block.notes)
            base = with_table(base, block, reading)
    return _finished(base, reading, False, None)


def _finished(scenario: Scenario, reading: Reading, from_matrix: bool, proposed: Array | None) -> Imported:
    _ = scenario.projection  # refuses a formula that fails at these rates
    notes, warnings = (tuple(dict.fromkeys(said)) for said in (reading.notes, reading.warnings))
    return Imported(scenario, notes, warnings, from_matrix, proposed)


def _model_file(file: Named) -> Scenario | None:
    name, content = file
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"{name} is over the limit of {limits.FILE_BYTES // 10**6} MB.")
    if content.startswith(_ZIPPED_OR_OLD_EXCEL):
        return None
    # Without its zero bytes, the plain letters of any encoding can be told.
    letters = content[:100_000].replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n")
    if letters.lstrip().startswith("{"):
        return read_scenario(decode(content, name), name)
    if _TOML.search(letters) or (
        name.lower().endswith(".toml") and not re.match(r"\s*\[?[\s\d.]*\d", letters)
    ):
        return opening_scenario(read_model(decode(content, name), name))
    return None


def _gathered(items: Iterator[Matrix | Sheet]) -> list[Matrix | Sheet]:
    found, cells = [], 0
    for item in items:
        found.append(item)
        cells += item.values.size if isinstance(item, Matrix) else 0
        limits.at_most(len(found), 4 * limits.YEARS, "matrices and tables", item.source)
        limits.at_most(cells, _MOST_CELLS, "cells in all", item.source)
    return found


def _contents(file: Named, base: Scenario | None, reading: Reading) -> Iterator[Matrix | Sheet]:
    """Each matrix, and each table of rates."""
    name, content = file
    stem = PurePath(name).stem
    if not content.startswith(_ZIPPED_OR_OLD_EXCEL):
        text, _ = decode_noting(content, name, reading.answers)
        if written := written_matrices(text, name):
            yield from (from_written(matrix, name, [stem], reading) for matrix in written)
            return
    for sheet in read_tables(content, name, reading.answers):
        for block in _blocks(sheet):
            reading.notes.extend(block.notes)
            if any(cell.startswith("[") and cell.endswith("]") and " " in cell for cell in block.cells[-1]):
                yield from _strings_in(block, reading)
            elif not any(map(_has_digit, block.cells)) or _is_prose(block):
                reading.notes.append(
                    f"{block.place(0)}: {quoted(block.header[0])} heads no table, and is skipped."
                )
            elif is_rate_table(block, base):
                yield block
            else:
                yield from_sheet(block, [block.title.rpartition("\n")[2], block.name, stem], reading)


def _has_digit(row: Sequence[str]) -> bool:
    return any(re.search(r"\d", cell) for cell in row)


def _is_prose(sheet: Sheet) -> bool:
    """A workbook's sheet of remarks."""
    cells = np.ndindex(min(sheet.shape[0], 50), min(sheet.shape[1], 50))
    return bool(sheet.name) and all(sheet.kind(row, column) != "number" for row, column in cells)


def _blocks(sheet: Sheet) -> Iterator[Sheet]:
    for block in sheet.blocks():
        rows, columns = block.shape
        pieces = block.blocks(every_gap=True) if columns + 1 < rows < 100_000 else []
        square = all(abs(piece.shape[0] - piece.shape[1]) <= 1 < piece.shape[0] for piece in pieces)
        yield from pieces if pieces and square else [block]


def _strings_in(sheet: Sheet, reading: Reading) -> Iterator[Matrix]:
    """COMPADRE's flat table: a row for each site or year, with a string under matA, matU, matF and matC."""
    for row, cells in enumerate(sheet.cells):
        label = next((cell for cell in cells if cell and not cell.startswith("[")), str(row))
        for column, cell in enumerate(cells):
            for written in written_matrices(cell, sheet.place(row, column)) if cell[:1] == "[" else []:
                names = [sheet.header[column] if row else "", label]
                yield from_written(written, sheet.place(row, column), names, reading)


def _from_matrices(
    matrices: Sequence[Matrix], source: str, in_halves: bool, ask_transpose: bool, reading: Reading
) -> tuple[Scenario, Array | None]:
    answers, first = reading.answers, matrices[0]
    if _is_transposed(matrices, ask_transpose, reading):
        matrices = [replace(matrix, values=matrix.values.T) for matrix in matrices]
        reading.notes.append("Rows and columns were swapped, so that columns are from and rows are to.")
    matrices, stages = aligned(matrices, reading)
    groups, years = grouped(matrices, in_halves, reading)
    parts, proposed = _parts(groups, stages, reading)
    labels, path = [group.label for group in groups], PurePath(source)
    if len(groups) > 1:
        kind = "years, and the model is their mean" if years else "populations"
        reading.notes.append(f"The {len(groups)} matrices are {kind}.")
    data = {
        "format": 1,
        "name": "My matrix"
        if source in (PASTED, WRITTEN_OUT) or _NO_NAME.fullmatch(path.stem)
        else path.stem,
        "census": answered(answers, "census", ("pre", "post")) or "pre",
        "time_step": in_range(answers.get("time-step") or 1, "The time step, in years,", 0.001, 100),
        **matrix_tables(parts, labels, stages, years, path.name or source, reading.notes),
    }
    return Scenario(Model.from_dict(data, first.source)), proposed


def _is_transposed(matrices: Sequence[Matrix], ask: bool, reading: Reading) -> bool:
    if answer := answered(reading.answers, "transpose", _TRANSPOSE):
        return answer == "yes"
    first = matrices[0]
    highest = np.max([m.values for m in matrices if m.values.shape == first.values.shape], axis=0)
    sign = split.sign_of_transpose(highest)
    if not sign and re.fullmatch(r"(?i)from\W+to", first.corner) and not highest[0, 1:].any():
        sign = f"the corner reads {quoted(first.corner)}"
    if not sign:
        return False
    said = f"{first.source}: rows and columns may be swapped, as {sign}."
    if ask:
        reading.ask(f"{said} Which way does your matrix run?", "transpose", _TRANSPOSE)
    reading.warnings.append(
        f"{said} λ is the same either way, but little else is. If your rows are from, add --transpose."
    )
    return False


def _parts(groups: Sequence[Group], stages: Sequence[str], reading: Reading) -> tuple[Array, Array | None]:
    """U and F of each group, and the mean matrix if the split is ours."""
    corrections = reading.answers.get("births", "")
    if groups[0].fertility is not None:
        if corrections:
            raise InputError("Survival and fertility are given apart, so there are no births to correct.")
        reading.notes.append("Survival and fertility were given apart.")
        return np.array([[group.survival, group.fertility] for group in groups]), None
    wholes = np.array([group.whole for group in groups])
    mean = tidy(wholes.mean(axis=0)) if len(groups) > 1 else wholes[0]
    shares = split.corrected_shares(split.proposed_shares(wholes), mean, corrections)
    parts = np.stack([wholes * (1 - shares), wholes * shares], axis=1)
    mixed = (shares > 0) & (shares < 1)
    parts[..., mixed] = tidy(parts[..., mixed])
    cells = [f"{row + 1},{column + 1}" for row, column in np.argwhere(shares * mean)]
    listed = "; ".join(cells[:12]) + "; …" * (len(cells) > 12)
    reading.notes.append(
        f"A matrix of {len(stages)} stage{'s' * (len(stages) > 1)}. "
        + (f"Births are taken to be in row,column {listed}" if cells else "No cell is taken to hold births")
        + ", and the rest is survival. λ does not depend on this; R0, lifespans and forecasts do."
    )
    if doubtful := [stages[stage] for stage in split.could_be_shrinking(shares, mean)]:
        reading.notes.append(
            f"What goes from {', '.join(doubtful[:6])}{', …' * (len(doubtful) > 6)} to {stages[0]} is taken as births. "
            "If those are survivors that shrank, change it to survival."
        )
    return parts, mean
