"""The densities that a kernel can integrate over its cells, and truncate at its limits.

Each is a function of x and two parameters. In the arrays here, z1 runs down the rows and z along the columns,
and any of them may hold a complex step.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Value
from . import functions
from .functions import largest, size_of, smallest

Arguments = Sequence[Value]  # x, and the two parameters

# SDs across one cell. Midpoints hold a normal density's mass to 1e-5 at the first, and to 2e-3 at the second.
_WIDTHS = 1 / 0.8, 1 / 0.6
_MISPLACED = np.log(5e-5), np.log(5e-4)  # the same two points for the share of the mass that midpoints miss
_LEVEL = 1e-4  # of a density's spread: across less than this, a difference would be mostly rounding


class DensityFamily(Protocol):
    @property
    def moving(self) -> int:
        """How many of its first arguments move it along its axis. z1 in one of them makes it a density in z1."""

    def position(self, arguments: Arguments) -> Value:
        """What it is a density of."""

    def mass(self, ends: Arguments) -> Value:
        """The chance of lying between the two rows."""

    def share_integrated(self, edges: Arguments, midpoints: Value, leeway: float, truncated: bool) -> Value:
        """For each column, from 0 where midpoints serve to 1 where they fail. Smooth, so that λ never jumps.

        `midpoints` is the density there. It is judged as if the cells were `leeway` times as fine.
        """

    def cell_masses(self, corners: Arguments, edges: Arguments) -> Value:
        """The chance of landing in each cell (rows), from anywhere in each cell (columns).

        Both are at the edges of z1's cells: `corners` at the edges of z's, and `edges` at its midpoints.
        """


class _Tails(NamedTuple):
    """A distribution function F at x, in parts that keep their digits far from the mean m."""

    beyond: Value  # 1 where x is above m, and 0 where below
    rest: Value  # F(x) − beyond
    excess: Value  # the integral of F up to x, less max(x − m, 0)


class _Normal:
    moving = 2

    def position(self, arguments: Arguments) -> Value:
        return arguments[0] - arguments[1]

    def mass(self, ends: Arguments) -> Value:
        one, other = self.position(ends) / ends[2]
        flip = np.where(np.real(one + other) > 0, -1, 1)
        return size_of(functions.normal_below(flip * other) - functions.normal_below(flip * one))

    def share_integrated(self, edges: Arguments, midpoints: Value, leeway: float, truncated: bool) -> Value:
        x, mean, sd = np.real(edges[0]), np.real(edges[1]), np.real(edges[2]) * leeway
        steepest = sum(np.abs(np.diff(side, axis=0)).max() for side in (x, mean) if np.ndim(side) == 2)
        if steepest <= _WIDTHS[0] * sd.min():
            return 0.0
        scores = (x - mean) / sd
        peak = np.nan_to_num(np.abs(scores[1:] + scores[:-1]), nan=np.inf).argmin(axis=0, keepdims=True)
        return _rising(np.abs(np.take_along_axis(np.diff(scores, axis=0), peak, axis=0)), *_WIDTHS)

    def cell_masses(self, corners: Arguments, edges: Arguments) -> Value:
        scores = self.position(corners) / corners[2]
        near = functions.normal_below(-size_of(scores))
        near = np.where(np.real(scores) ** 2 / 2 > functions.FARTHEST, 0, near)
        beyond = np.real(scores) >= 0  # as `size_of` has it, or a corner at the mean would get a wrong slope
        excess = functions.normal(scores, 0.0, 1.0) - np.where(near == 0, 0, size_of(scores) * near)
        tails = (beyond * 1.0, np.where(beyond, -near, near), excess)
        ends = [(_side(scores, end), _Tails(*(_side(part, end) for part in tails))) for end in _ENDS]
        return _cell_masses(ends[0], ends[1], 0.0, 1.0)


@dataclass(frozen=True)
class _Positive:
    """A density of x above 0. The last three are functions of its two parameters."""

    tails: Callable[[Value, Value, Value], _Tails]
    mean: Callable[[Value, Value], Value]
    centre: Callable[[Value, Value], Value]
    spread: Callable[[Value, Value], Value]  # the SD of a normal density with as sharp a peak
    moving = 1

    def position(self, arguments: Arguments) -> Value:
        return arguments[0]

    def mass(self, ends: Arguments) -> Value:
        beyond, rest, _ = self.tails(*ends)
        return size_of((beyond[1] - beyond[0]) + (rest[1] - rest[0]))

    def share_integrated(self, edges: Arguments, midpoints: Value, leeway: float, truncated: bool) -> Value:
        """Midpoints also fail where it starts: the density may leap at 0, or be infinite there."""
        x, *parameters = edges
        steps = size_of(np.diff(x, axis=0))
        step = np.take_along_axis(steps, np.nan_to_num(np.real(steps)).argmax(axis=0, keepdims=True), axis=0)
        cells_from_zero = largest(smallest(x[0], x[-1]), 0.0) / step
        first = self.tails(step / leeway, *parameters)
        at_start = (first.beyond + first.rest) / (1 + cells_from_zero) ** 2
        within = 1.0 if truncated else self.mass([x[[0, -1]], *parameters])
        missed = size_of((midpoints * steps).sum(axis=0) - within) * (leeway == 1)
        return largest(
            _rising(step / leeway / self.spread(*parameters), *_WIDTHS),
            _rising(np.log(at_start + missed + 1e-300), *_MISPLACED),
        )

    def cell_masses(self, corners: Arguments, edges: Arguments) -> Value:
        """Each column has the parameters of its midpoint, and x takes up the move of the centre across it.

        That move fades out towards x = 0, so that no mass passes there: animals that cannot shrink do not.
        """
        parameters = edges[1:]
        middle, centres, ends = self.centre(*parameters), self.centre(*corners[1:]), []
        for end in _ENDS:
            x, centre = _side(corners[0], end), _side(centres, end)
            if np.ndim(centre):
                centre = np.asarray(np.where(np.isfinite(centre), largest(centre, 0.0), middle))
                short = np.where(np.real(x) < np.real(centre), 1 - x / centre, 0)
                move = largest(middle - centre, -centre / 2)  # any further, and the rows would cross
                x = x + np.where(np.real(x) > 0, move * (1 - short**2), 0)
            ends.append((x, self.tails(x, *parameters)))
        spread = smallest(np.real(self.spread(*parameters)), np.abs(np.real(ends[0][0])))
        return _cell_masses(ends[0], ends[1], self.mean(*parameters), spread)


_ENDS = slice(-1), slice(1, None)


def _side(corners: Value, end: slice) -> Value:
    """At one end of each cell of z. What does not depend on z keeps its single column."""
    return corners[..., end] if np.ndim(corners) and np.shape(corners)[-1] > 1 else corners


def _cell_masses(
    left: tuple[Value, _Tails], right: tuple[Value, _Tails], mean: Value, spread: Value
) -> Value:
    """x is taken as straight across a cell of z, so the mean of F there is a difference of F's integral."""
    (x0, tails0), (x1, tails1) = left, right
    run = x1 - x0
    level = np.abs(np.real(run)) <= _LEVEL * spread
    ramps = np.subtract(np.where(tails1.beyond, x1, mean), np.where(tails0.beyond, x0, mean))
    ramps = np.where(level, (tails0.beyond + tails1.beyond) / 2, ramps / run)
    rests = np.where(level, (tails0.rest + tails1.rest) / 2, (tails1.excess - tails0.excess) / run)
    return size_of(np.diff(ramps, axis=0) + np.diff(rests, axis=0))


