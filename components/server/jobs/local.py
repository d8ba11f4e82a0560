"""Jobs as processes on this machine. Each is tended by a thread, and talks to it through a pipe: nothing is on disk."""

import contextlib
import multiprocessing
import os
import secrets
import signal
import sys
import threading
import time
from dataclasses import dataclass, field
from functools import partial
from typing import Any, cast

from threadpoolctl import threadpool_limits

from .. import deployment
from ..stores import Store
from .protocol import GRACE_SECONDS, JobStatus, JobWork


@dataclass
class _Job:
    status: JobStatus
    asked: float = field(default_factory=time.monotonic)
    dropped: threading.Event = field(default_factory=threading.Event)


class LocalQueue:
    celery = None

    def __init__(self, work: JobWork, store: Store) -> None:
        self._work, self._store, self._life = work, store, secrets.token_hex(8)
        self._most, self._patience = deployment.most_jobs(), deployment.patience_seconds()
        self._longest = deployment.job_seconds() + GRACE_SECONDS
        self._jobs: dict[str, _Job] = {}
        self._lock = threading.Lock()
        # A plain fork would copy the locks that the server's other threads hold, and could wait for ever.
        # On macOS no fork is safe once the system's BLAS is loaded.
        self._context: Any = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
        if sys.platform == "linux":
            self._context.set_forkserver_preload([work.__module__, __name__])

    def start(self, name: str, data: object) -> JobStatus:
        with self._lock:
            if name not in self._jobs:
                if sum(job.status["state"] == "running" for job in self._jobs.values()) >= self._most:
                    return {"state": "full"}
                job = self._jobs[name] = _Job({"state": "running", "share": 0})
                threading.Thread(target=self._tend, args=[name, job, data], daemon=True).start()
        return self.status(name)

    def status(self, name: str) -> JobStatus:
        if not (job := self._jobs.get(name)):
            return {"state": "unknown"}
        job.asked = time.monotonic()
        return job.status

    def drop(self, name: str) -> None:
        with self._lock:
            if job := self._jobs.pop(name, None):
                job.dropped.set()

    def life(self) -> str:
        return self._life

    def _is_wanted(self, job: _Job) -> bool:
        return not job.dropped.is_set() and time.monotonic() - job.asked < self._patience

    def _tend(self, name: str, job: _Job, data: object) -> None:
        try:
            with contextlib.suppress(EOFError, OSError):  # the process died, or could not start
                self._follow(job, data)
        finally:
            if job.status["state"] == "running":
                job.status = {"state": "failed" if self._is_wanted(job) else "unknown"}
            while self._is_wanted(job):
                job.dropped.wait(1)
            if self._jobs.get(name) is job:
                self.drop(name)

    def _follow(self, job: _Job, data: object) -> None:
        ours, theirs = self._context.Pipe()
        process = self._context.Process(target=_run, args=[self._work, data, theirs], daemon=True)
        with ours:
            with theirs:
                process.start()
            try:
                end = time.monotonic() + self._longest
                while job.status["state"] == "running" and self._is_wanted(job) and time.monotonic() < end:
                    if not ours.poll(0.1):
                        continue
                    subject, content = ours.recv()
                    if subject == "status":
                        job.status = content
                    else:
                        ours.send(getattr(self._store, subject)(*content))
            finally:
                process.kill()
                process.join()


class _ServersStore:
    """The server's store, as a job's process reaches it."""

    def __init__(self, pipe: Any) -> None:
        self._pipe = pipe

    def __getattr__(self, method: str) -> Any:
        return partial(self._call, method)

    def _call(self, method: str, *arguments: object) -> object:
        self._pipe.send((method, arguments))
        return self._pipe.recv()


def _run(work: JobWork, data: object, pipe: Any) -> None:
    def progress(share: float) -> None:
        pipe.send(("status", {"state": "running", "share": share}))

    def end_with_server() -> None:
        cast(Any, multiprocessing.parent_process()).join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the whole group; the server ends its jobs
    threading.Thread(target=end_with_server, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(5)  # the sliders come first
    threadpool_limits(1)
    with contextlib.suppress(EOFError, ConnectionError):
        pipe.send(("status", work(data, cast(Store, _ServersStore(pipe)), progress)))
