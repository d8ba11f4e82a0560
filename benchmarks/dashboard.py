"""The server's memory over many scenarios."""

import json
import random
import urllib.request
from collections.abc import Iterable

import psutil

from tests.browser.driver import serving

from .harness import Result

_RATE = "yearly_survival"
_SCENARIOS = 2_000


def run() -> Iterable[Result]:
    yield _memory()


def _memory() -> Result:
    draw, peak = random.Random(1), 0
    with serving() as (address, process):
        for turn in range(_SCENARIOS):
            view = ("kernel", "elasticity", "kernel", "overview")[turn % 4]
            edits = {"study": "watersnake", "view": view, f"set.{_RATE}": str(draw.random())}
            headers = {"Content-Type": "application/json"}
            body = json.dumps({"number": 1, "good": {}, "edits": edits}).encode()
            request = urllib.request.Request(f"{address}page", body, headers)
            with urllib.request.urlopen(request) as response:
                response.read()
            peak = max(peak, psutil.Process(process.pid).memory_info().rss)
    return Result(f"server's memory over {_SCENARIOS:,} scenarios", peak / 1e6, 400, " MB", at_most=True)
