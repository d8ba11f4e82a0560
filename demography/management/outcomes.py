"""What comes of one schedule over a set of futures: exact where the branching process allows, and else simulated."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array, Index
from ..lazy import cached_property
from ..model.classes import ClassAxis
from ..progress import Progress, quiet
from ..results import Frame, Result, ResultDict, frame
from . import exact
from .fates import check_survival
from .futures import Futures
from .random_step import EXACT_UP_TO, MOST_COUNTED, NARROW
from .runs import Simulation, Tally
from .schedule import Schedule
from .site_runs import SiteOutcome
from .worlds import World, worlds

_MOST_EXACT_SECONDS = 3e-3  # for each run; past this, simulation is the better buy


@dataclass(frozen=True, eq=False)
class Outcome(Result):
    """Each curve runs over the years from 0, and includes every kind of chance and doubt in its futures.

    `risk` is the chance of failure. In control, that is that some female is left at the end. In recovery, it is that
    none is, or with a threshold that numbers fall to it at any census from the year `risk_from`.
    """

    risk: float
    cost: float  # the expected total, discounted
    exact: bool  # whether `mean` and `extinction_probability` are free of chance in births and deaths
    error: float  # the Monte Carlo SE of `risk`
    risk_from: int
    releases_end: int  # the year of the last release; 0 without any
    mean: Array  # of the classes that are counted
    extinction_probability: Array  # that no female of any class is left
    risk_curve: (
        Array  # `risk`, had the plan ended in each year; NaN before `risk_from` if that needs a threshold
    )
    risk_after_releases: Array  # the same, counted from `releases_end` and NaN before it
    quasi_extinction_probability: Array | None  # None where that needs a simulation, and none was made
    catch: Array
    costs: Array
    finals: Array  # for each run: the number counted at the end, or if `exact` its expectation
    failures: Array  # for each run: whether it fails, or the chance of that
    simulation: Simulation | None
    capped: float  # the share of drawn years in which a survival passed 1, and was held there
    failed: float  # the share in which a formula failed, and the stated rates stood in
    males: Array | None = None  # the mean, where the model has them
    sites: ResultDict[SiteOutcome] = field(default_factory=ResultDict)  # empty without a simulation

    _shown = ("risk", "cost")

    @property
    def expected_minimum(self) -> float | None:
        """The mean of each run's lowest count, from `risk_from` on."""
        return float(self.simulation.lowest.mean()) if self.simulation else None

    @cached_property
    def by_luck(self) -> bool:
        """Whether `risk` is a count of simulated runs, some of which failed."""
        return 0 < self.risk < 1 and bool(np.isin(self.failures, (0, 1)).all())

    @property
    def median(self) -> Array | None:
        return self.simulation.quantiles[0.5] if self.simulation else None

    def year_of_extinction(self, chance: float = 0.5) -> int | None:
        """The first year from `releases_end` in which none is left with this chance, and after which that holds."""
        lowest = np.minimum.accumulate(self.extinction_probability[::-1])[::-1]
        reached = np.flatnonzero(lowest[self.releases_end :] >= chance)
        return self.releases_end + int(reached[0]) if len(reached) else None

    @property
    def summary(self) -> Frame:
        names = ("mean", "extinction_probability", "quasi_extinction_probability", "catch", "costs")
        spread = self.simulation.quantiles if self.simulation else {}
        columns = {name: getattr(self, name) for name in names} | {
            f"{q:.0%}": row for q, row in spread.items()
        }
        return frame("year", range(len(self.mean)), columns)


def is_exact(futures: Futures, schedule: Schedule) -> bool:
    return schedule.branches and exact.seconds(futures, schedule) < _MOST_EXACT_SECONDS * max(
        futures.runs, 1000
    )


def needs_runs(futures: Futures, schedule: Schedule) -> bool:
    """Whether the risk itself needs a simulation."""
    return not is_exact(futures, schedule) or (schedule.threshold > 0 and not schedule.control)


