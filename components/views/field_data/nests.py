"""The survival of nests, by the day and over the nesting period."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from demography.errors import whole_number
from demography.estimation.estimates import Estimate, Estimates
from demography.estimation.nests.checks import LONGEST
from demography.estimation.nests.reading import ASKS, NEST_ROLES, VISIT_ROLES
from demography.estimation.nests.survival import SEASONS, NestFit, fit_nests
from demography.formats import fixed
from demography.wording.field_records import group_name, nest_finding

from ...drawing import figures
from ...drawing.blocks import Block, Chart, Text
from ...drawing.downloads import File
from ...drawing.working import Working
from ...page import Page
from . import record_parts as parts
from .field_tables import pick
from .using import use_estimates

_MOST_CURVES = 7
_SHOWN_DAYS = 30

MATHS = Working(
    "Nest survival",
    ["L = s^(days survived) × (1 − s^(days in the last interval))", "nest survival = s^d"],
    "s is the chance of surviving one day, and d the days of nesting. The second factor is only for a nest "
    "that failed, so the day of its failure need not be known.",
)


def blocks(page: Page, file: File, answers: parts.Answers) -> Iterator[Block]:
    data, roles = (file.name, file.content), VISIT_ROLES | NEST_ROLES
    plain = yield from parts.fitted(page, answers, roles, ASKS, lambda given: fit_nests(data, answers=given))
    if not plain:
        return
    days = page.text("_nest_days", "Days of nesting", "", _days, "first egg to success")
    model = {"season": page.choice("_nest_season", "Change through the season", SEASONS)}
    if others := parts.other_columns(plain):
        for part, label in (("groups", "Compare by"), ("covariates", "Covariate")):
            model[part] = pick(page, f"_nest_{part}", label, {"": "None"} | others, "")
    elif not plain.reading.headers:
        model["groups"] = pick(page, "_nest_groups", "MARK's groups", {"": "Pooled", "group": "Apart"}, "")
    options = page.options()
    groups, covariates = ([name] if (name := model.get(key)) else [] for key in ("groups", "covariates"))
    fit = yield from parts.fitted(
        page,
        answers,
        roles,
        ASKS,
        lambda given: fit_nests(
            data, days=days, groups=groups, covariates=covariates, season=model["season"], answers=given
        ),
    )
    if not fit:
        yield options
        return
    yield from parts.finding(fit, nest_finding(fit))
    caption = f"AICc is {fixed(fit.aicc, 1)}"
    caption += (
        f", against {fixed(plain.aicc, 1)} for one constant rate. Lower is better."
        if fit.k > 1 and fit.n == plain.n
        else "."
    )
    yield from (options, _chart(fit, model["season"] != "constant"), parts.table(fit.estimates, caption))
    yield parts.reading(page, fit, NEST_ROLES if "found" in fit.reading.columns else VISIT_ROLES)
    if not days:
        yield Text("To send nest survival to a slider, give the days of nesting above.", "note")
        return
    items = [
        Estimate(
            parts.label(one), one.estimate, one.se, words=("nest_survival", "nest_success"), flag=one.flag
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


def _days(text: str) -> int | None:
    return whole_number(text, "Days of nesting", 1, LONGEST) if text.strip() else None


def _chart(fit: NestFit, seasonal: bool) -> Chart:
    first, last = fit.season_days
    days = np.linspace(first, last, 60) if seasonal else np.arange((fit.days or _SHOWN_DAYS) + 1.0)
    traces: list[figures.Part] = []
    for shade, one in enumerate(fit.of("daily_survival")[:_MOST_CURVES]):
        middle, lower, upper = (each if seasonal else each**days for each in fit.daily(one.levels, days))
        if not one.flag:
            traces += map(figures.unlisted, figures.band(days, lower, upper, "95% band", shade))
        traces.append(figures.line(days, middle, group_name(one) or "Estimate", shade))
    chart = Chart("Nests still alive", {}, 6, "The shading is the 95% band.", parts.HEIGHT)
    if seasonal:
        figure = figures.figure(
            traces, figures.axis("Day of the season"), figures.axis("Daily survival", percent=True)
        )
        return replace(chart, title="Daily survival through the season", figure=figure)
    y = figures.axis("Share of nests", (0, 1), percent=True)
    return replace(chart, figure=figures.figure(traces, figures.axis("Days of nesting"), y))
