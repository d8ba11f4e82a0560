"""Growth from a capture log, and its curve on a size-based model."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from demography import InputError
from demography.estimation.records.reading import FieldFile
from demography.estimation.sizes.curve_rates import curves_of, likely_curve, place_curve
from demography.estimation.sizes.growth_log import ASKS, ROLES, GrowthFit, fit_recaptures, read_pairs
from demography.wording.field_records import growth_finding

from ...drawing import figures
from ...drawing.blocks import Block, Chart, Controls, Text
from ...drawing.tags import button
from ...page import Page
from . import estimate_table, steps
from .reading import pick
from .using import use_estimates

_MOST_POINTS = 1500


def blocks(page: Page, file: FieldFile) -> Iterator[Block]:
    found = yield from steps.fitted(
        page,
        file,
        "growth",
        ROLES,
        ASKS,
        read=lambda answers: read_pairs(file.data, answers),
        fit=fit_recaptures,
        say=lambda _, fit: (growth_finding(fit), fit.warnings),
    )
    if not found:
        return
    _, fit = found
    yield from (
        _chart(fit),
        estimate_table.table(fit.estimates, "Von Bertalanffy's curve, by Fabens' method."),
    )
    yield from _use(page, fit)


def _chart(fit: GrowthFit) -> Chart:
    records, curve, every = fit.records, fit.curve, -(-fit.pairs // _MOST_POINTS)
    sizes = np.linspace(records.sizes.min(), records.sizes.max(), 80)
    lower, upper = curve.band(sizes)
    gains = records.comparable(curve) - records.sizes
    traces = [
        figures.points(records.sizes[::every], gains[::every], "Recaptures", size=5),
        *figures.band(sizes, lower - sizes, upper - sizes, "95% band", figures.UNSURE),
        figures.line(sizes, curve.at(sizes) - sizes, "Fit"),
    ]
    figure = figures.figure(
        traces, figures.axis(fit.reading.columns["length"]), figures.axis("Growth in a year")
    )
    caption = "Each recapture is moved to an interval of 1 year." + f" One in {every} is drawn." * (every > 1)
    return Chart("Growth slows with size", figure, 6, caption, estimate_table.HEIGHT)


def _use(page: Page, fit: GrowthFit) -> Iterator[Block]:
    scenario = page.scenario
    if not (curves := curves_of(scenario.definition)):
        yield Text(
            "The open model has no curve of size to put this on. Your data stay if you change it.", "note"
        )
        yield Controls([button("Build a size-based model", {"view": "build"})])
        return
    likely = likely_curve(scenario.definition, "bertalanffy")
    if not (name := pick(page, "_growth_curve", "The model's curve", {"": "Choose…"} | curves, likely)):
        yield page.options()
        return
    curve, source = (
        replace(fit.curve, years=scenario.model.file.time_step),
        f"Growth, from {fit.pairs:,} recaptures",
    )
    try:
        placed = place_curve(scenario, name, curve, fit.records.sizes, source, fit.records.spans(curve.years))
    except InputError as error:
        yield from (page.options(), Text(str(error), "caution"))
        return
    cautions = ["Your sizes must be in the model's unit."]
    cautions += [
        "The model's formula cannot take this shape, so the fitted one will replace it."
    ] * placed.replaced
    onto = replace(page, scenario=placed.scenario)
    onto.result = page.result  # the λ to compare with is that of the formula as it stands
    estimates = replace(placed.estimates, simulated=fit.reading.simulated)
    yield from use_estimates(onto, estimates, "_use_growth", cautions)
    page.options()  # `onto` has shown what was queued
