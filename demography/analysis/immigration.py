"""The immigration that would explain why a direct estimate of λ exceeds the life cycle's.

A life cycle built from apparent survival loses emigrants and gains no immigrants; a direct estimate
counts both (Whiting et al. 2008). If i immigrants arrive for each resident, in the residents' own mix
of stages, then λ_direct = λ + i.
"""

from dataclasses import dataclass

from ..model.schema import DirectSpec
from .uncertainty.draws import Z95


@dataclass(frozen=True)
class Immigration:
    """Below 0, more animals are lost than the life cycle says."""

    per_resident: float  # a year
    share: float  # of each year's population that has just arrived
    interval: tuple[float, float] | None  # 95%, from the direct estimate's SE alone


def immigration(yearly_lambda: float, direct: DirectSpec) -> Immigration:
    gap = direct.value - yearly_lambda
    # Growth cannot be below 0, so no more than every resident can be lost.
    interval = (max(gap - Z95 * direct.se, -yearly_lambda), gap + Z95 * direct.se) if direct.se else None
    return Immigration(gap, gap / direct.value, interval)