def outcome(
    futures: Futures,
    schedule: Schedule,
    progress: Progress = quiet,
    spread: bool = True,
    years: Index | None = None,
    simulation: Simulation | None = None,
) -> Outcome:
    """Without `spread`, no run is simulated unless the risk needs it; a `simulation` may be given for the spread.

    Exact chances are found only for `years`.
    """
    check_survival(futures.base.projection)
    exactly, runs, span = is_exact(futures, schedule), futures.runs, schedule.years + 1
    tally = (
        Tally(schedule, futures.base.axis, runs, futures.seed)
        if spread or needs_runs(futures, schedule)
        else None
    )
    (mean, extinct), catch, faults = np.zeros((2, span)), np.zeros(schedule.steps), np.zeros(2)
    (finals, gone), axis = np.zeros((2, runs)), futures.base.axis
    by_class = np.zeros((span, len(axis)))
    for world in worlds(futures, schedule.steps):
        if exactly:
            found = exact.curves(world, schedule, years)
            mean, extinct = (
                mean + found.weights @ found.numbers / runs,
                extinct + found.weights @ found.extinct / runs,
            )
            catch += found.catch / runs
            by_class += found.by_class[schedule.censuses] / runs
            finals[world.runs], gone[world.runs] = (
                c[:, -1].repeat(found.weights) for c in (found.numbers, found.extinct)
            )
        if tally:
            tally.follow(world, futures.random("animals", world.runs.start), progress)
        faults += _faults(world, schedule) / runs
        progress(world.runs.stop / runs)
    simulation = tally.result() if tally else simulation
    costs = sum((task.costs for task in schedule.tasks if task.costs is not None), np.zeros(span))
    catch, extinct = schedule.by_year(catch), np.minimum(extinct, 1)
    if simulation and not exactly:
        mean, extinct, catch, costs = simulation.mean, simulation.extinct, simulation.catch, simulation.costs
        finals, gone = simulation.finals, (~simulation.left).astype(float)
    quasi = np.fmax(simulation.quasi_extinct, extinct) if simulation else None
    if (
        not (schedule.threshold or schedule.last_release)
        and schedule.counted is None
        and schedule.watched is None
        and schedule.invaders is None
    ):
        quasi = extinct
    failures = 1 - gone if schedule.control else gone
    curve = after_releases = 1 - extinct if schedule.control else extinct
    if simulation and schedule.threshold and not schedule.control:
        curve = np.where(np.arange(span) < schedule.risk_from, np.nan, simulation.fallen_while_judged)
        after_releases = simulation.fallen_since_releases
        failures = (simulation.lowest <= schedule.threshold).astype(float)
    males, sites = (simulation.males, simulation.sites) if simulation else (None, ResultDict[SiteOutcome]())
    if exactly:
        males = by_class[:, ~axis.female].sum(axis=1) if axis.has_males else None
        sites = _agreeing(sites, axis, schedule, by_class, extinct)
    return Outcome(
        risk=float(failures.mean()),
        cost=schedule.present_value(costs),
        exact=exactly,
        error=_error(failures, futures),
        risk_from=schedule.risk_from,
        releases_end=schedule.releases_end,
        mean=mean,
        extinction_probability=extinct,
        risk_curve=curve,
        risk_after_releases=np.where(np.arange(span) < schedule.releases_end, np.nan, after_releases),
        quasi_extinction_probability=quasi,
        catch=catch,
        costs=costs,
        finals=finals,
        failures=failures,
        simulation=simulation,
        capped=float(faults[0]),
        failed=float(faults[1]),
        males=males,
        sites=sites,
    )


def extinction(futures: Futures, schedule: Schedule, years: Index, progress: Progress = quiet) -> Array:
    """The chance that no female is left in each of `years`, and nothing else."""
    if not is_exact(futures, schedule):
        return outcome(futures, schedule, progress, spread=False).extinction_probability[years]
    check_survival(futures.base.projection)
    total = np.zeros(len(years))
    for world in worlds(futures, schedule.steps):
        total += exact.extinction(world, schedule, years)
        progress(world.runs.stop / futures.runs)
    return np.minimum(total / futures.runs, 1)


def _agreeing(
    sites: ResultDict[SiteOutcome], axis: ClassAxis, schedule: Schedule, by_class: Array, extinct: Array
) -> ResultDict[SiteOutcome]:
    """With the exact means, and with no site less often empty than all of them are."""
    counted = axis.by_site(axis.female if schedule.counted is None else schedule.counted > 0).any(axis=0)
    means, found = axis.by_site(by_class, 1)[..., counted].sum(axis=2), ResultDict[SiteOutcome]()
    for place, (name, one) in enumerate(sites.items()):
        among = schedule.watched is None or axis.by_site(schedule.watched)[place].any()
        empty = np.fmax(one.empty_probability, extinct * among)
        emptied = max(one.emptied, float(empty.max() - empty[0]))
        found[name] = replace(one, mean=means[:, place], empty_probability=empty, emptied=emptied)
    return found


def simulated(futures: Futures, schedule: Schedule) -> Simulation:
    """The runs alone."""
    tally = Tally(schedule, futures.base.axis, futures.runs, futures.seed)
    for world in worlds(futures, schedule.steps):
        tally.follow(world, futures.random("animals", world.runs.start), quiet)
    return tally.result()


