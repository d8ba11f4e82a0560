"""Long work, in another process, so that it never holds up the sliders.

A job draws the same page as a request does, but is allowed to take its time (`Page.slow`).
"""

import atexit
import os
import shutil
import tempfile
import time
from collections.abc import Callable

import diskcache
import multiprocess
from dash import DiskcacheManager
from dash.exceptions import PreventUpdate

from demography import InputError

from .respond import Request, respond

_FOLDER = "VITALRATES_JOB_FOLDER"  # set for the job processes, which import the app again
_RESULT_SECONDS = 120  # a result is deleted when read; this is for one whose tab was closed


def manager() -> DiskcacheManager:
    if _FOLDER not in os.environ:
        os.environ[_FOLDER] = tempfile.mkdtemp(prefix="vitalrates-")
        atexit.register(shutil.rmtree, os.environ[_FOLDER], ignore_errors=True)
    # A plain fork would copy the locks that the server's other threads hold, and could wait for ever.
    if "forkserver" in multiprocess.get_all_start_methods():
        multiprocess.set_start_method("forkserver", force=True)
        multiprocess.set_forkserver_preload([__name__])
    return DiskcacheManager(diskcache.Cache(os.environ[_FOLDER]), expire=_RESULT_SECONDS)


def run(set_progress: Callable[[float], None], data: object) -> str:
    reported = 0.0

    def progress(share: float) -> None:
        nonlocal reported
        if time.monotonic() - reported > 0.2:
            reported = time.monotonic()
            set_progress(float(share))

    try:
        return respond(Request.from_data(data), progress)
    except InputError:
        raise PreventUpdate from None
