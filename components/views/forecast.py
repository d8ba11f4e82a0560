"""Numbers of whole females in the years ahead, and the chance that none is left."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from demography import InputError, limits
from demography.arrays import Array
from demography.errors import whole_number
from demography.management.bands import Band
from demography.management.branching import read_start
from demography.management.density import BIRTHS, FORMS, Density, crowdable
from demography.management.forecasts import RUNS, Forecast
from demography.management.simulation import Plan, Simulation
from demography.management.varying import refused_years
from demography.model.counts import MOST_ANIMALS, counts_by_class, how_to_count
from demography.wording import forecast as words

from ..drawing import figures
from ..drawing.blocks import Block, Chart, Text
from ..drawing.working import Working
from ..page import Page, View, gathered
from .shared import risks

_HASTE = 3  # the exact curve follows a slider, so the runs go to a job sooner than other work does


def draw(page: Page) -> Iterator[Block]:
    scenario = page.scenario
    start = page.text(
        "start",
        "Females at the start",
        "50",
        lambda text: read_start(scenario, text, "Females at the start"),
        f"A total. Or: {how_to_count(scenario.axis)}",
    )
    years = page.whole("years", "Years ahead", 30, 1, limits.YEARS, slider=(1, 100))
    threshold = page.whole("threshold", "Danger level (females)", 0, 0, MOST_ANIMALS)
    effort_years = _years(page, "effort_years", "Years of removal effort") if scenario.efforts else None
    options = [page.options()]
    variation, catastrophe = risks.read_variation(page), risks.read_catastrophe(page)
    options.append(page.options(folded=risks.FOLDED))
    releases, release_years = _yearly(page, "release", "Females released each year")
    removals, removal_years = _yearly(page, "removal", "Females removed each year")
    options.append(page.options(folded="Yearly releases and removals"))
    density = _density(page)
    options.append(page.options(folded="Crowding (density dependence)"))
    runs, seed = page.whole("runs", "Runs", RUNS, 1, limits.RUNS), page.seed()
    log = page.choice("axis", "Axis of numbers", {"linear": "Linear", "log": "Logarithmic"}) == "log"
    options.append(page.options(folded="Runs, seed and axis"))

    plan = Plan(start, years, threshold, effort_years, releases, release_years, removals, removal_years)
    forecast = Forecast(scenario, plan, density, None, catastrophe)
    problems, simulation, band = list(variation.problems), None, None

    def simulated(made: Forecast) -> tuple[list[Block], Simulation | None]:
        label, seconds = f"Simulating {runs:,} runs", _HASTE * made.seconds(runs)
        return gathered(page.slow(label, seconds, lambda progress: made.simulate(runs, seed, progress)))

    try:
        try:
            varied = replace(forecast, environment=variation.environment)
            (waiting, simulation), forecast = simulated(varied), varied
        except InputError as error:
            if not variation.environment:
                raise
            waiting, simulation = simulated(forecast)
            problems.append(refused_years(error))
        finding, compensation = words.finding(forecast, simulation), words.compensation(forecast)
    except InputError as error:
        yield Text(str(error), "problem")
        yield from options
        return
    try:
        seconds = _HASTE * forecast.band_seconds()
        drawing, band = gathered(
            page.slow("Drawing the rates", seconds, lambda work: forecast.band(seed, work))
        )
        waiting += drawing
    except InputError as error:
        problems.append(str(error))
    yield Text(finding)
    yield from (Text(problem, "caution") for problem in problems)
    yield options[0]
    if forecast.constant_years.exact or simulation:
        yield _numbers(forecast, simulation, band, log)
        yield _chances(forecast, simulation, band)
    yield from waiting
    if compensation:
        yield Text(compensation)
    yield from (Text(caution, "caution") for caution in words.cautions(forecast, simulation))
    if unsure := words.uncertainty(forecast, band):
        yield Text(unsure, "note")
    yield from options[1:]
    environment = forecast.simulated_years if simulation else forecast.environment
    yield Text(f"Counts are of females. {words.assumptions(environment, catastrophe)}", "note")


def _years(page: Page, name: str, label: str) -> int | None:
    def parse(text: str) -> int | None:
        return whole_number(text, label, 0, limits.YEARS) if text.strip() else None

    return page.text(name, label, "", parse, "Every year")


def _yearly(page: Page, kind: str, label: str) -> tuple[Array | None, int | None]:
    def parse(text: str) -> Array | None:
        return counts_by_class(page.scenario.axis, text, label) if text.strip() else None

    counts = page.text(f"{kind}s", label, "", parse, how_to_count(page.scenario.axis))
    return counts, _years(page, f"{kind}_years", f"Years of {kind}s")


def _density(page: Page) -> Density | None:
    form = page.choice("density", "As numbers rise", {"none": "No effect", **FORMS})
    if form == "none":
        return None
    label = "Females above which rates fall" if form == "ceiling" else "Females at which rates are halved"
    scale = page.number("density_scale", label, 200, 1, MOST_ANIMALS)
    rates = page.several("density_rates", "Rates that crowding lowers", crowdable(page.scenario), [BIRTHS])
    return Density(form, scale, tuple(rates)) if rates else None


def _numbers(forecast: Forecast, simulation: Simulation | None, band: Band | None, log: bool) -> Chart:
    plan, known = forecast.plan, forecast.exact or simulation or forecast.constant_years.exact
    assert known
    years, rules = np.arange(plan.years + 1), []
    traces: list[figures.Part] = []
    tallest = [known.mean, *([simulation.quantiles[0.95]] if simulation else [])]
    top = figures.steady([2 * max(plan.start.total, plan.threshold, 1)], tallest)
    floor = 0.5 if log else 0

    def shown(values: Array) -> Array:
        """Held just outside the axis where it leaves it."""
        return np.clip(values, floor / 2, 2 * top)

    if simulation:
        spread = {share: shown(values) for share, values in simulation.quantiles.items()}
        traces += figures.band(years, spread[0.05], spread[0.95], "90% of runs")
        traces += map(figures.unlisted, figures.band(years, spread[0.25], spread[0.75], "50% of runs"))
        traces.append(figures.line(years, spread[0.5], "Median", dash="dot"))
    if band:
        traces += risks.band(years, band.mean, 2 * top, floor / 2)
    # Variable years hardly move the mean, so the reference would only hide beneath it.
    if forecast.constant_years.exact and (forecast.catastrophe or (forecast.varies and not simulation)):
        traces.append(figures.faint(years, shown(forecast.constant_years.exact.mean), risks.ALIKE))
    if forecast.exact or simulation:
        traces.append(figures.line(years, shown(known.mean), "Mean"))
    if known.catch.any():
        traces.append(figures.line(years[1:], shown(known.catch[1:]), "Mean catch", 2))
    if plan.threshold:
        rules.append(figures.rule(plan.threshold, "Danger"))
    x, y = figures.time_axis(plan.years), figures.axis("Females", (floor, top), log=log)
    chance = "good and bad years, and " * forecast.varies
    luck = f"Blue is luck: {chance}who lives and breeds. Half of the runs are in the darker part."
    caption = luck if simulation else ""
    return Chart("Numbers", figures.figure(traces, x, y, rules), 7, caption)


def _chances(forecast: Forecast, simulation: Simulation | None, band: Band | None) -> Chart:
    plan, known = forecast.plan, forecast.exact or simulation
    years = np.arange(plan.years + 1)
    traces = [figures.line(years, known.extinct, "None left")] if known else []
    if forecast.varies and forecast.constant_years.exact:
        traces.append(figures.faint(years, forecast.constant_years.exact.extinct, risks.ALIKE))
    if band:
        traces += risks.band(years, band.extinct)
    if simulation and plan.threshold:
        traces.append(figures.line(years, simulation.quasi_extinct, f"Ever {plan.threshold:,} or fewer", 1))
    x, y = figures.time_axis(plan.years), figures.axis("Chance", (-0.02, 1.02), percent=True)
    return Chart("Chance of extinction", figures.figure(traces, x, y), 5, words.method(forecast, simulation))


_MATHS = Working(
    "One simulated step",
    ["survivors of class j ~ Multinomial(nⱼ, U₁ⱼ, U₂ⱼ, …)", "daughters in class i ~ Poisson(Σⱼ Lᵢⱼ bⱼ)"],
    "nⱼ is the females of class j that removal spares, and bⱼ those of them that live to breed. U is that "
    "year's survival and L its mean litter of daughters. A risk is the share of runs in which it happens.",
)

VIEW = View(
    "forecast", "Plan", 5, "Forecast", "How many will there be, and could they die out?", draw, maths=_MATHS
)
