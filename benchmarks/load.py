"""A room on loopback, asking for what the page asks for; and the first load.

A drag goes from one end of a slider to near the other. Nobody pauses between drags, so a count of them is the server's
capacity. The baseline is a page that asks for a whole page at each of a drag's 21 pictures. ROOM_SECONDS shortens each
room's minute.
"""

import asyncio
import gzip
import json
import math
import os
import random
import statistics
import time
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache, partial
from typing import Any
from urllib.parse import urlsplit

import psutil
from playwright.sync_api import sync_playwright

from components import links
from components.server.listening import most_connections
from demography import Scenario, analyze, studies
from demography.formats import fixed
from tests.browser.driver import Tab, launch, serving

from .harness import Result

_SECONDS = float(os.environ.get("ROOM_SECONDS", 60))
_FOLLOWERS, _WANDERERS = 200, 40
_STEP_SECONDS = 15  # until the teacher opens something that no cache holds
_VIEWS = ("overview", "elasticity", "removal")
_DRAG_SECONDS = 2  # for those who go their own ways, and let go with whatever frames they have by then
# As in assets/js/modules/drag/frames.mjs.
_STOPS = [f"{stop / 20:g}" for stop in range(21)]
_MOST_CLAIMED, _PAUSES = 3, (0.4, 1, 2)


@dataclass(frozen=True)
class Task:
    """A page, and the probability to drag on it."""

    scenario: Scenario
    view: str
    rate: str

    @property
    def state(self) -> dict[str, str]:
        return links.state_of(self.scenario) | {"view": self.view}


def _task(draw: random.Random) -> Task:
    model = draw.choice(list(studies().values()))
    rates = [rate for rate in model.population().rates.values() if rate.kind != "switch" and rate.value]
    held = next(rate for rate in rates if rate.kind == "probability")
    other = next(rate for rate in rates if rate is not held)
    scenario = Scenario(model, rates={other.name: round(other.value * draw.uniform(0.9, 1), 6)})
    return Task(scenario, draw.choice(_VIEWS), held.name)


@dataclass
class Tally:
    end: float
    drags: float = 0  # by pages, with the part done of those that the end cut short
    requests: int = 0
    frames: int = 0
    errors: int = 0
    cpu: float = 0  # the server's, in seconds
    waits: list[float] = field(default_factory=list)  # for the exact page, on letting go
    pages: list[tuple[Task, str, bytes]] = field(default_factory=list)

    def mistakes(self) -> int:
        """Requests that failed, and exact pages whose λ is not that person's own."""

        @cache
        def own(task: Task, value: str) -> bytes:
            found = analyze(task.scenario.with_rates(**{task.rate: float(value)})).lambda_
            return f'"id":"lambda","children":["{fixed(found)}"]'.encode()

        pages = ((own(task, value), gzip.decompress(page)) for task, value, page in self.pages if page)
        return self.errors + sum(right not in page or b"fault in" in page for right, page in pages)


class Person:
    """One browser's connections. It is bare asyncio, since the people share the cores with the server."""

    def __init__(self, port: int, tally: Tally, seed: int) -> None:
        self.port, self.tally, self.random = port, tally, random.Random(seed)
        self.idle: list[tuple[asyncio.StreamReader, asyncio.StreamWriter]] = []

    async def post(self, path: str, data: object, share: float = 0) -> bytes:
        """The reply as it was sent. `share` is how much of a drag it is."""
        if time.monotonic() > self.tally.end:
            return b""
        body = json.dumps(data).encode()
        head = (
            f"POST /{path} HTTP/1.1\r\nHost: room\r\nContent-Type: application/json\r\nAccept-Encoding: gzip"
        )
        while True:
            reused = bool(self.idle)
            try:
                link = self.idle.pop() if reused else await asyncio.open_connection("127.0.0.1", self.port)
                link[1].write(f"{head}\r\nContent-Length: {len(body)}\r\n\r\n".encode() + body)
                headers = await link[0].readuntil(b"\r\n\r\n")
                content = await link[0].readexactly(int(headers.split(b"Content-Length: ")[1].split()[0]))
            except (OSError, EOFError):
                if reused:  # the server closed it while it was idle; a browser too takes another
                    link[1].close()
                    continue
                self.tally.errors += 1
                return b""
            self.idle.append(link)
            self.tally.requests += 1
            self.tally.errors += not headers.startswith(b"HTTP/1.1 200")
            self.tally.drags += share * (time.monotonic() <= self.tally.end)
            return content

    async def page(self, task: Task, value: str, share: float) -> bytes:
        edits = {f"set.{task.rate}": value}
        return await self.post("page", {"number": 1, "good": task.state, "edits": edits}, share)

    async def let_go(self, task: Task, share: float) -> None:
        value, start = f"{self.random.randint(80, 99) / 100:g}", time.monotonic()
        if page := await self.page(task, value, share):
            self.tally.waits.append(time.monotonic() - start)
            self.tally.pages.append((task, value, page))

    async def drag_by_frames(self, task: Task, seconds: float = math.inf) -> None:
        """Until every frame has come, or `seconds` have passed."""
        question = {"state": task.state, "whole": True, "key": f"set.{task.rate}", "min": 0, "max": 1}
        lacking, claims, end = ["track", "base", *_STOPS], list[list[str]](), time.monotonic() + seconds

        async def ask() -> None:
            batch, setbacks = 1, 0
            while time.monotonic() < min(end, self.tally.end):
                if not (parts := [part for part in lacking if not any(part in claim for claim in claims)]):
                    return
                first = [part for part in parts if part not in _STOPS]
                claims.append(claim := first or parts[:batch])
                reply = await self.post(
                    "drag", question | {"parts": parts if first or "base" not in lacking else parts[:3]}
                )
                parts_come, busy = _read(reply)
                come = parts_come.intersection(lacking)
                lacking[:] = (part for part in lacking if part not in come)
                frames = len(come.intersection(_STOPS))
                batch = min(frames, _MOST_CLAIMED) or batch
                self.tally.frames += frames * (time.monotonic() < end)
                claims.remove(claim)
                if setbacks := busy * min(setbacks + 1, len(_PAUSES)):
                    await asyncio.sleep(_PAUSES[setbacks - 1] * self.random.uniform(0.7, 1.3))

        asking = asyncio.gather(ask(), ask())
        await (asking if seconds == math.inf else asyncio.sleep(seconds))
        await self.let_go(task, 1)
        await asking

    async def drag_by_pages(self, task: Task) -> None:
        for value in _STOPS[:-1]:
            await self.page(task, value, 1 / len(_STOPS))
        await self.let_go(task, 1 / len(_STOPS))


