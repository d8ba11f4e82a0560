"""How many animals there were, and how catchable they are, from catches that fall as they are removed."""

from collections.abc import Iterator

import numpy as np

from demography.estimation import fit_depletion
from demography.estimation.depletion import (
    ESTIMATORS,
    ROLES,
    DepletionFit,
    catchability_rate,
    read_catches,
    share_within_reach,
)
from demography.estimation.estimates import Estimate, Estimates
from demography.estimation.records.reading import FieldFile
from demography.formats import in_sentence, number, percent
from demography.wording.sizes import depletion_finding

from ...drawing import figures
from ...drawing.blocks import Block, Cell, Chart, Controls, DataTable, Text
from ...drawing.tags import button
from ...drawing.working import Working
from ...page import Page
from . import steps
from .reading import pick
from .using import use_estimates

_SUITS = (
    "The model removes the share 1 − exp(−q × effort). DeLury's slope is that q when efforts are equal, and "
    "Ricker's variant corrects the number. Leslie's allows a catch of 0, but its q is low if each period takes much."
)


def blocks(page: Page, file: FieldFile) -> Iterator[Block]:
    scenario = page.scenario
    methods = {
        name: method.label for name, method in scenario.definition.methods.items() if method.catchability
    }
    method = pick(page, "_method", "Caught by", methods, next(iter(methods))) if methods else ""
    estimator = page.choice("catches.estimator", "Estimator", {"auto": "Best suited", **ESTIMATORS})
    ricker = page.choice("catches.ricker", "Ricker's variant", {"yes": "Yes", "no": "No"}) == "yes"
    sexes = {"both": "Both sexes", "females": "Females"}
    both = page.choice("catches.counted", "The catch counts", sexes) == "both"
    found = yield from steps.fitted(
        page,
        file,
        "catches",
        ROLES,
        (),
        read=lambda answers: read_catches(file.data, answers),
        fit=lambda series: fit_depletion(series, estimator, ricker=ricker),
        say=lambda _, fit: (
            depletion_finding(fit, f"catchable {'animals' if both else 'females'}"),
            fit.cautions,
        ),
    )
    if not found:
        return
    series, fit = found
    yield from (_chart(fit), _table(fit))
    yield from _use(page, fit, method, "effort" in series.reading.columns, series.reading.simulated)
    if not fit.by_weight:
        share = page.number("catches.females", "Share of females", 0.5, 0.01, 1) if both else 1.0
        yield from (Text("Start a plan", "heading"), page.options())
        yield from _plan(page, fit, method, share)


def _use(page: Page, fit: DepletionFit, method: str, has_effort: bool, simulated: bool) -> Iterator[Block]:
    scenario = page.scenario
    if not method:
        yield Text("This model removes a share of its animals, and has no catchability to set.", "note")
    elif not has_effort:
        yield Text("To send q to the model, add a column of effort in the model's unit.", "note")
    else:
        rate, q = catchability_rate(scenario, method), fit.catchability
        label, unit = scenario.method(method).label, scenario.method(method).unit
        if not rate:
            yield Text(f"No single rate is the catchability of {in_sentence(label)}.", "caution")
        flag = "" if fit.is_clear else "the fall could be chance"
        item = Estimate("Catchability q", q.value, q.se, words=(rate,) if rate else (), flag=flag)
        estimates = Estimates([item], f"{fit.name}, {len(fit.spent)} periods", simulated=simulated)
        caution = f"q is right for the model only if your effort is in {unit}."
        yield from use_estimates(page, estimates, f"_use_{method}", [caution], "removal")


def _whole(count: float) -> str:
    return number(round(count))


def _chart(fit: DepletionFit) -> Chart:
    spent = np.linspace(0, fit.spent[-1], 60)
    traces = [
        figures.points(fit.spent, fit.success, "Catches", size=9),
        *figures.band(spent, *fit.line.band(spent), "95% band", figures.UNSURE),
        figures.line(spent, fit.line.at(spent), "Fit"),
    ]
    x = figures.axis("Removed so far" if fit.estimator == "leslie" else "Effort so far")
    y = figures.axis("Catch per unit of effort", (0, figures.steady(fit.success, fit.line.at(spent), 1.5)))
    caption = "If the dots bend away, catchability changed, or animals came or went."
    return Chart("The fall in the catches", figures.figure(traces, x, y), 6, caption, 190)


def _table(fit: DepletionFit) -> DataTable:
    rows: list[list[str | Cell]] = [
        [label, Cell.of(one.value), Cell.of(one.se, 2), f"{number(one.lower)} to {number(one.upper)}"]
        for label, one in (
            ("At the start" if fit.by_weight else "Starting number", fit.start),
            ("Catchability q", fit.catchability),
        )
    ]
    return DataTable(fit.name, ["", "Estimate", "SE", "95% interval"], rows, 6, _SUITS)


def _plan(page: Page, fit: DepletionFit, method: str, share: float) -> Iterator[Block]:
    """The planner turns a count of both sexes into females."""
    edits = {"view": "plan", "plan.sexes": "females"}
    if share < 1:
        edits |= {"plan.sexes": "both", "plan.female_share": repr(share)}
    control = page.scenario.model.file.goal != "recover"
    edits |= {"plan.goal": "control"} if control else {}
    counts = {
        "Plan the eradication of the {} left" if control else "Plan for the {} left": fit.left,
        "Plan for all {} at the start": fit.start.value,
    }
    notes = [f"The model follows females, so the planner takes {percent(share)} of the number."] * (share < 1)
    stable = page.result.stable_structure
    reach = share_within_reach(page.scenario, method, stable) if method and stable is not None else 1
    if 0.01 < reach < 0.99:
        hidden = fit.start.value * (1 / reach - 1)
        counts["Plan for {}, with those out of reach"] = max(fit.left, 0) + hidden
        notes.append(
            f"In the model's stable population this method reaches {percent(reach)} of the animals, "
            f"so about {_whole(hidden)} more may be out of its reach."
        )
    buttons = [
        button(label.format(_whole(n)), edits | {"plan.start": str(round(n))})
        for label, n in counts.items()
        if 0.5 < n < 1e9
    ]
    yield Controls(buttons)
    if notes:
        yield Text(" ".join(notes), "note")


MATHS = Working(
    "Numbers from falling catches",
    ["Leslie: C / E = q (N − K)", "DeLury: ln(C / E) = ln(q N) − q F"],
    "C and E are a period's catch and effort, and K and F their totals before it. "
    "The fitted line gives the catchability q and the starting number N.",
)
