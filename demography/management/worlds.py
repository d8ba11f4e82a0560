"""Some of the runs of a set of `Futures`, and what they meet in each step of a schedule."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ..analysis.stochastic.year_tables import moved_pairs
from ..analysis.stochastic.years import WholeYear, WholeYears, pick_years, year_of, year_shape
from ..arrays import Array, Index, Mask
from ..model.projection import Projection
from ..model.rate import without_site
from ..model.stacks import RateStack
from ..model.variation import moved
from ..progress import checkpoint
from .catastrophes import Strikes
from .crowding import BIRTHS, SURVIVAL
from .fates import Fates
from .futures import Futures
from .linked import AnyFates, LinkedFates
from .random_step import Conditions
from .schedule import Changes, Schedule
from .starts import Cohorts, Start


@dataclass(frozen=True, eq=False)
class _Weather:
    """One year of every run."""

    rates: Mapping[str, Array]
    index: Index | None  # among the whole years, or the fixed set


@dataclass(frozen=True, eq=False)
class Pairs:
    fates: AnyFates
    failed: Mask  # the pairs whose formulas fail, for which the stated rates stand in


class World:
    """Pairs of U and F are built for each draw and each year of the fixed set, or else for each run in each year."""

    def __init__(self, futures: Futures, runs: range) -> None:
        self.futures, self.runs = futures, runs
        draw = np.array(runs) * futures.draws // max(futures.runs, runs.stop)
        self.draw, self._draws = draw - draw[0], slice(int(draw[0]), int(draw[-1]) + 1)
        self._time_step, self._pool = futures.base.model.file.time_step, futures.pool
        self._years, self._weather = self._drawn_years(), list[_Weather]()
        self._strikes = Strikes(
            futures.catastrophe,
            futures.random("strikes", runs.start),
            len(runs),
            self._time_step,
            futures.base.axis,
        )

    def start(self, start: Start) -> Cohorts:
        if not self.futures.start_cv:
            return start.cohorts
        scaled = start.cohorts.numbers * self.futures.start_factors[self.runs, None]
        rounding = self.futures.random("rounding", self.runs.start).random((len(self.runs), 1))
        return replace(start.cohorts, numbers=np.floor(scaled + rounding))

    def which(self, now: int) -> Index:
        """Each run's pair; or if the sites' years are separate, perhaps a column for each site."""
        if self._pool is None:
            return np.arange(len(self.runs))
        index = self._year(now).index if self.futures.environment else None
        first = self.draw * len(self._pool[1])
        return first if index is None else (first + index.T).T

    def kept(self, now: int) -> Array | None:
        return self._strikes.kept(now)

    def pairs(self, now: int, changes: Changes) -> Pairs:
        def build() -> tuple[Pairs, int]:
            found = self._built(self._stack(now, changes), now, changes)
            return found, found.fates.pairs * self.futures.cells + 1000

        pairs: Pairs = self.futures.remembered(self._key(now, changes), build)
        return pairs

    def spared(self, schedule: Schedule, now: int, efforts: Mapping[str, float]) -> Array:
        """The share that escapes, in shape (runs, classes, types)."""
        changes, scenario = schedule.changes[now], self.futures.base
        amounts = [
            {
                name: effort * ease * schedule.thinned(name)
                if scenario.method(name).catchability
                else 1 - (1 - min(effort, 1)) ** ease
                for name, effort in efforts.items()
            }
            for ease in schedule.catchabilities.tolist()
        ]

        def build() -> tuple[Array, int]:
            stack = self._stack(now, changes)
            shares = np.stack([stack.spared(each).T for each in amounts], axis=-1)
            if np.isnan(shares).any():
                stated = np.stack([scenario.spared(scenario.evaluator, each) for each in amounts], axis=-1)
                shares = np.where(np.isnan(shares), stated, shares)
            return shares, shares.size + 1000

        shares: Array = self.futures.remembered((self._key(now, changes), repr(amounts)), build)
        if (which := self.which(now)).ndim == 1:
            return shares[which]
        return shares[which.repeat(len(scenario.axis.local), axis=1), np.arange(len(scenario.axis))]

    def conditions(self, now: int, changes: Changes, live: Index, numbers: Array) -> Conditions:
        """For the runs `live`, which hold these numbers of females: with sites, a column for each."""
        density, which = self.futures.density, self.which(now)[live]
        if not density or density.is_cap:
            return Conditions(self.pairs(now, changes).fates, which)
        factors = density.factor(numbers)
        births, lives = (factors if whole in density.rates else None for whole in (BIRTHS, SURVIVAL))
        if not density.named:
            return Conditions(self.pairs(now, changes).fates, which, None, births, lives)
        if not self.futures.large:
            stack = density.crowded(self._stack(now, changes)[which], factors)
            return Conditions(
                self._built(stack, now, changes).fates, np.arange(len(live)), None, births, lives
            )
        # A run's animals are shared between the two levels around its own, which is exact for a linear rate.
        levels = self.futures.levels

        def build() -> tuple[AnyFates, int]:
            stack = self._stack(now, changes)
            ladder = stack[np.arange(stack.count).repeat(len(levels))]
            fates = self._built(density.crowded(ladder, np.tile(levels, stack.count)), now, changes).fates
            return fates, fates.pairs * self.futures.cells

        place = np.interp(factors, levels, np.arange(len(levels)))
        below = np.minimum(place.astype(np.int64), len(levels) - 2)
        fates = self.futures.remembered((self._key(now, changes), "crowded"), build)
        return Conditions(fates, (which.T * len(levels) + below.T).T, place - below, births, lives)

    def _key(self, now: int, changes: Changes) -> Hashable:
        if self._pool is None:
            return self.runs, year_of(now, self._time_step), changes
        return self._draws.start, self._draws.stop, changes

    def _drawn_years(self) -> Iterator[_Weather]:
        environment, random = self.futures.environment, self.futures.random("years", self.runs.start)
        assert environment
        while self._pool and not isinstance(environment, WholeYears):
            shape = year_shape(environment.scenario, len(self.runs))
            yield _Weather({}, pick_years(self._pool[1], random.random(shape)))
        for year in environment.years(random, len(self.runs)):
            yield _Weather(
                {} if self._pool else year.rates, year.index if isinstance(year, WholeYear) else None
            )

    def _year(self, now: int) -> _Weather:
        year = year_of(now, self._time_step)
        self._weather += islice(self._years, max(0, year + 1 - len(self._weather)))
        return self._weather[year]

    def _stack(self, now: int, changes: Changes) -> RateStack:
        """The estimates are drawn, then the year about them; the changes act on what results."""
        futures, definition = self.futures, self.futures.base.definition
        if self._pool is None:
            draw, years = self.draw, self._year(now).rates
        else:
            draw = np.arange(self.draw[-1] + 1).repeat(len(self._pool[1]))
            years = {name: np.resize(values, len(draw)) for name, values in self._pool[0].items()}
        rates = {name: values[self._draws][draw] for name, values in futures.rates.items()}
        by_kind: dict[str, dict[str, str]] = {}
        for key in years:
            if (name := definition.declared(key)) in rates:
                by_kind.setdefault(definition.rates[name].kind, {})[key] = name
        about: dict[str, Array] = {}
        for kind, names in by_kind.items():  # together, as sites can have many
            own = np.array([[futures.scenario.values[name]] for name in names.values()])
            drawn = np.array([rates[name] for name in names.values()])
            about |= dict(
                zip(names, moved(np.array([years[key] for key in names]), own, drawn, kind), strict=True)
            )
        rates |= {**years, **about}
        stack = RateStack(futures.base, rates, len(draw))
        for change, share in changes:
            amount = (
                futures.amounts[change][self._draws][draw] if change in futures.amounts else change.amount
            )
            bounds = definition.plain_rates[without_site(change.rate)].bounds
            for key in definition.reached(change.rate, rates):
                before = stack.rate(key) + np.zeros(len(draw))
                rates[key] = share * np.clip(change.applied(before, amount), *bounds) + (1 - share) * before
        return stack

    def _built(self, stack: RateStack, now: int, changes: Changes) -> Pairs:
        like, environment = self.futures.base.projection, self.futures.environment
        if like.axis.sites:
            return _linked(self.futures, stack, changes)
        survival, fertility = (np.moveaxis(part, -1, 0) for part in stack.parts())
        broods = stack.brood_chances()
        failed = np.isnan(survival.sum(axis=(1, 2)) + fertility.sum(axis=(1, 2)))
        if failed.any():
            stated = stated_stack(self.futures, changes).parts()
            for part, own, usual in zip(
                (survival, fertility), stated, (like.survival, like.fertility), strict=True
            ):
                part[failed] = usual if np.isnan(own).any() else own[..., 0]
        if isinstance(environment, WholeYears) and not environment.rates:
            index = np.arange(stack.count) % len(environment.parts) if self._pool else self._year(now).index
            years = environment.parts[index, 0], environment.parts[index, 1]
            survival, fertility = moved_pairs(years, like, survival, fertility) if stack.rates else years
        return Pairs(
            Fates(like, survival, fertility, None if broods is None else np.nan_to_num(broods.T, nan=1)),
            failed,
        )


def _linked(futures: Futures, stack: RateStack, changes: Changes) -> Pairs:
    base, broods = futures.base, stack.brood_chances()
    blocks, shares, size = stack.blocks(), stack.shares(), len(base.axis.local)
    failed = np.isnan(blocks.sum(axis=(0, 1, 2, 3)) + shares.sum(axis=(0, 1)))
    if failed.any():
        for stated in (stated_stack(futures, changes), RateStack(base, {}, 1)):
            faulty = np.isnan(blocks.sum(axis=(0, 1, 2, 3)) + shares.sum(axis=(0, 1)))
            blocks[..., faulty], shares[..., faulty] = stated.blocks(), stated.shares()
    whole = base.projection
    mature = None if whole.mature is None else whole.mature[:size]
    like = Projection(
        blocks[0, 0, ..., 0], blocks[1, 0, ..., 0], base.axis.local, whole.census, mature=mature
    )
    survival, fertility = np.moveaxis(blocks, -1, 1).reshape(2, -1, size, size)
    broods = None if broods is None else np.nan_to_num(broods.T, nan=1).reshape(-1, size)
    local = Fates(like, survival, fertility, broods)
    return Pairs(
        LinkedFates(local, base.layout.links, np.ascontiguousarray(np.moveaxis(shares, -1, 0))), failed
    )


def stated_stack(futures: Futures, changes: Changes) -> RateStack:
    """The changes, acting on the stated rates."""
    return World(Futures(futures.base, known_rates=True, runs=1), range(1))._stack(0, changes)


def worlds(futures: Futures, steps: int) -> Iterator[World]:
    for runs in futures.spans(steps):
        checkpoint()
        yield futures.remembered(runs, lambda runs=runs: (World(futures, runs), 10 * len(runs) * (steps + 1)))  # type: ignore[misc]
