"""The wiring between the client script and the server."""

import time
from collections.abc import Callable

from dash import ALL, ClientsideFunction, Dash, Input, Output, State
from dash.exceptions import PreventUpdate

from demography import InputError

from ..server import deployment
from .respond import Request, respond, respond_with_interval


def register(app: Dash) -> None:
    def in_browser(function: str, *inputs: Input | State) -> None:
        app.clientside_callback(ClientsideFunction("vitalRates", function), *inputs)

    def gated(name: str, answer: Callable[[Request], str]) -> None:
        @app.callback(
            Output(f"{name}-reply", "data"), Input(f"{name}-request", "data"), prevent_initial_call=True
        )
        def reply(data: object) -> str:
            try:
                return answer(Request.from_data(data))
            except InputError:
                raise PreventUpdate from None

        in_browser(f"{name}Reply", Input(f"{name}-reply", "data"))

    gated("page", respond)
    gated("interval", respond_with_interval)
    app.callback(
        Output("job-reply", "data"),
        Input("job-request", "data"),
        background=True,
        interval=400,
        progress=Output("job-progress", "data"),
        cancel=Input("job-cancel", "data"),
        running=[(Output("job-running", "data"), True, False)],
        prevent_initial_call=True,
    )(run_job)

    in_browser("controlsChanged", Input({"key": ALL, "kind": ALL}, "value"))
    in_browser("filesChosen", Input({"upload": ALL}, "contents"), State({"upload": ALL}, "filename"))
    in_browser("figureClicked", Input({"sets": ALL}, "clickData"))
    for name in ("reply", "progress", "running"):
        in_browser(f"job{name.capitalize()}", Input(f"job-{name}", "data"))


def run_job(set_progress: Callable[[float], None], data: object) -> str:
    started, reported, limit = time.monotonic(), 0.0, deployment.job_seconds()

    def progress(share: float) -> None:
        nonlocal reported
        now = time.monotonic()
        if now - started > limit:
            raise InputError(
                f"This work was stopped at the server's limit of {limit} seconds. Ask for less of it, such as "
                "fewer runs or years, or use the command line, which has no limit."
            )
        if now - reported > 0.2:
            reported = now
            set_progress(float(share))

    try:
        return respond(Request.from_data(data), progress)
    except InputError:
        raise PreventUpdate from None
