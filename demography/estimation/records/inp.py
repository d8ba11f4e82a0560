"""Program MARK's .inp files: a history, a count for each group, covariates, then a semicolon."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ... import limits
from ...arrays import Array
from ...errors import InputError, quoted, to_number
from ..summary import Caution, keeping, left_out, note_lines
from .coding import CaptureReading, counted, formula_name, from_text, listed, whole_counts
from .histories import GROUP, Histories
from .holdings import Recognised, never_live, not_live, said_live
from .mark_commands import Commands, without_commands
from .occasion_values import with_intervals

_MOST_COLUMNS = 500
_COMMENT = re.compile(r"/\*.*?(\*/|\Z)", re.DOTALL)
_RECORD = re.compile(r"(?m)^[ \t]*[\w.]+[ \t]+-?\d[-+\d.eE, \t]*;[ \t]*($|[\w.]+[ \t]+-?\d)")
_BARE_RECORD = re.compile(r"\s*[01.]{3,}[ \t]+-?\d+\b")
_OTHER_DATA = re.compile(r"(?im)^[ \t]*(nest survival|recovery matrix|known fate)[ \t]+group[ \t]*=")
_OTHER_KINDS = {
    "nest survival": Recognised("nests", "it has MARK's heading for nest-survival data"),
    "recovery matrix": Recognised("recoveries", "it has MARK's heading for a matrix of them"),
}
_SAID_IN_COMMENTS = {"occupancy": r"(?i)\boccupancy\b", "nests": r"(?i)\bnest (survival|success|data)\b"}


def is_inp(text: str) -> bool:
    """By content, since tables are also saved under this extension."""
    start = text[:20_000]
    if re.search(r"(?im)^\s{0,80}(/\*|proc\s+(title|chmatrix)\b)", start) or _OTHER_DATA.search(start):
        return True
    return bool(_RECORD.search(_COMMENT.sub(" ", start)) or (_BARE_RECORD.match(start) and ";" in start))


def read_inp(text: str, source: str, answers: Mapping[str, str]) -> CaptureReading:
    comments: list[str] = []

    def blank(comment: re.Match[str]) -> str:
        if not comment[1]:
            line = text.count("\n", 0, comment.start()) + 1
            raise InputError(f"{source}, line {line}: a comment is not closed. End it with */.")
        comments.append(comment[0])
        return " " + "\n" * comment[0].count("\n")

    bare = _COMMENT.sub(blank, text)
    if other := _OTHER_DATA.search(bare):
        if kind := _OTHER_KINDS.get(other[1].lower()):
            raise never_live(source, kind)
        line = bare.count("\n", 0, other.start()) + 1
        raise InputError(
            f"{source}, line {line}: this is a summary of known fates. "
            "Write them as histories of pairs, such as 1011 1;"
        )
    bare, commands = without_commands(bare)
    heading = " ".join(comments[:5])[:5000]
    if _lists_nests(bare):
        reason = "each record is three days in order, a fate and a count, as in MARK's nest-survival data"
        raise never_live(source, Recognised("nests", reason))
    answers = _as_declared(commands, heading, source, answers)
    records, numbers = _records(bare, source)
    lines = np.array(numbers)
    single = from_text([record[0] for record in records], lines, source, answers, commands.holds == "live")
    single = _with_commands(single, commands, answers)
    values = _values(records, numbers, source)
    groups, names = _columns(values, heading, source, answers)
    if (gaps := np.isnan(values[:, : len(groups)]).any(axis=1)).any():
        raise InputError(f"{source}, line {lines[gaps][0]}: a count is missing. Enter 0 for no animals.")
    counts = whole_counts(values[:, : len(groups)], lines, source)
    rows, columns = np.nonzero(counts)
    if not rows.size:
        raise InputError(f"{source} holds no animals: every count is 0.")
    notes = list(single.notes)
    if values.shape[1] > 1:
        note = (
            f"After each history come {'counts for ' + ', '.join(groups) if groups[1:] else 'a count'}"
            f"{', then the covariates ' + ', '.join(names) if names else ''}."
        )
        told = answers.get("groups") or answers.get("covariates")
        notes.append(note if told else Caution(f"{note} This is a guess."))
    if (idle := ~counts.any(axis=1)).any():
        note = f"Records with no animals are left out: {idle.sum():,}, the first on line {lines[idle][0]}."
        notes.append(left_out(note, "a count of 0", idle.sum(), lines[idle][0]))
    limits.at_most(len(rows), limits.TABLE_CELLS, "counts", source)
    spread = single.take(
        rows,
        factors={GROUP: np.array(groups)[columns]} if groups[1:] else {},
        covariates=dict(zip(names, values[rows, len(groups) :].T, strict=True)),
        notes=tuple(notes),
    )
    used = {"groups": ", ".join(groups), "covariates": ", ".join(names)}
    with keeping(lambda: note_lines(notes)):
        found = counted(spread, np.arange(len(rows)), counts[rows, columns], not said_live(answers))
    return CaptureReading(found, "inp", used)


def _lists_nests(text: str) -> bool:
    """Day found, last day active, last day checked, fate and count."""
    records = [piece.split() for piece in text[:20_000].split(";")[:-1]]
    if len(records) < 3 or not all(
        len(words) >= 5 and re.fullmatch(r"([0-9]{1,3} ){3}[01]", " ".join(words[:4])) for words in records
    ):
        return False
    in_order = all(int(words[0]) <= int(words[1]) <= int(words[2]) for words in records)
    return (
        in_order
        and any(words[0].strip("01") for words in records)
        and len({words[2] for words in records}) > 1
    )


def _as_declared(commands: Commands, heading: str, source: str, answers: Mapping[str, str]) -> dict[str, str]:
    """The answers that the file gives itself, under the user's own."""
    declared, kind = {}, answers.get("kind")
    if not said_live(answers):
        if commands.holds == "known-fate" and kind in (None, "", "known-fate"):
            declared["kind"] = "known-fate"
        elif commands.holds not in ("", "live"):
            raise not_live(source, Recognised(commands.holds, f"it says etype={commands.settings['etype']}"))
        for holds, pattern in _SAID_IN_COMMENTS.items():
            if not commands.holds and kind != "known-fate" and (said := re.search(pattern, heading)):
                raise not_live(
                    source, Recognised(holds, f"a comment says {quoted(said[0])}", rivals=("live",))
                )
    if (groups := commands.number("groups") or max(commands.labels, default=0)) and not answers.get(
        "covariates"
    ):
        names = (commands.labels.get(number, str(number)) for number in range(1, groups + 1))
        declared["groups"] = ";".join(names) + ";"
    if commands.covariates and not answers.get("groups"):
        declared["covariates"] = ",".join(commands.covariates)
    return declared | {name: answer for name, answer in answers.items() if answer}


