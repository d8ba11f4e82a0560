"""The stochastic growth rate λs by simulation, and its elasticities to cells.

log λs is the long-run mean of log(v·n(t+1) / v·n(t)) for any positive weights v. The mean matrix's
reproductive values give the least noise. Independent runs give the Monte Carlo error, which holds
however years are correlated. A control variate of known mean, each year's first-order effect on
growth, takes out most of the rest of the noise.

Each loop of the life cycle is run alone and the fastest counts, since the loop that leads on
average need not lead in variable years. A cyclic loop starts with one cohort: cohorts never mix,
and the luckiest of several would bias the answer upwards.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...arrays import Array, Mask
from ...errors import InputError, in_range
from ...numerics.eigen import dominant, dominant_value, stack_lambdas
from ...numerics.graphs import components, phases
from ...progress import Progress, quiet
from ..perturbation import matrix_derivative
from .environments import Environment
from .years import DrawnRates, WholeYears, Year, by_step

ERROR = 0.0005
_STEPS = 200  # that count in a run; a quarter as many come first, to forget its start
_MOST_SECONDS = 60.0  # by `seconds_for`, so that the same seed gives the same answer on any machine
_KEPT_CELLS = 4_000_000


@dataclass(frozen=True)
class Simulated:
    lambda_s: float
    error: float  # the Monte Carlo standard error of λs
    steps: int  # in all runs together; 0 where the answer is exact


def simulate(
    environment: Environment, seed: int = 1, error: float | None = ERROR, progress: Progress = quiet
) -> Simulated:
    """Adds runs until the standard error is under `error`, or for about a minute at most.

    Where a minute could not get there, as for a λs of a million, `error` × λs is close enough.

    With None it makes one batch of runs, whose draws do not depend on the rates' values.
    """
    if error is not None and not in_range(error, "The Monte Carlo error", 0) > 0:
        raise InputError("The Monte Carlo error cannot be 0: it must be above 0.")
    best = Simulated(0.0, 0.0, 0)
    with _naming_the_draw():
        mean, ceiling = _typical(environment)
        loops = [np.isin(range(len(mean)), part) for part in components(mean)]
        bounds = [(dominant_value(ceiling[np.ix_(loop, loop)]), loop) for loop in loops]
        for bound, loop in sorted(bounds, key=lambda pair: -pair[0]):
            if bound > best.lambda_s and not _can_die_out(environment, loop):
                found = _of_loop(environment, mean, loop, seed, error, progress)
                best = found if found.lambda_s > best.lambda_s else best
    return best


def seconds_for(environment: Environment) -> float:
    """Roughly what one batch of runs takes."""
    runs, classes = _runs(environment), environment.scenario.projection.classes
    if isinstance(environment, WholeYears):
        step = 4e-5 + runs * classes**2 * 1e-9 + (classes > 12) * min(len(environment.labels), runs) * 3e-5
    elif _builds_singly(environment):
        step = runs * (2e-4 + 1.5e-8 * classes**2)
    else:
        step = classes * (3e-5 + runs * 2e-8)
    return step * 1.25 * _steps(environment)


def single_years(environment: Environment, seed: int = 1) -> tuple[Array, Array]:
    """λ of single years from the worst to the best, and the share of years that are no better than each."""
    if isinstance(environment, WholeYears) and not environment.scenario.definition.separate_years:
        lambdas, chances = stack_lambdas(np.moveaxis(environment.matrices, 0, -1)), environment.chances
    else:
        with _naming_the_draw():
            lambdas = stack_lambdas(_sample(environment, seed, 5 * _runs(environment)))
        chances = np.full(len(lambdas), 1 / len(lambdas))
    order = lambdas.argsort()
    order = order[chances[order] > 0]
    return lambdas[order], chances[order].cumsum()


def cell_elasticities(
    environment: Environment, seed: int = 1, steps: int = 20_000, progress: Progress = quiet
) -> Array | None:
    """The mean of v_i(t+1) a_ij(t) w_j(t) / (v(t+1) A(t) w(t)), as popbio's stoch.sens. They sum to 1.

    This is the elasticity of λs to a cell's value in every year, so its mean and SD change together.
    None if a run dies out. A kernel is built anew for each drawn year, so it gets a tenth of the steps.
    """
    if _builds_singly(environment):
        steps = math.ceil(steps / 10)
    classes = environment.scenario.projection.classes
    margin = _steps(environment) // 2  # at each end, for w and v to forget their starts
    length = 2 * margin + min(steps, 4 * margin)
    runs = max(
        1, min(math.ceil(steps / (length - 2 * margin)), _KEPT_CELLS // (classes * max(classes, length)))
    )
    years: list[Year] = list(islice(by_step(environment, np.random.default_rng(seed), runs), length))
    structures, total = [np.ones((classes, runs))], np.zeros((classes, classes))
    with _naming_the_draw():
        for done, year in enumerate(years):
            after = year.project(structures[-1])
            if not after.any(axis=0).all():
                return None
            structures.append(after / after.sum(axis=0))
            progress(done / length / 2)
        values = np.ones((classes, runs))
        for step in range(length - 1, margin - 1, -1):
            weighted = values[:, None] * years[step].matrices()
            values = weighted.sum(axis=0)
            if step < length - margin:
                total += np.einsum(
                    "ijr,jr->ij", weighted, structures[step] / (values * structures[step]).sum(axis=0)
                )
            values /= values.sum(axis=0)
            progress(1 - step / length / 2)
    return total / total.sum()


@contextmanager
def _naming_the_draw() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(
            f"In a year drawn at random: {error} Lower the yearly SDs, or give each rate its kind."
        ) from None


def _sample(environment: Environment, seed: int, count: int) -> Array:
    """The matrices of `count` independent years, or of as many as fit in memory, along the last axis."""
    count = max(2, min(count, _KEPT_CELLS // environment.scenario.projection.classes**2))
    return next(environment.years(np.random.default_rng(seed), count)).matrices()


def _builds_singly(environment: Environment) -> bool:
    return isinstance(environment, DrawnRates) and not environment.scenario.axis.vectorized


def _runs(environment: Environment) -> int:
    if _builds_singly(environment):
        return 12
    return 200 if environment.scenario.projection.classes <= 30 else 50


def _steps(environment: Environment) -> int:
    """Longer for a long life cycle, and for states that last. With a short step, 20 whole years or more."""
    stages = len(environment.scenario.projection.stages)
    share = min(environment.scenario.model.file.time_step, 1)  # of a year
    steps = max(_STEPS, 8 * stages, min(int(20 / (1 - environment.persistence) / share), 20_000))
    return min(round(math.ceil(steps * share) / share), 2 * steps)


def _typical(environment: Environment) -> tuple[Array, Array]:
    """A matrix near the mean that has every cell that can occur, and one whose λ no loop's λs exceeds."""
    if isinstance(environment, WholeYears):
        mean = np.tensordot(environment.chances, environment.matrices, 1)
        return mean, environment.matrices.max(axis=0)
    sample = _sample(environment, 0, _runs(environment))
    centre = environment.scenario.projection.matrix
    return 0.999 * centre + 0.001 * sample.mean(axis=-1), np.maximum(centre, sample.max(axis=-1))


