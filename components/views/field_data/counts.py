"""The trend of yearly counts, drawn over the model's own projection as a check on it."""

from collections.abc import Iterator

import numpy as np
from scipy.special import stdtrit

from demography.estimation.counts.reading import ASKS, ROLES, read_counts
from demography.estimation.counts.trend import CountFit, regress_counts
from demography.estimation.log_dates import years_across
from demography.estimation.records.reading import FieldFile
from demography.formats import number
from demography.wording.field_records import count_check, count_finding

from ...drawing import figures
from ...drawing.blocks import Block, Chart, Text
from ...drawing.tags import button
from ...drawing.working import Working
from ...page import Page
from . import estimate_table, steps

_SEXES = {"both": "Both sexes", "females": "Females"}

MATHS = Working(
    "The trend of counts",
    ["ln(N1 / N0) = μ τ + σ √τ ε", "λ = exp(μ)"],
    "N0 and N1 are counts τ years apart, and ε is a standard normal draw. "
    "μ is the mean of yearly log growth, and σ² its variance.",
)


def blocks(page: Page, file: FieldFile) -> Iterator[Block]:
    growth, sheet = page.result.yearly_lambda, steps.sheet_of(file)
    found = yield from steps.fitted(
        page,
        file,
        "counts",
        {} if sheet and years_across(sheet) else ROLES,
        ASKS,
        read=lambda answers: read_counts(file.data, answers),
        fit=regress_counts,
        say=lambda _, fit: (f"{count_finding(fit)} {count_check(fit, growth)}", fit.warnings),
    )
    if not found:
        return
    _, fit = found
    caption = "The trend depends only on the first and the last count. The others give the variance."
    yield from (_chart(fit, growth), estimate_table.table(fit.estimates, caption))
    if 1 <= (last := round(fit.counts[-1])) < 1e9:
        yield Text("Start a plan from the last count", "heading")
        sexes = page.choice("_count_sexes", "The count is of", _SEXES)
        page.add(
            button(f"Plan for {number(last)}", {"view": "plan", "plan.sexes": sexes, "plan.start": str(last)})
        )
        yield page.options()
        yield Text(
            "That holds only for a full count. For an index, or a count of adults alone, mend the start there.",
            "note",
        )


def _chart(fit: CountFit, growth: float) -> Chart:
    years = np.linspace(fit.years[0], fit.years[-1], 60)
    since, counts = years - years[0], fit.counts
    with np.errstate(over="ignore"):
        model = np.clip(counts[0] * growth**since, counts.min() * 1e-6, counts.max() * 1e6)
        spread = np.exp(np.minimum(stdtrit(len(counts) - 2, 0.975) * np.sqrt(fit.variance * since), 20))
    traces = [
        *figures.band(years, model / spread, model * spread, "95% band", 1),
        figures.line(years, model, "The model", 1),
        figures.line(years, counts[0] * np.exp(fit.mean_log_growth * since), "Trend", 0, "dot"),
        figures.points(fit.years, counts, "Counts", size=8),
    ]
    low = max(min(model.min(), counts.min()), counts.min() / 10) / 1.5
    high = min(max(model.max(), counts.max()), counts.max() * 10) * 1.5
    x = figures.axis("Year") | {"tickformat": "d", "hoverformat": ".6~g"}
    x |= {"dtick": 1} if since[-1] < 8 else {}
    caption = (
        "The model starts at the first count, in its stable structure. Its band has the counts' own variance."
    )
    figure = figures.figure(traces, x, figures.axis("Count (log scale)", (low, high), log=True))
    return Chart("Your counts against the model", figure, 6, caption, estimate_table.HEIGHT)
