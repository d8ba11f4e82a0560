"""Taking what was typed in a view's grids, and keeping what was refused until it fits or is dismissed."""

import json
from collections.abc import Callable, Collection
from dataclasses import asdict, dataclass
from typing import Annotated, TypeVar

from pydantic import Field, TypeAdapter, ValidationError

from demography import InputError, formats
from demography.files.editing.cells import CellEdit, NewNames

from ...page import Page
from .grids import Refusal

Saved = TypeVar("Saved")
Subject = TypeVar("Subject")

_MOST_SENT, _MOST_REFUSED = 20, 8


@dataclass(frozen=True)
class _Batch:
    changes: Annotated[list[CellEdit], Field(max_length=_MOST_SENT)]
    taken: tuple[str, ...] = ()  # the names of the user's models


@dataclass(frozen=True)
class _Refused:
    model: str  # they mean nothing in another
    refusals: Annotated[list[Refusal], Field(max_length=_MOST_REFUSED)]


_BATCH, _REFUSED = TypeAdapter(_Batch), TypeAdapter(_Refused)


def take_changes(
    page: Page,
    start: Subject,
    apply: Callable[[Subject, CellEdit, Collection[str]], Subject],
    identity: Callable[[Subject], str],
) -> tuple[Subject, list[Refusal]]:
    """`start` after every change that `apply` accepts, and those that it refused.

    `apply` is also given the names of the user's models. It gives back its subject itself if nothing changes.
    """
    batch = page.read("_changes", lambda text: _parsed(_BATCH, text), _Batch([]))
    kept = page.read("_refused", lambda text: _parsed(_REFUSED, text), _Refused("", []))
    for key in ("_changes", "_refused"):
        page.state.pop(page.key(key), None)
    subject = start
    refusals = kept.refusals if kept.refusals and kept.model == identity(start) else []

    def attempt(change: CellEdit) -> None:
        nonlocal subject, refusals
        refusals = [other for other in refusals if _cell(other.change) != _cell(change)]
        try:
            subject = apply(subject, change, batch.taken)
        except InputError as error:
            refusals = [*refusals, Refusal(change, str(error), _offer(error))][-_MOST_REFUSED:]
        else:
            refusals = [] if change.action == "remove" else refusals  # the rows have moved

    for change in batch.changes:
        refusals = [other for other in refusals if other.change.action != "remove"]
        attempt(change)
    if subject is not start:  # what was refused may fit now, as a value does once its kind is right
        for refusal in [other for other in refusals if other.change not in batch.changes[-1:]]:
            attempt(refusal.change)
    if refusals:
        page.state[page.key("_refused")] = json.dumps(asdict(_Refused(identity(subject), refusals)))
    return subject, refusals


def _parsed(adapter: TypeAdapter[Saved], text: str) -> Saved:
    try:
        return adapter.validate_json(text)
    except ValidationError:
        raise InputError("Edit: the change was not understood. Type it again.") from None


def _cell(change: CellEdit) -> tuple[str, int, int]:
    return change.sheet, change.row, change.column


def _offer(error: InputError) -> str:
    if not isinstance(error, NewNames):
        return ""
    rates = ", ".join(f"{name} = {formats.number(value)}" for name, value in error.values.items())
    return f"Add the rate{'s' * (len(error.values) > 1)} {rates}"
