"""What a held slider asks for: once, its track; then a frame at each value that the thumb nears.

The track has λ along the slider, and the page with the slider at its default. A frame is an exact page, sent as its
differences from that one. Neither depends on where the slider was grabbed, so both are cached for everyone.
"""

import json
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from demography import InputError, Scenario, lambdas_over
from demography.analysis.batch import seconds_each
from demography.arrays import Array
from demography.errors import to_number
from demography.management.removal import lambdas_at
from demography.progress import watched

from .. import links
from ..drawing.tags import Edits, to_json
from ..links import State
from ..page import Page
from ..server import cache
from ..server.budget import SLOW_SECONDS, Budget, Overrun
from . import headline
from .respond import Request, drawn, open_page

_SECONDS = 0.06  # planned for λ along the track
_FEWEST_SPANS, _MOST_SPANS = 8, 200
# Of a span's middle from the line between its ends. A step within the span is then under twice this,
# which leaves λ good to 0.002 once it is rounded.
_ROUGH = 0.0007


@dataclass(frozen=True)
class _Held:
    state: State  # without the slider's key
    key: str
    whole: bool  # whether to draw the view, or the headline alone

    def page(self, edits: Edits) -> Page:
        return open_page(Request(0, self.state, edits))

    def regions(self, page: Page) -> dict[str, Any]:
        if not self.whole:
            return dict(
                json.loads(to_json({"growth": headline.growth(page), "meaning": headline.meaning(page)}))
            )
        regions = json.loads(drawn(page, None))
        return {name: regions[name] for name in ("growth", "meaning", "view")}

    def base(self) -> str:
        return self.cached("base", lambda: to_json(self.regions(self.page({}))))

    def cached(self, what: object, compute: Callable[[], str]) -> str:
        return cache.once(cache.key_for("drag", cache.period(), self.state, self.whole, what), compute)


def answer(kind: str, data: Any) -> str:
    match data:
        case {"state": dict(state), "key": str(key), "whole": bool(whole)}:
            state = Request.from_data({"number": 0, "good": state, "edits": {}}).good
            open_keys = (
                name for name in state if name not in (key, "download") and not links.is_private(name)
            )
            held = _Held({name: state[name] for name in open_keys}, key, whole)
            if kind == "frame":
                value = f"{to_number(data.get('value'), 'The value'):.12g}"
                return held.cached([key, value], lambda: _frame(held, value))
            low, high = (to_number(data.get(end), end) for end in ("min", "max"))
            return held.cached([key, low, high], lambda: _track(held, low, high))
    raise InputError("The request was not understood.")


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


def _frame(held: _Held, value: str) -> str:
    page = held.page({held.key: value})
    regions, base = {} if page.problems else held.regions(page), held.base()
    if page.problems:
        return to_json({"refused": page.problems[-1]})
    return to_json({"digest": zlib.crc32(base.encode()), "patch": patch(json.loads(base), regions)})


def _track(held: _Held, low: float, high: float) -> str:
    base, scenario = held.base(), held.page({}).scenario
    spans = int(np.clip(_SECONDS / seconds_each(scenario) / 2, _FEWEST_SPANS, _MOST_SPANS))
    found: dict[str, Any] = {"digest": zlib.crc32(base.encode()), "lambdas": None, "rough": []}
    if (lambdas := _lambdas(scenario, held.key, np.linspace(low, high, 2 * spans + 1))) is not None:
        bends = np.abs(lambdas[1::2] - (lambdas[:-1:2] + lambdas[2::2]) / 2)
        found["rough"] = (~(bends <= _ROUGH)).tolist()
        found["lambdas"] = [round(each, 5) if each < 1e6 else None for each in lambdas.tolist()]
    return f'{to_json(found)[:-1]},"base":{base}}}'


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
