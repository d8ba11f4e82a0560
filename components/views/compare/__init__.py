"""Scenarios side by side, and what makes their λ differ."""

from collections.abc import Iterator

import numpy as np

from demography import InputError, Scenario, analyze
from demography.analysis.comparison import Comparison, compare
from demography.analysis.summary import Analysis
from demography.formats import fixed, in_sentence
from demography.wording.cautions import named_cautions

from ... import links
from ...drawing import controls, figures
from ...drawing.blocks import Block, Cell, Chart, Controls, DataTable, Folded, Text
from ...drawing.class_figures import by_cell, ranked_bars
from ...drawing.pooling import Pooled
from ...drawing.tags import button
from ...drawing.working import Working, added, largest, operand, plain, some_of
from ...page import Page, View
from ...pins import MOST_PINS, Pin, as_alternatives, pinned, pinning
from ...plans.checking import start_and_years

_MOST_RATES = 12
_WITHOUT_START = 100

Named = tuple[str, Analysis]


def draw(page: Page) -> Iterator[Block]:
    pins = pinned(page)
    yield Folded("", list(_comparison(page, pins)))  # so that the fold below stays open as they change
    if pins:
        yield Folded("Rename, open or unpin", list(map(_pin_controls, pins)))


def _comparison(page: Page, pins: list[Pin]) -> Iterator[Block]:
    scenario = page.scenario
    shown, first, second = _chosen(page, pins)
    populations = [Scenario(scenario.model, name) for name in scenario.model.populations]
    for text, edits in [
        ("Pin this scenario", pinning(pins, [scenario])),
        ("Pin every population", pinning(pins, populations) if len(populations) > 1 else {}),
    ]:
        page.add(button(text, edits, disabled=not edits))
    opening, refused = as_alternatives(scenario, pins)
    page.add(button("Open as alternatives in Plan", opening, disabled=not opening))
    try:
        result = compare(first[1].scenario, second[1].scenario)
    except InputError as error:
        yield from (Text(str(error)), page.options())
    else:
        yield from (_finding(first, second, result), page.options())
        yield from _contributions(first[1], result)
    others = named_cautions((pin.scenario for pin in pins), scenario)
    yield from (Text(said, "caution") for said in others)
    if refused:
        said = f"Plan takes changes of this population's rates and efforts, so it leaves out: {'; '.join(refused)}."
        yield Text("", "note", hint=said)
    if len(pins) == MOST_PINS:
        yield Text(f"{MOST_PINS} scenarios are pinned, which is the most. Unpin one to add another.", "note")
    # The present scenario is last. It and the reference keep the colours that they have in every view.
    shades: list[figures.Shade] = [*range(1, len(shown)), 0] if pins else [figures.FAINT, 0]
    yield _overlay(page, list(shown.values()), shades)
    if any(result.elasticity is not None for _, result in shown.values()):
        yield _elasticities(list(shown.values()), shades)
    yield _side_by_side(list(shown.values()))


def _chosen(page: Page, pins: list[Pin]) -> tuple[dict[str, Named], Named, Named]:
    """Every scenario on show, and the two to compare."""
    shown: dict[str, Named] = {pin.slot: (pin.name, analyze(pin.scenario)) for pin in pins}
    shown = (shown or {"published": (page.reference, page.published)}) | {"now": ("Now", page.result)}
    names = {key: name for key, (name, _) in shown.items()}
    for key in map(page.key, ("first", "second")):
        if page.state.get(key) not in names:  # its pin is gone
            page.state.pop(key, None)
    first = shown[page.choice("first", "From", names)]
    return shown, first, shown[page.choice("second", "To", names, default="now")]


def _parts(first: Analysis, result: Comparison) -> list[tuple[str, float]]:
    """Each rate's contribution, the largest first."""
    if not (split := result.by_rate):
        return []
    rates = first.scenario.definition.rates
    parts = [(rates[name].label, part) for name, part in split.rates.items()]
    parts += [("Removal and switches", split.removal)] if split.removal else []
    return sorted(parts, key=lambda pair: -abs(pair[1]))


def _finding(first: Named, second: Named, result: Comparison) -> Text:
    if np.array_equal(first[1].projection.matrix, second[1].projection.matrix):
        hint = "Move a slider to compare, or pin a scenario and pick another population."
        return Text("These two are the same.", hint=hint)
    change = fixed(result.lambda_difference, signed=True)
    said = (
        f"λ goes from {fixed(result.first)} ({first[0]}) to {fixed(result.second)} ({second[0]}): {change}."
    )
    why = "It cannot be split among rates, as the two do not share formulas with a slope between them."
    if parts := _parts(first[1], result):
        name, part = in_sentence(parts[0][0]), fixed(parts[0][1], signed=True)
        why = (
            f"The largest part comes from {name} ({part})." if parts[1:] else f"The change comes from {name}."
        )
    return Text(f"{said} {why}")


