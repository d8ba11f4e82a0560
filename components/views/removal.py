"""λ against removal effort, and which animals each method takes."""

from collections.abc import Iterator, Mapping

from demography import InputError, Scenario, analyze
from demography.analysis.uncertainty.intervals import uncertain_rates, without_uncertainty
from demography.formats import capital, fixed, in_sentence, number, percent, step_name
from demography.management.removal import RemovalCurve, effort_for, lambdas_at, removal_curve, selectivity
from demography.management.removal_bands import RemovalBand, band_seconds, removal_bands
from demography.management.targets import is_met
from demography.model.population import Method

from ..drawing import controls, figures
from ..drawing.blocks import Block, Chart, Controls, Text
from ..drawing.class_figures import by_class
from ..drawing.pooling import Pooled
from ..drawing.tags import Tree
from ..page import Page, View, gathered
from .shared.maths import removal_maths

_EXAMPLE = 0.2  # of a slider, to show while no effort is set
_BARELY_GROWING = 1.01  # below this λ, the effort that stops growth is too small to plan on


def draw(page: Page) -> Iterator[Block]:
    scenario = page.scenario
    methods = scenario.definition.methods
    curves = {name: removal_curve(scenario, name) for name in methods}
    yield Text(_finding(page, curves))
    # Methods share a figure when their efforts share an axis.
    by_axis: dict[float, list[RemovalCurve]] = {}
    for curve in curves.values():
        by_axis.setdefault(methods[curve.method].max_effort or curve.efforts[-1], []).append(curve)
    remarks, bands = _bands(page, curves)
    for together in by_axis.values():
        yield _curves(page, together, bands)
    yield _selectivity(page, curves)
    yield from remarks
    if caution := scenario.model.file.removal_caution:
        yield Text(caution, "caution")
    yield Controls(_switches(scenario))


def _finding(page: Page, curves: dict[str, RemovalCurve]) -> str:
    scenario, now = page.scenario, page.result.lambda_
    methods = scenario.definition.methods
    untouched = analyze(scenario.without_removal()) if scenario.efforts else page.result
    said, before = [], untouched.lambda_
    if not before:
        return "λ is 0 even without removal: the population dies out by itself."
    if scenario.efforts:
        said.append(
            f"This removal cuts λ by {percent(1 - now / before)}, from {fixed(before)} to {fixed(now)}."
        )
    elif 1 < untouched.yearly_lambda < _BARELY_GROWING and not is_met(before, 1):
        said.append("Numbers barely grow, so a little removal starts a decline.")
    if untouched.yearly_lambda >= _BARELY_GROWING:
        needed = {name: effort_for(scenario, name, 1.0) for name in methods}
        if ways := [_described(scenario, {name: effort}, 2) for name, effort in needed.items() if effort]:
            said.append(
                f"At the best estimate, {' or '.join(ways)} {_each_step(scenario)} would stop the growth."
            )
    if all(method.catchability for method in methods.values()):
        floors = (
            f"{fixed(c.floor)} with {in_sentence(methods[name].label)} alone" for name, c in curves.items()
        )
        said.append(f"Even unlimited effort leaves λ at {', and '.join(floors)}.")
    else:
        for name, curve in curves.items():
            if not said:
                example = {name: float(curve.efforts[-1]) * _EXAMPLE}
                removing = f"{capital(_described(scenario, example))} {_each_step(scenario)}"
                said.append(
                    f"{removing} would take λ from {fixed(now)} to {fixed(lambdas_at(scenario, example)[0])}."
                )
            if round(curve.floor, 3):
                said.append(f"Even removing all of the chosen animals leaves λ at {fixed(curve.floor)}.")
    return " ".join(said)


def _bands(page: Page, curves: dict[str, RemovalCurve]) -> tuple[list[Block], dict[str, RemovalBand]]:
    """What to say under the curves, and the bands that are ready. The curves never wait for them."""
    scenario = page.scenario
    try:
        tops = {name: float(c.efforts[-1]) for name, c in curves.items() if uncertain_rates(scenario, [name])}
        if not tops:
            return [], {}
        remarks, bands = gathered(
            page.slow(
                "Working out the 95% bands",
                band_seconds(scenario, len(tops)),
                lambda progress: removal_bands(scenario, tops, progress=progress),
            )
        )
    except InputError as error:
        return [Text(f"There is no 95% band. {error} SEs are set under Confidence.", "caution")], {}
    for name, band in (bands or {}).items():
        if band.failed:
            failed = f"The formulas fail for {band.failed:,} of {band.draws:,} draws"
            label = in_sentence(scenario.method(name).label)
            remarks.append(Text(f"{failed}, which are left out of the band for {label}.", "caution"))
    return remarks, bands or {}


