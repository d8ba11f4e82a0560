"""How many animals there were on each occasion: those caught, each divided by its chance of capture.

This is the Horvitz–Thompson estimator (McDonald and Amstrup 2001). With p the fitted chance of each animal
that was caught, p′ its gradient, and C the coefficients' covariance:

    N = Σ 1 / p        var N = Σ (1 − p) / p² + g′ C g        g = Σ p′ / p²

The count and p are taken as independent. Recaptures raise both, so the SE errs on the large side.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ...analysis.uncertainty.draws import Z95
from ...errors import InputError, in_range
from ...results import Frame, Result, frame
from ..records.histories import Histories
from ..records.reading import histories_of
from .design import table_for
from .effects import Effects
from .maximum import NEAR_BOUND
from .missed import as_fitted
from .prediction import moved_by
from .ranking import LARGEST_C_HAT
from .results import CaptureFit

_EXPECTED_NEW = 5  # unmarked animals, past which catching none is no accident

ASSUMPTIONS = (
    "Abundance assumes that unmarked animals are as easily caught as marked ones, and that none of the "
    "unmarked catch is left out. Animals that are hard to catch make it too low."
)


@dataclass(frozen=True)
class OccasionAbundance:
    """There is no estimate where p is confounded or 0, and no SE where it is on the boundary.

    "none new" means that unmarked animals seem not to have been recorded, so only marked ones are counted.
    """

    occasion: str
    caught: int
    estimate: float | None
    se: float | None
    lower: float | None
    upper: float | None
    flag: Literal["", "confounded", "boundary", "none new"] = ""


@dataclass(frozen=True)
class Abundance(Result):
    model: str
    occasions: tuple[OccasionAbundance, ...]  # those sampled, from the second

    _shown = ("model",)

    @property
    def summary(self) -> Frame:
        """A row for each occasion, with its 95% interval."""
        keys = ("caught", "estimate", "se", "lower", "upper", "flag")
        columns = {key: [getattr(one, key) for one in self.occasions] for key in keys}
        return frame("occasion", [one.occasion for one in self.occasions], columns)

    @property
    def latest(self) -> OccasionAbundance | None:
        """The last sound estimate."""
        return next((one for one in reversed(self.occasions) if not one.flag), None)


def abundance_obstacle(fit: CaptureFit) -> str:
    """Why this fit gives no abundance, if it does not."""
    if fit.specification.kind not in ("cjs", "multistate"):
        return "Abundance comes from a Cormack–Jolly–Seber or multistate model."
    if not fit.converged:
        return f"{fit.name} did not converge, so it gives no abundance."
    if any(map(Effects(fit.scope, fit.specification, "p").is_age, fit.effects_in("p"))):
        return f"In {fit.name}, p depends on age, so it is not known for unmarked animals. Use another model."
    return ""


def estimate_abundance(data: Any, fit: CaptureFit, c_hat: float = 1.0) -> Abundance:
    """The number of catchable animals, marked or not, on each occasion but the first, with its SE.

    Args:
        data: What `read_captures` gave, or a path or a DataFrame that it reads without answers.
        fit: A Cormack–Jolly–Seber or multistate model of those data.
        c_hat: The overdispersion, by which every variance is multiplied.
    """
    in_range(c_hat, "ĉ", 1, LARGEST_C_HAT)
    if reason := abundance_obstacle(fit):
        raise InputError(reason)
    histories = as_fitted(histories_of(data, fit.specification.kind), fit.specification)
    if histories.occasion_names != fit.scope.occasions:
        raise InputError(f"{fit.name} was fitted to other occasions. Read the data as they were read for it.")
    codes, solution = histories.codes, fit.solution
    cells, profiles = table_for(histories, Effects(fit.scope, fit.specification, "p"), np.arange(len(codes)))
    matrix, uncovered = cells.design(solution.columns)
    chances = cells.real(matrix @ np.array(solution.values)).ravel()
    found = []
    for column, name in enumerate(histories.occasion_names):
        rows = np.flatnonzero(codes[:, column] > 0)
        if not column or not len(rows):
            continue
        place = (column - 1, codes[rows, column] - 1, 0, profiles[rows])
        used, index = np.unique(np.ravel_multi_index(place, cells.shape, mode="clip"), return_inverse=True)
        counts = histories.counts[rows]
        caught = np.bincount(index, counts)
        p, design, total = chances[used], matrix[used].toarray(), int(counts.sum())
        edge = moved_by(design, solution.edge)
        blind = moved_by(design, solution.blind) & ~edge
        if (uncovered.ravel()[used] | blind | (p < NEAR_BOUND)).any():
            found.append(OccasionAbundance(name, total, None, None, None, None, "confounded"))
            continue
        estimate = float(caught @ (1 / p))
        if (edge & (p > 1 - NEAR_BOUND)).any():
            found.append(OccasionAbundance(name, total, estimate, None, None, None, "boundary"))
            continue
        slope = (caught * (1 - p) / p) @ design @ solution.root if solution.columns else np.zeros(0)
        variance = caught @ ((1 - p) / p**2) + slope @ slope
        found.append(_with_interval(name, total, estimate, math.sqrt(c_hat * variance)))
    unrecorded = _without_new(histories)
    found = [
        replace(one, flag=one.flag or "none new") if one.occasion in unrecorded else one for one in found
    ]
    return Abundance(fit.name, tuple(found))


def _without_new(histories: Histories) -> set[str]:
    """The occasions with no new animal, where the share when there last were some implies several."""
    counts, share, names = histories.by_occasion(), 0.0, set()
    for name, caught, new in zip(histories.occasion_names, counts.caught, counts.new, strict=True):
        if new:
            share = new / caught
        elif share * caught > _EXPECTED_NEW:
            names.add(name)
    return names


def _with_interval(name: str, caught: int, estimate: float, se: float) -> OccasionAbundance:
    """Log-normal in the number that were missed, so it never falls below the number caught."""
    missed = max(estimate - caught, 1e-100)
    spread = math.exp(Z95 * math.sqrt(math.log1p((se / missed) ** 2)))
    return OccasionAbundance(name, caught, estimate, se, caught + missed / spread, caught + missed * spread)
