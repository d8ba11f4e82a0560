"""λ against removal effort, and which animals each method takes."""

from collections.abc import Iterator

from demography import InputError, Scenario, analyze
from demography.analysis.uncertainty import uncertain_rates, without_uncertainty
from demography.management.removal import RemovalCurve, effort_for, lambdas_at, removal_curve, selectivity
from demography.management.removal_bands import Band, band_seconds, removal_bands
from demography.model.population import Method
from demography.wording import fixed, number, percent

from .. import figures
from ..blocks import Block, Chart, Controls, Text
from ..class_figures import by_class
from ..controls import choice
from ..page import Page, View
from ..parts import uncertain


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


def _bands(page: Page, curves: dict[str, RemovalCurve]) -> tuple[list[Block], dict[str, Band]]:
    """What to say under the curves, and the bands that are ready. The curves never wait for them."""
    scenario = page.scenario
    try:
        tops = {name: float(c.efforts[-1]) for name, c in curves.items() if uncertain_rates(scenario, [name])}
        if not tops:
            return [], {}
        remarks, bands = uncertain.slow(
            page,
            "Working out the 95% bands",
            band_seconds(scenario, len(tops)),
            lambda progress: removal_bands(scenario, tops, progress=progress),
        )
    except InputError as error:
        return [Text(f"There is no 95% band. {error} SEs are set under Risk, Uncertainty.", "caution")], {}
    for name, band in (bands or {}).items():
        if band.failed:
            failed = f"The formulas fail for {band.failed:,} of {band.draws:,} draws"
            label = scenario.method(name).label.lower()
            remarks.append(Text(f"{failed}, which are left out of the band for {label}.", "caution"))
    return remarks, bands or {}


def _caption(scenario: Scenario, banded: list[str]) -> str:
    said = "A dot marks the present effort."
    if not banded:
        return said
    exact = len(without_uncertainty(scenario.with_efforts(**dict.fromkeys(banded, 1.0))))
    left_out = f", leaving out {exact} rate{'s' * (exact > 1)} with no SE" if exact else ""
    return f"{said} Shading is the 95% interval{left_out}."


def _curves(page: Page, curves: list[RemovalCurve], bands: dict[str, Band]) -> Chart:
    scenario, traces = page.scenario, []
    methods = scenario.definition.methods
    for curve in curves:
        name, shade = curve.method, list(methods).index(curve.method)
        effort = scenario.efforts.get(name, 0.0)
        if band := bands.get(name):
            shaded = figures.band(band.efforts, band.lower, band.upper, "95% interval", shade)
            traces += [trace | {"showlegend": False} for trace in shaded]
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
    banded = [curve.method for curve in curves if curve.method in bands]
    highest = [*curves[0].lambdas, *(bands[name].upper[0] for name in banded)]
    # Room for a band is left before it arrives.
    spread = scenario.ses or any(rate.se or rate.interval for rate in scenario.definition.rates.values())
    y = figures.axis("λ", (0, figures.steady([1, page.published.lambda_], highest, 1.35 if spread else 1.1)))
    figure = figures.figure(traces, x, y, [figures.rule(1, "λ = 1")])
    return Chart("λ against effort", figure, 7, _caption(scenario, banded), 310)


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
