"""Real servers on loopback: their jobs, uploads, connections and ends."""

import contextlib
import json
import signal
import socket
import sys
import time
from types import SimpleNamespace

import psutil
import pytest

from components.server import listening
from demography.cli import main
from tests.components.pages import uploaded
from tests.processes import Client, free_port, processes, start_redis, wait_for

PYTHON = (sys.executable, "-m")
SHORT = {"study": "watersnake", "view": "forecast"}
LONG = SHORT | {"forecast.years": "100", "forecast.runs": "100000"}
LIMITS = {
    "VITALRATES_MOST_JOBS": "1",
    "VITALRATES_PATIENCE_SECONDS": "3",
    "VITALRATES_UPLOAD_SECONDS": "3",
    "VITALRATES_UPLOAD_MEGABYTES": "1",
}


def serve(start, *before, **environment):
    port = free_port()
    process = start(
        *before, *PYTHON, "demography", "serve", "--no-browser", "--port", str(port), **environment
    )
    return process, Client(port)


@pytest.fixture(scope="module", params=["laptop", "redis"])
def clients(request, tmp_path_factory):
    """Two, which with Redis are of separate web processes."""
    with processes() as start:
        if request.param == "laptop":
            yield [serve(start, **LIMITS)[1]] * 2
            return
        _, port = start_redis(start, tmp_path_factory.mktemp("redis"))
        shared = LIMITS | {"REDIS_URL": f"redis://127.0.0.1:{port}/0"}
        start(*PYTHON, "celery", "-A", "app.celery", "worker", "-c", "1", "--without-mingle", **shared)
        yield [serve(start, **shared)[1] for _ in range(2)]


def test_a_job_that_nobody_waits_for_gives_up_its_place(clients):
    one, other = clients
    one.start("left", LONG)
    wait_for(lambda: one.status("left")["share"] > 0)
    wait_for(lambda: other.start("next", SHORT)["state"] == "running")
    first = other.finished("next")
    assert first["state"] == "done"
    assert one.status("left")["state"] == "unknown"
    assert one.status("next") == first  # in case the reply was lost on its way
    assert one.start("follower", SHORT) == {key: first[key] for key in ("state", "reply", "life")}


def test_an_upload_reaches_a_job_and_is_gone_once_dropped(clients):
    one, other = clients
    text = uploaded("log.csv", b"ch,freq\n110,3\n101,1\n")
    edits = {"view": "captures", "captures._file": (name := one.hold(text))}
    assert "4 animals" in json.dumps(other.page(edits))
    other.start("reads", edits)
    assert "4 animals" in wait_for(lambda: one.page(edits) and one.status("reads").get("reply"))
    one.ask("DELETE", f"held/{name['held']}")
    assert other.page(edits) == other.start("again", edits) == {"forgotten": [name["held"]]}


def test_uploads_are_bounded_and_expire(clients):
    one, other = clients

    def is_held(name):
        return "forgotten" not in other.page({"captures._file": name})

    assert one.hold("a" * 1_100_000) == {"held": None}
    first, second = one.hold("b" * 600_000), one.hold("c" * 600_000)
    assert (is_held(first), is_held(second)) == (False, True)
    time.sleep(3.2)
    assert not is_held(second)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals.")
@pytest.mark.parametrize("ending", ["SIGTERM", "SIGKILL"])
def test_a_server_that_is_ended_leaves_nothing_running(ending, tmp_path_factory):
    folder = tmp_path_factory.mktemp("t")  # short, for a socket's name

    def is_running(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    with processes() as start:
        server, client = serve(start, TMPDIR=str(folder))
        client.hold("site" * 500_000)
        client.start("a", LONG)
        wait_for(lambda: client.status("a")["share"] > 0)
        family = server.children(recursive=True)
        server.send_signal(getattr(signal, ending))
        code = server.wait(30)
        wait_for(lambda: not any(map(is_running, family)))
    assert family and not [path for path in folder.rglob("*") if path.is_file()]
    assert ending == "SIGKILL" or (code, list(folder.iterdir())) == (0, [])


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit.")
@pytest.mark.parametrize(("limit", "count"), [("-Sn 256", 1200), ("-n 256", 300)], ids=["as macOS", "hard"])
def test_a_room_of_browsers_fits_in_256_open_files(limit, count):
    assert listening.most_connections() > count  # for this process's ends
    with processes() as start, contextlib.ExitStack() as opened:
        _, client = serve(start, "sh", "-c", f'ulimit {limit} && exec "$@"', "sh")
        port = int(client.address.split(":")[2].strip("/"))
        links = []
        for _ in range(count):
            links.append(opened.enter_context(socket.create_connection(("127.0.0.1", port), 60)))
            links[-1].sendall(b"GET /health HTTP/1.1\r\nHost: room\r\n\r\n")
        assert {link.recv(12) for link in links} == {b"HTTP/1.1 200"}
        assert client.page({"study": "indigo"})["regions"]


def test_a_second_server_on_a_port_says_so(capsys):
    (taken,) = listening.bind("127.0.0.1", 0)
    with taken:
        assert main(["serve", "--no-browser", "--port", str(taken.getsockname()[1])]) == 2
    assert "Try another --port" in capsys.readouterr().err


def test_on_windows_the_port_is_claimed_before_it_is_bound(monkeypatch):
    """With a stand-in for Windows' socket."""
    calls = []

    class Recorded(contextlib.nullcontext):
        def __init__(self, *_):
            super().__init__(self)

        def __getattr__(self, name):
            return lambda *given: calls.append((name, *given)) or ("127.0.0.1", 8050)

    windows = SimpleNamespace(**vars(socket) | {"socket": Recorded, "SO_EXCLUSIVEADDRUSE": -5})
    monkeypatch.setattr(listening, "socket", windows)
    listening.bind("127.0.0.1", 8050)
    assert calls[:2] == [("setsockopt", socket.SOL_SOCKET, -5, 1), ("bind", ("127.0.0.1", 8050))]
