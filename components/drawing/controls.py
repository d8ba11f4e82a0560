"""Controls. Each is tied to one key of the page's state, which the client script edits."""

import json
import math
from collections.abc import Collection, Mapping
from typing import Any

from demography.model.rate import Rate

from .tags import Tree, button, core, tag

_MOST_BUTTONS = 4
_LONGEST_BUTTONS = 70  # characters in all


def control_id(key: str, kind: str) -> dict[str, str]:
    return {"key": key, "kind": kind}


def shown(value: float) -> str:
    """A number as a field shows it."""
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.5g}"


def field(key: str, text: str, **props: Any) -> Tree:
    """Typed text goes to the server as it is, so that there is one reader and one set of messages."""
    return core("Input", id=control_id(key, "field"), value=text, debounce=True, autoComplete="off", **props)


def area(key: str, text: str, hint: str, rows: int) -> Tree:
    return core(
        "Textarea", id=control_id(key, "area"), value=text, placeholder=hint, rows=rows, spellCheck=False
    )


def upload(key: str, text: str, chosen: Collection[str], several: bool) -> Tree:
    prompt = tag(
        "Button", "drop", text, tag("Small", "", ", ".join(chosen) or "or drop it here"), type="button"
    )
    zone = core("Upload", id={"upload": key}, children=[prompt], multiple=several)
    remove = button("Remove", {key: None}, "link") if chosen else None
    return tag("Div", "upload", zone, remove, data_option=key)


def slider(key: str, value: float, ends: tuple[float, float], mark: float, whole: bool = False) -> Tree:
    """The client script puts a native one inside. It stretches to hold a value that was typed beyond its ends."""
    step = _step(ends[1] - ends[0])
    step = max(step, 1) if whole else step
    low, high = min(ends[0], value), max(ends[1], value)
    low = float(f"{math.ceil(low / step - 1e-9) * step:.12g}")  # a native slider counts its steps from here
    place = min(max((mark - low) / (high - low), 0), 1)
    scale = {"key": key, "value": value, "shown": shown(value), "min": low, "max": high, "step": step}
    return tag(
        "Div", "range", style={"--mark": round(place, 4)}, **{f"data_{n}": str(v) for n, v in scale.items()}
    )


def _step(span: float) -> float:
    """A round step that gives a few hundred positions."""
    power = math.floor(math.log10(span / 100))
    return float(f"{5 if span >= 1000 * 10.0**power else 1}e{power}")


def label_for(control: Tree, text: str, classes: str = "") -> Tree:
    identity = json.dumps(control["props"]["id"], sort_keys=True, separators=(",", ":"), ensure_ascii=False)
    return tag("Label", classes, text, htmlFor=identity)


def labelled(text: str, control: Tree, *more: Tree, classes: str = "") -> Tree:
    key = control["props"]["id"]["key"]
    return tag("Div", f"option {classes}", label_for(control, text), control, *more, data_option=key)


def number(
    key: str, text: str, value: float, mark: float, ends: tuple[float, float] | None, whole: bool = False
) -> Tree:
    """A field, with a slider if it has `ends`."""
    sliders = [slider(key, value, ends, mark, whole)] if ends else []
    return labelled(text, field(key, shown(value)), *sliders, classes="sliding" if ends else "")


def dropdown(key: str, value: str, choices: Mapping[str, str]) -> Tree:
    options = [{"value": name, "label": label} for name, label in choices.items()]
    return core(
        "Dropdown",
        id=control_id(key, "choice"),
        value=value,
        options=options,
        clearable=False,
        searchable=len(options) > 12,
        maxHeight=400,
    )


def choice(key: str, text: str, value: str, choices: Mapping[str, str]) -> Tree:
    """A row of buttons for a few short choices, and otherwise a list."""
    if len(choices) > _MOST_BUTTONS or sum(map(len, choices.values())) > _LONGEST_BUTTONS:
        return labelled(text, dropdown(key, value, choices), classes="wide")
    buttons = (
        button(label, {key: name}, "", aria_pressed=str(name == value).lower())
        for name, label in choices.items()
    )
    return _group(key, text, tag("Div", "segments", *buttons))


def switch(rate: Rate, value: float) -> Tree:
    return choice(f"set.{rate.name}", rate.label, f"{value:.0f}", dict(zip("01", rate.choices, strict=True)))


def checklist(key: str, text: str, chosen: Collection[str], choices: Mapping[str, str]) -> Tree:
    """The state holds the chosen names, joined by commas."""
    options = [{"value": name, "label": label} for name, label in choices.items()]
    boxes = core("Checklist", id=control_id(key, "list"), value=list(chosen), options=options, inline=True)
    return _group(key, text, boxes)


def _group(key: str, text: str, content: Tree) -> Tree:
    return tag(
        "Div", "option", tag("Span", "", text), content, role="group", aria_label=text, data_option=key
    )
