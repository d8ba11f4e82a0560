"""Drawing a page: its view's blocks, and every region around them."""

from ..drawing import terms
from ..drawing.blocks import Folded, Text
from ..drawing.downloads import card_file
from ..drawing.render import render
from ..drawing.tags import tag
from ..lessons.panel import for_the_room, panel
from ..page import Page
from . import headline, maths, navigation
from .sidebar import sidebar


def regions_of(page: Page) -> dict[str, object]:
    view, views = page.view, page.views
    blocks = list(page.blocks())
    if not page.waiting:
        page.file = page.file or card_file(blocks, page.state.get("download", ""))
    body = render(for_the_room(page, blocks), page.state)
    warnings = [Text(warning, "caution") for warning in page.result.warnings if view.has_sliders]
    count = f"{len(warnings)} warning{'s' * (len(warnings) > 1)}"
    # One line that is always there, so that a warning does not move the figures during a drag.
    listed = render([Folded(f"{count}: {warnings[0].text}", warnings)] if warnings else [])
    before, after = navigation.other_questions(views, view)
    return {
        "places": navigation.places(views, view),
        "actions": navigation.places(views, view, in_header=True),
        "sidebar": sidebar(page.scenario),
        **headline.regions(page),
        "lesson": panel(page),
        "view": tag(
            "Div",
            "",
            navigation.welcome(page.scenario) if view is views[0] else tag("Div"),
            before,
            tag("Div", "title", tag("H2", "", view.question), tag("Div", "warnings", listed)),
            body,
            *maths.foot(page),
            after,
            terms.fold(terms.used_in(blocks, view.question, view.label)),
            id=f"view-{view.name}",
        ),
    }
