"""Recognising seasons whose stages differ, in input that cannot be read as square matrices."""

from collections.abc import Mapping, Sequence

from ...errors import InputError, Question
from ..imported import ImportLog
from . import seasons
from .contents import Source, contents, gathered, model_file
from .grouping import KINDS, grouped, shown
from .matrices import Matrix, name_key


def are_uneven_seasons(files: Sequence[Source], fertility: Source | None, answers: Mapping[str, str]) -> bool:
    """Whether what could not be read is seasons whose stages differ. If it only looks so, that is asked."""
    said = answers.get("matrices") or "seasons" * bool(answers.get(seasons.ORDER))
    if said not in ("", "seasons"):
        return False
    log = ImportLog({"blank": "zero", "na": "zero", **answers}, uneven=True)
    try:
        sources = [file for file in [*files, fertility] if file and not model_file(file)]
        found = gathered(item for file in sources for item in contents(file, None, log))
        matrices = [item for item in found if isinstance(item, Matrix)]
        if len(matrices) < 2 or all(map(_is_square, matrices)) or (fertility and len(matrices) % 2):
            return False
        groups = grouped(matrices, bool(fertility), log)
        if len(groups) < 2 or said:
            return len(groups) > 1
        seasons.in_order(groups, log)
    except InputError:
        return False
    raise Question(
        f"There are {len(groups)} matrices: {shown(groups)}. Each starts with the stages on which the one before "
        "ends, so they can only be seasons. Are they?",
        "matrices",
        {"seasons": KINDS["seasons"]},
    )


def _is_square(matrix: Matrix) -> bool:
    """With the same stages on both sides."""
    starts, ends = (sorted(map(name_key, side)) for side in (matrix.stages, matrix.ends))
    return matrix.values.shape[0] == matrix.values.shape[1] and (starts == ends or not (starts and ends))
