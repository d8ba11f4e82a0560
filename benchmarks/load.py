"""A room of forty on loopback, the bytes on the wire, and each view's pace."""

import gzip
import http.client
import json
import random
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from urllib.parse import urlencode, urlsplit

from playwright.sync_api import sync_playwright

from components import links
from components.views import available
from demography import Scenario, analyze, studies
from demography.formats import fixed
from tests.browser.driver import Tab, launch, serving

from .dashboard import page_request
from .harness import Result

_PEOPLE, _LONG_JOBS = 40, 2
_SECONDS = 60
_VIEWS = ("overview", "elasticity", "removal")
_LONG = {"study": "watersnake", "view": "forecast", "forecast.years": "100", "forecast.runs": "100000"}


class Person:
    """One browser's connection. Each move is to a new value, so the cache never answers."""

    def __init__(self, address: str, seed: int) -> None:
        self.connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=60)
        self.random = random.Random(seed)
        self.answers: list[tuple[Scenario, bytes]] = []

    def post(self, body: bytes) -> bytes:
        headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
        self.connection.request("POST", "/_dash-update-component", body, headers)
        response = self.connection.getresponse()
        content = response.read()
        return content if response.status == 200 else b""

    def move(self, study: str, view: str) -> int:
        """Moves the study's first probability a little, and gives the bytes sent both ways."""
        model = studies()[study]
        rate = next(rate for rate in model.population().rates.values() if rate.kind == "probability")
        scenario = Scenario(model, rates={rate.name: rate.value * self.random.uniform(0.8, 1)})
        body = page_request(links.state_of(scenario) | {"view": view})
        self.answers.append((scenario, self.post(body)))
        return len(body) + len(self.answers[-1][1])

    def move_until(self, end: float) -> None:
        while time.monotonic() < end:
            self.move(self.random.choice(list(studies())), self.random.choice(_VIEWS))

    def mistakes(self) -> int:
        """Replies that failed, or whose λ is not this person's own."""
        replies = ((fixed(analyze(scenario).lambda_), _page(content)) for scenario, content in self.answers)
        return sum(
            f'"id":"lambda","children":["{own}"]' not in page or "fault in" in page for own, page in replies
        )


def _decoded(content: bytes) -> Any:
    return json.loads(gzip.decompress(content) if content[:2] == b"\x1f\x8b" else content)


def _page(content: bytes) -> str:
    return _decoded(content)["response"]["page-reply"]["data"] if content else ""


def run() -> Iterable[Result]:
    with serving() as (address, _), sync_playwright() as playwright:
        browser = launch(playwright)
        yield from _first_load(Tab(browser, address))
        yield from _room(address, browser)
        yield from _each_view(address)


def _first_load(tab: Any) -> Iterable[Result]:
    sizes = "performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)"
    yield Result("first load", tab.open().page.evaluate(sizes) / 1e6, 3, " MB", at_most=True)
    tab.page.goto("about:blank")
    yield Result(
        "second load, from the browser's cache", tab.open().page.evaluate(sizes) / 1e3, 150, " kB", True
    )
    tab.context.close()


def _pace(people: list[Person], seconds: float) -> float:
    start = time.monotonic()
    with ThreadPoolExecutor(len(people)) as pool:
        list(pool.map(lambda person: person.move_until(start + seconds), people))
    return sum(len(person.answers) for person in people) / (time.monotonic() - start)


def _room(address: str, browser: Any) -> Iterable[Result]:
    """One person is timed before and after the room, so that a drift in the machine's speed cancels."""
    _pace([Person(address, 0)], 2)
    before = _pace([Person(address, 1)], 10)
    workers = [Tab(browser, address) for _ in range(_LONG_JOBS)]
    for tab in workers:
        tab.open(urlencode(_LONG))
        tab.page.add_style_tag(content="* { transition: none !important }")
        tab.page.wait_for_function("Number(document.body.style.getPropertyValue('--done')) > 0")
    people = [Person(address, 100 + seed) for seed in range(_PEOPLE - _LONG_JOBS)]
    room = _pace(people, _SECONDS)
    stalled = sum(tab.page.evaluate("document.body.dataset.job") != "running" for tab in workers)
    for tab in workers:
        tab.click("Cancel").page.wait_for_timeout(1500)
        tab.context.close()
    alone = (before + _pace([Person(address, 2)], 10)) / 2
    detail = f"{room:.0f} against {alone:.0f} updates a second"
    yield Result(f"throughput of {_PEOPLE} people, over one's", room / alone, 0.8, "×", detail=detail)
    wrong, count = sum(person.mistakes() for person in people), sum(len(person.answers) for person in people)
    yield Result("errors, or another's result", wrong, 0, at_most=True, detail=f"in {count:,} replies")
    yield Result("long jobs that did not keep running", stalled, 0, at_most=True)


def _each_view(address: str) -> Iterable[Result]:
    """For each view, its heaviest reply and its pace on its slowest and its quickest study."""
    person = Person(address, 3)
    paces: dict[str, dict[str, float]] = {}
    sizes: dict[str, int] = {}
    for study, model in studies().items():
        for view in available(Scenario(model)):
            person.move(study, view.name)
            start = time.perf_counter()
            sent = [person.move(study, view.name) for _ in range(5)]
            paces.setdefault(view.name, {})[study] = len(sent) / (time.perf_counter() - start)
            sizes[view.name] = max(sizes.get(view.name, 0), *sent)
    for name, pace in paces.items():
        slowest = min(pace, key=pace.__getitem__)
        detail = f"{pace[slowest]:.0f} ({slowest}) to {max(pace.values()):.0f} updates a second"
        yield Result(f"a move on the {name} view", sizes[name] / 1e3, 150, " kB", at_most=True, detail=detail)
