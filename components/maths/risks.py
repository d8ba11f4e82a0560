"""The working behind uncertainty, variable years, drivers and immigration."""

import math
from collections.abc import Iterator

import numpy as np

from demography import Scenario, analyze
from demography.analysis.immigration import immigration as gap_to
from demography.analysis.stochastic.approximation import approximate
from demography.analysis.stochastic.covariance import yearly_variation
from demography.analysis.stochastic.drivers import retrospective
from demography.analysis.stochastic.environments import DrawnRates
from demography.analysis.stochastic.ltre import random_ltre
from demography.analysis.uncertainty.draws import estimates
from demography.analysis.uncertainty.intervals import (
    delta_interval,
    delta_se,
    scaled_sensitivities,
    uncertain_rates,
)
from demography.analysis.uncertainty.measure_next import variance_shares
from demography.arrays import Array
from demography.formats import fixed, percent

from ..drawing.working import Working, added, largest, operand, plain, some_of
from ..page import Page
from ..views.shared.maths import NO_VECTORS
from ..views.shared.variable_years import read_environment
from .general import SPLITS


def _variance(name: str, effects: Array, total: float) -> str:
    """A variance as its squared terms, and what the correlations add to them."""
    shared = total - float(effects @ effects)
    more = f" + {operand(shared)} [correlations]" if abs(shared) > 1e-9 * total else ""
    return f"{name} = {added(effects, effects)}{more} = {plain(total)}"


def _effects(scenario: Scenario, sds: dict[str, float], effects: Array) -> list[str]:
    """Sensitivity × spread, for the rates in which it is largest."""
    names, rates = list(sds), scenario.definition.rates
    return [
        f"{rates[names[i]].label}: t = {plain(effects[i] / sds[names[i]])} "
        f"× {plain(sds[names[i]])} = {plain(effects[i])}"
        for i in largest(effects)
        if effects[i]
    ]


def uncertainty(page: Page) -> Iterator[Working]:
    scenario, result, joint = page.scenario, page.result, estimates(page.scenario)
    effects, se = scaled_sensitivities(scenario, joint, result.growth), delta_se(scenario, result.growth)
    lines, note = [], NO_VECTORS if uncertain_rates(scenario) else "No rate behind λ has an SE."
    if effects is not None and se is not None and uncertain_rates(scenario):
        lines = [*_effects(scenario, dict(joint.sds), effects), _variance("var(λ)", effects, se**2)]
        lines.append(f"SE(λ) = sqrt({plain(se**2)}) = {plain(se, 3)}")
        note = (
            "The interval in the view is the middle 95% of λ over many draws of the rates, so it can differ."
        )
        if page.view == "measure":
            note = "A rate's share of var(λ) includes half of what each of its correlations adds."
            for one in variance_shares(scenario, result.growth)[:1]:
                label, part = scenario.definition.rates[one.rate].label, plain(one.share * se**2)
                lines.append(f"{label}: share = {part} / {plain(se**2)} = {plain(one.share, 3)}")
        elif found := delta_interval(scenario, result.growth):
            centre = plain(result.lambda_)
            for name, sign, end in (("lower", "−", found.lower), ("upper", "", found.upper)):
                lines.append(f"{name} = {centre} × exp({sign}1.96 × {plain(se)} / {centre}) = {fixed(end)}")
    yield Working(
        "The delta method",
        ["tᵢ = ∂λ/∂xᵢ × SEᵢ", "var(λ) ≈ Σᵢⱼ tᵢ tⱼ rᵢⱼ", "95% interval ≈ λ exp(±1.96 SE(λ) / λ)"],
        "tᵢ is how far one standard error in rate i moves λ, and rᵢⱼ is the correlation between two estimates.",
        lines,
        note,
    )


