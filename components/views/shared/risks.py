"""The options and marks for bad years and uncertainty that the Forecast and Eradication views share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from demography import InputError
from demography.analysis.stochastic.environments import Environment
from demography.arrays import Array
from demography.errors import in_range
from demography.management.catastrophes import Catastrophe
from demography.management.varying import refused_years

from ...drawing import figures
from ...page import Page
from .variable_years import read_environment

ALIKE = "Years alike"
FOLDED = "Bad years and catastrophes"
_CHANCE, _CHANCE_LABEL = "forecast.catastrophe_chance", "Catastrophe: chance in a year (%)"


@dataclass(frozen=True)
class YearsOption:
    environment: Environment | None
    problems: tuple[str, ...] = ()


def read_variation(page: Page) -> YearsOption:
    """Queues the switch for variable years. Years that are refused are taken as alike, with the reason."""
    try:
        return YearsOption(read_environment(page, allow_none=True))
    except InputError as error:
        return YearsOption(None, (refused_years(error),))


def has_catastrophes(page: Page) -> bool:
    """For a view that does not offer them, but must say that it leaves them out."""
    return page.read(_CHANCE, lambda text: in_range(text, _CHANCE_LABEL, 0, 100), 0.0) > 0


def read_catastrophe(page: Page) -> Catastrophe | None:
    chance = page.number(_CHANCE, _CHANCE_LABEL, 0, 0, 100, (0, 50))
    toll = page.number("forecast.catastrophe_toll", "Share that it kills (%)", 50, 0, 100, (0, 100))
    return Catastrophe(chance / 100, toll / 100) or None


def band(times: ArrayLike, ends: Array, top: float = 1, floor: float = 0) -> list[figures.Part]:
    """What the rates' standard errors leave open, held within the axis."""
    lower, upper = np.clip(ends, floor, top)
    return figures.band(times, lower, upper, "Rates unsure (95%)", figures.UNSURE)
