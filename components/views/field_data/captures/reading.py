"""The first half of the page on marked animals: the file, how it is read, and what it holds.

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
from demography.estimation.records.histories import Caution, Histories, MArray, digest, m_array, m_arrays
from demography.estimation.records.occasions import CUTS, USUAL_SEASONS, cut_of
from demography.estimation.records.reading import LAYOUTS, CaptureFile, open_records, read_records

from ....drawing import controls
from ....drawing.blocks import Block, DataTable, Folded, Text
from ....drawing.downloads import File
from ....drawing.tags import button
from ....page import Page
from ...shared.field_tables import given_file, welcome
from ...shared.questions import answer_key, answers_about, asking, start_again

_BYTES_A_SECOND = 4_000_000
_MOST_OPEN_OCCASIONS = 8
_MOST_ARRAY_CELLS = 50_000  # in the m-arrays by group
_MOST_LEVELS = 6
_KINDS = {"live": "Live captures", "known-fate": "Known fates"}
_INVITATION = "Give your captures of marked animals, and see how many survive, and how sure that is."
_LAYOUTS = DataTable(
    "Files that can be read",
    ["Layout", "Header", "A row"],
    [
        [LAYOUTS["log"], "tag, date, sex, length", "0412, 2021-04-25, F, 131"],
        ["Program MARK's .inp", "none", "0110100 1 0;"],
        [f"{LAYOUTS['histories']} (RMark)", "ch, sex", "0110100, F"],
        [LAYOUTS["wide"], "2019, 2020, 2021, sex", "1, 0, 1, F"],
    ],
    caption="CSV, text or Excel.",
)


@dataclass(frozen=True)
class Captures:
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


def read_captures(page: Page) -> Generator[Block, None, Captures | None]:
    """The user's histories, or None while there are none. Use it with `yield from`."""
    file, simulated = _file(page)
    if file is None:
        answers_about(page, [])
        yield from welcome(page, _INVITATION, {page.key("_example"): "1"}, _LAYOUTS)
        return None
    yield page.options()
    given = answers_about(page, [file.content])
    answers = {**(example().answers if simulated else {}), **{k: v for k, v in given.items() if v.strip()}}
    tables = page.upload("_answer_table", "Or a table with a row for each occasion")
    table_upload = page.options()
    table = (tables[0].name, tables[0].content) if tables else None

    def attempt(_: object) -> _Attempt:
        records = None
        try:
            records = open_records(file.content, file.name, answers)
            return _Attempt(records, read_records(records, answers, table))
        except InputError as error:
            return _Attempt(records, error=error)

    seconds = len(file.content) / _BYTES_A_SECOND * (20 if file.content.startswith(b"PK") else 1)
    cancel = {page.key("_file"): None, page.key("_text"): None}
    tried = yield from page.slow("Reading the captures", seconds, attempt, cancel)
    if tried is None:
        return None
    reading = yield from asking(page, given, tried.result)
    form = [*_form(page, tried, answers), table_upload] if tried.records else []
    if reading is None:
        asked = isinstance(tried.error, Question)  # its buttons are then the one thing to do
        yield from [Folded("How the file is read", form)] if asked and form else form
        return None
    histories = reading.histories
    yield Text(_finding(histories, simulated))
    if simulated:
        yield Text(example().description, "note")
    if given:
        page.add(start_again(page, given))
    notes = [Text(note, "note") for note in histories.notes]
    is_log = reading.layout == "log"
    what = "occasions, size classes and columns" if is_log else "groups, covariates and intervals"
    yield from (Text(note, "caution") for note in histories.notes if isinstance(note, Caution))
    yield Folded(f"How the file was read: check or change its {what}", [*notes, *form, page.options()])
    cards = list(_summaries(histories, "Simulated data. " * simulated))
    if histories.codes.shape[1] > _MOST_OPEN_OCCASIONS:
        yield Folded("Counts by occasion" + ", and the m-array" * (histories.kind == "live"), cards)
    else:
        yield from cards
    return Captures(histories, digest(histories), simulated)


def _file(page: Page) -> tuple[File | None, bool]:
    """The upload or else the example, and whether it is simulated: the example's log may be uploaded too."""
    key = page.key("_example")
    file = given_file(page, "tag,date,sex,length", paste=key not in page.state)
    if file or key not in page.state:
        page.state.pop(key, None)
        return file, file is not None and file.content == example().content
    log = File(example().name, example().content)
    page.offer("simulated-log", "Download the simulated log", lambda: log)
    page.add(button("Close the example", {key: None}, "link"))
    return log, True


def _finding(histories: Histories, simulated: bool) -> str:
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
    return f"{animals} over {size} occasions{span}; {recaught}.{states}"


def _form(page: Page, tried: _Attempt, answers: Mapping[str, str]) -> Iterator[Block]:
    """Each control shows the answer in force. The reader checks them, so a bad one stays in view to be mended."""
    assert tried.records
    layout, sheet = tried.records.layout, tried.records.sheet
    shown = {**(tried.reading.used if tried.reading else {}), **answers}

    def typed(name: str, label: str, hint: str) -> None:
        field = controls.field(answer_key(page, name), shown.get(name, ""), placeholder=hint)
        long = name in ("ranges", "seasons", "occasion-covariates", "occasion-columns")
        page.add(controls.labelled(label, field, classes="whole" if long else "wide"))

    def pick(name: str, label: str, choices: Mapping[str, str], value: str) -> None:
        page.add(controls.choice(answer_key(page, name), label, value, choices))

    if sheet and layout == "log":
        cut = (
            answers["occasions"] if answers.get("occasions") in CUTS else cut_of({**answers, "occasions": ""})
        )
        pick("occasions", "Occasions", CUTS, cut)
        if cut == "years":
            months = {str(number): name for number, name in enumerate(MONTHS, 1)}
            pick("year-start", "A year starts in", months, answers.get("year-start", "1"))
        elif cut == "ranges":
            typed("ranges", "Date ranges", "2020-04-01 to 2020-04-30; 2021-04-01 to …")
        if cut != "years":
            typed("seasons", "Seasons", USUAL_SEASONS)
        typed("size-classes", "Size classes", "Small, 60, Medium, 120, Large")
        yield page.options()
        guessed = log_columns.log_columns(sheet)
        choices = {"none": "None"} | {header: header for header in sheet.header if header}
        for role in log_columns.ROLES:
            guess = sheet.header[guessed[role]] if role in guessed else "none"
            pick(f"{role}-column", f"Column of {role}", choices, answers.get(f"{role}-column", guess))
    else:
        kind = tried.reading.histories.kind if tried.reading else answers.get("kind", "")
        pick("kind", "Type of data", _KINDS, kind)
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
