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
    "yearly_mortality": "Share that die",
    "mean_log_growth": "Log growth (μ)",
    "variance": "Variance (σ²)",
    "lambda": "Growth (λ)",
    "asymptotic_size": "Full-grown size (L∞)",
    "growth_rate": "Growth rate (k)",
}


def label(one: ParameterEstimate) -> str:
    if cause := one.levels.get("cause"):
        return f"Survival without “{cause}”" if one.family == "survival_without" else f"Die of “{cause}”"
    return ", ".join(filter(None, [_LABELS.get(one.family, one.family), group_name(one)]))


def table(estimates: Sequence[ParameterEstimate], caption: str = "", title: str = "Estimates") -> DataTable:
    rows: list[list[str | Cell]] = []
    for one in estimates:
        digits = 4 if one.period == "day" else 3
        known = one.lower is not None and one.upper is not None
        interval = f"{number(one.lower, digits)} to {number(one.upper, digits)}" if known else "–"
        se = Cell.of(one.se, 2) if one.se is not None else one.flag
        period = one.period if one.period[:1].isdigit() or not one.period else f"1 {one.period}"
        rows.append([label(one), period, Cell.of(one.estimate, digits), se, interval])
    return DataTable(title, ["", "Period", "Estimate", "SE", "95% interval"], rows, 6, caption)
