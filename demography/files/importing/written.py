"""Matrices written as text that is not a table: bracket strings, and what R prints or reads.

R's code is parsed, never run. Cells stay text here, so that one place decides what NA means.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from ... import limits
from ...errors import InputError, quoted, whole_number

_DEEPEST = 10
_MOST_CELLS = 2_000_000
_R_CALL = re.compile(r"(?:^|<-|=)[ \t]*(?:matrix|structure|rbind|cbind|list)\((?=\s*[\w.\"`])", re.MULTILINE)
_R_TOKEN = re.compile(r"""#.*|"[^"\n]*"|'[^'\n]*'|`[^`\n]*`|<-|[(),=]|[^\s(),=#<;"'`]+(?: *[*/] *[\w.]+)*""")
_R_INDEX = re.compile(r"\[(\d+,|,\d+)\]")
_BRACKETS = re.compile(r"""\s*(?:([\w.]{1,60})\s*(?:=|<-|:)\s*)?(?:(?:np\.)?array\()?["']?\[""")
_CLOSING = re.compile(r"""["']?\)?[\s;]*""")


@dataclass(frozen=True)
class Written:
    name: str
    rows: list[list[str]]
    row_labels: list[str] = field(default_factory=list)
    column_labels: list[str] = field(default_factory=list)


def written_matrices(text: str, source: str, notes: list[str]) -> list[Written]:
    """The matrices in `text`; none if it is in none of these notations. `notes` names what else it holds."""
    if _R_CALL.search(text):
        return _from_r_code(text, source, notes)
    lines = [line for line in text.split("\n") if not line.lstrip().startswith((">", "%", "# "))]
    if printed := _from_r_print(lines, source):
        return printed
    text = "\n".join(lines).strip()
    return list(_from_brackets(text, source)) if _BRACKETS.match(text) else []


def _from_brackets(text: str, source: str) -> Iterator[Written]:
    position = 0
    while position < len(text):
        opening = _BRACKETS.match(text, position)
        if not opening:
            raise InputError(f"{source}: {quoted(text[position:])} follows the matrix. Remove it.")
        nested = text[opening.end() : opening.end() + 50].lstrip().startswith("[")
        closing = re.compile(r"\][\s,]*\]" if nested else r"\]").search(text, opening.end())
        if not closing:
            raise InputError(f"{source}: a [ is never closed. Copy the whole matrix.")
        body = text[opening.end() : closing.start()]
        yield Written(opening[1] or "", _bracket_rows(body, nested, source))
        after = _CLOSING.match(text, closing.end())
        position = after.end() if after else closing.end()


def _bracket_rows(body: str, nested: bool, source: str) -> list[list[str]]:
    limits.at_most(len(body), 30 * limits.STAGES**2, "characters in one matrix", source)
    body = re.sub(r"\.\.\.\s*\n", " ", body)
    lines = [row.partition("[")[2] for row in body.split("]")] if nested else re.split(r"[;\n]", body)
    rows = [_bracket_cells(line.strip(" ,\t\n"), source) for line in lines if line.strip()]
    ragged = len(set(map(len, rows))) > 1
    if len(rows) > 1 and (nested or ";" in body or not ragged):
        return rows
    cells = [cell for row in rows for cell in row]
    size = _side(len(cells), source)
    return [cells[start : start + size] for start in range(0, len(cells), size)]


def _bracket_cells(line: str, source: str) -> list[str]:
    if re.search(r"\d,\d", line) and re.search(r"\d\s+\d", line):
        raise InputError(f"{source}: {quoted(line)} mixes commas and spaces. Use a point for decimals.")
    return [cell for part in line.split(",") for cell in part.split() or [""]]


def _side(cells: int, source: str) -> int:
    size = math.isqrt(cells)
    if not cells or size * size != cells:
        raise InputError(f"{source}: {cells:,} numbers cannot fill a square matrix. Is one missing?")
    return size


def _from_r_print(lines: list[str], source: str) -> list[Written]:
    """Only where R left its marks: [1,], a list's $name, or columns wrapped under the same row names."""
    groups: list[tuple[str, list[str]]] = [("", [])]
    for line in lines:
        line = line.removeprefix("##").removeprefix("#>")
        if named := re.fullmatch(r"\s*(?:\$([^\t,;]+)|\[\[(\d+)\]\])\s*", line):
            groups.append(((named[1] or named[2]).strip("` "), []))
        elif line.strip():
            groups[-1][1].append(line)
    groups = [group for group in groups if group[1]]
    marked = any(name or _R_INDEX.match(own[0].lstrip()) or _is_indexed(own) for name, own in groups)
    if marked or (groups and _is_wrapped(groups[0][1])):
        return [_unwrapped(name, own, source) for name, own in groups]
    return []


