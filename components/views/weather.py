"""An environmental driver: what it does to each rate, and through which of them it moves λ."""

import math
from collections.abc import Iterator

import numpy as np

from demography.analysis.batch import lambdas_over
from demography.analysis.stochastic.drivers import Channel, driver_effects, responses
from demography.formats import capital, fixed, in_sentence, percent
from demography.model.rate import Rate

from ..drawing import figures
from ..drawing.blocks import Block, Chart, Text
from ..drawing.class_figures import ranked_bars, span_about_zero
from ..drawing.working import Working, added, operand, plain
from ..page import Page, View


def draw(page: Page) -> Iterator[Block]:
    scenario, definition = page.scenario, page.scenario.definition
    drivers = {name: rate.label for name, rate in definition.rates.items() if rate.driver}
    name = page.choice("driver", "Driver", drivers) if len(drivers) > 1 else next(iter(drivers))
    driver, channels = definition.rates[name], driver_effects(scenario, name)
    half = (driver.slider[1] - driver.slider[0]) / 2
    _slider(page, driver, f"{driver.label}: average")
    sd = page.number(f"sd.{name}", "Its SD between years", driver.yearly_sd or 0, slider=(0, half))
    for other in _slopes(page, driver):
        _slider(page, other, f"{other.label} ({other.origin})")
    labels = {key: spec.label for key, spec in definition.step_labels.items()}
    yield Text(_finding(driver, sd, channels, labels))
    yield page.options()

    if channels:
        names = [labels[key] for key in channels]
        slopes = [channel.sensitivity for channel in channels.values()]
        x = figures.axis("Sensitivity of λ", span_about_zero([0.7], slopes))
        yield Chart("Where λ is sensitive", ranked_bars(names, slopes, x), height=170)
        shares = [(channel.share or 0) * bool(sd) for channel in channels.values()]
        x = figures.axis("Share of the variance of λ", (0, 1), percent=True)
        yield Chart("Where it acts", ranked_bars(names, shares, x), height=170)

    values, now = np.linspace(*driver.slider, 31), scenario.values[name]
    x, present = figures.axis(driver.label, driver.slider, driver.unit), figures.rule(now, upright=True)
    if curves := responses(scenario, name, values):
        traces = [
            figures.line(values, curve, labels[key], n) for n, (key, curve) in enumerate(curves.items())
        ]
        units = ", ".join(dict.fromkeys(definition.step_labels[key].unit for key in curves))
        y = figures.axis(
            capital(units) or "Value", span_about_zero([0.8], np.concatenate([*curves.values()]))
        )
        yield Chart("What it does to each rate", figures.figure(traces, x, y, [present]), height=240)
    lambdas = lambdas_over(scenario, {name: values})
    traces = [figures.line(values, lambdas), figures.points([now], [page.result.lambda_])]
    y = figures.axis("λ", (0, figures.steady([1, page.published.lambda_], lambdas)))
    yield Chart(
        "λ if every year were like that", figures.figure(traces, x, y, [figures.rule(1, "λ = 1")]), height=240
    )


def _slider(page: Page, rate: Rate, label: str) -> None:
    page.number(f"set.{rate.name}", label, rate.value, *rate.bounds, slider=rate.slider)


def _slopes(page: Page, driver: Rate) -> list[Rate]:
    """The rates that are grouped with the driver, which say how strongly it acts."""
    rates = page.scenario.definition.rates.values()
    return [
        r for r in rates if driver.group and r.group == driver.group and not r.driver and r.kind != "switch"
    ][:3]


def _finding(driver: Rate, sd: float, channels: dict[str, Channel], labels: dict[str, str]) -> str:
    if not channels:
        return f"The effect of {in_sentence(driver.label)} cannot be split: no named formula with a slope here uses it."
    acts = max(channels, key=lambda key: channels[key].share or 0)
    share, effect = channels[acts].share, sum(channel.effect for channel in channels.values())
    if not share or not sd:
        return f"At these settings, {in_sentence(driver.label)} does not make λ vary between years."
    sensitive = max(channels, key=lambda key: abs(channels[key].sensitivity))
    contrast = (
        "" if sensitive == acts else f", although λ is most sensitive to {in_sentence(labels[sensitive])}"
    )
    return (
        f"{driver.label} acts mainly through {in_sentence(labels[acts])} ({percent(share)} of its effect){contrast}. "
        f"A year that is one SD above the average changes λ by about {fixed(effect * sd, signed=True)}."
    )


def _maths(page: Page) -> Iterator[Working]:
    definition = page.scenario.definition
    first = next(name for name, rate in definition.rates.items() if rate.driver)
    channels = driver_effects(page.scenario, page.state.get(page.key("driver"), first))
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


VIEW = View(
    "weather",
    "Confidence",
    5,
    "Weather",
    "Through which animals does the weather act?",
    draw,
    applies=lambda scenario: any(rate.driver for rate in scenario.definition.rates.values()),
    maths=_maths,
)
