"""Merging a model's classes into a few, to draw or to compare."""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..model.classes import ClassAxis
from ..model.mesh import Mesh
from ..model.projection import Projection


def merge_classes(projection: Projection, starts: list[int], names: list[str], weights: Array) -> Projection:
    """Merges each run of classes that begins at one of `starts`.

    With the stable structure as `weights`, the result has the same λ and the same stable shares
    (Hooley 2000; Salguero-Gómez & Plotkin 2010).
    """
    weights = weights + 1e-300  # a class that stays empty is weighted evenly

    def merged(part: Array) -> Array:
        flows = np.add.reduceat(np.add.reduceat(part, starts, axis=0) * weights, starts, axis=1)
        return flows / np.add.reduceat(weights, starts)

    return replace(
        projection,
        survival=merged(projection.survival),
        fertility=merged(projection.fertility),
        axis=ClassAxis.of(names),
        mature=None,
        brood_chance=None,
    )


def size_classes(mesh: Mesh, structure: Array, count: int = 5) -> tuple[list[int], list[str]]:
    """The first cells and the names of classes of equal width over the sizes that animals reach."""
    first, last = np.searchsorted(np.cumsum(structure), [0.001, 0.999])
    cuts = np.linspace(first, last + 1, count + 1)[1:-1].round().astype(int)
    starts = sorted({0, *(int(cut) for cut in cuts if cut < mesh.cells)})
    ends = [f"{float(f'{mesh.edges[cell]:.3g}'):g}" for cell in [*starts, mesh.cells]]
    return starts, [f"{ends[i]}–{ends[i + 1]}" for i in range(len(starts))]
