"""What a file of field records holds, from its values and its headers."""

import re
from collections.abc import Mapping

from ...errors import Question, answered
from ...files.tables import Sheet, read_table
from ...files.tables.columns import header_words
from ...files.text import decode
from .history_tables import history_column, occasion_columns, with_header
from .holdings import HOLDS, Recognised
from .inp import is_inp
from .log_columns import log_columns
from .reading import read_histories


def recognise(content: bytes, source: str, answers: Mapping[str, str] = {}) -> Recognised:
    """The kind of records, why, and the command that fits them. In doubt, the question "holds" is raised."""
    if kind := answered(answers, "holds", HOLDS):
        return Recognised(kind, "you said so")
    if not content.startswith((b"PK", b"\xd0\xcf")) and is_inp(text := decode(content, source, answers)):
        if re.search(r"(?im)^\s*nest survival", text):
            return Recognised("nests", "it has MARK's heading for nest survival")
        return _histories(content, source, answers)
    sheet = with_header(read_table(content, source, answers))
    if found := _table(sheet):
        return found
    if history_column(sheet) is not None or occasion_columns(sheet):
        return _histories(content, source, answers)
    raise Question(f"{source}: what does this table hold?", "holds", HOLDS)


def _histories(content: bytes, source: str, answers: Mapping[str, str]) -> Recognised:
    if read_histories(content, source, answers).kind == "known-fate":
        return Recognised("known-fate", "every pair of codes is 10, 11 or 00")
    return Recognised("live", "each row is a history of captures")


def _table(sheet: Sheet) -> Recognised | None:
    headers, roles = "\n".join(map(header_words, sheet.header)), log_columns(sheet)
    for kind, pattern in {
        "nests": r"\bnest\b|^first found",
        "collars": r"^(entry|exit)",
        "estimates": r"\bse\b",
        "catches": r"^(catch|effort)",
    }.items():
        if re.search(pattern, headers, re.MULTILINE):
            return Recognised(kind, "its headers say so")
    if "tag" in roles and "date" in roles:
        return Recognised("live", "each row has a tag and a date", ("fit growth",) * ("length" in roles))
    if "length" in roles:
        return Recognised("sizes", "each row has a size")
    return Recognised("counts", "each row has a year and no tag") if "date" in roles else None
