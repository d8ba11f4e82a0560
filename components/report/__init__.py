"""One self-contained, printable HTML file, built from the views' own blocks."""

from collections.abc import Iterable, Mapping, Sequence
from urllib.parse import urlencode, urlsplit

from demography import InputError, Scenario
from demography.errors import quoted, require
from demography.progress import Progress, part_of, quiet

from .. import links
from ..drawing.downloads import File, file_name
from ..page import Page, View
from ..pins import pins_in
from ..plans.form import KEY, PlanForm
from . import facts, setup
from .brief import brief
from .document import document
from .paper import for_paper

LOCAL_ADDRESS = "http://127.0.0.1:8050/"
_LONGEST_QUERY_VALUE = 150  # as in assets/js/4-address.js


def report_views(views: Iterable[View]) -> dict[str, View]:
    """Those that can go in a report."""
    return {view.name: view for view in views if view.is_result}


def default_views(scenario: Scenario, known: Iterable[str], state: Mapping[str, str] = {}) -> list[str]:
    """The usual few, and each view in which the user has set something: a plan, a pin or an option."""
    wanted = {"overview", "elasticity", "kernel", "uncertainty", *["removal"] * bool(scenario.efforts)}
    wanted |= {key.partition(".")[0] for key in state if "." in key and not links.is_private(key)}
    return [name for name in known if name in wanted or name == state.get(setup.SUBJECT)]


def report(
    state: Mapping[str, str],
    views: Sequence[View],
    address: str = LOCAL_ADDRESS,
    progress: Progress = quiet,
    cautions: Sequence[str] = (),
) -> File:
    """The report on a page's state. Its link leads to the dashboard at `address`."""
    kept = _shared(state)
    link = _link(kept, checked_address(address))
    scenario, sections = links.scenario_from(kept), []
    for position, view in enumerate(views):
        part = part_of(progress, position, len(views))
        page = Page(scenario, dict(kept), view, progress=part)
        sections.append(for_paper(view.question, list(page.blocks()), page.problems))
        part(1)
    own = _setup(kept, any(view.name == "plan" for view in views))
    summary = facts.summary(scenario, sections, cautions, own.notes)
    whole = [summary, *setup.section(own), *sections, facts.inputs(scenario)]
    whole += [facts.words(whole), facts.provenance(scenario, sections, bool(link))]
    text = document(own.title or facts.title(scenario), whole, link)
    return File(file_name(f"{scenario.model.name} report", "html"), text.encode(errors="replace"))


def brief_of(state: Mapping[str, str], planned: bool, address: str, progress: Progress = quiet) -> File:
    """The brief on a page's state: on its plan if `planned`, and otherwise on its rates and pins."""
    kept = _shared(state)
    return brief(_setup(kept, planned), _link(kept, checked_address(address)), progress)


def report_on(own: setup.Setup, views: Iterable[View], wanted: str, seed: int, address: str) -> File:
    """For the command. `wanted` is empty for the usual views, `all`, or names joined by commas."""
    known, state = report_views(views), _state(own)
    asked = [require(name.strip(), [*known, "all"], "view", "--views") for name in wanted.split(",") if name]
    asked = [*(asked or default_views(own.scenario, known)), *["plan"] * bool(own.trial)]
    names = list(known) if "all" in asked else dict.fromkeys(asked)
    state |= {f"{name}.seed": str(seed) for name in names if seed != 1}
    return report(state, [known[name] for name in names], address or LOCAL_ADDRESS, cautions=own.cautions)


def brief_on(own: setup.Setup, address: str, progress: Progress) -> File:
    """For the command."""
    return brief(own, _link(_state(own), checked_address(address or LOCAL_ADDRESS)), progress)


def _state(own: setup.Setup) -> links.State:
    state = links.state_of(own.scenario) | {setup.TITLE: own.title, setup.NOTES: own.notes}
    if trial := own.trial:
        state |= {KEY: PlanForm.of(trial.plan).packed(), "plan.seed": str(trial.seed) * (trial.seed != 1)}
    return {key: text for key, text in state.items() if text or links.describes_scenario(key)}


def _shared(state: Mapping[str, str]) -> links.State:
    return {key: text for key, text in state.items() if not (key in links.PAGE_KEYS or links.is_private(key))}


def _setup(state: links.State, planned: bool) -> setup.Setup:
    scenario = links.scenario_from(state)
    return setup.setup_in(state, scenario, pins_in(state), planned)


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
