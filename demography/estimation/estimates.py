"""Estimates from any kind of field data, and putting them on a model's rates."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from typing import Any, Literal

import numpy as np

from ..arrays import Array
from ..errors import InputError, require
from ..files.scenarios import as_model, as_tables, drop_variation, keep_sites_apart, mark_adapted, write_rate
from ..model.model import Model
from ..model.rate import Rate
from ..model.scenario import Scenario

RateKind = Literal["survival", "transition", "catchability", "other"]

_YOURS = ", with your estimates"
APPARENT = "Survival from recaptures is apparent survival: an animal that leaves counts as dead, so λ may be too low."


@dataclass(frozen=True)
class Estimate:
    name: str  # as the fit shows it
    value: float
    se: float | None = None  # None where it cannot be trusted or was not estimated
    role: RateKind = "other"
    words: tuple[str, ...] = ()  # of which the rate's name or label may hold some: a state, or a usual name
    yearly_sd: float | None = None
    period: float | None = None  # the years that it is for; a survival or a move is converted to its rate's
    apparent: bool = False
    flag: str = ""  # why it is not sound, if it is not
    coefficient_of: str = ""  # for a coefficient of a fitted curve, the one rate that it can go to
    period_assumed: bool = False  # the records do not say what `period` is


@dataclass(frozen=True, eq=False)
class Estimates:
    items: Sequence[Estimate]
    source: str  # the data and the fitted model, in words
    correlation: Array | None = None  # among `items`; None if they are independent
    simulated: bool = False


def proposed_rates(scenario: Scenario, estimates: Estimates) -> dict[int, str]:
    """Those of `named_rates` whose periods agree too. A name alone is not enough."""
    rates, step = scenario.definition.rates, scenario.model.file.time_step
    named = named_rates(scenario, estimates).items()
    return {at: name for at, name in named if _periods_agree(estimates.items[at], rates[name], step)}


def named_rates(scenario: Scenario, estimates: Estimates) -> dict[int, str]:
    """A rate for each sound estimate that names it and no other, by position, unless two name the same."""
    rates = scenario.definition.rates.values()
    named: dict[int, str] = {}
    for position, estimate in enumerate(estimates.items):
        if estimate.flag or not _moves_on(estimate, scenario.axis.stages):
            continue
        fitting = [rate.name for rate in rates if _fits(estimate, rate)]
        exact = [name for name in fitting if name in estimate.words]
        if len(exact or fitting) == 1:
            named[position] = (exact or fitting)[0]
    names = list(named.values())
    return {position: name for position, name in named.items() if names.count(name) == 1}


def _moves_on(estimate: Estimate, stages: Sequence[str]) -> bool:
    """False for a move, unless it is from one of the model's stages to the next."""
    if estimate.role != "transition" or not estimate.words:
        return True
    move = tuple(word.casefold() for word in estimate.words[-2:])
    return any(move == pair for pair in pairwise(stage.casefold() for stage in stages))


def _periods_agree(estimate: Estimate, rate: Rate, step: float) -> bool:
    if estimate.period is None:  # such as a catchability, or the survival of a nest
        return rate.period is None or estimate.role == "other"
    if estimate.period_assumed or rate.period is None:
        return False
    # Survival over a whole step is a power of any other. Part of a step may be a risk of its own.
    return _same(rate.period, estimate.period) or (estimate.role == "survival" and _same(rate.period, step))


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=0.01)


def period_for(estimate: Estimate, rate: Rate, step: float) -> float | None:
    """The years to which an estimate is converted for this rate, if it is."""
    wanted = rate.period or step
    converts = estimate.role in ("survival", "transition") and estimate.period is not None
    return wanted if converts and not _same(wanted, estimate.period or 0) else None


def companions(scenario: Scenario, name: str) -> list[str]:
    """The rates that multiply this one in a cell of the matrix, with periods that make up one step with its own."""
    rates, matrix = scenario.definition.rates, as_tables(scenario, whole=False).get("matrix", {})
    for row in [*matrix.get("survival", []), *matrix.get("fertility", [])]:
        for factors in ([part.strip() for part in str(cell).split("*")] for cell in row):
            periods = {each: rates[each].period or 0 for each in factors if each in rates}
            others = [each for each, period in periods.items() if period and each != name]
            if periods.get(name) and others and _same(sum(periods.values()), scenario.model.file.time_step):
                return others
    return []


def _fits(estimate: Estimate, rate: Rate) -> bool:
    def words_in(text: str) -> set[str]:
        return set(text.casefold().replace("_", " ").split())

    own = words_in(f"{rate.name} {rate.label} {rate.symbol}")
    if rate.name in estimate.words or estimate.role == "other":
        return rate.name in estimate.words
    if estimate.role == "transition":
        return bool(own & {"ψ", "maturation"})
    return estimate.role in own and all(words_in(word) <= own for word in estimate.words)


