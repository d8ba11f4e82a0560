"""Any life cycle as a few boxes and the flows between them.

A run of ages becomes one box, and keeps the numbers of its ages. A kernel, or a matrix that would still have
too many boxes, is merged by its stable structure. The boxes come from the reference, so a drag does not move them.
"""

import re
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import Literal

import numpy as np

from demography.analysis.coarsening import merge_classes, size_classes
from demography.analysis.summary import Analysis
from demography.arrays import Array
from demography.formats import number
from demography.model.projection import Projection

from .pooling import Pooled

MOST_BOXES = 8
_MERGED_BOXES = 5
_SMALLEST_MERGED = 0.02  # a kernel has a trickle from every size to every other

_NUMBERED = re.compile(r"(.*?)(\d+)(\D*)")
_AGE = re.compile(r"\b(age|year|step) $", re.IGNORECASE)

Kind = Literal["Survival", "Births"]


@dataclass(frozen=True)
class Flow:
    kind: Kind
    start: int
    to: int
    size: float  # now; from a run, the mean over the ages that make the move
    usual: float  # the same, in the reference
    text: str
    only_oldest: bool = False  # of a run


@dataclass(frozen=True)
class Boxes:
    names: list[str]
    starts: list[int]  # the first of the model's classes in each
    flows: list[Flow]
    projection: Projection  # merged, if `grouping` is "sizes" or "stages"
    grouping: Literal["", "ages", "sizes", "stages"]


def boxes_of(whole: Analysis, whole_reference: Analysis) -> Boxes:
    result, reference = Pooled.of(whole, whole_reference), Pooled.of(whole_reference)
    now, usual = result.projection, reference.projection
    if result.merges_sizes and now.classes <= MOST_BOXES:
        return _boxes(now, usual, [*range(now.classes)], "sizes")
    starts = [] if now.mesh else _run_starts(usual)
    if starts and len(starts) <= MOST_BOXES:
        return _boxes(now, usual, starts, "ages" if len(starts) < now.classes else "")
    if now.mesh:
        starts, names = size_classes(now.mesh, _structure(reference))
        names = [f"{name} {now.mesh.unit}".strip() for name in names]
    else:
        starts = _merged_starts(usual)
        names = [_span(now.axis.names[a:b]) for a, b in pairwise([*starts, now.classes])]
    merged = [merge_classes(one.projection, starts, names, _structure(one)) for one in (result, reference)]
    boxes = _boxes(merged[0], merged[1], [*range(len(starts))], "sizes" if now.mesh else "stages")
    return replace(boxes, starts=list(starts))


def summed_elasticity(result: Pooled, reference: Pooled) -> tuple[Projection, Array, Array | None]:
    """A long matrix's elasticities, now and in the reference, added up within and between its boxes."""
    boxes = boxes_of(result.result, reference.result)
    starts = boxes.starts

    def summed(cells: Array) -> Array:
        return np.add.reduceat(np.add.reduceat(cells, starts, axis=0), starts, axis=1)

    assert result.elasticity is not None
    merged = merge_classes(result.projection, starts, boxes.names, _structure(result))
    return (
        merged,
        summed(result.elasticity),
        None if reference.elasticity is None else summed(reference.elasticity),
    )


def spare_ages(projection: Projection) -> list[str]:
    """The stages that no animal enters at any site, and that are only there for a later age at maturity."""
    if projection.mesh:
        return []
    axis = projection.axis
    names, entered = (
        [_NUMBERED.fullmatch(name) for name in axis.stages],
        axis.by_site(projection.matrix).sum(axis=(0, 2)),
    )
    return [
        axis.stages[index]
        for index, (before, name) in enumerate(pairwise(names), 1)
        if before and name and before[1] == name[1] and _AGE.search(name[1]) and not entered[index]
    ]


def _structure(result: Pooled) -> Array:
    classes, structure = result.projection.classes, result.stable_structure
    return np.full(classes, 1 / classes) if structure is None else structure


def _breeds(projection: Projection) -> Array:
    mature = projection.mature
    return np.sign(projection.fertility.sum(axis=0) if mature is None else mature)


def _run_starts(projection: Projection) -> list[int]:
    """In a run, the names differ by a number, all breed or none do, and each is entered only from the last."""
    survival, breeds = projection.survival, _breeds(projection)
    names = [_NUMBERED.fullmatch(name) for name in projection.axis.names]
    alive = survival.sum(axis=0)

    def continues(index: int) -> bool:
        before, name = names[index - 1 : index + 1]
        return bool(
            before
            and name
            and before.group(1, 3) == name.group(1, 3)
            and (_AGE.search(name[1]) or projection.classes > MOST_BOXES)
            and breeds[index - 1] == breeds[index]
            and not survival[index - 1, index - 1]
            and not np.delete(survival[index], index - 1).any()
            and not projection.fertility[index].any()
            and (index > 1 or np.isclose(alive[0], alive[1]))  # the first year is usually the hard one
        )

    return [index for index in range(projection.classes) if not (index and continues(index))]


def _merged_starts(projection: Projection) -> list[int]:
    """The first stage, the first that breeds, and then the longest stretch halved until there are enough."""
    starts = sorted({0, 1, int(_breeds(projection).argmax())})
    while len(starts) < _MERGED_BOXES:
        first, end = max(pairwise([*starts, projection.classes]), key=lambda ends: ends[1] - ends[0])
        starts = sorted([*starts, (first + end) // 2])
    return starts


def _span(names: list[str]) -> str:
    """One name for several classes. A new line marks where it is best broken."""
    if len(names) == 1:
        return names[0]
    first, last = _NUMBERED.fullmatch(names[0]), _NUMBERED.fullmatch(names[-1])
    if first and last and first[1] == last[1]:
        stem = _AGE.sub(r"\1s ", first[1])
        return f"{stem}{first[2]}–{last[2]}{last[3]}"
    return f"{names[0]}\nto {names[-1]}"


def _lived(projection: Projection, first: int, end: int) -> range:
    """The ages of a run that anyone reaches."""
    return range(first, next((i for i in range(first + 1, end) if not projection.survival[i, i - 1]), end))


def _boxes(
    now: Projection, usual: Projection, starts: list[int], grouping: Literal["", "ages", "sizes", "stages"]
) -> Boxes:
    spans = list(pairwise([*starts, now.classes]))
    lived, lived_usually = ([_lived(each, *span) for span in spans] for each in (now, usual))
    smallest = _SMALLEST_MERGED if grouping == "sizes" else 0
    parts: dict[Kind, tuple[Array, Array]] = {
        "Survival": (now.survival, usual.survival),
        "Births": (now.fertility, usual.fertility),
    }
    flows = []
    for kind, start, to in product(parts, range(len(spans)), range(len(spans))):
        rows = slice(*spans[to])
        by_age, usually = (
            part[rows, ages[start]].sum(axis=0)
            for part, ages in zip(parts[kind], (lived, lived_usually), strict=True)
        )
        if max(by_age.max(), usually.max()) <= smallest:
            continue
        made = by_age[by_age > 0] if by_age.any() else np.zeros(1)
        ends = dict.fromkeys(_brief(end) for end in (made.min(), made.max()))
        only_oldest = len(by_age) > 1 and by_age[-1] > 0 and not by_age[:-1].any()
        flows.append(Flow(kind, start, to, made.mean(), usually.max(), "–".join(ends), bool(only_oldest)))
    names = [_span(now.axis.names[ages.start : ages.stop]) for ages in lived]
    return Boxes(names, starts, flows, now, grouping)


def _brief(value: float) -> str:
    return "<0.001" if 0 < value < 0.001 else number(value, 2)
