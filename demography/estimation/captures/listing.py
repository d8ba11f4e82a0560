"""Which estimates a fit lists, and the products that can be estimated of confounded ones."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Array
from .effects import Effects
from .prediction import describe, levels_for, linked, product_of
from .results import CaptureFit, Family, RealEstimate

MOST_LISTED = 600  # of one family

_Known = tuple[RealEstimate, Array]  # with its logit's gradient, or its row of the covariance's root


def listed(fit: CaptureFit) -> tuple[tuple[RealEstimate, ...], Array, list[str]]:
    """Survival, products, p, then ψ or λ; their covariance; and what was left out."""
    families: list[Family] = ["lambda" if f in ("f", "gamma") else f for f in fit.specification.formulas]
    found: dict[Family, list[_Known]] = {"phi": [], "product": []}
    confounded: dict[Family, list[_Known]] = {"p": []}
    notes = []
    for family in families:
        at = levels_for([fit], family)
        if len(at) > MOST_LISTED:
            notes.append(f"The model has {len(at):,} values of {family}; the first {MOST_LISTED} are listed.")
            at = at[:MOST_LISTED]
        names = _names(fit, family, at)
        at = [at[index] for index in names]
        rates = linked(fit, family, at)
        estimates, root = describe(fit, family, list(names.values()), rates)
        found[family] = list(zip(estimates, root, strict=True))
        confounded[family] = [
            k for k in zip(estimates, rates.slopes, strict=True) if k[0].flag == "confounded"
        ]
    found["product"] = list(_products(fit, confounded["phi"], confounded["p"]))
    pairs = [pair for family in found.values() for pair in family]
    root = np.array([row for _, row in pairs])
    return tuple(estimate for estimate, _ in pairs), root @ root.T, notes


def _names(fit: CaptureFit, family: Family, at: list[dict[str, str]]) -> dict[int, dict[str, str]]:
    """The levels that name each distinct rate. Under young:time, time does not matter to the old."""
    if family == "lambda":
        return dict(enumerate(at))
    effects = Effects(fit.scope, fit.specification, family)
    fixing = {name for fixed in fit.specification.fixed if fixed.family == family for name in fixed.levels}
    found: dict[tuple[tuple[str, str], ...], int] = {}
    for index, levels in enumerate(at):
        off = {name for name, level in levels.items() if effects.is_switch(name) and level == "no"}
        live = {name for term in effects.terms if not off & set(term) for name in term} | fixing | off
        if family == "psi":
            live |= {"state", "to"}
        if any(effects.by_step(name) is not None for name in live & set(effects.numbers)):
            live.add("time")
        found.setdefault(tuple(item for item in levels.items() if not off or item[0] in live), index)
    return {index: dict(levels) for levels, index in found.items()}


def _products(fit: CaptureFit, survivals: list[_Known], captures: list[_Known]) -> Iterator[_Known]:
    """Survival across missed occasions, and the last survival times the last p."""
    occasions, intervals = fit.scope.occasions, fit.scope.intervals

    def column(estimate: RealEstimate) -> int:
        time = estimate.levels.get("time")
        return occasions.index(time) if time in occasions else len(intervals) - (estimate.family == "phi")

    def following(last: RealEstimate, others: list[_Known]) -> list[_Known]:
        own = {name: level for name, level in last.levels.items() if name in (*fit.scope.factors, "state")}
        return [
            (other, slope)
            for other, slope in others
            if column(other) == column(last) + 1 and all(other.levels.get(n, v) == v for n, v in own.items())
        ]

    used: set[str] = set()
    for start in survivals:
        chain, ahead = [], [] if start[0].parameter in used else [start]
        while ahead:
            last, slope = ahead[0]
            chain.append((last, intervals[column(last)], slope))
            options = [chain, *([*chain, (p, 1.0, by_p)] for p, by_p in following(last, captures))]
            if product := next(filter(None, (product_of(fit, option) for option in options)), None):
                used |= {estimate.parameter for estimate, _, _ in chain}
                yield product
                break
            ahead = following(last, survivals)
