"""What the page's scripts ask of the server: pages, drags and jobs, and a place for their uploads."""

import json
import time
from typing import Any

from flask import Blueprint, Response, request

from demography import InputError
from demography.progress import Progress

from .. import links
from ..page import Redirect
from ..server import cache, crowd, deployment, held, transport
from ..server.jobs.protocol import JobQueue, JobStatus
from ..server.stores import Store, Unreachable
from . import drag, keeping, loading
from .respond import Request, respond


def blueprint(store: Store, jobs: JobQueue) -> Blueprint:
    routes = Blueprint("vitalrates", __name__)
    keeping.attach(routes)
    loading.attach(routes)

    def told(status: JobStatus) -> Response:
        if "cache_key" in status:
            cache.keep(status["cache_key"], status["reply"])
        return _json(json.dumps({**status, "life": jobs.life()}))

    @routes.post("page")
    def page() -> Response:
        data = _body()
        held.renew(store, data)
        held.fill_in(store, data)
        with crowd.place():
            return _json(respond(Request.from_data(data)))

    @routes.post("drag")
    def dragged() -> Response:
        return transport.compressed_once(drag.answer(_body()))

    @routes.put("job/<string(maxlength=64):name>")
    def start_job(name: str) -> Response:
        data = _body()
        held.renew(store, data)
        reply = cache.recall(_job_key(data))
        return told({"state": "done", "reply": reply} if reply else jobs.start(name, data))

    @routes.get("job/<name>")
    def job_status(name: str) -> Response:
        return told(jobs.status(name))

    @routes.delete("job/<name>")
    def drop_job(name: str) -> Response:
        jobs.drop(name)
        return _json("{}")

    @routes.put("held")
    def hold() -> Response:
        return _json(json.dumps({"digest": held.hold(store, request.get_data())}))

    @routes.delete("held/<digest>")
    def drop_held(digest: str) -> Response:
        held.drop(store, digest)
        return _json("{}")

    @routes.errorhandler(held.Forgotten)
    def forgotten(error: held.Forgotten) -> Response:
        return _json(json.dumps({"forgotten": error.digests}))

    @routes.errorhandler(Unreachable)
    def unreachable(_: Unreachable) -> Response:
        return _json('{"unreachable":true}')

    @routes.errorhandler(InputError)
    @routes.errorhandler(Redirect)
    def refused(error: Exception) -> Response:
        return Response(str(error), 400, mimetype="text/plain")

    return routes


def run_job(data: Any, store: Store, report: Progress) -> JobStatus:
    """In a job's process."""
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
            report(float(share))

    key = _job_key(data)
    try:
        with held.reading_once(store, held.fill_in(store, data)):
            asked = Request.from_data(data)
            done: JobStatus = {"state": "done", "reply": respond(asked, progress)}
    except (held.Forgotten, Unreachable):
        return {"state": "unknown"}
    except InputError:
        return {"state": "failed"}
    own = any(name == "download" or links.is_private(name) for name in [*asked.good, *asked.edits])
    return done if own or time.monotonic() - started > limit else {**done, "cache_key": key}


def _job_key(data: Any) -> str:
    """A room that follows one teacher asks for the same job, and it is run until one of them has the reply."""
    if not isinstance(data, dict):
        raise InputError("The request was not understood. Reload the page.")
    return cache.key_for("job", {name: data[name] for name in data if name not in ("number", "version")})


def _body() -> Any:
    try:
        return request.get_json(silent=True)
    except RecursionError:
        return None


def _json(text: str) -> Response:
    return Response(text, mimetype="application/json", headers={"Cache-Control": "no-store"})
