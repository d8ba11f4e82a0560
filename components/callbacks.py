"""The wiring between the client script and the server."""

from dash import ALL, ClientsideFunction, Dash, Input, Output
from dash.exceptions import PreventUpdate

from demography import InputError

from . import jobs
from .respond import Request, respond


def register(app: Dash) -> None:
    @app.callback(Output("page-reply", "data"), Input("page-request", "data"), prevent_initial_call=True)
    def page(data: object) -> str:
        try:
            return respond(Request.from_data(data))
        except InputError:
            raise PreventUpdate from None

    app.callback(
        Output("job-reply", "data"),
        Input("job-request", "data"),
        background=True,
        manager=jobs.manager(),
        interval=400,
        progress=Output("job-progress", "data"),
        cancel=Input("job-cancel", "data"),
        running=[(Output("job-running", "data"), True, False)],
        prevent_initial_call=True,
    )(jobs.run)

    def in_browser(function: str, *inputs: Input) -> None:
        app.clientside_callback(ClientsideFunction("vitalRates", function), *inputs)

    in_browser("pageReply", Input("page-reply", "data"))
    in_browser("controlsChanged", Input({"key": ALL, "kind": ALL}, "value"))
    in_browser("figureClicked", Input({"sets": ALL}, "clickData"))
    for name in ("reply", "progress", "running"):
        in_browser(f"job{name.capitalize()}", Input(f"job-{name}", "data"))
