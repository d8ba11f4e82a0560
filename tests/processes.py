"""Servers that a test starts on loopback, and ends."""

import contextlib
import json
import os
import shutil
import socket
import subprocess
import time
import urllib.request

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


class Client:
    """Asks as the page's scripts do."""

    def __init__(self, port):
        self.address = f"http://127.0.0.1:{port}/"
        self.index = wait_for(lambda: self.get("")).decode()

    def get(self, path, body=None, method=None):
        headers = {"Content-Type": "application/json"}
        request = urllib.request.Request(self.address + path, body, headers, method=method)
        with urllib.request.urlopen(request, timeout=60) as response:
            return response.read()

    def ask(self, method, path, edits=None):
        body = edits and json.dumps({"number": 1, "good": {}, "edits": edits}).encode()
        return json.loads(self.get(path, body, method))

    def hold(self, text):
        return {"held": json.loads(self.get("held", text.encode(), "PUT"))["digest"]}

    def page(self, edits):
        return self.ask("POST", "page", edits)

    def start(self, name, edits):
        return self.ask("PUT", f"job/{name}", edits)

    def status(self, name):
        return self.ask("GET", f"job/{name}")

    def finished(self, name):
        return wait_for(lambda: (status := self.status(name))["state"] != "running" and status)
