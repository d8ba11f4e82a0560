"""Log-probabilities of histories, with exact slopes by a reverse pass. Animals lie along the last axis.

Rates have the axes (step, state, animal), or (step, from, to, animal) for moves; any but the
first may have length 1. Slopes are those of the sum of `weights` × log-probability.
"""

import numpy as np
from numpy.typing import NDArray

from ...arrays import Array, Value
from ..records.histories import DIED, NOT_SAMPLED, SURVIVED

Codes = NDArray[np.int8]  # (occasion, animal)

TINY = 1e-200  # stands in for a probability of 0
Pass = tuple[Array, list[Array]]


def recaptures(
    codes: Codes, survival: Array, capture: Array, moves: Array | None, weights: Array | None
) -> Pass:
    """The hidden-Markov forward pass, given the first capture. Slopes: survival, capture, moves.

    An animal survives in its old state, moves, and is seen in the new one. Until it is marked it
    counts as dead, which has probability 1 and no slope.
    """
    steps, animals = len(codes) - 1, codes.shape[1]
    states = 1 if moves is None else moves.shape[1]
    seen = codes > 0
    here = codes[:, None] == np.arange(1, states + 1, dtype=np.int8)[:, None]
    marked = np.logical_or.accumulate(seen)[:-1]
    unseen = ~(seen[1:] & marked)
    # What is observed has probability base + sign × p for the living, and `unseen` for the dead.
    sign = (here[1:] & marked[:, None]) * 1.0 - (unseen & (codes[1:] != NOT_SAMPLED))[:, None]
    observed = unseen[:, None] + sign * capture
    alive, arrived = np.empty((steps + 1, states, animals)), np.empty((steps, states, animals))
    scale, dead = np.empty((steps, animals)), ~seen[0] * 1.0
    alive[0] = here[0]
    for step in range(steps):
        survivors = alive[step] * survival[step]
        arrived[step] = survivors if moves is None else _move(moves[step], survivors)
        dead = (dead + (alive[step] - survivors).sum(axis=0)) * unseen[step]
        living = arrived[step] * observed[step]
        scale[step] = np.maximum(living.sum(axis=0) + dead, TINY)
        alive[step + 1] = np.where(seen[step + 1], here[step + 1], living / scale[step])
        dead = dead * ~seen[step + 1] / scale[step]
    logs = np.log(scale).sum(axis=0)
    if weights is None:
        return logs, []

    by_survival, by_capture = np.empty_like(arrived), np.empty_like(arrived)
    by_moves = np.empty((0,) if moves is None else moves.shape)
    future, future_dead = np.broadcast_to(weights, (states, animals)), weights
    for step in reversed(range(steps)):
        future = np.where(seen[step + 1], weights, future) / scale[step]
        future_dead = future_dead * unseen[step] / scale[step]
        by_capture[step] = future * arrived[step] * sign[step]
        future = future * observed[step]
        if moves is not None:
            survivors = alive[step] * survival[step]
            shared = moves.shape[3] == 1
            by_moves[step] = (survivors @ future.T)[..., None] if shared else survivors[:, None] * future
            future = _move(moves[step].swapaxes(0, 1), future)
        gain = future - future_dead
        by_survival[step] = alive[step] * gain
        future = future_dead + survival[step] * gain
    return logs, [by_survival, by_capture, by_moves]


def _move(moves: Array, animals: Array) -> Value:
    return moves[..., 0].T @ animals if moves.shape[2] == 1 else (moves * animals[:, None]).sum(axis=0)


def entries(codes: Codes, survival: Array, capture: Array, seniority: Array, weights: Array | None) -> Pass:
    """Pradel's chance of the occasion of first capture, given capture at all. Axes: (step, animal).

    That chance is in proportion to N ξ p, where N grows by λ = φ / γ and ξ, the chance of not having
    been seen before, follows ξ' = 1 − γ + γ (1 − p) ξ. Slopes: survival, capture, seniority.
    """
    sampled, first = codes != NOT_SAMPLED, np.arange(len(codes))[:, None] == (codes > 0).argmax(axis=0)
    capture, survival, seniority = capture * sampled, np.maximum(survival, TINY), np.maximum(seniority, TINY)
    unmarked, size = np.ones(codes.shape), np.zeros(codes.shape)
    for step, senior in enumerate(seniority):
        unmarked[step + 1] = np.maximum(1 - senior + senior * (1 - capture[step]) * unmarked[step], TINY)
    size[1:] = np.cumsum(np.log(survival) - np.log(seniority), axis=0)
    caught = size + np.log(np.maximum(unmarked * capture, TINY))
    caught -= caught.max(axis=0)
    caught -= np.log(np.exp(caught).sum(axis=0))
    logs = (caught * first).sum(axis=0)
    if weights is None:
        return logs, []

    surplus = weights * (first - np.exp(caught))
    by_growth = np.cumsum(surplus[::-1], axis=0)[-2::-1]
    by_capture, by_unmarked = surplus / np.maximum(capture, TINY), surplus / unmarked
    by_seniority = -by_growth / seniority
    for step in reversed(range(len(seniority))):
        later = by_unmarked[step + 1]
        by_seniority[step] += later * ((1 - capture[step]) * unmarked[step] - 1)
        by_capture[step] -= later * seniority[step] * unmarked[step]
        by_unmarked[step] += later * seniority[step] * (1 - capture[step])
    return logs, [by_growth / survival, by_capture * sampled, by_seniority]


def fates(codes: Codes, survival: Array, weights: Array | None) -> Pass:
    """Known fates: a Bernoulli trial for each interval at risk. The slope: survival."""
    died = (codes == DIED)[:, None]
    sign = (codes == SURVIVED)[:, None] * 1.0 - died
    chance = np.maximum((sign <= 0) + sign * survival, TINY)
    return np.log(chance).sum(axis=(0, 1)), [] if weights is None else [weights * sign / chance]
