"""Long work, in another process, so that it never holds up the sliders.

A job draws the same page as a request does, but is allowed to take its time (`Page.slow`).
"""

import time
from collections.abc import Callable

from dash.exceptions import PreventUpdate

from demography import InputError

from ...frame.respond import Request, respond
from .. import deployment
from .capped import JobQueue


def manager() -> JobQueue:
    """Celery's workers if there is a Redis, and otherwise processes on this machine."""
    if deployment.redis_url():
        from .remote import CeleryQueue

        return CeleryQueue()
    from .local import LocalQueue

    return LocalQueue()


def run(set_progress: Callable[[float], None], data: object) -> str:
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
