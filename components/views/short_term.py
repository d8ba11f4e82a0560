"""The boom or bust that follows a start away from the stable structure."""

from collections.abc import Iterator

import numpy as np

from demography import Scenario, limits, transient_dynamics
from demography.analysis.transients import checked_start, envelope, transient, typical_mother
from demography.arrays import Array
from demography.formats import become, years
from demography.model.counts import MOST_ANIMALS, counts_by_class, how_to_count
from demography.wording import transients as words

from ..drawing import figures
from ..drawing.blocks import Block, Chart, DataTable, Text
from ..drawing.class_figures import by_class
from ..drawing.pooling import Pooled
from ..drawing.working import Working, added, plain
from ..page import Page, View
from ..plans.checking import start_and_years
from .shared.maths import NO_VECTORS

_HEIGHT = 230


def draw(page: Page) -> Iterator[Block]:
    result, projection = page.result, page.result.projection
    start = _chosen_start(page)
    _, years = start_and_years(page.state, page.scenario)
    ahead = int(np.clip(round(years / projection.time_step), 1, limits.YEARS))
    steps = page.whole("steps", f"{_time_unit(page.scenario)} ahead", ahead, 1, limits.YEARS)
    if start is None:
        yield Text(
            "At these settings there is no stable structure to start from.", hint="Choose another start."
        )
        yield page.options()
        return
    dynamics = transient_dynamics(result, start)
    found, limit = dynamics.start, dynamics.bounds
    assert found
    yield Text(words.finding(result, found))
    yield page.options()
    yield _numbers(page, start, steps)
    if limit.inertia_by_class is not None:
        usual = envelope(page.published).inertia_by_class if page.scenario.rates else None
        pooled = Pooled.of(result, page.published)
        now, usual = pooled.mean(limit.inertia_by_class), Pooled.of(page.published).mean(usual)
        y = figures.axis("Inertia", (0, figures.steady(now if usual is None else usual, now)))
        figure = by_class(pooled.projection, {"Now": now}, y, (page.reference, usual), [figures.rule(1)])
        caption = f"Above 1, a start of these females alone ends ahead of a stable one.{pooled.note}"
        yield Chart("Which founders count most", figure, 5, caption, _HEIGHT)
    if limit.reactivity:
        caption = (
            "The bounds cover every size on the mesh, even those that few reach." if projection.mesh else ""
        )
        yield DataTable(
            "Against a stable population", words.HEADER, words.rows(found, limit), caption=caption
        )
    gravid = (
        "The census follows the births, so for one gravid female type her and her daughters as the start."
        if projection.census == "post"
        else "The census comes just before the births, so a breeding female bears the average litter at once."
    )
    yield Text(
        f"These are expected numbers of females; a few founders may still die out by chance. {gravid}", "note"
    )


def _chosen_start(page: Page) -> Array | None:
    projection = page.result.projection
    axis, mother = projection.axis, typical_mother(page.published)
    starts = {"one": f"One {projection.axis.noun}", "typed": "Typed", "stable": "Stable"}
    kind = page.choice("start", "Start from", starts)
    if kind == "typed":
        return page.text(
            "counts",
            f"Females by {projection.axis.noun}",
            f"{axis.typed(mother, 6)}=1"
            if axis.mesh or axis.sites
            else ", ".join(["10"] * projection.classes),
            lambda text: checked_start(counts_by_class(projection.axis, text, "Start", whole=False), "Start"),
            how_to_count(projection.axis),
        )
    shares = page.result.stable_structure
    if kind == "one":
        shares = (np.arange(projection.classes) == _chosen_class(page, mother)) * 1.0
    females = page.whole("females", "Females", 1, 1, MOST_ANIMALS)
    return None if shares is None else females * shares


def _chosen_class(page: Page, usual: int) -> int:
    axis, mesh = page.scenario.axis, page.scenario.axis.mesh
    site, index = divmod(usual, len(axis.local))
    if axis.sites:
        sites = dict(zip(axis.sites, axis.site_labels, strict=True))
        site = axis.sites.index(page.choice("site", "Site", sites, axis.sites[site]))
    stages = {str(place + 1): stage for place, stage in enumerate([*axis.stages, *["A size"] * bool(mesh)])}
    chosen = (
        int(page.choice("stage", "Stage", stages, str(min(index + 1, len(stages))))) - 1 if axis.stages else 0
    )
    if mesh and chosen == len(axis.stages):
        label = f"{mesh.label} ({mesh.unit})" if mesh.unit else mesh.label
        size = float(f"{mesh.sizes[max(index - chosen, 0)]:.4g}")
        chosen += mesh.cell_of(page.number("size", label, size, mesh.lower, mesh.upper))
    return site * len(axis.local) + chosen


def _numbers(page: Page, start: Array, steps: int) -> Chart:
    result = page.result
    totals, usual = (one.project(start, steps).sum(axis=1) for one in (result, page.published))
    times = np.arange(len(totals)) * result.projection.time_step
    with np.errstate(over="ignore"):
        trend = totals[0] * result.lambda_ ** np.arange(len(totals))
    traces = [figures.line(times, totals, "From this start"), figures.faint(times, trend, "By λ alone")]
    x = figures.time_axis(steps * result.projection.time_step)
    y = figures.axis("Females", (0, figures.steady(usual, np.append(totals, trend))))
    caption = f"On average, {become(totals[0], totals[-1])}."
    if len(totals) <= steps:
        caption += " The line ends where numbers grow too large to hold."
    return Chart("Expected numbers", figures.figure(traces, x, y), 7, caption, _HEIGHT)


def _maths(page: Page) -> Iterator[Working]:
    result, start = page.result, _chosen_start(page)
    w, v, lines = result.stable_structure, result.reproductive_value, []
    if start is not None:
        found, shares = transient(result, start), start / start.sum()
        if found.reactivity is not None:
            after = added(result.projection.matrix.sum(axis=0), shares)
            lines.append(f"reactivity = ({after}) / {plain(result.lambda_)} = {plain(found.reactivity, 3)}")
        if found.inertia is not None and w is not None and v is not None:
            lines.append(f"v · w = {added(v, w)} = {plain(v @ w)}")
            lines.append(f"inertia = ({added(v, shares)}) / {plain(v @ w)} = {plain(found.inertia, 3)}")
    yield Working(
        "This start against a stable one",
        ["reactivity = Σⱼ cⱼ nⱼ / λ", "inertia = (v · n) / (v · w)"],
        "n is the start, as shares that sum to 1, and cⱼ is the total of column j of the matrix. "
        "w is the stable structure and v is reproductive value.",
        lines,
        NO_VECTORS if w is None else "",
    )


def _time_unit(scenario: Scenario) -> str:
    step = scenario.model.file.time_step
    return "Years" if step == 1 else f"Steps ({years(step)} each)"


VIEW = View(
    "short-term",
    "Overview",
    2,
    "Short term",
    "What happens before the population settles?",
    draw,
    maths=_maths,
)
