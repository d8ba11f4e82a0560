"""Variance components on the page, for a fit's survival and for a table of yearly estimates."""

from collections.abc import Iterator, Sequence

import numpy as np

from demography.estimation.variance import ENOUGH_YEARS, VarianceComponents
from demography.formats import number

from ...drawing import figures
from ...drawing.blocks import Block, Cell, Chart, DataTable, Text


def variation_blocks(found: VarianceComponents, what: str, years: Sequence[str]) -> Iterator[Block]:
    places = np.arange(len(years))
    raw = figures.points(places, found.estimates, "As estimated, ± 1 SE", size=8)
    raw["error_y"] = {"array": found.ses, "color": figures.FAINT, "thickness": 1.5, "width": 0}
    traces = [raw, figures.line(places, found.shrunk, "Without sampling error")]
    axes = figures.axis("Year", names=years), figures.axis(what)
    figure = figures.figure(traces, *axes, [figures.rule(found.mean)])
    yield Chart(f"{what}, with and without sampling error", figure, 7, "The dashed line is the mean.", 230)
    rows: list[list[str | Cell]] = [
        ["Mean", Cell.of(found.mean), f"SE {number(found.mean_se, 2)}"],
        ["True SD", Cell.of(found.sd), " to ".join(map(number, found.sd_interval))],
        ["True variance, σ²", Cell.of(found.variance), " to ".join(map(number, found.variance_interval))],
        ["SD of the raw estimates", Cell.of(found.raw_sd), ""],
    ]
    caption = "Burnham and White's random effects. A negative variance is used as 0."
    yield DataTable(f"{what}: variance components", ["", "Estimate", "SE or 95% interval"], rows, 5, caption)
    if len(years) < ENOUGH_YEARS:
        yield Text(f"With {len(years)} years the true SD is rough. It takes {ENOUGH_YEARS} or more.", "note")
