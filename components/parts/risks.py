"""The options and marks for bad years and uncertainty that the Forecast and Eradication views share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from demography import InputError
from demography.analysis.environments import Environment
from demography.arrays import Array
from demography.management.catastrophes import Catastrophe

from .. import figures
from ..page import Page
from .variable_years import read_environment

ALIKE = "Years alike (exact)"
_UNKNOWN = 6  # a colour that nothing else in these views has


@dataclass(frozen=True)
class Variation:
    environment: Environment | None
    problems: tuple[str, ...] = ()


def read_variation(page: Page) -> Variation:
    """Queues the switch for variable years. Years that are refused are taken as alike, with the reason."""
    try:
        return Variation(read_environment(page, allow_none=True))
    except InputError as error:
        return Variation(None, (refused_years(error),))


def refused_years(error: InputError) -> str:
    return f"{error} Until then, the rates here are the same every year."


def read_catastrophe(page: Page) -> Catastrophe | None:
    chance = page.number("forecast.catastrophe_chance", "Chance in a year (%)", 0, 0, 100, (0, 50))
    toll = page.number("forecast.catastrophe_toll", "Share killed (%)", 50, 0, 100, (0, 100))
    return Catastrophe(chance / 100, toll / 100) or None


def band(times: ArrayLike, ends: Array, top: float = 1, floor: float = 0) -> list[figures.Part]:
    """Outlined, so that it reads apart from the range of the runs where the two overlap."""
    lower, upper = np.clip(ends, floor, top)
    traces = figures.band(times, lower, upper, "Rates unsure (95%)", _UNKNOWN)
    return [trace | {"line": trace["line"] | {"width": 1, "dash": "dot"}} for trace in traces]
