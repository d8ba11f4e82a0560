"""The estimates from nests, collars, counts and growth, by name and as a table."""

from collections.abc import Sequence

from demography.estimation.record_fits import ParameterEstimate
from demography.formats import number
from demography.wording.field_records import group_name

from ...drawing.blocks import Cell, DataTable

HEIGHT = 250  # of the figure beside the table
_LABELS = {
    "daily_survival": "Daily survival",
    "nest_survival": "Nest survival",
    "yearly_survival": "Survival",
    "mean_log_growth": "Log growth (μ)",
    "variance": "Variance (σ²)",
    "lambda": "Growth (λ)",
    "asymptotic_size": "Full-grown size (L∞)",
    "growth_rate": "Growth rate (k)",
}


def label(one: ParameterEstimate) -> str:
    return ", ".join(filter(None, [_LABELS.get(one.family, one.family), group_name(one)]))


def interval(one: ParameterEstimate, digits: int = 3) -> str:
    known = one.lower is not None and one.upper is not None
    return f"{number(one.lower, digits)} to {number(one.upper, digits)}" if known else "–"


def table(estimates: Sequence[ParameterEstimate], caption: str = "") -> DataTable:
    """A period that all share heads the table."""
    periods = [
        one.period if one.period[:1].isdigit() or not one.period else f"1 {one.period}" for one in estimates
    ]
    shared = len(set(periods)) == 1
    rows: list[list[str | Cell]] = []
    for one, period in zip(estimates, periods, strict=True):
        digits = 4 if one.period == "day" else 3
        se = Cell.of(one.se, 2) if one.se is not None else one.flag
        name = label(one) + f", over {period}" * bool(period and not shared)
        rows.append([name, Cell.of(one.estimate, digits), se, interval(one, digits)])
    return DataTable(
        "Estimates", [f"Over {periods[0]}" * shared, "Estimate", "SE", "95% interval"], rows, 6, caption
    )
