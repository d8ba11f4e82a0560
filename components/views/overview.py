"""The life cycle, and where it takes the population."""

from collections.abc import Iterator

import numpy as np

from demography import formats, limits
from demography.analysis.coarsening import merge_classes, size_classes
from demography.analysis.summary import Analysis
from demography.arrays import Array, Mask
from demography.management.caps import Caps
from demography.model.projection import Projection
from demography.wording import growth as growth_wording
from demography.wording import risk

from ..drawing import figures
from ..drawing.blocks import Block, Chart, Controls, DataTable, Folded, Text
from ..drawing.class_figures import by_cell, by_class, matrix_chart, matrix_table
from ..drawing.life_boxes import MOST_BOXES, spare_ages, summed_elasticity
from ..drawing.life_cycle import life_cycle_chart
from ..drawing.pooling import Pooled
from ..drawing.tags import button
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
    pooled, reference = Pooled.of(result, page.published), Pooled.of(page.published)
    projection, sizes = _drawable(pooled, reference), bool(pooled.axis.mesh)
    small = projection.classes <= _MOST_TABULATED
    yield life_cycle_chart(result, page.published, height=_HEIGHT)
    if (now := pooled.elasticity) is not None and pooled.projection.classes > 1:
        shown, usual = pooled.projection, reference.elasticity
        if summed := not sizes and (shown.classes > MOST_BOXES or bool(spare_ages(shown))):
            shown, now, usual = summed_elasticity(pooled, reference)
        cells = by_cell(
            shown, now, "Elasticity", figures.steady(usual, now, room=1.1), root=2 if sizes else 1
        )
        caption = ("Added up within each box of the life cycle." * summed + pooled.note).strip()
        yield Chart("Elasticity of λ to each transition", cells, caption=caption, height=_HEIGHT)
    if result.projection.axis.sites[1:]:
        yield Controls(
            [
                button("Sources, sinks and links", {"view": "sites"}),
                button("The risk at each site", {"view": "forecast"}),
            ]
        )
    if pooled.projection.classes > 1:
        yield from _structure(page, pooled, reference)
    merged = "Sizes are merged into classes for this picture. " if result.projection.mesh else ""
    caption = f'{merged}Columns are "from" and rows are "to".{pooled.note}'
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
    female, caps = page.scenario.both_sexes.axis.female, Caps.of_sites(page.scenario)
    start = (
        planned.mean[female] if planned else int(USUAL["start"]) * (_even(projection) if mix is None else mix)
    )
    counted = caps.counted(female) if caps else np.ones(projection.classes, bool)
    steps, total = (
        int(np.clip(round(years / projection.time_step), 1, limits.YEARS)),
        round(float(start @ counted)),
    )

    def followed(each: Analysis, factor: float = 1) -> Array:
        """With every cell of the matrix multiplied by `factor`."""
        if caps:
            return caps.expected(each.projection.matrix * factor, start, steps, female) @ counted
        totals = each.project(start, steps).sum(axis=1)
        with np.errstate(over="ignore", invalid="ignore"):
            return np.asarray(totals * factor ** np.arange(len(totals)))

    counts, usual = followed(result), followed(page.published)
    runaway = np.inf if caps and np.isfinite(caps.most).all() else _RUNAWAY * total
    times = np.arange(len(counts)) * projection.time_step
    top = figures.steady([2 * total, min(figures.largest(usual), runaway)], np.minimum(counts, runaway), 1.1)
    traces = [figures.line(times, np.minimum(counts, 9 * top), "Best estimate")]
    if page.scenario.rates or page.scenario.efforts:
        before = np.arange(len(usual)) * projection.time_step
        traces.append(figures.faint(before, np.minimum(usual, 9 * top), page.reference))

    def outcome(count: float) -> str:
        return "growth without limit" if count > runaway else formats.females(count)

    span = formats.years(steps * projection.time_step)
    said = (
        f"At the best estimate, {formats.become(total, counts[-1])} {'in' if counts[-1] else 'within'} {span}"
    )
    who = risk.who(page.scenario, None if counted.all() else _of_both_sexes(counted, female))
    said = said.replace("females", who, 1) + ", within the sites' capacities" * bool(caps)
    if mix is None and not (planned and planned.counts is not None):
        said += ", if they start spread evenly over the stages"
    if counts[-1] > runaway:
        said = f"At the best estimate, numbers {risk.UNLIMITED}"
    if (ends := growth_wording.yearly_ends(result)) and 0 < result.yearly_lambda < 100:
        low, high = (followed(result, (end / result.yearly_lambda) ** projection.time_step) for end in ends)
        for end, path in zip(ends, (low, high), strict=True):
            name = f"λ = {formats.fixed(end, 2)}" if caps else f"{growth_wording.yearly_change(end)} a year"
            traces.append(figures.line(times, np.minimum(path, 9 * top), name, figures.UNSURE, "dot"))
        if low[-1] <= runaway:
            source = growth_wording.evidence(result)
            said += f"; the {source} allow anything from {outcome(low[-1])} to {outcome(high[-1])}"
    x, y = figures.time_axis(steps * projection.time_step), figures.axis(formats.capital(who), (0, top))
    limit = ", held to the capacity of each site" if caps else " and no carrying capacity"
    caption = f"Expected numbers, with no chance{limit}." + " Dotted lines are λ's 95% interval." * bool(ends)
    hint = "Outlook gives the risk, and Plan sets the number of animals and the years."
    chart = Chart("Projection", figures.figure(traces, x, y), 6, caption, 2 * _HEIGHT, hint=hint, tall=True)
    return f"{said}.", chart


def _of_both_sexes(counted: Mask, female: Mask) -> Array:
    both = np.zeros(len(female))
    both[female] = counted
    return both


def _even(projection: Projection) -> Array:
    return np.full(projection.classes, 1 / projection.classes)


def _drawable(pooled: Pooled, reference: Pooled) -> Projection:
    """A kernel as a few size classes, which stay the same during a drag."""
    projection, structure, usual = pooled.projection, pooled.stable_structure, reference.stable_structure
    if not projection.mesh:
        return projection
    starts, names = size_classes(projection.mesh, _even(projection) if usual is None else usual)
    return merge_classes(projection, starts, names, _even(projection) if structure is None else structure)


def _structure(page: Page, result: Pooled, reference: Pooled) -> Iterator[Block]:
    projection = result.projection
    if result.stable_structure is None:
        yield Text("At these rates there is no stable structure and no reproductive value.", "note")
        return
    unit = "an average female" if page.result.projection.mesh else "the first stage"
    for name, title, label, caption in [
        (
            "stable_structure",
            "Stable structure",
            "Share of females",
            "The mix that the population settles to.",
        ),
        ("reproductive_value", "Reproductive value", "Relative value", f"Future offspring, against {unit}."),
    ]:
        values, usual = getattr(result, name), getattr(reference, name)
        y = figures.axis(label, (0, figures.steady(usual, values)), percent=name == "stable_structure")
        figure = by_class(projection, {"Now": values}, y, (page.reference, usual))
        yield Chart(title, figure, caption=caption + result.note, height=230)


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
