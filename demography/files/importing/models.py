"""Importing files together, into one model with the notes on how they were read."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...errors import InputError
from ...model.scenario import Scenario
from ..imported import Imported, ImportLog
from ..tables import Sheet, read_tables
from ..tables.columns import header_words, mostly
from ..text import Named
from .contents import Source, contents, gathered, model_file
from .matrices import Matrix
from .matrix_models import from_matrices
from .rate_tables import with_table
from .uneven_seasons import are_uneven_seasons


def import_model(
    files: Sequence[Source],
    answers: Mapping[str, str] = {},
    base: Scenario | None = None,
    fertility: Source | None = None,
    ask_transpose: bool = False,
) -> Imported:
    """The model that `files` hold. Raises `Question` where they can be read in more than one way.

    A table of rates is written into the model among `files`, or else into `base`. With `fertility`,
    `files` hold survival alone. A likely transpose is a warning, or with `ask_transpose` a question.
    """
    try:
        return _read(files, base, fertility, ask_transpose, ImportLog(answers))
    except InputError:
        if not are_uneven_seasons(files, fertility, answers):
            raise
    return _read(files, base, fertility, ask_transpose, ImportLog(answers, uneven=True))


def _read(
    files: Sequence[Source],
    base: Scenario | None,
    fertility: Source | None,
    ask_transpose: bool,
    log: ImportLog,
) -> Imported:
    texts = [model_file(file) for file in files]
    models = [scenario for scenario in texts if scenario]
    base = models[0] if models else base
    rest = (file for file, scenario in zip(files, texts, strict=True) if not scenario)
    found = gathered(item for file in rest for item in contents(file, base, log))
    matrices = [item for item in found if isinstance(item, Matrix)]
    if len(models) + bool(matrices or fertility) > 1:
        raise InputError("A model file holds a whole model. Import it alone, or with tables of rates.")
    read = None
    if fertility:
        births = [item for item in gathered(contents(fertility, None, log)) if isinstance(item, Matrix)]
        if len(births) != len(matrices):
            raise InputError(
                f"{fertility[0]}: there are {len(births)} matrices of fertility and {len(matrices)} of survival."
            )
        matrices += births
    if matrices:
        read = from_matrices(matrices, files[0][0], bool(fertility), ask_transpose, log)
        base = read.scenario
    tables = [item for item in found if isinstance(item, Sheet)]
    if base is None and tables and _holds_counts(tables[0]):
        raise InputError(
            f"{tables[0].source} holds counts over time, not a model. `vitalrates fit counts` gives their trend. "
            "If they are rates, name the model, and give the table with --yearly."
        )
    if base is None or not (models or found):
        raise InputError(
            f"{tables[0].source} is a table of rates, which needs a model's formulas. "
            "Name the model, and give the table with --rates or --yearly."
            if tables
            else f"{files[0][0] if files else 'The input'} holds no numbers: it is not a model, a matrix or rates."
        )
    for sheet in tables:
        base = with_table(base, sheet, log)
    return _finished(base, log, read)


def import_rates(base: Scenario, file: Named, answers: Mapping[str, str] = {}) -> Imported:
    """`base` with the rates in `file`, which is known to hold nothing else."""
    log = ImportLog(answers)
    for sheet in read_tables(file[1], file[0], answers):
        for block in sheet.blocks():
            log.notes.extend(block.notes)
            base = with_table(base, block, log)
    return _finished(base, log)


def _finished(scenario: Scenario, log: ImportLog, read: Imported | None = None) -> Imported:
    _ = scenario.projection  # refuses a formula that fails at these rates
    notes, warnings = (tuple(dict.fromkeys(said)) for said in (log.notes, log.warnings))
    return replace(read or Imported(scenario, (), ()), scenario=scenario, notes=notes, warnings=warnings)


def _holds_counts(sheet: Sheet) -> bool:
    """A column of years, and one whose numbers are too large for vital rates or are called counts."""
    years = [
        at
        for at in range(sheet.shape[1])
        if mostly(sheet, at, lambda x: bool(re.fullmatch(r"(18|19|20)\d\d", x)))
    ]
    return bool(years) and any(
        re.search(r"^(n|total)$|count|abundance|population", header_words(header))
        or mostly(sheet, at, lambda cell: cell.isdecimal() and int(cell[:9]) > 20)
        for at, header in enumerate(sheet.header)
        if at != years[0]
    )
