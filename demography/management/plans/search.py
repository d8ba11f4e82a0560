"""The best use of the plan's actions at every cost: one curve of outcome against cost.

Each action is on or off. One that applies effort may also be scaled, and all of those may end early together.
A few actions are tried in every combination. From the best so far, the search then tries each small change, first
around the options that answer the plan's questions, until none helps or its allowance of work is spent.
Where it makes do with fewer runs than the plan has, what it found is worked out again with all of them.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, permutations, product

import numpy as np

from ...errors import InputError
from ...progress import Progress, quiet
from ..outcomes import Outcome, needs_runs, outcome, seconds
from ..removal import top_effort
from ..schedule import Schedule
from .actions import check_effects
from .file import Action
from .packages import Frontier, Levels, Tried
from .ranking import Rule
from .trials import Actions, Trial

_EVERY_SET_UP_TO = 6  # actions
_SECONDS, _FEWEST_TRIED, _MOST_TRIED = 6.0, 70, 600
_RUNS, _FEWER_RUNS, _FEWEST_RUNS = 1000, 300, 16
_FEWEST_POINTS = 5  # of the curve, when they are worked out again
_SEARCHING = 0.8  # of the progress
_RATIOS = (2.0, 2**0.5, 2**0.125, 2**0.03125)  # of effort, from the coarsest step to the finest

Evaluated = Sequence[tuple[Actions, Outcome]]  # over all the trial's runs


def frontier(trial: Trial, rule: Rule, progress: Progress = quiet, evaluated: Evaluated = ()) -> Frontier:
    return _Search(trial, rule, progress, evaluated).run()


def search_seconds(trial: Trial) -> float:
    search = _Search(trial, Rule.of(trial.plan), quiet)
    tries = min(search.allowance, _MOST_TRIED if search.scalable else 2 ** len(search.actions))
    again = min(tries, search.points) * (search.trial is not trial)
    return search.each * tries + search.each_in_full * again


class _Search:
    def __init__(self, trial: Trial, rule: Rule, progress: Progress, evaluated: Evaluated = ()) -> None:
        self.rule, self.progress, self.years = rule, progress, trial.plan.years
        self.whole, self.evaluated = trial, evaluated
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
        self.each_in_full = seconds(futures, everything, spread=False)
        self.points = int(max(_FEWEST_POINTS, _SECONDS / 2 / self.each_in_full))
        self.tried, self.seen = Tried(rule), set[Levels]()
        self.expanded: set[tuple[Levels, float]] = set()

    def run(self) -> Frontier:
        count = len(self.actions)
        if every_set := count <= _EVERY_SET_UP_TO:
            sets = sorted(product((0.0, 1.0), repeat=count), key=sum)
        else:
            sets = [(0.0,) * count, *map(tuple, np.eye(count).tolist()), (1.0,) * count]
        own = [
            tuple(float(name in names) for name in self.actions)
            for names in self.trial.plan.compared.values()
        ]
        sets += own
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
            self._improve(self.tried.picks, _RATIOS[:2], 0.5)
            self._improve(self.tried.picks, _RATIOS[1:] if self.scalable else (), 0.75)
            self._improve(lambda: [*self.tried.picks(), *self.tried.widest_first()], _RATIOS[:1], 1)
        final = self.tried if self.trial is self.whole else self._confirmed(own)
        return final.frontier(len(self.tried.known), every_set and not self.scalable, self.whole)

    def _confirmed(self, own: list[tuple[float, ...]]) -> Tried:
        """The finalists and the plan's own alternatives, over all the runs."""
        finalists = [
            *(self._within_limits(levels, self.years) for levels in own),
            *self.tried.finalists(self.points),
        ]
        states = [each for each in dict.fromkeys(finalists) if each in self.tried.known]
        final = Tried(self.rule)
        for index, state in enumerate(states):
            actions = self.tried.package(state).actions
            final.add(state, actions, self._outcome(self.whole, actions, self.whole.schedule(actions)))
            self.progress(_SEARCHING + (1 - _SEARCHING) * (index + 1) / len(states))
        return final

    def _outcome(self, trial: Trial, actions: Actions, schedule: Schedule) -> Outcome:
        if trial is self.whole and (same := [one for own, one in self.evaluated if own == actions]):
            return same[0]
        years = None if self.rule.control else np.array([self.years])
        return outcome(trial.futures, schedule, spread=False, years=years)

    def _improve(self, starts: Callable[[], list[Levels]], ratios: tuple[float, ...], until: float) -> None:
        for ratio in ratios:
            while len(self.seen) < until * self.allowance:
                levels = next((each for each in starts() if (each, ratio) not in self.expanded), None)
                if levels is None:
                    break
                self.expanded.add((levels, ratio))
                for neighbour in self._neighbours(levels, ratio):
                    if len(self.seen) < 1.2 * self.allowance:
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
        if (levels, last) in self.seen:
            return
        actions = self._actions(levels, last)
        rivals = [action.one_of for action in actions.values() if action.one_of]
        if len(rivals) > len({*rivals}):
            return
        self.seen.add((levels, last))
        schedule = self.trial.schedule(actions)
        try:
            check_effects(self.trial.scenario, schedule, "")
        except InputError:  # effects that cannot be had together
            return
        self.tried.add((levels, last), actions, self._outcome(self.trial, actions, schedule))
        self.progress(_SEARCHING * min(len(self.seen) / self.allowance, 1))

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


def _rounded(value: float) -> float:
    """Down to three digits, so that a budget is kept."""
    power = math.floor(math.log10(value)) - 2 if value > 0 else 0
    return float(f"{math.floor(round(value / 10.0**power, 6))}e{power}")
