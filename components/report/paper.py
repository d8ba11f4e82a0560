"""A view's blocks as they read on paper: nothing to press, nothing folded, and its options in words."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from .. import links
from ..drawing.blocks import Block, Cell, Chart, Controls, DataTable, Folded, Text
from ..drawing.downloads import cards
from ..drawing.tags import Tree

Printed = Text | Chart | DataTable

_OF_ACTIONS = re.compile(r"plan\.(action|alternative)\d")  # these have tables of their own, in `setup`


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Printed]
    seeds: Sequence[str] = ()


@dataclass(frozen=True)
class _Option:
    key: str
    group: str
    label: str
    value: str


def for_paper(title: str, blocks: Sequence[Block], problems: Iterable[str] = ()) -> Section:
    printed = [*_printed(blocks), *(Text(problem, "caution") for problem in problems)]
    given = (option for option in _options(blocks) if option.value and not _OF_ACTIONS.match(option.key))
    options = {option.key: option for option in given}.values()
    groups: dict[str, list[str]] = {}
    for option in options:
        groups.setdefault(option.group, []).append(f"{option.label}: {option.value}")
    printed += [Text(f"{group}. {'; '.join(listed)}.", "note") for group, listed in groups.items()]
    return Section(title, printed, [option.value for option in options if option.key.endswith(".seed")])


def _printed(blocks: Iterable[Block]) -> Iterator[Printed]:
    for block in blocks:
        match block:
            case Text(""):
                continue
            case Text() | Chart():
                yield replace(block, hint="")
            case DataTable():
                yield _without_buttons(block)
            case Folded("", inner):
                yield from _printed(inner)
            case Folded(title, inner) if any(cards(inner)):
                yield Text(title, "heading")
                yield from _printed(inner)
            case Folded(_, inner):  # notes beside folded controls say how to fill them in
                form = any(isinstance(each, Controls) for each in inner)
                yield from _printed(
                    b for b in inner if not (form and isinstance(b, Text) and b.kind == "note")
                )


def _without_buttons(table: DataTable) -> DataTable:
    """A button with a `value` is a result. Any other goes, with the lines that it leaves empty."""

    def is_action(cell: str | Cell) -> bool:
        return isinstance(cell, Cell) and cell.edits is not None and cell.value is None

    rows: list[list[str | Cell]] = []
    for name, *cells in table.rows:
        left = ["" if is_action(cell) else cell for cell in cells]
        if any(left) or left == cells:
            rows.append([name, *left])
    used = [n for n, name in enumerate(table.header) if name or any(row[n] for row in rows if n < len(row))]
    return replace(
        table,
        header=[table.header[n] for n in used],
        rows=[[row[n] for n in used if n < len(row)] for row in rows],
        hint="",
    )


def _options(blocks: Iterable[Block], group: str = "Options used") -> Iterator[_Option]:
    """What each control is set to. Those of the scenario are in the table of rates."""
    for block in blocks:
        if isinstance(block, Folded):
            yield from _options(block.blocks, block.title or group)
        for control in block.controls if isinstance(block, Controls) else ():
            for node in _nodes(control):
                key = node["props"].get("data-option")
                if key and not links.describes_scenario(key) and not links.is_private(key):
                    yield _Option(key, group, _words(node["props"]["children"][0]), _value(node))


def _value(option: Tree) -> str:
    for node in _nodes(option):
        props = node["props"]
        if props.get("aria-pressed") == "true":
            return _words(node)
        if "value" in props:
            labels = {each["value"]: each["label"] for each in props.get("options", ())}
            chosen = props["value"] if isinstance(props["value"], list) else [props["value"]]
            return ", ".join(str(labels.get(value, value)) for value in chosen)
    return ""


def _nodes(node: Tree | str) -> Iterator[Tree]:
    if isinstance(node, dict):
        yield node
        for child in node["props"].get("children", ()):
            yield from _nodes(child)


def _words(node: Tree) -> str:
    children = (child for each in _nodes(node) for child in each["props"].get("children", ()))
    return " ".join(child for child in children if isinstance(child, str))
