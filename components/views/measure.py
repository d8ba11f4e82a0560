"""Which rate's uncertainty does most to widen the interval for λ."""

from collections.abc import Iterator
from functools import partial

from demography.analysis.uncertainty.bootstrap import default_draws, draw_seconds
from demography.analysis.uncertainty.intervals import without_uncertainty
from demography.analysis.uncertainty.measure_next import Share, measure_next, variance_shares
from demography.wording import uncertainty as words

from ..drawing import figures
from ..drawing.blocks import Block, Chart, DataTable, Text
from ..drawing.class_figures import ranked_bars, span_about_zero
from ..drawing.working import Working, plain
from ..page import Page, View, gathered
from .shared import uncertain

_MOST_RATES = 8


def draw(page: Page) -> Iterator[Block]:
    hint = "Start with a rate that could move λ far, and enter the SEs that you have."
    no_ses = Text("No rate has a standard error (SE) yet, so none can be ranked by it.", hint=hint)
    yield from uncertain.around_fields(page, _answer(page), no_ses)


def _answer(page: Page) -> Iterator[Block]:
    scenario = page.scenario
    every = variance_shares(scenario, page.result.growth)
    if not (shares := every[:_MOST_RATES]):
        yield Text(words.NO_SHARES)
        return

    seconds = (len(shares) + 1) * default_draws(scenario) * draw_seconds(scenario)
    waiting, done = gathered(
        page.slow("Halving each SE in turn", seconds, partial(measure_next, scenario, None, 1, _MOST_RATES))
    )
    now, halved = (done.interval, dict(done.halved)) if done else (None, {})
    exact = without_uncertainty(scenario)
    yield Text(
        words.measure_sentence(scenario, shares, halved)
        + " Rates with no SE are not ranked, and could matter more." * bool(exact)
        + uncertain.entered_note(page)
    )
    yield _shares(page, shares, len(every))
    yield from waiting
    if now:
        rates = scenario.definition.rates
        rows = [
            [rates[one.rate].label, *words.halving_cells(one, halved[one.rate])]
            for one in words.by_gain(shares, halved)
        ]
        caption = f"The interval is now {words.span(now.lower, now.upper)}. Cost is not counted."
        yield DataTable("If one SE were halved", words.HALVING_HEADER, rows, 7, caption)
        yield from (Text(fault, "caution") for fault in words.faults(now))
    yield from (Text(omitted, "caution") for omitted in words.omissions(scenario, exact))
    yield from uncertain.swing_chart(page)


def _shares(page: Page, shares: list[Share], count: int) -> Chart:
    labels, values = [page.scenario.definition.rates[s.rate].label for s in shares], [s.share for s in shares]
    x = figures.axis("Share of the variance of λ", span_about_zero([0.81], values), percent=True)
    caption = "Large where λ is sensitive to a rate and the rate is poorly known."
    if min(values) < 0:
        caption += " Below 0, its error offsets that of a correlated rate."
    if count > len(shares):
        caption += f" The largest {len(shares)} of {count}."
    return Chart("Where the uncertainty comes from", ranked_bars(labels, values, x), 5, caption, 240)


def _maths(page: Page) -> Iterator[Working]:
    def top_share(se: float) -> list[str]:
        return [
            f"{page.scenario.definition.rates[one.rate].label}: "
            f"share = {plain(one.share * se**2)} / {plain(se**2)} = {plain(one.share, 3)}"
            for one in variance_shares(page.scenario, page.result.growth)[:1]
        ]

    note = "A rate's share of var(λ) includes half of what each of its correlations adds."
    yield uncertain.delta_maths(page, top_share, note)


VIEW = View(
    "measure", "Confidence", 2, "Measure next", "Which rate should we measure better?", draw, maths=_maths
)
