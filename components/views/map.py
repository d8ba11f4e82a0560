"""λ against one rate, and over any two, with the line at which numbers hold steady."""

from collections.abc import Iterator

import numpy as np

from demography import Scenario
from demography.analysis.batch import lambdas_over, seconds_each
from demography.analysis.surface import Surface, points_for, surface, values_of
from demography.arrays import Array
from demography.management import target_wording as words
from demography.management.targets import rank_rates, seconds_to_rank
from demography.model.rate import Rate
from demography.progress import Progress
from demography.wording import fixed, ranked_rates

from .. import figures
from ..blocks import Block, Chart, Text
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
        found = yield from page.slow(
            "Drawing the map",
            points**2 * each,
            lambda progress: surface(scenario, across.name, up.name, plausible, progress),
        )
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
    found = {one.rate: one for one in rank_rates(page.scenario, 1.0, [rate.name for rate in chosen])}
    said = []
    for rate in chosen:
        one, label = found[rate.name], rate.label.lower()
        said.append(
            f"{rate.label} cannot hold numbers steady on its own."
            if one.value is None
            else f"Numbers hold steady if {label} alone is {words.needed(rate, one)} "
            f"(now {words.amount(rate, one.present)})."
        )
    return " ".join(said)


def _axis(rate: Rate, values: Array) -> figures.Part:
    title = f"{rate.label}, {rate.symbol}" if rate.symbol else rate.label
    return figures.axis(title, (values[0], values[-1]), rate.unit)


def _curve(page: Page, rate: Rate, values: Array, lambdas: Array, width: int) -> Chart:
    traces = [
        figures.line(values, lambdas, "λ"),
        figures.points([page.scenario.values[rate.name]], [page.result.lambda_], "Now"),
    ]
    y = figures.axis("λ", (0, figures.steady([1, page.published.lambda_], lambdas, 1.5)))
    figure = figures.figure(traces, _axis(rate, values), y, [figures.rule(1, "λ = 1")], hovermode="x")
    figure["data"][1]["hoverinfo"] = "skip"
    caption = "Click to set the slider." + _gaps(lambdas)
    return Chart(f"λ against {rate.label.lower()}", figure, width, caption, _HEIGHT, (f"set.{rate.name}",))


def _map(page: Page, across: Rate, up: Rate, found: Surface) -> Block:
    lambdas = found.lambdas[np.isfinite(found.lambdas)]
    if not len(lambdas):
        return Text("The model's formulas fail at every pair of values tried. Choose other rates.", "caution")
    # The colours are fixed, so that they hold still in a drag and white is always λ = 1.
    (heat,) = figures.heat(found.lambdas, "λ", 1.5, found.x, found.y, signed=True)
    heat |= {"zmin": 0.5, "zsmooth": "best", "hoverongaps": False}
    heat["hovertemplate"] = "%{x:.3~g}, %{y:.3~g}: λ = %{z:.3f}<extra></extra>"
    heat["colorbar"] |= {"tickvals": [0.5, 0.75, 1, 1.25, 1.5], "title": {"text": "λ"}}
    heat["colorbar"]["ticktext"] = ["≤ 0.5", "0.75", "1", "1.25", "≥ 1.5"]
    traces = [heat]
    if lambdas.min() < 1 < lambdas.max():
        caption = "Numbers grow on the blue side of the line and shrink on the orange side."
        traces.append(
            {key: heat[key] for key in "xyz"}
            | {
                "type": "contour",
                "name": "λ = 1",
                "contours": {"coloring": "none", "start": 1, "end": 1, "size": 1},
                "line": {"color": figures.INK, "width": 2},
                "showlegend": True,
                "showscale": False,
            }
        )
    else:
        caption = f"λ never crosses 1 here: it runs from {fixed(lambdas.min())} to {fixed(lambdas.max())}."
    if page.scenario.rates.keys() & {across.name, up.name}:
        traces.append(
            figures.points([across.value], [up.value], page.reference, symbol="x-thin-open", size=7)
        )
    traces.append(figures.points([page.scenario.values[across.name]], [page.scenario.values[up.name]], "Now"))
    for trace in traces[1:]:
        trace["hoverinfo"] = "skip"  # so that a click always lands on the map
    figure = figures.figure(traces, _axis(across, found.x), _axis(up, found.y), plot_bgcolor=figures.FAINT)
    for axis in ("xaxis", "yaxis"):
        figure["layout"][axis] |= {"showgrid": False, "zeroline": False}
    caption += " Click to set both sliders." + _gaps(found.lambdas)
    return Chart("λ over both rates", figure, 7, caption, _HEIGHT, (f"set.{across.name}", f"set.{up.name}"))


def _gaps(lambdas: Array) -> str:
    return " The model's formulas fail where there is a gap." if np.isnan(lambdas).any() else ""


VIEW = View(
    "map",
    "Plan",
    2,
    "Two rates",
    "Which pairs of rates keep the population growing?",
    draw,
    lambda scenario: bool(_sliding(scenario)),
)
