"""True limits on numbers: at each census, animals above a site's K are removed at random."""

from dataclasses import dataclass

import numpy as np

from ..analysis.growth import expected_numbers
from ..arrays import Array, Mask
from ..model.classes import ClassAxis
from ..model.scenario import Scenario
from .mates import adults
from .random_step import Whole

_HYPERGEOMETRIC_UP_TO = 1e9  # numpy's limit


@dataclass(frozen=True, eq=False)
class Caps:
    """K is of females. Males of the classes that it covers are thinned by the same share."""

    most: Array  # at each site; infinite where there is no limit
    covered: Mask  # in shape (sites, classes of a site)

    @classmethod
    def of_sites(cls, scenario: Scenario) -> "Caps | None":
        """The sites' own capacities."""
        sites, local = scenario.definition.sites, scenario.both_sexes.axis.local
        if not any(site.capacity for site in sites):
            return None
        grown = local.twinned(adults(scenario).reshape(len(sites), -1)) > 0
        covered = [
            (local.named(site.capacity_stages) > 0)
            | (own & any(map(local.means_adults, site.capacity_stages or ())))
            for site, own in zip(sites, grown, strict=True)
        ]
        return cls(np.array([site.capacity or np.inf for site in sites]), np.array(covered))

    @classmethod
    def on(cls, axis: ClassAxis, most: Array, counted: Array | None) -> "Caps":
        """On the classes that are counted at any site, and on their twins."""
        covered = (
            np.ones(len(axis.local)) if counted is None else axis.by_site(axis.twinned(counted)).max(axis=0)
        )
        return cls(np.broadcast_to(most, axis.site_count), np.tile(covered > 0, (axis.site_count, 1)))

    def counted(self, female: Mask) -> Mask:
        """The female classes that some site's K is of, at every site."""
        return np.tile(self.covered[np.isfinite(self.most)].sum(axis=0) > 0, len(self.most))[female]

    def expected(self, matrix: Array, start: Array, steps: int, female: Mask) -> Array:
        """Females by class at each census, with no chance. `female` picks their classes from those of both sexes."""
        covered = self.covered.ravel()[female].reshape(len(self.most), -1)

        def held(numbers: Array) -> Array:
            by_site = numbers.reshape(covered.shape)
            kept = np.minimum(self.most / np.maximum((by_site * covered).sum(axis=1), 1), 1)
            return (by_site * np.where(covered, kept[:, None], 1)).ravel()

        path = np.array([*expected_numbers(held(start), [lambda numbers: held(matrix @ numbers)] * steps)])
        return path[np.isfinite(path[:, 0])]

    def applied(self, random: np.random.Generator, counts: Whole, axis: ClassAxis) -> Whole:
        """For counts in shape (runs, types, classes)."""
        if not len(counts):
            return counts
        by_site, female = axis.by_site(counts, 2).swapaxes(1, 2), axis.local.female
        females, males = (by_site * (self.covered & sex)[:, None] for sex in (female, ~female))
        flat = females.reshape(len(counts) * len(self.most), -1)
        kept = _capped(random, flat, np.tile(self.most, len(counts)))
        after = by_site - females + kept.reshape(females.shape)
        if males.any():
            lost = 1 - np.maximum(kept.sum(axis=1), 1) / np.maximum(flat.sum(axis=1), 1)
            after -= random.binomial(males, lost.reshape(len(counts), -1, 1, 1))
        return after.swapaxes(1, 2).reshape(counts.shape)


def _capped(random: np.random.Generator, counts: Whole, most: Array) -> Whole:
    """With the animals above `most` removed at random from each row."""
    flat, totals = counts.copy(), counts.sum(axis=1)
    huge = totals >= np.maximum(_HYPERGEOMETRIC_UP_TO, most)
    if huge.any():
        flat[huge] = random.multinomial(most[huge].astype(np.int64), flat[huge] / totals[huge, None])
    over = np.flatnonzero((totals > most) & ~huge)
    room, rest = most[over].astype(np.int64), totals[over]
    for column in np.flatnonzero(flat[over].any(axis=0)):
        rest = rest - (own := flat[over, column])
        flat[over, column] = kept = random.hypergeometric(own, rest, room)
        room -= kept
    return flat