def _is_indexed(lines: list[str]) -> bool:
    return any(line.lstrip().startswith("[1,]") for line in lines[:3])


def _is_wrapped(lines: list[str]) -> bool:
    heads = [position for position, line in enumerate(lines) if line.startswith(" ")]
    return (
        len(heads) > 1
        and 1 < heads[1] < len(lines) - 1
        and heads == list(range(0, len(lines), heads[1]))
        and not re.search(r"[\t,;]", lines[0])
        and lines[0].split() != lines[heads[1]].split()
        and lines[1].split()[0] == lines[heads[1] + 1].split()[0]
    )


def _unwrapped(name: str, lines: list[str], source: str) -> Written:
    limits.at_most(len(lines), limits.STAGES**2, "lines", source)
    rows: dict[str, list[str]] = {}
    columns: list[str] = []
    panels: list[list[str]] = []
    for line in lines:
        words = line.split()
        heading = words[0].startswith("[,") or (line[0].isspace() and not _R_INDEX.fullmatch(words[0]))
        if heading or not panels:
            panels.append([])
        panels[-1].append(line)
    for header, *body in panels:
        # R lines each column up on the right, which tells where a name with spaces ends.
        first = list(re.finditer(r"\S+", body[0])) if body else []
        ends = {word.end() for word in re.finditer(r"\S+", header)}
        cuts = [word.end() for word in first if word.end() in ends]
        names = header.split()
        if cuts and len(names) >= len(first):
            names = [header[start:end].strip() for start, end in zip([0, *cuts], cuts, strict=False)]
        columns += names
        for line in body:
            label, *cells = line.strip().rsplit(None, len(names))
            rows.setdefault(label, []).extend(cells)
    return Written(name, list(rows.values()), _names(list(rows)), _names(columns))


def _names(labels: list[str]) -> list[str]:
    return [] if any(map(_R_INDEX.fullmatch, labels)) else labels


@dataclass(frozen=True)
class _Call:
    function: str
    arguments: list[tuple[str, "_Call | str"]]  # each with its name, if it has one

    def argument(self, *names: str, position: int = -1) -> "_Call | str | None":
        unnamed = [value for name, value in self.arguments if not name]
        by_position = unnamed[position] if 0 <= position < len(unnamed) else None
        return next((value for name, value in self.arguments if name in names), by_position)


def _from_r_code(text: str, source: str, notes: list[str]) -> list[Written]:
    unprompted = re.sub(r"(?m)^[>+] ", "", text)
    tokens = [token for token in _R_TOKEN.findall(unprompted) if token[0] != "#"]
    limits.at_most(len(tokens), _MOST_CELLS, "words and numbers", source)
    tokens.reverse()
    mentions, values = Counter(tokens), list[tuple[str, _Call | str]]()
    known: dict[str, _Call | str] = {}
    found: list[Written] = []
    while tokens:
        name, value = _named(tokens, known, source, 0)
        is_list = isinstance(value, _Call) and value.function == "list"
        values += value.arguments if isinstance(value, _Call) and is_list else [(name, value)]
        if name:
            known[name] = value
            found += _r_matrices(name, value, source)
        elif not any(value is earlier for earlier in known.values()):
            if isinstance(value, str):
                raise InputError(
                    f"{source}: R code is not run, so {quoted(value)} cannot be used. Paste what dput() prints."
                )
            found += _r_matrices("", value, source)
    if not found:
        raise InputError(f"{source}: this R code holds no matrix(c(...)). Paste what dput() prints.")
    used = {matrix.name for matrix in found} | {name for name in known if mentions[name] > 1}
    if unused := [quoted(name) for name, _ in values if name and name not in used]:
        notes.append(f"{source}: not used: {', '.join(unused[:80])}.")
    return found


