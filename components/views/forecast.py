"""Numbers of whole females in the years ahead, and the chance that none is left."""

from collections.abc import Iterator
from dataclasses import replace

from demography import limits
from demography.management import outcomes
from demography.management.forecasts import forecast
from demography.wording import forecast as words

from ..drawing.blocks import Block, Text
from ..drawing.working import Working
from ..page import Page, View


def draw(page: Page) -> Iterator[Block]:
    scenario = page.scenario
    start = page.text(
        "start",
        "Females at the start",
        "50",
        str,
    )
    years = page.whole("years", "Years ahead", 30, 1, limits.YEARS, slider=(1, 100))
    found = forecast(scenario, start, years)
    seconds = outcomes.seconds(found.futures, found.schedule)
    overall = yield from page.slow("Simulating", seconds, lambda work: replace(found, progress=work).overall)
    if overall:
        yield Text(words.finding(found, overall))
    yield page.options()


_MATHS = Working(
    "One simulated step",
    ["survivors of class j ~ Multinomial(nⱼ, U₁ⱼ, U₂ⱼ, …)", "daughters in class i ~ Poisson(Σⱼ Lᵢⱼ bⱼ)"],
    "nⱼ is the females of class j that removal spares, and bⱼ those of them that live to breed. U is that "
    "year's survival and L its mean litter of daughters. A risk is the share of runs in which it happens.",
)

VIEW = View(
    "forecast", "Plan", 5, "Forecast", "How many will there be, and could they die out?", draw, maths=_MATHS
)
