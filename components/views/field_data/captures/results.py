"""Fitted capture models on the page: the finding, the model table, the estimates and survival's curve."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from demography import InputError
from demography.arrays import Array
from demography.estimation.captures.capture_rates import FAMILIES, FLAGS, described, title_of
from demography.estimation.captures.periods import covered, span_words
from demography.estimation.captures.prediction import levels_for, predict
from demography.estimation.captures.ranking import ModelAverage, RankedModel, inflated
from demography.estimation.captures.results import CaptureFit, Prediction, RealEstimate
from demography.formats import fixed, percent

from ....drawing import controls, figures
from ....drawing.blocks import Block, Cell, Chart, DataTable, Text
from ....page import Page

SHOWN = "_shown"  # the option that names the model in sight
_MOST_SAID = 3
_MOST_LINES = 8
_CURVE_POINTS = 30


def finding(shown: RankedModel, ranked: Sequence[RankedModel], found: Prediction) -> str:
    """`found` is from `over_years`."""
    fit = shown.fit
    if not fit.converged:
        return f"{fit.name} did not converge, so its estimates cannot be trusted. Try a simpler model."
    survival = "Survival" if fit.specification.kind == "known-fate" else "Apparent survival"
    span = f"per {fit.scope.period_of('phi')}"
    sentences = [_summary(found, "phi", f"{survival} {span}")]
    if fit.specification.kind == "pradel":
        sentences.insert(0, _summary(found, "lambda", f"λ {span}"))
    if (part := covered(fit.scope)) < 1 and fit.scope.dated:
        sentences.append(f"The records cover only {span_words(part)}, so a year is an extrapolation.")
    if len(ranked) > 1 and not shown.left_out:
        place = "the best" if shown is ranked[0] else f"number {ranked.index(shown) + 1}"
        sentences.append(
            f"This is {place} of {len(ranked)} models, with {percent(shown.weight)} of the support."
        )
    return " ".join(sentences)


def _summary(found: Prediction, family: str, what: str) -> str:
    every = [each for each in found.estimates if each.family == family]
    sound = [each for each in every if not each.flag]
    if not sound:
        return f"{what} has no sound estimate: {', '.join(dict.fromkeys(FLAGS[e.flag] for e in every))}."
    flagged = sum(each.flag not in ("", "fixed") for each in every)
    rest = f" That leaves out {flagged} that cannot be trusted." * bool(flagged)
    if len(sound) > _MOST_SAID:
        values = [each.estimate for each in sound]
        return f"{what} ranges from {fixed(min(values), 2)} to {fixed(max(values), 2)}.{rest}"
    said = [
        f"{fixed(each.estimate, 2)} ({'95% interval ' * (each is sound[0])}{_interval(each, 2)})"
        + (f" for {title_of(each).partition(', ')[2]}" if each.levels else "")
        for each in sound
    ]
    return f"{what} is {'; '.join(said)}.{rest}"


def _interval(estimate: RealEstimate, decimals: int = 3) -> str:
    if estimate.lower is None or estimate.flag:
        return "–"
    return f"{fixed(estimate.lower, decimals)} to {fixed(estimate.upper, decimals)}"


def _cell(value: float | None, decimals: int = 3) -> Cell:
    return Cell("–" if value is None else fixed(value, decimals), value=value)


def model_table(page: Page, ranked: Sequence[RankedModel], shown: RankedModel, c_hat: float) -> DataTable:
    def row(each: RankedModel) -> list[str | Cell]:
        fit = each.fit
        unsound = sum(estimate.flag in ("confounded", "boundary") for estimate in fit.estimates)
        remarks = ["shown"] * (each is shown) + [f"{unsound} flagged"] * bool(unsound)
        name = Cell(fit.name, "; ".join(remarks), edits={page.key(SHOWN): fit.name})
        weight = Cell(percent(each.weight), value=each.weight)
        if each.left_out:
            weight = Cell(each.left_out, badge="bad")
        k = Cell(str(fit.k), value=fit.k)
        return [name, weight, _cell(each.score, 2), _cell(each.delta, 2), k, _cell(fit.neg2loglik, 2)]

    score = "AICc" if c_hat == 1 else "QAICc"
    caption = (
        "Click a model to see its estimates. φ or S is survival, p the chance of capture, ψ of moving and f "
        f"recruitment; the brackets say what each varies with, and a dot means constant. Support is the {score} "
        "weight, and K the number of parameters."
    )
    header = ["Model", "Support", score, f"Δ{score}", "K", "−2lnL"]
    return DataTable("Models compared", header, [row(each) for each in ranked], caption=caption)


def estimate_table(
    title: str, found: Prediction, width: int = 12, caption: str = "", families: Collection[str] = FAMILIES
) -> DataTable:
    rows: list[list[str | Cell]] = []
    periods = {each.period for each in found.estimates if each.family in families}
    mixed = len(periods) != 1
    for position, each in enumerate(found.estimates):
        if each.family not in families:
            continue
        flag = Cell(FLAGS.get(each.flag, ""), badge="neutral" if each.flag == "fixed" else "bad")
        value = None if each.flag == "confounded" else each.estimate
        ses = [each.se, *([float(found.buckland_ses[position])] if isinstance(found, ModelAverage) else [])]
        cells = [_cell(value), *(_cell(None if each.flag else se) for se in ses)]
        rows.append([title_of(each), *[each.period] * mixed, *cells, flag if each.flag else _interval(each)])
    named = ["Rate", "Per"] if mixed else [f"Rate per {periods.pop()}"]
    header = [*named, "Estimate", "SE", *["Buckland's SE"] * isinstance(found, ModelAverage)]
    return DataTable(title, [*header, "95% interval"], rows, width, caption)


def coefficient_table(fit: CaptureFit, c_hat: float) -> DataTable:
    rows: list[list[str | Cell]] = [
        [f"{each.family}: {each.term}", _cell(each.estimate, 5), _cell(each.se and each.se * c_hat**0.5, 5)]
        for each in fit.coefficients
    ]
    caption = "On the link's scale, for one unit of a covariate. One with no SE is not sound."
    return DataTable("Coefficients", ["Term", "Estimate", "SE"], rows, caption=caption)


def survival_chart(page: Page, fit: CaptureFit, c_hat: float) -> Iterator[Block]:
    """Against a covariate if survival has one, and otherwise against time."""
    used = [name for column in fit.solution.columns if column.family == "phi" for name in column.numbers]
    spans = {name: span for name in used if (span := _span(fit, name))}
    choices = {name: name for name in [*spans, "time"]}
    against = page.read("_against", str, "")
    against = against if against in choices else next(iter(choices))
    times = fit.scope.occasions[: len(fit.scope.intervals)]
    along: Sequence[str | float]
    if against == "time":
        x, along = np.arange(len(times), dtype=float), times
        across = figures.axis("Start of the interval", names=times)
    else:
        x = np.linspace(*spans[against], _CURVE_POINTS)
        along, across = x.tolist(), figures.axis(against)
    lines: dict[str, Mapping[str, str]] = {}
    for levels in levels_for([fit], "phi"):
        own = {name: level for name, level in levels.items() if not _moves_with(fit, name, against)}
        lines[described("phi", own).partition(", ")[2] or "Survival"] = own
    traces = []
    try:
        for shade, (name, levels_) in enumerate(list(lines.items())[:_MOST_LINES]):
            found = inflated(predict(fit, "phi", [{**levels_, against: place} for place in along]), c_hat)
            traces += _curve(x, found, name, shade, marked=against == "time")
    except InputError as error:
        yield Text(str(error), "note")
        return
    caption = "Bands are 95% intervals. Estimates that are not sound are left out."
    caption += f" The first {_MOST_LINES} of {len(lines)} lines are drawn." * (len(lines) > _MOST_LINES)
    figure = figures.figure(
        traces, across, figures.axis(f"Survival per {fit.scope.period_of('phi')}", (0, 1))
    )
    yield Chart(f"Survival against {against}", figure, 6, caption, 190)
    if len(choices) > 1:
        page.add(controls.choice(page.key("_against"), "Draw survival against", against, choices))
        yield page.options()


def _moves_with(fit: CaptureFit, name: str, against: str) -> bool:
    """Whether a factor's level is set by the place along the axis."""
    return name == against or (against == "time" and name in fit.scope.occasion_factors)


def _span(fit: CaptureFit, name: str) -> tuple[float, float] | None:
    if spread := fit.scope.covariates.get(name):
        return spread.lowest, spread.highest
    values = [value for value in fit.scope.occasion_covariates.get(name, ()) if value is not None]
    return (min(values), max(values)) if values else None


def _curve(x: Array, found: Prediction, name: str, shade: int, marked: bool) -> list[figures.Part]:
    values, lower, upper = np.array(
        [
            [each.estimate, each.lower, each.upper] if each.flag in ("", "fixed") else [None] * 3
            for each in found.estimates
        ],
        dtype=float,
    ).T
    known = np.flatnonzero(np.isfinite(lower))
    bands = [
        part | {"showlegend": False}
        for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
        if len(run)
        for part in figures.band(x[run], lower[run], upper[run], f"{name}, 95% interval", shade)
    ]
    return [*bands, figures.line(x, values, name, shade) | ({"mode": "lines+markers"} if marked else {})]
