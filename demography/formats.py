"""Numbers, times and labels as they are printed, in messages and findings alike."""

import math
import re
from collections.abc import Sequence

# An ordinary word: not a symbol (Ψ, R0), an acronym (SVL), a possessive, or the start of a name (Lake Erie).
_ORDINARY = re.compile(r"[A-Z][a-z]{2,}(?=$|[,:/-]| (?![A-Z][a-z]))")


def in_sentence(label: str) -> str:
    """A rate's or a method's label, for the middle of a sentence. Only an ordinary first word changes."""
    return label[0].lower() + label[1:] if _ORDINARY.match(label) else label


def capital(text: str) -> str:
    """For the start of a sentence. The rest keeps its case, and so does a symbol such as λ."""
    return text[0].upper() + text[1:] if text[:1].isascii() and text else text


def number(value: float | None, digits: int = 3) -> str:
    """`digits` significant digits, never cutting into the whole part; words where there is no number."""
    if value is None or math.isnan(value):
        return "not defined"
    if math.isinf(value):
        return "infinite"
    if value != 0 and not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits}g}".replace("-", "−", int(value < 0))
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{value + 0.0:,.{decimals}f}".replace("-", "−")
    return text.rstrip("0").rstrip(".") if decimals else text


def fixed(value: float | None, decimals: int = 3, signed: bool = False) -> str:
    """A set number of decimals, as for λ."""
    if value is None or not abs(value) < 1e6:
        return number(value)
    return f"{round(value, decimals) + 0.0:{'+' if signed else ''}.{decimals}f}".replace("-", "−")


def percent(share: float) -> str:
    """A share as a percentage, which is never rounded to 0% or 100% unless it is that."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{number(100 * share, 3 if 0.99 < share < 1 else 2)}%"


def years(count: float | None, digits: int = 2) -> str:
    if count is None or not math.isfinite(count):
        return number(count)
    text = number(count, digits)
    return f"{text} year{'' if text == '1' else 's'}"


def money(amount: float, currency: str) -> str:
    """To three digits, or to the unit if it is round. A symbol goes before, and a name after."""
    text = number(amount if amount % 10 == 0 else float(f"{amount:.3g}"))
    return f"{text} {currency}".strip() if currency[-1:].isalpha() or not currency else f"{currency}{text}"


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def step_name(time_step: float) -> str:
    """What to call the time between two censuses."""
    return "year" if time_step == 1 else "step"


def females(count: float) -> str:
    """An expected number of females, without more of a fraction than means anything."""
    if math.isinf(count):
        return "too many to count"
    return "fewer than one" if 0 < count < 1 else number(count, 2)


def become(start: float, end: float) -> str:
    """What becomes of a number of females, as a clause."""
    subject, ending = ("1 female", "s") if start == 1 else (f"{females(start)} females", "")
    if math.isinf(end):
        return f"{subject} grow{ending} past what can be counted"
    if end == 0 < start:
        return f"{subject} die{ending} out"
    return f"{subject} {f'dwindle{ending} to' if 0 < end < 1 else f'become{ending}'} {females(end)}"
