"""One request in, one whole page out. The server keeps nothing of a user between requests."""

import base64
import json
from dataclasses import dataclass

from demography import InputError, limits
from demography.errors import unknown
from demography.progress import Progress

from .. import links
from ..drawing.tags import Edits, to_json
from ..links import State
from ..page import Page, Redirect
from ..server import cache
from ..server.budget import Budget
from ..views import VIEWS, available
from . import shell
from .regions import regions_of
from .state import Settled, edited, settle

_MOST_SETTINGS = 2_000


@dataclass(frozen=True)
class Request:
    number: int  # echoed, so that the client can tell a late reply
    good: State
    edits: Edits

    @classmethod
    def from_data(cls, data: object) -> "Request":
        """A request need not come from our page, so nothing about it is taken for granted."""
        match data:
            case {"number": int(number), "good": dict(good), "edits": dict(edits)} if all(
                isinstance(value, str) for value in [*good.values(), *edited({}, edits).values()]
            ):
                return cls(number, good, edits)
        raise InputError("The request was not understood. Reload the page.")


def open_page(request: Request) -> Page:
    """The page for this request, with a message for each edit that was refused."""
    edits, problems = dict(request.edits), []
    new_name, _ = edits.pop(links.RENAME, None), edits.pop(links.REVISES, None)
    try:
        limits.at_most(len(request.good) + len(edits), _MOST_SETTINGS, "settings", "Link")
        settled = settle(request.good, edits, VIEWS)
    except InputError as error:
        problems, settled = [str(error)], settle({}, {}, VIEWS)
    problems += settled.problems
    if new_name is not None:
        try:
            scenario = links.renamed(settled.scenario, new_name)
            settled = Settled(settled.state | links.state_of(scenario), scenario, [])
        except InputError as error:
            problems.append(str(error))
    shown = available(settled.scenario)
    name = settled.state.get("view", shown[0].name)
    if name not in VIEWS:
        problems.append(f"View: {unknown('view', name, [view.name for view in shown])}")
    elif VIEWS[name] not in shown and "view" in edits:
        problems.append(f"The {VIEWS[name].label} view does not apply to {settled.scenario.model.name}.")
    if VIEWS.get(name) not in shown:
        name = next((view.name for view in shown if view.name == request.good.get("view")), shown[0].name)
    return Page(settled.scenario, settled.state | {"view": name}, VIEWS[name], shown, request.good, problems)


def respond(request: Request, progress: Progress | None = None) -> str:
    """JSON: the regions of the page, and the changes that turn the edited state into the accepted one.

    With `progress`, this is a job, and slow work is done rather than put off.
    """
    page, made = open_page(request), request.edits
    try:
        regions = drawn(page, progress)
    except Redirect as redirect:
        page, problems = open_page(Request(request.number, page.state, redirect.edits)), page.problems
        page.problems[:0], made = problems, redirect.edits
        regions = drawn(page, progress)
    if page.file or not page.waiting:
        page.state.pop("download", None)
    scenario = page.scenario
    sent = edited(request.good, request.edits)
    rest = {
        "number": request.number,
        "changes": {
            key: page.state.get(key) for key in page.state | sent if page.state.get(key) != sent.get(key)
        },
        "waiting": page.waiting,
        # A job leaves the message of the edit that started it where it is.
        "uncached": {"picker": shell.picker(scenario)}
        | ({"problems": shell.problems(page.problems)} if page.problems or not progress else {}),
        "title": scenario.model.name,
        "revised": bool(made.keys() & {links.RENAME, links.REVISES}),
        "file": page.file and {"name": page.file.name, "data": base64.b64encode(page.file.content).decode()},
    }
    return f'{json.dumps(rest)[:-1]},"regions":{regions}}}'


def drawn(page: Page, progress: Progress | None) -> str:
    """The regions as JSON. A page is cached only if drawing it does nothing else, and it shows nothing private."""
    page.progress = progress
    private = any(map(links.is_private, page.state))
    if not progress:
        settings = {key: text for key, text in page.state.items() if not key.startswith(("set.", "effort."))}
        page.budget = Budget(None if private else settings)
    if private or "download" in page.state:
        return to_json(regions_of(page))
    asked, known = dict(page.state), len(page.problems)
    key, early = cache.key_for("page", asked), cache.key_for("waiting", cache.period(), asked)
    with cache.turn(key):
        if (regions := cache.recall(key)) is not None:
            return regions
        if not progress and (regions := cache.recall(early)) is not None:
            page.waiting = True
            return regions
        regions = to_json(regions_of(page))
        if page.state == asked and len(page.problems) == known and page.cacheable:
            cache.keep(early if page.waiting else key, regions)
    return regions
