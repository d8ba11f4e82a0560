"""How an environmental driver moves λ."""

from ...analysis.stochastic.drivers import channel_names, driver_effects
from ...errors import require
from ...model.scenario import Scenario
from . import measure


@measure
def driver_share(scenario: Scenario, driver: str, through: str) -> float | None:
    """The percentage of the driver's effect on the variance of λ that comes through one named formula."""
    require(through, channel_names(scenario, driver), "formula that uses the driver", "through")
    channel = driver_effects(scenario, driver).get(through)
    return None if channel is None or channel.share is None else 100 * channel.share
