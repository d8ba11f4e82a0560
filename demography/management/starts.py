"""The animals that there are at first: where they are, of which class, and of which sex."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..analysis.growth import growth
from ..arrays import Array, Mask
from ..errors import InputError, quoted, whole_number
from ..lazy import cached_property
from ..model.counts import MOST_ANIMALS, Counts, counts_by_class, how_to_count, pairs_in
from ..model.scenario import Scenario
from ..numerics.eigen import dominant_value
from .mates import adults


@dataclass(frozen=True, eq=False)
class Cohorts:
    """Groups of females, in each of which every female takes a class by the same chances.

    Chances that sum to less than 1 leave the rest dead, as on release.
    """

    numbers: Array  # (populations or 1, groups)
    chances: Array  # (groups, classes)

    @classmethod
    def of(cls, counts: Array, chance: float = 1) -> "Cohorts":
        occupied = np.flatnonzero(counts)
        return cls(counts[None, occupied], chance * (occupied[:, None] == np.arange(len(counts))))

    @property
    def mean(self) -> Array:
        return self.numbers @ self.chances

    def log_extinction(self, lasting: Array) -> Array:
        """ln of the chance that every line dies out, from p in shape (populations, classes, horizons)."""
        with np.errstate(divide="ignore"):
            lost = np.tensordot(-self.chances, lasting, (1, 1))
            logs = np.maximum(np.log1p(np.maximum(lost, -1)), -1e4)
        return (self.numbers.T[..., None] * logs).sum(axis=0)


@dataclass(frozen=True, eq=False)
class Start:
    """`total` females, each of a class drawn independently from `shares`; or exactly `counts`; or in `groups`."""

    total: int
    shares: Array | None = None
    counts: Array | None = None
    groups: Cohorts | None = None
    assumed_males: bool = False  # whether males were added that nobody gave

    @classmethod
    def exactly(cls, counts: Array) -> "Start":
        return cls(int(np.sum(counts)), counts=np.asarray(counts, dtype=float))

    @cached_property
    def mean(self) -> Array:
        """Expected numbers by class, with any males."""
        return self.cohorts.mean[0] if self.counts is None else self.counts

    @cached_property
    def cohorts(self) -> Cohorts:
        if self.counts is not None:
            return Cohorts.of(self.counts)
        return self.groups or Cohorts(np.array([[float(self.total)]]), np.asarray(self.shares)[None])

    def log_extinction(self, lasting: Array) -> Array:
        """ln of the chance that every line dies out, for each column of `lasting`, which holds p."""
        return self.cohorts.log_extinction(lasting[None])[0]


def read_start(scenario: Scenario, text: Counts | int | None, place: str) -> Start:
    """From a total, spread as the stable structure without removal, or from counts by class or by site.

    `adults=N` is that many, with the young that go with them. Where the sites give their own starts, None is
    those, and a total is spread as they are. A site at which no male is named has as many males as females.
    A total is refused where there is no stable structure.
    """
    return scaled_start(scenario, text, place, 1.0, False)


def scaled_start(
    scenario: Scenario, text: Counts | int | None, place: str, females: float, up: bool
) -> Start:
    """The share `females` of the animals given is female, rounded up or else down."""
    scenario = scenario.both_sexes
    axis, (given, named) = scenario.axis, _groups(scenario, text, place)
    sums = np.cumsum(given.numbers[0]) * females
    numbers = np.diff(np.ceil(sums - 1e-9) if up else np.floor(sums + 1e-9), prepend=0)
    chances, total = given.chances, int(numbers @ (given.chances @ axis.female > 0))
    if females != 1 and named.any():
        raise InputError(
            f'{place}: these numbers name males, so they are not of both sexes. Set sexes = "females".'
        )
    alone = (axis.by_site(chances, 1).sum(axis=2) @ named == 0) & (given.numbers[0] > 0)
    if assumed := bool(axis.has_males and total and alone.any()):
        males = (numbers if females == 1 else given.numbers[0] - numbers)[alone]
        numbers, chances = (
            np.append(numbers, males),
            np.vstack([chances, _as_males(scenario, chances[alone])]),
        )
    if np.isin(chances, (0, 1)).all():
        return Start(total, counts=numbers @ chances, assumed_males=assumed)
    if len(numbers) == 1:
        return Start(total, chances[0])
    return Start(total, groups=Cohorts(numbers[None], chances), assumed_males=assumed)


def site_starts(scenario: Scenario) -> dict[str, int] | None:
    """The sites' own starts, as the pairs that `read_start` takes; None if none gives one."""
    pairs: dict[str, int] = {}
    for site in scenario.definition.sites:
        if isinstance(site.start, Mapping):
            pairs |= {f"{label}@{site.name}": int(count) for label, count in site.start.items()}
        elif site.start is not None:
            pairs[site.name] = int(site.start)
    return pairs or None


