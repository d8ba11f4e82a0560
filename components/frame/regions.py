"""Drawing a page: its view's blocks, and every region around them."""

import logging
from collections.abc import Iterator

from demography import InputError, Scenario

from .. import glossary, maths
from ..drawing.blocks import Block, Folded, Text
from ..drawing.downloads import card_file
from ..drawing.render import Display, render
from ..drawing.tags import tag
from ..lessons.panel import panel
from ..page import Page, Redirect, View
from ..views import VIEWS
from . import headline, shell
from .sidebar import sidebar

_log = logging.getLogger(__name__)


def available(scenario: Scenario) -> list[View]:
    return [view for view in VIEWS.values() if view.applies(scenario)]


def blocks_of(page: Page) -> Iterator[Block]:
    """The view's blocks. If it cannot go on, its options stay in reach beside the reason."""
    try:
        yield from VIEWS[page.view].draw(page)
    except InputError as error:
        yield page.options()
        yield Text(str(error), "problem")
    except Redirect:
        raise
    except Exception:
        _log.exception("The %s view failed", page.view)
        yield page.options()
        yield Text(
            "This view failed at these settings. That is a fault in Vital Rates, not yours.", "problem"
        )


def regions_of(page: Page) -> dict[str, object]:
    view, views = VIEWS[page.view], available(page.scenario)
    blocks = list(blocks_of(page))
    if not page.waiting:
        page.file = page.file or card_file(blocks, page.state.get("download", ""))
    body = render(blocks, Display.of(page.state))
    warnings = [Text(warning, "caution") for warning in page.result.warnings]
    count = f"{len(warnings)} warning{'s' * (len(warnings) > 1)}"
    # One line that is always there, so that a warning does not move the figures during a drag.
    listed = render([Folded(f"{count}: {warnings[0].text}", warnings)] if warnings else [])
    return {
        "groups": shell.groups(views, view),
        "sidebar": sidebar(page.scenario),
        "growth": headline.growth(page),
        "meaning": headline.meaning(page),
        "lesson": panel(page),
        "tabs": shell.tabs(views, view),
        "view": tag(
            "Div",
            "",
            tag("Div", "title", tag("H2", "", view.question), tag("Div", "warnings", listed)),
            body,
            *maths.foot(page),
            glossary.fold(glossary.used_in(blocks, view.question, view.label)),
            id=f"view-{view.name}",
        ),
    }
