"""Names at the ends of lines, in place of a legend that the eye must match by colour."""

import html
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

Part = dict[str, Any]

_WIDEST, _MOST_LINES = 14, 3  # of one name
_LINE = 0.068  # a line of type, as a share of a usual plot's height
_LETTER = 6.6  # pixels


def end_labels(
    named: Sequence[Part], x: Part, y: Part, rules: Sequence[Part]
) -> tuple[list[Part], int] | None:
    """Annotations for the right margin, and its width. None where a legend would do better.

    The labels of level rules are among them, so that nothing overlaps.
    """
    if (
        len(named) < 2
        or "range" not in y
        or "ticktext" in y
        or any(one.get("mode") != "lines" for one in named)
    ):
        return None
    ends = [(one["name"], _last(one["y"]), one["line"]["color"]) for one in named]
    ends += [
        (one["label"]["text"], one["y0"], one["line"]["color"]) for one in rules if one.get("xref") == "paper"
    ]
    ends = [end for end in ends if end[0]]
    lines = [textwrap.wrap(html.unescape(name), _WIDEST) or [""] for name, _, _ in ends]
    heights = _LINE * np.array([len(each) for each in lines])
    if heights.sum() > 1.05 or max(map(len, lines)) > _MOST_LINES:
        return None
    values = np.array([value for _, value, _ in ends])
    values = np.log10(np.maximum(values, 1e-300)) if y["type"] == "log" else values
    places = _spread(np.clip((values - y["range"][0]) / (y["range"][1] - y["range"][0]), 0, 1), heights)
    exits = _exit(named, x, y)
    labels = [
        {
            "text": "<br>".join(html.escape(line, quote=False) for line in text),
            "font": {"size": 11, "color": _darker(colour)},
            "x": exits.get(name, 1),
            "y": round(float(place), 4),
            "xref": "paper",
            "yref": "paper",
            "xanchor": "left",
            "yanchor": "middle",
            "align": "left",
            "showarrow": False,
        }
        for text, place, (name, _, colour) in zip(lines, places, ends, strict=True)
    ]
    return labels, round(12 + _LETTER * max(len(line) for text in lines for line in text))


def _exit(named: Sequence[Part], x: Part, y: Part) -> dict[str, float]:
    """If just one line leaves by the top, how far across it does so. Its name goes there."""
    if "log" in (x["type"], y["type"]) or "range" not in x:
        return {}
    top, (left, right) = y["range"][1], x["range"]
    leaving = [one for one in named if _last(one["y"]) > top]
    if len(leaving) != 1 or not len(inside := np.flatnonzero(leaving[0]["y"] <= top)):
        return {}
    across = (leaving[0]["x"][inside[-1] + 1] - left) / (right - left)
    return {leaving[0]["name"]: round(float(np.clip(across + 0.02, 0, 1)), 4)}


def _last(values: np.ndarray) -> float:
    known = values[~np.isnan(values)]
    return float(known[-1]) if len(known) else 0.0


def _spread(wanted: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Middles in the same order that do not overlap: pushed up from the floor, and then down from the top."""
    places, order, edge = wanted.copy(), np.argsort(wanted, kind="stable"), -0.03
    for index in order:
        places[index] = max(places[index], edge + heights[index] / 2)
        edge = places[index] + heights[index] / 2
    edge = 1.03
    for index in order[::-1]:
        places[index] = min(places[index], edge - heights[index] / 2)
        edge = places[index] - heights[index] / 2
    return places


def _darker(colour: str) -> str:
    """A line's colour may be too pale for type."""
    parts = np.array(list(bytes.fromhex(colour[1:])))
    return "#" + bytes((parts * min(1, 105 / (parts @ [0.3, 0.59, 0.11]))).astype(np.uint8)).hex()
