"""How Dash's own controls reach the client script. Requests go by `routes`, outside Dash's store."""

from dash import ALL, ClientsideFunction, Dash, Input, State


def register(app: Dash) -> None:
    def in_browser(function: str, *sources: Input | State) -> None:
        app.clientside_callback(ClientsideFunction("vitalRates", function), *sources)

    in_browser("shellDrawn", Input("shell", "id"))
    in_browser("controlsChanged", Input({"key": ALL, "kind": ALL}, "value"))
    in_browser("filesChosen", Input({"upload": ALL}, "contents"), State({"upload": ALL}, "filename"))
    in_browser("figureClicked", Input({"sets": ALL}, "clickData"))