def with_estimates(
    scenario: Scenario, estimates: Estimates, chosen: Mapping[int, str], whole_steps: Collection[int] = ()
) -> Model:
    """The scenario's population as a user's model, with the estimate at each position put on its rate.

    Such a rate loses its old spreads, its plausible range, its correlations and its column of yearly
    values, all of which described other data.

    An estimate at a position in `whole_steps` is for the product of its rate and that rate's `companions`.
    They keep their values and lose their spreads, since the estimate's own are those of the product.
    """
    known, step = scenario.definition.rates, scenario.model.file.time_step
    names = [require(name, known, "rate", "Estimates") for name in chosen.values()]
    held = {position: companions(scenario, chosen[position]) for position in whole_steps}
    names += [name for others in held.values() for name in others]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"{known[twice].title} is given two estimates. Choose one.")
    _check_curve(estimates, chosen)
    data = as_model(scenario, whole=False).file.as_data()

    def write(name: str, changes: dict[str, Any]) -> None:
        keep_sites_apart(data, data, scenario, name, changes)
        write_rate(data, data, name, changes)

    for name in names:
        write(name, dict.fromkeys(["se", "interval", "yearly_sd", *["range"] * (name in chosen.values())]))
    for position, name in chosen.items():
        estimate, others = estimates.items[position], held.get(position, [])
        source = ("Simulated data: " if estimates.simulated else "") + estimates.source
        source += f" ({estimate.flag})" * bool(estimate.flag)
        source += f", divided by {' and '.join(others)}" * bool(others)
        rate = replace(known[name], period=step) if others else known[name]
        rest = math.prod(scenario.values[other] for other in others)
        write(name, _spec(estimate, rate, step, rest) | {"source": source})
    drop_variation(data, names)
    for pair in _correlations(estimates, chosen):
        # Estimates at different sites are drawn apart.
        (one, _, site), (other, _, other_site) = (name.partition("@") for name in pair["rates"])
        if site == other_site:
            table = data["sites"][site] if site else data
            kept = [old for old in table.get("correlations", []) if {*old["rates"]} != {one, other}]
            table["correlations"] = [*kept, pair | {"rates": [one, other]}]
    cautions = [data.get("caution", "")]
    cautions += [APPARENT] * any(estimates.items[position].apparent for position in chosen)
    cautions += ["Some rates were estimated from simulated data."] * estimates.simulated
    data["caution"] = " ".join(
        [cautions[0], *(text for text in cautions[1:] if text not in cautions[0])]
    ).strip()
    mark_adapted(data)
    if "paper" in data:
        data.pop("direct", None)  # the paper's own λ is for the paper's animals
        data["name"] = data["name"].removesuffix(_YOURS) + _YOURS
    return Model.from_dict(data, "The model with these estimates")


def curve_coefficients(estimates: Estimates) -> dict[int, str]:
    """The rate of each coefficient of a fitted curve, by position."""
    return {at: each.coefficient_of for at, each in enumerate(estimates.items) if each.coefficient_of}


def _check_curve(estimates: Estimates, chosen: Mapping[int, str]) -> None:
    curve = curve_coefficients(estimates)
    if curve.keys() & chosen.keys() and not curve.items() <= chosen.items():
        names = ", ".join(estimates.items[position].name for position in curve)
        raise InputError(
            f"{names}: only together do these give the fitted curve. Send each to its own rate, or none."
        )


def _spec(estimate: Estimate, rate: Rate, step: float, rest: float) -> dict[str, Any]:
    """For k times its period, a survival S becomes S^k and a move ψ becomes 1 − (1 − ψ)^k. It is then divided
    by `rest`. Its spreads follow by the delta method."""
    value, slope = estimate.value, 1.0
    if (wanted := period_for(estimate, rate, step)) and estimate.period and 0 < value < 1:
        power, move = wanted / estimate.period, estimate.role == "transition"
        kept_on = 1 - value if move else value
        value, slope = 1 - kept_on**power if move else kept_on**power, power * kept_on ** (power - 1)
    if rest != 1:
        if value > rest or not rest:
            raise InputError(
                f"{estimate.name} is {value:.3g}, but the rates that {rate.title} multiplies already allow "
                f"only {rest:.3g}. Raise those first."
            )
        value, slope = value / rest, slope / rest
    spreads = {"se": estimate.se, "yearly_sd": estimate.yearly_sd}
    kept = {key: float(slope * sd) for key, sd in spreads.items() if sd and math.isfinite(sd)}
    return {"value": rate.checked(value), "origin": "estimated", **kept}


def _correlations(estimates: Estimates, chosen: Mapping[int, str]) -> list[dict[str, Any]]:
    if estimates.correlation is None:
        return []
    pairs = combinations([position for position in chosen if estimates.items[position].se], 2)
    values = {(i, j): float(np.clip(estimates.correlation[i, j], -1, 1)) for i, j in pairs}
    return [{"rates": [chosen[i], chosen[j]], "value": r} for (i, j), r in values.items() if abs(r) > 1e-12]
