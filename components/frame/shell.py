"""The frame around the views: its regions, the study picker and the messages."""

import json
from collections.abc import Sequence

from dash import html

from demography import Scenario, examples, studies

from ..drawing import controls
from ..drawing.tags import Tree, tag
from . import keeping

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="assets/icon.svg">{%css%}</head>
<body>{%app_entry%}{%config%}
<script id="keys" type="application/json">KEYS</script>
<script>window.vitalRates = { page: {} }; window.dash_clientside = { vitalRates: {} };</script>
{%scripts%}{%renderer%}</body>
</html>"""
INDEX = _INDEX.replace("KEYS", json.dumps(keeping.keys()))
# Modules run after the page is parsed, and Dash must not call on them before.
RENDERER = 'addEventListener("DOMContentLoaded", () => new DashRenderer());'
_OPENS_WORK: dict = {"data-my-work": "", "aria-haspopup": "dialog"}


_OPEN: dict = {"aria-expanded": "true"}


def layout() -> html.Div:
    """The regions that the server fills."""
    return html.Div(
        [
            html.A("Skip to the results", href="#view", className="skip"),
            html.A("Skip to the sliders", href="#sidebar", className="skip"),
            html.Header(
                [
                    html.H1("Vital Rates"),
                    html.Div(id="picker"),
                    html.Button("My work", id="my-work", **_OPENS_WORK),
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
                    html.Div(id="kept", role="status"),
                    html.Div(id="lesson", tabIndex=-1),
                    html.Div(html.P("Loading…", className="note"), id="view", tabIndex=0),
                ]
            ),
        ],
        id="shell",
    )


def _named(name: str) -> dict:
    return {"aria-label": name}


def picker(scenario: Scenario) -> Tree:
    """The browser adds the user's own models, which it alone holds."""
    model = scenario.model
    species = {name: study.name for name, study in studies().items()}
    species |= {name: f"Example: {example.name}" for name, example in examples().items()}
    species |= {} if model.study else {"own:": f"Yours: {model.name}"}
    populations = {name: population.label for name, population in model.populations.items()}
    return tag(
        "Div",
        "pickers",
        controls.labelled("Species", controls.dropdown("study", model.study or "own:", species)),
        controls.labelled("Population", controls.dropdown("population", scenario.population, populations))
        if model.file.populations
        else None,
    )


def problems(messages: Sequence[str]) -> Tree:
    """The first few, since one broken link can hold many."""
    more = [f"And {len(messages) - 4} more."] if len(messages) > 4 else []
    return tag("Div", "", *(tag("P", "problem", message) for message in [*messages[:4], *more]))
