"""Jobs on Celery's workers, through Redis. While Redis is away they are turned away, and nothing else suffers.

Each job has two keys. The page's questions keep `wanted` alive, and the worker keeps `status` alive while it runs.
"""

import contextlib
import json
import secrets
import signal
import threading
from typing import Any

from celery import Celery
from kombu.exceptions import OperationalError

from .. import deployment
from ..redis_cache import connect, reaching
from ..stores import Store, Unreachable
from .protocol import GRACE_SECONDS, JobStatus, JobWork

_QUEUE = "vitalrates"
_WANTED, _STATUS, _LIFE = "vitalrates-wanted:", "vitalrates-status:", "vitalrates-life"
_QUEUED_SECONDS = 3600
_SILENT_SECONDS = 20  # after which a worker is taken to have died


class _Unwanted(BaseException):
    """Stops a job, past any handler of faults."""


class CeleryQueue:
    def __init__(self, work: JobWork, store: Store) -> None:
        self._work, self._store = work, store
        self._redis: Any = connect(2)
        self._most, self._patience = deployment.most_jobs(), deployment.patience_seconds()
        self.celery = Celery("vitalrates", broker=deployment.redis_url())
        self.celery.conf.update(
            accept_content=["json"],
            task_default_queue=_QUEUE,
            task_time_limit=deployment.job_seconds() + GRACE_SECONDS,
            task_publish_retry=False,
            task_acks_late=True,  # with no prefetching, a job stays in the queue until a worker is free
            worker_prefetch_multiplier=1,
        )

        @self.celery.task(name="vitalrates.job", shared=False)
        def task(name: str, data: object) -> None:
            self._run(name, data)

        self._task = task

    @reaching()
    def start(self, name: str, data: object) -> JobStatus:
        if not self._redis.exists(_WANTED + name):
            if self._redis.llen(_QUEUE) >= self._most:
                return {"state": "full"}
            self._redis.set(_STATUS + name, json.dumps({"state": "running", "share": 0}), ex=_QUEUED_SECONDS)
            self._redis.set(_WANTED + name, 1, ex=self._patience)
            try:
                # Celery would otherwise quote the arguments, and so any field records, in its logs.
                self._task.apply_async((name, data), argsrepr="…")
            except OperationalError as error:
                self.drop(name)
                raise Unreachable from error
        return self.status(name)

    @reaching()
    def status(self, name: str) -> JobStatus:
        if not self._redis.expire(_WANTED + name, self._patience):
            return {"state": "unknown"}
        found = self._redis.get(_STATUS + name)
        return json.loads(found) if found else {"state": "failed"}

    @reaching()
    def drop(self, name: str) -> None:
        self._redis.delete(_WANTED + name, _STATUS + name)

    @reaching()
    def life(self) -> str:
        self._redis.set(_LIFE, secrets.token_hex(8), nx=True)
        return str(self._redis.get(_LIFE).decode())

    def _run(self, name: str, data: object) -> None:
        """In the main thread of a worker's process, where a signal can stop it."""
        if not self._redis.exists(_WANTED + name):
            self.drop(name)
            return
        running: JobStatus = {"state": "running", "share": 0}
        ended, final = threading.Event(), JobStatus(state="failed")

        def stop(*_: object) -> None:
            if not ended.is_set():
                raise _Unwanted

        def report() -> None:
            while not ended.wait(0.3):
                with contextlib.suppress(Unreachable), reaching():
                    if not self._redis.exists(_WANTED + name):
                        return signal.raise_signal(signal.SIGUSR2)
                    self._redis.set(_STATUS + name, json.dumps(running), ex=_SILENT_SECONDS, xx=True)

        signal.signal(signal.SIGUSR2, stop)
        reporter = threading.Thread(target=report, daemon=True)
        try:
            with contextlib.suppress(_Unwanted):
                reporter.start()
                final = self._work(data, self._store, lambda share: running.update({"share": share}))
        finally:
            ended.set()
            reporter.join()
            self._redis.set(_STATUS + name, json.dumps(final), ex=2 * self._patience, xx=True)
