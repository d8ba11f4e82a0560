"""TOML laid out for people: a matrix row to a line, and short tables on one line. tomli-w does the quoting."""

from collections.abc import Iterator, Mapping
from typing import Any

import tomli_w

_WIDTH = 110


def toml_text(data: Mapping[str, Any]) -> str:
    return "\n".join(_lines(data, ())) + "\n"


def _lines(table: Mapping[str, Any], path: tuple[str, ...]) -> Iterator[str]:
    nested = _sections(table, path)
    for key, value in table.items():
        if key in nested:
            continue
        if isinstance(value, list) and value and all(isinstance(row, list) or _is_long(row) for row in value):
            yield from [f"{_key(key)} = [", *(f"    {_inline(row)}," for row in value), "]"]
        else:
            yield _pair(key, value)
    for key in nested:
        inner, value = (*path, key), table[key]
        name = ".".join(map(_key, inner))
        if isinstance(value, list):
            for item in value:
                yield from ["", f"[[{name}]]", *_lines(item, inner)]
        else:
            lines = list(_lines(value, inner))
            yield from lines if lines[:1] == [""] else ["", f"[{name}]", *lines]


def _sections(table: Mapping[str, Any], path: tuple[str, ...]) -> list[str]:
    """The keys that get a heading. Sibling tables are treated alike, which keeps rates in their order."""
    tables = [key for key, value in table.items() if _holds_tables(value)]
    fit = path and all(key != "matrix" and len(_pair(key, table[key])) <= _WIDTH for key in tables)
    return [] if fit else tables


def _holds_tables(value: object) -> bool:
    items = value if isinstance(value, list) else [value]
    return bool(items) and all(isinstance(item, dict) for item in items)


def _is_long(value: object) -> bool:
    return isinstance(value, str) and len(value) > _WIDTH // 3


def _pair(key: str, value: object) -> str:
    return f"{_key(key)} = {_inline(value)}"


def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def _inline(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pair(*item) for item in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return tomli_w.dumps({"x": value}).removeprefix("x = ").removesuffix("\n")