def _with_commands(single: Histories, commands: Commands, answers: Mapping[str, str]) -> Histories:
    notes, stated, found = list(single.notes), commands.number("occasions"), single.codes.shape[1]
    if stated and stated != found and not answers.get("holds"):
        raise InputError(
            f"{single.source} says occasions={stated}, but its histories have {found}. Mend one or the other."
        )
    if "etype" in commands.settings and not commands.holds:
        notes.append(
            Caution(
                f"The file is for MARK's model {quoted(commands.settings['etype'])}, which is not fitted here."
            )
        )
    if commands.models:
        notes.append("The models that the file describes (proc estimate) are not used.")
    if commands.intervals and not answers.get("intervals"):
        single = with_intervals(single, commands.intervals)
        notes.append(f"The intervals are the file's own: {', '.join(f'{x:g}' for x in single.intervals)}.")
    return replace(single, notes=tuple(notes))


def _records(text: str, source: str) -> tuple[list[list[str]], list[int]]:
    """The words of each record, and the line on which it starts. A record may span lines."""
    limits.at_most(text.count(";"), limits.TABLE_ROWS, "records", source)
    records, lines, line = [], [], 1
    pieces = text.split(";")
    for piece in pieces:
        if words := piece.split():
            records.append(words)
            lines.append(line + piece.count("\n", 0, piece.index(words[0])))
        line += piece.count("\n")
    if not records:
        raise InputError(f"{source} holds no histories. A record looks like 1011 1;")
    widths = np.fromiter(map(len, records), int)
    usual = int(np.bincount(widths).argmax())
    for words, line, piece in zip(records, lines, filter(str.split, pieces), strict=True):
        rows = piece.strip().split("\n") if "\n" in piece.strip() else []
        joined = any(
            len(row.split()[0]) == len(words[0]) > 2 and row.split()[0].strip("01") == ""
            for row in rows[1:]
            if row.strip()
        )
        if joined or (rows and len(words) > usual):
            raise InputError(f"{source}, line {line}: the record does not end with a semicolon. Add one.")
        if len(words) == 1:
            raise InputError(f"{source}, line {line}: {quoted(words[0])} has no count. Write it as 1011 1;")
        if len(words) != usual > 1:
            raise InputError(
                f"{source}, line {line}: the numbers after the history come to {len(words) - 1}, but other "
                f"records have {usual - 1}. Give each a count for every group, and every covariate."
            )
    if pieces[-1].strip():
        raise InputError(
            f"{source}, line {lines[-1]}: the last record does not end with a semicolon. "
            "Add one, if the file is not cut short."
        )
    limits.at_most(usual - 1, _MOST_COLUMNS, "groups and covariates", source)
    return records, lines