def _caption(scenario: Scenario, banded: list[str]) -> str:
    said = "A dot marks the present effort."
    if not banded:
        return said
    exact = len(without_uncertainty(scenario.with_efforts(**dict.fromkeys(banded, 1.0))))
    left_out = f", leaving out {exact} rate{'s' * (exact > 1)} with no SE" if exact else ""
    return f"{said} Purple is the 95% interval{left_out}."


def _curves(page: Page, curves: list[RemovalCurve], bands: dict[str, RemovalBand]) -> Chart:
    scenario = page.scenario
    traces: list[figures.Part] = []
    methods = scenario.definition.methods
    for curve in curves:
        name, shade = curve.method, list(methods).index(curve.method)
        effort = scenario.efforts.get(name, 0.0)
        if band := bands.get(name):
            shaded = figures.band(band.efforts, band.lower, band.upper, "95% interval", figures.UNSURE)
            traces += map(figures.unlisted, shaded)
        traces.append(figures.line(curve.efforts, curve.lambdas, methods[name].label, shade))
        if scenario.efforts.keys() - {name}:
            both = removal_curve(scenario, name, alone=False)
            label = f"{methods[name].label}, on top of the rest"
            traces.append(figures.line(both.efforts, both.lambdas, label, shade, dash="dot"))
        now = lambdas_at(scenario, {**scenario.efforts, name: effort})
        traces.append(figures.unlisted(figures.points([effort], now, "Present effort", shade)))
    first = methods[curves[0].method]
    units = " or ".join(dict.fromkeys(methods[curve.method].unit for curve in curves))
    x = figures.axis("Effort", unit=units) if first.catchability else figures.axis(first.label, percent=True)
    banded = [curve.method for curve in curves if curve.method in bands]
    highest = [*curves[0].lambdas, *(bands[name].upper[0] for name in banded)]
    # Room for a band is left before it arrives.
    spread = scenario.ses or any(rate.se or rate.interval for rate in scenario.definition.rates.values())
    y = figures.axis("λ", (0, figures.steady([1, page.published.lambda_], highest, 1.35 if spread else 1.1)))
    floors = [
        figures.note(c.efforts[-1], c.lambdas[-1], f"Never below {fixed(c.floor, 2)}", left=True, below=True)
        for c in curves
    ]
    lowest = min(range(len(curves)), key=lambda index: curves[index].lambdas[-1])
    marks = [floors[lowest]] * (curves[lowest].floor > 0.1)
    figure = figures.figure(traces, x, y, [figures.rule(1, "λ = 1")], annotations=marks)
    return Chart("λ against effort", figure, 7, _caption(scenario, banded), 310)


def _selectivity(page: Page, curves: dict[str, RemovalCurve]) -> Chart:
    scenario = page.scenario
    methods = scenario.definition.methods
    efforts = scenario.efforts or {
        name: float(curve.efforts[-1]) * _EXAMPLE for name, curve in curves.items()
    }
    series = {methods[name].label: selectivity(scenario, {name: efforts.get(name, 0.0)}) for name in methods}
    if len(scenario.efforts) > 1:
        series["Together"] = selectivity(scenario, efforts)
    example = " and ".join(_amount(scenario.method(name), effort, 3) for name, effort in efforts.items())
    caption = "At the present efforts." if scenario.efforts else f"No effort is set, so this shows {example}."
    y = figures.axis(f"Removed each {step_name(scenario.model.file.time_step)}", (0, 1.02), percent=True)
    pooled = Pooled.of(page.published)
    figure = by_class(pooled.projection, {name: pooled.mean(shares) for name, shares in series.items()}, y)
    return Chart("Which animals are taken", figure, 5, caption + pooled.note, 310)


def _switches(scenario: Scenario) -> list[Tree]:
    """The switches that removal depends on, beside the curves that they change."""
    definition = scenario.definition
    used = definition.rates_in(definition.removal_formulas())
    return [
        controls.switch(rate, scenario.values[name])
        for name, rate in definition.rates.items()
        if rate.kind == "switch" and name in used
    ]


def _each_step(scenario: Scenario) -> str:
    return f"a {step_name(scenario.model.file.time_step)}" + " at every site" * bool(scenario.axis.sites[1:])


def _amount(method: Method, effort: float, digits: int = 4) -> str:
    if not method.catchability:
        return f"{number(100 * effort, digits)}% of the chosen animals"
    return f"{number(effort, digits)} {method.unit or 'units'}"


def _described(scenario: Scenario, efforts: Mapping[str, float], digits: int = 4) -> str:
    methods = scenario.definition.methods
    return " and ".join(
        f"{in_sentence(methods[name].label)} at {_amount(methods[name], effort, digits)}"
        if methods[name].catchability
        else f"removing {_amount(methods[name], effort, digits)}"
        for name, effort in efforts.items()
    )


VIEW = View("removal", "Removal", 1, "Removal", "How much does removal lower λ?", draw, maths=removal_maths)
