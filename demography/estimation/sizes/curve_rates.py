"""From a fitted curve to a model's rates, whatever way the model writes that vital rate.

The named formula's own rates r are solved so that its curve equals the fitted one. With J the slopes of
that curve in r, and G those of the fitted curve in its coefficients, J D = G gives the covariance D V Dᵀ.
Both equalities are checked. Where either fails, the formula is replaced by the fitted one, with new rates.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from ...arrays import Array
from ...errors import InputError, require
from ...files.scenarios import as_tables, drop_variation
from ...model.evaluator import Evaluator
from ...model.formula import Call, Chain, Formula, Node, names_in, parse
from ...model.mesh import Mesh
from ...model.model import Model
from ...model.population import Population
from ...model.scenario import Scenario
from ...model.stacks import STEP
from ..curves import CurveFit, Kind
from ..estimates import Estimate, Estimates

_GROWTH = ("next_size", "next size", "size next", "grow")
_WORDS = {
    "survival": ("surviv", "alive"),
    "growth": _GROWTH,
    "bertalanffy": _GROWTH,
    "litter": ("litter", "clutch", "fecund", "eggs"),
}
_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class CurveRates:
    scenario: Scenario  # the one to put `estimates` on; it has the new formula if that was replaced
    estimates: Estimates
    curve: Array  # the model's formula at the estimates, on its mesh
    replaced: bool
    unchanged: tuple[str, ...]  # labels of the formula's rates that keep their values
    dropped: tuple[str, ...]  # labels of those that only the old formula used


def curves_of(definition: Population) -> dict[str, str]:
    """The named formulas that a curve of size could stand for, with their labels."""
    formulas = definition.step_labels.items() if definition.mesh else ()
    return {name: spec.label for name, spec in formulas if "z1" not in definition.sizes_in(name)}


def likely_curve(definition: Population, kind: Kind) -> str:
    """The one formula whose name or label says that it is this vital rate, or ""."""
    for word in _WORDS[kind]:
        found = [name for name, label in curves_of(definition).items() if word in f"{name} {label}".lower()]
        if found:
            return found[0] if len(found) == 1 else ""
    return ""


def place_curve(
    scenario: Scenario, name: str, fit: CurveFit, sizes: Array, source: str, spread: bool = True
) -> CurveRates:
    """Estimates that make the formula `name` equal `fit`, which was fitted to animals of these `sizes`.

    With `spread`, the SD about a growth curve is offered as the SD of the model's growth.
    """
    definition, mesh = scenario.definition, scenario.evaluator.mesh
    if definition.sites:
        raise InputError(
            f"{scenario.model.name} has sites, and a fitted curve goes only to a model without them. "
            "Enter its coefficients under My model, for the sites that it is for."
        )
    require(name, curves_of(definition), "curve of size", scenario.model.name)
    assert mesh
    if np.mean((sizes >= mesh.lower) & (sizes <= mesh.upper)) < 0.8 or np.ptp(sizes) < mesh.width:
        raise InputError(
            f"Your sizes run from {sizes.min():g} to {sizes.max():g}, and the model's from {mesh.lower:g} to "
            f"{f'{mesh.upper:g} {mesh.unit}'.strip()}. Give them in the model's unit, or change its limits."
        )
    core, kept = _split(definition, name, fit.kind)
    own = _only_behind(definition, name, core, kept)
    rates = definition.rates
    free = [n for n, rate in rates.items() if n in own and rate.kind != "switch" and not rate.driver]
    observed = Mesh(max(sizes.min(), mesh.lower), min(sizes.max(), mesh.upper), 25)
    matched = _matched(scenario, core, free, fit, observed)
    if matched:
        values, slopes = matched
        others = [n for n in definition.rates_in([core]) if n not in values]
    else:
        scenario, values = _replaced(scenario, name, fit, kept, own)
        slopes, others = np.eye(len(values)), [n for n in rates if n in own]
    covariance = slopes @ fit.covariance @ slopes.T
    ses, now = np.sqrt(np.diag(covariance)), scenario.definition
    apparent = fit.kind == "survival"
    items = [
        Estimate(now.rates[n].label, value, se or None, words=(n,), apparent=apparent, coefficient_of=n)
        for (n, value), se in zip(values.items(), ses.tolist(), strict=True)
    ]
    if spread and fit.sd and (sd_rate := _growth_sd(now, name)):
        se = fit.sd / math.sqrt(2 * (fit.rows - len(fit.terms)))
        items.append(Estimate(now.rates[sd_rate].label, fit.sd, se, words=(sd_rate,)))
    correlation, scale = np.eye(len(items)), np.where(ses > 0, ses, 1)
    correlation[: len(ses), : len(ses)] = covariance / np.outer(scale, scale)
    np.fill_diagonal(correlation, 1)
    curve = _curve(scenario, now.steps.formulas[name], values, mesh)
    labels = tuple(rates[n].label for n in others)
    unchanged, dropped = (labels, ()) if matched else ((), labels)
    return CurveRates(scenario, Estimates(items, source, correlation), curve, not matched, unchanged, dropped)


def _split(definition: Population, name: str, kind: Kind) -> tuple[Formula, list[Node]]:
    """The part of a formula that the fit describes, and the factors that stay.

    Thresholds stay, and so do a litter's probabilities, such as the share of daughters.
    """
    formula = definition.steps.formulas[name]

    def stays(node: Node) -> bool:
        if isinstance(node, Call):
            return node.function in ("above", "between") or (kind, node.function) == ("litter", "logistic")
        if isinstance(node, str) and node in definition.steps.formulas:
            return all(map(stays, _factors(definition.steps.formulas[node].tree)))
        rate = definition.rates.get(node) if isinstance(node, str) else None
        return kind == "litter" and rate is not None and rate.kind == "probability"

    factors = _factors(formula.tree)
    core = " * ".join(_text(node) for node in factors if not stays(node))
    return parse(core or "1", formula.place), list(filter(stays, factors))


def _factors(node: Node) -> list[Node]:
    if isinstance(node, Chain) and all(operator == "*" for operator, _ in node.rest):
        return [factor for part in node.operands for factor in _factors(part)]
    return [node]


def _text(node: Node) -> str:
    match node:
        case Call(function, arguments):
            return f"{function}({', '.join(map(_text, arguments))})"
        case Chain(first, rest):
            return f"({_text(first)}{''.join(f' {operator} {_text(operand)}' for operator, operand in rest)})"
        case str():
            return node
    return f"({node!r})" if node < 0 else repr(node)


def _only_behind(definition: Population, name: str, core: Formula, kept: list[Node]) -> frozenset[str]:
    """The rates and formulas that act through `core` alone, so that changing them changes nothing else."""
    steps = definition.steps
    behind = steps.behind(core.names)
    users = [*definition.life_cycle_formulas(), *definition.removal_formulas(), *definition.mature]
    waiting = {n for formula in users for n in formula.names}.union(*map(names_in, kept))
    waiting |= steps.formulas.keys() - behind
    elsewhere = {name, "z"}
    while waiting := waiting - elsewhere:
        elsewhere |= waiting
        waiting = {n for step in waiting & steps.formulas.keys() for n in steps.formulas[step].names}
    return behind - elsewhere


def _curve(scenario: Scenario, formula: Formula, values: Mapping[str, float], mesh: Mesh) -> Array:
    evaluator = Evaluator(scenario.definition.steps, {**scenario.values, **values}, mesh, strict=False)
    return np.broadcast_to(evaluator(formula), (mesh.cells,))


def _matched(
    scenario: Scenario, core: Formula, free: list[str], fit: CurveFit, observed: Mesh
) -> tuple[dict[str, float], Array] | None:
    """Values of the rates that give the fitted curve, and their slopes in its coefficients."""
    definition, mesh = scenario.definition, scenario.evaluator.mesh
    assert mesh

    def slopes(values: Mapping[str, float]) -> Array:
        evaluator = Evaluator(definition.steps, {**scenario.values, **values}, observed, strict=False)
        level = np.broadcast_to(evaluator(core), (observed.cells,))
        steepness = {"survival": level * (1 - level), "litter": level}.get(fit.kind, 1)
        nudged = [evaluator.nudged(name, STEP * 1j)(core) for name in values]
        return np.column_stack([np.imag(curve) / STEP / steepness for curve in nudged])

    def named(point: Array) -> dict[str, float]:
        return dict(zip(start, point.tolist(), strict=True))

    def misfit(point: Array) -> Array:
        return fit.link(_curve(scenario, core, named(point), observed)) - fit.linked(observed.sizes)

    with np.errstate(all="ignore"):
        start: dict[str, float] = {}
        for name in free:  # of rates that only act together, such as k × days, the first is estimated
            columns = slopes(trial := start | {name: definition.rates[name].value})
            columns = columns / np.linalg.norm(columns, axis=0)
            if np.isfinite(columns).all() and np.linalg.matrix_rank(columns, 1e-9) == len(trial):
                start = trial
        if not start or not np.isfinite(misfit(point := np.array([*start.values()]))).all():
            return None
        try:
            point = least_squares(
                misfit, point, lambda p: slopes(named(p)), x_scale="jac", xtol=1e-15, gtol=1e-15, max_nfev=60
            ).x
            columns, wanted = slopes(named(point)), fit.gradient(observed.sizes)
            lengths, needed = np.linalg.norm(columns, axis=0), np.linalg.norm(wanted, axis=0)
            scaled = np.linalg.lstsq(columns / lengths, wanted / needed)[0]
        except ValueError:
            return None
        if not np.abs(columns / lengths @ scaled - wanted / needed).max() < _TOLERANCE:
            return None
        # A term that the fit lacks, such as the curvature of a line, is exactly 0 and has no SE.
        unmoved = np.abs(scaled).max(axis=1) < _TOLERANCE
        scaled[unmoved], point[unmoved & (np.abs(point) * lengths < _TOLERANCE)] = 0, 0
        values = named(point)
        target = fit.at(mesh.sizes)
        gap = np.abs(_curve(scenario, core, values, mesh) - target)
    bounds = [definition.rates[name].bounds for name in values]
    allowed = all(low <= value <= high for value, (low, high) in zip(point, bounds, strict=True))
    equal = np.all(gap <= _TOLERANCE * (np.abs(target) + np.median(np.abs(target))))
    return (values, scaled * needed / lengths[:, None]) if allowed and equal else None


def _replaced(
    scenario: Scenario, name: str, fit: CurveFit, kept: list[Node], unused: frozenset[str]
) -> tuple[Scenario, dict[str, float]]:
    tables, label = as_tables(scenario, whole=False), scenario.definition.step_labels[name].label
    for key in ("rates", "formulas"):
        tables[key] = {n: spec for n, spec in tables.get(key, {}).items() if n not in unused}
    drop_variation(tables, unused)
    values = {}
    for term, value, se in zip(fit.terms, fit.coefficients.tolist(), fit.ses.tolist(), strict=True):
        new, reach = f"{name}_{term}", max(4 * se, abs(value) / 100) or 1
        while any(new in tables.get(key, {}) for key in ("rates", "formulas", "removal")):
            new += "_fitted"
        values[new] = value
        slider = [float(f"{end:.4g}") for end in (value - reach, value + reach)]
        tables["rates"][new] = {"value": value, "label": f"{label}: {term}", "slider": slider, "group": label}
        tables["rates"][new] |= {"origin": "estimated"}
    curve = fit.formula(list(values))
    factors = [f"({curve})" if kept and fit.kind not in ("survival", "litter") else curve, *map(_text, kept)]
    tables["formulas"][name] |= {"formula": " * ".join(factors)}
    model = Model.from_dict(tables, "The model with the fitted curve")
    return replace(scenario, model=model, population="", rates={}, ses={}, yearly_sds={}), values


def _growth_sd(definition: Population, name: str) -> str | None:
    """The rate s in normal(z1, name, s)."""

    def spreads(node: Node) -> Iterator[Node]:
        match node:
            case Call("normal", ("z1", mean, sd)) if mean == name:
                yield sd
            case Call(arguments=parts) | Chain(operands=parts):
                yield from (sd for part in parts for sd in spreads(part))

    formulas = [*definition.steps.formulas.values(), *definition.life_cycle_formulas()]
    found = [sd for formula in formulas for sd in spreads(formula.tree)]
    return next((rate for rate in definition.rates if found and all(sd == rate for sd in found)), None)
