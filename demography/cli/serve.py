"""Start the dashboard."""

import ipaddress
import socket
import threading
import webbrowser
from argparse import ArgumentParser, Namespace

from ..errors import InputError, whole_number
from . import dashboard_module

_EVERY_NETWORK = {"0.0.0.0": "127.0.0.1", "::": "::1"}  # each with this machine's own address on it


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--host", default="127.0.0.1", help="default: this machine only; 0.0.0.0 lets a room join"
    )
    parser.add_argument("--port", default="8050", help="default: 8050; 0 picks a free one")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(arguments: Namespace) -> None:
    host, port = arguments.host, whole_number(arguments.port, "--port", 0, 65535)
    application = dashboard_module("app").server
    listening = dashboard_module("components.server.listening")
    try:
        sockets = listening.bind(host, port)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot listen on {host}, port {port}: {cause}. Try another --port or --host."
        ) from None
    server, port = listening.server_on(sockets, application), sockets[0].getsockname()[1]
    address = _address(_EVERY_NETWORK.get(host, host), port)
    print(f"Vital Rates is running at {address} (Ctrl+C stops it)", flush=True)
    if host in _EVERY_NETWORK:
        joins = application.config["JOIN_ADDRESSES"] = [
            _address(own, port) for own in network_hosts(host == "::")
        ]
        where = (
            f"Others on this network can join at {' or '.join(joins)}" if joins else "No network was found."
        )
        print(
            f"{where}\nPresent, at the top of the page, shows the address as a QR code. There is no password.",
            flush=True,
        )
    if not arguments.no_browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    server.run()


def _address(host: str, port: int) -> str:
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/"


def network_hosts(ipv6: bool = False) -> list[str]:
    """This machine's addresses on its networks, from its own list of them: it needs no internet."""
    import psutil

    family, states = socket.AF_INET6 if ipv6 else socket.AF_INET, psutil.net_if_stats()
    found = [
        ipaddress.ip_address(entry.address.partition("%")[0])
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if entry.family == family and (name not in states or states[name].isup)
    ]
    usable = [str(host) for host in found if not host.is_loopback and not host.is_link_local]
    # Wi-Fi's usual ranges come first.
    return sorted(usable, key=lambda host: not host.startswith(("192.168.", "10.")))
