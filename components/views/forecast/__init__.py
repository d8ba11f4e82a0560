"""Numbers of whole females in the years ahead, and the one overall risk."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from demography import InputError
from demography.arrays import Array
from demography.formats import capital
from demography.management import outcomes
from demography.management.crowding import FORMS
from demography.management.forecasts import Forecast, forecast
from demography.management.outcomes import Outcome
from demography.management.risk import MOST_RUNS, RedList, RiskSource, risk_sources
from demography.progress import Progress, part_of
from demography.wording import forecast as words
from demography.wording import risk, site_outcomes

from ...drawing import figures
from ...drawing.blocks import Block, Chart, DataTable, Folded, Text
from ...drawing.working import Working
from ...page import Page, View, gathered
from ..shared import risks
from .options import ForecastOptions, read_options

_AT_ONCE = 0.15  # seconds
_FOLD = 20  # times the start, past which a site's mean leaves the figure
_ENDS = {0.05: "Lowest 1 in 20", 0.95: "Highest 1 in 20"}


def draw(page: Page) -> Iterator[Block]:
    options = read_options(page)
    try:
        finding, rest = _answer(page, options)
    except InputError as error:
        finding, rest = [Text(str(error), "problem")], []
    yield from (Folded("", finding), Folded("", rest[:2]), options.blocks[0], Folded("", rest[2:]))
    yield from options.blocks[1:]


def _answer(page: Page, options: ForecastOptions) -> tuple[list[Block], list[Block]]:
    made = replace(forecast(page.scenario, **options.arguments), counted=options.counted)
    futures, schedule = made.futures, made.schedule
    threatened = page.scenario.model.file.goal != "control"

    def work(progress: Progress) -> tuple[Outcome, list[RiskSource], RedList | None]:
        found = outcomes.outcome(futures, schedule, part_of(progress, 0, 2))
        sources = risk_sources(futures, schedule, found, part_of(progress, 2, 4))
        return (
            found,
            sources,
            replace(made, progress=part_of(progress, 3, 4)).red_list if threatened else None,
        )

    seconds = outcomes.seconds(futures, schedule)
    checks = outcomes.seconds(replace(futures, runs=min(futures.runs, MOST_RUNS)), schedule, spread=False)
    whole = seconds + checks * (2 + threatened * 100 / schedule.years)
    # The risk follows a slider, so the rest goes to a job sooner than other work does.
    waiting, done = gathered(page.slow(f"Simulating {futures.runs:,} runs", 3 * whole, work))
    found = done[0] if done else _at_once(made, seconds)
    if found is None:
        return waiting, []
    doubts = " ".join(made.notes) or risk.understated(futures)
    first: list[Block] = [Text(f"{words.finding(made, found)} {risk.included(futures)}")]
    rest: list[Block] = [_chances(made, found), _numbers(made, found, options.log), *waiting]
    rest += _sites(made, found) if found.sites else []
    rest += risks.understated(page.scenario, doubts)
    rest.append(Text(f"{risk.timing(page.scenario, schedule, found)} {words.compensation(made)}".strip()))
    rest += risks.explained(*done[1:]) if done else []
    rest += [Text(caution, "caution") for caution in risk.cautions(futures, schedule, found)]
    crowding = (
        f" Crowding, with K = {futures.density.scale:,g}: {FORMS[futures.density.form]}."
        if futures.density
        else ""
    )
    source = "The animals, the years and the danger level are shared with Plan." * options.from_plan
    return first, [*rest, Text(f"{risk.assumptions(futures)}{crowding}", "note", hint=source)]


def _at_once(made: Forecast, seconds: float) -> Outcome | None:
    """All the runs if they are quick; or else the exact curves alone, or as many runs as there is time for."""
    futures, schedule = made.futures, made.schedule
    if seconds <= _AT_ONCE:
        return made.overall
    fewer = risks.within(futures, [schedule], _AT_ONCE)
    return outcomes.outcome(fewer, schedule, spread=False) if fewer else None


def _numbers(made: Forecast, found: Outcome, log: bool) -> Chart:
    schedule, simulation = made.schedule, found.simulation
    years, traces = np.arange(schedule.years + 1), list[figures.Part]()
    tallest = simulation.quantiles[0.75] if simulation else found.mean
    top, floor = figures.steady([2 * max(found.mean[0], schedule.threshold, 1)], tallest), 0.5 if log else 0

    def shown(values: Array) -> Array:
        """Held just outside the axis where it leaves it."""
        return np.clip(values, floor / 2, 2 * top)

    if simulation:
        spread = {share: shown(values) for share, values in simulation.quantiles.items()}
        traces += map(figures.unlisted, figures.band(years, spread[0.25], spread[0.75], "Half of the runs"))
        traces += [figures.faint(years, spread[share], name) for share, name in _ENDS.items()]
        traces.append(figures.line(years, spread[0.5], "Typical"))
    traces.append(figures.line(years, shown(found.mean), "Mean", dash="dot"))
    if found.catch.any():
        traces.append(figures.line(years[1:], shown(found.catch[1:]), "Mean catch", 2))
    rules = [figures.rule(schedule.threshold, "Danger")] if schedule.threshold else []
    y = figures.axis(capital(risk.who(made.scenario, made.counted)), (floor, top), log=log)
    figure = figures.figure(traces, figures.time_axis(schedule.years), y, rules)
    return Chart(
        "Numbers",
        figure,
        6,
        "Typical is the median, and half of the runs are in the band." * bool(simulation),
    )


def _chances(made: Forecast, found: Outcome) -> Chart:
    schedule, years = made.schedule, np.arange(made.schedule.years + 1)
    traces = [figures.line(years, found.extinction_probability, "None left")]
    if schedule.threshold:
        traces.append(figures.line(years, found.risk_curve, f"Ever {schedule.threshold:,} or fewer", 1))
    futures = made.futures
    if (futures.draws > 1 or futures.environment or futures.catastrophe) and made.constant_years:
        traces.append(
            figures.faint(years, made.constant_years.extinction_probability, "Births and deaths alone")
        )
    top = min(figures.steady([0.25], found.risk_curve, 1), 1)
    mark = figures.note(
        schedule.years, found.risk, risk.chance(found.risk, found), left=True, below=found.risk > 0.85 * top
    )
    x, y = figures.time_axis(schedule.years), figures.axis("Chance", (-0.02 * top, 1.02 * top), percent=True)
    used = replace(futures, runs=len(found.finals))
    return Chart(
        "Chance of extinction",
        figures.figure(traces, x, y, annotations=[mark]),
        6,
        risk.method(used, [found]),
    )


def _sites(made: Forecast, found: Outcome) -> Iterator[Block]:
    scenario, schedule = made.scenario, made.schedule
    years, labels = np.arange(schedule.years + 1), scenario.axis.site_labels
    if len(labels) <= len(figures.COLOURS):
        who, x = capital(risk.who(scenario, made.counted)), figures.time_axis(schedule.years)
        means = np.array([one.mean for one in found.sites.values()])
        top = figures.steady([2 * max(means[:, 0].max(), 1)], np.minimum(means, _FOLD * found.mean[0] + 1000))
        for title, curves, y in [
            (
                "Chance that each site is empty",
                [one.empty_probability for one in found.sites.values()],
                figures.axis("Chance", (-0.02, 1.02), percent=True),
            ),
            ("Mean numbers at each site", np.minimum(means, 2 * top), figures.axis(who, (0, top))),
        ]:
            traces = [figures.line(years, curve, labels[site], site) for site, curve in enumerate(curves)]
            yield Chart(title, figures.figure(traces, x, y))
    header, rows = site_outcomes.outcome_table(scenario, schedule, found, risk.who(scenario, made.counted))
    yield DataTable("Each site", header, rows, 12, "A site is empty when it has no female of any stage.")


_MATHS = Working(
    "One simulated step",
    ["survivors of class j ~ Multinomial(nⱼ, U₁ⱼ, U₂ⱼ, …)", "daughters in class i ~ Poisson(Σⱼ Lᵢⱼ bⱼ)"],
    "nⱼ is the females of class j that removal spares, and bⱼ those of them that live to breed. U is that "
    "year's survival and L its mean litter of daughters. A risk is the share of runs in which it happens.",
)

VIEW = View(
    "forecast",
    "Outlook",
    1,
    "Forecast",
    "How many will there be, and could they die out?",
    draw,
    maths=_MATHS,
)
