"""λ against one rate, and over any two, with the line at which numbers hold steady."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from demography import Scenario
from demography.analysis.batch import Surface, lambdas_over, points_for, seconds_each, surface, values_of
from demography.arrays import Array
from demography.formats import fixed, in_sentence
from demography.management.targets import is_met, rank_rates, seconds_to_rank
from demography.model.rate import Rate
from demography.progress import Progress
from demography.wording import targets as words
from demography.wording.growth import ranked_rates

from ..drawing import figures
from ..drawing.blocks import Block, Chart, Text
from ..drawing.working import Working
from ..page import Page, View

_HEIGHT = 350


def _sliding(scenario: Scenario) -> dict[str, Rate]:
    return {name: rate for name, rate in scenario.definition.rates.items() if rate.kind != "switch"}


def draw(page: Page) -> Iterator[Block]:
    scenario = page.scenario
    chosen = _chosen(page)
    plausible = (
        page.choice("span", "Over", {"slider": "Whole sliders", "range": "Plausible ranges"}) == "range"
    )
    points, each = points_for(scenario), seconds_each(scenario)
    along = values_of(scenario, chosen[0].name, points, plausible)

    def one_rate(progress: Progress) -> tuple[str, Array]:
        return _finding(page, chosen), lambdas_over(scenario, {chosen[0].name: along}, progress)

    seconds = seconds_to_rank(scenario, len(chosen)) + points * each
    line = yield from page.slow("Working out λ", seconds, one_rate)
    if line:
        yield Text(line[0])
    yield page.options()
    if line:
        yield _curve(page, chosen[0], along, line[1], 5 if len(chosen) > 1 else 12)
    if len(chosen) > 1:
        across, up = chosen
        work = partial(surface, scenario, across.name, up.name, plausible)
        found = yield from page.slow("Drawing the map", points**2 * each, work)
        if found:
            yield _map(page, across, up, found)


def _chosen(page: Page) -> list[Rate]:
    """By default the model's first rate, against the main rate that λ responds to most."""
    rates = _sliding(page.scenario)
    labels = {name: rate.label for name, rate in rates.items()}
    across = page.choice("x", "Across", labels)
    del labels[across]
    if not labels:
        return [rates[across]]
    if page.state.get(page.key("y")) == across:
        del page.state[page.key("y")]
    leading = (
        name for name, _ in ranked_rates(page.published) if name in labels and not rates[name].advanced
    )
    return [rates[across], rates[page.choice("y", "Up", labels, next(leading, ""))]]


def _finding(page: Page, chosen: list[Rate]) -> str:
    if is_met(page.result.lambda_, 1):
        return "Numbers already hold steady at these rates."
    found = {one.rate: one for one in rank_rates(page.scenario, 1.0, [rate.name for rate in chosen])}
    ways = [
        f"if {in_sentence(rate.label)} alone is {words.needed(rate, one)} (now {words.amount(rate, one.present)})"
        for rate in chosen
        if (one := found[rate.name]).value is not None
    ]
    stuck = [
        f"{r.label} cannot hold numbers steady on its own." for r in chosen if found[r.name].value is None
    ]
    return " ".join([f"Numbers hold steady {', or '.join(ways)}."] * bool(ways) + stuck)


def _axis(rate: Rate, values: Array, grid: bool = True) -> figures.Part:
    title = f"{rate.label}, {rate.symbol}" if rate.symbol else rate.label
    return figures.axis(title, (values[0], values[-1]), rate.unit, grid=grid)


def _curve(page: Page, rate: Rate, values: Array, lambdas: Array, width: int) -> Chart:
    traces = [
        figures.line(values, lambdas, "λ"),
        figures.inert(figures.points([page.scenario.values[rate.name]], [page.result.lambda_], "Now")),
    ]
    y = figures.axis("λ", (0, figures.steady([1, page.published.lambda_], lambdas, 1.5)))
    figure = figures.figure(traces, _axis(rate, values), y, [figures.rule(1, "λ = 1")], hovermode="x")
    title, sets = f"λ against {in_sentence(rate.label)}", (f"set.{rate.name}",)
    return Chart(title, figure, width, _gaps(lambdas).strip(), _HEIGHT, sets, hint="Click to set the slider.")


def _map(page: Page, across: Rate, up: Rate, found: Surface) -> Block:
    lambdas = found.lambdas[np.isfinite(found.lambdas)]
    if not len(lambdas):
        return Text("The model's formulas fail at every pair tried.", "caution", hint="Choose other rates.")
    if lambdas.min() < 1 < lambdas.max():
        caption = "Numbers grow on the blue side of the line and shrink on the orange side."
    else:
        caption = f"λ never crosses 1 here: it runs from {fixed(lambdas.min())} to {fixed(lambdas.max())}."
    marks = [figures.points([page.scenario.values[across.name]], [page.scenario.values[up.name]], "Now")]
    if page.scenario.rates.keys() & {across.name, up.name}:
        marks.insert(
            0, figures.points([across.value], [up.value], page.reference, symbol="x-thin-open", size=7)
        )
    traces = [*figures.growth_map(found.x, found.y, found.lambdas), *map(figures.inert, marks)]
    x, y = _axis(across, found.x, grid=False), _axis(up, found.y, grid=False)
    figure = figures.figure(traces, x, y, plot_bgcolor=figures.FAINT)
    caption, sets = caption + _gaps(found.lambdas), (f"set.{across.name}", f"set.{up.name}")
    return Chart("λ over both rates", figure, 7, caption, _HEIGHT, sets, hint="Click to set both sliders.")


def _gaps(lambdas: Array) -> str:
    return " The model's formulas fail where there is a gap." if np.isnan(lambdas).any() else ""


VIEW = View(
    "map",
    "What matters",
    3,
    "Two rates",
    "Which pairs of rates keep the population growing?",
    draw,
    lambda scenario: bool(_sliding(scenario)),
    maths=Working(
        "λ over two rates",
        ["A(x, y) w = λ w", "the line: λ(x, y) = target"],
        "The matrix A is built again and solved at each pair of values x and y, with every other rate held still.",
    ),
)
