"""The glossary's terms in a view: marked so that `assets/js/terms.js` can define them, and listed at its foot."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ..glossary import MEANINGS, uses
from .blocks import Block, Chart, Controls, DataTable, Folded, Text
from .tags import Tree, tag

TITLE = "Words used here"
_ROWS_READ, _COLUMNS_READ = 40, 10  # a table that is larger holds numbers beyond these


def term(name: str, text: str = "") -> Tree:
    """`text`, or the term itself, with its definition on hover, focus and tap. Keep it out of buttons."""
    return tag("Span", "term", text or name, tabIndex=0, role="term", aria_description=MEANINGS[name])


@dataclass
class Marker:
    """Marks the first use of each term in the texts that it is given."""

    seen: set[str] = field(default_factory=set)

    def __call__(self, text: str) -> Tree | str:
        pieces: list[Tree | str] = []
        done = 0
        for start, end, name in uses(text):
            if start >= done and name not in self.seen:
                self.seen.add(name)
                pieces += [text[done:start], term(name, text[start:end])]
                done = end
        return tag("Span", "prose", *filter(None, [*pieces, text[done:]])) if pieces else text

    def aside(self) -> "Marker":
        """For text that may be out of sight, and so must not use up a term's mark."""
        return Marker(set(self.seen))


def used_in(blocks: Iterable[Block], *more: str) -> dict[str, str]:
    """Every term in these blocks, their tables, options and axes, with its meaning, in alphabetical order."""
    text = "\n".join(dict.fromkeys([*more, *_texts(blocks)]))
    names = {name for _, _, name in uses(text)}
    return {name: MEANINGS[name] for name in sorted(names, key=str.lower)}


def fold(meanings: dict[str, str]) -> Tree:
    if not meanings:
        return tag("Details", "words", hidden=True)
    pairs = (part for name, means in meanings.items() for part in (tag("Dt", "", name), tag("Dd", "", means)))
    return tag("Details", "folded words", tag("Summary", "", TITLE), tag("Dl", "", *pairs))


def _texts(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        match block:
            case Text():
                yield from (block.text, block.hint)
            case Folded():
                yield from (block.title, *_texts(block.blocks))
            case Controls():
                for control in block.controls:
                    yield from _labels(control)
            case Chart():
                yield from (block.title, block.caption)
                yield from (str(trace.get("name", "")) for trace in block.figure["data"])
                layout = block.figure["layout"]
                yield from (str(layout.get(axis, {}).get("title", "")) for axis in ("xaxis", "yaxis"))
            case DataTable():
                yield from (block.title, block.caption, *block.header[:_COLUMNS_READ])
                for row in block.rows[:_ROWS_READ]:
                    yield from map(str, row[:_COLUMNS_READ])


def _labels(node: Tree) -> Iterator[str]:
    children = node["props"].get("children")
    for child in children if isinstance(children, list) else ():
        yield from [child] if isinstance(child, str) else _labels(child)
