"""The survival of nests, by the day and over the nesting period."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from demography.estimation.estimates import Estimate, Estimates
from demography.estimation.nests.checks import NestChecks
from demography.estimation.nests.reading import ASKS, read_nests, roles_for
from demography.estimation.nests.survival import SEASONS, NestFit, fit_checks, nesting_days
from demography.estimation.records.reading import FieldFile
from demography.formats import fixed
from demography.wording.field_records import group_name, nest_finding

from ...drawing import figures
from ...drawing.blocks import Block, Chart, Text
from ...drawing.working import Working
from ...page import Page
from . import estimate_table, steps
from .reading import pick
from .using import use_estimates

_MOST_CURVES = 7
_SHOWN_DAYS = 30

MATHS = Working(
    "Nest survival",
    ["L = s^(days survived) × (1 − s^(days in the last interval))", "nest survival = s^d"],
    "s is the chance of surviving one day, and d the days of nesting. The second factor is only for a nest "
    "that failed, so the day of its failure need not be known.",
)


def blocks(page: Page, file: FieldFile) -> Iterator[Block]:
    sheet = steps.sheet_of(file)
    roles = roles_for(sheet, file.answers) if sheet else {}
    days = page.text("_nest_days", "Days of nesting", "", nesting_days, "first egg to success")
    season, group, covariate = page.choice("_nest_season", "Change through the season", SEASONS), "", ""
    if others := steps.other_columns(file, roles):
        group = pick(page, "_nest_groups", "Compare by", {"": "None"} | others, "")
        covariate = pick(page, "_nest_covariates", "Covariate", {"": "None"} | others, "")
    elif not sheet:
        group = pick(page, "_nest_groups", "MARK's groups", {"": "Pooled", "group": "Apart"}, "")
    found = yield from steps.fitted(
        page,
        file,
        "nests",
        roles,
        ASKS,
        read=lambda answers: read_nests(
            file.data, [group] * bool(group), [covariate] * bool(covariate), answers
        ),
        fit=lambda checks: fit_checks(checks, season, days),
        say=lambda _, fit: (nest_finding(fit), fit.warnings),
    )
    if not found:
        return
    checks, fit = found
    yield from (_chart(fit, season != "constant"), estimate_table.table(fit.estimates, _support(checks, fit)))
    if not days:
        yield Text("To send nest survival to a slider, give the days of nesting above.", "note")
        return
    items = [
        Estimate(
            estimate_table.label(one),
            one.estimate,
            one.se,
            words=("nest_survival", "nest_success"),
            flag=one.flag,
        )
        for one in fit.of("nest_survival")
    ]
    source = f"Nest survival over {days} days, {fit.model}, {fit.nests:,} nests"
    caution = (
        "This is for one nesting attempt. It leaves out eggs lost from nests that succeed, and nesting again."
    )
    yield from use_estimates(
        page, Estimates(items, source, simulated=fit.reading.simulated), "_use_nests", [caution]
    )


def _support(checks: NestChecks, fit: NestFit) -> str:
    if fit.k == 1:
        return f"AICc is {fixed(fit.aicc, 1)}."
    plain = fit_checks(replace(checks, groups={}, covariates={}))
    return f"AICc is {fixed(fit.aicc, 1)}, against {fixed(plain.aicc, 1)} for one constant rate. Lower is better."


def _chart(fit: NestFit, seasonal: bool) -> Chart:
    first, last = fit.season_days
    days = np.linspace(first, last, 60) if seasonal else np.arange((fit.days or _SHOWN_DAYS) + 1.0)
    traces: list[figures.Part] = []
    for shade, one in enumerate(fit.of("daily_survival")[:_MOST_CURVES]):
        middle, lower, upper = (each if seasonal else each**days for each in fit.daily(one.levels, days))
        if not one.flag:
            traces += map(figures.unlisted, figures.band(days, lower, upper, "95% band", shade))
        traces.append(figures.line(days, middle, group_name(one) or "Estimate", shade))
    chart = Chart("Nests still alive", {}, 6, "The shading is the 95% band.", estimate_table.HEIGHT)
    if seasonal:
        figure = figures.figure(
            traces, figures.axis("Day of the season"), figures.axis("Daily survival", percent=True)
        )
        return replace(chart, title="Daily survival through the season", figure=figure)
    y = figures.axis("Share of nests", (0, 1), percent=True)
    return replace(chart, figure=figures.figure(traces, figures.axis("Days of nesting"), y))
