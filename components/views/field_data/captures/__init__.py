"""From captures to sliders: read the records, fit and compare models, and use the estimates."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from demography import InputError
from demography.errors import in_range
from demography.estimation.captures.capture_rates import (
    FAMILIES,
    RateSeries,
    as_rates,
    is_yearly,
    joined,
    series_of,
)
from demography.estimation.captures.dispersion import FEWEST_RUNS, MOST_RUNS, bootstrap_obstacle
from demography.estimation.captures.model_sets import FitContext, ModelSet, outdated, standard_models
from demography.estimation.captures.periods import over_intervals, over_years
from demography.estimation.captures.ranking import (
    LARGEST_C_HAT,
    RankedModel,
    average_models,
    comparable,
    inflated,
    rank_models,
)
from demography.estimation.captures.results import CaptureFit, Family, Prediction
from demography.estimation.records.histories import Histories
from demography.estimation.records.reading import FieldFile
from demography.estimation.variance import variance_sentence

from ....drawing import controls
from ....drawing.blocks import Block, Controls, Folded, Text, Waiting
from ....drawing.tags import button
from ....drawing.working import Working
from ....page import Page, gathered
from ..true_variation import variation_blocks
from ..using import use_estimates
from . import checks, results, work
from .abundance import abundance_blocks
from .models import ModelChoice, choose_model
from .reading import read_captures

_MOST_VARYING = 6
_UNDATED = (
    "An interval of length 1 is taken as a year: if not, give their lengths in years under Your records."
)
_COMPOUNDED = "Survival is multiplied over the year's intervals, and moves are compounded."
_MAIN = ("phi", "psi", "lambda")


def earlier_fits(page: Page) -> Iterator[Block]:
    """What was fitted before, while there are no captures to go with it."""
    if not page.waiting:  # a job reads the file first, and then acts
        page.state.pop(page.key(work.ACTION), None)
    if saved := work.saved_fits(page):
        yield Text(f"Your earlier fits, of {saved.about.source}", "heading")
        last = saved.fits[-1]
        yield from _results(page, saved, [fit for fit in saved.fits if comparable(last, fit)])


def blocks(page: Page, file: FieldFile) -> Iterator[Block]:
    reading, found = gathered(read_captures(page, file))
    if not found:
        yield from reading
        yield from earlier_fits(page)
        return
    action, saved = page.state.pop(page.key(work.ACTION), ""), work.saved_fits(page)
    histories, digest, simulated = found.histories, found.digest, found.simulated
    current = saved is not None and saved.about.digest == digest
    known = saved if saved and current else ModelSet(FitContext(digest, histories.source, simulated))
    choice = choose_model(page, histories)
    wanted = choice.specification
    working: list[Block] = []
    if action in ("one", "set"):
        models = [wanted] if action == "one" else standard_models(histories, wanted)
        working, known = gathered(work.fitting(page, known, histories, models, action))
        if known.fits and not page.waiting:
            _show(page, known, wanted.name if action == "one" else "", fresh=not current)
    fits = [fit for fit in known.fits if fit.specification.kind == wanted.kind]
    if not fits:
        yield from _before_fitting(page, reading, choice, working)
        if saved and not current:
            yield Text("Your earlier fits are of other records or settings. A new fit replaces them.", "note")
        return
    more = [
        Folded(f"Your records: {histories.animals:,} animals in {histories.source}", reading),
        Folded("Fit more models", [choice.kind, *choice.notes, *choice.effects, _buttons(page)]),
    ]
    yield from _results(page, known, fits, [*more, *working], histories, action)


def _show(page: Page, known: ModelSet, name: str, fresh: bool) -> None:
    """Brings a new fit into sight; with no name, the best."""
    if fresh:  # a ĉ belongs to the data that it was found for
        page.state.pop(page.key(checks.C_HAT), None)
    if not name or any(fit.name == name for fit in known.fits):
        page.state[page.key(results.SHOWN)] = name


def _buttons(page: Page) -> Block:
    one = work.action_button(page, "Fit this model", "one", "button main")
    return Controls([one, work.action_button(page, "Fit standard models", "set")])


def _before_fitting(
    page: Page, reading: list[Block], choice: ModelChoice, working: list[Block]
) -> Iterator[Block]:
    """The next button comes after how the file was read, and before the counts that end the reading."""
    *read, counts = reading
    yield from read
    yield choice.kind
    yield from choice.notes
    if not any(isinstance(block, Waiting) for block in working):
        yield Controls([work.action_button(page, "Fit standard models", "set", "button main")])
    yield from working
    own = Controls([work.action_button(page, "Fit this model", "one")])
    yield Folded("Or choose the effects yourself", [*choice.effects, own])
    yield counts


def _results(
    page: Page,
    known: ModelSet,
    fits: list[CaptureFit],
    more: list[Block] | None = None,
    histories: Histories | None = None,
    action: str = "",
) -> Iterator[Block]:
    read_c_hat = partial(in_range, place="ĉ", lowest=1, highest=LARGEST_C_HAT)
    c_hat = page.text(checks.C_HAT, "Overdispersion, ĉ, to allow for", "1", read_c_hat)
    c_hat_field, about = page.options(), known.about
    name = page.state.get(page.key(results.SHOWN))
    if action == "remove" and len(fits) > 1:
        gone = next((fit for fit in fits if fit.name == name), None) or rank_models(fits, c_hat)[0].fit
        fits = [fit for fit in fits if fit is not gone]
        known = work.keep(page, replace(known, fits=tuple(fit for fit in known.fits if fit is not gone)))
    ranked = rank_models(fits, c_hat)
    shown = next((each for each in ranked if each.fit.name == name), ranked[0])
    fit, found = shown.fit, inflated(shown.fit, c_hat)
    yearly = over_years(fit.scope, found)
    yield Text("Simulated data. " * about.simulated + results.finding(shown, ranked, yearly))
    yield from more or []
    yield from (Text(warning, "caution") for warning in fit.warnings)
    if histories and outdated(fit, histories):
        yield Text(
            "This saved fit takes a gap in sampling as one interval, which biases it. Fit it again.",
            "caution",
        )
    if about.goodness:
        yield from checks.misfit_warning(page, about.goodness, fit, c_hat)
    widened = f" SEs and intervals allow for ĉ = {c_hat:g}." * (c_hat > 1)
    assumed = f" {_UNDATED}" * (not fit.scope.dated) + f" {_COMPOUNDED}" * fit.scope.seasonal
    yield results.estimate_table("Estimates", yearly, 6, f"From {fit.name}.{widened}{assumed}")
    yield from results.survival_chart(page, fit, c_hat)
    if fit.scope.seasonal:
        yield _within_a_year(fit, found)
    averaged = _averaged(fits, c_hat) if sum(each.delta is not None for each in ranked) > 1 else None
    sources = {"shown": "The model shown", "average": "The average of the models"}
    send = (
        averaged and "phi" in averaged and page.choice("_send", "Send to the sliders", sources) == "average"
    )
    send_choice = page.options()
    yield from _using(page, about, fit, yearly, averaged if send else None, c_hat)
    if histories:
        yield from abundance_blocks(page, histories, fit, c_hat)
    yield Text("How far to trust them", "heading")
    yield results.model_table(page, ranked, shown, c_hat)
    if averaged:
        caption = "Each model counts by its support, and the SEs include the doubt about which is right."
        tables: list[Block] = [
            results.estimate_table(f"{FAMILIES[family]}, averaged", part, 12, caption)
            for family, part in averaged.items()
        ]
        yield Folded("Estimates averaged over the models", [send_choice, *tables])
    if "p" in fit.specification.formulas:
        capture = results.estimate_table("Capture estimates", found, families=("p", "product"))
        yield Folded("Chance of capture", [capture])
    tests = _fit_checks(page, known, ranked, histories, action)
    yield replace(tests, blocks=[*tests.blocks, c_hat_field])
    remove = [work.action_button(page, "Remove this model", "remove", "link")] * (
        len(fits) > 1 and bool(histories)
    )
    forget = button("Forget all fits", {page.key(work.FITS): None}, "link")
    rest: list[Block] = [results.coefficient_table(fit, c_hat), Controls([*remove, forget])]
    yield Folded("Coefficients, and removing fits", rest)


def _within_a_year(fit: CaptureFit, found: Prediction) -> Block:
    rates = over_intervals(fit.scope, found)
    own = Prediction(tuple(rates), np.zeros((len(rates), len(rates))))
    caption = "Survival is fitted as a yearly rate, as if each interval's risk lasted all year."
    tables: list[Block] = [
        results.estimate_table("Survival over one interval", own, 6),
        results.estimate_table("As fitted", found, 6, caption, _MAIN),
    ]
    return Folded("Rates within a year", tables)


def _averaged(fits: list[CaptureFit], c_hat: float) -> dict[Family, Prediction]:
    families: list[Family] = ["lambda" if f in ("f", "gamma") else f for f in fits[0].specification.formulas]
    averaged: dict[Family, Prediction] = {}
    for family in families:
        with suppress(InputError):  # too many separate rates
            averaged[family] = average_models(fits, family, c_hat)
    return averaged


def _using(
    page: Page,
    about: FitContext,
    fit: CaptureFit,
    found: Prediction,
    averaged: dict[Family, Prediction] | None,
    c_hat: float,
) -> Iterator[Block]:
    origin, series = fit.name, series_of(found)
    varying = [each for each in series if each.components and each.members[0].family == "phi"]
    for each in varying[:_MOST_VARYING]:
        yield _variation(each, is_yearly(fit))
    if averaged:
        found, origin = joined([averaged[f] for f in averaged if f in ("phi", "psi")]), "model average"
        found = over_years(fit.scope, found)
        series = series_of(found, components=False)  # averaging has already shrunk the years together
    source = f"{about.source}, {origin}" + f", ĉ = {c_hat:g}" * (c_hat > 1)
    if series:
        rates = as_rates(fit, series, found.covariance, source)
        cautions = [_UNDATED] * (not fit.scope.dated)
        yield from use_estimates(page, replace(rates, simulated=about.simulated), cautions=cautions)
    if averaged:
        yield Text("These are averages over the models, which give no yearly SD.", "note")
    elif not varying:
        yield Text("For a yearly SD too, choose a model with a survival for each occasion.", "note")


def _variation(series: RateSeries, yearly: bool) -> Block:
    assert series.components
    times = [each.levels["time"] for each in series.members]
    blocks: list[Block] = [*variation_blocks(series.components, series.name, times)]
    if series.biased:
        blocks.append(Text("Times on the boundary are left out, so this mean and SD are biased.", "caution"))
    if not yearly:
        blocks.append(Text("These intervals are not years, so their SD is not sent to the sliders.", "note"))
    return Folded(f"True variation. {variance_sentence(series.components, series.name)}", blocks)


def _fit_checks(
    page: Page, known: ModelSet, ranked: list[RankedModel], histories: Histories | None, action: str
) -> Folded:
    goodness, blocks = known.about.goodness, list[Block]()
    general = max(ranked, key=lambda each: (not bootstrap_obstacle(each.fit), each.fit.k)).fit
    if goodness:
        blocks += checks.goodness_blocks(page, goodness, len(general.scope.states))
    if reason := bootstrap_obstacle(general):
        blocks.append(Text(reason, "note"))
    elif histories:
        names = {each.fit.name: each.fit for each in ranked}
        chosen = page.state.get(page.key("_general"), "")
        general = names.get(chosen, general)
        page.add(controls.choice(page.key("_general"), "Simulate from", general.name, {n: n for n in names}))
        runs, seed = page.whole("runs", "Runs", 100, FEWEST_RUNS, MOST_RUNS), page.seed()
        page.add(work.action_button(page, "Bootstrap ĉ", "bootstrap"))
        blocks.append(page.options())
        if action == "bootstrap":
            working, known = gathered(work.bootstrapping(page, known, histories, general, runs, seed))
            blocks += working
    if known.about.dispersion:
        blocks += checks.dispersion_blocks(page, known.about.dispersion)
    return Folded("Goodness of fit" + (f": {goodness.verdict}" if goodness else ""), blocks)


MATHS = Working(
    "The chance of a capture history",
    [
        "Pr(1 0 1) = φ₁ (1 − p₂) φ₂ p₃",
        "Pr(never seen after t) = χₜ = 1 − φₜ + φₜ (1 − pₜ₊₁) χₜ₊₁",
        "QAICc = −2 ln L / ĉ + 2K + 2K (K + 1) / (n − K − 1)",
    ],
    "φ is apparent survival and p is recapture probability; with states, each step also has a move ψ. The fit "
    "maximises the likelihood L, the product over all animals. K counts parameters, and n is the effective "
    "sample size. With ĉ = 1 this is AICc.",
)
