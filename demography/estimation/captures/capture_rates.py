"""A capture model's estimates in a manager's words, and as the rates that a population model takes."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from ...arrays import Array
from ...errors import InputError
from ..estimates import Estimate, Estimates
from ..variance import FEWEST_YEARS, VarianceComponents, variance_components
from .periods import covered, move_span, span_words
from .results import NEAR_A_YEAR, TRAP, CaptureFit, Prediction, RealEstimate

FAMILIES = {
    "phi": "Survival",
    "p": "Chance of capture",
    "psi": "Chance of moving",
    "f": "Recruits per animal",
    "gamma": "Seniority",
    "lambda": "Growth rate λ",
    "product": "Product",
}
FLAGS = {
    "confounded": "cannot be estimated",
    "boundary": "on the boundary",
    "unconverged": "did not converge",
    "fixed": "fixed",
}
_AFTER = {"missed": "after a miss", "caught": "after a capture"}


@dataclass(frozen=True, eq=False)
class RateSeries:
    """One rate over time: a single estimate, if it is constant."""

    name: str
    members: list[RealEstimate]
    positions: list[int]  # of `members` among all the estimates
    left_out: list[RealEstimate]  # the flagged times
    components: VarianceComponents | None

    @property
    def biased(self) -> bool:
        """Times on a boundary are the extreme ones, so the rest understate the variation."""
        return any(each.flag == "boundary" for each in self.left_out)


def described(family: str, levels: Mapping[str, str]) -> str:
    """Such as "Survival, males, from 2003"."""
    rest = dict(levels)
    if family == "p" and rest.get(TRAP) in _AFTER:
        rest[TRAP] = _AFTER[rest[TRAP]]
    parts = [f"{rest.pop('state')} → {rest.pop('to')}"] if {"state", "to"} <= rest.keys() else []
    time = [f"{'at' if family == 'p' else 'from'} {rest.pop('time')}"] if "time" in rest else []
    parts += [
        level if len(level) > 2 and level[0].isalpha() else f"{name} {level}" for name, level in rest.items()
    ]
    return ", ".join([FAMILIES[family], *parts, *time])


def title_of(estimate: RealEstimate) -> str:
    if estimate.family == "product":
        return estimate.parameter
    return described(estimate.family, estimate.levels)


def series_of(found: Prediction, components: bool = True) -> list[RateSeries]:
    """Survival and moves, each over the times at which it is sound. `found` is from `over_years`."""
    groups: dict[str, list[int]] = {}
    for position, each in enumerate(found.estimates):
        if each.family in ("phi", "psi") and each.flag not in ("fixed", "confounded"):
            levels = {name: level for name, level in each.levels.items() if name != "time"}
            groups.setdefault(described(each.family, levels), []).append(position)
    series = []
    for name, every in groups.items():
        kept = [position for position in every if not found.estimates[position].flag] or every
        members, parts = [found.estimates[position] for position in kept], None
        if components and len(kept) >= FEWEST_YEARS and not members[0].flag:
            values = np.array([each.estimate for each in members])
            with suppress(InputError):  # the times are tied to one another, as by a trend
                parts = variance_components(values, found.covariance[np.ix_(kept, kept)])
                parts = replace(
                    parts, years=tuple(each.levels.get("time", each.parameter) for each in members)
                )
        series.append(
            RateSeries(name, members, kept, [found.estimates[p] for p in every if p not in kept], parts)
        )
    return series


def joined(parts: Sequence[Prediction]) -> Prediction:
    """Taken as independent."""
    estimates = tuple(each for part in parts for each in part.estimates)
    return Prediction(estimates, block_diag(*(part.covariance for part in parts)))


def is_yearly(fit: CaptureFit) -> bool:
    """Whether the values of a series are for single years."""
    return fit.scope.seasonal or abs(float(np.median(fit.scope.intervals)) - 1) <= NEAR_A_YEAR


def as_rates(fit: CaptureFit, series: Sequence[RateSeries], covariance: Array, source: str) -> Estimates:
    """An estimate for each series of yearly rates: its mean over time, and its true SD between years."""
    scope = fit.scope
    short = f"from records of only {span_words(covered(scope))}" * (covered(scope) < 1)
    weights, items = np.zeros((len(series), len(covariance))), []
    for row, each in zip(weights, series, strict=True):
        first, parts = each.members[0], each.components
        row[each.positions] = parts.weights if parts else 1 / len(each.members)
        value = parts.mean if parts else float(np.mean([member.estimate for member in each.members]))
        se = parts.mean_se if parts else float(np.sqrt(np.abs(row @ covariance @ row)))
        flag = FLAGS.get(first.flag, "leaves out times on the boundary" * each.biased)
        item = Estimate(
            each.name + ", mean over time" * ("time" in first.levels),
            value,
            None if first.flag else se,
            "transition",
            tuple(level for name, level in first.levels.items() if name != "time"),
            parts.sd if parts and is_yearly(fit) else None,
            move_span(scope),
            flag=flag or short,
            period_assumed=not scope.dated,
        )
        if first.family == "phi":
            item = replace(item, role="survival", period=1, apparent=fit.specification.kind != "known-fate")
        items.append(item)
    ses = np.array([item.se or np.inf for item in items])
    correlation = weights @ covariance @ weights.T / np.outer(ses, ses)
    np.fill_diagonal(correlation, 1)
    return Estimates(items, source, correlation)
