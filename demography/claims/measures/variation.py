"""Which rates vary between years, and what that does to λ."""

import math

from ...analysis.stochastic.covariance import yearly_variation
from ...analysis.stochastic.ltre import random_ltre
from ...errors import require
from ...model.scenario import Scenario
from . import measure


@measure
def yearly_variance_share(scenario: Scenario, rate: str) -> float:
    found = random_ltre(scenario)
    return float(found.shares[found.names.index(require(rate, found.names, "rate that varies", "rate"))])


@measure
def relative_cv(scenario: Scenario, rate: str) -> float | None:
    parts = yearly_variation(scenario)
    value = float(
        parts.relative_cvs[parts.names.index(require(rate, parts.names, "rate that varies", "rate"))]
    )
    return None if math.isnan(value) else value
