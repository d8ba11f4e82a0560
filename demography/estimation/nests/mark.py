"""Program MARK's nest files: day found, last day active, last check, fate (1 is failure), count, covariates."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError, quoted
from ..record_fits import RowsRead
from ..summary import keeping
from .checks import NestChecks, faults, nest_totals

_COMMENT = re.compile(r"/\*.*?(\*/|\Z)", re.DOTALL)
_GROUP = re.compile(r"(?i)nest\s+survival\s+group\s*=\s*(\d+)")
_RECORD = re.compile(r"(?m)^[ \t]*(\d+[ \t]+){3}[01][ \t]+\d[-+\d.eE \t]*;")
_LAYOUT = "the day found, the last day active, the last check, the fate (0 or 1) and a count"


def is_mark_nests(text: str) -> bool:
    start = _COMMENT.sub(" ", text[:50_000])
    return bool(_GROUP.search(start) or _RECORD.search(start))


def read_mark_nests(text: str, source: str, groups: Sequence[str], covariates: Sequence[str]) -> NestChecks:
    """`groups` names the file's groups, or is ["group"] to number them; `covariates` names the first extra columns."""
    records, lines, blocks = [], [], []
    left_out: dict[str, list[int]] = {}
    block, line, width, widest = "1", 1, 5 + len(covariates), 0
    if any(not comment[1] for comment in _COMMENT.finditer(text)):
        raise InputError(f"{source}: a comment is not closed. End it with */.")
    for piece in _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text).split(";"):
        start, words = line + piece[: len(piece) - len(piece.lstrip())].count("\n"), piece.split()
        line += piece.count("\n")
        if header := _GROUP.search(piece):
            block = header[1]
        elif words and not re.match(r"(?i)proc\b|glabel|time interval|icovariates", piece.strip()):
            if sum(len(each.split()) >= 5 for each in piece.splitlines()) > 1:
                raise InputError(
                    f"{source}, line {start}: the record does not end with a semicolon. Add one."
                )
            values, widest = _numbers(words[:width]), max(widest, len(words))
            if (
                len(values) < width
                or values[3] not in (0, 1)
                or values[4] < 0
                or any(x % 1 for x in values[:5])
            ):
                left_out.setdefault(f"not {_LAYOUT}{', then the covariates' * bool(covariates)}", []).append(
                    start
                )
            elif values[4]:
                records.append(values)
                lines.append(start)
                blocks.append(block)
    table = np.array(records).reshape(-1, width)
    kept = np.ones(len(table), bool)
    for reason, faulty in faults(table[:, 0], table[:, 1], table[:, 2], table[:, 3] == 1).items():
        if (faulty & kept).any():
            left_out[reason] = np.array(lines)[faulty & kept].tolist()
            kept &= ~faulty
    notes = [f"Each record has {_LAYOUT}. Fate 1 is a failure."]
    lost = {why: tuple(at) for why, at in left_out.items()}
    reading = RowsRead(source, "Program MARK's format for nests", left_out=lost, remarks=tuple(notes))
    if not kept.any():
        with keeping(lambda: reading.summary.lines()[1:]):
            raise InputError(f"{source}: no nest can be used.")
    numbers = sorted(set(blocks), key=int)
    if widest > width:
        notes.append(f"Columns after the first {width} are not used. Name them as covariates to use them.")
    if numbers[1:] and not groups:
        notes.append(f"The file's {len(numbers)} groups are pooled. Name them as groups to tell them apart.")
    names = dict(zip(numbers, numbers if list(groups) in ([], ["group"]) else groups, strict=False))
    if groups and list(groups) != ["group"] and len(groups) != len(numbers):
        raise InputError(
            f"{source} has {len(numbers)} groups, but {quoted(', '.join(groups))} names {len(groups)}."
        )
    found, active, checked, fate, counts, *more = table[kept].T
    return NestChecks(
        found,
        active,
        checked,
        fate == 1,
        counts,
        {"group": np.array([names[each] for each in blocks])[kept]} if groups else {},
        dict(zip(covariates, more, strict=True)),
        replace(reading, totals=nest_totals(fate == 1, counts), remarks=tuple(notes)),
    )


def _numbers(words: Sequence[str]) -> list[float]:
    """Empty unless all are numbers."""
    try:
        values = [float(word) for word in words]
    except ValueError:
        return []
    return values if all(abs(value) < 1e12 for value in values) else []
