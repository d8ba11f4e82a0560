"""Growth, survival and litter size fitted as curves of size, and put on a size-based model."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from demography import InputError, Scenario, formats
from demography.estimation import fit_size_curve
from demography.estimation.curves import CurveFit, Kind
from demography.estimation.records.reading import FieldFile
from demography.estimation.sizes.curve_rates import CurveRates, curves_of, likely_curve, place_curve
from demography.estimation.sizes.size_examples import size_study
from demography.estimation.sizes.size_records import (
    ASKS,
    CURVES,
    ROLES,
    SizeRecords,
    possible_curves,
    read_sizes,
)
from demography.formats import percent
from demography.wording.sizes import curve_finding

from ... import links
from ...drawing import figures
from ...drawing.blocks import Block, Cell, Chart, Controls, DataTable, Folded, Text
from ...drawing.class_figures import class_axis
from ...drawing.pooling import Pooled
from ...drawing.tags import button
from ...drawing.working import Working
from ...page import Page
from . import steps
from .reading import pick
from .using import use_estimates

_TERMS = {
    "asymptote": "Full-grown size (L∞)",
    "rate": "Growth rate (k), per year",
    "curvature": "Size squared",
}
_SHAPES = {"linear": "Linear", "quadratic": "Quadratic"}
_KNOWN_FATES = (
    "Every fate must be known. If a 0 means only that it was not caught again, survival comes out too low."
)
_MOST_POINTS = 1500
_HEIGHT = 230


def blocks(page: Page, file: FieldFile) -> Iterator[Block]:
    scenario = page.scenario
    kind = cast(Kind, page.choice("sizes.fit", "Estimate", CURVES, _likely(file)))
    quadratic = kind == "survival" and page.choice("sizes.curve", "Curve", _SHAPES) == "quadratic"
    found = yield from steps.fitted(
        page,
        file,
        "sizes",
        ROLES[kind],
        ASKS,
        read=lambda answers: read_sizes(file.data, kind, answers),
        fit=lambda records: fit_size_curve(
            records, kind, quadratic=quadratic, years=scenario.model.file.time_step
        ),
        say=lambda records, fit: (curve_finding(fit, records), fit.cautions),
        seconds=lambda records: len(records.sizes) * (5e-5 if records.studies else 1e-5),
    )
    if not found:
        return
    records, fit = found
    placed, problem = _place(page, records, fit)
    yield _fit_chart(records.reading.columns["size"], records, fit, placed)
    yield _structure(page, records) if placed else _coefficients(fit)
    if kind == "survival":
        yield Text(_KNOWN_FATES, "note")
    if placed:
        yield from _use(page, placed, records, fit)
        yield Folded("The fit in numbers", [replace(_coefficients(fit), width=12)])
    elif scenario.definition.mesh:
        yield from (page.options(), Text(problem, "caution"))
    else:
        yield Text(
            "The open model has stages, so it has no curve of size. Your data stay if you change it.", "note"
        )
        model = size_study()
        build = button("Build a size-based model", {"view": "build"})
        yield Controls([button(f"Open {model.name}", links.state_of(Scenario(model))), build])


def _likely(file: FieldFile) -> str:
    """The first curve whose columns are all there."""
    sheet = steps.sheet_of(file)
    return next(iter(possible_curves(sheet, {}) if sheet else ()), "bertalanffy")


def _place(page: Page, records: SizeRecords, fit: CurveFit) -> tuple[CurveRates | None, str]:
    scenario = page.scenario
    if not (curves := curves_of(scenario.definition)):
        return None, "This model has no named curve of size. Name one under [formulas] to send the fit to it."
    likely = likely_curve(scenario.definition, fit.kind) or "none"
    name = pick(page, f"_to_{fit.kind}", "The model's curve", {"none": "Choose…"} | curves, likely)
    if name not in curves:
        return None, "Choose which of the model's curves this fit is for."
    source = f"{CURVES[fit.kind]}, fitted to {fit.rows:,} records"
    try:
        placed = place_curve(scenario, name, fit, records.sizes, source, records.spans(fit.years))
    except InputError as error:
        return None, str(error)
    return replace(placed, estimates=replace(placed.estimates, simulated=records.reading.simulated)), ""


def _fit_chart(header: str, records: SizeRecords, fit: CurveFit, placed: CurveRates | None) -> Chart:
    sizes = np.linspace(records.sizes.min(), records.sizes.max(), 80)
    label = {"survival": "Survival", "litter": "Litter"}.get(fit.kind, "Next size")
    if fit.kind == "survival":
        dots = figures.points(*records.shares(), "Records", size=8)
        caption = "Each dot is a group of equal number."
    else:
        every = -(-fit.rows // _MOST_POINTS)
        dots = figures.points(records.sizes[::every], records.comparable(fit)[::every], "Records", size=4)
        caption = f"One record in {every} is drawn. " * (every > 1)
        if fit.kind == "bertalanffy":
            caption += f"Each recapture is moved to an interval of {formats.years(fit.years)}."
    traces = [
        dots,
        *figures.band(sizes, *fit.band(sizes), "95% band", figures.UNSURE),
        figures.line(sizes, fit.at(sizes), "Fit"),
    ]
    if placed and (mesh := placed.scenario.evaluator.mesh):
        seen = (mesh.sizes >= sizes[0]) & (mesh.sizes <= sizes[-1])
        traces.append(figures.line(mesh.sizes[seen], placed.curve[seen], "Model after", 1, "dot"))
    y = figures.axis(label, (0, 1), percent=True) if fit.kind == "survival" else figures.axis(label)
    figure = figures.figure(traces, figures.axis(header), y)
    return Chart("The fit over your records", figure, 6, caption.strip(), _HEIGHT)


def _structure(page: Page, records: SizeRecords) -> Block:
    sizes = Pooled.by_size(page.result)
    projection, stable, mesh = sizes.projection, sizes.stable_structure, sizes.axis.mesh
    if stable is None or not mesh or not stable.any():
        return Text("At these rates the model has no stable sizes to compare yours with.", "note")
    stable = stable / stable.sum()
    counts, edges = np.histogram(records.sizes, 24, (mesh.lower, mesh.upper))
    observed = counts / len(records.sizes)
    expected = np.diff(np.interp(edges, mesh.edges, [0, *np.cumsum(stable)]))
    middles = (edges[:-1] + edges[1:]) / 2
    traces = [
        figures.bars(observed, "Your records") | {"x": middles},
        figures.line(middles, expected, "Stable, in the model now", 1),
    ]
    y = figures.axis("Share of animals", (0, figures.steady(observed, expected)), percent=True)
    beyond = stable[(mesh.edges[1:] < records.sizes.min()) | (mesh.edges[:-1] > records.sizes.max())].sum()
    caption = (
        f"Outside your sizes, where the curve is extrapolated: {percent(beyond)} of the model's animals."
    )
    figure = figures.figure(traces, class_axis(projection), y, bargap=0.05)
    return Chart("Your sizes and the stable distribution", figure, 6, caption, _HEIGHT)


def _coefficients(fit: CurveFit) -> DataTable:
    rows: list[list[str | Cell]] = [
        [_TERMS.get(term, term.capitalize()), Cell.of(value, 5), Cell.of(se, 5)]
        for term, value, se in zip(fit.terms, fit.coefficients.tolist(), fit.ses.tolist(), strict=True)
    ]
    spreads = {"SD about the curve": fit.sd, "SD among studies": fit.study_sd}
    rows += [[label, Cell.of(sd, 5), ""] for label, sd in spreads.items() if sd is not None]
    scale = {"survival": "On the logit scale. ", "litter": "On the log scale. "}.get(fit.kind, "")
    likelihood = (
        "By REML."
        if fit.log_likelihood is None
        else f"Log-likelihood {formats.fixed(fit.log_likelihood, 2)}."
    )
    return DataTable("Coefficients", ["Term", "Estimate", "SE"], rows, 6, scale + likelihood)


def _use(page: Page, placed: CurveRates, records: SizeRecords, fit: CurveFit) -> Iterator[Block]:
    if placed.replaced:
        dropped = f" These rates go with it: {', '.join(placed.dropped)}." if placed.dropped else ""
        yield Text(
            f"The model's formula cannot take this shape, so the fitted one will replace it.{dropped}",
            "caution",
        )
    notes = ["The coefficients go all together, and make the model's curve equal the fit."]
    notes += [f"Held as now: {', '.join(placed.unchanged)}."] * bool(placed.unchanged)
    if fit.kind == "litter":
        notes.append(
            "The litter is as you counted it: if that is both sexes, the model must hold a share of daughters."
        )
    elif fit.kind != "bertalanffy":
        notes.append(
            f"Each record must span one step of the model, {formats.years(page.scenario.model.file.time_step)}."
        )
    elif not records.spans(fit.years):
        notes.append("Your intervals are not one step long, so the model keeps its own spread of growth.")
    notes += ["The curve is that of a typical study."] * (fit.study_sd is not None)
    onto = replace(page, scenario=placed.scenario)
    onto.result = page.result  # the λ to compare with is that of the formula as it stands
    yield from use_estimates(onto, placed.estimates, f"_use_{fit.kind}")
    yield Text(" ".join(notes), "note")


MATHS = Working(
    "Curves of size",
    ["z1 = L∞ − (L∞ − z) exp(−k Δt)", "logit(p) = a + b z"],
    "On a von Bertalanffy curve, size z becomes z1 in the time Δt, and nears the full size L∞ at the rate k. "
    "A chance p, such as survival, follows a line on the logit scale.",
)
