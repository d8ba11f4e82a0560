"""What becomes of each site in the simulated runs."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Index, Mask
from ..model.classes import ClassAxis
from ..results import Frame, Result, ResultDict, frame
from .random_step import Whole
from .schedule import Schedule


@dataclass(frozen=True, eq=False)
class SiteOutcome(Result):
    """Each curve runs over the years from 0. A site is empty when it has no female of any class."""

    mean: Array  # of the classes that are counted
    empty_probability: Array  # that it is empty in that year; unlike extinction, this can fall again
    median: float  # at the end
    emptied: float  # the chance that it has females and then loses them all
    reoccupied: float  # the chance that this happens, and that it has females again at some later census

    @property
    def summary(self) -> Frame:
        return frame(
            "year", range(len(self.mean)), {"mean": self.mean, "empty_probability": self.empty_probability}
        )


class SiteTally:
    def __init__(self, axis: ClassAxis, schedule: Schedule, runs: int) -> None:
        self._axis, self._schedule, self._runs = axis, schedule, runs
        counted = axis.female if schedule.counted is None else schedule.counted > 0
        self._classes = np.array([axis.local.female, axis.by_site(counted).any(axis=0)], float).T
        self._sums, self._empty = np.zeros((2, schedule.years + 1, axis.site_count))
        self._finals = np.zeros((runs, axis.site_count))
        self._held, self._emptied, self._reoccupied = np.zeros((3, runs, axis.site_count), bool)

    def census(self, now: int, runs: slice, live: Index, outgrown: Mask, counts: Whole) -> None:
        """`counts` is of the runs `live` among `runs`. One that has outgrown counting has every site full."""
        numbers = np.zeros((len(outgrown), self._axis.site_count, 2))
        numbers[outgrown], numbers[live] = np.inf, self._axis.by_site(counts, 1) @ self._classes
        occupied, counted = numbers[..., 0] > 0, numbers[..., 1]
        self._reoccupied[runs] |= self._emptied[runs] & occupied
        self._emptied[runs] |= self._held[runs] & ~occupied
        self._held[runs] |= occupied
        self._finals[runs] = counted
        for year in np.flatnonzero(self._schedule.censuses == now).tolist():
            self._sums[year] += counted.sum(axis=0)
            self._empty[year] += (~occupied).sum(axis=0)

    def result(self) -> ResultDict[SiteOutcome]:
        medians = np.quantile(self._finals, 0.5, axis=0, method="inverted_cdf")
        return ResultDict(
            (
                name,
                SiteOutcome(
                    self._sums[:, site] / self._runs,
                    self._empty[:, site] / self._runs,
                    float(medians[site]),
                    float(self._emptied[:, site].mean()),
                    float(self._reoccupied[:, site].mean()),
                ),
            )
            for site, name in enumerate(self._axis.sites)
        )
