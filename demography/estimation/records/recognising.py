"""What a file of field records holds, from its values and its headers."""

from collections.abc import Mapping

from ...errors import InputError, Question, answered
from ...files.tables import Sheet
from ..summary import keeping
from .holdings import HOLDS, KNOWN_FATES, OtherRecords, Recognised
from .log_columns import log_columns
from .other_tables import has_next_size
from .reading import FieldFile, read_records
from .tags import Tags


def recognise(file: FieldFile) -> Recognised:
    """The kind of records, why, and the command that fits them. In doubt, the question "holds" is raised.

    Questions that do not bear on the kind, such as which species to fit, are left to the kind's reader.
    """
    source, answers, _ = file.source, file.answers, file.parsed  # a file that cannot be opened holds nothing
    if kind := answered(answers, "holds", HOLDS):
        return Recognised(kind, "you said so")
    try:
        records = file.records
        if records.sheet and records.layout == "log":
            with keeping(lambda: records.sheet.notes if records.sheet else ()):
                found = _log(records.sheet, answers)
        else:
            found = _histories(file)
    except OtherRecords as other:
        found = other.found
    except Question as question:
        if question.name != "layout":
            raise
        raise Question(
            f"{source}: neither its headers nor its values tell what it holds. What is it?", "holds", HOLDS
        ) from None
    if found.rivals:
        raise Question(
            f"{source} may hold {found.label.lower()}: {found.reason}. But it could be "
            f"{' or '.join(HOLDS[kind].lower() for kind in found.rivals)}. Which is it?",
            "holds",
            {kind: HOLDS[kind] for kind in (found.kind, *found.rivals)},
        )
    return found


def _histories(file: FieldFile) -> Recognised:
    neutral = {"missing": "zero", "species": "all", "count-column": "none"}
    try:
        try:
            histories = file.captures.histories
        except Question as question:
            if question.name not in neutral:
                raise
            histories = read_records(file.records, {**neutral, **file.answers}).histories
    except OtherRecords:
        raise
    except InputError:  # reading it as histories says what to mend
        return Recognised("live", "each row is a history of captures")
    if histories.kind == "known-fate":
        return KNOWN_FATES
    if histories.codes.shape[1] == 2 and histories.states == ("1",) and (histories.codes[:, 0] > 0).all():
        return Recognised("known-fate", "every history is 10 or 11", rivals=("live",))
    also = ("fit multistate",) if histories.states[1:] else ("fit pradel",)
    return Recognised("live", "each row is a history of captures", also)


def _log(sheet: Sheet, answers: Mapping[str, str]) -> Recognised:
    columns = log_columns(sheet, answers)
    if "date" not in columns or ("tag" not in columns and not Tags(sheet, columns, answers).likely()):
        lacking = "tags" if "date" in columns else "dates"
        raise Question(
            f"{sheet.source} could be a log of captures, but shows no {lacking}. What is it?", "holds", HOLDS
        )
    also = ("fit growth",) * ("length" in columns) + ("fit multistate",) * ("state" in columns)
    return Recognised("live", "each row has a tag and a date", also, ("sizes",) * has_next_size(sheet))
