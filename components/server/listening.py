"""Waitress, set up for a room: its port to itself, enough open files, and a clean end."""

import contextlib
import logging
import signal
import socket
import sys
from functools import partial
from typing import Any

import waitress
from flask import Flask
from waitress.server import BaseWSGIServer

_FILES = 4096  # 200 browsers hold six connections each; macOS starts a program with 256
_SPARE_FILES = 100  # for libraries, jobs' pipes and large requests
_WINDOWS_SOCKETS = 500  # its `select` takes 512
_CROWD = 100  # connections; each costs time in every turn of waitress's loop, even when idle
_IDLE_SECONDS = 2


def bind(host: str, port: int) -> list[socket.socket]:
    """A socket for each of the host's addresses, all on one port. Raises OSError if another program has it."""
    found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    sockets = []
    with contextlib.ExitStack() as unless_all:
        for family, kind, _, _, address in dict.fromkeys(found):
            sockets.append(each := unless_all.enter_context(socket.socket(family, kind)))
            # On Windows SO_REUSEADDR, which waitress would set, lets a second server take a port that is in use.
            each.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
            if family == socket.AF_INET6:
                each.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
            each.bind((address[0], port, *address[2:]))
            each.listen()
            port = each.getsockname()[1]
        unless_all.pop_all()
    return sockets


def server_on(sockets: list[socket.socket], application: Flask) -> Any:
    """Its `run` returns on Ctrl+C, SIGTERM or SIGHUP, so that Python ends the jobs and tidies up."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is normal during a drag
    channels: dict[int, Any] = {}
    server = waitress.create_server(
        application,
        channels,
        sockets=sockets,
        threads=8,
        connection_limit=most_connections(),
        cleanup_interval=1,
        asyncore_use_poll=True,
    )
    for listener in channels.values():
        if isinstance(listener, BaseWSGIServer):
            listener.maintenance = partial(_close_idle, listener, listener.maintenance)
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        if (
            hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN
        ):  # as under nohup
            signal.signal(getattr(signal, name), lambda *_: sys.exit(0))
    return server


def most_connections() -> int:
    """Raises the limit on open files as far as it may. Past the result, a connection waits its turn."""
    if sys.platform == "win32":
        return _WINDOWS_SOCKETS
    import resource

    soft, hard = (_FILES if n < 0 else min(n, _FILES) for n in resource.getrlimit(resource.RLIMIT_NOFILE))
    if soft < hard:
        with contextlib.suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (hard, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
            soft = hard
    return max(soft - _SPARE_FILES, soft // 2)


def _close_idle(listener: Any, usual: Any, now: float) -> None:
    """In a crowd, closes the connections that browsers keep in case. A browser opens another without a word."""
    usual(now)
    if len(listener.active_channels) >= min(_CROWD, listener.adj.connection_limit // 2):
        for channel in listener.active_channels.values():
            in_use = channel.requests or channel.request or channel.total_outbufs_len
            if not in_use and now - channel.last_activity > _IDLE_SECONDS:
                channel.will_close = True