def years(page: Page) -> Iterator[Working]:
    environment, lines, note = read_environment(page, allow_none=False), [], NO_VECTORS
    found = approximate(environment) if environment else None
    if found is None:
        lines, note = [f"λs = λ = {fixed(page.result.lambda_)}"], "No rate varies, so τ² is 0."
    elif found.lambda_s is not None and found.variance is not None:
        effects = None
        if isinstance(environment, DrawnRates):
            centre, draws = environment.scenario, environment.draws
            effects = scaled_sensitivities(centre, draws, analyze(centre).growth)
            if effects is not None:
                lines = [
                    *_effects(centre, dict(draws.sds), effects),
                    _variance("τ²", effects, found.variance),
                ]
        if effects is None:
            lines = [
                f"τ² = the variance of v A(t) w over the years, with v · w scaled to 1 = {plain(found.variance)}"
            ]
        runs = f" + {operand(found.autocorrelation)} [runs of years]" if found.autocorrelation else ""
        lambda_ = plain(found.lambda_)
        exponent = f"−{plain(found.variance)} / (2 × {lambda_}²){runs}"
        lines.append(f"λs ≈ {lambda_} × exp({exponent}) = {fixed(found.lambda_s)}")
        note = "The view's finding is simulated, and differs from this when years vary a lot."
    yield Working(
        "Tuljapurkar's approximation",
        ["λs ≈ λ exp(−τ² / (2 λ²))", "τ² = Σᵢⱼ tᵢ tⱼ rᵢⱼ,  tᵢ = ∂λ/∂xᵢ × SDᵢ"],
        "λ is that of the average year and τ² is its variance between years. rᵢⱼ is the correlation of two rates.",
        lines,
        note,
    )


def variation(page: Page) -> Iterator[Working]:
    if (split := page.state.get("variation.split", "")) in SPLITS:
        yield SPLITS[split]
        return
    parts = yearly_variation(page.scenario)
    found, sds = random_ltre(parts), np.sqrt((parts.deviations**2).sum(axis=1))
    effects = parts.sensitivities * sds
    shown = largest(effects)
    lines = [
        f"{parts.labels[i]}: t = {plain(parts.sensitivities[i])} × {plain(sds[i])} = {plain(effects[i])}"
        for i in shown
    ]
    yield Working(
        "The variance of λ (LTRE)",
        ["var(λ) ≈ Σᵢⱼ tᵢ tⱼ rᵢⱼ,  tᵢ = ∂λ/∂xᵢ × SDᵢ"],
        "tᵢ is how far one yearly SD in rate i moves λ, and rᵢⱼ is the correlation of two rates between years.",
        [*lines, _variance("var(λ)", effects, found.variance)],
        some_of(len(shown), len(effects), "parts that vary"),
    )


def weather(page: Page) -> Iterator[Working]:
    definition = page.scenario.definition
    first = next(name for name, rate in definition.rates.items() if rate.driver)
    channels = retrospective(page.scenario, page.state.get(page.key("driver"), first))
    labels, lines = {name: definition.step_labels[name].label for name in channels}, []
    for name, channel in channels.items():
        slope = channel.effect / channel.sensitivity if channel.sensitivity else math.nan
        product = f"{plain(channel.sensitivity)} × {operand(slope)} = " if math.isfinite(slope) else ""
        lines.append(f"{labels[name]}: t = {product}{plain(channel.effect)}")
    effects = np.array([channel.effect for channel in channels.values()])
    top = max(channels, key=lambda name: channels[name].share or 0, default="")
    if top and (share := channels[top].share):
        ratio = f"{operand(channels[top].effect)}² / ({added(effects, effects)})"
        lines.append(f"{labels[top]}: share = {ratio} = {plain(share, 3)} [{percent(share)}]")
    yield Working(
        "Through which rate the driver acts",
        ["t = ∂λ/∂f × ∂f/∂d", "share = t² / Σ t²"],
        "The driver d moves each vital rate f, which moves λ. "
        "For a rate that depends on size, ∂f/∂d is a weighted mean.",
        lines,
        "" if lines else "At these settings the driver has no slope to put in.",
    )


def immigration(page: Page) -> Iterator[Working]:
    model = page.scenario.model
    names = [model.population(estimate.population).name for estimate in model.file.direct]
    here = page.scenario.population in names
    position = names.index(page.scenario.population) if here else 0
    direct = model.file.direct[position]
    lambda_ = (page.result if here else analyze(Scenario(model, names[0]))).yearly_lambda
    gap = gap_to(lambda_, direct)
    yield Working(
        f"The gap to a direct estimate: {direct.label}",
        ["direct λ = λ + i"],
        "i is the immigrants that arrive each year for one resident.",
        [
            f"i = {plain(direct.value)} − {plain(lambda_)} = {plain(gap.per_resident)}",
            f"Share of newcomers = {plain(gap.per_resident)} / {plain(direct.value)} = {plain(gap.share, 3)}",
            f"For 100 residents: 100 × {operand(gap.per_resident)} = {plain(100 * gap.per_resident, 2)}",
        ],
    )
