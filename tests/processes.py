"""Servers that a test starts on loopback, and ends."""

import contextlib
import os
import shutil
import socket
import subprocess
import time

import psutil
import pytest
import redis

from tests.browser.driver import ROOT


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition):
    """The first true value of `condition`, within a minute or so."""
    for _ in range(600):
        with contextlib.suppress(OSError, redis.RedisError):
            if value := condition():
                return value
        time.sleep(0.1)
    pytest.fail("A server did not answer.")


@contextlib.contextmanager
def processes():
    """A function that starts a process. Each is ended afterwards, with its children."""
    running = []

    def start(*command, **environment):
        running.append(
            psutil.Popen(command, cwd=ROOT, env=os.environ | environment, stdout=subprocess.DEVNULL)
        )
        return running[-1]

    try:
        yield start
    finally:
        for process in running:
            with contextlib.suppress(psutil.NoSuchProcess):
                for each in [*reversed([*process.children(recursive=True), process])]:
                    each.kill()
            process.wait()


def start_redis(start, folder):
    """The process of a new Redis, and its port."""
    if not shutil.which("redis-server"):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("redis-server is not installed.")
    port = free_port()
    store = start("redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", folder)
    wait_for(redis.Redis("127.0.0.1", port).ping)
    return store, port
