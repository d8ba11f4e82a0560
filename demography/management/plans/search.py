"""The best use of the plan's actions at every cost: one curve of outcome against cost.

Each action is on or off. One that applies effort may also be scaled, and all of those may end early together.
A few actions are tried in every combination. From the best so far, the search then tries each small change, first
around the options that answer the plan's questions, until none helps or its allowance of work is spent.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations, permutations, product

import numpy as np

from ...errors import InputError
from ...progress import Progress, quiet
from ...results import Frame, Result, ResultList
from ..outcomes import Outcome, needs_runs, outcome, seconds
from ..removal import top_effort
from .actions import check_effects
from .file import Action
from .ranking import Options, Rule
from .trials import Actions, Trial

_EVERY_SET_UP_TO = 6  # actions
_SECONDS, _FEWEST_TRIED, _MOST_TRIED = 6.0, 70, 600
_RUNS, _FEWER_RUNS, _FEWEST_RUNS = 1000, 300, 16
_RATIOS = (2.0, 2**0.5, 2**0.125, 2**0.03125)  # of effort, from the coarsest step to the finest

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
    runs: int

    @property
    def summary(self) -> Frame:
        return self.curve.summary


def frontier(trial: Trial, rule: Rule, progress: Progress = quiet) -> Frontier:
    return _Search(trial, rule, progress).run()


def search_seconds(trial: Trial) -> float:
    search = _Search(trial, Rule.of(trial.plan), quiet)
    return search.each * min(search.allowance, _MOST_TRIED if search.scalable else 2 ** len(search.actions))


class _Search:
    def __init__(self, trial: Trial, rule: Rule, progress: Progress) -> None:
        self.rule, self.progress, self.years = rule, progress, trial.plan.years
        # The search chooses when effort ends, in place of a stopping rule.
        self.actions = {
            name: action.model_copy(update={"stop_after_empty": None}) if action.effort else action
            for name, action in trial.plan.actions.items()
        }
        self.scalable = [
            index for index, action in enumerate(self.actions.values()) if any(action.effort.values())
        ]
        everything, futures = trial.schedule(self.actions), trial.futures
        slow = _FEWEST_RUNS if futures.draws > 1 and not needs_runs(futures, everything) else _FEWER_RUNS
        self.trial = trial.with_at_most(slow if futures.large and futures.draws > 1 else _RUNS)
        if seconds(self.trial.futures, everything, spread=False) > _SECONDS / _FEWEST_TRIED:
            self.trial = self.trial.with_at_most(_FEWER_RUNS)
        self.each = seconds(self.trial.futures, everything, spread=False)
        self.allowance = int(np.clip(_SECONDS / self.each, _FEWEST_TRIED, _MOST_TRIED))
        self.found: dict[Levels, tuple[Package, Outcome] | None] = {}
        self.expanded: set[tuple[Levels, float]] = set()

    def run(self) -> Frontier:
        count = len(self.actions)
        if every_set := count <= _EVERY_SET_UP_TO:
            sets = sorted(product((0.0, 1.0), repeat=count), key=sum)
        else:
            sets = [(0.0,) * count, *map(tuple, np.eye(count).tolist()), (1.0,) * count]
        sets += [
            tuple(float(name in names) for name in self.actions)
            for names in self.trial.plan.alternatives.values()
        ]
        for levels in sets:
            self._try((levels, self.years))
        for levels in (
            (sets[-1], (1.0,) * count, *map(tuple, np.eye(count)[self.scalable].tolist()))
            if self.scalable
            else ()
        ):
            for factor, last in product((1e6, 1), {self.years, math.ceil(self.years / 2)}):
                self._try((self._scaled(levels, factor), last))
        if self.scalable or not every_set:
            self._improve(self._picks, _RATIOS[:2], 0.5)
            self._improve(self._picks, _RATIOS[1:] if self.scalable else (), 0.75)
            self._improve(lambda: [*self._picks(), *self._widest_first()], _RATIOS[:1], 1)
        cheapest, over_budget, best, earliest, _ = (pick and self._package(pick) for pick in self._choices())
        assert best
        shown = {*self._curve(material=True), *filter(None, self._choices()[:3])}
        curve = ResultList(sorted(map(self._package, shown), key=lambda one: (one.cost, len(one.names))))
        tried = len(self._known())
        return Frontier(
            curve,
            cheapest,
            over_budget,
            best,
            earliest,
            tried,
            every_set and not self.scalable,
            self.trial.futures.runs,
        )

    def _improve(self, starts: Callable[[], list[Levels]], ratios: tuple[float, ...], until: float) -> None:
        for ratio in ratios:
            while len(self.found) < until * self.allowance:
                levels = next((each for each in starts() if (each, ratio) not in self.expanded), None)
                if levels is None:
                    break
                self.expanded.add((levels, ratio))
                for neighbour in self._neighbours(levels, ratio):
                    if len(self.found) < 1.2 * self.allowance:
                        self._try(neighbour)

    def _neighbours(self, state: Levels, ratio: float) -> Iterator[Levels]:
        levels, last = state
        on = [index for index in self.scalable if levels[index]]

        def but(changes: dict[int, float]) -> Levels:
            return tuple(changes.get(index, level) for index, level in enumerate(levels)), last

        if on:
            yield from ((self._scaled(levels, factor), last) for factor in (ratio, 1 / ratio))
            for years in {last - 1, last + 1, round(last * ratio), round(last / ratio)} - {last}:
                if 1 <= years <= self.years:
                    yield from [(levels, years), (self._scaled(levels, last / years), years)]
            for one, other in permutations(on, 2):
                yield but({one: levels[one] / ratio})
                yield but({one: levels[one] * ratio, other: levels[other] / ratio})
        if ratio >= _RATIOS[1]:
            yield from (but({index: 0.0 if level else 1.0}) for index, level in enumerate(levels))
            for one, other in combinations(range(len(levels)), 2):
                if bool(levels[one]) != bool(levels[other]):
                    yield but({index: 0.0 if levels[index] else 1.0 for index in (one, other)})

    def _scaled(self, levels: tuple[float, ...], factor: float) -> tuple[float, ...]:
        return tuple(
            level * factor if index in self.scalable else level for index, level in enumerate(levels)
        )

    def _try(self, state: Levels) -> None:
        levels, last = self._within_limits(*state)
        if (levels, last) in self.found:
            return
        actions = self._actions(levels, last)
        rivals = [action.one_of for action in actions.values() if action.one_of]
        if len(rivals) > len({*rivals}):
            return
        schedule = self.trial.schedule(actions)
        try:
            check_effects(self.trial.scenario, schedule, "")
        except InputError:  # effects that cannot be had together
            self.found[levels, last] = None
            return
        years = None if self.rule.control else np.array([self.years])
        one = outcome(self.trial.futures, schedule, spread=False, years=years)
        finish = one.year_of_extinction(self.rule.chance) if self.rule.control and self.rule.chance else None
        package = Package(
            tuple(actions), one.cost, float(one.costs.max()), one.risk, float(one.mean[-1]), finish, actions
        )
        self.found[levels, last] = package, replace(one, simulation=None)
        self.progress(min(len(self.found) / self.allowance, 1))

    def _within_limits(self, levels: tuple[float, ...], last: int) -> Levels:
        """Effort is held to the yearly budget; without one, to the method's `max_effort` or the plan's own."""
        scenario, thinned, budget = self.trial.scenario, self.trial.place.thinned, self.rule.yearly_budget
        actions, held = list(self.actions.values()), list(levels)
        for index in self.scalable:
            action = actions[index]
            for name, effort in action.effort.items():
                paid_for = budget is not None and action.cost.each and scenario.method(name).catchability
                if effort and not paid_for:
                    held[index] = min(
                        held[index], max(1, top_effort(scenario, name) / thinned(name) / effort)
                    )
            held[index] *= last >= (action.years or [1])[0]
        last = last if any(held[index] for index in self.scalable) else self.years
        if budget is not None and self.scalable:
            fixed, whole = (
                sum(
                    task.costs
                    for task in self.trial.schedule(
                        self._actions(self._scaled(tuple(held), factor), last, False)
                    ).tasks
                    if task.costs is not None
                )
                for factor in (1e-30, 1)
            )
            room = np.min(
                np.divide(budget - fixed, np.maximum(whole - fixed, 1e-20)), where=whole > fixed, initial=1
            )
            held = list(self._scaled(tuple(held), room)) if room > 0 else held
        return tuple(_rounded(level) for level in held), last

    def _actions(self, levels: tuple[float, ...], last: int, rounded: bool = True) -> dict[str, Action]:
        chosen = {}
        for index, ((name, action), level) in enumerate(zip(self.actions.items(), levels, strict=True)):
            if level and index in self.scalable:
                first, own = action.years or (1, self.years)
                efforts = {
                    key: _rounded(level * each) if rounded and level != 1 else level * each
                    for key, each in action.effort.items()
                }
                ends = own if action.release or action.remove else min(own, last)
                action = action.model_copy(update={"effort": efforts, "years": [first, ends]})
            if level:
                chosen[name] = action
        return chosen

    def _known(self) -> dict[Levels, tuple[Package, Outcome]]:
        return {levels: found for levels, found in self.found.items() if found}

    def _package(self, levels: Levels) -> Package:
        return self._known()[levels][0]

    def _options(self) -> tuple[list[Levels], Options]:
        known = self._known()
        return list(known), Options.of([one for _, one in known.values()])

    def _choices(self) -> list[Levels | None]:
        """`Frontier`'s four; and the one that is nearest to finishing a year sooner."""
        (states, options), rule, known = self._options(), self.rule, self._known()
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

    def _picks(self) -> list[Levels]:
        (states, options), rule = self._options(), self.rule
        merits = np.where(rule.affords(options), rule.merit(options.risks, options.numbers), -np.inf)
        cheapest, over_budget, best, earliest, sooner = self._choices()
        highest = states[int(merits.argmax())]
        wanted = [cheapest, sooner, earliest] if cheapest else [highest, over_budget, best]
        return [each for each in wanted if each]

    def _curve(self, material: bool = False) -> list[Levels]:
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

    def _widest_first(self) -> list[Levels]:
        """The points of the curve, led by those beside its widest gaps."""
        curve = self._curve(material=True)
        packages = [self._package(each) for each in curve]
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


def _rounded(value: float) -> float:
    """Down to three digits, so that a budget is kept."""
    power = math.floor(math.log10(value)) - 2 if value > 0 else 0
    return float(f"{math.floor(round(value / 10.0**power, 6))}e{power}")