def _contributions(first: Analysis, result: Comparison) -> Iterator[Block]:
    if (parts := _parts(first, result)) and result.by_rate:
        rest = [("Other rates", sum(part for _, part in parts[_MOST_RATES:]))] if parts[_MOST_RATES:] else []
        names, values = zip(*parts[:_MOST_RATES], *rest, ("Remainder", result.by_rate.remainder), strict=True)
        reach = figures.steady([0.05], values, 1)
        figure = ranked_bars(names, values, figures.axis("Contribution to the change in λ", (-reach, reach)))
        yield Chart(
            "By rate", figure, caption="The remainder is what the rates do together, beyond their sum."
        )
    if (cells := result.contributions) is not None and cells.any():
        pooled = Pooled.of(first)
        cells = pooled.summed(cells)
        top = figures.steady([0.05 / len(cells) ** 1.5], cells, 1)
        figure = by_cell(pooled.projection, cells, "Contribution", top, signed=True)
        yield Chart(
            "By transition",
            figure,
            caption=f"Remainder: {fixed(result.remainder, 4, signed=True)}.{pooled.note}",
        )


def _overlay(page: Page, shown: list[Named], shades: list[figures.Shade]) -> Chart:
    start, last = start_and_years(page.state, page.scenario)
    females = start.total if start else _WITHOUT_START
    years = np.arange(last + 1)
    logs = [years * np.log10(max(result.yearly_lambda, 1e-9)) for _, result in shown]
    counts = [females * 10 ** np.clip(log, -30, 30) for log in logs]
    traces = [
        figures.faint(years, count, name)
        if shade == figures.FAINT
        else figures.line(years, count, name, shade)
        for (name, _), count, shade in zip(shown, counts, shades, strict=True)
    ]
    top = 10 ** np.ceil(np.log10(max(9.99 * females, figures.largest(counts))))
    y = figures.axis("Females, on a log scale", (1, top), log=True)
    caption = f"Each from {females:,.0f} females, by its λ alone, as in a stable structure."
    return Chart(
        "Projections", figures.figure(traces, figures.time_axis(last), y), caption=caption, height=300
    )


def _elasticities(shown: list[Named], shades: list[figures.Shade]) -> Chart:
    rates = shown[-1][1].scenario.definition.rates
    names = [
        name for name, rate in rates.items() if not (rate.advanced or rate.driver or rate.kind == "switch")
    ][:_MOST_RATES]
    traces = []
    for position, (label, result) in enumerate(shown):
        values = [result.rates[name].elasticity if name in result.scenario.values else None for name in names]
        traces.append(figures.bars(np.array(values, dtype=float), label, shades[position], across=True))
    y = figures.axis(names=[rates[name].label for name in names] or ["No named rates"], reverse=True)
    return Chart("Elasticities", figures.figure(traces, figures.axis("Elasticity"), y), height=300)


def _side_by_side(shown: list[Named]) -> DataTable:
    results = [result for _, result in shown]
    rows: dict[str, list[float | None]] = {
        "Daughters in a lifetime (R0)": [result.net_reproductive_rate for result in results],
    }
    settings = [_settings(result.scenario) for result in results]
    for label in dict.fromkeys(label for own in settings for label in own):
        if len(set(values := [own.get(label) for own in settings])) > 1:
            rows[label] = values
    cells: list[list[str | Cell]] = [
        [label, *("–" if value is None else Cell.of(value, 4) for value in values)]
        for label, values in rows.items()
    ]
    cells.insert(0, ["λ a year", *(Cell(fixed(r.yearly_lambda), value=r.yearly_lambda) for r in results)])
    return DataTable(
        "Side by side", ["", *(name for name, _ in shown)], cells, caption="Rates that agree are left out."
    )


def _settings(scenario: Scenario) -> dict[str, float]:
    definition = scenario.definition
    efforts = {method.label: scenario.efforts.get(name, 0.0) for name, method in definition.methods.items()}
    return {definition.rates[name].label: value for name, value in scenario.values.items()} | efforts


def _pin_controls(pin: Pin) -> Controls:
    name = controls.labelled("Name", controls.field(pin.name_key, pin.name), classes="wide")
    opened = button("Open", links.state_of(pin.scenario), aria_label=f"Open {pin.name}")
    return Controls([name, opened, button("Unpin", pin.removed, aria_label=f"Unpin {pin.name}")])


def _maths(page: Page) -> Iterator[Working]:
    first, second = (result.scenario for _, result in _chosen(page, pinned(page))[1:])
    found, lines, note = compare(first, second), [], ""
    if split := found.by_rate:
        names, parts = list(split.rates), np.array(list(split.rates.values()))
        for index in largest(parts, 8):
            name = names[index]
            before, after = first.values[name], second.values[name]
            change = (
                f"({plain(after, 6)} − {operand(before, 6)}) × {operand(parts[index] / (after - before))}"
            )
            lines.append(f"{first.definition.rates[name].label}: {change} = {plain(parts[index])}")
        note = some_of(len(lines), len(names), "rates that differ")
        total = added(parts) + (
            f" + {operand(split.removal)} [removal and switches]" if split.removal else ""
        )
        lines.append(
            f"λ₂ − λ₁ = {total} + {operand(split.remainder)} [remainder] = {plain(found.lambda_difference)}"
        )
    ends = f"{plain(found.second, 5)} − {plain(found.first, 5)}"
    lines.append(f"λ₂ − λ₁ = {ends} = {fixed(found.lambda_difference, signed=True)}")
    yield Working(
        "Splitting the difference (LTRE)",
        ["λ₂ − λ₁ = Σ (x₂ − x₁) ∂λ/∂x + remainder"],
        "Each rate x contributes its change times λ's sensitivity to it, taken midway between the two scenarios.",
        lines,
        note,
    )


VIEW = View(
    "compare",
    "Plan",
    2,
    "Compare",
    "Why do two scenarios differ?",
    draw,
    lasting=True,
    roaming=True,
    maths=_maths,
)
