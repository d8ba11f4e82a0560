"""Estimates from any kind of field data, and putting them on a model's rates."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, Literal

import numpy as np

from ..arrays import Array
from ..errors import InputError, require
from ..files.scenarios import as_model, drop_variation, mark_adapted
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


@dataclass(frozen=True, eq=False)
class Estimates:
    items: Sequence[Estimate]
    source: str  # the data and the fitted model, in words
    correlation: Array | None = None  # among `items`; None if they are independent
    simulated: bool = False


def proposed_rates(scenario: Scenario, estimates: Estimates) -> dict[int, str]:
    """A rate for each sound estimate that names it and no other, by position, unless two name the same."""
    rates = scenario.definition.rates.values()
    proposed: dict[int, str] = {}
    for position, estimate in enumerate(estimates.items):
        fitting = [rate.name for rate in rates if not estimate.flag and _fits(estimate, rate)]
        exact = [name for name in fitting if name in estimate.words]
        if len(exact or fitting) == 1:
            proposed[position] = (exact or fitting)[0]
    names = list(proposed.values())
    return {position: name for position, name in proposed.items() if names.count(name) == 1}


def _fits(estimate: Estimate, rate: Rate) -> bool:
    def words_in(text: str) -> set[str]:
        return set(text.casefold().replace("_", " ").split())

    own = words_in(f"{rate.name} {rate.label} {rate.symbol}")
    if rate.name in estimate.words or estimate.role == "other":
        return rate.name in estimate.words
    if estimate.role == "transition":
        return bool(own & {"ψ", "maturation"})
    return estimate.role in own and all(words_in(word) <= own for word in estimate.words)


def with_estimates(scenario: Scenario, estimates: Estimates, chosen: Mapping[int, str]) -> Model:
    """The scenario's population as a user's model, with the estimate at each position put on its rate.

    Such a rate loses its old spreads, its plausible range, its correlations and its column of yearly
    values, all of which described other data.
    """
    known, step = scenario.definition.rates, scenario.model.file.time_step
    names = [require(name, known, "rate", "Estimates") for name in chosen.values()]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"{known[twice].title} is given two estimates. Choose one.")
    _check_curve(estimates, chosen)
    data = as_model(scenario, whole=False).file.as_data()
    for position, name in chosen.items():
        spec = {
            k: v for k, v in data["rates"][name].items() if k not in ("se", "interval", "yearly_sd", "range")
        }
        source = ("Simulated data: " if estimates.simulated else "") + estimates.source
        source += f" ({flag})" if (flag := estimates.items[position].flag) else ""
        data["rates"][name] = spec | _spec(estimates.items[position], known[name], step) | {"source": source}
    drop_variation(data, names)
    data["correlations"] += _correlations(estimates, chosen)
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


def _spec(estimate: Estimate, rate: Rate, step: float) -> dict[str, Any]:
    """A survival S for another span becomes S^k, and its spreads follow by the delta method."""
    value, slope = estimate.value, 1.0
    if estimate.period and value > 0:
        power = (rate.period or step) / estimate.period
        value, slope = value**power, power * value ** (power - 1)
    spreads = {"se": estimate.se, "yearly_sd": estimate.yearly_sd}
    kept = {key: float(slope * sd) for key, sd in spreads.items() if sd and math.isfinite(sd)}
    return {"value": rate.checked(value), "origin": "estimated", **kept}


def _correlations(estimates: Estimates, chosen: Mapping[int, str]) -> list[dict[str, Any]]:
    if estimates.correlation is None:
        return []
    pairs = combinations([position for position in chosen if estimates.items[position].se], 2)
    values = {(i, j): float(np.clip(estimates.correlation[i, j], -1, 1)) for i, j in pairs}
    return [{"rates": [chosen[i], chosen[j]], "value": r} for (i, j), r in values.items() if abs(r) > 1e-12]
