"""The cheapest mix of removal methods that reaches a target, and the best mix for a budget.

More of any method never does harm, so a best mix spends its whole budget, and the search is over
the shares of the spending. That surface may have its lowest point in a corner, or several local minima:
a lattice that holds every corner finds the minima, and ever finer steps descend the deepest few.

The cheapest mix alternates two steps: spend in the present shares until the target is just met, and
find the best shares for that sum. It ends when no mix of that cost does better than the target.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations_with_replacement, count, permutations

import numpy as np
from scipy.optimize import brentq

from .. import limits
from ..arrays import Array
from ..errors import in_range, whole_number
from ..lazy import cached_property
from ..model.scenario import Scenario
from ..numerics.eigen import scaled_lambdas
from ..progress import Progress, quiet
from .branching import Start, Step
from .removal import top_effort

COSTS = (1e-9, 1e12)  # of a unit of effort
MOST_BUDGET = 1e18
CHANCES = (1e-4, 0.999999)  # no finite effort makes eradication certain
LEAST_LAMBDA = 1e-3

_ENDLESS = 1e200  # spending that removes every animal within reach
_LATTICE = 24  # points for each method past the first
_MINIMA = 3
_FINEST = 1e-3  # share of the spending
_TIE = 1e-8  # scores as close as this are equal, and the simpler mix is kept
_DIGITS = 4


@dataclass(frozen=True)
class LowLambda:
    """The aim of a low λ. An aim scores each column of shares spared, and lower is better."""

    def scores(self, step: Step, spared: Array) -> Array:
        return scaled_lambdas(step.projection.matrix, spared * step.projection.axis.female[:, None])

    def score_of(self, target: float) -> float:
        return in_range(target, "The target λ", LEAST_LAMBDA)

    def outcome(self, scores: Array) -> Array:
        return scores


@dataclass(frozen=True)
class NoneLeft:
    """The aim of a high chance P that none is left after `deadline` steps.

    The score is ln(−ln P), which still tells mixes apart where P rounds to 0 or to 1.
    """

    start: Start
    deadline: int

    def scores(self, step: Step, spared: Array) -> Array:
        lasting = np.ones_like(spared) * step.projection.axis.female[:, None]
        for _ in range(whole_number(self.deadline, "The deadline", 1, limits.YEARS)):
            lasting = step.earlier(lasting, spared)
        return np.log(np.clip(-self.start.log_extinction(lasting), 1e-300, 1e300))

    def score_of(self, target: float) -> float:
        return math.log(-math.log(in_range(target, "The target chance", *CHANCES)))

    def outcome(self, scores: Array) -> Array:
        return np.exp(-np.exp(scores))


Aim = LowLambda | NoneLeft


@dataclass(frozen=True)
class Mix:
    efforts: Mapping[str, float]  # in each step, for the methods that it uses
    cost: float  # of each step
    outcome: float  # λ, or the chance that none is left


@dataclass(frozen=True, eq=False)
class Planner:
    """Mixes that replace the scenario's own efforts. A unit of effort costs 1 unless `costs` says otherwise.

    Efforts are given to four digits: rounded up to meet a target, and down to keep within a budget.
    """

    scenario: Scenario
    aim: Aim
    costs: Mapping[str, float] | None = None

    def limit(self, method: str | None = None) -> float:
        """The outcome of unlimited effort, by one method or by all."""
        return float(self.aim.outcome(self._scores(_ENDLESS * self._shares(method)[None]))[0])

    def outcomes(self, budgets: Array, efforts: Mapping[str, float]) -> Array:
        """The outcome of each budget, spent on methods in the proportions of `efforts`."""
        spending = self._prices * [efforts.get(name, 0.0) for name in self._names]
        return self.aim.outcome(self._scores(np.outer(budgets, spending / (spending.sum() or 1))))

    def cheapest(self, target: float, method: str | None = None, progress: Progress = quiet) -> Mix | None:
        """The cheapest mix that reaches `target`, or the least of one `method`. None if there is none."""
        goal, shares = self.aim.score_of(target), self._shares(method)
        budget = self._budget_for(goal, shares)
        if budget is None:
            return None
        if method is None and len(shares) > 1 and budget > 0:
            for turn in range(30):
                progress(1 - 0.6**turn)
                better = self._best_shares(budget)
                needed = self._budget_for(goal, better, budget)
                if needed is None or needed > budget * (1 + _TIE):
                    break
                saved, shares, budget = 1 - needed / budget, better, needed
                if saved < _FINEST:
                    break
        return self._mix(budget * shares, math.ceil)

    def best(self, budget: float, method: str | None = None) -> Mix:
        """The mix that does most with `budget` in each step, or what one `method` does with it."""
        budget = in_range(budget, "The budget", 0, MOST_BUDGET)
        mixing = method is None and len(self._names) > 1 and budget > 0
        return self._mix(budget * (self._best_shares(budget) if mixing else self._shares(method)), math.floor)

    @cached_property
    def usual_budget(self) -> float:
        """The mean cost of taking one method to the end of its slider."""
        return float(np.mean(self._prices * [top_effort(self.scenario, name) for name in self._names]))

    @cached_property
    def _names(self) -> list[str]:
        return list(self.scenario.definition.methods)

    @cached_property
    def _prices(self) -> Array:
        prices = {
            name: in_range(cost, f"The cost of {self.scenario.method(name).label}", *COSTS)
            for name, cost in (self.costs or {}).items()
        }
        return np.array([prices.get(name, 1.0) for name in self._names])

    @cached_property
    def _step(self) -> Step:
        return Step.of(self.scenario.without_removal())

    def _shares(self, method: str | None) -> Array:
        """All on one method, or the same on each."""
        if method is None:
            return np.full(len(self._names), 1 / len(self._names))
        return np.eye(len(self._names))[self._names.index(self.scenario.method(method).name)]

    def _efforts(self, spending: Array) -> Array:
        most = [np.inf if self.scenario.method(name).catchability else 1 for name in self._names]
        return np.minimum(spending / self._prices, most)

    def _scores(self, spending: Array) -> Array:
        """For each row of sums spent on the methods."""
        efforts = dict(zip(self._names, self._efforts(spending).T, strict=True))
        scenario = self.scenario.both_sexes
        return self.aim.scores(self._step, scenario.spared(scenario.evaluator, efforts, (len(spending),)))

    def _budget_for(self, goal: float, shares: Array, guess: float = 0) -> float | None:
        """The least sum that reaches the score `goal` when spent in `shares`."""
        high = guess or self.usual_budget
        nothing, guessed, endless = self._scores(np.outer([0, high, _ENDLESS], shares)) - goal
        if nothing <= 0 or endless > 0:
            return 0.0 if nothing <= 0 else None
        known = {0.0: nothing, high: guessed}

        def excess(budget: float) -> float:
            if budget not in known:
                known[budget] = self._scores(budget * shares[None])[0] - goal
            return float(known[budget])

        low = 0.0
        while excess(high) > 0:
            if high > _ENDLESS:
                return None
            low, high = high, 4 * high
        return float(brentq(excess, low, high, xtol=1e-300, rtol=1e-8, maxiter=2000))

    def _best_shares(self, budget: float) -> Array:
        lattice, spacing = _lattice(len(self._names))
        scores = self._scores(budget * lattice)
        near = np.abs(lattice[:, None] - lattice).sum(axis=2) < 2.5 * spacing
        ranked = np.argsort(np.round(scores / _TIE), kind="stable")
        minima = [i for i in ranked if scores[i] <= scores[near[i]].min() + _TIE][:_MINIMA]
        best, lowest = lattice[ranked[0]], scores[ranked[0]]
        for index in minima:
            shares, score = self._descend(budget, lattice[index], scores[index], spacing)
            if score < lowest - _TIE:
                best, lowest = shares, score
        return best

    def _descend(self, budget: float, shares: Array, score: float, reach: float) -> tuple[Array, float]:
        """Moves money between each pair of methods, and to and from each one, in ever smaller amounts."""
        corners = np.eye(len(shares))
        moves = np.array([one - other for one, other in permutations(corners, 2)])
        for _ in range(200):
            if reach < _FINEST:
                break
            ways = np.vstack([moves, corners - shares, shares - corners]) if len(shares) > 2 else moves
            trials = np.maximum(shares + reach * np.vstack([ways * part for part in (0.75, 0.5, 0.25)]), 0)
            trials /= trials.sum(axis=1, keepdims=True)
            scores = self._scores(budget * trials)
            chosen = int(scores.argmin())
            gains = scores[chosen] < score - _TIE
            if gains:
                shares, score = trials[chosen], float(scores[chosen])
            if not gains or chosen >= len(ways):
                reach /= 4 if not gains or len(shares) == 2 else 1.5
        return shares, score

    def _mix(self, spending: Array, rounding: Callable[[float], int]) -> Mix:
        efforts = [_rounded(effort, rounding) for effort in self._efforts(spending)]
        spent = self._prices * efforts
        used = {name: effort for name, effort in zip(self._names, efforts, strict=True) if effort}
        return Mix(used, float(spent.sum()), float(self.aim.outcome(self._scores(spent[None]))[0]))


def _rounded(effort: float, rounding: Callable[[float], int]) -> float:
    if effort < 1e-290:
        return 0.0
    power = math.floor(math.log10(effort)) + 1 - _DIGITS
    return float(f"{rounding(round(effort / 10.0**power, 6))}e{power}")


def _lattice(methods: int) -> tuple[Array, float]:
    """Evenly spaced shares that sum to 1, those of fewest methods first; and their spacing."""
    wanted = _LATTICE * (methods - 1) ** (2 if methods <= 4 else 1)
    parts = next(n for n in count(1) if math.comb(n + methods - 1, n) >= wanted)
    picks = combinations_with_replacement(range(methods), parts)
    points = sorted((np.bincount(pick, minlength=methods) for pick in picks), key=np.count_nonzero)
    return np.array(points) / parts, 1 / parts
