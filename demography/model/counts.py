"""Numbers of animals by class, as people type them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, in_range, quoted, whole_number
from .classes import ClassAxis

MOST_ANIMALS = 1e12

Counts = str | Mapping[Any, float] | Sequence[float] | Array


def counts_by_class(axis: ClassAxis, given: Counts, place: str, whole: bool = True) -> Array:
    """From one number for each stage (`5,0,3`), or from pairs (`Adult=3`; by size, `650=3`).

    Either may be text, or a list or a dict.
    """
    read, counts = whole_number if whole else in_range, np.zeros(len(axis))
    if (pairs := pairs_in(axis, given, place)) is None:
        numbers = _items(given) if isinstance(given, str) else np.ravel(np.array(given, dtype=object))
        if len(numbers) != len(axis):
            raise InputError(f"{place}: {quoted(given)} does not fit this model. {how_to_count(axis)}")
        by_name = zip(axis.names, numbers, strict=True)
        return np.array([read(count, f"{place}, {name}", 0, MOST_ANIMALS) for name, count in by_name], float)
    for label, count in pairs:
        counts[axis.index(label, place)] += read(count, f"{place}, {label}", 0, MOST_ANIMALS)
    return counts


def pairs_in(axis: ClassAxis, given: object, place: str) -> list[tuple[Any, Any]] | None:
    """Each label with its number; None if there are no labels."""
    if isinstance(given, str) and "=" in given:
        return [_pair(axis, item, place) for item in _items(given) if item]
    return list(given.items()) if hasattr(given, "items") else None


def how_to_count(axis: ClassAxis) -> str:
    if axis.sites[1:]:
        example = axis.typed(len(axis.local) // 2 if axis.mesh else len(axis.stages) - 1, 3)
        return f"Give pairs that name the site, such as {example}=5."
    if mesh := axis.mesh:
        return f"Give size=number pairs, such as {(mesh.lower + mesh.upper) / 2:.3g}=5."
    return (
        f"Give a number for each of the {len(axis)} stages, with commas, or pairs such as {axis.names[-1]}=5."
    )


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.replace(";", ",").split(",")]


def _pair(axis: ClassAxis, item: str, place: str) -> tuple[Any, Any]:
    label, equals, count = (part.strip() for part in item.rpartition("="))
    if not equals:
        raise InputError(f"{place}: {quoted(item)} has no = sign. {how_to_count(axis)}")
    return label, count
