"""Numbers as people write them in a plan: $40,000, 40k, 1 200 trap-nights, 50%, 15 acres."""

import math
import re
import unicodedata

from .errors import quoted

_PARTS = re.compile(
    r"(?P<sign>[-+]?)\s*(?P<lead>[^\d.,+-]{0,4}?)\s*(?P<body>[-+]?[\d.,][\d.,'’ ]*(?:e[-+]?\d+)?)(?P<unit>.*)"
)
_FACTORS = {
    "%": 0.01,
    "percent": 0.01,
    "k": 1e3,
    "thousand": 1e3,
    "m": 1e6,
    "million": 1e6,
    "bn": 1e9,
    "billion": 1e9,
}
_HECTARES = {
    "": 1,
    "ha": 1,
    "hectare": 1,
    "ac": 0.40468564224,
    "acre": 0.40468564224,
    "km2": 100,
    "m2": 1e-4,
    "mi2": 258.9988,
}


def to_amount(value: object) -> float:
    """Raises ValueError with the cause alone; the caller knows the place."""
    number, unit = _split(value)
    word = re.match(r"%|[^\W\d]*", unit)[0]  # type: ignore[index]
    if re.search(r"\d", unit):
        raise ValueError(f"{quoted(value)} holds more than one number. Enter just one.")
    return number / 100 if _FACTORS.get(word) == 0.01 else number * _FACTORS.get(word, 1)


def to_hectares(value: object) -> float:
    number, unit = _split(value)
    if (unit := unit.removesuffix("s").replace(" ", "").replace("^", "")) not in _HECTARES:
        raise ValueError(f"{quoted(value)} is not an area. Give hectares, or add acres, km², m² or mi².")
    return number * _HECTARES[unit]


def _split(value: object) -> tuple[float, str]:
    """The number, and what follows it."""
    text = unicodedata.normalize("NFKC", str(value)[:100]).strip().casefold().replace("−", "-")
    found = None if isinstance(value, bool | list | dict) else _PARTS.fullmatch(text)
    lead = found["lead"] if found else ""
    if not found or (
        lead and not re.fullmatch(r"[a-z]{3}|kr|rs|r", lead) and unicodedata.category(lead[-1]) != "Sc"
    ):
        raise ValueError(f"{quoted(value)} is not a number.")
    body = found["body"].strip()
    if (
        isinstance(value, str)
        and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", body)
        and ("€" in text or "eur" in text)
    ):
        raise ValueError(
            f"{quoted(value)} could have a decimal point or a thousands mark. Leave the point out."
        )
    if grouped := re.fullmatch(
        r"([-+]?[1-9]\d{0,2}(?:,\d\d)*(?:[,'’ ]\d{3})+)(?:\.(\d*))?", body
    ) or re.fullmatch(
        r"([-+]?[1-9]\d{0,2}(?:[. ]\d{3})+(?=,)|[1-9]\d{0,2}(?:\.\d{3}){2,}|[-+]?\d+(?=,))(?:,(\d+))?", body
    ):
        body = f"{re.sub(r'[^-0-9]', '', grouped[1])}.{grouped[2] or 0}"
    try:
        number = float(found["sign"] + body)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{quoted(value)} is not a number.")
    return number + 0.0, found["unit"].strip()