def _rising(value: Value, start: float, end: float) -> Value:
    along = smallest(largest((value - start) / (end - start), 0.0), 1.0)
    along = np.where(np.isfinite(along), along, np.isinf(np.real(value)) * 1.0)
    return along**2 * (3 - 2 * along)


def _lognormal_mean(meanlog: Value, sdlog: Value) -> Value:
    return np.exp(meanlog + sdlog**2 / 2)


def _lognormal_tails(x: Value, meanlog: Value, sdlog: Value) -> _Tails:
    positive = ~(np.real(x) <= 0)
    score = (np.log(np.where(positive, x, 1)) - meanlog) / sdlog
    beyond = positive & (np.real(score) > np.real(sdlog) / 2)
    sign = np.where(beyond, -1, 1)
    near = positive & ~(sign * np.real(score) < -np.sqrt(2 * functions.FARTHEST))
    rest = sign * functions.normal_below(sign * score)
    partial_mean = sign * _lognormal_mean(meanlog, sdlog) * functions.normal_below(sign * (score - sdlog))
    return _Tails(beyond * 1.0, np.where(near, rest, 0), np.where(near, x * rest - partial_mean, 0))


def _gamma_tails(x: Value, shape: Value, rate: Value) -> _Tails:
    beyond = np.real(x * rate) > np.real(shape)
    rest = np.where(beyond, -1, 1) * functions.gamma_tail(x * rate, shape, beyond)
    excess = (x - shape / rate) * rest + x * functions.gamma(x, shape, rate) / rate
    return _Tails(beyond * 1.0, rest, np.where(rest == 0, 0, excess))


DENSITIES: dict[str, DensityFamily] = {
    "normal": _Normal(),
    "lognormal": _Positive(
        _lognormal_tails,
        mean=_lognormal_mean,
        centre=lambda meanlog, _: np.exp(meanlog),
        spread=lambda meanlog, sdlog: sdlog * np.exp(meanlog - sdlog**2),
    ),
    "gamma": _Positive(
        _gamma_tails, mean=np.divide, centre=np.divide, spread=lambda shape, rate: np.sqrt(shape) / rate
    ),
}
