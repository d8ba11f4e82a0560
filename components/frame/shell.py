"""The frame around the views: its regions, the study picker and the messages."""

from collections.abc import Sequence

from dash import dcc, html

from demography import Scenario, studies

from ..drawing import controls
from ..drawing.tags import Tree, tag

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="assets/icon.svg">{%css%}</head>
<body>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""


_OPEN: dict = {"aria-expanded": "true"}


def layout() -> html.Div:
    """The regions that the server fills, and the stores that carry requests and replies."""
    return html.Div(
        [
            html.A("Skip to the results", href="#view", className="skip"),
            html.A("Skip to the sliders", href="#sidebar", className="skip"),
            html.Header(
                [
                    html.H1("Vital Rates"),
                    html.Div(id="picker"),
                    html.Div(id="actions"),
                    html.Nav(id="places", **_named("Places")),
                ],
                id="top",
            ),
            html.Button("Sliders", id="fold", **_OPEN),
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
