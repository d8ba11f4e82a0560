"""The immigration that would explain why a direct estimate of λ exceeds the life cycle's.

A life cycle built from apparent survival loses emigrants and gains no immigrants; a direct estimate
counts both (Whiting et al. 2008). If i immigrants arrive for each resident, in the residents' own mix
of stages, then λ_direct = λ + i.
"""

from dataclasses import dataclass

from ..model.scenario import Subject
from ..model.schema import DirectSpec
from ..results import ResultList
from .summary import analyze
from .uncertainty.draws import Z95


@dataclass(frozen=True)
class Immigration:
    """Below 0, more animals are lost than the life cycle says."""

    estimate: str
    per_resident: float  # a year
    share: float  # of each year's population that has just arrived
    interval: tuple[float, float] | None  # 95%, from the direct estimate's SE alone


def immigration(scenario: Subject) -> ResultList[Immigration]:
    """The immigration that each of the model's direct estimates of this population's λ implies.

    Args:
        scenario: A scenario, or a model at its own rates.
    """
    result = analyze(scenario)
    model, here = result.scenario.model, result.scenario.population
    own = [direct for direct in model.file.direct if model.population(direct.population).name == here]
    return ResultList(implied_by(result.yearly_lambda, direct) for direct in own)


def implied_by(yearly_lambda: float, direct: DirectSpec) -> Immigration:
    gap = direct.value - yearly_lambda
    # Growth cannot be below 0, so no more than every resident can be lost.
    interval = (max(gap - Z95 * direct.se, -yearly_lambda), gap + Z95 * direct.se) if direct.se else None
    return Immigration(direct.label, gap, gap / direct.value, interval)
