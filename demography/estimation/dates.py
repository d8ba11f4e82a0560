"""Dates as field sheets spell them. Where day and month could be swapped, the question "dates" is asked."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, Question, answered, quoted

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
YEAR_DAYS = 365.25
ORDERS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}

Days = NDArray[np.datetime64]

_CLOCK = re.compile(
    r"(?i)[T ,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s?([ap]\.?m\.?)?\s?(Z|UTC|GMT|[-+]\d\d:?\d\d)?$"
)
_FILLER = re.compile(r"(?i)(?<=\d)(st|nd|rd|th)\b|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b")
_SPREADSHEET_ZERO = date(1899, 12, 30)
_YEARS = range(1800, 2200)


def month_number(word: str) -> int | None:
    """From 1 to 12, for a number, an English name or its first letters."""
    word = word.strip().lower()
    if re.fullmatch(r"[0-9]{1,2}", word):
        return int(word) if 1 <= int(word) <= 12 else None
    found = (number for number, name in enumerate(MONTHS, 1) if name.lower().startswith(word))
    return next(found, None) if len(word) >= 3 else None


def is_year(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{4}", text)) and int(text) in _YEARS


def first_year(text: str) -> int | None:
    """Of a year, or of a winter such as 2001–02."""
    found = re.fullmatch(r"([0-9]{4})(?:\.0| ?[-/–] ?([0-9]{2}|[0-9]{4}))?", text)
    if not (found and is_year(found[1])) or (found[2] and (int(found[2]) - int(found[1])) % 100 != 1):
        return None
    return int(found[1])


def is_whole_date(text: str, bare: bool = True) -> bool:
    """Whether it has a day, a month and a year, though perhaps a mistyped one.

    Without `bare`, only a true date will do, and not a plain number that a spreadsheet might mean as one.
    """
    parts = _parts(text)
    if not bare:
        return (
            len(parts) == 3 and len(text) >= 6 and not text.isalnum() and any(_date(parts, x) for x in ORDERS)
        )
    if len(parts) == 1:
        return _date(parts, "ymd") is not None
    numbers = [int(part) for part in parts if part.isdecimal()]
    named = any(part.isalpha() and month_number(part) for part in parts)
    return len(numbers) + named >= 3 and any(numbers) and 9999 not in numbers


def is_date(text: str) -> bool:
    """Whether it is a day of the calendar, in some order of day, month and year."""
    parts = _parts(text)
    return any(_date(parts, order) for order in ORDERS)


def spoken(day: date) -> str:
    return f"{day.day} {MONTHS[day.month - 1]} {day.year}"


def read_dates(texts: Sequence[str], place: Callable[[int], str], answers: Mapping[str, str]) -> Days:
    """One order of day, month and year holds for all. `place` names an item, by its index."""
    given = answered(answers, "dates", ORDERS)
    distinct = list(dict.fromkeys(texts))
    orders = [given] if given else list(ORDERS)
    parts = list(map(_parts, distinct))
    read = {order: [_date(each, order) for each in parts] for order in orders}
    fitting = [order for order in orders if None not in read[order]]
    if not fitting:
        best = min(orders, key=lambda order: read[order].count(None))
        index = read[best].index(None)
        mixed = any(_date(parts[index], order) for order in ORDERS)
        raise InputError(
            f"{place(texts.index(distinct[index]))}: {quoted(distinct[index])} is not a date"
            f"{' with the ' + ORDERS[best].lower() + ', as the others are read' if mixed else ''}. "
            "Write it as 2020-04-25."
        )
    for index, text in enumerate(distinct if fitting[1:] else ()):
        if len({read[order][index] for order in fitting}) > 1:
            days = {order: day for order in fitting if (day := read[order][index])}
            raise Question(
                f"{place(texts.index(text))}: which day is {quoted(text)}? No date in the file settles it.",
                "dates",
                {order: f"{ORDERS[order]}: {spoken(day)}" for order, day in days.items()},
            )
    positions = {text: index for index, text in enumerate(distinct)}
    return np.array(read[fitting[0]], "datetime64[D]")[np.array([positions[text] for text in texts], int)]


def _parts(text: str) -> list[str]:
    plain = _FILLER.sub("", _CLOCK.sub("", text[:60]))
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", plain):
        return [plain[:5]]
    if re.fullmatch(r"[0-9]{8}", plain) and is_year(plain[:4]) and month_number(plain[4:6]):
        return [plain[:4], plain[4:6], plain[6:]]
    return re.findall(r"[0-9]+|[^\W\d_]+", re.sub("[年月日]", " ", plain))


def _date(parts: list[str], order: str) -> date | None:
    if len(parts) == 1 and re.fullmatch(r"[1-7][0-9]{4}", parts[0]):
        return _SPREADSHEET_ZERO + timedelta(int(parts[0]))
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4 and parts[0].isdecimal():
        order = "ymd"
    elif parts[0].isalpha():
        order = "mdy"
    elif parts[1].isalpha():
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    try:
        number = int(year)
        if len(year) == 2:  # the latest such year that is not in the future
            number += 2000 if 2000 + number <= date.today().year else 1900
        return date(number, month_number(month) or 0, int(day)) if number in _YEARS else None
    except ValueError:
        return None
