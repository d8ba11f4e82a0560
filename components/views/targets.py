"""What each rate must become, on its own, to reach a chosen λ."""

from collections.abc import Iterator

from demography import analyze, limits
from demography.formats import in_sentence, number
from demography.management.targets import (
    RateTarget,
    is_met,
    rank_rates,
    seconds_to_rank,
    survival_multiplier,
    survival_target,
)
from demography.model.rate import Rate
from demography.wording import targets as words

from ..drawing.blocks import Block, Cell, DataTable, Text
from ..drawing.working import Working, equation, operand, plain
from ..page import Page, View
from .shared.maths import lambda_working


def draw(page: Page) -> Iterator[Block]:
    scenario, rates = page.scenario, page.scenario.definition.rates
    target, names = _options(page)
    ranked = yield from page.slow(
        "Solving for each rate",
        seconds_to_rank(scenario, len(names)),
        lambda progress: rank_rates(scenario, target, names, progress),
    )
    survival = survival_target(scenario, target)
    said = [words.rates_sentence(scenario, target, ranked)] if ranked else []
    if not (ranked and is_met(page.result.lambda_, target)):
        said.append(words.survival_sentence(scenario, target, survival))
    yield Text(" ".join(said))
    yield page.options()
    if ranked:
        yield DataTable(
            "One rate at a time, the shortest move first",
            ["Rate", "Now", "Needed", "Plausible range", "Share of range to move", "Verdict", ""],
            [_row(rates[one.rate], one) for one in ranked],
            caption="Every other rate stays as it is. A short move is not always a cheap one. "
            "A plausible range is for the population's mean, not for single animals.",
        )
        for one in ranked:
            for warning in one.warnings:
                yield Text(f"At the {in_sentence(rates[one.rate].label)} needed: {warning}", "caution")
    yield Text(words.what_is_multiplied(scenario, survival), "note")


def _options(page: Page) -> tuple[float, list[str]]:
    """The target, and the rates to solve for."""
    rates = page.scenario.definition.rates
    label = "Target λ" if page.scenario.projection.time_step == 1 else "Target λ for one step"
    target = page.number("lambda", label, 1.0, 0, limits.CELL_VALUE, slider=(0.5, 1.5))
    names = [name for name, rate in rates.items() if not rate.advanced]
    if not names or (
        len(names) < len(rates) and page.choice("rates", "Rates", {"main": "Main", "all": "All"}) == "all"
    ):
        return target, list(rates)
    return target, names


def _row(rate: Rate, found: RateTarget) -> list[str | Cell]:
    verdict: str | Cell = words.verdict(found)
    button: str | Cell = ""
    if found.value is not None:
        verdict = Cell(words.verdict(found), badge="good" if found.plausible else "neutral")
        if found.value != found.present:
            button = Cell("Set", edits={f"set.{rate.name}": repr(found.value)})
    return [
        rate.label,
        Cell(words.amount(rate, found.present), value=found.present),
        Cell(words.needed(rate, found), value=found.value),
        " to ".join(map(number, rate.range)) if rate.range else "–",
        Cell(words.move(found), value=found.share_of_range),
        verdict,
        button,
    ]


def _maths(page: Page) -> Iterator[Working]:
    scenario, rates = page.scenario, page.scenario.definition.rates
    target, names = _options(page)
    meaning = "The rate x is moved, with every other held still, until λ meets the target."
    best = [] if page.waiting else rank_rates(scenario, target, names)[:1]
    if best and (value := best[0].value) is not None:
        name, result = best[0].rate, page.result
        lines = [f"The search finds x = {plain(value)}"]
        if slope := result.rates[name].sensitivity:
            guess = best[0].present + (target - result.lambda_) / slope
            step = f"({plain(target, 6)} − {plain(result.lambda_, 6)}) / {operand(slope)}"
            lines.insert(0, f"A straight line gives {plain(best[0].present)} + {step} = {plain(guess)}")
        symbols = ["λ(x) = target", "x ≈ x₀ + (target − λ) / (∂λ/∂x)"]
        yield Working(f"Solving for one rate: {rates[name].label}", symbols, meaning, lines)
        yield lambda_working(analyze(scenario.with_rates(**{name: value})), "Check: λ at that value")
    else:
        note = "" if page.waiting else "No rate reaches the target on its own."
        yield Working("Solving for one rate", ["λ(x) = target"], meaning, note=note)
    factor, post = survival_multiplier(scenario, target), scenario.projection.census == "post"
    lines = []
    if factor is not None:
        ratio = f"{plain(target)} / {plain(page.result.lambda_)}" if page.result.lambda_ else plain(factor)
        root = f"1 / {plain(1 / factor)}" if factor else "0"
        lines.append(equation("k", ratio if post else root, plain(factor)))
    yield Working(
        "Multiplying all survival",
        ["λ(k U + k F) = target", "k = target / λ"]
        if post
        else ["λ(k U + F) = target", "k = 1 / λ((target × I − F)⁻¹ U)"],
        "k multiplies survival U. λ(…) is the largest eigenvalue of a matrix. "
        + ("A mother must survive to breed, so k multiplies fertility F too." if post else "F is fertility."),
        lines,
        "" if lines else "No factor reaches the target.",
    )


VIEW = View(
    "targets", "What matters", 2, "Targets", "What must change to reach a target λ?", draw, maths=_maths
)
