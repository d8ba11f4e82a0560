"""Dash components as the plain dicts that the browser receives.

Dash's classes give the same dicts at many times the cost, and the page is rebuilt at every step of
a drag. The tests check every tree against those classes.
"""

import base64
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

Tree = dict[str, Any]
Edits = Mapping[str, str | None]  # changes to the page's state; None removes a key


def tag(name: str, classes: str = "", *children: Tree | str | None, **props: Any) -> Tree:
    """An HTML element. Strings stay text. `aria_label` and `data_key` become `aria-label` and `data-key`."""
    props = {
        key.replace("_", "-") if key.startswith(("aria_", "data_")) else key: value
        for key, value in props.items()
        if value is not None
    }
    if classes:
        props["className"] = classes
    props["children"] = [child for child in children if child is not None]
    return {"namespace": "dash_html_components", "type": name, "props": props}


def core(name: str, **props: Any) -> Tree:
    """One of Dash's core components."""
    return {"namespace": "dash_core_components", "type": name, "props": props}


def button(text: str, edits: Edits, classes: str = "button", **props: Any) -> Tree:
    """A button that changes the page's state."""
    return tag("Button", classes, text, type="button", data_edits=json.dumps(dict(edits)), **props)


def to_json(value: object) -> str:
    return json.dumps(value, default=_typed_array, allow_nan=False, ensure_ascii=False, separators=(",", ":"))


def _typed_array(value: object) -> object:
    """An array in plotly's binary form, in single precision where that holds it."""
    if isinstance(value, np.generic):
        return value.item()
    if not isinstance(value, np.ndarray):
        raise TypeError(f"{type(value).__name__} cannot be sent to the page")
    finite = np.where(np.isfinite(value), value, np.nan)
    dtype = "f8" if np.any(np.abs(finite) > 1e37) else "f4"
    content = np.ascontiguousarray(finite, "<" + dtype)
    if value.ndim == 2 and dtype == "f4":
        # A heatmap needs four digits, and the cleared bits halve its compressed size.
        content = (content.view("<u4") + 0x80) & 0xFFFFFF00
    shape = {"shape": ", ".join(map(str, value.shape))} if value.ndim > 1 else {}
    return {"dtype": dtype, "bdata": base64.b64encode(content.tobytes()).decode(), **shape}