def _values(records: list[list[str]], lines: list[int], source: str) -> Array:
    known = {".": math.nan, "NA": math.nan}
    for words, line in zip(records, lines, strict=True):
        for word in words[1:]:
            if word not in known:
                known[word] = to_number(word, f"{source}, line {line}")
    return np.array([[known[word] for word in words[1:]] for words in records])


def _columns(
    values: Array, comments: str, source: str, answers: Mapping[str, str]
) -> tuple[list[str], list[str]]:
    """The names of the groups, and of the covariates."""
    width = values.shape[1]
    groups, given = listed(answers.get("groups", "")), listed(answers.get("covariates", ""))
    named = bool(answers.get("covariates"))
    count = len(groups) or (
        1 if answers.get("groups") else width - len(given) if named else _guess(values, comments)
    )
    if not 1 <= count <= width or (named and count + len(given) != width):
        raise InputError(
            f"{source}: each history is followed by {width} number{'s' * (width > 1)}, but the names are for "
            f"{max(count, 1)} of counts and {len(given)} of covariates. Name every column, groups first."
        )
    if len(set(groups)) < len(groups) or len(set(given)) < len(given):
        raise InputError(f"{source}: two groups or covariates have the same name. Rename one.")
    if not groups:
        found = dict(re.findall(r"(?i)group ?(\d+) ?= ?([^\W\d]\w*)", comments))
        groups = [found.get(str(number), "") for number in range(1, count + 1)]
        if len(set(groups) - {""}) < count:
            groups = [str(number) for number in range(1, count + 1)]
    names: list[str] = []
    for name in given or [f"x{number + 1}" for number in range(width - count)]:
        names.append(formula_name(name, [GROUP, *names]))
    return groups, names


def _guess(values: Array, comments: str) -> int:
    """How many columns are counts: as a comment says, or the first few that hold one animal a row."""
    whole = int(np.cumprod((values == np.round(values)).all(axis=0)).sum())
    said = re.search(r"(?i)groups ?= ?(\d{1,3})\b|\b(\d{1,3}) groups", comments)
    if said and 1 <= (count := int(said[1] or said[2])) <= whole:
        return count
    animals = np.abs(values[:, :whole]).cumsum(axis=1)
    if (single := np.flatnonzero((animals == 1).all(axis=0))).size:
        return int(single[0]) + 1
    if whole == values.shape[1]:
        return whole
    covered = np.flatnonzero((animals > 0).all(axis=0))
    return int(covered[0]) + 1 if covered.size else max(whole, 1)
