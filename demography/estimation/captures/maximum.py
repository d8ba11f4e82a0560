"""Finding a likelihood's maximum, and which directions the data determine there."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, null_space
from scipy.optimize import minimize
from scipy.special import logit

from ...arrays import Array, Mask
from ...progress import Progress, part_of
from .design import triangle
from .likelihood import Likelihood

Objective = Callable[[Array], tuple[float, Array]]

MULTISTATE_STARTS = 5
NEAR_BOUND = 2e-3
# Curvatures, in information for each animal and interval:
_FLAT = 1e-7  # below this a direction is not determined
_FADED = 2e-5  # below this, a direction that moves only rates near 0 or 1 runs off to the boundary


@dataclass(frozen=True, eq=False)
class Maximum:
    """The matrices hold directions of θ in their columns."""

    theta: Array
    value: float  # −lnL
    root: Array  # θ's covariance is root × rootᵀ
    blind: Array  # along which the likelihood is level
    edge: Array  # along which rates run to a boundary
    rank: int
    converged: bool
    rival: float | None  # −lnL at the next best optimum that a start reached


def start_for(likelihood: Likelihood, random: np.random.Generator | None = None) -> Array:
    length = float(likelihood.intervals.mean())
    lasting = float(np.clip(0.7 ** (1 / length), 0.3, 1 - 1e-9))
    usual = {"phi": logit(lasting), "gamma": logit(lasting), "f": np.log(1 - lasting), "p": 0.0, "psi": -1.0}
    parts = []
    for family, design in likelihood.designs.items():
        part = design.nearest(usual[family])
        if random is not None and len(part):
            step = random.normal(size=len(part))
            part = part + step * 1.2 * np.sqrt(design.weights.sum() / len(part))
            part = design.nearest(np.clip(design.linear(part), usual[family] - 2.5, usual[family] + 2.5))
        parts.append(part)
    return np.concatenate(parts)


def climb(objective: Objective, start: Array, progress: Progress) -> tuple[float, Array]:
    steps = 0

    def report(_: Array) -> None:
        nonlocal steps
        steps += 1
        progress(steps / (steps + 30))

    options = {"maxiter": 2000, "maxcor": 30, "ftol": 1e-14, "gtol": 1e-7}
    found = minimize(objective, start, jac=True, method="L-BFGS-B", callback=report, options=options)
    return float(found.fun), found.x


def maximize(likelihood: Likelihood, progress: Progress) -> Maximum:
    objective, random = likelihood.value_and_gradient, np.random.default_rng(0)
    if not likelihood.size:
        none = np.zeros((0, 0))
        return Maximum(np.zeros(0), likelihood.value(np.zeros(0)), none, none, none, 0, True, None)
    count = MULTISTATE_STARTS if likelihood.kind == "multistate" else 1
    starts = [start_for(likelihood, random if index else None) for index in range(count)]
    tops = [climb(objective, start, part_of(progress, i, count + 2)) for i, start in enumerate(starts)]
    theta = min(tops, key=lambda top: round(top[0], 6))[1]
    if any(near.any() for near in _near_bounds(likelihood, theta)):
        # A logit is level near 0 and 1, so a search can stall there. Try again from further in.
        inside = [
            design.nearest(np.clip(design.linear(theta[likelihood.parts[family]]), -3, 3))
            for family, design in likelihood.designs.items()
        ]
        tops.append(climb(objective, np.concatenate(inside), part_of(progress, count, count + 2)))
        theta = min(tops, key=lambda top: round(top[0], 6))[1]
    theta, value, gradient, hessian = _polish(objective, theta, part_of(progress, count + 1, count + 2))

    edge = _edge(likelihood, theta, hessian)
    inner = null_space(edge.T) if edge.size else np.eye(len(theta))
    curvatures, directions = np.linalg.eigh(inner.T @ hessian @ inner)
    directions, firm = inner @ directions, curvatures > _FLAT
    blind, rank = directions[:, ~firm], int(firm.sum()) + edge.shape[1]
    if edge.size and likelihood.kind != "known-fate":
        scores = _scores(likelihood, random)
        # Two rates of which only the product is known may both have run to 0: they count once.
        _, sizes, within = np.linalg.svd(scores @ edge)
        hidden = edge @ within[sizes < 1e-7 * np.linalg.norm(scores, 2)].T
        blind, rank = np.hstack([blind, hidden]), rank - hidden.shape[1]
        redundant = null_space(scores, rcond=1e-9)
        if len(theta) - redundant.shape[1] < rank:
            blind, rank = np.hstack([blind, redundant]), len(theta) - redundant.shape[1]
    converged = bool(np.abs(gradient).max() < 1e-3 and (curvatures > -1e-4).all())
    rival = min((top for top, _ in tops if top > value + 0.01), default=None)
    root = directions[:, firm] / np.sqrt(curvatures[firm])
    return Maximum(theta, value, root, blind, edge, rank, converged, rival)


def _hessian(objective: Objective, theta: Array, progress: Progress) -> Array:
    """Central differences of the exact gradient."""
    rows = []
    for index, step in enumerate(1e-4 * np.eye(len(theta))):
        rows.append((objective(theta + step)[1] - objective(theta - step)[1]) / 2e-4)
        progress(index / len(theta))
    return np.asarray((np.array(rows) + np.array(rows).T) / 2)


def _polish(objective: Objective, theta: Array, progress: Progress) -> tuple[Array, float, Array, Array]:
    """Newton's steps, until the slope is too small to pass a level ridge off as curved."""
    value, gradient = objective(theta)
    for turn in range(6):
        hessian, before = _hessian(objective, theta, part_of(progress, turn, 6)), theta
        curvatures, directions = np.linalg.eigh(hessian)
        inverse = directions / np.maximum(np.abs(curvatures), 1e-5) @ directions.T
        if turn == 5 or np.abs(gradient).max() < 1e-8:
            break
        for _ in range(5):
            for share in (1, 0.3, 0.1, 0.01):
                trial = theta - share * inverse @ gradient
                lower, slope = objective(trial)
                noise = 1e-13 * abs(value)
                if lower < value - noise or (lower < value + noise and slope @ slope < gradient @ gradient):
                    theta, value, gradient = trial, lower, slope
                    break
            else:
                break
            if np.abs(gradient).max() < 1e-9:
                break
        if theta is before or (np.abs(theta - before).max() < 1e-3 and curvatures[0] > 1e-4):
            break
    return theta, value, gradient, hessian


