"""Jobs as processes on this machine, which leave their results in a private folder."""

import atexit
import os
import shutil
import tempfile
import threading
from functools import partial
from typing import Any

import diskcache
import multiprocess
from dash import DiskcacheManager

from .. import deployment
from .capped import FULL, GRACE_SECONDS, RESULT_SECONDS, JobQueue

_FOLDER = "VITALRATES_JOB_FOLDER"  # set for the job processes, which import the app again


class LocalQueue(JobQueue, DiskcacheManager):
    def __init__(self) -> None:
        if _FOLDER not in os.environ:
            os.environ[_FOLDER] = tempfile.mkdtemp(prefix="vitalrates-")
            atexit.register(shutil.rmtree, os.environ[_FOLDER], ignore_errors=True)
        # A plain fork would copy the locks that the server's other threads hold, and could wait for ever.
        if "forkserver" in multiprocess.get_all_start_methods():
            multiprocess.set_start_method("forkserver", force=True)
            multiprocess.set_forkserver_preload([__name__])
        # Results can quote field records, so a deleted one is overwritten, not just marked free.
        store = diskcache.Cache(os.environ[_FOLDER], sqlite_secure_delete=1, sqlite_journal_mode="truncate")
        super().__init__(store, expire=RESULT_SECONDS)
        self._most, self._lock = deployment.most_jobs(), threading.Lock()

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> int | str:
        with self._lock:
            self.handle.expire()
            if len(multiprocess.active_children()) >= self._most:
                return FULL
            return super().call_job_fn(key, partial(_in_background, job_fn), args, context)


def _in_background(job_fn: Any, *arguments: Any, **named: Any) -> None:
    if hasattr(os, "nice"):
        os.nice(5)  # the sliders come first
    killer = threading.Timer(deployment.job_seconds() + GRACE_SECONDS, os._exit, [1])
    killer.daemon = True
    killer.start()
    job_fn(*arguments, **named)
