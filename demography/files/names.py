"""Users' names for stages, seasons and sites: lists of them in one line of text, and keys made from them."""

import csv
import re
from collections.abc import Collection, Iterable, Sequence

from ..errors import InputError, quoted, unknown


def listing(names: Iterable[str]) -> str:
    """The text that `listed` reads back. A name with a comma goes in quotes."""
    return ", ".join(
        '"' + name.replace('"', '""') + '"' if re.search('[,"]', name) else name for name in names
    )


def items(text: str) -> list[str]:
    """The parts of a list between its commas."""
    try:
        cells = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    except csv.Error:
        raise InputError(f"{quoted(text)} is too long for a list of names.") from None
    return [cell.strip() for cell in cells if cell.strip()]


def listed(text: str, known: Sequence[str], what: str, place: str) -> list[str]:
    """Those of `known` that the text lists, in its order."""
    names = [one_of(item, known, what, place) for item in ([text] if text in known else items(text))]
    if twice := next((name for at, name in enumerate(names) if name in names[:at]), None):
        raise InputError(f"{place}: {quoted(twice)} is there twice.")
    return names


def one_of(text: str, known: Sequence[str], what: str, place: str) -> str:
    """By its name, in any letter case, or else by its number from 1."""
    spellings = {str(number): name for number, name in enumerate(known, 1)}
    spellings |= {name.strip().casefold(): name for name in known}
    if (found := text if text in known else spellings.get(text.strip().casefold())) is None:
        raise InputError(f"{place}: {unknown(what, text, known)}")
    return found


def key_for(label: str, taken: Collection[str], noun: str) -> str:
    """A name that a formula or a command can hold, and that is not `taken`: "North pond" gives north_pond."""
    words = re.sub(r"\W+", "_", label.lower()).strip("_")[:40]
    key = stem = words if re.match(r"[^\W\d]", words) else f"{noun}_{words}".rstrip("_")
    number = 1
    while key in taken:
        number += 1
        key = f"{stem}_{number}"
    return key
