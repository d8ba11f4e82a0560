"""Numbers as people spell them in tables: 0,5 and 0.5, 85 %, −1, 1 234,5, and marks for a missing value."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from ...lazy import cached_property

Kind = Literal["number", "blank", "missing", "text"]

MARKS = {"point": ".", "comma": ","}
TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is a little over one, or over a thousand

_MISSING = {"na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "nd", "n.d."} | set(".?-–—−")
_PLAIN_SIGNS = str.maketrans("−–‐‑－\xa0\u202f\u2009’％．", "-----   '%.")
_SPELLINGS = {
    mark: re.compile(
        rf"([+-]?) ?(\d*|[1-9]\d{{0,2}}([{other} '])(?:\d{{2,3}}\3)*\d{{3}})(?:[{mark}](\d*))?"
        r"(?:[eE]([+-]?\d{1,4}))? ?(%?)"
    )
    for mark, other in (".,", ",.")
}


def _read(text: str, mark: str) -> float | None:
    """The finite number that `text` spells when `mark` is the decimal mark."""
    if len(text) > 400:
        return None
    found = _SPELLINGS[mark].fullmatch(text if text.isascii() else text.translate(_PLAIN_SIGNS))
    if not found:
        return None
    sign, whole, grouping, decimals, power, percent = found.groups()
    if not (whole or decimals) or (mark == "," and text.endswith(",")):
        return None
    if grouping:
        whole = whole.replace(grouping, "")
    # Moving the point, unlike dividing by 100, gives 7.1% the very value of 0.071.
    value = float(f"{sign}{whole}.{decimals or 0}e{int(power or 0) - 2 * len(percent)}")
    return value + 0.0 if math.isfinite(value) else None


def is_number(text: str) -> bool:
    return _read(text, ".") is not None or ("," in text and _read(text, ",") is not None)


def kind_of(text: str) -> Kind:
    if not text:
        return "blank"
    return "number" if is_number(text) else "missing" if text.lower() in _MISSING else "text"


def is_absent(text: str) -> bool:
    """Blank, or NA and its like."""
    return not text or text.lower() in _MISSING


def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that makes it a number."""
    return {name: value for name, mark in MARKS.items() if (value := _read(text, mark)) is not None}


@dataclass(frozen=True, eq=False)
class Spelling:
    """How one sheet spells its numbers.

    `typed` holds its distinct text cells, `stored` a workbook's true numbers that look like 1.234, and `usual`
    the mark that the kind of file implies, if it does.
    """

    typed: Collection[str]
    answer: str | None = None
    usual: str | None = None
    stored: Collection[str] = ()

    @cached_property
    def shown(self) -> set[str]:
        """The decimal marks that cells prove, by being numbers with that mark alone."""
        proven = set()
        for name, mark in MARKS.items():
            other = "," if mark == "." else "."
            candidates = (text for text in self.typed if mark in text)
            if any(_read(text, mark) is not None and _read(text, other) is None for text in candidates):
                proven.add(name)
        return proven

    @cached_property
    def decimal(self) -> str | None:
        """ "point", "comma", or None where the sheet does not tell."""
        return self.answer or (next(iter(self.shown)) if len(self.shown) == 1 else None)

    def value(self, text: str) -> float | None:
        """None for what is not a number, and for a number that can still be read in two ways."""
        if "," not in text:
            point = _read(text, ".")
            if point is not None and ("." not in text or text in self.stored or text[0] == "0"):
                return point
        values = readings(text)
        if len(set(values.values())) < 2:
            return next(iter(values.values()), None)
        implied = self.usual if not self.shown and "," not in text else None
        return values.get(self.decimal or implied or "")

    def notes(self) -> list[str]:
        notes = []
        if len(self.shown) == 2:
            notes.append("Some numbers have a decimal point and others a decimal comma.")
        elif self.decimal == "comma":
            notes.append("Numbers have a decimal comma.")
        for text in filter(TWO_WAYS.fullmatch, self.typed):
            if (value := self.value(text)) is not None and (abs(value) >= 1000 or not self.decimal):
                return [*notes, f"{text} is read as {value:g}, and others like it in the same way."]
        return notes
