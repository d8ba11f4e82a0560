"""How a file of captures is read, open to correction, and what it holds.

Every key is private, since even a column's name says something of the data. Nothing is cached.
"""

from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from demography import InputError, formats
from demography.errors import Question
from demography.estimation.dates import MONTHS
from demography.estimation.records import log_columns
from demography.estimation.records.coding import CaptureReading
from demography.estimation.records.example import example
from demography.estimation.records.histories import Histories, MArray, digest, m_array, m_arrays
from demography.estimation.records.occasions import CUTS, USUAL_SEASONS, cut_of
from demography.estimation.records.reading import LAYOUTS, CaptureFile, FieldFile
from demography.estimation.summary import ColumnUse

from ....drawing import controls
from ....drawing.blocks import Block, DataTable, Folded, Text
from ....page import Page
from ...shared.questions import answer_key, asking
from ..reading import columns, losses, plain_notes, typed_answers
from ..upload import OCCASION_TABLE, closing, seconds_to_read

_MOST_OPEN_OCCASIONS = 8
_MOST_ARRAY_CELLS = 50_000  # in the m-arrays by group
_MOST_LEVELS = 6


@dataclass(frozen=True)
class ReadCaptures:
    histories: Histories
    digest: str  # changes whenever the histories do
    simulated: bool


@dataclass(frozen=True)
class _Attempt:
    """As far as the file could be read."""

    records: CaptureFile | None = None
    reading: CaptureReading | None = None
    error: InputError | None = None

    def result(self, _: Mapping[str, str]) -> CaptureReading | None:
        if self.error:
            raise self.error
        return self.reading


def read_captures(page: Page, file: FieldFile) -> Generator[Block, None, ReadCaptures | None]:
    """The histories, after blocks whose last holds their counts; or None. Use it with `yield from`."""
    simulated, answers = file.content == example().content, file.answers
    given = {name: answer for name, answer in answers.items() if answer_key(page, name) in page.state}
    page.upload(OCCASION_TABLE, "Or a table with a row for each occasion")
    table_upload = page.options()

    def attempt(_: object) -> _Attempt:
        records = None
        try:
            records = file.records
            return _Attempt(records, file.captures)
        except InputError as error:
            return _Attempt(records, error=error)

    tried = yield from page.slow("Reading the captures", seconds_to_read(file), attempt, closing(page))
    if tried is None:
        return None
    reading = yield from asking(page, given, tried.result)
    taken = _columns(page, tried, answers)
    form = [*_form(page, tried, answers), table_upload] if tried.records else []
    if reading is None:
        if form:  # after a question, its buttons are the one thing to do
            opened = not isinstance(tried.error, Question)
            yield Folded("Change how the file is read", [taken, *form], open=opened)
        return None
    histories, summary = reading.histories, reading.summary
    yield Text(_finding(reading, simulated))
    if simulated:
        yield Text(example().description, "note")
    yield taken
    yield from losses(summary)
    notes = plain_notes(summary)
    what = (
        "seasons, size classes and groups" if reading.layout == "log" else "groups, covariates and intervals"
    )
    yield Folded(f"How the file was read: check or change its {what}", [*notes, *form])
    title = "Counts by occasion" + ", and the m-array" * (histories.kind == "live")
    cards = list(_summaries(histories, "Simulated data. " * simulated))
    yield Folded(title * (histories.codes.shape[1] > _MOST_OPEN_OCCASIONS), cards)
    return ReadCaptures(histories, digest(histories), simulated)


def _columns(page: Page, tried: _Attempt, answers: Mapping[str, str]) -> Block:
    """Which column was taken for what, and what a log's occasions are. Roles that no column has are folded away."""
    sheet = tried.records.sheet if tried.records else None
    if not (tried.records and sheet):
        return Folded("", [])
    uses: Sequence[ColumnUse] = tried.reading.columns if tried.reading else ()
    if not uses and tried.records.layout == "log":
        try:
            found = log_columns.log_columns(sheet, answers)
        except InputError:  # the reader has said why; the guesses stay in view, to be chosen again
            found = log_columns.log_columns(sheet)
        uses = log_columns.column_uses(sheet, found, {})
    occasions = controls.choice(answer_key(page, "occasions"), "Occasions", _cut(answers), CUTS)
    return columns(page, sheet, uses, [occasions] * (tried.records.layout == "log"))


def _cut(answers: Mapping[str, str]) -> str:
    return answers["occasions"] if answers.get("occasions") in CUTS else cut_of({**answers, "occasions": ""})


def _finding(reading: CaptureReading, simulated: bool) -> str:
    histories = reading.histories
    counts, size = histories.by_occasion(), histories.codes.shape[1]
    animals = f"{histories.animals:,} {'simulated ' * simulated}animal{'s' * (histories.animals != 1)}"
    if histories.kind == "known-fate":
        return f"{animals} of known fate over {size} intervals; {counts.lost.sum():,} died."
    again = int(histories.counts[(histories.codes > 0).sum(axis=1) > 1].sum())
    span = f" ({histories.occasions[0]} to {histories.occasions[-1]})" if histories.occasions else ""
    states = f" States: {', '.join(histories.states)}." if histories.states[1:] else ""
    recaught = (
        f"{again:,} ({formats.percent(again / histories.animals)}) caught again"
        if again
        else "none was caught again, so survival cannot be estimated"
    )
    return f"{animals} over {size} occasions{span}; {recaught}. {reading.captures:,} captures in all.{states}"


