"""What the pages for nests, collars, counts and growth share: the fit, its table, and how the file was read."""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from typing import TypeVar

from demography.estimation.field_log import answer_names
from demography.estimation.record_fits import ParameterEstimate, RecordFit
from demography.files.tables.columns import Role
from demography.formats import capital, number
from demography.wording.field_records import group_name

from ...drawing import controls
from ...drawing.blocks import Block, Cell, DataTable, Folded, Text
from ...page import Page
from ..shared import questions

Answers = Mapping[str, str]
Fitted = TypeVar("Fitted", bound=RecordFit)

HEIGHT = 250
_MOST_COLUMNS = 200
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


def fitted(
    page: Page,
    answers: Answers,
    roles: Mapping[str, Role],
    asks: Sequence[str],
    fit: Callable[[Answers], Fitted],
) -> Generator[Block, None, Fitted | None]:
    """The fit, or None after a question. Answers that were given for another kind of fit are passed over."""
    known = answer_names(roles, asks)
    own = {name: answer for name, answer in answers.items() if name in known}
    return (yield from questions.asking(page, own, fit))


def finding(fit: RecordFit, text: str) -> Iterator[Block]:
    yield Text("Simulated data. " * fit.reading.simulated + text)
    yield from (Text(warning, "caution") for warning in fit.warnings)


def label(one: ParameterEstimate) -> str:
    if cause := one.levels.get("cause"):
        return f"Survival without “{cause}”" if one.family == "survival_without" else f"Die of “{cause}”"
    return ", ".join(filter(None, [_LABELS.get(one.family, one.family), group_name(one)]))


def table(estimates: Sequence[ParameterEstimate], caption: str = "") -> DataTable:
    rows: list[list[str | Cell]] = []
    for one in estimates:
        digits = 4 if one.period == "day" else 3
        known = one.lower is not None and one.upper is not None
        interval = f"{number(one.lower, digits)} to {number(one.upper, digits)}" if known else "–"
        se = Cell.of(one.se, 2) if one.se is not None else one.flag
        period = one.period if one.period[:1].isdigit() or not one.period else f"1 {one.period}"
        rows.append([label(one), period, Cell.of(one.estimate, digits), se, interval])
    return DataTable("Estimates", ["", "Period", "Estimate", "SE", "95% interval"], rows, 6, caption)


def other_columns(fit: RecordFit) -> dict[str, str]:
    """The headers that play no role, as choices."""
    taken = fit.reading.columns.values()
    return {name: name for name in fit.reading.headers[:_MOST_COLUMNS] if name and name not in taken}


def reading(page: Page, fit: RecordFit, roles: Mapping[str, Role]) -> Block:
    """Which column was taken for what, open to correction, and the rows that were left out."""
    read = fit.reading
    headers = {name: name for name in read.headers[:_MOST_COLUMNS] if name}
    for name, role in roles.items():
        if name in read.columns or (role.optional and headers and name not in ("month", "day")):
            choices = ({"none": "None"} if role.optional else {}) | headers
            key, value = questions.answer_key(page, f"{name}-column"), read.columns.get(name, "none")
            page.add(controls.labelled(capital(role.label), controls.dropdown(key, value, choices)))
    lost = sum(map(len, read.left_out.values()))
    title = f"How the file was read: {f'{lost:,}' if lost else 'no'} row{'s' * (lost != 1)} left out"
    return Folded(title, [page.options(), Text(" ".join(read.notes), "note")], open=True)
