"""How many animals the captures imply, and the step from that to the plan's starting number."""

from collections.abc import Iterator

import numpy as np

from demography import InputError
from demography.analysis.growth import growth
from demography.estimation.captures.abundance import (
    ASSUMPTIONS,
    Abundance,
    OccasionAbundance,
    estimate_abundance,
)
from demography.estimation.captures.results import CaptureFit
from demography.estimation.records.histories import Histories
from demography.formats import number, percent

from ....drawing import figures
from ....drawing.blocks import Block, Cell, Chart, DataTable, Folded, Text
from ....drawing.tags import button
from ....page import Page

_SEXES = {"both": "Both sexes", "females": "Females only"}
_TOO_FEW = 1e-3  # a share of the stable structure from which no total can be had


def abundance_blocks(page: Page, histories: Histories, fit: CaptureFit, c_hat: float) -> Iterator[Block]:
    if fit.specification.kind == "known-fate":
        return
    try:
        found = estimate_abundance(histories, fit, c_hat)
    except InputError as error:
        yield Folded("How many animals", [Text(str(error), "note")])
        return
    title, blocks = "How many animals: no sound estimate", list[Block]()
    if last := found.latest:
        about = f"about {_count(last.estimate)} (95% interval {_ends(last)})"
        title = f"How many animals: {about} {'in' if fit.scope.dated else 'at occasion'} {last.occasion}"
        blocks += _to_plan(page, histories, last)
    yield Folded(title, [*blocks, _table(found), *([_chart(found)] if last else [])])


def _count(value: float | None) -> str:
    return "–" if value is None else number(value, 2)


def _ends(one: OccasionAbundance) -> str:
    return f"{_count(one.lower)} to {_count(one.upper)}"


def _table(found: Abundance) -> DataTable:
    flags = {
        "confounded": "p cannot be estimated",
        "boundary": "p is on the boundary",
        "none new": "no new animals were recorded",
    }
    rows: list[list[str | Cell]] = [
        [
            one.occasion,
            *(Cell(_count(value), value=value) for value in (one.caught, one.estimate, one.se)),
            Cell(flags[one.flag], badge="bad") if one.flag else _ends(one),
        ]
        for one in found.occasions
    ]
    header = ["Occasion", "Caught", "Animals", "SE", "95% interval"]
    return DataTable("Abundance", header, rows, 6, f"From {found.model}. {ASSUMPTIONS}")


def _chart(found: Abundance) -> Chart:
    x = np.arange(len(found.occasions), dtype=float)
    caught, animals, lower, upper = np.array(
        [[one.caught, one.estimate, one.lower, one.upper] for one in found.occasions], dtype=float
    ).T
    sound = np.array([not one.flag for one in found.occasions])
    traces = [
        *figures.band(x[sound], lower[sound], upper[sound], "95% interval"),
        figures.line(x[sound], animals[sound], "Estimate") | {"mode": "lines+markers"},
        figures.points(x, caught, "Caught", size=7),
    ]
    across = figures.axis("Occasion", names=[one.occasion for one in found.occasions])
    up = figures.axis("Animals", (0, 1.1 * max(upper[sound].max(), caught.max())))
    return Chart("Abundance over time", figures.figure(traces, across, up), 6)


def _to_plan(page: Page, histories: Histories, last: OccasionAbundance) -> Iterator[Block]:
    """A plan spreads a total over every stage, so one that is never caught is added from the stable structure."""
    assert last.estimate is not None and last.se is not None
    sexes = {label.casefold()[:1] for label in np.unique(histories.factors.get("sex", [""])).tolist()}
    counted = page.choice("_sexes", "The records are of", _SEXES, "females" if sexes == {"f"} else "both")
    share = _share_caught(page, histories)
    if share < _TOO_FEW:
        yield page.options()
        yield Text("Tick the stages that are caught. They must hold some of the model's animals.", "note")
        return
    total, se = round(last.estimate / share), last.se / share
    edits = {"plan.start": str(total), "plan.start_se": f"{se:.1f}", "plan.sexes": counted, "view": "plan"}
    page.add(button("Start the plan from this number", edits, "button main"))
    yield page.options()
    said = f"The plan would start with {total:,} (SE {_count(se)}), spread as the stable structure."
    if share < 1 - 1e-9:
        said += (
            f" The stages that are caught hold {percent(share)} of that structure, which is taken as known."
        )
    else:
        said += " That takes animals of every age to be catchable: if the young are not, there are more."
    if counted == "both":
        said += " The plan's releases and removals will then count both sexes too."
    yield Text(said, "note")


def _share_caught(page: Page, histories: Histories) -> float:
    scenario = page.scenario
    axis = scenario.axis
    if axis.mesh or (structure := growth(scenario.without_removal().projection).stable_structure) is None:
        return 1.0
    stages, states = (
        {str(at): name for at, name in enumerate(axis.stages)},
        {*map(str.casefold, histories.states)},
    )
    named = [key for key, name in stages.items() if name.casefold() in states]
    usual = named if len(named) == len(states) else list(stages)
    ticked = page.several("_caught", "Stages that are caught", stages, usual)
    return float(axis.select([stages[key] for key in ticked]) @ structure)
