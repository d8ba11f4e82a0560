"""Sections as one HTML page. Every piece of text is escaped on its way in."""

from collections.abc import Sequence
from html import escape
from pathlib import Path

from ..drawing.blocks import Cell, Chart, DataTable, Figure, Text
from ..drawing.figures import drawn
from ..drawing.tags import to_json
from .paper import Printed, Section

_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=980">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:">
<meta name="generator" content="Vital Rates">"""
_DRAW = """const figures = JSON.parse(document.getElementById("figures").textContent);
const config = { displayModeBar: false, showSendToCloud: false };
document.querySelectorAll(".plot").forEach((plot, n) => Plotly.newPlot(plot, { ...figures[n], config }));"""
_MANY_COLUMNS = 8
_FEW_ROWS = 12  # such a table is kept on one sheet


def document(title: str, sections: Sequence[Section], link: str) -> str:
    style = Path(__file__).with_name("style.css").read_text("utf-8")
    figures = [drawn(b.figure) for section in sections for b in section.blocks if isinstance(b, Chart)]
    parts = [_HEAD, _element("title", title), f"<style>{style}</style></head><body>"]
    parts += [_element("p", "Vital Rates report", "brand"), _element("h1", title)]
    for section in sections:
        parts += ["<section>", _element("h2", section.title), *map(_block, section.blocks), "</section>"]
    if link:
        parts.append(f'<p class="link"><a href="{escape(link)}">Open this scenario in Vital Rates</a>')
        parts += [_element("small", link), "</p>"]
    return "\n".join([*parts, *_scripts(figures), "</body></html>\n"])


def _scripts(figures: Sequence[Figure]) -> list[str]:
    if not figures:
        return []
    from plotly.offline import get_plotlyjs

    data = to_json(figures).replace("<", "\\u003c")  # so that no label can end the script
    return [
        '<noscript><p class="caution">The figures need JavaScript. Open this file in a browser.</p></noscript>',
        f'<script id="figures" type="application/json">{data}</script>',
        f"<script>{get_plotlyjs()}</script>",
        f"<script>{_DRAW}</script>",
    ]


def _element(name: str, text: str, classes: str = "") -> str:
    """Nothing, for no text."""
    opening = f'{name} class="{classes}"' if classes else name
    return f"<{opening}>{escape(text)}</{name}>" if text else ""


def _block(block: Printed) -> str:
    if isinstance(block, Text):
        return _element("h3" if block.kind == "heading" else "p", block.text, block.kind)
    if isinstance(block, Chart):
        described = f'role="img" aria-label="Figure: {escape(block.title)}"'
        classes = "half" if block.width < 8 else "whole"
        content = f'<div class="plot" style="height:{int(block.height)}px" {described}></div>'
    else:
        classes, content = "whole" if len(block.rows) <= _FEW_ROWS else "long", _table(block)
    title, caption = _element("h4", block.title), _element("figcaption", block.caption)
    return f'<figure class="{classes}">{title}{content}{caption}</figure>'


def _table(table: DataTable) -> str:
    head = "".join(f'<th scope="col">{escape(name)}</th>' if name else "<td></td>" for name in table.header)
    head = head and f"<thead><tr>{head}</tr></thead>"
    classes = "dense" if len(table.header) > _MANY_COLUMNS else "plain"
    return f'<table class="{classes}">{head}<tbody>{"".join(map(_row, table.rows))}</tbody></table>'


def _row(row: Sequence[str | Cell]) -> str:
    cells = "".join(f"<td>{_cell(cell)}</td>" for cell in row[1:])
    return f'<tr><th scope="row">{_cell(row[0])}</th>{cells}</tr>'


def _cell(cell: str | Cell) -> str:
    if isinstance(cell, str):
        return escape(cell)
    return _element("span", cell.text, cell.badge and f"badge {cell.badge}") + _element("small", cell.detail)
