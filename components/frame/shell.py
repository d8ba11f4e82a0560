"""The frame around the views: the study picker, the headline and the tabs."""

from collections.abc import Sequence

from dash import dcc, html

from demography import Scenario, studies

from ..drawing import controls
from ..drawing.tags import Tree, button, tag
from ..page import View

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="assets/icon.svg">{%css%}</head>
<body>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""


def layout() -> html.Div:
    """The regions that the server fills, and the stores that carry requests and replies."""
    return html.Div(
        [
            html.A("Skip to the results", href="#view", className="skip"),
            html.A("Skip to the sliders", href="#sidebar", className="skip"),
            html.Header(
                [html.H1("Vital Rates"), html.Div(id="picker"), html.Nav(id="groups", **_named("Topics"))],
                id="top",
            ),
            html.Button("Sliders", id="fold"),
            html.Aside(id="sidebar", tabIndex=-1, **_named("Vital rates")),
            html.Main(
                [
                    html.Div(
                        [html.Div([html.Div(id="growth"), html.Div(id="interval")]), html.Div(id="meaning")],
                        id="headline",
                    ),
                    html.Div(id="problems", role="alert"),
                    html.Div(id="connection", role="alert"),
                    html.Div(id="storage", role="alert"),
                    html.Div(id="lesson", tabIndex=-1),
                    html.Nav(id="tabs", **_named("Views")),
                    html.Div(html.P("Loading…", className="note"), id="view", tabIndex=0),
                ]
            ),
            *(
                dcc.Store(id=f"{gate}-{name}")
                for gate in ("page", "interval")
                for name in ("request", "reply")
            ),
            *(dcc.Store(id=f"job-{name}") for name in ("request", "reply", "progress", "cancel", "running")),
        ],
        id="shell",
    )


def _named(name: str) -> dict:
    return {"aria-label": name}


def picker(scenario: Scenario, shelf: Sequence[str]) -> Tree:
    """`shelf` names the user's own models. The browser holds them, and opens the one that is picked."""
    model = scenario.model
    species = {name: study.name for name, study in studies().items()}
    species |= {f"own:{name}": f"Yours: {name}" for name in [*([] if model.study else [model.name]), *shelf]}
    populations = {name: population.label for name, population in model.populations.items()}
    return tag(
        "Div",
        "pickers",
        controls.labelled("Species", controls.dropdown("study", model.study or f"own:{model.name}", species)),
        controls.labelled("Population", controls.dropdown("population", scenario.population, populations))
        if model.file.populations
        else None,
    )


def problems(messages: Sequence[str]) -> Tree:
    """The first few, since one broken link can hold many."""
    more = [f"And {len(messages) - 4} more."] if len(messages) > 4 else []
    return tag("Div", "", *(tag("P", "problem", message) for message in [*messages[:4], *more]))


def groups(views: Sequence[View], present: View) -> Tree:
    firsts = {view.group: view for view in reversed(views)}
    names = dict.fromkeys(view.group for view in views)
    buttons = [_tab(name, firsts[name], name == present.group) for name in names]
    sliders = "open" if present.is_result else "folded"  # on a phone
    return tag("Div", "groups", *(buttons if len(buttons) > 1 else []), data_sliders=sliders)


def tabs(views: Sequence[View], present: View) -> Tree:
    siblings = [view for view in views if view.group == present.group]
    return tag("Div", "tabs", *(_tab(view.label, view, view is present) for view in siblings))


def _tab(text: str, view: View, current: bool) -> Tree:
    return button(text, {"view": view.name}, "", aria_current="page" if current else "false")