def _faults(world: World, schedule: Schedule) -> Array:
    """Over the runs, the summed share of steps with a capped survival, and with a failed formula."""
    found, varies = np.zeros(2), world.futures.environment
    steps = list(enumerate(schedule.changes))
    for now, changes in steps if varies else {changes: (now, changes) for now, changes in steps}.values():
        pairs, which = world.pairs(now, changes), world.which(now)
        share = (1 if varies else schedule.changes.count(changes)) / schedule.steps
        met = np.array([pairs.fates.capped[which], pairs.failed[which]]).reshape(2, len(which), -1)
        found += share * met.any(axis=2).sum(axis=1)
    return found


def _error(failures: Array, futures: Futures) -> float:
    """Runs that share a draw, or an exact future, count as one. Stratified draws do somewhat better than this."""
    count = futures.draws if futures.draws > 1 else futures.runs
    groups = np.arange(futures.runs) * count // futures.runs
    means = np.bincount(groups, failures) / np.bincount(groups)
    distinct = (
        count if np.isin(failures, (0, 1)).all() else min(count, 1 + int(np.count_nonzero(np.diff(means))))
    )
    return float(means.std() / math.sqrt(distinct))


def seconds(futures: Futures, schedule: Schedule, spread: bool = True) -> float:
    """Roughly how long `outcome` takes on one core."""
    density, pool = futures.density, futures.pool
    pairs = (
        futures.draws * len(pool[1]) * len(set(schedule.changes)) if pool else futures.runs * schedule.steps
    )
    if density and density.named:
        pairs += pairs * len(futures.levels) if futures.large else futures.runs * schedule.steps
    axis = futures.base.axis
    total = pairs * (1e-7 + futures.cells * 1.5e-8 + 3e-4 * axis.site_count * (not axis.vectorized))
    turns = schedule.steps * len(list(futures.spans(schedule.steps)))
    total += turns * 3e-4 * (pool is None)
    total += (exact.seconds(futures, schedule) + turns * 7e-5) * is_exact(futures, schedule)
    return total + (_simulation_seconds(futures, schedule) if spread or needs_runs(futures, schedule) else 0)


def _simulation_seconds(futures: Futures, schedule: Schedule) -> float:
    projection, size, types = futures.base.projection, len(futures.base.axis), len(schedule.types)
    numbers = _typical_numbers(futures, schedule)
    local = projection.axis.by_site(projection.survival).sum(axis=0)
    width, going = int(np.count_nonzero(local, axis=0).max()), np.minimum(numbers, 1)
    if width <= NARROW:
        each_run = np.minimum(numbers, size * types) * (1 + width) * 8e-8 + going * size * types * 1e-8
    else:
        each_run = np.minimum(numbers, EXACT_UP_TO * types) * 3e-8 + going * size * types * 1.5e-8
        if (
            futures.pool and futures.draws * len(futures.pool[1]) > 1
        ):  # each pair in use is a product of its own
            shared = min(1, futures.draws * len(futures.pool[1]) / futures.runs)
            each_run += np.minimum(numbers / EXACT_UP_TO, 1) * shared * (1e-5 + futures.cells * 5e-10)
    if (density := schedule.density) and density.is_cap:
        each_run += (numbers >= density.scale) * size * types * 1e-7
    elif density and density.named and futures.large:
        each_run *= 2
    spans = len(list(futures.spans(schedule.steps)))
    return futures.runs * float(each_run.sum()) + spans * schedule.steps * 2.5e-4


def _typical_numbers(futures: Futures, schedule: Schedule) -> Array:
    """Expected numbers in each step at the stated rates, with crowding taken roughly, while they can be counted."""
    base, density = futures.base, schedule.density
    most = math.inf if density is None else density.scale * (1 if density.is_cap else 5)
    most = min(most * base.axis.site_count, schedule.caps.most.sum() if schedule.caps else math.inf)
    numbers, totals, spared = schedule.start.mean, [], dict[str, Array]()
    for now in range(schedule.steps):
        efforts = {name: each * schedule.thinned(name) for name, each in schedule.efforts(now).items()}
        if (key := repr(efforts)) not in spared:
            shares = {
                name: each if base.method(name).catchability else min(each, 1)
                for name, each in efforts.items()
            }
            spared[key] = (
                schedule.types @ base.spared(base.evaluator, shares) ** schedule.catchabilities[:, None]
            )
        numbers = numbers * spared[key] + (0 if schedule.invaders is None else schedule.invaders)
        numbers = numbers + sum(task.releases[now] for task in schedule.tasks if task.releases is not None)
        if not (total := float(numbers.sum())) < MOST_COUNTED:
            break
        totals.append(min(total, most))
        numbers = base.projection.matrix @ numbers * (most / total if total > most else 1)
    return np.array(totals)
