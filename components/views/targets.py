"""What each rate must become, on its own, to reach a chosen λ."""

from collections.abc import Iterator

from demography import limits
from demography.formats import in_sentence, number
from demography.management.targets import RateTarget, is_met, rank_rates, seconds_to_rank, survival_target
from demography.model.rate import Rate
from demography.wording import targets as words

from ..drawing.blocks import Block, Cell, DataTable, Text
from ..page import Page, View


def draw(page: Page) -> Iterator[Block]:
    scenario = page.scenario
    rates = scenario.definition.rates
    label = "Target λ" if scenario.projection.time_step == 1 else "Target λ for one step"
    target = page.number("lambda", label, 1.0, 0, limits.CELL_VALUE, slider=(0.5, 1.5))
    names = [name for name, rate in rates.items() if not rate.advanced]
    if not names or (
        len(names) < len(rates) and page.choice("rates", "Rates", {"main": "Main", "all": "All"}) == "all"
    ):
        names = list(rates)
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
            caption="Every other rate stays as it is. A short move is not always a cheap one.",
        )
        for one in ranked:
            for warning in one.warnings:
                yield Text(f"At the {in_sentence(rates[one.rate].label)} needed: {warning}", "caution")
    yield Text(words.what_is_multiplied(scenario, survival), "note")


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


VIEW = View("targets", "Plan", 1, "Targets", "What must change to reach a target λ?", draw)
