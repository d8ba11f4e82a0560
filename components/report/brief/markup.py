"""A brief as HTML. Styles are inline and the figure is a PNG, since pasting keeps little else."""

from base64 import b64encode
from collections.abc import Sequence
from html import escape

from .layout import BOLD, GAP, LEADING, PADDING, SCALE, shares
from .parts import WIDTH, BriefTable, Paragraph, Part, Picture

_FONT = "font-family:Arial,Helvetica,'Liberation Sans',sans-serif"
_HEAD = f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=700">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<meta name="generator" content="Vital Rates">
<style>@page {{ margin: 2cm }}
body {{ max-width: {WIDTH}pt; margin: 0 auto; overflow-wrap: anywhere; print-color-adjust: exact; }}
tr {{ break-inside: avoid; }} h2 {{ break-after: avoid; }}
@media screen {{ body {{ padding: 2em; }} }}</style>"""
_TAGS = {"title": "h1", "heading": "h2"}
_LOOKS = {
    "title": "color:#12403f",
    "heading": "color:#12403f",
    "caution": "background:#fdf4dd",
    "small": "color:#44525a",
}
_TIGHT = "margin-top:0pt;margin-bottom:0pt"  # LibreOffice ignores the shorthand
_PIXELS = 4 / 3  # in a point


def markup(parts: Sequence[Part], points: float, link: str) -> str:
    """The first part is the title."""
    title = " ".join(parts[0].items) if isinstance(parts[0], Paragraph) else ""
    body = [_part(part, points) for part in parts]
    if link:
        opening = f'<p style="{_type("small", points)};{_TIGHT}"><a href="{escape(link)}">'
        body.append(f"{opening}Open this in Vital Rates</a></p>")
    return "\n".join([_HEAD, f"<title>{escape(title)}</title></head><body>", *body, "</body></html>\n"])


def _type(kind: str, points: float) -> str:
    return f"{_FONT};font-size:{points * SCALE[kind]:.1f}pt;line-height:{LEADING:.0%}"


def _part(part: Part, points: float) -> str:
    if isinstance(part, BriefTable):
        return _table(part, points)
    if isinstance(part, Picture):
        size = f'width="{WIDTH * _PIXELS:.0f}" height="{part.height * _PIXELS:.0f}"'
        source = f"data:image/png;base64,{b64encode(part.png).decode()}"
        return f'<p style="{_TIGHT}"><img alt="{escape(part.description)}" {size} src="{source}"></p>'
    gap, tag = points * SCALE[part.kind] * GAP, _TAGS.get(part.kind, "p")
    margins = f"margin-top:{2 * gap * (part.kind == 'heading'):.1f}pt;margin-bottom:{gap:.1f}pt"
    text = escape(" ".join(part.items)).replace("\n", "<br>")
    text = (
        f"<b>{text}</b>" if part.kind in BOLD else f"<b>{escape(part.label)}</b> " * bool(part.label) + text
    )
    return f'<{tag} style="{_type(part.kind, points)};{margins};{_LOOKS.get(part.kind, "")}">{text}</{tag}>'


def _table(table: BriefTable, points: float) -> str:
    style = f"border:none;border-bottom:0.5pt solid #b8c2c7;padding:{PADDING}pt 0 {PADDING}pt {2 * PADDING}pt"
    widths = shares(table, points)

    def row(cells: Sequence[str], tag: str, bold: bool) -> str:
        texts = (f"<b>{escape(cell)}</b>" if bold else escape(cell) for cell in cells)
        return "<tr>{}</tr>".format(
            "".join(
                f'<{tag} align="left" valign="top" width="{share:.1%}" style="{style}">'
                f'<p style="{_type("table", points)};{_TIGHT};margin-right:{2 * PADDING}pt">{text}</p></{tag}>'
                for text, share in zip(texts, widths, strict=True)
            )
        )

    body = "\n".join(row(cells, "td", index == table.marked) for index, cells in enumerate(table.rows))
    look = "border-collapse:collapse;table-layout:fixed;margin-bottom:4pt"
    opening = f'<table width="100%" cellspacing="0" cellpadding="2" style="{look}">'
    return f"{opening}<thead>{row(table.header, 'th', True)}</thead><tbody>{body}</tbody></table>"