def _near_bounds(likelihood: Likelihood, theta: Array) -> list[Mask]:
    """For each family, the informed cells whose rate is about 0 or 1."""
    found = []
    for family, rates in likelihood.tables(theta).items():
        design = likelihood.designs[family]
        near = (rates < NEAR_BOUND) | ((rates > 1 - NEAR_BOUND) & (family != "f"))
        if family == "psi":  # where staying has run to 0, the odds of every move have run off together
            rest = np.isnan(design.cells.fixed_values) & ~design.cells.free
            near |= (near & rest).any(axis=2, keepdims=True)
        found.append(near.ravel() & (design.weights > 0))
    return found


def _edge(likelihood: Likelihood, theta: Array, hessian: Array) -> Array:
    """Directions that move only rates near a bound, and in which the curvature has faded."""
    blocks = []
    for design, near in zip(likelihood.designs.values(), _near_bounds(likelihood, theta), strict=True):
        block = np.zeros((design.basis.shape[1], 0))
        if near.any():
            others = triangle(design.matrix, design.weights * ~near) @ design.basis
            shares, directions = np.linalg.eigh(others.T @ others)
            block = directions[:, shares < 1e-10]
        blocks.append(block)
    candidates = block_diag(*blocks)
    curvatures, directions = np.linalg.eigh(candidates.T @ hessian @ candidates)
    return np.asarray(candidates @ directions[:, curvatures < _FADED])


def _scores(likelihood: Likelihood, random: np.random.Generator) -> Array:
    """Rows that span the directions in which some history's probability changes, far from any boundary.

    A gradient with random counts is a random mixture of the histories' scores, so a few more of
    them than there are parameters span all the scores.
    """
    point, scale = start_for(likelihood, random), np.sqrt(likelihood.counts)
    mixtures = [
        likelihood.value_and_gradient(point, scale * random.normal(size=len(scale)))[1]
        for _ in range(likelihood.size + 3)
    ]
    return np.array(mixtures)
