"""λ against removal effort, and which animals each method takes."""

from collections.abc import Iterator

from demography import Scenario, analyze
from demography.management.removal import RemovalCurve, effort_for, lambdas_at, removal_curve, selectivity
from demography.model.population import Method
from demography.wording import fixed, number, percent

from .. import figures
from ..blocks import Block, Chart, Controls, Text
from ..class_figures import by_class
from ..controls import choice
from ..page import Page, View


def draw(page: Page) -> Iterator[Block]:
    scenario = page.scenario
    methods = scenario.definition.methods
    curves = {name: removal_curve(scenario, name) for name in methods}
    yield Text(_finding(page, curves))
    # Methods share a figure when their efforts share an axis.
    by_axis: dict[float, list[RemovalCurve]] = {}
    for curve in curves.values():
        by_axis.setdefault(methods[curve.method].max_effort or curve.efforts[-1], []).append(curve)
    for together in by_axis.values():
        yield _curves(page, together)
    yield _selectivity(page, curves)
    if caution := scenario.model.file.removal_caution:
        yield Text(caution, "caution")
    yield Controls(_switches(scenario))


def _amount(method: Method, effort: float) -> str:
    return f"{number(effort)} {method.unit}" if method.catchability else percent(effort)


def _finding(page: Page, curves: dict[str, RemovalCurve]) -> str:
    scenario, now = page.scenario, page.result.lambda_
    untouched = analyze(scenario.without_removal()).lambda_ if scenario.efforts else now
    said = []
    if scenario.efforts and untouched > 0:
        said.append(
            f"This removal cuts λ by {percent(1 - now / untouched)}, from {fixed(untouched)} to {fixed(now)}."
        )
    for name, curve in curves.items():
        method = scenario.definition.methods[name]
        needed = effort_for(scenario, name, 1.0) if untouched > 1 else None
        if not method.catchability:
            holds = (
                f"Removing {percent(needed)} of the chosen animals each step holds numbers steady. "
                if needed
                else ""
            )
            said.append(f"{holds}Removing all of them leaves λ at {fixed(curve.floor)}.")
        else:
            holds = f"growth stops at {_amount(method, needed)}, and " if needed else ""
            said.append(
                f"With {method.label.lower()} alone, {holds}λ can never fall below {fixed(curve.floor)}."
            )
    return " ".join(said)


def _curves(page: Page, curves: list[RemovalCurve]) -> Chart:
    scenario, traces = page.scenario, []
    methods = scenario.definition.methods
    for curve in curves:
        name, shade = curve.method, list(methods).index(curve.method)
        effort = scenario.efforts.get(name, 0.0)
        traces.append(figures.line(curve.efforts, curve.lambdas, methods[name].label, shade))
        if scenario.efforts.keys() - {name}:
            both = removal_curve(scenario, name, alone=False)
            label = f"{methods[name].label}, on top of the rest"
            traces.append(figures.line(both.efforts, both.lambdas, label, shade, dash="dot"))
        now = lambdas_at(scenario, {**scenario.efforts, name: effort})
        traces.append(figures.points([effort], now, "Present effort", shade) | {"showlegend": False})
    first = methods[curves[0].method]
    units = " or ".join(dict.fromkeys(methods[curve.method].unit for curve in curves))
    x = figures.axis("Effort", unit=units) if first.catchability else figures.axis(first.label, percent=True)
    y = figures.axis("λ", (0, figures.steady([1, page.published.lambda_], curves[0].lambdas, 1.1)))
    figure = figures.figure(traces, x, y, [figures.rule(1, "λ = 1")])
    return Chart("λ against effort", figure, 7, "A dot marks the present effort.", 310)


def _selectivity(page: Page, curves: dict[str, RemovalCurve]) -> Chart:
    scenario = page.scenario
    methods = scenario.definition.methods
    efforts = scenario.efforts or {name: float(curve.efforts[-1]) / 5 for name, curve in curves.items()}
    series = {methods[name].label: selectivity(scenario, {name: efforts.get(name, 0.0)}) for name in methods}
    if len(scenario.efforts) > 1:
        series["Together"] = selectivity(scenario, efforts)
    example = " and ".join(_amount(methods[name], effort) for name, effort in efforts.items())
    caption = "At the present efforts." if scenario.efforts else f"No effort is set, so this shows {example}."
    y = figures.axis("Removed each step", (0, 1.02), percent=True)
    return Chart("Which animals are taken", by_class(page.result.projection, series, y), 5, caption, 310)


def _switches(scenario: Scenario) -> list[dict]:
    """The switches that removal depends on, beside the curves that they change."""
    definition = scenario.definition
    used = definition.steps.behind(
        name for formula in definition.removal_formulas() for name in formula.names
    )
    return [
        choice(
            f"set.{name}",
            rate.label,
            f"{scenario.values[name]:.0f}",
            dict(zip("01", rate.choices, strict=True)),
        )
        for name, rate in definition.rates.items()
        if rate.kind == "switch" and name in used
    ]


VIEW = View("removal", "Understand", 4, "Removal", "How much does removal lower λ?", draw)
