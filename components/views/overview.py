"""The life cycle, and where it takes the population."""

from collections.abc import Iterator

import numpy as np

from demography import formats, limits
from demography.analysis.coarsening import merge_classes, size_classes
from demography.arrays import Array
from demography.model.projection import Projection
from demography.wording import growth as growth_wording
from demography.wording.risk import UNLIMITED

from ..drawing import figures
from ..drawing.blocks import Block, Chart, DataTable, Folded, Text
from ..drawing.class_figures import by_cell, by_class, matrix_chart, matrix_table
from ..drawing.life_boxes import MOST_BOXES, summed_elasticity
from ..drawing.life_cycle import life_cycle_chart
from ..page import Page, View
from ..plans.checking import start_and_years
from ..plans.form import USUAL
from .shared.maths import projection_maths

_RUNAWAY = 20  # times the start, past which a projection with no limit is not to be believed
_HEIGHT = 185
_MOST_TABULATED = 10


def draw(page: Page) -> Iterator[Block]:
    result, model = page.result, page.scenario.model.file
    finding, projected = _projection(page)
    yield Text(f"{finding} {growth_wording.elasticity_sentence(result)}")
    yield projected
    projection = _drawable(page)
    merged = "Sizes are merged into classes for this picture. " if result.projection.mesh else ""
    small = projection.classes <= _MOST_TABULATED
    yield life_cycle_chart(result, page.published, height=_HEIGHT)
    if result.elasticity is not None and result.projection.classes > 1:
        shown, now, usual = result.projection, result.elasticity, page.published.elasticity
        if summed := not merged and shown.classes > MOST_BOXES:
            shown, now, usual = summed_elasticity(result, page.published)
        cells = by_cell(
            shown, now, "Elasticity", figures.steady(usual, now, room=1.1), root=2 if merged else 1
        )
        caption = "Added up within each box of the life cycle." * summed
        yield Chart("Elasticity of λ to each transition", cells, caption=caption, height=_HEIGHT)
    if result.projection.classes > 1:
        yield from _structure(page)
    caption = f'{merged}Columns are "from" and rows are "to".'
    details = [
        matrix_table(projection, caption) if small else matrix_chart(projection, 6, caption),
        *_survivorship(page),
        DataTable("Life history", ["Measure", "Value", "Meaning"], growth_wording.life_history(result)),
    ]
    yield Folded("The matrix, survivorship and life history", details)
    about = [model.description, page.scenario.definition.description]
    yield Text(" ".join(filter(None, about)), "note")


def _projection(page: Page) -> tuple[str, Chart]:
    result, projection = page.result, page.result.projection
    (planned, years), mix = start_and_years(page.state, page.scenario), result.stable_structure
    start = planned.mean if planned else int(USUAL["start"]) * (_even(projection) if mix is None else mix)
    steps, total = int(np.clip(round(years / projection.time_step), 1, limits.YEARS)), round(start.sum())
    counts, usual = (each.project(start, steps).sum(axis=1) for each in (result, page.published))
    times = np.arange(len(counts)) * projection.time_step
    top = figures.steady(
        [2 * total, min(figures.largest(usual), _RUNAWAY * total)], np.minimum(counts, _RUNAWAY * total), 1.1
    )
    traces = [figures.line(times, np.minimum(counts, 9 * top), "Best estimate")]
    if page.scenario.rates or page.scenario.efforts:
        before = np.arange(len(usual)) * projection.time_step
        traces.append(figures.faint(before, np.minimum(usual, 9 * top), page.reference))

    def outcome(count: float) -> str:
        return "growth without limit" if count > _RUNAWAY * total else formats.females(count)

    span = formats.years(steps * projection.time_step)
    said = (
        f"At the best estimate, {formats.become(total, counts[-1])} {'in' if counts[-1] else 'within'} {span}"
    )
    if mix is None and not (planned and planned.counts is not None):
        said += ", if they start spread evenly over the stages"
    if counts[-1] > _RUNAWAY * total:
        said = f"At the best estimate, numbers {UNLIMITED}"
    if (ends := growth_wording.yearly_ends(result)) and 0 < result.yearly_lambda < 100:
        with np.errstate(over="ignore", invalid="ignore"):
            low, high = (counts * (end / result.yearly_lambda) ** times for end in ends)
        for end, path in zip(ends, (low, high), strict=True):
            name = f"{growth_wording.yearly_change(end)} a year"
            traces.append(figures.line(times, np.minimum(path, 9 * top), name, figures.UNSURE, "dot"))
        if low[-1] <= _RUNAWAY * total:
            said += f"; the data allow anything from {outcome(low[-1])} to {outcome(high[-1])}"
    x, y = figures.time_axis(steps * projection.time_step), figures.axis("Females", (0, top))
    caption = (
        "Expected numbers, with no chance and no carrying capacity."
        + " Dotted lines are λ's 95% interval." * bool(ends)
    )
    hint = "Outlook gives the risk, and Plan sets the number of animals and the years."
    chart = Chart("Projection", figures.figure(traces, x, y), 6, caption, 2 * _HEIGHT, hint=hint, tall=True)
    return f"{said}.", chart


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
    "overview", "Overview", 1, "Overview", "Where is this population heading?", draw, maths=projection_maths
)
