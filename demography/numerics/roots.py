"""The root of a function that lies nearest a starting point, where the function may turn, jump or fail.

The function is sampled on a grid. Three things can hide a root between samples, and each is looked
into, the nearest first: a change of sign, a turn towards 0, and the edge of where it is defined.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ..arrays import Array

_HALVINGS = 50


@dataclass
class Search:
    """`function` maps an array to an array, with NaN where it fails. Within `tolerance` of 0 counts as 0."""

    function: Callable[[Array], Array]
    start: float
    tolerance: float
    seen: dict[float, float] = field(default_factory=dict)

    def at(self, point: float) -> float:
        return float(self.over(np.array([point]))[0])

    def over(self, points: Array) -> Array:
        if new := [point for point in points.tolist() if point not in self.seen]:
            self.seen.update(zip(new, self.function(np.array(new)).tolist(), strict=True))
        values = np.array([self.seen[point] for point in points.tolist()])
        return np.where(np.abs(values) <= self.tolerance, 0, values)

    def nearest(self, grid: Array) -> float | None:
        """The nearest root within a rising grid that holds `start`."""
        best = None
        for near, far in sorted(self._suspects(grid), key=lambda ends: self._distance_to(*ends)):
            if best is not None and self._distance_to(near, far) >= abs(best - self.start):
                break
            for root in self._roots(near, far):
                if best is None or abs(root - self.start) < abs(best - self.start):
                    best = root
        return best

    def outwards(self, grid: Array) -> float | None:
        """`nearest`, for a dear function: the far parts of the grid are sampled only if they could matter."""
        centre, reach = int(np.searchsorted(grid, self.start)), 2
        while reach < max(centre, len(grid) - 1 - centre):
            first, last = max(centre - reach, 0), min(centre + reach, len(grid) - 1)
            root = self.nearest(grid[first : last + 1])
            # A turn shows only between two samples, so the last step at a cut end is not yet searched.
            unsearched = [grid[first + 1]] * (first > 0) + [grid[last - 1]] * (last < len(grid) - 1)
            if root is not None and all(abs(root - self.start) <= abs(x - self.start) for x in unsearched):
                return root
            reach += 2
        return self.nearest(grid)

    def _distance_to(self, one: float, other: float) -> float:
        return max(min(one, other) - self.start, self.start - max(one, other), 0)

    def _suspects(self, grid: Array) -> Iterator[tuple[float, float]]:
        values = self.over(grid)
        signs, sizes, failed = np.sign(values), np.abs(values), np.isnan(values)
        crosses = (signs[:-1] * signs[1:] <= 0) | (failed[:-1] != failed[1:])
        dips = (signs[:-2] == signs[1:-1]) & (signs[2:] == signs[1:-1])
        dips &= sizes[1:-1] <= np.minimum(sizes[:-2], sizes[2:])
        dips &= sizes[1:-1] < np.maximum(sizes[:-2], sizes[2:]) * (1 - 1e-8)
        for found, width in ((crosses, 1), (dips, 2)):
            for index in np.flatnonzero(found):
                near, far = sorted(grid[[index, index + width]].tolist(), key=lambda x: abs(x - self.start))
                yield near, far

    def _roots(self, near: float, far: float) -> list[float]:
        if np.isnan(self.at(near)):
            near = self._edge(far, near, lambda value: not np.isnan(value))
        elif np.isnan(self.at(far)):
            far = self._edge(near, far, lambda value: not np.isnan(value))
        side = np.sign(self.at(near))
        if side * self.at(far) <= 0:
            return self._crossing(near, far)
        turn = minimize_scalar(
            lambda point: np.nan_to_num(side * self.at(point), nan=1e100),
            bounds=sorted([near, far]),
            options={"xatol": 1e-7 * abs(far - near)},
        )
        return [*self._crossing(near, turn.x), *self._crossing(far, turn.x)] if turn.fun <= 0 else []

    def _crossing(self, near: float, far: float) -> list[float]:
        if self.at(near) == 0:
            return [near]
        # A failure inside the bracket ends the search there, and is then refused like a jump.
        root = brentq(
            lambda x: np.nan_to_num(self.at(x)), near, far, xtol=1e-15 * abs(far - near), disp=False
        )
        if self.at(root + 1e-3 * (near - root)) == 0:  # a level stretch: take its near end
            root = self._edge(root, near, lambda value: value == 0)
        return [float(root)] if abs(self.at(root)) <= 1e4 * self.tolerance else []

    def _edge(self, inside: float, outside: float, holds: Callable[[float], bool]) -> float:
        for _ in range(_HALVINGS):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if holds(self.at(middle)) else (inside, middle)
        return inside
