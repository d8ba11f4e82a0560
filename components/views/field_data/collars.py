"""Survival and causes of death from collars, and a plan's action that removes one cause."""

import math
from collections.abc import Iterator

import numpy as np

from demography.estimation.collars.reading import ASKS, UNKNOWN_CAUSE, read_collars, roles_for
from demography.estimation.collars.survival import CLOCKS, CollarFit, CollarGroup, fit_spells
from demography.estimation.dates import YEAR_DAYS, spoken
from demography.estimation.estimates import Estimate, Estimates
from demography.estimation.records.reading import FieldFile
from demography.formats import in_sentence, number
from demography.management.plans.file import Action
from demography.wording.field_records import collar_finding, group_name

from ...drawing import figures
from ...drawing.blocks import Block, Cell, Chart, DataTable, Text
from ...drawing.tags import button
from ...drawing.working import Working
from ...page import Page
from ...plans.edits import adding
from . import estimate_table, steps
from .reading import pick
from .using import use_estimates

_MOST_CAUSES = 6
_MOST_GROUPS = 6
_MOST_LISTED = 20
_MOST_STEPS = 1000

MATHS = Working(
    "Survival from collars",
    ["S = exp(−D / T)", "without a cause: exp(−(D − d) / T)"],
    "D is the deaths, d those from one cause, and T the years for which animals were followed in all.",
)


def blocks(page: Page, file: FieldFile) -> Iterator[Block]:
    sheet = steps.sheet_of(file)
    roles = roles_for(sheet, file.answers) if sheet else {}
    others = steps.other_columns(file, roles)
    group = pick(page, "_collar_groups", "Compare by", {"": "None"} | others, "") if others else ""
    clock = page.choice("_collar_clock", "The curve runs on", CLOCKS)
    found = yield from steps.fitted(
        page,
        file,
        "collars",
        roles,
        ASKS,
        read=lambda answers: read_collars(file.data, [group] * bool(group), answers),
        fit=lambda spells: fit_spells(spells, clock),
        say=lambda _, fit: (collar_finding(fit), fit.warnings),
    )
    if not found:
        return
    _, fit = found
    survivals = fit.of("yearly_survival")
    yield from (_chart(fit, clock), estimate_table.table(survivals))
    yield from (_causes(group) for group in fit.groups[:_MOST_GROUPS] or (fit,) if group.causes)
    items = [
        Estimate(
            estimate_table.label(one),
            one.estimate,
            one.se,
            "survival",
            tuple(one.levels.values()),
            period=1,
            flag=one.flag,
        )
        for one in survivals
    ]
    source = f"Collars: {fit.deaths:,} deaths in {number(fit.animal_years)} animal-years"
    yield from use_estimates(page, Estimates(items, source, simulated=fit.reading.simulated), "_use_collars")
    yield from _plan(page, fit)


def _causes(group: CollarGroup) -> DataTable:
    rows: list[list[str | Cell]] = []
    for cause in group.causes[:_MOST_LISTED]:
        rows.append([cause.name, f"{cause.deaths:,}"])
        for one in (cause.mortality, cause.survival_without):
            rows[-1] += [Cell.of(one.estimate, 2), estimate_table.interval(one, 2)]
    header = [
        "Cause",
        "Deaths",
        "Die of it in a year",
        "95% interval",
        "Yearly survival without it",
        "95% interval",
    ]
    caption = (
        "Survival without a cause is the most to expect: some of those saved would die of something else."
    )
    caption += f" These are the commonest of {len(group.causes):,}." * (len(group.causes) > _MOST_LISTED)
    return DataTable(
        ", ".join(filter(None, ["Causes of death", group_name(group.survival)])), header, rows, 12, caption
    )


def _traces(group: CollarGroup, shade: int) -> list[figures.Part]:
    """The steps with their band, and the line of a constant risk from the group's first entry."""
    curve, name = group.curve, group_name(group.survival)
    kept = np.unique(np.linspace(0, len(curve.days) - 1, _MOST_STEPS).round().astype(int))
    years = np.repeat(curve.days[kept], 2)[1:] / YEAR_DAYS
    survival, lower, upper = (
        np.repeat(each[kept], 2)[:-1] for each in (curve.survival, curve.lower, curve.upper)
    )
    smooth = np.linspace(years[0], years[-1], 60)
    band = figures.band(years, lower, upper, "95% band", shade)
    constant = figures.line(
        smooth, group.survival.estimate ** (smooth - years[0]), "Constant risk", shade, "dot"
    )
    line = figures.line(years, survival, name or "Kaplan–Meier", shade)
    return [*map(figures.unlisted, band), line, figures.unlisted(constant) if name else constant]


def _chart(fit: CollarFit, clock: str) -> Chart:
    groups = fit.groups[:_MOST_GROUPS] or (fit,)
    traces = [trace for shade, group in enumerate(groups) for trace in _traces(group, shade)]
    start = "entry" if clock == "entry" else spoken(fit.first_day) if fit.first_day else "the start"
    x, y = figures.axis(f"Years since {start}"), figures.axis("Share alive", (0, 1.02), percent=True)
    caption = "The shading is the 95% band. Where the steps leave the dotted line for long, the risk was not constant."
    caption += f" Only the first {_MOST_GROUPS} groups are drawn." * (len(fit.groups) > _MOST_GROUPS)
    return Chart(
        "Survival of collared animals", figures.figure(traces, x, y), 6, caption, estimate_table.HEIGHT
    )


def _plan(page: Page, fit: CollarFit) -> Iterator[Block]:
    scenario = page.scenario
    rates = {name: rate for name, rate in scenario.definition.rates.items() if rate.kind == "probability"}
    if not (fit.causes and rates):
        return
    yield Text("Plan to remove a cause of death", "heading")
    groups: dict[str, CollarGroup] = {
        group_name(one.survival) or "All": one for one in (fit, *fit.groups) if one.causes
    }
    whose = (
        pick(page, "_collar_whose", "From the deaths of", {x: x for x in groups}, "All")
        if fit.groups
        else "All"
    )
    causes = [one for one in groups[whose].causes if one.name != UNKNOWN_CAUSE][:_MOST_CAUSES]
    choices = {"": "Choose…"} | {name: rate.label for name, rate in rates.items()}
    if not (name := pick(page, "_collar_rate", "The survival that it would raise", choices, "")):
        yield page.options()
        return
    rate, now, said = rates[name], scenario.values[name], []
    years = rate.period or scenario.model.file.time_step
    for cause in causes:
        factor, label = math.exp(min(cause.hazard * years, 50)), f"No deaths from {cause.name}"[:60]
        if now * factor > 1:
            said.append(
                f"More die of “{cause.name}” than the model loses in all: send your survival to it first."
            )
            continue
        se = factor * cause.hazard_se * years
        action = Action(multiply={name: float(f"{factor:.5g}")}, se={name: float(f"{se:.3g}")})
        page.add(button(f"Plan without “{cause.name}”", {**adding({label: {label: action}}), "view": "plan"}))
        said.append(
            f"Without “{cause.name}”, {in_sentence(rate.label)} goes from {number(now)} to {number(now * factor)}."
        )
    yield page.options()
    yield Text(
        " ".join([*said, "In the plan, give the action its cost and the share of animals that it reaches."]),
        "note",
    )
