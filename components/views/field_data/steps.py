"""The steps for every table of records but captures: read it, ask, show the reading, and fit it when told to."""

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from functools import partial
from typing import Protocol, TypeVar

from demography import InputError
from demography.errors import Question
from demography.estimation.field_log import answer_names, column_uses, columns_for
from demography.estimation.record_fits import RowsRead
from demography.estimation.records.reading import FieldFile
from demography.files.tables import Sheet
from demography.files.tables.columns import Role

from ...drawing.blocks import Block, Controls, Folded, Text
from ...drawing.tags import button
from ...page import Page
from ..shared import questions
from . import old_views, reading
from .upload import GO_AHEAD, closing, seconds_to_read

Answers = Mapping[str, str]


class _Records(Protocol):
    @property
    def reading(self) -> RowsRead: ...


Records = TypeVar("Records", bound=_Records)
Fit = TypeVar("Fit")
Given = TypeVar("Given")


def sheet_of(file: FieldFile) -> Sheet | None:
    return file.parsed if isinstance(file.parsed, Sheet) else None


def answers_for(
    page: Page, file: FieldFile, roles: Mapping[str, Role], asks: Sequence[str]
) -> dict[str, str]:
    """Those that were given for another kind of fit are passed over."""
    known, earlier = answer_names(roles, asks), old_views.column_choices(page, sheet_of(file))
    return {name: answer for name, answer in {**earlier, **file.answers}.items() if name in known}


def other_columns(file: FieldFile, roles: Mapping[str, Role]) -> dict[str, str]:
    """The headers that could be groups, as choices."""
    if not (sheet := sheet_of(file)):
        return {}
    taken = {
        sheet.header[at]
        for role, at in _columns(sheet, roles, file.answers).items()
        if role not in ("species", "site")
    }
    return {name: name for name in reading.headers(sheet) if name not in taken}


def _columns(sheet: Sheet, roles: Mapping[str, Role], answers: Answers) -> dict[str, int]:
    try:
        return columns_for(sheet, roles, answers)
    except InputError:  # the reader says why; the guesses stay in view, to be chosen again
        return columns_for(sheet, roles, {})


def fitted(
    page: Page,
    file: FieldFile,
    kind: str,
    roles: Mapping[str, Role],
    asks: Sequence[str],
    *,
    read: Callable[[Answers], Records],
    fit: Callable[[Records], Fit],
    say: Callable[[Records, Fit], tuple[str, Iterable[str]]],
    seconds: Callable[[Records], float] = lambda _: 0,
) -> Generator[Block, None, tuple[Records, Fit] | None]:
    """The records and their fit, after its finding, its cautions and the controls that were queued.

    Gives None after a question, an error, or the reading with the button that leads to the fit. `say` gives the
    finding and the cautions, and `seconds` the time that a fit should take. Use it with `yield from`.
    """
    options, sheet, answers = page.options(), sheet_of(file), answers_for(page, file, roles, asks)
    tried = yield from page.slow(
        "Reading the records", seconds_to_read(file), lambda _: _tried(read, answers), closing(page)
    )
    if tried is None:
        return None
    typed = reading.typed_answers(
        page, [name for name in asks if sheet and (name != "fates" or "fate" in roles)]
    )
    if isinstance(tried, InputError):
        yield from questions.asking(page, answers, partial(_raise, tried))
        if isinstance(tried, Question) and tried.name == "end":  # no button can give a date
            yield Controls(reading.typed_answers(page, [tried.name]))
            typed = reading.typed_answers(page, ["fates"])
        uses = column_uses(sheet, roles, _columns(sheet, roles, answers), {}) if sheet else ()
        columns = [reading.columns(page, sheet, uses)] if sheet else []
        yield Folded(
            "Change how the file is read",
            [*columns, Controls(typed), options],
            open=not isinstance(tried, Question),
        )
        return None
    records, summary, simulated = tried, tried.reading.summary, "Simulated data. " * tried.reading.simulated
    shown = [*([reading.columns(page, sheet, summary.columns)] if sheet else []), *reading.losses(summary)]
    truth = [Text(f"{sheet.title}.", "note")] if sheet and simulated else []
    notes = [
        *truth,
        *reading.plain_notes(summary),
        *[Folded("Correct what its cells mean", [Controls(typed)])] * bool(typed),
    ]
    if file.answers.get(GO_AHEAD) != kind and not old_views.fits_at_once(page, kind):
        yield Text(f"{simulated}{summary.totals}. {summary.layout}.")
        yield from (*shown, *notes, options)
        yield Controls(
            [button("Fit these records", {questions.answer_key(page, GO_AHEAD): kind}, "button main")]
        )
        return None
    found = yield from page.slow("Fitting the records", seconds(records), lambda _: _tried(fit, records))
    if found is None:
        return None
    failed = isinstance(found, InputError)
    if isinstance(found, InputError):
        yield Text(str(found), "problem")
    else:
        finding, cautions = say(records, found)
        yield Text(simulated + finding)
        yield Folded("", [Text(caution, "caution") for caution in cautions])
    lost = sum(each.records for each in summary.left_out)
    yield Folded(
        f"Your records: {summary.totals}" + f"; {lost:,} left out" * bool(lost), [*shown, *notes], open=failed
    )
    yield options
    return None if isinstance(found, InputError) else (records, found)


def _tried(step: Callable[[Given], Fit], given: Given) -> Fit | InputError:
    try:
        return step(given)
    except InputError as error:
        return error


def _raise(error: InputError, _: Answers) -> None:
    raise error
