"""Numbers of animals by class, as people type them."""

import numpy as np

from ..arrays import Array
from ..errors import InputError, in_range, quoted, require, whole_number
from .projection import Projection

MOST_ANIMALS = 1e12


def counts_by_class(projection: Projection, text: str, place: str, whole: bool = True) -> Array:
    """From one number for each stage (`5,0,3`), or from pairs (`Adult=3`; in an IPM, by size: `650=3`)."""
    read = whole_number if whole else in_range
    items = [item.strip() for item in text.replace(";", ",").split(",")]
    counts, mesh = np.zeros(projection.classes), projection.mesh
    if not any("=" in item for item in items):
        if mesh or len(items) != projection.classes:
            raise InputError(f"{place}: {quoted(text)} does not fit this model. {how_to_count(projection)}")
        for index, item in enumerate(items):
            counts[index] = read(item, f"{place}, {projection.class_name(index)}", 0, MOST_ANIMALS)
        return counts
    stages = {stage.casefold(): index for index, stage in enumerate(projection.stages)}
    for item in filter(None, items):
        name, equals, count = (part.strip() for part in item.rpartition("="))
        if not equals:
            raise InputError(f"{place}: {quoted(item)} has no = sign. {how_to_count(projection)}")
        if mesh:
            size = in_range(name, f"{place}: the size", mesh.lower, mesh.upper)
            index = min(int((size - mesh.lower) / mesh.width), mesh.cells - 1)
        elif name in projection.stages or name.casefold() not in stages:
            index = projection.stages.index(require(name, projection.stages, "stage", place))
        else:
            index = stages[name.casefold()]
        counts[index] += read(count, f"{place}, {name}", 0, MOST_ANIMALS)
    return counts


def how_to_count(projection: Projection) -> str:
    if mesh := projection.mesh:
        return f"Give size=number pairs, such as {(mesh.lower + mesh.upper) / 2:.3g}=5."
    last = projection.class_name(projection.classes - 1)
    return (
        f"Give a number for each of the {projection.classes} stages, with commas, or pairs such as {last}=5."
    )
