"""What the user adds about occasions: the intervals' lengths, and covariates such as weather or effort."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError, in_range, quoted, to_number
from ...files.tables import Sheet
from ...files.tables.columns import Role
from ...files.tables.numbers import is_number, kind_of
from .coding import formula_name, listed_numbers
from .histories import Histories

_SHORTEST, _LONGEST = 1e-6, 1e4
_OCCASION = Role("Occasion", names=("occasion", "year", "date", "month", "time"))


def with_intervals(histories: Histories, text: str) -> Histories:
    items = enumerate(listed_numbers(text), 1)
    lengths = [in_range(item, f"Interval {number}", _SHORTEST, _LONGEST) for number, item in items]
    if len(lengths) != len(histories.intervals):
        raise InputError(
            f"Intervals: {len(lengths)} given, but {histories.source} has {len(histories.intervals)}. "
            "Give the length of each, with commas between them."
        )
    return replace(histories, intervals=np.array(lengths), calendar="")


def with_typed(histories: Histories, text: str) -> Histories:
    """From lists such as "rain = 3, 5, 2; flood = no, yes, no"."""
    for line in filter(str.strip, re.split(r"[;\n]", text)):
        name, equals, rest = line.partition("=")
        if not equals or not name.strip():
            raise InputError(f"Occasion covariates: write {quoted(line.strip())} as in rain = 3, 5, 2.")
        items, place = listed_numbers(rest), f"Occasion covariate {quoted(name.strip())}"
        if any(map(is_number, items)):
            numbers = [math.nan if kind_of(x) == "missing" else to_number(x, place) for x in items]
            histories = _added(histories, name.strip(), numbers, place)
        else:
            histories = _added(histories, name.strip(), items, place)
    return histories


def with_table(histories: Histories, sheet: Sheet) -> Histories:
    """Rows are matched by a column that names the occasions, or else taken in order."""
    key = _OCCASION.column_in(sheet)
    rows: Sequence[int] = range(sheet.shape[0] - 1)
    how = "in order"
    if key is not None:
        keys = [text.replace("–", "-") for text in sheet.column(key)]
        if len(set(keys)) < len(keys):
            raise InputError(f"{sheet.place(0, key)}: an occasion has two rows. Keep one for each.")
        numbers = [str(number + 1) for number in range(histories.codes.shape[1])]
        names = [name.replace("–", "-") for name in histories.occasions]
        namings = [names, [name[:4] for name in names]] if names else []
        needed = len(histories.intervals)
        fitting = (n for n in [*namings, numbers] if len(set(n)) == len(n) and set(n[:needed]) <= set(keys))
        if naming := next(fitting, None):
            rows, how = [keys.index(n) for n in naming if n in keys], f"by {quoted(sheet.header[key])}"
        elif names and histories.occasions != tuple(numbers):
            absent = next(name for name in names if name not in keys)
            raise InputError(
                f"{sheet.place(0, key)}: there is no row for the occasion {quoted(absent)}. "
                "Add one, or number the occasions from 1."
            )
    for column, header in enumerate(sheet.header):
        if header and column != key:
            cells = sheet.column(column)
            values = sheet.numbers(column, True).tolist() if any(map(is_number, cells)) else cells
            histories = _added(histories, header, [values[row] for row in rows], sheet.place(0, column))
    return replace(histories, notes=(*histories.notes, f"The rows of {sheet.source} are matched {how}."))


def _added(
    histories: Histories, header: str, values: Sequence[float] | Sequence[str], place: str
) -> Histories:
    """A list that is one short is by interval: the last occasion has no value."""
    occasions = histories.codes.shape[1]
    if len(values) not in (occasions, len(histories.intervals)):
        raise InputError(
            f"{place} has {len(values)} values, but there are {occasions} occasions. "
            "Give one for each occasion, or one for each interval."
        )
    taken = [name for table in histories.tables for name in table]
    name, short = formula_name(header, taken), occasions - len(values)
    if isinstance(values[0], str):
        if "" in values or short:
            raise InputError(f"{place}: give a level for each of the {occasions} occasions.")
        name = "season" if header.lower() == "season" else name
        return replace(histories, occasion_factors={**histories.occasion_factors, name: np.array(values)})
    numbers = np.array([*values, *[math.nan] * short], float)
    return replace(histories, occasion_covariates={**histories.occasion_covariates, name: numbers})
