"""Survival and causes of death from collars, and a plan's action that removes one cause."""

import math
from collections.abc import Iterator

import numpy as np

from demography.estimation.collars.reading import ASKS, CHECK_ROLES, ROLES, UNKNOWN_CAUSE
from demography.estimation.collars.survival import CLOCKS, CauseOfDeath, CollarFit, fit_collars
from demography.estimation.dates import spoken
from demography.estimation.estimates import Estimate, Estimates
from demography.estimation.field_log import YEAR_DAYS
from demography.formats import in_sentence, number
from demography.management.plans.file import Action
from demography.wording.field_records import collar_finding

from ...drawing import figures
from ...drawing.blocks import Block, Chart, Text
from ...drawing.downloads import File
from ...drawing.tags import button
from ...drawing.working import Working
from ...page import Page
from ...plans.edits import adding
from . import record_parts as parts
from .field_tables import pick
from .using import use_estimates

_MOST_CAUSES = 6
_MOST_STEPS = 1000

MATHS = Working(
    "Survival from collars",
    ["S = exp(−D / T)", "without a cause: exp(−(D − d) / T)"],
    "D is the deaths, d those from one cause, and T the years for which animals were followed in all.",
)


def blocks(page: Page, file: File, answers: parts.Answers) -> Iterator[Block]:
    data, roles = (file.name, file.content), CHECK_ROLES | ROLES
    fit = yield from parts.fitted(page, answers, roles, ASKS, lambda given: fit_collars(data, answers=given))
    if not fit:
        return
    others = parts.other_columns(fit)
    group = pick(page, "_collar_groups", "Compare by", {"": "None"} | others, "") if others else ""
    clock = page.choice("_collar_clock", "The curve runs on", CLOCKS)
    options = page.options()
    if group or clock != "calendar":
        fit = yield from parts.fitted(
            page,
            answers,
            roles,
            ASKS,
            lambda given: fit_collars(data, groups=[group], clock=clock, answers=given),
        )
    if not fit:
        yield options
        return
    survivals = fit.of("yearly_survival")
    causes = [one for cause in fit.causes[:_MOST_CAUSES] for one in (cause.mortality, cause.survival_without)]
    caption = (
        "Survival without a cause is the most to expect: some of those saved would die of something else."
    )
    yield from parts.finding(fit, collar_finding(fit))
    yield from (options, _chart(fit, clock), parts.table([*survivals, *causes], caption * bool(causes)))
    yield parts.reading(page, fit, CHECK_ROLES if "date" in fit.reading.columns else ROLES)
    items = [
        Estimate(
            parts.label(one),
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
    yield from _plan(page, [one for one in fit.causes if one.name != UNKNOWN_CAUSE][:_MOST_CAUSES])


def _chart(fit: CollarFit, clock: str) -> Chart:
    curve, whole = fit.curve, fit.estimates[0].estimate
    kept = np.unique(np.linspace(0, len(curve.days) - 1, _MOST_STEPS).round().astype(int))
    years = np.repeat(curve.days[kept], 2)[1:] / YEAR_DAYS
    survival, lower, upper = (
        np.repeat(each[kept], 2)[:-1] for each in (curve.survival, curve.lower, curve.upper)
    )
    smooth = np.linspace(0, years[-1], 60)
    traces = [
        *figures.band(years, lower, upper, "95% band", figures.UNSURE),
        figures.line(years, survival, "Kaplan–Meier"),
        figures.line(smooth, whole**smooth, "Constant risk", 1, "dot"),
    ]
    start = "entry" if clock == "entry" else spoken(fit.first_day) if fit.first_day else "the start"
    x, y = figures.axis(f"Years since {start}"), figures.axis("Share alive", (0, 1.02), percent=True)
    caption = "Where the steps leave the dotted line for long, the risk was not constant."
    return Chart("Survival of collared animals", figures.figure(traces, x, y), 6, caption, parts.HEIGHT)


def _plan(page: Page, causes: list[CauseOfDeath]) -> Iterator[Block]:
    scenario = page.scenario
    rates = {name: rate for name, rate in scenario.definition.rates.items() if rate.kind == "probability"}
    if not (causes and rates):
        return
    yield Text("Plan to remove a cause of death", "heading")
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
