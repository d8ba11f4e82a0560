"""The days between two columns of dates. One order of day and month must hold for both."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime

import numpy as np

from ..arrays import Array
from ..errors import Question, answered, quoted
from ..files.tables import Sheet
from .columns import absent, refuse

_ORDERS = {"day-first": ("%d %m %Y", "%d %m %y"), "month-first": ("%m %d %Y", "%m %d %y")}
_CLEAR = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_TIME = re.compile(r"[T ]\d{1,2}:\d\d.*")


def days_between(sheet: Sheet, first: int, second: int, answers: Mapping[str, str] = {}) -> Array:
    """NaN where a date is missing. Raises the question "dates" if day and month could be either way."""
    texts = [*sheet.column(first), *sheet.column(second)]
    given, days = answered(answers, "dates", _ORDERS), {}
    for order in [given] if given else _ORDERS:
        known = {text: _day(text, order) for text in set(texts)}
        days[order] = np.array([known[text] for text in texts]).reshape(2, -1)
    best, *other = sorted(days.values(), key=lambda each: np.isnan(each).sum())
    for column, read in zip((first, second), best, strict=True):
        refuse(
            sheet, column, np.isnan(read) & ~absent(sheet, column), "is not a date. Write it as 2024-05-31."
        )
    if other and np.array_equal(np.isnan(best), np.isnan(other[0])) and np.nansum(abs(best - other[0])):
        example = texts[int(np.nanargmax(abs(best - other[0])))]
        raise Question(
            f"{sheet.source}: in dates such as {quoted(example)}, which comes first?",
            "dates",
            {"day-first": "The day", "month-first": "The month"},
        )
    return best[1] - best[0]


def _day(text: str, order: str) -> float:
    words = re.sub(r"[\s/.,-]+", " ", _TIME.sub("", text)).strip()
    for layout in (*_CLEAR, *_ORDERS[order]):
        with suppress(ValueError):
            return datetime.strptime(words, layout).toordinal()
    return np.nan
