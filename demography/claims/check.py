"""Computing each claim and judging it against the published figure."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from pydantic import ValidationError

from ..errors import InputError, require
from ..model.evaluator import Evaluator, Steps
from ..model.formula import Formula, parse
from ..model.model import Model
from ..model.scenario import Scenario
from ..model.schema import ClaimSpec, MeasureSpec
from ..results import ResultList
from .measures import MEASURES

Status = Literal["reproduced", "within rounding", "calibrated", "differs", "not checkable"]


@dataclass(frozen=True)
class CheckedClaim:
    study: str
    claim: str
    source: str
    published: float | list[float] | None  # a list is a range
    computed: float | None
    status: Status
    note: str
    decimals: int  # as the paper prints it
    monte_carlo: bool = False  # what is allowed for is the paper's random draws, not rounding

    @property
    def agreement(self) -> str:
        """`status`, with the two reasons for a small gap told apart."""
        chance = self.monte_carlo and self.status == "within rounding"
        return "within Monte Carlo error" if chance else self.status


def check_claims(model: Model) -> ResultList[CheckedClaim]:
    """Every claim in the model's file, computed at the published rates.

    Args:
        model: A model whose file holds claims, as the five studies do.
    """
    published = Scenario(model)
    terms = {name: measured(published, spec, f"terms.{name}") for name, spec in model.file.terms.items()}
    checked = ResultList[CheckedClaim]()
    for number, claim in enumerate(model.file.claims, 1):
        place = f"claims, item {number}"
        value = measured(published, claim.value, place) if claim.value else math.nan
        if claim.formula:
            value = evaluated(parse(claim.formula, f"{model.name}, {place}"), terms)
        checked.append(
            CheckedClaim(
                study=model.study or model.name,
                claim=claim.text,
                source=claim.source,
                published=claim.between or claim.published,
                computed=value if math.isfinite(value) else None,
                status=_status(claim, value),
                note=claim.note,
                decimals=claim.decimals,
                monte_carlo=claim.monte_carlo,
            )
        )
    return checked


def claimed_of(model: Model, claim: ClaimSpec) -> list[Scenario]:
    """The populations that a claim is computed from."""
    names = sorted(parse(claim.formula, model.name).names) if claim.formula else []
    specs = [claim.value] if claim.value else [model.file.terms[name] for name in names]
    return [Scenario(model, name) for name in dict.fromkeys(spec.population for spec in specs)]


def _status(claim: ClaimSpec, value: float) -> Status:
    if not (claim.value or claim.formula):
        return "not checkable"
    if not math.isfinite(value):
        return "differs"
    low, high = claim.between or [claim.published or 0.0] * 2
    gap = max(low - value, value - high)
    rounds_to_it = gap <= 0.5 * 10.0**-claim.decimals
    if not rounds_to_it and gap > claim.tolerance:
        return "differs"
    if claim.calibrated:
        return "calibrated"
    return "reproduced" if rounds_to_it else "within rounding"


def evaluated(formula: Formula, terms: Mapping[str, float]) -> float:
    """A formula of measured terms; NaN where it fails."""
    for name in formula.names:
        require(name, terms, "term", formula.place)
    return float(Evaluator(Steps({}), terms, strict=False)(formula))


def measured(scenario: Scenario, spec: MeasureSpec, place: str) -> float:
    """With the spec's settings on top of the scenario's, or of another population's own. NaN if undefined."""
    place = f"{scenario.model.name}, {place}"
    function = MEASURES[require(spec.measure, MEASURES, "measure", place)]
    try:
        base = Scenario(scenario.model, spec.population) if spec.population else scenario
        value = function(base.with_rates(**spec.set).with_efforts(**spec.effort), **(spec.model_extra or {}))
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{place}, {first['loc'][0]}: {first['msg']} for {spec.measure}.") from None
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return math.nan if value is None else value
