"""The life cycle, and where it takes the population."""

from collections.abc import Iterator

import numpy as np

from demography import formats
from demography.analysis.coarsening import merge_classes, size_classes
from demography.arrays import Array
from demography.model.projection import Projection
from demography.wording import growth as growth_wording

from ..drawing import figures
from ..drawing.blocks import Block, Chart, DataTable, Text
from ..drawing.class_figures import by_class, matrix_chart, matrix_table
from ..drawing.life_cycle import MOST_STAGES, life_cycle
from ..page import Page, View
from .shared.maths import projection_maths

_START = 100
_YEARS = 20


def draw(page: Page) -> Iterator[Block]:
    result, model = page.result, page.scenario.model.file
    projection = _drawable(page)
    counts, usual = (_numbers(page, now) for now in (True, False))
    steps, time_step = len(counts) - 1, projection.time_step
    yield Text(
        f"At these rates, {formats.become(_START, counts[-1])} {'in' if counts[-1] else 'within'} "
        f"{formats.years(steps * time_step)}. {growth_wording.elasticity_sentence(result)}"
    )
    merged = "Sizes are merged into classes for this picture. " if result.projection.mesh else ""
    if small := projection.classes <= MOST_STAGES:
        caption = f"{merged}Each arrow gives the females at the next census for each one now."
        figure = life_cycle(projection, 0.02 if merged else 0)
        yield Chart("Life cycle", figure, caption=caption, numbers=matrix_table(projection))
    traces = [
        figures.line(np.arange(len(counts)) * time_step, counts, "Now"),
        figures.faint(np.arange(len(usual)) * time_step, usual, page.reference),
    ]
    mix = f"in the {page.reference.lower()} stable structure"
    mix = "spread evenly" if page.published.stable_structure is None else mix
    yield Chart(
        "Projection",
        figures.figure(
            traces,
            figures.time_axis(steps * time_step),
            figures.axis("Females", (0, figures.steady(usual, counts))),
        ),
        caption=f"From {_START} females {mix}, with no luck and no limits.",
    )
    yield from _structure(page)
    caption = f'{merged}Columns are "from" and rows are "to".'
    yield matrix_table(projection, caption) if small else matrix_chart(projection, 6, caption)
    yield from _survivorship(page)
    yield DataTable("Life history", ["Measure", "Value", "Meaning"], growth_wording.life_history(result))
    about = [model.species and f"{model.species}.", model.description, page.scenario.definition.description]
    yield Text(" ".join(filter(None, about)), "note")


def _even(projection: Projection) -> Array:
    return np.full(projection.classes, 1 / projection.classes)


def _drawable(page: Page) -> Projection:
    """A kernel as a few size classes, which stay the same during a drag."""
    projection, structure = page.result.projection, page.result.stable_structure
    if not projection.mesh:
        return projection
    usual = page.published.stable_structure
    starts, names = size_classes(projection.mesh, _even(projection) if usual is None else usual)
    return merge_classes(projection, starts, names, _even(projection) if structure is None else structure)


def _numbers(page: Page, now: bool) -> Array:
    usual, projection = page.published.stable_structure, page.result.projection
    start = _START * (_even(projection) if usual is None else usual)
    steps = int(np.clip(round(_YEARS / projection.time_step), 5, 100))
    return (page.result if now else page.published).project(start, steps).sum(axis=1)


def _structure(page: Page) -> Iterator[Block]:
    result, projection = page.result, page.result.projection
    if result.stable_structure is None:
        yield Text("At these rates there is no stable structure and no reproductive value.", "note")
        return
    unit = "an average female" if projection.mesh else "the first stage"
    for name, title, label, caption in [
        (
            "stable_structure",
            "Stable structure",
            "Share of females",
            "The mix that the population settles to.",
        ),
        ("reproductive_value", "Reproductive value", "Relative value", f"Future offspring, against {unit}."),
    ]:
        values, usual = getattr(result, name), getattr(page.published, name)
        y = figures.axis(label, (0, figures.steady(usual, values)), percent=name == "stable_structure")
        figure = by_class(projection, {"Now": values}, y, (page.reference, usual))
        yield Chart(title, figure, caption=caption, height=230)


def _survivorship(page: Page) -> Iterator[Block]:
    steps = int(np.clip(4 * (page.published.life_expectancy or 0), 10, 100))
    alive, usual = page.result.survivorship(steps), page.published.survivorship(steps)
    if alive is not None:
        ages = np.arange(steps + 1) * page.result.projection.time_step
        traces = [figures.line(ages, alive, "Now")]
        traces += [] if usual is None else [figures.faint(ages, usual, page.reference)]
        x, y = figures.axis("Years since first counted"), figures.axis("Still alive", (0, 1), percent=True)
        yield Chart("Survivorship", figures.figure(traces, x, y), height=230)


VIEW = View(
    "overview", "Understand", 1, "Overview", "Where is this population heading?", draw, maths=projection_maths
)