def _form(page: Page, tried: _Attempt, answers: Mapping[str, str]) -> Iterator[Block]:
    """Each control shows the answer in force. The reader checks them, so a bad one stays in view to be mended."""
    assert tried.records
    layout, sheet = tried.records.layout, tried.records.sheet
    in_force = {**(tried.reading.used if tried.reading else {}), **answers}

    def typed(name: str, label: str, hint: str) -> None:
        field = controls.field(answer_key(page, name), in_force.get(name, ""), placeholder=hint)
        long = name in ("ranges", "seasons", "occasion-covariates", "occasion-columns")
        page.add(controls.labelled(label, field, classes="whole" if long else "wide"))

    def pick(name: str, label: str, choices: Mapping[str, str], value: str) -> None:
        page.add(controls.choice(answer_key(page, name), label, value, choices))

    if sheet and layout == "log":
        cut = _cut(answers)
        if cut == "years":
            months = {str(number): name for number, name in enumerate(MONTHS, 1)}
            pick("year-start", "A year starts in", months, answers.get("year-start", "1"))
        elif cut == "ranges":
            typed("ranges", "Date ranges", "2020-04-01 to 2020-04-30; 2021-04-01 to …")
        if cut != "years":
            typed("seasons", "Seasons", USUAL_SEASONS)
        typed("size-classes", "Size classes", "Small, 60, Medium, 120, Large")
        for field in typed_answers(page, ("fates", "no-tag")):
            page.add(field)
    else:
        typed("intervals", "Lengths of the intervals, in years", "1, 1, 2")
        if "states" in answers or (tried.reading and tried.reading.histories.states[1:]):
            typed("states", "Names of the states, or merge", "Subadult, Adult")
        if layout == "wide":
            typed("occasion-columns", "Columns that are occasions", "2019, 2020, 2021")
    yield page.options()
    if sheet:
        pick("layout", "Layout", LAYOUTS, layout)
    typed("groups", "Columns that are groups" if sheet else "Groups: a name for each count", "none")
    typed("covariates", "Columns that are covariates" if sheet else "Covariates: a name for each", "none")
    typed("occasion-covariates", "Weather or effort, by occasion", "rain = 31, 55, 20; effort = 8, 9, 6")
    yield page.options()


def _summaries(histories: Histories, label: str) -> Iterator[Block]:
    counts, live = histories.by_occasion(), histories.kind == "live"
    names = histories.occasion_names
    totals = [("Caught" if live else "At risk", counts.caught), ("For the first time", counts.new)]
    if histories.states[1:]:
        totals += [
            (f"In state {name}", row) for name, row in zip(histories.states, counts.by_state, strict=True)
        ]
    if counts.lost.any() or not live:
        totals.append(("Not released" if live else "Died", counts.lost))
    rows = [[name, *(f"{count:,}" for count in row)] for name, row in totals]
    if (histories.intervals != 1).any():
        rows.append(["Length of the interval", *map(formats.number, histories.intervals), *[""] * live])
    rows += [[name, *values.tolist()] for name, values in histories.occasion_factors.items()]
    for name, values in histories.occasion_covariates.items():
        rows.append([name, *("" if np.isnan(value) else formats.number(value, 4) for value in values)])
    yield DataTable(
        "Counts by occasion", ["Occasion" if live else "Interval", *names], rows, caption=label.strip()
    )
    if not live:
        return
    caption = f"{label}Of the animals released at each occasion, how many were next caught at each later one."
    yield _m_array("The m-array", m_array(histories), names, caption)
    levels = {factor: len(np.unique(values)) for factor, values in histories.factors.items()}
    factors = [factor for factor, count in levels.items() if 1 < count <= _MOST_LEVELS]
    if factors and sum(map(levels.__getitem__, factors)) * len(names) ** 2 <= _MOST_ARRAY_CELLS:
        parts = [
            _m_array(f"The m-array for {factor} {level}", array, names, label.strip())
            for factor in factors
            for level, array in m_arrays(histories, factor).items()
        ]
        yield Folded(f"The m-array by {' and by '.join(factors)}", parts)


def _m_array(title: str, array: MArray, names: Sequence[str], caption: str) -> DataTable:
    never = array.never
    rows = [
        [names[at], f"{array.released[at]:,}", *[""] * at, *(f"{n:,}" for n in row[at:]), f"{never[at]:,}"]
        for at, row in enumerate(array.recaptured.tolist())
    ]
    return DataTable(title, ["Occasion", "Released", *names[1:], "Never again"], rows, caption=caption)
