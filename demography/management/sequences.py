"""The exact branching process along many sequences of years at once.

Given its years, a population's chance of extinction and its expected numbers are exact (`branching`),
so an average over sequences has no noise from the fates of animals.

The recursion runs back from the horizon. Independent years, and two states that start at their long-run
chances, are as likely backwards as forwards. So the d-th year drawn serves as the d-th last year of every
horizon, and one pass gives them all.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, tee

import numpy as np

from ..analysis.growth import expected_numbers
from ..analysis.stochastic.environments import Environment
from ..analysis.stochastic.years import WholeYear, WholeYears, Year
from ..arrays import Array
from ..progress import Progress, quiet
from .branching import Start, Step
from .catastrophes import Catastrophe
from .density import is_large
from .fates import Fates, Whole


@dataclass(frozen=True, eq=False)
class SequenceStep:
    """One step of every sequence. Without `which`, `fates` has one pair for each, or one for all."""

    fates: Fates
    spared: Array  # by removal, in shape (sequences or 1, classes)
    kept: Array  # by catastrophes, in shape (sequences,)
    which: Whole | None = None

    def later(self, numbers: Array) -> Array:
        """Expected numbers at the next census, from those after removal, in shape (sequences, classes)."""
        return self.fates.later(numbers * self.kept[:, None], self.which)

    def earlier(self, lasting: Array) -> Array:
        """p just after removal, from p at the next census, in shape (sequences, classes, horizons)."""
        return self.kept[:, None, None] * self.fates.earlier(lasting, self.which)


@dataclass(frozen=True, eq=False)
class Paths:
    """Each row is a sequence and each column a census, from the start."""

    extinct: Array
    numbers: Array  # infinite once they have passed `MOST_EXPECTED`
    by_class: Array  # the mean over the sequences, in shape (censuses, classes)


def follow(
    steps: Iterable[SequenceStep],
    start: Start,
    count: int,
    work: int,
    horizon: int,
    progress: Progress = quiet,
) -> Paths:
    """`count` sequences, with removal in the first `work` steps of `horizon`."""
    extinct, totals = np.full((2, count, horizon + 1), [[[start.total == 0]], [[start.total]]], dtype=float)
    by_class, (backwards, forwards) = [start.mean], tee(islice(steps, horizon))

    def move(done: int, step: SequenceStep) -> Callable[[Array], Array]:
        return lambda numbers: step.later(numbers * step.spared if done < work else numbers)

    censuses = expected_numbers(
        np.tile(start.mean, (count, 1)), (move(*pair) for pair in enumerate(forwards))
    )
    # Column k is for the horizon k steps after the work; column 0 serves every earlier one too.
    lasting = np.ones((count, len(start.mean), horizon - work + 1))
    for done, (step, numbers) in enumerate(zip(backwards, islice(censuses, 1, None), strict=True), 1):
        totals[:, done] = numbers.sum(axis=1)
        by_class.append(numbers.mean(axis=0))
        lasting = step.earlier(lasting[..., 1:] if done > work else lasting)
        lasting[..., : min(done, work)] *= step.spared[..., None]
        extinct[:, done] = np.exp(start.log_extinction(lasting[..., 0].T))
        progress(done / horizon)
    return Paths(extinct, totals, np.array(by_class))


@dataclass(frozen=True, eq=False)
class Sequences:
    """Sampled sequences of years. `environment` has been through `varying.pooled_if_large`."""

    environment: Environment | None = None
    catastrophe: Catastrophe | None = None
    seed: int = 1

    def count(self, step: Step) -> int:
        large = is_large(self.environment.scenario) if self.environment else step.projection.classes > 20
        return 300 if large else 1000

    def steps(self, step: Step, count: int) -> Iterator[SequenceStep]:
        """Without end. One seed gives the same years at any rates and efforts."""
        environment, like = self.environment, step.projection
        for_years, for_catastrophes = np.random.default_rng(self.seed).spawn(2)
        fates, which, kept = Fates.of(like), None, np.ones(count)
        if isinstance(environment, WholeYears):
            fates = Fates(like, environment.parts[:, 0], environment.parts[:, 1])
        years: Iterator[Year] | None = environment.years(for_years, count) if environment else None
        while True:
            year: Year | None = next(years) if years else None
            if isinstance(year, WholeYear):
                which = year.index
            elif year:
                fates = Fates(like, *(np.moveaxis(part, -1, 0) for part in year.parts()))
            if self.catastrophe:
                kept = self.catastrophe.spared(for_catastrophes, count, like.time_step)
            yield SequenceStep(fates, step.spared[None], kept, which)

    def follow(self, step: Step, start: Start, work: int, horizon: int, progress: Progress = quiet) -> Paths:
        count = self.count(step)
        return follow(self.steps(step, count), start, count, work, horizon, progress)

    def chances(self, step: Step, start: Start) -> Iterator[float]:
        """The mean chance that none is left after each step of unbroken work, as `follow` gives it."""
        count = self.count(step)
        lasting = np.ones((count, step.projection.classes, 1))
        for each in self.steps(step, count):
            lasting = each.earlier(lasting) * each.spared[..., None]
            yield float(np.exp(start.log_extinction(lasting[..., 0].T)).mean())


def seconds(classes: int, count: int, work: int, horizon: int) -> float:
    """Roughly how long `follow` takes on one core."""
    columns = horizon + (horizon - work) * (horizon + work) / 2
    return horizon * 5e-4 + count * classes * (columns * (1e-8 + 1e-10 * classes) + horizon * classes * 1e-9)