def _groups(scenario: Scenario, text: Counts | int | None, place: str) -> tuple[Cohorts, Mask]:
    """And the sites at which a male class is named, even with 0."""
    axis, own = scenario.axis, site_starts(scenario)
    named = np.zeros(axis.site_count, bool)
    if text is None:
        if own is None:
            raise InputError(f"{place}: give the number of females that there are now.")
        text = own
    if isinstance(text, int | float | np.number) or (isinstance(text, str) and not set(text) & set(",;=")):
        total = whole_number(text, place, 0, MOST_ANIMALS)
        if total == 0:
            return Cohorts.of(np.zeros(len(axis))), named
        if own and (usual := _groups(scenario, own, place))[0].mean @ axis.female > 0:
            females = usual[0].mean[0] * axis.female
            return usual if round(females.sum()) == total else (_group(total, females), named)
        return _group(total, _stable(scenario, None, total, place)), named
    pairs = pairs_in(axis, text, place)
    if pairs is None:
        return Cohorts.of(counts_by_class(axis, text, place)), named | axis.has_males
    groups, counts = [], np.zeros(len(axis))
    for label, count in pairs:
        number = whole_number(count, f"{place}, {label}", 0, MOST_ANIMALS)
        stage, at, where = str(label).partition("@")
        if axis.means_adults(stage):
            groups += _with_young(scenario, axis.site(where, place) if at else None, number, place)
        elif label in axis.local.names or (site := axis.find_site(str(label))) is None:
            index = axis.index(label, place)
            counts[index] += number
            named[index // len(axis.local)] |= not axis.female[index]
        elif number:
            groups.append(_group(number, _stable(scenario, site, number, place)))
    groups.append(Cohorts.of(counts))
    return Cohorts(np.hstack([g.numbers for g in groups]), np.vstack([g.chances for g in groups])), named


def _group(total: int, weights: Array) -> Cohorts:
    return Cohorts(np.array([[float(total)]]), weights[None] / weights.sum())


def _with_young(scenario: Scenario, site: int | None, grown: int, place: str) -> list[Cohorts]:
    """So many adult females, and the young that go with them in the stable structure."""
    if not grown:
        return []
    shares, mature = _stable(scenario, site, grown, place), adults(scenario)
    if (
        not shares @ mature > 0
        or (young := round(grown * float(shares @ (1 - mature) / (shares @ mature)))) > MOST_ANIMALS
    ):
        raise InputError(
            f"{place}: at these rates hardly any animal is an adult. {how_to_count(scenario.axis)}"
        )
    return [_group(grown, shares * mature), *([_group(young, shares * (1 - mature))] if young else [])]


def _stable(scenario: Scenario, site: int | None, total: int, place: str) -> Array:
    """The females' stable structure, at one site or at all. A site that it leaves empty has its own.

    Where sites that no move links grow equally fast, each gets as many.
    """
    females, axis = scenario.females.without_removal(), scenario.axis
    whole = np.ones(1) if len(females.axis) == 1 else growth(females.projection).stable_structure
    shares = females.axis.by_site(np.zeros(len(females.axis)) if whole is None else np.maximum(whole, 0))
    for at in range(len(axis.sites)):
        if site not in (None, at):
            shares[at] = 0
        elif whole is None or (site == at and not shares[at].any()):
            own = growth(females.at_site(axis.sites[at]).projection).stable_structure
            shares[at] = np.nan if own is None else own
    if not shares.sum() > 0:
        where = "" if site is None else f" at {quoted(axis.sites[site])}"
        raise InputError(
            f"{place}: at these rates there is no stable structure{where} to spread {total:,} females over. "
            f"{how_to_count(axis)}"
        )
    found = np.zeros(len(axis))
    found[axis.female] = shares.ravel()
    return found


def _as_males(scenario: Scenario, chances: Array) -> Array:
    """For each group of females, as many males at each site: of the same classes, or else in their stable mix."""
    axis, males = scenario.axis, np.zeros(chances.shape)
    if axis.has_twins:
        males[:, ~axis.female] = chances[:, axis.female]
        return males
    matrix, male = scenario.without_removal().projection.matrix, ~axis.female
    usual, mix = growth(scenario.females.without_removal().projection), np.zeros(len(axis))
    among = matrix[np.ix_(male, male)]
    if usual.stable_structure is not None and dominant_value(among) < usual.lambda_ * (1 - 1e-9):
        born = matrix[np.ix_(male, ~male)] @ usual.stable_structure
        mix[male] = np.linalg.solve(usual.lambda_ * np.eye(len(among)) - among, born)
    by_site = axis.by_site(np.maximum(mix, 0))
    by_site = np.where(by_site.any(axis=1, keepdims=True), by_site, axis.by_site(male))
    at_sites = axis.by_site(chances, 1).sum(axis=2, keepdims=True)
    return (at_sites * by_site / by_site.sum(axis=1, keepdims=True)).reshape(chances.shape)
