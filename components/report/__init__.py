"""One self-contained, printable HTML file, built from the views' own blocks."""

from collections.abc import Mapping, Sequence
from urllib.parse import urlencode, urlsplit

from demography import InputError, Scenario
from demography.errors import quoted, require
from demography.progress import Progress, part_of, quiet

from .. import links
from ..drawing.downloads import File, file_name
from ..frame.regions import available, blocks_of
from ..frame.respond import Request, open_page
from ..frame.state import PAGE_KEYS
from ..page import View
from . import facts
from .document import document
from .paper import Section, for_paper

LOCAL_ADDRESS = "http://127.0.0.1:8050/"
_TOOLS = ("Your species", "Field data", "Learn")  # groups whose views are not results of the scenario
_LONGEST_QUERY_VALUE = 150  # as in assets/js/4-address.js


def report_views(scenario: Scenario) -> dict[str, View]:
    """The views that can go in a report."""
    return {view.name: view for view in available(scenario) if view.group not in _TOOLS}


def default_views(scenario: Scenario) -> list[str]:
    wanted = {"overview", "elasticity", "kernel", "uncertainty", *["removal"] * bool(scenario.efforts)}
    return [name for name in report_views(scenario) if name in wanted]


def report(
    state: Mapping[str, str],
    views: Sequence[str],
    address: str = LOCAL_ADDRESS,
    progress: Progress = quiet,
    cautions: Sequence[str] = (),
) -> File:
    """The report on a page's state. Its link leads to the dashboard at `address`."""
    kept = {key: text for key, text in state.items() if key not in PAGE_KEYS and not links.is_private(key)}
    link = _link(kept, checked_address(address))
    scenario = links.scenario_from(kept)
    known, sections = report_views(scenario), []
    chosen = [known[require(name, known, "view", "Report")] for name in dict.fromkeys(views)]
    for position, view in enumerate(chosen):
        page = open_page(Request(0, kept, {"view": view.name}))
        page.progress = part_of(progress, position, len(chosen))
        blocks = list(blocks_of(page))
        sections.append(for_paper(view.question, blocks, page.problems))
        page.progress(1)
    page = open_page(Request(0, kept, {}))
    whole: list[Section] = [facts.summary(page, sections, cautions), *sections, facts.inputs(page)]
    whole.append(facts.words(whole))
    text = document(facts.title(scenario), [*whole, facts.provenance(scenario, sections, bool(link))], link)
    return File(file_name(f"{scenario.model.name} report", "html"), text.encode(errors="replace"))


def report_on(scenario: Scenario, views: str, seed: int, address: str, cautions: Sequence[str] = ()) -> File:
    """For the command. `views` is empty for the usual ones, `all`, or names joined by commas."""
    known = report_views(scenario)
    asked = [require(name.strip(), [*known, "all"], "view", "--views") for name in views.split(",") if name]
    names = list(known) if "all" in asked else asked or default_views(scenario)
    seeds = {f"{name}.seed": str(seed) for name in names if seed != 1}
    return report(links.state_of(scenario) | seeds, names, address or LOCAL_ADDRESS, cautions=cautions)


def checked_address(address: str) -> str:
    try:
        parts = urlsplit(address)
        if parts.scheme in ("http", "https") and parts.hostname:
            return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path or '/'}"
    except ValueError:
        pass
    raise InputError(f"The dashboard's address cannot be {quoted(address)}. Write it as {LOCAL_ADDRESS}")


def _link(state: Mapping[str, str], address: str) -> str:
    """Empty if the state does not fit. Long values go after the #, which no server refuses."""
    if not links.fits_a_link(state):
        return ""
    short = {key: text for key, text in state.items() if len(text) <= _LONGEST_QUERY_VALUE}
    long = {key: text for key, text in state.items() if key not in short}
    return f"{address}?{urlencode(short)}#{urlencode(long)}".removesuffix("#")