def _named(
    tokens: list[str], known: dict[str, _Call | str], source: str, depth: int
) -> tuple[str, _Call | str]:
    """Takes `name = value` or `value` from the end of `tokens`."""
    name = ""
    if len(tokens) > 2 and tokens[-2] in ("=", "<-"):
        name, _ = tokens.pop().strip("\"'`"), tokens.pop()
    if not tokens or depth > _DEEPEST or tokens[-1] in ("(", ")", ",", "=", "<-"):
        where = f"at {quoted(' '.join(tokens[:-6:-1]))}" if tokens else "where it ends"
        raise InputError(f"{source}: this R code cannot be read {where}. Paste what dput() prints.")
    word = tokens.pop()
    if tokens[-1:] != ["("]:
        return name, known.get(word, word.strip("\"'`"))
    tokens.pop()
    call = _Call(word, [])
    while tokens[-1:] != [")"]:
        call.arguments.append(_named(tokens, known, source, depth + 1))
        if tokens[-1:] == [","]:
            tokens.pop()
        elif tokens[-1:] != [")"]:
            where = f"before {quoted(tokens[-1])}" if tokens else "at the end"
            raise InputError(f"{source}: this R code needs a comma or a ) {where}.")
    tokens.pop()
    if tokens[-1:] == ["<-"]:  # such as rownames(A) <- stages
        raise InputError(f"{source}: R code is not run, so {word}() cannot be set. Paste what dput() prints.")
    return name, call


def _r_matrices(name: str, value: _Call | str, source: str) -> list[Written]:
    if isinstance(value, str) or value.function == "c":
        return []
    if value.function == "list":
        inner = [(own, item) for own, item in value.arguments if isinstance(item, _Call)]
        return [m for own, item in inner if item.function != "list" for m in _r_matrices(own, item, source)]
    if value.function in ("rbind", "cbind"):
        limits.at_most(len(value.arguments), limits.STAGES, "stages", source)
        rows = [_vector(item, source) for _, item in value.arguments]
        labels = [own for own, _ in value.arguments if own]
        return [Written(name, rows if value.function == "rbind" else _columns(rows, source), labels)]
    if value.function not in ("matrix", "structure"):
        raise InputError(f"{source}: R code is not run, so {quoted(value.function)} cannot be used.")
    cells = _vector(value.argument("data", position=0), source)
    size = _side(len(cells), source)
    order = [key for key in ("nrow", "ncol", "byrow", "dimnames") if value.argument(key) is None]
    given = {key: value.argument(position=place + 1) for place, key in enumerate(order)}
    for key, item in value.arguments:
        known = {"nr": "nrow", "nc": "ncol", ".Dim": "dim", ".Dimnames": "dimnames"}.get(key, key)
        if value.function == "matrix" and known not in ("", "data", "nrow", "ncol", "byrow", "dimnames"):
            raise InputError(f"{source}: matrix() has no argument {quoted(key)}. Write its name in full.")
        given[known] = item
    for side in (side for key in ("nrow", "ncol", "dim") for side in _vector(given.get(key), source)):
        if whole_number(side, f"{source}: the matrix's size", 1) != size:
            raise InputError(f"{source}: {len(cells):,} numbers do not make a square matrix of side {side}.")
    by_row = given.get("byrow") or "FALSE"
    if by_row not in ("TRUE", "T", "FALSE", "F"):
        raise InputError(f"{source}: byrow must be TRUE or FALSE.")
    rows = [cells[start : start + size] for start in range(0, len(cells), size)]
    names = given.get("dimnames")
    sides = [_vector(item, source) for _, item in names.arguments[:2]] if isinstance(names, _Call) else []
    return [Written(name, rows if by_row in ("TRUE", "T") else _columns(rows, source), *sides)]


def _columns(rows: list[list[str]], source: str) -> list[list[str]]:
    if len(set(map(len, rows))) > 1:
        raise InputError(f"{source}: the columns differ in length. Is a number missing?")
    return [list(column) for column in zip(*rows, strict=True)]


def _vector(value: _Call | str | None, source: str) -> list[str]:
    if value is None or value == "NULL":
        return []
    cells = []
    for _, item in value.arguments if isinstance(value, _Call) and value.function == "c" else [("", value)]:
        if isinstance(item, _Call):
            raise InputError(
                f"{source}: R code is not run, so {quoted(item.function)} cannot be used here. "
                "Paste what dput() prints."
            )
        cells.append(re.sub(r"^(\d+)L$|^(NA)_\w+_$", r"\1\2", item))
    return cells