@lru_cache(maxsize=100)
def _read(reply: bytes) -> tuple[set[str], bool]:
    """Its parts, and whether the server was busy. Remembered, since reading would take the cores from the server."""
    parts = json.loads(gzip.decompress(reply)) if reply else {"busy": True}
    return set(parts), parts["busy"]


async def _room(
    port: int, people: int, drag: Callable[[Person, Task], Awaitable[None]], follow: bool
) -> Tally:
    start, plan = time.monotonic(), random.Random(1)
    tally, steps = Tally(start + _SECONDS), [_task(plan) for _ in range(int(_SECONDS / _STEP_SECONDS) + 1)]

    async def take_part(person: Person) -> None:
        before = None
        while (now := time.monotonic()) < tally.end:
            task = steps[int((now - start) / _STEP_SECONDS)] if follow else _task(person.random)
            if task is not before:
                await person.post("page", {"number": 1, "good": {}, "edits": task.state})
            await drag(person, before := task)
        for _, writer in person.idle:
            writer.close()

    await asyncio.gather(*(take_part(Person(port, tally, 100 + seed)) for seed in range(people)))
    return tally


def run() -> Iterable[Result]:
    most_connections()  # this process needs as many open files as the server
    with serving() as (address, process):
        yield from _rooms(urlsplit(address).port, psutil.Process(process.pid))
        with sync_playwright() as playwright:
            yield from _first_load(Tab(launch(playwright), address))


def _rooms(port: Any, server: psutil.Process) -> Iterable[Result]:
    sizes: list[int] = []

    async def weighed(*room: Any) -> Tally:
        going, before = asyncio.ensure_future(_room(port, *room)), sum(server.cpu_times()[:2])
        while not going.done():
            sizes.append(sum(each.memory_info().rss for each in [server, *server.children(recursive=True)]))
            await asyncio.wait([going], timeout=0.5)
        return replace(going.result(), cpu=sum(server.cpu_times()[:2]) - before)

    def summary(tally: Tally) -> str:
        wait = f"; {statistics.median(tally.waits):.1f} s for the exact page" if tally.waits else ""
        requests, frames, cpu = (count / tally.drags for count in (tally.requests, tally.frames, tally.cpu))
        each = f"each of {requests:.1f} requests, {frames:.0f} frames and {cpu * 1e3:.0f} ms of CPU"
        return f"{tally.drags / _SECONDS:.1f} drags a second, {each}{wait}"

    # Frames go first, on the same steps, so whatever stays in a cache helps the pages.
    following = asyncio.run(weighed(_FOLLOWERS, Person.drag_by_frames, True))
    by_pages = asyncio.run(weighed(_FOLLOWERS, Person.drag_by_pages, True))
    apart = asyncio.run(weighed(_WANDERERS, partial(Person.drag_by_frames, seconds=_DRAG_SECONDS), False))
    name = f"{_FOLLOWERS} who follow: drags, over 21 pages a drag"
    yield Result(name, following.drags / by_pages.drags, 5, "×", detail=summary(following))
    yield Result("  by 21 pages a drag (no target)", by_pages.drags, 0, detail=summary(by_pages))
    yield Result(f"{_WANDERERS} who go their own ways (no target)", apart.drags, 0, detail=summary(apart))
    rooms = (following, by_pages, apart)
    detail = f"in {sum(room.requests for room in rooms):,} replies"
    yield Result("errors, or another's result", sum(room.mistakes() for room in rooms), 0, "", True, detail)
    yield Result("the server's peak memory", max(sizes) / 1e6, 500, " MB", at_most=True)


def _first_load(tab: Any) -> Iterable[Result]:
    sizes = "performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)"
    tab.page.goto(f"{tab.address}health")  # so that the page's process is there to be watched
    session = tab.context.new_cdp_session(tab.page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})
    yield Result("first load", tab.open().page.evaluate(sizes) / 1e6, 3, " MB", at_most=True)
    metrics = {each["name"]: each["value"] for each in session.send("Performance.getMetrics")["metrics"]}
    yield Result("  main thread, until all is drawn (no target)", metrics["TaskDuration"], 0, " s")
    tab.page.goto("about:blank")
    yield Result(
        "second load, from the browser's cache", tab.open().page.evaluate(sizes) / 1e3, 150, " kB", True
    )
