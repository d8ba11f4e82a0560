"""What a held slider asks for: its `track`, the `base`, and a frame at each value that the thumb nears.

The track is λ along the slider, and the base is the page with the slider at its default. A frame is an exact page, sent
as its differences from the base. None depends on where the slider was grabbed, so all are cached for everyone.
A request lists the parts that it lacks, the most needed first. It gets what is cached, and what there is time for.
"""

import json
import math
import time
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from demography import InputError, Scenario, lambdas_over
from demography.analysis.batch import seconds_each
from demography.arrays import Array
from demography.errors import to_number
from demography.lazy import cached_property
from demography.management.removal import lambdas_at
from demography.progress import watched

from .. import links
from ..drawing.tags import Edits, to_json
from ..links import State
from ..page import Page
from ..server import cache, crowd
from ..server.budget import SLOW_SECONDS, Budget, Overrun
from . import headline
from .respond import Request, drawn, open_page

_SECONDS = 0.06  # planned for λ along the track
_FEWEST_SPANS, _MOST_SPANS = 8, 200
# Of a span's middle from the line between its ends. A step within the span is then under twice this,
# which leaves λ good to 0.002 once it is rounded.
_ROUGH = 0.0007
_TRACK, _BASE = "track", "base"
_MOST_PARTS = 30
_REPLY_SECONDS = 0.04  # after which no further frame is begun
_REPLY_CHARACTERS = 400_000  # past which no further frame is added


@dataclass(frozen=True)
class _Held:
    state: State  # without the slider's key
    key: str
    whole: bool  # whether to draw the view, or the headline alone
    low: float
    high: float

    def page(self, edits: Edits) -> Page:
        return open_page(Request(0, self.state, edits))

    def regions(self, page: Page) -> dict[str, Any]:
        if not self.whole:
            return dict(json.loads(to_json(headline.regions(page))))
        regions = json.loads(drawn(page, None))
        return {name: regions[name] for name in ("growth", "interval", "meaning", "view")}

    @cached_property
    def name(self) -> str:
        return cache.key_for("drag", cache.period(), self.state, self.whole)

    def key_of(self, part: str) -> str:
        ends = (self.low, self.high) if part == _TRACK else ()
        return f"{self.name}:base" if part == _BASE else cache.key_for(self.name, self.key, part, *ends)

    def part(self, part: str) -> str:
        makers = {_TRACK: _track, _BASE: _base}
        return cache.once(
            self.key_of(part), lambda: makers[part](self) if part in makers else _frame(self, part)
        )


def answer(data: Any) -> list[str]:
    """JSON, in pieces that other replies share: the parts by name, and `busy` if the server had no room to draw."""
    match data:
        case {"state": dict(state), "key": str(key), "whole": bool(whole), "parts": list(parts)} if len(
            parts
        ) <= _MOST_PARTS and all(isinstance(part, str) for part in parts):
            state = Request.from_data({"number": 0, "good": state, "edits": {}}).good
            open_keys = (
                name for name in state if name not in (key, "download") and not links.is_private(name)
            )
            low, high = (to_number(data.get(end), end) for end in ("min", "max"))
            found, busy = _gathered(
                _Held({name: state[name] for name in open_keys}, key, whole, low, high), parts
            )
            pieces = (piece for part, text in found.items() for piece in (f",{json.dumps(part)}:", text))
            return [f'{{"busy":{json.dumps(busy)}', *pieces, "}"]
    raise InputError("The request was not understood.")


def _gathered(held: _Held, parts: Sequence[str]) -> tuple[dict[str, str], bool]:
    found = (
        {_TRACK: held.part(_TRACK)} if _TRACK in parts else {}
    )  # λ follows the hand however busy the server is
    pictures = [part for part in parts if part != _TRACK]
    ready, complete = _ready(held, pictures)
    if complete:
        return found | ready, False
    with crowd.place(held.name) as admitted:
        if not admitted:
            return found | ready, True
        # One at a time, so that a frame is not held up by the next, and each of a room draws further ones.
        with cache.turn(held.name):
            return found | _ready(held, pictures, time.monotonic() + _REPLY_SECONDS)[0], False


def _ready(held: _Held, parts: Sequence[str], until: float = -math.inf) -> tuple[dict[str, str], bool]:
    """What is cached or can be begun before the time `until`, and whether that is all that a reply has room for."""
    found, size, complete = {}, 0, True
    for part in parts:
        if size > _REPLY_CHARACTERS:
            break
        text = held.part(part) if time.monotonic() < until else cache.recall(held.key_of(part))
        if text is None:
            complete = False
        else:
            found[part], size = text, size + len(text)
    return found, complete


def patch(before: Any, after: Any) -> Any:
    """A list that holds the new value; or, where the shape is the same, the patches of the parts that differ."""
    if isinstance(before, dict) and isinstance(after, dict) and before.keys() == after.keys():
        return {key: patch(before[key], after[key]) for key in after if before[key] != after[key]}
    if isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        return {
            str(n): patch(old, new)
            for n, (old, new) in enumerate(zip(before, after, strict=True))
            if old != new
        }
    return [after]


def _base(held: _Held) -> str:
    regions = to_json(held.regions(held.page({})))
    return f'{{"digest":{zlib.crc32(regions.encode())},"regions":{regions}}}'


def _frame(held: _Held, value: str) -> str:
    page = held.page({held.key: f"{to_number(value, 'The value'):.12g}"})
    regions = {} if page.problems else held.regions(page)
    if page.problems:
        return to_json({"refused": page.problems[-1]})
    base = json.loads(held.part(_BASE))
    return to_json({"digest": base["digest"], "patch": patch(base["regions"], regions)})


def _track(held: _Held) -> str:
    scenario, low, high = held.page({}).scenario, held.low, held.high
    spans = int(np.clip(_SECONDS / seconds_each(scenario) / 2, _FEWEST_SPANS, _MOST_SPANS))
    found: dict[str, Any] = {"lambdas": None, "rough": []}
    if (lambdas := _lambdas(scenario, held.key, np.linspace(low, high, 2 * spans + 1))) is not None:
        bends = np.abs(lambdas[1::2] - (lambdas[:-1:2] + lambdas[2::2]) / 2)
        found["rough"] = (~(bends <= _ROUGH)).tolist()
        found["lambdas"] = [round(each, 5) if each < 1e6 else None for each in lambdas.tolist()]
    return to_json(found)


def _lambdas(scenario: Scenario, key: str, values: Array) -> Array | None:
    """None for a slider that does not move λ, and where λ is too slow to find."""
    (kind, _, name), budget = key.partition("."), Budget()
    try:
        with watched(lambda: budget.check(SLOW_SECONDS)):
            if kind == "effort":
                for end in (values.min(), values.max()):
                    scenario.with_efforts(**{name: end})  # refuses a bad one
                return lambdas_at(scenario, {**scenario.efforts, name: values})
            return lambdas_over(scenario, {name: values}) if kind == "set" else None
    except Overrun:
        return None
