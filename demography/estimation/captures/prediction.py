"""Any rate of a fitted model, with its SE by the delta method and its interval from the link's scale."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from ...analysis.uncertainty.draws import Z95
from ...arrays import Array, Mask, Value
from ...errors import InputError, require, to_number
from ..records.histories import NOT_SAMPLED, Histories
from .cells import LINK_LIMIT, Cells
from .design import table_for
from .effects import AGE_CLASSES, Effects, age_labels
from .maximum import NEAR_BOUND
from .results import CaptureFit, Family, Flag, Prediction, Probabilities, RealEstimate, parameter_name

At = Mapping[str, str | float]

NOTICEABLE = 1e-3  # a change on the link's scale, along a direction whose largest change is 1
_MOST_LEVELS = 20_000


@dataclass(frozen=True, eq=False)
class LinkedRates:
    """Rates, each of which is `room` × the inverse link of something with the gradient `slopes`."""

    rates: Array
    slopes: Array  # (rates, coefficients)
    room: Array
    fixed: Mask
    uncovered: Mask
    boundary: Mask
    logarithmic: bool = False


def predict(fit: CaptureFit, family: Family, at: Sequence[At]) -> Prediction:
    """A fitted rate at chosen times, groups and covariates, with SEs by the delta method.

    Args:
        fit: From `fit_captures`.
        family: "phi", "p" or "psi"; for a Pradel model also "lambda", "f" or "gamma".
        at: A mapping for each estimate, such as {"time": "3", "group": "males", "mass": 110.0}. What the
            model does not use is ignored, and a covariate left out is at its mean. "time" is the occasion at
            which an interval starts, or for p the occasion itself. A move goes from "state" to "to".
    """
    estimates, root = describe(fit, family, at, linked(fit, family, at))
    return Prediction(tuple(estimates), root @ root.T)


def families_of(fit: CaptureFit, family: Family) -> list[Family]:
    """The fitted families from which `family` is had."""
    specification = fit.specification
    if specification.kind == "pradel" and family in ("lambda", "f", "gamma"):
        return [family] if family == specification.through else ["phi", specification.through]
    require(family, specification.formulas, "parameter", fit.name)
    return [family]


def linked(fit: CaptureFit, family: Family, at: Sequence[At]) -> LinkedRates:
    parts = [_fitted(fit, one, at) for one in families_of(fit, family)]
    if len(parts) == 1:
        return parts[0]
    survival, other = parts
    phi, by_phi = survival.rates, survival.slopes * _steepness(survival)[:, None]
    by_other = other.slopes * _steepness(other)[:, None]
    if fit.specification.through == "f":
        growth, by_growth = phi + other.rates, by_phi + by_other
    else:
        growth = phi / other.rates
        by_growth = (by_phi - growth[:, None] * by_other) / other.rates[:, None]
    rates, slopes = growth, by_growth
    if family == "f":
        rates, slopes = growth - phi, by_growth - by_phi
    elif family == "gamma":
        rates = phi / np.maximum(growth, 1e-100)
        slopes = (by_phi - rates[:, None] * by_growth) / np.maximum(growth, 1e-100)[:, None]
    steepness = rates * (1 - rates) if family == "gamma" else rates
    return LinkedRates(
        rates,
        slopes / np.maximum(steepness, 1e-100)[:, None],
        np.ones(len(at)),
        survival.fixed & other.fixed,
        survival.uncovered | other.uncovered,
        survival.boundary | other.boundary,
        family != "gamma",
    )


def _steepness(found: LinkedRates) -> Array:
    """The slope of each rate on its link."""
    return (
        found.rates if found.logarithmic else found.rates * (1 - found.rates / np.maximum(found.room, 1e-100))
    )


def moved_by(slopes: Array, directions: Array) -> Mask:
    if not directions.size:
        return np.zeros(len(slopes), bool)
    return np.asarray((np.abs(slopes @ directions) > NOTICEABLE).any(axis=1))


def _fitted(fit: CaptureFit, family: Family, at: Sequence[At]) -> LinkedRates:
    effects, solution, each = Effects(fit.scope, fit.specification, family), fit.solution, np.arange(len(at))
    count = len(effects.states) if family == "psi" else 1
    values = {}
    for name in effects.used:
        states = effects.by_state(name) if family == "psi" else None
        values[name] = np.array([_value(effects, name, one) for one in at]) if states is None else states
    cells = Cells(effects, values, (1, count, count, len(at)))
    matrix, uncovered = cells.design(solution.columns)
    linear = matrix @ np.array(solution.values)
    table = cells.real(linear)[0]
    if family == "psi":
        start, end = (np.array([_value(effects, name, one) for one in at], int) for name in ("state", "to"))
        rows = (start[:, None] * count + np.arange(count)) * len(at) + each[:, None]
        others = np.isnan(cells.fixed_values.ravel()[rows]) & (np.arange(count) != end[:, None])
        odds = np.exp(np.clip(linear[rows], -LINK_LIMIT, LINK_LIMIT)) * others
        odds /= -np.maximum(odds.sum(axis=1, keepdims=True), 1e-300)
        odds[each, end] = 1
        slopes = sum(odds[:, [to]] * matrix[rows[:, to]].toarray() for to in range(count))
        rates, room = table[start, end, each], cells.room[0, start, 0, each]
        fixed = ~np.isnan(cells.fixed_values[0, start, end, each]) | ~others.any(axis=1) | (room == 0)
        unknown = uncovered.ravel()[rows].any(axis=1)
    else:
        rates, slopes, room = table.ravel(), matrix.toarray(), np.ones(len(at))
        fixed, unknown = ~cells.free.ravel(), uncovered.ravel()
    near = (rates < NEAR_BOUND) | ((rates > room - NEAR_BOUND) & (family != "f"))
    boundary = near & moved_by(np.asarray(slopes), solution.edge) & ~fixed
    return LinkedRates(rates, np.asarray(slopes), room, fixed, unknown & ~fixed, boundary, family == "f")


def _value(effects: Effects, name: str, at: At) -> float:
    """A number, or the index of a level."""
    steps, place = effects.by_step(name), f"Predicting {effects.family}"
    if steps is not None and name not in at and "time" in at and name != "time":
        return float(steps[int(_value(effects, "time", at))])
    if name in effects.numbers and not effects.is_switch(name):
        if name in at:
            return to_number(at[name], f"{place}: {name}")
        return effects.scope.covariates[name].mean if steps is None else float(np.nanmean(steps))
    levels = effects.levels(name)
    if name not in at and len(levels) > 1:
        raise InputError(f"{place}: it depends on {name}. Choose one of {', '.join(levels[:20])}.")
    level = str(at.get(name, levels[0]))
    if name in AGE_CLASSES and effects.is_age(name) and level not in levels:
        return float(effects.age_class(np.array(_youngest(level))))
    index = levels.index(require(level, levels, f"level of {name}", place))
    return 1 - index if effects.is_switch(name) else index


def _youngest(label: str) -> float:
    return to_number(label.partition(" to ")[0].removesuffix("+"), "An age class")


def describe(
    fit: CaptureFit, family: Family, at: Sequence[At], found: LinkedRates
) -> tuple[list[RealEstimate], Array]:
    """The estimates, and a root of their covariance."""
    solution, steepness = fit.solution, _steepness(found)
    root = found.slopes @ solution.root if solution.columns else np.zeros((len(at), 0))
    blind = moved_by(found.slopes, solution.blind) & ~(found.boundary & (found.rates > 1 - NEAR_BOUND))
    estimates = []
    for index, one in enumerate(at):
        rate, room, error = float(found.rates[index]), found.room[index], float(np.linalg.norm(root[index]))
        flag: Flag = "" if fit.converged else "unconverged"
        figures: tuple[Value, Value, Value] = (None, None, None)
        if found.fixed[index]:
            flag, figures = "fixed", (0.0, rate, rate)
        elif found.uncovered[index] or blind[index]:
            flag = flag or "confounded"
        elif found.boundary[index]:
            flag, rate = flag or "boundary", float(round(rate)) if abs(rate - round(rate)) < 1e-4 else rate
        else:
            reach = np.array([-1, 1]) * min(Z95 * error, 200)
            ends = rate * np.exp(reach) if found.logarithmic else room * expit(logit(rate / room) + reach)
            figures = (float(error * steepness[index]), float(ends[0]), float(ends[1]))
        root[index] *= steepness[index] if figures[0] else 0
        levels = {name: level if isinstance(level, str) else f"{level:g}" for name, level in one.items()}
        name, period = parameter_name(family, levels), fit.scope.period_of(family)
        estimates.append(RealEstimate(name, family, levels, rate, *figures, flag, period))
    return estimates, root


def levels_for(fits: Sequence[CaptureFit], family: Family) -> list[dict[str, str]]:
    """Every combination of levels that any of the fits tells apart, for comparing or averaging them."""
    cuts = sorted({cut for fit in fits for cut in fit.specification.age_cuts})
    joined: list[dict[str, str]] = [{}]
    for fit in fits:
        for one in families_of(fit, family):
            effects = Effects(fit.scope, fit.specification, one)
            own = _finer(effects, fit.solution.levels[one], cuts)
            shared = [name for name in own[0] if name in joined[0]] if own and joined else []
            by_shared: dict[tuple[str, ...], list[dict[str, str]]] = {}
            for levels in own:
                by_shared.setdefault(tuple(levels[name] for name in shared), []).append(levels)
            pairs = [(old, by_shared.get(tuple(old[name] for name in shared), [])) for old in joined]
            if sum(len(matches) for _, matches in pairs) > _MOST_LEVELS:
                raise InputError(f"These models tell over {_MOST_LEVELS:,} rates apart. Choose simpler ones.")
            joined = [old | new for old, matches in pairs for new in matches if _possible(effects, old | new)]
    return joined


def _finer(effects: Effects, own: Sequence[dict[str, str]], cuts: Sequence[float]) -> list[dict[str, str]]:
    """`own`, with its age classes split at all of `cuts`."""
    found = list(own)
    for name in AGE_CLASSES:
        if found and name in found[0] and effects.is_age(name):
            within = {
                fine: effects.levels(name)[int(_value(effects, name, {name: fine}))]
                for fine in age_labels(cuts)
            }
            found = [one | {name: fine} for one in found for fine in within if within[fine] == one[name]]
    return found


def _possible(effects: Effects, levels: Mapping[str, str]) -> bool:
    """Whether the season agrees with the time, and the measures of age with each other."""
    scope = effects.scope
    if "time" in levels and effects.built_in("time"):
        if levels["time"] not in scope.occasions:  # a skipped one, which only another model tells apart
            return False
        column = scope.occasions.index(levels["time"])
        if any(levels.get(name, own[column]) != own[column] for name, own in scope.occasion_factors.items()):
            return False
    ages = {name: level for name, level in levels.items() if effects.is_age(name)}
    classes = "true_age" if effects.is_age("true_age") else "age"
    if "young" in ages and classes in ages:
        young = _youngest(ages[classes]) < effects.specification.age_cuts[0]
        if young != (ages["young"] == "yes"):
            return False
    return not (ages.get("new") == "yes" and _youngest(ages.get("age", "0")) > 0)


def probabilities(histories: Histories, fit: CaptureFit) -> Probabilities:
    """Each row's rates at the estimates. Ages count from the row's first capture."""
    rows, steps = np.arange(len(histories.codes)), len(histories.intervals)
    states = len(Effects(fit.scope, fit.specification, "phi").states)

    def table(family: Family) -> Array:
        effects = Effects(fit.scope, fit.specification, family)
        cells, profiles = table_for(histories, effects, rows)
        rates = cells.real(cells.design(fit.solution.columns)[0] @ np.array(fit.solution.values))
        shape = (len(rows), len(effects.columns), states, rates.shape[2])
        return np.broadcast_to(np.moveaxis(rates, 3, 0)[profiles], shape)

    capture = np.ones((*histories.codes.shape, states))
    if "p" in fit.specification.formulas:
        seen = table("p")[..., 0]
        capture[:, -seen.shape[1] :] = seen
        capture[histories.codes == NOT_SAMPLED] = 0
    moves = table("psi") if states > 1 else np.ones((len(rows), steps, 1, 1))
    return Probabilities(table("phi")[..., 0] ** histories.intervals[:, None], capture, moves)


def product_of(
    fit: CaptureFit, factors: Sequence[tuple[RealEstimate, float, Array]]
) -> tuple[RealEstimate, Array] | None:
    """The product of rates, each given with its power and its logit's gradient, if it can be estimated."""
    rate = math.prod(estimate.estimate**power for estimate, power, _ in factors)
    slope = np.sum([power * (1 - one.estimate) * slope for one, power, slope in factors], axis=0)
    slopes, no = slope[None] / max(1 - rate, 1e-100), np.zeros(1, bool)
    found = LinkedRates(np.array([rate]), slopes, np.ones(1), no, no, no)
    [whole], root = describe(fit, "product", [factors[0][0].levels], found)
    if whole.se is None:
        return None
    name = " * ".join(one.parameter + (f"^{power:g}" if power != 1 else "") for one, power, _ in factors)
    return replace(whole, parameter=name), root[0]
