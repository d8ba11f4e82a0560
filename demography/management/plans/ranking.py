"""Which option to choose, and how each stands against the others. Doing nothing always comes first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...arrays import Array, Mask
from ...results import ResultList
from ..outcomes import Outcome
from .file import Plan

USUAL_CHANCE = 0.95  # of eradication, where the plan names none

_RISK_MARGIN = 0.002  # a smaller gain in the chance of success is not worth paying for
_NUMBER_MARGIN = 0.005  # the same, as a share of the number
_DANGER = 0.1
_MOST = 1e100

Reason = Literal["target", "budget", "value", "nothing"]


@dataclass(frozen=True)
class Rule:
    """What the plan wants, and may spend."""

    control: bool
    by_risk: bool  # or else by the number counted at the end
    chance: float | None
    number: float | None
    budget: float | None
    yearly_budget: float | None

    @classmethod
    def of(cls, plan: Plan, idle_risk: float = 0) -> "Rule":
        """`idle_risk` is that of doing nothing. A population that is in danger is not judged by its mean."""
        control = plan.goal == "control"
        chance = (
            USUAL_CHANCE
            if control and plan.target_chance is plan.target_number is None
            else plan.target_chance
        )
        endangered = idle_risk >= _DANGER and plan.target_number is None
        by_risk = plan.rank_by == "risk" if plan.rank_by else chance is not None or endangered
        return cls(control, by_risk, chance, plan.target_number, plan.budget, plan.yearly_budget)

    @property
    def has_target(self) -> bool:
        return self.chance is not None or self.number is not None

    @property
    def has_budget(self) -> bool:
        return self.budget is not None or self.yearly_budget is not None

    def merit(self, risks: Array, numbers: Array) -> Array:
        """Higher is better. Numbers break a tie in risk."""
        numbers, sign = np.minimum(numbers, _MOST), -1 if self.control else 1
        return 1 - risks + sign * 1e-9 * np.log1p(numbers) if self.by_risk else sign * numbers

    def margin(self, merit: float, options: "Options") -> float:
        return max(_RISK_MARGIN, options.noise) if self.by_risk else max(_NUMBER_MARGIN * abs(merit), 0.01)

    def affords(self, options: "Options") -> Mask:
        total, yearly = (
            np.inf if most is None else most * (1 + 1e-9) for most in (self.budget, self.yearly_budget)
        )
        return (options.costs <= total) & (options.yearly_costs <= yearly)

    def meets(self, options: "Options") -> Mask:
        met = 1 - options.risks >= (self.chance or 0) - 1e-12
        if self.number is not None:
            met &= options.numbers <= self.number if self.control else options.numbers >= self.number
        return met & self.has_target

    def cheapest(self, options: "Options", among: Mask) -> int | None:
        order = np.lexsort([-self.merit(options.risks, options.numbers), options.costs])
        return next((int(index) for index in order if among[index]), None)

    def best_affordable(self, options: "Options") -> int:
        """The cheapest that does as well as any, near enough."""
        merits, allowed = self.merit(options.risks, options.numbers), self.affords(options)
        best = merits[allowed].max()
        return self.cheapest(options, allowed & (merits >= best - self.margin(best, options))) or 0

    def choose(self, options: "Options") -> tuple[int, Reason]:
        """The cheapest that meets the target; else the best within any budget, or the best value."""
        if (met := self.cheapest(options, self.meets(options) & self.affords(options))) is not None:
            return met, "target"
        # The most success for each dollar can be a plan that usually fails, so value is judged by numbers only.
        if self.has_target or self.has_budget or self.by_risk:
            best = self.best_affordable(options)
            return best, "budget" if best else "nothing"
        merits = self.merit(options.risks, options.numbers)
        gains = np.where(merits - merits[0] > self.margin(merits[0], options), merits - merits[0], 0)
        best = int(np.argmax(gains / np.maximum(options.costs, 1e-150)))
        return best, "value" if gains[best] else "nothing"


@dataclass(frozen=True, eq=False)
class Options:
    costs: Array
    yearly_costs: Array  # in the dearest year
    risks: Array
    numbers: Array
    noise: float = 0.0  # in a difference between two risks

    @classmethod
    def of(cls, outcomes: Sequence[Outcome]) -> "Options":
        costs, yearly, risks, numbers = np.array(
            [(o.cost, o.costs.max(), o.risk, o.mean[-1]) for o in outcomes]
        ).T
        # Exact risks over the same futures differ truly. Simulated ones differ by luck too.
        lucky = [each.error for each in outcomes if each.by_luck]
        return cls(costs, yearly, risks, numbers, float(np.median(lucky)) if lucky else 0.0)


@dataclass(frozen=True)
class Standing:
    alternative: str
    cost: float
    risk: float
    mean: float  # counted at the end
    median: float | None
    extra: float  # the mean, less that of doing nothing
    cost_per_extra: float | None  # None unless it adds animals to a population that is being recovered
    chance_best: float  # among those within any budget
    chance_best_value: float  # that it gains most for its cost
    affordable: bool
    meets_target: bool | None
    beaten_by: str | None  # another that is no worse in cost, risk or numbers, and better in one


def by_run(outcomes: Sequence[Outcome], rule: Rule) -> tuple[Array, Array]:
    """Risks and numbers in shape (options, runs): all expectations, or else all from the simulated runs."""
    risks, numbers = (
        np.array([each.failures for each in outcomes]),
        np.array([each.finals for each in outcomes]),
    )
    if not all(each.exact for each in outcomes):
        for row, each in enumerate(outcomes):
            if each.simulation:
                numbers[row] = each.simulation.finals
                if not np.isin(risks[row], (0, 1)).all():
                    risks[row] = each.simulation.left == rule.control
    return risks, np.minimum(numbers, _MOST)


def standings(outcomes: Mapping[str, Outcome], rule: Rule) -> ResultList[Standing]:
    names, found = list(outcomes), list(outcomes.values())
    options = Options.of(found)
    merits, allowed, met = rule.merit(*by_run(found, rule)), rule.affords(options), rule.meets(options)
    best = _chance_highest(np.where(allowed[:, None], merits, -np.inf))
    gains = (merits - merits[0]) / np.maximum(options.costs, 1e-150)[:, None]
    value = _chance_highest(np.where(gains > 0, gains, np.where(np.arange(len(names)) == 0, 0, -1)[:, None]))
    rows = ResultList[Standing]()
    for row, (name, each) in enumerate(outcomes.items()):
        extra = float(each.mean[-1] - found[0].mean[-1]) if np.isfinite(found[0].mean[-1]) else np.nan
        adds = not rule.control and 0.01 < extra < np.inf
        beaten = _beaten_by(options, row, rule)
        rows.append(
            Standing(
                name,
                each.cost,
                each.risk,
                float(each.mean[-1]),
                None if each.median is None else float(each.median[-1]),
                extra,
                each.cost / extra if adds else None,
                float(best[row]),
                float(value[row]),
                bool(allowed[row]),
                bool(met[row]) if rule.has_target else None,
                None if beaten is None else names[beaten],
            )
        )
    return rows


def _chance_highest(merits: Array) -> Array:
    """For each row, over the columns in which the rows differ at all. Ties share the credit."""
    highest = merits >= merits.max(axis=0) - 1e-13 * np.abs(merits.max(axis=0))
    if (telling := (np.isfinite(merits) & ~highest).any(axis=0)).any():
        highest = highest[:, telling]
    return (highest / highest.sum(axis=0)).mean(axis=1)


def _beaten_by(options: Options, row: int, rule: Rule) -> int | None:
    numbers = np.minimum(options.numbers, _MOST) * (1 if rule.control else -1)
    faults = np.array([options.costs, options.risks, numbers])  # lower is better in each
    margins = np.array(
        [1e-9 * options.costs[row], _RISK_MARGIN, max(_NUMBER_MARGIN * abs(numbers[row]), 0.01)]
    )
    gaps = (faults[:, row] - faults.T) / np.maximum(margins, 1e-9)
    return rule.cheapest(options, (gaps > -0.05).all(axis=1) & (gaps > 1).any(axis=1))
