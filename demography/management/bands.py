"""What we do not know: the exact constant-years curves, at many draws of the rates from their SEs."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, Index
from ..model.scenario import Scenario
from ..progress import Progress, quiet
from .eradication import follow
from .futures import Futures
from .starts import Start


@dataclass(frozen=True, eq=False)
class Band:
    """The 95% band: its lower ends, then its upper ends, at each census from the start."""

    extinct: Array
    mean: Array
    draws: int
    rates: tuple[str, ...]  # those that have an SE

    def at(self, censuses: Index) -> "Band":
        return replace(self, extinct=self.extinct[:, censuses], mean=self.mean[:, censuses])


def band(
    scenario: Scenario, start: Start, work: int, horizon: int, seed: int = 1, progress: Progress = quiet
) -> Band | None:
    """With the scenario's efforts for `work` steps of `horizon`. None when no rate has an SE."""
    futures = Futures(scenario, seed=seed)
    if not futures.uncertain:
        return None
    found, ends = follow(futures, start, work, horizon, progress), (0.025, 0.975)
    extinct, mean = (
        np.quantile(np.vstack(rows), ends, axis=0, method="inverted_cdf")
        for rows in zip(
            *((c.extinct.repeat(c.weights, 0), c.numbers.repeat(c.weights, 0)) for c in found), strict=True
        )
    )
    return Band(extinct, mean, futures.draws, tuple(futures.uncertain))
