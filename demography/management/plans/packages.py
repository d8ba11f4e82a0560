"""The sets of actions that a search has tried over the same futures, and which of them answer the plan."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...results import Frame, Result, ResultList
from ..outcomes import Outcome
from .ranking import Options, Rule
from .trials import Actions, Trial

Levels = tuple[tuple[float, ...], int]  # a factor on each action, 0 for off; and the last year of any effort


@dataclass(frozen=True, eq=False)
class Package:
    """A set of actions, with any efforts and years as the search set them."""

    names: tuple[str, ...]
    cost: float
    yearly_cost: float  # in its dearest year
    risk: float
    mean: float
    finish: int | None  # in control, the first year in which the target chance is reached
    actions: Actions


@dataclass(frozen=True, eq=False)
class Frontier(Result):
    curve: ResultList[Package]  # by cost; each does materially better than the one before
    cheapest: Package | None  # that meets the target, within any budget
    over_budget: Package | None  # failing that, the cheapest that meets it at any total cost
    best: Package  # within any budget; no cheaper one does as well
    earliest: Package | None  # in control, the soonest to meet the target within any budget
    tried: int
    every_set: bool  # whether no other combination of the actions exists
    runs: int  # behind every figure here
    population: str  # at whose rates

    @property
    def summary(self) -> Frame:
        return self.curve.summary


@dataclass(eq=False)
class Tried:
    rule: Rule
    known: dict[Levels, tuple[Package, Outcome]] = field(default_factory=dict)

    def add(self, levels: Levels, actions: Actions, one: Outcome) -> None:
        finish = one.year_of_extinction(self.rule.chance) if self.rule.control and self.rule.chance else None
        package = Package(
            tuple(actions), one.cost, float(one.costs.max()), one.risk, float(one.mean[-1]), finish, actions
        )
        self.known[levels] = package, replace(one, simulation=None)

    def frontier(self, tried: int, every_set: bool, trial: Trial) -> Frontier:
        choices = self.choices()
        cheapest, over_budget, best, earliest, _ = (pick and self.package(pick) for pick in choices)
        assert best
        shown = {*self.curve(material=True), *filter(None, choices[:3])}
        curve = ResultList(sorted(map(self.package, shown), key=lambda one: (one.cost, len(one.names))))
        runs, population = trial.futures.runs, trial.scenario.population
        return Frontier(curve, cheapest, over_budget, best, earliest, tried, every_set, runs, population)

    def finalists(self, points: int) -> list[Levels]:
        """The picks, the next dearer than the cheapest in case it was only lucky, and so many points of the curve."""
        choices, whole, curve = self.choices(), self.curve(), self.curve(material=True)
        meeting = choices[0] or choices[1]
        dearer = [each for each in whole if meeting and self.package(each).cost > self.package(meeting).cost]
        spaced = np.linspace(0, len(curve) - 1, min(points, len(curve))).round().astype(int)
        return [*filter(None, choices), *dearer[:1], *dearer[2:3], *dearer[6:7], *(curve[i] for i in spaced)]

    def package(self, levels: Levels) -> Package:
        return self.known[levels][0]

    def _options(self) -> tuple[list[Levels], Options]:
        return list(self.known), Options.of([one for _, one in self.known.values()])

    def choices(self) -> list[Levels | None]:
        """`Frontier`'s four; and the one that is nearest to finishing a year sooner."""
        (states, options), rule, known = self._options(), self.rule, self.known
        allowed, met = rule.affords(options), rule.meets(options)
        cheapest = rule.cheapest(options, met & allowed)
        finishes = np.array([one.finish or np.inf for one, _ in known.values()], float)
        soonest = finishes.min(where=met & allowed, initial=np.inf)
        earliest = sooner = None
        if 1 <= soonest < np.inf:
            earliest = rule.cheapest(options, met & allowed & (finishes == soonest))
            chances = [each.extinction_probability[int(soonest) - 1] for _, each in known.values()]
            sooner = int(np.argmax(np.where(allowed, chances, -1)))
        picks = [
            cheapest,
            rule.cheapest(options, met) if cheapest is None else None,
            rule.best_affordable(options),
            earliest,
            sooner,
        ]
        return [None if index is None else states[index] for index in picks]

    def picks(self) -> list[Levels]:
        (states, options), rule = self._options(), self.rule
        merits = np.where(rule.affords(options), rule.merit(options.risks, options.numbers), -np.inf)
        cheapest, over_budget, best, earliest, sooner = self.choices()
        highest = states[int(merits.argmax())]
        wanted = [cheapest, sooner, earliest] if cheapest else [highest, over_budget, best]
        return [each for each in wanted if each]

    def curve(self, material: bool = False) -> list[Levels]:
        (states, options), rule = self._options(), self.rule
        merits, curve, highest = rule.merit(options.risks, options.numbers), list[Levels](), -np.inf
        yearly = np.inf if rule.yearly_budget is None else rule.yearly_budget * (1 + 1e-9)
        for index in np.lexsort([-merits, options.costs]):
            if options.yearly_costs[index] <= yearly and (
                not curve or merits[index] > highest + material * rule.margin(highest, options)
            ):
                curve.append(states[index])
                highest = merits[index]
        return curve

    def widest_first(self) -> list[Levels]:
        """The points of the curve, led by those beside its widest gaps."""
        curve = self.curve(material=True)
        packages = [self.package(each) for each in curve]
        points = np.array(
            [
                [one.cost for one in packages],
                self.rule.merit(*np.array([(one.risk, one.mean) for one in packages]).T),
            ]
        )
        gaps = np.hypot(*(np.diff(points) / np.maximum(np.ptp(points, axis=1, keepdims=True), 1e-300)))
        return [
            curve[index]
            for index in np.argsort(-np.maximum(np.append(gaps, 0), np.append(0, gaps)), kind="stable")
        ]