def _can_die_out(environment: Environment, loop: Mask) -> bool:
    """Whether some year has λ = 0. Sooner or later it comes often enough in a row to leave nothing."""
    if isinstance(environment, DrawnRates):
        return False
    for matrix in environment.matrices[environment.chances > 0]:
        left = loop
        while (fewer := left & (matrix @ left > 0)).sum() < left.sum():
            left = fewer
        if not left.any():
            return True
    return False


def _control(environment: Environment, v: Array, w: Array) -> Callable[[Year], Array]:
    """Each run's luck in a year: close to its log growth, less a constant, and with a mean of exactly 0."""
    scenario = environment.scenario
    definition = scenario.definition

    def apart(by_class: Array) -> Array:
        return (
            scenario.axis.by_site(by_class, -1) if definition.separate_years else by_class[..., None, :]
        ).sum(-1)

    if isinstance(environment, WholeYears):
        flows = apart(v @ environment.matrices * w)  # of each year, at each site or at all
        usual = environment.chances @ flows
        effects = np.log(np.maximum(flows + (usual.sum() - usual), 1e-300))
        effects -= environment.chances @ effects
        columns = np.arange(effects.shape[1])
        return lambda year: effects[year.index.reshape(-1, len(columns)), columns].sum(axis=1)  # type: ignore[union-attr]
    slopes = {
        name: np.nan_to_num(apart(v @ matrix_derivative(scenario, name) * w))[None]
        for name in environment.draws.names
    }
    slopes = definition.by_site(slopes) if definition.separate_years else {n: s[0] for n, s in slopes.items()}
    means = {name: scenario.values[definition.declared(name)] for name in slopes}
    return lambda year: np.sum([s * (year.rates[n] - means[n]) for n, s in slopes.items()], axis=0)


def _of_loop(
    environment: Environment, mean: Array, loop: Mask, seed: int, target: float | None, progress: Progress
) -> Simulated:
    block = mean[np.ix_(loop, loop)]
    eigen = dominant(block)
    v, w, start = np.zeros((3, len(mean)))
    v[loop], w[loop] = (
        1.0 if side is None else np.maximum(side, 1e-100) for side in (eigen.left, eigen.right)
    )
    start[loop] = w[loop] * (phases(block) == 0)
    control, random = _control(environment, v, w), np.random.default_rng(seed)
    runs, steps = _runs(environment), _steps(environment)
    most = 1 if target is None else max(1, int(_MOST_SECONDS / seconds_for(environment)))
    batches, needed, shown = list[Array](), 1.0, 0.0
    while True:
        numbers, sums = np.outer(start / (v @ start), np.ones(runs)), np.zeros((2, runs))
        for step, year in zip(range(-steps // 4, steps), by_step(environment, random, runs), strict=False):
            numbers = year.project(numbers)
            change = v @ numbers
            if not change.all():
                return Simulated(0.0, 0.0, 0)
            numbers *= loop[:, None] / change
            if step >= 0:
                sums += np.log(change), control(year)
                shown = max(shown, (len(batches) + step / steps) / (needed + (target is not None)))
                progress(shown)
        batches.append(sums / steps)
        growth, luck = np.concatenate(batches, axis=1)
        found = _estimate(growth, luck, steps)
        if target is None or found.error < target or len(batches) >= most:
            return found
        needed = len(batches) * min(found.error / target, 1e3) ** 2 + 1
        if needed > 2 * most and found.error < target * found.lambda_s:
            return found
        needed = min(most, needed)


def _estimate(growth: Array, luck: Array, steps: int) -> Simulated:
    """The regression of each run's mean log growth on its luck, read off where luck is 0."""
    runs, gaps = len(growth), luck - luck.mean()
    squares = gaps @ gaps if np.ptp(luck) > 1e-12 * np.abs(luck).max() + 1e-100 else math.inf
    adjusted = growth - luck * (gaps @ (growth - growth.mean())) / squares
    lambda_s = math.exp(adjusted.mean())
    error = math.sqrt(adjusted.var(ddof=2) * (1 / runs + luck.mean() ** 2 / squares))
    return Simulated(lambda_s, lambda_s * error, runs * steps)
